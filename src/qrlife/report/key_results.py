"""The key results of a study: for each analysis, the one result that a reader sees first."""

from qrlife.report.section import Section
from qrlife.report.values import KeyResult
from qrlife.results.rows import Tables
from qrlife.study.model import Study

__all__ = ["KeyResult", "key_results"]


def key_results(study: Study, tables: Tables) -> list[KeyResult]:
    """One row for each analysis that has rows in `tables`, and one for each term of a regression.

    The result is the analysis's `primary` one. Without a `primary`, it is that of the first landmark, at the first
    horizon if there are horizons and otherwise at the first quantile. The choice never depends on the data.
    """
    rows = []
    for name, analysis in study.analyses.items():
        section = Section.of(study, name, tables)
        if any(section.tables.values()):
            rows += section.key_results(analysis.leading_cell)
    return rows
