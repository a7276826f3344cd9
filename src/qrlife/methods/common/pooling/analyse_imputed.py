"""From imputed data sets to the pooled results of any method."""

from collections.abc import Sequence
from dataclasses import replace

from qrlife.methods.common.pooling.pooled_results import PooledResults
from qrlife.methods.common.pooling.pooled_warnings import combine_warnings
from qrlife.methods.common.study_options import StudyOptions
from qrlife.stats.inference.fitted import remembering_fits
from qrlife.stats.patients import Patients
from qrlife.study.analysis import Analysis


def analyse_imputed(imputed: Sequence[Patients], settings: Analysis, options: StudyOptions) -> PooledResults:
    """Run the method's `analyse` on one data set at a time, and pool the rows.

    A method whose curves depend on covariates also has `pool_curves`, which reads its quantiles from pooled curves.
    """
    method, results, warnings = settings.part("analyse"), PooledResults(), []
    # What an earlier step prepared belongs to one data set.
    options = replace(options, prepared=None)
    with remembering_fits():
        for patients in imputed:
            one_dataset = method.analyse(patients, settings, options)
            results.add(one_dataset.rows())
            warnings.append(one_dataset.warnings)
    results.pool_rows(options.confidence)
    results.warnings += combine_warnings(warnings)
    if hasattr(method, "pool_curves"):
        method.pool_curves(results, imputed, settings, options)
    results.warnings += results.pooling_warnings()
    return results
