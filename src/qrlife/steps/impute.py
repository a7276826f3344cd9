"""The imputed data sets of one analysis, and a summary of them. Only the summary leaves the work folder."""

from collections.abc import Callable, Iterator

from qrlife.extract.cohort import Cohort
from qrlife.extract.selection import imputed_names, select
from qrlife.results.rows import Tables
from qrlife.results.tabulation import tabulate
from qrlife.stats.imputation.imputed_patients import Draw
from qrlife.steps.analyse import patients_of, settings_of
from qrlife.steps.imputation_summary import ImputationSummary
from qrlife.steps.job_files import COHORT, JobFiles
from qrlife.steps.stored_draws import StoredDraws
from qrlife.study.analysis import Analysis
from qrlife.study.model import Study


def impute(files: JobFiles) -> None:
    name, cohort = str(files.job.analysis), Cohort.load(files.made_by("ingest")[0] / COHORT, with_imputed=True)
    keep = StoredDraws(files.out).append
    files.write_tables(imputation_tables(files.plan.study(), name, cohort, files.plan.seeds[name], keep))


def imputation_tables(study: Study, name: str, cohort: Cohort, seed: int, keep: Callable[[Draw], None]) -> Tables:
    """Hand each data set to `keep`, and return the list `imputation`. There is none if no covariate is incomplete."""
    settings = settings_of(study, name)
    if not study.imputes or not settings.imputable:
        return {}
    selected = select(cohort, settings).cohort
    if not (names := imputed_names(selected, settings)):
        return {}
    summary = ImputationSummary([selected.covariate(name) for name in names], is_supplied=study.imputation is None)
    for draw in _draws(study, settings, selected, seed):
        keep(draw)
        summary.add(draw)
    return tabulate(name, summary, study.label)


def _draws(study: Study, settings: Analysis, selected: Cohort, seed: int) -> Iterator[Draw]:
    if study.imputation is None:
        columns = [selected.variables[name] for name in imputed_names(selected, settings)]
        return zip(*(column.arrays["imputed"][column.missing].T for column in columns), strict=True)
    # This imports statsmodels, which takes longer than most jobs do, so nothing else may pay for it.
    from qrlife.stats.imputation.chained_equations import chained_draws

    auxiliary = [selected.covariate(name) for name in study.imputation.auxiliary]
    patients = patients_of(selected, settings)
    return chained_draws(
        patients, settings.landmarks, study.imputation.datasets, seed, auxiliary, getattr(settings, "interactions", ())
    )
