"""How a count is rounded or withheld, and which others must go with it so that subtraction does not bring it back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from qrlife.report.numbers import AtLeast, Withheld

# From this multiple up, the difference of two rounded counts is uncertain by 4 or more in either direction.
_SAFE_MULTIPLE = 5
# A count that is set against an exact one must carry all of that uncertainty by itself.
COARSE_MULTIPLE = 10


@dataclass(frozen=True)
class Rounding:
    """Counts up to `most` are withheld, and the others are rounded to a `multiple`."""

    most: int
    multiple: int

    @property
    def is_fine(self) -> bool:
        """Whether the rounding is too fine to hide a withheld count from subtraction."""
        return self.multiple < _SAFE_MULTIPLE

    def coarse(self) -> Self:
        """The rounding for counts that have no secondary suppression."""
        return type(self)(self.most, COARSE_MULTIPLE) if self.is_fine else self

    def count(self, value: int) -> int:
        """Rounding never brings a count down among those that are withheld."""
        if value <= self.most:
            return Withheld(self.most)
        return self.multiple * max(math.floor(value / self.multiple + 0.5), self.most // self.multiple + 1)

    def at_least(self, value: int) -> AtLeast:
        return AtLeast(value // self.multiple * self.multiple if value > self.most else 0)

    def parts(self, counts: Sequence[int]) -> list[int]:
        """Counts whose sum the reader knows. If the rounding is fine and one is withheld, so is at least one more.

        The further ones are taken from the end, as a choice by size would itself say something. They are taken until
        their sum with the withheld counts leaves any value from 0 to `most` possible for each of those.

        For example, with `most` 7 the counts 3, 150 and 47 are shown as ≤7, 150 and ≥43.
        """
        shown = [self.count(count) for count in counts]
        small = [count for count in counts if count <= self.most]
        if not self.is_fine or not small or sum(counts) <= self.most:
            return shown
        further: list[int] = []
        for place in reversed([place for place, count in enumerate(counts) if count > self.most]):
            further.append(place)
            least = sum(small) + sum(counts[place] for place in further) - self.most * len(small)
            if least >= (self.most + 1) * len(further):
                bound = self.at_least(least) if len(further) == 1 else AtLeast(0)
                return [bound if place in further else count for place, count in enumerate(shown)]
        # The sum is so small that even to say which counts are the small ones would narrow them.
        return [AtLeast(0)] * len(counts)

    def total(self, parts: Sequence[int]) -> int:
        """The sum of counts as they are shown. Where they are exact, a sum with a withheld part is a lower bound."""
        if all(isinstance(part, Withheld) for part in parts):
            return Withheld(self.most, len(parts))
        if self.is_fine and any(isinstance(part, Withheld | AtLeast) for part in parts):
            return AtLeast(sum(parts))
        return sum(parts)
