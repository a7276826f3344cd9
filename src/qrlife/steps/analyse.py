"""The steps of every method: select the patients, call the method, and write its results."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from qrlife.extract.at_risk import free_until
from qrlife.extract.cohort import Cohort
from qrlife.extract.selection import eligible_centres, imputed_names, select
from qrlife.methods.common.pooling.analyse_imputed import analyse_imputed
from qrlife.methods.common.study_options import StudyOptions
from qrlife.results.rows import Tables
from qrlife.results.tabulation import tabulate
from qrlife.stats.arrays import renumber
from qrlife.stats.design import Covariate
from qrlife.stats.imputation.imputed_patients import Draw, ImputedPatients
from qrlife.stats.patients import Patients, everyone
from qrlife.steps.complete_cases import complete_case_rows
from qrlife.steps.job_files import COHORT, JobFiles
from qrlife.steps.stored_draws import StoredDraws
from qrlife.study.analysis import Analysis
from qrlife.study.model import Study


def analyse(files: JobFiles) -> None:
    study, name = files.plan.study(), str(files.job.analysis)
    settings = settings_of(study, name)
    if files.job.step == settings.steps[-1]:
        prepared = next(iter(files.made_by(*settings.steps)), None)
        draws = next(map(StoredDraws, files.made_by("impute")), ())
        files.write_tables(method_tables(study, name, load_cohort(files), files.plan.seeds[name], prepared, draws))
    else:
        patients = patients_of(select(load_cohort(files).without_imputation(), settings).cohort, settings)
        getattr(settings.part("analyse"), files.job.step)(patients, settings, files.out)


def method_tables(
    study: Study, name: str, cohort: Cohort, seed: int, prepared: Path | None = None, draws: Sequence[Draw] = ()
) -> Tables:
    """The results of one analysis. Without the folder that an earlier step `prepared`, the method does that work.

    If a covariate is incomplete, the results are pooled over the `draws`. What was `prepared` is of complete cases.
    """
    settings = settings_of(study, name)
    selected = select(cohort, settings).cohort
    patients, incomplete = patients_of(selected, settings), imputed_names(selected, settings)
    options = StudyOptions(
        confidence=study.confidence,
        seed=seed,
        time_unit=study.time_unit,
        cox_ties=study.cox_ties,
        causes=study.competing(settings.endpoint_names[-1]),
        life_table=cohort.life_table,
        period_analysis=study.cohort.window is not None,
        centre_ids=cohort.centre_ids,
        eligible_centres=eligible_centres(cohort, settings) if settings.lists_centres else 0,
        prepared=prepared,
    )
    if incomplete and settings.lists_centres:
        # A centre's test needs its pooled expected count, so this method pools before it makes its rows.
        options = replace(options, imputed=ImputedPatients(patients, draws))
        return tabulate(name, settings.part("analyse").analyse(patients, settings, options), study.label)
    complete: Tables = {}
    if incomplete and not any(note.code == "no-original-rows" for note in cohort.notes):
        cases = patients_of(select(cohort.without_imputation(), settings).cohort, settings)
        tables = tabulate(name, settings.part("analyse").analyse(cases, settings, options))
        complete = {"complete_cases": list(complete_case_rows(tables, len(cases)))}
    del cohort, selected  # A job holds no other reference, so the unused columns are freed before the fits.
    if incomplete:
        pooled = analyse_imputed(ImputedPatients(patients, draws), settings, options)
        return tabulate(name, pooled, study.label) | complete
    return tabulate(name, settings.part("analyse").analyse(patients, settings, options), study.label)


def settings_of(study: Study, name: str) -> Analysis:
    # The job's key leaves the headings out, so the step must not see them.
    return study.analyses[name].model_copy(update={"title": None, "description": None})


def load_cohort(files: JobFiles) -> Cohort:
    return Cohort.load(files.made_by("ingest")[0] / COHORT)


def patients_of(cohort: Cohort, settings: Analysis) -> Patients:
    """From the rows that are selected for the analysis. Only a covariate that is to be imputed has missing values."""

    def variables(names: Iterable[str]) -> tuple[Covariate, ...]:
        return tuple(map(cohort.covariate, names))

    *first, last = (cohort.endpoints[name] for name in settings.endpoint_names)
    return Patients(
        last.time,
        last.status_by_cause,
        group=variables([settings.group])[0] if settings.group else everyone(cohort.size),
        cluster=cohort.cluster,
        centre_number=cohort.centre_number if settings.lists_centres else None,
        covariates=variables(settings.adjust or settings.covariates),
        profile=settings.adjust,
        strata=variables(settings.censoring_strata),
        standardised=variables(settings.standardise),
        model_strata=variables(settings.strata),
        subgroups=variables(settings.subgroups),
        position=renumber(cohort.positions[settings.position]) if settings.position else None,
        entry=last.entry,
        demography=cohort.demography if settings.needs_life_table else None,
        free_until=free_until(cohort, settings),
        cause=cohort.causes(settings.causes) if settings.causes else None,
        own_weight=cohort.weights[settings.weight_column] if settings.weight_column else None,
        first_time=first[0].time if first else None,
        first_status=first[0].status if first else None,
    )
