"""What the warnings and the gaps of all analyses mean for the study as a whole."""

from typing import Any

from qrlife.messages.cautions import CAUTIONS
from qrlife.report import numbers
from qrlife.report.rows import is_withheld
from qrlife.report.view import View, analyses_named


def limitations(views: list[View]) -> dict[str, Any]:
    found: dict[str, list[View]] = {each.limitation: [] for each in CAUTIONS.values() if each.limitation}
    for view in views:
        for row in view.rows("warnings"):
            if (brief := CAUTIONS[row["code"]].limitation) and view not in (same := found[brief]):
                same.append(view)
    tests = [row for view in views for row in view.rows("tests", primary=True)]
    tests += [row for view in views for row in view.rows("horizon_tests")]
    tests += [row for view in views for row in view.rows("coefficients") if row["term"] != "intercept"]
    estimates = [row for view in views for row in view.leading()]
    lost = max(
        sum(row["removed"] for row in view.rows("flow", step="analysis", rule=None))
        / max(1, view.rows("flow", step="extract")[0]["remaining"])
        for view in views
    )
    return {
        "diagnostics": [f"{summary} ({analyses_named(same)})." for summary, same in found.items() if same],
        "tests": sum(row["p_value"] is not None or is_withheld(row) for row in tests),
        "estimates": len(estimates),
        "not_estimated": sum(row["estimate"] is None and not is_withheld(row) for row in estimates),
        "lost": f"{numbers.significant(100 * lost, 2)}%" if lost else "",
    }
