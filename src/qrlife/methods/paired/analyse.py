"""From patients to the second time's residual quantiles and curves, by group and time of the first failure."""

from contextlib import suppress
from itertools import product

from qrlife.errors import NotEstimable
from qrlife.messages import Caution, caution
from qrlife.methods.common.data_cautions import few_centres
from qrlife.methods.common.figure_data import curve_rows, landmark_grid, point
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.methods.paired.fit import PairedEstimate, PairedFit, PairedMethod
from qrlife.methods.paired.settings import Paired
from qrlife.stats.inference.centres import effective_centres
from qrlife.stats.patients import Patients

_FEW_EFFECTIVE = 10


def analyse(patients: Patients, settings: Paired, options: StudyOptions) -> Tabulation:
    found, cells = Tabulation(), []
    chosen = {key: getattr(settings, key) for key in ("estimator", "bandwidth", "interval", "resamples")}
    method = PairedMethod(**chosen, confidence=options.confidence, seed=options.seed)
    for level, rows in zip(patients.levels, patients.members, strict=True):
        own, placed = patients.subset(rows), []
        fit = PairedFit(*own.times, method, own.cluster)
        for failed_at in (time for time in settings.failed_at if time <= settings.landmarks[-1]):
            where = {"group": level, "failed_at": failed_at}
            landmarks = settings.landmarks if options.brief else landmark_grid(failed_at, settings.landmarks)
            grid = list(product(landmarks, settings.quantiles))
            for (landmark, quantile), result in zip(grid, fit.estimates(failed_at, grid), strict=True):
                found.extend("curves", [where | point(result, landmark, quantile)])
                if landmark in settings.landmarks:
                    cell = {"failed_at": failed_at, "landmark": landmark, "quantile": quantile}
                    cells.append((where | cell, result))
                    placed.append((cell, _cautions(fit, result, failed_at, landmark)))
            # Where there is no curve, the estimates already give the reason.
            with suppress(NotEstimable):
                if not options.brief:
                    curve = fit.given(failed_at).whole_curve(options.confidence)
                    found.extend("curves", curve_rows({"curve": "conditional", **where}, *curve))
        found.warn_by_place(placed, group=level)
    for keys, result in sorted(cells, key=lambda cell: list(cell[0].values())[1:]):
        found.add("estimates", keys, result)
    unused = settings.interval != "bootstrap" and settings.resamples != Paired.model_fields["resamples"].default
    if unused and not options.brief:
        found.warn([caution("unused-option", option="resamples", needs="interval: bootstrap")])
    return found


def _cautions(fit: PairedFit, result: PairedEstimate, failed_at: float, landmark: float) -> list[Caution]:
    if result.effective_size is None:
        return []
    curve = fit.given(failed_at)
    weights = curve.weights * (curve.timeline.index >= curve.start(landmark))
    few = [] if curve.cluster is None else few_centres(effective_centres(curve.cluster, weights))
    return few + [caution("small-effective-size", size=result.effective_size)] * (
        result.effective_size < _FEW_EFFECTIVE
    )
