"""The counts that describe an analysis's patients and add up to each other: baseline, follow-up, size and flow."""

from dataclasses import dataclass

import numpy as np

from qrlife.disclosure.counts import Rounding
from qrlife.disclosure.support import Support
from qrlife.extract.cohort import EVENT
from qrlife.extract.flow import removals
from qrlife.report.numbers import AtLeast, Withheld
from qrlife.report.rows import distinct, matching
from qrlife.results.rows import Row, Tables
from qrlife.study.model import Study

OTHER_REASONS = "Any other reason, each"
_CAUSES = ("events", "competing", "censored")


@dataclass(frozen=True)
class Roundings:
    """Those of one analysis. Only one set of patients, split in one way, can have fine counts.

    A second split of the same patients, or a set that differs by a few, would give back what the first withholds.
    """

    study: Rounding
    patients: Rounding
    events: Rounding

    @staticmethod
    def of(study: Study, name: str, results: Tables, rounding: Rounding) -> "Roundings":
        leading = next(iter(study.analyses))

        def is_same(table: str, *keys: str) -> bool:
            first, second = (
                [[row.get(key) for key in keys] for row in matching(results[table], analysis=analysis)]
                for analysis in (leading, name)
            )
            return first == second

        same_patients = (
            study.analyses[name].group == study.analyses[leading].group
            and is_same("cohorts", "patients")
            and is_same("baseline", "variable", "level", "group", "patients", "count", "median")
            and is_same("follow_up", "group", "patients")
        )
        same_events = same_patients and is_same("follow_up", "endpoint", "group", *_CAUSES)
        coarse = rounding.coarse()
        return Roundings(rounding, rounding if same_patients else coarse, rounding if same_events else coarse)


def characteristics(rows: list[Row], support: Support, rounding: Rounding) -> list[Row]:
    """The rows of `baseline` or `survivors` with their counts as they may be shown."""
    study, shared = support.study, [dict(row) for row in rows]
    # No patient of the analysis lacks these, as its methods say. Every fine table must take the same view of that.
    leading = next(iter(study.analyses.values()))
    complete = set(leading.variable_names) - set(leading.imputable if study.imputes else ())
    # A second variable on one column, such as another set of bands, has sums in common with the first.
    columns = [study.variables[support.analysis.group].column] if support.analysis.group else []
    for variable in distinct(shared, "variable"):
        declared, of_variable = study.variables[variable], matching(shared, variable=variable)
        of_levels = rounding.coarse() if declared.labels and declared.column in columns else rounding
        columns += [declared.column] if declared.labels else []
        for landmark in distinct(of_variable, "landmark"):
            block = matching(of_variable, landmark=landmark)
            for group in _parts(block):
                _share_levels(matching(block, group=group), rounding, of_levels, variable in complete)
            for total in _totals(block):
                parts = [row for row in matching(block, level=total["level"]) if row is not total]
                total["patients"] = rounding.total([row["patients"] for row in parts])
                total |= {name: of_levels.total([row[name] for row in parts]) for name in ("count", "missing")}
    return shared


def survivors(rows: list[Row], baseline: list[Row], support: Support, roundings: Roundings) -> list[Row]:
    """The rows of `survivors` as they may be shown. `baseline` holds that list's exact rows.

    Each count is part of a count in `baseline`, and the difference is the patients who left before the landmark.
    Coarse rounding hides that difference, unless the baseline's count is fine. Then two more rules apply:

    - If few left, the count is only the lower bound that follows from the baseline's count.
    - If the baseline's count is itself only a bound, nothing is given, because this count would raise that bound.
    """
    shared = characteristics(rows, support, roundings.study.coarse())
    if not roundings.patients.is_fine:
        return shared
    most, shown_baseline = roundings.study.most, characteristics(baseline, support, roundings.patients)
    for exact, row in zip(rows, shared, strict=True):
        # A group that the landmark decides is part of the baseline's column for all patients.
        group = row["group"] if row["group"] in distinct(baseline, "group") else None
        for whole in matching(shown_baseline, variable=row["variable"], level=row["level"], group=group):
            for name in ("count", "missing"):
                if isinstance(whole[name], AtLeast) and not isinstance(row[name], Withheld):
                    row[name] = AtLeast(0)
                elif exact[name] > most and whole[name] - exact[name] <= most:
                    row[name] = roundings.patients.at_least(whole[name] - most)
    for row in shared:
        parts = matching(shared, landmark=row["landmark"], variable=row["variable"], level=row["level"])
        for name in ("count", "missing") if row["group"] is None and len(parts) > 1 else ():
            if any(isinstance(part[name], AtLeast) for part in parts):
                row[name] = AtLeast(0)
    return shared


def _share_levels(rows: list[Row], rounding: Rounding, of_levels: Rounding, is_complete: bool) -> None:
    """One variable in one group, whose size is the sum of its levels and its missing values."""
    counts, missing = [row["count"] for row in rows], rows[0]["missing"]
    if is_complete:
        missing, counts = of_levels.count(missing), of_levels.parts(counts)
    else:
        *counts, missing = of_levels.parts([*counts, missing])
    for row, count in zip(rows, counts, strict=True):
        row |= {"patients": rounding.count(row["patients"]), "missing": missing, "count": count}


def follow_up(rows: list[Row], support: Support, rounding: Rounding) -> list[Row]:
    shared, analysis = [dict(row) for row in rows], support.analysis
    for endpoint in distinct(shared, "endpoint"):
        block = matching(shared, endpoint=endpoint)
        ended_by_death = analysis.ends_with_the_last and endpoint == analysis.endpoint_names[0]
        causes = _CAUSES if ended_by_death or support.study.competing(endpoint) else ("events", "censored")
        for row in (row for row in block if row["group"] in _parts(block)):
            counts = dict(zip(causes, rounding.parts([row[cause] for cause in causes]), strict=True))
            row |= {"competing": rounding.count(row["competing"])} | counts
            by_cause = [row[cause] for cause in _CAUSES]
            row["patients"] = rounding.count(row["patients"]) if rounding.is_fine else rounding.total(by_cause)
        for total in _totals(block):
            parts = [row for row in block if row is not total]
            total |= {name: rounding.total([row[name] for row in parts]) for name in ("patients", *_CAUSES)}
    return shared


def _parts(rows: list[Row]) -> list[str | None]:
    """The groups or, if there are none, the one column of all patients."""
    return [group for group in distinct(rows, "group") if group is not None] or [None]


def _totals(rows: list[Row]) -> list[Row]:
    return [] if _parts(rows) == [None] else matching(rows, group=None)


def size(support: Support, follow_up_rows: list[Row], roundings: Roundings) -> Row:
    """The counts of `cohorts`, without the patients of any withheld group. `follow_up_rows` are those of the copy."""
    shown, cluster = ~support.withheld_patients, support.cohort.cluster
    rounding, patients = roundings.patients, int(shown.sum())
    is_bound = rounding.is_fine and support.withheld_groups
    counts = {
        "patients": rounding.at_least(patients) if is_bound else rounding.count(patients),
        "events": roundings.events.count(int((support.outcome.status[shown] == EVENT).sum())),
        "clusters": None if cluster is None else roundings.study.count(len(np.unique(cluster[shown]))),
    }
    if support.withheld_groups and not patients:
        counts |= dict.fromkeys(("patients", "events"), Withheld(rounding.most, len(support.withheld_groups)))
    if roundings.events.is_fine:
        counts["events"] = matching(follow_up_rows, endpoint=support.endpoint, group=None)[0]["events"]
    return counts


def flow(rows: list[Row], support: Support, patients: int, roundings: Roundings) -> list[Row]:
    """`patients` is the analysis's size as the copy shows it.

    A reason that is not a rule has a row only if it removes somebody. So those that remove few are left out, and each
    step ends with a row that stands for them, whether or not there are any.
    """
    most, coarse = roundings.study.most, roundings.study.coarse()
    shared: list[Row] = []
    for step, rules in (("cohort", support.study.cohort), ("analysis", support.analysis)):
        planned = [reason for reason, _, always in removals(rules, lambda _: np.zeros(0, dtype=np.int8)) if always]
        shared += [dict(row) for row in matching(rows, step=step) if row["removed"] > most or row["reason"] in planned]
        left = [row["remaining"] for row in rows if row["step"] in ("extract", "cohort", step)][-1]
        keys = {"analysis": rows[0]["analysis"], "step": step, "reason": OTHER_REASONS}
        shared.append(keys | {"removed": 0, "remaining": left})
    shared.insert(0, dict(rows[0]))
    # Two exact numbers left would give back the count between them, so each is only the sum of what is shown after it.
    known = int((~support.withheld_patients).sum())
    for row in reversed(shared):
        removed, rounding = row["removed"], roundings.patients if row["step"] == "analysis" else roundings.study
        row["removed"] = rounding.count(removed)
        if not roundings.study.is_fine:
            row["remaining"] = coarse.count(row["remaining"])
        else:
            row["remaining"] = roundings.patients.at_least(known) if roundings.patients.is_fine else AtLeast(0)
        known += removed if removed > most else 0
    shared[-1]["remaining"] = patients
    # These would count the patients of a withheld group by when their follow-up ended.
    for row in () if support.withheld_groups else matching(rows, step="landmark"):
        if row["removed"] > most:
            shared.append(row | {name: coarse.count(row[name]) for name in ("removed", "remaining")})
    return shared
