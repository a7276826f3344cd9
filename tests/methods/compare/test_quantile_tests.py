"""The two tests of quantiles: pairs, groups and centres that are too small, and a case on paper."""

import numpy as np
import pytest
from pytest import approx

from qrlife import compare_quantiles

CELL = {"landmark": 2, "quantile": 0.25}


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


def test_the_test_among_those_at_risk_on_paper():
    # After the landmark the pooled median is 4, by which 3 of 4 and 1 of 4 have had the event, each with variance 3/64.
    time, group = [0.5, 0.7, 2, 3, 4, 8, 5, 6, 7, 9], list("abaaaabbbb")
    result = compare_quantiles(time, [1] * 10, group, landmark=1, quantile=0.5, restart=True, inference="independent")
    assert (result.pooled_quantile, result.statistic) == (4, approx(0.25 / (6 / 64)))
    alone = compare_quantiles(
        time, [1] * 10, None, landmark=1, quantile=0.5, reference_value=2, restart=True, inference="independent"
    )
    assert alone.statistic == approx(0.25**2 / (3 / 16 / 8))
