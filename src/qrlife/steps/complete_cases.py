"""The list `complete_cases`: the estimates that use the covariates, from the patients who have them all."""

from collections.abc import Iterator

from qrlife.results.lists import LISTS
from qrlife.results.rows import ADJUSTED, Row, Tables

# Every row of these comes from a model of the covariates. The others also hold unadjusted estimates.
_MODELS = ("landmark_models", "coefficients", "excess_ratios")
_ESTIMATES = ("effects", "estimates", "horizons")


def complete_case_rows(tables: Tables, patients: int) -> Iterator[Row]:
    """`tables` are the method's results for these `patients`. Each row names the list that has its pooled twin."""
    kept = LISTS["complete_cases"].fields
    for name in (*_ESTIMATES, *_MODELS):
        for row in tables.get(name, ()):
            if name in _MODELS or row["estimator"] in ADJUSTED:
                yield {key: value for key, value in row.items() if key in kept} | {"list": name, "patients": patients}
