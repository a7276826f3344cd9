"""From patients to each group's association, both estimates and the test of the copula; and to the regression."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import product

from qrlife.errors import NotEstimable
from qrlife.messages import Caution, caution
from qrlife.methods.common.data_cautions import few_at_risk, few_centres
from qrlife.methods.common.figure_data import FigureData, curve_rows, landmark_grid, point
from qrlife.methods.common.model_checks import fails
from qrlife.methods.common.quantile_regressions import Regressions, fit_regressions
from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.semicompeting.clayton_fit import CLAYTON, ESTIMATORS, LANDMARK, Condition, SemicompetingFit
from qrlife.methods.semicompeting.concordance import MERGED_EVENT_TIMES
from qrlife.methods.semicompeting.copula_check import copula_test
from qrlife.methods.semicompeting.estimates import Association, ConditionalEstimate, CopulaTest
from qrlife.methods.semicompeting.nonterminal import nonterminal_curve
from qrlife.methods.semicompeting.settings import Semicompeting
from qrlife.results.rows import Row
from qrlife.results.tabulation import PlacedCaution, Rows, placed, placed_or_shared, rows_of
from qrlife.stats.inference.centres import effective_centres
from qrlife.stats.inference.fit import holm
from qrlife.stats.joint_times import JointTimes
from qrlife.stats.patients import Patients


@dataclass(frozen=True)
class ConditionalQuantile:
    """One group's quantile by both estimators. `keys` name the group, the two times and the quantile."""

    keys: Row
    by_estimator: dict[str, ConditionalEstimate]
    copula_test: CopulaTest
    events: int


@dataclass(frozen=True)
class ConditionalResults:
    """`p_holm` adjusts the tests of the copula over all the cells."""

    cells: list[ConditionalQuantile]
    p_holm: list[float | None]
    associations: dict[Hashable, Association]
    warnings: list[PlacedCaution]

    @property
    def copula_fits(self) -> bool:
        """One estimator leads in the whole analysis, so that its groups and landmarks can be compared."""
        return not any(map(fails, self.p_holm))

    def rows(self) -> Rows:
        for cell, p_holm in zip(self.cells, self.p_holm, strict=True):
            clayton, landmark = cell.by_estimator[CLAYTON], cell.by_estimator[LANDMARK]
            copula_leads = self.copula_fits and (clayton.estimate is not None or landmark.estimate is None)
            yield "estimates", cell.keys | vars(clayton) | {"primary": copula_leads, "events": cell.events}
            yield "estimates", cell.keys | vars(landmark) | {"primary": not copula_leads, "events": cell.events}
            yield "copula_tests", cell.keys | vars(cell.copula_test) | {"p_holm": p_holm}
        for group, association in self.associations.items():
            yield "associations", {"group": group} | vars(association)


@dataclass(frozen=True)
class SemicompetingResults:
    estimates: ConditionalResults
    regressions: Regressions | None
    figure: FigureData
    warnings: list[PlacedCaution]

    def rows(self) -> Rows:
        yield from rows_of(self.estimates, self.regressions, self.figure)


def analyse(patients: Patients, settings: Semicompeting, options: StudyOptions) -> SemicompetingResults:
    times = JointTimes.of(*patients.times, patients.cluster)
    members = zip(patients.levels, patients.members, strict=True)
    fits = {group: SemicompetingFit(times.subset(rows)) for group, rows in members}
    estimates = estimate_quantiles(fits, settings, options.confidence)
    leading, figure = CLAYTON if estimates.copula_fits else LANDMARK, FigureData()
    for group, fit in fits.items():
        if len(fit.sample):
            figure.curves.extend(_curves(fit, group, leading, settings, options.confidence))
    regressions = fit_regressions(patients, settings, options.confidence, times) if settings.covariates else None
    warnings = placed(timing_cautions(times)) + estimates.warnings + (regressions.warnings if regressions else [])
    return SemicompetingResults(estimates, regressions, figure, warnings)


def timing_cautions(times: JointTimes) -> list[Caution]:
    both_happened = (times.nonterminal.status == 1) & (times.terminal.status == 1)
    same_day = both_happened & (times.nonterminal.index == times.terminal.index)
    odd = {"nonterminal-follow-up-ends-early": times.lost_early, "events-on-same-day": same_day}
    return [caution(code, count=int(rows.sum()), patients=len(rows)) for code, rows in odd.items() if rows.any()]


def estimate_quantiles(
    fits: dict[Hashable, SemicompetingFit], settings: Semicompeting, confidence: float
) -> ConditionalResults:
    cells = []
    cautions: dict[Hashable, list[tuple[Row, list[Caution]]]] = {group: [] for group in fits}
    for place, (group, fit) in product(settings.conditions(), fits.items()):
        condition = fit.at(**place)
        cautions[group].append((place, _size_cautions(fit, condition, group)))
        events = int((fit.sample.terminal.status[condition.rows] == 1).sum())
        for quantile in settings.quantiles:
            estimates = {estimator: condition.estimate(estimator, quantile, confidence) for estimator in ESTIMATORS}
            keys = {"group": group, **place, "quantile": quantile}
            cells.append(ConditionalQuantile(keys, estimates, copula_test(condition, quantile), events))
    associations, warnings = {group: fit.association(confidence) for group, fit in fits.items()}, []
    for group, fit in fits.items():
        if fit.pairs.merged:
            warnings += placed([caution("event-times-merged", ties=MERGED_EVENT_TIMES)], group=group)
        warnings += placed_or_shared(cautions[group], group=group)
    results = ConditionalResults(cells, holm([cell.copula_test.p_value for cell in cells]), associations, warnings)
    if not results.copula_fits:
        warnings += placed([caution("copula-misfit")])
    return results


def _size_cautions(fit: SemicompetingFit, condition: Condition, group: Hashable) -> list[Caution]:
    cautions = []
    if fit.sample.cluster is not None and condition.at_risk:
        cautions = few_centres(effective_centres(fit.sample.cluster, condition.rows))
    return cautions + few_at_risk({group: condition.at_risk})


def _curves(
    fit: SemicompetingFit, group: Hashable, estimator: str, settings: Semicompeting, confidence: float
) -> Iterator[Row]:
    try:
        curve = nonterminal_curve(fit, confidence)
        yield from curve_rows({"curve": "nonterminal", "group": group}, curve.times, curve.values, curve.band)
    except NotEstimable:
        estimator = LANDMARK
    for event_free_to in settings.event_free_to:
        for landmark in landmark_grid(event_free_to, settings.landmarks):
            condition = fit.at(event_free_to, landmark)
            for quantile in settings.quantiles:
                drawn = point(condition.estimate(estimator, quantile, confidence), landmark, quantile)
                yield {"group": group, "event_free_to": event_free_to, **drawn}
