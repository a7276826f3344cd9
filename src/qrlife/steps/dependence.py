"""The centre score tests of an analysis, on the events and on the censoring of each of its endpoints."""

from qrlife.extract.cohort import Cohort
from qrlife.extract.selection import select
from qrlife.messages import Reason
from qrlife.results.rows import Tables
from qrlife.stats.design import Design, EventByLandmark
from qrlife.stats.hazards.homogeneity import Homogeneity, centre_test
from qrlife.stats.timeline import Timeline
from qrlife.steps.analyse import load_cohort, patients_of, settings_of
from qrlife.steps.job_files import JobFiles
from qrlife.study.model import Study


def dependence(files: JobFiles) -> None:
    files.write_tables(centre_test_tables(files.plan.study(), str(files.job.analysis), load_cohort(files)))


def centre_test_tables(study: Study, name: str, cohort: Cohort) -> Tables:
    settings = settings_of(study, name)
    cohort, rows = select(cohort.without_imputation(), settings).cohort, []
    patients = patients_of(cohort, settings)
    # The test runs from time 0, when no variable with `had` is known yet.
    terms = {term.name: term for term in (patients.group, *patients.covariates, *patients.standardised)}
    design = Design.of([term for term in terms.values() if not isinstance(term, EventByLandmark)], cohort.size)
    for endpoint in settings.endpoint_names if patients.cluster is not None else ():
        timeline = Timeline.of(cohort.endpoints[endpoint].time, cohort.endpoints[endpoint].status, patients.entry)
        for of, status, nobody in (("events", 1, "no-events"), ("censoring", 0, "nobody-censored")):
            test = Homogeneity(status=Reason(nobody))
            if patients.cluster is not None and (timeline.status == status).any():
                test = centre_test(timeline.with_events(timeline.status == status), design, patients.cluster)
            rows.append({"analysis": name, "endpoint": endpoint, "of": of} | vars(test))
    return {"homogeneity": rows}
