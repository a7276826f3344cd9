"""The sentences of the summary, from made-up rows of results."""

import pytest

from qrlife.messages import Reason
from qrlife.report import numbers
from qrlife.report.section import Section
from qrlife.report.sentences.findings import findings, general_warnings
from qrlife.report.wording import event_name
from qrlife.results.rows import stored
from qrlife.study.load import parse_study

STUDY = parse_study("""
title: T
time_unit: months
data: {path: extract.csv}
variables:
  arm: {label: Arm, levels: [Old, New]}
  score: {label: Karnofsky score, type: number}
endpoints:
  death: {label: Death, time: t, status: s, event: [1], censored: [0]}
  recurrence: {label: Relapse, time: r, status: q, event: [1], censored: [0]}
  relapse: {label: Relapse, first_of: {event: [recurrence], competing: [death]}}
  dfs: {label: Disease-free survival, first_of: {event: [recurrence, death]}}
  os: {label: Overall survival, time: t, status: s, event: [1], censored: [0]}
  left: {time: t, status: s, event: [1], censored: [0]}
analyses:
  death: {method: compare, endpoint: death, group: arm, landmarks: [12], quantiles: [0.25]}
  relapse: {method: one-sample, endpoint: relapse, reference_value: 6, landmarks: [12], quantiles: [0.25]}
  dfs: {method: one-sample, endpoint: dfs, reference_value: 6, landmarks: [12], quantiles: [0.25]}
  os: {method: one-sample, endpoint: os, reference_value: 6, landmarks: [12], quantiles: [0.25]}
  adjusted: {method: compare, endpoint: death, group: arm, adjust: {score: 80}, landmarks: [12], quantiles: [0.25]}
""")


def view(name, estimates, p_value=None, warnings=()):
    cell = {"analysis": name, "landmark": 12, "quantile": 0.25}
    rows = [
        cell
        | {
            "group": group,
            "estimate": value,
            "lower": lower,
            "upper": upper,
            **stored({"status": "ok" if value else Reason("not-reached")}),
        }
        for group, (value, lower, upper) in estimates.items()
    ]
    tests = [cell | {"contrast": "all", "primary": True, "p_value": p_value, "pooled_quantile": 7}] if p_value else []
    return Section.of(
        STUDY, name, {"estimates": rows, "tests": tests, "warnings": [{"analysis": name} | row for row in warnings]}
    )


def sentence(*arguments):
    return findings(view(*arguments))[0].text.replace("\xa0", " ")


@pytest.mark.parametrize(
    ("name", "opening"),
    [
        ("relapse", "Among patients alive without relapse at 12 months, a quarter had relapsed"),
        ("dfs", "Among patients alive without relapse at 12 months, a quarter had relapsed or died"),
        (
            "os",
            "Among patients free of the “Overall survival” event at 12 months, "
            "a quarter had experienced the “Overall survival” event",
        ),
    ],
)
def test_each_kind_of_endpoint(name, opening):
    assert sentence(name, {"All": (9.41, 7.1, 13)}) == f"{opening} within a further 9.4 months (95% CI 7.1 to 13.0)."


def test_an_open_interval_a_quantile_not_reached_and_a_large_p_value():
    assert sentence("death", {"Old": (5, 2, None), "New": (None, 9, None)}, 0.4) == (
        "Among patients alive at 12 months, a quarter had died within a further 5.0 months (95% CI 2.0 or more) in the "
        "“Old” group. In the “New” group, fewer than a quarter had died by the end of follow-up. "
        "The data neither show nor rule out that the groups differ in the share who had died within a further "
        "7.0 months, the pooled first quartile (p = 0.40)."
    )


def test_a_small_p_value_is_evidence_of_a_difference():
    text = sentence("death", {"Old": (5, 2, 7), "New": (9, 8, 12)}, 0.0004)
    assert "There is evidence that the groups differ in the share who had died within a further 7.0 months" in text
    assert text.endswith("(p < 0.001).")


def test_a_warning_goes_with_the_finding_that_it_concerns():
    rows = [
        {"code": "x", "message": "Here.", "landmark": 12, "group": "New"},
        {"code": "x", "message": "Elsewhere.", "landmark": 24},
        {"code": "x", "message": "Everywhere."},
    ]
    seen = view("death", {"Old": (5, 2, 7)}, None, rows)
    assert findings(seen)[0].warnings == ["In the “New” group, here."]
    assert general_warnings(seen) == ["Everywhere."]


def test_an_endpoint_without_a_label_is_quoted():
    assert event_name(STUDY, "left") == "the “left” event"


def test_a_name_keeps_its_capital():
    assert view("adjusted", {}).profile == "Karnofsky score 80"


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0009, "<0.001"), (0.0042, "0.004"), (0.04996, "0.0499"), (0.0501, "0.050"), (0.234, "0.23"), (1, ">0.99")],
)
def test_p_values(value, text):
    assert numbers.p_value(value) == text


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [(1234, "days", "1,234"), (0.033, "months", "0.033"), (2.465, "years", "2.46"), (0, "months", "0.0")],
)
def test_times(value, unit, text):
    assert numbers.time(value, unit) == text
