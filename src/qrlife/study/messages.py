"""The schema's complaints, as sentences that give the line and the likely fix."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from qrlife.errors import InputError
from qrlife.methods import METHODS
from qrlife.study.codes import shown, suggestion
from qrlife.study.document import Document, Place
from qrlife.study.endpoints import Dates, Endpoint, FirstOf
from qrlife.study.model import Disclosure, Prose, Study
from qrlife.study.population import GeneralPopulation
from qrlife.study.rules import CohortRules, Rule
from qrlife.study.source import Join, Source
from qrlife.study.variables import Bands, Variable
from qrlife.study.weights import WeightSource

_MOST_SHOWN = 30

_SECTIONS: dict[str, type[BaseModel]] = {
    "": Study,
    "data": Source,
    "data.join": Join,
    "text": Prose,
    "disclosure": Disclosure,
    "population": GeneralPopulation,
    "cohort": CohortRules,
    "cohort.include": Rule,
    "cohort.exclude": Rule,
    "variables": Variable,
    "variables.bands": Bands,
    "endpoints": Endpoint,
    "endpoints.first_of": FirstOf,
    "endpoints.time": Dates,
}
# Words from other software, too far from ours for a spelling match.
_OUR_WORDS = {
    "centre": "cluster", "center": "cluster", "sep": "delimiter", "separator": "delimiter", "file": "path",
    "na": "missing", "na_values": "missing", "skip": "header_row", "skiprows": "header_row", "dayfirst": "date_order",
    "date_format": "date_order", "origin": "date_origin", "covariates": "adjust", "adjust": "covariates",
    "strata": "censoring_strata", "unit": "time_unit", "breaks": "cuts", "cuts": "bands", "tau": "quantiles",
    "horizon": "horizons", "standardize": "standardise", "times": "horizons",
    "dataset": "table", "object": "table", "member": "table", "timezone": "time_zone", "tz": "time_zone",
    "range": "min", "from": "min", "to": "max", "name": "label",
}  # fmt: skip
_EXPECTED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text (put quotes around text that starts with a bracket or a brace)",
    "tuple": "a list, such as [a, b]",
    "dict": "keys with values, such as {key: value}",
    "model": "keys with values, such as {key: value}",
}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


@dataclass(frozen=True)
class Problem:
    place: Place
    message: str


def refusal(document: Document, problems: list[Problem]) -> InputError:
    """All the problems in one error, in the order of the file."""
    lines = []
    for problem in sorted(dict.fromkeys(problems), key=lambda problem: document.line(problem.place)):
        path = ".".join(shown(step)[1:-1] for step in problem.place if isinstance(step, str))
        where = f"{document.name}, line {document.line(problem.place)}" if document.lines else document.name
        lines.append(f"{where}, {path}: {problem.message}" if path else f"{where}: {problem.message}")
    if len(lines) == 1:
        return InputError(lines[0])
    rest = [f"and {len(lines) - _MOST_SHOWN:,} more"] if len(lines) > _MOST_SHOWN else []
    return InputError("\n- ".join([f"The study file has {len(lines):,} problems.", *lines[:_MOST_SHOWN], *rest]))


def schema_problems(error: ValidationError) -> Iterator[Problem]:
    details: list[Any] = error.errors(include_url=False)
    meant = {(detail["loc"][:-1], _meant(detail["loc"])) for detail in details if detail["type"] == "extra_forbidden"}
    inside = {detail["loc"][:length] for detail in details for length in range(len(detail["loc"]))}
    for detail in details:
        location = detail["loc"]
        if detail["type"] == "missing" and (location[:-1], f"Did you mean '{location[-1]}'?") in meant:
            continue
        if detail["type"] == "too_short" and location in inside:
            continue
        yield Problem(_place(location), _message(detail))


def _is_tag(step: str | int) -> bool:
    return isinstance(step, str) and (step == "[key]" or bool(re.fullmatch(r"<[a-z-]+>", step)))


def _place(location: Place) -> Place:
    return tuple(step for step in location if not _is_tag(step))


def _meant(location: Place) -> str:
    """The hint for an unknown key."""
    key = str(location[-1])
    steps = [str(step) for step in location[:-1] if not isinstance(step, int)]
    if steps[:1] == ["analyses"]:
        section: type[BaseModel] = METHODS[steps[2].strip("<>")]
        if len(steps) > 3:
            primary = get_args(section.model_fields["primary"].annotation)[0]
            section = {"primary": primary, "weights": WeightSource}.get(steps[3], Rule)
        elif others := [
            name for name, method in METHODS.items() if key in method.model_fields and key not in _OUR_WORDS
        ]:
            return f"This method does not support it. Those that do: {', '.join(others)}."
    else:
        if steps[:1] in (["variables"], ["endpoints"]):
            del steps[1]
        section = _SECTIONS[".".join(step for step in steps if not _is_tag(step))]
    keys = [field.alias or name for name, field in section.model_fields.items()]
    hint = suggestion(_OUR_WORDS[key] if _OUR_WORDS.get(key) in keys else key, keys, "keys here")
    homes = [name or "the top level" for name in ("", "data", "cohort") if key in _SECTIONS[name].model_fields]
    return f"It belongs under {homes[0]}." if homes and not hint.startswith("Did") else hint


def _message(detail: Any) -> str:
    kind, given, context = detail["type"], detail["input"], detail.get("ctx", {})
    if kind == "extra_forbidden":
        comma = " If it is part of a text with a comma, put quotes around that text." if given is None else ""
        return f"{shown(detail['loc'][-1])} is not a key here. {_meant(detail['loc'])}{comma}"
    if kind == "missing":
        return f"`{detail['loc'][-1]}` is missing. Add it."
    if kind == "value_error":
        return str(context["error"])
    if kind == "method":
        method = given.get("method") if isinstance(given, dict) else None
        if method is None:
            return f"An analysis needs a `method`: {', '.join(METHODS)}."
        return f"{shown(method)} is not a method. {suggestion(str(method), METHODS, 'methods')}"
    if kind == "literal_error":
        choices = re.findall(r"'([^']+)'", context["expected"]) or [context["expected"]]
        return f"{shown(given)} is not allowed. {suggestion(str(given), choices)}"
    if kind == "too_short":
        return "This is empty. Give at least one."
    if kind in ("too_long", "string_too_long"):
        return f"This passes the limit of {context['max_length']:,} {'items' if kind == 'too_long' else 'characters'}."
    if kind == "string_pattern_mismatch":
        return f"{shown(given)} is not a delimiter. Give comma, semicolon, tab, bar or one punctuation mark."
    for key, words in _BOUNDS.items():
        if key in context:
            share = " Write a share as 0.25, not 25." if key == "lt" and context[key] == 1 else ""
            return f"{shown(given)} must be {words} {context[key]:g}.{share}"
    if expected := _EXPECTED.get(kind.split("_")[0]):
        actual = {dict: "keys with values", list: "a list", type(None): "nothing"}.get(type(given), shown(given))
        comma = " If a comma is part of a label, put quotes around the label." if given is None else ""
        return f"Expected {expected}, but found {actual}.{comma}"
    return f"{detail['msg']}."
