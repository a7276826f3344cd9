"""The manual's commands run, and its links lead somewhere."""

import os
import re
import runpy
import sys
from pathlib import Path

import pytest
from runs import call, read

import qrlife

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"))


def test_the_tutorial_and_the_python_example(tmp_path):
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    study = ""
    for language, text in blocks("tutorial.md"):
        if language == "yaml":
            study += text
            (tmp_path / "study.yaml").write_text(study, encoding="utf-8")
        else:
            call("sh", "-ec", text, cwd=tmp_path, env=path)
    results = read(tmp_path / "reports" / "study" / "v002" / "results.json")
    assert [row["analysis"] for row in results["cohorts"]] == ["by_sex", "by_sex_at_65"]
    # R's survfit gives men a median of 269 days.
    assert results["estimates"][0]["estimate"] == pytest.approx(269 / 30.4375)
    ((_, example),) = blocks("python.md")
    assert call(sys.executable, "-c", example, cwd=tmp_path).stdout == example.rsplit("# ", 1)[1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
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
        assert not re.findall(r"\d%|\d+ of \d+", script["BLOCK"].sub("", page))
