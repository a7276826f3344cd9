"""Page one: each analysis in one sentence, and as strips of one figure. No result is picked for what it shows."""

from dataclasses import dataclass

from qrlife.report import numbers, wording
from qrlife.report.rows import distinct, is_withheld, matching
from qrlife.report.sentences.findings import described, with_unit
from qrlife.report.view import View
from qrlife.results.rows import Row

_NAMED_GROUPS = 4
_MOST_STRIPS, _MOST_LINES = 8, 6


@dataclass(frozen=True)
class Strip:
    title: str
    lines: dict[str, list[Row]]
    null: float | None = None
    per_cent: bool = False
    log: bool = False


def at_cell(view: View, cell: Row) -> str:
    rows, test = view.estimates(cell), view.test(cell)
    effects = [row for group in view.groups if (row := view.effect(cell, group))]
    if not rows or len(rows) > _NAMED_GROUPS or any(row["estimate"] is None for row in (*rows, *effects)):
        sentence = described(view, cell).removesuffix(".")
        known = [row for row in effects if any(row[key] is not None for key in ("estimate", "lower", "upper"))]
        if known and len(rows) <= _NAMED_GROUPS:
            sentence += f". {wording.raised(_differences(view, known))}"
    else:
        values = wording.listed(value(view, row, limits=not effects) + for_group(view, row) for row in rows)
        sentence = f"{view.population(cell)}, {subject(view, cell)} {values}"
        sentence += f"; {_differences(view, effects)}" if effects else ""
    if test and test["p_value"] is not None:
        sentence += f"; {numbers.p_clause(test['p_value'])}{_tested(view, cell, test)}"
        sentence += "".join(f", though {each}" for each in _pairs(view, [cell]) if not view.is_small(test["p_value"]))
    elif test and not is_withheld(test):
        sentence += "; no test could be made"
    return f"{sentence}." + " Only a handful of patients were still at risk." * any(map(view.is_fragile, rows))


def subject(view: View, cell: Row) -> str:
    """What comes before the values."""
    further = "a further " * bool(cell["landmark"])
    if "horizon" in cell:
        return f"the risk of {view.event} within {further}{numbers.duration(cell['horizon'], view.unit)} was"
    return f"{wording.share(cell['quantile'])} had {wording.happened(view.event)} within {further}".strip()


def value(view: View, row: Row, *, limits: bool = True) -> str:
    if row.get("horizon") is None:
        shown, ends = with_unit(view, row["estimate"]), view.limits(row["lower"], row["upper"])
    else:
        shown, ends = view.interval_of(row, "%")
    no_limits = row["lower"] is None and row["upper"] is None
    return shown + (" (no confidence limits)" if no_limits else f" ({view.interval} {ends})") * limits


def for_group(view: View, row: Row) -> str:
    return f" for “{view.named(row['group'])}”" * bool(view.analysis.group)


def _differences(view: View, rows: list[Row]) -> str:
    def one(row: Row) -> str:
        unit = view.unit if row["measure"] == "quantile" else "percentage points"
        estimate, limits = view.interval_of(row)
        if row["estimate"] is None:
            side, key = ("at most", "upper") if row["lower"] is None else ("at least", "lower")
            return f"{side} {view.number_of(row['measure'], row[key])}\xa0{unit} (one end of the {view.interval})"
        no_limits = row["lower"] is None and row["upper"] is None
        return f"{estimate}\xa0{unit} ({'no confidence limits' if no_limits else f'{view.interval} {limits}'})"

    base = view.named(rows[0]["first"])
    if len(view.groups) == 2:
        return f"the difference against “{base}” was {one(rows[0])}"
    values = wording.listed(f"{one(row)} for “{view.named(row['second'])}”" for row in rows)
    if len(rows) == 1:
        return f"the difference against “{base}” was {values}"
    return f"the differences against “{base}” were {values}"


def _tested(view: View, cell: Row, test: Row) -> str:
    """A test of quantiles compares shares at one time, and can reject where the estimates are equal."""
    if "horizon" in cell:
        if len(view.groups) <= 2:
            return ""
        every_group = all(view.effect(cell, group) for group in view.groups[1:])
        return " for all groups" if every_group else " for the groups with patients"
    if (reference := getattr(view.analysis, "reference_value", None)) is not None:
        return f" against {numbers.duration(reference, view.unit)}"
    return f" for the groups’ shares with the event by the pooled {wording.quantile_name(cell['quantile'])}"


def span(view: View) -> str:
    first, last = view.analysis.landmarks[0], view.analysis.landmarks[-1]
    if first == last:
        return f"At the landmark of {numbers.duration(first, view.unit)}"
    return f"Over the landmarks from {numbers.given(first)} to {numbers.duration(last, view.unit)}"


def across_landmarks(view: View) -> str:
    cells = view.analysis.cells
    p_values = [test["p_value"] for cell in cells if (test := view.test(cell)) and test["p_value"] is not None]
    clauses = [_evidence(view, p_values)] if p_values else []
    clauses += _untested(view)
    if not any(map(view.is_small, p_values)):
        clauses += _pairs(view, list(cells)) + _untested_pairs(view)
    estimates = _directions(view) or _ranges(view)
    clauses += estimates
    if not p_values and not estimates:
        reasons = distinct((row for cell in cells for row in view.estimates(cell)), "status")
        return f"{span(view)}, no estimate is given ({wording.listed(reasons[:2], 'or')})."
    return f"{span(view)}, {'; '.join(clauses)}."


def _evidence(view: View, p_values: list[float]) -> str:
    reference = getattr(view.analysis, "reference_value", None)
    what = "a difference " + (
        "between the groups" if reference is None else f"from {numbers.duration(reference, view.unit)}"
    )
    low, high = numbers.p_value(min(p_values)), numbers.p_value(max(p_values))
    shown = numbers.p_clause(p_values[0]) if low == high else f"p from {low} to {high}"
    if len(p_values) == 1:
        verdict = "gives evidence of" if view.is_small(p_values[0]) else "neither shows nor rules out"
        return f"the one test with a result {verdict} {what} ({shown})"
    if not (count := sum(map(view.is_small, p_values))):
        return f"the {len(p_values)} tests neither show nor rule out {what} ({shown})"
    return f"{count} of the {len(p_values)} tests {'gives' if count == 1 else 'give'} evidence of {what} ({shown})"


def _untested(view: View) -> list[str]:
    """The largest difference may lie just where no test could be made. `View.withheld` counts those of a copy."""
    tests = [test for cell in view.analysis.cells if (test := view.test(cell))]
    failed = [test for test in tests if test["p_value"] is None and not is_withheld(test)]
    if not failed:
        return []
    if len(failed) == len(tests):
        return ["no test could be made"]
    *earlier, last = sorted(distinct(failed, "landmark"))
    where = wording.listed([*map(numbers.given, earlier), numbers.duration(last, view.unit)])
    return [f"{numbers.counted(len(failed), 'further test')}, at {where}, could not be made"]


def _untested_pairs(view: View) -> list[str]:
    """A pair may lack a result although the test of all groups has one."""
    tested = [cell for cell in view.analysis.cells if (test := view.test(cell)) and test["p_value"] is not None]
    rows = _tests_of_pairs(view, tested)
    if not (count := sum(row["p_value"] is None for row in rows)):
        return []
    return [f"no result is given for {count} of the {len(rows)} tests of two groups"]


def _tests_of_pairs(view: View, cells: list[Row]) -> list[Row]:
    return [
        row
        for cell in cells
        for row in (*view.rows("tests", primary=True, **cell), *view.rows("horizon_tests", measure="risk", **cell))
        if row["contrast"] != "all"
    ]


def _directions(view: View) -> list[str]:
    """How often each group's estimate is on either side of the first group's."""
    parts, base = [], ""
    for group in view.groups if len(view.groups) <= _NAMED_GROUPS else ():
        rows = [row for cell in view.analysis.cells if (row := view.effect(cell, group)) and _is_sound(view, cell, row)]
        gains = [row["estimate"] * (1 if row["measure"] == "quantile" else -1) for row in rows]
        counts = {"later": sum(gain > 0 for gain in gains), "sooner": sum(gain < 0 for gain in gains)}
        if said := " and ".join(f"{word} in {count}" for word, count in counts.items() if count):
            parts.append(f"for “{view.named(group)}” {said} of {numbers.counted(len(rows), 'estimate')}")
            base = view.named(rows[0]["first"])
    return [f"against “{base}”, {view.event} came {', and '.join(parts)}"] if parts else []


def _is_sound(view: View, cell: Row, effect: Row) -> bool:
    """An effect without limits, or from a handful of patients, is not counted on either side."""
    own = [row for row in view.estimates(cell) if row["group"] in (effect["first"], effect["second"])]
    has_limits = effect["lower"] is not None or effect["upper"] is not None
    return effect["estimate"] is not None and has_limits and not any(map(view.is_fragile, own))


def _pairs(view: View, cells: list[Row]) -> list[str]:
    """With a small group among three or more, two others can differ although the test of all finds nothing."""
    rows = _tests_of_pairs(view, cells)
    p_values = [row["p_holm"] for row in rows if row.get("p_holm") is not None and len(view.groups) > 2]
    count = sum(map(view.is_small, p_values))
    verb = "gives" if count == 1 else "give"
    return [
        f"{count} of the {len(p_values)} tests of two groups {verb} evidence of a difference after Holm’s adjustment"
    ] * bool(count)


def _ranges(view: View) -> list[str]:
    clauses, unknown, estimates = [], 0, 0
    for cells in by_measure(view, view.analysis.cells).values():
        rows = [row for cell in cells for row in view.estimates(cell)]
        known = sorted((row for row in rows if row["estimate"] is not None), key=lambda row: row["estimate"])
        unknown, estimates = unknown + len(rows) - len(known), estimates + len(rows)
        if known:
            ends = dict.fromkeys(value(view, row, limits=len(known) == 1) for row in (known[0], known[-1]))
            clauses.append(f"{subject(view, cells[-1])} {' to '.join(ends)}")
    by = f", depending also on {wording.lowered(view.group_label)}" * bool(view.analysis.group)
    gaps = f" ({unknown} of {estimates} estimates not reached or not available)" * bool(unknown)
    return [", and ".join(clauses) + by + gaps] if clauses else []


def by_measure(view: View, cells: list[Row]) -> dict[str, list[Row]]:
    """The cells under the name of their quantile or horizon."""
    found: dict[str, list[Row]] = {}
    for cell in cells:
        if "horizon" in cell:
            name = f"risk of {view.event} within {numbers.duration(cell['horizon'], view.unit)}"
        else:
            name = f"{wording.quantile_name(cell['quantile'])} of remaining time"
        found.setdefault(name, []).append(cell)
    return found


def shown_cells(view: View) -> list[Row]:
    return [view.primary] if view.primary else list(view.analysis.cells)


def strips(view: View) -> list[Strip]:
    """The differences from the first group, or else the estimates."""
    found = []
    for name, cells in by_measure(view, shown_cells(view)).items():
        per_cent = "horizon" in cells[0]
        effects = [row for cell in cells for group in view.groups if (row := view.effect(cell, group))]
        if effects:
            lines = {view.named(group): matching(effects, second=group) for group in distinct(effects, "second")}
            unit = "points" if per_cent else view.unit
            title = f"{name}: difference from “{view.named(effects[0]['first'])}”, {unit}"
            found.append(Strip(title, lines, 0, per_cent))
        else:
            rows = [row for cell in cells for row in view.estimates(cell)]
            lines = {view.named(group): matching(rows, group=group) for group in view.groups}
            null = None if per_cent else getattr(view.analysis, "reference_value", None)
            found.append(Strip(f"{name}, {'%' if per_cent else view.unit}", lines, null, per_cent))
    return found


def summarised(views: list[View]) -> tuple[list[tuple[View, Strip]], list[View]]:
    """The strips of page one, and the analyses that have no room there. One is never shown in part."""
    shown: list[tuple[View, Strip]] = []
    left_out = []
    own = {view.name: view.strips() for view in views}
    for view in sorted(views, key=lambda view: len(own[view.name])):
        rows = [row for strip in own[view.name] for rows in strip.lines.values() for row in rows]
        fits = len(shown) + len(own[view.name]) <= _MOST_STRIPS and all(
            len(each.lines) <= _MOST_LINES for each in own[view.name]
        )
        if fits and any(row["estimate"] is not None for row in rows):
            shown += [(view, strip) for strip in own[view.name] if strip.lines]
        else:
            left_out.append(view)
    return sorted(shown, key=lambda pair: pair[0].number), sorted(left_out, key=lambda view: view.number)
