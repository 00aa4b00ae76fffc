"""NDBC buoys: directional spectra from up to five files, or the summary of wind sea and swell.

wavespectra's reader is not used here. It pairs the files' rows by their order, takes 999 for a
value, and sums a Fourier series that has negative densities.
"""

from itertools import compress

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, SourceContext, plural
from seastate_core.reading import directional_spectra
from seastate_core.reading.table import WaveTableOptions, read_wave_table
from seastate_plugins.sources.wavespectra import ndbc_files

SIGNATURE = (
    r"#?YY(YY)?\s+MM\s+DD\s+hh\s+(mm\s+)?(Sep_Freq|(spec|alpha[12]|r[12])_1|0?\.\d|WVHT\s+SwH)"
)


def _parts(location: Location, context: SourceContext) -> dict[str, ndbc_files.Part]:
    paths = ndbc_files.siblings(location) | {ndbc_files.part_of(location): location.path}
    if "data_spec" not in paths or "unknown" in paths:
        raise InputError(
            f"{location} holds NDBC directions, and the densities are not beside it. Put the buoy's "
            "files in one folder under NDBC's names, as in 44097.data_spec or 44097w2021.txt.gz."
        )
    for path in paths.values():
        context.record(path)
    if summary := paths.pop("spec", None):
        context.note(f"The summary {summary.name} is not needed beside the spectra.")
    parts = {}
    for part, path in paths.items():
        if ndbc_files.part_of(file := Location(str(path))) != part:
            raise InputError(f"{file} does not hold what its name says. Download it again.")
        parts[part] = ndbc_files.read(file, context)
    for part, content in parts.items():
        if not np.array_equal(content.freq, parts["data_spec"].freq):
            raise InputError(
                f"{paths[part]} has other frequencies than {paths['data_spec']}. Download both again."
            )
    return parts


def read(location: Location, context: SourceContext) -> xr.Dataset:
    if ndbc_files.part_of(location) == "spec":
        context.note(
            "This is the buoy's summary of wind sea and swell. Its .data_spec file has spectra."
        )
        return read_wave_table(location, WaveTableOptions(), context)
    parts = _parts(location, context)
    freq, times = parts["data_spec"].freq, sorted(parts["data_spec"].rows)
    missing = np.full(len(freq), np.nan)
    tables = (parts[part].rows if part in parts else {} for part in ndbc_files.PARTS)
    density, alpha1, alpha2, r1, r2 = (
        np.array([rows.get(time, missing) for time in times]) for rows in tables
    )
    first = np.where((r1 <= 1) & (alpha1 <= 360), r1, np.nan) * np.exp(1j * np.radians(alpha1))
    second = np.where((r2 <= 1) & (alpha2 <= 360), r2, np.nan) * np.exp(2j * np.radians(alpha2))
    directed = np.isfinite(first).any(axis=1)
    if 0 < (skipped := np.count_nonzero(~directed)) <= len(times) / 2:
        context.note(
            f"The files of directions lack the time of {plural(skipped, 'spectrum', 'spectra')}, left "
            "out here."
        )
        density, first, second = density[directed], first[directed], second[directed]
        times = list(compress(times, directed))
    efth = directional_spectra(freq, density, first, second, context)
    if "dir" not in efth.dims:
        context.note(
            "Directions need α1 and r1 (.swdir and .swr1, or d and j) beside the densities."
        )
    return xr.Dataset({"efth": efth}, {"time": np.array(times, "datetime64[s]")})
