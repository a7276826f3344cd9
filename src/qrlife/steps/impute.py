"""The imputed data sets of one analysis. They are patient-level data, and stay in the work folder."""

from collections.abc import Iterator

from qrlife.extract.cohort import Cohort
from qrlife.extract.selection import imputed_names, select
from qrlife.steps.analyse import settings_of
from qrlife.steps.imputed_patients import Draw
from qrlife.study.model import Study


def draw_datasets(study: Study, name: str, cohort: Cohort, seed: int) -> Iterator[Draw]:
    settings = settings_of(study, name)
    selected = select(cohort, settings).cohort
    columns = [selected.variables[variable] for variable in imputed_names(selected, settings)]
    yield from zip(*(column.imputed[column.missing].T for column in columns), strict=True)
