"""Whether the patients who are left out for missing values are many, or mostly of one outcome."""

from collections.abc import Iterator

import numpy as np

from qrlife.extract.cohort import CENSORED, MISSING, Cohort, Note
from qrlife.extract.flow import NOT_RECORDED
from qrlife.extract.selection import NEVER_OBSERVED, ZERO_WEIGHT, gaps, meeting_rules
from qrlife.stats.arrays import Bools, Ints
from qrlife.study.analysis import Analysis

_MANY = 0.1
# One outcome loses at least twice the share of the other, and by so many standard errors that it is not chance.
_TIMES, _STANDARD_ERRORS = 2, 3


def losses(cohort: Cohort, analysis: Analysis) -> Iterator[Note]:
    flow, lost = meeting_rules(cohort, analysis), np.zeros(cohort.size, dtype=bool)
    undecided = sum(count for reason, count in (*cohort.flow, *flow.counts.items()) if reason.startswith(NOT_RECORDED))
    for reason, rows in gaps(cohort, analysis):
        if reason not in (NEVER_OBSERVED, ZERO_WEIGHT):
            lost |= rows & flow.keep
    count, patients = int(lost.sum()) + undecided, int(flow.keep.sum()) + undecided
    if count > _MANY * patients:
        yield Note("many-missing", None, {"count": count, "patients": patients})
    outcome = cohort.endpoints[analysis.endpoint_names[-1]]
    if side := lopsided(outcome.status[flow.keep], lost[flow.keep]):
        yield Note("missing-by-outcome", None, {"event": outcome.label, **side})


def lopsided(status: Ints, lost: Bools) -> dict[str, object] | None:
    """The numbers left out among patients with and without an event, or None if the two shares are similar."""
    sides = status > CENSORED, status == CENSORED
    sizes, counts = (np.array([np.count_nonzero(side & rows) for side in sides]) for rows in (status != MISSING, lost))
    if not sizes.all() or not counts.any():
        return None
    shares, pooled = counts / sizes, counts.sum() / sizes.sum()
    error = np.sqrt(pooled * (1 - pooled) * (1 / sizes).sum())
    if shares.max() < _TIMES * shares.min() or (np.ptp(shares) <= _STANDARD_ERRORS * error and shares.max() < 1):
        return None
    return {"lost": counts.tolist(), "of": sizes.tolist()}
