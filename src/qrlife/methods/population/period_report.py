"""The table and the sentences of mortality by period. An excess that is not seen is never said to be absent."""

from collections.abc import Iterator

from qrlife.report import numbers, wording
from qrlife.report.markup import Table
from qrlife.report.reading import read_estimate
from qrlife.report.sentences.estimates import NAMED_GROUPS
from qrlife.report.tables.estimates import with_limits
from qrlife.report.values import Estimate
from qrlife.report.view import View
from qrlife.results.rows import Row
from qrlife.study.base import DAYS_IN

EXCESS_RATE = "Excess deaths per 1,000 patient-years"


def period_name(row: Row) -> str:
    start = numbers.given(row["from"])
    return f"Over {start}" if row["to"] is None else f"{start} to {numbers.given(row['to'])}"


def period_axis(view: View, landmark: float) -> str:
    """What the periods count from."""
    origin = "the landmark" if landmark else view.study.time_origin or "the start of follow-up"
    return f"{view.unit.capitalize()} since {origin}"


def mortality_ratio(view: View, row: Row) -> Estimate:
    ratio = {"scale": "ratio", "estimate": row["smr"], "lower": row["smr_lower"], "upper": row["smr_upper"]}
    return read_estimate(view, row | ratio)


def excess_rates(view: View, row: Row) -> list[float | None]:
    """The rate and its limits, per 1,000 patient-years whatever the study's unit."""
    scale = 1000 * DAYS_IN["years"] / DAYS_IN[view.unit]
    rates = (row[name] for name in ("excess_rate", "excess_rate_lower", "excess_rate_upper"))
    return [None if rate is None else scale * rate for rate in rates]


def last_period(view: View, landmark: float, group: str) -> Row:
    """The group's last period in which anyone was followed."""
    rows = view.rows("population_periods", landmark=landmark, group=group)
    return ([row for row in rows if row.get("status_code") != "nobody-in-period"] or rows)[-1]


def period_sentences(view: View, landmark: float) -> Iterator[str]:
    """For each group, how long an excess could be seen. A group with a period that has no limits gets no sentence."""
    for group in view.groups if len(view.groups) <= NAMED_GROUPS else ():
        last = last_period(view, landmark, group)
        rows = view.rows("population_periods", landmark=landmark, group=group)
        if any(row["smr_lower"] is None for row in rows if row["from"] <= last["from"]):
            continue
        clear = [row for row in rows if (row["smr_lower"] or 0) > 1]
        ratio, whose = mortality_ratio(view, last).in_words(view.interval), view.for_group(group)
        if not clear:
            yield f"No period showed a clear excess of deaths{whose}; the last had a mortality ratio of {ratio}."
        elif clear[-1]["from"] == last["from"]:
            yield f"Deaths{whose} still exceeded those expected in the last period, with a mortality ratio of {ratio}."
        else:
            until = numbers.duration(clear[-1]["to"], view.unit) + (" after the landmark" if landmark else "")
            yield (
                f"No clear excess of deaths was seen{whose} beyond {until}; "
                f"the last period had a mortality ratio of {ratio}."
            )


def periods_table(view: View) -> Table:
    table = Table(
        f"{view.slug}-periods",
        f"Analysis {view.number}: deaths in each period of follow-up, beside those expected ({view.interval}).",
        [
            period_axis(view, max(view.analysis.landmarks)),
            f"Patient-{view.unit}",
            "Observed",
            "Expected",
            "Mortality ratio",
            EXCESS_RATE,
        ],
        note="The mortality ratio is observed over expected deaths. A death at the end of a period belongs to that "
        "period. An interval that contains 1 does not rule out an excess.",
    )
    for landmark in view.analysis.landmarks:
        for group in view.groups if view.rows("population_periods") else ():
            place = wording.cell_name({"landmark": landmark}, view.unit)
            table.heading(f"{place}: {view.named(group)}" if view.analysis.group else place)
            for row in view.rows("population_periods", landmark=landmark, group=group):
                table.add(
                    period_name(row),
                    table.number(row, "person_time", numbers.count),
                    numbers.count(row["observed"]),
                    table.number(row, "expected", numbers.measured),
                    with_limits(table, mortality_ratio(view, row)),
                    _excess_rate(view, row),
                )
    return table


def _excess_rate(view: View, row: Row) -> str:
    """The ratio beside it has the footnote that says why a number is missing."""
    rate, lower, upper = excess_rates(view, row)
    if rate is None:
        return numbers.MISSING
    if lower is None or upper is None:
        return numbers.fixed(rate, 1)
    decimals = 0 if upper - lower >= 10 else 1 if upper - lower >= 1 else 2
    limits = numbers.limits(numbers.fixed(lower, decimals), numbers.fixed(upper, decimals))
    return f"{numbers.fixed(rate, decimals)} ({limits})"
