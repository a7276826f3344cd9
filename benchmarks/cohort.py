"""The synthetic cohort that every benchmark runs on."""

import numpy as np
import pandas as pd

COVARIATES = ["x1", "x2", "x3", "x4", "x5"]
TIMES = [365.0, 730.0, 1095.0]


def generate(patients: int, *, whole_days: bool, centres: int = 150) -> pd.DataFrame:
    """Log-normal centre sizes, a centre frailty, three groups, five covariates, and relapse with death competing."""
    generator = np.random.default_rng(patients)
    shares = generator.lognormal(size=centres)
    centre = generator.choice(centres, patients, p=shares / shares.sum())
    x = np.column_stack([generator.normal(size=(patients, 3)).round(3), generator.integers(2, size=(patients, 2))])
    risk = generator.gamma(5, 0.2, centres)[centre] * np.exp(x @ [0.3, -0.2, 0.1, 0.2, -0.1])
    relapse, death = generator.exponential(1500 / risk), generator.exponential(3000 / risk)
    death = np.where(relapse < death, relapse + generator.exponential(500, patients), death)
    loss = generator.uniform(200, 3650, patients)
    if whole_days:
        relapse, death, loss = np.ceil([relapse, death, loss])
    time = np.minimum(np.minimum(relapse, death), loss)
    columns = {
        "patient": np.arange(patients),
        "centre": centre,
        "group": generator.integers(3, size=patients),
        **dict(zip(COVARIATES, x.T, strict=True)),
        "time": time,
        "status": np.select([relapse == time, death == time], [1, 2], 0),
        "followed": np.minimum(death, loss),
        "died": (death <= loss).astype(int),
    }
    return pd.DataFrame(columns).assign(
        age=generator.uniform(30, 85, patients).round(2), date=generator.uniform(1995, 2005, patients).round(3)
    )
