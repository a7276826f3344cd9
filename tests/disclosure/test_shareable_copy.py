"""The shareable copy of a synthetic study in which rare levels and telltale counts and times are planted."""

import csv
import re

import numpy as np
import pandas as pd
import pytest
from support import copies
from support.outputs import Html, pdf_pages, word_part
from support.runs import once, qrlife, read, run, write_study

from qrlife.report.rows import matching
from qrlife.results.declaration import Kind
from qrlife.results.lists import LISTS

STUDY = """
title: A synthetic study
time_unit: days
disclosure: {redact_up_to: 7, round_to: 5}
data: {path: extract.csv, cluster: centre}
cohort: {exclude: [{label: Children, column: age, below: 18}]}
variables:
  arm: {label: Arm, levels: [Old, New]}
  kind: {label: Kind, levels: [Usual, Other one, Rare]}
  age: {label: Age, type: number}
endpoints:
  death: {label: Death, time: time, status: died, event: [1], censored: [0]}
analyses:
  arms: {method: compare, endpoint: death, group: arm, landmarks: [0, 300], quantiles: [0.5], horizons: [3, 400],
         subgroups: [kind]}
  kinds: {method: estimate, endpoint: death, group: kind, landmarks: [0], quantiles: [0.5, 0.999]}
  factors: {method: regression, endpoint: death, covariates: [kind], landmarks: [0], quantiles: [0.25]}
"""
# Rows read, patients, each arm, the children, the largest centre, and the times of the rare patients and the last.
TELLTALE = ["1,?361", "1,?223", "612", "611", "138", "347", "777[.,]7", "4,?321", r"94\.37"]


def patients():
    draw = np.random.default_rng(1)
    life, end = draw.exponential(900, 1361), draw.uniform(100, 3000, 1361)
    frame = pd.DataFrame({"time": np.minimum(life, end).round(4), "died": (life < end).astype(int)})
    frame["arm"], frame["kind"] = np.resize(["Old", "New"], 1361), np.resize(["Usual", "Usual", "Other one"], 1361)
    frame["age"] = np.where(frame.index < 1223, draw.integers(20, 80, 1361), 10).astype(float)
    frame["centre"] = np.where(frame.index < 347, 0, 1 + frame.index % 30)
    frame.loc[:2, ["kind", "time", "died", "age"]] = "Rare", 777.77, 1, 94.37
    frame.loc[3, ["time", "died"]] = 4321.0, 1
    return frame


@pytest.fixture(scope="module")
def version(tmp_path_factory):
    def build(folder):
        run(write_study(folder, STUDY, patients().to_csv(index=False)), folder / "out", "--note", "Now 1361 rows")

    return once(tmp_path_factory, "share", build) / "out" / "v001"


def readable(folder):
    """The text of each file, without hashes and without the coordinates of a drawing."""
    for path in (path for path in folder.rglob("*") if path.is_file()):
        if path.suffix == ".pdf":
            text = " ".join(pdf_pages(path))
        elif path.suffix in (".html", ".svg"):
            text = Html(path).text
        elif path.suffix == ".docx":
            text = " ".join(word_part(path).itertext())
        else:
            text = path.read_text(encoding="utf-8")
        yield path.name, re.sub(r"[0-9a-f]{12,}", "", text)


def test_no_telltale_is_in_any_file_of_the_copy_and_each_is_in_the_version(version):
    shared = dict(readable(version / "share"))
    whole = " ".join(text for _, text in readable(version))
    assert {"report.pdf", "report.html", "results.json", "arms-landmarks-1.svg"} <= shared.keys()
    for telltale in (re.compile(rf"(?<![\d.]){each}(?!\d*\.\d|\d\d\d)") for each in TELLTALE):
        assert telltale.search(whole), telltale
        assert not [name for name, text in shared.items() if telltale.search(text)], telltale


def test_counts_are_rounded_or_withheld_and_totals_are_their_sums(version):
    results = read(version / "share/results.json")
    counts = [
        row.get(key)
        for name in LISTS
        for row in results[name]
        for key, field in LISTS[name].fields.items()
        if field.kind is Kind.COUNT
    ]
    assert all(count is None or (count > 7 and count % 5 == 0) for count in counts)
    assert [row["count"] for row in matching(results["baseline"], analysis="arms", level="Rare")] == [None] * 3
    *parts, total = (row["count"] for row in matching(results["baseline"], analysis="arms", level="Usual"))
    assert sum(parts) == total
    assert "≤7" in Html(version / "share/report.html").text


def test_an_estimate_from_few_patients_or_events_is_withheld_and_the_rest_are_given(version):
    results, whole = read(version / "share/results.json"), read(version / "results.json")
    few = matching(results["estimates"], group="Rare") + matching(results["horizons"], horizon=3)
    few += matching(results["estimates"], quantile=0.999, group="Usual")
    few += matching(results["subgroups"], level="Rare") + matching(results["coefficients"], level="Rare")
    assert len(few) > 20 and {(row["estimate"], row["lower"], row["status_code"]) for row in few} == {
        (None, None, "withheld")
    }
    assert {row["interaction_p_value"] for row in results["subgroups"]} == {None}
    for table in ("estimates", "effects"):
        copied, exact = (matching(lists[table], analysis="arms", quantile=0.5) for lists in (results, whole))
        for shared, row in zip(copied, exact, strict=True):
            # Half a step of the grid: 3.5 days, or 5% of a long time.
            half_a_week = 0 if row.get("scale") == "ratio" else 3.5
            assert shared["estimate"] == pytest.approx(row["estimate"], rel=0.05, abs=half_a_week)


def test_each_step_of_a_curve_holds_more_than_seven_events(version):
    rows = pd.read_csv(version / "share/figures/arms-landmarks-1.csv").dropna(subset="value")
    deaths = patients().query("age >= 18 and died == 1")
    assert rows.groupby(["landmark", "group"]).size().min() > 2
    for (landmark, arm), curve in rows.groupby(["landmark", "group"]):
        assert np.histogram(deaths.time[deaths.arm == arm] - landmark, curve.time)[0].min() > 7
    assert "Rare" not in set(pd.read_csv(version / "share/figures/kinds-landmarks-1.csv").dropna(subset="value").group)


def test_the_copy_is_listed_and_sealed(version):
    files = {
        path.relative_to(version / "share").as_posix() for path in (version / "share").rglob("*") if path.is_file()
    }
    with (version / "share/files.csv").open(encoding="utf-8") as file:
        listed = {row["file"]: row["patients"] for row in csv.DictReader(file)}
    assert listed.keys() == files - {"files.csv"} and listed["report.pdf"] == "1225"
    assert {f"share/{name}" for name in files} <= read(version / "manifest.json")["outputs"].keys()
    assert not [name for name in files if name.startswith("figures/") and ("centres" in name or "follow-up" in name)]
    qrlife("verify", version)


def test_the_report_of_exact_counts_prints_bounds_and_no_centre(tmp_path):
    """Of 400 patients 3 are children. Arm A then has 198, of whom 3 are men, and the group Rare has nobody."""
    frame = copies.patients().assign(sex=lambda frame: np.where(frame.arm == "A", "F", frame.sex))
    frame.loc[[0, 1, 2], "age"], frame.loc[[4, 6, 8], "sex"] = 5, "M"
    text = copies.plan(
        "method: compare, endpoint: death, group: arm, landmarks: [0, 6], quantiles: [0.25], horizons: [24]",
        "method: compare, endpoint: death, group: arm, landmarks: [6], horizons: [24], standardise: [sex]",
        "method: compare, endpoint: relapse, group: centre, landmarks: [0], horizons: [48]",
        round_to=1,
        arms="[Rare, A, B]",
        variable=f"centre: {{label: Hospital, levels: {list(range(10))}}}",
        more="cohort: {exclude: [{label: Children, column: age, below: 18}]}",
    )
    run(write_study(tmp_path, text, frame.assign(ill=0, ill_at=frame.time).to_csv(index=False)), tmp_path / "out")
    page = " ".join(Html(tmp_path / "out/v001/share/report.html").text.split())
    assert "The extract holds ≥397 rows" in page and "A (N = 198)" in page
    assert "≥184" in page and not re.search(r"(?<![\d.])195(?![\d.])", page)
    assert "This copy may lack some cautions" in page
    assert "Only a handful" not in page
    assert not re.search(r"N = (39|40)\)", page)
