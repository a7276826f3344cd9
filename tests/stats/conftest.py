import json
from pathlib import Path

import pandas as pd
import pytest

FROM_R = Path(__file__).parent / "from_r"


@pytest.fixture(scope="session")
def tied():
    """240 synthetic patients with whole-number times, two causes, 9 unequal centres and 60 matched sets."""
    return pd.read_csv(FROM_R / "tied.csv")


@pytest.fixture(scope="session")
def from_r():
    """R's results on `tied`; from_r/make.R has each call."""
    return json.loads((FROM_R / "expected.json").read_text())


@pytest.fixture(scope="session")
def from_landmark():
    """R's results on `tied` from a landmark of 2; from_r/landmark.R has each call."""
    return json.loads((FROM_R / "landmark.json").read_text())


@pytest.fixture(scope="session")
def ties_and_slopes():
    """R's hazard ratios and test of medians on `tied`; from_r/ties_and_slopes.R has each call."""
    return json.loads((FROM_R / "ties_and_slopes.json").read_text())
