"""What each method gives the report. A method's `report.Report` is a `Section`."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, ClassVar

from qrlife.report import numbers
from qrlife.report.analysis_rows import rows_in_words
from qrlife.report.key_lines import groups_result
from qrlife.report.sentences.leading import leading_sentences
from qrlife.report.values import KeyResult
from qrlife.report.view import View
from qrlife.results.rows import Row, Tables
from qrlife.study.model import Study


class Section(View, ABC):
    """The defaults suit a method that estimates in each group, and may compare the groups."""

    unshown_figures: ClassVar[tuple[str, ...]] = ()
    """The method's figures that no page shows. A version keeps their numbers, and a notebook can draw them."""

    @staticmethod
    def of(study: Study, name: str, results: Tables) -> "Section":
        section: Section = study.analyses[name].part("report").Report(study, name, rows_in_words(study, name, results))
        return section

    def shows_figure(self, name: str) -> bool:
        return name not in self.unshown_figures

    @abstractmethod
    def contents(self, folder: Path) -> dict[str, Any]:
        """The tables and figures of its template, with those of the appendix as `details`.

        `folder` already holds the figures.
        """

    def opening(self) -> list[str]:
        """The sentences above its table, which give the leading result."""
        cell = self.analysis.leading_cell
        return [*leading_sentences(self, self.shown_result(cell)), *filter(None, self.sentences(cell))]

    def key_results(self, cell: Row) -> list[KeyResult]:
        """Its blocks of the table of key results. `report/key_lines.py` has the forms that a method can use."""
        return [groups_result(self, self.shown_result(cell))]

    def headline(self, *, brief: bool = False) -> str:
        """Its sentences on page one. The `brief` ones leave who was analysed, and most numbers, to the table."""
        sentences = []
        for number, result in enumerate(self.key_results(self.analysis.leading_cell)):
            sentences += result.conclusion.sentences(None if brief or number else result.among)
        return " ".join([*sentences, *self._elsewhere()])

    def _elsewhere(self) -> list[str]:
        """A result that only a rule has chosen must not hide the differences that the rest of the plan shows."""
        analysis = self.analysis
        if analysis.primary or not analysis.tests_quantiles:
            return []
        shown = self.shown_result(analysis.leading_cell).p_value
        others = [self.shown_result(cell).p_value for cell in analysis.cells if cell != analysis.leading_cell]
        small = [p_value for p_value in others if p_value is not None and self.is_small(p_value)]
        if not small or (shown is not None and self.is_small(shown)):
            return []
        if len(others) == 1:
            return [f"This analysis’s other result gives evidence of a difference ({numbers.p_clause(small[0])})."]
        verb = "gives" if len(small) == 1 else "give"
        return [
            f"Of this analysis’s {len(others)} other results, {len(small)} {verb} evidence of a difference "
            f"(smallest {numbers.p_clause(min(small))}, not adjusted for their number)."
        ]

    @property
    def withheld(self) -> str:
        """A sentence for page one, if a shareable copy lacks any part of the key results."""
        count = 0
        for result in self.key_results(self.analysis.leading_cell):
            count += sum(part.is_withheld for part in (*(result.estimates or result.effects), result.test) if part)
        return f"This leaves out {numbers.counted(count, 'result')} withheld from this copy." if count else ""
