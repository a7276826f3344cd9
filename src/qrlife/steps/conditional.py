"""What the `semicompeting` and `paired` steps share."""

from collections.abc import Sequence

import numpy as np

from qrlife.messages import Reason
from qrlife.stats.results import Estimate
from qrlife.tables import Row

NO_PATIENTS = Reason("no-patients")
_GRID_POINTS = 21


def landmark_grid(start: float, landmarks: Sequence[float]) -> list[float]:
    """The landmarks at which to draw a quantile: those asked for, and even steps from `start` to the last of them."""
    asked = [landmark for landmark in landmarks if landmark >= start]
    if not asked:
        return []
    steps = np.linspace(start, asked[-1], _GRID_POINTS)
    apart = ~np.isclose(steps[:, None], asked, rtol=1e-6, atol=0).any(axis=1)
    return sorted({*asked, *steps[apart].tolist()})


def point(result: Estimate, landmark: float, quantile: float) -> Row:
    """One point of the curve of a quantile against the landmark."""
    values = {"time": landmark, "value": result.estimate, "lower": result.lower, "upper": result.upper}
    return {"curve": "by_landmark", "quantile": quantile, "estimator": result.estimator, **values}
