"""From patients to each group's estimates."""

from qrlife.messages import Caution
from qrlife.methods.common.data_cautions import centre_cautions
from qrlife.methods.common.group_estimates import estimate_groups
from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.methods.common.landmark_curves import Landmark
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.results.rows import Row
from qrlife.stats.patients import Patients


def analyse(patients: Patients, settings: GroupAnalysis, options: StudyOptions) -> Tabulation:
    found, centres = Tabulation(), list[tuple[Row, list[Caution]]]()

    def check(landmark: Landmark, _: object) -> None:
        if len(landmark.patients):
            cautions = centre_cautions(landmark.cohort, settings.inference, landmark.time, tested=False)
            centres.append(({"landmark": landmark.time}, cautions))

    estimate_groups(found, patients, settings, options, check)
    found.warn_by_place(centres)
    return found
