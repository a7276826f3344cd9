"""The shareable copy of `method: cox`. The rules withhold counts up to 7, and round the others to 5."""

import json

import numpy as np
import pytest
from support.copies import patients, plan, results_and_copy

from qrlife.report.numbers import count
from qrlife.report.rows import first

LISTS = ("landmark_models", "unadjusted_ratios", "variable_tests", "proportional_hazards")
COX = "method: cox, endpoint: death, landmarks: [6], covariates: "


def is_withheld(row):
    counts = {count(value) for name, value in row.items() if name.endswith(("patients", "events"))}
    return row["status_code"] == "withheld" and row.get("estimate") is row["p_value"] is None and counts <= {"–"}


def with_few_events(frame, rows, events):
    """Censor all but the first few deaths after the landmark among these rows."""
    late = frame.index[rows & (frame.time > 6) & (frame.died == 1)]
    return frame.assign(died=frame.died.mask(frame.index.isin(late[events:]), 0))


def test_a_level_looks_the_same_with_no_patients_no_events_or_seven_events(tmp_path):
    frame = patients().assign(arm=np.tile(["A", "B", "B", "A", "C"], 80))
    rare, copies = frame.arm == "C", []
    for extract in (frame[~rare], with_few_events(frame, rare, 0), with_few_events(frame, rare, 7)):
        results, copy = results_and_copy(tmp_path, plan(COX + "[arm, age]", arms="[A, B, C]"), extract)
        small = [row for name in LISTS for row in copy[name] if row.get("level") == "C" or name == "variable_tests"]
        small = [row for row in small if row["variable"] == "arm"]
        assert len(small) == 4 and all(map(is_withheld, small))
        copies.append(json.dumps(small))
        assert "level-separates" not in json.dumps(copy["warnings"])
        exact, shown = (first(tables["landmark_models"], level="B") for tables in (results, copy))
        assert shown["estimate"] == pytest.approx(exact["estimate"], rel=0.005) and shown["standard_error"] is None
        for name in ("patients", "events", "reference_patients", "reference_events"):
            assert shown[name] == 5 * round(exact[name] / 5)
    assert len(set(copies)) == 1


@pytest.mark.parametrize(("events", "is_few"), [(7, True), (8, False)])
def test_a_period_needs_its_own_events(tmp_path, events, is_few):
    frame = patients()
    frame = with_few_events(frame, (frame.arm == "B") & (frame.time > 26), events)
    _, copy = results_and_copy(tmp_path, plan(COX + "[arm], periods: {arm: [20]}"), frame)
    early, late = copy["landmark_models"]
    assert early["estimate"] and (late["estimate"] is None) == is_few
    assert all((row["p_value"] is None) == is_few for row in copy["variable_tests"])


def test_an_interaction_and_its_variables_need_events_in_every_cell(tmp_path):
    frame = patients()
    frame = with_few_events(frame, (frame.arm == "B") & (frame.sex == "M"), 7)
    _, copy = results_and_copy(tmp_path, plan(COX + "[arm, sex, age], interactions: [[arm, sex]]"), frame)
    assert [row["term"] for row in copy["landmark_models"] if row["estimate"]] == ["age"]
    assert all(row["estimate"] for row in copy["unadjusted_ratios"])


@pytest.mark.parametrize(("events", "is_few"), [(7, True), (8, False)])
def test_a_switching_covariate_needs_events_after_the_switch(tmp_path, events, is_few):
    """Half of those who are censored fall ill too, so the level Yes has many patients."""
    frame = patients()
    deaths = frame.index[(frame.time > 8) & (frame.died == 1)][:events]
    ill = frame.index.isin(deaths) | ((frame.died == 0) & (frame.index % 4 < 2))
    frame = frame.assign(ill=ill.astype(int), ill_at=np.where(ill, 0.9 * frame.time, frame.time))
    results, copy = results_and_copy(tmp_path, plan(COX + "[sick]", variable="sick: {after: illness}"), frame)
    assert results["landmark_models"][0]["events"] == events
    assert (copy["landmark_models"][0]["estimate"] is None) == is_few


def test_the_counts_of_a_comparison_do_not_include_a_withheld_group(tmp_path):
    frame = patients().assign(arm=["C"] * 5 + ["A", "B"] * 197 + ["A"])
    text = plan("method: compare, endpoint: death, group: arm, landmarks: [6], horizons: [24]", arms="[A, B, C]")
    _, copy = results_and_copy(tmp_path, text, frame)
    assert {count(row[name]) for row in copy["landmark_models"] for name in ("patients", "events")} == {"–"}
