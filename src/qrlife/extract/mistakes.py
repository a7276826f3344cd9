"""Three classic mistakes in a plan: a variable from the future, a rule on the future, and deaths that are censored."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qrlife.extract.cohort import CENSORED, EVENT, Cohort, EventTimes, Note
from qrlife.extract.event_times import later
from qrlife.extract.hindsight import rule_subject, variable_subject
from qrlife.study.analysis import Analysis
from qrlife.study.model import Study
from qrlife.study.outcomes import terminal_endpoints, with_parts

# Up to this share of an endpoint's events may fall on the day of death without death being one of its outcomes.
_TIES_BY_CHANCE = 0.1


class Mistake(NamedTuple):
    """`landmarks` are those that it concerns, or none if it concerns the whole analysis."""

    note: Note
    landmarks: tuple[float, ...] = ()

    @property
    def sentence(self) -> str:
        if not self.landmarks:
            return self.note.sentence
        places = ", ".join(f"{landmark:.12g}" for landmark in self.landmarks)
        return f"At landmark{'s' if len(self.landmarks) > 1 else ''} {places}: {self.note.sentence}"


def mistakes(study: Study, analysis: Analysis, cohort: Cohort) -> list[Mistake]:
    """`cohort` holds the patients of the analysis."""
    return [
        *_variables(study, analysis, cohort),
        *_rules(study, analysis, cohort),
        *_censored_deaths(study, analysis, cohort),
    ]


def _variables(study: Study, analysis: Analysis, cohort: Cohort) -> Iterator[Mistake]:
    for name in dict.fromkeys(name for _, name in analysis.uses()):
        for source, landmarks in _too_early(study, analysis, cohort, variable_subject(name))[:1]:
            refuses_had = name == analysis.group and not analysis.can_restart
            fields = _remedy(study, analysis, source, refuses_had) | {"variable": {"variable": name, "level": None}}
            yield Mistake(Note("variable-from-the-future", None, fields), landmarks)


def _rules(study: Study, analysis: Analysis, cohort: Cohort) -> Iterator[Mistake]:
    # An analysis of paired times is about the patients whose first event was seen, whenever it came.
    given = analysis.endpoint_names[0] if analysis.condition == "failed_at" else None
    for section, rules in (("cohort", study.cohort), ("analysis", analysis)):
        for side in ("include", "exclude"):
            for rule in getattr(rules, side):
                for source, landmarks in _too_early(study, analysis, cohort, rule_subject(section, side, rule))[:1]:
                    if source != given:
                        fields = _remedy(study, analysis, source, refuses_had=not analysis.can_restart)
                        fields["rule"] = rule.label or rule.condition
                        yield Mistake(Note("rule-on-the-future", None, fields), landmarks)


def _too_early(study: Study, analysis: Analysis, cohort: Cohort, subject: str) -> list[tuple[str, tuple[float, ...]]]:
    """Each endpoint that decides the subject only after some landmarks, with those landmarks unless they are all."""
    planned = sorted({when["landmark"] for when in analysis.conditions()})
    sources = []
    for known in cohort.known_from:
        if (known.subject, known.outcome) == (subject, analysis.endpoint_names[-1]):
            early = tuple(np.compress(later(np.array(known.time), np.array(planned)), planned).tolist())
            if early:
                sources.append((known.source, early if len(early) < len(planned) else ()))
    return sources


def _remedy(study: Study, analysis: Analysis, source: str, refuses_had: bool) -> dict[str, object]:
    """Nobody at risk has had the analysis's own event, so a variable with `had` cannot stand for that one."""
    if source in with_parts(study, analysis.endpoint_names[-1]):
        how = "remove"
    elif refuses_had or getattr(analysis, "equation", None) == "published":
        how = "had in another method"
    else:
        how = "had"
    return {"event": study.endpoints[source].label, "which": source, "how": how}


def _censored_deaths(study: Study, analysis: Analysis, cohort: Cohort) -> Iterator[Mistake]:
    name = analysis.endpoint_names[-1]
    outcome = cohort.endpoints[name]
    counts = {
        terminal: _censored_by(outcome, cohort.endpoints[terminal])
        for terminal in terminal_endpoints(study)
        if terminal not in with_parts(study, name) and len(study.origins(name) | study.origins(terminal)) < 2
    }
    if not any(counts.values()):
        return
    terminal = max(counts, key=counts.__getitem__)
    refuses_competing = (
        analysis.endpoint_keys[-1] in analysis.without_competing or getattr(analysis, "equation", None) == "published"
    )
    fields = {"event": outcome.label, "end": cohort.endpoints[terminal].label, "count": counts[terminal]}
    fields |= {"which": name, "other": terminal, "how": "composite" if refuses_competing else "competing"}
    yield Mistake(Note("terminal-event-censored", None, fields))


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
