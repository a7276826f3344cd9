"""The centre score tests of an analysis, on the events and on the censoring of each of its endpoints."""

from qrlife.extract.selection import select
from qrlife.messages import Reason
from qrlife.stats.design import Design, EventByLandmark
from qrlife.stats.hazards.homogeneity import Homogeneity, centre_test
from qrlife.stats.timeline import Timeline
from qrlife.steps.analyse import patients_of, settings_and_cohort
from qrlife.steps.job_files import JobFiles


def dependence(files: JobFiles) -> None:
    settings, cohort = settings_and_cohort(files)
    cohort, rows = select(cohort, settings).cohort, []
    patients = patients_of(cohort, settings)
    # The test runs from time 0, when no variable with `had` is known yet.
    terms = {each.name: each for each in (patients.group, *patients.covariates, *patients.standardised)}
    design = Design.of([each for each in terms.values() if not isinstance(each, EventByLandmark)], cohort.size)
    for endpoint in settings.endpoint_names if patients.cluster is not None else ():
        timeline = Timeline.of(cohort.endpoints[endpoint].time, cohort.endpoints[endpoint].status, patients.entry)
        for of, status, nobody in (("events", 1, "no-events"), ("censoring", 0, "nobody-censored")):
            test = Homogeneity(status=Reason(nobody))
            if patients.cluster is not None and (timeline.status == status).any():
                test = centre_test(timeline.with_events(timeline.status == status), design, patients.cluster)
            rows.append({"analysis": files.job.analysis, "endpoint": endpoint, "of": of} | vars(test))
    files.write_tables({"homogeneity": rows})
