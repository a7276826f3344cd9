"""The variables whose levels are centres, so that their counts would be the sizes of named hospitals."""

import numpy as np

from qrlife.disclosure.support import Support


def centre_variables(support: Support) -> set[str]:
    """Those that read the centre's column, and those with a level that holds one centre's patients and no others."""
    study, cohort = support.study, support.cohort
    if cohort.cluster is None:
        return set()
    names = {name for name, variable in study.variables.items() if variable.column == study.data.cluster}
    shown = ~support.withheld_patients
    for name, column in cohort.variables.items():
        if column.levels is None or column.had:
            continue
        known = shown & ~column.missing
        levels, centres = column.values[known].astype(np.int64), cohort.cluster[known]
        cells, sizes = np.unique(centres * len(column.levels) + levels, return_counts=True)
        centre, level = np.divmod(cells, len(column.levels))
        is_centre = (sizes == np.bincount(centres)[centre]) & (sizes == np.bincount(levels)[level])
        if (is_centre & (sizes > support.most)).any():
            names.add(name)
    return names
