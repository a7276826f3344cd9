"""Every recorded value that this code does not give back, from stored versions and from recorded calls."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from audit.stored import calls
from runs import read

from qrlife.audit.corrections import Change, corrections_since, explaining
from qrlife.audit.diff import TOLERANCE
from qrlife.audit.results_file import read_results
from qrlife.audit.rows import agree, by_key, in_words, keys_of
from qrlife.audit.versions import version_folders
from qrlife.tables import plain

STORED = Path(__file__).resolve().parent
CORRECTED = STORED / "corrected.json"
RELEASES = sorted(path.parent for path in STORED.glob("*/returns.json"))
# The study file of each latest version, by the version's name here, such as "0.1.0/centres/v001".
STUDIES = {"v001": STORED / "study.yaml"} | {
    version_folders(study.with_suffix(""))[-1].relative_to(STORED).as_posix(): study
    for release in RELEASES
    for study in sorted(release.glob("*.yaml"))
}
GONE = "(gone)"


@dataclass(frozen=True)
class Move:
    """`old` and `new` are rows of `table`, in an analysis with these `settings`. A row that is gone has no `new`."""

    path: str
    value: Any
    table: str = ""
    old: dict | None = None
    new: dict | None = None
    field: str | None = None
    settings: dict | None = None


def follow(name, folder):
    """Run a stored study with this code, in `folder`, after copies of its stored versions."""
    for version in version_folders((STORED / name).parent):
        shutil.copytree(version, folder / version.name)
    return calls.follow(STUDIES[name], folder)


def of_version(name, again):
    old, new = read_results(STORED / name), read_results(again)
    yield from _of_values(old.settings, new.settings, "settings")
    for table, rows in old.tables.items():
        if table not in new.tables:
            yield Move(table, GONE)
        elif table == "warnings":
            yield from _of_warnings([row for row in rows if not _of_the_equation(old, row)], new.tables[table], table)
        else:
            after = by_key(table, new.tables[table])
            for key, row in by_key(table, rows).items():
                path = f"{table}: {in_words(keys_of(table, row))}"
                settings = old.manifest["plan"]["analyses"][row["analysis"]]
                if key in after and table in ("coefficients", "factor_tests") and "equation" not in settings:
                    # A new run takes the new default. test_releases.py checks these numbers through `verify --rerun`.
                    yield from (Move(f"{path}.{field}", GONE) for field in row if field not in after[key])
                elif key in after:
                    yield from _of_row(path, table, row, after[key], settings)
                else:
                    yield Move(path, GONE, table, row, settings=settings)


def _of_the_equation(results, warning):
    settings = results.manifest["plan"]["analyses"][warning["analysis"]]
    codes = ("dependent-censoring", "fitted-beyond-follow-up", "few-events", "regression-few-centres", "coarse-times")
    return settings.get("covariates") and "equation" not in settings and warning["code"] in codes


def of_calls(release):
    """By the call's name here, such as "0.1.0/residual_quantile: cox", its moves."""
    arguments, returned = calls.calls(release), calls.returns(release)
    return {
        f"{release.name}/{name}": list(of_call(arguments[name], recorded, returned[name]))
        for name, recorded in read(release / "returns.json").items()
    }


def of_call(arguments, recorded, returned):
    """A call is read as an analysis of one landmark, and each object that it returns as a row of the results."""
    settings = {
        "landmarks": [arguments.get("landmark")],
        "inference": arguments.get("inference", "small-sample"),
        "adjust": "covariates" in arguments,
        "censoring_strata": "censoring_strata" in arguments,
        "reference_value": arguments.get("reference_value"),
    }
    keys = {"landmark": arguments.get("landmark"), "inference": settings["inference"]}

    def walk(old, new, path):
        if isinstance(old, dict) and isinstance(new, dict):
            flat = {name: value for name, value in old.items() if not isinstance(value, dict | list)}
            yield from _of_row(path, _table_of(old), keys | flat, keys | new, settings)
            for name in (name for name in old if name not in flat):
                yield from (_of_warnings if name == "warnings" else walk)(
                    old[name], new.get(name, GONE), f"{path}.{name}"
                )
        else:
            yield from _of_values(old, new, path)

    return walk(recorded, returned, "result")


def _table_of(fields):
    marks = {"estimator": "estimates", "pooled_quantile": "tests", "difference": "copula_tests"}
    return next((table for mark, table in marks.items() if mark in fields), "")


def _of_row(path, table, old, new, settings):
    for field, value in old.items():
        if field not in new:
            yield Move(f"{path}.{field}", GONE)
        elif not agree(value, new[field], TOLERANCE):
            yield Move(f"{path}.{field}", new[field], table, old, new, field, settings)


def _of_values(old, new, path):
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            yield from _of_values(value, new.get(name, GONE), f"{path}.{name}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from _of_values(*pair, f"{path}[{position}]")
    elif not agree(old, new, TOLERANCE):
        yield Move(path, new)


def _of_warnings(old, new, path):
    """Each recorded code must still be given, with a message in any words."""
    if not isinstance(new, list):
        yield Move(path, new)
        return
    given = {(each.get("analysis"), each.get("code")) for each in new if each.get("message")}
    for analysis, code in dict.fromkeys((each.get("analysis"), each["code"]) for each in old):
        if (analysis, code) not in given:
            yield Move(f"{path}: {', '.join(filter(None, (analysis, code)))}", GONE)


def explained(name, found):
    """As corrected.json holds them: by path, the new value and its correction, which is None if no scope covers it."""
    release = read(STORED / name / "manifest.json")["software"]["packages"]["qrlife"] if name in STUDIES else None
    corrections, found = corrections_since(release or name.partition("/")[0]), list(found)
    names = {}
    for move in (move for move in found if move.table):
        correction = explaining(Change(move.table, move.old, move.new, move.field, move.settings), corrections)
        names[move.path] = correction and correction.name
    for move in (move for move in found if move.field == "limits"):
        # `limits` says why a limit is missing, so it moves with one.
        row = move.path.removesuffix("limits")
        names[move.path] = names.get(f"{row}upper") or names.get(f"{row}lower")
    return {move.path: {"value": plain(move.value), "correction": names.get(move.path)} for move in found}


def pinned(name):
    """The corrected values of one version or call, by their paths."""
    return {path: each["value"] for path, each in read(CORRECTED).get(name, {}).items()}
