"""An open netCDF file, whose faults become refusals."""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from seastate_core import InputError, Location
from seastate_core.conventions import Array

_CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
MAGIC = (*_CLASSIC, b"\x89HDF\r\n\x1a\n")
_PADDING = 1 << 16  # bytes: the library reads a header ahead in blocks
_MOST_VALUES = 10**9  # 8 GB of floats
_BEST_COMPRESSION = 2000  # values for each byte of the file: deflate stops near 1000 to 1


@dataclass(frozen=True)
class Variable:
    name: str
    sizes: dict[str, int]
    attrs: dict[str, Any]
    numeric: bool

    def said(self, *keys: str) -> str:
        """These attributes as one text in lower case."""
        return " ".join(str(self.attrs.get(key, "")) for key in keys).strip().lower()


class File:
    def __init__(self, dataset: Any, size: int) -> None:
        self._dataset, self._size = dataset, size
        self.attrs: dict[str, Any] = dataset.__dict__
        self.variables = {
            name: Variable(
                name,
                dict(zip(one.dimensions, one.shape, strict=True)),
                one.__dict__,
                np.dtype(one.dtype).kind in "fiu",
            )
            for name, one in dataset.variables.items()
        }
        # WAVEWATCH III has a format_version too.
        self.kind = str(self.attrs.get("kind", "")) if "format_version" in self.attrs else ""
        """What seastate wrote it as, or nothing for another program's file."""

    def _check_size(self, count: int, what: str) -> None:
        if count > min(_MOST_VALUES, _BEST_COMPRESSION * self._size):
            raise InputError(
                f"it declares {count:,} values of {what} in {self._size:,} bytes, which is too many "
                "to read. Check that it is sound, and cut it into shorter periods."
            )

    def read(self, variable: Variable, at: Mapping[str, int] | None = None) -> xr.Variable:
        """The unpacked values at one index of some dimensions. What is missing is NaN."""
        at = at or {}
        dims = [dim for dim in variable.sizes if dim not in at]
        self._check_size(math.prod(variable.sizes[dim] for dim in dims), variable.name)
        cut = tuple(at.get(dim, slice(None)) for dim in variable.sizes)
        with refusing_damage():
            values = self._dataset[variable.name][cut or ...]
            if variable.numeric and np.ma.is_masked(values):
                values = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
            values = np.asarray(values)
            if values.dtype == "S1" and dims:  # classic files hold text letter by letter
                letters = np.ascontiguousarray(values)
                values = np.char.decode(letters.view(f"S{letters.shape[-1]}")[..., 0], "latin-1")
            return xr.Variable(dims[: values.ndim], values)

    def whole(self) -> xr.Dataset:
        """Everything, with ``time`` as the dimension that the output calls ``record``."""
        self._check_size(sum(math.prod(v.sizes.values()) for v in self.variables.values()), "all")
        with refusing_damage():
            store = xr.backends.NetCDF4DataStore(self._dataset)
            dataset = xr.open_dataset(store, decode_timedelta=False).load().drop_encoding()
        dataset.set_close(None)
        if "time" in dataset.variables and dataset["time"].dims == ("record",):
            dataset = dataset.swap_dims(record="time")
        return dataset

    def listing(self) -> str:
        names = list(self.variables)
        return ", ".join(names[:20]) + (", ..." if names[20:] else "") or "no variables"


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of attributes that the libraries pass over
            yield
    except InputError:
        raise
    except Exception as error:  # the libraries have a dozen ways to say that a file is damaged
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"it is a damaged or unfinished netCDF file ({cause}). Copy it again."
        ) from None


@contextmanager
def opened(location: Location, verified: bool = True) -> Iterator[File]:
    """The open file. Only its header may be trusted unless it is ``verified``."""
    import netCDF4

    if location.is_url:
        raise InputError(f"it is a URL. Download it, or read it with thredds:{location}.")
    if not location.head.startswith(MAGIC):
        raise InputError("it is not a netCDF file. Check that it was copied whole.")
    with refusing_damage():
        with location.path.open("rb") as stream:
            gzipped = not stream.read(8).startswith(MAGIC)
        classic = location.head.startswith(_CLASSIC)
        content = None
        if gzipped or (classic and verified):
            content = bytearray(location.read_bytes())
        size = len(content) if content else location.path.stat().st_size
        if content and classic:
            content += bytes(_PADDING)
            if verified:
                _refuse_if_cut(content)
        # An absolute path, which the library cannot take for a URL.
        dataset = netCDF4.Dataset(location.path.resolve(), memory=content)
    with dataset:
        with refusing_damage():
            file = File(dataset, size)
        yield file


def _refuse_if_cut(padded: bytearray) -> None:
    """The library reads on past the end of a classic file, and gives zeros.

    A file is whole if the last value of each variable is the same whatever bytes follow it.
    """
    import netCDF4

    def last_values(filler: bytes) -> list[bytes]:
        padded[-_PADDING:] = filler * _PADDING
        with netCDF4.Dataset("classic", memory=padded) as dataset:
            dataset.set_auto_maskandscale(False)
            dataset.set_auto_chartostring(False)
            ends: list[Array] = [
                np.asarray(one[(-1,) * one.ndim or ...])
                for one in dataset.variables.values()
                if one.size
            ]
        return [end.tobytes() for end in ends]

    try:
        whole = last_values(b"\0") == last_values(b"\1")
    except (RuntimeError, PermissionError):  # a read beyond even the padding
        whole = False
    if not whole:
        raise InputError("it is cut short: it ends before its last values. Copy it again.")
