"""The copy must not change when only the patients of a withheld group do. The expected copy is the first one made."""

import numpy as np
import pandas as pd
import pytest
from support.copies import patients, plan, results_and_copy

from qrlife.report import numbers
from qrlife.report.rows import matching
from qrlife.results.declaration import Kind
from qrlife.results.lists import ALL_LISTS

COMPARE = "method: compare, group: arm, landmarks: [0, 6], quantiles: [0.25], horizons: [24]"
ANALYSES = {
    "plain": f"{COMPARE}, endpoint: death, subgroups: [sex], comparators: [jeong-fine]",
    "competing": f"{COMPARE}, endpoint: relapse, restart: true",
    "adjusted": f"{COMPARE}, endpoint: death, adjust: {{sex: M, age: 50}}",
    "standardised": f"{COMPARE}, endpoint: death, standardise: [sex], subgroups: [sex]",
    "within centres": f"{COMPARE}, endpoint: death, inference: within-centres",
    "estimate": "method: estimate, endpoint: death, group: arm, landmarks: [6], quantiles: [0.5]",
}
TWO_TIMES = "group: arm, landmarks: [6], quantiles: [0.25]"
ANALYSES |= {
    "semi-competing": f"method: semicompeting, nonterminal: illness, terminal: death, event_free_to: [6], {TWO_TIMES}",
    "paired": f"method: paired, first: illness, second: death, failed_at: [6], {TWO_TIMES}",
}
ESTIMATES = (Kind.MEASURE, Kind.TIME, Kind.TOTAL, Kind.RATIO, Kind.P_VALUE, Kind.SUMMARY)


def rare_group(draw, size):
    """All of one sex and one centre, and all early or all late, which is what sets off cautions."""
    cause = draw.integers(0, 3, size) * draw.integers(0, 2)
    return pd.DataFrame(
        {
            "time": draw.uniform(0.5, 1, size).round(3) * draw.choice([2, 30, 400]),
            "died": np.minimum(cause, 1),
            "cause": cause,
            "arm": "Rare",
            "centre": draw.integers(0, 11),
            "sex": draw.choice(["F", "M"]),
            "age": draw.integers(18, 99, size),
        }
    )


def pools_all_groups(table, row, is_adjusted):
    """Summaries of all patients, and the estimates at a profile, whose coefficients all groups share."""
    if table in ("baseline", "survivors", "follow_up"):
        return row["group"] is None
    return table == "cohorts" or row.get("estimator") == "cox" or (is_adjusted and table == "horizon_tests")


def as_read(copy):
    """Each row with its fields in order and its counts as printed, less the values of the pooled estimates."""

    is_adjusted = bool(matching(copy["estimates"], estimator="cox"))

    def field(table, row, name):
        kind = ALL_LISTS[table].kind(name)
        if kind in ESTIMATES and pools_all_groups(table, row, is_adjusted):
            return row[name] is None
        return numbers.count(row[name]) if kind is Kind.COUNT and row[name] is not None else row[name]

    return {table: [[(name, field(table, row, name)) for name in row] for row in rows] for table, rows in copy.items()}


def copies(folder, text, frame, sizes):
    draw = np.random.default_rng(5)
    for size in sizes:
        data = pd.concat([frame, rare_group(draw, size)]) if size else frame
        ill = data.age < 55
        yield results_and_copy(folder, text, data.assign(ill=ill.astype(int), ill_at=data.time / (1 + 2 * ill)))


@pytest.mark.parametrize("round_to", [1, 5])
@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_copy_does_not_change_with_the_attributes_of_a_withheld_group(tmp_path, analysis, round_to):
    text = plan(ANALYSES[analysis], round_to=round_to, arms="[A, B, Rare]")
    (results, expected), *others = copies(tmp_path, text, patients(), [3] * 5)
    assert matching(expected["estimates"], group="A")[0]["estimate"]
    assert expected["curves"] or analysis in ("semi-competing", "paired")
    for other_results, copy in others:
        assert other_results != results
        for table, rows in as_read(copy).items():
            assert rows == as_read(expected)[table], table


@pytest.mark.parametrize("arms", ["[A, B, Rare]", "[Rare, A, B]", "[A, Rare]"])
@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_group_of_nobody_looks_like_a_group_of_one_or_of_seven(tmp_path, analysis, arms):
    frame = patients().assign(arm="A") if "B" not in arms else patients()
    expected, *others = (
        as_read(copy) for _, copy in copies(tmp_path, plan(ANALYSES[analysis], round_to=1, arms=arms), frame, [0, 1, 7])
    )
    for copy in others:
        for table, rows in copy.items():
            assert rows == expected[table], table
