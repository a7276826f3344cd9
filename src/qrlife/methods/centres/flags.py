"""The words for a centre, its flag and the counts of flags. They never rank centres, and blame none."""

from dataclasses import dataclass

from qrlife.report import numbers, wording
from qrlife.report.rows import is_withheld
from qrlife.report.view import View
from qrlife.results.rows import Row

FLAGS = {
    "very-high": "Above the 99.8% limit",
    "high": "Above the 95% limit",
    "low": "Below the 95% limit",
    "very-low": "Below the 99.8% limit",
}
INCOMPLETE = "The state at the horizon is known for under 90% of this centre’s patients"
NO_PROOF = "A flag is a reason to look at a centre’s data and practice, and is no proof of poor or good care."
_MANY_FLAGS = 4


@dataclass(frozen=True)
class Funnel:
    """The rows of one landmark and horizon."""

    view: View
    cell: Row
    summary: Row
    centres: list[Row]

    @classmethod
    def of(cls, view: View, cell: Row) -> "Funnel":
        (summary,) = view.rows("centre_summary", **cell)
        return cls(view, cell, summary, view.rows("centres", **cell))

    @property
    def compared(self) -> list[Row]:
        return [row for row in self.centres if row["ratio"] is not None]

    @property
    def withheld(self) -> int:
        return sum(map(is_withheld, self.centres))

    @property
    def is_rounded(self) -> bool:
        """Whether these are the rows of a shareable copy, which have no p-values."""
        return any(row["p_value"] is None for row in self.compared) or bool(self.withheld)

    def flagged(self, *flags: str) -> list[Row]:
        return [row for row in self.centres if row["flag"] in (flags or FLAGS)]

    def name(self, row: Row) -> str:
        """An id that has letters can stand alone."""
        return f"Centre {row['centre']}" if row["centre"].isdecimal() else str(row["centre"])

    @property
    def outcome(self) -> str:
        """Such as "death within 12 months"."""
        further = "a further " if self.cell["landmark"] else ""
        return f"{self.view.event} within {further}{numbers.duration(self.cell['horizon'], self.view.unit)}"

    def flag_sentences(self) -> list[str]:
        if self.summary["status"] != "ok":
            return [f"The centres are not compared, because {self.summary['status']}."]
        if not self.compared:
            return ["Every centre has too few patients or events to be shown in this copy."]
        high, low = len(self.flagged("high", "very-high")), len(self.flagged("low", "very-low"))
        centres = numbers.counted(len(self.compared), "centre") + (" shown in this copy" if self.withheld else "")
        counts = f"Of {centres}, {high or 'none'} had more events than expected and {low or 'none'} had fewer"
        chance = f"chance alone would put {about(self.summary['chance_flags'])} there"
        if self.withheld:
            chance += f" among all {len(self.centres):,}"
        sentences = [f"{counts}, beyond the 95% limits; {chance}."]
        if others := sum(row.get("status_code") == "no-expected-events" for row in self.centres):
            sentences.append(f"That leaves out {numbers.counted(others, 'centre')} with no expected events.")
        return sentences

    def large_centre_sentences(self) -> list[str]:
        if self.is_rounded or not any(row["expected"] > self.summary["events"] / 2 for row in self.compared):
            return []
        return [
            "One centre has over half of the expected events. It is itself most of the standard, so its ratio "
            "understates how far it differs from the others."
        ]

    def outer_sentences(self) -> list[str]:
        if not self.flagged():
            return []
        high, low = len(self.flagged("very-high")), len(self.flagged("very-low"))
        if not high + low:
            return [f"None{' of those shown' if self.withheld else ''} lay beyond the stricter 99.8% limits."]
        return [
            f"Beyond the stricter 99.8% limits, {high or 'none'} had more and {low or 'none'} had fewer, where chance "
            f"would put {about(self.summary['chance_outer_flags'])}."
        ]

    def variation_sentences(self) -> list[str]:
        variance, p_value = self.summary["variance"], self.summary["p_value"]
        if variance is None:
            return []
        spread = f"The standard deviation of their true ratios is estimated at {numbers.fixed(variance**0.5, 2)}."
        if p_value is None:
            return [f"The centres have no score test, because {self.summary['test_status']}.", spread]
        test = f"(score test, {numbers.p_clause(p_value)})"
        if not self.view.is_small(p_value):
            return [f"Differences between the centres as a whole are neither shown nor ruled out {test}.", spread]
        case_mix = wording.listed(self.view.labels(self.view.analysis.covariates))
        explained = case_mix if len(case_mix.split()) <= 12 else "the recorded case mix"
        return [f"The centres as a whole differ by more than chance, allowing for {explained} {test}.", spread]

    def wide_variation_sentences(self) -> list[str]:
        """Where flags are the rule, a reader must not take a flagged centre for an exception."""
        flags, p_value = len(self.flagged()), self.summary["p_value"]
        if flags < max(_MANY_FLAGS, len(self.compared) / 4) or p_value is None or not self.view.is_small(p_value):
            return []
        return [
            "With so many flags, differences between centres are widespread, and a flagged centre need not be unusual.",
            "The limits allow only for chance, and the data cannot tell whether the centres differ in their care, "
            "their patients or their records.",
        ]

    def follow_up_sentences(self) -> list[str]:
        if not (count := sum(bool(row["incomplete"]) for row in self.flagged())):
            return []
        least = "at least " if self.is_rounded else ""
        return [f"Follow-up is under 90% complete in {least}{count} of the flagged centres, which weakens a flag."]


def about(count: float) -> str:
    """A mean number of centres."""
    return "fewer than 0.1" if count < 0.095 else f"about {numbers.fixed(count, 1 if count < 9.95 else 0)}"
