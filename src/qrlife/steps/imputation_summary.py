"""The list `imputation`: how much of each covariate was missing, and its observed beside its imputed values."""

from collections.abc import Sequence

import numpy as np

from qrlife.messages import caution
from qrlife.results.rows import Row
from qrlife.results.tabulation import PlacedCaution, Rows, placed
from qrlife.stats.arrays import Floats
from qrlife.stats.design import Covariate, Term
from qrlife.stats.imputation.imputed_patients import Draw

_SUMMARIES = ("mean", "lower_quartile", "median", "upper_quartile")


class ImputationSummary:
    """A summary of imputed values is the mean of that summary over the data sets, so none of them need be kept."""

    def __init__(self, variables: Sequence[Covariate], is_supplied: bool) -> None:
        self.variables, self.is_supplied, self.datasets = variables, is_supplied, 0
        self.observed = [_summary(variable, variable.values[~variable.missing]) for variable in variables]
        self.totals = [np.zeros_like(summary) for summary in self.observed]

    def add(self, draw: Draw) -> None:
        self.datasets += 1
        for variable, total, values in zip(self.variables, self.totals, draw, strict=True):
            total += _summary(variable, values)

    @property
    def warnings(self) -> list[PlacedCaution]:
        return placed(
            caution("mostly-missing", variable=Term(one.name), count=int(one.missing.sum()), patients=len(one.values))
            for one in self.variables
            if one.missing.mean() > 0.5
        )

    def rows(self) -> Rows:
        for variable, observed, total in zip(self.variables, self.observed, self.totals, strict=True):
            counts = {"patients": len(variable.values), "missing": int(variable.missing.sum())}
            about = {**counts, "datasets": self.datasets, "model": self._model(variable, observed)}
            for level, values in _side_by_side(variable, observed, total / self.datasets):
                yield "imputation", {"variable": variable.name, "level": level, **about, **values}

    def _model(self, variable: Covariate, observed: Floats) -> str:
        if self.is_supplied:
            return "supplied"
        if variable.levels is None:
            return "matching"
        return "logistic" if len(observed) <= 2 else "multinomial"


def _summary(variable: Covariate, values: np.ndarray) -> Floats:
    """The mean and the quartiles of a number, or the share of each level."""
    if variable.levels is None:
        return np.array([values.mean(), *np.quantile(values, [0.25, 0.5, 0.75])])
    return np.bincount(values, minlength=len(variable.levels)) / len(values)


def _side_by_side(variable: Covariate, observed: Floats, imputed: Floats) -> list[tuple[object, Row]]:
    if variable.levels is None:
        sides = {"observed": observed, "imputed": imputed}
        return [(None, {f"{of}_{name}": sides[of][place] for of in sides for place, name in enumerate(_SUMMARIES)})]
    return [
        (level, {"observed_share": observed[code], "imputed_share": imputed[code]})
        for code, level in enumerate(variable.levels)
    ]
