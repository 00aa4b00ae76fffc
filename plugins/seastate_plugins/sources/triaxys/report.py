"""The buoy's text reports: a header of ``KEY = value`` lines, then rows of numbers."""

import re
from datetime import datetime

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Reporter
from seastate_core.conventions import Array
from seastate_core.reading import Clue, settle
from seastate_plugins.sources.triaxys import bands

_TITLE = re.compile(r"^[ \t]*TRIAXYS\s+BUOY\s+(DATA\s+)?REPORT.*", re.IGNORECASE | re.MULTILINE)
_POSITION = re.compile(r"\b(\d\d)([0-5]\d\.\d+)([NS]) ?(\d{3})([0-5]\d\.\d+)([EW])")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_DATE = re.compile(
    r"(\d{4})[-/ ](\d\d?|[A-Z]{3})[-/ ](\d\d?)[ T](\d\d?):(\d\d)(?::(\d\d))? ?(?:\((.*)\))?"
)
_ROW = re.compile(r"[-+]?\.?\d")
_EXPONENT = re.compile(r"E[-+]\d\d+$")
_AGAIN = "Copy the file from the buoy again."


def recognises(location: Location) -> bool:
    return _TITLE.search(location.head_text[:1000]) is not None


class Report:
    """One report, in upper case."""

    def __init__(self, location: Location) -> None:
        text = location.read_text().upper()
        titles = list(_TITLE.finditer(text))
        if len(titles) > 1:
            raise InputError(
                f"{location} holds {len(titles)} reports. Give each in a file of its own."
            )
        self.location, self.title = location, titles[0][0]
        self.header: dict[str, str] = {}
        self.rows: list[tuple[int, list[str]]] = []
        """Each row's line number and words."""
        first = text.count("\n", 0, titles[0].start()) + 1
        for number, line in enumerate(text[titles[0].start() :].split("\n"), first):
            key, equals, value = line.partition("=")
            words = line.replace("\0", " ").split()
            if words and (self.rows or (not equals and _ROW.match(words[0]))):
                self.rows.append((number, words))
            elif equals:
                self.header[" ".join(re.sub(r"\(\w*\)", "", key).split())] = " ".join(value.split())

    def text(self, key: str) -> str:
        if key not in self.header:
            raise InputError(f"{self.location} has no {key} line in its header. {_AGAIN}")
        return self.header[key]

    def number(self, key: str, lowest: float, highest: float) -> float:
        text = self.text(key)
        if not re.fullmatch(r"\d++\.?\d*+|\.\d+", text) or not lowest <= float(text) <= highest:
            raise InputError(
                f"{self.location} gives {key} as {text[:40]!r}, where a number from {lowest:g} to "
                f"{highest:g} is expected. {_AGAIN}"
            )
        return float(text)

    def frequencies(self) -> Array:
        """From count, start and spacing. The ROWS line may state a wrong end."""
        count = self.number("NUMBER OF FREQUENCIES", 3, 1e4)
        if count != len(self.rows):
            raise InputError(
                f"{self.location} has {len(self.rows)} rows, and its header promises {count:g} "
                f"frequencies: it is cut or damaged. {_AGAIN}"
            )
        start = self.number("INITIAL FREQUENCY", 0, 1)
        return np.round(start + np.arange(count) * self.number("FREQUENCY SPACING", 1e-4, 0.1), 9)

    def table(self, columns: float) -> Array:
        table = []
        for line, words in self.rows:
            try:
                values = np.array(words, dtype=float)
            except ValueError:
                values = np.array([])
            if len(values) != columns or not (np.isfinite(values) & (values >= 0)).all():
                raise InputError(
                    f"{self.location}, line {line}: it should hold {columns:g} numbers, none "
                    f"negative, and is cut or damaged. {_AGAIN}"
                )
            table.append(values)
        # 7.19 is a number too, but it is what a cut leaves of 7.19E-03.
        *earlier, last = (_EXPONENT.search(words[-1]) for _, words in self.rows)
        if all(earlier) and not last:
            raise InputError(f"{self.location}, line {line}: its last number is cut. {_AGAIN}")
        return np.array(table)


def _time(report: Report, context: Reporter) -> np.datetime64:
    text = report.text("DATE")
    try:
        if not (match := _DATE.fullmatch(text)):
            raise ValueError
        year, month, day, hour, minute, second, zone = match.groups()
        month = _MONTHS.index(month) + 1 if month.isalpha() else int(month)
        time = datetime(int(year), month, int(day), int(hour), int(minute), int(second or 0))
    except ValueError:
        raise InputError(
            f"{report.location} gives its DATE as {text[:40]!r}. Write it as 2018-01-31 21:00(UTC)."
        ) from None
    if zone not in (None, "UTC", "GMT"):
        raise InputError(f"{report.location} gives its DATE in the zone {zone}. Write it in UTC.")
    settle(
        context,
        "the time zone",
        stated=Clue("UTC", "its DATE") if zone else None,
        convention=Clue("UTC", "common practice, since its DATE names none"),
    )
    return np.datetime64(time, "s")


def _position(title: str) -> dict[str, float]:
    if not (match := _POSITION.search(title)):
        return {}
    north, east = (int(match[at]) + float(match[at + 1]) / 60 for at in (1, 4))
    signs = {"N": 1, "E": 1, "S": -1, "W": -1}
    return {"latitude": signs[match[3]] * north, "longitude": signs[match[6]] * east}


def _directional(report: Report, context: Reporter) -> xr.DataArray:
    """The header names no unit. In m²/Hz/degree, the values sum to those of the NONDIRSPEC."""
    freq = report.frequencies()
    count = report.number("NUMBER OF DIRECTIONS", 4, 721)
    spacing = report.number("DIRECTION SPACING", 0.5, 90)
    distinct = round(360 / spacing)
    if abs(distinct * spacing - 360) > 0.1 or count - distinct not in (0, 1):
        raise InputError(
            f"{report.location} has {count:g} directions {spacing:g}° apart, which do not make a "
            f"circle. {_AGAIN}"
        )
    efth = report.table(count)[:, :distinct]  # the column for 360° repeats that for 0°
    if band := report.header.get("RESOLVABLE FREQUENCY RANGE"):
        context.note(
            f"The buoy leaves out the energy outside {band.lower()} Hz, where it cannot resolve "
            "directions. The NONDIRSPEC of the same record has all of it."
        )
    return xr.DataArray(efth, [("freq", freq), ("dir", np.arange(distinct) * 360 / distinct)])


def _by_frequency(report: Report, columns: int) -> tuple[xr.DataArray, Array]:
    """The 1-D spectrum, and the rows less their first column, the frequency."""
    freq, table = report.frequencies(), report.table(columns)
    listed = table[:, 0]
    if (astray := np.abs(listed - freq) > 0.3 * (freq[1] - freq[0])).any():
        row = int(astray.argmax())
        raise InputError(
            f"{report.location}, line {report.rows[row][0]}: the frequency is {listed[row]:g} Hz, "
            f"where the header's start and spacing give {freq[row]:g} Hz. {_AGAIN}"
        )
    return xr.DataArray(table[:, 1], [("freq", freq)]), table[:, 1:]


def _mean_direction(report: Report, context: Reporter) -> xr.DataArray:
    efth, rows = _by_frequency(report, 4)
    dm = report.number("S WEIGHTED MEAN WAVE DIRECTION", 0, 360)
    if not bands.consistent(rows, dm, report.number("S WEIGHTED MEAN SPREADING WIDTH", 0, 90)):
        raise InputError(
            f"{report.location} has directions and spreads that do not give the means in its header. "
            "Give the DIRSPEC or NONDIRSPEC file of the same record."
        )
    context.note(f"{bands.SPREAD_NOTE} The energy where it gives none is left out.")
    return bands.directional(efth, rows[:, 1], rows[:, 2])


def read(location: Location, context: Reporter) -> xr.Dataset:
    """One report's spectrum, with magnetic directions."""
    report = Report(location)
    kind = report.header.get("TYPE", "WAVE or another summary")
    if kind == "DIRECTIONAL SPECTRUM":
        efth = _directional(report, context)
    elif re.fullmatch(r"NON[- ]?DIRECTIONAL SPECTRUM", kind):
        efth, _ = _by_frequency(report, 2)
    elif kind == "MEAN DIRECTION":
        efth = _mean_direction(report, context)
    else:
        raise InputError(
            f"{location} is a TRIAXYS report of the type {kind[:60]}, which seastate does not read. "
            "Give the DIRSPEC, NONDIRSPEC or MEANDIR files alone, as in '*.DIRSPEC'."
        )
    efth = efth.expand_dims(time=[_time(report, context)])
    return xr.Dataset({"efth": efth}, attrs=_position(report.title))
