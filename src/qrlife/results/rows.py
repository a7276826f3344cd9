"""How a row of results is stored, as JSON and as CSV."""

import csv
import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qrlife.messages import Reason

Row = dict[str, Any]
Tables = dict[str, list[Row]]

# The estimators that use the covariates.
ADJUSTED = ("cox", "fine-gray", "weighted")
# The level at which a check of an assumption raises a warning.
CHECK_LEVEL = 0.05
FORMAT = 1
# An estimate is flagged when no more than this many patients are still at risk at its time.
HANDFUL = 5
# With fewer events than this in a group, a robust variance is often far too small.
FEW_EVENTS = 10

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def plain(value: Any) -> Any:
    """A value as results store it: a Python scalar, with 12 significant digits, and None in place of NaN or infinity.

    The rounding keeps the last bits of a sum, which depend on its order, out of the files that are compared.
    """
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, float):
        return float(f"{value:.12g}") + 0.0 if math.isfinite(value) else None
    return value


def stored(row: Row) -> Row:
    """A row as results store it. Beside each reason stand its code and any fields, the latter as JSON text."""
    flat: Row = {}
    for key, value in row.items():
        if isinstance(value, Reason):
            flat |= {key: str(value), f"{key}_code": value.code}
            flat |= {f"{key}_fields": json.dumps(value.fields, ensure_ascii=False)} if value.fields else {}
        elif key != "warnings":
            flat[key] = plain(value)
    return flat


def write_csv(path: Path, rows: list[Row], columns: Iterable[str] = ()) -> None:
    """Write rows under `columns`, or under their own keys if there are any rows.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    header = list(dict.fromkeys(key for row in rows for key in row)) or list(columns)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows([_cell(row.get(key)) for key in header] for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, str) and (value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS)):
        return "'" + value
    return plain(value)
