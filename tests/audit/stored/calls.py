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
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import typer.main

import qrlife
from qrlife.cli import _application

# The study whose run is recorded.
RUN_STUDY = "ample"


def calls(folder):
    """By name, the keyword arguments of each call. A name starts with its function's."""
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
    by_function = {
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
    return {f"{function}: {name}": each for function, named in by_function.items() for name, each in named.items()}


def returned(name, arguments):
    result = getattr(qrlife, name.partition(":")[0])(**arguments)
    # Through JSON, as the record went, so that a subclass of str equals its text.
    return json.loads(json.dumps(as_json(result)))


def as_json(value):
    """Every field and public property, nested. A mapping's keys are written as Python, to tell 1 from "1"."""
    if dataclasses.is_dataclass(value):
        properties = inspect.getmembers(
            type(value), lambda each: isinstance(each, property | functools.cached_property)
        )
        names = [*(field.name for field in dataclasses.fields(value)), *(name for name, _ in properties)]
        return {name: as_json(getattr(value, name)) for name in names if not name.startswith("_")}
    if isinstance(value, Mapping):
        return {repr(key): as_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [as_json(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value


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
    returns = {name: returned(name, arguments) for name, arguments in calls(folder).items()}
    with tempfile.TemporaryDirectory() as scratch:
        out = shutil.copytree(folder / RUN_STUDY, Path(scratch).resolve() / "out")
        runs = follow(folder / f"{RUN_STUDY}.yaml", out)
    for name, content in (("interface", interface()), ("returns", returns), ("runs", runs)):
        (folder / f"{name}.json").write_text(json.dumps(content, indent=1, allow_nan=False) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
