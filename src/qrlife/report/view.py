"""One analysis as the report sees it: its results, and what to call things."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from qrlife.report import numbers, wording
from qrlife.report.analysis_rows import ADJUSTED, AnalysisRows
from qrlife.report.names import slug
from qrlife.report.reading import TIMES, is_fragile, read_result
from qrlife.report.rows import first
from qrlife.report.values import LandmarkResult
from qrlife.results.rows import Row


@dataclass(frozen=True)
class View(AnalysisRows):
    """Users' templates call these methods, so their names must stay."""

    template: ClassVar[str]
    """Its files in reports/templates/sections and reports/templates/methods."""

    def result(self, cell: Row, measure: str | None = None) -> LandmarkResult:
        """The measure is the cell's quantile, or the risk by its horizon, unless another is named."""
        return read_result(self, cell, measure or ("risk" if "horizon" in cell else "quantile"), self.population(cell))

    @cached_property
    def results(self) -> list[LandmarkResult]:
        """One for each cell of the plan."""
        return [self.result(cell) for cell in self.analysis.cells]

    @property
    def summarised_results(self) -> list[LandmarkResult]:
        """Those behind page one: the primary one, or else all."""
        return [result for result in self.results if self.primary in (None, result.cell)]

    def subject(self, label: str, by: str) -> str:
        """The title if the study file gives none, from the endpoint's label and a phrase for the group."""
        return label + by

    def population(self, cell: Row) -> str:
        """Whom a finding is about."""
        weighted = ", after weighting" * self.weighted
        if cell["landmark"] == 0:
            some = self.weighted or self.study.data.entry
            who = "patients with the profile" if self.profile else "patients" if some else "all patients"
            return f"Among {who}, from {self.study.time_origin or 'the start of follow-up'}{weighted}"
        return f"Among patients{' with the profile who were' * bool(self.profile)} {self.free_at(cell)}{weighted}"

    def sentences(self, cell: Row) -> list[str]:
        """What a finding says after its estimates."""
        return []

    def free_at(self, cell: Row) -> str:
        return f"{wording.state([self.event, *self.competing])} {self.when(cell['landmark'])}"

    def when(self, time: float) -> str:
        duration, origin = numbers.duration(time, self.unit), self.study.time_origin
        return f"{duration} after {origin}" if origin else f"at {duration}"

    def named(self, group: str) -> str:
        """A group, with its variable if its label alone would say nothing."""
        return f"{self.group_label}: {group}" if any(map(wording.needs_its_variable, self.groups)) else group

    @property
    def primary(self) -> Row | None:
        """The cell that the plan names, or its only one."""
        cells = self.analysis.primary_cells or self.analysis.cells
        return dict(cells[0]) if len(cells) == 1 else None

    def effect(self, cell: Row, group: str, scale: str = "difference") -> Row | None:
        """Of a group against the first, in the quantile or the risk unless the cell names a measure."""
        where = {"measure": "risk" if "horizon" in cell else "quantile"} | cell
        rows = self.rows("effects", scale=scale, **where)
        return first(rows, first=rows[0]["first"], second=group) if rows else None

    def test(self, cell: Row) -> Row | None:
        """That all groups are alike, or that the quantile is the reference value."""
        if "horizon" in cell:
            return first(self.rows("horizon_tests", **({"measure": "risk"} | cell)), contrast="all")
        return first(self.rows("tests", **cell), contrast="all", primary=True)

    def estimates(self, cell: Row) -> list[Row]:
        """The leading one of each group."""
        return self.leading("horizons", **({"measure": "risk"} | cell)) if "horizon" in cell else self.leading(**cell)

    def is_fragile(self, row):
        return is_fragile(self, row)

    def is_small(self, p_value: float) -> bool:
        """At the level that goes with the study's intervals."""
        return p_value < 1 - self.study.confidence

    @property
    def number(self) -> int:
        return list(self.study.analyses).index(self.name) + 1

    @property
    def slug(self) -> str:
        return slug(self.name)

    @property
    def interval(self) -> str:
        return f"{numbers.percent(self.study.confidence)} CI"

    @property
    def group_label(self) -> str:
        return self.label(self.analysis.group) if self.analysis.group else "Patients"

    def label(self, variable: str) -> str:
        return self.study.label(variable)

    def labels(self, variables: tuple[str, ...]) -> list[str]:
        """As they stand in a sentence."""
        return [wording.lowered(self.label(variable)) for variable in variables]

    def term(self, row: Row) -> str:
        """A regression term: a level against its reference, or one unit of a number."""
        label = self.label(row["variable"])
        if row.get("level") is None:
            return f"{label}, {self.step_of(row['variable'])}"
        return f"{label}: {row['level']}" + (f" vs {row['reference']}" if row.get("reference") else "")

    def step_of(self, variable: str) -> str:
        """Such as "per 10 years"."""
        per, unit = self.study.variables[variable].per or 1, self.study.variables[variable].unit
        return (
            f"per {numbers.given(per)} {unit or 'units'}" if per != 1 else f"per unit ({unit})" if unit else "per unit"
        )

    @property
    def event(self) -> str:
        """The event whose remaining time is estimated."""
        return wording.event_name(self.study, self.analysis.endpoint_names[-1])

    @property
    def first_event(self) -> str:
        """The non-terminal event, or the first of a pair."""
        return wording.event_name(self.study, self.analysis.endpoint_names[0])

    @property
    def competing(self) -> list[str]:
        return wording.competing_names(self.study, self.analysis.endpoint_names[-1])

    @property
    def profile(self) -> str:
        """The covariates' values at which an adjusted analysis compares; empty if it is not adjusted."""
        return self.described(self.analysis.adjust)

    def described(self, adjust: dict[str, float | str]) -> str:
        variables = self.study.variables
        values = (
            f"“{value}”" if isinstance(value, str) else f"{numbers.given(value)} {variables[name].unit or ''}".strip()
            for name, value in adjust.items()
        )
        return wording.listed(
            f"{label} {value}" for label, value in zip(self.labels(tuple(adjust)), values, strict=True)
        )

    @property
    def restriction(self) -> str:
        """The analysis's own rules as a sentence; empty if it has none."""
        kept, left = (
            wording.listed(f"“{rule.label or rule.condition}”" for rule in rules)
            for rules in (self.analysis.include, self.analysis.exclude)
        )
        parts = [f"is restricted to {kept}"] * bool(kept) + [f"leaves out {left}"] * bool(left)
        return f"This analysis {', and '.join(parts)}." if parts else ""

    @property
    def title(self) -> str:
        analysis = self.analysis
        if analysis.title:
            return analysis.title
        by = f" by {wording.lowered(self.group_label)}" if analysis.group else ""
        label = self.study.endpoints[analysis.endpoint_names[-1]].label
        return self.subject(wording.raised(label) if len(label) > 4 else label, by)

    def kind(self, estimator: str) -> str:
        """What tells an estimator from the analysis's others, to follow a heading."""
        if estimator in ADJUSTED:
            return self.leading_kind
        return ", unweighted" if self.weighted else ", unadjusted" if self.profile else ""

    @property
    def leading_kind(self) -> str:
        kinds = ["standardised"] * bool(self.analysis.standardise) + ["within centres"] * self.within_centres
        return f", {' '.join(kinds)}" if kinds else ", at the profile" if self.profile else ""

    @property
    def question(self) -> str:
        """Whom a weighted comparison speaks of; empty if it is not weighted."""
        analysis, said = self.analysis, []
        if self.within_centres:
            said.append(
                "Patients are compared with others of the same centre, so the results speak of these centres only."
            )
        if analysis.standardise:
            population = getattr(analysis, "weights", None) == "population"
            whose = "all patients at risk" if population else "the patients at risk who could have been in any group"
            alike = wording.listed(self.labels(analysis.standardise))
            said.append(f"The groups are weighted to one mix of {alike}: that of {whose}.")
        return " ".join(said)

    def number_of(self, measure: str, value: float) -> str:
        """A value of a measure, or a difference of two: a time in the study's unit, or a probability in per cent."""
        return numbers.time(value, self.unit) if measure in TIMES else numbers.points(value)

    def interval_of(self, row: Row, sign: str = "") -> tuple[str, str]:
        """The estimate and the limits of a row of `horizons`, `effects` or `subgroups`."""
        if row.get("scale") == "ratio":
            estimate, limits = numbers.ratio_parts(row["estimate"] or 1, row["lower"], row["upper"])
            return numbers.MISSING if row["estimate"] is None else estimate if row["estimate"] else "0", limits
        shown, *ends = (
            None if row[key] is None else self.number_of(row["measure"], row[key]) + sign
            for key in ("estimate", "lower", "upper")
        )
        return shown or numbers.MISSING, numbers.limits(*ends)

    def limits(self, lower: float | None, upper: float | None) -> str:
        return numbers.limits(*(None if limit is None else numbers.time(limit, self.unit) for limit in (lower, upper)))


def analyses_named(views: list[View]) -> str:
    return ("analysis " if len(views) == 1 else "analyses ") + wording.listed(str(view.number) for view in views)
