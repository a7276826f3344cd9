"""A synthetic cohort with two events a patient."""

import numpy as np
import pytest

from qrlife.validation.generators.wu import Clayton


@pytest.fixture(scope="session")
def tied_relapses():
    """150 synthetic patients in 8 centres, with whole-number times. Some lose follow-up for relapse early."""
    generator = np.random.default_rng(7)
    data = Clayton(theta=0.5, patients=150, centres=8).semicompeting(generator)
    first, second = np.floor(data.first_time * 6), np.floor(data.second_time * 6)
    early = (data.first_status == 0) & (generator.random(150) < 0.1)
    return np.where(early, np.floor(first / 2), first), data.first_status, second, data.second_status, data.cluster
