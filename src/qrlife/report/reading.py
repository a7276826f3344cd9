"""Reading an analysis's rows into typed values."""

from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.analysis_rows import AnalysisRows
from qrlife.report.rows import cell_of, first, is_withheld
from qrlife.report.values import Effect, Estimate, GroupEstimate, Kind, LandmarkResult, PairTest, Term, Test
from qrlife.results.conditions import RISK_SET
from qrlife.results.rows import HANDFUL, Row

# The measures that are times. The others are probabilities, unless they are ratios.
TIMES = ("quantile", "restricted-mean", "expected-quantile", "time-lost")


def read_result(analysis: AnalysisRows, cell: Row, measure: str, among: str) -> LandmarkResult:
    """Where nothing competes, survival is 1 minus the risk, so its differences and tests are read from the risk's."""
    is_complement = measure == "event-free" and not analysis.study.competing(analysis.analysis.endpoint_names[-1])
    compared = "risk" if is_complement else measure
    differences = analysis.rows("effects", measure=compared, scale="difference", **cell)
    if is_complement:
        differences = [as_survival_difference(row) for row in differences]
    if measure == "quantile":
        estimates, tests = analysis.leading(**cell), analysis.rows("tests", primary=True, **cell)
    else:
        estimates = analysis.leading("horizons", measure=measure, **cell)
        tests = analysis.rows("horizon_tests", measure=compared, **cell)
    overall = first(tests, contrast="all")
    return LandmarkResult(
        cell=cell,
        measure=measure,
        among=among,
        estimates=tuple(read_group_estimate(analysis, row) for row in estimates),
        differences=_effects(analysis, differences),
        ratios=_effects(analysis, analysis.rows("effects", measure=measure, scale="ratio", **cell)),
        test=_test(overall) if overall else None,
        pairs=tuple(_pair_test(row) for row in tests if row["contrast"] != "all"),
    )


def as_survival_difference(row: Row) -> Row:
    """A row with a difference in risk, as the difference in survival. The sign changes, and the limits swap places."""

    def negated(value: float | None) -> float | None:
        # The type is kept, because it says whether a shareable copy has rounded the number.
        return type(value)(-value) if value else value

    turned = {"estimate": negated(row["estimate"]), "lower": negated(row["upper"]), "upper": negated(row["lower"])}
    return row | turned | {"measure": "event-free"}


def read_estimate(analysis: AnalysisRows, row: Row) -> Estimate:
    """A row of any list that has an `estimate` with its limits."""
    return Estimate(**_estimate_fields(analysis, row))


def read_group_estimate(analysis: AnalysisRows, row: Row) -> GroupEstimate:
    return GroupEstimate(
        **_estimate_fields(analysis, row),
        group=row["group"],
        estimator=row.get("estimator"),
        at_risk=row.get("at_risk"),
        events=row.get("events"),
        is_fragile=is_fragile(analysis, row),
    )


def read_term(analysis: AnalysisRows, row: Row, label: str) -> Term:
    """A row of `coefficients`, or of a list whose `estimate` is itself the ratio, such as `landmark_models`."""
    ratio: Row = {"scale": "ratio"}
    if "ratio" in row:
        ratio |= {"estimate": row["ratio"], "lower": row["ratio_lower"], "upper": row["ratio_upper"]}
    variable, _, levels = label.partition(": ")
    if levels.startswith(variable):  # "Stage: Stage II vs Stage I" needs no name in front.
        label = levels
    return Term(
        **_estimate_fields(analysis, row | ratio),
        label=label,
        variable=row["variable"] or "",
        contrast=_contrast(analysis, row),
        at_risk=row.get("at_risk"),
        p_value=row["p_value"],
    )


def is_fragile(analysis: AnalysisRows, row: Row) -> bool:
    """Whether only a handful of its group are still at risk at the time of an estimate."""
    if row["estimate"] is None or isinstance(row.get("at_horizon"), numbers.AtLeast):
        return False
    if "at_horizon" in row:
        return bool(row["at_horizon"] <= HANDFUL and 0 < row["estimate"] != 1)
    place = {key: row.get(key) for key in (*RISK_SET, "group")}
    tail = first(analysis.rows("tails"), estimator="weighted" if row.get("estimator") == "weighted" else None, **place)
    return bool(tail and (tail["time"] is None or row["estimate"] > tail["time"] * (1 + 1e-9)))


def _effects(analysis: AnalysisRows, rows: list[Row]) -> tuple[Effect, ...]:
    """The rows hold every pair of the groups that have patients, starting with those against the first."""
    return tuple(
        Effect(**_estimate_fields(analysis, row), group=row["second"], reference=row["first"])
        for row in rows
        if row["first"] == rows[0]["first"]
    )


def _test(row: Row) -> Test:
    return Test(
        row["p_value"], row.get("p_holm"), row.get("pooled_quantile"), row.get("status", "ok"), is_withheld(row)
    )


def _pair_test(row: Row) -> PairTest:
    return PairTest(**vars(_test(row)), first=row["first"], second=row["second"])


def _contrast(analysis: AnalysisRows, row: Row) -> str:
    if row["variable"] is None:
        return ""
    label = analysis.study.label(row["variable"])
    if row.get("level") is None:
        return f"with higher {wording.lowered(label)}"
    level, reference = row["level"], row.get("reference")
    named = f"“{level}”" if level.startswith(label) else f"{wording.lowered(label)} “{level}”"
    return f"for {named} than for “{reference}”" if reference else f"for {named}"


def _estimate_fields(analysis: AnalysisRows, row: Row) -> dict[str, Any]:
    measure = row.get("measure", "quantile")
    kind: Kind = "time" if measure in TIMES else "probability"
    return {
        "cell": cell_of(row),
        "kind": "ratio" if row.get("scale") == "ratio" or measure == "smr" else kind,
        "time_unit": analysis.unit,
        "value": row["estimate"],
        "lower": row["lower"],
        "upper": row["upper"],
        "status": row.get("status", "ok"),
        "status_code": row.get("status_code"),
        "limits_status": row.get("limits", "ok"),
    }
