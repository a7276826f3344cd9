"""From patients to each group's estimates."""

from qrlife.methods.checks import centre_cautions
from qrlife.methods.group_estimates import estimate_groups
from qrlife.methods.group_settings import GroupAnalysis
from qrlife.methods.tabulation import StudyOptions, Tabulation
from qrlife.stats.patients import Patients


def analyse(patients: Patients, settings: GroupAnalysis, options: StudyOptions) -> Tabulation:
    found = Tabulation()
    estimate_groups(found, patients, settings, options)
    landmarks = [landmark for landmark in settings.landmarks if patients.timeline.at_risk_after(landmark)]
    found.warn_by_place(
        [({"landmark": at}, centre_cautions(patients, settings.inference, at, tested=False)) for at in landmarks]
    )
    return found
