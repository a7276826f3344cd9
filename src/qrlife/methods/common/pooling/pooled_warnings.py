"""One list of warnings from those of every imputed data set."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from qrlife.messages import Caution, caution
from qrlife.results.tabulation import PlacedCaution

# These follow from a check whose row gives the median or the mean of the data sets.
_BY_MAJORITY = frozenset(
    """
    dependent-censoring censoring-within-groups censoring-in-regression censoring-in-fine-gray non-proportional-hazards
    ratio-changes-with-time link-fit imbalance
    """.split()  # noqa: SIM905
)
# This one compares two pooled results, so its method makes it again from those.
_MADE_AGAIN = "interval-and-test-disagree"
_NO_EVENTS = "level-separates"


def combine_warnings(by_dataset: Sequence[Sequence[PlacedCaution]]) -> list[PlacedCaution]:
    """Keep a warning that any data set draws, with its commonest numbers. One from a check needs a majority."""
    alike: dict[str, list[PlacedCaution]] = {}
    for warnings in by_dataset:
        for identity, warning in {_identity(warning): warning for warning in warnings}.items():
            alike.setdefault(identity, []).append(warning)
    combined = []
    for versions in alike.values():
        cautions, place = [warning.caution for warning in versions], versions[0].place
        commonest = max(cautions, key=cautions.count)
        if commonest.code in _BY_MAJORITY and "variables" in commonest.fields:
            named = Counter(json.dumps(variable) for one in cautions for variable in one.fields["variables"])
            if variables := [json.loads(name) for name, count in named.items() if count > len(by_dataset) / 2]:
                fields = {**commonest.fields, "variables": variables}
                combined.append(PlacedCaution(caution(commonest.code, **fields), place))
        elif commonest.code == _NO_EVENTS:
            combined += [PlacedCaution(one, place) for one in _levels_without_events(cautions, len(by_dataset))]
        elif commonest.code in _BY_MAJORITY:
            if len(versions) > len(by_dataset) / 2:
                combined.append(PlacedCaution(commonest, place))
        elif commonest.code != _MADE_AGAIN:
            combined.append(PlacedCaution(commonest, place))
    return combined


def _levels_without_events(cautions: Sequence[Caution], datasets: int) -> list[Caution]:
    """One warning for the levels that have no events in any data set, and one for those that have none in some."""
    named = Counter(json.dumps(level) for one in cautions for level in one.fields["levels"])
    by_code: dict[str, list[Any]] = {}
    for level, count in named.items():
        by_code.setdefault(_NO_EVENTS if count == datasets else "level-separates-in-some", []).append(json.loads(level))
    return [caution(code, levels=levels) for code, levels in by_code.items()]


def _identity(warning: PlacedCaution) -> str:
    """What makes two data sets' warnings the same one: the code, the place, and what they name."""
    code, fields = warning.caution.code, warning.caution.fields
    is_merged = code in _BY_MAJORITY or code == _NO_EVENTS
    names = {} if is_merged else {name: value for name, value in fields.items() if not _is_numeric(value)}
    return json.dumps([code, warning.place, names], default=str)


def _is_numeric(value: Any) -> bool:
    return all(map(_is_numeric, value)) if isinstance(value, list) else isinstance(value, int | float)
