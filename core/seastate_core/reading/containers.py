"""Opening netCDF, GRIB or a Dataset in memory as labelled arrays."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from seastate_core import InputError, Location
from seastate_core.conventions import Array
from seastate_core.reading.arrays import Arrays, Cut, Variable
from seastate_core.reading.grib import is_grib, open_grib
from seastate_core.reading.netcdf import open_netcdf, refusing_damage
from seastate_core.results import check_format_version

_SWELLS = "orderedSequenceData"  # along which cfgrib lays the swells, which are fields of their own
_UNWRITTEN = np.float32(9.969209968386869e36)  # netCDF's default fill value


@contextmanager
def open_arrays(location: Location, header_only: bool = False) -> Iterator[Arrays]:
    """Open a netCDF file, a GRIB file or a Dataset in memory, as a context that closes it.

    Parameters
    ----------
    location
        The file, gzipped or not, or a location whose ``data`` is an ``xarray.Dataset``.
    header_only
        True if only names and attributes will be read. A truncated netCDF file is then accepted.

    Yields
    ------
    Arrays
        In which damage raises ``InputError``.
    """
    if isinstance(location.data, xr.Dataset):
        yield _in_memory(location)
    elif location.is_url:
        raise InputError("it is a URL, and this reader takes files. Download it first.")
    elif is_grib(location):
        with open_grib(location) as arrays:
            yield arrays
    else:
        with open_netcdf(location, header_only) as (file, size):
            with refusing_damage():
                variables = {
                    name: Variable(name, one.dimensions, one.shape, one.__dict__, _numeric(one))
                    for name, one in file.variables.items()
                }
                fetch = partial(_stored, file)
                arrays = Arrays(variables, file.__dict__, fetch, size, location.producers)
            if arrays.kind and not header_only:
                check_format_version(arrays.attrs["format_version"], location)
            yield arrays


def _numeric(variable: Any) -> bool:
    return np.dtype(variable.dtype).kind in "fiu"


def _stored(file: Any, name: str, cut: Cut) -> Any:
    with refusing_damage():
        variable = file[name]
        if len(variable.dimensions) < 2 or not any(
            "freq" in dim.lower() for dim in variable.dimensions
        ):
            return variable[cut or ...]
        # The valid_range of spectra is too often wrong to be used.
        variable.set_auto_maskandscale(False)
        raw = np.asarray(variable[cut])
        stored = xr.Dataset({"raw": ([f"d{at}" for at in range(raw.ndim)], raw, variable.__dict__)})
        values = xr.decode_cf(
            stored, decode_times=False, decode_coords=False, decode_timedelta=False
        )["raw"].values
        return (
            np.ma.masked_greater(values, 1e36)
            if _numeric(variable) and values.dtype.kind == "f"
            else values
        )


def _valid(values: Array, variable: xr.Variable) -> Array:
    """Masked as netCDF4 masks a file's values, and xarray does not: by the valid range, and unwritten."""
    attrs, packing = variable.attrs, variable.encoding
    limits = attrs.get(
        "valid_range", (attrs.get("valid_min", -np.inf), attrs.get("valid_max", np.inf))
    )
    missing = values == _UNWRITTEN if values.dtype.kind == "f" else np.zeros(values.shape, bool)
    if (limits := np.array(limits, object).ravel()).shape == (2,) and all(
        isinstance(limit, int | float | np.number) for limit in limits
    ):
        scale = packing.get("scale_factor", 1)
        low, high = sorted(limits * scale + packing.get("add_offset", 0))
        rounding = abs(scale) / 2 if "scale_factor" in packing else 0
        if "_Unsigned" not in packing:  # whose limits are stored as signed numbers
            missing = missing | (values < low - rounding) | (values > high + rounding)
    return np.ma.masked_array(values, missing) if missing.any() else values


def in_numpy_types(dataset: xr.Dataset) -> xr.Dataset:
    """The dataset with times that have a zone in UTC, and pandas's categories as their values."""

    def plain(one: xr.Variable) -> Array:
        zoned = hasattr(one.dtype, "tz")
        return np.asarray(one.to_index().tz_convert(None) if zoned else one.values)

    changed = {
        name: (one.dims, plain(one), one.attrs)
        for name, one in dataset.variables.items()
        if not isinstance(one.dtype, np.dtype)
    }
    return dataset.assign(changed) if changed else dataset


def _in_memory(location: Location) -> Arrays:
    dataset = xr.decode_cf(
        in_numpy_types(location.data), decode_times=False, decode_timedelta=False
    )
    held = {}
    for name, one in dataset.variables.items():
        if _SWELLS not in one.dims:
            held[str(name)] = one
        elif name != _SWELLS:
            for at, level in enumerate(dataset[_SWELLS].values):
                swell = held[f"{name}_{level:g}".removesuffix("_1")] = one.isel({_SWELLS: at})
                swell.attrs = one.attrs if level == 1 else {"units": one.attrs.get("units", "")}
    variables = {}
    for name, one in held.items():
        spans = {"units": "s"} if one.dtype.kind == "m" else {}
        attrs = {k: v for k, v in one.encoding.items() if k == "grid_mapping"} | one.attrs | spans
        dims = tuple(map(str, one.dims))
        variables[name] = Variable(name, dims, one.shape, attrs, one.dtype.kind in "fium")

    def fetch(name: str, cut: Cut) -> Array:
        values = held[name][cut].values
        if values.dtype.kind == "m":
            return values / np.timedelta64(1, "s")
        spectral = len(held[name].dims) > 1 and "freq" in str(held[name].dims).lower()
        return _valid(values, held[name]) if values.dtype.kind in "fiu" and not spectral else values

    return Arrays(variables, dataset.attrs, fetch, 0, location.producers)
