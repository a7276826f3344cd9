"""Numbers that involve no chance: cases worked on paper, and the example data against R."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from qrlife.api.comparisons import compare_quantiles, residual_quantile
from qrlife.api.kernels import homogeneity_test, pseudo_values
from qrlife.api.paired import paired_quantile
from qrlife.api.semicompeting import semicompeting_quantile
from qrlife.resources import EXAMPLES
from qrlife.stats.arrays import Floats

_MONTH, _YEAR = 30.4375, 365.25


@dataclass(frozen=True)
class KnownValue:
    name: str
    source: str
    expected: float
    value: float | None
    tolerance: float = 1e-6

    @property
    def agrees(self) -> bool:
        return self.value is not None and abs(self.value - self.expected) <= self.tolerance * abs(self.expected)


def known_values() -> list[KnownValue]:
    return [*_on_paper(), *_bmt(), *_lung(), *_colon()]


def _on_paper() -> Iterator[KnownValue]:
    # The curve at 3 is 3/4 * 1/2 = 3/8. Without the second patient, who is censored, it is 2/3 * 1/2 = 1/3.
    value = pseudo_values([1, 2, 3, 4], [1, 0, 1, 1], at=[3])[1, 0]
    yield KnownValue("Pseudo-value of a censored patient", "on paper", 4 * 3 / 8 - 3 / 3, float(value))
    # Four of the eight patients beyond 2 have died by 6.
    median = residual_quantile(range(1, 11), [1] * 10, landmark=2, quantile=0.5)
    yield KnownValue("Median residual life on a plateau", "on paper", 4, median.estimate)
    # Only the three pairs whose first failed at 1 carry weight, and the median of their second times is 4.
    pairs = [1, 1, 1, 50, 50], [1] * 5, [2, 4, 7, 60, 70], [1] * 5
    paired = paired_quantile(*pairs, failed_at=1, landmark=1, quantile=0.5, bandwidth=1.0)
    yield KnownValue("Paired median among near neighbours", "on paper", 4 - 1, paired.estimate)


def _bmt() -> Iterator[KnownValue]:
    data = _example("bmt", "hospital", "disease", "days_disease_free", "days_followed", "relapsed", "relapsed_or_died")
    time, hospital, disease = data["days_disease_free"] / _MONTH, data["hospital"], data["disease"].astype(int)
    # One patient died 18 days after their follow-up for relapse ended. As in the R reference, they are censored.
    died_in_remission = data["relapsed_or_died"] * (data["days_followed"] <= data["days_disease_free"])
    status = np.where(data["relapsed"] == 1, 1, 2 * died_in_remission)
    for inference, expected in (("published", 41.4447423), ("independent", 7.179526511), ("small-sample", 5.384156458)):
        test = compare_quantiles(
            time, status, disease, landmark=3, quantile=0.15, cluster=hospital, inference=inference
        )
        yield KnownValue(f"bmt, relapse: {inference} statistic", "R", expected, test.statistic)
    yield KnownValue("bmt, relapse: small-sample p-value", "R", 0.2907319768, test.p_value)
    yield KnownValue("bmt, relapse: quantile in ALL", "R", 3.308008214, test.estimates[1].estimate)
    centres = homogeneity_test(time, data["relapsed_or_died"], hospital, covariates={"disease": disease.astype(str)})
    yield KnownValue("bmt, centre test: uncorrected z", "R", 0.4882395421, centres.z_uncorrected, 1e-5)
    yield KnownValue("bmt, centre test: z", "R", 0.4895412373, centres.z, 1e-5)


def _lung() -> Iterator[KnownValue]:
    data = _example("lung", "institution", "age", "sex", "karnofsky", "days_followed", "status")
    arguments = data["days_followed"], data["status"] - 1, data["sex"].astype(int)
    options: dict[str, Any] = {"landmark": 90, "quantile": 0.5, "cluster": data["institution"], "profile": [65, 80]}
    options["covariates"] = {"age": data["age"], "karnofsky": data["karnofsky"]}
    test = compare_quantiles(*arguments, **options)
    yield KnownValue("lung, adjusted: pooled median", "R", 260, test.pooled_quantile)
    yield KnownValue("lung, adjusted: median in women", "R", 343, test.estimates[2].estimate)
    yield KnownValue("lung, adjusted: small-sample p-value", "R", 0.09345412964, test.p_value)
    logit = compare_quantiles(*arguments, **options, link="logit", inference="published")
    yield KnownValue("lung, adjusted: logit statistic", "R", 2.941385052, logit.statistic, 1e-4)


def _colon() -> Iterator[KnownValue]:
    data = _example("colon", "days_to_recurrence", "recurred", "days_followed", "died", treatment="Obs")
    times = data["days_to_recurrence"] / _YEAR, data["recurred"], data["days_followed"] / _YEAR, data["died"]
    fit = semicompeting_quantile(*times, event_free_to=0.5, landmark=1, quantile=0.25)
    yield KnownValue("colon, observation: cross-ratio", "R", 8.560086826, fit.association.cross_ratio)
    yield KnownValue("colon, observation: Clayton quartile", "R", 2.173169062, fit.estimate)
    yield KnownValue("colon, observation: landmark quartile", "R", 2.104722793, fit.estimates["landmark"].estimate)


def _example(name: str, *columns: str, **where: str) -> dict[str, Floats]:
    """The rows that are complete in these columns."""
    with (EXAMPLES / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if all(row[key] == value for key, value in where.items())]
    complete = [row for row in rows if all(row[column] for column in columns)]
    return {column: np.array([float(row[column]) for row in complete]) for column in columns}
