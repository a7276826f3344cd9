"""Dates that lack a part, and time stamps. Expected values are read off the rows."""

from datetime import date

import pytest
from support.extracts import DATED, notes, refusal, times

from qrlife.extract.columns.partial_dates import first_middle_last
from qrlife.extract.readers.table import day_number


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


def test_a_partial_death_stays_after_a_known_relapse(tmp_path):
    content = "start,end,status,relapsed\n2017-03-01,2017-03,1,2017-03-20\n"
    endpoints = (
        DATED.replace("[0]}", "[0], terminal: true}") + ", r: {time: {from: start, event_on: relapsed, to: end}}"
    )
    assert times(tmp_path, content, endpoints=endpoints, data="partial_dates: middle") == [19]
