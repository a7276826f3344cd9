"""The imputed values of one analysis in the work folder, with a file for each data set."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from qrlife.stats.imputation.imputed_patients import Draw


@dataclass(frozen=True)
class StoredDraws(Sequence[Draw]):
    """A data set is read only when it is asked for."""

    folder: Path

    def __len__(self) -> int:
        return len(list(self.folder.glob("dataset-*.npz")))

    def __getitem__(self, index: Any) -> Any:
        with np.load(self._path(range(len(self))[index])) as arrays:
            return tuple(arrays[f"arr_{place}"] for place in range(len(arrays.files)))

    def append(self, draw: Draw) -> None:
        np.savez(self._path(len(self)), *draw)

    def _path(self, index: int) -> Path:
        return self.folder / f"dataset-{index + 1}.npz"
