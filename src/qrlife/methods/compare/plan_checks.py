"""What a reader should know about the plan of a comparison: its censoring, its centres and its options."""

from qrlife.messages import Caution, caution
from qrlife.methods.common.data_cautions import centre_cautions
from qrlife.methods.common.landmark_curves import LandmarkCurves
from qrlife.methods.common.model_checks import VariableChecks, check_censoring
from qrlife.methods.compare.quantile_tests import Inferences
from qrlife.methods.compare.settings import Compare, PseudoValueAnalysis
from qrlife.results.tabulation import PlacedCaution, placed
from qrlife.stats.design import Covariate, EventByLandmark
from qrlife.stats.patients import Patients


def check_cohort_censoring(patients: Patients, settings: PseudoValueAnalysis) -> VariableChecks:
    """Pseudo-values assume that censoring depends on neither the group nor a covariate. Nothing else here does."""
    variables: list[Covariate] = []
    if settings.quantiles and not settings.restart:
        variables = [patients.group] if len(patients.group.present()) > 1 else []
        variables += patients.covariates
    return check_censoring(patients, variables, "dependent-censoring", regression=False)


def landmark_centre_cautions(curves: LandmarkCurves, inference: str) -> list[Caution]:
    on_whole_cohort = bool(curves.settings.quantiles) and not curves.settings.restart
    return centre_cautions(curves.fitted_patients, inference, curves.time, tested=on_whole_cohort)


def plan_warnings(patients: Patients, settings: PseudoValueAnalysis, inferences: Inferences) -> list[PlacedCaution]:
    """Options that could not be followed, and groups that have no patients."""
    if not len(patients):
        return []
    cautions = []
    if inferences.primary != settings.inference:
        cautions.append(caution("small-sample-not-applicable", correlation=settings.correlation))
    if settings.position and settings.correlation != "unstructured":
        cautions.append(caution("unused-option", option="position", needs="correlation: unstructured"))
    if isinstance(settings, Compare):
        bootstrapped = "lin-zhang-zhou" in settings.comparators
        if bootstrapped and patients.strata:
            cautions.append(caution("strata-not-in-comparator"))
        if not bootstrapped and settings.resamples != Compare.model_fields["resamples"].default:
            cautions.append(caution("unused-option", option="resamples", needs="comparators: lin-zhang-zhou"))
    warnings, present = placed(cautions), patients.group.present()
    for code, group in enumerate(patients.levels):
        if code not in present and not isinstance(patients.group, EventByLandmark):
            warnings += placed([caution("empty-group", group=group)], group=group)
    return warnings
