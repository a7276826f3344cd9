"""A test of all groups and those of each pair, as rows."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from qrlife.methods.common.study_options import Tabulation
from qrlife.results.rows import Row
from qrlife.stats.inference.fit import Test, holm


@dataclass(frozen=True, kw_only=True)
class Contrast(Test):
    """A test that groups do not differ. `p_holm` is set for a pair out of three groups or more."""

    pooled_quantile: float | None = None
    p_holm: float | None = None


def tabulate_contrasts(
    found: Tabulation, name: str, where: Row, tests: Sequence[tuple[tuple[Hashable, ...], Contrast | None]], **more: Any
) -> None:
    """The first test is that of all groups. Holm's adjustment covers the pairs, which follow it.

    None stands for a test that does not apply.
    """
    whole, pairs = tests[0][1], [(levels, test) for levels, test in tests[1:] if test]
    if whole:
        found.add(name, where | {"contrast": "all"}, whole, first=None, second=None, **more)
    for ((first, second), test), p_holm in zip(pairs, holm([test.p_value for _, test in pairs]), strict=True):
        keys = where | {"contrast": f"{first} vs {second}"}
        found.add(name, keys, replace(test, p_holm=p_holm), first=first, second=second, **more)
