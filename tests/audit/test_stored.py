"""The first stored version, of a synthetic study, that every later release must verify and read."""

import json
import shutil

import pytest
from audit.stored.moves import STORED, pinned
from audit.stored.sealing import reseal
from support.runs import qrlife, read

from qrlife.audit.changes import changes_since
from qrlife.audit.index import write_index
from qrlife.pipeline.rerun import compare_versions


@pytest.fixture
def version(tmp_path):
    return shutil.copytree(STORED / "v001", tmp_path / "out" / "v001")


def test_it_is_verified():
    assert "is verified" in qrlife("verify", STORED / "v001").stdout


def test_it_can_be_compared_listed_and_followed(version, tmp_path):
    assert json.loads(qrlife("diff", STORED / "v001", version, "--json").stdout)["causes"] == []
    write_index(version.parent, tmp_path)
    assert "v001/report.html" in (version.parent / "index.html").read_text(encoding="utf-8")
    changes = changes_since(version, read(version / "results.json"), read(version / "manifest.json"))
    assert (changes["compared"], changes["moved"]) == (True, [])


def test_its_numbers_come_back_in_another_environment_whose_packages_are_listed(version):
    reseal(version, lambda manifest, _: manifest["software"]["packages"].update(numpy="1.0"))
    corrected = bool(pinned("v001"))
    said = qrlife("verify", version, "--rerun", "--study", STORED / "study.yaml", status=int(corrected)).stdout
    assert ("numbers agree within 1e-06" in said) != corrected
    assert "rerun: " not in said
    assert "numpy 1.0 to " in said


@pytest.mark.parametrize(
    ("numpy", "factor", "compared", "problems"),
    [(None, 1 + 1e-9, "bytes", 1), ("1.0", 1 + 1e-9, "numbers", 0), ("1.0", 1.001, "numbers", 1)],
)
def test_a_rerun_is_held_to_bytes_in_the_same_environment_and_to_numbers_in_another(
    version, numpy, factor, compared, problems
):
    def change(manifest, results):
        manifest["software"]["packages"] |= {"numpy": numpy} if numpy else {}
        results["estimates"][0]["estimate"] *= factor

    reseal(version, change)
    outcome = compare_versions(version, STORED / "v001", 1e-6)
    assert (outcome.compared, len(outcome.problems)) == (compared, problems)
