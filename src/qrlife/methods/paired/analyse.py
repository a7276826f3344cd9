"""From patients to the second time's residual quantiles and curves, by group and time of the first failure."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product

from qrlife.errors import NotEstimable
from qrlife.messages import Caution, caution
from qrlife.methods.common.data_cautions import few_centres
from qrlife.methods.common.figure_data import FigureData, curve_rows, landmark_grid, point
from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.paired.paired_fit import PairedEstimate, PairedFit, PairedMethod
from qrlife.methods.paired.settings import Paired
from qrlife.results.rows import Row
from qrlife.results.tabulation import PlacedCaution, Rows, placed, placed_or_shared
from qrlife.stats.inference.centres import effective_centres
from qrlife.stats.patients import Patients

_FEW_EFFECTIVE = 10


@dataclass(frozen=True)
class PairedResults:
    """Each estimate follows its keys: the group, the time of the first failure, the landmark and the quantile."""

    estimates: list[tuple[Row, PairedEstimate]]
    figure: FigureData
    warnings: list[PlacedCaution]

    def rows(self) -> Rows:
        for keys, estimate in self.estimates:
            yield "estimates", keys | vars(estimate)
        yield from self.figure.rows()


def analyse(patients: Patients, settings: Paired, options: StudyOptions) -> PairedResults:
    chosen = {key: getattr(settings, key) for key in ("estimator", "bandwidth", "interval", "resamples")}
    method = PairedMethod(**chosen, confidence=options.confidence, seed=options.seed)
    estimates, figure, warnings = [], FigureData(), []
    for group, members in zip(patients.levels, patients.members, strict=True):
        group_patients, cautions = patients.subset(members), []
        fit = PairedFit(*group_patients.times, method, group_patients.cluster)
        for failed_at in (time for time in settings.failed_at if time <= settings.landmarks[-1]):
            given = {"group": group, "failed_at": failed_at}
            # The figure needs more landmarks than the plan names, and one bootstrap serves them all.
            grid = list(product(landmark_grid(failed_at, settings.landmarks), settings.quantiles))
            for (landmark, quantile), estimate in zip(grid, fit.estimates(failed_at, grid), strict=True):
                figure.curves.append(given | point(estimate, landmark, quantile))
                if landmark in settings.landmarks:
                    cell = {"failed_at": failed_at, "landmark": landmark, "quantile": quantile}
                    estimates.append((given | cell, estimate))
                    cautions.append((cell, size_cautions(fit, estimate, failed_at, landmark)))
            # Where there is no curve, the estimates already give the reason.
            with suppress(NotEstimable):
                curve = fit.given(failed_at).whole_curve(options.confidence)
                figure.curves.extend(curve_rows({"curve": "conditional", **given}, *curve))
        warnings += placed_or_shared(cautions, group=group)
    if settings.interval != "bootstrap" and settings.resamples != Paired.model_fields["resamples"].default:
        warnings += placed([caution("unused-option", option="resamples", needs="interval: bootstrap")])
    estimates.sort(key=lambda entry: [entry[0][key] for key in ("failed_at", "landmark", "quantile")])
    return PairedResults(estimates, figure, warnings)


def size_cautions(fit: PairedFit, estimate: PairedEstimate, failed_at: float, landmark: float) -> list[Caution]:
    """Whether the kernel leaves too few centres or patients behind an estimate."""
    if estimate.effective_size is None:
        return []
    curve, cautions = fit.given(failed_at), []
    if curve.cluster is not None:
        weights = curve.weights * (curve.timeline.index >= curve.start(landmark))
        cautions = few_centres(effective_centres(curve.cluster, weights))
    if estimate.effective_size < _FEW_EFFECTIVE:
        cautions.append(caution("small-effective-size", size=estimate.effective_size))
    return cautions
