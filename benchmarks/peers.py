"""Run a peer in its own process, for at most a minute."""

import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from qrlife.stats.arrays import Floats

CAP = 60.0
# Allowed on top of the cap for starting and reading the cohort, which are not timed.
_START = 5.0
_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Peer:
    """`answer` is None if the peer was stopped at the cap."""

    name: str
    seconds: float
    answer: Floats | None


def run_peer(name: str, cohort: pd.DataFrame) -> Peer | None:
    """None, with a notice, if the peer is absent or fails."""
    python = os.environ.get("LIFELINES_PYTHON", sys.executable) if name == "lifelines" else sys.executable
    command = ["Rscript", str(_HERE / "peers.R")] if "::" in name else [python, str(_HERE / "peers_python.py")]
    status, errors = 4, ""
    with tempfile.TemporaryDirectory() as scratch:
        source, out = Path(scratch, "cohort.csv"), Path(scratch, "answer")
        cohort.to_csv(source, index=False)
        if shutil.which(command[0]):
            try:
                done = subprocess.run(
                    [*command, name, source, out], timeout=CAP + _START, capture_output=True, text=True
                )
            except subprocess.TimeoutExpired:
                return Peer(name, CAP, None)
            status, errors = done.returncode, done.stderr
        if status == 0:
            numbers = np.loadtxt(out, ndmin=1)
            return Peer(name, float(numbers[0]), numbers[1:])
    print(f"Skipped {name}: " + ("it is not installed." if status == 4 else f"it failed.\n{errors}"), file=sys.stderr)
    return None
