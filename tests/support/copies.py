"""A study's results and their shareable copy, made by the real steps but in this process and without a report."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from qrlife.disclosure.rules import protect
from qrlife.extract.ingest import read_cohort
from qrlife.results.lists import ALL_LISTS
from qrlife.results.rows import stored
from qrlife.steps.analyse import analyse
from qrlife.steps.dependence import dependence
from qrlife.steps.describe import describe
from qrlife.steps.job_files import COHORT
from qrlife.study.load import parse_study

PLAN = """
title: A synthetic study
time_unit: {unit}
formats: [html]
disclosure: {{redact_up_to: 7, round_to: {round_to}}}
data: {{path: extract.csv, cluster: centre}}
variables:
  arm: {{label: Arm, levels: {arms}}}
  sex: {{label: Sex, levels: [F, M]}}
  age: {{label: Age, type: number}}
  {variable}
endpoints:
  death: {{label: Death, time: time, status: died, event: [1], censored: [0]}}
  relapse: {{label: Relapse, time: time, status: cause, event: [1], competing: [2], censored: [0]}}
  illness: {{label: Illness, time: ill_at, status: ill, event: [1], censored: [0]}}
analyses:
"""


def plan(*analyses, unit="months", round_to=5, arms="[A, B]", variable="", more=""):
    """The analyses are named a0, a1 and so on."""
    text = PLAN.format(unit=unit, round_to=round_to, arms=arms, variable=variable)
    return text + "".join(f"  a{number}: {{{analysis}}}\n" for number, analysis in enumerate(analyses)) + more


def patients(size=400, seed=1, mean=40.0):
    """Two arms of equal size in ten centres, with exponential lives and uniform censoring."""
    draw, row = np.random.default_rng(seed), np.arange(size)
    life, end = draw.exponential(mean, size), draw.uniform(0.2 * mean, 3 * mean, size)
    died = (life < end).astype(int)
    return pd.DataFrame(
        {
            "time": np.minimum(life, end).round(4) + 0.0001,
            "died": died,
            "cause": died * draw.integers(1, 3, size),
            "arm": np.where(row % 2, "B", "A"),
            "centre": row // 2 % 10,
            "sex": draw.choice(["F", "M"], size),
            "age": draw.integers(20, 80, size),
        }
    )


def analysed(folder, text, frame):
    """The study, its results with the figures' points, and its cohort."""
    study, results = parse_study(text), {name: [] for name in ALL_LISTS}
    if "illness" in study.endpoints and "ill" not in frame:
        frame = frame.assign(ill=0, ill_at=frame.time)
    frame.to_csv(folder / "extract.csv", index=False)
    cohort, _ = read_cohort(study, folder / "extract.csv", folder)
    cohort.save(folder / COHORT)

    def write_tables(tables):
        for name, rows in tables.items():
            results[name] += map(stored, rows)

    for name, analysis in study.analyses.items():
        files = SimpleNamespace(
            plan=SimpleNamespace(study=lambda: study, seeds={name: 1}, settings={"time_unit": study.time_unit}),
            job=SimpleNamespace(analysis=name, step=analysis.steps[-1]),
            made_by=lambda *steps: [folder] if steps == ("ingest",) else [],
            write_tables=write_tables,
        )
        for step in (describe, dependence, analyse):
            step(files)
    return study, results, cohort


def results_and_copy(folder, text, frame):
    study, results, cohort = analysed(folder, text, frame)
    return results, protect(study, results, cohort)
