"""The cells of an Excel workbook (.xlsx), as text."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta
from typing import Any

from seastate_core import InputError, Location
from seastate_core.reading.netcdf import refusing_damage

LARGEST_WORKBOOK = 2**27  # bytes, unpacked: about three million cells
MOST_SHEET_CELLS = 20_000_000  # rows × columns, of all sheets
_HEAD_ROWS = 200
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ROW_BEYOND_EXCEL = re.compile(
    rb"[<:]row r=\"(?:1[3-9]\d{5}|[2-9]\d{6}|[1-9]\d{7}|[\d.]{1,30}[eE])"
)
_MERGED = re.compile(
    rb"<(?:\w+:)?mergeCell [^>]{0,40}?ref=\"([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})\""
)


def is_workbook(location: Location) -> bool:
    """Whether a file is a spreadsheet program's own, going by its first bytes.

    Parameters
    ----------
    location
        The file. ``.xls`` and ``.ods`` count too, so that reading them can say how to save them.
    """
    head = location.head
    zipped = head.startswith(b"PK\x03\x04") and (
        b"xl/" in head or b"opendocument.spreadsheet" in head or location.suffix == ".xlsx"
    )
    return zipped or (head.startswith(_OLD_EXCEL) and location.suffix in (".xls", ".xlsx"))


def workbook_rows(location: Location, head: bool = False) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet, with merged cells filled. Formulas give their saved values."""
    import openpyxl

    if location.head.startswith(_OLD_EXCEL) or b"opendocument" in location.head[:200]:
        raise InputError(
            "it is a workbook in an older or another format, or one with a password. Save it as "
            ".xlsx with no password, or as CSV."
        )
    content = io.BytesIO(location.read_bytes())
    with refusing_damage("workbook"), zipfile.ZipFile(content) as archive:
        _check(archive)
        book = openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)
        sheets, room = {}, MOST_SHEET_CELLS
        for sheet in (one for one in book.worksheets if one.sheet_state == "visible"):
            xml = archive.read(sheet._worksheet_path)
            if not head and _ROW_BEYOND_EXCEL.search(xml):  # without walking to it
                raise _too_many()
            rows, room = _rows(sheet, _HEAD_ROWS if head else None, room)
            room = _fill_merged(rows, xml, room)
            sheets[sheet.title] = rows
        return sheets


def _check(archive: zipfile.ZipFile) -> None:
    """zipfile unpacks no more than a member declares, and only a DTD makes XML grow."""
    if (size := sum(member.file_size for member in archive.infolist())) > LARGEST_WORKBOOK:
        raise InputError(
            f"it unpacks to {size >> 20} MB, and the limit for a workbook is "
            f"{LARGEST_WORKBOOK >> 20} MB. Save the sheet as CSV."
        )
    for member in archive.infolist():
        if b"<!DOCTYPE" in archive.read(member).replace(b"\0", b"") and member.filename.endswith(
            (".xml", ".rels")
        ):
            raise InputError(
                f"its {member.filename} has an XML document type definition, which no workbook has. "
                "Save it again from the spreadsheet program."
            )


def _too_many() -> InputError:
    return InputError(
        f"its sheets span more than the limit of {MOST_SHEET_CELLS:,} cells. Delete the empty rows "
        "and columns, or save the sheet as CSV."
    )


def _rows(sheet: Any, most: int | None, room: int) -> tuple[list[list[str]], int]:
    sheet.reset_dimensions()  # some programs state a wrong size
    rows = []
    for values in sheet.iter_rows(max_row=most, values_only=True):
        if (room := room - max(len(values), 16)) < 0:
            raise _too_many()
        row = [_text(value) for value in values]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
    return rows, room


def _fill_merged(rows: list[list[str]], xml: bytes, room: int) -> int:
    from openpyxl.utils import range_boundaries

    width = max(map(len, rows), default=0)
    for merged in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(merged.decode())
        if not (0 < top <= len(rows) and left <= len(rows[top - 1])):
            continue
        value, right = rows[top - 1][left - 1], min(right, width)
        for row in rows[top - 1 : bottom]:
            if (room := room - right) < 0:
                raise _too_many()
            row += [""] * (right - len(row))
            row[left - 1 : right] = [value] * (right - left + 1)
    return room


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="milliseconds")
    if isinstance(value, timedelta):
        return str(value.total_seconds()) if value.days else str(value)
    return value.isoformat() if isinstance(value, date) else " ".join(str(value).split())
