"""Wave parameters from GRIB files, as weather services deliver them."""

import xarray as xr

from seastate_core import InputError, Location, Reporter, Source, hookimpl
from seastate_core.reading import WaveOptions, distance, is_grib, open_arrays, read_waves

_FARTHEST = 160_000.0  # m: the diagonal of a cell of 1°


def recognises(location: Location) -> bool:
    if isinstance(location.data, xr.Dataset):  # one step, as cfgrib opens it, has no axis of time
        return "GRIB_edition" in location.data.attrs and not {"time", "step"} & set(
            location.data.dims
        )
    return is_grib(location)


def read(location: Location, options: WaveOptions, context: Reporter) -> xr.Dataset:
    with open_arrays(location) as arrays:
        waves = read_waves(arrays, options, context)
    if (position := context.job.position) and options.site is None and "latitude" in waves.attrs:
        away = float(distance(position, waves.attrs["latitude"], waves.attrs["longitude"]))
        if away > _FARTHEST:
            raise InputError(
                f"its nearest wet point lies {away / 1000:.0f} km from the position, which it does "
                "not cover. Check that the position is [latitude,longitude], north and east."
            )
    return waves


@hookimpl
def seastate_sources() -> Source:
    return Source(
        name="grib",
        role="waves",
        summary="Wave parameters in GRIB 1 or 2, at the nearest wet point to the position.",
        options=WaveOptions,
        read=read,
        recognises=recognises,
        in_memory=True,
    )
