"""Tables and figures as Markdown. Whatever is not marked as `Markdown` is escaped on the way."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from string import ascii_lowercase

from qrlife.report import numbers
from qrlife.report.text import escape
from qrlife.report.wording import raised
from qrlife.results.rows import Row


class Markdown(str):
    """Text that is already Markdown."""

    __slots__ = ()


def as_markdown(value: object) -> Markdown:
    if isinstance(value, Table | Figure):
        return value.markdown()
    return value if isinstance(value, Markdown) else Markdown(escape(str(value)))


@dataclass
class Table:
    """The first `text_columns` are aligned left and the rest right. Reasons for missing numbers become footnotes.

    A table of the `kind` "answer" stacks its cells on a narrow screen. `tests` counts its printed tests by kind.
    """

    key: str
    caption: str
    header: Sequence[str]
    text_columns: int = 1
    note: str = ""
    kind: str = ""
    rows: list[Sequence[str]] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)
    tests: Counter[str] = field(default_factory=Counter)

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def reference(self) -> Markdown:
        return Markdown(f"@tbl-{self.key}")

    def add(self, *cells: str) -> None:
        self.rows.append(cells)

    def heading(self, text: str) -> None:
        self.add(Markdown(f"**{escape(text)}**"), *[""] * (len(self.header) - 1))

    def marked(self, text: str, footnote: str) -> Markdown:
        if footnote not in self.footnotes:
            self.footnotes.append(footnote)
        return Markdown(f"{as_markdown(text)}^{_mark(self.footnotes.index(footnote))}^".replace("^^", ","))

    def number(self, row: Row | None, key: str, form: Callable[[float], str], status: str = "status") -> str:
        """A row's value, or a dash that points to the reason why there is none."""
        if row is None:
            return ""
        if row.get(key) is not None:
            return form(row[key])
        return numbers.MISSING if row.get(status, "ok") == "ok" else self.marked(numbers.MISSING, row[status])

    def test(
        self,
        kind: str,
        row: Row | None,
        key: str = "p_value",
        form: Callable[[float], str] = numbers.p_value,
        status: str = "status",
    ) -> str:
        """A p-value that the limitations count. Checks, and tests that are printed again, go through `number`."""
        if row is not None and row.get(key) is not None:
            self.tests[kind] += 1
        return self.number(row, key, form, status)

    def markdown(self) -> Markdown:
        if not self.rows:
            return Markdown("")
        rule = [":--" if column < self.text_columns else "--:" for column in range(len(self.header))]
        lines = [_line(self.header), f"|{'|'.join(rule)}|", *map(_line, self.rows)]
        text = "\n".join(lines) + (f"\n\n: {escape(self.caption)} {{#tbl-{self.key}}}" if self.caption else "")
        notes: list[str] = [as_markdown(self.note)] if self.note else []
        notes += [f"^{_mark(number)}^\xa0{escape(raised(note))}." for number, note in enumerate(self.footnotes)]
        text += f"\n\n::: {{.table-note}}\n{' '.join(notes)}\n:::" if notes else ""
        return Markdown(f":::: {{.{self.kind}}}\n{text}\n::::" if self.kind else text)


@dataclass(frozen=True)
class Figure:
    key: str
    caption: str
    alt: str

    @property
    def reference(self) -> Markdown:
        return Markdown(f"@fig-{self.key}")

    def markdown(self) -> Markdown:
        attributes = f'#fig-{self.key} fig-alt="{escape(self.alt)}"'
        return Markdown(f"![{escape(self.caption)}](figures/{self.key}.svg){{{attributes}}}")


def drawn(folder: Path, figures: Iterable[Figure]) -> list[Figure]:
    """Those that exist: a figure with nothing to show is not drawn."""
    return [figure for figure in figures if (folder / "figures" / f"{figure.key}.svg").is_file()]


def sheets(folder: Path, figure: Figure) -> list[Figure]:
    """The numbered files of a figure that may be too long for one page."""
    count = len(list((folder / "figures").glob(f"{figure.key}-[0-9]*.svg")))
    return [
        Figure(f"{figure.key}-{number}", ("Continued. " if number > 1 else "") + figure.caption, figure.alt)
        for number in range(1, count + 1)
    ]


def references(items: Sequence[Table | Figure]) -> Markdown:
    """Such as "@fig-a", "@fig-a and @fig-b" or "@fig-a to @fig-d"."""
    ends = dict.fromkeys(item.reference for item in (items[0], items[-1]))
    return Markdown((" and " if len(items) == 2 else " to ").join(ends))


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(map(as_markdown, cells))} |"


def _mark(number: int) -> str:
    return ascii_lowercase[number % 26] * (number // 26 + 1)
