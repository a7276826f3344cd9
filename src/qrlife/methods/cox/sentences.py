"""What a model of risk factors shows, in sentences."""

from dataclasses import replace

from qrlife.methods.cox.term_names import condition, level_name, period_name, shown_models
from qrlife.report import numbers, wording
from qrlife.report.reading import read_term
from qrlife.report.rows import matching
from qrlife.report.sentences.headlines import Quantity, of_terms
from qrlife.report.values import Conclusion, Term
from qrlife.report.view import View
from qrlife.results.rows import Row


def _measured(view: View, model: str) -> Quantity:
    name = f"the {'rate' if model == 'cox' else 'cumulative incidence'} of {view.event}"
    return Quantity(name, name)


def conclusion(view: View, model: str, cell: Row, variables: tuple[str, ...]) -> Conclusion:
    """What one model shows about these covariates and their interactions."""
    tests = view.rows("variable_tests", model=model, test="adjusted", **cell)
    joint = {row["variable"]: row["p_value"] for row in matching(tests, by_variable=None)}
    terms = []
    for name in variables:
        rows = view.rows("landmark_models", model=model, variable=name, by_variable=None, **cell)
        terms += _terms(view, rows, joint.get(name))
    sentences = of_terms(view, terms, _measured(view, model), joint, of_two=len(shown_models(view)) > 1).sentences()
    for test in tests:
        pair = test["variable"], test.get("by_variable") or ""
        if pair[1] and set(pair) & set(variables) and test["p_value"] is not None and view.is_small(test["p_value"]):
            first, second = view.labels(pair)
            kind = "hazard" if model == "cox" else "Fine-Gray"
            sentences.append(f"The {kind} ratio of {first} depended on {second} ({numbers.p_clause(test['p_value'])}).")
    return Conclusion.of(*sentences)


def _terms(view: View, rows: list[Row], p_value: float | None) -> list[Term]:
    """The terms of one variable, as a sentence may name them. `p_value` is that of the variable's test."""
    terms = [_term(view, row) for row in rows]
    if rows and condition(view, rows[0]):
        # Its own ratios hold at only one value of another variable, so they give the sentence no direction.
        return [replace(term, lower=None, upper=None, p_value=p_value) for term in terms]
    named = []
    for row, term in zip(rows, terms, strict=True):
        sides = {other.side(1) for other in terms if other.contrast == term.contrast}
        if row["from"] is None:
            named.append(term)
        elif len(sides) > 1 or sides == {0}:
            named.append(replace(term, contrast=f"{term.contrast} ({period_name(view, row).removeprefix(', ')})"))
        elif row["from"] == 0:
            named.append(replace(term, contrast=f"{term.contrast} in every period"))
        else:
            named.append(replace(term, p_value=None))
    return named


def _term(view: View, row: Row) -> Term:
    term = read_term(view, row, level_name(view, row))
    if endpoint := view.study.variables[row["variable"]].after:
        return replace(term, contrast=f"after {wording.event_name(view.study, endpoint)} than before or without it")
    return term
