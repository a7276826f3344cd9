"""The forms that the key `weights` takes."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Tag, model_validator

from qrlife.study.base import Section, Text, spelled

CaseMix = Literal["overlap", "population"]


class WeightSource(Section):
    to: Text | None = None
    """The code or label of the group whose case mix every group is given."""
    column: Text | None = None
    """The column that holds each patient's own weight."""

    @model_validator(mode="after")
    def _has_one_key(self) -> Self:
        if (self.to is None) == (self.column is None):
            raise ValueError("Give either a group, as in {to: Unrelated}, or a column, as in {column: iptw}.")
        return self


def _form(given: Any) -> str:
    return "<source>" if isinstance(given, dict | WeightSource) else "<mix>"


Weights = Annotated[
    Annotated[CaseMix, spelled(), Tag("<mix>")] | Annotated[WeightSource, Tag("<source>")], Discriminator(_form)
]
