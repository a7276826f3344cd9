"""Wu's intervals and test as printed, for independent patients."""

from dataclasses import replace

import numpy as np
from scipy import special

from qrlife.errors import NotEstimable
from qrlife.methods.semicompeting.clayton_fit import CLAYTON, Condition
from qrlife.methods.semicompeting.copula import joint_hazard
from qrlife.methods.semicompeting.estimates import ConditionalEstimate
from qrlife.methods.superseded.published_model import QuantileModel
from qrlife.stats.arrays import ratio, remaining_total
from qrlife.stats.design import Covariate, Design
from qrlife.stats.inference.fit import Test, quadratic_test
from qrlife.stats.joint_times import JointTimes
from qrlife.stats.timeline import ROUND_OFF, steps_to_landmark


def published_estimate(
    condition: Condition, quantile: float, confidence: float = 0.95, kernel_variance: float = 0.3
) -> ConditionalEstimate:
    """The Clayton estimate with the interval (3.21) on the raw scale, and the standard error (3.26).

    The kernel is the bivariate normal with matrix diag(kernel_variance), over the observed times, censored or not.
    """
    result = condition.estimate(CLAYTON, quantile, confidence)
    if result.estimate is None:
        return replace(result, lower=None, upper=None)
    curve, fit, sample = condition.curve(CLAYTON), condition.fit, condition.fit.sample
    reached, critical = curve.step(quantile) or 0, special.ndtri((1 + confidence) / 2)
    error = (1 - curve.values[reached]) * float(np.linalg.norm(curve.totals(reached)))
    lower, upper = (curve.step(quantile + side * critical * error) for side in (-1, 1))

    width, time = np.sqrt(kernel_variance), condition.landmark + result.estimate
    free = special.ndtr((sample.times[sample.nonterminal.index] - condition.event_free_to) / width)
    kernel = np.exp(-(((sample.times[sample.terminal.index] - time) / width) ** 2) / 2) / (width * np.sqrt(2 * np.pi))
    first = fit.first_event.values[steps_to_landmark(sample.first_event.times, condition.event_free_to)]
    both, last = (
        fit.death.values[steps_to_landmark(sample.death.times, at)]
        for at in (condition.event_free_to, condition.landmark)
    )
    at_landmark = np.exp(-joint_hazard(first, both, last, (fit.association().cross_ratio or 1.0) - 1)[0][0])
    standard_error = float(at_landmark * error / (free * kernel).mean())
    return replace(
        result,
        lower=None if lower is None else float(curve.times[lower]),
        upper=None if upper is None else float(curve.times[upper]),
        standard_error=standard_error,
        kernel_lower=result.estimate - critical * standard_error,
        kernel_upper=result.estimate + critical * standard_error,
    )


def published_test(
    sample: JointTimes, covariate: Covariate, event_free_to: float, landmark: float, quantile: float
) -> Test:
    """(3.33) on the step function, for one covariate. With its effect at 0, every value of the intercept is tried."""
    try:
        model = QuantileModel(
            sample, [covariate], Design.of([covariate], len(sample)), event_free_to, landmark, quantile
        )
    except NotEstimable as error:
        return Test(status=error.reason)
    fitted, censoring = model.sharp_root @ model.columns, model.censoring
    survivors = ratio(
        1.0 * (model.log_times[model.index] > fitted + ROUND_OFF), censoring.curve[censoring.steps(fitted)]
    )
    influence = model.influence(model.sharp_root, survivors)
    leaving = np.zeros((len(censoring.curve), len(model.columns)))
    np.add.at(leaving, model.index, model.columns.T)
    scores = ratio(remaining_total(leaving), censoring.curve[:, None]) - (1 - quantile) * model.columns.sum(axis=1)
    dispersion = (scores @ np.linalg.pinv(influence.T @ influence, hermitian=True) * scores).sum(axis=1)
    return quadratic_test(max(float(dispersion.min()), 0.0), len(model.columns) - 1)
