"""A regression of remaining time, in words."""

from qrlife.report import numbers, wording
from qrlife.report.regression_result import RegressionResult, regression_results
from qrlife.report.rounding import Precision
from qrlife.report.view import View
from qrlife.results.rows import Row

# With more terms or profiles than this, the numbers are left to the table.
_NAMED = 3


def at_landmark(view: View, cell: Row, *, opens: bool = False) -> list[str]:
    """If they `open` a finding, the first sentence says whom and what it is about."""
    result = next((result for result in regression_results(view) if result.cell == cell), None)
    if result is None:
        return []
    time = f"the time by which {wording.share(cell['quantile'])} had {wording.happened(view.event)}"
    sentences = [f"{view.population(cell)}, the regression describes {time}."] if opens else []
    if result.has_withheld_parts and all(term.p_value is None for term in result.terms):
        return [*sentences, f"{'Its' if opens else 'The regression’s'} terms are withheld from this copy."]
    if not result.was_fitted:
        return [*sentences, f"{'It' if opens else 'The regression'} could not be fitted, because {result.status}."]
    return [*sentences, *_associations(view, result, opens=opens), *_fitted_times(view, result)]


def _associations(view: View, result: RegressionResult, *, opens: bool) -> list[str]:
    subject, time = ("It", "This time") if opens else ("The regression", "In the regression, the remaining time")
    tested = [(term, term.p_value) for term in result.terms if term.p_value is not None]
    clear = [(term, p_value) for term, p_value in tested if view.is_small(p_value)]
    if not tested:
        why = result.terms[0].limits_status if result.terms else "all patients at risk are alike in its covariates"
        return [f"{subject} could not be tested, because {why}."]
    joint = [row for row in view.rows("factor_tests", **result.terms[0].cell) if row["p_value"] is not None]
    if not clear and (together := [row["variable"] for row in joint if view.is_small(row["p_value"])]):
        labels = wording.listed(view.labels(tuple(together)))
        return [f"{time} was associated with {labels} by the test of all levels together, but with no single level."]
    if not clear:
        which = f"the {len(tested)} of its terms that could be tested"
        if len(tested) == len(result.terms):
            which = "its terms"
        return [f"{subject} neither shows nor rules out an association with any of {which}."]
    variables = wording.listed(view.labels(tuple(dict.fromkeys(term.variable for term, _ in clear))))
    if len(clear) > _NAMED:
        return [f"{time} was associated with {variables} ({len(clear)} of the {len(tested)} terms)."]
    ratios = (
        f"For {wording.lowered(term.label)}, the ratio was {term.in_words(view.interval)}, "
        f"with {numbers.p_clause(p_value)}."
        for term, p_value in clear
    )
    return [f"{time} was associated with {variables}.", *ratios]


def _fitted_times(view: View, result: RegressionResult) -> list[str]:
    fitted = {label: time for label, time in result.profiles.items() if time.value is not None}
    if len(fitted) > _NAMED:
        return []
    return [
        f"The fitted time for “{label}” is {Precision.of([time]).in_words(time, view.interval)}."
        for label, time in fitted.items()
    ]
