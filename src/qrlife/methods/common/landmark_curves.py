"""Which curves answer for an analysis at a landmark."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.stats.curves.by_group import GroupCurves, RestartedCurves
from qrlife.stats.patients import Patients
from qrlife.stats.weights.curves import WeightedCurves


class Estimators:
    """The curves of the whole cohort are fitted once, and serve every landmark that does not restart."""

    def __init__(self, patients: Patients, settings: GroupAnalysis, *, competing: bool) -> None:
        self.patients, self.settings, self.competing = patients, settings, competing or patients.timeline.competing
        self.whole = self.fitted_to(patients)

    def at(self, landmark: float) -> "Landmark":
        return Landmark(self, landmark)

    def fitted_to(self, patients: Patients) -> list[GroupCurves]:
        """The groups' own curves, and any at the profile."""
        # The unweighted curves cover every centre, whatever the weighted ones do.
        inference = self.settings.inference.replace("within-centres", "small-sample")
        own = RestartedCurves if self.settings.restart and not patients.strata else GroupCurves
        fits = [own(patients, inference, adjusted=False, competing=self.competing)]
        return fits + [GroupCurves(patients, inference, adjusted=True, competing=self.competing)] * bool(
            patients.covariates
        )


@dataclass(frozen=True)
class Landmark:
    """Each list of curves starts with the groups' own, and ends with those that lead."""

    estimators: Estimators
    time: float

    @cached_property
    def patients(self) -> Patients:
        """Those at risk, and any who enter later."""
        return self.estimators.patients.restarted(self.time)

    @cached_property
    def compared(self) -> tuple[Hashable, ...]:
        """The groups that have patients in the analysis, whether or not any are left at the landmark."""
        codes = {*self.estimators.patients.group.present(), *self.cohort.group.present()}
        return tuple(self.patients.levels[code] for code in sorted(codes))

    @property
    def cohort(self) -> Patients:
        """Those to whom its curves are fitted."""
        return self.patients if self.estimators.settings.restart else self.estimators.patients

    @cached_property
    def weighted(self) -> WeightedCurves | None:
        """Weights describe those under observation at the landmark, and cannot speak for later entrants."""
        settings, competing = self.estimators.settings, self.estimators.competing
        if not settings.weighted:
            return None
        at_risk = self.patients.at(self.time)
        return WeightedCurves(at_risk, settings.inference, settings.weights or "overlap", competing=competing)

    @cached_property
    def for_quantiles(self) -> list[GroupCurves]:
        if not self.estimators.settings.restart:
            return self.estimators.whole
        return [*self.estimators.fitted_to(self.patients), *filter(None, [self.weighted])]

    @cached_property
    def for_horizons(self) -> list[GroupCurves]:
        """The same curves. Without strata they need only those at risk, whose influences are then exact derivatives."""
        own, *others = self.for_quantiles
        if not self.patients.strata and not isinstance(own, RestartedCurves):
            own = RestartedCurves(self.patients, own.inference, adjusted=False, competing=own.competing)
        return [own, *others]
