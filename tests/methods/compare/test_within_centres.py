"""Comparisons within centres and matched sets."""

import tracemalloc

import numpy as np
from pytest import approx
from support.patients import codes, column, compared, patients_of

from qrlife import compare_quantiles, compare_risks


def test_within_centres_the_hazard_models_and_tests_are_rs_stratified_ones(tied, from_landmark):
    # The first three centres keep only one group, so they must drop out.
    group = np.where(tied.centre > 3, tied.group, 1)
    patients = patients_of(tied.time, tied.status, group=group, cluster=tied.centre)
    tables = compared(patients, horizons=(8.0,), inference="within-centres", restart=True)
    assert column(tables, "landmark_models", "estimate", model="cox") == approx(from_landmark["by_centre"])
    expected = [from_landmark["log_rank_by_centre"], from_landmark["gray_by_centre"]]
    assert column(tables, "curve_tests", "statistic", primary=True) == approx(expected)
    at_risk = tied.assign(group=group)[tied.time > 2]
    lacking = at_risk[at_risk.groupby("centre").group.transform("nunique") < 3]
    assert column(tables, "weighting", "left_out") == [(lacking.group == level).sum() for level in (1, 2, 3)]


def test_500_centres_build_no_matrix_of_patients_by_centres():
    generator, size = np.random.default_rng(5), 20_000
    arguments = generator.exponential(size=size), np.ones(size), generator.integers(2, size=size)
    options = {"cluster": generator.integers(500, size=size), "inference": "within-centres"}
    tracemalloc.start()
    assert compare_quantiles(*arguments, landmark=0, quantile=0.5, **options).p_value is not None
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size * 500 * 8 / 5


def test_three_groups_within_triples_hold_their_size_and_are_warned_of():
    generator, rejected = np.random.default_rng(8), 0
    options = {"landmark": 0, "horizon": 0.7, "cluster": np.arange(300) // 3, "inference": "within-centres"}
    for _ in range(100):
        result = compare_risks(generator.exponential(size=300), [1] * 300, np.arange(300) % 3, **options)
        rejected += result.p_value < 0.05
    # Counting the terms of one equation alone rejects 23%.
    assert rejected < 12 and "small-centres" in codes(result)
