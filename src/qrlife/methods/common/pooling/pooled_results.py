"""The rows of every imputed data set, gathered by their keys, and the pooled rows that are made from them."""

import math
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from qrlife.messages import caution
from qrlife.methods.common.figure_data import FigureData, thin
from qrlife.methods.common.pooling.row_rules import QUANTILE_RULES, RULES, typical
from qrlife.results.lists import ALL_LISTS, FIGURE_LISTS
from qrlife.results.rows import Row
from qrlife.results.tabulation import PlacedCaution, Rows, placed
from qrlife.stats.inference.fit import holm
from qrlife.stats.inference.fitted import Fitted
from qrlife.stats.inference.pooling import enough_worked, monte_carlo_error

Key = tuple[Hashable, ...]

# White, Royston and Wood (2011) ask that the Monte Carlo error be at most this share of the standard error.
_MONTE_CARLO_SHARE = 0.1


class PooledResults:
    """Call `add` for each data set and then `pool_rows`. A method with curves then sets its quantiles and figures.

    A row that is the same in every data set depends on no imputed value, and is kept as it is. Any other row needs a
    rule, so that no number can come from one data set alone.
    """

    def __init__(self) -> None:
        self.datasets = 0
        self.warnings: list[PlacedCaution] = []
        self._versions: dict[tuple[str, Key], list[Row]] = {}
        self._pooled: dict[tuple[str, Key], Row] = {}
        self._points: list[tuple[str, Row]] = []
        self._residual_points: list[tuple[str, Row]] = []
        self._cause_curves: dict[Key, list[tuple[list[float], list[float]]]] = {}
        self._awaiting_curves: set[Hashable] = set()
        self._fewest_worked: dict[float | None, int] = {}
        self._enveloped: dict[float | None, None] = {}

    def add(self, rows: Rows) -> None:
        points: list[tuple[str, Row]] = []
        residual_points: list[tuple[str, Row]] = []
        cause_curves: dict[Key, tuple[list[float], list[float]]] = {}
        for name, row in rows:
            if name == "cause_curves":
                times, values = cause_curves.setdefault(_key(name, row), ([], []))
                times.append(row["time"])
                values.append(row["value"])
            elif name in FIGURE_LISTS and name not in RULES:
                (residual_points if row.get("curve") == "residual" else points).append((name, row))
            else:
                versions = self._versions.setdefault((name, _key(name, row)), [])
                versions.append(versions[0] if versions and _same(row, versions[0]) else row)
        for key, curve in cause_curves.items():
            self._cause_curves.setdefault(key, []).append(curve)
        if not self.datasets:
            self._points, self._residual_points = points, residual_points
        if not _same_points(points, self._points):
            raise NotImplementedError("A figure depends on an imputed value, and no rule pools it.")
        if not _same_points(residual_points, self._residual_points):
            self._awaiting_curves.add("figures")
        self.datasets += 1

    def pool_rows(self, confidence: float) -> None:
        for (name, key), versions in self._versions.items():
            # The other link is tried only in the data sets in which the first one fits poorly.
            if name != "link_checks" or len(versions) > self.datasets / 2:
                self._pooled[name, key] = self._pooled_row(name, key, versions, confidence)
        for name in ("tests", "horizon_tests"):
            _adjust_pairs(name, list(self.of_list(name)))

    def of_list(self, name: str) -> Iterator[Row]:
        return (row for (list_name, _), row in self._pooled.items() if list_name == name)

    def set_quantile(self, name: str, keys: Row, fields: Row, missing_information: float | None) -> None:
        """Give a row the numbers that were read from the pooled curves."""
        place = name, _key(name, keys)
        self._awaiting_curves.discard(place)
        estimates = [row["estimate"] for row in self._versions[place]]
        error = None if None in (*estimates, fields["estimate"]) else monte_carlo_error(estimates)
        self._pooled[place] |= fields | {"missing_information": missing_information, "monte_carlo_error": error}

    def set_residual_figures(self, figures: Sequence[FigureData]) -> None:
        self._residual_points = [point for figure in figures for point in figure.rows()]
        self._awaiting_curves.discard("figures")

    def note_worked(self, landmark: float | None, worked: int) -> None:
        """Record a result that only some of the data sets gave."""
        if 0 < worked < self.datasets:
            self._fewest_worked[landmark] = min(worked, self._fewest_worked.get(landmark, worked))

    def pooling_warnings(self) -> list[PlacedCaution]:
        warnings = []
        for landmark, worked in self._fewest_worked.items():
            failed = caution("fails-in-some-data-sets", failed=self.datasets - worked, datasets=self.datasets)
            warnings += placed([failed], **_place(landmark))
        for landmark in self._enveloped:
            warnings += placed([caution("widest-of-data-sets")], **_place(landmark))
        # The squared ratio of the Monte Carlo error to the standard error is lambda / (m + 1).
        largest = max((row.get("missing_information") or 0.0 for row in self._pooled.values()), default=0.0)
        if largest / (self.datasets + 1) > _MONTE_CARLO_SHARE**2:
            needed = 10 * math.ceil(largest / _MONTE_CARLO_SHARE**2 / 10)
            warnings += placed([caution("few-data-sets", datasets=self.datasets, needed=needed)])
        return warnings

    def rows(self) -> Rows:
        if self._awaiting_curves:
            raise NotImplementedError("A curve depends on an imputed value, and its method does not pool curves.")
        yield from ((name, row) for (name, _), row in self._pooled.items())
        yield from self._residual_points
        yield from self._points
        for key, curves in self._cause_curves.items():
            keys = dict(zip(ALL_LISTS["cause_curves"].keys[1:], key, strict=True))
            if enough_worked(len(curves), self.datasets):
                yield from (("cause_curves", keys | point) for point in _mean_curve(curves))

    def _pooled_row(self, name: str, key: Key, versions: list[Row], confidence: float) -> Row:
        first = versions[0]
        if len(versions) == self.datasets and all(row is first for row in versions):
            return dict(first)
        if name in QUANTILE_RULES and first.get("quantile") is not None:
            rules = QUANTILE_RULES[name]
            self._awaiting_curves.add((name, key))
        elif name in RULES:
            rules = RULES[name]
        else:
            raise NotImplementedError(f"The list {name} depends on an imputed value, and no rule pools it.")
        row = {field: typical([version.get(field) for version in versions]) for field in first}
        for rule in rules:
            pooled = rule(versions, self.datasets, confidence)
            row |= pooled.fields
            self.note_worked(row.get("landmark"), pooled.worked)
            if pooled.enveloped:
                self._enveloped[row.get("landmark")] = None
        return row


def _key(name: str, row: Row) -> Key:
    return tuple(row.get(key) for key in ALL_LISTS[name].keys[1:])


def _place(landmark: float | None) -> Row:
    return {} if landmark is None else {"landmark": landmark}


def _same(row: Row, other: Row) -> bool:
    """NaN counts as equal to itself, except where it stands for a fit."""
    return row == other or (
        row.keys() == other.keys()
        and all(value == other[name] or (_is_nan(value) and _is_nan(other[name])) for name, value in row.items())
    )


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and not isinstance(value, Fitted) and math.isnan(value)


def _same_points(points: Sequence[tuple[str, Row]], others: Sequence[tuple[str, Row]]) -> bool:
    return len(points) == len(others) and all(_same(a, b) for (_, a), (_, b) in zip(points, others, strict=True))


def _adjust_pairs(name: str, rows: list[Row]) -> None:
    """Make Holm's adjustment again, from the pooled p-values of each family of pairs."""
    families: dict[Key, list[Row]] = {}
    for row in rows:
        if row["first"] is not None:
            families.setdefault(_key(name, row | {"contrast": None}), []).append(row)
    for pairs in families.values():
        for row, p_holm in zip(pairs, holm([row["p_value"] for row in pairs]), strict=True):
            row["p_holm"] = p_holm


def _mean_curve(curves: Sequence[tuple[list[float], list[float]]]) -> Iterator[Row]:
    """The mean of step curves. Its points depend on their times alone, so a group's causes can still be stacked."""
    times = np.unique(np.concatenate([times for times, _ in curves]))
    times = times[times <= min(times[-1] for times, _ in curves)]
    times = times[thin(times, times)]
    values = [np.array(values)[np.searchsorted(steps, times, side="right") - 1] for steps, values in curves]
    return ({"time": time, "value": value} for time, value in zip(times, np.mean(values, axis=0), strict=True))
