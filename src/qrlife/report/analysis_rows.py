"""The rows of one analysis, with their reasons and warnings in words."""

import json
from dataclasses import dataclass

from qrlife.messages import caution_in_words, reason_in_words
from qrlife.report.rows import matching
from qrlife.results.rows import ADJUSTED, Row, Tables
from qrlife.study.analysis import Analysis
from qrlife.study.model import Study
from qrlife.study.outcomes import is_expected


@dataclass(frozen=True)
class AnalysisRows:
    """`tables` holds the rows of this analysis only."""

    study: Study
    name: str
    tables: Tables

    def rows(self, table: str, **values: object) -> list[Row]:
        return matching(self.tables.get(table, []), **values)

    def leading(self, table: str = "estimates", **cell: object) -> list[Row]:
        """The estimates that the text leads with: the adjusted ones, or those that the step marked as primary."""
        rows = self.rows(table, **cell)
        if self.weighted or self.analysis.adjust:
            return [row for row in rows if row["estimator"] in ADJUSTED]
        return [row for row in rows if row.get("primary", True)]

    @property
    def analysis(self) -> Analysis:
        return self.study.analyses[self.name]

    @property
    def unit(self) -> str:
        return self.study.time_unit

    @property
    def groups(self) -> tuple[str, ...]:
        group = self.analysis.group
        return (self.study.variables[group].labels or ()) if group else ("All",)

    @property
    def shows_survival(self) -> bool:
        """Whether the report shows the chance of no event, and not the risk. Every page asks here."""
        if asked := getattr(self.analysis, "show", None):
            return bool(asked == "survival")
        return not self.study.competing(self.analysis.endpoint_names[-1])

    @property
    def shown_measure(self) -> str:
        """The `measure` that the report shows at a horizon."""
        return "event-free" if self.shows_survival else "risk"

    @property
    def within_centres(self) -> bool:
        return getattr(self.analysis, "inference", None) == "within-centres"

    @property
    def weighted(self) -> bool:
        return self.analysis.weighted


def rows_in_words(study: Study, name: str, results: Tables) -> Tables:
    """Reasons and warnings are put into words here, from their codes and with the study's labels."""
    tables = {table: matching(rows, analysis=name) for table, rows in results.items() if isinstance(rows, list)}
    tables["warnings"] = [
        _with_remedy(_with_link_advice(row, tables), study, name, tables)
        for row in tables.get("warnings", [])
        if not is_expected(study, row["code"], json.loads(row.get("fields", "{}")))
    ]
    return {table: [_in_words(row, study) for row in rows] for table, rows in tables.items()}


def _in_words(row: Row, study: Study) -> Row:
    words = {
        key: reason_in_words(row[f"{key}_code"], json.loads(row.get(f"{key}_fields", "{}")), study.label)
        for key in row
        if f"{key}_code" in row
    }
    if "fields" in row:
        words["message"] = caution_in_words(row["code"], json.loads(row["fields"]), study.label, for_reader=True)
    return row | words


def _with_remedy(warning: Row, study: Study, name: str, tables: Tables) -> Row:
    """Imputation is advised only where it would keep some of the patients who were left out."""
    if warning["code"] not in ("many-missing", "missing-by-outcome") or "fields" not in warning or study.imputes:
        return warning
    reasons = {f"{study.label(variable)} missing" for variable in study.analyses[name].imputable}
    imputable = any(row["reason"] in reasons for row in tables.get("flow", []))
    return warning | {"fields": json.dumps(json.loads(warning["fields"]) | {"imputable": imputable})}


def _with_link_advice(warning: Row, tables: Tables) -> Row:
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
