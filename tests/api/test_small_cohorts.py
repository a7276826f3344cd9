"""Tiny, degenerate cohorts give a finite result or a reason, and never a NaN, a warning or a traceback."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qrlife import compare_quantiles, homogeneity_test

patient = st.tuples(*(st.integers(0, most) for most in (5, 2, 2, 3, 3)))


@pytest.mark.filterwarnings("ignore:status holds only 1 and 2")
@settings(max_examples=300)
@given(
    st.lists(patient, min_size=1, max_size=25),
    st.sampled_from([0, 1, 5]),
    st.sampled_from(["identity", "logit"]),
    st.sampled_from(["small-sample", "published", "independent"]),
    st.sampled_from(["independence", "exchangeable"]),
    st.booleans(),
    st.booleans(),
)
def test_a_finite_result_or_a_reason(rows, landmark, link, inference, correlation, adjusted, stratified):
    time, status, group, cluster, x = np.array(rows).T
    options = {"link": link, "inference": inference, "correlation": correlation, "cluster": cluster}
    options |= {"covariates": x, "profile": 1} if adjusted else {}
    options |= {"censoring_strata": x % 2} if stratified else {}
    result = compare_quantiles(time, status, group, landmark=landmark, quantile=0.3, **options)
    for test in (result, *result.pairs.values(), homogeneity_test(time, status, cluster, covariates=x)):
        assert 0 <= test.p_value <= 1 if test.status == "ok" else test.p_value is None
    for estimate in result.estimates.values():
        assert (estimate.status == "ok") == (estimate.estimate is not None)
        ordered = [value for value in (estimate.lower, estimate.estimate, estimate.upper) if value is not None]
        assert ordered == sorted(ordered)
        assert all(map(math.isfinite, ordered))
