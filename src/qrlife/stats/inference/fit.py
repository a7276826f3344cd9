"""Estimates with their covariance, and the contrasts, tests and intervals that follow from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from qrlife.errors import NotEstimable
from qrlife.messages import OK
from qrlife.results.display import Displayed
from qrlife.stats.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Test(Displayed):
    """A chi-square statistic or, where there is a `df_denominator`, an F statistic. `status` says why there is none."""

    __test__ = False  # not a class for pytest to collect

    statistic: float | None = None
    df: int | None = None
    df_denominator: float | None = None
    p_value: float | None = None
    status: str = OK


@dataclass(frozen=True)
class Fit:
    """Estimates that are near normal. The covariance is itself estimated, on `df` degrees of freedom."""

    estimate: Floats
    covariance: Floats
    df: float = np.inf

    def contrast(self, weights: Floats) -> "Fit":
        """One weighted sum of the estimates for each row of `weights`."""
        return replace(self, estimate=weights @ self.estimate, covariance=weights @ self.covariance @ weights.T)

    @property
    def standard_errors(self) -> Floats:
        """Raises NotEstimable if an estimate has no variance of its own."""
        spread = np.sqrt(np.maximum(np.diag(self.covariance), 0))
        if not np.all(spread > 0) or np.linalg.eigvalsh(self.covariance / np.outer(spread, spread))[0] < 1e-10:
            raise NotEstimable("no-variance")
        return np.asarray(spread)

    def test(self) -> Test:
        """Wald's test that every estimate is zero."""
        spread = self.standard_errors
        scaled, correlation = self.estimate / spread, self.covariance / np.outer(spread, spread)
        return quadratic_test(float(scaled @ np.linalg.solve(correlation, scaled)), len(scaled), self.df)

    def interval(self, confidence: float) -> tuple[float, float]:
        """Of the only estimate."""
        (margin,) = critical(confidence, self.df) * self.standard_errors
        return float(self.estimate[0] - margin), float(self.estimate[0] + margin)


def critical(confidence: float, df: float) -> float:
    """The multiple of a standard error that gives a two-sided interval."""
    upper = (1 + confidence) / 2
    return float(special.ndtri(upper) if np.isinf(df) else special.stdtrit(df, upper))


def quadratic_test(statistic: float, contrasts: int, df: float = np.inf) -> Test:
    """Refer a quadratic form in `contrasts` estimates to chi-square or, on finite `df`, to Hotelling's F."""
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
