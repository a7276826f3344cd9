"""What a table says of the patients who enter after the landmark. The counts are read off the data."""

import pytest
from support.copies import analysed, patients, plan

from qrlife.report.section import Section
from qrlife.report.tables.answer import answer_table

COMPARE = "method: compare, endpoint: death, group: arm, landmarks: [2], horizons: [30]"


@pytest.mark.parametrize(
    ("entry", "keys", "in_events", "in_ratio_only"),
    [(3, "", True, False), (1, "", False, False), (3, ", standardise: [age]", False, True)],
)
def test_the_note_says_which_numbers_include_later_entrants(tmp_path, entry, keys, in_events, in_ratio_only):
    frame = patients().query("time > 3")
    frame = frame.assign(entry=entry * (frame.centre > 1))
    text = plan(COMPARE + keys).replace("cluster: centre", "entry: entry")
    study, results, _ = analysed(tmp_path, text, frame)
    note = answer_table(Section.of(study, "a0", results)).note
    assert ("events include those of patients who entered later" in note) == in_events
    assert ("It includes the patients who entered later" in note) == in_ratio_only
    shown = [row for row in results["horizons"] if row["estimator"] == ("weighted" if keys else "kaplan-meier")]
    assert any(row["events"] > row["at_risk"] for row in shown) == in_events
