"""Numbers as a reader wants them: few digits, real minus signs, and words for what is missing."""

import math
from typing import Self

MISSING = "–"


class Withheld(int):
    """A count that a shareable copy does not give. It adds nothing to a total, and is stored as null."""

    most: int

    def __new__(cls, most: int, parts: int = 1) -> Self:
        """A sum of several `parts` that are all withheld may be that many times as large."""
        count = super().__new__(cls, 0)
        count.most = most * parts
        return count

    def __bool__(self) -> bool:
        return True

    def item(self) -> None:
        return None


class AtLeast(int):
    """A count of which a shareable copy gives only this lower bound, or nothing if that is 0. It is stored as null."""

    def __bool__(self) -> bool:
        return True

    def item(self) -> None:
        return None


class Rounded(float):
    """A number of a shareable copy, which is shown with no more digits than it was left."""


def count(value: float) -> str:
    if isinstance(value, Withheld):
        return f"≤{value.most}"
    if isinstance(value, AtLeast):
        return f"≥{int(value):,}" if value > 0 else MISSING
    return f"{round(value):,}"


def counted(value: int, noun: str, plural: str | None = None) -> str:
    return f"{count(value)} {noun if value == 1 else plural or noun + 's'}"


def fixed(value: float, decimals: int) -> str:
    text = f"{value:,.{decimals}f}"
    return text.lstrip("-") if not text.strip("-0.") else text.replace("-", "−")


def significant(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, without rounding away any of a whole part."""
    if value and not 1e-4 <= abs(value) < 1e7:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits}g}")))) if value else digits - 1
    return fixed(value, max(0, digits - 1 - magnitude))


def given(value: float) -> str:
    """A number that the user wrote, such as a landmark, as they would write it."""
    return f"{value:.10g}".replace("-", "−")


def measured(value: float) -> str:
    """A summary of a covariate: whole numbers stay whole."""
    return (
        given(value)
        if isinstance(value, Rounded) or (value == round(value) and abs(value) < 1e10)
        else significant(value)
    )


def time(value: float, unit: str) -> str:
    """To about a day or two, or to two significant digits if that is finer."""
    if isinstance(value, Rounded):
        return f"{value:,.10g}".replace("-", "−")
    if unit == "days" and abs(value - round(value)) < 1e-6:
        return count(value)
    decimals = 2 if unit == "years" else 1
    return significant(value, 2) if 0 < abs(value) < 10**-decimals else fixed(value, decimals)


def time_with_unit(value: float, unit: str) -> str:
    shown = time(value, unit)
    return f"{shown}\xa0{unit.removesuffix('s') if shown == '1' else unit}"


def duration(value: float, unit: str) -> str:
    """A landmark with its unit: 1 month, 6 months."""
    return f"{given(value)} {unit.removesuffix('s') if value == 1 else unit}"


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def share_of(part: int, whole: int) -> str:
    """n (%)."""
    if not whole or isinstance(part, Withheld | AtLeast):
        return count(part)
    share = 100 * part / whole
    shown = "<1" if 0 < share < 0.5 else ">99" if 99.5 <= share < 100 else f"{share:.0f}"
    return f"{count(part)} ({shown}%)"


def share_among(part: int, parts: list[int]) -> str:
    """With no percentage where a part is only a lower bound, or withheld counts could be over a tenth of the whole."""
    if any(isinstance(other, AtLeast) for other in parts):
        return count(part)
    unknown = sum(other.most for other in parts if isinstance(other, Withheld))
    return share_of(part, sum(parts) if 10 * unknown <= sum(parts) else 0)


def p_value(value: float) -> str:
    """Rounding never carries a p-value across 0.05."""
    if value < 0.001:
        return "<0.001"
    if value > 0.99:
        return ">0.99"
    if 0.0495 <= value < 0.05:
        return f"{math.floor(value * 10_000) / 10_000:.4f}"
    return f"{value:.3f}" if value < 0.0995 else f"{value:.2f}"


def p_clause(value: float) -> str:
    """p = 0.004, or p < 0.001."""
    text = p_value(value)
    return f"p\xa0{text[0]}\xa0{text[1:]}" if text[0] in "<>" else f"p\xa0=\xa0{text}"


def limits(lower: str | None, upper: str | None) -> str:
    """An interval whose ends may be open."""
    if lower is None:
        return "no limits" if upper is None else f"up to {upper}"
    return f"{lower} or more" if upper is None else f"{lower} to {upper}"


def ratio_parts(estimate: float, lower: float | None, upper: float | None) -> tuple[str, str]:
    """A ratio and its limits. A third decimal appears if two would hide the effect, or a limit's side of 1."""
    ends = [abs(limit - 1) for limit in (lower, upper) if limit is not None]
    decimals = 3 if ends and (min(ends) < 0.005 or max(ends) < 0.05) else 2

    def shown(value: float) -> str:
        if isinstance(value, Rounded) and value >= 1:
            return significant(value)
        return fixed(value, decimals) if 0.1 <= value < 10 else significant(value, 2 if value < 1 else 3)

    return shown(estimate), limits(*(None if limit is None else shown(limit) for limit in (lower, upper)))


def ratio_interval(estimate: float, lower: float | None, upper: float | None) -> str:
    return "{} ({})".format(*ratio_parts(estimate, lower, upper))


def points(share: float) -> str:
    """A probability, or a difference of two, in per cent. Rounding never makes it none or all."""
    if isinstance(share, Rounded):
        return given(100 * share)
    decimals = next((places for places in (1, 2, 3) if round(abs(100 * share), places) not in (0, 100)), 1)
    return fixed(100 * share, decimals)
