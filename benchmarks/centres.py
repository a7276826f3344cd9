"""`method: centres` on a million patients in 1,000 centres, beside our own Cox model of the same covariates."""

import tracemalloc
from collections.abc import Iterator

from benchmarks.cohort import COVARIATES, generate
from benchmarks.measure import Line, fastest, kind, seconds
from qrlife.methods.centres.analyse import analyse
from qrlife.methods.centres.settings import CentreComparison
from qrlife.methods.common.study_options import StudyOptions
from qrlife.stats.design import Covariate
from qrlife.stats.hazards.hazard_inference import robust_fits
from qrlife.stats.hazards.hazard_model import fit_hazards
from qrlife.stats.patients import Patients, everyone


def which_centres(whole_days: bool) -> Iterator[Line]:
    """Each side starts from unsorted patients. The horizon is late, so that most events count on both sides."""
    cohort = generate(1_000_000, whole_days=whole_days, centres=1000)
    time, died, centre = (cohort[name].to_numpy() for name in ("followed", "died", "centre"))
    covariates = tuple(Covariate(name, cohort[name].to_numpy()) for name in COVARIATES)
    settings = CentreComparison(endpoint="death", covariates=tuple(COVARIATES), landmarks=(0.0,), horizons=(1826.0,))

    def patients() -> Patients:
        return Patients(time, died, everyone(len(time)), centre, covariates, centre_number=centre)

    def cox_fit() -> tuple[float, float]:
        fresh = patients()
        alone, model = fastest(lambda: fit_hazards(fresh.timeline, fresh.design), 1)
        return alone, alone + fastest(lambda: robust_fits(model, centre, "small-sample"), 1)[0]

    ours, _ = fastest(lambda: analyse(patients(), settings, StudyOptions()), 2)
    alone, with_variance = min(cox_fit(), cox_fit())
    work = "Which centres differ, 1,000,000 in 1,000 centres"
    for yardstick, taken in (("Cox fit with its variance over centres", with_variance), ("bare Cox fit", alone)):
        yield Line(work, kind(whole_days), f"{seconds(ours)}; {yardstick} {seconds(taken)}", ours / taken, 2)
    tracemalloc.start()
    analyse(patients(), settings, StudyOptions())
    peak = tracemalloc.get_traced_memory()[1] + cohort.memory_usage().sum()
    tracemalloc.stop()
    yield Line(f"{work}: peak GB of arrays", kind(whole_days), "", peak / 2**30, 2)
