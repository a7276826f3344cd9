"""What the `semicompeting` and `paired` steps share."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from qrlife.stats.results import Caution, Estimate
from qrlife.tables import Row, Tables

NO_PATIENTS = "there are no patients"
_GRID_POINTS = 21


class Rows:
    """The tables of one analysis, as they are gathered."""

    def __init__(self, analysis: str) -> None:
        self.analysis = analysis
        self.tables: Tables = {"warnings": [], "curves": []}

    def add(self, table: str, **fields: Any) -> None:
        self.extend(table, [fields])

    def extend(self, table: str, rows: Iterable[Row]) -> None:
        self.tables.setdefault(table, []).extend({"analysis": self.analysis, **row} for row in rows)

    def warn(self, found: Iterable[Caution], **where: Any) -> None:
        self.extend("warnings", ({**where, **asdict(caution), **_about(caution)} for caution in found))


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


def _about(caution: Caution) -> dict[str, str]:
    """Events on one day are a fact of the data to be counted, and no reason to doubt a result."""
    return {"about": "data"} if caution.code == "events-on-same-day" else {}
