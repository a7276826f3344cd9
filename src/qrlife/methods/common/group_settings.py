"""The keys that the methods share which read each group's curve from a landmark."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from qrlife.study.analysis import EndpointAnalysis, Inference, Profile, Quantile, Sorted
from qrlife.study.base import Names, spelled
from qrlife.study.codes import shown, suggestion
from qrlife.study.weights import Weights, WeightSource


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
    """Variables, or the column of centres, on which the groups are weighted to one case mix, in place of `adjust`."""
    standardise_cluster: bool | None = None
    """Whether the centre is part of that case mix. Naming its column in `standardise` implies it."""
    weights: Weights | None = None
    """Whose case mix that is: `overlap` (the default), `population` or {to: GROUP}. Or your own: {column: NAME}."""
    restart: bool | None = None
    """Whether only those at risk at a landmark are used. Weights, `free_of`, delayed entry and `had` imply it."""
    inference: Inference = "small-sample"
    """The inference that the report leads with."""
    censoring_strata: Names = ()
    """Variables within whose levels curves and pseudo-values are computed."""
    show: Annotated[Literal["survival", "risk"], spelled()] | None = None
    """How the report shows the outcome. The default is survival, or risk if other events compete with it."""

    def completed(self, study: Any) -> Self:
        implied: dict[str, Any] = {"restart": True} if self._restarted_by(study) else {}
        if self.weights_to:
            implied["weights"] = WeightSource(to=study.variables[self.group].level(self.weights_to))
        return self.model_copy(update=implied)

    def _restarted_by(self, study: Any) -> str | None:
        had = "a variable with `had`" if study.landmark_variables(self) else None
        if study.cohort.window:
            return self.needs_restart(entry=False) or "`cohort.window`"
        return self.needs_restart(entry=bool(study.data.entry)) or had

    def needs_restart(self, *, entry: bool) -> str | None:
        """The option that implies `restart`, if any does."""
        is_set = {
            "`standardise`": self.standardise or self.standardise_cluster,
            "`inference: within-centres`": self.inference == "within-centres",
            "a column of `weights`": self.weight_column,
            "`entry`": entry,
            "`free_of`": self.free_of,
        }
        return next(filter(is_set.get, is_set), None)

    def conflicts(self, restarted_by: str | None, *, entry: bool, centres: bool) -> Iterator[tuple[str, str]]:
        """Options that cannot go together, in a study file or in a call: a key, and a sentence."""
        if self.weight_column:
            yield from self._conflicts_with_own_weights()
        else:
            yield from self._conflicts_with_fitted_weights(restarted_by, centres=centres)
        if self.censoring_strata and (self.weighted or entry):
            yield (
                "censoring_strata",
                f"Censoring strata do not go with {restarted_by}. Remove them: each group has its own curve.",
            )
        if restarted_by and self.restart is False:
            yield "restart", f"With {restarted_by}, only those at risk can be used. Remove `restart: false`."

    def _conflicts_with_own_weights(self) -> Iterator[tuple[str, str]]:
        if self.standardise or self.standardise_cluster or self.inference == "within-centres":
            other = self.needs_restart(entry=False)
            yield "weights", f"{other} makes its own weights, so it cannot also use yours. Remove one of the two."
        if self.adjust:
            yield "weights", "The models at a profile take no weights. Remove either the weights or the profile."

    def _conflicts_with_fitted_weights(self, restarted_by: str | None, *, centres: bool) -> Iterator[tuple[str, str]]:
        within = self.inference == "within-centres"
        key = "standardise" if self.standardise or self.standardise_cluster else "inference"
        if self.weighted and not self.group:
            yield key, f"{restarted_by} makes groups alike, and this analysis has no group."
        if self.weighted and self.adjust:
            yield (
                key,
                f"{restarted_by} weights the groups, so there is no profile. List the covariates in `standardise`.",
            )
        if within and not centres:
            yield "inference", "A comparison within centres needs each patient's centre. Name it as `cluster`."
        elif self.standardise_cluster and not centres:
            yield (
                "standardise_cluster",
                "Standardising on the centre needs each patient's centre. Name it as `cluster`.",
            )
        if self.standardise_cluster and self.inference == "independent":
            yield "inference", "To balance the centres and treat patients as independent, use `within-centres`."
        if within and self.weight_kind != "overlap":
            yield "weights", "A comparison within centres uses overlap weights. Remove `weights`."
        elif self.weights and not self.weighted:
            yield "weights", "`weights` has no effect without `standardise`. List the variables there."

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
        group = study.variables.get(self.group)
        if self.weights_to and group and group.labels and group.level(self.weights_to) is None:
            hint = suggestion(self.weights_to, group.labels, "levels")
            yield "weights", f"{shown(self.weights_to)} is not a level of {shown(self.group)}. {hint}"
        if self.weight_column in study.variables and study.variables[self.weight_column].labels:
            yield (
                "weights",
                f"{shown(self.weight_column)} has levels, and weights must be numbers. Name a column of them.",
            )
        yield from (("causes", message) for message in self._faults_of_causes(study))

    def _faults_of_causes(self, study: Any) -> Iterator[str]:
        if self.causes is None:
            return
        name, variable = shown(self.causes), study.variables.get(self.causes)
        if variable is None:
            hint = suggestion(self.causes, study.variables, "declared variables")
            yield f"{name} is not declared under `variables`. {hint}"
        elif variable.levels is None:
            yield f"{name} must list the causes as its `levels`."
        elif self.causes in (used for _, used in self.uses()):
            yield f"{name} is known only after the event, so this analysis can use it for nothing else."
        if not self.horizons:
            yield "Causes are counted up to a horizon. Add `horizons`, such as `horizons: [60]`."
        if self.adjust:
            yield "Causes are not estimated at a profile. List the covariates in `standardise`, in place of `adjust`."
