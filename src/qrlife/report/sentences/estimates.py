"""The groups' estimates at one landmark, in words."""

from qrlife.report import numbers, wording
from qrlife.report.values import GroupEstimate, LandmarkResult, by_value
from qrlife.report.view import View

# With more groups than this, a sentence gives only the smallest and the largest estimate.
NAMED_GROUPS = 4


def subject(view: View, result: LandmarkResult) -> str:
    """What comes before the values, such as "half had died within a further"."""
    cell = result.cell
    if result.measure == "quantile":
        return f"{_share_with_event(view, result)} {wording.within(cell)}"
    if result.measure == "event-free":
        time = numbers.duration(cell["horizon"], view.unit)
        return f"the share {wording.state([view.event, *view.competing])} after {wording.further(cell)}{time} was"
    return f"the risk of {view.event} {wording.within(cell)} {numbers.duration(cell['horizon'], view.unit)} was"


def described(view: View, result: LandmarkResult) -> str:
    """Each group's estimate, or the reason why it has none."""
    sentences = why_missing(view, result)
    if any(estimate.value is not None for estimate in result.estimates):
        return " ".join([f"{result.among}, {_values(view, result)}.", *sentences])
    if sentences:
        is_not_reached = result.measure == "quantile" and any(part.is_not_reached for part in result.estimates)
        opening = f"{result.among}," if is_not_reached else f"{wording.cell_name(result.cell, view.unit)}:"
        sentences[0] = f"{opening} {sentences[0][0].lower()}{sentences[0][1:]}"
    return " ".join(sentences)


def why_missing(view: View, result: LandmarkResult) -> list[str]:
    """One sentence for each reason why some group has no estimate."""
    missing = [estimate for estimate in result.estimates if estimate.value is None]
    sentences = []
    if result.measure == "quantile" and (not_reached := [estimate for estimate in missing if estimate.is_not_reached]):
        where = _where(view, result, not_reached, "every")
        fewer = "the model estimates that fewer" if view.profile else "fewer"
        clause = f"{fewer} than {_share_with_event(view, result)} by the end of follow-up."
        sentences.append(wording.raised(f"{where.strip()}, {clause}" if where else clause))
        missing = [estimate for estimate in missing if not estimate.is_not_reached]
    for reason in dict.fromkeys(estimate.status for estimate in missing):
        alike = [estimate for estimate in missing if estimate.status == reason]
        because = f"the quantile is {reason}" if alike[0].status_code == "not-reached-in-strata" else reason
        verb = "given" if alike[0].is_withheld else "possible"
        sentences.append(f"No estimate is {verb}{_where(view, result, alike, 'any')}, because {because}.")
    return sentences


def in_groups(view: View, groups: list[str]) -> str:
    """Such as " in the “ALL” group"; empty if the analysis has no groups."""
    if not view.analysis.group:
        return ""
    if len(groups) > NAMED_GROUPS:
        return f" in {len(groups)} of the {len(view.groups)} groups"
    named = wording.listed(f"“{view.named(group)}”" for group in groups)
    return f" in the {named} {'groups' if len(groups) > 1 else 'group'}"


def _where(view: View, result: LandmarkResult, estimates: list[GroupEstimate], word_for_all: str) -> str:
    if len(estimates) == len(result.estimates) > 1:
        return f" in {word_for_all} group"
    return in_groups(view, [estimate.group for estimate in estimates])


def _share_with_event(view: View, result: LandmarkResult) -> str:
    return f"{wording.share(result.cell['quantile'])} had {wording.happened(view.event)}"


def _values(view: View, result: LandmarkResult) -> str:
    def in_words(estimate: GroupEstimate) -> str:
        return estimate.in_words(view.interval) + in_groups(view, [estimate.group])

    known = [estimate for estimate in result.estimates if estimate.value is not None]
    if len(known) <= NAMED_GROUPS:
        return f"{subject(view, result)} {wording.listed(map(in_words, known))}"
    smallest, *_, largest = map(in_words, by_value(known))
    if result.measure != "quantile":
        return f"{subject(view, result)} between {smallest} and {largest}"
    time = "time" if result.cell["landmark"] else "a time"
    return f"{subject(view, result)} {time} that ranged from {smallest} to {largest}"
