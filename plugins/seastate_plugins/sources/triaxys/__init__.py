"""TRIAXYS wave buoys."""

import xarray as xr

from seastate_core import Context, Location, Source, hookimpl
from seastate_plugins.sources.triaxys import report
from seastate_plugins.sources.triaxys.compass import TriaxysOptions, declination


def read_waves(location: Location, options: TriaxysOptions, context: Context) -> xr.Dataset:
    waves = report.read(location, context)
    if "dir" in waves.dims:
        waves = waves.assign_coords(dir=(waves["dir"] + declination(options, context)) % 360.0)
    return waves


@hookimpl
def seastate_sources() -> Source:
    return Source(
        name="triaxys",
        role="waves",
        summary="TRIAXYS buoy: DIRSPEC and NONDIRSPEC reports.",
        options=TriaxysOptions,
        read=read_waves,
        recognises=report.recognises,
    )
