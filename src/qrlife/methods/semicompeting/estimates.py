"""What the semi-competing methods return. A number that cannot be estimated is None, and `status` says why."""

from collections.abc import Mapping
from dataclasses import dataclass

from qrlife.messages import OK
from qrlife.results.display import Displayed, single_values
from qrlife.results.rows import Row
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.inference.fit import Test


@dataclass(frozen=True, kw_only=True)
class Association(Displayed):
    """The cross-ratio is the hazard of death after the non-terminal event over the hazard without it so far."""

    cross_ratio: float | None = None
    cross_ratio_lower: float | None = None
    cross_ratio_upper: float | None = None
    kendall_tau: float | None = None
    kendall_tau_lower: float | None = None
    kendall_tau_upper: float | None = None
    status: str = OK
    limits: str = OK


@dataclass(frozen=True, kw_only=True)
class ConditionalEstimate(Estimate):
    """`lower` and `upper` invert the estimating equation. The rest come from a kernel estimate of the density."""

    standard_error: float | None = None
    kernel_lower: float | None = None
    kernel_upper: float | None = None


@dataclass(frozen=True, kw_only=True)
class CopulaTest(Test):
    """`difference` is the Clayton estimate less the landmark one, in the unit of time."""

    difference: float | None = None


@dataclass(frozen=True, kw_only=True)
class SemicompetingQuantile(ConditionalEstimate):
    """The chosen estimator's result, with both estimators, the test of their difference and the association."""

    estimates: Mapping[str, ConditionalEstimate]
    copula_test: CopulaTest
    association: Association

    def _part_rows(self) -> list[Row]:
        rows = [{"quantity": name, **single_values(estimate)} for name, estimate in self.estimates.items()]
        copula_test = single_values(self.copula_test)
        return [*rows, {"quantity": "copula test", "estimate": copula_test.pop("difference"), **copula_test}]
