"""From patients to each group's association, both estimates and the test of the copula; and to the regression."""

from collections.abc import Hashable, Iterator
from itertools import product

from qrlife.errors import NotEstimable
from qrlife.messages import Caution, caution
from qrlife.methods.common import data_cautions as checks
from qrlife.methods.common.figure_data import curve_rows, landmark_grid, point
from qrlife.methods.common.quantile_regressions import add_regressions
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.methods.semicompeting.concordance import MERGED_EVENT_TIMES
from qrlife.methods.semicompeting.copula_check import copula_test
from qrlife.methods.semicompeting.fit import CLAYTON, ESTIMATORS, LANDMARK, SemicompetingFit
from qrlife.methods.semicompeting.joint_times import JointTimes
from qrlife.methods.semicompeting.nonterminal import nonterminal_curve
from qrlife.methods.semicompeting.settings import Semicompeting
from qrlife.results.rows import Row
from qrlife.stats.inference.centres import effective_centres
from qrlife.stats.inference.fit import holm
from qrlife.stats.patients import Patients


def analyse(patients: Patients, settings: Semicompeting, options: StudyOptions) -> Tabulation:
    """A brief analysis gives either the estimates or, if it has `covariates`, the regression."""
    found, times = Tabulation(), JointTimes.of(*patients.times, patients.cluster)
    same_day = (times.nonterminal.index == times.terminal.index) & (times.nonterminal.status + patients.status == 2)
    for code, rows in (("nonterminal-follow-up-ends-early", times.lost_early), ("events-on-same-day", same_day)):
        found.warn([caution(code, count=int(rows.sum()), patients=len(rows))] if rows.any() else [])
    if not (options.brief and settings.covariates):
        members = zip(patients.levels, patients.members, strict=True)
        _estimate(found, {level: SemicompetingFit(times.subset(rows)) for level, rows in members}, settings, options)
    if settings.covariates:
        add_regressions(found, patients, settings, options, times)
    return found


def _estimate(
    found: Tabulation, fits: dict[Hashable, SemicompetingFit], settings: Semicompeting, options: StudyOptions
) -> None:
    cells = []
    placed: dict[Hashable, list[tuple[Row, list[Caution]]]] = {level: [] for level in fits}
    for when, (level, fit) in product(settings.conditions(), fits.items()):
        condition, cluster = fit.at(**when), fit.sample.cluster
        few = (
            checks.few_centres(effective_centres(cluster, condition.rows))
            if cluster is not None and condition.at_risk
            else []
        )
        placed[level].append((when, few + checks.few_at_risk({level: condition.at_risk})))
        for quantile in settings.quantiles:
            estimates = [condition.estimate(estimator, quantile, options.confidence) for estimator in ESTIMATORS]
            cells.append(({"group": level, **when, "quantile": quantile}, estimates, copula_test(condition, quantile)))
    # One estimator leads in the whole analysis, so that its groups and landmarks can be compared.
    adjusted = holm([test.p_value for *_, test in cells])
    misfit = any(map(checks.fails, adjusted))
    for (where, (clayton, landmark), test), p_holm in zip(cells, adjusted, strict=True):
        copula_free = misfit or (clayton.estimate is None and landmark.estimate is not None)
        found.add("estimates", where, clayton, primary=not copula_free)
        found.add("estimates", where, landmark, primary=copula_free)
        found.add("copula_tests", where, test, p_holm=p_holm)
    for level, fit in fits.items():
        found.add("associations", {"group": level}, fit.association(options.confidence))
        found.warn([caution("event-times-merged", ties=MERGED_EVENT_TIMES)] if fit.pairs.merged else [], group=level)
        found.warn_by_place(placed[level], group=level)
        if len(fit.sample) and not options.brief:
            found.extend("curves", _curves(fit, level, LANDMARK if misfit else CLAYTON, settings, options.confidence))
    found.warn([caution("copula-misfit")] if misfit else [])


def _curves(
    fit: SemicompetingFit, level: Hashable, estimator: str, settings: Semicompeting, confidence: float
) -> Iterator[Row]:
    try:
        curve = nonterminal_curve(fit, confidence)
        yield from curve_rows({"curve": "nonterminal", "group": level}, curve.times, curve.values, curve.band)
    except NotEstimable:
        estimator = LANDMARK
    for event_free_to in settings.event_free_to:
        for landmark in landmark_grid(event_free_to, settings.landmarks):
            condition = fit.at(event_free_to, landmark)
            for quantile in settings.quantiles:
                drawn = point(condition.estimate(estimator, quantile, confidence), landmark, quantile)
                yield {"group": level, "event_free_to": event_free_to, **drawn}
