import doctest
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from patients import patients_of

import qrlife
from qrlife import InputError, compare_quantiles, pseudo_values, residual_quantile
from qrlife.methods.superseded.two_group_tests import jeong_fine, lin_zhang_zhou

CELL = {"landmark": 2, "quantile": 0.25}


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize("module", sorted(set(qrlife._MODULES.values()) - {"pipeline.run"}))
def test_examples_in_the_docstrings(module):
    failed, tried = doctest.testmod(import_module(f"qrlife.{module}"))
    assert (failed, tried > 0) == (0, True)


def test_each_pair_is_tested_by_itself(tied):
    result = compare_quantiles(tied.time, tied.status, tied.group, cluster=tied.centre, **CELL)
    two = tied[tied.group != 2]
    alone = compare_quantiles(two.time, two.status, two.group, cluster=two.centre, **CELL)
    assert result.pairs[1, 3].p_value == pytest.approx(alone.p_value)
    smallest = min(result.pairs.values(), key=lambda pair: pair.p_value)
    assert smallest.p_holm == pytest.approx(min(1, 3 * smallest.p_value))


def test_row_order_and_the_spelling_of_centres_do_not_matter(tied):
    def run(data, centre):
        options = {"cluster": centre, "covariates": data[["age"]], "profile": [55], "link": "logit"}
        return compare_quantiles(data.time, data.status, data.group, **options, **CELL)

    mixed = tied.sample(frac=1, random_state=7)
    first, second = run(tied, tied.centre), run(mixed, [f"centre {100 - number}" for number in mixed.centre])
    assert second.p_value == pytest.approx(first.p_value, rel=1e-9)
    assert second.estimates == first.estimates


def test_a_group_in_one_centre_has_no_centre_robust_test_or_interval(tied):
    group = np.where(tied.centre == 9, "own", "rest")
    result = compare_quantiles(tied.time, tied.status, group, cluster=tied.centre, **CELL)
    assert (result.p_value, result.status) == (None, "in own, the patients at risk are all in one centre")
    assert result.estimates["own"].estimate is not None
    assert result.estimates["own"].lower is None
    assert result.estimates["rest"].lower is not None


def test_a_group_with_nobody_at_risk_leaves_the_other_pair(tied):
    time = np.where(tied.group == 3, 1, tied.time)
    result = compare_quantiles(time, tied.status, tied.group, **CELL)
    assert result.status == "nobody is at risk at the landmark in 3"
    assert result.pairs[1, 2].status == "ok"


def test_two_centres_are_too_few_for_three_groups(tied):
    result = compare_quantiles(tied.time, tied.status, tied.group, cluster=tied.flag, inference="published", **CELL)
    assert "too few centres" in result.status


@pytest.mark.parametrize("link", ["identity", "logit"])
def test_a_group_without_events_gives_a_finite_test(tied, link):
    status = np.where(tied.group == 3, 0, tied.status)
    options = {"covariates": tied[["age"]], "profile": [50], "link": link}
    result = compare_quantiles(tied.time, status, tied.group, **options, **CELL)
    assert result.p_value < 0.01
    assert result.estimates[3].status == "not reached"


def test_warnings_for_the_profile_and_for_follow_up(tied):
    result = compare_quantiles(tied.time, tied.status, tied.group, covariates=tied[["age"]], profile=[95], **CELL)
    assert "age 95 lies outside the data" in result.warnings[0].message
    short = (tied.group == 1) & (tied.time > 4)
    result = compare_quantiles(tied.time.mask(short, 4), tied.status.mask(short, 0), tied.group, **CELL)
    assert {"beyond-follow-up", "dependent-censoring", "coarse-times"} == codes(result)
    assert codes(compare_quantiles(tied.time, tied.status, tied.group, **CELL)) == {"coarse-times"}


def test_warnings_for_few_centres(tied):
    arguments = (tied.time, tied.status, tied.group)
    assert {"few-centres", "conservative-test", "coarse-times"} == codes(
        compare_quantiles(*arguments, cluster=tied.centre, **CELL)
    )
    assert codes(compare_quantiles(*arguments, cluster=tied.set, **CELL)) == {"coarse-times"}


def test_the_one_sample_test_warns_when_times_are_coarse():
    time = -12 * np.log1p(-(np.arange(5000) + 0.5) / 5000)
    fine, coarse = (
        compare_quantiles(times, [1] * 5000, None, landmark=0, quantile=0.5, reference_value=value)
        for times, value in ((time, 12 * np.log(2)), (np.ceil(time), 9))
    )
    assert (fine.p_value > 0.9, codes(fine)) == (True, set())
    assert (coarse.p_value < 0.001, coarse.estimates["All"].estimate) == (True, 9)
    assert codes(coarse) == {"coarse-times", "interval-and-test-disagree"}


def test_strong_confounding_raises_the_link_warning_and_shows_the_logit():
    generator = np.random.default_rng(8)
    group = generator.integers(2, size=9000)
    x = generator.normal(group)
    life, loss = generator.exponential(np.exp(-0.8 * x)), generator.exponential(3, 9000)
    arguments = (np.minimum(life, loss), life <= loss, group)
    options = {"landmark": 0.2, "quantile": 0.5, "covariates": x, "profile": 0}
    result = compare_quantiles(*arguments, **options)
    assert "link-fit" in codes(result)
    assert result.other_link.p_value == compare_quantiles(*arguments, link="logit", **options).p_value


def test_censoring_strata_remove_the_bias_of_dependent_censoring():
    # Recent patients have a quarter of the hazard and short follow-up, so S(t) = (exp(-t / 2) + exp(-2 t)) / 2.
    generator = np.random.default_rng(9)
    recent = generator.random(100_000) < 0.5
    life, loss = generator.exponential(np.where(recent, 2, 0.5)), generator.exponential(np.where(recent, 0.5, 20))
    arguments, cell = (
        (np.minimum(life, loss), life <= loss),
        {"landmark": 0, "quantile": 1 - (np.exp(-0.5) + np.exp(-2)) / 2},
    )
    assert residual_quantile(*arguments, **cell).upper < 0.9
    mended = residual_quantile(*arguments, censoring_strata=recent, confidence=0.999, **cell)
    assert 0.9 < mended.lower < 1 < mended.upper < 1.1


def two_groups(time, status, group, covariates=None, profile=None):
    return patients_of(time, status, group=group, covariates=covariates, profile=profile)


def test_jeong_fine_on_paper():
    # At its own median each curve has variance 1/16. They come closest to a half together at time 5: 3/4 and 1/2.
    sample = two_groups([1, 2, 3, 8, 4, 5, 6, 7], [1] * 8, [0] * 4 + [1] * 4)
    assert jeong_fine(sample, 0, 0.5).statistic == pytest.approx(1)


def test_lin_zhang_zhou_is_withheld_where_a_quantile_is_one_last_death():
    time, status = np.r_[1:31, 1:30, 40], np.r_[[1] * 35, [0] * 24, 1]
    (test,) = lin_zhang_zhou(two_groups(time, status, np.repeat([0, 1], 30)), [(0, 0.5)], 100, seed=1)
    assert test.status.code == "last-events"


def test_lin_zhang_zhou_is_near_its_large_sample_value_and_ignores_row_order():
    # The median of n unit exponentials has variance 1 / n, so the statistic is near (log(2) / 2)^2 / (3.25 / n).
    size = 2000
    quantiles = -np.log1p(-(np.arange(size) + 0.5) / size)
    time, group = np.concatenate([quantiles, 1.5 * quantiles]), np.repeat([0, 1], size)
    test, backwards = (
        lin_zhang_zhou(two_groups(time[::way], [1] * 2 * size, group[::way]), [(0, 0.5)], 400, seed=1)[0]
        for way in (1, -1)
    )
    assert test.statistic == pytest.approx((np.log(2) / 2) ** 2 * size / 3.25, rel=0.2)
    assert backwards == test


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time": [1, -2, 3, 4]}, r"time\[1\] is -2"),
        ({"time": [1, np.nan, 3, 4]}, "must be finite"),
        ({"time": ["1", "2", "3", "4"]}, "must be a number"),
        ({"status": [1, 0.5, 1, 1]}, r"status\[1\] is 0.5"),
        ({"group": ["a", "b", "a"]}, "group has 3 values"),
        ({"group": ["a", "b", np.nan, "b"]}, r"group\[2\]"),
        ({"cluster": pd.array(["a", None, "b", "b"], dtype="string")}, r"cluster\[1\]"),
        ({"quantile": 50}, "between 0 and 1"),
        ({"link": "log"}, "identity, logit"),
        ({"covariates": {"sex": list("fmmf")}, "profile": {"sex": "x"}}, "whose levels are 'f', 'm'"),
        ({"covariates": {"age": [1, 2, 3, 5]}}, "go together"),
    ],
)
def test_bad_arguments_are_named(change, message):
    arguments = {"time": [1, 2, 3, 4], "status": [1] * 4, "group": list("abab"), "landmark": 0, "quantile": 0.5}
    with pytest.raises(InputError, match=message):
        compare_quantiles(**arguments | change)


def test_cause_zero_is_refused():
    with pytest.raises(InputError, match="cause is 0"):
        pseudo_values([1], [1], [1], cause=0)
