"""The temporary folder in which one report is rendered, with its own copy of the source, figures and theme."""

import datetime
import shutil
from concurrent.futures import Future
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from qrlife.errors import InputError, QrlifeError
from qrlife.resources import TEMPLATES

THEME = TEMPLATES / "theme"


@dataclass
class Scratch:
    path: Path
    created: datetime.datetime
    """Midnight UTC on the report's date."""
    overrides: list[Path]
    warnings: list[str] = field(default_factory=list)
    html: Future[list[str]] | None = None
    """The conversion to HTML, which may still be reading the figures."""

    @classmethod
    def prepare(cls, path: Path, folder: Path, templates: Path | None, date: datetime.date) -> Self:
        """Fill the empty folder `path`. The renderers see only relative names, so no output depends on a location."""
        midnight = datetime.datetime(date.year, date.month, date.day, tzinfo=datetime.UTC)
        scratch = cls(path, midnight, _overrides(templates) if templates else [])
        shutil.copyfile(folder / "report.qmd", path / "report.qmd")
        for name, files in (
            ("figures", sorted((folder / "figures").glob("*.svg"))),
            ("images", _files(folder / "images")),
            ("theme", [*_files(THEME), *scratch.overrides]),
        ):
            (path / name).mkdir()
            for file in files:
                shutil.copyfile(file, path / name / file.name)
        if any((path / "images").glob("logo.*")):
            scratch.warnings += [
                f"Your {file.name} has no place for the logo. Add $report-logo$ to it, as in the built-in one."
                for file in scratch.overrides
                if file.name in ("report.html", "report.typ") and b"report-logo" not in file.read_bytes()
            ]
        return scratch

    @property
    def figures(self) -> list[Path]:
        """The report's own figures, and those of the user's images that are SVG."""
        return [file for name in ("figures", "images") for file in sorted((self.path / name).glob("*.svg"))]

    def failure(self, what: str, detail: str) -> QrlifeError:
        """The error for a renderer that failed. With a theme of the user's own, that is the likely cause."""
        message = f"{what}:\n{detail.strip()}"
        if not self.overrides:
            return QrlifeError(message)
        names = ", ".join(str(file) for file in self.overrides)
        return InputError(f"{message}\nCheck your own theme files, or remove them to use the built-in ones: {names}")


def _files(folder: Path) -> list[Path]:
    return sorted(file for file in folder.glob("*") if file.is_file() and not file.name.startswith("."))


def _overrides(templates: Path) -> list[Path]:
    """Files named as one of the theme's, and everything in a theme/ subfolder (a logo or a font, say)."""
    if not templates.is_dir():
        raise InputError(f"The templates folder {templates} does not exist. Correct `templates` in the study file.")
    return [file for file in _files(templates) if (THEME / file.name).is_file()] + _files(templates / "theme")
