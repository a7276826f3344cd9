"""The true residual quantiles of the synthetic registry, for the analyses of its study file."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from qrlife.methods.paired.settings import Paired
from qrlife.methods.semicompeting.settings import Semicompeting
from qrlife.results.rows import Row
from qrlife.stats.arrays import Floats
from qrlife.study.load import load_study
from qrlife.study.model import Study
from qrlife.validation import registry

_ADULT = 18
_ETA = registry.CROSS_RATIO - 1
# Months, dense near 0, where the hazards are steepest.
_GRID = np.linspace(0, 1, 4001) ** 3 * 600
_COLUMNS = ("analysis", "group", "event_free_to", "landmark", "quantile", "true_months")


@dataclass(frozen=True)
class _Population:
    """Every combination of disease, donor and age, with its share and its two rates."""

    share: Floats
    death: Floats
    relapse: Floats

    @classmethod
    def of(cls, wanted: dict[str, float | str]) -> "_Population":
        """Adults, narrowed to the values in `wanted`. The Karnofsky score has no effect."""
        disease, unrelated, age = np.array(list(product(range(3), (0, 1), range(_ADULT, 100)))).T
        youngest, oldest, sibling = registry.YOUNGEST[disease], registry.OLDEST[disease], registry.DONOR_SHARES[:, 0]
        share = np.array(registry.DISEASE_SHARES)[disease] * np.where(unrelated, 1 - sibling[disease], sibling[disease])
        share *= ((age >= youngest) & (age <= oldest)) / (oldest - youngest + 1)
        values = {
            "disease": np.array(registry.DISEASES)[disease],
            "donor": np.where(unrelated, "Unrelated", "Sibling"),
            "age": age,
            "age_group": np.where(age < 40, "Under 40", np.where(age < 60, "40 to 59", "60 or over")),
        }
        for name in wanted.keys() & values.keys():
            share *= values[name] == wanted[name]
        rates = registry.death_rate(disease, unrelated, age), registry.relapse_rate(disease)
        return cls(share[share > 0] / share.sum(), *(rate[share > 0] for rate in rates))

    def _parts(self, relapse_free: Floats | float, alive: Floats) -> tuple[Floats, Floats]:
        """S ** -eta of relapse and of death, with a row for each combination."""
        return (
            np.exp(_ETA * np.outer(self.relapse, np.asarray(relapse_free) ** registry.SHAPE)),
            np.exp(_ETA * np.outer(self.death, alive**registry.SHAPE)),
        )

    def surviving(self, relapse_free: Floats | float, alive: Floats) -> Floats:
        """P(relapse after the first time, death after the second), by Clayton's copula."""
        relapse, death = self._parts(relapse_free, alive)
        return np.asarray(self.share @ (relapse + death - 1) ** (-1 / _ETA))

    def relapsed(self, times: Floats) -> Floats:
        """The incidence of relapse from the first of the times to each: the chance of leaving each step by relapse."""
        middle = (times[1:] + times[:-1]) / 2
        steps = self.surviving(times[:-1], middle) - self.surviving(times[1:], middle)
        return np.concatenate(([0.0], np.cumsum(steps)))


def _quantile(population: _Population, endpoint: str, event_free_to: float, landmark: float, quantile: float) -> float:
    times = landmark + _GRID
    alive = population.surviving(event_free_to if endpoint == "death" else times, times)
    failed = population.relapsed(times) if endpoint == "relapse" else alive[0] - alive
    return float(np.interp(quantile, failed / alive[0], _GRID, right=np.nan))


def true_values(study: Study) -> Iterator[Row]:
    """For an adjusted analysis, the value at its profile."""
    for name, analysis in study.analyses.items():
        assert not isinstance(analysis, Paired)
        free_to = analysis.event_free_to if isinstance(analysis, Semicompeting) else (None,)
        profile = {} if isinstance(analysis, Semicompeting) else analysis.adjust
        for group in study.variables[analysis.group].labels or () if analysis.group else ("All",):
            population = _Population.of(profile | ({analysis.group: group} if analysis.group else {}))
            for free, landmark, quantile in product(free_to, analysis.landmarks, analysis.quantiles):
                if (free or 0) <= landmark:
                    value = _quantile(population, analysis.endpoint_names[-1], free or 0, landmark, quantile)
                    yield dict(zip(_COLUMNS, (name, group, free, landmark, quantile, round(value, 2)), strict=True))


def truth_csv(study_path: Path) -> bytes:
    rows = [_COLUMNS, *(row.values() for row in true_values(load_study(study_path)))]
    return "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows).encode()
