"""The terms in which `lists.py` declares a list: its fields' units, and what the shareable copy may show of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from qrlife.results.conditions import CONDITIONS


class Kind(Enum):
    """The disclosure class of a field, which decides how the shareable copy coarsens it."""

    PLAN = auto()
    """It comes from the study file or is a fixed word, and says nothing of any patient."""
    COUNT = auto()
    MEASURE = auto()
    """A time, a probability or a ratio, as the row's `measure` and `scale` say."""
    TIME = auto()
    TOTAL = auto()
    """A sum over patients, such as person-time."""
    RATIO = auto()
    """Also a statistic without a unit."""
    P_VALUE = auto()
    SUMMARY = auto()
    """A quartile of a covariate."""
    FINDING = auto()
    """A word about one centre, such as its flag. The copy gives it only with that centre's ratio."""
    REASON = auto()
    NEVER = auto()


class Field(NamedTuple):
    """Text and numbers without a unit have the unit None. "time" stands for the study's unit of time."""

    unit: str | None
    kind: Kind


LABEL = Field(None, Kind.PLAN)
PLANNED_TIME = Field("time", Kind.PLAN)
COUNT = Field("count", Kind.COUNT)
TIME = Field("time", Kind.TIME)
MEASURE = Field("measure", Kind.MEASURE)
RATIO = Field("ratio", Kind.RATIO)
STATISTIC = Field(None, Kind.RATIO)
P_VALUE = Field("probability", Kind.P_VALUE)
REASON = Field(None, Kind.REASON)
PERSON_TIME = Field("person-time", Kind.TOTAL)


def withheld(unit: str | None = None) -> Field:
    """A field that the shareable copy never shows."""
    return Field(unit, Kind.NEVER)


_KEY_FIELDS = dict.fromkeys((*CONDITIONS, "landmark", "horizon"), PLANNED_TIME) | {
    "quantile": Field("probability", Kind.PLAN)
}
_MEASURE_UNITS = {
    **dict.fromkeys(("quantile", "restricted-mean", "expected-quantile", "time-lost"), "time"),
    "smr": "ratio",
}


def measure_unit(row: Mapping[str, Any]) -> str:
    """The unit of an estimate on a row that has a `measure`. Without one, it is a probability."""
    if row.get("list") == "coefficients":
        return "log ratio"
    if row.get("list") and "measure" not in row:
        return "ratio" if "term" in row else "time"
    return "ratio" if row.get("scale") == "ratio" else _MEASURE_UNITS.get(row.get("measure", ""), "probability")


class Basis(Enum):
    """What a list's estimates need enough of."""

    EVENTS = auto()
    CENSORINGS = auto()
    PATIENTS = auto()


class Split(Enum):
    """Which sets of patients must each have enough."""

    GROUPS = auto()
    """Each group that the row speaks of, and each level."""
    LEVELS = auto()
    """Each level. The groups are pooled."""
    CELLS = auto()
    """Each group within each level."""


class RowsFor(Enum):
    """What a list has a row for. Unless the plan alone decides that, an absent row could reveal a count of 0."""

    PLANNED = auto()
    PAIRS = auto()
    CONTRASTS = auto()
    """All groups, and each pair if three or more have patients."""
    TERMS = auto()
    HYPOTHESES = auto()
    """Each covariate and interaction of a model of risk factors, and each covariate with periods."""
    VARIABLES = auto()
    """Each variable or level that varies among the patients."""
    RESULTS = auto()
    """Each result that called for a further check."""
    REMADE = auto()
    """The copy has only the rows that a module of `disclosure` makes for it."""


@dataclass(frozen=True)
class Sharing:
    """Which rows of a list the shareable copy has, and when it withholds their estimates."""

    rows: RowsFor = RowsFor.PLANNED
    basis: Basis = Basis.EVENTS
    split: Split = Split.GROUPS
    weighted: bool = False
    """Whether, in an analysis with weights, the rows speak only of the patients whom those keep."""


class ResultList:
    """The declaration of one list.

    Parameters
    ----------
    keys
        The fields that tell the rows of one analysis apart. A row may lack a key that does not apply to it.
    *values
        The other fields. Each mapping gives, for a kind of field, the names of that kind with spaces between them.
    subject
        How `diff` names a row whose conclusion changes. Without it, `diff` draws no conclusion from the list.
    sharing
        The rule for the list's rows in the shareable copy.
    """

    def __init__(
        self, keys: tuple[str, ...], *values: Mapping[Field, str], subject: str | None = None, sharing: Sharing
    ) -> None:
        self.keys, self.subject, self.sharing = ("analysis", *keys), subject, sharing
        self.fields = {key: _KEY_FIELDS.get(key, LABEL) for key in self.keys}
        for names_by_field in values:
            self.fields |= {name: field for field, names in names_by_field.items() for name in names.split()}

    def kind(self, name: str) -> Kind:
        """A field that is not declared is never shared."""
        return self.fields.get(name, withheld()).kind

    def unit(self, name: str, row: Mapping[str, Any] | None = None) -> str | None:
        """The unit "measure" depends on the row, and is resolved if one is given."""
        unit = self.fields[name].unit
        return measure_unit(row) if unit == "measure" and row is not None and row.keys() & {"measure", "list"} else unit
