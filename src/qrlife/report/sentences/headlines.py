"""Page one: each analysis in one sentence. No result is picked for what it shows."""

from collections.abc import Sequence

from qrlife.report import numbers, wording
from qrlife.report.sentences.estimates import NAMED_GROUPS, described, subject
from qrlife.report.values import Effect, LandmarkResult, by_value
from qrlife.report.view import View


def at_landmark(view: View, result: LandmarkResult) -> str:
    estimates, effects = result.estimates, result.differences
    if 0 < len(estimates) <= NAMED_GROUPS and all(part.value is not None for part in (*estimates, *effects)):
        interval = None if effects else view.interval
        values = wording.listed(estimate.in_words(interval) + view.for_group(estimate.group) for estimate in estimates)
        sentence = f"{result.among}, {subject(view, result)} {values}"
        if effects:
            sentence += f"; {_differences(view, effects)}"
    else:
        sentence = described(view, result).removesuffix(".")
        known = [effect for effect in effects if effect.value is not None or effect.has_limits]
        if known and len(estimates) <= NAMED_GROUPS:
            sentence += f". {wording.raised(_differences(view, known))}"
    if result.p_value is not None:
        sentence += f"; {numbers.p_clause(result.p_value)}{_what_was_tested(view, result)}"
        if not view.is_small(result.p_value) and (pairs := _pairs_that_differ(view, [result])):
            sentence += f", though {pairs}"
    elif result.test and not result.test.is_withheld:
        sentence += "; no test could be made"
    if any(estimate.is_fragile for estimate in estimates):
        sentence += ". Only a handful of patients were still at risk"
    return f"{sentence}."


def _differences(view: View, effects: Sequence[Effect]) -> str:
    reference = view.named(effects[0].reference)
    values = wording.listed(
        effect.in_words(view.interval) + (view.for_group(effect.group) if len(view.groups) > 2 else "")
        for effect in effects
    )
    if len(effects) == 1:
        return f"the difference against “{reference}” was {values}"
    return f"the differences against “{reference}” were {values}"


def _what_was_tested(view: View, result: LandmarkResult) -> str:
    """A test of quantiles compares shares at one time, and can reject where the estimates are equal."""
    if result.measure != "quantile":
        if len(view.groups) <= 2:
            return ""
        every_group = len(result.differences) == len(view.groups) - 1
        return " for all groups" if every_group else " for the groups with patients"
    if view.reference_value is not None:
        return f" against {numbers.duration(view.reference_value, view.unit)}"
    return f" for the groups’ shares with the event by the pooled {wording.quantile_name(result.cell['quantile'])}"


def span(view: View) -> str:
    first, last = view.analysis.landmarks[0], view.analysis.landmarks[-1]
    if first == last:
        return f"At the landmark of {numbers.duration(first, view.unit)}"
    return f"Over the landmarks from {numbers.given(first)} to {numbers.duration(last, view.unit)}"


def across_landmarks(view: View) -> str:
    p_values = [result.p_value for result in view.results if result.p_value is not None]
    estimates = _directions(view) or _ranges(view)
    if not p_values and not estimates:
        reasons = list(dict.fromkeys(estimate.status for result in view.results for estimate in result.estimates))
        return f"{span(view)}, no estimate is given ({wording.listed(reasons[:2], 'or')})."
    clauses = [_evidence(view, p_values) if p_values else "", _untested(view)]
    if not any(map(view.is_small, p_values)):
        clauses += [_pairs_that_differ(view, view.results), _untested_pairs(view)]
    return f"{span(view)}, {'; '.join(filter(None, [*clauses, estimates]))}."


def _evidence(view: View, p_values: list[float]) -> str:
    what = "a difference between the groups"
    if view.reference_value is not None:
        what = f"a difference from {numbers.duration(view.reference_value, view.unit)}"
    low, high = numbers.p_value(min(p_values)), numbers.p_value(max(p_values))
    shown = numbers.p_clause(p_values[0]) if low == high else f"p from {low} to {high}"
    if len(p_values) == 1:
        verdict = "gives evidence of" if view.is_small(p_values[0]) else "neither shows nor rules out"
        return f"the one test with a result {verdict} {what} ({shown})"
    if not (count := sum(map(view.is_small, p_values))):
        return f"the {len(p_values)} tests neither show nor rule out {what} ({shown})"
    return f"{count} of the {len(p_values)} tests {'gives' if count == 1 else 'give'} evidence of {what} ({shown})"


def _untested(view: View) -> str:
    """The largest difference may lie just where no test could be made. `Section.withheld` counts those of a copy."""
    tests = [(result.cell["landmark"], result.test) for result in view.results if result.test]
    failed = [landmark for landmark, test in tests if test.p_value is None and not test.is_withheld]
    if not failed:
        return ""
    if len(failed) == len(tests):
        return "no test could be made"
    *earlier, last = sorted(set(failed))
    where = wording.listed([*map(numbers.given, earlier), numbers.duration(last, view.unit)])
    return f"{numbers.counted(len(failed), 'further test')}, at {where}, could not be made"


def _untested_pairs(view: View) -> str:
    """A pair may lack a result although the test of all groups has one."""
    pairs = [pair for result in view.results if result.p_value is not None for pair in result.pairs]
    count = sum(pair.p_value is None for pair in pairs)
    return f"no result is given for {count} of the {len(pairs)} tests of two groups" if count else ""


def _pairs_that_differ(view: View, results: list[LandmarkResult]) -> str:
    """With a small group among three or more, two others can differ although the test of all finds nothing."""
    p_values = [pair.p_holm for result in results for pair in result.pairs if pair.p_holm is not None]
    count = sum(map(view.is_small, p_values))
    if not count or len(view.groups) <= 2:
        return ""
    verb = "gives" if count == 1 else "give"
    return f"{count} of the {len(p_values)} tests of two groups {verb} evidence of a difference after Holm’s adjustment"


def _directions(view: View) -> str:
    """How often each group's estimate is on either side of the first group's."""
    sound = [effect for result in view.results for effect in result.differences if _is_sound(result, effect)]
    parts, reference = [], ""
    for group in view.groups if len(view.groups) <= NAMED_GROUPS else ():
        effects = [effect for effect in sound if effect.group == group]
        gains = [effect.value if effect.kind == "time" else -effect.value for effect in effects if effect.value]
        counts = {"later": sum(gain > 0 for gain in gains), "sooner": sum(gain < 0 for gain in gains)}
        if sides := " and ".join(f"{word} in {count}" for word, count in counts.items() if count):
            parts.append(f"for “{view.named(group)}” {sides} of {numbers.counted(len(effects), 'estimate')}")
            reference = view.named(effects[0].reference)
    return f"against “{reference}”, {view.event} came {', and '.join(parts)}" if parts else ""


def _is_sound(result: LandmarkResult, effect: Effect) -> bool:
    """An effect without limits, or from a handful of patients, is not counted on either side."""
    fragile = {estimate.group for estimate in result.estimates if estimate.is_fragile}
    return effect.value is not None and effect.has_limits and not fragile & {effect.group, effect.reference}


def _ranges(view: View) -> str:
    clauses = []
    for results in view.by_measure(view.results).values():
        if known := by_value(estimate for result in results for estimate in result.estimates):
            interval = view.interval if len(known) == 1 else None
            ends = dict.fromkeys(estimate.in_words(interval) for estimate in (known[0], known[-1]))
            clauses.append(f"{subject(view, results[-1])} {' to '.join(ends)}")
    if not clauses:
        return ""
    text = ", and ".join(clauses)
    if view.analysis.group:
        text += f", depending also on {wording.lowered(view.group_label)}"
    values = [estimate.value for result in view.results for estimate in result.estimates]
    if None in values:
        text += f" ({values.count(None)} of {len(values)} estimates not reached or not available)"
    return text
