"""Run pandoc, cut off from the user's settings."""

import os
import re
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from qrlife.report import pandoc_program
from qrlife.report.render.scratch import Scratch

# The report has no equations and no TeX, and headings get their identifiers from the filter.
READER = "markdown-tex_math_dollars-raw_tex-latex_macros-auto_identifiers-implicit_header_references-native_divs"
_FEWER_COLLECTIONS = ("+RTS", "-A64m", "-RTS")
_CONVERSIONS = {
    "html": ("html5", "report.html", "--template=theme/report.html"),
    "pdf": ("typst", "report.typ", "--template=theme/report.typ"),
}


def run(arguments: Sequence[str], *, source: str = "", cwd: Path | None = None) -> subprocess.CompletedProcess[str]:
    """Pandoc in its sandbox, where readers and writers can open no file or address that a document names."""
    environment = {"LC_ALL": "C.UTF-8", "TZ": "UTC", "HOME": os.devnull, "SOURCE_DATE_EPOCH": "0"}
    return subprocess.run(
        [pandoc_program.find().path, "--sandbox", *arguments],
        input=source,
        cwd=cwd,
        env=environment,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )


def convert(scratch: Scratch, writer: str, output: str, *options: str) -> list[str]:
    """Write report.qmd as `output`, through the theme's filter, and return the warnings."""
    arguments = [
        *_FEWER_COLLECTIONS,
        f"--from={READER}",
        f"--to={writer}",
        "--lua-filter=theme/filter.lua",
        "--wrap=none",
        "--eol=lf",
    ]
    arguments += ["--syntax-highlighting=none", *options, f"--output={output}", "report.qmd"]
    done = run(arguments, cwd=scratch.path)
    if done.returncode:
        raise scratch.failure(
            f"pandoc could not write {output}", done.stderr or f"It ended with status {done.returncode}."
        )
    return [" ".join(text.split()) for text in re.split(r"(?m)^\[WARNING\] ", done.stderr)[1:]]


def convert_all(scratch: Scratch, formats: Sequence[str]) -> None:
    """Write report.html, and report.typ for the PDF, side by side."""
    wanted = [_CONVERSIONS[name] for name in formats if name in _CONVERSIONS]
    with ThreadPoolExecutor() as pool:
        for warnings in pool.map(lambda arguments: convert(scratch, *arguments), wanted):
            scratch.warnings += warnings
