"""Sentences and counts of a report on an awkward synthetic study, through the real pipeline."""

import json

import numpy as np
import pandas as pd
import pytest
from support.outputs import Html
from support.runs import once, read, run, write_study

from qrlife.report.rows import matching

STUDY = """
title: A synthetic study
time_unit: months
confidence: 0.5
formats: [html]
data: {path: extract.csv, cluster: centre}
variables:
  arm: {label: Arm, levels: {0: Old, 1: New}}
  recent: {label: Period, levels: {0: Early, 1: Recent}}
  age: {label: Age, type: number}
endpoints:
  death: {label: Death, time: time, status: died, event: [1], censored: [0]}
  relapse: {label: Relapse, time: free, status: relapsed, event: [1], censored: [0]}
analyses:
  short: {method: compare, endpoint: death, group: arm, censoring_strata: [recent], landmarks: [0], quantiles: [0.5]}
  months: {method: compare, endpoint: death, group: arm, landmarks: [0], quantiles: [0.5], resamples: 99}
  adjusted: {method: compare, endpoint: death, group: arm, adjust: {age: 50}, censoring_strata: [recent],
             landmarks: [0], quantiles: [0.1]}
  semi: {method: semicompeting, nonterminal: relapse, terminal: death, group: arm, event_free_to: [2, 4],
         landmarks: [1, 3, 5], quantiles: [0.25]}
  pair: {method: paired, first: relapse, second: death, failed_at: [2], landmarks: [3], quantiles: [0.25]}
"""


def patients():
    generator = np.random.default_rng(1)
    life, relapse = np.ceil(generator.exponential([[8], [12]], (2, 1200)))
    recent = np.arange(1200) < 60
    time = np.minimum(life, np.where(recent, 2, 24))
    columns = {"time": time, "died": life == time, "free": np.minimum(relapse, time), "relapsed": relapse <= time}
    columns |= {"arm": np.arange(1200) % 2, "recent": recent, "centre": generator.integers(20, size=1200)}
    return pd.DataFrame(columns | {"age": generator.integers(30, 70, 1200)}).astype(int)


@pytest.fixture(scope="module")
def version(tmp_path_factory):
    def build(folder):
        run(write_study(folder, STUDY, patients().to_csv(index=False)), folder / "out")

    return once(tmp_path_factory, "truthful", build) / "out" / "v001"


def text(version):
    return " ".join(Html(version / "report.html").text.split())


def rows(version, table, **where):
    return matching(read(version / "results.json")[table], **where)


def test_a_short_stratum_is_not_taken_for_patients_who_survived(version):
    assert patients().died.mean() > 0.85
    assert "fewer than half had died" not in text(version)
    assert "because the quantile is not reached within the follow-up of every censoring stratum" in text(version)
    assert {row["status_code"] for row in rows(version, "estimates", analysis="short")} == {"not-reached-in-strata"}


def test_the_sentence_says_what_was_tested_and_warns_of_whole_months(version):
    assert "the groups differ in the share who had died within 6.0 months, the pooled median" in text(version)
    assert rows(version, "warnings", analysis="months", code="coarse-times")


def test_options_that_do_not_reach_a_number_are_named(version):
    (row,) = rows(version, "warnings", analysis="adjusted", code="strata-not-in-model")
    assert json.loads(row["fields"])["variables"][0]["variable"] == "recent"
    assert "If the outcome depends on Period, these are biased" in text(version)
    assert rows(version, "warnings", analysis="months", code="unused-option")


@pytest.mark.parametrize("analysis", ["semi", "pair"])
def test_the_flow_counts_the_patients_of_the_tables(version, analysis):
    diagram = (version / "figures" / "overview-flow-1.svg").read_text(encoding="utf-8")
    counts = rows(version, "at_risk", analysis=analysis)
    assert len(counts) == {"semi": 3, "pair": 1}[analysis]
    for row in counts:
        cell = {key: row.get(key) for key in ("analysis", "event_free_to", "landmark")}
        assert row["patients"] == sum({e["group"]: e["at_risk"] for e in rows(version, "estimates", **cell)}.values())
        assert f"at {row['landmark']:g} months: {row['patients']}" in diagram
    assert rows(version, "flow", analysis=analysis)[-1]["remaining"] == counts[-1]["patients"]


def test_the_sentence_on_centres_follows_the_confidence(version):
    p_values = [row["p_value"] for of in ("events", "censoring") for row in rows(version, "homogeneity", of=of)]
    assert 0.05 < min(p_values) < 0.5
    assert "There is evidence that centres differ" in text(version)
