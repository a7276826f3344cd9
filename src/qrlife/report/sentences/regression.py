"""A regression of remaining time, in words."""

from qrlife.report import numbers, wording
from qrlife.report.reading import read_estimate
from qrlife.report.rows import distinct, is_withheld, matching
from qrlife.report.view import View
from qrlife.results.rows import Row

_NAMED = 3


def was_fitted(intercept: Row) -> bool:
    return intercept["estimate"] is not None or is_withheld(intercept)


def at_landmark(view: View, cell: Row, *, opens: bool = False) -> list[str]:
    """If it `opens` a finding, the first one says whom and what it is about."""
    rows = view.rows("coefficients", **cell)
    terms = [row for row in rows if row["variable"] is not None]
    if not rows:
        return []
    time = f"the time by which {wording.share(cell['quantile'])} had {wording.happened(view.event)}"
    sentences = [f"{view.population(cell)}, the regression describes {time}."] if opens else []
    tested = [row for row in terms if row["p_value"] is not None]
    clear = [row for row in tested if view.is_small(row["p_value"])]
    subject, opening = ("It", "This time") if opens else ("The regression", "In the regression, the remaining time")
    if not tested and any(map(is_withheld, rows)):
        return [*sentences, "Its terms are withheld from this copy."]
    if not was_fitted(rows[0]):
        return [*sentences, f"{subject} could not be fitted, because {rows[0]['status']}."]
    if not tested:
        why = terms[0]["limits"] if terms else "all patients at risk are alike in its covariates"
        sentences.append(f"{subject} could not be tested, because {why}.")
    elif not clear:
        which = "its terms" if len(tested) == len(terms) else f"the {len(tested)} of its terms that could be tested"
        sentences.append(f"{subject} neither shows nor rules out an association with any of {which}.")
    elif len(clear) > _NAMED:
        variables = wording.listed(view.labels(tuple(distinct(clear, "variable"))))
        sentences.append(f"{opening} was associated with {variables} ({len(clear)} of the {len(tested)} terms).")
    else:
        sentences.append(f"{opening} was associated with {wording.listed(_effect(view, row) for row in clear)}.")
    fitted = [row for row in view.rows("fitted_quantiles", **cell) if row["estimate"] is not None]
    if 0 < len(fitted) <= _NAMED:
        sentences.append(f"The fitted time is {wording.listed(_fitted_time(view, row) for row in fitted)}.")
    return sentences


def across_landmarks(view: View) -> str:
    """A clause on every fit, by each variable's test of all its terms."""
    tests = [row for row in view.rows("factor_tests") if row["p_value"] is not None]
    if not tests:
        withheld = any(map(is_withheld, view.rows("factor_tests")))
        return "the regression’s tests are withheld" if withheld else "the regression could not be fitted or tested"
    fits = list(map(was_fitted, view.rows("coefficients", variable=None)))
    some = f", of whose {len(fits)} fits {sum(fits)} could be made," if not all(fits) else ""
    clear, unclear, untested = [], [], []
    for variable in view.analysis.covariates:
        p_values, (label,) = [row["p_value"] for row in matching(tests, variable=variable)], view.labels((variable,))
        if count := sum(map(view.is_small, p_values)):
            shown = numbers.p_clause(p_values[0]) if len(p_values) == 1 else f"in {count} of {len(p_values)} fits"
            if len(p_values) < sum(fits):
                shown += f"; no test in {numbers.counted(sum(fits) - len(p_values), 'other fit')}"
            clear.append(f"{label} ({shown})")
        elif not p_values:
            untested.append(label)
        elif len(p_values) < sum(fits):
            unclear.append(f"{label} (with a test in only {len(p_values)} of {sum(fits)} fits)")
        else:
            unclear.append(label)
    clauses = []
    if clear:
        clauses.append(f"finds the remaining time associated with {wording.listed(clear)}")
    if unclear:
        clauses.append(f"neither shows nor rules out an association with {wording.listed(unclear, 'or')}")
    if untested:
        clauses.append(f"gives no test of {wording.listed(untested, 'or')}")
    return f"the regression{some} {', and '.join(clauses)}"


def _effect(view: View, row: Row) -> str:
    unit = (
        view.step_of(row["variable"]) if row["level"] is None else f"for “{row['level']}” against “{row['reference']}”"
    )
    ratio, limits = numbers.ratio_parts(row["ratio"], row["ratio_lower"], row["ratio_upper"])
    label = wording.lowered(view.label(row["variable"]))
    return f"{label} (ratio {ratio} {unit}, {view.interval} {limits}, {numbers.p_clause(row['p_value'])})"


def _fitted_time(view: View, row: Row) -> str:
    interval = (
        "no confidence limits" if row["lower"] is None else f"{view.interval} {read_estimate(view, row).printed()[1]}"
    )
    return f"{numbers.time_with_unit(row['estimate'], view.unit)} ({interval}) for “{row['profile']}”"
