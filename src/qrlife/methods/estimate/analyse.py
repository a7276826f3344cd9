"""From patients to each group's estimates."""

from collections.abc import Sequence
from dataclasses import dataclass

from qrlife.methods.common.data_cautions import centre_cautions
from qrlife.methods.common.figure_data import FigureData
from qrlife.methods.common.group_estimates import GroupResults, estimate_groups
from qrlife.methods.common.group_figures import cohort_figures, landmark_figure
from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.methods.common.landmark_curves import CohortCurves
from qrlife.methods.common.pooling.pooled_quantiles import pool_group_quantiles
from qrlife.methods.common.pooling.pooled_results import PooledResults
from qrlife.methods.common.study_options import StudyOptions
from qrlife.results.tabulation import PlacedCaution, Rows, placed_or_shared, rows_of
from qrlife.stats.patients import Patients


@dataclass(frozen=True)
class EstimateResults:
    landmarks: list[GroupResults]
    figures: list[FigureData]
    warnings: list[PlacedCaution]

    def rows(self) -> Rows:
        yield from rows_of(*self.landmarks, *self.figures)


def analyse(patients: Patients, settings: GroupAnalysis, options: StudyOptions) -> EstimateResults:
    cohort = CohortCurves(patients, settings, competing=bool(options.causes))
    landmarks, figures, about_centres = [], [], []
    for curves in map(cohort.at, settings.landmarks):
        estimates = estimate_groups(curves, options)
        landmarks.append(estimates)
        figures.append(landmark_figure(curves, estimates, options))
        if len(curves.patients):
            cautions = centre_cautions(curves.fitted_patients, settings.inference, curves.time, tested=False)
            about_centres.append(({"landmark": curves.time}, cautions))
    warnings = [warning for estimates in landmarks for warning in estimates.warnings]
    return EstimateResults(
        landmarks, figures + cohort_figures(cohort, options), warnings + placed_or_shared(about_centres)
    )


def pool_curves(
    results: PooledResults, imputed: Sequence[Patients], settings: GroupAnalysis, options: StudyOptions
) -> None:
    """With imputed data sets, read the quantiles and the figures from the pooled curves."""
    pool_group_quantiles(results, imputed, settings, options)
