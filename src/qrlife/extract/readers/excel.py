"""Excel workbooks, .xlsx and .xls. Calamine applies the workbook's own date epoch."""

import zipfile
from dataclasses import replace
from itertools import islice

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum

from qrlife.errors import InputError
from qrlife.extract.readers.grid import gather
from qrlife.extract.readers.header import SEARCHED_ROWS, Header, find_header, locate
from qrlife.extract.readers.table import RawTable, Request
from qrlife.study import limits
from qrlife.study.codes import Spellings, listed, shown, suggestion


def read_excel(request: Request) -> RawTable:
    _check_archive(request)
    try:
        # From a stream, calamine goes by the content and not by the file's name.
        with request.path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
    except PasswordError:
        raise InputError(f"{request.path} is protected by a password. Save a copy without it.") from None
    sheet, header = _choose_sheet(workbook, request)
    hint = (
        f"Row {header.row} of the sheet {shown(sheet.name)} was read as the header. "
        "If that is wrong, set `data.header_row` or `data.sheet`."
    )
    table = gather(sheet.iter_rows(), header, locate(header.names, request, hint), request)
    return replace(table, settings={"sheet": sheet.name} | table.settings)


def _check_archive(request: Request) -> None:
    if not zipfile.is_zipfile(request.path):
        return
    with zipfile.ZipFile(request.path) as archive:
        members = archive.infolist()
    if not any(member.filename.startswith("xl/") or member.filename == "content.xml" for member in members):
        raise InputError(f"{request.path} is a zip archive, not a workbook. Unpack it, and name the extract inside.")
    if sum(member.file_size for member in members) > limits.WORKBOOK_BYTES:
        raise InputError(
            f"{request.path} passes the limit of {limits.WORKBOOK_BYTES / 2**30:g} GiB for an unpacked workbook. "
            "Save the sheet as CSV."
        )


def _choose_sheet(workbook: CalamineWorkbook, request: Request) -> tuple[CalamineSheet, Header]:
    """The declared sheet, or else the only one that has the study's columns."""
    names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if declared := request.source.sheet:
        matches = Spellings(names).matches(declared)
        if not matches and declared.isdecimal() and 1 <= int(declared) <= len(names):
            matches = [int(declared) - 1]
        if len(matches) != 1:
            hint = suggestion(declared, names, "sheets")
            raise InputError(f"{request.path} has no sheet {shown(declared)} (data.sheet). {hint}")
        names = [names[matches[0]]]
    best, complete = None, []
    for name in names:
        sheet = workbook.get_sheet_by_name(name)
        if sheet.start is None:
            continue
        header = find_header(list(islice(sheet.iter_rows(), request.source.header_row or SEARCHED_ROWS)), request)
        if request.columns and header.fit[0] == len(request.columns):
            complete.append(name)
        if best is None or header.fit > best[1].fit:
            best = sheet, header
    if len(complete) > 1:
        raise InputError(f"{request.path}: the sheets {listed(complete)} all have these columns. Set `data.sheet`.")
    if best is None:
        raise InputError(f"{request.path}: there is nothing in {listed(names) or 'this workbook'}. Check `data.sheet`.")
    return best
