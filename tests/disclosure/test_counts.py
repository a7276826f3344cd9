"""No withheld count comes back by subtraction. Expected values are counted from the planted data, on paper."""

from collections import defaultdict

import numpy as np
import pytest
from support.copies import patients, plan, results_and_copy

from qrlife.disclosure.counts import Rounding
from qrlife.report import numbers
from qrlife.report.rows import matching
from qrlife.results.rows import plain

COMPARE = "method: compare, endpoint: death, group: arm, landmarks: [0], horizons: [24]"


def printed(counts):
    return tuple(map(numbers.count, counts))


def column(rows, name, **where):
    return printed(row[name] for row in matching(rows, **where))


def test_rounding_never_brings_a_count_down_to_one_that_is_withheld():
    assert [Rounding(5, 5).count(count) for count in (6, 12, 13)] == [10, 10, 15]


@pytest.mark.parametrize(
    ("counts", "shown"),
    [
        ([150, 50], ("150", "50")),
        ([3, 150, 47], ("≤7", "150", "≥43")),
        ([197, 3, 0], ("≥186", "≤7", "≤7")),
        ([3, 150, 9], ("≤7", "–", "–")),
        ([8, 0], ("–", "–")),
        ([2, 1], ("≤7", "≤7")),
    ],
)
def test_further_counts_are_withheld_beside_a_small_one(counts, shown):
    assert printed(Rounding(7, 1).parts(counts)) == shown


@pytest.mark.parametrize("total", [8, 9, 14, 15, 16, 23, 24, 40, 60])
def test_a_reader_who_knows_the_total_and_the_rule_cannot_find_a_withheld_count(total):
    """Every split of the total in three is tried. Those that print alike must disagree on each withheld count."""
    alike = defaultdict(list)
    for first in range(total + 1):
        for second in range(total + 1 - first):
            counts = (first, second, total - first - second)
            alike[printed(Rounding(7, 1).parts(counts))].append(counts)
    for shown, splits in alike.items():
        for place in (place for place in range(3) if not shown[place].isdigit()):
            assert len({counts[place] for counts in splits}) > 1, shown


def test_the_baseline_table_hides_the_other_level_and_the_total(tmp_path):
    frame = patients().assign(sex="F")
    frame.loc[[0, 2, 4, *range(1, 80, 2)], "sex"] = "M"
    _, copy = results_and_copy(tmp_path, plan(f"{COMPARE}, subgroups: [sex]", round_to=1), frame)
    rows = matching(copy["baseline"], variable="sex")
    assert column(rows, "count", group="A") == ("≥186", "≤7") and column(rows, "patients", group="A") == ("200", "200")
    # Nobody in B lacks a value, and 200 - 160 - 40 would show that.
    assert column(rows, "count", group="B") == ("160", "≥33")
    assert column(rows, "count", group=None) == ("≥346", "≥33")
    assert [plain(row["count"]) for row in rows] == [None, None, 160, None, None, None]
    # The 43 men, less B's, would be A's.
    assert set(column(copy["subgroups"], "at_risk", level="M")) == {"40"}


def test_the_flow_does_not_give_back_a_small_exclusion(tmp_path):
    frame = patients()
    frame.loc[:2, "age"], frame.loc[3:22, "age"], frame.loc[23:24, "arm"] = 5, 95, None
    rules = "cohort: {exclude: [{label: Young, column: age, below: 18}, {label: Old, column: age, above: 90}]}"
    _, copy = results_and_copy(tmp_path, plan(COMPARE, round_to=1, more=rules), frame)
    assert [(row["reason"], *printed([row["removed"], row["remaining"]])) for row in copy["flow"]] == [
        ("rows read", "≤7", "≥395"),
        ("Young", "≤7", "≥395"),
        ("Old", "20", "≥375"),
        ("Any other reason, each", "≤7", "≥375"),
        ("Any other reason, each", "≤7", "375"),
    ]


def test_the_size_of_an_analysis_does_not_give_back_a_small_group_or_its_events(tmp_path):
    frame = patients()
    frame.loc[:2, ["arm", "died"]] = "Rare", 1
    _, copy = results_and_copy(tmp_path, plan(COMPARE, round_to=1, arms="[A, B, Rare]"), frame)
    deaths = frame.died[3:].sum()
    assert printed(copy["cohorts"][0][name] for name in ("patients", "events")) == ("≥397", f"≥{deaths}")
    assert column(copy["follow_up"], "patients") == ("198", "199", "≤7", "≥397")


def test_few_censored_patients_are_not_the_size_less_the_events(tmp_path):
    frame = patients().assign(died=1)
    frame.loc[[0, 2, 4, *range(1, 80, 2)], "died"] = 0
    _, copy = results_and_copy(tmp_path, plan(COMPARE, round_to=1), frame)
    assert column(copy["follow_up"], "events") == ("≥193", "160", "≥353")
    assert column(copy["follow_up"], "censored") == ("≤7", "40", "≥40")
    assert column(copy["cohorts"], "events") == ("≥353",)


def test_only_analyses_of_the_same_patients_and_groups_have_exact_counts(tmp_path):
    frame = patients(406)
    frame.loc[:2, "age"] = np.nan
    by_sex = COMPARE.replace("arm", "sex")
    text = plan(COMPARE, COMPARE.replace("24", "12"), f"{COMPARE}, adjust: {{age: 50}}", by_sex, round_to=1)
    _, copy = results_and_copy(tmp_path, text, frame)
    assert column(copy["cohorts"], "patients") == ("406", "406", "400", "410")
    for name in ("a2", "a3"):
        counts = [plain(row["count"]) for row in matching(copy["baseline"], analysis=name)]
        assert any(counts) and all(count is None or count % 10 == 0 for count in counts)


@pytest.mark.parametrize("source", ["centre", "hospital"])
def test_a_variable_that_names_the_centres_gives_no_sizes(tmp_path, source):
    frame = patients().assign(hospital=lambda frame: frame.centre)
    variable = f"place: {{label: Hospital, column: {source}, levels: {list(range(10))}}}"
    by_place = "method: estimate, endpoint: death, group: place, landmarks: [0], quantiles: [0.5]"
    results, copy = results_and_copy(
        tmp_path, plan(f"{COMPARE}, subgroups: [place]", by_place, variable=variable), frame
    )
    assert set(column(results["baseline"], "count", analysis="a0", variable="place", group=None)) == {"40"}
    assert not matching(copy["baseline"], variable="place")
    assert set(column(copy["subgroups"], "at_risk")) == {"–"}
    for table, name in [("baseline", "patients"), ("follow_up", "patients"), ("estimates", "at_risk")]:
        assert column(copy[table], name, analysis="a1", group="3")[0] == "–"
    assert set(column(copy["risk_tables"], "at_risk", analysis="a1")) == {"–"}
    assert column(copy["cohorts"], "patients") == ("400", "400")


@pytest.mark.parametrize("options", ["", ", standardise: [sex]", ", inference: within-centres"])
def test_the_counts_beneath_a_curve_are_those_of_the_version_rounded(tmp_path, options):
    frame = patients()
    frame.loc[frame.centre == 0, "arm"] = "A"
    results, copy = results_and_copy(tmp_path, plan(COMPARE.replace("[0]", "[6]") + options), frame)
    compared = 0
    for row in copy["risk_tables"]:
        keys = {key: row[key] for key in ("curve", "landmark", "estimator", "group", "time")}
        for exact in matching(results["risk_tables"], **keys):
            compared += row["time"] > 0
            for name in ("at_risk", "censored", "events"):
                assert row[name] == Rounding(7, 5).count(exact[name])
    assert compared > 5


def survivors_of(folder, frame):
    analysis = "method: estimate, endpoint: death, group: arm, landmarks: [1], horizons: [24], standardise: [sex]"
    _, copy = results_and_copy(folder, plan(analysis, round_to=1), frame)
    return matching(copy["survivors"], variable="sex")


def test_the_few_who_left_before_the_landmark_cannot_be_subtracted_from_an_exact_baseline(tmp_path):
    """Arm A has 45 men. Rounded to tens, 45 at risk would be 50, which would show that none of them had left."""
    shown = []
    for left in (0, 1, 7, 20):
        frame = patients().assign(sex="F", time=lambda frame: frame.time + 2)
        frame.loc[range(90), "sex"] = "M"
        frame.loc[[*range(0, 2 * left, 2)], "time"] = 0.5
        shown += column(survivors_of(tmp_path, frame), "count", group="A", level="M")
    assert shown == ["≥38", "≥38", "≥38", "30"]


def test_a_count_at_the_landmark_does_not_raise_a_bound_of_the_baseline(tmp_path):
    """Arm A has 197 women, shown as ≥193, and 3 men. If 200 women were given here, at most 5 could be men."""
    frame = patients().assign(sex="F", time=lambda frame: frame.time + 2)
    frame.loc[[0, 2, 4, *range(1, 80, 2)], "sex"] = "M"
    rows = survivors_of(tmp_path, frame)
    assert column(rows, "count", group="A") == ("–", "≤7")
    assert column(rows, "count", group=None, level="F") == ("–",)
