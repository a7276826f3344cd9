"""The steps of every method: select the patients, call the method, and write what it finds."""

from collections.abc import Iterable

from qrlife.extract.cohort import Cohort
from qrlife.extract.selection import select
from qrlife.methods.common.study_options import StudyOptions
from qrlife.results.tabulation import tabulate
from qrlife.stats.arrays import renumber
from qrlife.stats.design import Covariate
from qrlife.stats.patients import Patients, everyone
from qrlife.steps.job_files import COHORT, JobFiles
from qrlife.study.analysis import Analysis


def analyse(files: JobFiles) -> None:
    study, name = files.plan.study(), str(files.job.analysis)
    settings, cohort = settings_and_cohort(files)
    patients, method = patients_of(select(cohort, settings).cohort, settings), settings.part("analyse")
    life_table = cohort.life_table
    del cohort
    if files.job.step != settings.steps[-1]:
        getattr(method, files.job.step)(patients, settings, files.out)
        return
    options = StudyOptions(
        confidence=study.confidence,
        seed=files.plan.seeds[name],
        time_unit=study.time_unit,
        cox_ties=study.cox_ties,
        causes=study.competing(settings.endpoint_names[-1]),
        life_table=life_table,
        prepared=next(iter(files.made_by(*settings.steps)), None),
    )
    files.write_tables(tabulate(name, method.analyse(patients, settings, options), study.label))


def settings_and_cohort(files: JobFiles) -> tuple[Analysis, Cohort]:
    # The job's key leaves the headings out, so the step must not see them.
    settings = (
        files.plan.study().analyses[str(files.job.analysis)].model_copy(update={"title": None, "description": None})
    )
    return settings, Cohort.load(files.made_by("ingest")[0] / COHORT)


def patients_of(cohort: Cohort, settings: Analysis) -> Patients:
    """From the rows that are complete for the analysis."""

    def variables(names: Iterable[str]) -> tuple[Covariate, ...]:
        return tuple(map(cohort.covariate, names))

    *first, last = (cohort.endpoints[name] for name in settings.endpoint_names)
    return Patients(
        last.time,
        last.status_by_cause,
        group=variables([settings.group])[0] if settings.group else everyone(cohort.size),
        cluster=cohort.cluster,
        covariates=variables(settings.adjust or settings.covariates),
        profile=settings.adjust,
        strata=variables(settings.censoring_strata),
        standardised=variables(settings.standardise),
        subgroups=variables(settings.subgroups),
        position=renumber(cohort.positions[settings.position]) if settings.position else None,
        entry=last.entry,
        demography=cohort.demography if settings.needs_life_table else None,
        first_time=first[0].time if first else None,
        first_status=first[0].status if first else None,
    )
