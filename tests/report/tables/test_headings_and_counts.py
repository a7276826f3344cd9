"""Headings, counts and cautions of a report, through the real pipeline. Expected values are counted from the data."""

import re

import numpy as np
import pandas as pd
import pytest
from support.outputs import Html
from support.runs import once, read, run, write_study

from qrlife.report.reading import is_fragile
from qrlife.report.rows import matching
from qrlife.report.section import Section
from qrlife.study.load import load_study

STUDY = """
title: A synthetic study
time_unit: months
formats: [html]
data: {path: extract.csv, cluster: centre}
variables:
  arm: {label: Arm, levels: {0: Old, 1: New}}
  age: {label: Age group, levels: {0: Child, 1: Young, 2: Older}}
  sex: {label: Sex, levels: {0: Female, 1: Male}}
  ever: {label: Ever had GVHD, column: gvhd, levels: {0: Never, 1: Ever}}
  earlier: {label: Earlier GVHD, had: gvhd}
endpoints:
  death: {label: Death, time: time, status: died, event: [1], censored: [0], terminal: true}
  gvhd: {label: GVHD, time: free, status: gvhd, event: [1], censored: [0]}
  gvhd_alive: {label: GVHD, first_of: {event: [gvhd], competing: [death]}}
analyses:
"""
LABELS = """
  adults: {method: compare, endpoint: death, group: age, landmarks: [6], horizons: [12], inference: independent,
           exclude: [{label: Children, column: age, values: [0]}]}
  within: {method: compare, endpoint: death, group: arm, landmarks: [6], horizons: [12], inference: within-centres,
           subgroups: [sex]}
"""
MISTAKES = """
  immortal: {method: estimate, endpoint: death, group: ever, landmarks: [0], horizons: [12]}
  future: {method: estimate, endpoint: death, landmarks: [6], horizons: [12],
           include: [{label: Without GVHD, column: gvhd, values: [0]}]}
  censored: {method: estimate, endpoint: gvhd, landmarks: [0], horizons: [12]}
  had: {method: estimate, endpoint: death, group: earlier, landmarks: [6], horizons: [12]}
  competing: {method: estimate, endpoint: gvhd_alive, landmarks: [0], horizons: [12]}
"""


def patients():
    """Nobody is censored. Half of the 20 centres treat only one arm."""
    generator = np.random.default_rng(1)
    life, gvhd = generator.exponential([[30], [20]], (2, 900)).round(2) + 0.01
    centre = generator.integers(20, size=900)
    columns = {"time": life, "died": 1, "free": np.minimum(life, gvhd), "gvhd": (gvhd < life).astype(int)}
    columns |= {"centre": centre, "arm": np.where(centre < 10, generator.integers(2, size=900), centre % 2)}
    return pd.DataFrame(columns | {"age": np.arange(900) % 3, "sex": generator.integers(2, size=900)}).round(2)


def built(tmp_path_factory, name, analyses):
    def build(folder):
        run(write_study(folder, STUDY + analyses, patients().to_csv(index=False)), folder / "out")

    return once(tmp_path_factory, name, build) / "out" / "v001"


@pytest.fixture(scope="module")
def labels(tmp_path_factory):
    return built(tmp_path_factory, "labels", LABELS)


@pytest.fixture(scope="module")
def mistakes(tmp_path_factory):
    return built(tmp_path_factory, "mistakes", MISTAKES)


def text(version):
    return " ".join(Html(version / "report.html").text.split())


def rows(version, table, **where):
    return matching(read(version / "results.json")[table], **where)


def test_the_reference_is_the_first_group_that_has_patients(labels):
    source = (labels / "report.qmd").read_text(encoding="utf-8").partition("{#sec-analysis-1}")[2]
    table = source.partition("{#tbl-adults-estimates}")[0]
    assert set(re.findall(r"(?m)^\| 6 \| (\w+) \|.*\| Reference \|", table)) == {"Young"}
    assert "The difference (“Older” minus “Young”) was" in text(labels)


@pytest.mark.parametrize(("figure", "centres"), [("landmarks", 10), ("unadjusted", 20)])
def test_the_numbers_at_risk_are_those_of_the_curve_above_them(labels, figure, centres):
    """Only the first ten centres have both arms, so the weights keep no others."""
    drawn = pd.read_csv(labels / "figures" / f"within-{figure}-1.csv").dropna(subset="at_risk")
    kept = patients().query(f"centre < {centres}")
    assert set(drawn.group) == {"Old", "New"} and drawn.time.nunique() > 2
    for row in drawn.itertuples():
        in_arm = kept[kept.arm == ["Old", "New"].index(row.group)]
        assert row.at_risk == (in_arm.time > 6 + row.time).sum()


def test_a_weighted_quantile_is_fragile_by_the_patients_whom_the_weights_keep(labels):
    """A quantile is fragile beyond the sixth longest time of its group."""
    (points,) = labels.parent.glob("**/results-*/points.json")
    view = Section.of(load_study(labels.parents[1] / "study.yaml"), "within", read(points))
    old = patients().query("arm == 0")
    kept_tail, whole_tail = (group.time.nlargest(6).min() - 6 for group in (old.query("centre < 10"), old))
    assert kept_tail < whole_tail
    between = {"landmark": 6, "group": "Old", "estimate": (kept_tail + whole_tail) / 2}
    assert is_fragile(view, between | {"estimator": "weighted"})
    assert not is_fragile(view, between | {"estimator": "kaplan-meier"})


def test_a_template_without_the_appendix_counts_only_the_tests_that_remain(tmp_path):
    study = write_study(tmp_path, STUDY + LABELS + "templates: templates\n", patients().to_csv(index=False))
    appendix = tmp_path / "templates" / "sections" / "appendix.qmd.j2"
    appendix.parent.mkdir(parents=True)
    appendix.write_text("# Appendix {#sec-appendix}\n\n## One {#sec-appendix-1}\n\n## Two {#sec-appendix-2}\n", "utf-8")
    run(study, tmp_path / "out")
    assert "The report makes 6 tests: 4 between the groups and 2 of hazard ratios." in text(tmp_path / "out" / "v001")


def test_every_printed_test_is_counted(labels):
    """Each analysis tests a risk, a restricted mean, a hazard ratio and whole curves. One has two scales for sex."""
    counted = "10 tests: 4 between the groups, 2 of interaction, 2 of hazard ratios and 2 of whole curves."
    assert f"The report makes {counted}" in text(labels)


def test_each_mistake_runs_and_draws_its_own_caution_alone(mistakes):
    codes = ("variable-from-the-future", "rule-on-the-future", "terminal-event-censored")
    warned = [(row["analysis"], row["code"]) for row in rows(mistakes, "warnings") if row["code"] in codes]
    assert warned == list(zip(("immortal", "future", "censored"), codes, strict=True))
    page_one = text(mistakes).split("Caution 1.")[1][:600]
    for brief in ("not yet known at the landmark", "what happens after the landmark", "censors a terminal event"):
        assert brief in page_one
    assert text(mistakes).count("“had: gvhd”") == 2
    assert "“first_of: {event: [gvhd], competing: [death]}”" in text(mistakes)
    assert f"censored for {(patients().gvhd == 0).sum()} patients" in text(mistakes)


def test_the_remedies_give_the_shares_that_were_observed(mistakes):
    everyone = patients()
    (free,) = rows(mistakes, "horizons", analysis="had", measure="risk", group="No")
    assert free["estimate"] == pytest.approx((everyone.query("free > 6").time <= 18).mean())
    (alive,) = rows(mistakes, "horizons", analysis="competing", measure="risk")
    assert alive["estimate"] == pytest.approx(((everyone.gvhd == 1) & (everyone.free <= 12)).mean())
