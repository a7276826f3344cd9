"""Page one outside the report: the key results and the leading cautions, for a terminal or a notebook."""

import textwrap
from collections.abc import Iterator
from string import ascii_lowercase

from qrlife.report import wording
from qrlife.report.section import Section
from qrlife.report.sentences.cautions import cautions, further_cautions, leading
from qrlife.report.tables.summary import Cell, KeyTable
from qrlife.report.values import KeyResult
from qrlife.results.display import html_notes, html_table, one_line, text_table
from qrlife.results.rows import Tables
from qrlife.study.model import Study

_TERMINAL_WIDTH = 100


def key_results(study: Study, tables: Tables) -> list[KeyResult]:
    """The key results of each analysis that has rows in `tables`. Each is at the analysis's `leading_cell`."""
    return [block.result for block in KeyTable(_sections(study, tables)).blocks]


class PageOne:
    """The same cells, sentences and cautions as the report's first page, without the plots."""

    def __init__(self, study: Study, tables: Tables) -> None:
        self.sections = _sections(study, tables)
        self.table = KeyTable(self.sections)
        self._footnotes: list[str] = []

    def as_text(self) -> str:
        """Control characters in users' labels become spaces, so that no label can steer a terminal."""
        if not self.sections:
            return ""
        lines = []
        for section in self.sections:
            lines += ["", *_wrapped(f"{section.number}. {section.title}")]
            for block in (block for block in self.table.blocks if block.section is section):
                lines += _wrapped(f"Among {self.table.among(block)}", "   ")
                lines += _wrapped(self._marked(block.outcome), "   ")
                rows = [self.table.headings, *([self._marked(cell) for cell in row[1:]] for row in block.rows)]
                filled = [column for column in zip(*rows, strict=True) if any(column[1:])]
                headings, *cells = zip(*filled, strict=True) if filled else [()]
                lines += [f"     {line}" for line in text_table(headings, cells).splitlines()]
            lines += _wrapped(section.headline(brief=True), "   ")
        if len(self.sections) > 1:
            lines.append("")
        lines += [line for note in self._notes() for line in _wrapped(note)]
        return "\n".join(lines).strip("\n")

    def as_html(self) -> str:
        if not self.sections:
            return ""
        rows = []
        for block in self.table.blocks:
            among = f"{block.section.number}. {wording.raised(self.table.among(block))}"
            opening = [among, self._marked(block.outcome)]
            for row in block.rows:
                rows.append([*opening, *map(self._marked, row[1:])])
                opening = ["", ""]
        sentences = [f"{section.number}. {section.title}. {section.headline(brief=True)}" for section in self.sections]
        return html_table(["Among", "Outcome", *self.table.headings], rows) + html_notes([*sentences, *self._notes()])

    def _marked(self, cell: Cell) -> str:
        if not cell.footnote:
            return cell.text
        if cell.footnote not in self._footnotes:
            self._footnotes.append(cell.footnote)
        return f"{cell.text} {_mark(self._footnotes.index(cell.footnote))}"

    def _notes(self) -> Iterator[str]:
        yield from (f"{_mark(number)} {wording.raised(note)}." for number, note in enumerate(self._footnotes))
        if self.table.choice:
            yield self.table.choice
        ranked = cautions(list(self.sections))
        for caution in leading(ranked):
            yield f"Caution: {caution.brief}{caution.key_analyses}. {caution.consequence}"
        if further := further_cautions(ranked):
            yield f"There {'is' if further.startswith('1 ') else 'are'} {further}."


def _sections(study: Study, tables: Tables) -> list[Section]:
    sections = (Section.of(study, name, tables) for name in study.analyses)
    return [section for section in sections if any(section.tables.values())]


def _mark(number: int) -> str:
    return f"[{ascii_lowercase[number % 26] * (number // 26 + 1)}]"


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(one_line(text), _TERMINAL_WIDTH, initial_indent=indent, subsequent_indent=indent or "   ")
