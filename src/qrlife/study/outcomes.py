"""What a study file says about its endpoints: which columns hold an outcome, and which events end a life."""

import re
from collections.abc import Mapping
from typing import Any

from qrlife.study.endpoints import Dates, Endpoint
from qrlife.study.model import Study

_ANY_DEATH = re.compile(
    r"(all[- ]cause |overall |any )?(deaths?|mortality|died|dead)( (from|of|due to) (any cause|all causes))?"
    r"|(overall )?survival|os",
    re.IGNORECASE,
)
_WORD_FOR_DEATH = re.compile(r"(?<![a-z])(deaths?|mortality|died|dead|survival|os)(?![a-z])", re.IGNORECASE)
_SOME_DEATH = re.compile(r"death( from| without| in remission| before)", re.IGNORECASE)


def endpoints_reading(study: Study, column: str) -> list[str]:
    """The endpoints whose status, time or final date is in this column. Those that only fall back on it come last."""
    reading = [name for name, endpoint in study.endpoints.items() if column in _outcome_columns(endpoint)]
    return sorted(reading, key=lambda name: column in _fall_backs(study.endpoints[name]))


def _outcome_columns(endpoint: Endpoint) -> tuple[str | None, ...]:
    time = endpoint.time
    return endpoint.status, *(time.event_on + time.to if isinstance(time, Dates) else time or ())


def _fall_backs(endpoint: Endpoint) -> tuple[str, ...]:
    time = endpoint.time
    if isinstance(time, Dates):
        return time.to if time.event_on else time.to[1:]
    return (time or ())[1:]


def with_parts(study: Study, endpoint: str) -> set[str]:
    """An endpoint, and all that `first_of` builds it from."""
    return {endpoint}.union(*(with_parts(study, part) for part in study.endpoints[endpoint].parts))


def terminal_endpoints(study: Study) -> list[str]:
    """Those declared as terminal, by themselves or by a semi-competing analysis, and those labelled as any death."""
    declared = {analysis.endpoint_names[-1] for analysis in study.analyses.values() if analysis.ends_with_the_last}
    return [
        name
        for name, endpoint in study.endpoints.items()
        if endpoint.terminal or name in declared or _ANY_DEATH.fullmatch(endpoint.label)
    ]


def may_be_terminal(study: Study, endpoint: str) -> bool:
    """Whether it competes with another endpoint, or has a word for death in its name or label.

    Neither is proof: relapse competes with death in remission, and disease-free survival can end before death.
    """
    competes = any(other.first_of and endpoint in other.first_of.competing for other in study.endpoints.values())
    return competes or bool(_WORD_FOR_DEATH.search(f"{endpoint} {study.endpoints[endpoint].label}"))


def is_expected(study: Study, code: str, fields: Mapping[str, Any]) -> bool:
    """Whether a note only counts deaths after a competing event, such as relapse. Those are no oddity of the data."""
    if code != "event-after-competing":
        return False
    named = [endpoint for endpoint in study.endpoints.values() if endpoint.label == fields["event"]]
    parts = [part for endpoint in named if endpoint.first_of for part in endpoint.first_of.event]
    terminal = terminal_endpoints(study)
    return all(part in terminal or _SOME_DEATH.match(study.endpoints[part].label) for part in parts)
