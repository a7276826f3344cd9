"""The one list of methods. The schema of the study file and the jobs come from it."""

from qrlife.methods.centres.settings import CentreComparison
from qrlife.methods.compare.settings import Compare, OneSample
from qrlife.methods.cox.settings import Cox
from qrlife.methods.estimate.settings import EstimateOnly
from qrlife.methods.paired.settings import Paired
from qrlife.methods.population.settings import BesidePopulation
from qrlife.methods.regression.settings import QuantileRegression
from qrlife.methods.semicompeting.settings import Semicompeting

METHODS = {
    settings.model_fields["method"].default: settings
    for settings in (
        Compare,
        OneSample,
        EstimateOnly,
        QuantileRegression,
        Cox,
        BesidePopulation,
        Semicompeting,
        Paired,
        CentreComparison,
    )
}
