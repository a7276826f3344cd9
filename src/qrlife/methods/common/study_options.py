"""What a method is told about the study, besides its own settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from qrlife.stats.patients import Patients
from qrlife.stats.population.life_table import LifeTable


@dataclass(frozen=True, kw_only=True)
class StudyOptions:
    """`causes` are the competing events that the study file declares. `prepared` holds what an earlier step wrote."""

    confidence: float = 0.95
    seed: int = 1
    time_unit: str = "days"
    cox_ties: str = "breslow"
    causes: tuple[str, ...] = ()
    life_table: LifeTable | None = None
    period_analysis: bool = False
    prepared: Path | None = None
    centre_ids: tuple[str, ...] = ()
    eligible_centres: int = 0
    """How many centres have a patient who meets the rules, for a method that lists the centres."""
    imputed: Sequence[Patients] | None = None
    """The imputed data sets, for a method that lists the centres. Any other is run on one data set at a time."""
