"""What the warnings and the gaps of all analyses mean for the study as a whole."""

from collections import Counter
from typing import Any

from qrlife.messages.cautions import CAUTIONS
from qrlife.report import numbers
from qrlife.report.markup import Table
from qrlife.report.rows import is_withheld
from qrlife.report.view import View, analyses_named

_KINDS_OF_TEST = {
    "groups": "between the groups",
    "reference": "against a reference value",
    "pairs": "of pairs of groups",
    "interaction": "of interaction",
    "hazards": "of hazard ratios",
    "curves": "of whole curves",
    "regression": "in regressions",
}


def limitations(views: list[View], tables: list[Table]) -> dict[str, Any]:
    """`tables` are those that the report prints."""
    concerned: dict[str, list[View]] = {kind.limitation: [] for kind in CAUTIONS.values() if kind.limitation}
    for view in views:
        for row in view.rows("warnings"):
            if (brief := CAUTIONS[row["code"]].limitation) and view not in (same := concerned[brief]):
                same.append(view)
    tests = sum((table.tests for table in tables), Counter[str]())
    estimates = [row for view in views for row in view.leading()]
    lost = max(
        sum(row["removed"] for row in view.rows("flow", step="analysis", rule=None))
        / max(1, view.rows("flow", step="extract")[0]["remaining"])
        for view in views
    )
    return {
        "diagnostics": [f"{summary} ({analyses_named(same)})." for summary, same in concerned.items() if same],
        "tests": tests.total(),
        "kinds_of_test": [
            f"{numbers.count(tests[kind])} {words}" for kind, words in _KINDS_OF_TEST.items() if tests[kind]
        ],
        "estimates": len(estimates),
        "not_estimated": sum(row["estimate"] is None and not is_withheld(row) for row in estimates),
        "lost": f"{numbers.significant(100 * lost, 2)}%" if lost else "",
    }
