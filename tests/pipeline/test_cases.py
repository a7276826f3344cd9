"""Real data through the whole pipeline, against the values that R gives. Each case says which R packages."""

import sys

import pytest
from support.runs import call, run

CASES = ["bmt", "lung", "gvhd", "lung-adjusted", "bladder-adjusted", "colon-semicompeting"]
FROM_THE_LANDMARK = ["effects-colon", "effects-gvhd", "standardised-bladder", "within-centres-bmt", "entry-myeloma"]
FROM_THE_LANDMARK += ["regression-colon", "population-colorectal"]
FROM_THE_LANDMARK += ["free-of-colon", "causes-melanoma", "excess-colorectal", "cox-colon", "cox-bladder"]
FROM_THE_LANDMARK += ["imputed-pbc"]
FROM_THE_LANDMARK += ["centres-kidney"]


def test_no_case_is_left_out(reference):
    assert {path.stem for path in (reference / "cases").glob("*.yaml")} == set(CASES)


@pytest.mark.parametrize("name", CASES + FROM_THE_LANDMARK)
def test_the_results_agree_with_r(reference, tmp_path, name):
    (cases,) = (path.parent for path in reference.glob(f"*cases/{name}.yaml"))
    run(cases / f"{name}.yaml", tmp_path)
    checked = call(
        sys.executable, reference / "cases/check.py", tmp_path / "v001/results.json", cases / f"{name}.expected.json"
    )
    assert checked.stdout.strip() == "all values agree"
