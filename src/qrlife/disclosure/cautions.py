"""The cautions of the shareable copy. Both the words of one and its presence can describe a few patients."""

import json
from typing import Any

from qrlife.disclosure.classification import CAUTION_RULES, CautionRule, Given
from qrlife.disclosure.counts import Rounding
from qrlife.disclosure.support import Support
from qrlife.messages import caution_in_words
from qrlife.results.declaration import Kind
from qrlife.results.lists import LISTS
from qrlife.results.rows import Row

NO_DETAILS = "The details are withheld from this copy."


def shared_cautions(name: str, rows: list[Row], support: Support, rounding: Rounding, centres: set[str]) -> list[Row]:
    """Those of the analysis of this name. `centres` are the variables whose levels are centres."""
    # A count would include the patients of a withheld group, or be that of a named centre.
    has_counts = not support.withheld_groups and support.analysis.group not in centres
    shared = [_worded(row, support, rounding, has_counts) for row in rows if _is_given(row, support)]
    # This depends only on counts that the reader can see are withheld, and not on whether a check failed.
    if any(map(support.has_small_cell, support.analysis.conditions())):
        shared.append(_worded({"analysis": name, "code": "checks-withheld", "fields": "{}"}, support, rounding, False))
    # Cautions that differed only in their details are now the same, and their number would say something.
    return list({json.dumps(row): row for row in shared}.values())


def _is_given(row: Row, support: Support) -> bool:
    rule = CAUTION_RULES.get(row["code"])
    if rule is None or rule.given is Given.NEVER:
        return False
    if rule.given is Given.ALWAYS:
        return True
    if not _has_many(rule, json.loads(row["fields"]), support.most):
        return False
    is_of_result = row.get("quantile") is not None or row.get("horizon") is not None
    if is_of_result and support.is_few("warnings", row):
        return False
    if rule.given is Given.IF_MANY:
        return True
    # A caution with no landmark may stand for the same one at every landmark.
    places = [row] if row.get("landmark") is not None else support.analysis.conditions()[:1]
    if rule.given is Given.IF_CELLS_LARGE:
        return not any(map(support.has_small_cell, places))
    groups = [row["group"]] if row.get("group") else support.groups or [None]
    return all(support.of_group(place, group).sum() > support.most for place in places for group in groups)


def _has_many(rule: CautionRule, fields: Row, most: int) -> bool:
    name = next((name for name, kind in rule.fields.items() if kind is Kind.COUNT), None)
    if name is None:
        return True
    counts = fields.get(name, 0)
    return bool(max(counts if isinstance(counts, list) else [counts]) > most)


def _worded(row: Row, support: Support, rounding: Rounding, has_counts: bool) -> Row:
    keys = {name: value for name, value in row.items() if LISTS["warnings"].kind(name) is Kind.PLAN}
    kinds, fields = CAUTION_RULES[row["code"]].fields, json.loads(row["fields"])
    if any(kinds.get(name) not in (Kind.PLAN, Kind.COUNT) for name in fields):
        return keys | {"message": NO_DETAILS}

    def counted(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(counted, value))
        if value <= rounding.most:
            return f"{rounding.most} or fewer"
        return rounding.count(value) if has_counts else f"more than {rounding.most}"

    fields = {name: value if kinds[name] is Kind.PLAN else counted(value) for name, value in fields.items()}
    message = caution_in_words(row["code"], fields, support.study.label)
    return keys | {"message": message, "fields": json.dumps(fields, ensure_ascii=False)}
