"""`check`, `init`, `example` and `simulate`, through the command's own entry point."""

import csv
import json
import re
import sys

import numpy as np
import pandas as pd
import pytest
import rdata
from extracts import study_text

from qrlife.cli import main
from qrlife.extract.ingest import read_cohort
from qrlife.extract.selection import select
from qrlife.resources import EXAMPLES
from qrlife.stats.timeline import Timeline, beyond, first_reaching
from qrlife.study.load import load_study
from qrlife.validation.registry import extract_csv
from qrlife.validation.registry_truth import true_values


@pytest.fixture
def qrlife(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["qrlife", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code or 0, *capsys.readouterr()

    return run


def test_check_prints_settings_codes_levels_and_centres(qrlife):
    status, out, _ = qrlife("check", EXAMPLES / "lung.yaml")
    # Counts from R: table(lung$status), table(lung$sex), table(lung$inst).
    assert status == 0
    for line in ("delimiter: ','", "165    recorded as '2': event", "90  Female, from '2'", "36  '1'", "Centres: 18"):
        assert line in out


def test_check_as_json_and_on_another_extract(qrlife, tmp_path):
    lines = (EXAMPLES / "lung.csv").read_text().splitlines()
    (tmp_path / "two.csv").write_text("\n".join(lines[:3]))
    _, out, _ = qrlife("check", EXAMPLES / "lung.yaml", "--data", "two.csv", "--json")
    expected = {"analysis": "by_sex", "patients": 2, "events": 2, "clusters": 1, "person_time": 306 + 455}
    assert json.loads(out)["cohorts"][0] == expected
    status, out, error = qrlife("check", EXAMPLES / "lung.yaml", "--data", "absent.csv", "--json")
    assert (status, out) == (2, "") and "absent.csv does not exist" in error


@pytest.mark.parametrize("name", ["bmt", "colon", "colorectal", "ears", "lung", "myeloma", "registry"])
def test_each_example_is_listed_copied_and_sound(qrlife, name):
    assert name in qrlife("example")[1]
    assert qrlife("example", name, "a folder")[0] == qrlife("check", f"a folder/{name}.yaml")[0] == 0


def test_example_never_replaces_a_users_file(qrlife, tmp_path):
    assert qrlife("example", "bmt")[0] == qrlife("example", "bmt")[0] == 0
    (tmp_path / "bmt.yaml").write_text("mine")
    assert qrlife("example", "bmt")[0] == 2
    assert (tmp_path / "bmt.yaml").read_text() == "mine"
    assert "Did you mean 'lung'?" in qrlife("example", "lugn")[2]


def test_a_draft_gives_no_meaning_and_works_once_it_is_filled_in(qrlife, tmp_path):
    rows = "".join(f"P{n};{n},5;{n % 2};{'a: #b' if n % 3 else 'No'};2020-01-{n:02}\n" for n in range(1, 29))
    (tmp_path / "x.csv").write_text(f"A title\nid;time;status;the arm;seen\n{rows}")
    _, draft, _ = qrlife("init", "x.csv")
    assert "seen: dates" in draft and "P1" not in draft and "2020-01" not in draft
    (tmp_path / "x.yaml").write_text(draft)
    assert qrlife("check", "x.yaml")[0] == 2
    draft = re.sub(r"  # (the arm:|time:|  |by_group|delimiter|header_row)", r"  \1", draft)
    draft = re.sub(r"  # status:.*\n(    .*\n)+", "", draft).replace("VARIABLE", "the arm")
    draft = draft.replace("title:", "title: T").replace("\ntime_unit:", "\ntime_unit: days")
    death = "endpoints:\n  death: {time: time, status: status, event: [1], censored: [0]}"
    (tmp_path / "x.yaml").write_text(draft.replace("endpoints:", death))
    assert "19  a: #b" in qrlife("check", "x.yaml")[1]


def test_a_draft_has_the_files_own_labels(qrlife, reference):
    assert "2: Female" in qrlife("init", reference / "formats/pyreadstat/sample.dta")[1]


def test_simulate_writes_the_shipped_example(qrlife, tmp_path):
    assert qrlife("simulate")[0] == 0
    assert (tmp_path / "registry.csv").read_bytes() == (EXAMPLES / "registry.csv").read_bytes()
    with (tmp_path / "registry-truth.csv").open() as file:
        truth = {row["group"]: row for row in csv.DictReader(file) if row["analysis"] == "survival_adjusted"}
    # At the profile, AML's survival is exp(-(t / 60) ** 0.8), so its residual lower quartile has a closed form.
    expected = 60 * ((12 / 60) ** 0.8 - np.log(0.75)) ** 1.25 - 12
    assert float(truth["AML"]["true_months"]) == pytest.approx(expected, abs=0.005)
    assert qrlife("simulate", "--seed", 2)[0] == qrlife("simulate", "other", "--patients", 10)[0] == 2


def test_a_large_synthetic_extract_shows_its_true_values(tmp_path):
    """With a centre a patient and at least 15,000 at risk in a group, standard errors are under 2.5%."""
    study = load_study(EXAMPLES / "registry.yaml")
    (tmp_path / "large.csv").write_bytes(extract_csv(200_000, 200_000, seed=1))
    cohort, _ = read_cohort(
        study.model_copy(update={"data": study.data.model_copy(update={"cluster": None})}), tmp_path / "large.csv"
    )
    chosen = {name: select(cohort, analysis, ordered=False).cohort for name, analysis in study.analyses.items()}
    for row in true_values(study):
        analysis, patients = study.analyses[row["analysis"]], chosen[row["analysis"]]
        if getattr(analysis, "adjust", None):
            continue
        outcome = patients.endpoints[analysis.endpoint_names[-1]]
        at_risk = beyond(outcome.time, row["landmark"])
        if analysis.group:
            group = patients.variables[analysis.group]
            at_risk &= group.values == group.levels.index(row["group"])
        if row["event_free_to"]:
            at_risk &= beyond(patients.endpoints["recurrence"].time, row["event_free_to"])
        timeline = Timeline.of(outcome.time[at_risk], outcome.status[at_risk])
        estimate = timeline.times[first_reaching(timeline.incidence[1:], row["quantile"])] - row["landmark"]
        assert estimate == pytest.approx(row["true_months"], rel=0.08), row


def test_check_forecasts_from_the_groups_pooled(qrlife, tmp_path):
    # Of the four beyond day 1, one dies at 2 and one of two at 4: the risk ends at 1 - 3/4 * 1/2 = 0.625, on day 6.
    (tmp_path / "extract.csv").write_text("time,status,arm\n1,1,a\n2,1,a\n3,0,b\n4,1,a\n6,0,b\n")
    analysis = "a: {method: compare, endpoint: death, group: arm, landmarks: [1], quantiles: [0.5], horizons: [5]}"
    text = study_text(variables="arm: {levels: [a, b]}", analyses=analysis)
    (tmp_path / "s.yaml").write_text(text)
    out = qrlife("check", "s.yaml")[1]
    assert "4  At risk at landmark 1: quantiles up to 0.62, followed for 5 more days" in out
    assert out.endswith("No problems were found.\n")
    (tmp_path / "s.yaml").write_text(
        text.replace("[0.5]", "[0.5, 0.7]").replace("[5]", "[6]").replace("[1], q", "[1, 6], q")
    )
    status, out, _ = qrlife("check", "s.yaml")
    assert "does not reach quantile 0.7, horizon 6." in out and "nobody is at risk at landmark 6" in out
    assert (status, out.splitlines()[-1]) == (0, "It can run, but read the 2 warnings above.")


def test_a_draft_knows_adtte_comments_and_fall_backs(qrlife, tmp_path):
    rows = "".join(f"P{n},{code},{n + 1},{n % 3}\n" for n in range(30) for code in ("PFS", "OS"))
    (tmp_path / "a.csv").write_text(f"#a,b,c,d\n#1,1,1,1\nUSUBJID,PARAMCD,AVAL,CNSR\n{rows}")
    draft = qrlife("init", "a.csv")[1]
    assert "header_row: 3" in draft and "values: [OS]" in draft and "event: [0], censored: [1, 2]" in draft
    rows = "".join(f"{n % 2},{n if n % 2 else ''},{'' if n % 2 else n}\n" for n in range(60))
    (tmp_path / "b.csv").write_text(f"dead,days_to_death,days_to_last_followup\n{rows}")
    assert "time: [days_to_death, days_to_last_followup]" in qrlife("init", "b.csv")[1]


def test_a_draft_keeps_the_order_of_an_r_factor(qrlife, tmp_path):
    rdata.write_rds(tmp_path / "a.rds", pd.DataFrame({"sex": pd.Categorical(["f", "m"] * 3, categories=["m", "f"])}))
    assert re.findall(r"#     (\w): ", qrlife("init", "a.rds")[1]) == ["m", "f"]
