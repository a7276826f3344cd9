"""What an analysis of two endpoints may assume about the first, besides survival to the landmark."""

from typing import NamedTuple


class Condition(NamedTuple):
    """Its `key` names a time, in the study file and in a row. The words stand before that time."""

    key: str
    words: str
    words_in_diff: str


EVENT_FREE = Condition("event_free_to", "event-free to", "event-free to")
FIRST_EVENT = Condition("failed_at", "first event at", "failed at")

CONDITIONS = {condition.key: condition for condition in (EVENT_FREE, FIRST_EVENT)}

# The keys that decide who is at risk. When the first event came does not, as long as it was seen.
RISK_SET = (EVENT_FREE.key, "landmark")
# The keys that place a result, in the order in which they are named.
PLACE = (*CONDITIONS, "landmark", "quantile", "horizon")
