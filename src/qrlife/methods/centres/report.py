"""The section of a `centres` analysis."""

from pathlib import Path
from typing import Any

from qrlife.methods.centres import tables
from qrlife.methods.centres.flags import FLAGS, NO_PROOF, Funnel
from qrlife.report import numbers, wording
from qrlife.report.key_lines import among
from qrlife.report.markup import Figure, drawn
from qrlife.report.rows import is_withheld
from qrlife.report.section import Section
from qrlife.report.values import Conclusion, KeyLine, KeyResult, Test, total
from qrlife.results.rows import Row

# With more flags than this, page one counts the centres of each kind, because a few names would read as a ranking.
_MOST_ON_PAGE_ONE = 5


class Report(Section):
    template = "centre_comparison"

    def subject(self, label: str, by: str) -> str:
        return f"{label}: which centres differ"

    def opening(self) -> list[str]:
        funnel = Funnel.of(self, self.analysis.leading_cell)
        patients = numbers.counted(funnel.summary["at_risk"], "patient")
        events = numbers.counted(funnel.summary["events"], "event")
        return [
            f"The outcome is {funnel.outcome}, among {patients} {self.who(funnel.cell)} ({events}).",
            *funnel.flag_sentences(),
            *funnel.outer_sentences(),
            *funnel.large_centre_sentences(),
            *funnel.follow_up_sentences(),
            *funnel.variation_sentences(),
            *funnel.wide_variation_sentences(),
        ]

    def contents(self, folder: Path) -> dict[str, Any]:
        funnels = [Funnel.of(self, cell) for cell in self.analysis.cells]
        leading = Funnel.of(self, self.analysis.leading_cell)
        others = [funnel for funnel in funnels if funnel.cell != leading.cell]
        other_cells = [funnel.cell for funnel in others]
        return {
            "named": leading.summary["named"],
            "no_proof": NO_PROOF,
            "figure": drawn(folder, [self._figure(leading)]),
            "answer": tables.flagged_table(leading),
            "variation": tables.overview_table(self, funnels),
            "regression": [
                tables.model_table(self, [leading.cell], "case-mix"),
                tables.calibration_table(self, [leading.cell], "calibration"),
            ],
            "details": [
                *drawn(folder, map(self._figure, others)),
                tables.all_centres_table(self, funnels),
                tables.model_table(self, other_cells, "further-case-mix"),
                tables.calibration_table(self, other_cells, "further-calibration"),
            ],
        }

    def _figure(self, funnel: Funnel) -> Figure:
        caption = (
            f"Analysis {self.number}: funnel plot of {funnel.outcome}, among patients {self.who(funnel.cell)}. Each "
            "point is a centre. The limits narrow to the right, where more events make a ratio more certain."
        )
        if funnel.is_rounded:
            caption += " The points come from rounded counts and the flags from exact ones, so the two can disagree."
            caption += " Incomplete follow-up is not marked where it concerns only a few patients."
        if funnel.withheld:
            caption += f" This copy leaves out {numbers.counted(funnel.withheld, 'centre')} with small counts."
        number = self.analysis.cells.index(funnel.cell) + 1
        return Figure(f"{self.slug}-funnel-{number}", caption, " ".join(["A funnel plot.", *funnel.flag_sentences()]))

    def key_results(self, cell: Row) -> list[KeyResult]:
        funnel = Funnel.of(self, cell)
        summary = funnel.summary
        centres = numbers.counted(sum(bool(row["at_risk"]) for row in funnel.centres), "centre")
        sentences = [*funnel.flag_sentences(), *funnel.outer_sentences(), *funnel.wide_variation_sentences()]
        sentences += funnel.large_centre_sentences()
        if funnel.flagged():
            sentences += funnel.follow_up_sentences()
            sentences.append(NO_PROOF)
        return [
            KeyResult(
                analysis=self.name,
                cell=cell,
                among=among(self, cell, summary["at_risk"]),
                outcome=f"{wording.raised(funnel.outcome)}, by centre",
                lines=[KeyLine(f"All {centres}", summary["at_risk"], summary["events"]), *self._flag_lines(funnel)],
                conclusion=Conclusion.of(*sentences),
                effect_name="Observed-to-expected ratio",
                null=1,
                test=Test(summary["p_value"], None, None, summary["test_status"], is_withheld(summary)),
                what_is_tested="The p-value tests whether all the centres are alike, given their case mix",
                adjustment=f"Expected events allow for {wording.listed(self.labels(self.analysis.covariates))}. "
                "A centre is high or low beyond the 95% limits, and very high or very low beyond the 99.8% limits",
            )
        ]

    def _flag_lines(self, funnel: Funnel) -> list[KeyLine]:
        if len(funnel.flagged()) <= _MOST_ON_PAGE_ONE and not funnel.is_rounded:
            return [
                KeyLine(funnel.name(row), row["at_risk"], row["observed"], effect=tables.centre_ratio(self, row))
                for row in funnel.flagged()
            ]
        lines = []
        for flag in FLAGS:
            if rows := funnel.flagged(flag):
                label = f"{len(rows)} {flag.replace('-', ' ')}"
                patients, events = (total([row[key] for row in rows]) for key in ("at_risk", "observed"))
                lines.append(KeyLine(label, patients, events))
        return lines
