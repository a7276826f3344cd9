"""The summary's rows as the report's tables: a line a scenario and landmark, and a column a method or a measure."""

from collections.abc import Iterable, Iterator
from typing import Any

from qrlife.report import markup, numbers
from qrlife.report.wording import listed, raised
from qrlife.validation.scenario import ScenarioTable
from qrlife.validation.summary import RATES, Summary

_MOST_COLUMNS = 4
_SHORT = {
    "estimate": "Mean",
    "standard error": "Mean SE",
    "standard deviation": "SD",
    "mean squared error": "MSE",
    "fine-gray": "Fine-Gray",
    "jeong-fine": "Jeong-Fine",
    "van-der-laan": "van der Laan",
    "lin-zhang-zhou": "Lin et al.",
}
_CAPTIONS = {
    "size": "false positives",
    "warning": "replicates with a warning",
    "no events": "replicates in which a group has no events",
}


def describe(parameters: Iterable[tuple[str, Any]]) -> str:
    """Such as "30 centres, within, competing". A parameter that is false or a list is left out."""
    words = []
    for name, value in parameters:
        if isinstance(value, str):
            words.append(_SHORT.get(value, value))
        elif isinstance(value, bool | list):
            words += [name] if value is True else []
        elif name.endswith("s") and not name.endswith("ss"):
            words.append(numbers.counted(value, name[:-1]))
        else:
            words.append(f"{name} {value:g}")
    return ", ".join(words)


def formatted(row: Summary, value: float | None) -> str:
    if value is None:
        return numbers.MISSING
    return numbers.fixed(100 * value, 1) if row.measure in RATES else numbers.fixed(value, 3)


def with_error(row: Summary) -> str:
    text = formatted(row, row.value) + ("" if row.value is None else f"\xa0({formatted(row, row.standard_error)})")
    return markup.Markdown(f"**{markup.as_markdown(text)}**") if row.flagged or row.missed else text


def tables_of(table: ScenarioTable, rows: list[Summary]) -> list[markup.Table]:
    blocks = _blocks([row for row in rows if row.table == table.name])
    return [_table(table, f"{table.name}-{number}", *block) for number, block in enumerate(blocks, 1)]


def exceptions(key: str, caption: str, tables: list[ScenarioTable], rows: list[Summary], against: str) -> markup.Table:
    """A list of single cells, against what was "Printed" or against the "Target"."""
    listing = markup.Table(key, caption, ["Scenario", "Measure", "qrlife (SE)", against], text_columns=2)
    for table in tables:
        labels = {scenario.name: describe(scenario.varied.items()) for scenario in table.scenarios}
        table_rows = [row for row in rows if row.table == table.name]
        if table_rows:
            listing.heading(table.title)
        for row in table_rows:
            value = f"{formatted(row, row.value)}\xa0({formatted(row, row.standard_error)})"
            wanted = formatted(row, row.printed) if against == "Printed" else _target(row)
            where = "; ".join(filter(None, [labels[row.scenario], row.at]))
            listing.add(where, f"{raised(row.measure)}, {row.method}", value, wanted)
    return listing


def _target(row: Summary) -> str:
    low = formatted(row, row.low) if row.low else None
    return numbers.limits(low, None if row.high == 1 else formatted(row, row.high))


def _blocks(rows: list[Summary]) -> Iterator[tuple[str, dict[str, list[Summary]]]]:
    """A caption and columns. Rates are set side by side by method, and the moments of an estimate by measure."""
    blocks: dict[str, dict[str, list[Summary]]] = {}
    for row in rows:
        if row.measure in RATES:
            caption, column = f"{_CAPTIONS.get(row.measure, row.measure)} (%)", row.method
        else:
            caption, column = f"estimates, {row.method}", row.measure
        blocks.setdefault(caption, {}).setdefault(_SHORT.get(column, raised(column)), []).append(row)
    for caption, columns in blocks.items():
        logit = {name.removesuffix(" logit"): column for name, column in columns.items() if name.endswith(" logit")}
        if len(columns) > _MOST_COLUMNS and logit:
            yield caption, {name: column for name, column in columns.items() if not name.endswith(" logit")}
            yield f"{caption} with the logit link", logit
        else:
            yield caption, columns


def _table(table: ScenarioTable, key: str, caption: str, columns: dict[str, list[Summary]]) -> markup.Table:
    cells = {name: {(row.scenario, row.at): row for row in column} for name, column in columns.items()}
    all_rows = [row for column in columns.values() for row in column]
    printed = {name for name, column in columns.items() if any(row.printed is not None for row in column)}
    has_truth = any(row.truth is not None for row in all_rows)
    header = ["Scenario", "Truth"] if has_truth else ["Scenario"]
    for name in columns:
        header += [name, "Print"] if name in printed else [name]
    layout = markup.Table(key, f"{table.title}: {caption}", [*header, "No estimate"], note=_counts(columns))
    heading = ""
    for scenario in table.scenarios:
        places = list(dict.fromkeys(row.at for row in all_rows if row.scenario == scenario.name))
        varied = list(scenario.varied.items())
        # Many landmarks go under their scenario; otherwise scenarios go under their first parameter.
        split = len(varied) if len(places) > 2 or (len(varied) == 1 and any(places)) else 1
        if len(varied) == 1 and not any(places):
            split = 0  # The only parameter labels the line, and needs no heading.
        if places and heading != describe(varied[:split]):
            heading = describe(varied[:split])
            layout.heading(raised(heading))
        for at in places:
            line_rows = {name: column.get((scenario.name, at)) for name, column in cells.items()}
            present = [row for row in line_rows.values() if row]
            line = ["; ".join(filter(None, [describe(varied[split:]), at]))]
            if has_truth:
                line.append(next((formatted(row, row.truth) for row in present if row.truth is not None), ""))
            for name, row in line_rows.items():
                line.append(with_error(row) if row else "")
                if name in printed:
                    line.append(formatted(row, row.printed) if row else "")
            missing = [numbers.count(row.no_estimate) for row in present]
            layout.add(*line, missing[0] if len(set(missing)) == 1 else "/".join(missing))
    return layout


def _counts(columns: dict[str, list[Summary]]) -> str:
    counts = {
        name: listed([numbers.count(n) for n in sorted({row.replicates for row in column})])
        for name, column in columns.items()
    }
    if len(set(counts.values())) == 1:
        return f"{next(iter(counts.values()))} replicates."
    return f"Replicates: {'; '.join(f'{name} {count}' for name, count in counts.items())}."
