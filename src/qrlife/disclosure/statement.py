"""What a shareable copy says of itself, for the person who checks outputs."""

from pathlib import Path

from qrlife.report.names import slug
from qrlife.report.rows import matching
from qrlife.study.model import Disclosure, Study
from qrlife.tables import Row, Tables


def rules_in_words(settings: Disclosure) -> list[str]:
    most, step = settings.redact_up_to, settings.round_to
    return [
        f"Counts from 0 to {most} are withheld: they show as ≤{most}, and are empty in the data files. The other "
        f"counts are rounded to a multiple of {step}. Percentages and totals come from the rounded counts, and so "
        "leave out those that are withheld.",
        f"An estimate or a test is withheld if a group or a level in it has {most} or fewer patients or events, or "
        "that few still at risk after it. Times have two significant digits, probabilities are in whole per cent, and "
        "ratios have three digits.",
        f"A curve is read at round times. Each step holds more than {most} events, and it ends while more than {most} "
        "patients are at risk.",
        "No centre’s size, no minimum or maximum, and no change since an earlier version is given.",
    ]


def file_list(study: Study, tables: Tables, names: list[Path]) -> list[Row]:
    """Each file with its sample size, rounded: that of its analysis, or of the largest and smallest that it covers."""
    sizes = {row["analysis"]: row["patients"] for row in tables["cohorts"]}
    rows = []
    for name in names:
        covered = [
            each for each in study.analyses if name.parent.name == "figures" and name.stem.startswith(f"{slug(each)}-")
        ]
        if name.parent.name == "tables":
            covered = [each for each in study.analyses if matching(tables[name.stem], analysis=each)]
        own = [sizes[each] for each in covered or study.analyses]
        rows.append({"file": name.as_posix(), "patients": max(own), "smallest_analysis": min(own)})
    return rows
