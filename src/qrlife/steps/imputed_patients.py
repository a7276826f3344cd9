"""The imputed data sets of one analysis, each made into `Patients` only when it is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qrlife.stats.design import Covariate
from qrlife.stats.patients import Patients

# One data set: for each incomplete variable, the values of the patients who lack it, in the order of the patients.
Draw = tuple[NDArray[Any], ...]


@dataclass(frozen=True)
class StoredDraws(Sequence[Draw]):
    """The data sets in a folder of the work directory, one to a file."""

    folder: Path

    def __len__(self) -> int:
        return len(list(self.folder.glob("dataset-*.npz")))

    def __getitem__(self, index: Any) -> Any:
        with np.load(self._path(range(len(self))[index])) as arrays:
            return tuple(arrays[f"arr_{place}"] for place in range(len(arrays.files)))

    def write(self, index: int, draw: Draw) -> None:
        np.savez(self._path(index), *draw)

    def _path(self, index: int) -> Path:
        return self.folder / f"dataset-{index + 1}.npz"


@dataclass(frozen=True)
class ImputedPatients(Sequence[Patients]):
    """`incomplete` has the missing values of the variables `names`, which each of the `draws` fills in."""

    incomplete: Patients
    names: tuple[str, ...]
    draws: Sequence[Draw]

    def __len__(self) -> int:
        return len(self.draws)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            raise TypeError("Imputed data sets are taken one at a time. Use itertools.islice.")
        drawn = dict(zip(self.names, self.draws[index], strict=True))

        def completed(variable: Covariate) -> Covariate:
            if variable.name not in drawn:
                return variable
            values = variable.values.copy()
            values[variable.missing] = drawn[variable.name]
            return replace(variable, values=values)

        _ = self.incomplete.timeline  # The times are sorted once, for all the data sets.
        return self.incomplete.with_columns(
            covariates=tuple(map(completed, self.incomplete.covariates)),
            standardised=tuple(map(completed, self.incomplete.standardised)),
        )
