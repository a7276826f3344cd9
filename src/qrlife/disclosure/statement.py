"""What a shareable copy says of itself, for the person who checks outputs."""

from pathlib import Path

from qrlife.disclosure.counts import COARSE_MULTIPLE, Rounding
from qrlife.disclosure.grid import WEEK
from qrlife.report.names import slug
from qrlife.report.numbers import Withheld
from qrlife.report.rows import matching
from qrlife.results.rows import Row, Tables
from qrlife.study.model import Disclosure, Study


def rules_in_words(settings: Disclosure, unit: str, *, lists_centres: bool = False) -> list[str]:
    most, multiple = settings.redact_up_to, settings.round_to
    others = "The other counts are exact" if multiple == 1 else f"The others are rounded to a multiple of {multiple}"
    rules = [f"Counts from 0 to {most} are withheld: they show as ≤{most}, and are empty in the data files."]
    if Rounding(most, multiple).is_fine:
        rules.append(
            f"{others} in the size, the flow, the baseline table and the follow-up of the first analysis, and of any "
            "with the same patients, groups and events. There are two exceptions, which are rounded to a multiple of "
            f"{COARSE_MULTIPLE}: a second variable on one column and, where a group is one centre, the baseline table, "
            "the follow-up and the number of events. Where a count would give back a withheld count by "
            "subtraction, it is shown as a lower bound (≥) or a dash, and is empty in the data files. All remaining "
            f"counts, such as the numbers at risk, are rounded to a multiple of {COARSE_MULTIPLE}."
        )
    else:
        rules[0] += f" {others}."
    week = "a week" if unit in ("days", "weeks") else f"{WEEK[unit]:g} {unit}"
    return [
        *rules,
        "Percentages and totals come from the counts that are shown, and so leave out those that are withheld.",
        f"An estimate or a test is withheld if a group or a level in it has {most} or fewer patients or events, or "
        f"that few still at risk after it. A group of {most} or fewer is left out of every comparison of two groups, "
        "and the weighted results of its analysis are withheld.",
        f"Times are multiples of {week}, and longer ones are coarser. A ratio of two times is as coarse as they are, "
        "although it is printed with three digits. Their limits are rounded outwards. Probabilities are in whole per "
        "cent.",
        f"A curve is read at round times. Each step holds more than {most} events, and it ends while more than {most} "
        "patients are at risk.",
        f"A caution or a note that concerns {most} or fewer patients is left out, so its absence shows nothing.",
        *_about_centres(most, lists_centres),
        "Images in the authors’ own text are left out, because no rule can check them. Their captions, the rest of "
        "that text and any logo are copied as they are.",
    ]


def _about_centres(most: int, lists_centres: bool) -> list[str]:
    if not lists_centres:
        return ["No centre’s size, no minimum or maximum, and no change since an earlier version is given."]
    return [
        f"Centres are numbered, and their counts are rounded. A centre with {most} or fewer events, or that few "
        "patients without one, has no ratio, flag or point. The other ratios come from the rounded counts, and have no "
        "interval or p-value. A reader who knows a centre’s size may still recognise it.",
        "No minimum or maximum, and no change since an earlier version is given.",
    ]


def file_list(study: Study, tables: Tables, names: list[Path]) -> list[Row]:
    """Each file with its sample size, rounded: that of its analysis, or of the largest and smallest that it covers."""
    # A size that is only a lower bound is given as that number, as the person who checks outputs needs one.
    sizes = {row["analysis"]: int(row["patients"]) or Withheld(0) for row in tables["cohorts"]}
    rows = []
    for name in names:
        covered = []
        if name.parent.name == "figures":
            covered = [analysis for analysis in study.analyses if name.stem.startswith(f"{slug(analysis)}-")]
        if name.parent.name == "tables":
            covered = [analysis for analysis in study.analyses if matching(tables[name.stem], analysis=analysis)]
        patients = [sizes[analysis] for analysis in covered or study.analyses]
        rows.append({"file": name.as_posix(), "patients": max(patients), "smallest_analysis": min(patients)})
    return rows
