"""The numbers that stand for the centres in a report, and the key from each number to its centre."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qrlife.errors import InputError
from qrlife.extract.cohort import MISSING, Cohort
from qrlife.extract.selection import exclusions, mixed
from qrlife.study.codes import shown
from qrlife.study.model import Study


def with_centre_numbers(study: Study, cohort: Cohort, ids: Sequence[str]) -> tuple[Cohort, list[str]]:
    """Return the cohort with each patient's `centre_number`, and the id of each number.

    The order is that of a hash of each centre's outcomes. So a number tells nothing of a centre's name, size or place
    in the extract. All analyses share the numbers, which change when the data do.
    """
    analyses = {name: analysis for name, analysis in study.analyses.items() if analysis.lists_centres}
    if not analyses or cohort.cluster is None:
        return cohort, []
    for name, analysis in analyses.items():
        if np.count_nonzero(np.bincount(cohort.cluster[exclusions(cohort, analysis)[0].keep])) < 2:
            raise InputError(
                f"The analysis {shown(name)} compares centres, but its patients come from fewer than two. Check that "
                f"{shown(study.data.cluster)}, which `data.cluster` names, is the column of centres, and check any "
                "rules that select the patients."
            )
    key = np.zeros(cohort.size, dtype=np.uint64)
    for name in sorted(cohort.endpoints):
        outcome = cohort.endpoints[name]
        share_of_longest = np.nan_to_num(outcome.time / (np.fmax.reduce(outcome.time) or 1.0)) + 0.0
        # Dropping the low bits hides the round-off of a change of unit.
        key = mixed(key + ((share_of_longest.view(np.uint64) + np.uint64(2**23)) >> np.uint64(24)))
        key = mixed(key + outcome.status.astype(np.uint64))
    has_centre, totals = cohort.cluster != MISSING, np.zeros(len(ids), dtype=np.uint64)
    np.add.at(totals, cohort.cluster[has_centre], key[has_centre])
    present = np.flatnonzero(np.bincount(cohort.cluster[has_centre])).tolist()
    order = sorted(present, key=lambda centre: (int(totals[centre]), ids[centre]))
    number = np.zeros(len(ids), dtype=np.int64)
    number[order] = np.arange(len(order))
    ordered_ids = [ids[centre] for centre in order]
    is_named = any(analysis.name_centres for analysis in analyses.values())
    numbers = np.where(has_centre, number[cohort.cluster], MISSING)
    return replace(cohort, centre_number=numbers, centre_ids=tuple(ordered_ids) if is_named else ()), ordered_ids
