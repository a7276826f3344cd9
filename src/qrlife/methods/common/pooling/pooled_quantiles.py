"""The groups' curves pooled over imputed data sets, and the quantiles and figures that are read from them."""

from collections.abc import Hashable, Iterable, Sequence

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.methods.common.group_figures import residual_figure
from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.methods.common.landmark_curves import CohortCurves, LandmarkCurves
from qrlife.methods.common.pooling.pooled_results import PooledResults
from qrlife.methods.common.study_options import StudyOptions
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.curves.group_curves import GroupCurves
from qrlife.stats.curves.pooled_curve import CurveSums, PooledCurve
from qrlife.stats.curves.residual_curve import ResidualCurve
from qrlife.stats.patients import Patients


class PooledGroupCurves:
    """The leading curves at one landmark. `patients` are those of the data set whose weights keep the most."""

    def __init__(self, first: LandmarkCurves) -> None:
        leading = first.for_quantiles[-1]
        self.landmark, self.estimator, self.patients = first.time, leading.estimator, leading.patients
        self.sums = [CurveSums(first.settings.quantiles) for _ in self.patients.levels]

    def add(self, curves: LandmarkCurves) -> None:
        leading = curves.for_quantiles[-1]
        self.patients = max(self.patients, leading.patients, key=len)
        for code, sums in enumerate(self.sums):
            sums.add(curve_or_reason(leading, code, self.landmark))

    def curve(self, code: int, landmark: float) -> PooledCurve:
        if isinstance(curve := self.sums[code].pooled(), Reason):
            raise NotEstimable(curve)
        return curve


def curve_or_reason(curves: GroupCurves, code: int, landmark: float) -> ResidualCurve | Reason:
    try:
        return curves.curve(code, landmark)
    except NotEstimable as error:
        return error.reason


def pool_landmarks(datasets: Iterable[Iterable[LandmarkCurves]], results: PooledResults) -> list[PooledGroupCurves]:
    """Pool the curves that stand at the same position in each data set's list."""
    pooled: list[PooledGroupCurves] = []
    for landmarks in datasets:
        for position, curves in enumerate(landmarks):
            if position == len(pooled):
                pooled.append(PooledGroupCurves(curves))
            pooled[position].add(curves)
    for groups in pooled:
        for sums in groups.sums:
            results.note_worked(groups.landmark, sums.worked)
    return pooled


def at_landmarks(patients: Patients, settings: GroupAnalysis, options: StudyOptions) -> Iterable[LandmarkCurves]:
    return map(CohortCurves(patients, settings, competing=bool(options.causes)).at, settings.landmarks)


def pool_group_quantiles(
    results: PooledResults, imputed: Sequence[Patients], settings: GroupAnalysis, options: StudyOptions
) -> list[PooledGroupCurves]:
    """Set each group's quantiles, and the figure from each landmark. Return the pooled curves, by landmark."""
    pooled = pool_landmarks((at_landmarks(patients, settings, options) for patients in imputed), results)
    figures, confidence = [], options.confidence
    # The unadjusted curves use no covariate, so they are the same in every data set.
    for curves, leading in zip(at_landmarks(next(iter(imputed)), settings, options), pooled, strict=True):
        unadjusted, landmark, groups = curves.for_quantiles[0], curves.time, list(enumerate(leading.patients.levels))
        estimates: list[dict[Hashable, Estimate]] = []
        for quantile in settings.quantiles:
            estimates.append(
                {group: unadjusted.quantile(code, landmark, quantile, confidence) for code, group in groups}
            )
            estimates.append(
                {group: _set_quantile(results, leading, code, quantile, confidence) for code, group in groups}
            )
        figures.append(residual_figure([unadjusted, leading], landmark, estimates, settings.horizons, options))
    results.set_residual_figures(figures)
    return pooled


def _set_quantile(
    results: PooledResults, curves: PooledGroupCurves, code: int, quantile: float, confidence: float
) -> Estimate:
    keys = {"landmark": curves.landmark, "quantile": quantile, "group": curves.patients.levels[code]}
    missing_information = None
    try:
        curve = curves.curve(code, curves.landmark)
        estimate = curve.quantile(quantile, confidence)
        if (step := curve.step(quantile)) is not None and not curve.no_limits:
            missing_information = float(curve.missing_information(quantile)[step])
    except NotEstimable as error:
        estimate = Estimate(estimator=curves.estimator, status=error.reason, limits=error.reason)
    fields = {name: value for name, value in vars(estimate).items() if name != "at_risk"}
    results.set_quantile("estimates", keys | {"estimator": curves.estimator}, fields, missing_information)
    return estimate
