"""The `analyses` section: one class for each method."""

from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from qrlife.study import limits
from qrlife.study.base import Many, Names, Section, Text, distinct, spelled
from qrlife.study.codes import shown

T = TypeVar("T")

Grid = Annotated[
    Many[T],
    Field(min_length=1, max_length=limits.GRID_POINTS),
    AfterValidator(lambda values: tuple(sorted(distinct(values)))),
]
Times = Grid[Annotated[float, Field(ge=0, le=1e9)]]
Resamples = Annotated[int, Field(ge=20, le=100_000)]

Link = Literal["identity", "logit"]
Correlation = Literal["independence", "exchangeable", "unstructured"]
Inference = Literal["small-sample", "published", "independent"]
Comparator = Literal["jeong-fine", "lin-zhang-zhou"]
BandwidthRule = Literal["rule", "cross-validation"]


class _Analysis(Section):
    title: Text | None = None
    """The heading of its section in the report."""
    description: Text | None = None
    """A paragraph under that heading."""
    landmarks: Times
    """The times from which residual life is counted, in the study's unit."""
    quantiles: Grid[Annotated[float, Field(gt=0, lt=1)]]
    """Between 0 and 1: 0.5 is the median."""


class _PseudoValueAnalysis(_Analysis):
    endpoint: Text
    """The name of an endpoint."""
    adjust: dict[Text, float | str] = Field(default_factory=dict)
    """The covariates, each with its value in the profile: a number, or a level's code or label."""
    link: Annotated[Link, spelled()] = "identity"
    """The link of the mean model."""
    correlation: Annotated[Correlation, spelled(independent="independence")] = "independence"
    """The working correlation within a centre."""
    position: Text | None = None
    """The column with each patient's place in a matched set, for the unstructured correlation."""
    inference: Annotated[Inference, spelled()] = "small-sample"
    """The inference that the report leads with."""
    censoring_strata: Names = ()
    """Variables within whose levels the pseudo-values are computed."""

    @field_validator("adjust", mode="before")
    @classmethod
    def _has_a_profile(cls, given: Any) -> Any:
        if not isinstance(given, dict) or any(not isinstance(value, str | int | float) for value in given.values()):
            raise ValueError("Give each covariate one value to compare at, such as {age: 40, donor: sibling}.")
        return given

    @model_validator(mode="after")
    def _position_goes_with_unstructured(self) -> Self:
        if self.correlation == "unstructured" and self.position is None:
            raise ValueError("`correlation: unstructured` needs `position`, the column of places in a matched set.")
        return self

    @property
    def endpoint_names(self) -> tuple[str, ...]:
        return (self.endpoint,)


class Compare(_PseudoValueAnalysis):
    method: Annotated[Literal["compare"], spelled()] = "compare"
    group: Text
    """The variable whose levels are compared."""
    comparators: Annotated[Many[Annotated[Comparator, spelled()]], AfterValidator(distinct)] = ()
    """Older two-group tests to show as well."""
    resamples: Resamples = 500
    """Bootstrap resamples of the Lin-Zhang-Zhou test."""

    @property
    def variable_names(self) -> tuple[str, ...]:
        return _once(self.group, *self.adjust, *self.censoring_strata)


class OneSample(_PseudoValueAnalysis):
    method: Annotated[Literal["one-sample"], spelled()] = "one-sample"
    reference_value: Annotated[float, Field(gt=0, le=1e9)]
    """The residual quantile under the null hypothesis, in the study's unit."""

    @property
    def group(self) -> None:
        return None

    @property
    def variable_names(self) -> tuple[str, ...]:
        return _once(*self.adjust, *self.censoring_strata)


class Semicompeting(_Analysis):
    method: Annotated[Literal["semicompeting"], spelled(semi_competing="semicompeting")] = "semicompeting"
    nonterminal: Text
    """The endpoint that death can prevent, such as relapse."""
    terminal: Text
    """The endpoint whose residual life is estimated, such as death."""
    group: Text | None = None
    """A variable whose levels are each estimated by themselves."""
    covariates: Names = ()
    """The variables of the regression."""
    event_free_to: Times
    """The times up to which patients are free of the non-terminal event."""

    @model_validator(mode="after")
    def _some_pair_is_left(self) -> Self:
        _require_pair("event_free_to", self.event_free_to, self.landmarks)
        return self

    @property
    def endpoint_names(self) -> tuple[str, ...]:
        return (self.nonterminal, self.terminal)

    @property
    def variable_names(self) -> tuple[str, ...]:
        return _once(self.group, *self.covariates)


def _bandwidth(given: Any) -> float | str:
    word = str(given).lower().replace("_", "-").replace(" ", "-")
    if word in ("rule", "cross-validation", "cv"):
        return "rule" if word == "rule" else "cross-validation"
    try:
        if 0 < float(word) < 1e9:
            return float(word)
    except ValueError:
        pass
    raise ValueError(f"{shown(given)} is not a bandwidth. Give rule, cross-validation or a positive number.")


class Paired(_Analysis):
    method: Annotated[Literal["paired"], spelled()] = "paired"
    first: Text
    """The endpoint whose time of failure is known."""
    second: Text
    """The endpoint whose residual life is estimated."""
    group: Text | None = None
    """A variable whose levels are each estimated by themselves."""
    failed_at: Times
    """The times at which the first failed."""
    estimator: Annotated[Literal["beran", "van-der-laan"], spelled()] = "beran"
    bandwidth: Annotated[float | BandwidthRule, BeforeValidator(_bandwidth)] = "rule"
    """How the kernel's width is chosen, or the width itself in the study's unit."""
    interval: Annotated[Literal["score", "bootstrap"], spelled()] = "score"
    resamples: Resamples = 300
    """Resamples of the bootstrap interval."""

    @model_validator(mode="after")
    def _some_pair_is_left(self) -> Self:
        _require_pair("failed_at", self.failed_at, self.landmarks)
        return self

    @property
    def endpoint_names(self) -> tuple[str, ...]:
        return (self.first, self.second)

    @property
    def variable_names(self) -> tuple[str, ...]:
        return _once(self.group)


def _once(*names: str | None) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for name in names if name is not None))


def _require_pair(key: str, times: tuple[float, ...], landmarks: tuple[float, ...]) -> None:
    if min(times) > max(landmarks):
        raise ValueError(f"Every `{key}` lies after every landmark. At least one must be at or before a landmark.")


Analysis = Compare | OneSample | Semicompeting | Paired

METHODS: dict[str, type[Analysis]] = {
    "compare": Compare,
    "one-sample": OneSample,
    "semicompeting": Semicompeting,
    "paired": Paired,
}


def _method(given: Any) -> str | None:
    method = given.get("method") if isinstance(given, dict) else getattr(given, "method", None)
    letters = "".join(filter(str.isalpha, str(method).lower()))
    return next((f"<{name}>" for name in METHODS if name.replace("-", "") == letters), None)


AnyAnalysis = Annotated[
    Annotated[Compare, Tag("<compare>")]
    | Annotated[OneSample, Tag("<one-sample>")]
    | Annotated[Semicompeting, Tag("<semicompeting>")]
    | Annotated[Paired, Tag("<paired>")],
    Discriminator(_method, custom_error_type="method", custom_error_message="unknown method"),
]
