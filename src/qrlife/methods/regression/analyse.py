"""From patients to the regression at every landmark and quantile."""

from functools import cache

from qrlife.methods.regressing import add_regressions
from qrlife.methods.regression.settings import QuantileRegression
from qrlife.methods.semicompeting.joint_times import JointTimes
from qrlife.methods.tabulation import StudyOptions, Tabulation
from qrlife.stats.patients import Patients


def analyse(patients: Patients, settings: QuantileRegression, options: StudyOptions) -> Tabulation:
    @cache
    def times() -> JointTimes:
        """The published equation is written for two times, of which the first here never comes."""
        return JointTimes.of(patients.time, 0 * patients.status, patients.time, patients.status, patients.cluster)

    add_regressions(found := Tabulation(), patients, settings, options, times)
    return found
