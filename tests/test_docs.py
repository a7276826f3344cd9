"""The manual's commands run, and its links lead somewhere."""

import os
import re
import runpy
import shutil
import sys
from pathlib import Path

import pytest
from ruamel.yaml import YAML
from support.runs import MARK, STUDY, call, edit, extract, read, run, write_study

import qrlife
from qrlife.audit.files import sha256_files

ROOT = Path(__file__).parents[1]
ON_PATH = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"))


def test_the_tutorial(tmp_path):
    study = ""
    for language, text in blocks("tutorial.md"):
        if language == "yaml":
            study += text
            (tmp_path / "study.yaml").write_text(study, encoding="utf-8")
        else:
            call("sh", "-ec", text, cwd=tmp_path, env=ON_PATH)
    results = read(tmp_path / "reports" / "study" / "v002" / "results.json")
    assert [row["analysis"] for row in results["cohorts"]] == ["by_sex", "by_sex_at_65"]
    # R's survfit gives men a median of 269 days.
    assert results["estimates"][0]["estimate"] == pytest.approx(269 / 30.4375)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    outside_examples = re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", outside_examples):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page_and_the_api_page_every_public_name():
    readme, api = ((ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "docs/python.md"))
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    assert [name for name in qrlife.__all__ if name not in api or not getattr(qrlife, name).__doc__] == []


def test_every_figure_of_the_validation_is_that_of_its_summary():
    script = runpy.run_path(str(ROOT / "scripts" / "validation_figures.py"))
    for path in script["PAGES"]:
        page = path.read_text(encoding="utf-8")
        assert script["BLOCK"].search(page) and script["written"](page) == page
        assert not re.findall(r"\d%|\d+ of \d+", re.sub(r"(?m)^> .*", "", script["BLOCK"].sub("", page)))


def test_the_ci_script_publishes_the_shareable_copy_alone_and_prints_no_patient(tmp_path):
    private, checkout = tmp_path / "private", tmp_path / "checkout"
    plan = STUDY + "formats: html\ndisclosure: {redact_up_to: 7, round_to: 5}\n"
    write_study(private)
    study = write_study(checkout, plan.replace("path: extract.csv", f"path: {private / 'extract.csv'}"))
    (checkout / "extract.csv").unlink()
    shutil.copytree(run(study, private / "reports")["path"], private / "accepted")
    script = next(text for _, text in blocks("ci.md") if "PRIVATE" in text)
    options = {"cwd": checkout, "env": ON_PATH | {"PRIVATE": private}}
    call("sh", "-c", script, **options)
    assert {path.name for path in checkout.iterdir()} == {"study.yaml", "share"}
    assert sha256_files(checkout / "share") == sha256_files(private / "reports/v001/share")

    edit(study, "round_to: 5", "round_to: 1")
    assert "not the accepted ones" in call("sh", "-c", script, status=1, **options).stdout
    assert not (checkout / "share").exists()

    (private / "extract.csv").write_text(extract() + f"{MARK}0005,{MARK}centre1,a,10,1\n", encoding="utf-8")
    done = call("sh", "-c", script, status=2, **options)
    assert MARK in (private / "run.log").read_text(encoding="utf-8") and MARK not in done.stdout + done.stderr
    assert not (checkout / "share").exists()


def test_the_ci_recipes_run_only_reviewed_code_on_their_own_runner():
    github, gitlab = (YAML(typ="safe").load(text) for language, text in blocks("ci.md") if language == "yaml")
    assert github["on"] == {"push": {"branches": ["main"]}} and "group" in github["jobs"]["drift"]["runs-on"]
    assert [step["with"]["path"] for step in github["jobs"]["drift"]["steps"] if "upload" in str(step)] == ["share"]
    job = gitlab["drift"]
    assert job["tags"] and all("CI_COMMIT_REF_PROTECTED" in rule["if"] for rule in job["rules"])
    assert (job["artifacts"]["paths"], job["artifacts"]["access"]) == (["share"], "developer")
