"""Everything that the product can put in its results has a rule, and what has none stays out of the copy."""

import ast
import json
import re
from pathlib import Path

from support.copies import analysed, patients, plan

import qrlife
from qrlife.disclosure.cautions import NO_DETAILS
from qrlife.disclosure.classification import CAUTION_RULES, REASONS_GIVEN, Given
from qrlife.disclosure.rules import protect
from qrlife.messages.cautions import CAUTIONS
from qrlife.messages.reasons import REASONS

COMPARE = "method: compare, endpoint: death, group: arm, landmarks: [6], quantiles: [0.25], horizons: [24]"


def test_every_caution_has_a_rule_and_every_rule_a_subject():
    assert CAUTION_RULES.keys() == CAUTIONS.keys()
    assert REASONS.keys() >= REASONS_GIVEN


def test_every_field_of_a_caution_has_a_rule():
    """The fields are those in each wording that is plain text, and those that any call in the source passes."""
    fields = {
        code: set(re.findall(r"(?<!\{)\{(\w+)", wording.text)) if isinstance(wording.text, str) else set()
        for code, wording in CAUTIONS.items()
    }
    for path in Path(qrlife.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_call = isinstance(node, ast.Call) and ast.unparse(node.func) in ("caution", "flow.note")
            if is_call and isinstance(node.args[0], ast.Constant):
                fields[node.args[0].value] |= {keyword.arg for keyword in node.keywords if keyword.arg}
    assert fields["few-centres"] == {"centres", "effective", "grouped"}
    for code, rule in CAUTION_RULES.items():
        assert rule.given is Given.NEVER or fields[code] <= rule.fields.keys(), code


def test_a_list_field_reason_or_caution_without_a_rule_does_not_reach_the_copy(tmp_path):
    study, results, cohort = analysed(tmp_path, plan(COMPARE), patients())
    results["oldest"] = [{"analysis": "a0", "age": 101}]
    results["at_risk"][0]["oldest"] = 101
    results["tests"][0] |= {"status": "aged 101", "status_code": "too-old"}
    results["warnings"] = [
        {"analysis": "a0", "code": code, "message": "aged 101", "fields": json.dumps(fields)}
        for code, fields in [
            ("too-old", {"count": 23}),
            ("many-missing", {"count": 23, "patients": 101, "oldest": 101}),
            ("centres-left-out", {"count": 23, "centres": 2}),
        ]
    ]
    copy = protect(study, results, cohort)
    assert copy["oldest"] == [] and copy["at_risk"][0]["oldest"] is None
    for name in ("follow_up_curve", "follow_up_bins", "centre_sizes", "tails"):
        assert results[name] and copy[name] == []
    assert copy["tests"][0]["status_code"] == "not-shared" and "aged" not in json.dumps(copy)
    unknown_field, known = copy["warnings"]
    assert unknown_field == {"analysis": "a0", "code": "many-missing", "message": NO_DETAILS}
    assert "leaves out 25 patients at risk, in centres that lack a group (7 or fewer of" in known["message"]
