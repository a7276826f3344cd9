"""Which chunks a run needs. A chunk is named by all that decides its content, so a file that exists is reused."""

import ast
import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path

from qrlife.errors import InputError
from qrlife.resources import PACKAGE
from qrlife.validation.chunk import Chunk
from qrlife.validation.scenario import Scenario, ScenarioTable, load_tables


def chosen_tables(quick: bool = False, only: Sequence[str] = ()) -> list[ScenarioTable]:
    """The tables whose names start with one of `only`; for the quick check, cut down to its scenarios."""
    tables = load_tables()
    if quick:
        tables = [
            replace(table, scenarios=[scenario for scenario in table.scenarios if scenario.name in table.quick])
            for table in tables
            if table.quick
        ]
    for start in only:
        if not any(table.name.startswith(start) for table in tables):
            names = ", ".join(table.name for table in tables)
            raise InputError(f"No table's name starts with {start!r}. The tables are: {names}.")
    return [table for table in tables if not only or table.name.startswith(tuple(only))]


def chunks_of(table: ScenarioTable, scenario: Scenario, quick: bool = False) -> dict[str, Chunk]:
    """A scenario's chunks in the order of their replicates, keyed by their file in the work folder."""
    replicates = table.quick[scenario.name] if quick else table.replicates
    code = code_digest(f"qrlife.validation.trials.{table.trial.partition('.')[0]}")
    chunks = {}
    for start in range(0, replicates, table.chunk):
        chunk = Chunk(scenario.name, table.trial, scenario.parameters, start, min(start + table.chunk, replicates))
        key = hashlib.sha256(json.dumps([asdict(chunk), code], sort_keys=True).encode()).hexdigest()[:16]
        chunks[f"chunks/{scenario.name}/{start}-{key}.json"] = chunk
    return chunks


@cache
def code_digest(module: str, package: Path = PACKAGE) -> str:
    """A hash of the module, the qrlife code that it imports and library versions. Layout and comments are ignored."""
    trees: dict[str, str] = {}
    waiting = [module, "qrlife.validation.chunk"]
    while waiting:
        name = waiting.pop()
        path = package.parent.joinpath(*name.split(".")).with_suffix(".py")
        if name.startswith("qrlife.") and name not in trees and path.is_file():
            tree = ast.parse(path.read_text("utf-8"))
            trees[name] = ast.dump(tree)
            waiting.extend(_imported(tree))
    content = [sorted(trees.items()), version("numpy"), version("scipy")]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _imported(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
