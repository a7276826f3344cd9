"""Three classic mistakes in a plan: a variable from the future, a rule on the future, and deaths that are censored."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qrlife.extract.checks.hindsight import rule_subject, variable_subject
from qrlife.extract.cohort import CENSORED, EVENT, Cohort, EventTimes, KnownFrom, Note
from qrlife.extract.endpoints.event_times import later
from qrlife.results.conditions import FIRST_EVENT
from qrlife.study.analysis import Analysis
from qrlife.study.model import Study
from qrlife.study.outcomes import may_be_terminal, terminal_endpoints, with_parts

# Up to this share of an endpoint's events may fall on the day of death without death being one of its outcomes.
_TIES_BY_CHANCE = 0.1
# With fewer events than this, follow-up could end at every one of them by chance.
_EVENTS_TO_SHOW_AN_END = 10


class Mistake(NamedTuple):
    """A warning about a plan, with the landmarks that it concerns. These are empty if it concerns all of them."""

    note: Note
    landmarks: tuple[float, ...] = ()

    @property
    def sentence(self) -> str:
        if not self.landmarks:
            return self.note.sentence
        places = ", ".join(f"{landmark:.12g}" for landmark in self.landmarks)
        return f"At landmark{'s' if len(self.landmarks) > 1 else ''} {places}: {self.note.sentence}"


def mistakes(study: Study, analysis: Analysis, cohort: Cohort) -> list[Mistake]:
    """The mistakes in the plan of one analysis, whose patients are `cohort`."""
    return [
        *_variables(study, analysis, cohort),
        *_rules(study, analysis, cohort),
        *_censored_deaths(study, analysis, cohort),
    ]


def _variables(study: Study, analysis: Analysis, cohort: Cohort) -> Iterator[Mistake]:
    for name in dict.fromkeys(name for _, name in analysis.uses()):
        sources = [_among(cohort, known, study) for known in _sources(analysis, cohort, variable_subject(name))]
        if known := _first_too_late(analysis, sources):
            if not known.can_come_first:
                how = "remove"
            elif _is_published(analysis) or (name == analysis.group and not analysis.can_restart):
                how = "had in another method"
            else:
                how = "after" if analysis.takes_after and name in analysis.covariates else "had"
            fields = _fields(study, known, how) | {"variable": {"variable": name, "level": None}}
            yield Mistake(Note("variable-from-the-future", None, fields), _landmarks_before(analysis, known))


def _among(cohort: Cohort, known: KnownFrom, study: Study) -> KnownFrom:
    """An analysis's own rules may keep only patients who had the event early. Its time is then known early too."""
    if study.origins(known.source) != study.origins(known.outcome):
        return known
    free_until = np.fmin(cohort.endpoints[known.source].time, cohort.endpoints[known.outcome].time)
    return known._replace(time=min(known.time, float(free_until.max(initial=0.0))))


def _rules(study: Study, analysis: Analysis, cohort: Cohort) -> Iterator[Mistake]:
    # An analysis of paired times is about the patients whose first event was seen, whenever it came.
    given = analysis.endpoint_names[0] if analysis.condition == FIRST_EVENT.key else None
    for section, rules in (("cohort", study.cohort), ("analysis", analysis)):
        for side in ("include", "exclude"):
            for rule in getattr(rules, side):
                known = _first_too_late(analysis, _sources(analysis, cohort, rule_subject(section, side, rule)))
                if known and known.source != given:
                    how = _remedy_for_rule(analysis, known)
                    fields = _fields(study, known, how) | {"rule": rule.label or rule.condition}
                    yield Mistake(Note("rule-on-the-future", None, fields), _landmarks_before(analysis, known))


def _remedy_for_rule(analysis: Analysis, known: KnownFrom) -> str:
    if not known.can_come_first:
        return "remove"
    takes_free_of = "free_of" in type(analysis).model_fields and not _is_published(analysis)
    return "free_of" if takes_free_of else "another method"


def _is_published(analysis: Analysis) -> bool:
    """The published regression takes neither a variable with `had` nor a competing event."""
    return getattr(analysis, "equation", None) == "published"


def _sources(analysis: Analysis, cohort: Cohort, subject: str) -> list[KnownFrom]:
    outcome = analysis.endpoint_names[-1]
    return [known for known in cohort.known_from if (known.subject, known.outcome) == (subject, outcome)]


def _first_too_late(analysis: Analysis, sources: list[KnownFrom]) -> KnownFrom | None:
    """The first of `sources` that is known only after the analysis's earliest landmark."""
    earliest = np.array(_landmarks(analysis)[0])
    return next((known for known in sources if later(np.array(known.time), earliest)), None)


def _landmarks(analysis: Analysis) -> list[float]:
    return sorted({when["landmark"] for when in analysis.conditions()})


def _landmarks_before(analysis: Analysis, known: KnownFrom) -> tuple[float, ...]:
    """The landmarks at which the variable or rule is not yet known. The tuple is empty if that is all of them."""
    planned = np.array(_landmarks(analysis))
    too_early = later(np.array(known.time), planned)
    return () if too_early.all() else tuple(planned[too_early].tolist())


def _fields(study: Study, known: KnownFrom, how: str) -> dict[str, object]:
    return {"event": study.endpoints[known.source].label, "which": known.source, "how": how}


def _censored_deaths(study: Study, analysis: Analysis, cohort: Cohort) -> Iterator[Mistake]:
    name = analysis.endpoint_names[-1]
    outcome = cohort.endpoints[name]
    counts = {
        terminal: _censored_by(outcome, cohort.endpoints[terminal])
        for terminal in terminal_endpoints(study) or _terminal_in_the_data(study, cohort)
        if terminal not in with_parts(study, name) and len(study.origins(name) | study.origins(terminal)) < 2
    }
    if not any(counts.values()):
        return
    terminal = max(counts, key=counts.__getitem__)
    refuses_competing = analysis.endpoint_keys[-1] in analysis.without_competing or _is_published(analysis)
    fields = {"event": outcome.label, "end": cohort.endpoints[terminal].label, "count": counts[terminal]}
    fields |= {"which": name, "other": terminal, "how": "composite" if refuses_competing else "competing"}
    yield Mistake(Note("terminal-event-censored", None, fields))


def _terminal_in_the_data(study: Study, cohort: Cohort) -> Iterator[str]:
    """The endpoints after whose event no other is followed. Where the study file suggests one, few events suffice."""
    recorded = [name for name, endpoint in study.endpoints.items() if not endpoint.first_of]
    for name in recorded:
        candidate = cohort.endpoints[name]
        had_event = candidate.status == EVENT
        same_clock = [other for other in recorded if len(study.origins(name) | study.origins(other)) < 2]
        goes_on = any((had_event & later(cohort.endpoints[other].time, candidate.time)).any() for other in same_clock)
        if not goes_on and (may_be_terminal(study, name) or np.count_nonzero(had_event) >= _EVENTS_TO_SHOW_AN_END):
            yield name


def _censored_by(outcome: EventTimes, terminal: EventTimes) -> int:
    """How many patients the outcome censors although they are known to have had the terminal event.

    If the outcome counts deaths, a death after its follow-up has ended is an ordinary loss to follow-up. If it does
    not, the last visit before a death censors that death as much as its own day would.
    """
    died = terminal.status == EVENT
    by_then = died & ~later(terminal.time, outcome.time)
    censored, ended = outcome.status == CENSORED, outcome.status > CENSORED
    deaths_counted = np.count_nonzero(ended & by_then)
    deaths_censored = np.count_nonzero(censored & died)
    if deaths_counted <= _TIES_BY_CHANCE * min(deaths_censored, np.count_nonzero(ended)):
        return int(deaths_censored)
    return int(np.count_nonzero(censored & by_then))
