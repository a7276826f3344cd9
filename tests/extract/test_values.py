"""Values that could be misread without a sign. Every expected value can be read off the synthetic rows."""

from datetime import date

import numpy as np
import pytest
from extracts import DATED, DEATH, notes, read, refusal, study_text, times

from qrlife.extract.checks.missing_data_losses import losses
from qrlife.extract.columns.partial_dates import first_middle_last
from qrlife.extract.readers.table import day_number
from qrlife.study.load import parse_study


def statuses(folder, content, **parts):
    return read(folder, content, **parts)[0].endpoints["death"].status_by_cause.tolist()


@pytest.mark.parametrize("mark", ",\t;")
def test_a_quote_that_swallows_rows_is_refused_and_a_note_is_read(tmp_path, mark):
    content = 'time,status,note\n1,1,"large\n2,0,ok\n3,1,70"\n4,0,\n'.replace(",", mark)
    assert "row 2: a quote opens here and takes in 3 lines" in refusal(tmp_path, content)
    worded = 'time,status,note,\n3 days,dead,"big\n4 days,alive\n5 days,dead,5"\n'.replace(",", mark)
    assert "takes in 3 lines" in refusal(tmp_path, worded)
    note = 'time,status,note\n1,1,"pale, tired, thin\nseen on March 3, 2016, better, home"\n4,0,\n'
    assert times(tmp_path, note.replace(",", mark).replace(f"{mark} ", ", ")) == [1, 4]


@pytest.mark.parametrize("quote", ['"', ""])
def test_row_names_are_passed_over_and_an_unnamed_last_column_is_not(tmp_path, quote):
    content = "'time'\t'status'\n'1'\t9\t1\n'2'\t8\t0\n'4'\t7\t1\n'5'\t6\t1\n".replace("'", quote)
    assert times(tmp_path, content, data="" if quote else "row_names: true") == [9, 8, 7, 6]
    assert times(tmp_path, content.replace("\t", " "), data="" if quote else "row_names: true, delimiter: space") == [
        9,
        8,
        7,
        6,
    ]
    assert "`data.row_names: true`" in refusal(tmp_path, "patient,status,time\n1,1,9,a\n2,0,8,b\n3,1,7,c\n4,1,7,c\n")


def test_a_heading_tells_two_names_apart(tmp_path):
    content = "id,Relapse,,Death,\n,time,state,time,status\n1,3,1,9,1\n"
    assert times(
        tmp_path, content, data="id: id, header_row: [1, 2]", endpoints=DEATH.replace(": time", ": Death time")
    ) == [9]


def test_an_empty_status_can_be_declared_and_is_otherwise_warned_of(tmp_path):
    content = "time,status\n1,1\n2,\n3,NA\n4,?\n"
    assert statuses(tmp_path, content, endpoints=DEATH.replace("[0]", "['']"), data="missing: ['?']") == [1, 0, 0, -1]
    assert notes(tmp_path, content, data="missing: ['?']") == {"status-of-one-outcome": 3}


def test_a_time_recorded_only_for_deaths_is_warned_of(tmp_path):
    (note,) = read(tmp_path, "time,status\n1,1\n2,1\n,0\n")[0].notes
    assert "0 of the 2 patients whose follow-up for “death” ended in an event, and 1 of the 1" in note.sentence


@pytest.mark.parametrize(
    ("missing", "codes"),
    [(range(0), []), (range(10), []), (range(30), ["many-missing"]), (range(0, 32, 2), ["missing-by-outcome"])],
)
def test_missing_covariates_warn_when_many_or_one_sided(tmp_path, missing, codes):
    rows = "".join(f"{n + 1},{n % 2},{'' if n in missing else 'a'}\n" for n in range(200))
    parts = {
        "variables": "arm: {levels: [a, b]}",
        "analyses": "a: {method: compare, endpoint: death, group: arm, landmarks: [0], quantiles: [0.5]}",
    }
    cohort, _ = read(tmp_path, "time,status,arm\n" + rows, **parts)
    assert [note.code for note in losses(cohort, parse_study(study_text(**parts)).analyses["a"])] == codes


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


@pytest.mark.parametrize(
    "text", ["2016-02", "02/2016", "UNFEB2016", "--FEB2016", "2016-02-99", "2016-02-XX", "20160200", "Feb-2016"]
)
def test_a_month_without_its_day(text):
    assert first_middle_last(text, None) == tuple(day_number(date(2016, 2, day)) for day in (1, 15, 29))


@pytest.mark.parametrize("text", ["2016", "2016---15", "UN-UNK-2016", "99/99/2016", "00/02/2016", "05 UNK 2016"])
def test_a_year_without_its_month(text):
    assert first_middle_last(text, "month-first")[1] == day_number(date(2016, 7, 1))


def test_partial_dates_need_a_rule_and_are_counted(tmp_path):
    content = "start,end,status\n2020-01-01,2020-02,1\n2020-01-20,2020-01,1\n"
    assert "set `data.partial_dates`" in refusal(tmp_path, content, endpoints=DATED)
    parts = {"endpoints": DATED, "data": "partial_dates: middle"}
    assert times(tmp_path, content, **parts) == [45, 0]
    assert notes(tmp_path, content, **parts) == {"partial-dates": 2, "partial-date-before-start": 1}
    assert "ends (end) before it starts" in refusal(tmp_path, content.replace("2020-01,", "2019-12,"), **parts)
    assert "not a full date" in refusal(tmp_path, content.replace("2020-02", "2020-02-30"), **parts)


@pytest.mark.parametrize(
    ("stamp", "zone"),
    [
        ("2020-06-10T22:00:00Z", "Europe/Berlin"),
        ("2020-06-10 18:30:00+00", "Asia/Kolkata"),
        ("2020-06-10T17:00:00.000-05:00", "Europe/Berlin"),
    ],
)
def test_a_stamp_falls_on_the_day_of_the_zone(tmp_path, stamp, zone):
    content = f"start,end,status\n2020-06-01,{stamp},1\n"
    assert times(tmp_path, content, endpoints=DATED, data=f"time_zone: {zone}") == [10]
    assert times(tmp_path, content, endpoints=DATED) == [9]
    assert notes(tmp_path, content, endpoints=DATED) == {"stamps-before-midnight": 1}


def test_local_stamps_need_no_zone(tmp_path):
    content = "start,end,status\n2020-06-01T00:00:00+02:00,2020-06-10 23:00,1\n"
    assert (times(tmp_path, content, endpoints=DATED), notes(tmp_path, content, endpoints=DATED)) == ([9], {})
    assert "unused-option" in notes(tmp_path, "time,status\n1,1\n", data="time_zone: UTC")


def test_single_precision_does_not_put_a_relapse_after_death(tmp_path):
    content = f"time,status,early\n{239 / 365.25},1,0.6543464\n"
    endpoints = (
        DEATH.replace("}", ", terminal: true}") + ", " + DEATH.replace("death", "r").replace(": time", ": early")
    )
    assert read(tmp_path, content, endpoints=endpoints)[0].endpoints["r"].time[0] == 239 / 365.25
    assert "r after death" in refusal(tmp_path, content.replace("3464", "35"), endpoints=endpoints)


AGES = "time,status,age\n1,1,61 years\n2,1,90+ years\n3,1,<1 year\n4,1,65-69 years\n"


def test_a_range_must_lie_inside_a_band_or_a_rule(tmp_path):
    cohort, _ = read(tmp_path, AGES, variables="age: {bands: [1, 65], unit: years}")
    assert cohort.variables["age"].values.tolist() == [1, 2, 0, 2]
    assert times(tmp_path, AGES, top="cohort: {include: [{column: age, min: 65}]}") == [2, 4]
    assert "partly inside" in refusal(tmp_path, AGES, top="cohort: {include: [{column: age, max: 95}]}")
    assert "more than one band, in row 3 ('90+ years')" in refusal(tmp_path, AGES, variables="age: {bands: [95]}")
    assert "is a range where a number is needed" in refusal(tmp_path, AGES, variables="age: {type: number}")
    assert "is a duration in years" in refusal(tmp_path, AGES, variables="age: {bands: [65], unit: months}")


def test_a_time_is_converted_from_the_unit_that_it_states(tmp_path):
    assert times(tmp_path, "time,status\n1 week,1\n3 weeks,0\n") == [7, 21]
    assert "is not in weeks" in refusal(tmp_path, "time,status\n1 week,1\n3 weeks,0\n2 months,1\n")


def test_the_last_guards(tmp_path):
    assert "Every time of 'death' is 0" in refusal(tmp_path, "time,status\n0,1\n0,0\n")
    assert "No patient of" in refusal(tmp_path, "time,status\n,1\n1,\n")
    assert notes(tmp_path, "time,status\n300,1\n20,0\n", unit="years") == {"beyond-a-life": 1}
    content = "died,seen,status\n5,3,1\n6,4,0\n,9,0\n"
    assert notes(tmp_path, content, endpoints=DEATH.replace(": time", ": [died, seen]")) == {
        "censored-with-event-time": 1
    }
    assert np.array_equal(times(tmp_path, "time,status\n0,1\n1,0\n"), [0, 1])


def test_a_partial_death_stays_after_a_known_relapse(tmp_path):
    content = "start,end,status,relapsed\n2017-03-01,2017-03,1,2017-03-20\n"
    endpoints = (
        DATED.replace("[0]}", "[0], terminal: true}") + ", r: {time: {from: start, event_on: relapsed, to: end}}"
    )
    assert times(tmp_path, content, endpoints=endpoints, data="partial_dates: middle") == [19]


def test_other_codes_do_not_hide_a_mistyped_one_nor_one_code_a_blank(tmp_path):
    endpoints = "death: {time: time, status: status, event: [Dead, Deceasd], other_codes: censored}"
    assert notes(tmp_path, "time,status\n1,Dead\n2,Deceased\n3,Alive\n", endpoints=endpoints) == {"code-not-seen": 2}
    rows = "".join(f"{n},{0 if n == 1 else '' if n < 12 else 1}\n" for n in range(1, 200))
    assert notes(tmp_path, "time,status\n" + rows) == {"status-of-one-outcome": 10}
