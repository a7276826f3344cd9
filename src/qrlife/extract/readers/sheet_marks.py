"""What calamine gives as an empty cell or a plain 0: errors, and formulas that were never computed."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from io import StringIO
from itertools import chain, pairwise
from pathlib import Path
from xml.etree import ElementTree

UNCOMPUTED = "#UNCOMPUTED"

Marks = dict[tuple[int, int], str]
"""By row and column, both from 0."""

_SUSPECT = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >/]""")
# With this many formulas that all give 0, the program that wrote them did not compute them.
_MANY = 10


def marks(path: Path, sheet: str) -> Marks:
    if not zipfile.is_zipfile(path):
        return _in_old_workbook(path, sheet)
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        workbook = archive.read("xl/workbook.xml")
        part = _part(archive, workbook, sheet)
        with archive.open(part) as file:
            blocks = iter(lambda: file.read(2**22), b"")
            if not any(_SUSPECT.search(before[-16:] + block) for before, block in pairwise(chain([b""], blocks))):
                return {}
        cell_marks: Marks = {}
        zeros: dict[int, list[int]] = {}
        computed = set()
        for row, column, cell in _cells(archive, part):
            value = cell.findtext("{*}v")
            if cell.get("t") == "e":
                cell_marks[row, column] = value or "#VALUE!"
            elif cell.find("{*}f") is not None:
                if value is None or (not value and cell.get("t") != "str"):
                    cell_marks[row, column] = UNCOMPUTED
                elif value == "0":
                    zeros.setdefault(column, []).append(row)
                else:
                    computed.add(column)
    # Some libraries store 0 for every formula, and ask the spreadsheet to compute them when it opens the file.
    asks = re.search(rb"""fullCalcOnLoad=["'](1|true)""", workbook)
    for column, rows in zeros.items():
        if column not in computed and (asks or (not computed and len(rows) >= _MANY)):
            cell_marks |= {(row, column): UNCOMPUTED for row in rows}
    return cell_marks


def _part(archive: zipfile.ZipFile, workbook: bytes, sheet: str) -> str:
    sheets = ElementTree.fromstring(workbook).iterfind(".//{*}sheet")
    entry = next(element for element in sheets if element.get("name") == sheet)
    key = next(value for name, value in entry.attrib.items() if name.endswith("}id"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(relation.attrib["Target"] for relation in relations if relation.get("Id") == key)
    return posixpath.normpath(posixpath.join("xl", target)).lstrip("/")


def _cells(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """A row or a cell that does not give its place follows the one before."""
    row = -1
    with archive.open(part) as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag.rpartition("}")[2] == "row":
                row, column = int(element.get("r", row + 2)) - 1, -1
                for cell in element:
                    letters = cell.get("r", "").rstrip("0123456789")
                    places = (26**power * (ord(letter) - 64) for power, letter in enumerate(reversed(letters)))
                    column = sum(places) - 1 if letters else column + 1
                    yield row, column, cell
                element.clear()


def _in_old_workbook(path: Path, sheet: str) -> Marks:
    import xlrd

    with xlrd.open_workbook(path, logfile=StringIO(), on_demand=True, ignore_workbook_corruption=True) as workbook:
        cells = workbook.sheet_by_name(sheet)
        cell_marks: Marks = {}
        # A spreadsheet, which computes its formulas, also saves a summary of the document.
        by_a_library = "SummaryInformation".encode("utf-16-le") not in path.read_bytes()
        for column in range(cells.ncols):
            stored = list(enumerate(zip(cells.col_types(column), cells.col_values(column), strict=True)))
            errors = {
                row: xlrd.error_text_from_code.get(value) for row, (kind, value) in stored if kind == xlrd.XL_CELL_ERROR
            }
            cell_marks |= {(row, column): error or "#VALUE!" for row, error in errors.items()}
            # Only a formula stores an empty text.
            if by_a_library:
                cell_marks |= {(row, column): UNCOMPUTED for row, cell in stored if cell == (xlrd.XL_CELL_TEXT, "")}
        return cell_marks
