"""The rows of `method: centres` in the copy. Every centre is numbered, and every ratio comes from rounded counts.

An exact ratio, interval or p-value would give the exact count back, and two horizons would then give a small one.
"""

from qrlife.disclosure.counts import Rounding
from qrlife.disclosure.grid import significant
from qrlife.disclosure.support import Support
from qrlife.messages import Reason
from qrlife.report.numbers import AtLeast
from qrlife.results.declaration import Kind
from qrlife.results.lists import LISTS
from qrlife.results.rows import Row, Tables, stored


def centre_lists(results: Tables, support: Support, rounding: Rounding) -> Tables:
    """`results` are those of one analysis."""
    numbers = {centre: number for number, centre in enumerate(support.cohort.centre_ids, 1)}
    centres = [
        _shared("centres", row, support, rounding)
        | {"centre": str(numbers[row["centre"]] if support.analysis.name_centres else row["centre"])}
        for row in results.get("centres", [])
    ]
    # The order of the names would give them away.
    centres.sort(key=lambda row: (row["landmark"], row["horizon"], int(row["centre"])))
    groups = [
        _shared("case_mix_calibration", row, support, rounding) for row in results.get("case_mix_calibration", [])
    ]
    return {"centres": centres, "case_mix_calibration": groups}


def _shared(table: str, row: Row, support: Support, rounding: Rounding) -> Row:
    declared, most = LISTS[table], rounding.most
    shared: Row = {name: row.get(name) if field.kind is Kind.PLAN else None for name, field in declared.fields.items()}
    shared["at_risk"] = rounding.count(row["at_risk"])
    without_event = row["at_risk"] - row["observed"]
    # Where nearly all had the event, the two counts together would show how few did not.
    shared["observed"] = AtLeast(0) if without_event <= most < row["at_risk"] else rounding.count(row["observed"])
    if min(row["observed"], without_event) <= most or support.is_few("centre_summary", row):
        return shared | stored({"status": Reason("withheld")})
    if row["ratio"] is None:
        return shared | stored({"status": Reason("not-shared")})
    expected = significant(row["expected"], 2)
    shared |= {"expected": expected, "ratio": significant(shared["observed"] / expected, 2), "status": "ok"}
    if table == "centres":
        not_known = round(row["at_risk"] * (1 - row["complete"]))
        shared |= {"flag": row["flag"], "incomplete": True if row["incomplete"] and not_known > most else None}
    return shared
