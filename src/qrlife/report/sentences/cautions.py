"""The warnings of all the analyses, each kind once and ranked: briefly for page one, and in full for later."""

import re
from dataclasses import dataclass

from qrlife.messages.cautions import CAUTIONS
from qrlife.messages.consequences import ASIDE, consequence_of
from qrlife.report import numbers, wording
from qrlife.report.markup import Markdown
from qrlife.report.rows import distinct, matching
from qrlife.report.sentences.findings import worded_warnings
from qrlife.report.text import escape
from qrlife.report.view import View, analyses_named
from qrlife.results.conditions import PLACE
from qrlife.results.rows import Row

_MOST_ON_PAGE_ONE = 3
_MOST_PLACES = 3
_MOST_MESSAGES = 5


@dataclass(frozen=True)
class Caution:
    """`key_views` are the analyses whose key result it concerns, and `consequence` says what it means for those."""

    number: int
    brief: str
    views: list[View]
    explanations: list[str]
    key_views: list[View]
    consequence: str

    @property
    def where(self) -> str:
        return analyses_named(self.views)

    @property
    def key_analyses(self) -> str:
        """Such as " (analyses 1 and 3)"; empty in a study of one analysis."""
        return f" ({analyses_named(self.key_views)})" if len(self.views[0].study.analyses) > 1 else ""

    def link(self, text: object) -> Markdown:
        return Markdown(f"[{escape(str(text))}](#caution-{self.number})")


def cautions(views: list[View]) -> list[Caution]:
    """The most serious first. Those that concern a key result come before all the others."""
    rows: list[Row] = [
        row | {"view": view, "brief": CAUTIONS[row["code"]].limitation, "is_key": _concerns_key_result(view, row)}
        for view in views
        for row in worded_warnings(view)
        if CAUTIONS[row["code"]].limitation
    ]
    codes = list(CAUTIONS)
    ranked = sorted(rows, key=lambda row: (not row["is_key"], consequence_of(row["code"])[0], codes.index(row["code"])))
    given: list[Caution] = []
    for brief in distinct(ranked, "brief"):
        alike = matching(rows, brief=brief)
        places: dict[str, dict[int, list[str]]] = {}
        for row in alike:
            cell_names = places.setdefault(row["message"], {}).setdefault(row["view"].number, [])
            cell_names.append(wording.cell_name(row, row["view"].unit).lower())
        explanations = _explained({message: _places(where, len(views)) for message, where in places.items()})
        _, consequence = consequence_of(matching(ranked, brief=brief)[0]["code"])
        key_views = _views(matching(alike, is_key=True))
        given.append(Caution(len(given) + 1, brief, _views(alike), explanations, key_views, consequence))
    return given


def leading(ranked: list[Caution]) -> list[Caution]:
    """Those of page one."""
    return [caution for caution in ranked if caution.key_views][:_MOST_ON_PAGE_ONE]


def further_cautions(ranked: list[Caution]) -> str:
    """Such as "4 further cautions"; empty if page one has them all."""
    shown = len(leading(ranked))
    if shown == len(ranked):
        return ""
    return numbers.counted(len(ranked) - shown, "further caution" if shown else "caution")


def _concerns_key_result(view: View, warning: Row) -> bool:
    at_key_cell = all(warning.get(key) in (None, view.analysis.leading_cell.get(key)) for key in PLACE)
    # Page one shows the cause-specific ratios.
    return at_key_cell and warning["code"] not in ASIDE and not warning.get("only_fine_gray")


def _views(rows: list[Row]) -> list[View]:
    return list({row["view"].number: row["view"] for row in rows}.values())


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
