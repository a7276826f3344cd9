"""Reading and checking a clean CSV, against `pandas.read_csv` alone. Run it with `python -m benchmarks.reading`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from benchmarks.measure import Line, fastest, seconds
from qrlife.extract.ingest import read_cohort
from qrlife.resources import EXAMPLES
from qrlife.study.load import load_study, parse_study
from qrlife.validation.registry import extract_csv

# It uses every column, so that no time is saved by leaving one unread.
STUDY = """
title: Benchmark
time_unit: months
data: {path: extract.csv, id: patient, cluster: centre, time_unit: days}
variables:
  disease: {levels: [AML, ALL, MDS]}
  age: {type: number}
endpoints:
  recurrence: {time: relapse_days, status: relapsed, event: [1], censored: [0]}
  death: {time: days, status: died, event: [1], censored: [0]}
  relapse: {first_of: {event: [recurrence], competing: [death]}}
analyses:
  relapse: {method: compare, endpoint: relapse, group: disease, landmarks: [6], quantiles: [0.25]}
"""


def reading() -> Iterator[Line]:
    for times in ("whole days", "continuous", "dates"):
        ours, theirs = reading_times(times=times)
        measured = f"{seconds(ours)}; pandas.read_csv {seconds(theirs)}"
        yield Line("Read and check a CSV of 1,000,000 rows", times, measured, ours / theirs, 3)


def joining() -> Iterator[Line]:
    small, large = map(_joining_time, (100_000, 1_000_000))
    measured = f"{seconds(large)}; at 100,000 {seconds(small)}"
    yield Line("Read and join two CSVs of 1,000,000 rows", "whole days", measured, large / small, 15)


def _joining_time(rows: int) -> float:
    """The second table holds the times, in another order."""
    study = parse_study(STUDY.replace("id: patient,", "id: patient, join: [{path: times.csv}],"))
    table, plain = _durations(rows, True), csv.WriteOptions(quoting_style="none")
    with tempfile.TemporaryDirectory() as folder:
        csv.write_csv(table.select(range(4)), Path(folder, "extract.csv"), plain)
        csv.write_csv(table.select([0, *range(4, 8)]).sort_by("days"), Path(folder, "times.csv"), plain)
        return fastest(lambda: read_cohort(study, Path(folder, "extract.csv"), Path(folder)))[0]


def reading_times(rows: int = 1_000_000, times: str = "whole days") -> tuple[float, float]:
    """Seconds of processor time: ours, then that of pandas. `times` is "whole days", "continuous" or "dates"."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "extract.csv"
        if times == "dates":
            study = load_study(EXAMPLES / "registry.yaml")
            path.write_bytes(extract_csv(rows, centres=300, seed=1))
        else:
            study = parse_study(STUDY)
            csv.write_csv(_durations(rows, times == "whole days"), path, csv.WriteOptions(quoting_style="none"))
        return fastest(lambda: read_cohort(study, path))[0], fastest(lambda: pd.read_csv(path))[0]


def _durations(rows: int, whole_days: bool) -> pa.Table:
    generator = np.random.default_rng(1)
    death, relapse, end = generator.exponential([[1500], [2000], [2500]], (3, rows)).round(0 if whole_days else 6)
    followed = np.minimum(death, end)
    return pa.table(
        {
            "patient": generator.permutation(rows) + 1,
            "centre": generator.integers(1, 301, rows),
            "disease": generator.choice(["AML", "ALL", "MDS"], rows),
            "age": generator.integers(180, 750, rows) / 10,
            "relapse_days": np.minimum(relapse, followed),
            "relapsed": (relapse <= followed).astype(int),
            "days": followed,
            "died": (death <= end).astype(int),
        }
    )


if __name__ == "__main__":
    print(*reading(), sep="\n")
