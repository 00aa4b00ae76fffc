"""Text exports of Delph INS: comment lines, the last of which names the columns, and then rows."""

import codecs
import re
from collections import Counter

import numpy as np
import pandas as pd

from seastate_core import InputError, Reporter
from seastate_core.conventions import Array
from seastate_core.reading import LONGEST_LINE, decode, wide_encoding
from seastate_core.reading.nmea import Decoder, LogOptions

_TIME = r"^\s*([01]?\d|2[0-3]):([0-5]\d):([0-5]\d(?:[.,]\d+)?)\s*$"
_ANGLES = ("roll", "pitch", "heading", "latitude", "longitude")
_NUMBERS = (*_ANGLES, "heave", "surge", "sway", "altitude", "ellipsoidheight")
# What a column's comment may say of its positive sense.
_SENSES = {
    "heave": {"up": r"up", "down": r"down"},
    "pitch": {"bow-up": r"(bow|nose).{0,9}up", "bow-down": r"(bow|nose).{0,9}down"},
    "roll": {
        "port-up": r"(port|left).{0,9}up|(starboard|right).{0,9}down",
        "port-down": r"(port|left).{0,9}down|(starboard|right).{0,9}up",
    },
}


def is_delph(head: bytes) -> bool:
    return bool(re.search(r'(?im)^[ \t"]*#\s*DELPH INS\b', decode(head[:2048])))


class DelphDecoder(Decoder):
    title = "a Delph INS export"

    def __init__(self, options: LogOptions, context: Reporter, name: str = "") -> None:
        super().__init__(options, context, name)
        self._text: codecs.IncrementalDecoder | None = None
        self._pending = ""
        self._comments: dict[str, str] = {}
        self._names: list[str] = []
        self._separator: str | None = None
        self._date_format = ""
        self._decimals, self._count = 0, 0
        self._unread: Counter[str] = Counter()

    def parse(self, data: bytes, last: bool) -> dict[str, Array]:
        if self._text is None:
            self._text = codecs.getincrementaldecoder(wide_encoding(data) or "utf-8")("replace")
        text = self._pending + self._text.decode(data, last).replace("\r", "\n").replace('"', "")
        *lines, self._pending = text.replace("−", "-").split("\n")
        self._pending = self._pending[:LONGEST_LINE]
        cells = []
        for line in [*lines, self._pending] if last else lines:
            line = line.strip(" \0\x1a\ufeff")
            if not self._names:
                self._read_header(line.lower())
            elif line.strip("\t;, ") and "#" not in line:
                cells.append(self._cells(line))
        self._count += len(cells)
        if last and not self._count:
            header = "no line that names the columns time, roll and pitch"
            lacks = "no rows" if self._names else header
            raise InputError(f"it is a Delph INS export with {lacks}. Export it again with them.")
        rows = self._columns(cells) if cells else {}
        if last and (unread := +self._unread):
            counts = ", ".join(f"{number} of {name}" for name, number in sorted(unread.items()))
            self.context.note(f"Cells that cannot be read are left out: {counts}.")
            if unread["date"] > self._count / 2:
                self.context.warn(
                    f"its dates are not {self._date_format}, and are not used. If they end with the "
                    f"year, give --set {self.context.role}.day_first=true or =false."
                )
        return rows

    def _read_header(self, line: str) -> None:
        line = line.lstrip("# \t")
        if comment := re.fullmatch(r"(\w+)\s*:(.*)", line):
            self._comments[comment[1]] = comment[2]
            return
        separator = next((mark for mark in "\t;," if mark in line), None)
        names = [name.strip("# ") for name in line.rstrip("\t;, ").split(separator)]
        if not {"time", "roll", "pitch"} <= set(names):
            return
        if len(set(names)) < len(names):
            raise InputError("it names a column twice. Export it again with each column once.")
        self._names, self._separator = names, separator
        stated = re.search(r"(yyyy|mm|dd)\W(mm|dd)\W(yyyy|dd)", self._comments.get("date", ""))
        order = stated.groups() if stated and len({*stated.groups()}) == 3 else ("yyyy", "mm", "dd")
        if self.options.day_first is not None:
            order = ("dd", "mm", "yyyy") if self.options.day_first else ("mm", "dd", "yyyy")
        self._date_format = "/".join({"yyyy": "%Y", "mm": "%m", "dd": "%d"}[part] for part in order)
        for motion, senses in _SENSES.items():
            remark = (
                self._comments.get(motion, "").partition("positive")[2].partition("negative")[0]
            )
            if (
                len(found := [one for one, words in senses.items() if re.search(words, remark)])
                == 1
            ):
                setattr(self, motion, found[0])
                self.stated += (motion,)
            elif motion != "heave":
                self.unconfirmed += (motion,)

    def _cells(self, line: str) -> list[str]:
        """A row's cells, or empty ones if it is cut or joined to another."""
        cells, width = line.split(self._separator), len(self._names)
        if len(cells) < width or any(cell.strip() for cell in cells[width:]):
            return [""] * width
        # A last cell that is cut can be recognised only by its missing decimals.
        decimals = len(cells[width - 1].strip().replace(",", ".").partition(".")[2])
        cut = line == self._pending.strip() and decimals < self._decimals
        self._decimals = decimals
        return [""] * width if cut else cells[:width]

    def _columns(self, cells: list[list[str]]) -> dict[str, Array]:
        table, rows = pd.DataFrame(cells, columns=self._names, dtype=object), {}
        for name in table.columns.intersection(list(_NUMBERS)):
            text = table[name] if self._separator == "," else table[name].str.replace(",", ".")
            values = pd.to_numeric(text, errors="coerce").to_numpy(float)
            radians = name in _ANGLES and "radian" in self._comments.get(name, "")
            values = np.where(np.abs(values) < 1e12, values, np.nan)
            self._unread[name] += int((np.isnan(values) & (text != "")).sum())
            ours = "altitude" if name == "ellipsoidheight" else name
            rows[ours] = np.degrees(values) if radians else values
        clock = table["time"].str.extract(_TIME)
        clock[2] = clock[2].astype(str).str.replace(",", ".")
        seconds = clock.astype(float).to_numpy() @ [3600.0, 60.0, 1.0]
        rows["time_of_day"] = np.round(seconds * 1e6)
        if "date" in table:
            text = table["date"].str.strip().str.replace(r"[-.]", "/", regex=True)
            date = pd.to_datetime(text, format=self._date_format, errors="coerce").dt
            rows |= {part: getattr(date, part).to_numpy(float) for part in ("year", "month", "day")}
            self._unread["date"] += int((np.isnan(rows["year"]) & (text != "")).sum())
        return rows
