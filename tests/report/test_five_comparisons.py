"""The report of a typical registry study: five comparisons at two landmarks, with centres and competing events.

Expected counts are taken from the synthetic patients with pandas, and expected estimates from the results' rows.
"""

import re

import numpy as np
import pandas as pd
import pytest
from support.copies import analysed
from support.outputs import pdf_pages
from support.reports import report_in

from qrlife.report.rows import first
from qrlife.report.section import Section

STUDY = """
title: Late outcomes in a synthetic registry
time_unit: months
time_origin: transplant
data: {path: extract.csv, cluster: centre}
variables:
  graft: {label: Graft, levels: [Marrow, Blood]}
  donor: {label: Donor, levels: [Sibling, Unrelated, Haploidentical]}
  sex: {label: Sex, levels: [Female, Male]}
  disease: {label: Disease, levels: [AML, ALL, MDS]}
  age: {label: Age, type: number, unit: years, per: 10}
endpoints:
  death: {label: Death, time: followed, status: died, event: [1], censored: [0]}
  failure: {label: Relapse or death, time: free, status: cause, event: [1, 2], censored: [0]}
  relapse: {label: Relapse, time: free, status: cause, event: [1], competing: {2: Death}, censored: [0]}
  toxicity: {label: Death without relapse, time: free, status: cause, event: [2], competing: {1: Relapse},
             censored: [0]}
analyses:
  survival: {endpoint: death, group: graft, quantiles: [0.25], subgroups: [sex], %(shared)s,
             primary: {landmark: 24, horizon: 36}}
  failure: {endpoint: failure, group: graft, adjust: {age: 50, disease: AML}, %(shared)s}
  relapse: {endpoint: relapse, group: graft, standardise: [age, disease], %(shared)s}
  donors: {endpoint: death, group: donor, quantiles: [0.25], adjust: {age: 50}, %(shared)s}
  toxicity: {endpoint: toxicity, group: donor, adjust: {age: 50}, %(shared)s}
""".replace("%(shared)s", "method: compare, landmarks: [12, 24], horizons: [36]")


def patients(size=2000):
    draw = np.random.default_rng(1)
    graft, donor, age = draw.integers(2, size=size), draw.integers(3, size=size), draw.normal(50, 12, size).round()
    relapse = draw.exponential(150, size)
    toxic = draw.exponential(200 / np.exp(0.4 * graft + 0.5 * (donor == 2) + (age - 50) / 40))
    death, end = np.minimum(toxic, relapse + draw.exponential(20, size)), draw.uniform(20, 140, size)
    free = np.minimum.reduce([relapse, toxic, end])
    return pd.DataFrame(
        {
            "centre": draw.integers(40, size=size),
            "graft": np.array(["Marrow", "Blood"])[graft],
            "donor": np.array(["Sibling", "Unrelated", "Haploidentical"])[donor],
            "sex": draw.choice(["Female", "Male"], size),
            "disease": draw.choice(["AML", "ALL", "MDS"], size),
            "age": age,
            "followed": np.minimum(death, end).round(2) + 0.005,
            "died": (death < end).astype(int),
            "free": free.round(2) + 0.005,
            "cause": np.select([free == relapse, free == toxic], [1, 2]),
        }
    )


@pytest.fixture(scope="module")
def study_and_results(tmp_path_factory):
    return analysed(tmp_path_factory.mktemp("five"), STUDY, patients())[:2]


@pytest.fixture(scope="module")
def report(study_and_results, tmp_path_factory):
    return report_in(tmp_path_factory.mktemp("report"), *study_and_results, formats=["pdf"])


@pytest.fixture
def source(report):
    return (report / "report.qmd").read_text(encoding="utf-8").replace("\xa0", " ").replace("\\", "")


def table(source, key):
    """The rows of cells of one table, with its header."""
    lines = source.partition(f"{{#tbl-{key}}}")[0].split("\n\n")[-2].splitlines()
    rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in lines if line.startswith("| ")]
    assert f"{{#tbl-{key}}}" in source and rows
    return rows


def test_the_whole_report_takes_twenty_pages_or_fewer(report):
    assert len(pdf_pages(report / "report.pdf")) <= 20


def test_each_analysis_has_one_table_and_one_figure_under_its_heading(source, study_and_results):
    sections = [part for part in re.split(r"(?m)^# ", source) if part.startswith("Analysis")]
    for name, section in zip(study_and_results[0].analyses, sections, strict=True):
        assert re.findall(r"\{#((?:tbl|fig)-[\w-]+)", section) == [f"tbl-{name}-estimates", f"fig-{name}-landmarks-1"]


def test_no_sentence_of_an_analysis_has_more_than_35_words(study_and_results):
    study, results = study_and_results
    sentences = [sentence for name in study.analyses for sentence in Section.of(study, name, results).opening()]
    assert len(sentences) >= 3 * len(study.analyses)
    assert max(len(sentence.split()) for sentence in sentences) <= 35


def test_the_table_gives_events_survival_and_the_hazard_ratio_beside_the_difference(source, study_and_results):
    header, heading, *_, marrow, blood = table(source, "survival-estimates")[:6]
    assert heading[0] == "**Alive after a further 36 months, %**"
    marrow, blood = (dict(zip(header, row, strict=True)) for row in (marrow, blood))
    assert (marrow["Landmark, months"], marrow["Difference (95% CI)"]) == ("24 (primary)", "Reference")
    at_risk = patients().query("followed > 24 and graft == 'Blood'")
    assert blood["Patients (events)"] == f"{len(at_risk)} ({len(at_risk.query('died == 1 and followed <= 60'))})"

    def printed(column):
        return [float(number) for number in re.findall(r"-?[\d.]+", blood[column].replace("−", "-"))]

    def stored(name, **keys):
        row = first(study_and_results[1][name], analysis="survival", landmark=24, **keys)
        return np.array([row[key] for key in ("estimate", "lower", "upper")])

    # Survival is 1 minus the risk, so the limits change places. The table may round to whole per cent.
    risk, difference = stored("horizons", measure="risk", group="Blood"), stored("effects", measure="risk")
    assert printed("Estimate (95% CI)") == pytest.approx(100 * (1 - risk[[0, 2, 1]]), abs=0.5)
    assert printed("Difference (95% CI)") == pytest.approx(-100 * difference[[0, 2, 1]], abs=0.5)
    assert printed("Hazard ratio (95% CI)") == pytest.approx(stored("landmark_models", model="cox"), abs=0.05)


def test_a_competing_endpoint_is_shown_as_a_risk(source):
    assert table(source, "relapse-estimates")[1][0] == "**Risk of relapse within a further 36 months, %**"


def test_table_1_describes_those_at_risk_at_the_leading_landmark(source):
    header, *rows = table(source, "survival-patients-1")
    at_risk = patients().query("followed > 24")
    blood = at_risk.query("graft == 'Blood'")
    assert header[2:] == [f"Blood (N = {len(blood)})", f"All patients (N = {len(at_risk):,})"]
    women = (blood.sex == "Female").sum()
    assert next(row[2] for row in rows if row[0] == "Female") == f"{women} ({women / len(blood):.0%})"


def test_each_set_of_patients_and_groups_is_described_once(source):
    """Analyses 2 and 3 share their patients, who are alive without relapse at 12 months, and their groups."""
    assert re.findall(r"\{#tbl-(\w+)-patients", source) == ["survival", "donors", "failure", "toxicity"]
    assert "by graft (analyses 2 and 3). {#tbl-failure-patients-1}" in source


def test_an_assumption_that_passed_takes_one_line(source, study_and_results):
    tests = [row["p_holm"] for row in study_and_results[1]["censoring_tests"] if row["analysis"] == "donors"]
    assert len(tests) > 1 and min(tests) > 0.05  # The synthetic follow-up depends on nothing.
    _, censoring, following, *_ = table(source, "donors-checks")
    assert censoring[1] == f"No evidence against it in {len(tests)} tests"
    assert following[0].startswith("Hazards are proportional")


def test_the_limitations_count_the_printed_tests(source):
    """Each count is the product of what the plan asks for, at two landmarks."""
    between = 2 * (5 * 2 + 2)  # A share and a mean in each analysis, and a quantile in two.
    pairs = 2 * 3 * (2 + 1)  # Three pairs, in two results of analysis 4 and one of analysis 5.
    hazards = 2 * (1 + 4 + 2 * 4 + 3 + 2 * 3)  # The terms of each analysis, in two models if events compete.
    curves = 2 * (5 + 2)  # The log-rank test in each analysis, and Gray's in two.
    counts = f"{between} between the groups, {pairs} of pairs of groups, 2 of interaction, {hazards} of hazard ratios"
    assert f"{counts} and {curves} of whole curves" in source


def test_only_the_figures_that_a_page_shows_are_drawn_and_the_others_keep_their_numbers(report, source):
    drawn = {path.stem for path in (report / "figures").glob("*.svg")}
    assert drawn == set(re.findall(r"figures/([\w-]+)\.svg", source))
    assert {"survival-curves", *drawn} <= {path.stem for path in (report / "figures").glob("*.csv")}
