"""Render with Quarto itself, for those who have it. The look is then Quarto's, and the bytes are not promised."""

import os
import shutil
import subprocess
import sysconfig

from qrlife.errors import InputError
from qrlife.report.render.scratch import Scratch
from qrlife.report.render.word import rasterise_figures

# Quarto's `pdf` format needs LaTeX; `typst` writes report.pdf with the Typst that Quarto includes.
_TARGETS = {"html": "html", "pdf": "typst", "docx": "docx"}


def executable() -> str:
    """Quarto from this environment (the `quarto` extra) or else from PATH."""
    found = shutil.which("quarto", path=sysconfig.get_path("scripts")) or shutil.which("quarto")
    if not found:
        raise InputError(
            "Quarto is not installed. Install it from https://quarto.org or with `pip install quarto-cli`,"
            " or leave out `--renderer quarto`: the default renderer needs nothing more."
        )
    return os.path.abspath(found)  # noqa: PTH100 (resolving a link would hide the launcher's own folder)


def write(scratch: Scratch, name: str) -> None:
    command = [executable(), "render", "report.qmd", "--to", _TARGETS[name], "--no-execute"]
    if name == "docx":
        rasterise_figures(scratch)
    # A project file of our own adds the filter, and stops Quarto from adopting one in a folder above.
    (scratch.path / "_quarto.yml").write_text("project:\n  type: default\nfilters:\n  - theme/quarto.lua\n")
    private = {f"XDG_{kind}_HOME": str(scratch.path / f".{kind.lower()}") for kind in ("CACHE", "CONFIG", "DATA")}
    done = subprocess.run(
        command,
        cwd=scratch.path,
        env={**os.environ, **private, "SOURCE_DATE_EPOCH": str(int(scratch.created.timestamp()))},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if done.returncode or not (scratch.path / f"report.{name}").is_file():
        raise scratch.failure(f"Quarto could not write report.{name}", done.stderr or done.stdout)
    scratch.warnings += [f"Quarto: {line.strip()}" for line in done.stderr.splitlines() if "WARN" in line]
