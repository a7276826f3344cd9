"""How many patients and events stand behind a row of results. Where it is in doubt, the count errs low."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np

from qrlife.extract.at_risk import at_risk
from qrlife.extract.cohort import CENSORED, COMPETING, EVENT, Cohort
from qrlife.extract.selection import select
from qrlife.report.rows import first
from qrlife.stats.arrays import Bools, Floats
from qrlife.stats.timeline import ROUND_OFF, Timeline, first_reaching
from qrlife.study.model import Study
from qrlife.tables import Row

# The lists in which a variable's levels divide the groups, and those that need no events.
_WITHIN_LEVELS = ("subgroups",)
_OF_PATIENTS = ("balance", "weighting")
# These leave no group out, and name none.
_NOT_BY_GROUP = ("coefficients", "factor_tests", "fitted_quantiles", "homogeneity", "cohorts")
_WHERE = (
    "event_free_to",
    "failed_at",
    "landmark",
    "quantile",
    "horizon",
    "group",
    "first",
    "second",
    "measure",
    "cause",
)


class Support:
    """Of one analysis. `weighting` is its rows of that list."""

    def __init__(self, study: Study, name: str, cohort: Cohort, weighting: list[Row]) -> None:
        self.study, self.analysis, self.weighting = study, study.analyses[name], weighting
        self.cohort = select(cohort, self.analysis, ordered=False).cohort
        self.endpoint = self.analysis.endpoint_names[-1]
        self.outcome = self.cohort.endpoints[self.endpoint]
        self._known: dict[object, int] = {}

    @cached_property
    def _at_risk(self) -> dict[tuple[float, float | None], Bools]:
        found = {}
        for counts, rows in at_risk(self.cohort, self.analysis):
            # Some methods leave out those who enter later, so none of them is relied on.
            entry = self.outcome.entry
            entered = True if entry is None else entry <= counts["landmark"] * (1 + ROUND_OFF)
            found[counts["landmark"], counts.get("event_free_to")] = rows & entered
        return found

    def _rows(self, row: Row) -> Bools:
        return self._at_risk.get((row.get("landmark", -1), row.get("event_free_to")), np.ones(self.cohort.size, bool))

    def _level(self, row: Row, variable: str, level: str) -> Bools:
        column = self.cohort.variables[variable]
        values = self.cohort.covariate(variable).at(row.get("landmark") or 0).values if column.had else column.values
        return np.asarray(values == (column.levels or ()).index(level))

    def of_group(self, row: Row, group: str | None) -> Bools:
        grouped = self.analysis.group and group is not None
        return self._rows(row) & (self._level(row, str(self.analysis.group), str(group)) if grouped else True)

    def left_out(self, row: Row, group: str | None) -> int:
        """By the weights. Any of them may be among the events."""
        found = first(self.weighting, landmark=row.get("landmark"), group=group)
        return int(found["left_out"] or 0) if found and row.get("estimator", "weighted") == "weighted" else 0

    def least(self, table: str, row: Row) -> int:
        """The fewest patients, or events, in any set of patients that the row speaks of."""
        key = (table, *map(row.get, (*_WHERE, "variable", "level", "reference", "profile", "estimator", "endpoint")))
        if key not in self._known:
            counts = (
                self._count(table, row, rows) - self.left_out(row, group) for group, rows in self._sets(table, row)
            )
            self._known[key] = min(counts, default=0)
        return self._known[key]

    def _sets(self, table: str, row: Row) -> Iterator[tuple[str | None, Bools]]:
        """A level that nobody has is part of no comparison, unless the row names it."""
        named = [row[key] for key in ("group", "first", "second") if row.get(key) is not None]
        every = self.study.variables[self.analysis.group].labels if self.analysis.group else None
        if table in _NOT_BY_GROUP or (table == "follow_up" and not named):
            every = None
        groups = [(group, self.of_group(row, group)) for group in named or every or [None]]
        groups = [(group, rows) for group, rows in groups if named or rows.any()]
        levels = list(self._levels(row))
        if table in _WITHIN_LEVELS:
            yield from ((group, rows & own) for (group, rows), own in product(groups, levels))
        else:
            yield from groups
            yield from ((None, self._rows(row) & own) for own in levels)

    def _levels(self, row: Row) -> Iterator[Bools]:
        """Those that the row names, and those of any profile at which it is estimated."""
        profile = self.analysis.profiles.get(row.get("profile") or "", {})
        if row.get("estimator") not in ("kaplan-meier", "aalen-johansen"):
            profile = profile | self.analysis.adjust
        yield from (self._level(row, name, value) for name, value in profile.items() if isinstance(value, str))
        if row.get("term") == "intercept":
            variables = (self.study.variables[name] for name in self.analysis.covariates)
            references = zip(self.analysis.covariates, variables, strict=True)
            yield from (self._level(row, name, one.labels[0]) for name, one in references if one.labels)
        if (variable := row.get("variable")) and (labels := self.study.variables[variable].labels):
            named = [row[key] for key in ("level", "reference") if row.get(key) is not None]
            own = (self._level(row, variable, level) for level in named or labels)
            yield from (rows for rows in own if named or (rows & self._rows(row)).any())

    def _count(self, table: str, row: Row, rows: Bools) -> int:
        if table in _OF_PATIENTS or not rows.any():
            return int(rows.sum())
        if table == "follow_up":
            return int((self.cohort.endpoints[row["endpoint"]].status[rows] == CENSORED).sum())
        if table == "associations" or row.get("endpoint"):
            names = [row["endpoint"]] if row.get("endpoint") else self.analysis.endpoint_names
            return min(int((self.cohort.endpoints[name].status[rows] == EVENT).sum()) for name in names)
        time, status = self.outcome.time[rows], self.outcome.status_by_cause[rows]
        if row.get("horizon") is not None:
            by_then = time <= (row["landmark"] + row["horizon"]) * (1 + ROUND_OFF)
            causes = np.bincount(status[by_then], minlength=COMPETING + len(self.study.competing(self.endpoint)))
            own = (
                causes[COMPETING + self.study.competing(self.endpoint).index(row["cause"])]
                if row.get("cause")
                else causes[EVENT]
            )
            # The share with no event would give away a rare competing cause, and a risk near 1 the few who are left.
            others = [count for count in causes[COMPETING:] if count and row.get("measure") == "event-free"]
            return int(min(own, *others, (~by_then).sum()))
        if row.get("quantile") is not None:
            curve = Timeline.of(time, np.minimum(status, COMPETING))
            if (step := first_reaching(curve.incidence[1:], row["quantile"])) is not None:
                by_then = time <= curve.times[step] * (1 + ROUND_OFF)
                return int(min((status[by_then] == EVENT).sum(), (~by_then).sum()))
        return int((status == EVENT).sum())

    def middle(self, row: Row, most: int) -> tuple[float, float]:
        """The times from the landmark between which more than `most` events lie before and that many patients after."""
        events, ends = self.times(row | {"curve": "residual"})
        return (events[most], ends[-most - 1]) if len(events) > most else (np.inf, -np.inf)

    def times(self, row: Row) -> tuple[Floats, Floats]:
        """For a curve, sorted and from its landmark: when its events came, and when each patient's follow-up ended."""
        rows = self.of_group(row if row["curve"] in ("residual", "observed") else {}, row["group"])
        time, status = self.outcome.time[rows] - (row.get("landmark") or 0), self.outcome.status[rows]
        counted = status == (COMPETING if row["curve"] == "competing" else EVENT)
        return np.sort(time[counted]), np.sort(time)
