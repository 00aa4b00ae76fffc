"""netCDF spectra of WAVEWATCH III and ERA5.

wavespectra's readers are not used here. They take WAVEWATCH III's log-packed spectra for plain ones,
ERA5's land for a flat sea, and a subset of ERA5's frequencies for the first few.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Reporter
from seastate_core.reading import Arrays, Variable, WaveOptions, open_arrays, read_waves

FORMATS = ("ww3", "era5")

_ECMWF_FIRST, _ECMWF_RATIO = 0.03453, 1.1  # Hz. Its files hold only the bins' numbers, from 1.
_ECMWF_FREQUENCIES = {24: 30, 36: 36}  # by the number of directions: ERA5, and the forecasts


def layout(location: Location) -> str | None:
    """Which of the two formats a netCDF file has, by the names of its spectrum and its axes."""
    try:
        with open_arrays(location, header_only=True) as arrays:
            variables = {name: variable.dims for name, variable in arrays.variables.items()}
    except InputError:
        return None
    if "d2fd" in variables:
        return "era5"
    return "ww3" if {"frequency", "direction"} <= set(variables.get("efth", ())) else None


def _with_ecmwfs_axes(arrays: Arrays, context: Reporter) -> Arrays:
    """With the frequencies and directions that its bins' numbers stand for."""
    numbered = [
        next(
            (
                one
                for name, one in arrays.variables.items()
                if name.startswith(word) and one.numeric
            ),
            None,
        )
        for word in ("freq", "dir")
    ]
    axes = [one for one in numbered if one and len(one.dims) == 1]
    if len(axes) < 2 or "d2fd" not in arrays.variables:
        raise InputError("it lacks ERA5's d2fd, frequencies or directions. Download it again.")
    bins, sectors = (arrays.read(axis).values for axis in axes)
    count = _ECMWF_FREQUENCIES.get(len(sectors), 0)
    if not (
        np.array_equal(np.sort(sectors), np.arange(len(sectors)) + 1)
        and np.isin(bins, np.arange(count) + 1).all()
        and len(bins)
        and np.ptp(bins) == len(bins) - 1
    ):
        raise InputError(
            f"its {len(bins)} frequencies and {len(sectors)} directions are not numbered as ECMWF's "
            "are. Download all 24 directions and 30 frequencies."
        )
    if len(bins) < count:
        context.warn(
            f"it has only {len(bins)} of {count} frequencies, so its Hs may be too low. Download all "
            "of them."
        )
    context.note(
        f"ECMWF's grid is assumed: frequencies from {_ECMWF_FIRST} Hz by a factor of {_ECMWF_RATIO}, "
        "and directions that waves go to. Bins left out are taken as 0."
    )
    values = {
        "freq": _ECMWF_FIRST * _ECMWF_RATIO ** (bins - 1.0),
        "dir": (sectors - 0.5) * 360.0 / len(sectors),
    }
    density = {
        "units": "log10(m2 s rad-1)",
        "standard_name": "sea_surface_wave_directional_variance_spectral_density",
    }
    variables = {
        n: v for n, v in arrays.variables.items() if n not in (axes[0].name, axes[1].name)
    } | {
        "d2fd": replace(arrays.variables["d2fd"], attrs=density),
        "freq": Variable("freq", axes[0].dims, axes[0].shape, {"units": "Hz"}),
        "dir": Variable(
            "dir", axes[1].dims, axes[1].shape, {"units": "degree", "comment": "going to"}
        ),
    }
    return replace(
        arrays,
        variables=variables,
        fetch=lambda name, cut: values[name][cut] if name in values else arrays.fetch(name, cut),
    )


def read(name: str, location: Location, options: WaveOptions, context: Reporter) -> xr.Dataset:
    with open_arrays(location) as arrays:
        if "efth" in arrays.variables and {"freq", "dir"} <= set(arrays.variables["efth"].dims):
            raise InputError(
                "it has wavespectra's names, and so may have been turned and scaled already. Give it "
                "without a reader's name or the key format."
            )
        own = _with_ecmwfs_axes(arrays, context) if name == "era5" else arrays
        waves = read_waves(own, options, context, any_will_do=True)
    if name == "era5" and "efth" in waves:
        efth = waves["efth"]
        waves["efth"] = efth.fillna(0.0).where(efth.notnull().any(efth.dims[1:]))
    # Times are stored as fractions of a day.
    dated = waves["time"].dtype.kind == "M"
    return waves.assign_coords(time=waves["time"].dt.round("s")) if dated else waves
