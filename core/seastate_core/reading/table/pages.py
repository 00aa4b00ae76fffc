"""The tables in a workbook or a JSON document, each as the text that it would be."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from seastate_core import Location
from seastate_core.conventions import Array
from seastate_core.reading.table.layout import is_value, split
from seastate_core.reading.workbook import workbook_rows

_PLACES = re.compile(r"(?i)(?=.*latitude)(?=.*utc.offset.seconds)[^,;\t|]*([,;\t|])")
_TIMED = re.compile(r'(?i)(^|[,;\t|]) *"?time"? *([,;\t|]|$)')


@dataclass
class Page:
    """One table of a container."""

    name: str
    text: str
    """Its rows. Only the first, if it has ``columns``."""
    delimiter: str = "\t"
    """Empty if it is yet to be found."""
    places: list[dict[str, str]] = field(default_factory=list)
    """What is stated of each of its sites: latitude, longitude, utc_offset_seconds and the like."""
    attrs: dict[str, Any] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    """These three are of a document that seastate wrote. The last names its further tables."""
    columns: list[Array] | None = None
    """Of a DataFrame: numbers, dates or text."""
    in_utc: set[int] = field(default_factory=set)
    """Those of its dates that have a zone."""


def as_text(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()


def workbook_pages(location: Location, head: bool) -> list[Page]:
    pages = []
    for name, rows in workbook_rows(location, head).items():
        width = max(map(len, rows), default=0)
        rows = [row + [""] * (width - len(row)) for row in rows]
        top = next((at for at, row in enumerate(rows) if any(map(is_value, row))), 0)
        # Above the values, a merged title or label counts once.
        for at in reversed(range(top)):
            above = rows[at - 1] if at else [""] * width
            title = width > 1 and len(set(rows[at]) - {""}) == 1 and rows[at][0] == rows[at][1]
            repeats = [
                cell == other and cell != "" for cell, other in zip(rows[at], above, strict=True)
            ]
            rows[at] = [
                "" if (title and column) or repeats[column] else cell
                for column, cell in enumerate(rows[at])
            ]
        pages.append(Page(name, as_text(rows)))
    return pages


def has_places(head: str) -> bool:
    """Whether text starts with a table of its sites, as Open-Meteo's does."""
    return any(_PLACES.match(line) for line in head[:4096].split("\n")[:10])


def block_pages(text: str) -> list[Page]:
    """The tables that follow a table of sites, longest first. Each starts with a row of labels."""
    lines = text.split("\n")
    first, found = next((at, m) for at, line in enumerate(lines) if (m := _PLACES.match(line)))
    delimiter, blocks = found[1], [[lines[first]]]
    for line in lines[first + 1 :]:
        if _TIMED.search(line):
            blocks.append([])
        blocks[-1].append(line)
    labels, *rows = (split(line, delimiter) for line in blocks[0])
    keys = [label.lower().replace(" ", "_") for label in labels]
    places = [dict(zip(keys, row, strict=False)) for row in rows if any(map(is_value, row))]
    tables = sorted(enumerate(blocks[1:], 1), key=lambda pair: -len(pair[1]))
    return [Page(f"table {at}", "\n".join([*block, ""]), delimiter, places) for at, block in tables]
