"""The cross-ratio from concordant pairs, on paper and against the sum over all pairs."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qrlife.methods.semicompeting import concordance
from qrlife.methods.semicompeting.clayton_fit import SemicompetingFit
from qrlife.stats.joint_times import JointTimes
from qrlife.validation.generators.wu import Clayton


def sample_of(x1, d1, x2, d2):
    return JointTimes.of(np.array(x1, float), np.array(d1), np.array(x2, float), np.array(d2))


def naive_pairs(x1, d1, x2, d2):
    """The definition, pair by pair."""
    totals = np.zeros((2, len(x1)))
    if not d1.any() or not d2.any():
        return totals
    a, b = np.quantile(x1[d1 == 1], 0.75), np.quantile(x2[d2 == 1], 0.75)

    def first_to_fail(time, status, i, j):
        for one, other in ((i, j), (j, i)):
            if status[one] and (time[one] < time[other] or (time[one] == time[other] and not status[other])):
                return one
        return None

    for i, j in combinations(range(len(x1)), 2):
        first, second = first_to_fail(x1, d1, i, j), first_to_fail(x2, d2, i, j)
        s, t = min(x1[i], x1[j]), min(x2[i], x2[j])
        if first is not None and second is not None and s < t:
            totals[int(first != second), [i, j]] += 1 / np.sum((x1 >= min(a, s)) & (x2 >= min(b, t)))
    return totals


def test_three_patients_on_paper():
    # a = 2.5 and b = 5.5. Pair (1, 2) is concordant at (1, 5), with 2 at risk. Pairs (1, 3) and (2, 3) are discordant
    # at (1, 4) and (2, 4), with 3 and 2 at risk. So the cross-ratio is (1/2) / (1/3 + 1/2) = 0.6, and tau is -0.25.
    result = SemicompetingFit(sample_of([1, 2, 3], [1, 1, 1], [5, 6, 4], [1, 1, 1])).association()
    assert (result.cross_ratio, result.kendall_tau) == pytest.approx((0.6, -0.25))


@pytest.mark.parametrize("block", [1, 100, 2**15])
def test_equals_the_sum_over_pairs_on_tied_data(tied_relapses, block, monkeypatch):
    monkeypatch.setattr(concordance, "_BLOCK_CELLS", block)
    counts = concordance.count_pairs(JointTimes.of(*tied_relapses))
    np.testing.assert_allclose([counts.concordant, counts.discordant], naive_pairs(*tied_relapses[:4]), atol=1e-12)


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 1), st.integers(0, 3), st.integers(0, 1)), min_size=1))
def test_equals_the_sum_over_pairs_on_any_small_cohort(rows):
    x1, d1, gap, d2 = np.array(rows).T
    counts = concordance.count_pairs(sample_of(x1, d1, x1 + gap, d2))
    np.testing.assert_allclose([counts.concordant, counts.discordant], naive_pairs(x1, d1, x1 + gap, d2), atol=1e-12)


def test_merging_times_moves_the_estimate_by_a_small_part_of_its_interval(monkeypatch):
    sample = sample_of(*Clayton(theta=0.5, patients=2000).semicompeting(np.random.default_rng(1)).columns)
    exact = SemicompetingFit(sample).association()
    monkeypatch.setattr(concordance, "MOST_EVENT_TIMES", 1000)
    monkeypatch.setattr(concordance, "MERGED_EVENT_TIMES", 500)
    fit = SemicompetingFit(sample)
    assert fit.pairs.merged
    assert (
        abs(fit.association().cross_ratio - exact.cross_ratio)
        < (exact.cross_ratio_upper - exact.cross_ratio_lower) / 20
    )


@pytest.mark.parametrize(
    ("relapsed", "death", "reason"),
    [
        ([1, 1, 1], [4, 5, 6], "no discordant"),
        ([1, 1, 1], [6, 5, 4], "no concordant"),
        ([0, 0, 0], [4, 5, 6], "no pair"),
    ],
)
def test_a_cross_ratio_that_does_not_exist_has_a_reason(relapsed, death, reason):
    result = SemicompetingFit(sample_of([1, 2, 3], relapsed, death, [1, 1, 1])).association()
    assert result.cross_ratio is None
    assert reason in result.status
