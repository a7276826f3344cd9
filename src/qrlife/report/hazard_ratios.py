"""The hazard ratios from each landmark, as typed values."""

from dataclasses import dataclass

from qrlife.report.reading import read_estimate
from qrlife.report.values import Estimate, LandmarkResult
from qrlife.report.view import View
from qrlife.results.rows import Row


@dataclass(frozen=True)
class HazardRatio:
    """One term of the model `cox` or `fine-gray`. Without a `landmark`, the model covers the whole of follow-up."""

    landmark: float | None
    model: str
    label: str
    variable: str
    level: str | None
    reference: str | None
    ratio: Estimate
    p_value: float | None
    changes_over_time: bool


def hazard_ratios(view: View, table: str = "landmark_models") -> list[HazardRatio]:
    return [_read(view, row) for row in view.rows(table)]


def beside_differences(view: View, result: LandmarkResult) -> dict[str, HazardRatio]:
    """Cox's ratio for each group, if it is against the same group as the differences of the result."""
    references = {effect.reference for effect in result.differences}
    return {
        str(term.level): term
        for term in hazard_ratios(view)
        if (term.landmark, term.model, term.variable) == (result.cell["landmark"], "cox", view.analysis.group)
        and term.reference in references
    }


def _read(view: View, row: Row) -> HazardRatio:
    check = row.get("proportionality_p_value")
    return HazardRatio(
        landmark=row.get("landmark"),
        model=row["model"],
        label=view.term(row),
        variable=row["variable"],
        level=row["level"],
        reference=row["reference"],
        ratio=read_estimate(view, row | {"scale": "ratio"}),
        p_value=row["p_value"],
        changes_over_time=check is not None and view.is_small(check),
    )
