"""Pseudo-values on their way from one step to the next. They are patient-level, so they stay in the work folder."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import fields
from pathlib import Path

import numpy as np

from qrlife.messages import Reason
from qrlife.methods.compare.whole_cohort_test import PseudoOutcome

_NAME = "pseudo-values.npy"


def write_outcomes(folder: Path, outcomes: Iterable[PseudoOutcome | Reason]) -> None:
    """One after another, so that only one is in memory."""
    with (folder / _NAME).open("wb") as file:
        for outcome in outcomes:
            reason = {"code": outcome.code, **outcome.fields} if isinstance(outcome, Reason) else {}
            for value in (json.dumps(reason), *(() if reason else vars(outcome).values())):
                np.save(file, value)


def read_outcomes(folder: Path) -> Iterator[PseudoOutcome | Reason]:
    with (folder / _NAME).open("rb") as file:
        while file.peek(1):
            if reason := json.loads(np.load(file).item()):
                yield Reason(**reason)
            else:
                yield PseudoOutcome(*(np.load(file)[()] for _ in fields(PseudoOutcome)))
