"""A difference, written for a terminal or as Markdown for a merge request."""

import re
from collections.abc import Iterator, Sequence

from qrlife.audit.diff import Difference, Moved
from qrlife.audit.rows import shown

_MOST_ROWS = 40

# A heading, the names of the columns (none for a list of sentences), and the rows.
_Section = tuple[str, tuple[str, ...], Sequence[tuple[str, ...]]]


def as_text(difference: Difference) -> str:
    lines = [_headline(difference)]
    for heading, columns, rows in _sections(difference):
        lines += ["", heading]
        for row in rows[:_MOST_ROWS]:
            lines.append("  " + ("{}: {} {} -> {}".format(*row) if len(columns) == 4 else ": ".join(row)))
        if len(rows) > _MOST_ROWS:
            lines.append(f"  ... and {len(rows) - _MOST_ROWS} more, which --json and --markdown list")
    return "\n".join(map(_printable, lines))


def as_markdown(difference: Difference) -> str:
    lines = [f"## {_escape(_headline(difference))}"]
    for heading, columns, rows in _sections(difference):
        lines += ["", f"### {_escape(heading)}", ""]
        if columns:
            lines += ["| " + " | ".join(columns) + " |", "|" + "---|" * len(columns)]
            lines += ["| " + " | ".join(map(_escape, row)) + " |" for row in rows]
        else:
            lines += [f"- {_escape(': '.join(row))}" for row in rows]
    return "\n".join(lines)


def _headline(difference: Difference) -> str:
    verdict = "differ" if difference.different else "agree"
    return f"The results of {difference.old} and {difference.new} {verdict} (tolerance {difference.tolerance:g})"


def _sections(difference: Difference) -> Iterator[_Section]:
    if difference.causes:
        yield "Causes", (), [(cause.kind, cause.message) for cause in difference.causes]
    elif difference.different and difference.causes is None:
        yield "Causes", (), [("unknown", "Both sets of results need the manifest that records them beside them.")]
    elif difference.different:
        yield "Causes", (), [("unknown", "The data, the plan and the software are the same. Compare the platforms.")]
    if difference.different:
        sentences = difference.conclusions or ["None."]
        yield "Conclusions that changed", (), [(sentence,) for sentence in sentences]
    for table in dict.fromkeys(moved.table for moved in difference.moved):
        rows = [(moved.where, moved.field, *_pair(moved)) for moved in difference.moved if moved.table == table]
        yield f"Moved in {table}", ("Row", "Value", "Old", "New"), rows
    for heading, places in (("Rows added", difference.added), ("Rows removed", difference.removed)):
        if places:
            yield heading, ("Table", "Row"), [(place.table, place.where) for place in places]


def _pair(moved: Moved) -> tuple[str, str]:
    """The two values, with as many digits as it takes to see that they differ."""
    digits = next((count for count in range(4, 17) if shown(moved.old, count) != shown(moved.new, count)), 17)
    return shown(moved.old, digits), shown(moved.new, digits)


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _escape(text: str) -> str:
    # Only what can start markup inside a line, so that the source stays readable in a log.
    return re.sub(r"([\\`*_\[\]<>|&~$#@!{}])", r"\\\1", _printable(text))
