"""The rows of `method: cox` in the copy. A fit skips the levels that nobody has, so they are made from the plan."""

from collections.abc import Iterator
from itertools import product

from qrlife.disclosure.support import Support
from qrlife.methods.cox.settings import Cox
from qrlife.report.rows import distinct, first
from qrlife.results.declaration import Kind
from qrlife.results.lists import LISTS
from qrlife.results.rows import Row
from qrlife.stats.hazards.model_terms import model_terms, tested_terms

_COUNTS_OF_REFERENCE = ("reference_patients", "reference_events")


def planned_model_rows(table: str, rows: list[Row], support: Support, settings: Cox) -> Iterator[Row]:
    """Every planned row has the same fields in the same order, whether or not the fit gave it."""
    declared = LISTS[table]
    values = [name for name, field in declared.fields.items() if field.kind is not Kind.PLAN]
    models = ("cox", "fine-gray") if support.study.competing(settings.endpoint) else ("cox",)
    for analysis, landmark, model in product(distinct(rows, "analysis"), settings.landmarks, models):
        for names in _names(table, support, settings):
            keys = {"analysis": analysis, "landmark": landmark, "model": model} | names
            fitted = first(rows, **{"by_variable": None} | keys) or {}
            has_reference = names.get("level") is not None and "by_variable" not in names
            kept = [name for name in values if has_reference or name not in _COUNTS_OF_REFERENCE]
            yield keys | dict.fromkeys(kept) | fitted


def _names(table: str, support: Support, settings: Cox) -> Iterator[Row]:
    """The fields that tell the rows of one model apart."""
    levels = {name: support.levels(name) or None for name in settings.covariates}
    terms = model_terms(levels, settings.periods, settings.interactions)
    if table != "variable_tests":
        yield from (term.as_row() for term in terms if table == "landmark_models" or term.by is None)
        return
    yield from (hypothesis.as_row() for hypothesis in tested_terms(terms, settings.covariates))
    yield from ({"variable": name, "test": "unadjusted"} for name in settings.covariates)
