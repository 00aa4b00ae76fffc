"""The rows below a header, as columns of cells. Regular blocks go straight to pandas's C parser."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import repeat

import numpy as np
import pandas as pd

from seastate_core import InputError, Reporter
from seastate_core.conventions import Array
from seastate_core.reading.labels import is_known
from seastate_core.reading.table.layout import (
    BLANKS,
    COMMENT_MARKS,
    Layout,
    fits,
    is_units_row,
    is_value,
    split,
    uncommented,
    unwrap,
)
from seastate_core.reading.table.survey import Faults

_TAIL = 8192  # characters, whose lines show the form of the last cell
_SEPARATOR = "\x1f"
_IRREGULAR = ('"', "\0", *COMMENT_MARKS)


@dataclass(frozen=True)
class Rows:
    lines: Array
    """Where each row stands in the file, from 1."""
    cells: dict[int, Array]
    """By column: floats where the whole block is plain numbers, and else text."""


def read_rows(
    texts: Iterable[str],
    layout: Layout,
    numeric: Collection[int],
    textual: Collection[int],
    decimal: str,
    context: Reporter,
) -> Iterator[Rows]:
    """The wanted columns of every row that has values and the header's number of cells.

    Each text is a block of whole lines. An odd line slows only its own block.
    """
    row_filter, wanted, kept = _RowFilter(layout), {*numeric, *textual}, 0
    for first, block in _blocks(texts, layout, wanted, context):
        block = _without_needless_quotes(block, layout.delimiter)
        lines = block.split("\n")
        numbers: Array = np.arange(first, first + len(lines))
        frame = None
        if _is_regular(block, lines, layout, max(wanted)):
            frame = _parse(block, layout.delimiter, numeric, textual, decimal)
        if frame is None or frame[list(numeric)].isna().all(axis=1).any():
            numbers, block = row_filter.keep_values(lines, first)
            if not len(numbers):
                continue
            frame = _parse(block, _SEPARATOR, numeric, textual, decimal)
            if frame is None:
                frame = _parse(block, _SEPARATOR, (), wanted, decimal)
        assert frame is not None  # text always parses
        kept += len(numbers)
        cells = {
            c: frame[c].to_numpy(float if frame[c].dtype.kind == "f" else object) for c in wanted
        }
        yield Rows(numbers, cells)
    row_filter.report(kept, context)


def _blocks(
    texts: Iterable[str], layout: Layout, wanted: set[int], context: Reporter
) -> Iterator[tuple[int, str]]:
    """Runs of whole lines below the header, each with the number of its first."""
    number, earlier = 1, ""
    for text in texts:
        if not text.endswith("\n") and _ends_in_a_cut_cell(earlier + text, layout, wanted, context):
            text = text[: text.rfind("\n") + 1]
        earlier = text[-_TAIL:]
        while text and number <= layout.start:
            text, number = text.partition("\n")[2], number + 1
        if text:
            yield number, text.removesuffix("\n")
            number += text.count("\n")


def _without_needless_quotes(block: str, delimiter: str) -> str:
    parts = block.split('"')
    quoted = "".join(parts[1::2])
    needed = len(parts) % 2 == 0 or delimiter in quoted or "\n" in quoted or delimiter == BLANKS
    return block if needed else "".join(parts)


def _is_regular(block: str, lines: list[str], layout: Layout, last_wanted: int) -> bool:
    if layout.delimiter == BLANKS or any(mark in block for mark in _IRREGULAR):
        return False
    counts = set(map(str.count, lines, repeat(layout.delimiter)))
    return counts == {layout.width - 1} and last_wanted < layout.width


def _parse(
    block: str, delimiter: str, numeric: Collection[int], textual: Collection[int], decimal: str
) -> pd.DataFrame | None:
    """None if a cell of a numeric column is not plainly a number."""
    types = dict.fromkeys(numeric, "float64") | dict.fromkeys(textual, "object")
    try:
        return pd.read_csv(
            io.BytesIO(block.encode(errors="replace")),
            sep=delimiter,
            header=None,
            usecols=list(types),
            dtype=types,
            decimal=decimal,
            quoting=csv.QUOTE_NONE,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values={column: ["", "NaN", "nan"] for column in numeric},
        )
    except ValueError:
        return None


def _ends_in_a_cut_cell(text: str, layout: Layout, wanted: set[int], context: Reporter) -> bool:
    """Whether the text stops inside a wanted cell, which shows where a column has a fixed form."""
    *earlier, last = text[-_TAIL:].split("\n")
    cells = split(last, layout.delimiter, len(layout.labels))
    column = len(cells) - 1
    if not earlier or column not in wanted or not cells[-1] or len(cells) < layout.width:
        return False
    rows = (split(line, layout.delimiter, len(layout.labels)) for line in earlier[1:])
    above = [row[column] for row in rows if len(row) == len(cells) and is_value(row[column])]
    tails = [re.sub(r"^[-+]?\d*", "", cell) for cell in (*above, cells[-1])]
    if len(tails[-1]) >= min(map(len, tails[:-1]), default=0):
        return False
    # Only a trailing zero proves that numbers are padded, and not short by chance.
    if len({*map(len, tails[:-1])}) == 1 and any(t.endswith(("0", "Z")) for t in tails[:-1]):
        context.note(f"The last line is cut short, at {cells[-1]!r}, and is skipped.")
        return True
    context.note(f"The file stops at {cells[-1]!r} with no line end: that value may be cut short.")
    return False


class _RowFilter:
    """Separates rows of values from everything else, and keeps count."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.heads = {self._folded(head) for head in layout.heads}
        self.misfits, self.texts = Faults(), Faults()
        self.repeats = 0

    @staticmethod
    def _folded(cells: Collection[str]) -> str:
        return _SEPARATOR.join(cells).casefold().rstrip(_SEPARATOR)

    def keep_values(self, lines: list[str], first: int) -> tuple[Array, str]:
        """The numbers of the lines that hold values, and those lines in one plain form."""
        width, kept, numbers = len(self.layout.labels), [], []
        unwrap(lines)
        for number, raw in enumerate(lines, first):
            line = raw.strip("\0").replace("\0", "?").replace(_SEPARATOR, "?")
            bare = line if line.startswith("#N/A") else uncommented(line)
            cells = split(bare, self.layout.delimiter, width)
            if not any(cells):
                continue
            if not any(map(is_value, cells)):
                self._pass_text(cells, number, commented=bare != line)
            elif bare != line:
                continue
            elif fits(cells, self.layout.width, width):
                kept.append(_SEPARATOR.join((cells + [""] * width)[:width]))
                numbers.append(number)
            else:
                self.misfits.add(1, first=f"line {number}, with {len(cells)}")
        return np.array(numbers, dtype=int), "\n".join(kept)

    def _pass_text(self, cells: list[str], number: int, commented: bool) -> None:
        if self._folded(cells) in self.heads:
            self.repeats += self._folded(cells) == self._folded(self.layout.heads[0])
            return
        filled = [cell for cell in cells if cell and cell != "MM"]
        names = sum(map(is_known, filled[:50]))
        units = sum(is_units_row([cell]) for cell in filled[:50])
        if max(names, units) > max(len(filled[:50]) / 2, 1) or (
            units and len(self.layout.heads) > 1 and len(cells) == len(self.layout.labels)
        ):
            raise InputError(
                f"line {number} starts another table, with other columns or units "
                f"({', '.join(filled[:8])}). Save each table as a file of its own."
            )
        if not commented:
            self.texts.add(1, first=f"line {number}")

    def report(self, kept: int, context: Reporter) -> None:
        if self.misfits.count:
            width = len(self.layout.labels)
            which = f"the header's {width} cells (the first is {self.misfits.first})"
            if self.misfits.count > max(0.2 * kept, bool(kept)):
                raise InputError(
                    f"{self.misfits.count} of its rows do not have {which}. Give every row a cell for "
                    "each column; with decimal commas, separate the cells by semicolons."
                )
            context.note(f"{{}} rows are skipped for not having {which}.", self.misfits.count)
        if not kept:
            raise InputError(
                "it has a header, but no rows of values. Check that it was saved whole."
            )
        if self.repeats:
            context.note("The header is repeated {} times further down.", self.repeats)
        if self.texts.count:
            context.note(
                f"{{}} lines without numbers are skipped (the first is {self.texts.first}).",
                self.texts.count,
            )
