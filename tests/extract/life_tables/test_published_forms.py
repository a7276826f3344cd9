"""Life tables in their publishers' layouts. Each file is made here from `rate`, which is the expected value."""

import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from pytest import approx
from support.extracts import read, refusal

from qrlife.errors import InputError
from qrlife.extract.cohort import Cohort
from qrlife.extract.life_tables import sheets
from qrlife.extract.life_tables.labels import Band, age_band, sex_named
from qrlife.extract.life_tables.life_table_file import read_life_table
from qrlife.extract.life_tables.scale import years_lived
from qrlife.extract.readers.isolated import read_binary
from qrlife.study import limits
from qrlife.study.population import TableReading

YEARS, AGES, SEXES = (2000, 2001, 2002), range(91), ("Female", "Male")
PATIENT = "time,status,sex,age,day\n5,1,{sex},{age},2001-07-02\n"
POPULATION = "population: {{path: {path}, age: age, sex: sex, date: day, {keys}}}"


@pytest.fixture(autouse=True)
def _without_child_processes(monkeypatch, in_process):
    monkeypatch.setattr(sheets, "run_isolated", read_binary)


def rate(year, age, sex):
    return round((1e-4 + 2e-5 * np.exp(0.095 * age)) * (1.6 if sex == "Male" else 1) * (1 - (year - 2000) / 50), 8)


def long(ages=AGES, years=YEARS):
    cells = [(year, age, sex, rate(year, age, sex)) for year in years for age in ages for sex in SEXES]
    return pd.DataFrame(cells, columns=["year", "age", "sex", "rate"])


def written(folder, content, name="table.csv"):
    text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else "\n".join(content) + "\n"
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def workbook(folder, content):
    book = openpyxl.Workbook()
    book.active.title = "Contents"
    book.active.append(["Life tables by age"])
    for name, rows in content.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "table.xlsx")
    return folder / "table.xlsx"


def assert_right(paths, ages=AGES, **keys):
    file = read_life_table(paths, TableReading(**keys))
    sexes = [sex_named(population[0]) for population in file.populations]
    assert (file.table.first_year, file.table.rates.shape[1]) == (2000, 3)
    for sex in SEXES:
        expected = np.array([[rate(year, age, sex) for age in ages] for year in YEARS])
        assert file.table.rates[sexes.index(sex)][:, list(ages)] == approx(expected, rel=1e-6)


def refused(paths, **keys):
    with pytest.raises(InputError) as caught:
        read_life_table(paths, TableReading(**keys))
    assert "`data." not in str(caught.value)
    return str(caught.value)


def placed(folder, sex="female", age=60.5, path="table.csv", keys="", reader=read, **parts):
    return reader(folder, PATIENT.format(sex=sex, age=age), top=POPULATION.format(path=path, keys=keys), **parts)


@pytest.mark.parametrize(
    ("label", "band"),
    [
        ("<1 year", Band(0, 0)),
        ("Y_LT1", Band(0, 0)),
        ("Less than 1 year", Band(0, 0)),
        ("15-19  years", Band(15, 19)),
        ("AGE5-9", Band(5, 9)),
        ("Y_GE85", Band(85, 85, True)),
        ("85 years or over", Band(85, 85, True)),
        ("AGEGROUP_YEARS85PLUS", Band(85, 85, True)),
        ("1 month", None),
        ("0.5", None),
    ],
)
def test_age_labels(label, band):
    assert age_band(label) == band


def test_the_human_mortality_databases_table_of_each_sex(tmp_path):
    paths = []
    for sex, name in zip(SEXES, ("a.txt", "b.txt"), strict=True):
        title = f"Isle of Man, Life tables (period 1x1), {sex}s\tLast modified: 01 Jan 2024;  Protocol: v6 (2017)"
        rows = [f"  {year}  {age}  {rate(year, age, sex):.8f}  0.5  100" for year in YEARS for age in AGES]
        paths.append(written(tmp_path, [title, "", "  Year  Age  mx  qx  lx", *rows], name))
    assert_right(paths)
    assert "under `population.path`" in refused([paths[0], paths[0]])
    cohort, reading = placed(tmp_path, "M", path="[a.txt, b.txt]")
    assert (cohort.demography[0, 0], reading.settings["life table"]["years"]) == (1, [2000, 2002])


def test_columns_for_the_sexes_need_a_measure_unless_they_are_the_databases_own(tmp_path):
    wide = long().pivot_table(index=["year", "age"], columns="sex", values="rate").reset_index()
    assert_right(written(tmp_path, wide.assign(Total=0.5)))
    assert "Set `population.measure`" in refused(written(tmp_path, wide))
    assert_right(written(tmp_path, wide), measure="rate")


def test_years_without_rates_matter_only_if_patients_are_followed_in_them(tmp_path):
    table = long(years=(1913, 1914, 1916, *YEARS))
    for value, words in ((np.nan, "is missing"), (0, "is 0 at every age")):
        written(tmp_path, table.assign(rate=table.rate.where(table.year != 1914, value)))
        assert not placed(tmp_path)[0].notes
        written(tmp_path, table.assign(rate=table.rate.where(table.year != 2001, value)))
        assert f"{words} for 'Female' in 2001" in placed(tmp_path, reader=refusal)
    assert "is 0 at age 85 in every year" in refused(
        written(tmp_path, table.assign(rate=table.rate * (table.age < 85)))
    )


@pytest.mark.parametrize("two_age_columns", [True, False])
def test_a_sheet_for_each_overlapping_period_with_the_sexes_side_by_side(tmp_path, two_age_columns):
    def rows(year):
        if two_age_columns:
            yield from (["Males", None, None, None, "Females"], ["age", "mx", "qx", None, "age", "mx", "qx"])
        else:
            yield from (["Age", "Males", None, None, None, "Females"], ["x", "mx", "qx", None, None, "mx", "qx"])
        for age in AGES:
            second = age if two_age_columns else None
            yield [age, rate(year, age, "Male"), 0.5, None, second, rate(year, age, "Female"), 0.5]
        yield ["Source: made up"]

    assert_right(workbook(tmp_path, {f"{year - 1}-{year + 1}": [["Tables"], [], *rows(year)] for year in YEARS}))


def test_a_heading_that_is_centred_over_its_columns_is_not_given_to_the_next(tmp_path):
    rows = [[None, None, "Males", None, "Females"], ["age", "mx", "qx", "mx", "qx"], [0, 0.01, 0.01, 0.02, 0.02]]
    assert "no heading gives the sex of column 2" in refused(workbook(tmp_path, {"2000": rows}))


def test_every_sheet_is_read_unless_some_are_named(tmp_path):
    def rows(table):
        return [list(table.columns), *table.to_numpy().tolist()]

    assert_right(workbook(tmp_path, {f"Part {year}": rows(long(years=[year])) for year in YEARS}))
    path = workbook(tmp_path, {"Wales": rows(long().assign(rate=0.1)), "England": rows(long())})
    assert "under `population.sheet`" in refused(path)
    assert_right(path, sheet="England")


def test_overlapping_periods_without_a_middle_year_need_a_rule(tmp_path):
    path = written(tmp_path, long().assign(year=[f"{year - 1}-{year}" for year in long().year]))
    assert "`population.overlapping_periods`" in refused(path)
    assert_right(path, overlapping_periods="last")
    touching = long().assign(year=[f"{1950 + 5 * (year - 2000)}-{1955 + 5 * (year - 2000)}" for year in long().year])
    assert read_life_table(written(tmp_path, touching)).table.first_year == 1950


def test_eurostats_joined_keys_flags_and_open_ages(tmp_path):
    lines = ["freq,indic_de,sex,age,geo\\TIME_PERIOD\t1999 \t2000 \t2001 \t2002 \t2003 "]
    ages = {"Y_LT1": 0, **{f"Y{age}": age for age in AGES[1:]}, "Y_GE85": 89}
    for indicator, geo, factor in (("LIFEXP", "SI", 900), ("DEATHRATE", "SI", 1), ("DEATHRATE", "AT", 2)):
        for sex in SEXES:
            for label, age in ages.items():
                values = "\t".join(f"{factor * rate(year, age, sex):.8f} ep" for year in YEARS)
                lines.append(f"A,{indicator},{sex[0]},{label},{geo}\t: \t{values}\t: z")
    path = written(tmp_path, lines)
    assert "'geo' ('SI', 'AT'). Choose one with `population.where`" in refused(path)
    assert_right(path, where={"geo": "SI"})


def test_eurostats_workbook_with_a_sheet_for_each_sex(tmp_path):
    def rows(sex):
        yield from (["Demographic indicator", None, "Age specific death rate (Mx)"], ["Sex", None, f"{sex}s"], [])
        yield from (["TIME", "2000", None, "2001", None, "2002", None], ["AGE (Labels)"])
        for age in AGES:
            yield [f"{age} years", *(cell for year in YEARS for cell in (rate(year, age, sex), "p"))]

    assert_right(workbook(tmp_path, {"Sheet 1": list(rows("Male")), "Sheet 2": list(rows("Female"))}))


def test_the_whos_two_layouts(tmp_path):
    ages = {"<1 year": 0, "1-4 years": 1, **{f"{age}-{age + 4} years": age for age in range(5, 85, 5)}, "85+ years": 85}
    indicators = {"nqx - probability of dying between ages x and x+n": 3, "nMx - age-specific death rate": 1}
    columns = [(year, sex) for year in reversed(YEARS) for sex in ("Both sexes", "Male", "Female")]
    wide = [",," + ",".join(str(year) for year, _ in columns), "Indicator,Age Group," + ",".join(c[1] for c in columns)]
    tall = ["Indicator,Period type,Period,Dim1 type,Dim1,Dim2 type,Dim2,FactValueNumeric,Value"]
    for indicator, factor in indicators.items():
        for label, age in ages.items():
            values = {(year, sex): factor * rate(year, age, sex) for year, sex in columns}
            wide.append(f"{indicator},{label}," + ",".join(map(str, values.values())))
            tall += [f"{indicator},Year,{y},Sex,{s},Age Group,{label},{v},{v:.3f}" for (y, s), v in values.items()]
    for lines in (wide, tall):
        assert_right(written(tmp_path, lines), ages.values())


def test_names_that_are_known_and_names_that_are_given(tmp_path):
    table = long()
    assert_right(written(tmp_path, table.rename(columns={"age": "agegroup", "rate": "haz"})))
    stata = table.assign(rate=np.exp(-table.rate)).rename(columns={"year": "_year", "age": "_age", "rate": "prob"})
    assert_right(written(tmp_path, stata))
    path = written(tmp_path, table.set_axis(["Jahr", "Alter", "Geschlecht", "Wert"], axis=1))
    assert "`population.columns`" in refused(path)
    assert_right(path, columns={"year": "Jahr", "age": "Alter", "sex": "Geschlecht", "rate": "Wert"})


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_a_rate_table_from_r_whose_summary_refers_to_the_base_namespace(tmp_path):
    long().sort_values(["sex", "year", "age"]).to_csv(tmp_path / "rates.csv")
    script = """
        rates <- array(read.csv("rates.csv")$rate / 365.241, c(91, 3, 2), list(NULL, NULL, c("female", "male")))
        saveRDS(structure(rates, dimid = c("age", "year", "sex"), type = c(2, 3, 1), class = "ratetable",
            cutpoints = list(0:90 * 365.241, as.Date(paste0(2000:2002, "-01-01")), NULL), summary = nrow), "table.rds")
    """
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True, capture_output=True)
    assert_right(tmp_path / "table.rds")


@pytest.mark.parametrize("ages", [range(15, 50), range(1, 15), range(70, 86), AGES])
def test_another_scale_is_refused_at_any_ages_until_it_is_declared(tmp_path, ages):
    table = long(ages)
    for factor, keys in ((1000, {"per": 1000}), (1 / 365.25, {"rate_unit": "days"})):
        path = written(tmp_path, table.assign(rate=table.rate * factor))
        assert f"`population.{next(iter(keys))}`" in refused(path)
        assert_right(path, ages, **keys)
    one_year = table.assign(rate=table.rate.where(table.year != 2001, table.rate / 365))
    assert "per day" in refused(written(tmp_path, one_year))


def test_the_tables_labels_for_sex_count_and_not_its_codes(tmp_path):
    table = long().assign(sex=[1 if sex == "Male" else 2 for sex in long().sex])
    pyreadstat.write_dta(table, tmp_path / "table.dta", variable_value_labels={"sex": {1: "Male", 2: "Female"}})
    cohort, _ = placed(tmp_path, 1, path="table.dta", variables="sex: {levels: {1: Female, 2: Male}}")
    assert cohort.life_table.rates[int(cohort.demography[0, 0]), 1, 60] == rate(2001, 60, "Female")
    assert [note.code for note in placed(tmp_path, 1, path="table.dta")[0].notes] == ["sex-by-code"]
    other_words = "sex: {levels: {1: Kvinna, 2: Karl}}"
    assert "the life table lacks" in placed(tmp_path, 1, path="table.dta", variables=other_words, reader=refusal)
    written(tmp_path, table)
    both = PATIENT.format(sex=1, age=60.5) + "5,1,2,60.5,2001-07-02\n"
    top = POPULATION.format(path="table.csv", keys="")
    cohort, _ = read(tmp_path, both, top=top, variables="sex: {levels: {1: Female, 2: Male}}")
    assert [note.code for note in cohort.notes] == ["sexes-look-swapped"]


def test_the_tables_labels_for_age_count_and_not_its_codes(tmp_path):
    ages = range(0, 90, 5)
    table = long(ages).assign(age=long(ages).age // 5 + 1)
    labels = {age // 5 + 1: f"{age}-{age + 4}" for age in ages}
    pyreadstat.write_sav(table, tmp_path / "table.sav", variable_value_labels={"age": labels})
    assert_right(tmp_path / "table.sav", ages)


def test_titles_blank_rows_and_a_total_are_passed_over(tmp_path):
    lines = ["Life tables 2000-2002,,Published 2024", *long().to_csv(index=False).splitlines(), "Total,8190,,9.9"]
    assert_right(written(tmp_path, lines))
    rows = [f"{age}," + ",".join(str(rate(year, age, sex)) for year in YEARS for sex in SEXES) for age in AGES]
    assert_right(written(tmp_path, ["Death rates", ",2000,,2001,,2002,", "", "Age" + ",Female,Male" * 3, *rows]))


def test_a_further_dimension_is_matched_by_label_or_by_code(tmp_path):
    content = "time,status,sex,age,day,area\n5,1,M,60.5,2001-07-02,2\n5,1,F,60.5,2001-07-02,1\n5,1,F,60.5,2001-07-02,\n"
    parts = {
        "top": POPULATION.format(path="table.csv", keys="by: area"),
        "variables": "area: {levels: {1: Rich, 2: Poor}}",
    }
    for poor, rich in (("poor", "rich"), (2, 1)):
        written(tmp_path, pd.concat([long().assign(area=poor, rate=2 * long().rate), long().assign(area=rich)]))
        read(tmp_path, content, **parts)[0].save(tmp_path / "cohort.npz")
        cohort = Cohort.load(tmp_path / "cohort.npz")
        rates = cohort.life_table.rates[cohort.demography[:2, 0].astype(int), 1, 60]
        assert rates == approx([2 * rate(2001, 60, "Male"), rate(2001, 60, "Female")])
        assert np.isnan(cohort.demography[2, 0])
        assert cohort.life_table.by == ("area",)
    written(tmp_path, long().assign(area="rich"))
    assert "'area' has a level that the life table lacks, in row 2" in refusal(tmp_path, content, **parts)


def test_an_age_in_the_unit_of_its_variable(tmp_path):
    written(tmp_path, long())
    for unit, age in (("days", 60.5 * 365.25), ("months", 726)):
        cohort, _ = placed(tmp_path, age=age, variables=f"age: {{type: number, unit: {unit}}}")
        assert cohort.demography[0, 1] == approx(60.5)


def test_life_expectancy_under_a_constant_hazard_is_that_of_the_exponential(tmp_path):
    assert years_lived(np.full(30, 0.02), for_ever=False) == approx((1 - np.exp(-0.6)) / 0.02)
    written(tmp_path, long().assign(rate=[0.025 if sex == "Male" else 0.02 for sex in long().sex]))
    expectancy = placed(tmp_path)[1].settings["life table"]["life_expectancy"]
    assert expectancy == {"year": 2001, "until_age": None, "years": {"Female": 50, "Male": 40}}


def test_the_limit_on_size_and_faults_of_the_file(tmp_path, monkeypatch):
    assert "is not a number, in row 3" in refused(
        written(tmp_path, ["year,age,sex,rate", "2000,0,f,0.1", "2000,1,f,x"])
    )
    assert "row 3: expected" in refused(written(tmp_path, ["year,age,sex,rate", "2000,0,f,0.1", "2000,1,f,0,1"]))
    assert "Remove `population.sheet`" in refused(written(tmp_path, long()), sheet="England")
    (tmp_path / "binary").write_bytes(b"year\0\0\0\0")
    assert "binary data" in refused(tmp_path / "binary")
    monkeypatch.setattr(limits, "LIFE_TABLE_CELLS", 100)
    assert "limit of 100 cells" in refused(written(tmp_path, long()))


def test_a_year_that_is_written_as_its_first_day(tmp_path):
    assert_right(written(tmp_path, long().assign(year=[f"{year}-01-01" for year in long().year])))
    assert "or a period such as" in refused(written(tmp_path, long(years=[2019]).assign(year="2019-01")))
    assert read_life_table(written(tmp_path, long(years=[1999]).assign(year="1999-01"))).table.rates.shape[1] == 3


def test_probabilities_are_refused_if_any_part_is_abridged(tmp_path):
    table = long().rename(columns={"rate": "qx"})
    for single in (table.year != 2001, table.sex != "Male"):
        assert "skips ages" in refused(written(tmp_path, table[single | (table.age % 5 == 0)]))
    assert "skips ages" in refused(written(tmp_path, table.assign(age=table.age.astype(str).replace("90", "90-94"))))
    assert_right(
        written(tmp_path, table.assign(age=[f"{age}-{age + 1}" for age in table.age], qx=-np.expm1(-table.qx)))
    )


@pytest.mark.parametrize("summary", ["18+", "18-64"])
def test_a_row_that_sums_up_other_ages_is_refused(tmp_path, summary):
    ages = range(0, 90, 5)
    assert "overlap those in" in refused(written(tmp_path, pd.concat([long(ages), long([50]).assign(age=summary)])))


def test_an_age_that_became_a_date_is_refused_whatever_the_notation_of_its_rate(tmp_path):
    lines = ["age,qx female 2000", "0,2.0E-03", "1,1.0E-04", "05-Sep,6.0E-05"]
    assert "('05-Sep')" in refused(written(tmp_path, lines))


def test_sheets_whose_names_and_titles_say_what_they_hold(tmp_path):
    def rows(sex, title):
        return [[title], ["age", *YEARS], *([age, *(rate(year, age, sex) for year in YEARS)] for age in AGES)]

    content = {f"{sex}s {kind} mx": rows(sex, "mx") for sex in SEXES for kind in ("period", "cohort")}
    path = workbook(tmp_path, content)
    assert "by year of birth" in refused(path, sheet=["Males cohort mx", "Females cohort mx"])
    assert_right(path, sheet=["Males period mx", "Females period mx"])
    assert "its title gives the other" in refused(workbook(tmp_path, {"Males": rows("Female", "Death rates, females")}))


def test_m_beside_h_is_not_male(tmp_path):
    written(tmp_path, long().assign(sex=long().sex.map({"Male": "H", "Female": "M"})))
    assert "a sex that the life table lacks" in placed(tmp_path, "male", reader=refusal)
    assert set(placed(tmp_path, "M")[1].settings["life table"]["life_expectancy"]["years"]) == {"sex H", "sex M"}


def test_downloads_with_both_codes_and_labels(tmp_path):
    rows = list(long().itertuples(index=False))
    who = ["GHO (CODE),YEAR (CODE),YEAR (DISPLAY),AGEGROUP (CODE),AGEGROUP (DISPLAY),SEX (CODE),Value,Numeric"]
    who += [f"LIFE_0000000029,{y},{y},AGE{age},{age} years,{sex},{value:.3f},{value}" for y, age, sex, value in rows]
    assert_right(written(tmp_path, who))
    for age_name in ("age", "age: Age class"):
        eurostat = [f"DATAFLOW,indic_de,sex,{age_name},geo,TIME_PERIOD,OBS_VALUE"]
        eurostat += [
            f"ESTAT:DEMO,DEATHRATE:Death rate,{sex[0]}:{sex}s,Y{age}:{age} years,SI:Slovenia,{year},{value}"
            for year, age, sex, value in rows
        ]
        assert_right(written(tmp_path, eurostat), where={"geo": "SI"})


@pytest.mark.parametrize("renamed", [{"rate": "force"}, {"age": "alter"}])
def test_a_sheet_with_an_unknown_column_is_refused_and_notes_are_not(tmp_path, renamed):
    def rows(frame):
        return [list(frame.columns), *frame.to_numpy().tolist()]

    notes = [["Age", "Note"], [0, "Infants"], [1, "Children"], [90, "The oldest"]]
    later = long(years=[2003]).rename(columns=renamed)
    path = workbook(tmp_path, {"Notes": notes, "Early": rows(long()), "Late": rows(later)})
    message = refused(path)
    assert "Late" in message and "`population.sheet`" in message
    assert_right(workbook(tmp_path, {"Notes": notes, "Early": rows(long())}))


@pytest.mark.parametrize("label", [str, lambda age: f"{age}-{age + 4}"])
def test_a_missing_band_of_ages_is_warned_of(tmp_path, label):
    def gaps(frame):
        return read_life_table(written(tmp_path, frame.assign(age=frame.age.map(label)))).gaps

    whole = long(ages=range(0, 90, 5))
    assert gaps(whole) == []
    (gap,) = gaps(whole[(whole.age != 60) | (whole.year != 2001)])
    assert (gap["first"], gap["last"]) == (60, 64)


def test_a_table_of_zeros_is_refused(tmp_path):
    assert "Every rate" in refused(written(tmp_path, long().assign(rate=0.0)))


def test_a_table_need_only_start_with_the_window(tmp_path):
    """From 1 January 1997 there are 1,095 days to 2000, which is less than three years of 365.25 days."""
    written(tmp_path, long())
    rows = "time,status,sex,age,day\n1500,1,female,60.5,1997-01-01\n"
    top = POPULATION.format(path="table.csv", keys="") + "\ncohort: {window: {from: 2000-01-01, to: 2002-12-31}}"
    assert read(tmp_path, rows, top=top)[0].endpoints["death"].entry.tolist() == [1095]
    assert "before the life table's first year" in refusal(tmp_path, rows, top=top.replace("2000-01-01", "1999-12-01"))
