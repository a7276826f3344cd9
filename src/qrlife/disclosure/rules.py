"""From a version's results to those that may be shared."""

import json
import math
from typing import Any

from qrlife.disclosure.columns import COLUMNS, FIELDS, SILENT_WARNINGS, Kind
from qrlife.disclosure.curves import coarse_curves
from qrlife.disclosure.support import Support
from qrlife.extract.cohort import Cohort
from qrlife.messages import OK, Reason, caution_in_words
from qrlife.report.numbers import Rounded, Withheld
from qrlife.report.rows import distinct, matching
from qrlife.study.model import Disclosure, Study
from qrlife.tables import Row, Tables, stored

_ESTIMATES = (Kind.MEASURE, Kind.TIME, Kind.RATIO, Kind.P_VALUE, Kind.SUMMARY)
_ENDS = ("estimate", "lower", "upper", "kernel_lower", "kernel_upper")
_TIMES = ("quantile", "restricted-mean", "expected-quantile", "time-lost")
_TOTALLED = {
    "baseline": ("variable", "level"),
    "survivors": ("landmark", "variable", "level"),
    "follow_up": ("endpoint",),
}


def protect(study: Study, results: dict[str, Any], cohort: Cohort) -> Tables:
    """Every list of the results and of the figures' points, empty if it has no rule."""
    assert study.disclosure
    rules = Rules(study.disclosure)
    shared: Tables = {name: [] for name, rows in results.items() if isinstance(rows, list)}
    for analysis in study.analyses:
        own = {name: matching(results[name], analysis=analysis) for name in shared}
        support = Support(study, analysis, cohort, own["weighting"])
        shared["curves"] += coarse_curves(own["curves"], support, rules.most)
        for name in COLUMNS.keys() & shared.keys():
            rows = [rules.row(name, row, support) for row in own[name] if row.get("code") not in SILENT_WARNINGS]
            shared[name] += rules.with_totals(name, rows) if name in _TOTALLED else rows
    return shared


class Rules:
    def __init__(self, settings: Disclosure) -> None:
        self.most, self.step = settings.redact_up_to, settings.round_to

    def count(self, value: int | None) -> int | None:
        """Rounding never brings a count down among those that are withheld."""
        if value is None or value <= self.most:
            return None if value is None else Withheld(self.most)
        return self.step * max(math.floor(value / self.step + 0.5), self.most // self.step + 1)

    def row(self, table: str, row: Row, support: Support) -> Row:
        kinds = COLUMNS[table]
        estimated = any(kinds.get(name) in _ESTIMATES for name in row)
        few = estimated and (row["count"] if "count" in row else support.least(table, row)) <= self.most
        if table == "estimates" and not few:
            # A quantile or a limit at either end of the data is a minimum or a maximum.
            first, last = support.middle(row, self.most)
            outer = [name for name in _ENDS if row.get(name) is not None and not first * 0.999999 <= row[name] <= last]
            few, cut = "estimate" in outer, stored({"limits": Reason("withheld")}) if outer else {}
            row = row | dict.fromkeys(outer) | cut
        shared: Row = {}
        for name, value in row.items():
            kind = kinds.get(name)
            if kind is Kind.REASON:
                shared |= stored({name: Reason("withheld") if few else self._reason(row, name)})
            elif kind is Kind.PLAN:
                shared[name] = value
            elif kind is Kind.COUNT:
                shared[name] = self.count(value)
            elif kind in _ESTIMATES and value is not None and not few:
                shared[name] = _coarse(value, kind, row)
            elif not name.endswith(("_code", "_fields")):
                shared[name] = None
        if table == "subgroups" and support.least(table, row | {"level": None}) <= self.most:
            shared |= {"interaction_p_value": None} | stored({"interaction_status": Reason("withheld")})
        if table == "warnings":
            del shared["fields"]
            shared |= self._warning(row, support)
        return shared | (stored({"status": Reason("withheld")}) if few and table != "cohorts" else {})

    def _warning(self, row: Row, support: Support) -> Row:
        """One that has a figure which is not classified, or speaks of a result that is withheld, loses its details."""
        fields = json.loads(row["fields"])
        of_result = row.get("quantile") is not None or row.get("horizon") is not None
        if fields.keys() - FIELDS.keys() or (of_result and support.least("warnings", row) <= self.most):
            return {"message": "The details are withheld from this copy."}
        fields = {name: value if FIELDS[name] is Kind.PLAN else self._counted(value) for name, value in fields.items()}
        return {"message": caution_in_words(row["code"], fields), "fields": json.dumps(fields, ensure_ascii=False)}

    def _reason(self, row: Row, name: str) -> str:
        if (code := row.get(f"{name}_code")) is None:
            return OK if row[name] == OK else Reason("not-shared")
        # One that names a group or a level may say that it has nobody, or no event.
        fields = json.loads(row.get(f"{name}_fields", "{}"))
        return Reason("not-shared") if fields.keys() - {"largest"} else Reason(code, **fields)

    def _counted(self, value: Any) -> Any:
        if isinstance(value, list):
            return list(map(self._counted, value))
        if isinstance(value, bool) or not isinstance(value, int | float):
            return value
        return f"{self.most} or fewer" if value <= self.most else self.count(round(value))

    def with_totals(self, table: str, rows: list[Row]) -> list[Row]:
        """Totals are sums of the rounded counts, or a difference would give away a count that is withheld."""
        if table == "follow_up":
            for row in rows:
                row["patients"] = self._sum([row[cause] for cause in ("events", "competing", "censored")])
        for total in matching(rows, group=None) if len(distinct(rows, "group")) > 1 else ():
            parts = [row for row in matching(rows, **{key: total[key] for key in _TOTALLED[table]}) if row is not total]
            counts = (name for name in total if COLUMNS[table].get(name) is Kind.COUNT)
            total |= {name: self._sum([row[name] for row in parts]) for name in list(counts)}
        return rows

    def _sum(self, counts: list[int]) -> int:
        return sum(counts) or Withheld(self.most, len(counts))


def _coarse(value: float, kind: Kind, row: Row) -> float:
    """A quantile is the time of one patient's event, and a probability to many digits gives its counts back."""
    if kind is Kind.MEASURE and (row.get("scale") == "ratio" or row["measure"] == "smr"):
        kind = Kind.RATIO
    if kind is Kind.P_VALUE:
        # Towards 0, so that none crosses a level such as 0.05.
        unit = 10.0 ** (math.floor(math.log10(max(value, 1e-300))) - 2)
        return float(f"{math.floor(value / unit) * unit:.3g}")
    if kind is Kind.SUMMARY and (spread := row["upper_quartile"] - row["lower_quartile"]):
        return Rounded(round(value, -math.floor(math.log10(spread / 2))))
    if kind is Kind.MEASURE and row["measure"] not in _TIMES:
        return Rounded(round(value, 2) + 0.0)
    return Rounded(f"{value:.{3 if kind is Kind.RATIO else 2}g}")
