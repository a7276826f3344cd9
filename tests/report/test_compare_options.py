"""Every option of `compare` in one study, through the real pipeline."""

from pathlib import Path

import pandas as pd
import pytest
from support.outputs import Html
from support.runs import once, read, run, write_study

from qrlife import compare_quantiles
from qrlife.report.rows import matching

TIED = pd.read_csv(Path(__file__).parents[1] / "support" / "from_r" / "tied.csv")
STUDY = """
title: Synthetic matched sets
time_unit: days
formats: [html]
data: {path: extract.csv, cluster: set}
variables:
  group: {levels: {1: One, 2: Two, 3: Three, 4: Absent}}
  flag: {levels: {0: "No", 1: "Yes"}}
  age: {type: number}
  months: {type: number}
  unknown: {type: number}
endpoints:
  relapse: {time: time, status: status, event: [1], competing: [2], censored: [0]}
  any: {time: time, status: status, event: [1, 2], competing: [3], censored: [0]}
  death: {time: time, status: status, event: [1, 2], censored: [0]}
analyses:
  matched: {method: compare, endpoint: relapse, group: group, correlation: unstructured, position: position, %(cell)s}
  older: {method: compare, endpoint: death, group: flag, adjust: {age: 95}, censoring_strata: [group], %(cell)s,
          comparators: [jeong-fine, lin-zhang-zhou], resamples: 50}
  collinear: {method: compare, endpoint: any, group: flag, adjust: {age: 50, months: 600}, %(cell)s}
  nobody: {method: compare, endpoint: death, group: flag, adjust: {unknown: 1}, %(cell)s}
""".replace("%(cell)s", "landmarks: [2], quantiles: [0.25]")


@pytest.fixture(scope="module")
def version(tmp_path_factory):
    data = TIED.assign(months=TIED.age * 12, unknown=None).to_csv(index=False)
    return (
        once(tmp_path_factory, "options", lambda folder: run(write_study(folder, STUDY, data), folder / "out"))
        / "out"
        / "v001"
    )


def rows(version, table, analysis, **where):
    return matching(read(version / "results.json")[table], analysis=analysis, **where)


def test_an_unstructured_fit_leads_with_the_published_inference_and_says_so(version):
    options = {"cluster": TIED.set, "correlation": "unstructured", "position": TIED.position, "inference": "published"}
    expected = compare_quantiles(TIED.time, TIED.status, TIED.group, landmark=2, quantile=0.25, **options)
    (test,) = rows(version, "tests", "matched", contrast="all", primary=True)
    assert (test["inference"], test["df"], test["p_value"]) == ("published", 2, pytest.approx(expected.p_value))
    (pair,) = rows(version, "tests", "matched", contrast="One vs Three", primary=True)
    assert pair["p_holm"] == pytest.approx(expected.pairs[1, 3].p_holm)
    assert "Small-sample inference does not apply" in Html(version / "report.html").text


def test_an_empty_group_has_a_reason_and_the_others_are_still_compared(version):
    assert rows(version, "estimates", "matched", group="Absent")[0]["status"] == "there are no patients"
    assert "The group “group: Absent” has no patients" in Html(version / "report.html").text


def test_strata_comparators_and_a_profile_outside_the_data(version):
    options = {"cluster": TIED.set, "covariates": TIED[["age"]], "profile": [95], "censoring_strata": TIED.group}
    expected = compare_quantiles(TIED.time, TIED.status > 0, TIED.flag, landmark=2, quantile=0.25, **options)
    tests = {row["inference"]: row["p_value"] for row in rows(version, "tests", "older")}
    assert list(tests) == ["small-sample", "published", "independent", "jeong-fine", "lin-zhang-zhou"]
    assert None not in tests.values()
    assert tests["small-sample"] == pytest.approx(expected.p_value)
    assert rows(version, "warnings", "older", code="profile-outside-data")


def test_collinear_covariates_are_named_and_the_unadjusted_estimates_remain(version):
    assert {row["status"] for row in rows(version, "tests", "collinear")} == {"months is collinear with age"}
    # The estimator follows the study file, although the competing code never occurs.
    assert [row["status"] for row in rows(version, "estimates", "collinear", estimator="aalen-johansen")] == ["ok"] * 2


def test_an_analysis_without_complete_rows_counts_them_and_gives_the_reason(version):
    assert rows(version, "flow", "nobody", step="analysis")[0]["removed"] == len(TIED)
    assert {row["status"] for row in rows(version, "tests", "nobody")} == {"no patient has complete data"}
