"""An open table: its columns under our names, and the cells of the rows at hand."""

import copy
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, Self, TypeVar, cast

import numpy as np
import pandas as pd

from seastate_core import InputError, JobError, Location, Reporter
from seastate_core.conventions import Array
from seastate_core.reading.options import check_names
from seastate_core.reading.remarks import Stated, stated
from seastate_core.reading.table import numerals
from seastate_core.reading.table.columns import Column, choose, listing
from seastate_core.reading.table.layout import Layout
from seastate_core.reading.table.opening import ZONE_ABOVE, opened_table, stated_above
from seastate_core.reading.table.options import TableOptions
from seastate_core.reading.table.rows import Rows, read_rows
from seastate_core.reading.table.survey import Faults, SilentContext
from seastate_core.reading.units import folded
from seastate_core.reading.vocabulary import TIME_NAMES
from seastate_core.reading.zones import zone_named
from seastate_core.results import check_format_version

Choice = TypeVar("Choice")

_TEXTS = (*TIME_NAMES, "dof", "unit", "response", "flag", "site", "quality")
_CONVENTION = re.compile(
    r"(positive|\+)\W*(down|aft|starboard|stbd)|down\W*(positive|\+)|(bow|nose)\W*up|port\W*down"
    r"|going\W*to|towards|magnetic|\blags?\b|local time|(utc|gmt) ?[+-] ?0?[1-9]|\bce?s?t\b"
    r"|radians|rad/|knots|\bfeet\b|\b(cm|ft)\b|\b0\W*(deg\w*)?\W*(is )?head",
    re.IGNORECASE,
)
_UNIT_WORDS = re.compile(r"radians|knots|\bfeet\b|\b(cm|ft)\b", re.IGNORECASE)


class Table:
    """Opening one finds its header and maps its columns.

    ``load`` then reads all the rows, or ``parts`` a block at a time. Whatever is decided from the
    values is decided once for the table, through ``decide_once``.
    """

    def __init__(self, location: Location, role: str, options: Any, context: Reporter) -> None:
        self.options: TableOptions = options
        self.context = context
        self._location, self._role = location, role
        self._choices: dict[str, Any] = {}
        self._faults: dict[str, Faults] = defaultdict(Faults)
        self._formats: dict[str, numerals.NumberFormat] = defaultdict(numerals.NumberFormat)
        self.whole = self.last = True
        """Whether the rows at hand are all of the table's, and whether they are its last."""
        self.page, layout = opened_table(location, role, getattr(options, "sheet", None), context)
        if layout is None and location.data is not None:
            raise InputError(
                "it has no columns of values under labels. Check the separator, the decimal mark and "
                "the header row that pandas was given, or give the file itself."
            )
        if layout is None:
            raise InputError(
                "it holds no table. A table needs a row of column names, and rows of values "
                "separated by commas, semicolons, tabs or blanks."
            )
        self.layout: Layout = layout
        self.attrs, self.stored_units = (
            (self.page.attrs, self.page.units) if self.page else ({}, {})
        )
        self.place = self.page.places[0] if self.page and self.page.places else stated_above(layout)
        """What is stated of its site and zone, apart from its rows."""
        self.columns: dict[str, Column] = {}
        if role != "result":
            check_names(self.options.units, "units", role, context.role)
            self.columns = choose(layout, role, self.options.columns, context.role)

        labels = [label.lower().replace(" ", "_") for label in layout.labels]
        self.ours = "format_version" in labels
        """Whether seastate wrote it, so that its numbers need no second-guessing."""
        self._version_column = index = labels.index("format_version") if self.ours else -1
        if self.ours:
            versions = {row[index] for row in layout.sample if index < len(row) and row[index]}
            # One that is no number belongs to a damaged row.
            for version in filter(re.compile(r"\d+(\.0)?").fullmatch, sorted(versions)):
                check_format_version(version, location)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def key(self, setting: str) -> str:
        return f"--set {self.context.role}.{setting}"

    def label(self, name: str) -> str:
        return self.columns[name].label or f"column {self.columns[name].index + 1}"

    def lacks(self, what: str, example: str) -> InputError:
        """The refusal of a table in which a needed column is not found."""
        if not self.layout.heads:
            has = f"It has {len(self.layout.labels)} columns and no header"
        else:
            has = f"Its columns are: {listing(self.layout.labels)}"
        return InputError(
            f"no column is known as {what}. {has}. Say which is which, by label or number, as in "
            f"{self.key(f'columns.{example}=COLUMN')}."
        )

    def others(self) -> dict[str, Column]:
        """The labelled columns that stand for none of our names."""
        used = {column.index for column in self.columns.values()}
        return {
            label: Column(index, label)
            for index, label in enumerate(self.layout.labels)
            if label and index not in (*used, self._version_column)
        }

    def keep(self, wanted: Callable[[str], bool]) -> None:
        self.columns = {name: column for name, column in self.columns.items() if wanted(name)}

    def _texts(self, at_once: bool = False) -> Iterator[str]:
        return iter([self.page.text]) if self.page else self._location.text_blocks(at_once)

    def load(self, textual: tuple[str, ...] = ()) -> None:
        """Read the mapped columns, and say how they were mapped."""
        self._hold(list(self._rows(self._texts(at_once=True), textual)))
        self._describe()

    def parts(self) -> Iterator[None]:
        """As ``load``, but stop with each block of rows at hand."""
        blocks = self._rows(self._texts())
        rows, first = next(blocks, None), True
        while rows:
            following = next(blocks, None)
            self._hold([rows])
            self.whole, self.last = first and not following, not following
            if first:
                self._describe()
            yield
            rows, first = following, False

    def look_ahead(self, *names: str) -> Iterator[Self]:
        """These columns from the top of the table, a block at a time, with no notes or warnings."""
        other = copy.copy(self)
        other.context, other._choices = (
            cast(Reporter, SilentContext(self.context)),
            dict(self._choices),
        )
        other._faults, other._formats = defaultdict(Faults), copy.deepcopy(self._formats)
        other.keep(names.__contains__)
        for _ in [None] if self.whole else other.parts():
            yield other

    def decide_once(
        self, what: str, decide: Callable[[], Choice], conclusive: bool = True
    ) -> Choice:
        """What ``decide`` returns. The first ``conclusive`` answer is kept for the whole table."""
        if what in self._choices:
            return cast(Choice, self._choices[what])
        choice = decide()
        if conclusive:
            self._choices[what] = choice
        return choice

    def total(self, what: str, count: int, among: int, first: str = "") -> Faults | None:
        """Count the faults of the rows at hand. With the last rows, give those of the table."""
        self._faults[what].add(count, among, first)
        return self._faults.pop(what) if self.last else None

    def _hold(self, blocks: list[Rows]) -> None:
        self.lines = np.concatenate([rows.lines for rows in blocks])
        self._cells = {index: [rows.cells[index] for rows in blocks] for index in blocks[0].cells}

    def select(self, rows: Array) -> None:
        """Keep only these of the rows at hand."""
        parts = np.split(
            rows, np.cumsum([len(block) for block in next(iter(self._cells.values()))])[:-1]
        )
        self.lines = self.lines[rows]
        for index, blocks in self._cells.items():
            self._cells[index] = [block[part] for block, part in zip(blocks, parts, strict=True)]

    def _rows(self, blocks: Iterator[str], textual: tuple[str, ...] = ()) -> Iterator[Rows]:
        indices = {column.index for column in self.columns.values()}
        texts = {c.index for name, c in self.columns.items() if name in (*_TEXTS, *textual)}
        self._given = self.options.decimal_mark
        self._usual = self.decide_once("decimal mark", lambda: self._usual_mark(indices))
        mark = self._given or self._usual or "."
        if self.page and (held := self.page.columns):
            if len(self.layout.labels) > len(held):
                raise InputError(
                    "its rows had more cells than its header, so pandas has put the labels over the "
                    "wrong columns. Give the file itself."
                )
            first = max(self.layout.start - 1, 0)
            lines = np.arange(first, len(held[0])) + 2
            if not len(lines):
                raise InputError("it has labels, but no rows of values. Give at least one.")
            return iter([Rows(lines, {index: held[index][first:] for index in indices})])
        return read_rows(blocks, self.layout, indices - texts, texts, mark, self.context)

    def _usual_mark(self, indices: set[int]) -> str:
        sample = [row[i] for row in self.layout.sample for i in indices if i < len(row)]
        continental = self.layout.delimiter == ";" and "," in "".join(sample)
        return numerals.decimal_mark(sample) or "," * continental

    def _describe(self) -> None:
        renamed = [
            f"{self.label(name)} as {name}"
            for name, column in self.columns.items()
            if column.label.lower() != name and (self._role != "waves" or name in TIME_NAMES)
        ]
        if renamed:
            self.context.note(f"Columns are read as follows: {', '.join(renamed)}.")
        if unused := tuple(self.others()):
            self.context.note(f"These columns are not used: {listing(unused)}.")
        for name in (
            () if self._role == "waves" else self.options.units.keys() - self.columns.keys()
        ):
            self.context.warn(
                f"{self.context.role}.units.{name} is not used, because no column is read as {name}. "
                f"Name one with {self.key(f'columns.{name}=COLUMN')}."
            )
        if self.options.model_fields_set - {"columns", "missing", "decimal"}:
            return
        all_stated = all(self.stated(name).unit for name in self.columns if name not in _TEXTS)
        for number, line in enumerate((line[:1000] for line in self.layout.above), 1):
            phrase = _CONVENTION.search(_UNIT_WORDS.sub("", line) if all_stated else line)
            described = self._role == "waves" and any(
                one["line"] == str(number)
                and (one["standard_name"] or re.search("going|toward", line))
                for one in self.layout.described.values()
            )
            if phrase and not described and not (self.zone and ZONE_ABOVE.search(line)):
                self.context.warn(
                    f"line {number} mentions {phrase[0]!r}, but text above the header is not "
                    "interpreted. If the columns' own labels do not say the same, set the unit, sign "
                    "or zone with the keys that `seastate plugins table` lists."
                )

    @property
    def zone(self) -> str:
        """The zone that is stated apart from the rows, if any."""
        if re.fullmatch(
            r"[-+]?\d{1,5}([.,]0*)?", seconds := self.place.get("utc_offset_seconds", "")
        ):
            minutes = round(float(seconds.replace(",", ".")) / 60)
            return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
        return zone if zone_named(zone := self.place.get("timezone", "")) else ""

    def dates(self, name: str) -> tuple[Array, bool] | None:
        """A DataFrame's column of dates, and whether they are known to be in UTC."""
        index = self.columns[name].index
        if not self.page or self._cells[index][0].dtype.kind != "M":
            return None
        return self._cells[index][0], index in self.page.in_utc

    def text(self, name: str, most: int | None = None) -> Array:
        blocks = [block[:most] for block in self._cells[self.columns[name].index]]
        return np.concatenate(
            [b if b.dtype == object else np.where(pd.isna(b), "", b.astype(str)) for b in blocks],
            dtype=object,
        )

    def remark(self, name: str) -> str:
        """The user's unit for a column of times, or else all that its label says beside its name."""
        return folded(self.options.units.get(name, self.columns[name].remark))

    def stated(self, name: str) -> Stated:
        """What the label says, with any unit that the user gives in place of its own."""
        label = stated(name, self.columns[name].remark)
        if name not in self.options.units:
            return label
        given = stated(name, self.options.units[name])
        opposite = label.opposite if given.opposite is None else given.opposite
        magnetic = label.magnetic if given.magnetic is None else given.magnetic
        return Stated(given.unit, opposite, magnetic)

    def unknown_unit(self, name: str, choices: str, more: str = "") -> InputError | JobError:
        if name in self.options.units:
            given = f"{self.context.role}.units.{name} cannot be {self.options.units[name]!r}"
            return JobError(f"{given}. Choose from: {choices}.")
        return InputError(
            f"its column {self.label(name)!r} is read as {name}, but its unit or sign cannot be "
            f"told from that label. Give the unit ({choices}) with "
            f"{self.key(f'units.{name}=UNIT')}{more}, or another column with "
            f"{self.key(f'columns.{name}=COLUMN')}."
        )
