"""Levels, missing cells, ids and units. Expected values are read off the rows."""

import json

import numpy as np
from support.extracts import note_counts, read, refusal, times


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
    assert note_counts(cohort) == {("look-alike-centres", None): 2}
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


def test_a_time_is_converted_from_the_unit_that_it_states(tmp_path):
    assert times(tmp_path, "time,status\n1 week,1\n3 weeks,0\n") == [7, 21]
    assert "is not in weeks" in refusal(tmp_path, "time,status\n1 week,1\n3 weeks,0\n2 months,1\n")
