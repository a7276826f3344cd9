"""The result classes print briefly, turn into data frames, and remain plain frozen dataclasses."""

import dataclasses
import inspect
import pickle
import sys
from importlib.metadata import version

import pytest
from support.runs import call

import qrlife

TIME, STATUS, GROUP = list(range(1, 61)), [1] * 60, ["<a>", "b"] * 30
MEDIAN = {"landmark": 0, "quantile": 0.5}
CALLS = {
    "Estimate": lambda: qrlife.residual_quantile(TIME, STATUS, **MEDIAN),
    "Comparison": lambda: qrlife.compare_quantiles(TIME, STATUS, GROUP, **MEDIAN),
    "Effects": lambda: CALLS["Comparison"]().effects["<a>", "b"],
    "HorizonEstimate": lambda: qrlife.compare_risks(TIME, STATUS, GROUP, landmark=0, horizon=9).estimates["b"],
    "Homogeneity": lambda: qrlife.homogeneity_test(TIME, STATUS, GROUP),
    "Regression": lambda: qrlife.quantile_regression(TIME, STATUS, {"arm": GROUP}, **MEDIAN),
    "PairedEstimate": lambda: qrlife.paired_quantile(TIME, STATUS, TIME, STATUS, failed_at=0, **MEDIAN),
    "SemicompetingQuantile": lambda: qrlife.semicompeting_quantile(
        TIME, [0] * 60, TIME, STATUS, event_free_to=0, **MEDIAN
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_every_result_shows_itself_and_is_still_a_frozen_dataclass(name):
    result = CALLS[name]()
    assert type(result) is getattr(qrlife, name)
    assert repr(result).startswith(f"{name}(") and len(repr(result)) < 800
    assert "<table>" in result._repr_html_() and "<a>" not in result._repr_html_()
    assert "status" in result.to_frame()
    assert pickle.loads(pickle.dumps(result)) == result
    assert dataclasses.asdict(result).keys() == vars(result).keys()
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(result, dataclasses.fields(result)[0].name, None)


def test_the_frame_of_a_comparison_says_which_group_is_the_reference():
    """By hand: the 15th of the odd numbers is 29, and that of the even numbers is 30."""
    frame = CALLS["Comparison"]().to_frame()
    assert frame[["quantity", "group", "reference_group", "estimate"]].head(4).to_numpy().tolist() == [
        ["estimate", "<a>", None, 29],
        ["estimate", "b", None, 30],
        ["difference", "b", "<a>", 1],
        ["ratio", "b", "<a>", 30 / 29],
    ]


def test_two_groups_are_a_pair():
    group = ["a"] * 20 + ["a", "b"] * 10 + ["b"] * 20
    for result in (
        qrlife.compare_quantiles(TIME, STATUS, group, **MEDIAN),
        qrlife.compare_risks(TIME, STATUS, group, landmark=0, horizon=30),
    ):
        assert result.pairs["a", "b"].p_value == result.pairs["a", "b"].p_holm == result.p_value < 0.05


def test_every_public_function_documents_every_parameter():
    for function in filter(inspect.isfunction, (getattr(qrlife, name) for name in qrlife.__all__)):
        wanted = [f"\n{name} : " for name in inspect.signature(function).parameters] + ["\nReturns\n", "\n>>> "]
        assert [part for part in wanted if part not in inspect.getdoc(function)] == [], function.__name__


def test_the_version_and_the_statistics_need_no_pandas():
    code = "import qrlife, sys; qrlife.Regression, qrlife.Effects; print(qrlife.__version__, 'pandas' in sys.modules)"
    assert call(sys.executable, "-c", code).stdout.split() == [version("qrlife"), "False"]


@pytest.mark.parametrize("part", ["pairs", "effects"])
def test_a_pair_in_the_other_order_is_refused_with_the_pairs_that_exist(part):
    by_pair = getattr(CALLS["Comparison"](), part)
    with pytest.raises(KeyError, match=r"no pair \('b', '<a>'\).* first, are: \('<a>', 'b'\)\.$"):
        by_pair["b", "<a>"]
    assert by_pair.get(("b", "<a>")) is None


def test_a_regression_says_on_which_scale_its_numbers_are():
    """By hand: the reference arm's median lies from 29 to 31, and that is what stands under `ratio`."""
    result = CALLS["Regression"]()
    assert 29 - 1e-6 <= result.coefficients["intercept"].ratio <= 31 + 1e-6
    for text in (repr(result), result._repr_html_()):
        assert "on the log scale" in text and "is itself a time" in text
