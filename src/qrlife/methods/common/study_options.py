"""What a method is told about the study, besides its own settings."""

from dataclasses import dataclass
from pathlib import Path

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
