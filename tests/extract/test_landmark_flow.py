"""A patient leaves the flow once. Each expected count is read off the few rows."""

from support.extracts import DEATH, read, study_text

from qrlife.extract.at_risk import at_risk, landmark_removals
from qrlife.study.load import parse_study

PARTS = {
    "variables": "earlier: {had: gvhd}",
    "endpoints": f"{DEATH}, gvhd: {{time: gtime, status: gvhd, event: [1], censored: [0]}}",
    "analyses": "a: {method: estimate, endpoint: death, group: earlier, landmarks: [3, 6], horizons: 5}",
}


def removals_and_at_risk(folder, rows, **parts):
    cohort, _ = read(folder, rows, **PARTS, **parts)
    analysis = parse_study(study_text(**PARTS, **parts)).analyses["a"]
    return list(landmark_removals(cohort, analysis)), [row["patients"] for row, _ in at_risk(cohort, analysis)]


def test_a_patient_of_unknown_status_is_not_removed_again(tmp_path):
    rows = """\
        time,status,gtime,gvhd,who
        2,1,2,0,dies before the first landmark
        5,1,1,0,unknown at 3 and then dies
        9,1,1,0,unknown at 3
        9,0,2,0,unknown at 3
        5,1,5,0,dies between the landmarks
        9,1,4,0,unknown at 6
        9,1,1,1,stays
        9,0,9,0,stays
        """
    removals, counts = removals_and_at_risk(tmp_path, rows)
    assert removals == [
        (3, "event or censored by", 1),
        (3, "status not known at", 3),
        (6, "event or censored by", 1),
        (6, "status not known at", 1),
    ]
    assert counts == [4, 2]


def test_a_patient_who_enters_by_a_later_landmark_stays_in_the_flow(tmp_path):
    rows = "time,status,gtime,gvhd,came\n9,1,9,0,0\n9,1,9,0,4\n9,1,9,0,5\n9,1,9,0,7\n"
    removals, counts = removals_and_at_risk(tmp_path, rows, data="entry: came")
    assert [count for _, _, count in removals] == [0, 1, 0, 0]
    assert counts == [1, 3]
