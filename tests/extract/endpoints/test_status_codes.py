"""From a column's codes to a patient's status. Expected values are read off the rows."""

import pytest
from support.extracts import DEATH, notes, read, refusal, times


def statuses(folder, content, **parts):
    return read(folder, content, **parts)[0].endpoints["death"].status_by_cause.tolist()


@pytest.mark.parametrize(("event", "censored", "expected"), [(2, 1, [0, 1]), (1, 2, [1, 0])])
def test_status_follows_the_study_file(tmp_path, event, censored, expected):
    death = f"death: {{time: time, status: status, event: [{event}], censored: [{censored}]}}"
    cohort, _ = read(tmp_path, 'time,status\n0,1.0\n2," 2"\n', endpoints=death)
    assert cohort.endpoints["death"].status.tolist() == expected
    assert cohort.endpoints["death"].time.tolist() == [0, 2]
    assert "undeclared status code '0', in row 3" in refusal(tmp_path, "time,status\n1,1\n2,0\n", endpoints=death)


def test_an_empty_status_can_be_declared_and_is_otherwise_warned_of(tmp_path):
    content = "time,status\n1,1\n2,\n3,NA\n4,?\n"
    assert statuses(tmp_path, content, endpoints=DEATH.replace("[0]", "['']"), data="missing: ['?']") == [1, 0, 0, -1]
    assert notes(tmp_path, content, data="missing: ['?']") == {"status-of-one-outcome": 3}


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("competing", [1, 0, 2, 2, -1]),
        ("censored", [1, 0, 0, 0, -1]),
        ("competing, competing: {7: X}", [1, 0, 2, 3, -1]),
    ],
)
def test_other_codes(tmp_path, keys, expected):
    content = "time,status\n1,1\n2,0\n3,7\n4,8\n5,\n"
    assert statuses(tmp_path, content, endpoints=DEATH.replace("}", f", other_codes: {keys}}}")) == expected


def test_an_event_by_its_date_alone(tmp_path):
    content = "start,died,seen\n2020-01-01,2020-01-11,2020-01-05\n2020-01-01,,2020-01-21\n2020-01-01,?,2020-01-03\n"
    parts = {"endpoints": "death: {time: {from: start, event_on: died, to: seen}}", "data": "missing: ['?']"}
    assert (times(tmp_path, content, **parts), statuses(tmp_path, content, **parts)) == ([10, 20, 2], [1, 0, 0])
    assert notes(tmp_path, content, **parts) == {"event-date-is-a-code": 1}
    assert statuses(tmp_path, content, top="data_lock: 2020-01-08", **parts) == [0, 0, 0]


def test_other_codes_do_not_hide_a_mistyped_one_nor_one_code_a_blank(tmp_path):
    endpoints = "death: {time: time, status: status, event: [Dead, Deceasd], other_codes: censored}"
    assert notes(tmp_path, "time,status\n1,Dead\n2,Deceased\n3,Alive\n", endpoints=endpoints) == {"code-not-seen": 2}
    rows = "".join(f"{n},{0 if n == 1 else '' if n < 12 else 1}\n" for n in range(1, 200))
    assert notes(tmp_path, "time,status\n" + rows) == {"status-of-one-outcome": 10}
