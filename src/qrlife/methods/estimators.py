"""Which curves answer for an analysis at a landmark."""

from dataclasses import dataclass
from functools import cached_property

from qrlife.methods.group_settings import GroupAnalysis
from qrlife.stats.curves.by_group import GroupCurves, RestartedCurves
from qrlife.stats.patients import Patients


class Estimators:
    """The curves of the whole cohort are fitted once, and serve every landmark."""

    def __init__(self, patients: Patients, settings: GroupAnalysis, *, competing: bool) -> None:
        self.patients, self.settings = patients, settings
        self.own, self.at_profile = (
            GroupCurves(patients, settings.inference, adjusted=adjusted, competing=competing)
            for adjusted in (False, True)
        )

    def at(self, landmark: float) -> "Landmark":
        return Landmark(self, landmark)


@dataclass(frozen=True)
class Landmark:
    """Each list of curves starts with the groups' own, and ends with those that lead."""

    whole: Estimators
    time: float

    @cached_property
    def patients(self) -> Patients:
        """Those at risk."""
        return self.whole.patients.subset(self.whole.patients.beyond(self.time))

    @property
    def for_quantiles(self) -> list[GroupCurves]:
        return [self.whole.own, *[self.whole.at_profile] * bool(self.whole.patients.covariates)]

    @cached_property
    def for_horizons(self) -> list[GroupCurves]:
        """The same curves. Without strata they need only those at risk, whose influences are then exact derivatives."""
        own, *others = self.for_quantiles
        if not self.patients.strata and self.whole.patients.timeline.at_risk_after(self.time):
            own = RestartedCurves(self.patients, own.inference, adjusted=False, competing=own.competing)
        return [own, *others]
