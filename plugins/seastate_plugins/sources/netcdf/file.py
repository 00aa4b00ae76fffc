"""An open netCDF file that may be read whole, as seastate's own and RAOs are."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import xarray as xr

from seastate_core import Location
from seastate_core.reading import Arrays, check_values, open_arrays, open_netcdf, refusing_damage


class File:
    def __init__(self, location: Location, arrays: Arrays) -> None:
        self._location, self.arrays = location, arrays
        self.variables, self.attrs, self.kind = arrays.variables, arrays.attrs, arrays.kind

    def whole(self) -> xr.Dataset:
        """Everything, with ``time`` as the dimension that the output calls ``record``."""
        count = sum(math.prod(one.shape) for one in self.variables.values())
        check_values(count, "all", self.arrays.size)
        if (dataset := self._location.data) is None:
            with open_netcdf(self._location) as (file, _), refusing_damage():
                store = xr.backends.NetCDF4DataStore(file)
                dataset = xr.open_dataset(store, decode_timedelta=False).load().drop_encoding()
            dataset.set_close(None)
        else:
            dataset = xr.decode_cf(dataset, decode_timedelta=False).compute().drop_encoding()
        if "time" in dataset.variables and dataset["time"].dims == ("record",):
            dataset = dataset.swap_dims(record="time")
        return dataset.copy()

    def listing(self) -> str:
        names = list(self.variables)
        return ", ".join(names[:20]) + (", ..." if names[20:] else "") or "no variables"


@contextmanager
def opened(location: Location, header_only: bool = False) -> Iterator[File]:
    with open_arrays(location, header_only) as arrays:
        yield File(location, arrays)
