"""How many patients and events stand behind a row of results. Where it is in doubt, the count errs low."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np

from qrlife.extract.at_risk import at_risk
from qrlife.extract.cohort import CENSORED, COMPETING, EVENT, Cohort
from qrlife.extract.selection import select
from qrlife.methods.cox.settings import Cox
from qrlife.results.conditions import PLACE, RISK_SET
from qrlife.results.declaration import Basis, Split
from qrlife.results.lists import ALL_LISTS
from qrlife.results.rows import Row
from qrlife.stats.arrays import Bools, Floats
from qrlife.stats.patients import Patients
from qrlife.stats.timeline import ROUND_OFF, Timeline, first_reaching
from qrlife.stats.weights.weighting import KnownWeights, common_ground
from qrlife.study.model import Study

# The keys that decide which patients and events a row speaks of.
_KEYS = (
    *(*PLACE, "group", "first", "second", "measure", "from", "test"),
    *("cause", "variable", "level", "reference", "profile", "estimator", "endpoint", "of"),
)


class Support:
    """The patients of one analysis. A set of them is small if it has `most` patients or fewer, even none."""

    def __init__(self, study: Study, name: str, cohort: Cohort, most: int) -> None:
        self.study, self.analysis, self.most = study, study.analyses[name], most
        self.cohort = select(cohort, self.analysis, ordered=False).cohort
        self.endpoint = self.analysis.endpoint_names[-1]
        self.outcome = self.cohort.endpoints[self.endpoint]
        self._everyone: Bools = np.ones(self.cohort.size, dtype=bool)
        self._least: dict[object, int] = {}
        self._kept: dict[object, Bools] = {}
        self._levels: dict[str, tuple[str, ...]] = {}

    def levels(self, variable: str) -> tuple[str, ...]:
        """Those that the study file declares, less any that are empty where a rule selects on the variable's column.

        The reader can tell from the rule that such a level is empty, so it need not be hidden.
        """
        if variable not in self._levels:
            declared, column = self.study.variables[variable], self.cohort.variables[variable]
            sections = (self.study.cohort, self.analysis)
            read = {self.study.column_of(rule.column) for part in sections for rule in (*part.include, *part.exclude)}
            is_selected = declared.column in read and not column.had and self.cohort.size > self.most
            self._levels[variable] = tuple(
                level
                for code, level in enumerate(column.levels or ())
                if not is_selected or (column.values == code).any()
            )
        return self._levels[variable]

    @property
    def groups(self) -> tuple[str, ...]:
        return self.levels(self.analysis.group) if self.analysis.group else ()

    @cached_property
    def withheld_groups(self) -> tuple[str, ...]:
        """Those that are small from the start. A group that each landmark decides afresh is not among them."""
        if self.analysis.group and self.cohort.variables[self.analysis.group].had:
            return ()
        return self.small_groups({})

    @cached_property
    def withheld_patients(self) -> Bools:
        members = (self.of_group({}, group) for group in self.withheld_groups)
        return np.asarray(np.logical_or.reduce([~self._everyone, *members]))

    def small_groups(self, row: Row) -> tuple[str, ...]:
        """Among those at risk at the row's landmark."""
        return tuple(group for group in self.groups if self.of_group(row, group).sum() <= self.most)

    def small_levels(self, row: Row, variable: str) -> tuple[str, ...]:
        counts = {
            level: (self.at_risk(row) & self.of_level(row, variable, level)).sum() for level in self.levels(variable)
        }
        return tuple(level for level, count in counts.items() if count <= self.most)

    def has_small_cell(self, row: Row) -> bool:
        """Whether any group is small, or small within a level of a variable that the analysis uses."""
        variables = {name for _, name in self.analysis.uses()} - {self.analysis.group}
        levels = [self._everyone, *(rows for name in variables for rows in self._of_variable(row, name))]
        groups = [self.of_group(row, group) for group in self.groups or [None]]
        return any((group & level).sum() <= self.most for group, level in product(groups, levels))

    @cached_property
    def _beyond(self) -> dict[tuple[float | None, ...], Bools]:
        counted = at_risk(self.cohort, self.analysis)
        return {tuple(map(counts.get, RISK_SET)): rows for counts, rows in counted}

    def beyond(self, row: Row) -> Bools:
        """Who is at risk at the row's landmark, or enters after it. Without a landmark, everyone."""
        return self._beyond.get(tuple(map(row.get, RISK_SET)), self._everyone)

    def at_risk(self, row: Row) -> Bools:
        """Some methods leave out those who enter after the landmark, so none of them is relied on."""
        if self.outcome.entry is None or row.get("landmark") is None:
            return self.beyond(row)
        return np.asarray(self.beyond(row) & (self.outcome.entry <= row["landmark"] * (1 + ROUND_OFF)))

    def of_level(self, row: Row, variable: str, level: str) -> Bools:
        """A variable that changes during follow-up is taken at its end, where any event of the patient falls."""
        column = self.cohort.variables[variable]
        if column.had and column.switches:
            event = self.cohort.endpoints[column.had]
            has_switched = (event.status == EVENT) & (event.time * (1 + ROUND_OFF) < self.outcome.time)
            return np.asarray(has_switched == (column.levels or ()).index(level))
        values = self.cohort.covariate(variable).at(row.get("landmark") or 0).values if column.had else column.values
        return np.asarray(values == (column.levels or ()).index(level))

    def in_group(self, row: Row, group: str | None) -> Bools:
        if self.analysis.group is None or group is None:
            return self._everyone
        return self.of_level(row, self.analysis.group, group)

    def of_group(self, row: Row, group: str | None) -> Bools:
        return self.at_risk(row) & self.in_group(row, group)

    def is_weighted(self, table: str, row: Row) -> bool:
        has_weights = self.analysis.weighted and ALL_LISTS[table].sharing.weighted
        return bool(has_weights and row.get("landmark") is not None and row.get("estimator", "weighted") == "weighted")

    def weights_describe_few(self, table: str, row: Row) -> bool:
        """Weights keep only the levels and centres that every group has, so they describe the smallest group."""
        if not self.is_weighted(table, row):
            return False
        part = self._subgroup(table, row)
        return any(self._size(self.of_group(row, group) & part) <= self.most for group in self.groups or [None])

    def _size(self, rows: Bools) -> float:
        """The user's own weights can rest on a few of many patients, so with them it is Kish's effective size."""
        if self.analysis.weight_column and rows.any():
            return KnownWeights(self.cohort.weights[self.analysis.weight_column]).effective_size(rows)
        return int(rows.sum())

    def used(self, table: str, row: Row) -> Bools:
        """The patients at risk, less any whom the weights leave out. A subgroup has weights of its own."""
        if table == "population_periods" and self.study.cohort.window:
            return self.beyond(row)
        if not self.is_weighted(table, row):
            return self.at_risk(row)
        if self.analysis.weight_column:
            return ~self._everyone if self.weights_describe_few(table, row) else self.at_risk(row)
        key = (row["landmark"], *([row["variable"], row["level"]] if table == "subgroups" else []))
        if key not in self._kept:
            self._kept[key] = ~self._everyone
            if not self.weights_describe_few(table, row):
                self._kept[key] = self._on_common_ground(
                    self.at_risk(row) & self._subgroup(table, row), row["landmark"]
                )
        return self._kept[key]

    def _subgroup(self, table: str, row: Row) -> Bools:
        return self.of_level(row, row["variable"], row["level"]) if table == "subgroups" else self._everyone

    def _on_common_ground(self, rows: Bools, landmark: float) -> Bools:
        cohort = self.cohort.at(landmark)
        patients = Patients(
            self.outcome.time,
            self.outcome.status,
            group=cohort.covariate(str(self.analysis.group)),
            cluster=cohort.cluster,
            standardised=tuple(map(cohort.covariate, self.analysis.standardise)),
            row=np.arange(cohort.size),
        )
        within_centres = getattr(self.analysis, "inference", None) == "within-centres"
        by_centre = within_centres or bool(self.analysis.standardise_cluster)
        for variable in patients.standardised:
            rows = rows & ~variable.missing
        kept, _ = common_ground(patients.subset(rows), within_centres=by_centre)
        is_kept = ~self._everyone
        is_kept[kept.row] = True
        return is_kept

    def is_few(self, table: str, row: Row) -> bool:
        """Whether any set of patients that the row speaks of has few patients, or few events."""
        key = (table, *map(row.get, _KEYS))
        if key not in self._least:
            self._least[key] = min((self._count(table, row, rows) for rows in self._sets(table, row)), default=0)
        return self._least[key] <= self.most

    def _sets(self, table: str, row: Row) -> Iterator[Bools]:
        split, used = ALL_LISTS[table].sharing.split, self.used(table, row)
        named = [row[key] for key in ("group", "first", "second") if row.get(key) is not None]
        # A table's row for all patients is a summary of them, and no comparison of the groups.
        is_pooled = split is Split.LEVELS or table == "follow_up"
        groups = [used & self.in_group(row, group) for group in named or (() if is_pooled else self.groups) or [None]]
        # A level's balance between two groups gives away that of the other levels.
        levels = list(self._of_levels(row | {"level": None} if table == "balance" else row))
        if table == "homogeneity":
            terms = (*self.analysis.adjust, *self.analysis.standardise, *self.analysis.covariates)
            levels += [rows for name in terms if self.levels(name) for rows in self._of_variable(row, name)]
        if isinstance(self.analysis, Cox) and "model" in row:
            levels = list(self._model_cells(table, row, levels, self.analysis))
        yield from groups
        if split is Split.CELLS:
            yield from (group & level for group, level in product(groups, levels))
        else:
            yield from (used & level for level in levels)

    def _model_cells(self, table: str, row: Row, levels: list[Bools], settings: Cox) -> Iterator[Bools]:
        """Each level within each level that it interacts with, and among those whose follow-up ends in each period."""
        name, is_adjusted = row["variable"], table != "unadjusted_ratios" and row.get("test") != "unadjusted"
        partners = [other for pair in settings.interactions if name in pair for other in pair if other != name]
        parts = [rows for other in partners if is_adjusted for rows in self._of_variable(row, other)]
        if cuts := settings.periods.get(name):
            period = np.searchsorted((row["landmark"] + np.array(cuts)) * (1 + ROUND_OFF), self.outcome.time)
            starts = enumerate((0.0, *cuts))
            parts = [period == number for number, start in starts if row.get("from") in (None, start)]
        yield from (level & part for level, part in product(levels, parts or [self._everyone]))

    def _of_levels(self, row: Row) -> Iterator[Bools]:
        """Those that the row names, and those of any profile at which it is estimated."""
        profile = self.analysis.profiles.get(row.get("profile") or "", {})
        if row.get("estimator") not in ("kaplan-meier", "aalen-johansen"):
            profile = profile | self.analysis.adjust
        yield from (self.of_level(row, name, value) for name, value in profile.items() if isinstance(value, str))
        if row.get("term") == "intercept":
            for name in self.analysis.covariates:
                yield from (self.of_level(row, name, reference) for reference in self.levels(name)[:1])
        if named := [row[key] for key in ("level", "reference") if row.get(key) is not None]:
            yield from (self.of_level(row, row["variable"], level) for level in named)
        elif row.get("variable"):
            yield from self._of_variable(row, row["variable"])

    def _of_variable(self, row: Row, variable: str) -> list[Bools]:
        """Each level. For a number, such as one coded 0 and 1, the patients who differ from its commonest value."""
        column = self.cohort.variables[variable]
        if column.levels is not None:
            return [self.of_level(row, variable, level) for level in self.levels(variable)]
        values, counts = np.unique(column.values[self.at_risk(row) & ~column.missing], return_counts=True)
        return [(column.values != values[counts.argmax()]) & ~column.missing if len(values) else ~self._everyone]

    def _count(self, table: str, row: Row, rows: Bools) -> int:
        basis = ALL_LISTS[table].sharing.basis
        if basis is Basis.PATIENTS or not rows.any():
            return int(rows.sum())
        if basis is Basis.CENSORINGS or row.get("of") == "censoring":
            return int((self.cohort.endpoints[row.get("endpoint", self.endpoint)].status[rows] == CENSORED).sum())
        if table == "associations" or row.get("endpoint"):
            names = [row["endpoint"]] if row.get("endpoint") else self.analysis.endpoint_names
            return min(int((self.cohort.endpoints[name].status[rows] == EVENT).sum()) for name in names)
        time, status = self.outcome.time[rows], self.outcome.status_by_cause[rows]
        if table == "causes":
            return self._events_of_cause(row, rows)
        if table == "population_periods":
            return self._deaths_in_period(row, time[status == EVENT])
        if row.get("horizon") is not None:
            competing = self.study.competing(self.endpoint)
            by_then = time <= (row["landmark"] + row["horizon"]) * (1 + ROUND_OFF)
            causes = np.bincount(status[by_then], minlength=COMPETING + len(competing))
            events = causes[COMPETING + competing.index(row["cause"]) if row.get("cause") else EVENT]
            # The share with no event would give away a rare competing cause, and a risk near 1 the few who are left.
            others = causes[COMPETING:] if row.get("measure") == "event-free" else ()
            return int(min(events, *others, (~by_then).sum()))
        if row.get("quantile") is not None and (reached := self._quantile(rows, row["quantile"])) is not None:
            by_then = time <= reached * (1 + ROUND_OFF)
            return int(min((status[by_then] == EVENT).sum(), (~by_then).sum()))
        return int((status == EVENT).sum())

    def _events_of_cause(self, row: Row, rows: Bools) -> int:
        """The events of the row's cause, or 0 if it must be withheld to protect another.

        The causes add up to the risk, which would give back one that is withheld. So the last cause that has enough
        events is withheld with it. A choice by size would itself say something.
        """
        causes = self.cohort.causes(str(self.analysis.causes))
        levels = causes.levels or ()
        by_then = self.outcome.time <= (row["landmark"] + row["horizon"]) * (1 + ROUND_OFF)
        events = np.bincount(causes.codes[rows & by_then & (self.outcome.status == EVENT)], minlength=len(levels))
        enough = [cause for cause, count in zip(levels, events, strict=True) if count > self.most]
        if len(enough) < len(levels) and row["cause"] in enough[-1:]:
            return 0
        return int(min(events[levels.index(row["cause"])], (rows & ~by_then).sum()))

    def _deaths_in_period(self, row: Row, times: Floats) -> int:
        """The periods add up to a total that is shown. So if one has few deaths, the last with enough goes too."""
        cuts = np.array(getattr(self.analysis, "periods", ()))
        ends = (row["landmark"] + cuts) * (1 + ROUND_OFF)
        deaths = np.bincount(np.searchsorted(ends, times), minlength=len(cuts) + 1)
        period = int(np.searchsorted(cuts, row["from"] * (1 + ROUND_OFF), side="right"))
        last_with_enough = np.flatnonzero(deaths > self.most)[-1:]
        return int(deaths.min() if period in last_with_enough else deaths[period])

    def _quantile(self, rows: Bools, quantile: float) -> float | None:
        curve = Timeline.of(self.outcome.time[rows], self.outcome.status[rows])
        step = first_reaching(curve.incidence[1:], quantile)
        return None if step is None else float(curve.times[step])

    def shortest_quantile(self, table: str, row: Row) -> float:
        """From the landmark, over the sets of patients that the row speaks of. Infinite if none reaches it."""
        reached = (self._quantile(rows, row["quantile"]) for rows in self._sets(table, row) if rows.any())
        return float(min((time for time in reached if time is not None), default=np.inf) - row["landmark"])

    def middle(self, row: Row) -> tuple[float, float]:
        """The times from the landmark between which more than `most` events lie before and that many patients after."""
        events, ends = self.times(row | {"curve": "residual"})
        return (events[self.most], ends[-self.most - 1]) if len(events) > self.most else (np.inf, -np.inf)

    def times(self, row: Row) -> tuple[Floats, Floats]:
        """For a curve, sorted and from its landmark: when its events came, and when each patient's follow-up ended."""
        where = row if row["curve"] in ("residual", "observed") else {}
        rows = self.used("curves", where) & self.in_group(where, row["group"])
        time, status = self.outcome.time[rows] - (row.get("landmark") or 0), self.outcome.status[rows]
        counted = status == (COMPETING if row["curve"] == "competing" else EVENT)
        return np.sort(time[counted]), np.sort(time)
