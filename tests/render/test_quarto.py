"""Only the last test needs Quarto. The others check what we hand to it."""

import shutil

import outputs
import pytest
import sample_report
from ruamel.yaml import YAML

from qrlife.errors import InputError, QrlifeError
from qrlife.report.render import FORMATS, QUARTO_FORMATS, pandoc, quarto, render
from qrlife.report.render.scratch import THEME


def test_the_header_asks_for_one_html_file_and_typst():
    formats = YAML(typ="safe").load(QUARTO_FORMATS)["format"]
    assert list(formats) == ["html", "typst", "docx"]
    assert formats["html"]["embed-resources"] is True


def test_a_missing_quarto_is_explained(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda *_, **__: None)
    with pytest.raises(InputError, match=r"Quarto is not installed.*leave out `--renderer quarto`"):
        render(sample_report.write(tmp_path, "Text."), ["html"], "quarto")


def test_the_command_and_a_failure_are_passed_on(tmp_path, monkeypatch):
    stand_in = tmp_path / "quarto"
    stand_in.write_text('#!/bin/sh\n[ "$4" = typst ] || { echo "ERROR: no $4" >&2; exit 1; }\necho "$@" > report.pdf\n')
    stand_in.chmod(0o755)
    monkeypatch.setattr(quarto, "executable", lambda: str(stand_in))
    folder = sample_report.write(tmp_path / "report", "Text.")
    render(folder, ["pdf"], "quarto")
    assert (folder / "report.pdf").read_text() == "render report.qmd --to typst --no-execute\n"
    with pytest.raises(QrlifeError, match="ERROR: no html"):
        render(folder, ["html"], "quarto")


def test_the_filter_for_quarto_adds_the_facts_and_escapes_again():
    source = sample_report.header() + "\\= one\n"
    done = pandoc.run(["--to=typst", "--lua-filter=theme/quarto.lua"], source=source, cwd=THEME.parent)
    assert "#strong[Version:] v007" in done.stdout
    assert "\\= one" in done.stdout


def test_quarto_renders_the_sample(tmp_path):
    try:
        quarto.executable()
    except InputError:
        pytest.skip("Quarto is not installed")
    render(sample_report.write_full(tmp_path), FORMATS, "quarto")
    for name in FORMATS:
        assert all(text in outputs.shown(tmp_path, name) for text in ("v007", "SeeTable21", "Level19.4"))
