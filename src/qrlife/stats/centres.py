"""Variances that allow for centres, from each patient's influence on an estimate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from qrlife.errors import NotEstimable
from qrlife.stats.arrays import Bools, Floats, Ints, sum_by
from qrlife.stats.results import Test

INFERENCES = ("small-sample", "published", "independent")


@dataclass(frozen=True)
class Centres:
    """Each patient's centre, the factor on each centre's squared total, and the variance's degrees of freedom."""

    codes: Ints
    weights: Floats
    df: float

    @classmethod
    def of(
        cls, cluster: Ints | None, size: int, inference: str = "small-sample", informative: Bools | Floats | None = None
    ) -> "Centres":
        """`small-sample` is CR2 with Satterthwaite's degrees of freedom, as they are for a mean.

        With p the centres' shares of the `informative` patients (by default, of all), the weights are 1 / (1 - p) and
        1 / df = sum p^2 + (sum p^2 / (1 - p))^2 - sum p^4 / (1 - p)^2. Equal centres give their number less one.
        """
        independent = cluster is None or inference == "independent"
        codes = np.arange(size) if cluster is None or independent else cluster
        sizes = np.bincount(codes, weights=informative).astype(np.float64)
        if np.count_nonzero(sizes) < 2:
            raise NotEstimable("one-patient" if independent else "one-centre")
        if inference != "small-sample":
            return cls(codes, np.ones(len(sizes)), np.inf)
        share = sizes / sizes.sum()
        inflated = share**2 / (1 - share)
        # The last two terms are a sum over pairs, which keeps its digits when one centre has nearly everyone.
        pairs = 2 * inflated[1:] @ np.cumsum(inflated)[:-1]
        return cls(codes, 1 / (1 - share), float(1 / (share @ share + pairs)))

    def among(self, informative: Bools) -> "Centres":
        """The same centres, with the shares and degrees of freedom of some patients, such as those at risk."""
        if np.isinf(self.df) or np.ptp(self.codes[informative]) == 0:
            return self
        return Centres.of(self.codes, len(self.codes), informative=informative)

    def __len__(self) -> int:
        return len(self.weights)

    def totals(self, influence: Floats) -> Floats:
        if len(self) == len(self.codes) and (self.codes[1:] > self.codes[:-1]).all():
            # Every patient is a centre, and a copy of a million rows is worth sparing.
            return influence
        return sum_by(self.codes, influence, len(self))

    def covariance(self, influence: Floats) -> Floats:
        """Of estimates whose errors are the column sums of `influence`, which has one row a patient."""
        totals = self.totals(influence.reshape(len(influence), -1))
        return np.asarray((totals.T * self.weights) @ totals)

    def critical(self, confidence: float) -> float:
        """The multiple of a standard error that gives a two-sided interval."""
        upper = (1 + confidence) / 2
        return float(special.ndtri(upper) if np.isinf(self.df) else special.stdtrit(self.df, upper))


def effective_centres(cluster: Ints, informative: Bools | Floats) -> float:
    """The number of equal centres that would give these patients the same degrees of freedom."""
    sizes = np.bincount(cluster, weights=informative)
    if np.count_nonzero(sizes > 1e-9 * sizes.max()) < 2:
        return 1.0
    return 1 + Centres.of(cluster, len(cluster), informative=informative).df


def wald_test(estimate: Floats, covariance: Floats, df: float = np.inf) -> Test:
    """Test that `estimate` is zero: by chi-square or, for a covariance on `df` degrees of freedom, Hotelling's F."""
    spread = np.sqrt(np.maximum(np.diag(covariance), 0))
    if not np.all(spread > 0) or np.linalg.eigvalsh(covariance / np.outer(spread, spread))[0] < 1e-10:
        raise NotEstimable("no-variance")
    return quadratic_test(float(estimate @ np.linalg.solve(covariance, estimate)), len(estimate), df)


def quadratic_test(statistic: float, contrasts: int, df: float = np.inf) -> Test:
    """Refer a quadratic form in `contrasts` estimates to its distribution."""
    if np.isinf(df):
        return Test(statistic=statistic, df=contrasts, p_value=float(special.chdtrc(contrasts, statistic)))
    denominator = df - contrasts + 1
    if denominator <= 1e-8:
        raise NotEstimable("too-few-centres")
    scaled = statistic * denominator / (df * contrasts)
    p_value = float(special.fdtrc(contrasts, denominator, scaled))
    return Test(statistic=scaled, df=contrasts, df_denominator=denominator, p_value=p_value)


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down adjustment over the tests that could be made."""
    ranked = sorted((p_value, position) for position, p_value in enumerate(p_values) if p_value is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    largest = 0.0
    for rank, (p_value, position) in enumerate(ranked):
        largest = max(largest, min(1.0, (len(ranked) - rank) * p_value))
        adjusted[position] = largest
    return adjusted
