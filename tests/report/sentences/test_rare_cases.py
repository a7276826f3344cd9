"""Sentences and percentages that must hold in the rare cases too. The inputs are written by hand."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from qrlife.disclosure.statement import rules_in_words
from qrlife.messages import Reason
from qrlife.methods.compare import hazard_report
from qrlife.report.numbers import AtLeast, Withheld, share_among
from qrlife.results.rows import FEW_EVENTS
from qrlife.study.model import Disclosure


def test_no_percentage_rests_on_a_lower_bound():
    """In a group of 176, 147 is 84%. The counts that are shown add up to 161, which would make it 91%."""
    assert share_among(147, [147, Withheld(7), AtLeast(14)]) == "147"
    assert share_among(147, [147, 15, 14]) == "147 (84%)"


def test_the_copy_names_the_counts_that_are_not_exact():
    (rule,) = (rule for rule in rules_in_words(Disclosure(redact_up_to=7, round_to=1), "months") if "exact" in rule)
    assert "multiple of 10: a second variable on one column and, where a group is one centre, the baseline" in rule


@pytest.mark.parametrize("within_centres", [False, True])
def test_the_note_on_curve_tests_says_when_the_larger_p_value_is_given(within_centres):
    row = {"landmark": 0, "test": "log-rank", "statistic": 1.0, "df": 1, "denominator_df": None, "p_value": 0.3}
    rows = [row | {"inference": name, "primary": name != "independent"} for name in ("small-sample", "independent")]
    view = SimpleNamespace(
        rows=lambda _: rows,
        study=SimpleNamespace(data=SimpleNamespace(cluster="centre")),
        analysis=SimpleNamespace(standardise=(), censoring_strata=()),
        within_centres=within_centres,
        competing=(),
        profile=None,
        weighted=within_centres,
        number=1,
        slug="a",
        unit="months",
    )
    note = hazard_report._curve_tests(view).note
    assert ("fewer than 10 events after the landmark, it is the larger" in note) != within_centres


def test_a_reason_holds_for_a_number_and_for_several_groups():
    assert "level" not in Reason("hazard-separates", term="age")
    assert "it" not in Reason("withheld").split()


def test_the_methods_give_the_number_of_events_that_the_curve_tests_use():
    template = Path(__file__).parents[3] / "reports/templates/methods/comparison.qmd.j2"
    assert f"fewer than {FEW_EVENTS} events after the landmark" in template.read_text(encoding="utf-8")
