"""Calls that cover every argument of the public functions, and the record of what they return.

As a script, it writes the records of whichever release of qrlife its Python has: python calls.py FOLDER
"""

import dataclasses
import functools
import inspect
import json
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import typer.main
from packaging.version import Version

import qrlife
from qrlife.cli import _application

# The study whose run is recorded.
RUN_STUDY = "ample"


def calls(folder):
    """By name, the keyword arguments of each call that this release recorded. A name starts with its function's."""
    return {
        f"{function}: {name}": arguments
        for release, added in ADDED.items()
        if Version(release) <= Version(folder.name)
        for function, named in added(folder).items()
        for name, arguments in named.items()
    }


def _first_calls(folder):
    data, last = pd.read_csv(folder / "patients.csv"), pd.read_csv(folder / "last-death.csv")
    data = data[data.age > 0].reset_index(drop=True)
    free = data.relapse_days.fillna(data.days)
    death, few = {"time": data.days, "status": data.died}, {"time": data.days[:12], "status": data.died[:12]}
    relapse = {"time": free, "status": np.where(data.relapsed, 1, 2 * data.died)}
    cell, centres, strata = (
        {"landmark": 180, "quantile": 0.25},
        {"cluster": data.centre},
        {"censoring_strata": data.risk},
    )
    adjust = {"covariates": data[["age", "risk"]], "profile": {"age": 45, "risk": "low"}}
    matrix = {"covariates": data[["age"]].to_numpy(), "profile": [45]}
    arms, ages = {"group": data.arm}, {"group": np.digitize(data.age, [40, 55])}
    sets, places = {"cluster": data.set}, {"correlation": "unstructured", "position": data.place}
    # A covariate made from the outcome, so that the identity link fits poorly and `other_link` is filled.
    curved = {"covariates": {"days": np.log(data.right_days + data.days)}, "profile": [7]}
    semi = {"nonterminal_time": free, "nonterminal_status": data.relapsed, "event_free_to": 90}
    semi |= {"terminal_time": data.days, "terminal_status": data.died} | cell
    pair = {"first_time": data.left_days, "first_status": data.left_failed, "failed_at": 120}
    pair |= {"second_time": data.right_days, "second_status": data.right_failed} | cell
    median = {"landmark": 0, "quantile": 0.5}
    alone = {"time": last.days, "status": last.died} | median
    semi_alone = {"nonterminal_time": last.days, "nonterminal_status": last.relapsed, "event_free_to": 0}
    semi_alone |= {"terminal_time": last.days, "terminal_status": last.died} | median
    pair_alone = {"first_time": last.first_days, "first_status": last.first_failed, "failed_at": 0.5, "bandwidth": 2}
    pair_alone |= {"second_time": last.days, "second_status": last.died} | median | {"landmark": 5}
    return {
        "pseudo_values": {
            "survival": few | {"at": [200, 600]},
            "incidence in strata": few | {"status": data.cause[:12], "at": 400, "cause": 2, "strata": data.arm[:12]},
        },
        "homogeneity_test": {
            "plain": death | centres,
            "adjusted": relapse | centres | {"covariates": adjust["covariates"]},
        },
        "residual_quantile": {
            "plain": death | cell,
            "from zero": death | median | centres,
            "centres": death | cell | centres | {"confidence": 0.8},
            "published": death | cell | centres | {"inference": "published"},
            "independent": relapse | cell | centres | {"inference": "independent"},
            "strata": relapse | cell | centres | strata,
            "cox": death | cell | centres | matrix,
            "fine-gray": relapse | cell | centres | adjust | strata,
            "not reached": relapse | cell | {"quantile": 0.9},
            "last death": alone,
            "last death adjusted": alone | {"covariates": {"score": last.score}, "profile": {"score": 0}},
        },
        "compare_quantiles": {
            "plain": death | arms | cell,
            "published": death | arms | median | centres | {"inference": "published", "confidence": 0.9},
            "independent": death | arms | cell | centres | {"inference": "independent"},
            "three groups": relapse | ages | cell | centres,
            "strata": death | arms | cell | centres | strata,
            "three groups in strata": relapse | ages | cell | centres | strata,
            "adjusted": death | arms | cell | centres | adjust,
            "logit in strata": relapse | arms | cell | centres | adjust | strata | {"link": "logit"},
            "curved": death | arms | median | curved,
            "exchangeable": death | arms | cell | sets | {"correlation": "exchangeable", "inference": "published"},
            "unstructured": death | arms | cell | sets | places | {"inference": "published"},
            "one sample": death | cell | centres | strata | {"group": None, "reference_value": 300},
            "one sample adjusted": death | cell | adjust | {"group": None, "reference_value": 300},
            "not reached": relapse | arms | cell | {"quantile": 0.9},
        },
        "semicompeting_quantile": {
            "plain": semi,
            "from zero": semi | centres | {"event_free_to": 0, "landmark": 0},
            "centres": semi | centres | {"confidence": 0.9, "estimator": "landmark"},
            "last death": semi_alone,
        },
        "semicompeting_regression": {
            "intercept": semi,
            "centres": semi | centres | {"covariates": adjust["covariates"], "confidence": 0.9},
        },
        "paired_quantile": {
            "plain": pair,
            "centres": pair | centres | {"bandwidth": "cross-validation", "confidence": 0.9},
            "narrow": pair | {"bandwidth": 3.0},
            "van-der-laan": pair | {"estimator": "van-der-laan"},
            "bootstrap": pair | centres | {"interval": "bootstrap", "resamples": 50, "seed": 3},
            "last death": pair_alone,
        },
    }


def _landmark_calls(folder):
    data = pd.read_csv(folder / "registry.csv")
    death = {"time": data.days, "status": data.died, "landmark": 180}
    relapse = {"time": data.relapse_days, "status": data.cause, "landmark": 90}
    arms, stages, quartile, year = {"group": data.arm}, {"group": data.stage}, {"quantile": 0.25}, {"horizon": 365}
    centres, strata = {"cluster": data.centre}, {"censoring_strata": data.risk}
    covariates = {"covariates": data[["age", "risk"]]}
    adjust = covariates | {"profile": {"age": 60, "risk": "low"}}
    overlap, within = {"standardise": data[["age", "risk"]]}, centres | {"inference": "within-centres"}
    population = overlap | {"weights": "population"}
    # Those who would leave before they enter are left out here, as they would raise a Python warning.
    entered = data[data.entry_days < data.days]
    late = {"time": entered.days, "status": entered.died, "entry": entered.entry_days, "landmark": 180}
    early = data[data.stage == "early"]
    no_events = {"time": early.days, "status": early.died, "group": early.arm, "landmark": 180}
    semi = {"nonterminal_time": data.relapse_days, "nonterminal_status": data.relapsed, "event_free_to": 90}
    semi |= {"terminal_time": data.days, "terminal_status": data.died, "landmark": 180} | quartile | covariates
    return {
        "residual_quantile": {"entry": late | quartile},
        "compare_quantiles": {
            "crossing": death | arms | quartile | centres,
            "restart": death | arms | quartile | centres | {"restart": True},
            "restart in three groups": relapse | stages | quartile | centres | strata | {"restart": True},
            "restart adjusted": relapse | arms | quartile | adjust | {"restart": True},
            "restart published": death | arms | quartile | centres | {"restart": True, "inference": "published"},
            "overlap weights": death | arms | quartile | centres | overlap,
            "population weights": relapse | arms | quartile | population,
            "within centres": death | arms | quartile | within,
            "entry": late | quartile | {"group": entered.arm},
        },
        "compare_risks": {
            "plain": death | arms | year,
            "three groups": relapse | stages | year | centres | strata | {"confidence": 0.9},
            "event-free": relapse | arms | year | centres | {"measure": "event-free", "inference": "published"},
            "restricted mean": death | arms | year | centres | {"measure": "restricted-mean"},
            "cox": death | arms | year | centres | adjust | {"inference": "independent"},
            "fine-gray": relapse | arms | year | centres | adjust | {"restart": True},
            "overlap weights": death | arms | year | centres | overlap,
            "population weights": relapse | arms | year | population,
            "within centres": death | arms | year | within,
            "entry": late | year | {"group": entered.arm},
            "no events": no_events | year,
        },
        "quantile_regression": {
            "plain": death | quartile | covariates,
            "competing": relapse | quartile | covariates | centres | strata | {"confidence": 0.9},
            "entry": late | quartile | {"covariates": entered[["age"]]},
            "beyond follow-up": relapse | covariates | {"quantile": 0.9},
        },
        "semicompeting_regression": {
            "strata": semi | centres | strata,
            "published": semi | {"equation": "published"},
        },
    }


# The calls that each release added. A release records its own and those of every earlier one.
ADDED = {"0.1.0": _first_calls, "0.2.0": _landmark_calls}


@functools.cache
def results(folder):
    """By name, what each call of this release returns now."""
    return {
        name: getattr(qrlife, name.partition(":")[0])(**_as_recorded(folder, name), **arguments)
        for name, arguments in calls(folder).items()
    }


def _as_recorded(folder, name):
    """The regressions of 0.1.0 are those of the published equation, which is no longer the default."""
    if folder.name == "0.1.0" and name.startswith("semicompeting_regression"):
        return {"equation": "published"}
    return {}


def returns(folder):
    # Through JSON, as the record went, so that a subclass of str equals its text.
    return {name: json.loads(json.dumps(as_json(result))) for name, result in results(folder).items()}


def as_json(value):
    """Every field and public property, nested. A mapping's keys are written as Python, to tell 1 from "1"."""
    if dataclasses.is_dataclass(value):
        properties = inspect.getmembers(
            type(value), lambda each: isinstance(each, property | functools.cached_property)
        )
        names = [*(field.name for field in dataclasses.fields(value)), *(name for name, _ in properties)]
        fields = {name: getattr(value, name) for name in names if not name.startswith("_")}
        # A reason is text that also has a code, which stands beside it as in results.json.
        codes = {f"{name}_code": text.code for name, text in fields.items() if _is_reason(text)}
        return {name: as_json(field) for name, field in fields.items()} | codes
    if isinstance(value, Mapping):
        return {repr(key): as_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [as_json(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def _is_reason(value):
    return isinstance(value, str) and hasattr(value, "code")


def attributes(folder):
    """By function and place, such as "compare_risks.effects[].ratio", the public attributes and methods there."""
    names = defaultdict(set)

    def visit(value, place):
        if dataclasses.is_dataclass(value) or _is_reason(value):
            public = {name for name in dir(value) if not name.startswith("_")}
            if isinstance(value, str):
                public -= set(dir(str))
            names[place] |= public
            for name in public:
                visit(getattr(value, name), f"{place}.{name}")
        elif isinstance(value, Mapping | list | tuple):
            for item in value.values() if isinstance(value, Mapping) else value:
                visit(item, f"{place}[]")

    for name, result in results(folder).items():
        visit(result, name.partition(":")[0])
    return {place: sorted(names[place]) for place in sorted(names)}


def follow(study, out):
    """Add a version after those of `study` in `out`, then run again with nothing changed. What both runs return."""
    runs = [qrlife.run(study, out=out, cores=2, note="Followed"), qrlife.run(str(study), out=str(out))]
    return [each | {"path": each["path"].relative_to(out).as_posix()} for each in as_json(runs)]


def interface():
    """The public names with their parameters or base classes, and the commands with their arguments and flags."""
    names = {name: getattr(qrlife, name) for name in qrlife.__all__}
    group = typer.main.get_command(_application())
    return {
        "errors": {
            name: [base.__name__ for base in each.__mro__] for name, each in names.items() if inspect.isclass(each)
        },
        "functions": {name: _parameters(each) for name, each in names.items() if not inspect.isclass(each)},
        "commands": {name: _flags(command) for name, command in {"": group, **group.commands}.items()},
    }


def _parameters(function):
    return {
        each.name: {"position": None if each.kind is each.KEYWORD_ONLY else position, "kind": each.kind.name}
        | ({"required": True} if each.default is each.empty else {"required": False, "default": each.default})
        for position, each in enumerate(inspect.signature(function).parameters.values())
    }


def _flags(command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    named = {f"argument {position}": each for position, each in enumerate(arguments, 1)}
    named |= {
        flag: each for each in command.params if each not in arguments for flag in each.opts + each.secondary_opts
    }
    return {
        name: {
            "required": each.required,
            "default": str(each.default) if isinstance(each.default, Path) else each.default,
            "takes_value": not getattr(each, "is_flag", False),
            "repeats": each.multiple or each.nargs == -1,
        }
        for name, each in named.items()
    }


def record(folder):
    with tempfile.TemporaryDirectory() as scratch:
        out = shutil.copytree(folder / RUN_STUDY, Path(scratch).resolve() / "out")
        runs = follow(folder / f"{RUN_STUDY}.yaml", out)
    records = {"interface": interface() | {"attributes": attributes(folder)}, "returns": returns(folder), "runs": runs}
    for name, content in records.items():
        (folder / f"{name}.json").write_text(json.dumps(content, indent=1, allow_nan=False) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
