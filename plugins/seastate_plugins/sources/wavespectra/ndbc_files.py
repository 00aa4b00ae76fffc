"""NDBC's text files: the five of a directional spectrum, and how each is laid out."""

import re
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seastate_core import InputError, Location, Reporter
from seastate_core.conventions import Array

# The ending of a real-time file, and the letter in a historical name such as 41010w2019.txt.gz.
PARTS = {"data_spec": "w", "swdir": "d", "swdir2": "i", "swr1": "j", "swr2": "k"}
_HEADINGS = {"SPEC": "data_spec", "ALPHA1": "swdir", "ALPHA2": "swdir2", "R1": "swr1", "R2": "swr2"}
_HISTORICAL = re.compile(r"(\w{5})([wdijk])(\w?\d{4,6}\..*)", re.IGNORECASE)
_MISSING = 999.0


class Part(NamedTuple):
    freq: Array
    rows: dict[datetime, Array]
    """NaN where a value is missing."""


def lines(location: Location) -> tuple[list[str], list[list[str]]]:
    """The words of the header and of each row, in upper case."""
    text = location.read_text().upper().replace("\0", "")
    every = [words for line in text.split("\n") if (words := line.split())]
    if not every or not re.fullmatch("#?YY(YY)?", every[0][0]):
        raise InputError(
            f"{location} does not start as an NDBC file does, with #YY MM DD hh. Download it again."
        )
    return every[0], [words for words in every[1:] if not words[0].startswith(("#", "YY"))]


def time_and_rest(words: list[str], header: list[str]) -> tuple[datetime, list[str]]:
    """Raises ValueError. Old files have no minutes, and the oldest a year of two digits."""
    count = 5 if header[4:5] == ["MM"] else 4
    if len(words) <= count or not re.fullmatch(r"(\d\d)?\d\d( \d\d?)+", " ".join(words[:count])):
        raise ValueError
    year, month, day, hour, minute = [*map(int, words[:count]), 0][:5]
    return datetime(year + 1900 * (year < 100), month, day, hour, minute), words[count:]


def part_of(location: Location) -> str:
    """The part that a file is. A historical one says so only in its name."""
    header = location.head_text.upper().lstrip().partition("\n")[0]
    if "WVHT" in header:
        return "spec"
    if match := re.search(r"\b(SPEC|ALPHA1|ALPHA2|R1|R2)_1\b", header):
        return _HEADINGS[match[1]]
    if match := _HISTORICAL.fullmatch(location.path.name):
        return next(part for part, letter in PARTS.items() if letter == match[2].lower())
    rows = location.head_text.lstrip().partition("\n")[2]
    return "data_spec" if "." in rows else "unknown"  # the other four hold whole numbers


def siblings(location: Location) -> dict[str, Path]:
    """The files of the same buoy and period that lie beside one, by part."""
    name = location.path.name.lower().removesuffix(".gz")
    if match := _HISTORICAL.fullmatch(name):
        wanted = {f"{match[1]}{letter}{match[3]}": part for part, letter in PARTS.items()}
    elif match := re.fullmatch(rf"(.*\.)(?:{'|'.join(PARTS)})(\.txt|)", name):
        wanted = {f"{match[1]}{part}{match[2]}": part for part in (*PARTS, "spec")}
    else:
        return {}
    return {
        wanted[other]: path
        for path in sorted(location.path.parent.glob("*"), reverse=True)
        if (other := path.name.lower().removesuffix(".gz")) in wanted and path.is_file()
    }


def read(location: Location, context: Reporter) -> Part:
    header, rows = lines(location)
    real_time = any("FREQ_1" in word for word in header)
    if len(rows) == 1 and not location.head_text.rstrip(" ").endswith("\n"):
        rows = []  # with no other row to compare it with, a cut one would pass for whole
    first = 5 if header[4:5] == ["MM"] else 4
    grids: dict[tuple[str, ...], dict[datetime, Array]] = {}
    for words in rows:
        try:
            time, rest = time_and_rest(words, header)
            if real_time:  # value (frequency), over and over
                rest = rest["SEP_FREQ" in header :]
                grid, rest = tuple(rest[1::2]), rest[::2]
            else:
                grid = tuple(header[first:])
            values = np.array(["nan" if word == "MM" else word for word in rest], dtype=float)
        except ValueError:
            continue
        if len(values) == len(grid):
            values[~((values >= 0) & (values < _MISSING))] = np.nan
            grids.setdefault(grid, {}).setdefault(time, values)
    grid = max(grids, key=lambda other: (len(grids[other]), len(other)), default=())
    if len(grid) < 3 or not all(re.fullmatch(r"\(\d?\.\d+\)|\d?\.\d+", word) for word in grid):
        raise InputError(f"{location} has no whole row of a spectrum. Download it again.")
    freq = np.array([word.strip("()") for word in grid], dtype=float)
    if skipped := len(rows) - len(grids[grid]):
        context.note(
            f"{{}} rows of {location.path.name} are skipped for damage, a repeated time or other "
            "frequencies than the rest.",
            skipped,
        )
    hundredths = not real_time and part_of(location) in ("swr1", "swr2")
    if hundredths and any((row > 1).any() for row in grids[grid].values()):
        return Part(freq, {time: row / 100 for time, row in grids[grid].items()})
    return Part(freq, grids[grid])
