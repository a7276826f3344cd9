"""From a finished report.qmd to HTML, PDF and Word."""

import datetime
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from qrlife.errors import InputError, QrlifeError
from qrlife.report.render import pandoc, pdf, quarto, word
from qrlife.report.render.scratch import Scratch

FORMATS = ("html", "pdf", "docx")
RENDERERS = ("pandoc", "quarto")

# The header's `format:` block. Only Quarto reads it; the default renderer takes its look from the theme.
QUARTO_FORMATS = """\
format:
  html:
    embed-resources: true
    html-math-method: plain
    toc: true
    toc-depth: 2
    number-sections: true
    linkcolor: "#1f4e79"
  typst:
    number-sections: true
    include-in-header:
      text: |
        #show figure.where(kind: "quarto-float-tbl"): set block(breakable: true)
  docx:
    number-sections: true
"""


def render(
    folder: Path,
    formats: Iterable[str],
    renderer: str = "pandoc",
    date: datetime.date | None = None,
    templates: Path | None = None,
) -> list[str]:
    """Turn `folder`/report.qmd and its figures into report.html, .pdf or .docx beside it, and return any warnings.

    `date` is the creation date that PDF/A and Word require (1 January 1970 without it): the clock is never read,
    so equal inputs give equal bytes. Files in `templates` replace the theme's files of the same name. The work
    is done in a temporary folder, and nothing is written to `folder` unless every format succeeds.
    """
    wanted = list(dict.fromkeys(formats))
    for name in wanted:
        if name not in FORMATS:
            raise InputError(f"There is no report format {name!r}. Choose from {', '.join(FORMATS)}.")
    if renderer not in RENDERERS:
        raise InputError(f"There is no renderer {renderer!r}. Choose from {', '.join(RENDERERS)}.")
    if not (folder / "report.qmd").is_file():
        raise QrlifeError(f"There is no report.qmd to render in {folder}.")

    with tempfile.TemporaryDirectory(prefix="qrlife-render-") as temporary:
        scratch = Scratch.prepare(Path(temporary), folder, templates, date or datetime.date(1970, 1, 1))
        # HTML goes first: it must take the figures before a character that no font here has is replaced in them.
        wanted.sort(key=FORMATS.index)
        if renderer == "quarto":
            for name in wanted:
                quarto.write(scratch, name)
        else:
            pandoc.convert_all(scratch, wanted)
            for name, write in (("pdf", pdf.write_pdf), ("docx", word.write_word)):
                if name in wanted:
                    write(scratch)
        for name in wanted:
            shutil.copyfile(scratch.path / f"report.{name}", folder / f"report.{name}")
    return list(dict.fromkeys(scratch.warnings))
