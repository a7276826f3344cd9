"""The closing sections: what was run, its limits, and where the report came from."""

from typing import Any

from qrlife.messages.cautions import CAUTIONS
from qrlife.report import numbers, wording
from qrlife.report.markup import Markdown, Table
from qrlife.report.rows import distinct
from qrlife.report.sections.cohort import analyses_named
from qrlife.report.text import escape
from qrlife.report.view import View

_SOFTWARE_SHOWN = (
    "qrlife",
    "python",
    "numpy",
    "scipy",
    "pandas",
    "matplotlib",
    "snakemake",
    "pandoc",
    "typst",
    "quarto",
)


def what_was_run(views: list[View]) -> dict[str, Any]:
    """The facts from which the methods are written. Each set holds only what some analysis used."""

    def used(table: str, key: str, **values: object) -> list[Any]:
        return distinct([row for view in views for row in view.rows(table, **values)], key)

    def settings(key: str) -> list[Any]:
        return list(dict.fromkeys(getattr(view.analysis, key) for view in views if hasattr(view.analysis, key)))

    return {
        "methods": settings("method"),
        "links": settings("link"),
        "correlations": settings("correlation"),
        "bandwidths": settings("bandwidth"),
        "intervals": settings("interval"),
        "stratified": any(settings("censoring_strata")),
        "adjusted": any(view.profile for view in views),
        "regression": any(settings("covariates")),
        "estimators": used("estimates", "estimator"),
        "inferences": used("tests", "inference"),
        "primary": [wording.INFERENCES[name].lower() for name in used("tests", "inference", primary=True)],
        "pairs": len(used("tests", "contrast")) > 1,
        "clustered": views[0].study.data.cluster is not None,
    }


def limitations(views: list[View]) -> dict[str, Any]:
    found: dict[str, list[View]] = {each.limitation: [] for each in CAUTIONS.values() if each.limitation}
    for view in views:
        for row in view.rows("warnings"):
            if row.get("about") != "data" and view not in (same := found[str(CAUTIONS[row["code"]].limitation)]):
                same.append(view)
    tests = [row for view in views for row in view.rows("tests", primary=True)]
    tests += [row for view in views for row in view.rows("coefficients") if row["term"] != "intercept"]
    estimates = [row for view in views for row in view.leading()]
    lost = max(
        sum(row["removed"] for row in view.rows("flow", step="analysis"))
        / max(1, view.rows("flow", step="extract")[0]["remaining"])
        for view in views
    )
    return {
        "diagnostics": [f"{summary} ({analyses_named(same)})." for summary, same in found.items() if same],
        "tests": sum(row["p_value"] is not None for row in tests),
        "estimates": len(estimates),
        "not_estimated": sum(row["estimate"] is None for row in estimates),
        "lost": f"{numbers.significant(100 * lost, 2)}%" if lost else "",
    }


def inputs_table(provenance: dict[str, Any]) -> Table:
    table = Table("inputs", "The inputs of this version.", ["Input", "File", "SHA-256"], text_columns=3)
    for each in [*provenance["inputs"], {"role": "code", "name": "qrlife", "sha256": provenance["code_sha256"]}]:
        table.add(wording.raised(each["role"]), each["name"], Markdown(f"[{escape(each['sha256'])}]{{.hash}}"))
    return table


def software(provenance: dict[str, Any]) -> str:
    versions = {name.lower(): f"{name} {version}" for name, version in provenance["software"].items()}
    return wording.listed(versions[name] for name in _SOFTWARE_SHOWN if name in versions)
