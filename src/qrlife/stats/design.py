"""Covariates as a model matrix whose columns remember the variable and level they stand for."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from qrlife.errors import InputError, NotEstimable
from qrlife.stats.arrays import Bools, Floats, Ints
from qrlife.stats.inputs import as_levels, as_numbers


@dataclass(frozen=True)
class Covariate:
    """Numbers, or the numbers of `levels`. The first level that is present is the reference."""

    name: str
    values: Floats | Ints
    levels: tuple[Hashable, ...] | None = None

    def subset(self, rows: Bools | Ints) -> "Covariate":
        return replace(self, values=self.values[rows])

    def present(self) -> list[int]:
        return [int(code) for code in np.flatnonzero(np.bincount(self.values.astype(np.int64, copy=False)))]


@dataclass(frozen=True)
class Term:
    variable: str
    level: Hashable | None = None
    reference: Hashable | None = None

    def __str__(self) -> str:
        return self.variable if self.level is None else f"{self.variable}: {self.level}"


@dataclass(frozen=True)
class Design:
    """A matrix with one column a term, and no intercept."""

    matrix: Floats
    terms: tuple[Term, ...]

    @classmethod
    def of(cls, covariates: Sequence[Covariate], size: int, profile: Mapping[str, Any] | None = None) -> "Design":
        """Dummy-code the covariates. With a profile, columns are shifted so that the profile is the row of zeros."""
        columns: list[Floats] = []
        terms = []
        for covariate in covariates:
            wanted = None if profile is None else profile[covariate.name]
            if covariate.levels is None:
                columns.append(np.asarray(covariate.values, dtype=np.float64) - (wanted or 0.0))
                terms.append(Term(covariate.name))
                continue
            levels, present = covariate.levels, covariate.present()
            if profile is not None and wanted not in [levels[code] for code in present]:
                raise NotEstimable("level-absent", level=wanted, term=Term(covariate.name))
            for code in present[1:]:
                columns.append((covariate.values == code) - float(levels[code] == wanted))
                terms.append(Term(covariate.name, levels[code], levels[present[0]]))
        return cls(np.array(columns).T if columns else np.empty((size, 0)), tuple(terms))

    def columns_of(self, variable: str) -> list[int]:
        return [column for column, term in enumerate(self.terms) if term.variable == variable]


def require_full_rank(gram: Floats, names: Sequence[object], scale: Floats | None = None) -> None:
    """Name the first column of a cross-product matrix that is constant, or that those before it determine.

    `scale` is the size against which a diagonal entry counts as zero; without it only an exact zero does.
    """
    spread = np.diag(gram)
    constant = spread <= (0.0 if scale is None else 1e-12 * scale)
    if constant.any():
        raise NotEstimable("constant", term=names[int(np.argmax(constant))])
    left = gram / np.sqrt(np.outer(spread, spread))
    for column in range(len(left)):
        if left[column, column] < 1e-10:
            weights = np.linalg.solve(gram[:column, :column], gram[:column, column]) * np.sqrt(spread[:column])
            others = [names[int(other)] for other in np.flatnonzero(np.abs(weights) > 1e-5 * np.abs(weights).max())]
            raise NotEstimable("collinear", term=names[column], others=others)
        left = left - np.outer(left[:, column], left[column]) / left[column, column]


def as_covariates(covariates: Any, size: int) -> tuple[Covariate, ...]:
    """From a data frame, a mapping of names to columns, one column, or a matrix (whose columns are x1, x2, ...).

    Text, booleans and pandas categoricals are levels; everything else is a number.
    """
    if covariates is None:
        return ()
    if isinstance(covariates, Mapping) or hasattr(covariates, "columns"):
        columns = [(str(name), column) for name, column in covariates.items()]
    elif hasattr(covariates, "name") and hasattr(covariates, "dtype"):
        columns = [("x1" if covariates.name is None else str(covariates.name), covariates)]
    else:
        matrix = covariates if isinstance(covariates, np.ndarray) else np.asarray(covariates, dtype=object)
        if matrix.ndim not in (1, 2) or len(matrix) != size:
            raise InputError(f"covariates has shape {matrix.shape}, but needs one row for each of {size} patients.")
        columns = [(f"x{number + 1}", column) for number, column in enumerate(matrix.reshape(size, -1).T)]
    if len({name for name, _ in columns}) < len(columns):
        raise InputError("covariates has two columns of one name. Rename one.")
    return tuple(_as_covariate(name, column, size) for name, column in columns)


def as_profile(profile: Any, covariates: Sequence[Covariate]) -> dict[str, Any]:
    """A value for each covariate, from a mapping by name or a list in the covariates' order."""
    names = [covariate.name for covariate in covariates]
    if profile is None and not names:
        return {}
    if profile is None or not names:
        raise InputError("covariates and profile go together: give the covariates, and the values to compare at.")
    if hasattr(profile, "items"):
        values = {str(name): value for name, value in profile.items()}
    else:
        listed = np.atleast_1d(np.asarray(profile, dtype=object)).tolist()
        values = dict(zip(names, listed, strict=True)) if len(listed) == len(names) else {}
    if set(values) != set(names):
        raise InputError(f"profile is {profile!r}, but must give one value for each of: {', '.join(names)}.")
    for covariate in covariates:
        value = values[covariate.name]
        if covariate.levels is None and not (isinstance(value, Real) and np.isfinite(float(value))):
            raise InputError(f"profile gives {value!r} for {covariate.name}, which needs a number.")
        if covariate.levels is not None and value not in covariate.levels:
            known = ", ".join(map(repr, covariate.levels))
            raise InputError(f"profile gives {value!r} for {covariate.name}, whose levels are {known}.")
    return values


def _as_covariate(name: str, column: Any, size: int) -> Covariate:
    array = np.asarray(column)
    first = array.flat[0] if array.size else None
    if hasattr(getattr(column, "dtype", None), "categories") or isinstance(first, str | bool | np.bool_):
        return Covariate(name, *as_levels(column, name, size))
    return Covariate(name, as_numbers(column, name, size))
