"""What the statistics return. A number that cannot be estimated is None, and `status` then gives the reason."""

from dataclasses import dataclass, field

from qrlife.messages import Caution

OK = "ok"


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A residual quantile with its confidence limits. `limits` says why a limit is None, and is otherwise "ok"."""

    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    at_risk: int = 0
    estimator: str
    status: str = OK
    limits: str = OK
    warnings: tuple[Caution, ...] = field(default=(), compare=False)


@dataclass(frozen=True, kw_only=True)
class Test:
    """A chi-square statistic or, where there is a `df_denominator`, an F statistic."""

    __test__ = False  # not a class for pytest to collect

    statistic: float | None = None
    df: int | None = None
    df_denominator: float | None = None
    p_value: float | None = None
    status: str = OK
