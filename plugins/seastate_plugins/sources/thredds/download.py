"""A downloaded netCDF file, read through netCDF4."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from seastate_core import InputError, Location
from seastate_core.conventions import Array
from seastate_core.reading import Arrays, open_arrays, open_netcdf, refusing_damage
from seastate_plugins.sources.thredds.faults import DamageError
from seastate_plugins.sources.thredds.store import Cuts, Store, Stored, Unpack, Values

Fetch = Callable[[str, tuple[slice, ...]], Array]


class Download(Store):
    remote = False

    def __init__(
        self, name: str, variables: Iterable[Stored], attrs: Mapping[str, Any], fetch: Fetch
    ) -> None:
        self.name, self.attrs, self._fetch = name, attrs, fetch
        self.variables = {one.name: one for one in variables}

    def _read(self, cuts: Cuts, unpacked: Unpack) -> Values:
        with refusing_damage():
            raw = {name: np.asarray(self._fetch(name, cut)) for name, cut in cuts.items()}
        try:
            return unpacked(raw)[0]
        except DamageError as error:
            raise InputError(f"it {error}. Download it again.") from None


def _in_memory(name: str, arrays: Arrays, dated: set[str]) -> Store:
    """A Dataset, with its dates as the numbers that a file would hold."""

    def fetch(name: str, cut: tuple[slice, ...]) -> Array:
        values = arrays.fetch(name, cut)
        if np.ma.is_masked(values):
            return np.ma.filled(values.astype(float), np.nan)
        return (
            (values - np.datetime64("1970")) / np.timedelta64(1, "s") if name in dated else values
        )

    counted = {"units": "seconds since 1970-01-01", "calendar": "standard"}
    variables = (
        Stored(name, v.dims, v.shape, {**v.attrs, **counted})
        if name in dated
        else Stored(**vars(v))
        for name, v in arrays.variables.items()
    )
    return Download(name, variables, arrays.attrs, fetch)


@contextmanager
def open_download(location: Location, header_only: bool = False) -> Iterator[Store]:
    if location.data is not None:
        dated = {name for name, one in location.data.variables.items() if one.dtype.kind == "M"}
        # The name of the file that xarray opened may give the product and the time of issue.
        name = Path(str(location.data.encoding.get("source", "the dataset"))).name
        with open_arrays(location) as arrays:
            yield _in_memory(name, arrays, dated)
        return
    with open_netcdf(location, header_only) as (file, _):
        with refusing_damage():
            file.set_auto_maskandscale(False)
            variables = [
                Stored.of(name, one.dimensions, one.shape, one.__dict__, np.dtype(one.dtype))
                for name, one in file.variables.items()
            ]
            attrs = file.__dict__
        yield Download(
            location.path.name, variables, attrs, lambda name, cut: file[name][cut or ...]
        )
