"""The rows that are left as rules and gaps remove them, and the count of each reason."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from qrlife.extract.cohort import MISSING, Note
from qrlife.stats.arrays import Bools
from qrlife.study.analysis import Analysis
from qrlife.study.rules import CohortRules, Rule

NOT_RECORDED = "Criterion not recorded: "


@dataclass
class Flow:
    """The rows still kept, and the number removed for each reason. A row counts under its first reason only.

    `keep` is changed in place, because the checks of the extract use the same array to know which rows count.
    """

    keep: Bools
    counts: dict[str, int] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    def remove(self, reason: str, rows: Bools, show_zero: bool = False) -> None:
        if (count := int((rows & self.keep).sum())) or show_zero:
            self.counts[reason] = self.counts.get(reason, 0) + count
            self.keep &= ~rows

    def note(self, code: str, subject: str | None, rows: Bools, **fields: object) -> None:
        if count := int((rows & self.keep).sum()):
            self.notes.append(Note(code, subject, {"count": count, **fields}))


def removals(
    rules: CohortRules | Analysis, met: Callable[[Rule], NDArray[np.int8]]
) -> Iterator[tuple[str, Bools, bool]]:
    """Each reason, its rows, and whether to show a count of 0.

    An inclusion rule also removes the rows where it cannot be decided. An exclusion rule keeps them.
    """
    for rule in rules.include:
        meets = met(rule)
        yield f"Criterion not met: {rule.label or rule.condition}", meets == 0, True
        yield f"{NOT_RECORDED}{rule.label or rule.condition}", meets == MISSING, False
    for rule in rules.exclude:
        yield rule.label or rule.condition, met(rule) == 1, True
