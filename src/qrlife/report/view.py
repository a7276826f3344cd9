"""One analysis as the report sees it: its settings, its rows, and what to call things."""

from dataclasses import dataclass

from qrlife.report import numbers, wording
from qrlife.report.names import slug
from qrlife.report.rows import matching
from qrlife.study.analyses import Analysis, Compare, OneSample, Semicompeting
from qrlife.study.model import Study
from qrlife.tables import Row, Tables


@dataclass(frozen=True)
class View:
    study: Study
    name: str
    tables: Tables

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
        return self.study.variables[variable].label

    def labels(self, variables: tuple[str, ...]) -> list[str]:
        """As they stand in a sentence."""
        return [wording.lowered(self.label(variable)) for variable in variables]

    def term(self, row: Row) -> str:
        """A regression term: a level against its reference, or one unit of a number."""
        label = self.label(row["variable"])
        if row.get("level") is None:
            return f"{label}, per unit"
        return f"{label}: {row['level']}" + (f" vs {row['reference']}" if row.get("reference") else "")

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
        adjust = self.analysis.adjust if isinstance(self.analysis, Compare | OneSample) else {}
        values = (f"“{value}”" if isinstance(value, str) else numbers.given(value) for value in adjust.values())
        return wording.listed(
            f"{label} {value}" for label, value in zip(self.labels(tuple(adjust)), values, strict=True)
        )

    @property
    def title(self) -> str:
        analysis = self.analysis
        if analysis.title:
            return analysis.title
        by = f" by {wording.lowered(self.group_label)}" if analysis.group else ""
        label = self.study.endpoints[analysis.endpoint_names[-1]].label
        label = wording.raised(label) if len(label) > 4 else label
        if isinstance(analysis, Compare | OneSample):
            reference = analysis.reference_value if isinstance(analysis, OneSample) else None
            against = f" against {numbers.duration(reference, self.unit)}" if reference else ""
            return f"{label}{by}{against}{', adjusted' if analysis.adjust else ''}"
        link = "among patients free of" if isinstance(analysis, Semicompeting) else "after"
        return f"{label} {link} {self.first_event}{',' if by else ''}{by}"

    def leading(self, **cell: object) -> list[Row]:
        """The estimates that the text leads with: the adjusted ones, or those that the step marked as primary."""
        rows = self.rows("estimates", **cell)
        if self.profile:
            return [row for row in rows if row["estimator"] in ("cox", "fine-gray")]
        return [row for row in rows if row.get("primary", True)]

    def limits(self, lower: float | None, upper: float | None) -> str:
        return numbers.limits(*(None if limit is None else numbers.time(limit, self.unit) for limit in (lower, upper)))
