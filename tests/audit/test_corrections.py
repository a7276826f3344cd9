"""Which correction a rerun names. A stored version stands for the old one, and a changed copy of it for the rerun."""

import json
import re
import shutil
from copy import deepcopy
from pathlib import Path

import pytest
import typer
from audit.stored import moves
from audit.stored.moves import STORED
from audit.stored.pin import pin
from audit.stored.sealing import reseal
from runs import read

from qrlife.audit import corrections
from qrlife.audit.changes import changes_since
from qrlife.audit.diff import compare_results
from qrlife.audit.results_file import read_results
from qrlife.cli.verify import verify
from qrlife.methods import METHODS
from qrlife.pipeline.rerun import compare_versions

POOLED, CENTRES, LAST, FLOW = "pooled-quantile-strata", "centres-at-risk", "limits-from-last-events", "flow-at-risk"
RELEASE = STORED / "0.1.0"


def stored(study):
    return max((RELEASE / study).glob("v*"))


def row_of(results, table, keys):
    return next(row for row in results[table] if keys.items() <= row.items())


def setting(table, keys, **values):
    def change(_, results):
        row = row_of(results, table, keys)
        assert all(row[name] != value for name, value in values.items())
        row.update(values)

    return change


def dropping(table, keys):
    return lambda _, results: results[table].remove(row_of(results, table, keys))


def changed(version, folder, *changes):
    copy = shutil.copytree(version, folder / version.name)
    for change in changes:
        reseal(copy, change)
    return copy


def other_code(manifest, _):
    manifest["software"]["code_sha256"] = "0" * 64
    manifest["software"]["packages"]["qrlife"] = "0.2.0"


def named(version, again):
    return [getattr(problem, "correction", None) for problem in compare_versions(version, again, 1e-6).problems]


THREE, SEMI = {"analysis": "three_groups"}, {"analysis": "after_relapse"}
AT_0, AT_2, AT_5, AT_6 = ({"landmark": landmark} for landmark in (0, 2, 5, 6))
STEP, COX, BERAN = {"step": "landmark"}, {"estimator": "cox"}, {"estimator": "beran"}
# No recorded lower limit is as small as the first, and no upper limit as great as the second.
LOW, HIGH = 0.01, 1000.0

CASES = {
    "pooled quantile": ("centres", setting("tests", THREE, pooled_quantile=1.0), POOLED),
    "pair's statistic": ("centres", setting("tests", THREE | {"first": "Under 40"}, statistic=9.0), POOLED),
    "comparator": ("independent", setting("tests", {"inference": "jeong-fine"}, statistic=9.0), None),
    "adjusted test": ("centres", setting("tests", {"analysis": "adjusted"}, pooled_quantile=1.0), None),
    "reference value": ("matched", setting("tests", {"analysis": "against_reference"}, statistic=9.0), None),
    "test without strata": ("ample", setting("tests", {}, statistic=9.0), None),
    "limit outwards": ("centres", setting("estimates", THREE | AT_6, lower=LOW), CENTRES),
    "limit inwards": ("centres", setting("estimates", THREE | AT_6, lower=6.0), CENTRES),
    "limit without centres": ("independent", setting("estimates", {}, lower=17.0), CENTRES),
    "limit outwards at 0": ("centres", setting("estimates", THREE | AT_0, upper=HIGH), LAST),
    "limit inwards at 0": ("centres", setting("estimates", THREE | AT_0, lower=8.0), None),
    "published limit inwards": ("ample", setting("estimates", {"landmark": 3}, lower=9.0), None),
    "estimate": ("centres", setting("estimates", THREE | AT_6, estimate=7.0), None),
    "at risk": ("centres", setting("estimates", THREE | AT_6, at_risk=1), None),
    "standard error": ("centres", setting("estimates", SEMI, standard_error=9.0), CENTRES),
    "copula test": ("centres", setting("copula_tests", {}, df_denominator=1.0), CENTRES),
    "copula difference": ("centres", setting("copula_tests", {}, difference=9.0), None),
    "copula test at 0": ("last-death", setting("copula_tests", AT_0, statistic=1.0), None),
    "coefficient": ("centres", setting("coefficients", {}, lower=-9.0), None),
    "kernel-weighted limit inwards": ("centres", setting("estimates", BERAN, lower=8.0), None),
    "kernel-weighted limit outwards": ("centres", setting("estimates", BERAN, lower=LOW), LAST),
    "zero width": ("last-death", setting("estimates", COX | AT_5, upper=None), LAST),
    "zero width inwards": ("last-death", setting("estimates", COX | AT_5, lower=96.0), CENTRES),
    "open limit closed": ("last-death", setting("estimates", AT_0 | {"upper": None}, upper=HIGH), None),
    "flow": ("centres", setting("flow", SEMI | STEP | AT_6, remaining=1), FLOW),
    "flow of pairs": ("centres", setting("flow", {"analysis": "other_side"} | STEP | AT_6, removed=1), FLOW),
    "flow of a comparison": ("centres", setting("flow", THREE | STEP, remaining=1), None),
    "flow before the landmarks": ("centres", setting("flow", SEMI | {"step": "extract"}, remaining=1), None),
    "early landmark gone": ("centres", dropping("flow", SEMI | AT_2), FLOW),
    "late landmark gone": ("centres", dropping("flow", SEMI | AT_6), None),
    "test gone": ("centres", dropping("tests", THREE), None),
}


@pytest.mark.parametrize(("study", "change", "correction"), CASES.values(), ids=CASES)
def test_scopes(tmp_path, study, change, correction):
    assert named(stored(study), changed(stored(study), tmp_path, other_code, change)) == [correction]


@pytest.mark.parametrize(
    ("study", "change", "correction"),
    [
        ("centres", setting("tests", THREE | {"primary": True}, p_value=1e-4), POOLED),
        ("centres", setting("tests", THREE | {"primary": True}, p_value=None, status="withheld"), POOLED),
        ("centres", setting("copula_tests", {}, p_holm=1e-4), CENTRES),
        ("last-death", setting("copula_tests", AT_0, p_holm=1e-4, status="ok"), CENTRES),
        ("ample", setting("tests", {"primary": True}, p_value=1e-4), None),
    ],
)
def test_a_changed_conclusion_goes_with_its_number(tmp_path, study, change, correction):
    assert named(stored(study), changed(stored(study), tmp_path, other_code, change)) == [correction] * 2


def test_a_corrected_limit_does_not_explain_a_lost_estimate(tmp_path):
    change = setting("estimates", THREE | AT_6, lower=LOW, status="not reached")
    assert named(stored("centres"), changed(stored("centres"), tmp_path, other_code, change)) == [None, CENTRES]


@pytest.mark.parametrize("release", ["0.2.0", "0.10.0", "1.0", "unknown", None])
def test_no_correction_applies_to_its_own_release_or_a_later_one(tmp_path, release):
    version = changed(
        stored("centres"), tmp_path / "a", lambda manifest, _: manifest["software"]["packages"].update(qrlife=release)
    )
    assert named(version, changed(version, tmp_path / "b", other_code, CASES["flow"][1])) == [None]


def test_no_correction_applies_to_the_same_code(tmp_path):
    assert set(named(stored("centres"), changed(stored("centres"), tmp_path, CASES["flow"][1]))) == {None}


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """The exit status and output of `verify --rerun`, had the rerun made these changes."""

    def call(*changes, **options):
        again = changed(stored("centres"), tmp_path, other_code, *changes)
        monkeypatch.setattr("qrlife.pipeline.rerun.rerun", lambda old, *_, **__: compare_versions(old, again, 1e-6))
        with pytest.raises(typer.Exit) as stop:
            verify(stored("centres"), rerun=True, study=RELEASE / "centres.yaml", **options)
        return stop.value.exit_code, capsys.readouterr().out

    return call


MIXED = [CASES[name][1] for name in ("estimate", "flow", "limit outwards", "early landmark gone")]


def test_corrected_numbers_are_grouped_and_other_differences_stand_apart(command):
    status, said = command(*MIXED)
    head, centres, flow, others = (part.splitlines() for part in said.split("\n\n"))
    assert (status, len(centres), len(flow)) == (1, 2, 3)
    assert "  qrlife 0.1.0 to 0.2.0" in head
    assert centres[0].startswith("Corrected in 0.2.0, centres-at-risk (1 difference): The centres' shares")
    assert flow[0].startswith("Corrected in 0.2.0, flow-at-risk (2 differences): ")
    assert others[0] == "Other differences: 1"
    assert re.fullmatch(r"rerun: estimates: three_groups, .*: estimate was [\d.]+ and is now 7", others[1])
    assert others[2].endswith("FAILED verification")


def test_corrected_numbers_alone_fail_too(command):
    status, said = command(CASES["flow"][1])
    assert status == 1
    assert "Other differences: none" in said and "have since been CORRECTED" in said
    assert "agree" not in said and "is verified" not in said


def test_json(command):
    status, said = command(*MIXED, as_json=True)
    found = json.loads(said)
    assert (status, found["verified"]) == (1, False)
    kinds = sorted((each["kind"], each.get("correction")) for each in found["problems"])
    assert kinds == [("corrected", CENTRES), ("corrected", FLOW), ("corrected", FLOW), ("rerun", None)]
    assert [(each["name"], each["count"]) for each in found["rerun"]["corrections"]] == [(CENTRES, 1), (FLOW, 2)]


def with_codes(_, results):
    for row in results["estimates"]:
        row.update(status_code="ok", status_fields="{}", limits_code="ok", limits_fields={"time": 1.0})
    for row in results["warnings"]:
        row.update(fields={"centres": 3})


def test_new_fields_and_lists_are_no_difference_in_a_rerun(command):
    status, said = command(with_codes, lambda _, results: results.update(at_risk=[THREE | {"centres": 9}]))
    assert status == 0
    assert "numbers agree" in said and "Corrected" not in said


def test_codes_and_their_fields_are_never_listed_as_moved(tmp_path):
    version = stored("centres")
    again = changed(version, tmp_path, with_codes, setting("estimates", {}, limits="open"))
    assert [each.field for each in compare_results(read_results(version), read_results(again)).moved] == ["limits"]
    changes = changes_since(version, read(again / "results.json"), read(again / "manifest.json"))
    assert [each["field"] for each in changes["moved"]] == ["limits"]


def test_scopes_name_no_method_and_the_manual_names_every_correction():
    source = Path(corrections.__file__).read_text(encoding="utf-8")
    assert [method for method in METHODS if method in source] == ["estimate"]  # It is a column too.
    page = (Path(__file__).parents[2] / "docs" / "upgrading.md").read_text(encoding="utf-8")
    assert [each.name for each in corrections.CORRECTIONS if f"`{each.name}`" not in page] == []


def test_only_changes_that_a_correction_covers_are_pinned(tmp_path):
    call, name, file = "semicompeting_quantile: last death", "0.1.0/centres/v001", tmp_path / "corrected.json"
    recorded = read(RELEASE / "returns.json")[call]
    returned = deepcopy(recorded)
    returned["estimates"]["'clayton'"] |= {"upper": None, "limits": "open"}
    again = changed(STORED / name, tmp_path, CASES["early landmark gone"][1])
    found = {
        f"0.1.0/{call}": list(moves.of_call({"landmark": 0}, recorded, returned)),
        name: list(moves.of_version(name, again)),
    }
    assert pin(found, file) == 0
    assert read(file) == {
        f"0.1.0/{call}": {
            "result.estimates.'clayton'.upper": {"value": None, "correction": LAST},
            "result.estimates.'clayton'.limits": {"value": "open", "correction": LAST},
        },
        name: {"flow: after_relapse, step landmark, event or censored by 2": {"value": "(gone)", "correction": FLOW}},
    }
    file.unlink()
    for values in ({"estimate": 1.0}, {"limits": "reworded"}):
        found[f"0.1.0/{call}"] = list(moves.of_call({"landmark": 0}, recorded, recorded | values))
        assert (pin(found, file), file.exists()) == (1, False)
