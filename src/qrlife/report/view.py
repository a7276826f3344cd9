"""One analysis as the report sees it: its settings, its rows, and what to call things."""

import json
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from qrlife.messages import caution_in_words, reason_in_words
from qrlife.report import numbers, wording
from qrlife.report.names import slug
from qrlife.report.rows import first, is_withheld, matching
from qrlife.results.rows import HANDFUL, Row, Tables
from qrlife.study.analysis import Analysis
from qrlife.study.model import Study
from qrlife.study.outcomes import is_expected

# The measures that are times. The others are probabilities.
TIMES = ("quantile", "restricted-mean")
_ADJUSTED = ("cox", "fine-gray", "weighted")


@dataclass(frozen=True)
class Strip:
    """Labelled lines on one axis, each with its rows at one landmark or several. `null` is where no effect lies."""

    title: str
    lines: dict[str, list[Row]]
    null: float | None = None
    per_cent: bool = False
    log: bool = False


@dataclass(frozen=True)
class View(ABC):
    """Each method's `report.Report` fills in what is particular to it."""

    template: ClassVar[str]
    """Its files in reports/templates/sections and reports/templates/methods."""

    study: Study
    name: str
    tables: Tables

    @staticmethod
    def of(study: Study, name: str, results: Tables) -> "View":
        """Reasons and warnings are put into words here, from their codes and with the study's labels."""
        own = {table: matching(rows, analysis=name) for table, rows in results.items() if isinstance(rows, list)}
        own["warnings"] = [
            _as_read(row, own)
            for row in own.get("warnings", [])
            if not is_expected(study, row["code"], json.loads(row.get("fields", "{}")))
        ]
        worded = {table: [_in_words(row, study) for row in rows] for table, rows in own.items()}
        view: View = study.analyses[name].part("report").Report(study, name, worded)
        return view

    @abstractmethod
    def contents(self, folder: Path) -> dict[str, Any]:
        """The tables and figures of its template, with those of the appendix as `details`.

        `folder` already holds the figures.
        """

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

    def is_fragile(self, row: Row) -> bool:
        """Whether only a handful of its group are still at risk at the time of an estimate."""
        if row["estimate"] is None or isinstance(row.get("at_horizon"), numbers.AtLeast):
            return False
        if "at_horizon" in row:
            return bool(row["at_horizon"] <= HANDFUL and 0 < row["estimate"] != 1)
        where = {key: row.get(key) for key in ("event_free_to", "landmark", "group")}
        tail = first(self.rows("tails"), estimator="weighted" if row["estimator"] == "weighted" else None, **where)
        return bool(tail and (tail["time"] is None or row["estimate"] > tail["time"] * (1 + 1e-9)))

    @property
    def withheld(self) -> str:
        """A sentence for page one, if a shareable copy lacks any of the results that the headline is made from."""
        cells = [self.primary] if self.primary else self.analysis.cells
        rows = [
            row
            for cell in cells
            for row in (*self.estimates(cell), self.test(cell), *self.rows("coefficients", **cell))
        ]
        count = sum(is_withheld(row) for row in rows if row)
        said = f"This leaves out {numbers.counted(count, 'result')} withheld from this copy."
        return said * bool(count)

    def headline(self) -> str:
        """The one sentence of page one."""
        from qrlife.report.sentences.headlines import across_landmarks, at_cell

        return at_cell(self, self.primary) if self.primary else across_landmarks(self)

    def strips(self) -> list["Strip"]:
        """Its part of the figure of page one."""
        from qrlife.report.sentences.headlines import strips

        return strips(self)

    def is_small(self, p_value: float) -> bool:
        """At the level that goes with the study's intervals."""
        return p_value < 1 - self.study.confidence

    def rows(self, table: str, **values: object) -> list[Row]:
        return matching(self.tables.get(table, []), analysis=self.name, **values)

    @property
    def analysis(self) -> Analysis:
        return self.study.analyses[self.name]

    @property
    def number(self) -> int:
        return list(self.study.analyses).index(self.name) + 1

    @property
    def slug(self) -> str:
        return slug(self.name)

    @property
    def unit(self) -> str:
        return self.study.time_unit

    @property
    def interval(self) -> str:
        return f"{numbers.percent(self.study.confidence)} CI"

    @property
    def groups(self) -> tuple[str, ...]:
        group = self.analysis.group
        return (self.study.variables[group].labels or ()) if group else ("All",)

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

    def leading(self, table: str = "estimates", **cell: object) -> list[Row]:
        """The estimates that the text leads with: the adjusted ones, or those that the step marked as primary."""
        rows = self.rows(table, **cell)
        if self.leading_kind:
            return [row for row in rows if row["estimator"] in _ADJUSTED]
        return [row for row in rows if row.get("primary", True)]

    def kind(self, estimator: str) -> str:
        """What tells an estimator from the analysis's others, to follow a heading."""
        if estimator in _ADJUSTED:
            return self.leading_kind
        return ", unweighted" if self.weighted else ", unadjusted" if self.profile else ""

    @property
    def leading_kind(self) -> str:
        kinds = ["standardised"] * bool(self.analysis.standardise) + ["within centres"] * self.within_centres
        return f", {' '.join(kinds)}" if kinds else ", at the profile" if self.profile else ""

    @property
    def within_centres(self) -> bool:
        return getattr(self.analysis, "inference", None) == "within-centres"

    @property
    def weighted(self) -> bool:
        return bool(self.analysis.standardise) or self.within_centres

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


def _in_words(row: Row, study: Study) -> Row:
    words = {
        key: reason_in_words(row[f"{key}_code"], json.loads(row.get(f"{key}_fields", "{}")), study.label)
        for key in row
        if f"{key}_code" in row
    }
    if "fields" in row:
        words["message"] = caution_in_words(row["code"], json.loads(row["fields"]), study.label, for_reader=True)
    return row | words


def _as_read(warning: Row, tables: Tables) -> Row:
    """The other link is worth reading only if it fits better."""
    if warning["code"] != "link-fit" or "fields" not in warning:
        return warning
    checks = matching(tables.get("link_checks", []), landmark=warning["landmark"], quantile=warning["quantile"])
    fields = json.loads(warning["fields"]) | {"no_better": not better_link(checks)}
    return warning | {"fields": json.dumps(fields)}


def better_link(checks: list[Row]) -> Row | None:
    """The second of a cell's `link_checks`, if it has a result and fits better than the first."""
    fits = [row["curvature_p_value"] or 0 for row in checks]
    return checks[1] if len(fits) > 1 and fits[1] > fits[0] and checks[1]["p_value"] is not None else None
