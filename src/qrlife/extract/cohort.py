"""The checked, typed cohort that every analysis starts from. It holds no patient's id."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qrlife.messages import caution_in_words
from qrlife.stats.arrays import Bools, Floats, Ints
from qrlife.stats.design import Covariate, EventByLandmark, EventDuringFollowUp
from qrlife.stats.population.life_table import LifeTable

MISSING, CENSORED, EVENT, COMPETING = -1, 0, 1, 2
# The subject of the notes that concern only the analyses with a life table.
LIFE_TABLE = ""
UNKNOWN_CAUSE = "Unknown"


@dataclass(frozen=True)
class EventTimes:
    """Times in the study's unit. Where the time or the status is missing, they are NaN and -1.

    Where there are several competing causes, `cause` holds a competing event's place among `Study.competing`.
    `entry` is when each patient came under observation, on the same clock. With a window, `recorded_from` is the entry
    without it: what happened before the window is not analysed, but it is known.
    """

    time: Floats
    status: Ints
    label: str = ""
    cause: Ints | None = None
    entry: Floats | None = None
    recorded_from: Floats | None = None

    def subset(self, rows: Bools | Ints) -> "EventTimes":
        return replace(self, **{name: values[rows] for name, values in self.arrays.items()})

    @property
    def arrays(self) -> dict[str, Any]:
        return {name: values for name, values in vars(self).items() if isinstance(values, np.ndarray)}

    @property
    def observed(self) -> Floats:
        """How long each patient was under observation."""
        return self.time if self.entry is None else self.time - self.entry

    @property
    def status_by_cause(self) -> Ints:
        """The status, with the competing causes numbered 2, 3 and so on."""
        return self.status if self.cause is None else self.status + self.cause * (self.status == COMPETING)


@dataclass(frozen=True)
class Column:
    """Floats with NaN for missing; or, with `levels`, indices into them with -1 for missing.

    A variable that says whether a patient `had` an endpoint has its values only at a landmark. One that
    `switches` goes on to change at that endpoint's event.
    `filled` marks the missing values that imputation supplies. Those of a stacked file are in `imputed`, which has a
    column for each data set.
    """

    values: NDArray[Any]
    levels: tuple[str, ...] | None = None
    label: str = ""
    per: float = 1.0
    had: str | None = None
    unknown: int = MISSING
    switches: bool = False
    filled: Bools | None = None
    imputed: NDArray[Any] | None = None

    @property
    def missing(self) -> Bools:
        return np.asarray(np.isnan(self.values) if self.levels is None else self.values < 0)

    @property
    def unfilled(self) -> Bools:
        """The values that are still missing after any imputation."""
        return self.missing if self.filled is None else self.missing & ~self.filled

    def subset(self, rows: Bools | Ints) -> "Column":
        return replace(self, **{name: values[rows] for name, values in self.arrays.items()})

    @property
    def arrays(self) -> dict[str, Any]:
        return {name: values for name, values in vars(self).items() if isinstance(values, np.ndarray)}


class Note(NamedTuple):
    """A counted fact that removes no row. `subject` is an endpoint, a variable or None."""

    code: str
    subject: str | None
    fields: dict[str, Any]

    @property
    def sentence(self) -> str:
        return caution_in_words(self.code, self.fields)


class KnownFrom(NamedTuple):
    """A variable or rule that reads a column of the endpoint `source` is known from this `time` of the `outcome` on.

    `can_come_first` says whether any patient has the source's event while still at risk of the outcome.
    """

    subject: str
    source: str
    outcome: str
    time: float
    can_come_first: bool


@dataclass(frozen=True)
class Cohort:
    """`cluster` and `positions` count from 0, with -1 for missing. `flow` is the rows removed, by reason, in order.

    `criteria` says by key who meets a rule of an analysis (1), who does not (0), and of whom it is not known (-1).
    `weights` holds each column of the user's own weights, with NaN for missing.
    `auxiliary` names the variables that serve as further predictors in the imputation.
    `centre_number` is set if an analysis lists the centres, and counts from 0. Only if one has `name_centres` does
    `centre_ids` hold the id of each number.
    """

    size: int
    endpoints: dict[str, EventTimes]
    variables: dict[str, Column] = field(default_factory=dict)
    cluster: Ints | None = None
    positions: dict[str, Ints] = field(default_factory=dict)
    flow: tuple[tuple[str, int], ...] = ()
    rows_read: int = 0
    notes: tuple[Note, ...] = ()
    criteria: dict[str, NDArray[np.int8]] = field(default_factory=dict)
    demography: Floats | None = None
    life_table: LifeTable | None = None
    known_from: tuple[KnownFrom, ...] = ()
    weights: dict[str, Floats] = field(default_factory=dict)
    auxiliary: tuple[str, ...] = ()
    centre_number: Ints | None = None
    centre_ids: tuple[str, ...] = ()

    def subset(self, rows: Bools | Ints) -> "Cohort":
        # Indices are quicker than a mask, which every column would have to scan again.
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return replace(
            self,
            size=len(rows),
            endpoints={name: outcome.subset(rows) for name, outcome in self.endpoints.items()},
            variables={name: column.subset(rows) for name, column in self.variables.items()},
            cluster=None if self.cluster is None else self.cluster[rows],
            centre_number=None if self.centre_number is None else self.centre_number[rows],
            positions={name: codes[rows] for name, codes in self.positions.items()},
            demography=None if self.demography is None else self.demography[rows],
            criteria={key: met[rows] for key, met in self.criteria.items()},
            weights={name: values[rows] for name, values in self.weights.items()},
        )

    def without_imputation(self) -> "Cohort":
        """The cohort of a complete-case analysis, in which a missing covariate leaves the patient out."""
        observed = {name: replace(column, filled=None, imputed=None) for name, column in self.variables.items()}
        return replace(self, variables=observed)

    def covariate(self, name: str) -> Covariate:
        column = self.variables[name]
        if column.had is None:
            return Covariate(name, column.values, column.levels, column.per)
        event = self.endpoints[column.had]
        kind = EventDuringFollowUp if column.switches else EventByLandmark
        return kind(
            name,
            column.values,
            column.levels,
            time=event.time,
            status=event.status,
            entry=event.entry if event.recorded_from is None else event.recorded_from,
            unknown=column.unknown,
        )

    def causes(self, name: str) -> Covariate:
        """A variable that says which kind each event was. Its missing values get a level, if they have none yet."""
        column = self.variables[name]
        levels = column.levels or ()
        if column.unknown != MISSING:
            return Covariate(name, column.values, levels)
        unknown = next((level for level in levels if level.casefold() == UNKNOWN_CAUSE.casefold()), UNKNOWN_CAUSE)
        levels = tuple(dict.fromkeys((*levels, unknown)))
        return Covariate(name, np.where(column.missing, levels.index(unknown), column.values), levels)

    def at(self, landmark: float) -> "Cohort":
        """The same cohort, with each variable set to its value at the landmark."""
        now = {
            name: replace(self.variables[name], values=self.covariate(name).at(landmark).values, had=None)
            for name in self.variables
        }
        return replace(self, variables=now)

    def save(self, path: Path) -> None:
        """Equal cohorts give equal bytes. Arrays are stored by number, as users' names may be anything."""
        described = {
            "size": self.size,
            "endpoints": {name: outcome.label for name, outcome in self.endpoints.items()},
            "variables": {
                name: [column.levels, column.label, column.per, column.had, column.unknown, column.switches]
                for name, column in self.variables.items()
            },
            "positions": list(self.positions),
            "criteria": list(self.criteria),
            "weights": list(self.weights),
            "auxiliary": self.auxiliary,
            "centre_ids": self.centre_ids,
            "first_year": self.life_table and self.life_table.first_year,
            "life_table_by": self.life_table and self.life_table.by,
            "flow": self.flow,
            "rows_read": self.rows_read,
            "notes": self.notes,
            "known_from": self.known_from,
        }
        arrays: dict[str, Any] = {"described": np.frombuffer(json.dumps(described).encode(), dtype=np.uint8)}
        for index, outcome in enumerate(self.endpoints.values()):
            arrays |= {f"{name}{index}": values for name, values in outcome.arrays.items()}
        arrays |= {f"criterion{index}": met for index, met in enumerate(self.criteria.values())}
        for index, column in enumerate(self.variables.values()):
            arrays |= {f"{name}{index}": values for name, values in column.arrays.items()}
        arrays |= {f"position{index}": codes for index, codes in enumerate(self.positions.values())}
        arrays |= {f"weight{index}": values for index, values in enumerate(self.weights.values())}
        if self.cluster is not None:
            arrays["cluster"] = self.cluster
        if self.centre_number is not None:
            arrays["centre_number"] = self.centre_number
        if self.life_table is not None:
            arrays |= {"demography": self.demography, "rates": self.life_table.rates}
        with Path(path).open("wb") as file:
            np.savez(file, **arrays)

    @classmethod
    def load(cls, path: Path, with_imputed: bool = False) -> "Cohort":
        """The imputed values of a stacked file are read only on request, as they grow with the number of data sets."""
        with np.load(path) as arrays:
            described = json.loads(arrays["described"].tobytes())
            return cls(
                size=described["size"],
                endpoints={
                    name: EventTimes(
                        arrays[f"time{index}"],
                        arrays[f"status{index}"],
                        label,
                        arrays.get(f"cause{index}"),
                        arrays.get(f"entry{index}"),
                        arrays.get(f"recorded_from{index}"),
                    )
                    for index, (name, label) in enumerate(described["endpoints"].items())
                },
                variables={
                    name: replace(
                        Column(arrays[f"values{index}"], None if levels is None else tuple(levels), *others),
                        filled=arrays.get(f"filled{index}"),
                        imputed=arrays.get(f"imputed{index}") if with_imputed else None,
                    )
                    for index, (name, (levels, *others)) in enumerate(described["variables"].items())
                },
                cluster=arrays.get("cluster"),
                centre_number=arrays.get("centre_number"),
                centre_ids=tuple(described["centre_ids"]),
                positions={name: arrays[f"position{index}"] for index, name in enumerate(described["positions"])},
                criteria={key: arrays[f"criterion{index}"] for index, key in enumerate(described["criteria"])},
                weights={name: arrays[f"weight{index}"] for index, name in enumerate(described["weights"])},
                auxiliary=tuple(described["auxiliary"]),
                demography=arrays.get("demography"),
                life_table=LifeTable(arrays["rates"], described["first_year"], tuple(described["life_table_by"]))
                if "rates" in arrays
                else None,
                flow=tuple((reason, count) for reason, count in described["flow"]),
                rows_read=described["rows_read"],
                notes=tuple(Note(*note) for note in described["notes"]),
                known_from=tuple(KnownFrom(*known) for known in described["known_from"]),
            )
