"""The patients of one comparison, and the choices of method."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from qrlife.messages import Reason
from qrlife.stats.arrays import Bools, Ints, renumber
from qrlife.stats.design import Covariate, Design
from qrlife.stats.timeline import Timeline, steps_to_landmark

EVERYONE = "All"


@dataclass(frozen=True, kw_only=True)
class Method:
    link: str = "identity"
    correlation: str = "independence"
    inference: str = "small-sample"
    confidence: float = 0.95


@dataclass(frozen=True)
class Sample:
    """`group` numbers the `levels` from 0, and every level has patients. `strata` are those of censoring."""

    timeline: Timeline
    group: Ints
    levels: tuple[Hashable, ...]
    cluster: Ints | None = None
    covariates: tuple[Covariate, ...] = ()
    profile: Mapping[str, Any] = field(default_factory=dict)
    strata: Ints | None = None
    position: Ints | None = None

    def __len__(self) -> int:
        return len(self.group)

    @cached_property
    def design(self) -> Design:
        """The covariates, shifted to be zero at the profile."""
        return Design.of(self.covariates, len(self), self.profile)

    @cached_property
    def members(self) -> list[Bools]:
        return [self.group == code for code in range(len(self.levels))]

    @cached_property
    def timelines(self) -> list[Timeline]:
        return [self.timeline.subset(rows) for rows in self.members]

    def pairs(self) -> list[tuple[int, int]]:
        """The pairs of groups that get a test of their own, which is only so with three groups or more."""
        return list(combinations(range(len(self.levels)), 2)) if len(self.levels) > 2 else []

    def of_groups(self, codes: tuple[int, ...]) -> "Sample":
        """These groups by themselves. `codes` are in ascending order."""
        rows = np.flatnonzero(np.any([self.members[code] for code in codes], axis=0))
        return replace(
            self,
            timeline=self.timeline.subset(rows),
            group=renumber(self.group[rows]),
            levels=tuple(self.levels[code] for code in codes),
            cluster=None if self.cluster is None else renumber(self.cluster[rows]),
            covariates=tuple(covariate.subset(rows) for covariate in self.covariates),
            strata=None if self.strata is None else self.strata[rows],
            position=None if self.position is None else self.position[rows],
        )

    def at_risk(self, code: int, landmark: float) -> Bools:
        return self.members[code] & (self.timeline.index >= steps_to_landmark(self.timeline.times, landmark))

    def lone_unit(self, code: int, landmark: float, inference: str) -> Reason | None:
        """Why a group has no variance at this landmark: its patients at risk are a single independent unit."""
        at_risk = self.at_risk(code, landmark)
        if np.count_nonzero(at_risk) == 1:
            return Reason("one-at-risk")
        if self.cluster is not None and inference != "independent" and np.ptp(self.cluster[at_risk]) == 0:
            return Reason("one-centre-at-risk")
        return None
