"""The warnings of all the analyses, each kind once: briefly for page one, and in full for its explanation."""

import re
from dataclasses import dataclass

from qrlife.messages.cautions import CAUTIONS
from qrlife.report import wording
from qrlife.report.markup import Markdown
from qrlife.report.rows import matching
from qrlife.report.sentences.findings import worded_warnings
from qrlife.report.text import escape
from qrlife.report.view import View, analyses_named

_MOST_PLACES = 3
_MOST_MESSAGES = 5


@dataclass(frozen=True)
class Caution:
    number: int
    brief: str
    views: list[View]
    explanations: list[str]

    @property
    def where(self) -> str:
        return analyses_named(self.views)

    def link(self, text: object) -> Markdown:
        return Markdown(f"[{escape(str(text))}](#caution-{self.number})")


def cautions(views: list[View]) -> list[Caution]:
    rows = [
        row | {"view": view, "brief": CAUTIONS[row["code"]].limitation}
        for view in views
        for row in worded_warnings(view)
    ]
    given: list[Caution] = []
    for brief in dict.fromkeys(kind.limitation for kind in CAUTIONS.values() if kind.limitation):
        places: dict[str, dict[int, list[str]]] = {}
        for row in matching(rows, brief=brief):
            cell_names = places.setdefault(row["message"], {}).setdefault(row["view"].number, [])
            cell_names.append(wording.cell_name(row, row["view"].unit).lower())
        if concerned := sorted({number for by_analysis in places.values() for number in by_analysis}):
            explanations = _explained(
                {message: _places(by_analysis, len(views)) for message, by_analysis in places.items()}
            )
            given.append(Caution(len(given) + 1, brief, [views[number - 1] for number in concerned], explanations))
    return given


def _explained(places: dict[str, str]) -> list[str]:
    """Each message after its place. The sentences with which all of them end are said once."""
    sentences = [re.split(r"(?<=[a-z]\.) (?=[A-Z])", message) for message in places]
    ending: list[str] = []
    while len(sentences) > 1 and all(len(parts) > 1 and parts[-1] == sentences[0][-1] for parts in sentences):
        ending.insert(0, sentences[0][-1])
        sentences = [parts[:-1] for parts in sentences]
    explanations = [place + " ".join(parts) for place, parts in zip(places.values(), sentences, strict=True)]
    if len(explanations) > _MOST_MESSAGES + 1:
        explanations[_MOST_MESSAGES:] = [
            f"{len(explanations) - _MOST_MESSAGES} more like these are in the file tables/warnings.csv."
        ]
    return [*explanations, *ending]


def _places(by_analysis: dict[int, list[str]], analyses: int) -> str:
    parts = []
    for number, places in by_analysis.items():
        named = list(dict.fromkeys(filter(None, places)))
        where = "; ".join(named) if len(named) <= _MOST_PLACES else f"{len(named)} of its results"
        parts.append(f"{number} ({where})" if where else str(number))
    if analyses == 1 and parts == ["1"]:
        return ""
    return f"{'Analysis' if len(parts) == 1 else 'Analyses'} {wording.listed(parts)}: "
