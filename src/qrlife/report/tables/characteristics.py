"""Table 1: the patients who are analysed, which are those at risk at the landmark that an analysis leads with."""

from qrlife.report import numbers, wording
from qrlife.report.markup import Table
from qrlife.report.rows import distinct, matching
from qrlife.report.view import View, analyses_named
from qrlife.results.conditions import FIRST_EVENT
from qrlife.results.rows import Row

_COLUMNS_ACROSS = 5
_INDENT = "\u2003"


def characteristics(views: list[View]) -> tuple[list[Table], dict[str, list[Table]]]:
    """The tables of the section on patients, and those of the appendix by the name of their first analysis.

    Each set of patients and groups is described once. The section on patients has the first set for each grouping
    variable. Every grouped table has a column for all patients, so an ungrouped one stands there only if it is first.
    """
    sets: dict[str, list[View]] = {}
    for view in views:
        if (rows := _rows(view)) and any(row["patients"] for row in rows):
            described = [row | {"analysis": view.analysis.group, "landmark": None} for row in rows]
            sets.setdefault(repr([view.analysis.leading_cell["landmark"], described]), []).append(view)
    main: dict[str | None, list[Table]] = {}
    further = {}
    for same in sets.values():
        tables, group = _tables(same, named=len(views) > 1), same[0].analysis.group
        if not main or (group and group not in main):
            main[group] = tables
        else:
            further[same[0].name] = tables
    return [table for tables in main.values() for table in tables], further


def _rows(view: View) -> list[Row]:
    """Where the plan leaves everyone at risk, `baseline` is the same table, and a shareable copy gives more of it."""
    analysis, landmark = view.analysis, view.analysis.leading_cell["landmark"]
    if landmark or analysis.condition or view.study.delayed_entry or list(view.study.landmark_variables(analysis)):
        return view.rows("survivors", landmark=landmark)
    return view.rows("baseline")


def _whom(view: View) -> str:
    cell = view.analysis.leading_cell
    if FIRST_EVENT.key in cell:
        return f"patients with {view.first_event} at any time who were {view.free_at(cell)}"
    return f"patients {view.who(cell)}"


def _tables(same: list[View], *, named: bool) -> list[Table]:
    view, rows = same[0], _rows(same[0])
    groups = distinct(rows, "group")
    by = f", by {wording.lowered(view.group_label)}" if len(groups) > 1 else ""
    caption = f"{wording.raised(_whom(view))}{by}{f' ({analyses_named(same)})' if named else ''}."
    note = "Numbers are n (% of known values), or median (first quartile, third quartile)."
    if any(other.weighted for other in same):
        note += " They are not weighted, and include any patients whom the weights leave out."
    if any(other.rows("imputation") for other in same):
        note += " No imputed value is counted."
    parts = -(-len(groups) // _COLUMNS_ACROSS)
    tables = []
    for part in range(parts):
        shown = groups[part * len(groups) // parts : (part + 1) * len(groups) // parts]
        sizes = {group: numbers.count(matching(rows, group=group)[0]["patients"]) for group in shown}
        table = Table(
            f"{view.slug}-patients-{part + 1}",
            f"Continued. {caption}" if part else caption,
            [
                "Characteristic",
                *(
                    f"{view.named(group) if group else 'All patients'} (N\xa0=\xa0{size})"
                    for group, size in sizes.items()
                ),
            ],
            note=note,
        )
        for variable in distinct(rows, "variable"):
            _add_variable(view, table, variable, [matching(rows, variable=variable, group=group) for group in shown])
        tables.append(table)
    return tables


def _add_variable(view: View, table: Table, variable: str, columns: list[list[Row]]) -> None:
    """`columns` holds the variable's rows in each group."""
    levels, unit = distinct(columns[0], "level"), view.study.variables[variable].unit
    if levels == [None]:
        label = f"{view.label(variable)}, {unit}" if unit else view.label(variable)
        table.add(label, *(_quartiles(rows[0]) for rows in columns))
    else:
        table.add(view.label(variable), *("" for _ in columns))
        for level in levels:
            table.add(_INDENT + level, *(_share(rows, level) for rows in columns))
    if any(rows[0]["missing"] for rows in columns):
        table.add(_INDENT + "Unknown", *(numbers.count(rows[0]["missing"]) for rows in columns))


def _share(rows: list[Row], level: str) -> str:
    (row,) = matching(rows, level=level)
    return numbers.share_among(row["count"], [other["count"] for other in rows])


def _quartiles(row: Row) -> str:
    if row["median"] is None:
        return numbers.MISSING
    median, lower, upper = (numbers.measured(row[key]) for key in ("median", "lower_quartile", "upper_quartile"))
    return f"{median} ({lower}, {upper})"
