"""The centre score tests of an analysis, on the events and on the censoring of each of its endpoints."""

from dataclasses import asdict

import numpy as np

from qrlife.extract.cohort import Cohort
from qrlife.extract.selection import select
from qrlife.messages import Reason
from qrlife.stats.design import Design
from qrlife.stats.hazards.homogeneity import Homogeneity, centre_test
from qrlife.stats.timeline import Timeline
from qrlife.steps.task import Task, covariates_of
from qrlife.tables import Tables


def run(cohort: Cohort, task: Task) -> Tables:
    analysis = task.analysis
    cohort = select(cohort, analysis).cohort
    if cohort.cluster is None:
        return {}
    names = [analysis.group] if analysis.group else []
    names += getattr(analysis, "adjust", None) or getattr(analysis, "covariates", None) or ()
    design = Design.of(covariates_of(cohort, names), cohort.size)
    rows = []
    for endpoint in analysis.endpoint_names:
        outcome = cohort.endpoints[endpoint]
        timeline = Timeline.of(outcome.time, outcome.status.astype(np.int64))
        for of, is_event, nobody in (
            ("events", timeline.status == 1, Reason("no-events")),
            ("censoring", timeline.status == 0, Reason("nobody-censored")),
        ):
            test = Homogeneity(status=nobody)
            if is_event.any():
                test = centre_test(timeline.with_events(is_event), design, cohort.cluster.astype(np.int64))
            rows.append({"analysis": task.name, "endpoint": endpoint, "of": of, **asdict(test)})
    return {"homogeneity": rows}
