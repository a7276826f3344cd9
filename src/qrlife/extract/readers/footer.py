"""Notes and totals under a table, which must not be counted as patients."""

import re
from collections import deque
from collections.abc import Iterator
from typing import Any

from qrlife.errors import InputError
from qrlife.extract.readers.header import Header
from qrlife.extract.readers.table import Request
from qrlife.study.codes import shown

Record = tuple[int, list[Any]]

_LONGEST = 30
_TOTAL = re.compile(r"\s*((grand )?total[se]?|sum|summe|gesamt|totaal)\s*:?\s*", re.IGNORECASE)


def is_filled(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def may_be_footer(cells: list[Any]) -> bool:
    """A blank row, a row that starts with "Total", or a phrase alone in its row, such as "Source: the registry"."""
    filled = filter(is_filled, cells)
    first = next(filled, "")
    if not isinstance(first, str):
        return False
    if not first or _TOTAL.fullmatch(first):
        return True
    if next(filled, None) is not None:
        return False
    # A row of data with the wrong delimiter must not pass for a note.
    return " " in first.strip() and any(map(str.isalpha, first)) and max(map(first.count, ",;\t|")) <= 2


def without_footer(
    records: Iterator[Record], header: Header, request: Request, settings: dict[str, Any]
) -> Iterator[Record]:
    """The records but for a footer, which is noted in `settings`. With `data.last_row` nothing is detected."""
    if request.source.last_row or len(header.names) < 2:
        yield from records
        return
    held: deque[Record] = deque()
    last: Record | None = None
    total_is_a_code = False
    for record in records:
        held.append(record)
        most = _LONGEST if may_be_footer(record[1]) else 0
        while len(held) > most:
            total_is_a_code = total_is_a_code or (len(held) > 1 and _total_at(held[0][1]) is not None)
            yield (last := held.popleft())
    while held and total_is_a_code and _total_at(held[0][1]) is not None:
        yield (last := held.popleft())
    if last is None:
        yield from held
    elif held:
        for number, cells in held:
            _refuse_doubtful_total(number, cells, last, request)
        settings |= {"last_row": last[0], "footer_rows": len(held)}


def _total_at(cells: list[Any]) -> int | None:
    at = next(index for index, cell in enumerate(cells) if is_filled(cell))
    return at if _TOTAL.fullmatch(str(cells[at])) else None


def _refuse_doubtful_total(number: int, cells: list[Any], last: Record, request: Request) -> None:
    """Under ids or numbers, "Total" is no patient's value. Under words it may be one: a total gastrectomy."""
    at = _total_at(cells)
    if at is not None and not any(map(str.isdigit, str(last[1][at : at + 1]))):
        raise InputError(
            f"{request.path}, row {number}: {shown(cells[at])} may start a row of totals. "
            f"Set `data.last_row` to {last[0]} if it does, or to {number} if it is a patient."
        )
