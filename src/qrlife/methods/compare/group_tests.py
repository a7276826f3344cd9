"""A test of all groups together, with the tests of each pair."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

from qrlife.messages import Reason
from qrlife.results.rows import Row
from qrlife.stats.inference.fit import Test, holm

Groups = tuple[Hashable, ...]
Pair = tuple[Hashable, Hashable]


@dataclass(frozen=True, kw_only=True)
class Contrast(Test):
    """A test that groups do not differ. `p_holm` is set for a pair, and adjusts for the number of pairs."""

    pooled_quantile: float | None = None
    p_holm: float | None = None


@dataclass(frozen=True)
class GroupTests:
    """There are `pairs` only with three groups or more. A test that is made for two groups has no `all_groups` then."""

    groups: Groups
    all_groups: Contrast | None
    pairs: dict[Pair, Contrast]

    @classmethod
    def of(cls, groups: Groups, tests: Mapping[Groups, Contrast]) -> "GroupTests":
        """From the tests by the groups that they compare. Holm's adjustment covers the pairs."""
        pairs = {(pair[0], pair[1]): test for pair, test in tests.items() if pair != groups}
        p_holm = holm([test.p_value for test in pairs.values()])
        adjusted = {pair: replace(test, p_holm=p) for (pair, test), p in zip(pairs.items(), p_holm, strict=True)}
        return cls(groups, tests.get(groups), adjusted)

    def by_groups(self) -> Iterator[tuple[Groups, Contrast]]:
        if self.all_groups:
            yield self.groups, self.all_groups
        yield from self.pairs.items()

    def rows(self, keys: Row) -> Iterator[Row]:
        if self.all_groups:
            yield keys | {"contrast": "all"} | vars(self.all_groups) | {"first": None, "second": None}
        for (first, second), test in self.pairs.items():
            yield keys | {"contrast": f"{first} vs {second}"} | vars(test) | {"first": first, "second": second}


def all_groups_and_pairs(groups: Groups) -> Iterator[Groups]:
    """All the groups and, if they are three or more, each pair."""
    yield groups
    if len(groups) > 2:
        yield from combinations(groups, 2)


def in_group(group: Hashable, reason: Reason) -> Reason:
    """The reason with the name of its group. One that has fields is that of a model, which all groups share."""
    if reason.fields or reason.code in ("no-shared-centre", "one-group"):
        return reason
    return Reason("in-group", group=group, reason=reason.code)
