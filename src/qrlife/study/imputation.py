"""The `imputation` section, by which qrlife imputes the missing values of covariates."""

from typing import Annotated

from pydantic import Field

from qrlife.study import limits
from qrlife.study.base import Names, Section


class Imputation(Section):
    datasets: Annotated[int, Field(ge=2, le=limits.IMPUTED_DATASETS)] = 20
    """How many imputed data sets are made and pooled."""
    auxiliary: Names = ()
    """Further variables that help to predict the missing values, and enter no model of the outcome."""
