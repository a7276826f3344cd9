"""The patients of one analysis: those complete for it, in an order that does not depend on the extract's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qrlife.extract.cohort import EVENT, MISSING, Cohort
from qrlife.extract.endpoints.event_times import later, within
from qrlife.extract.flow import Flow, removals
from qrlife.results.rows import Row
from qrlife.stats.arrays import Bools, renumber
from qrlife.stats.population.life_table import AGE, DATE, SEX
from qrlife.study.analysis import Analysis

NEVER_OBSERVED = "Entry at or after the end of follow-up"
ZERO_WEIGHT = "Weight of 0"


@dataclass(frozen=True)
class Selection:
    """`excluded` counts each patient once, under the first reason that applies. `by_rule` names those of rules."""

    cohort: Cohort
    excluded: tuple[tuple[str, int], ...]
    by_rule: frozenset[str]


def select(cohort: Cohort, analysis: Analysis, ordered: bool = True) -> Selection:
    """Centres are numbered from 0 without gaps. `ordered=False` saves the sort where only counts are wanted."""
    flow, by_rule = exclusions(cohort, analysis)
    chosen = cohort if flow.keep.all() else cohort.subset(flow.keep)
    if chosen.cluster is not None:
        chosen = replace(chosen, cluster=renumber(chosen.cluster))
    if analysis.ends_with_the_last:
        first, last = analysis.endpoint_names
        nonterminal = within(chosen.endpoints[first], chosen.endpoints[last])
        chosen = replace(chosen, endpoints=chosen.endpoints | {first: nonterminal})
    return Selection(_in_standard_order(chosen, analysis) if ordered else chosen, tuple(flow.counts.items()), by_rule)


def exclusions(cohort: Cohort, analysis: Analysis) -> tuple[Flow, frozenset[str]]:
    """The analysis's flow of patients, and which of its reasons for exclusion are rules and not missing data."""
    flow = meeting_rules(cohort, analysis)
    by_rule = frozenset([*flow.counts, NEVER_OBSERVED, ZERO_WEIGHT])
    for reason, missing in gaps(cohort, analysis):
        flow.remove(reason, missing)
    for name in analysis.imputable:
        column = cohort.variables[name]
        if column.filled is not None and column.missing[flow.keep].all():  # No value is there to impute from.
            flow.remove(f"{column.label or name} missing", column.missing)
    return flow, by_rule


def meeting_rules(cohort: Cohort, analysis: Analysis) -> Flow:
    flow = Flow(np.ones(cohort.size, dtype=bool))
    for removal in removals(analysis, lambda rule: cohort.criteria[rule.key]):
        flow.remove(*removal)
    return flow


def eligible_centres(cohort: Cohort, analysis: Analysis) -> int:
    """Count the centres with a patient who meets the rules, however incomplete that patient's data are."""
    assert cohort.cluster is not None
    eligible = meeting_rules(cohort, analysis).keep & (cohort.cluster != MISSING)
    return int(np.count_nonzero(np.bincount(cohort.cluster[eligible])))


def imputed_names(selected: Cohort, analysis: Analysis) -> tuple[str, ...]:
    """The covariates that some of the selected patients lack, and that are therefore imputed."""
    return tuple(name for name in analysis.imputable if selected.variables[name].missing.any())


def cohort_row(name: str, analysis: Analysis, selection: Selection) -> Row:
    """Events and person-time are those of the endpoint whose residual life is estimated."""
    cohort = selection.cohort
    outcome = cohort.endpoints[analysis.endpoint_names[-1]]
    return {
        "analysis": name,
        "patients": cohort.size,
        "events": int((outcome.status == EVENT).sum()),
        "clusters": None if cohort.cluster is None else int(cohort.cluster.max(initial=-1)) + 1,
        "person_time": float(outcome.observed.sum()),
    }


def gaps(cohort: Cohort, analysis: Analysis) -> Iterator[tuple[str, Bools]]:
    for name in analysis.endpoint_names:
        outcome = cohort.endpoints[name]
        yield f"{outcome.label or name}: time or status missing", outcome.status == MISSING
        if outcome.entry is not None:
            yield "Entry time missing", np.isnan(outcome.entry)
            yield NEVER_OBSERVED, (outcome.entry > 0) & ~later(outcome.time, outcome.entry)
    for name in analysis.free_of:
        earlier = cohort.endpoints[name]
        yield f"{earlier.label or name}: time or status missing", earlier.status == MISSING
    if cohort.cluster is not None:
        yield "Centre missing", cohort.cluster == MISSING
    for name in analysis.variable_names:
        column = cohort.variables[name]
        yield f"{column.label or name} missing", column.unfilled if name in analysis.imputable else column.missing
    if analysis.needs_life_table and cohort.demography is not None:
        for name in cohort.life_table.by if cohort.life_table else ():
            column = cohort.variables[name]
            yield f"{column.label or name} for the life table missing", column.missing
        for part, what in ((SEX, "Sex"), (DATE, "Date"), (AGE, "Age")):
            yield f"{what} for the life table missing", np.isnan(cohort.demography[:, part])
    if position := analysis.position:
        yield "Position in the matched set missing", cohort.positions[position] == MISSING
    if analysis.weight_column:
        yield "Weight missing", np.isnan(cohort.weights[analysis.weight_column])
        yield ZERO_WEIGHT, cohort.weights[analysis.weight_column] == 0


def _in_standard_order(cohort: Cohort, analysis: Analysis) -> Cohort:
    """Order patients and number centres by a hash of the analysis's own data.

    Sums and seeded resamples then come out the same however the extract was sorted and its centres were named.
    """
    if not cohort.size:
        return cohort
    columns: list[NDArray[Any]] = [cohort.variables[name].values for name in analysis.variable_names]
    if imputed_names(cohort, analysis):
        # NaN has several bit patterns. The imputation tells patients apart by their auxiliary variables too.
        columns += [cohort.variables[name].values for name in cohort.auxiliary]
        columns = [np.nan_to_num(values, nan=np.inf) for values in columns]
    had = filter(None, (cohort.variables[name].had for name in analysis.variable_names))
    for name in (*analysis.endpoint_names, *had, *analysis.free_of):
        outcome = cohort.endpoints[name]
        times = [values for values in (outcome.time, outcome.entry) if values is not None]
        columns += [np.nan_to_num(time / (np.fmax.reduce(outcome.time) or 1.0)) for time in times] + [outcome.status]
    if position := analysis.position:
        columns.append(cohort.positions[position])
    if analysis.weight_column:
        columns.append(cohort.weights[analysis.weight_column])
    if analysis.causes:
        columns.append(cohort.variables[analysis.causes].values)
    if analysis.needs_life_table and cohort.demography is not None:
        columns += list(np.ascontiguousarray(cohort.demography.T))
    key = np.zeros(cohort.size, dtype=np.uint64)
    for values in columns:
        # Dropping the low bits hides the round-off of a change of unit.
        key = mixed(key + (((values + 0.0).view(np.uint64) + np.uint64(2**23)) >> np.uint64(24)))
    if cohort.cluster is not None:
        cluster = cohort.cluster
        totals = np.zeros(cluster.max() + 1, dtype=np.uint64)
        np.add.at(totals, cluster, key)
        cluster = np.argsort(np.argsort(totals))[cluster]
        cohort = replace(cohort, cluster=cluster)
        key = mixed(key + cluster.astype(np.uint64))
    return cohort.subset(np.argsort(key))


def mixed(key: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """A round of SplitMix64 (Steele, Lea and Flood 2014)."""
    key = key + np.uint64(0x9E3779B97F4A7C15)
    key = (key ^ (key >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    key = (key ^ (key >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return key ^ (key >> np.uint64(31))
