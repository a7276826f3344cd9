"""Pseudo-values, against their definition and against R."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import naive

from qrlife import pseudo_values

patients = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 3)), min_size=1, max_size=14)


def test_four_patients_on_paper():
    # S(3) = 3/4 * 1/2 = 3/8. Without each patient in turn it is 1/2, 1/3, 2/3 and 0; 4 * 3/8 less 3 times those.
    values = pseudo_values([3, 1, 4, 2], [1, 1, 0, 0], at=[3])
    assert values[:, 0] == pytest.approx([-0.5, 0, 1.5, 0.5])


@given(patients, st.sampled_from([None, 1, 2, 3]))
def test_equal_brute_force_with_ties_day_zero_events_and_several_causes(rows, cause):
    time, status = np.array(rows).T
    at = [0, 1, 2.5, 4, 6, 9]
    expected = np.array([naive.pseudo_values(time, status, moment, cause) for moment in at]).T
    assert np.abs(pseudo_values(time, status, at, cause=cause) - expected).max() < 1e-10


def test_equal_prodlim(tied, from_r):
    assert pseudo_values(tied.time, tied.status, [8])[:, 0] == pytest.approx(from_r["pseudo_survival"], abs=1e-10)
    incidence = pseudo_values(tied.time, tied.status, [8], cause=2)
    assert incidence[:, 0] == pytest.approx(from_r["pseudo_incidence"], abs=1e-10)


def test_mean_given_a_covariate_is_the_true_survival():
    generator = np.random.default_rng(1)
    rate = np.repeat([0.5, 2.0], 20_000)
    life, loss = generator.exponential(1 / rate), generator.exponential(1, len(rate))
    values = pseudo_values(np.minimum(life, loss), life <= loss, [1]).reshape(2, -1)
    assert np.all(np.abs(values.mean(axis=1) - np.exp([-0.5, -2])) < 4 * values.std(axis=1) / np.sqrt(20_000))


def test_strata_are_computed_by_themselves(tied):
    values = pseudo_values(tied.time, tied.status, [5, 9], cause=1, strata=tied.flag.map({0: "no", 1: "yes"}))
    part = tied[tied.flag == 1]
    assert values[part.index] == pytest.approx(pseudo_values(part.time, part.status, [5, 9], cause=1))


def test_incidence_of_the_second_cause_ends_at_two_fifths():
    # Five at risk at time 2, and no censoring until the last: each event adds 1/5.
    values = pseudo_values([1, 2, 3, 4, 5, 6], [0, 1, 1, 2, 2, 0], [2, 4, 6], cause=2)
    assert values.mean(axis=0) == pytest.approx([0, 0.2, 0.4])


def test_tied_causes_share_a_risk_set_and_add_up_with_survival():
    time, status = [2, 2, 2, 3, 5], [1, 2, 0, 1, 0]
    parts = [pseudo_values(time, status, [2, 4], cause=cause) for cause in (None, 1, 2)]
    assert sum(parts) == pytest.approx(np.ones((5, 2)))
    assert [part[:, 0].mean() for part in parts] == pytest.approx([0.6, 0.2, 0.2])


def test_without_censoring_they_are_the_indicators():
    assert pseudo_values([1, 2, 3, 4], [1, 1, 1, 1], [2])[:, 0] == pytest.approx([0, 0, 1, 1], abs=1e-12)
