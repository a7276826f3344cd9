"""What each method gives the report. A method's `report.Report` is a `Section`."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, ClassVar

from qrlife.report import numbers, wording
from qrlife.report.analysis_rows import rows_in_words
from qrlife.report.rows import is_withheld
from qrlife.report.sentences import headlines
from qrlife.report.sentences.leading import leading_sentences
from qrlife.report.strips import default_strips
from qrlife.report.values import Estimate, KeyResult, LandmarkResult, Strip
from qrlife.report.view import View
from qrlife.results.rows import Row, Tables
from qrlife.study.model import Study

_MOST_STRIPS, _MOST_LINES = 8, 6


class Section(View, ABC):
    """The defaults suit a method that estimates in each group, and may compare the groups."""

    unshown_figures: ClassVar[tuple[str, ...]] = ()
    """The method's figures that no page shows. A version keeps their numbers, and a notebook can draw them."""

    @staticmethod
    def of(study: Study, name: str, results: Tables) -> "Section":
        section: Section = study.analyses[name].part("report").Report(study, name, rows_in_words(study, name, results))
        return section

    @abstractmethod
    def contents(self, folder: Path) -> dict[str, Any]:
        """The tables and figures of its template, with those of the appendix as `details`.

        `folder` already holds the figures.
        """

    def opening(self) -> list[str]:
        """The sentences above its table, which give the leading result."""
        cell = self.analysis.leading_cell
        return [*leading_sentences(self, self.shown_result(cell)), *filter(None, self.sentences(cell))]

    def headline(self) -> str:
        """The one sentence of page one."""
        return (
            headlines.at_landmark(self, self.result(self.primary)) if self.primary else headlines.across_landmarks(self)
        )

    def strips(self) -> list[Strip]:
        """Its part of the figure of page one."""
        return default_strips(self)

    def key_results(self, cell: Row) -> list[KeyResult]:
        """Its rows of the table of key results."""
        result = self.result(cell)
        effects: dict[str, Estimate] = {f"{effect.group} − {effect.reference}": effect for effect in result.differences}
        return [self.key_result(result, effects)]

    def key_result(self, result: LandmarkResult, effects: dict[str, Estimate]) -> KeyResult:
        counts = [estimate.at_risk for estimate in result.estimates]
        exact = [count for count in counts if type(count) is int]  # A shareable copy has bounds of other types.
        grouped = self.analysis.group is not None
        return KeyResult(
            analysis=self.name,
            cell=result.cell,
            among=wording.raised(result.among.removeprefix("Among ")),
            outcome=self.outcome(result),
            at_risk=sum(exact) if counts and exact == counts else None,
            estimates={self.named(estimate.group) if grouped else "": estimate for estimate in result.estimates},
            effects=effects,
            p_value=result.p_value,
            interval=self.interval,
        )

    def outcome(self, result: LandmarkResult) -> str:
        """What a key result measures."""
        cell = result.cell
        if "horizon" in cell:
            name = "Survival for" if result.measure == "event-free" else f"Risk of {self.event} within"
            name += f" {wording.further(cell)}{numbers.duration(cell['horizon'], self.unit)}"
        else:
            name = f"{wording.raised(wording.quantile_name(cell['quantile']))} of remaining time to {self.event}"
        if self.reference_value is not None and result.test:
            name += f", tested against {numbers.duration(self.reference_value, self.unit)}"
        return name + self.leading_kind

    @property
    def withheld(self) -> str:
        """A sentence for page one, if a shareable copy lacks any of the results that the headline is made from."""
        count = 0
        for result in self.summarised_results:
            count += sum(part.is_withheld for part in (*result.estimates, result.test) if part)
            count += sum(map(is_withheld, self.rows("coefficients", **result.cell)))
        return f"This leaves out {numbers.counted(count, 'result')} withheld from this copy." if count else ""


def summarised(sections: list[Section]) -> tuple[list[tuple[Section, Strip]], list[Section]]:
    """The strips of page one, and the analyses that have no room there. One is never shown in part."""
    shown: list[tuple[Section, Strip]] = []
    left_out = []
    for section, strips in sorted(((section, section.strips()) for section in sections), key=lambda pair: len(pair[1])):
        fits = len(shown) + len(strips) <= _MOST_STRIPS and all(len(strip.lines) <= _MOST_LINES for strip in strips)
        if fits and any(estimate.value is not None for strip in strips for estimate in strip.estimates):
            shown += [(section, strip) for strip in strips if strip.lines]
        else:
            left_out.append(section)
    return sorted(shown, key=lambda pair: pair[0].number), sorted(left_out, key=lambda section: section.number)
