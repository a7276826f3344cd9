"""Whether an installation is sound: it gives the known values, and its simulated rates are within chance of theirs."""

from dataclasses import dataclass
from math import sqrt

from qrlife.validation.known import KnownValue
from qrlife.validation.scenario import ScenarioTable
from qrlife.validation.summary import Summary

# Wider than the bound at which a cell is flagged: over some hundred checks, chance alone passes it once in 150 runs.
FAIL_AT = 4.0


@dataclass(frozen=True)
class Verdict:
    checks: int
    failures: list[str]


def judge(known: list[KnownValue], rows: list[Summary], tables: list[ScenarioTable], quick: bool) -> Verdict:
    """A full run reports its misses and is judged by the known values alone."""
    failures = [f"{check.name} is {check.value}, and should be {check.expected}" for check in known if not check.agrees]
    checked = [row for row in rows if quick and (row.low is not None or _has_sound_print(row, tables))]
    for row in checked:
        if fault := _fault(row, _has_sound_print(row, tables)):
            failures.append(f"{row.scenario}: {' '.join([row.measure, 'of', row.method, row.at]).strip()} {fault}")
    return Verdict(len(known) + len(checked), failures)


def _has_sound_print(row: Summary, tables: list[ScenarioTable]) -> bool:
    return (
        row.printed is not None
        and next(t for t in tables if t.name == row.table).cause(row.measure, row.method) is None
    )


def _fault(row: Summary, against_print: bool) -> str | None:
    if row.value is None or row.no_estimate > row.replicates / 2:
        return f"has no estimate in {row.no_estimate} of {row.replicates} replicates"
    if against_print and abs(row.z or 0) > FAIL_AT:
        return f"is {row.value:.3f}, against a printed {row.printed}"
    if row.low is not None and row.high is not None:
        nearest = min(max(row.value, row.low), row.high)
        if abs(row.value - nearest) > FAIL_AT * sqrt(nearest * (1 - nearest) / (row.replicates - row.no_estimate)):
            return f"is {row.value:.3f}, against a target of {row.low} to {row.high}"
    return None
