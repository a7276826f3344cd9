"""Wu's bootstrap standard error, (4.10), with the bandwidth held fixed. With centres, whole centres are drawn."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.stats.arrays import Floats, Ints
from qrlife.stats.limits import open_ends
from qrlife.stats.paired.conditional import Conditional
from qrlife.stats.paired.results import PairedEstimate
from qrlife.stats.timeline import ROUND_OFF

_BLOCK_CELLS = 2**17
# The resamples without a quantile are those in which it is longest, so leaving many out would narrow the interval.
_LEAST_USABLE = 0.8


def resampled_quantiles(
    conditional: Conditional,
    cells: Sequence[tuple[float, float]],
    unit: Ints,
    units: int,
    resamples: int,
    generator: np.random.Generator,
) -> Floats:
    """One row a (landmark, quantile) and one column a resample, with NaN where the quantile is not reached."""
    values = np.full((len(cells), resamples), np.nan)
    times, width = conditional.timeline.times, max(1, _BLOCK_CELLS // max(units, len(unit)))
    for first in range(0, resamples, width):
        count = min(width, resamples - first)
        drawn = generator.integers(units, size=(count, units)) * count + np.arange(count)[:, None]
        copies = np.bincount(drawn.ravel(), minlength=units * count).reshape(units, count)[unit]
        staying = 1 - conditional.product_limit.hazards(conditional.weights[:, None] * copies)[: conditional.end]
        for row, (landmark, quantile) in zip(values, cells, strict=True):
            start = conditional.start(landmark)
            if start < conditional.end:
                reached = 1 - np.cumprod(staying[start:], axis=0) >= quantile - ROUND_OFF
                row[first : first + count] = np.where(
                    reached[-1], times[start + reached.argmax(axis=0)] - landmark, np.nan
                )
    return values


def with_bootstrap_limits(
    result: PairedEstimate,
    values: Floats,
    conditional: Conditional,
    landmark: float,
    quantile: float,
    confidence: float,
) -> PairedEstimate:
    """The estimate plus and minus a multiple of the resamples' standard deviation, where that lies within follow-up."""
    usable = values[~np.isnan(values)]
    result = replace(result, lower=None, upper=None, resamples=len(usable))
    if result.estimate is None:
        return replace(result, limits=result.status)
    try:
        critical = conditional.critical(conditional.start(landmark), confidence)
        if len(usable) < _LEAST_USABLE * len(values):
            raise NotEstimable("many-resamples", failed=len(values) - len(usable), resamples=len(values))
        if np.ptp(usable) == 0:
            raise NotEstimable("resamples-agree")
    except NotEstimable as error:
        return replace(result, limits=error.reason)
    spread = float(usable.std(ddof=1))
    low, high = result.estimate - critical * spread, result.estimate + critical * spread
    lower, upper = low if low > 0 else None, high if landmark + high <= conditional.timeline.horizon else None
    # Every resample that reaches the quantile by the last few events puts it among them, however little they show.
    earliest, latest = conditional.exact(
        (result.estimate, result.estimate), result.estimate, landmark, quantile, confidence
    )
    if latest is None:
        lower, upper = None if lower is None or earliest is None else min(lower, earliest), None
    return replace(result, standard_error=spread, lower=lower, upper=upper, limits=open_ends(lower, upper))
