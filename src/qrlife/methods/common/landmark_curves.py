"""Which curves answer for an analysis at a landmark."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.stats.curves.group_curves import GroupCurves, RestartedCurves
from qrlife.stats.patients import Patients
from qrlife.stats.weights.weighted_curves import WeightedCurves
from qrlife.stats.weights.weighting import Target


class CohortCurves:
    """The curves of the whole cohort. They are fitted once, and serve every landmark that does not restart."""

    def __init__(self, patients: Patients, settings: GroupAnalysis, *, competing: bool = False) -> None:
        self.patients, self.settings = patients, settings
        self.competing = competing or patients.timeline.competing
        self.whole = self.fitted_to(patients)

    def at(self, landmark: float) -> "LandmarkCurves":
        return LandmarkCurves(self, landmark)

    def fitted_to(self, patients: Patients) -> list[GroupCurves]:
        """The unadjusted curves and, if there are covariates, those at the profile."""
        # The unweighted curves cover every centre, whatever the weighted ones do.
        inference = self.settings.inference.replace("within-centres", "small-sample")
        unadjusted = RestartedCurves if self.settings.restart and not patients.strata else GroupCurves
        curves = [unadjusted(patients, inference, adjusted=False, competing=self.competing)]
        if patients.covariates:
            curves.append(GroupCurves(patients, inference, adjusted=True, competing=self.competing))
        return curves


@dataclass(frozen=True)
class LandmarkCurves:
    """The curves from one landmark. Each list starts with the unadjusted curves, and ends with those that lead."""

    cohort: CohortCurves
    time: float

    @property
    def settings(self) -> GroupAnalysis:
        return self.cohort.settings

    @cached_property
    def patients(self) -> Patients:
        """Those at risk, and any who enter later."""
        return self.cohort.patients.restarted(self.time)

    @property
    def fitted_patients(self) -> Patients:
        """Those to whom the curves are fitted."""
        return self.patients if self.settings.restart else self.cohort.patients

    @cached_property
    def compared(self) -> tuple[Hashable, ...]:
        """The groups that have patients in the analysis, whether or not any are left at the landmark."""
        codes = {*self.cohort.patients.group.present(), *self.fitted_patients.group.present()}
        return tuple(self.patients.levels[code] for code in sorted(codes))

    @cached_property
    def weighted(self) -> WeightedCurves | None:
        """Weights describe those under observation at the landmark, and cannot speak for later entrants."""
        if not self.settings.weighted:
            return None
        settings = self.settings
        target = Target(settings.weight_kind, settings.weights_to, by_centre=bool(settings.standardise_cluster))
        return WeightedCurves(self.patients.at(self.time), settings.inference, target, competing=self.cohort.competing)

    @cached_property
    def for_quantiles(self) -> list[GroupCurves]:
        if not self.settings.restart:
            return self.cohort.whole
        return [*self.cohort.fitted_to(self.patients), *filter(None, [self.weighted])]

    @cached_property
    def for_horizons(self) -> list[GroupCurves]:
        """The same curves. Without strata they need only those at risk, whose influences are then exact derivatives."""
        unadjusted, *others = self.for_quantiles
        if not self.patients.strata and not isinstance(unadjusted, RestartedCurves):
            inference, competing = unadjusted.inference, unadjusted.competing
            unadjusted = RestartedCurves(self.patients, inference, adjusted=False, competing=competing)
        return [unadjusted, *others]
