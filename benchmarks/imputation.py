"""Imputing, fitting a Cox model and pooling: 20,000 patients with ten covariates, of which five are a fifth missing."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import qrlife
from benchmarks.measure import Line, fastest, seconds
from benchmarks.peers import run_peer
from qrlife.extract.ingest import ingest
from qrlife.extract.readers.data_frame import FRAME_NAME, read_data_frame
from qrlife.steps.analyse import method_tables
from qrlife.steps.impute import imputation_tables
from qrlife.steps.stored_draws import StoredDraws
from qrlife.study.load import study_from_mapping

_DATASETS = 20
# mice makes only so many, as twenty take it about two minutes. Each of its data sets costs the same.
_DATASETS_OF_MICE = 2
_CUTS = {"x7": [0.0], "x8": [0.0], "x9": [-0.6, 0.6], "x10": [-0.6, 0.6]}
_NAMES = [f"x{number}" for number in range(1, 11)]


def against_mice() -> Iterator[Line]:
    """Ours is the whole of `qrlife.analyse`, with the complete cases, each covariate alone and the checks."""
    cohort = _cohort(20_000)
    qrlife.analyse(_study(2), cohort[:200])  # Neither side's imports are timed.
    taken, results = fastest(lambda: qrlife.analyse(_study(_DATASETS), cohort), repeats=1)
    work = "20 imputations, Cox and pooling, 20,000"
    if (peer := run_peer("mice::mice", cohort)) is None or peer.answer is None:
        yield Line(work, "", f"{seconds(taken)}; mice gave no answer", None, 3, at_least=True)
        return
    ratios = results.table("landmark_models")
    # The two sides draw different values, so they can agree only to within the standard errors.
    agrees = bool((np.abs(np.log(ratios.estimate) - peer.answer) < 2 * ratios.standard_error).all())
    scaled = peer.seconds * _DATASETS / _DATASETS_OF_MICE
    measured = f"{seconds(taken)}; mice {seconds(scaled)}, from {seconds(peer.seconds)} for {_DATASETS_OF_MICE}"
    yield Line(work, "", measured, scaled / taken, 3, True, agrees)


def memory() -> Iterator[Line]:
    cohort = _cohort(20_000)
    _peak_megabytes(cohort[:200], 2)  # The imports are not counted.
    few, many = (_peak_megabytes(cohort, datasets) for datasets in (4, 20))
    measured = f"{many:.1f} MB; with 4 data sets {few:.1f} MB"
    yield Line("Memory allocated by the two steps, 20 data sets of 20,000", "", measured, many / few, 1.2)


def _peak_megabytes(cohort: pd.DataFrame, datasets: int) -> float:
    study = study_from_mapping(_study(datasets), extract_name=FRAME_NAME)
    checked = ingest(study, Path(FRAME_NAME), Path(), lambda request: read_data_frame(cohort, request)).cohort
    with tempfile.TemporaryDirectory() as folder:
        draws = StoredDraws(Path(folder))
        tracemalloc.start()
        imputation_tables(study, "factors", checked, 1, draws.append)
        method_tables(study, "factors", checked, 1, draws=draws)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return peak / 2**20


def _cohort(patients: int) -> pd.DataFrame:
    generator = np.random.default_rng(1)
    latent = 0.85 * generator.normal(size=(patients, 10)) + 0.5 * generator.normal(size=(patients, 1))
    life = generator.exponential(1500 * np.exp(-0.1 * latent.sum(axis=1)))
    followed = np.ceil(np.minimum(life, generator.uniform(0, 3000, patients)))
    cohort = pd.DataFrame(latent, columns=_NAMES).assign(followed=followed, died=1 * (life <= followed))
    for name, cuts in _CUTS.items():
        cohort[name] = np.digitize(cohort[name], cuts)
    for name in _NAMES[::2]:
        cohort[name] = cohort[name].mask(generator.random(patients) < 0.15 + 0.1 * cohort.died)
    return cohort


def _study(datasets: int) -> dict[str, Any]:
    variables: dict[str, Any] = {name: {"type": "number"} for name in _NAMES}
    variables |= {name: {"levels": list(range(len(cuts) + 1))} for name, cuts in _CUTS.items()}
    return {
        "time_unit": "days",
        "cox_ties": "efron",
        "imputation": {"datasets": datasets},
        "variables": variables,
        "endpoints": {"death": {"time": "followed", "status": "died", "event": [1], "censored": [0]}},
        "analyses": {"factors": {"method": "cox", "endpoint": "death", "covariates": _NAMES, "landmarks": [0]}},
    }
