"""The keys of `method: compare` and `method: one-sample`."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.study.analysis import Grid, Quantile, Resamples
from qrlife.study.base import Many, Names, Text, distinct, spelled
from qrlife.study.codes import shown

Link = Literal["identity", "logit"]
Correlation = Literal["independence", "exchangeable", "unstructured"]
Comparator = Literal["jeong-fine", "lin-zhang-zhou"]


class PseudoValueAnalysis(GroupAnalysis):
    tests_quantiles = True
    steps = ("pseudo", "compare")

    link: Annotated[Link, spelled()] = "identity"
    """The link of the mean model."""
    correlation: Annotated[Correlation, spelled(independent="independence")] = "independence"
    """The working correlation within a centre."""
    position: Text | None = None
    """The column with each patient's place in a matched set, for the unstructured correlation."""

    @model_validator(mode="after")
    def _position_goes_with_unstructured(self) -> Self:
        if self.correlation == "unstructured" and self.position is None:
            raise ValueError("`correlation: unstructured` needs `position`, the column of places in a matched set.")
        return self

    @property
    def tested_against(self) -> float | None:
        """The reference value of a one-sample test."""
        return self.reference_value if isinstance(self, OneSample) else None

    def conflicts(self, restarted_by: str | None, *, entry: bool, centres: bool) -> Iterator[tuple[str, str]]:
        yield from super().conflicts(restarted_by, entry=entry, centres=centres)
        fields = type(self).model_fields
        for key in ("link", "correlation", "comparators"):
            if key in fields and getattr(self, key) != fields[key].default:
                if restarted_by or self.restart:
                    cause = restarted_by or "`restart`"
                    yield key, f"`{key}` belongs to the test on the whole cohort, which {cause} replaces. Remove it."
                elif not self.quantiles:
                    yield key, f"`{key}` belongs to the test of quantiles, and there are none. Add some, or remove it."

    def faults(self, study: Any) -> Iterator[tuple[str, str]]:
        yield from super().faults(study)
        if self.correlation != "independence" and study.data.cluster is None:
            yield "correlation", "A correlation within centres needs `cluster` under `data`."
        if self.group in study.variables and len(study.variables[self.group].labels or ()) == 1:
            yield "group", f"{shown(self.group)} has one level, and a comparison needs two or more."


class Compare(PseudoValueAnalysis):
    method: Annotated[Literal["compare"], spelled()] = "compare"
    group: Text
    """The variable whose levels are compared."""
    subgroups: Names = ()
    """Variables within whose levels the effects are given again, with a test of interaction."""
    causes: Text | None = None
    """A variable that says which kind each event was, such as the cause of death."""
    comparators: Annotated[Many[Annotated[Comparator, spelled()]], AfterValidator(distinct)] = ()
    """Older two-group tests to show as well."""
    resamples: Resamples = 500
    """Bootstrap resamples of the Lin-Zhang-Zhou test."""

    def faults(self, study: Any) -> Iterator[tuple[str, str]]:
        yield from super().faults(study)
        if self.comparators and study.imputes and self.imputable:
            yield "comparators", "The older tests cannot be pooled over imputed data sets. Remove `comparators`."


class OneSample(PseudoValueAnalysis):
    method: Annotated[Literal["one-sample"], spelled()] = "one-sample"
    quantiles: Grid[Quantile]
    """Between 0 and 1: 0.5 is the median."""
    reference_value: Annotated[float, Field(gt=0, le=1e9)]
    """The residual quantile under the null hypothesis, in the study's unit."""
