"""`method: centres`, from the kernels to the shareable copy and `diff`. R's values are in tests/pipeline."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats
from support import copies

import qrlife
from qrlife.audit.diff import compare_results
from qrlife.audit.results_file import Results
from qrlife.disclosure.rules import protect
from qrlife.errors import InputError
from qrlife.methods.centres.analyse import analyse
from qrlife.methods.centres.settings import CentreComparison
from qrlife.methods.common.study_options import StudyOptions
from qrlife.report.key_results import PageOne
from qrlife.report.numbers import Withheld
from qrlife.stats.centres import binomial_funnel as funnel
from qrlife.stats.centres.case_mix import censored_at, fit_case_mix
from qrlife.stats.centres.harrell_concordance import harrell_concordance
from qrlife.stats.centres.shrinkage import variance_between_centres
from qrlife.stats.design import Covariate
from qrlife.stats.patients import Patients, everyone
from qrlife.stats.timeline import Timeline

ANALYSIS = {"method": "centres", "endpoint": "death", "covariates": ["age", "sex"], "landmarks": [0], "horizons": [24]}
AS_TEXT = "method: centres, endpoint: death, covariates: [age, sex], landmarks: [0], horizons: [24]"


def study(data=None, top=None, **settings):
    return {
        "time_unit": "months",
        "data": {"cluster": "centre"} if data is None else data,
        "variables": {"age": {"type": "number"}, "sex": {"levels": ["F", "M"]}},
        "endpoints": {
            "death": {"time": "time", "status": "died", "event": [1], "censored": [0]},
            "relapse": {"time": "time", "status": "cause", "event": [1], "competing": [2], "censored": [0]},
            "illness": {"time": "ill_at", "status": "ill", "event": [1], "censored": [0]},
        },
        "analyses": {"a0": ANALYSIS | settings},
        **(top or {}),
    }


def registry(faster=None):
    """Ten clinics of 60, and one of 6. In the `faster` one, every time is a fifth as long and ends in death."""
    frame = copies.patients(606)
    frame["centre"] = [f"Clinic{number // 60}" for number in range(606)]
    chosen = frame.centre == faster
    frame.loc[chosen, "time"] /= 5
    frame.loc[chosen, "died"] = 1
    return frame.assign(ill=np.arange(606) % 3 // 2, ill_at=frame.time / 2)


def centres_of(frame, **settings):
    return qrlife.analyse(study(name_centres=True, **settings), frame).table("centres").set_index("centre")


def test_expected_counts_on_paper():
    """The hazard is 1/5 at time 1 and 1/3 at time 3. Time 2 competes, and the event at 9 is past the horizon of 4."""
    timeline = censored_at(Timeline.of(np.array([3.0, 1, 9, 2, 7]), np.array([1, 1, 1, 2, 0])), 4)
    fit = fit_case_mix(timeline, [Covariate("same", np.ones(5))])
    assert fit.expected == pytest.approx([8 / 15, 1 / 5, 8 / 15, 1 / 5, 8 / 15])


def test_mid_p_on_paper():
    """Of 4 events with the chance 1/2, P(4) = 1/16 and P(3) = 4/16."""
    assert funnel.mid_p_values(np.array([4.0, 3, 2, 0]), np.full(4, 2.0), 4) == pytest.approx(
        [1 / 16, 6 / 16, 1, 1 / 16]
    )


@pytest.mark.parametrize("expected", [0.01, 0.7, 4.2, 30.0, 58.0])
def test_limits_flags_and_chance_agree_with_scipys_binomial(expected):
    events, counts, means = 60, np.arange(61.0), np.full(61, expected)
    law = stats.binom(events, expected / events)
    p_values = 2 * np.minimum(law.sf(counts), law.cdf(counts - 1)) + law.pmf(counts)
    assert funnel.mid_p_values(counts, means, events) == pytest.approx(p_values, rel=1e-8)
    for level in (0.05, 0.002):
        lower, upper = funnel.funnel_limits(means, events, level)
        assert (((counts / expected < lower) | (counts / expected > upper)) == (p_values < level)).all()
        assert funnel.chance_flags(means[:1], events, level) == pytest.approx(law.pmf(counts)[p_values < level].sum())
    for limit in funnel.ratio_limits(counts[1:-1], means[1:-1], events, 0.95):
        assert funnel.mid_p_values(counts[1:-1], limit * expected, events) == pytest.approx(0.05)


def test_adjustment_and_variance_agree_with_scipy():
    draw = np.random.default_rng(1)
    p_values, expected = draw.random(30) ** 3, draw.uniform(1, 40, 80)
    assert funnel.benjamini_hochberg(p_values) == pytest.approx(stats.false_discovery_control(p_values))
    observed = draw.poisson(expected * draw.gamma(5, 0.2, 80)).astype(float)
    best = optimize.minimize_scalar(
        lambda a: -stats.nbinom.logpmf(observed, a, a / (a + expected)).sum(), bounds=(0.1, 100), method="bounded"
    )
    assert variance_between_centres(observed, expected) == pytest.approx(1 / best.x, rel=1e-4)
    assert variance_between_centres(expected.round(), expected) == 0


@pytest.mark.parametrize("seed", range(6))
def test_concordance_agrees_with_a_count_of_all_pairs(seed):
    draw = np.random.default_rng(seed)
    time, status = draw.integers(1, 4 + 20 * seed, 150).astype(float), draw.integers(2, size=150)
    score = draw.integers(2 + seed**3, size=150).astype(float)
    outlasts = (time > time[:, None]) | ((time == time[:, None]) & (status == 0))
    credit = (score < score[:, None]) + (score == score[:, None]) / 2
    naive = credit[outlasts & (status[:, None] == 1)].mean()
    assert harrell_concordance(Timeline.of(time, status), score) == pytest.approx(naive)


def test_competing_events_censor_the_rate_and_count_as_known():
    """The expected values are the same analysis with the competing events censored, and counts in pandas."""
    frame = registry()
    competing, censored = centres_of(frame, endpoint="relapse"), centres_of(frame.assign(died=(frame.cause == 1) * 1))
    assert competing.expected.tolist() == pytest.approx(censored.expected.tolist())
    known = ((frame.cause > 0) | (frame.time >= 24)).groupby(frame.centre).mean()
    assert competing.complete.to_dict() == pytest.approx(known.to_dict())
    assert competing.incomplete.to_dict() == (known < 0.9).to_dict()


def test_free_of_and_delayed_entry_equal_an_analysis_of_those_at_risk():
    frame = registry()
    free = centres_of(frame, landmarks=[6], free_of=["illness"])
    assert free.expected.tolist() == pytest.approx(centres_of(frame[frame.ill_at > 6], landmarks=[6]).expected.tolist())
    frame["entry"] = frame.time * (np.arange(606) % 4) / 8
    late = qrlife.analyse(study({"cluster": "centre", "entry": "entry"}, landmarks=[6], name_centres=True), frame)
    entered = centres_of(frame[frame.entry <= 6], landmarks=[6])
    assert late.table("centres").expected.tolist() == pytest.approx(entered.expected.tolist())
    assert "later-entrants-left-out" in set(late.table("warnings").code)


def test_imputation_averages_the_expected_counts():
    """The expected value is the mean of separate analyses of the data sets."""
    frame, draw = registry(), np.random.default_rng(2)
    centre, time = np.arange(606) // 60, frame.time.to_numpy()
    patients = Patients(time, frame.died.to_numpy(), everyone(606), centre, centre_number=centre)
    data_sets = [replace(patients, covariates=(Covariate("x", np.log(time) + draw.normal(0, 3, 606)),)) for _ in "abc"]
    settings = CentreComparison(endpoint="death", covariates=("x",), landmarks=(0.0,), horizons=(24.0,))

    def expected(patients, imputed=None):
        (result,) = analyse(patients, settings, StudyOptions(imputed=imputed)).horizons
        return [centre.expected for centre in result.centres]

    assert expected(data_sets[0], data_sets) == pytest.approx(np.mean(list(map(expected, data_sets)), axis=0))


def test_a_study_with_imputation_keeps_every_patient():
    frame = registry()
    frame["age"] = frame.age.where(np.arange(606) % 5 > 0)
    results = qrlife.analyse(study(top={"imputation": {"datasets": 5}}), frame)
    centres = results.table("centres")
    assert centres.at_risk.sum() == 606
    assert centres.expected.sum() == pytest.approx(centres.observed.sum())
    assert (centres.missing_information > 0).all()
    assert "All 11 centres" in repr(results)


def test_what_cannot_be_compared_is_listed_with_the_reason():
    frame = registry()
    frame.loc[frame.centre == "Clinic10", ["time", "died"]] = 1e-5, 0
    results = qrlife.analyse(study(name_centres=True, landmarks=[0, 6, 900], horizons=[24, 900]), frame)
    codes = results.table("centres").set_index(["landmark", "horizon", "centre"]).status_code.to_dict()
    assert codes[0, 24, "Clinic10"] == "no-expected-events"
    assert codes[6, 24, "Clinic10"] == codes[900, 24, "Clinic1"] == "nobody-at-risk"
    assert codes[0, 900, "Clinic1"] == "horizon-beyond-follow-up"
    assert results.figures == ("funnel-1", "funnel-2")


def test_a_level_without_events_expects_none():
    """The others then have the results that they would have alone."""
    frame = registry()
    frame.loc[frame.sex == "M", "died"] = 0
    assert centres_of(frame).expected.tolist() == pytest.approx(centres_of(frame[frame.sex == "F"]).expected.tolist())


def test_a_study_needs_two_centres():
    with pytest.raises(InputError, match="Name its column as `cluster`"):
        qrlife.analyse(study(data={}), registry())
    with pytest.raises(InputError, match="fewer than two"):
        qrlife.analyse(study(), registry().assign(centre="Only"))


def test_numbers_depend_on_neither_names_nor_order_and_no_id_is_kept(tmp_path):
    frame = registry()
    _, results, cohort = copies.analysed(tmp_path, copies.plan(AS_TEXT), frame)
    assert "Clinic" not in json.dumps(results) + repr(cohort)
    renamed = frame.assign(centre=frame.centre.str[::-1]).iloc[::-1]
    assert copies.analysed(tmp_path, copies.plan(AS_TEXT), renamed)[1]["centres"] == results["centres"]


def test_the_copy_names_no_centre_and_withholds_small_counts(tmp_path):
    plan = copies.plan(f"{AS_TEXT}, name_centres: true")
    checked, results, cohort = copies.analysed(tmp_path, plan, registry("Clinic3"))
    shared = protect(checked, results, cohort)
    assert "Clinic" not in json.dumps(shared) + PageOne(checked, shared).as_text()
    assert [row["centre"] for row in shared["centres"]] == [str(number) for number in range(1, 12)]
    withheld = [row for row in shared["centres"] if row.get("status_code") == "withheld"]
    # One clinic has six patients, and in another nearly all died.
    assert sorted(isinstance(row["at_risk"], Withheld) for row in withheld) == [False, True]
    assert all(row[name] is None for row in withheld for name in ("expected", "ratio", "flag", "incomplete"))
    for row in shared["centres"]:
        assert row["at_risk"] % 5 == row["observed"] % 5 == 0
        assert row["p_value"] is row["lower"] is row["complete"] is None
        assert row in withheld or row["ratio"] == pytest.approx(row["observed"] / row["expected"], rel=0.05)


def test_diff_follows_named_centres_and_not_numbered_ones(tmp_path):
    def results(faster, named):
        plan = copies.plan(f"{AS_TEXT}, name_centres: {named}")
        return Results("v", copies.analysed(tmp_path, plan, registry(faster))[1])

    named, numbered = results("Clinic3", "true"), results("Clinic3", "false")
    said = " ".join(compare_results(named, results("Clinic5", "true")).conclusions)
    assert "Clinic3 (a0, landmark 0, horizon 24) lost the flag very-high" in said
    assert "Clinic5 (a0, landmark 0, horizon 24) gained the flag very-high" in said
    later = results("Clinic5", "false")
    for earlier in (named, numbered):
        difference = compare_results(earlier, later)
        assert "numbers cannot be compared" in " ".join(difference.conclusions)
        assert "Clinic" not in json.dumps(difference.as_json())
        assert not [moved for moved in difference.moved if moved.table == "centres"]
    assert not compare_results(numbered, numbered).different


def page_one(frame):
    return " ".join(repr(qrlife.analyse(study(), frame)).split())


def test_page_one_says_when_flags_are_the_rule():
    """Five of the ten large clinics have every time cut to a fifth. One such clinic is an exception."""
    frame = registry()
    frame.loc[:299, "time"] /= 5
    frame["ill_at"] = frame.time / 2
    assert "a flagged centre need not be unusual" in page_one(frame)
    assert "need not be unusual" not in page_one(registry("Clinic3"))


def test_page_one_accounts_for_an_untested_centre_and_for_a_huge_one():
    """One clinic's patients leave before any event. Then 480 of the 606 patients share a clinic."""
    frame = registry()
    frame.loc[frame.centre == "Clinic10", ["time", "died", "ill_at"]] = 1e-5, 0, 1e-5
    said = page_one(frame)
    assert "Of 10 centres" in said
    assert "That leaves out 1 centre with no expected events." in said
    assert "most of the standard" not in said
    frame.loc[:479, "centre"] = "Huge"
    assert "most of the standard" in page_one(frame)


def test_diff_does_not_clear_a_flagged_centre_that_stopped_reporting(tmp_path):
    plan, frame = copies.plan(f"{AS_TEXT}, name_centres: true"), registry("Clinic3")
    whole, without = (
        Results("v", copies.analysed(tmp_path, plan, data)[1]) for data in (frame, frame[frame.centre != "Clinic3"])
    )
    place = "Centre Clinic3 (a0, landmark 0, horizon 24)"
    assert f"{place} had the flag very-high, and is no longer compared." in compare_results(whole, without).conclusions
    assert (
        f"{place} was not compared before, and has the flag very-high." in compare_results(without, whole).conclusions
    )


def test_a_centre_that_never_records_a_covariate_does_not_vanish_unsaid():
    frame = registry()
    assert "not in the comparison" not in page_one(frame)
    frame.loc[frame.centre == "Clinic2", "age"] = np.nan
    warnings = qrlife.analyse(study(), frame).table("warnings").set_index("code")
    assert warnings.message["centres-without-patients"].startswith("In 1 of the centres, every patient is left out")


def test_efrons_ties_are_not_ignored_without_a_word():
    plain, efron = (qrlife.analyse(study(top={"cox_ties": ties}), registry()) for ties in ("breslow", "efron"))
    assert set(efron.table("warnings").code) - set(plain.table("warnings").code) == {"case-mix-ties"}
    assert efron.table("centres").equals(plain.table("centres"))
