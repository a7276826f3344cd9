"""Replicates to one row a cell: its value, its Monte Carlo error, and how it stands against print and the targets."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import sqrt

import numpy as np

from qrlife.stats.arrays import Floats
from qrlife.validation.chunk import Readings, Series
from qrlife.validation.scenario import Cell, Scenario, ScenarioTable

RATES = ("size", "power", "coverage", "warning", "no events")
FLAG_AT = 3.3
# The papers print three decimals, which is a uniform error of this variance.
_ROUNDING = 0.001**2 / 12


@dataclass(frozen=True, kw_only=True)
class Summary:
    """`value` is taken over the replicates that gave an estimate. `z` is its distance from print, in standard errors of
    the difference. `low` and `high` are the tightest target on the cell.
    """

    table: str
    scenario: str
    measure: str
    method: str
    at: str
    replicates: int
    no_estimate: int
    value: float | None = None
    standard_error: float | None = None
    truth: float | None = None
    printed: float | None = None
    z: float | None = None
    low: float | None = None
    high: float | None = None

    @property
    def flagged(self) -> bool:
        return self.printed is not None and (self.z is None or abs(self.z) > FLAG_AT)

    @property
    def missed(self) -> bool:
        if self.low is None or self.high is None:
            return False
        return self.value is None or not self.low <= self.value <= self.high


def summarise(table: ScenarioTable, scenario: Scenario, readings: Readings) -> list[Summary]:
    rows = [row for cell, series in readings.items() for row in _rows(table, scenario, cell, series)]
    if unmatched := scenario.printed.keys() - {(row.measure, row.method, row.at) for row in rows}:
        raise ValueError(f"{scenario.name} has printed values that its trial does not measure: {sorted(unmatched)}")
    return rows


def _rows(table: ScenarioTable, scenario: Scenario, cell: Cell, series: Series) -> Iterator[Summary]:
    values = np.array([value for value in series.values if value is not None])
    derived = ("standard deviation", "mean squared error") if cell[0] == "estimate" else ()
    for measure in (cell[0], *derived):
        measure_cell = (measure, cell[1], cell[2])
        targets = [target for target in table.targets if target.applies(scenario.parameters, measure_cell)]
        row = Summary(
            table=table.name,
            scenario=scenario.name,
            measure=measure,
            method=cell[1],
            at=cell[2],
            replicates=len(series.values),
            no_estimate=len(series.values) - len(values),
            truth=series.truth if measure == cell[0] else None,
            printed=scenario.printed.get(measure_cell),
            low=max((target.low for target in targets), default=None),
            high=min((target.high for target in targets), default=None),
        )
        if len(values) > 1:
            value, variance = _statistic(measure, values, series.truth or 0.0)
            row = replace(row, value=value, standard_error=sqrt(variance / len(values)))
            if row.printed is not None and table.printed_replicates:
                row = replace(row, z=_distance(measure, value, variance, len(values), row.printed, table))
        yield row


def _statistic(measure: str, values: Floats, truth: float) -> tuple[float, float]:
    """The summary, and the variance of one replicate's influence on it."""
    if measure == "standard deviation":
        spread = float(values.std(ddof=1))
        return spread, float(np.var((values - values.mean()) ** 2) / (4 * spread**2)) if spread else 0.0
    terms = (values - truth) ** 2 if measure == "mean squared error" else values
    return float(terms.mean()), float(terms.var())


def _distance(measure: str, value: float, variance: float, count: int, printed: float, table: ScenarioTable) -> float:
    theirs = table.printed_replicates or 0
    if measure in RATES:
        # The pooled rate keeps the error above zero where one of the two rates is 0 or 1.
        pooled = (value * count + printed * theirs) / (count + theirs)
        variance = pooled * (1 - pooled)
    return (value - printed) / sqrt(variance * (1 / count + 1 / theirs) + _ROUNDING)
