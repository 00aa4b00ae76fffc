"""A downloaded netCDF file, read through netCDF4."""

import math
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from seastate_core import InputError, Location
from seastate_plugins.sources.thredds.faults import DamageError
from seastate_plugins.sources.thredds.store import Store, Values, Variable

NETCDF_MAGIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
# What netCDF4 raises on a damaged file.
_LIBRARY_ERRORS = (
    *(OSError, RuntimeError, ValueError, TypeError, AttributeError),
    *(LookupError, MemoryError, OverflowError),
)


class Download(Store):
    remote = False

    def __init__(self, name: str, dataset: Any) -> None:
        dataset.set_auto_maskandscale(False)
        self.name, self._dataset, self.attrs = name, dataset, dataset.__dict__
        self.variables = {
            key: Variable(
                key, one.dimensions, one.shape, one.__dict__, np.dtype(one.dtype).kind in "fiu"
            )
            for key, one in dataset.variables.items()
        }

    def _read(
        self,
        cuts: Mapping[str, tuple[slice, ...]],
        unpacked: Callable[[Values], tuple[Values, bool]],
    ) -> Values:
        try:
            raw = {name: np.asarray(self._dataset[name][cut or ...]) for name, cut in cuts.items()}
        except _LIBRARY_ERRORS as error:
            raise _damaged(error) from None
        try:
            return unpacked(raw)[0]
        except DamageError as error:
            raise InputError(f"it {error}. Download it again.") from None


def is_gzipped(location: Location) -> bool:
    with location.path.open("rb") as stream:
        return stream.read(4) != location.head[:4]


@contextmanager
def open_download(location: Location, whole: bool = True) -> Iterator[Download]:
    """The open file. Unless ``whole`` is false, one that is cut short is refused."""
    import netCDF4

    if not location.head.startswith(NETCDF_MAGIC):
        raise InputError("it is not a netCDF file. Give a URL, or a file downloaded whole.")
    with ExitStack() as stack:
        # An absolute path, which the library cannot take for a URL.
        path = location.path.resolve()
        try:
            if is_gzipped(location):
                path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "unpacked.nc"
                with location.open() as packed, path.open("wb") as plain:
                    shutil.copyfileobj(packed, plain)
            dataset = stack.enter_context(netCDF4.Dataset(path))
            store = Download(location.path.name, dataset)
            lacking = _least_size(dataset) - path.stat().st_size
        except _LIBRARY_ERRORS as error:
            raise _damaged(error) from None
        if whole and lacking > 0:
            raise InputError(f"it is cut short, by {lacking:,} bytes or more. Download it again.")
        yield store


def _damaged(error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(f"it is a damaged or unfinished netCDF file ({cause}). Download it again.")


def _least_size(dataset: Any) -> int:
    """The bytes that a classic file's header and data take. The library reads zeros past its end."""
    if not dataset.data_model.startswith("NETCDF3"):
        return 0
    count = 8 if dataset.data_model == "NETCDF3_64BIT_DATA" else 4
    offset = 4 if dataset.data_model == "NETCDF3_CLASSIC" else 8

    def counted(value: Any) -> int:
        if isinstance(value, str):  # a byte that was not UTF-8 has become U+FFFD
            size = len(value.replace("\ufffd", "?").encode())
        else:
            size = np.asarray(value).nbytes
        return count + size + -size % 4

    def attributes(owner: Any) -> int:
        return 4 + count + sum(counted(k) + 4 + counted(v) for k, v in owner.__dict__.items())

    size = 12 + 3 * count + attributes(dataset)
    size += sum(counted(name) + count for name in dataset.dimensions)
    for name, variable in dataset.variables.items():
        size += counted(name) + count * (variable.ndim + 2) + attributes(variable) + 4 + offset
        size += math.prod(variable.shape) * variable.dtype.itemsize
    return size
