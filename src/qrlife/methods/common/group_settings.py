"""The keys that the methods share which read each group's curve from a landmark."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from qrlife.study.analysis import EndpointAnalysis, Inference, Profile, Quantile, Sorted
from qrlife.study.base import Names, spelled

Weights = Literal["overlap", "population"]


class CurveAnalysis(EndpointAnalysis):
    quantiles: Sorted[Quantile] = ()
    """Between 0 and 1: 0.5 is the median."""
    horizons: Sorted[Annotated[float, Field(gt=0, le=1e9)]] = ()
    """Times after the landmark at which to give risks and restricted means, in the study's unit."""

    @model_validator(mode="after")
    def _asks_for_something(self) -> Self:
        if not self.quantiles and not self.horizons:
            raise ValueError("Give `quantiles`, `horizons` or both, such as `quantiles: [0.5]`.")
        return self


class GroupAnalysis(CurveAnalysis):
    adjust: Profile = Field(default_factory=dict)
    """The covariates, each with its value in the profile: a number, or a level's code or label."""
    standardise: Names = ()
    """Variables on which the groups are weighted to one case mix, in place of `adjust`."""
    weights: Annotated[Weights, spelled()] | None = None
    """Whose case mix that is: by default `overlap`, that of patients who could be in any group."""
    restart: bool | None = None
    """Whether only those at risk at a landmark are used. Weights, `free_of`, delayed entry and `had` imply it."""
    inference: Inference = "small-sample"
    """The inference that the report leads with."""
    censoring_strata: Names = ()
    """Variables within whose levels curves and pseudo-values are computed."""
    show: Annotated[Literal["survival", "risk"], spelled()] | None = None
    """How the report shows the outcome. The default is survival, or risk if other events compete with it."""

    @property
    def weighted(self) -> bool:
        return bool(self.standardise) or self.inference == "within-centres"

    def completed(self, study: Any) -> Self:
        return self.model_copy(update={"restart": True}) if self._restarted_by(study) else self

    def _restarted_by(self, study: Any) -> str | None:
        had = "a variable with `had`" if study.landmark_variables(self) else None
        if study.cohort.window:
            return self.needs_restart(entry=False) or "`cohort.window`"
        return self.needs_restart(entry=bool(study.data.entry)) or had

    def needs_restart(self, *, entry: bool) -> str | None:
        """The option that implies `restart`, if any does."""
        within = "`inference: within-centres`" if self.inference == "within-centres" else None
        others = "`entry`" if entry else "`free_of`" if self.free_of else None
        return "`standardise`" if self.standardise else within or others

    def conflicts(self, restarted_by: str | None, *, entry: bool, centres: bool) -> Iterator[tuple[str, str]]:
        """Options that cannot go together, in a study file or in a call: a key, and a sentence."""
        within = self.inference == "within-centres"
        key = "standardise" if self.standardise else "inference"
        if self.weighted and not self.group:
            yield key, f"{restarted_by} makes groups alike, and this analysis has no group."
        if self.weighted and self.adjust:
            yield (
                key,
                f"{restarted_by} weights the groups, so there is no profile. List the covariates in `standardise`.",
            )
        if within and not centres:
            yield "inference", "A comparison within centres needs each patient's centre. Name it as `cluster`."
        if within and self.weights == "population":
            yield "weights", "A comparison within centres uses overlap weights. Remove `weights`."
        elif self.weights and not self.weighted:
            yield "weights", "`weights` has no effect without `standardise`. List the variables there."
        if self.censoring_strata and (self.weighted or entry):
            yield (
                "censoring_strata",
                f"Censoring strata do not go with {restarted_by}. Remove them: each group has its own curve.",
            )
        if restarted_by and self.restart is False:
            yield "restart", f"With {restarted_by}, only those at risk can be used. Remove `restart: false`."

    def faults(self, study: Any) -> Iterator[tuple[str, str]]:
        yield from self.conflicts(
            self._restarted_by(study), entry=bool(study.delayed_entry), centres=bool(study.data.cluster)
        )
        # An endpoint that is unknown or built in a circle has its own error.
        with suppress(KeyError, RecursionError):
            if self.show == "survival" and study.competing(self.endpoint):
                yield (
                    "show",
                    "Other events compete with this endpoint, so 1 minus its risk is not survival. Remove `show`, or "
                    "analyse an endpoint that counts all these events.",
                )
