"""Three classic mistakes in a plan, and the sound plans that resemble them. Expected values are read off the rows."""

import pytest
from support.extracts import study_text

from qrlife.cli.check import check
from qrlife.extract.checks.plan_mistakes import mistakes
from qrlife.extract.cohort import Cohort
from qrlife.extract.ingest import read_cohort
from qrlife.extract.selection import select
from qrlife.study.load import parse_study

# Patients 1 to 4 relapse, at 2, 5, 10 and 20. Patients 5 and 6 die in remission, and 7 and 8 stay alive in remission.
# `cause` is 1 for relapse and 2 for death in remission, at the time `free`. `after` is the time lived after relapse.
ROWS = """\
time,status,rtime,relapsed,free,cause,after,arm,start,relapse_on,end
8,1,2,1,2,1,6,x,2020-01-01,2020-01-03,2020-01-09
30,1,5,1,5,1,25,y,2020-01-01,2020-01-06,2020-01-31
40,0,10,1,10,1,30,x,2020-01-01,2020-01-11,2020-02-10
25,1,20,1,20,1,5,y,2020-01-01,2020-01-21,2020-01-26
1,1,,0,1,2,,x,2020-01-01,,2020-01-02
15,1,,0,15,2,,y,2020-01-01,,2020-01-16
35,0,,0,35,0,,x,2020-01-01,,2020-02-05
50,0,,0,50,0,,y,2020-01-01,,2020-02-20
"""
DURATIONS = {
    "death": "{label: Death, time: time, status: status, event: [1], censored: [0], terminal: true}",
    "relapse": "{label: Relapse, time: [rtime, time], status: relapsed, event: [1], censored: [0]}",
}
DATES = {
    "death": "{label: Death, time: {from: start, to: end}, status: status, event: [1], censored: [0]}",
    "relapse": "{label: Relapse, time: {from: start, to: end, event_on: relapse_on}}",
}
EVER = "ever: {label: Ever relapsed, column: relapsed, levels: [0, 1]}"
ARM = "arm: {levels: [x, y]}"
HAD = "earlier: {had: relapse}"
ESTIMATE = "method: estimate, endpoint: death, horizons: 5"
COMPARE = "method: compare, endpoint: death, horizons: 5"
REGRESSION = "method: regression, endpoint: death, quantiles: 0.5"
SEMICOMPETING = "method: semicompeting, nonterminal: relapse, terminal: death, event_free_to: 0, quantiles: 0.5"


def plan(analysis, endpoints=DURATIONS, landmarks="[0, 12]", **parts):
    declared = ", ".join(f"{name}: {endpoint}" for name, endpoint in endpoints.items())
    return study_text(analyses=f"a: {{{analysis}, landmarks: {landmarks}}}", endpoints=declared, **parts)


def mistakes_of(folder, analysis, rows=ROWS, **parts):
    """By way of the cohort's file, as a step gets it."""
    study = parse_study(plan(analysis, **parts))
    (folder / "extract.csv").write_text(rows, encoding="utf-8")
    read_cohort(study, folder / "extract.csv", folder)[0].save(folder / "cohort.npz")
    settings = study.analyses["a"]
    return mistakes(study, settings, select(Cohort.load(folder / "cohort.npz"), settings).cohort)


@pytest.mark.parametrize(
    "analysis",
    [
        f"{COMPARE}, group: ever",
        f"{COMPARE}, group: arm, subgroups: ever",
        f"{COMPARE}, group: arm, standardise: ever",
        f"{COMPARE}, group: arm, adjust: {{ever: 0}}",
        f"{REGRESSION}, covariates: [arm, ever]",
    ],
)
def test_the_status_of_an_event_is_no_baseline_variable_in_any_role(tmp_path, analysis):
    (mistake,) = mistakes_of(tmp_path, analysis, variables=f"{EVER}, {ARM}")
    assert (mistake.note.code, mistake.landmarks) == ("variable-from-the-future", ())
    assert "“had: relapse”" in mistake.sentence
    assert (
        mistakes_of(tmp_path, analysis.replace("ever: 0", "ever: No"), variables=f"ever: {{had: relapse}}, {ARM}") == []
    )


def test_a_variable_is_known_once_the_last_such_event_has_come(tmp_path):
    """The last relapse is at 20."""
    (mistake,) = mistakes_of(tmp_path, f"{COMPARE}, group: ever", variables=EVER, landmarks="[0, 19, 20, 24]")
    assert mistake.landmarks == (0, 19)
    assert mistake.sentence.startswith("At landmarks 0, 19: ")


def test_a_method_that_refuses_had_is_not_told_to_use_it(tmp_path):
    (mistake,) = mistakes_of(tmp_path, f"{SEMICOMPETING}, group: ever", variables=EVER)
    assert "Use it with the method “estimate” or “compare”." in mistake.sentence


@pytest.mark.parametrize(("endpoint", "column"), [("death", "status"), ("first", "relapsed"), ("first", "status")])
def test_a_variable_that_is_the_outcome_must_go(tmp_path, endpoint, column):
    endpoints = DURATIONS | {"first": "{first_of: {event: [relapse, death]}}"}
    analysis = f"method: estimate, endpoint: {endpoint}, horizons: 5, group: end"
    (mistake,) = mistakes_of(
        tmp_path, analysis, endpoints=endpoints, variables=f"end: {{column: {column}, levels: [0, 1]}}"
    )
    assert mistake.sentence.endswith("remove it from the analysis.")


def test_the_time_of_an_event_that_every_patient_has_had_by_the_landmark_is_known(tmp_path):
    early = "when: {column: rtime, bands: [4]}"
    analysis = f"{COMPARE}, group: when, include: [{{column: rtime, max: 12}}]"
    assert mistakes_of(tmp_path, analysis, variables=early, landmarks="12") == []
    (mistake,) = mistakes_of(tmp_path, f"{COMPARE}, group: when", variables=early, landmarks="12")
    assert mistake.note.code == "variable-from-the-future"


@pytest.mark.parametrize(
    ("endpoints", "time"), [(DURATIONS, "after"), (DURATIONS | DATES, "{from: relapse_on, to: end}")]
)
def test_survival_after_relapse_may_select_on_relapse_and_use_its_time(tmp_path, endpoints, time):
    relapse = endpoints["relapse"].replace(
        "to: end, event_on: relapse_on}", "to: [relapse_on, end]}, status: relapsed, event: [1], censored: [0]"
    )
    endpoints = {"relapse": relapse, "death": f"{{time: {time}, status: status, event: [1], censored: [0]}}"}
    analysis = f"{COMPARE}, group: when, include: [{{column: relapsed, values: [1]}}]"
    assert mistakes_of(tmp_path, analysis, endpoints=endpoints, variables="when: {column: rtime, bands: [8]}") == []


@pytest.mark.parametrize("in_cohort", [False, True])
@pytest.mark.parametrize(
    ("endpoints", "rule", "landmarks", "remedy"),
    [
        (DURATIONS, "exclude: [{column: rtime, max: 24}]", (), "“had: relapse”"),
        (DURATIONS, "exclude: [{column: rtime, max: 12}]", (0,), "“had: relapse”"),
        (DURATIONS, "include: [{column: relapsed, values: [0]}]", (), "“had: relapse”"),
        (DURATIONS, "include: [{column: ever, values: [1]}]", (), "“had: relapse”"),
        (DURATIONS, "include: [{column: status, values: [1]}]", (), "Remove the rule"),
        (DURATIONS, "include: [{column: time, min: 12}]", (0,), "Remove the rule"),
        (DATES, "exclude: [{column: relapse_on, max: 2020-01-31}]", (), "“had: relapse”"),
        (DATES, "include: [{column: end, min: 2020-01-20}]", (), "Remove the rule"),
    ],
)
def test_a_rule_on_what_happens_after_the_landmark(tmp_path, in_cohort, endpoints, rule, landmarks, remedy):
    analysis, top = (ESTIMATE, f"cohort: {{{rule}}}") if in_cohort else (f"{ESTIMATE}, {rule}", "")
    (mistake,) = mistakes_of(tmp_path, analysis, endpoints=endpoints, variables=EVER, top=top)
    assert (mistake.note.code, mistake.landmarks) == ("rule-on-the-future", landmarks)
    assert remedy in mistake.sentence


@pytest.mark.parametrize(
    ("analysis", "remedy", "mended"),
    [
        (ESTIMATE, "“free_of: [relapse]”", f"{ESTIMATE}, free_of: [relapse]"),
        (f"{COMPARE}, group: arm", "“free_of: [relapse]”", f"{COMPARE}, group: arm, free_of: [relapse]"),
        (f"{REGRESSION}, covariates: arm", "“free_of: [relapse]”", f"{REGRESSION}, covariates: arm, free_of: relapse"),
        (SEMICOMPETING, "use that as the group of an analysis with", f"{ESTIMATE}, group: earlier"),
    ],
)
def test_the_remedy_for_a_rule_is_one_that_the_method_accepts(tmp_path, analysis, remedy, mended):
    (mistake,) = mistakes_of(tmp_path, f"{analysis}, exclude: [{{column: rtime, max: 24}}]", variables=ARM)
    assert remedy in mistake.sentence
    assert mistakes_of(tmp_path, mended, variables=f"{ARM}, {HAD}") == []


@pytest.mark.parametrize("in_cohort", [False, True])
@pytest.mark.parametrize(
    ("endpoints", "rule", "landmarks"),
    [
        (DURATIONS, "exclude: [{column: rtime, max: 12}]", "[12, 24]"),
        (DURATIONS, "include: [{column: time, above: 12}]", "12"),
        (DURATIONS, "include: [{column: time, min: 0}]", "0"),
        (DURATIONS, "include: [{column: relapsed, values: [0, 1]}]", "0"),
        (DURATIONS, "include: [{column: status, values: [0, 1]}]", "0"),
        (DURATIONS, "include: [{column: arm, values: [x]}]", "0"),
        (DATES, "include: [{column: start, min: 2020-01-01}]", "0"),
    ],
)
def test_a_rule_on_the_past_or_on_gaps_in_the_data_is_sound(tmp_path, in_cohort, endpoints, rule, landmarks):
    rows = ROWS + "45,0,,,45,0,,x,2019-12-01,,2020-01-15\n45,,,0,45,0,,x,2020-01-01,,2020-02-15\n"
    analysis, top = (ESTIMATE, f"cohort: {{{rule}}}") if in_cohort else (f"{ESTIMATE}, {rule}", "")
    assert mistakes_of(tmp_path, analysis, rows, endpoints=endpoints, landmarks=landmarks, top=top) == []


@pytest.mark.parametrize("endpoints", [DURATIONS, DATES])
def test_an_endpoint_that_censors_deaths(tmp_path, endpoints):
    """Patients 5 and 6 die without relapse. Under DATES, only its label shows that death is terminal."""
    (mistake,) = mistakes_of(tmp_path, "method: estimate, endpoint: relapse, horizons: 5", endpoints=endpoints)
    assert (mistake.note.code, mistake.note.fields["count"]) == ("terminal-event-censored", 2)
    assert "“first_of: {event: [relapse], competing: [death]}”" in mistake.sentence


def test_deaths_from_other_causes_that_are_censored(tmp_path):
    """Patient 4 dies on the day of relapse. Death in remission counts 5 and 6, and censors that death."""
    rows = ROWS.replace("25,1,20,1,20", "20,1,20,1,20")
    endpoints = DURATIONS | {"toxic": "{time: free, status: cause, event: [2], censored: [0, 1]}"}
    (mistake,) = mistakes_of(tmp_path, "method: estimate, endpoint: toxic, horizons: 5", rows, endpoints=endpoints)
    assert (mistake.note.code, mistake.note.fields["count"]) == ("terminal-event-censored", 1)


def test_a_method_without_competing_events_is_told_to_combine_them(tmp_path):
    analysis = "method: regression, endpoint: relapse, quantiles: 0.5, covariates: arm, equation: published"
    (mistake,) = mistakes_of(tmp_path, analysis, variables=ARM)
    assert "“first_of: {event: [relapse, death]}”" in mistake.sentence


@pytest.mark.parametrize(
    "endpoint",
    [
        "{first_of: {event: [relapse], competing: [death]}}",
        "{first_of: {event: [death], competing: [relapse]}}",
        "{first_of: {event: [relapse, death]}}",
        "{time: free, status: cause, event: [1], competing: [2], censored: [0]}",
        "{time: free, status: cause, event: [2], competing: [1], censored: [0]}",
        "{time: free, status: cause, event: [1, 2], censored: [0]}",
    ],
)
def test_an_endpoint_that_counts_deaths_is_sound(tmp_path, endpoint):
    analysis = "method: estimate, endpoint: outcome, horizons: 5"
    assert mistakes_of(tmp_path, analysis, endpoints=DURATIONS | {"outcome": endpoint}) == []


def test_a_semicompeting_analysis_censors_relapse_at_death_by_design(tmp_path):
    assert mistakes_of(tmp_path, SEMICOMPETING) == []


def checked(folder, capsys, study, as_json):
    (folder / "extract.csv").write_text(ROWS, encoding="utf-8")
    (folder / "study.yaml").write_text(study, encoding="utf-8")
    check(folder / "study.yaml", None, as_json)
    return capsys.readouterr()[as_json]


@pytest.mark.parametrize("as_json", [False, True])
def test_check_names_each_remedy(tmp_path, capsys, as_json):
    analysis = "method: estimate, endpoint: relapse, horizons: 5, include: [{column: time, min: 10}]"
    printed = checked(tmp_path, capsys, plan(analysis), as_json)
    assert "Remove the rule" in printed and "first_of" in printed
    assert "“had: relapse”" in checked(tmp_path, capsys, plan(f"{COMPARE}, group: ever", variables=EVER), as_json)


@pytest.mark.parametrize("as_json", [False, True])
def test_check_expects_deaths_after_relapse_but_not_relapse_after_its_competitor(tmp_path, capsys, as_json):
    note = "is recorded after a competing event"
    in_remission = DURATIONS | {"outcome": "{first_of: {event: [death], competing: [relapse]}}"}
    assert note not in checked(tmp_path, capsys, plan(ESTIMATE, in_remission), as_json)
    graft_loss = "{label: Graft loss, time: time, status: status, event: [1], censored: [0]}"
    assert note in checked(tmp_path, capsys, plan(ESTIMATE, in_remission | {"death": graft_loss}), as_json)


@pytest.mark.parametrize(
    ("name", "label", "competes", "copies", "warns"),
    [
        ("end", "All-cause mortality", False, 1, True),
        ("end", "OS", False, 1, True),
        ("died", "Exitus", False, 1, True),
        ("end", "Exitus", True, 1, True),
        ("end", "Exitus", False, 2, True),
        ("end", "Exitus", False, 1, False),
    ],
)
def test_death_is_known_by_its_label_its_name_its_role_or_the_data(tmp_path, name, label, competes, copies, warns):
    """Each copy of the rows has five deaths, of which two are without relapse."""
    death = f"{{label: {label}, time: time, status: status, event: [1], censored: [0]}}"
    endpoints = {name: death, "relapse": DURATIONS["relapse"]}
    if competes:
        endpoints["incidence"] = f"{{first_of: {{event: [relapse], competing: [{name}]}}}}"
    rows = ROWS + ROWS.partition("\n")[2] * (copies - 1)
    warned = mistakes_of(tmp_path, "method: estimate, endpoint: relapse, horizons: 5", rows, endpoints=endpoints)
    assert [mistake.note.fields["count"] for mistake in warned] == ([2 * copies] if warns else [])


def test_a_competing_event_after_which_follow_up_goes_on_is_not_terminal(tmp_path):
    """Patient 3 relapses at 10, and is followed alive to 40."""
    endpoints = {
        "end": "{label: Exitus, time: time, status: status, event: [1], censored: [0]}",
        "relapse": DURATIONS["relapse"],
        "in_remission": "{first_of: {event: [end], competing: [relapse]}}",
    }
    assert mistakes_of(tmp_path, "method: estimate, endpoint: end, horizons: 5", endpoints=endpoints) == []
