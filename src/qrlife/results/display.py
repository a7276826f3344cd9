"""How a result shows itself: as a few lines of text, as a table in a notebook, and as a data frame."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import is_dataclass
from html import escape
from typing import TYPE_CHECKING, Any
from unicodedata import combining, east_asian_width

from qrlife.messages import OK

if TYPE_CHECKING:
    import pandas as pd

# The columns of a result's table that are printed. The data frame has every field.
_LABELS = ("quantity", "group", "reference_group", "term", "scale")
_NUMBERS = ("estimate", "lower", "upper", "ratio", "ratio_lower", "ratio_upper", "p_value", "status", "limits")


class Displayed:
    """The base of the result classes. It adds no field."""

    def __init_subclass__(cls) -> None:
        # Otherwise `dataclass` would give every subclass a repr that lists all its fields.
        cls.__repr__ = Displayed.__repr__  # type: ignore[method-assign]

    def to_frame(self) -> "pd.DataFrame":
        """The result as a pandas DataFrame, with one row for each estimate or test, and nothing rounded."""
        import pandas as pd  # It is slow to import, and no statistic needs it.

        rows = self._part_rows() or [single_values(self)]
        columns = {name: [row.get(name) for row in rows] for name in dict.fromkeys(key for row in rows for key in row)}
        # Labels stay as they were given: beside an empty cell, pandas would turn the group 1 into 1.0.
        frame = pd.DataFrame(
            {name: pd.Series(values, dtype=object if name in _LABELS else None) for name, values in columns.items()}
        )
        return frame.astype({name: float for name in _NUMBERS if name in frame and frame[name].isna().all()})

    def _part_rows(self) -> list[dict[str, Any]]:
        """A result that holds several estimates gives a row for each of them."""
        return []

    def _table_notes(self) -> list[str]:
        """What a reader must know in order to read the rows."""
        return []

    def __repr__(self) -> str:
        values = [f"{name}={_literal(value)}" for name, value in self._shown_values().items()]
        if codes := [warning.code for warning in getattr(self, "warnings", ())]:
            values.append(f"warnings={codes}")
        lines = [f"{type(self).__name__}({', '.join(values)})"]
        if rows := self._part_rows():
            lines.append(text_table(*_shown_cells(rows)))
        return "\n".join([*lines, *self._table_notes()])

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{type(self).__name__}</strong></p>"]
        if values := self._shown_values():
            parts.append(html_table(list(values), [[_rounded(value) for value in values.values()]]))
        if rows := self._part_rows():
            parts.append(html_table(*_shown_cells(rows)))
        messages = [warning.message for warning in getattr(self, "warnings", ())]
        return "\n".join(parts) + html_notes([*self._table_notes(), *messages])

    def _shown_values(self) -> dict[str, Any]:
        return {name: value for name, value in single_values(self).items() if _is_informative(name, value)}


def single_values(result: object) -> dict[str, Any]:
    """The fields of a result that hold one number or one text."""
    return {
        name: value
        for name, value in vars(result).items()
        if not (isinstance(value, Mapping | tuple) or is_dataclass(value) or name == "other_link")
    }


def text_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Columns that line up in a terminal. A line break or a control character in a label becomes a space."""
    lines = [[one_line(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(cell + " " * (width - _width(cell)) for cell, width in zip(line, widths, strict=True)).rstrip()
        for line in lines
    )


def one_line(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def html_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        tagged = (f'<{tag} style="text-align: left">{html_text(cell)}</{tag}>' for cell in cells)
        return f"<tr>{''.join(tagged)}</tr>"

    body = "\n".join(line("td", row) for row in rows)
    return f"<table>\n<thead>{line('th', headings)}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"


def html_notes(notes: Iterable[str]) -> str:
    return "".join(f"\n<p>{html_text(note)}</p>" for note in notes)


def html_text(text: str) -> str:
    """Jupyter reads what lies between two dollar signs as a formula, unless they are in different elements."""
    return escape(text).replace("$", "<span>$</span>")


def _shown_cells(rows: list[dict[str, Any]]) -> tuple[list[str], list[list[str]]]:
    columns = [name for name in (*_LABELS, *_NUMBERS) if any(_is_informative(name, row.get(name)) for row in rows)]
    cells = [
        [_cell(name, row[name]) if _is_informative(name, row.get(name)) else "" for name in columns] for row in rows
    ]
    return columns, cells


def _cell(column: str, value: Any) -> str:
    return str(value) if column in _LABELS else _rounded(value)


def _is_informative(name: str, value: Any) -> bool:
    return value is not None and not (name in ("status", "limits") and value == OK)


def _rounded(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


def _literal(value: Any) -> str:
    return repr(str(value)) if isinstance(value, str) else _rounded(value)


def _width(text: str) -> int:
    return sum(2 if east_asian_width(char) in "WF" else 1 for char in text if not combining(char))
