"""The estimating equations and their tests, on paper and against R and statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.stats.multitest import multipletests
from support.patients import patients_of

from qrlife import compare_quantiles, pseudo_values
from qrlife.methods.compare.whole_cohort_test import PseudoOutcome, QuantileTest
from qrlife.stats.inference.fit import holm

ADJUSTED = {"profile": {"age": 60, "flag": 1}, "landmark": 2, "quantile": 0.25}


def survival_at_8(tied, cluster, link="identity", correlation="independence"):
    columns = {"group": tied.group, "cluster": cluster and tied[cluster], "position": tied.position}
    sample = patients_of(
        tied.time, tied.status, covariates=tied[["age", "flag"]], profile=ADJUSTED["profile"], **columns
    )
    outcome = PseudoOutcome(8, pseudo_values(tied.time, tied.status, [8]).T, np.ones(1))
    return QuantileTest(sample).run(outcome, 0, link, correlation)


def test_two_groups_of_four_on_paper():
    # The pooled median is 4. Events by then: 3/4 and 1/4, each with sandwich variance 3/64. CR2 multiplies that by 4/3.
    arguments = ([1, 2, 3, 8, 4, 5, 6, 7], [1] * 8, list("aaaabbbb"))
    assert compare_quantiles(*arguments, landmark=0, quantile=0.5, inference="published").statistic == pytest.approx(
        8 / 3
    )
    result = compare_quantiles(*arguments, landmark=0, quantile=0.5)
    assert (result.pooled_quantile, result.statistic, result.df_denominator) == pytest.approx((4, 2, 6))


@pytest.mark.parametrize(("cluster", "case"), [("centre", "htz_centres"), (None, "htz_patients")])
def test_small_sample_equals_clubsandwich(tied, from_r, cluster, case):
    test = survival_at_8(tied, cluster)["small-sample"]
    assert [test.statistic, test.df_denominator, test.p_value] == pytest.approx(from_r[case], rel=1e-8)


@pytest.mark.parametrize(
    ("link", "correlation", "case"),
    [
        ("identity", "unstructured", "unstructured"),
        ("logit", "unstructured", "unstructured_logit"),
        ("logit", "independence", "independence_logit"),
    ],
)
def test_published_equals_geepack(tied, from_r, link, correlation, case):
    assert survival_at_8(tied, "set", link, correlation)["published"].statistic == pytest.approx(from_r[case], rel=1e-5)


@pytest.mark.parametrize("correlation", ["independence", "exchangeable"])
def test_published_equals_statsmodels(tied, correlation):
    covariates = tied[["age", "flag"]]
    options = {"cluster": tied.centre, "inference": "published", "correlation": correlation}
    result = compare_quantiles(tied.time, tied.status, tied.group, covariates=covariates, **ADJUSTED, **options)
    incidence = pseudo_values(tied.time, tied.status, [2 + result.pooled_quantile, 2], cause=1)
    outcome = incidence @ [1, -1] - 0.25 * pseudo_values(tied.time, tied.status, [2])[:, 0]
    design = np.column_stack([np.ones(len(tied)), tied.group == 2, tied.group == 3, covariates])
    structure = sm.cov_struct.Exchangeable() if correlation == "exchangeable" else sm.cov_struct.Independence()
    fit = sm.GEE(outcome, design, groups=tied.centre.to_numpy(), cov_struct=structure).fit(ctol=1e-10)
    assert result.statistic == pytest.approx(fit.wald_test(np.eye(5)[1:3], scalar=True).statistic, rel=1e-6)


def test_small_sample_says_that_it_does_not_apply_to_other_correlations(tied):
    tests = survival_at_8(tied, "centre", correlation="exchangeable")
    assert tests["small-sample"].p_value is None
    assert "only to the independence" in tests["small-sample"].status
    assert tests["independent"] == survival_at_8(tied, "centre")["independent"]


def test_an_impossible_exchangeable_correlation_is_reported_and_not_replaced():
    # Every pair has one early and one late death, but no correlation below -1/5 is possible in the centre of six.
    time = np.ravel([[early, 100 + early] for early in range(1, 31)])
    cluster = np.maximum(np.arange(60) // 2, 2)
    options = {"cluster": cluster, "correlation": "exchangeable", "inference": "published"}
    result = compare_quantiles(time, [1] * 60, np.arange(60) // 2 % 2, landmark=0, quantile=0.5, **options)
    assert result.p_value is None
    assert "did not converge" in result.status


def test_without_covariates_the_links_agree(tied):
    # The model is saturated, so the delta method undoes the logit exactly.
    arguments = {"landmark": 2, "quantile": 0.25, "cluster": tied.centre}
    identity, logit = (
        compare_quantiles(tied.time, tied.status, tied.group, link=link, **arguments) for link in ("identity", "logit")
    )
    assert logit.statistic == pytest.approx(identity.statistic, rel=1e-6)


def test_logit_at_a_landmark_before_any_event_equals_landmark_zero(tied):
    options = {"covariates": tied[["age"]], "profile": [60], "link": "logit", "quantile": 0.25, "cluster": tied.centre}
    early, start = (compare_quantiles(tied.time, tied.status, tied.group, landmark=t, **options) for t in (0.5, 0))
    assert early.status == "ok"
    assert early.p_value == pytest.approx(start.p_value)


def test_logit_names_a_covariate_that_separates(tied):
    protected = np.where((tied.time > 3) & (tied.flag == 1), "yes", "no")
    options = {"covariates": {"protected": protected}, "profile": ["no"], "link": "logit"}
    result = compare_quantiles(tied.time, tied.status > 0, tied.group, landmark=1, quantile=0.5, **options)
    assert result.p_value is None
    assert "protected: yes" in result.status


def test_holm_equals_statsmodels_and_skips_missing_tests():
    adjusted = holm([0.04, None, 0.01, 0.03, 0.7])
    assert adjusted.pop(1) is None
    assert adjusted == pytest.approx(multipletests([0.04, 0.01, 0.03, 0.7], method="holm")[1])
