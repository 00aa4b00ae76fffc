"""The whole result, spectra included, as CF netCDF."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seastate_core import Options, Output, hookimpl
from seastate_core.results import FORMAT_VERSION, real_valued

_COMPRESS_FROM = 10_000  # values: below this, compression costs more than it saves


def write(dataset: xr.Dataset, path: Path, options: Options) -> None:
    stored = real_valued(dataset).drop_encoding()
    stored.attrs = dataset.attrs | {"Conventions": "CF-1.10", "format_version": FORMAT_VERSION}
    if "time" in stored.dims and not (np.diff(stored["time"].values) > np.timedelta64(0)).all():
        # CF wants a dimension's own coordinate to rise, and the times of several forecasts do not.
        stored = stored.drop_indexes("time").rename_dims(time="record")
    encoding: dict[Any, dict[str, Any]] = {}
    for name, variable in stored.variables.items():
        if variable.dtype.kind == "f" and name in stored.dims:
            encoding[name] = {"_FillValue": None}
        elif variable.dtype.kind == "f" and variable.size > _COMPRESS_FROM:
            encoding[name] = {"zlib": True, "complevel": 1}
    try:
        stored.to_netcdf(path, engine="netcdf4", encoding=encoding)
    except RuntimeError as error:  # how the netCDF library reports a full disk
        raise OSError(str(error)) from error


@hookimpl
def seastate_outputs() -> Output:
    return Output(
        name="netcdf",
        summary="Everything, with spectra, CF attributes and provenance.",
        suffixes=(".nc", ".nc4"),
        write=write,
    )
