"""The keys for studies of survivors, from cells to patients. Each expected value is worked out from its few rows."""

import pytest
from extracts import DATED, DEATH, read, refusal, study_text

from qrlife.errors import InputError
from qrlife.extract.checks.inference_advice import advice
from qrlife.extract.cohort import Cohort
from qrlife.extract.selection import cohort_row, select
from qrlife.study.load import parse_study

RELAPSE = "recurrence: {label: Relapse, time: rtime, status: relapsed, event: [1], censored: [0]}"
COMPARE = "a: {method: compare, endpoint: death, group: arm, landmarks: [1], horizons: [2]%s}"
ARM = "arm: {levels: [x, y]}"


def selected(folder, content, **parts):
    """By way of the cohort's file, as a step gets it."""
    read(folder, content, **parts)[0].save(folder / "cohort.npz")
    analysis = parse_study(study_text(**parts)).analyses["a"]
    return select(Cohort.load(folder / "cohort.npz"), analysis, ordered=False), analysis


@pytest.mark.parametrize(("ties", "expected"), [("", [1, 1, 2, 0]), (", ties: competing", [2, 1, 2, 0])])
def test_a_relapse_on_the_day_of_death(tmp_path, ties, expected):
    first = f"remission: {{first_of: {{event: [death], competing: [recurrence]{ties}}}}}"
    rows = "time,status,rtime,relapsed\n5,1,5,1\n5,1,5,0\n5,1,3,1\n5,0,5,0\n"
    cohort, _ = read(tmp_path, rows, endpoints=f"{DEATH}, {RELAPSE}, {first}")
    assert cohort.endpoints["remission"].status.tolist() == expected
    notes = {note.code: note.fields["count"] for note in cohort.notes}
    assert notes == {"tie-is-competing" if ties else "tie-is-event": 1, "event-after-competing": 1}


def test_named_causes_keep_their_names_through_first_of(tmp_path):
    named = (
        "death: {time: time, status: status, event: [1], competing: {2: GVHD, 3: Infection, 4: GVHD}, censored: [0]}"
    )
    endpoints = f"{named}, {RELAPSE}, first: {{first_of: {{event: [death], competing: [recurrence]}}}}"
    rows = "time,status,rtime,relapsed\n5,1,5,0\n5,2,5,0\n5,3,5,0\n5,4,5,0\n5,3,2,1\n5,0,5,0\n"
    cohort = selected(tmp_path, rows, endpoints=endpoints)[0].cohort
    assert cohort.endpoints["death"].status_by_cause.tolist() == [1, 2, 3, 2, 3, 0]
    assert parse_study(study_text(endpoints=endpoints)).competing("first") == ("Relapse", "GVHD", "Infection")
    assert cohort.endpoints["first"].status_by_cause.tolist() == [1, 3, 4, 3, 2, 0]


def test_an_analysis_counts_its_own_rules_and_keeps_unknown_values_as_a_level(tmp_path):
    rows = "time,status,arm,age,donor\n1,1,x,10,s\n2,1,x,,s\n3,1,y,30,u\n4,1,,40,\n5,1,y,50,s\n6,1,y,60,\n"
    variables = "arm: {levels: [x, y], unknown: Not known}, donor: {levels: [s, u], unknown: Not reported}"
    rules = ", include: [{label: Adults, column: age, min: 18}, {column: donor, values: [s, Not reported]}]"
    rules += ", exclude: [{label: Old, column: age, above: 55}]"
    selection, _ = selected(tmp_path, rows, variables=variables, analyses=COMPARE % rules)
    assert [count for _, count in selection.excluded] == [1, 1, 1, 1]
    assert [reason for reason, _ in selection.excluded][:2] == [
        "Criterion not met: Adults",
        "Criterion not recorded: Adults",
    ]
    arm = selection.cohort.variables["arm"]
    assert [arm.levels[code] for code in arm.values] == ["Not known", "y"]
    assert selection.cohort.notes == ()


def test_entry_as_durations(tmp_path):
    rows = "time,status,came\n14,1,0\n0,1,0\n28,0,7\n7,1,7\n7,1,14\n7,1,\n"
    selection, analysis = selected(tmp_path, rows, data="entry: came, time_unit: days", unit="weeks")
    assert dict(selection.excluded) == {"Entry time missing": 1, "Entry at or after the end of follow-up": 2}
    assert (cohort_row("a", analysis, selection)["person_time"], analysis.restart) == (5, True)
    assert "entry time is negative" in refusal(tmp_path, "time,status,came\n14,1,-99\n", data="entry: came")


def test_entry_as_dates(tmp_path):
    rows = "start,end,status,came\n2020-01-01,2020-02-01,1,2020-01-11\n2020-01-01,2020-02-01,0,2019-12-01\n"
    cohort = selected(tmp_path, rows, data="entry: came", endpoints=DATED)[0].cohort
    assert cohort.endpoints["death"].entry.tolist() == [10, 0]
    assert [(note.code, note.fields["count"]) for note in cohort.notes] == [("entry-before-start", 1)]


@pytest.mark.parametrize(
    ("centres", "arm", "said"),
    [
        (12, lambda row, centre: row // 12 % 2, "small-sample, the default, suits"),
        (4, lambda row, centre: row // 4 % 2, "within-centres suits this design"),
        (4, lambda row, centre: centre % 2, "none is both valid and powerful"),
    ],
)
def test_the_advice_on_inference_comes_from_the_design_alone(tmp_path, centres, arm, said):
    found = []
    for outcome in (lambda row: "1,1", lambda row: f"{row},{row % 3 == 0:d}"):
        lines = (f"{outcome(row)},{'xy'[arm(row, row % centres)]},{row % centres}\n" for row in range(48))
        parts = {"data": "cluster: centre", "variables": ARM, "analyses": COMPARE % ""}
        selection, analysis = selected(tmp_path, "time,status,arm,centre\n" + "".join(lines), **parts)
        found.append("\n".join(advice(selection.cohort, analysis)))
    assert found[0] == found[1] and said in found[0]


SEMI = (
    "a: {method: semicompeting, nonterminal: recurrence, terminal: death, event_free_to: 1, landmarks: 1,"
    " quantiles: 0.5%s}"
)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"analyses": "a: {method: estimate, endpoint: death, landmarks: 1}"}, "Give `quantiles`, `horizons` or both"),
        ({"analyses": COMPARE % ", primary: {landmark: 1, horizon: 3}"}, "horizon 3 is not among"),
        ({"analyses": COMPARE % ", subgroups: arm"}, "is the group"),
        ({"analyses": COMPARE % ", link: logit"}, "belongs to the test of quantiles"),
        ({"analyses": COMPARE % ", include: [{column: age, mim: 3}]"}, "The keys here are 'column'"),
        ({"analyses": COMPARE % ", restart: false", "data": "entry: came"}, "Remove `restart: false`"),
        ({"analyses": COMPARE % ", inference: within-centres"}, "needs each patient's centre"),
        ({"analyses": SEMI % "", "data": "entry: came"}, "semicompeting` cannot use delayed entry"),
        ({"analyses": SEMI % ", group: arm", "variables": "arm: {had: recurrence}"}, "a variable with `had`"),
        ({"analyses": SEMI % ", censoring_strata: arm"}, "needs `covariates`"),
        ({"analyses": SEMI % ", covariates: arm, equation: published, censoring_strata: arm"}, "takes no `censoring"),
        ({"analyses": SEMI % ", covariates: arm, profiles: {One: {arm: z}}"}, "'z' is not a level of 'arm'"),
        ({"analyses": SEMI % ", covariates: arm, profiles: {One: {age: 3}}"}, "one value for each of: arm"),
        ({"analyses": SEMI % ", horizons: 3"}, "This method does not support it"),
        ({"variables": "arm: {had: relapse}"}, "'relapse' is not an endpoint"),
        ({"variables": "arm: {levels: [x, y], unknown: true}"}, "`unknown` is a label"),
        ({"variables": "arm: {levels: [x, y], per: 10}"}, "`per` is for a number"),
    ],
)
def test_a_key_that_cannot_work_is_an_error(parts, message):
    with pytest.raises(InputError, match=message):
        parse_study(study_text(**{"variables": ARM, "endpoints": f"{DEATH}, {RELAPSE}"} | parts))


def test_an_entry_of_the_other_kind_is_refused_with_the_rule(tmp_path):
    rows = "start,end,time,status,day,date\n2020-01-01,2020-02-01,31,1,10,2020-01-11\n"
    assert "dates with dates" in refusal(tmp_path, rows, data="entry: day", endpoints=DATED)
    assert "dates with dates" in refusal(tmp_path, rows, data="entry: date")
