"""What the report calls the terms of a model of risk factors."""

from qrlife.report import numbers, wording
from qrlife.report.rows import first
from qrlife.report.view import View
from qrlife.results.rows import Row

MODELS = {"cox": "Cause-specific", "fine-gray": "Fine-Gray"}


def by_variable(view: View, rows: list[Row]) -> dict[str, list[Row]]:
    """The rows under the heading of each variable or interaction, with the earlier periods first."""
    blocks: dict[str, list[Row]] = {}
    for row in rows:
        names = filter(None, (row["variable"], row.get("by_variable")))
        blocks.setdefault(" × ".join(map(view.label, names)), []).append(row)
    return {heading: sorted(block, key=lambda row: row["from"] or 0) for heading, block in blocks.items()}


def level_name(view: View, row: Row, *, against: bool = False) -> str:
    """A term under its variable's heading. `against` adds the reference level."""
    factors = [(row["variable"], row["level"], row["reference"])]
    if row.get("by_variable"):
        factors.append((row["by_variable"], row["by_level"], row["by_reference"]))
    names = [
        view.step_of(variable) if level is None else f"{level} vs {reference}" if against else str(level)
        for variable, level, reference in factors
    ]
    name = " × ".join(names) + period_name(view, row)
    return wording.raised(name) if row["level"] is None else name


def period_name(view: View, row: Row) -> str:
    """Such as ", up to 24 months". Times count from the landmark."""
    start, end = row["from"], row["to"]
    if start is None:
        return ""
    if end is None:
        return f", after {numbers.duration(start, view.unit)}"
    return f", {f'{numbers.given(start)} to' if start else 'up to'} {numbers.duration(end, view.unit)}"


def condition(view: View, row: Row) -> str:
    """An adjusted ratio of a variable with an interaction holds only at the other variable's reference."""
    if row.get("by_variable"):
        return ""
    products = [other for other in view.rows("landmark_models", landmark=row["landmark"]) if other.get("by_variable")]
    references = {}
    for side, other_side in (("", "by_"), ("by_", "")):
        for other in products:
            if other[f"{side}variable"] == row["variable"]:
                references[other[f"{other_side}variable"]] = other[f"{other_side}reference"]
    values = [
        f"{wording.lowered(view.label(name))} {'0' if level is None else f'“{level}”'}"
        for name, level in references.items()
    ]
    return f", at {wording.listed(values)}" if values else ""


def shown_models(view: View) -> tuple[str, ...]:
    """Where a covariate changes during follow-up, the text says once why there is no Fine-Gray model."""
    has_switch = any(view.study.variables[name].after for name in view.analysis.covariates)
    return tuple(MODELS) if view.competing and not has_switch else ("cox",)


def same_term(rows: list[Row], row: Row) -> Row | None:
    return first(rows, **{key: row[key] for key in ("landmark", "term", "from")})


def among(view: View, landmark: float) -> str:
    """Who is in the model, inside a sentence."""
    return "among" + view.population({"landmark": landmark}).removeprefix("Among")
