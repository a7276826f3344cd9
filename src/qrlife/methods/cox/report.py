"""The section of a `cox` analysis."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from qrlife.methods.cox.ratio_tables import ratio_tables
from qrlife.methods.cox.settings import Cox
from qrlife.methods.cox.term_names import condition, level_name, period_name, shown_models
from qrlife.report import wording
from qrlife.report.key_lines import terms_result
from qrlife.report.markup import Figure, sheets
from qrlife.report.reading import read_term
from qrlife.report.section import Section
from qrlife.report.sentences.headlines import Quantity, of_terms
from qrlife.report.tables.checks import checks_table
from qrlife.report.values import KeyLine, KeyResult, Term
from qrlife.results.rows import Row


class Report(Section):
    template = "cox"

    def subject(self, label: str, by: str) -> str:
        return f"{label}: risk factors"

    def contents(self, folder: Path) -> dict[str, Any]:
        """The section holds the leading landmark, and the appendix the others."""
        leading = self.analysis.leading_cell["landmark"]
        tables = {landmark: ratio_tables(self, landmark) for landmark in self.analysis.landmarks}
        answer, *unadjusted = tables.pop(leading)
        others = [table for at_landmark in tables.values() for table in at_landmark]
        forest = Figure(
            f"{self.slug}-forest",
            f"Analysis {self.number}: {'adjusted ' if self.is_adjusted else ''}hazard ratios of {self.event} "
            f"{wording.lowered(self.population(self.analysis.leading_cell))}, with {self.interval}. Above 1 means a higher rate.",
            f"Forest plot of the hazard ratios of {self.event}.",
        )
        return {
            "answer": answer,
            "forest": sheets(folder, forest),
            "details": [*unadjusted, *others, checks_table(self)],
        }

    @property
    def is_adjusted(self) -> bool:
        return len(self.analysis.covariates) > 1

    def key_results(self, cell: Row) -> list[KeyResult]:
        """The cause-specific ratios of the leading covariate, each with the counts of its level."""
        assert isinstance(self.analysis, Cox)
        variable = self.analysis.leading_variable
        rows = self.rows("landmark_models", model="cox", variable=variable, by_variable=None, **cell)
        if not rows:
            return []
        terms = [self._term(row) for row in rows]
        lines = []
        for row, term in sorted(zip(rows, terms, strict=True), key=lambda pair: pair[0]["from"] or 0):
            if "reference_patients" in row and row["level"] == rows[0]["level"]:
                label = f"{row['reference']}{period_name(self, row)}"
                lines.append(KeyLine(label, row["reference_patients"], row["reference_events"], is_reference=True))
            lines.append(KeyLine(term.label, row["patients"], row["events"], effect=term, p_value=term.p_value))
        result = terms_result(
            self,
            cell,
            terms,
            outcome=f"Rate of {self.event}, by {wording.lowered(self.label(variable))}",
            effect_name="Hazard ratio",
            measured=self._measured("cox"),
            joint=self._variable_tests("cox", cell),
        )
        return [replace(result, lines=lines, adjustment=self._adjustment(rows[0]))]

    def opening(self) -> list[str]:
        """What each model shows about every covariate, at the leading landmark."""
        sentences: list[str] = []
        for model in shown_models(self):
            rows = self.rows("landmark_models", model=model, by_variable=None, **self.analysis.leading_cell)
            terms, tests = [self._term(row) for row in rows], self._variable_tests(model, self.analysis.leading_cell)
            conclusion = of_terms(self, terms, self._measured(model), tests).sentences()
            sentences += [sentence for sentence in conclusion if sentence not in sentences]
        return sentences

    def _term(self, row: Row) -> Term:
        term = read_term(self, row, level_name(self, row))
        when = period_name(self, row).removeprefix(", ")
        narrowed = ", ".join(filter(None, [when, condition(self, row).removeprefix(", ")]))
        return replace(term, contrast=f"{term.contrast} ({narrowed})") if narrowed else term

    def _variable_tests(self, model: str, cell: Row) -> dict[str, float | None]:
        rows = self.rows("variable_tests", model=model, test="adjusted", by_variable=None, **cell)
        return {row["variable"]: row["p_value"] for row in rows}

    def _measured(self, model: str) -> Quantity:
        name = f"the {'rate' if model == 'cox' else 'cumulative incidence'} of {self.event}"
        return Quantity(name, name)

    def _adjustment(self, row: Row) -> str:
        others = tuple(name for name in self.analysis.covariates if name != row["variable"])
        strata = [*self.labels(self.analysis.strata), *(["centre"] if self.within_centres else [])]
        parts = ["cause-specific"] if self.competing else []
        if others:
            parts.append(f"adjusted for {wording.listed(self.labels(others))}")
        if strata:
            parts.append(f"stratified by {wording.listed(strata)}")
        if where := condition(self, row):
            parts.append(where.removeprefix(", "))
        return wording.raised("; ".join(parts))
