"""How often an ordinary centre is flagged, and how often one with twice the hazard is, by the centre's size."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import nan

import numpy as np

from qrlife.stats.arrays import Bools, Floats, Ints, sum_by
from qrlife.stats.centres.binomial_funnel import INNER_LEVEL, OUTER_LEVEL, mid_p_values
from qrlife.stats.centres.case_mix import censored_at, fit_case_mix
from qrlife.stats.design import Covariate
from qrlife.stats.timeline import Timeline
from qrlife.validation.trials.base import Reading

_BANDS = ("under 10 patients", "10 to 49 patients", "50 to 199 patients", "200 or more patients")
_BAND_STARTS = (10, 50, 200)
_SIX_SIZES = (6, 20, 40, 120, 250, 400)
# Six centres give few readings, so a replicate holds several such registries.
_REGISTRIES_OF_SIX = 8


@dataclass(frozen=True, kw_only=True)
class CentreFlags:
    """`differing` is "nothing", "case mix and censoring", or "competing events too"."""

    centres: int
    differing: str

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        sizes, registries = np.array(_SIX_SIZES), _REGISTRIES_OF_SIX
        if self.centres != len(_SIX_SIZES):
            sizes, registries = np.ceil(generator.lognormal(np.log(22), 1.2, self.centres)).astype(np.int64), 1
        band = np.searchsorted(_BAND_STARTS, sizes, side="right")
        ordinary = np.array([self._p_if_high(generator, sizes, np.ones(len(sizes))) for _ in range(registries)])
        # One centre in twenty has twice the hazard, or one of the six.
        is_doubled = np.arange(len(sizes)) % min(20, len(sizes)) == replicate % min(20, len(sizes))
        with_doubled = self._p_if_high(generator, sizes, 1.0 + is_doubled)
        for number, at in enumerate(_BANDS):
            for method, level in (("flagged high", INNER_LEVEL), ("flagged very high", OUTER_LEVEL)):
                yield Reading("size", method, at, _share(ordinary[:, band == number] < level))
                if (chosen := is_doubled & (band == number)).any():
                    yield Reading("power", method, at, _share(with_doubled[chosen] < level))

    def _p_if_high(self, generator: np.random.Generator, sizes: Ints, hazard_ratios: Floats) -> Floats:
        """Each centre's p-value if it has more events than expected, and otherwise 1."""
        centres, centre = len(sizes), np.repeat(np.arange(len(sizes)), sizes)
        mean, share, loss, competing = (
            np.zeros(centres),
            np.full(centres, 0.4),
            np.full(centres, 0.1),
            np.zeros(centres),
        )
        if self.differing != "nothing":
            mean, share = generator.normal(0, 0.5, centres), generator.beta(2, 3, centres)
            loss = generator.uniform(0, 1, centres)
        if self.differing == "competing events too":
            competing = generator.uniform(0.1, 0.5, centres)
        number, level = generator.normal(mean[centre]), (generator.random(len(centre)) < share[centre]).astype(np.int64)
        hazard = 0.2 * np.exp(0.5 * number + 0.5 * level) * hazard_ratios[centre]
        rates = np.maximum([loss[centre], hazard, competing[centre]], 1e-12)
        times = generator.exponential(size=rates.shape) / rates
        timeline = censored_at(Timeline.of(times.min(axis=0), times.argmin(axis=0)), 1.0)
        fit = fit_case_mix(timeline, [Covariate("number", number), Covariate("level", level, ("No", "Yes"))])
        observed, expected = sum_by(centre, timeline.status == 1, centres), sum_by(centre, fit.expected, centres)
        return np.where(observed > expected, mid_p_values(observed, expected, int(observed.sum())), 1.0)


def _share(flagged: Bools) -> float:
    return float(flagged.mean()) if flagged.size else nan
