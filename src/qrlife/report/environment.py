"""The Jinja environment of every report: sandboxed, and escaping each value that a template prints."""

import re
from pathlib import Path
from typing import Any

from jinja2 import FileSystemLoader, StrictUndefined, TemplateError
from jinja2.sandbox import SandboxedEnvironment

from qrlife.errors import InputError
from qrlife.report import numbers, wording
from qrlife.report.markup import Markdown, as_markdown, references
from qrlife.report.render import QUARTO_FORMATS
from qrlife.report.text import yaml_text
from qrlife.resources import TEMPLATES


def fill(template: str, values: dict[str, Any], overrides: Path | None = None) -> str:
    """A template of reports/templates, or its namesake in `overrides`, filled in."""
    environment = SandboxedEnvironment(
        loader=FileSystemLoader([*([overrides] if overrides else []), TEMPLATES]),
        undefined=StrictUndefined,
        finalize=as_markdown,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        # Jinja's own "{#" is how Markdown gives a heading its name.
        comment_start_string="<#",
        comment_end_string="#>",
    )
    environment.filters |= {
        "yaml": lambda text: Markdown(yaml_text(str(text))),
        "markdown": Markdown,
        "listed": wording.listed,
        "references": references,
    }
    environment.globals |= {"numbers": numbers, "wording": wording, "quarto_formats": Markdown(QUARTO_FORMATS)}
    try:
        text = environment.get_template(template).render(values)
    except (TemplateError, TypeError, ValueError, ArithmeticError) as error:
        if overrides is None:
            raise
        where = f"{getattr(error, 'name', '')}, line {error.lineno}: " if hasattr(error, "lineno") else ""
        raise InputError(f"A template in {overrides} cannot be used: {where}{error}") from error
    return re.sub(r"\n{3,}", "\n\n", text)
