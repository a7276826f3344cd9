"""Quantile residual life for multi-centre registries.

The names are imported on first use, so that the command line starts without the numeric libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qrlife.errors import InputError, QrlifeError

if TYPE_CHECKING:
    from qrlife.api.comparisons import compare_quantiles, compare_risks, residual_quantile
    from qrlife.api.kernels import homogeneity_test, pseudo_values
    from qrlife.api.paired import paired_quantile
    from qrlife.api.regression import quantile_regression
    from qrlife.api.semicompeting import semicompeting_quantile, semicompeting_regression
    from qrlife.pipeline.run import run

__all__ = [
    "InputError",
    "QrlifeError",
    "compare_quantiles",
    "compare_risks",
    "homogeneity_test",
    "paired_quantile",
    "pseudo_values",
    "quantile_regression",
    "residual_quantile",
    "run",
    "semicompeting_quantile",
    "semicompeting_regression",
]

_MODULES = {
    "compare_quantiles": "api.comparisons",
    "compare_risks": "api.comparisons",
    "homogeneity_test": "api.kernels",
    "paired_quantile": "api.paired",
    "pseudo_values": "api.kernels",
    "quantile_regression": "api.regression",
    "residual_quantile": "api.comparisons",
    "run": "pipeline.run",
    "semicompeting_quantile": "api.semicompeting",
    "semicompeting_regression": "api.semicompeting",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'qrlife' has no attribute {name!r}")
    return getattr(import_module(f"qrlife.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
