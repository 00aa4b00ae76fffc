"""Any text table, workbook or DataFrame as sheets of raw cells."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seastate_core import InputError, Location
from seastate_core.conventions import Array
from seastate_core.reading.table import numerals
from seastate_core.reading.table.documents import is_document, own_page
from seastate_core.reading.table.frames import frame_page
from seastate_core.reading.table.layout import BLANKS, check_width, is_value, split, unwrap
from seastate_core.reading.workbook import MOST_SHEET_CELLS, is_workbook, workbook_rows

_JUDGED_LINES = 400  # from which the delimiter is found


@dataclass(frozen=True)
class Cells:
    """One sheet of a workbook, or all of a text table.

    Parameters
    ----------
    name
        The sheet's name. Empty for text.
    rows : shape (rows, columns)
        Each cell as stripped text, empty where it has none. Row ``i`` is line ``i + 1`` of the file.
        A workbook's numbers are written in full with a decimal point, its dates in ISO 8601, and
        every cell of a merged range has the range's value.
    delimiter
        What parts the cells of text: one of ``, ; |``, a tab, or a blank for any run of blanks.
        Empty for a workbook, JSON or a DataFrame.
    attrs
        Of JSON that seastate wrote: the attributes of its dataset.
    """

    name: str
    rows: Array
    delimiter: str = ""
    attrs: Mapping[str, Any] = field(default_factory=dict)


def read_cells(location: Location, head: bool = False) -> list[Cells]:
    """The cells of a text table or a workbook, with no header sought and nothing interpreted.

    Parameters
    ----------
    location
        The file, in any encoding and gzipped or not, or a DataFrame as its ``data``. Of JSON that
        seastate wrote, the main table is given.
    head
        Whether the first rows of each sheet are enough, as they are for ``recognises``.

    Returns
    -------
    list
        One item for text, and one for each visible sheet of a workbook.

    Raises
    ------
    InputError
        If the file is damaged, or beyond the limits on a sheet's size.
    """
    if isinstance(location.data, pd.DataFrame):
        page = frame_page(location.data.iloc[:_JUDGED_LINES] if head else location.data)
        if page.columns is None:
            return _text_cells(page.text.split("\n"))
        labels = split(page.text.partition("\n")[0], "\t")
        columns = (np.where(pd.isna(one), "", one.astype(str)).tolist() for one in page.columns)
        return [Cells("", _padded([labels, *map(list, zip(*columns, strict=True))]))]
    if is_workbook(location):
        return [Cells(name, _padded(rows)) for name, rows in workbook_rows(location, head).items()]
    if is_document(location.head_text):
        page = own_page(location)
        rows = [split(line, "\t") for line in page.text.split("\n")]
        return [Cells("", _padded(rows), attrs=page.attrs)]
    lines = (location.head_text if head else location.read_text()).split("\n")
    if head and len(lines) > 1:
        lines.pop()  # it may be cut
    return _text_cells(lines)


def _text_cells(lines: list[str]) -> list[Cells]:
    unwrap(lines)
    if declared := re.match(r'"?sep=([,;\t|])', lines[0], re.IGNORECASE):
        lines[0] = ""
    delimiter = declared[1] if declared else _delimiter(lines)
    return [Cells("", _padded([split(line.strip("\0"), delimiter) for line in lines]), delimiter)]


def _delimiter(lines: list[str]) -> str:
    """The one that parts most lines into values. Commas come late, as they may be decimal marks."""
    judged = [line[:2000] for line in lines[:_JUDGED_LINES]]
    scores: Counter[str] = Counter()
    for delimiter in ("\t", ";", "|", ",", BLANKS):
        for line in judged if delimiter == BLANKS or any(delimiter in x for x in judged) else ():
            cells = split(line, delimiter)
            scores[delimiter] += sum(is_value(cell) and "\t" not in cell for cell in cells) > 1
    most = max(scores.values(), default=0)
    return next((one for one in scores if scores[one] >= 0.9 * most), ",")


def _padded(rows: list[list[str]]) -> Array:
    while rows and not any(rows[-1]):
        rows.pop()
    check_width(width := max(map(len, rows), default=0))
    if len(rows) * width > MOST_SHEET_CELLS:
        raise InputError(
            f"it has {len(rows):,} rows of up to {width:,} cells, and the limit is "
            f"{MOST_SHEET_CELLS:,} cells. Save only the table that is wanted."
        )
    cells = np.full((len(rows), width), "", dtype=object)
    for at, row in enumerate(rows):
        cells[at, : len(row)] = row
    return cells


def cell_numbers(cells: ArrayLike, decimal: str = "") -> Array:
    """The numbers in cells of text, however they are written.

    Parameters
    ----------
    cells
        Text, of any shape. Give a whole table at once: its cells show which mark is the decimal one.
    decimal
        ``.`` or ``,``, for where no cell shows that.

    Returns
    -------
    shape of ``cells``
        Floats, and NaN for a cell that is empty, marks a missing value, or is no number.

    Raises
    ------
    InputError
        If a mark may part decimals or thousands, as in ``1,234``, and nothing says which.
    """
    flat = np.asarray(cells, dtype=object).ravel()
    usual = numerals.decimal_mark(set(flat))
    try:
        values = numerals.parse_numbers(flat, (), decimal, usual, numerals.NumberFormat(), False)[0]
    except numerals.AmbiguousNumberError as error:
        raise InputError(
            f"it has {error.args[0]}, in which the mark could be a decimal mark or a thousands "
            "separator. Save the table without thousands separators."
        ) from None
    return values.reshape(np.shape(cells))
