"""Which conclusions differ between two sets of results: what is significant, and what can be estimated."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from qrlife.audit.results_file import Results
from qrlife.audit.rows import by_key, in_words, is_number, keys_of, shown
from qrlife.results.lists import LISTS
from qrlife.results.rows import Row

# The numbers that `_verdict` reads.
DECIDING = ("p_holm", "p_value", "cross_ratio_lower", "cross_ratio_upper", "smr_lower", "smr_upper")


@dataclass(frozen=True)
class Conclusion:
    """Two rows whose verdicts differ, and the sentence that says so."""

    table: str
    old: Row
    new: Row
    sentence: str


def conclusions(old: Results, new: Results) -> Iterator[Conclusion]:
    """Those that changed. Of the inferences only the primary one counts, even if it is now another."""
    for table, subject in ((name, declared.subject) for name, declared in LISTS.items() if declared.subject):
        before, after = (by_key(table, _primary(results, table), ignoring="inference") for results in (old, new))
        for key, row in after.items():
            if key in before:
                (was, old_evidence), (now, new_evidence) = _verdict(before[key], old), _verdict(row, new)
                if was != now:
                    where = in_words(keys_of(table, row))
                    sentence = f"{subject} ({where}) was {was}{old_evidence} and is now {now}{new_evidence}."
                    yield Conclusion(table, before[key], row, sentence)


def placed(sentences: list[str], tables: Mapping[str, Any]) -> list[tuple[str, Row | None, str]]:
    """For the report: the subject of each conclusion's sentence, the new row that it names, and the rest of it."""
    rows = {
        f"{declared.subject} ({in_words(keys_of(table, row))}) ": (declared.subject, row)
        for table, declared in LISTS.items()
        if declared.subject and sentences
        for row in tables.get(table, [])
    }
    parts: list[tuple[str, Row | None, str]] = []
    for sentence in sentences:
        starts = (sentence[: match.end()] for match in re.finditer(r"\) (?=was )", sentence))
        start = next((prefix for prefix in starts if prefix in rows), "")
        parts.append((*rows[start], sentence.removeprefix(start)) if start else ("", None, sentence))
    return parts


def _primary(results: Results, table: str) -> list[Row]:
    return [row for row in results.tables.get(table, []) if "inference" not in row or row.get("primary", True)]


def _verdict(row: Row, results: Results) -> tuple[str, str]:
    """The verdict at the study's own level, and its evidence."""
    if row.get("status", "ok") != "ok":
        return "not estimable", f" ({row['status']})"
    confidence = results.settings.get("confidence")
    level = round(1 - confidence, 12) if isinstance(confidence, float) else 0.05
    for field, name in (("p_holm", "Holm's p"), ("p_value", "p")):
        if is_number(row.get(field)):
            verdict = "significant" if row[field] < level else "not significant"
            return verdict, f" at {shown(100 * level)}% ({name} = {shown(row[field], 3)})"
    for field, name in (("cross_ratio", "cross-ratio"), ("smr", "limits")):
        lower, upper = row.get(f"{field}_lower"), row.get(f"{field}_upper")
        if isinstance(lower, float) and isinstance(upper, float):
            limits = f" ({name} {shown(lower, 3)} to {shown(upper, 3)})"
            return ("not significant" if lower <= 1 <= upper else "significant"), limits
    return "estimable", ""
