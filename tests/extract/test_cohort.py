"""From cells to a cohort. Every expected value is worked out from the few rows in its test."""

import json

import numpy as np
import pytest
from extracts import DATED, DEATH, read, refusal, study_text

from qrlife.extract.cohort import Cohort
from qrlife.extract.ingest import read_cohort
from qrlife.extract.selection import cohort_row, select
from qrlife.methods.compare.settings import Compare
from qrlife.methods.semicompeting.settings import Semicompeting
from qrlife.resources import EXAMPLES
from qrlife.stats.timeline import beyond, distinct_times
from qrlife.study.load import load_study, parse_study

RECURRENCE = "recurrence: {label: Relapse, time: rtime, status: relapsed, event: [1], censored: [0]}"
BOTH = f"{DEATH}, {RECURRENCE}"
SEMI = (
    "a: {method: semicompeting, nonterminal: recurrence, terminal: death,"
    " event_free_to: 1, landmarks: 1, quantiles: 0.5}"
)


def notes(cohort):
    return {(note.code, note.subject): note.fields["count"] for note in cohort.notes}


@pytest.mark.parametrize(("event", "censored", "expected"), [(2, 1, [0, 1]), (1, 2, [1, 0])])
def test_status_follows_the_study_file(tmp_path, event, censored, expected):
    death = f"death: {{time: time, status: status, event: [{event}], censored: [{censored}]}}"
    cohort, _ = read(tmp_path, 'time,status\n0,1.0\n2," 2"\n', endpoints=death)
    assert cohort.endpoints["death"].status.tolist() == expected
    assert cohort.endpoints["death"].time.tolist() == [0, 2]
    assert "undeclared status code '0', in row 3" in refusal(tmp_path, "time,status\n1,1\n2,0\n", endpoints=death)


def test_all_problems_come_in_one_message(tmp_path):
    rows = "".join(f"{index},5,9,a\n" for index in range(3, 11))
    content = f"id,time,status,arm\n1,-4,1,a\n1,soon,1,c\n{rows}"
    found = refusal(tmp_path, content, data="id: id", variables="arm: {levels: [a, b]}")
    assert "5 problems" in found
    assert "repeated patient id, in 2 rows: 2 ('1'), 3 ('1')" in found
    assert "is not a number, in row 3 ('soon')" in found
    assert "status code '9', in 8 rows: 4, 5, 6, 7, 8 and 3 more" in found
    assert "negative time" in found and "in row 2 ('-4')" in found
    assert "undeclared level 'c', in row 3" in found


def test_declared_levels_are_never_missing(tmp_path):
    content = "time,status,v\n1,1,None\n1,1,NA\n1,1,No\n1,1,\n1,1,9\n1,1,.\n"
    cohort, reading = read(tmp_path, content, variables="v: {levels: [None, NA, No, 9]}", data="missing: [9]")
    assert cohort.variables["v"].values.tolist() == [0, 1, 2, -1, 3, -1]
    assert reading.missing == {"v": {".": 1}}


def test_case_is_ignored_only_where_it_cannot_matter(tmp_path):
    levels = "v: {levels: [Ab, aB]}"
    assert read(tmp_path, "time,status,v\n1,1,aB\n", variables=levels)[0].variables["v"].values == [1]
    assert "undeclared level 'ab'" in refusal(tmp_path, "time,status,v\n1,1,ab\n", variables=levels)


def test_missing_codes_for_all_columns_or_one(tmp_path):
    content = "time,status,age\n99,1,99\n-99.0,1,NA\n3,?,-99\n"
    cohort, reading = read(
        tmp_path, content, variables="age: {type: number}", data="missing: {'*': [-99, '?'], AGE: 99}"
    )
    assert cohort.endpoints["death"].status.tolist() == [1, -1, -1]
    assert np.isnan(cohort.variables["age"].values).all()
    assert reading.missing["age"] == {"99": 1, "NA": 1, "-99": 1}
    assert "no column 'agee' (data.missing)" in refusal(tmp_path, content, data="missing: {agee: [99]}")


def test_ids_are_text(tmp_path):
    content = "id,centre,time,status\n01,01,1,1\n1,1,1,1\n2,B,1,1\n3, 1,1,1\n"
    cohort, reading = read(tmp_path, content, data="id: id, cluster: centre")
    assert cohort.cluster.tolist() == [0, 1, 2, 1]
    assert notes(cohort) == {("look-alike-centres", None): 2}
    assert "01" not in json.dumps([cohort.notes, reading.as_json()])
    for repeat in ("a-long-identifier", " a-long-identifier"):
        content = f"id,time,status\na-long-identifier,1,1\nb,1,1\n{repeat},1,1\n"
        assert "is in rows 2 and 4" in refusal(tmp_path, content, data="id: id")


def test_a_centre_called_na(tmp_path):
    content = "centre,time,status\nRM,1,1\nNA,1,1\n"
    assert "may be a centre or a missing value" in refusal(tmp_path, content, data="cluster: centre")
    assert read(tmp_path, content, data="cluster: centre, missing: {centre: []}")[0].cluster.tolist() == [0, 1]
    assert read(tmp_path, content, data="cluster: centre, missing: [NA]")[0].cluster.tolist() == [0, -1]
    assert read(tmp_path, content.replace("RM", "7"), data="cluster: centre")[0].cluster.tolist() == [0, -1]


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
    assert notes(cohort)["hidden-events", "relapse"] == 1


def test_fall_back_times(tmp_path):
    death = DEATH.replace("time: time", "time: [first, second]")
    cohort, _ = read(tmp_path, "first,second,status\n0,9,1\n,8,0\n,7,1\n", endpoints=death)
    assert cohort.endpoints["death"].time.tolist() == [0, 8, 7]
    assert notes(cohort) == {("event-time-from-fall-back", None): 1}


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
    assert notes(cohort) == {("event-after-follow-up", "recurrence"): 1}
    analysis = Semicompeting(nonterminal="recurrence", terminal="death", event_free_to=1, landmarks=1, quantiles=0.5)
    relapse = select(cohort, analysis, ordered=False).cohort.endpoints["recurrence"]
    assert (relapse.time.tolist(), relapse.status.tolist()) == ([5, 3, 6, 6], [1, 0, 0, 0])


def test_an_end_before_the_start_and_repeated_ids(tmp_path):
    content = "id,start,end,status\n1,2020-01-05,2020-01-01,1\n2,2020-01-01,2020-01-02,1\n"
    assert "in row 2 ('2020-01-05 to 2020-01-01')" in refusal(tmp_path, content, endpoints=DATED)
    exclude = {"endpoints": DATED, "data": "id: id", "top": "cohort: {impossible_rows: exclude}"}
    assert read(tmp_path, content, **exclude)[0].flow == (("Impossible record: follow-up ends before it starts", 1),)
    assert "repeated patient id" in refusal(tmp_path, content.replace("\n2,", "\n1,"), **exclude)


def test_rules_are_counted_in_order(tmp_path):
    content = """\
        time,status,age,disease,on,centre
        1,1,17,1,2015-01-01,1
        2,1,,1,2015-01-01,1
        3,7,18,4,2015-01-01,1
        4,1,18,2,2016-01-01,1
        5,1,40,3,2015-12-31,01
        6,1,40,3,2015-12-31,1
        7,1,39.9,1,2015-12-31,
        """
    rules = """cohort:
      include:
        - {label: Adults, column: age, min: 18}
        - {label: Leukaemia, column: disease, values: [ALL, AML]}
        - {column: on, below: 2016-01-01}
      exclude:
        - {label: Centre withdrew, column: centre, value: 01}
        - {label: Very old, column: age, above: 90}"""
    variables = "disease: {levels: {1: ALL, 2: AML, 3: AML}}, band: {column: age, bands: [40]}"
    cohort, _ = read(tmp_path, content, top=rules, variables=variables, data="cluster: centre")
    assert cohort.flow == (
        ("Criterion not met: Adults", 1),
        ("Criterion not recorded: Adults", 1),
        ("Criterion not met: Leukaemia", 1),
        ("Criterion not met: on is below 2016-01-01", 1),
        ("Centre withdrew", 1),
        ("Very old", 0),
    )
    assert (cohort.rows_read, cohort.endpoints["death"].time.tolist()) == (7, [6, 7])
    assert (cohort.variables["disease"].levels, cohort.variables["disease"].values.tolist()) == (("ALL", "AML"), [1, 0])
    assert cohort.variables["band"].levels == ("Under 40", "40 or over")
    assert cohort.variables["band"].values.tolist() == [1, 0]


def test_rules_on_bands_and_rules_that_match_nothing(tmp_path):
    content, band = "time,status,age\n1,1,40\n2,1,41\n", "age: {bands: {cuts: 40, closed: right}}"
    cohort, _ = read(tmp_path, content, variables=band, top="cohort: {include: [{column: age, values: [Over 40]}]}")
    assert cohort.endpoints["death"].time.tolist() == [2]
    cohort, _ = read(tmp_path, content, top="cohort: {exclude: [{column: age, values: [4O]}]}")
    assert "'4O', which no row" in cohort.notes[0].sentence
    assert "No row of" in refusal(tmp_path, content, top="cohort: {include: [{column: age, min: 50}]}")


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
    assert notes(cohort) == {("censored-at-data-lock", "death"): 2}
    off = "data_lock: 2020-01-11\ncohort: {censor_at_data_lock: false}"
    assert read(tmp_path, content, endpoints=endpoint, top=off)[0].endpoints["death"].time.tolist() == [10, 11, 9, 8]


def test_positions(tmp_path):
    analysis = (
        "a: {method: one-sample, endpoint: death, reference_value: 1, landmarks: 0, quantiles: .5,"
        " correlation: unstructured, position: place}"
    )
    content = "set,place,time,status\na,10,1,1\na,2,1,1\nb,2.0,1,1\nb,,1,1\n"
    parts = {"data": "cluster: set", "analyses": analysis}
    assert read(tmp_path, content, **parts)[0].positions["place"].tolist() == [1, 0, 0, -1]
    assert "repeats a position within a centre, in 2 rows: 2" in refusal(tmp_path, content.replace("10", "2"), **parts)


def test_each_analysis_counts_its_own_incomplete_rows(tmp_path):
    content = "centre,arm,age,time,status\nA,a,,1,1\nB,,1,,1\n,,1,3,1\nC,,1,4,1\nD,b,1,5,0\n"
    cohort, _ = read(tmp_path, content, data="cluster: centre", variables="arm: {levels: [a, b]}, age: {type: number}")
    analysis = Compare(endpoint="death", group="arm", landmarks=0, quantiles=0.5)
    selection = select(cohort, analysis)
    assert selection.excluded == (("death: time or status missing", 1), ("Centre missing", 1), ("arm missing", 1))
    expected = {"analysis": "a", "patients": 2, "events": 1, "clusters": 2, "person_time": 6}
    assert cohort_row("a", analysis, selection) == expected


def test_row_order_centre_names_and_unit_leave_the_selection_alone(tmp_path):
    study = load_study(EXAMPLES / "bmt.yaml")
    header, *rows = (EXAMPLES / "bmt.csv").read_text().splitlines()
    renamed = [row.replace(",", ",hospital ", 1) for row in sorted(rows, reverse=True)]
    (tmp_path / "other.csv").write_text("\n".join([header, *renamed]))
    first = select(read_cohort(study, EXAMPLES / "bmt.csv")[0], study.analyses["relapse"]).cohort
    in_days = study.model_copy(update={"time_unit": "days"})
    second = select(read_cohort(in_days, tmp_path / "other.csv")[0], study.analyses["relapse"]).cohort
    assert np.array_equal(first.cluster, second.cluster)
    assert np.array_equal(first.endpoints["relapse"].time, second.endpoints["relapse"].time / 30.4375)


def test_a_saved_cohort_comes_back_whole_and_holds_no_id(tmp_path):
    cohort, _ = read_cohort(load_study(EXAMPLES / "registry.yaml"), EXAMPLES / "registry.csv")
    cohort.save(tmp_path / "first")
    loaded = Cohort.load(tmp_path / "first")
    loaded.save(tmp_path / "second")
    content = (tmp_path / "first").read_bytes()
    assert content == (tmp_path / "second").read_bytes()
    assert (loaded.flow, loaded.notes, loaded.size) == (cohort.flow, cohort.notes, cohort.size)
    assert b"SYNTHETIC" not in content and b"C031" not in content


@pytest.mark.parametrize("case", ["bmt", "lung", "gvhd", "lung-adjusted", "bladder-adjusted"])
def test_counts_agree_with_r(reference, case):
    path = reference / "cases" / f"{case}.yaml"
    study = load_study(path)
    cohort, _ = read_cohort(study, study.extract_path(path))
    for expected in json.loads(path.with_suffix(".expected.json").read_text())["cohorts"]:
        analysis = study.analyses[expected["where"]["analysis"]]
        assert expected["values"].items() <= cohort_row("", analysis, select(cohort, analysis)).items()


def test_the_real_progression_after_death_is_named(reference):
    endpoints = BOTH.replace("rtime", "timeS").replace("relapsed", "statusS")
    endpoints = endpoints.replace("time: time,", "time: timeT,").replace("status: status,", "status: statusT,")
    study = parse_study(study_text(endpoints=endpoints, analyses=SEMI, top="cohort: {impossible_rows: exclude}"))
    cohort, _ = read_cohort(study, reference / "data" / "ovarian.csv")
    assert (cohort.rows_read, cohort.size) == (1192, 1191)
