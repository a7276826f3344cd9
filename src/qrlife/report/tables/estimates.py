"""What the sections of all the methods have in common."""

from collections.abc import Callable

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table
from qrlife.report.reading import read_estimate
from qrlife.report.rounding import Precision
from qrlife.report.rows import cells, distinct, first, matching
from qrlife.report.values import Estimate, Term
from qrlife.report.view import View
from qrlife.results.rows import Row

# Fills one column of the table of estimates, from the table, the cell and group, and that group's rows.
Filler = Callable[[Table, Row, list[Row]], str]

_COLUMNS = 4
IN_MAIN_TABLE = "In the main table"
OPEN_ENDS = "An interval that ends in “not reached”, or starts with “up to”, has a limit that the data cannot give."


def details_table(view: View, columns: dict[str, Filler], caption: str, note: str) -> Table:
    """One row a group, in one block a landmark. The quantiles stand side by side if they fit, else in blocks."""
    quantiles = view.analysis.quantiles
    across = 1 < len(quantiles) <= _COLUMNS // len(columns)
    header = list(columns)
    if across:
        names = [f", {name.lower()}" if len(columns) > 1 else "" for name in columns]
        header = [wording.raised(wording.quantile_name(quantile)) + name for quantile in quantiles for name in names]
    table = Table(f"{view.slug}-details", caption, [view.group_label, *header], note=note)
    rows = view.rows("estimates")
    for block in cells(row | {"quantile": None} if across else row for row in rows):
        table.heading(wording.cell_name(block, view.unit))
        for group in view.groups:
            group_rows = matching(rows, group=group, **block)
            shown = [
                column(table, block | {"group": group, "quantile": quantile}, matching(group_rows, quantile=quantile))
                for quantile in distinct(group_rows, "quantile")
                for column in columns.values()
            ]
            table.add(group, *shown)
    return table


def estimate_column(view: View, estimator: str) -> Filler:
    def fill(table: Table, _: Row, rows: list[Row]) -> str:
        (row,) = matching(rows, estimator=estimator)
        return IN_MAIN_TABLE if row["primary"] else quantile_cell(table, read_estimate(view, row))

    return fill


def quantile_cell(table: Table, quantile: Estimate, precision: Precision | None = None) -> str:
    """A quantile with its limits, and a footnote for what it lacks."""
    value, limits = _printed(quantile, precision)
    if quantile.value is None and quantile.is_not_reached:
        return f"Not reached ({limits})" if quantile.has_limits else "Not reached"
    if quantile.value is None or quantile.has_limits:
        return with_limits(table, quantile, precision)
    text = f"{value} ({limits})"
    return text if quantile.limits_status == "ok" else table.marked(text, quantile.limits_status)


def with_limits(table: Table, estimate: Estimate | None, precision: Precision | None = None) -> str:
    """An estimate with its limits, and a footnote for what it lacks."""
    if estimate is None:
        return ""
    value, limits = _printed(estimate, precision)
    text = f"{value} ({limits})" if estimate.has_limits else value
    if estimate.value is None:
        return table.marked(text, estimate.status)
    return text if estimate.has_limits else table.marked(text, estimate.limits_status)


def _printed(estimate: Estimate, precision: Precision | None) -> tuple[str, str]:
    """Without a `precision` that it shares with others, an estimate has the digits that its own interval supports."""
    if estimate.kind == "ratio":
        value, limits = estimate.printed()
        # The limits of a ratio of two groups' quantiles come from those of the quantiles. A regression's do not.
        is_of_quantiles = "quantile" in estimate.cell and not isinstance(estimate, Term)
        return value, limits.replace(" or more", " to not reached") if is_of_quantiles else limits
    precision = precision or Precision.of([estimate])
    value = numbers.MISSING if estimate.value is None else precision.number(estimate, estimate.value)
    return value, precision.limits(estimate)


def value_column(view: View, source: str, key: str, form: Callable[[float], str]) -> Filler:
    """A value of the cell and group's row in another table."""
    return lambda table, where, _: table.number(first(view.rows(source, **where)), key, form)


def statistic(row: Row) -> str:
    """With its distribution and degrees of freedom."""
    if row.get("statistic") is None:
        return numbers.MISSING
    value = numbers.fixed(row["statistic"], 2)
    if row.get("df_denominator") is None:
        return f"χ²({row['df']})\xa0=\xa0{value}"
    denominator = row["df_denominator"]
    return f"F({row['df']},\xa0{denominator:.{1 if denominator < 100 else 0}f})\xa0=\xa0{value}"


def quantiles_figure(view: View) -> Figure:
    return Figure(
        f"{view.slug}-quantiles",
        f"Analysis {view.number}: remaining time to {view.event} against the landmark, with {view.interval}. "
        "An arrowhead marks a limit that the data cannot give, and a cross at the top a quantile with no estimate.",
        "Estimates of the remaining time with their intervals, at each landmark.",
    )
