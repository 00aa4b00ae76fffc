"""Datawell and Spotter buoys, which give a direction and a spread for each frequency, and Obscape's."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seastate_core import InputError, Location, Reporter
from seastate_core.reading import cell_numbers, directional_spectra, read_cells, unit_factor
from seastate_core.waves import moment
from seastate_plugins.sources.wavespectra import library

_NUMBER = r"[-+]?\d[-+.\dE]*"
DATAWELL = rf"({_NUMBER}[ \t,]*\n\s*){{12}}0\.0\d+( *, *{_NUMBER}){{5}}[ \t]*\n"
SPOTTER = r'\{(?s:.*?)"(spotterId|varianceDensity)"\s*:|.*\bvarianceDensity_0\b'
OBSCAPE = r'(?s:.{0,2000}?)#\s*Columns\s*\[deg\]\s*=.*+\s*+"?#\s*Rows\s*\[Hz\]\s*='

_DATAWELL_LINES = 12 + 64  # the buoy's state, and the frequencies
_TIME_IN_NAME = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)[T_ -]?(\d\d)[h:_-]?(\d\d)", re.IGNORECASE)
_SAME_RECORD = 0.015  # m between a spectrum's Hs and the one printed to a centimetre
_SPOTTER_NAMES = {
    "significantWaveHeight": "hs",
    "peakPeriod": "tp",
    "meanDirection": "dm",
    "peakDirection": "dpm",
    "meanDirectionalSpread": "dspr",
}


def _directional(buoy: xr.Dataset, context: Reporter) -> xr.Dataset:
    density, direction, spread = (
        buoy[name].transpose("time", "freq").values.astype(float)
        for name in ("efth", "dmf", "dsprf")
    )
    known = (np.abs(direction) <= 360) & (spread >= 0) & (spread <= 180)
    length = np.where(known, np.maximum(1 - np.radians(spread) ** 2 / 2, 0.0), np.nan)
    first = length * np.exp(1j * np.radians(direction))
    efth = directional_spectra(buoy["freq"].values, density, first, first * np.nan, context)
    return buoy.drop_vars("efth").assign(efth=efth)


def read_datawell(location: Location, context: Reporter) -> xr.Dataset:
    lines = [line.strip(" \t,") for line in location.read_text().split("\n") if line.strip()]
    if len(lines) != _DATAWELL_LINES or any(line.count(",") != 5 for line in lines[12:]):
        raise InputError(
            f"{location} is not the 12 single values and 64 rows of 6 that a Datawell SPT file has. "
            "Check that it was copied whole."
        )
    if not (match := _TIME_IN_NAME.search(location.path.name.rpartition("}")[2])):
        raise InputError(
            f"{location} has no time in its name, which is where Datawell keeps it. Name it as in "
            "buoy}2024-09-09T01h15Z.spt."
        )
    name = "buoy}}{}-{}-{}T{}h{}Z.spt".format(*match.groups())
    buoy = library.read("datawell", location, context, "\n".join(lines), name, dd=None)
    with library.refusing(location, "datawell"):
        freq, stated = buoy["freq"].values.astype(float), buoy["hs"].item()
        found = 4 * np.sqrt(moment(freq, buoy["efth"].values)).item()
        if not (abs(found - stated) <= 0.05 * stated + 0.02 and (np.diff(freq) > 0).all()):
            raise InputError(
                f"{location} states an Hm0 of {stated:.2f} m, but its spectrum gives {found:.2f} m "
                "or is out of order. Copy it again."
            )
        context.note("The time is taken from the file's name, as UTC.")
        return _directional(buoy, context)


def _spotter_table(records: list[dict[str, Any]]) -> pd.DataFrame:
    """The records' times in UTC, their places, and any parameters, under our names."""
    names = _SPOTTER_NAMES | {"latitude": "lat", "longitude": "lon"}
    table = pd.DataFrame(records).reindex(columns=["timestamp", *names]).rename(columns=names)
    time = pd.to_datetime(table.pop("timestamp"), utc=True, format="ISO8601").dt.tz_localize(None)
    return table.apply(pd.to_numeric, errors="coerce").set_index(time.rename("time"))


def _spotter_times_and_places(data: dict[str, Any], context: Reporter) -> list[dict[str, Any]]:
    """Each spectrum's time and place.

    Some files date a spectrum an hour before the parameters that are computed from it. wavespectra
    takes the parameters' times in order, which is right only if they are of the same records, and
    drops their zone.
    """
    spectra = data["frequencyData"]
    table, stated = _spotter_table(spectra), _spotter_table(data.get("waves") or [])
    if len(table) == len(stated) and not table.index.equals(stated.index):
        variances = [
            np.sum(np.array(record.get("df"), float) * np.array(record["varianceDensity"], float))
            for record in spectra
        ]
        difference = np.abs(4 * np.sqrt(variances) - stated["hs"]).dropna()
        if len(difference) and np.mean(difference < _SAME_RECORD) > 0.8:
            table = stated
            context.note(
                "Spectra and their parameters differ in time: the parameters' time is used."
            )
    return [
        {"timestamp": row.Index.isoformat(), "latitude": row.lat, "longitude": row.lon}
        for row in table.itertuples()
    ]


def read_spotter(location: Location, context: Reporter) -> xr.Dataset:
    text = location.read_text().strip()
    with library.refusing(location, "spotter"):
        if text.startswith("{"):
            document = json.loads(text)
            data = document.get("data", document)
            if not data.get("frequencyData"):
                return _spotter_table(data["waves"]).to_xarray()
            text = json.dumps({"data": data | {"waves": _spotter_times_and_places(data, context)}})
        name = "spotter.json" if text.startswith("{") else "spotter.csv"
        buoy = library.read("spotter", location, context, text, name, dd=None)
        return _directional(buoy, context)


def read_obscape(location: Location, context: Reporter) -> xr.Dataset:
    """A row for each frequency, and a column for each direction, evenly round the circle from 0."""
    (sheet, *_) = read_cells(location)
    lines = [[cell for cell in row if cell] for row in sheet.rows.tolist() if any(row)]
    pairs = (
        ("\t".join(line).lstrip("# ").lower().partition("=")) for line in lines if line[0][0] == "#"
    )
    header = {" ".join(key.split()): value.strip() for key, _, value in pairs}
    rows = [line for line in lines if line[0][0] != "#" and len(line) > 2]
    freq = cell_numbers(re.split(r"\t|,(?=\d+\.)", header.get("rows [hz]", "")))
    units = [key.partition("[")[2] for key in header if key.startswith("variance-density")]
    factor, stamp = unit_factor("".join(units), "m2/Hz/degree"), header.get("timestamp", "")
    count = len(rows[0]) if rows else 0
    listed = re.findall(r"\d+(?:\.\d+)?", header.get("columns [deg]", ""))[:2]
    even = count > 2 and np.allclose(
        [float(x) for x in (*listed, 0, 0)[:2]], [0, 360 / count], atol=0.01
    )
    if not (
        factor
        and re.fullmatch(r"\d{9,10}", stamp)
        and even
        and [len(row) for row in rows] == [count] * len(freq)
    ):
        raise InputError(
            f"{location} lacks Obscape's Timestamp or unit, or a value for each of its frequencies "
            "and directions. Check that it was copied whole."
        )
    if not header.get("directions", "").startswith("true"):
        context.warn(
            "its directions are not said to be from true north. If they are magnetic, give "
            f"--set {context.role}.declination=DEGREES."
        )
    place = cell_numbers([header.get(f"{name} [deg]", "") for name in ("latitude", "longitude")])
    return xr.Dataset(
        {
            "efth": (("time", "freq", "dir"), factor * cell_numbers(rows)[None]),
            "lat": place[0],
            "lon": place[1],
        },
        {
            "time": [np.datetime64(int(stamp), "s")],
            "freq": freq,
            "dir": np.arange(count) * 360 / count,
        },
    )
