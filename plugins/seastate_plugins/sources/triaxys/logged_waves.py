"""Waves from the log: parameters (TSPWA), spectra (TSPNA) and directions by band (TSPMA)."""

from collections import Counter
from datetime import datetime

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Reporter
from seastate_core.conventions import Array
from seastate_plugins.sources.triaxys import bands, log

Grid = tuple[float, float, float]
"""The number of frequencies, the first, and their spacing."""


def _spectrum(record: log.Record) -> tuple[Grid, Array] | None:
    if not (found := log.counted(record, "TSPNA", 3)):
        return None
    (count, start, step), density = found[0], found[1][:, 0]
    possible = 0 <= start < 1 and 1e-4 < step < 0.1 and ((density >= 0) & (density < 1e5)).all()
    if count < 3 or not possible or log.contradicts(record, density.sum() * step):
        return None
    return (count, start, step), density


def _band_directions(record: log.Record, freq: Array) -> Array | None:
    """Direction and spread at each frequency: the record's means where the buoy resolves none."""
    if not (found := log.counted(record, "TSPMA", 5, 3)):
        return None
    (_, start, step, dm, dspr), rows = found
    if not (0 <= dm <= 360 and 0 <= start < 1 and bands.consistent(rows, dm, dspr)):
        return None
    first = round((start - freq[0]) / step) if np.isclose(step, freq[1] - freq[0]) else -1
    if not 0 <= first <= len(freq) - len(rows):
        return None
    angles = np.tile([dm, dspr], (len(freq), 1))
    angles[first : first + len(rows)] = rows[:, 1:]
    return angles


def _with_directions(
    efth: xr.DataArray, records: list[log.Record], context: Reporter
) -> xr.DataArray:
    """Directional spectra, but only if all records pass the check: a failure shows faulty firmware."""
    if not any("TSPMA" in record for record in records):
        return efth
    angles = [_band_directions(record, efth["freq"].values) for record in records]
    usable = [each for each in angles if each is not None]
    if len(usable) < len(records):
        context.note(
            f"The directions by frequency (TSPMA) are missing, impossible or at odds with the buoy's "
            f"own means in {len(records) - len(usable)} of {len(records)} records, and none is used. "
            "Each record has one mean direction and spread."
        )
        return efth
    context.note(f"{bands.SPREAD_NOTE} Where it gives none, the record's means are used.")
    return bands.directional(efth, *np.moveaxis(np.array(usable), -1, 0))


def _parameters(records: dict[datetime, log.Record]) -> xr.Dataset:
    rows = [log.parameters(record) for record in records.values()]
    columns = {name: ("time", [row[name] for row in rows]) for name in rows[0]}
    return xr.Dataset(columns, {"time": np.array(list(records), "datetime64[s]")})


def read(location: Location, context: Reporter) -> xr.Dataset:
    """The log's waves, with magnetic directions."""
    records = log.records(location, context)
    spectra = {time: found for time, record in records.items() if (found := _spectrum(record))}
    grid, count = next(iter(Counter(grid for grid, _ in spectra.values()).most_common()), (None, 0))
    stated = sum("TSPWA" in record for record in records.values())
    if grid is None or count < stated / 2:
        if not stated:
            raise InputError(
                f"{location} has no valid spectrum (TSPNA) and no wave parameters (TSPWA). If it "
                "holds TSPHA sentences, give it as --motion."
            )
        if any("TSPNA" in record for record in records.values()):
            context.note(
                f"Only {count} of {stated} records have a valid spectrum, so the buoy's parameters "
                "are used alone."
            )
        return _parameters(records)

    densities = {time: density for time, (own, density) in spectra.items() if own == grid}
    if skipped := len(records) - count:
        context.note(
            "{} records are skipped, whose spectrum is missing, impossible, on other frequencies, "
            "or at odds with the buoy's own Hm0.",
            skipped,
        )
    waves = _parameters({time: records[time] for time in densities})
    freq = np.round(grid[1] + grid[2] * np.arange(grid[0]), 9)
    efth = xr.DataArray(list(densities.values()), [waves["time"], ("freq", freq)])
    return waves.assign(efth=_with_directions(efth, [records[time] for time in densities], context))
