"""The key results and the figures that a notebook gets. The rows are written by hand, so each number is known."""

import matplotlib as mpl
import pytest
from support.extracts import study_text

from qrlife.report.figures import analysis_figures
from qrlife.report.key_results import key_results
from qrlife.study.load import parse_study

RISKS = {0: {"Old": 0.30, "New": 0.31}, 12: {"Old": 0.10, "New": 0.16}}


def study_and_tables(options=""):
    analysis = f"method: compare, endpoint: death, group: arm, landmarks: [0, 12], horizons: 6{options}"
    variables = "arm: {label: Arm, levels: [Old, New]}"
    study = parse_study(study_text(variables=variables, analyses=f"a: {{{analysis}}}", unit="months"))
    tables = {"horizons": [], "effects": [], "horizon_tests": []}
    for landmark, risks in RISKS.items():
        cell = {"analysis": "a", "landmark": landmark, "horizon": 6, "status": "ok"}
        for group, risk in risks.items():
            counts = {"group": group, "estimator": "kaplan-meier", "at_risk": 600 - landmark, "at_horizon": 300}
            for measure, value in (("risk", risk), ("event-free", 1 - risk), ("restricted-mean", 5)):
                tables["horizons"].append(cell | counts | interval(value) | {"measure": measure})
        pair = {"measure": "risk", "scale": "difference", "first": "Old", "second": "New"}
        tables["effects"].append(cell | pair | interval(risks["New"] - risks["Old"]))
        tables["horizon_tests"].append(
            cell | {"measure": "risk", "contrast": "all", "p_value": 0.02 if landmark else 0.7}
        )
    return study, tables


def interval(value):
    return {"estimate": value, "lower": value - 0.05, "upper": value + 0.05}


def test_the_primary_result_names_the_groups_of_its_difference():
    (result,) = key_results(*study_and_tables(", primary: {landmark: 12, horizon: 6}"))
    assert {heading: " ".join(text.split()) for heading, text in result.as_text().items()} == {
        "Analysis": "a",
        "Among": "Patients alive at 12 months",
        "Outcome": "Risk of death within a further 6 months",
        "At risk": "1,176",
        "Estimate": "Old: 10.0%; New: 16.0%",
        "Effect": "New − Old: 6.0 percentage points (95% CI 1.0 to 11.0)",
        "p": "0.020",
    }


def test_without_a_primary_the_first_landmark_leads_although_another_has_a_smaller_p_value():
    (result,) = key_results(*study_and_tables())
    assert (result.cell, result.p_value) == ({"landmark": 0, "horizon": 6}, 0.7)


def test_a_figure_is_drawn_without_a_file_and_leaves_the_settings_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study, tables = study_and_tables()
    with mpl.rc_context({"font.size": 21}):
        figure = analysis_figures(study, "a", tables)["horizons"]()
        assert mpl.rcParams["font.size"] == 21
    assert list(figure.axes[0].lines[0].get_ydata()) == pytest.approx([0.7, 0.9])
    assert not list(tmp_path.iterdir())
