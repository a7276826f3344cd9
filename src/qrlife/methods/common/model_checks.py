"""The tests of two assumptions, variable by variable: independent censoring, and proportional hazards."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from qrlife.messages import Reason, caution
from qrlife.results.rows import CHECK_LEVEL, Row
from qrlife.results.tabulation import PlacedCaution, Rows, placed
from qrlife.stats.curves.group_curves import GroupCurves
from qrlife.stats.design import Covariate, Term
from qrlife.stats.hazards.hazard_inference import censoring_test
from qrlife.stats.hazards.proportionality import proportionality
from qrlife.stats.inference.fit import Test, holm
from qrlife.stats.patients import Patients


@dataclass(frozen=True)
class VariableChecks:
    """Each test follows its keys, which name the variable. Holm's adjustment covers all of them."""

    list_name: str
    tests: list[tuple[Row, Test]]
    p_holm: list[float | None]
    warnings: list[PlacedCaution]

    def rows(self) -> Rows:
        for (keys, test), p_holm in zip(self.tests, self.p_holm, strict=True):
            yield self.list_name, keys | vars(test) | {"p_holm": p_holm}


def fails(p_value: float | None) -> bool:
    return p_value is not None and p_value < CHECK_LEVEL


def check_censoring(
    patients: Patients, variables: Iterable[Covariate], code: str, place: Row | None = None, **fields: Any
) -> VariableChecks:
    """Whether censoring depends on each variable. If it does, the warning has this `code` and these `fields`."""
    timeline, cluster, strata = patients.timeline, patients.cluster, patients.stratum
    tests = [
        ({"variable": variable.name}, censoring_test(timeline, variable, cluster, strata))
        for variable in (variables if len(patients) else ())
    ]
    return with_holm("censoring_tests", tests, place or {}, code, fields)


def check_proportionality(curves: GroupCurves, place: Row) -> VariableChecks:
    """Whether each covariate has proportional hazards, in the models behind the curves at a profile."""
    models = {} if isinstance(curves.models, Reason) else dict(zip(("cox", "fine-gray"), curves.models, strict=True))
    tests = [
        ({"model": name, "variable": variable}, test)
        for name, model in models.items()
        if model
        for variable, test in proportionality(model).items()
    ]
    return with_holm("proportional_hazards", tests, place, "non-proportional-hazards", {})


def with_holm(list_name: str, tests: list[tuple[Row, Test]], place: Row, code: str, fields: Row) -> VariableChecks:
    """Adjust the tests by Holm's method, and give one warning that names every variable whose test fails."""
    p_holm = holm([test.p_value for _, test in tests])
    failed = dict.fromkeys(Term(keys["variable"]) for (keys, _), p in zip(tests, p_holm, strict=True) if fails(p))
    warnings = placed([caution(code, variables=list(failed), **fields)], **place) if failed else []
    return VariableChecks(list_name, [(place | keys, test) for keys, test in tests], p_holm, warnings)
