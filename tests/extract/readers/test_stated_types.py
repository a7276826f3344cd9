"""What a binary file says of its own columns: units, zones, merges, errors. All the files are written here."""

import bz2
import gzip
import lzma
import struct
import zipfile
from datetime import UTC, date, datetime, timedelta
from uuid import UUID

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import xlwt
from support.extracts import DATED, DEATH, notes, read, refusal, times

pytestmark = pytest.mark.usefixtures("in_process")


@pytest.mark.parametrize(("display", "days"), [("%tw", 21), ("%tm", 91.3125), ("%tq", 273.9375), ("%th", 547.875)])
def test_stata_counts_periods(tmp_path, display, days):
    frame = pd.DataFrame({"start": [105.0, 110.0], "last": [108.0, 113.0], "status": [1.0, 0.0]})
    pyreadstat.write_dta(frame, tmp_path / "x", variable_format={"start": display, "last": display})
    parts = {"endpoints": DATED.replace("to: end", "to: last")}
    assert times(tmp_path, tmp_path / "x", **parts) == [days, days]
    assert notes(tmp_path, tmp_path / "x", **parts) == {"dates-by-period": 2}


@pytest.mark.parametrize(("write", "display"), [(pyreadstat.write_sav, "DTIME11"), (pyreadstat.write_xport, "TIME12.")])
def test_durations_count_seconds(tmp_path, write, display):
    write(pd.DataFrame({"time": [3 * 86400.0], "status": [1.0]}), tmp_path / "x", variable_format={"time": display})
    assert times(tmp_path, tmp_path / "x", data="time_unit: months") == [3]
    assert "is a duration in seconds" in refusal(tmp_path, tmp_path / "x", variables="time: {type: number}")


def test_a_catalogue_that_was_not_asked_for_only_warns(tmp_path):
    pyreadstat.write_xport(pd.DataFrame({"time": [3.0], "status": [1.0]}), tmp_path / "x.sas7bdat")
    (tmp_path / "formats.sas7bcat").write_bytes(b"damaged")
    assert "catalogue-not-read" in notes(tmp_path, tmp_path / "x.sas7bdat")
    assert "cannot be read" in refusal(tmp_path, tmp_path / "x.sas7bdat", data="catalogue: formats.sas7bcat")


def parquet(folder, columns, **options):
    pq.write_table(pa.table(columns | {"status": [1, 0]}), folder / "x", **options)
    return folder / "x"


@pytest.mark.parametrize("kind", [pa.uuid(), pa.binary(16), pa.binary()])
def test_parquet_durations_and_ids_of_bytes(tmp_path, kind):
    ids = pa.array([UUID(int=2**127 + n).bytes for n in (1, 2)], kind)
    path = parquet(tmp_path, {"id": ids, "time": pa.array([timedelta(2), timedelta(5)], pa.duration("ns"))})
    rule = f"cohort: {{exclude: [{{label: One, column: id, values: [{UUID(int=2**127 + 1)}]}}]}}"
    assert times(tmp_path, path, data="id: id", top=rule) == [5]


def test_parquet_stamps(tmp_path):
    ends = [datetime(2020, 1, 10, 23, tzinfo=UTC), datetime(9999, 12, 31, tzinfo=UTC)]
    columns = {"start": [date(2020, 1, 1)] * 2, "end": pa.array(ends, pa.timestamp("ms", "UTC"))}
    for old in (True, False):
        path = parquet(tmp_path, columns, use_deprecated_int96_timestamps=old, store_schema=not old)
        assert "row 2 ('9999-12-31')" in refusal(tmp_path, path, endpoints=DATED)
        data = "missing: [9999-12-31], time_zone: Europe/Berlin"
        assert times(tmp_path, path, endpoints=DATED, data=data)[0] == 10


def test_a_pandas_period_is_refused(tmp_path):
    pd.DataFrame({"time": pd.period_range("2020-01", periods=2, freq="M"), "status": [1, 0]}).to_parquet(tmp_path / "x")
    assert "'time' has the type" in refusal(tmp_path, tmp_path / "x")


def workbook(folder, rows, merges=(), shift=0, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None] * shift + row)
    for cells in merges:
        book.active.merge_cells(cells)
    change(book)
    book.save(folder / "x.xlsx")
    return folder / "x.xlsx"


@pytest.mark.parametrize(("shift", "merges"), [(0, ["A1:A2", "A3:A4"]), (2, ["C1:C2", "C3:C4"])])
def test_a_merged_cell_holds_in_each_of_its_rows(tmp_path, shift, merges):
    rows = [["centre", "time", "status"], [], ["x", 1, 1], [None, 2, 0], [None, 3, 1], ["y", "#REF!", 1]]
    cohort, _ = read(tmp_path, workbook(tmp_path, rows, merges, shift), data="cluster: centre, missing: ['#REF!']")
    assert (cohort.cluster >= 0).tolist() == [True, True, False, True]
    assert cohort.cluster[0] == cohort.cluster[1] != cohort.cluster[3]


@pytest.mark.parametrize(
    ("merge", "message"), [("B2:B3", "may be one patient"), ("B2:C2", "with the cell to its left")]
)
def test_a_doubtful_merge_is_refused(tmp_path, merge, message):
    assert message in refusal(tmp_path, workbook(tmp_path, [["x", "time", "status"], [1, 1, 1], [2, 2, 0]], [merge]))


def test_an_error_cell_is_no_empty_cell(tmp_path):
    rows = [["time", "seen", "status", "centre"], ["#DIV/0!", 3, 1, "#REF!"], [2, 1, 0, "a"]]
    parts = {"endpoints": DEATH.replace(": time", ": [time, seen]"), "data": "cluster: centre"}
    old = xlwt.Workbook()
    sheet = old.add_sheet("a")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            (sheet.row(number).set_cell_error if str(value)[0] == "#" else sheet.row(number).write)(column, value)
    old.save(tmp_path / "x.xls")
    for path in (workbook(tmp_path, rows), tmp_path / "x.xls"):
        message = refusal(tmp_path, path, **parts)
        assert "row 2 ('#DIV/0!')" in message and "'centre' holds a spreadsheet's error" in message


@pytest.mark.parametrize(("stored", "expected"), [(b"", None), (b"0", None), (b"4", [4])])
def test_a_formula_must_have_been_computed(tmp_path, stored, expected):
    with (
        zipfile.ZipFile(workbook(tmp_path, [["time", "status"], ["=2+2", 1]])) as old,
        zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new,
    ):
        for name in old.namelist():
            content = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            new.writestr(name, content.replace(b"<v></v>", b"<v>" + stored + b"</v>"))
    if expected:
        assert times(tmp_path, tmp_path / "new.xlsx") == expected
    else:
        assert "row 2: 'time' is a formula that has not been computed" in refusal(tmp_path, tmp_path / "new.xlsx")


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    def stale(book):
        sheet = book.create_sheet("old")
        sheet.sheet_state = "hidden"
        for row in (["time", "status"], [9, 1]):
            sheet.append(row)

    assert times(tmp_path, workbook(tmp_path, [["time", "status"], [1, 1]], change=stale)) == [1]
    path = workbook(tmp_path, [["days", "status"], [1, 1]], change=stale)
    assert "A hidden sheet ('old')" in refusal(tmp_path, path)
    assert times(tmp_path, path, data="sheet: old") == [9]


def ints(*values):
    return struct.pack(f">{len(values)}i", *values)


def r_pairs(named):
    """R's serialisation, version 2, as "R Internals" describes it."""
    tagged = (ints(0x402, 1, 0x8009, len(name)) + name.encode() + value for name, value in named.items())
    return b"".join(tagged) + ints(254)


def r_vector(values, **attributes):
    kind, each = {
        str: (16, lambda text: ints(0x8009, len(text.encode())) + text.encode()),
        int: (13, ints),
        float: (14, lambda number: struct.pack(">d", number)),
        bytes: (19, bytes),
    }[type(values[0])]
    named = {name.rstrip("_").replace("_", "."): r_vector(value) for name, value in attributes.items()}
    flags = kind | 0x200 * bool(named) | 0x100 * ("class" in named)
    return ints(flags, len(values)) + b"".join(map(each, values)) + (r_pairs(named) if named else b"")


def r_frame(**columns):
    return r_vector(list(columns.values()), names=list(columns), class_=["data.frame"], row_names=[-(2**31), -2])


R_START = b"X\n" + ints(2, 0x40000, 0x20300)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_an_r_data_frame_keeps_the_meaning_of_its_classes(tmp_path, pack):
    content = pack(
        R_START
        + r_frame(
            time=r_vector([2.0, 3.0], class_=["difftime"], units=["weeks"]),
            status=r_vector([2, 1], levels=["0", "1"], class_=["factor"]),
            start=r_vector([10.0, 10.0], class_=["Date"]),
            end=r_vector([20 * 86400.0 - 3600] * 2, class_=["POSIXct", "POSIXt"], tzone=["Europe/Berlin"]),
        )
    )
    outcome = read(tmp_path, content)[0].endpoints["death"]
    assert (outcome.time.tolist(), outcome.status.tolist()) == ([14, 21], [1, 0])
    assert times(tmp_path, content, endpoints=DATED) == [10, 10]


def test_an_r_workspace_asks_which_data_frame(tmp_path):
    frames = {name: r_frame(time=r_vector([n, 5]), status=r_vector([1, 0])) for n, name in enumerate("ab", 1)}
    content = b"RDX2\n" + R_START + r_pairs(frames | {"other": r_vector([1])})
    assert "the data frames 'a', 'b'" in refusal(tmp_path, content)
    assert times(tmp_path, content, data="table: b") == [2, 5]
    assert "holds no data frame" in refusal(tmp_path, R_START + r_vector([1]))
    assert "cannot be read as an R data file" in refusal(tmp_path, content[:-30])


def test_an_old_workbooks_formula_and_a_special_missing_date_are_no_survivors(tmp_path):
    old = xlwt.Workbook()
    sheet = old.add_sheet("a")
    for number, row in enumerate([["time", "status"], [1, xlwt.Formula("1+0")], [2, 1]]):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    old.save(tmp_path / "x.xls")
    assert "has not been computed" in refusal(tmp_path, tmp_path / "x.xls", endpoints=DEATH.replace("[0]", "['']"))
    frame = pd.DataFrame({"start": [1.0, 1.0], "died": [5.0, "a"], "seen": [5.0, 9.0]})
    options = {"variable_format": dict.fromkeys(frame, "%td"), "missing_user_values": {"died": ["a"]}}
    pyreadstat.write_dta(frame, tmp_path / "x", **options)
    endpoints = "death: {time: {from: start, event_on: died, to: seen}}"
    assert "may be events of unknown date" in refusal(tmp_path, tmp_path / "x", endpoints=endpoints)
