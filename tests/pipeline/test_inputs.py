"""Bad input stops a run with exit status 2. Data that cannot give a result, and hostile labels, do not stop it."""

import csv
import html
import json

import pypdf
import pytest
from support.runs import MARK, SNAKEMAKE, STUDY, call, edit, extract, once, qrlife, read, run, write_study

from qrlife import InputError
from qrlife.audit.files import files_under, sha256_files
from qrlife.pipeline import run as pipeline
from qrlife.resources import SNAKEFILE

LABELS = ["<b>x</b>", "$a_b$", "#pagebreak()", "{{< meta title >}}", "=1+1"]
NEXT_ROW = f"{MARK}new,{MARK}centre1,a,10,1\n"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("landmarks: [3, 6]", "landmark: [3, 6]", ["study.yaml", "line 10", "landmarks"]),
        ("extract.csv", "extrakt.csv", ["extrakt.csv", "data.path"]),
        ("background.md", "absent.md", ["absent.md", "background"]),
        ("time: days,", "time: dayz,", ["extract.csv", "dayz", "days"]),
    ],
)
def test_a_fault_in_the_study_file_says_where_and_how_to_mend_it(copy, old, new, words):
    edit(copy.study, old, new)
    said = qrlife("run", copy.study, "--out", copy.out, status=2).stderr
    assert [word for word in words if word not in said] == [], said
    assert copy.versions()[-1] == "v004"


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (NEXT_ROW.replace("10,1", "10,7"), ["died", "7"]),
        (NEXT_ROW.replace("10,1", "-10,1"), ["days", "-10"]),
        (NEXT_ROW.replace("new", "0005"), [f"{MARK}0005"]),
    ],
)
def test_a_fault_in_the_extract_reaches_the_terminal_and_no_file(copy, row, words):
    before = sha256_files(copy.out / "v004")
    copy.extract.write_text(extract(132) + row, encoding="utf-8")
    said = qrlife("run", copy.study, "--out", copy.out, status=2).stderr
    assert [word for word in ["extract.csv", "134", *words] if word not in said] == [], said
    assert [name for name, path in files_under(copy.out).items() if MARK.encode() in path.read_bytes()] == []
    assert (copy.versions()[-1], sha256_files(copy.out / "v004")) == ("v004", before)


def test_plain_snakemake_also_keeps_an_id_out_of_its_log(tmp_path):
    write_study(tmp_path, data=extract() + NEXT_ROW.replace("new", "0005"))
    said = call(*SNAKEMAKE, "-s", SNAKEFILE, "-c1", "--config", "study=study.yaml", cwd=tmp_path, status=1).stderr
    assert f"{MARK}0005" in said
    assert [name for name, path in files_under(tmp_path).items() if MARK.encode() in path.read_bytes()] == [
        "extract.csv"
    ]


def test_the_function_raises_input_error_and_a_bad_study_file_writes_nothing(tmp_path):
    with pytest.raises(InputError, match="titel"):
        pipeline.run(write_study(tmp_path, STUDY.replace("title", "titel")), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
    with pytest.raises(InputError, match="-10"):
        pipeline.run(write_study(tmp_path, data=extract() + NEXT_ROW.replace("10,", "-10,")), out=tmp_path / "out")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cores": 0}, "at least 1"),
        ({"profile": "slurn"}, "slurm"),
        ({"renderer": "latex"}, "pandoc or quarto"),
        ({"out": "v001"}, "never changes"),
        ({"out": "index.html"}, "Cannot write"),
    ],
)
def test_a_bad_option_is_refused(copy, options, words):
    rest = {name: value for name, value in options.items() if name != "out"}
    with pytest.raises(InputError, match=words):
        pipeline.build(copy.study, copy.out / options.get("out", ""), command="", progress=print, **rest)


def build_awkward(folder):
    """Five groups in two centres. The last group is empty, and nobody is followed to the 99.9% quantile."""
    rows = [line.split(",") for line in extract(160).splitlines()[1:]]
    lines = [f"{row[0]},{number % 2},{number // 2 % 4},{row[3]},{row[4]}" for number, row in enumerate(rows)]
    lines += [f"last{group},0,{group},9000,0" for group in range(4)]
    study = STUDY.replace("{a: Standard, b: New}", json.dumps(dict(enumerate(LABELS))))
    study = study.replace("[0.5]", "[0.25, 0.999]").replace("  survival:", "  '../{a} $(b) é':")
    run(write_study(folder, study, "\n".join(["patient,centre,arm,days,died", *lines, ""])), folder / "out")


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    return once(tmp_path_factory, "awkward", build_awkward) / "out" / "v001"


def test_what_cannot_be_estimated_has_a_reason_in_the_report_and_the_rest_still_appears(awkward):
    results = read(awkward / "results.json")
    report = " ".join(html.unescape((awkward / "report.html").read_text(encoding="utf-8")).lower().split())
    estimates = {(row["group"], row["quantile"]): row for row in results["estimates"]}
    overall = [row for row in results["tests"] if row["contrast"] == "all" and row["quantile"] == 0.25]
    tests = {row["inference"]: row for row in overall}
    not_reached, empty, too_few = estimates[LABELS[0], 0.999], estimates[LABELS[4], 0.25], tests["small-sample"]
    assert (not_reached["estimate"], empty["estimate"], too_few["p_value"]) == (None, None, None)
    assert "centres" in too_few["status"]
    for row in (not_reached, empty, too_few):
        assert row["status"] != "ok"
        assert row["status"].lower() in report
    assert all(estimates[label, 0.25]["estimate"] > 0 for label in LABELS[:4])
    assert 0 < tests["independent"]["p_value"] < 1


def test_hostile_labels_stay_text(awkward):
    with (awkward / "tables/estimates.csv").open(encoding="utf-8", newline="") as file:
        assert {row["group"] for row in csv.DictReader(file)} == {*LABELS[:4], "'=1+1"}
    for table in awkward.rglob("*.csv"):
        with table.open(encoding="utf-8", newline="") as file:
            assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row), table
    page = (awkward / "report.html").read_text(encoding="utf-8")
    printed = "".join("".join(each.extract_text().split()) for each in pypdf.PdfReader(awkward / "report.pdf").pages)
    assert "<b>x</b>" not in page
    assert [label for label in LABELS if html.escape(label) not in page] == []
    assert [label for label in LABELS if label.replace(" ", "") not in printed] == []
