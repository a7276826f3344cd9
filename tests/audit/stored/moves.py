"""Every recorded value that this code does not give back, from stored versions and from recorded calls."""

import shutil
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from audit.stored import calls
from support.runs import read

from qrlife.audit.corrections import Change, corrections_since, explaining
from qrlife.audit.diff import TOLERANCE
from qrlife.audit.recorded import change_in
from qrlife.audit.results_file import read_results
from qrlife.audit.rows import agree, by_key, in_words, is_coded, keys_of
from qrlife.audit.versions import version_folders
from qrlife.results.rows import plain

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
    """The new value at a path. Only a move in a row has a `change`, so no correction can explain any other."""

    path: str
    value: Any
    change: Change | None = None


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
                    yield from _of_row(path, row, after[key], partial(change_in, old, table, row, after[key]))
                else:
                    yield Move(path, GONE, change_in(old, table, row, None, None))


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
        "group": "group" if "group" in arguments else None,
        "censoring_strata": ["strata"] if "censoring_strata" in arguments else [],
        "correlation": arguments.get("correlation", "independence"),
        "reference_value": arguments.get("reference_value"),
    }
    keys = {"landmark": arguments.get("landmark"), "inference": settings["inference"]}
    data = {name: name for name in ("cluster", "entry") if name in arguments}
    if "standardise" in arguments or settings["inference"] == "within-centres":
        # An effect does not name its estimator in Python, as it does in the results.
        keys["estimator"] = "weighted"

    def walk(old, new, path):
        if isinstance(old, dict) and isinstance(new, dict):
            flat = {name: value for name, value in old.items() if not isinstance(value, dict | list)}
            table, before, after = _table_of(path, old, "horizon" in arguments), keys | flat, keys | new
            change = partial(Change, table, before, after, settings=settings, data=data, recorded={})
            yield from _of_row(path, before, after, change)
            for name in (name for name in old if name not in flat):
                yield from (_of_warnings if name == "warnings" else walk)(
                    old[name], new.get(name, GONE), f"{path}.{name}"
                )
        else:
            yield from _of_values(old, new, path)

    return walk(recorded, returned, "result")


def _table_of(path, fields, at_horizon):
    if path.startswith("result.effects"):
        return "effects"
    if path == "result.other_link":
        return "link_checks"
    marks = {"estimator": "estimates", "pooled_quantile": "tests", "difference": "copula_tests"}
    if at_horizon:
        marks = {"estimator": "horizons", "pooled_quantile": "horizon_tests"}
    return next((table for mark, table in marks.items() if mark in fields), "")


def _of_row(path, old, new, change_of):
    for field, value in old.items():
        reason = field.rpartition("_")[0]
        if is_coded(field) and old.get(reason) != new.get(reason):
            # A code and its fields come and go with their reason, whose own move is listed.
            continue
        if field not in new:
            yield Move(f"{path}.{field}", GONE)
        elif not agree(value, new[field], TOLERANCE):
            yield Move(f"{path}.{field}", new[field], change_of(field))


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
    for move in (move for move in found if move.change):
        correction = explaining(move.change, corrections)
        names[move.path] = correction and correction.name
    for move in (move for move in found if move.change and move.change.field == "limits"):
        # `limits` says why a limit is missing, so it moves with one.
        row = move.path.removesuffix("limits")
        names[move.path] = names.get(f"{row}upper") or names.get(f"{row}lower")
    return {move.path: {"value": plain(move.value), "correction": names.get(move.path)} for move in found}


def pinned(name):
    """The corrected values of one version or call, by their paths."""
    return {path: each["value"] for path, each in read(CORRECTED).get(name, {}).items()}
