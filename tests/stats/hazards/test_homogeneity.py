"""The test of a centre effect, on paper and against the naive sums."""

import numpy as np
import pytest
from support import naive

from qrlife import homogeneity_test
from qrlife.api.arguments import as_covariates
from qrlife.stats.design import Design
from qrlife.stats.hazards.hazard_model import fit_hazards
from qrlife.stats.timeline import Timeline


def fit(time, status, covariates, profile=None, **options):
    timeline = Timeline.of(np.asarray(time, dtype=float), np.asarray(status, dtype=np.int64))
    return fit_hazards(timeline, Design.of(as_covariates(covariates, len(timeline)), len(timeline), profile), **options)


def test_centre_test_on_paper():
    # Centre A fails at 1 and 2, B is censored at 3. Shares of A: 2/3 then 1/2, so M = 2 - 7/6 and T = 25/18 - 17/18.
    # The first time gives sum p H^2 = 8/81, the second 4/9: V = 44/81.
    assert homogeneity_test([1, 2, 3], [1, 1, 0], ["A", "A", "B"]).z == pytest.approx((4 / 9) / np.sqrt(44 / 81))


def test_centre_test_equals_the_naive_sums_in_any_row_order(tied):
    x, event = tied[["age", "flag"]], tied.status.to_numpy() == 1
    model = fit(tied.time, event, x)
    expected = naive.centre_z(
        tied.time.to_numpy(), event, tied.centre.to_numpy(), x.to_numpy(), model.coefficients, model.covariance
    )
    mixed = tied.sample(frac=1, random_state=4)
    result = homogeneity_test(mixed.time, mixed.status, mixed.centre.astype(str), covariates=mixed[["age", "flag"]])
    assert result.z == pytest.approx(expected, abs=1e-9)


def test_centre_test_is_standard_normal_under_heavy_ties_and_the_uncorrected_one_is_not():
    generator, results = np.random.default_rng(5), []
    for _ in range(300):
        life, loss = np.ceil(generator.exponential(3, (2, 1000)))
        results.append(homogeneity_test(np.minimum(life, loss), life <= loss, generator.integers(100, size=1000)))
    z = np.array([result.z for result in results])
    assert abs(z.mean()) < 4 / np.sqrt(300)
    assert abs(z.std() - 1) < 4 / np.sqrt(600)
    assert np.mean([result.z_uncorrected for result in results]) < -1


@pytest.mark.parametrize(
    ("status", "cluster", "covariates", "reason"),
    [
        ([0] * 8, "ABABABAB", None, "no events"),
        ([1] * 8, "AAAAAAAA", None, "one centre"),
        ([1] * 8, "ABABABAB", {"arm": list("xxxxyyyy")}, "arm: y"),
    ],
)
def test_centre_test_gives_a_reason_and_no_p_value(status, cluster, covariates, reason):
    result = homogeneity_test(range(8), status, list(cluster), covariates=covariates)
    assert result.p_value is None
    assert reason in result.status
