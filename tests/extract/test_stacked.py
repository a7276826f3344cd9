"""Files of stacked imputations. The expected values are read off the small table here."""

import pytest
from support.extracts import notes, read, refusal, selected, study_text

from qrlife.errors import InputError
from qrlife.study.load import parse_study

STACKED = """imp,id,time,status,arm,age
0,a,5,1,x,50
0,b,7,0,y,
0,c,9,1,y,70
1,a,5,1,x,50
1,b,7,0,y,61
1,c,9,1,y,70
2,c,9,1,y,70
2,b,7,0,y,62
2,a,5,1,x,50
"""
STUDY = {
    "data": "id: id, imputed: imp",
    "variables": "arm: {levels: [x, y]}, age: {type: number}",
    "analyses": "a: {method: compare, endpoint: death, group: arm, standardise: [age], landmarks: [0], horizons: [6]}",
}


def test_patients_are_matched_by_id_and_counted_once(tmp_path):
    cohort, _ = read(tmp_path, STACKED, **STUDY)
    age = cohort.variables["age"]
    assert (cohort.rows_read, cohort.flow, age.missing.tolist()) == (3, (), [False, True, False])
    assert age.imputed.tolist() == [[50, 50], [61, 62], [70, 70]]


def test_without_the_original_a_value_that_differs_was_missing(tmp_path):
    content = "\n".join(line for line in STACKED.splitlines() if not line.startswith("0"))
    assert read(tmp_path, content, **STUDY)[0].variables["age"].missing.tolist() == [False, True, False]
    assert "no-original-rows" in notes(tmp_path, content, **STUDY)


def test_a_value_that_was_not_imputed_leaves_the_patient_out_and_counted(tmp_path):
    selection, _ = selected(tmp_path, STACKED.replace("61", "").replace("62", ""), **STUDY)
    assert selection.excluded == (("age missing", 1),)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "2,b,7,",
            "2,b,8,",
            "'time' differs between imputations, in row 9 ('8'). The first of these patients has '7' in row 3",
        ),
        (
            "2,b,7,0,y",
            "2,b,7,0,x",
            "'arm' differs between imputations, in row 9 ('x'). The first of these patients has 'y' in row 6",
        ),
        ("2,b,7,0,y,62\n", "", "not in every imputation, in 2 rows: 3 ('b'), 6 ('b'). Imputation 2 lacks"),
        ("2,b,", "2,c,", "twice in one imputation, in 2 rows: 8 ('c'), 9 ('c')"),
        ("1,c,9,1,y,70", "1,c,9,1,y,71", "'age' differs from its value in imputation 0, in row 7 ('71')"),
        (",62", ",", "'age' is missing in only some of the imputations, in row 9"),
        ("2,b,", "1.5,b,", "'imp' is not the number of an imputation, in row 9 ('1.5')"),
        ("\n2,", "\n1,", "numbers 1 imputation"),
    ],
)
def test_a_fault_names_its_rows(tmp_path, old, new, message):
    assert message in refusal(tmp_path, STACKED.replace(old, new), **STUDY)


def test_without_an_id_the_rows_must_be_in_the_same_order(tmp_path):
    assert "'time' differs between imputations" in refusal(tmp_path, STACKED, **STUDY | {"data": "imputed: imp"})


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"top": "imputation: {}"}, "imputed already"),
        ({"data": "", "top": "imputation: {datasets: 201}"}, "200"),
        ({"data": "", "top": "imputation: {auxiliary: [aeg]}"}, "'aeg' is not declared"),
        ({"data": "id: id, imputed: imp, repeated_rows: collapse"}, "Remove `repeated_rows`"),
    ],
)
def test_keys_that_cannot_be_honoured_are_refused(parts, message):
    with pytest.raises(InputError, match=message):
        parse_study(study_text(**STUDY | parts))
