"""Hazard ratios among those at risk: tied times, unequal follow-up and comparisons within centres."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support.patients import column, compared, patients_of

from qrlife import compare_risks

FROM_THE_START = {"landmarks": (0.0,), "horizons": (1.0,)}


def ratios(tables, model="cox", key="estimate"):
    return column(tables, "landmark_models", key, model=model)


def warned(tables):
    return set(column(tables, "warnings", "code"))


def test_efrons_ties_on_paper():
    # One patient of each group dies at time 1, and a third, of the second group, lives on. Breslow's likelihood is
    # r / (1 + 2r)^2, greatest at r = 1/2. Efron's is r / ((1 + 2r) (1 + 3r) / 2), greatest where 6 r^2 = 1.
    patients = patients_of([1, 1, 2], [1, 1, 0], group=[0, 1, 1])
    assert ratios(compared(patients, **FROM_THE_START)) == approx([1 / 2])
    assert ratios(compared(patients, "efron", **FROM_THE_START)) == approx([6**-0.5])


@pytest.mark.parametrize("case", ["efron", "efron_late"])
def test_efrons_ties_equal_coxph(tied, ties_and_slopes, case):
    columns = {"group": tied.group, "cluster": tied.centre, "covariates": tied[["age"]], "profile": [50]}
    if case == "efron_late":
        columns["entry"] = np.minimum((np.arange(1, 241) % 3 == 0) * tied.position * 1.5, tied.time - 1)
    tables = compared(patients_of(tied.time, tied.status, **columns), "efron", horizons=(8.0,), restart=True)
    for key, expected in ties_and_slopes[case].items():
        assert ratios(tables, key=key) == approx(expected)
    if case == "efron":
        p_values = stats.chi2.sf(ties_and_slopes["efron_proportionality"], [2, 1])
        assert ratios(tables, key="proportionality_p_value")[1:] == approx(p_values)


def test_times_in_whole_years_draw_a_caution_and_efrons_ties_come_nearer_the_truth():
    generator, group = np.random.default_rng(1), np.arange(8000) % 2
    life = generator.exponential(1 / np.where(group, 0.6, 0.3))
    patients = patients_of(np.minimum(np.ceil(life), 8), life <= 8, group=group)
    breslow, efron = (compared(patients, ties, **FROM_THE_START) for ties in ("breslow", "efron"))
    assert ratios(breslow, key="upper")[0] < 2
    assert ratios(efron, key="lower")[0] < 2 < ratios(efron, key="upper")[0]
    assert ("heavy-ties" in warned(breslow), "heavy-ties" in warned(efron)) == (True, False)
    in_days = patients_of(np.minimum(np.ceil(365 * life) / 365, 8), life <= 8, group=group)
    assert "heavy-ties" not in warned(compared(in_days, **FROM_THE_START))


def test_fine_and_grays_model_equals_crr_with_censoring_by_group(tied, ties_and_slopes):
    patients = patients_of(tied.time, tied.status, group=tied.group, covariates=tied[["age"]], profile=[50])
    assert ratios(compared(patients, horizons=(8.0,)), "fine-gray") == approx(ties_and_slopes["fine_gray"])


@pytest.mark.parametrize("inference", ["small-sample", "within-centres"])
def test_unequal_follow_up_does_not_bias_fine_and_grays_ratio(inference):
    # The groups are alike, so the true ratio is 1. With one censoring curve for both, the estimate is about 0.76.
    generator, group = np.random.default_rng(2), np.arange(6000) % 2
    end = np.where(group, generator.uniform(0, 24, 6000), generator.uniform(48, 72, 6000))
    times = np.array([end, *generator.exponential(24, (2, 6000))])
    patients = patients_of(times.min(axis=0), times.argmin(axis=0), group=group, cluster=np.arange(6000) // 20)
    tables = compared(patients, inference=inference, restart=inference == "within-centres", **FROM_THE_START)
    assert abs(np.log(ratios(tables, "fine-gray")[0])) < 3 * ratios(tables, "fine-gray", "standard_error")[0] < 0.2


def test_within_pairs_the_ratio_and_its_error_have_a_closed_form():
    # The second patient dies first in 30 pairs and the first in 20: the ratio is 30 / 20, and its log has the variance
    # 1/30 + 1/20.
    time = np.ravel([[2, 1]] * 30 + [[1, 2]] * 20)
    patients = patients_of(time, time > 0, group=np.arange(100) % 2, cluster=np.arange(100) // 2)
    tables = compared(patients, inference="within-centres", restart=True, **FROM_THE_START)
    assert ratios(tables) + ratios(tables, key="standard_error") == approx([1.5, np.sqrt(1 / 30 + 1 / 20)])


@pytest.mark.parametrize("ties", ["breslow", "efron"])
def test_within_centres_the_variance_is_that_of_coxph_with_strata(tied, ties_and_slopes, ties):
    patients = patients_of(tied.time, tied.status, group=tied.group, cluster=tied.centre)
    tables = compared(patients, ties, horizons=(8.0,), inference="within-centres", restart=True)
    for key, expected in ties_and_slopes[f"within_{ties}"].items():
        assert ratios(tables, key=key) == approx(expected)


def test_within_centres_of_very_unequal_sizes_risks_are_rejected_at_the_nominal_rate():
    # There are 100 centres of two, and five of 200 with only three patients of the second group.
    generator, rejected = np.random.default_rng(3), 0
    centre = np.r_[np.arange(200) // 2, 100 + np.arange(1000) // 200]
    group = np.r_[np.arange(200) % 2, np.arange(1000) % 200 < 3]
    for _ in range(500):
        life = generator.exponential(1 / (0.6 * generator.gamma(2, 0.5, 105)[centre]))
        end = generator.uniform(0.3, 3, len(centre))
        options = {"landmark": 0, "horizon": 1, "cluster": centre, "inference": "within-centres"}
        rejected += compare_risks(np.minimum(life, end), life <= end, group, **options).p_value < 0.05
    assert stats.binomtest(rejected, 500, 0.05).pvalue > 0.001


def test_the_log_rank_test_on_paper_where_groups_go_by_centre():
    # Each group has two centres, whose ten patients are alike, so every share is 1/2. Per patient of a centre, the
    # first group has 1/2 + 2/3 = 7/6 more deaths than expected, and the residuals are 27, 23, 17 and 17 over 72.
    # Centred in their groups they are 1/36, -1/36, 0 and 0. Dividing by 1 - share doubles them: the variance is 1/162.
    time, status, group, centre = np.repeat([[1, 2, 3, 4], [1, 1, 1, 0], [0, 0, 1, 1], [1, 2, 3, 4]], 10, axis=1)
    tables = compared(patients_of(time, status, group=group, cluster=centre), **FROM_THE_START)
    assert column(tables, "curve_tests", "statistic", inference="small-sample") == approx([(7 / 6) ** 2 * 162])
