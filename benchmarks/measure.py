"""Timing, and one line of the table."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Line:
    """`ratio` is compared with `target`. `agrees` is None where there is no second answer to check."""

    work: str
    times: str
    measured: str
    ratio: float | None
    target: float | None
    at_least: bool = False
    agrees: bool | None = None
    bound: bool = False

    @property
    def verdict(self) -> str:
        if self.agrees is False:
            return "ANSWERS DIFFER"
        if self.ratio is None or self.target is None:
            return ""
        return "met" if (self.ratio >= self.target if self.at_least else self.ratio <= self.target) else "missed"

    def __str__(self) -> str:
        ratio = "" if self.ratio is None else f"{'over ' * self.bound}{self.ratio:,.{0 if self.ratio > 20 else 2}f}"
        target = "" if self.target is None else f"{'≥' if self.at_least else '≤'} {self.target:g}"
        return f"| {self.work} | {self.times} | {self.measured} | {ratio} | {target} | {self.verdict} |"


def fastest(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The least processor time of several runs, which other load on the machine disturbs least, and the answer."""
    runs = []
    for _ in range(repeats):
        start = time.process_time()
        answer = work()
        runs.append(time.process_time() - start)
    return min(runs), answer


def seconds(value: float) -> str:
    return f"{1000 * value:.3g} ms" if value < 0.9995 else f"{value:.3g} s"


def kind(whole_days: bool) -> str:
    return "whole days" if whole_days else "continuous"
