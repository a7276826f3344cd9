"""Every method on a stacked file, against the same analyses of each imputed data set by itself."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import qrlife
from qrlife.errors import QrlifeError
from qrlife.resources import EXAMPLES
from qrlife.results.lists import LISTS

DATASETS, SIZE = 4, 240
COMMON = {"endpoint": "relapse", "landmarks": [2]}
PROFILE = {"marker": 0, "stage": "II"}
ANALYSES = {
    "weighted": COMMON
    | {"method": "compare", "group": "arm", "standardise": ["marker", "stage"], "quantiles": [0.25], "horizons": [10]}
    | {"subgroups": ["sex"], "causes": "site"},
    "adjusted": COMMON | {"method": "compare", "group": "arm", "adjust": PROFILE, "quantiles": [0.25]},
    "profile": COMMON | {"method": "estimate", "adjust": PROFILE, "quantiles": [0.25], "horizons": [10]},
    "one": COMMON | {"method": "one-sample", "adjust": PROFILE, "quantiles": [0.25], "reference_value": 8},
    "factors": COMMON | {"method": "cox", "covariates": ["sex", "marker", "stage"]},
    "times": {"method": "regression", "endpoint": "either", "landmarks": [2], "quantiles": [0.4]}
    | {"covariates": ["marker", "stage"], "profiles": {"Typical": PROFILE}},
    "two": {"method": "semicompeting", "nonterminal": "early", "terminal": "either", "landmarks": [2]}
    | {"event_free_to": [1], "quantiles": [0.4], "covariates": ["marker"]},
}


def synthetic_datasets():
    """The original, and data sets whose missing values are drawn from the observed ones."""
    generator = np.random.default_rng(27)
    marker = generator.normal(size=SIZE)
    ends = generator.exponential([[60], [20], [60]], (3, SIZE)) / np.exp([0 * marker, 0.4 * marker, 0 * marker])
    time, early = ends.min(axis=0).round(2) + 0.01, generator.exponential(30, SIZE).round(2)
    whole = pd.DataFrame({"id": range(SIZE), "centre": generator.integers(20, size=SIZE), "marker": marker})
    whole = whole.assign(time=time, status=ends.argmin(axis=0), first=np.minimum(early, time), had=1 * (early < time))
    for name, levels in {"arm": "ABC", "sex": "FM", "stage": ["I", "II", "III"], "site": ["near", "far"]}.items():
        whole[name] = generator.choice(list(levels), SIZE)
    whole["site"] = whole.site.where(whole.status == 1)
    original = whole.assign(**{name: whole[name].mask(generator.random(SIZE) < 0.3) for name in PROFILE})
    return [original] + [
        original.fillna({name: pd.Series(generator.permutation(whole[name].to_numpy())) for name in PROFILE})
        for _ in range(DATASETS)
    ]


def study(analyses, **data):
    levels = {"arm": ["A", "B", "C"], "sex": ["F", "M"], "stage": ["I", "II", "III"], "site": ["near", "far"]}
    columns = {"time": "time", "status": "status", "censored": [0]}
    return {
        "title": "Synthetic",
        "time_unit": "months",
        "data": {"path": "none.csv", "id": "id", "cluster": "centre", **data},
        "variables": {name: {"levels": labels} for name, labels in levels.items()} | {"marker": {"type": "number"}},
        "endpoints": {
            "relapse": columns | {"event": [1], "competing": [2]},
            "either": columns | {"event": [1, 2]},
            "early": {"time": "first", "status": "had", "event": [1], "censored": [0]},
        },
        "analyses": analyses,
    }


def analyse_stacked(datasets, analyses):
    stacked = pd.concat([frame.assign(imp=number) for number, frame in enumerate(datasets)], ignore_index=True)
    return qrlife.analyse(study(analyses, imputed="imp"), stacked)


def row(results, name, **keys):
    (match,) = (row for row in results.table(name).to_dict("records") if keys.items() <= row.items())
    return match


@pytest.fixture(scope="module")
def pooled():
    return analyse_stacked(synthetic_datasets(), ANALYSES)


@pytest.fixture(scope="module")
def apart():
    return [qrlife.analyse(study(ANALYSES), frame) for frame in synthetic_datasets()[1:]]


RISK = {"analysis": "weighted", "measure": "risk", "estimator": "weighted", "group": "B"}
DIFFERENCE = {"analysis": "weighted", "measure": "risk", "scale": "difference", "first": "A", "second": "B"}


@pytest.mark.parametrize(
    ("name", "keys", "scale"),
    [
        ("horizons", RISK, float),
        ("horizons", {"analysis": "profile", "measure": "restricted-mean", "estimator": "fine-gray"}, float),
        ("causes", {"analysis": "weighted", "group": "A", "cause": "far"}, float),
        ("effects", DIFFERENCE, float),
        ("effects", DIFFERENCE | {"scale": "ratio"}, np.log),
        ("subgroups", DIFFERENCE | {"level": "M"}, float),
        ("hazard_ratios", {"analysis": "adjusted", "model": "fine-gray", "term": "marker"}, np.log),
        ("landmark_models", {"analysis": "factors", "model": "cox", "term": "stage: III"}, np.log),
        ("unadjusted_ratios", {"analysis": "factors", "model": "cox", "term": "marker"}, np.log),
        ("coefficients", {"analysis": "times", "term": "intercept"}, float),
        ("coefficients", {"analysis": "two", "term": "marker"}, float),
        ("fitted_quantiles", {"analysis": "times"}, np.log),
    ],
)
def test_an_estimate_is_the_mean_on_its_scale(pooled, apart, name, keys, scale):
    """Expected: plain arithmetic on the separate analyses."""
    ours, estimates = row(pooled, name, **keys), [row(one, name, **keys)["estimate"] for one in apart]
    assert scale(ours["estimate"]) == pytest.approx(np.mean([scale(value) for value in estimates]))
    assert ours["monte_carlo_error"] == pytest.approx(stats.sem(estimates))
    assert ours["lower"] < ours["estimate"] < ours["upper"] and 0 < ours["missing_information"] < 1


def test_the_limits_of_a_risk_are_rubins_on_the_logit(pooled, apart):
    """Expected: Rubin's rules written out, with each data set's df recovered from its limits."""
    rows = [row(one, "horizons", **RISK) for one in apart]
    risk, error, upper = (np.array([one[name] for one in rows]) for name in ("estimate", "standard_error", "upper"))
    logit, error = special.logit(risk), error / (risk * (1 - risk))
    complete = special.stdtridf(0.975, (special.logit(upper) - logit) / error).mean()
    added = (1 + 1 / DATASETS) * logit.var(ddof=1)
    total = np.mean(error**2) + added
    share = added / total
    df = 1 / (share**2 / (DATASETS - 1) + (complete + 3) / ((complete + 1) * complete * (1 - share)))
    ours = row(pooled, "horizons", **RISK)
    assert [ours["lower"], ours["upper"]] == pytest.approx(
        special.expit(stats.t.interval(0.95, df, logit.mean(), np.sqrt(total)))
    )


def test_no_result_that_varies_is_that_of_one_data_set(pooled, apart):
    """Every p-value that differs between all the data sets is pooled, and says how much information is missing."""
    for name in ("tests", "horizon_tests", "variable_tests", "factor_tests", "effects", "subgroups"):
        keys = [key for key in LISTS[name].keys if key in pooled.table(name)]
        both = pooled.table(name).merge(apart[0].table(name), on=keys).merge(apart[1].table(name), on=keys)
        varies = both[(both.p_value_y - both.p_value).abs() > 1e-9]
        assert len(varies) and varies.missing_information_x.notna().all(), name
        assert not (varies.p_value_x == varies.p_value_y).all(), name


def test_a_result_without_covariates_is_untouched(pooled, apart):
    keys = RISK | {"estimator": "aalen-johansen"}
    ours, theirs = row(pooled, "horizons", **keys), row(apart[0], "horizons", **keys)
    assert (ours["lower"], ours["upper"]) == (theirs["lower"], theirs["upper"])
    assert pd.isna(ours["missing_information"])


def test_a_check_gives_the_median_p_value_and_holm_uses_the_pooled_ones(pooled, apart):
    keys = {"analysis": "factors", "model": "cox", "variable": "marker"}
    p_values = sorted(row(one, "proportional_hazards", **keys)["p_value"] for one in apart)
    assert row(pooled, "proportional_hazards", **keys)["p_value"] == p_values[2]
    pairs = pooled.table("horizon_tests").query("analysis == 'weighted' and measure == 'risk' and contrast != 'all'")
    assert pairs.p_holm.min() == pytest.approx(min(1, 3 * pairs.p_value.min()))


def test_four_data_sets_are_too_few(pooled):
    assert "few-data-sets" in set(pooled.table("warnings").query("analysis == 'factors'").code)


@pytest.mark.parametrize(("failing", "is_given"), [(1, True), (3, False)])
def test_a_fit_that_fails_in_some_data_sets_is_reported(failing, is_given):
    """Stage III is only ever imputed, and in the failing data sets only for patients who have no event."""
    datasets = synthetic_datasets()
    missing, events = datasets[0].stage.isna(), datasets[0].status == 1
    for number, frame in enumerate(datasets):
        frame.loc[(frame.stage == "III") & (~missing | (events & (number <= failing))), "stage"] = "II"
    results = analyse_stacked(datasets, {"factors": ANALYSES["factors"]})
    ratio = row(results, "landmark_models", model="cox", term="stage: III")
    assert pd.notna(ratio["estimate"]) == is_given == (ratio["status"] == "ok")
    assert f"{failing} of the 4" in row(results, "warnings", code="fails-in-some-data-sets")["message"]
    assert "level-separates" not in set(results.table("warnings").code)
    message = row(results, "warnings", code="level-separates-in-some")["message"]
    assert message.startswith("In some of the imputed data sets there are no events in stage: III.")


def test_a_level_without_events_in_any_data_set_draws_the_usual_warning():
    datasets = [frame.assign(sex=frame.sex.mask(frame.status == 1, "F")) for frame in synthetic_datasets()]
    results = analyse_stacked(datasets, {"factors": ANALYSES["factors"]})
    assert row(results, "warnings", code="level-separates")["message"].startswith("There are no events in sex: M.")
    assert "level-separates-in-some" not in set(results.table("warnings").code)


def test_identical_data_sets_give_the_case_mix_its_unpooled_standard_errors():
    """Expected: the analysis of that one data set, because there is no variance between them."""
    original, complete = synthetic_datasets()[:2]
    analyses = {"centres": COMMON | {"method": "centres", "covariates": ["marker", "stage"], "horizons": [10]}}
    ours = analyse_stacked([original, complete, complete], analyses).table("case_mix_ratios")
    plain = qrlife.analyse(study(analyses), complete).table("case_mix_ratios")
    assert ours.standard_error.tolist() == pytest.approx(plain.standard_error.tolist())


def test_a_group_without_events_takes_the_widest_limits():
    datasets = [
        frame.assign(status=frame.status.mask(frame.arm == "A", 0), site=None) for frame in synthetic_datasets()
    ]
    analyses = {"weighted": {key: value for key, value in ANALYSES["weighted"].items() if key != "causes"}}
    results = analyse_stacked(datasets, analyses)
    rows = [row(qrlife.analyse(study(analyses), frame), "effects", **DIFFERENCE) for frame in datasets[1:]]
    ours = row(results, "effects", **DIFFERENCE)
    assert (ours["lower"], ours["upper"]) == (min(one["lower"] for one in rows), max(one["upper"] for one in rows))
    assert "widest-of-data-sets" in set(results.table("warnings").code)


@pytest.mark.parametrize(
    ("name", "option"), [("two", {"equation": "published"}), ("adjusted", {"comparators": ["lin-zhang-zhou"]})]
)
def test_an_option_that_cannot_be_pooled_is_an_error(name, option):
    with pytest.raises(QrlifeError, match="cannot be pooled"):
        analyse_stacked(synthetic_datasets(), {name: ANALYSES[name] | option})


def test_the_excess_hazard_is_pooled():
    """Expected: the geometric mean of the separate analyses' ratios."""
    original = (
        pd.read_csv(EXAMPLES / "colorectal.csv").sample(1500, random_state=1, ignore_index=True).assign(id=range(1500))
    )
    original["site"] = original.site.mask(original.id % 4 == 0)
    generator = np.random.default_rng(5)
    imputed = [original.fillna({"site": pd.Series(generator.choice(["colon", "rectum"], 1500))}) for _ in range(2)]
    table = {"path": str(EXAMPLES / "slovenia-life-table.csv"), "age": "age", "sex": "sex", "date": "diagnosed"}
    asked = {"method": "population", "endpoint": "death", "landmarks": [1], "horizons": [2], "covariates": ["site"]}
    plan = {
        "time_unit": "years",
        "data": {"time_unit": "days", "id": "id"},
        "population": table,
        "variables": {"sex": {"levels": {1: "Male", 2: "Female"}}, "site": {"levels": ["colon", "rectum"]}},
        "endpoints": {"death": {"status": "died", "event": [1], "censored": [0], "time": "days_followed"}},
        "analyses": {"excess": asked},
    }
    stacked = pd.concat([frame.assign(imp=k) for k, frame in enumerate([original, *imputed])], ignore_index=True)
    results = qrlife.analyse(plan | {"data": plan["data"] | {"imputed": "imp"}}, stacked)
    ratios = [row(qrlife.analyse(plan, frame), "excess_ratios")["estimate"] for frame in imputed]
    assert row(results, "excess_ratios")["estimate"] == pytest.approx(stats.gmean(ratios))
    assert row(results, "factor_tests")["p_value"] == pytest.approx(row(results, "excess_ratios")["p_value"])
