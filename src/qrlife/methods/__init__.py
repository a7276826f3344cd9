"""The one list of methods. The schema, the lists of results, the jobs and what `diff` watches all come from it."""

from qrlife.methods.compare.settings import Compare, OneSample
from qrlife.methods.estimate.settings import EstimateOnly
from qrlife.methods.paired.settings import Paired
from qrlife.methods.population.settings import BesidePopulation
from qrlife.methods.regression.settings import QuantileRegression
from qrlife.methods.semicompeting.settings import Semicompeting
from qrlife.results.rows import SHARED_LISTS

METHODS = {
    each.model_fields["method"].default: each
    for each in (Compare, OneSample, EstimateOnly, QuantileRegression, BesidePopulation, Semicompeting, Paired)
}

LISTS = SHARED_LISTS | {name: kind for method in METHODS.values() for name, kind in method.lists.items()}
