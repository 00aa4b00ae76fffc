"""WAVEWATCH III's text spectra. wavespectra's reader takes only files with one station."""

import re
from datetime import datetime

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Reporter
from seastate_core.conventions import Array

SIGNATURE = r"'WAVEWATCH\sIII\sSPECTRA'"
_HEADER = re.compile(rf"\s*{SIGNATURE}\s*(\d{{1,4}})\s+(\d{{1,4}})\s.*", re.IGNORECASE)
# A time, or a station: its name, and latitude and longitude, which may touch.
_MARK = re.compile(
    r"^ *(?:(\d{8}) +(\d{1,6}) *$|'([^'\n]*)' *(-?\d+\.\d+) *(-?\d+\.\d+).*)", re.MULTILINE
)
# Fortran drops the E of a three-digit exponent.
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=-\d{3}\b)")
_PRINTED_ANGLE = 0.4  # degrees: the rounding of radians that are printed to three digits


def _numbers(text: str, count: int) -> Array | None:
    """The numbers, or None unless there are ``count`` and the last has its whole exponent."""
    if not re.search(r"[-+]\d\d\d?$", text.rstrip()[-4:]):
        return None
    for words in (text, None):
        try:
            values = np.array((words or _BARE_EXPONENT.sub("E", text)).split(), dtype=float)
        except ValueError:
            continue
        return values if len(values) == count and (np.abs(values) < 1e9).all() else None
    return None


def _directions(radians: Array) -> Array | None:
    """Where waves come from, on the even grid that the rounded going-to angles stand for."""
    printed, step = np.degrees(radians), 360.0 / len(radians)
    phase = np.angle(np.exp(2j * np.pi * printed / step).mean()) / (2 * np.pi) * step
    first = np.round(phase * 4) / 4
    even = first + step * np.round((printed - first) / step)
    return (even + 180.0) % 360.0 if np.abs(even - printed).max() <= _PRINTED_ANGLE else None


def read(location: Location, context: Reporter) -> xr.Dataset:
    text = location.read_text()
    header, marks = _HEADER.match(text), list(_MARK.finditer(text))
    damaged = InputError(
        f"{location} does not start with the counts, frequencies, directions and first time of "
        "WAVEWATCH III spectra. Check that it was copied whole."
    )
    if not header or not marks:
        raise damaged
    bins, sectors = int(header[1]), int(header[2])
    axes = _numbers(text[header.end() : marks[0].start()], bins + sectors)
    if axes is None or not sectors or (np.diff(axes[:bins]) <= 0).any():
        raise damaged
    if (direction := _directions(axes[bins:])) is None:
        raise damaged

    spectra: dict[tuple[datetime, str], Array] = {}
    places: dict[str, tuple[float, float]] = {}
    time, skipped = None, []
    for mark, end in zip(marks, [mark.start() for mark in marks[1:]] + [len(text)], strict=True):
        if mark[1]:
            try:
                time = datetime.strptime(f"{mark[1]} {mark[2]:0>6}", "%Y%m%d %H%M%S")
            except ValueError:
                time = None
            continue
        name, values = mark[3].strip(), _numbers(text[mark.end() : end], bins * sectors)
        if values is None or time is None or (time, name) in spectra:
            skipped.append(mark.start())
        else:
            spectra[time, name] = values.reshape(sectors, bins).T * np.pi / 180
            places.setdefault(name, (float(mark[4]), float(mark[5])))
    if not spectra:
        raise InputError(f"{location} has no whole spectrum. Check that it was copied whole.")
    if skipped:
        line = text.count("\n", 0, skipped[0]) + 1
        context.note(
            f"Damaged spectra are skipped: {len(skipped)} in all, the first at line {line}."
        )

    times = sorted({time for time, _ in spectra})
    if len(times) * len(places) > 10 * len(spectra):
        raise InputError(
            f"{location} changes its stations from time to time. Give each its own file."
        )
    missing = np.full((bins, sectors), np.nan)
    efth = np.array([[spectra.get((time, name), missing) for name in places] for time in times])
    latitude, longitude = np.transpose(list(places.values()))
    context.note("Directions are where waves go to, and are turned by 180°.")
    return xr.Dataset(
        {
            "efth": (("time", "site", "freq", "dir"), efth),
            "name": ("site", list(places)),
            "lat": ("site", latitude),
            "lon": ("site", longitude),
        },
        {"time": np.array(times, "datetime64[s]"), "freq": axes[:bins], "dir": direction},
    )
