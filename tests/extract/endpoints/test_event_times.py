"""Times of events, and times that cannot be. Expected values are read off the rows."""

import pytest
from support.extracts import DATED, DEATH, note_counts, read, refusal, selected, study_text

from qrlife.extract.ingest import read_cohort
from qrlife.extract.selection import select
from qrlife.methods.semicompeting.settings import Semicompeting
from qrlife.stats.timeline import beyond, distinct_times
from qrlife.study.load import parse_study

RECURRENCE = "recurrence: {label: Relapse, time: rtime, status: relapsed, event: [1], censored: [0]}"
BOTH = f"{DEATH}, {RECURRENCE}"
SEMI = (
    "a: {method: semicompeting, nonterminal: recurrence, terminal: death,"
    " event_free_to: 1, landmarks: 1, quantiles: 0.5}"
)


RELAPSE = "recurrence: {label: Relapse, time: rtime, status: relapsed, event: [1], censored: [0]}"


def test_all_problems_come_in_one_message(tmp_path):
    rows = "".join(f"{index},5,9,a\n" for index in range(3, 11))
    content = f"id,time,status,arm\n1,-4,1,a\n1,soon,1,c\n{rows}"
    message = refusal(tmp_path, content, data="id: id", variables="arm: {levels: [a, b]}")
    assert "5 problems" in message
    assert "repeated patient id, in 2 rows: 2 ('1'), 3 ('1')" in message
    assert "is not a number, in row 3 ('soon')" in message
    assert "status code '9', in 8 rows: 4, 5, 6, 7, 8 and 3 more" in message
    assert "negative time" in message and "in row 2 ('-4')" in message
    assert "undeclared level 'c', in row 3" in message


def test_first_of(tmp_path):
    content = """\
        rtime,relapsed,time,status
        5,1,9,1
        5,1,5,1
        5,0,5,1
        5,1,5,0
        3,0,9,1
        0.30000000000000004,1,0.3,1
        ,,9,1
        """
    composites = (
        "relapse: {first_of: {event: [recurrence], competing: [death]}}, any: {first_of: {event: [relapse, death]}}"
    )
    cohort, _ = read(tmp_path, content, endpoints=f"{BOTH}, {composites}")
    assert cohort.endpoints["relapse"].status.tolist() == [1, 1, 2, 1, 0, 1, -1]
    assert cohort.endpoints["relapse"].time[:6].tolist() == [5, 5, 5, 5, 3, 0.3]
    assert cohort.endpoints["any"].status.tolist() == [1, 1, 1, 1, 0, 1, -1]
    assert note_counts(cohort)["hidden-events", "relapse"] == 1


def test_fall_back_times(tmp_path):
    death = DEATH.replace("time: time", "time: [first, second]")
    cohort, _ = read(tmp_path, "first,second,status\n0,9,1\n,8,0\n,7,1\n", endpoints=death)
    assert cohort.endpoints["death"].time.tolist() == [0, 8, 7]
    assert note_counts(cohort) == {("event-time-from-fall-back", None): 1}


def test_round_off_makes_no_difference(tmp_path):
    ages = [1 + 2.37 * index for index in range(30)]
    content = "time,status\n" + "".join(f"{(age + 84 / 365.25) - age!r},1\n" for age in ages)
    time = read(tmp_path, content, data="time_unit: years", unit="weeks")[0].endpoints["death"].time
    assert len(set(time)) > 1 and len(distinct_times(time)[0]) == 1
    assert not beyond(time, 12).any()


def test_a_relapse_after_death_is_impossible(tmp_path):
    content = "rtime,relapsed,time,status\n5,1,5,1\n3,0,9,1\n7,1,6,1\n8,1,6,0\n9,0,6,1\n"
    assert "Relapse after death ('recurrence' after 'death'), in row 4." in refusal(
        tmp_path, content, endpoints=BOTH, analyses=SEMI
    )
    assert "in row 4." in refusal(
        tmp_path, content, endpoints=BOTH.replace("{time: time", "{terminal: true, time: time")
    )
    cohort, _ = read(tmp_path, content, endpoints=BOTH, analyses=SEMI, top="cohort: {impossible_rows: exclude}")
    assert cohort.flow == (("Impossible record: Relapse after death", 1),)
    assert note_counts(cohort) == {("event-after-follow-up", "recurrence"): 1}
    analysis = Semicompeting(nonterminal="recurrence", terminal="death", event_free_to=1, landmarks=1, quantiles=0.5)
    relapse = select(cohort, analysis, ordered=False).cohort.endpoints["recurrence"]
    assert (relapse.time.tolist(), relapse.status.tolist()) == ([5, 3, 6, 6], [1, 0, 0, 0])


def test_an_end_before_the_start_and_repeated_ids(tmp_path):
    content = "id,start,end,status\n1,2020-01-05,2020-01-01,1\n2,2020-01-01,2020-01-02,1\n"
    assert "in row 2 ('2020-01-05 to 2020-01-01')" in refusal(tmp_path, content, endpoints=DATED)
    exclude = {"endpoints": DATED, "data": "id: id", "top": "cohort: {impossible_rows: exclude}"}
    assert read(tmp_path, content, **exclude)[0].flow == (("Impossible record: follow-up ends before it starts", 1),)
    assert "repeated patient id" in refusal(tmp_path, content.replace("\n2,", "\n1,"), **exclude)


@pytest.mark.parametrize(("endpoint", "rule"), [(DATED, ""), (DEATH, "cohort: {start_date: start}")])
def test_censoring_at_the_data_lock(tmp_path, endpoint, rule):
    content = """\
        start,end,time,status
        2020-01-01,2020-01-11,10,1
        2020-01-01,2020-01-12,11,1
        2020-01-11,2020-01-20,9,0
        2020-01-12,2020-01-20,8,1
        """
    cohort, _ = read(tmp_path, content, endpoints=endpoint, top=f"data_lock: 2020-01-11\n{rule}")
    death = cohort.endpoints["death"]
    assert (death.time.tolist(), death.status.tolist()) == ([10, 10, 0], [1, 0, 0])
    assert cohort.flow == (("Follow-up starts after the data lock", 1),)
    assert note_counts(cohort) == {("censored-at-data-lock", "death"): 2}
    off = "data_lock: 2020-01-11\ncohort: {censor_at_data_lock: false}"
    assert read(tmp_path, content, endpoints=endpoint, top=off)[0].endpoints["death"].time.tolist() == [10, 11, 9, 8]


def test_the_real_progression_after_death_is_named(reference):
    endpoints = BOTH.replace("rtime", "timeS").replace("relapsed", "statusS")
    endpoints = endpoints.replace("time: time,", "time: timeT,").replace("status: status,", "status: statusT,")
    study = parse_study(study_text(endpoints=endpoints, analyses=SEMI, top="cohort: {impossible_rows: exclude}"))
    cohort, _ = read_cohort(study, reference / "data" / "ovarian.csv")
    assert (cohort.rows_read, cohort.size) == (1192, 1191)


def test_single_precision_does_not_put_a_relapse_after_death(tmp_path):
    content = f"time,status,early\n{239 / 365.25},1,0.6543464\n"
    endpoints = (
        DEATH.replace("}", ", terminal: true}") + ", " + DEATH.replace("death", "r").replace(": time", ": early")
    )
    assert read(tmp_path, content, endpoints=endpoints)[0].endpoints["r"].time[0] == 239 / 365.25
    assert "r after death" in refusal(tmp_path, content.replace("3464", "35"), endpoints=endpoints)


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
