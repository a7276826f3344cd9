"""The one point that every number passes on its way to a page: `results.json`, `tables/` and the figures' points."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qrlife.audit.files import read_json, write_json
from qrlife.audit.results_file import RESULTS
from qrlife.results.lists import ALL_LISTS, FIGURE_LISTS, LISTS
from qrlife.results.rows import FORMAT, Tables, write_csv
from qrlife.steps.job_files import POINTS, TABLES, JobFiles


def results(files: JobFiles) -> None:
    lists = joined_tables(read_json(folder / TABLES) for folder in files.made_by())
    write_json(files.out / POINTS, {name: lists.pop(name) for name in FIGURE_LISTS}, indent=None)
    write_results(files.out, header(files.plan.settings), lists)


def joined_tables(parts: Iterable[Tables]) -> Tables:
    """Every declared list, with the rows of all the parts in their order."""
    lists: Tables = {name: [] for name in ALL_LISTS}
    for part in parts:
        for name, rows in part.items():
            lists[name] += rows  # A list that is not declared is a fault, and stops the run.
    return lists


def header(settings: dict[str, Any]) -> dict[str, Any]:
    return {"format": FORMAT, **{key: settings[key] for key in ("time_unit", "confidence")}}


def write_results(folder: Path, about: dict[str, Any], lists: Tables) -> None:
    write_json(folder / RESULTS, about | lists)
    (folder / "tables").mkdir()
    for name, rows in lists.items():
        write_csv(folder / "tables" / f"{name}.csv", rows, LISTS[name].keys)
