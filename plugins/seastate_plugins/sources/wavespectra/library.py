"""Calling wavespectra, which is optional, globs file names, and fails in its own ways."""

import math
import re
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xarray as xr

from seastate_core import InputError, JobError, Location, Reporter, SeastateError
from seastate_core.reading import check_values, is_netcdf, open_netcdf


@contextmanager
def refusing(location: Location, kind: str) -> Iterator[None]:
    """Turn whatever another package raises on a damaged file into our own error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except SeastateError:
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        raise InputError(
            f"{location} cannot be read as {kind} ({cause}). Check that it is in that format, and "
            "was copied whole."
        ) from None


def _reader(name: str, location: Location, context: Reporter) -> Callable[..., xr.Dataset]:
    try:
        import wavespectra
    except ImportError as error:
        raise InputError(
            f"{location} needs the wavespectra package to be read as {name} ({error}). Install it "
            'with pip install wavespectra, or with seastate\'s extra: pip install ".[formats]"'
        ) from None
    # read_dataset takes no file.
    known = {attribute[5:] for attribute in dir(wavespectra) if attribute.startswith("read_")} - {
        "dataset"
    }
    if name not in known:
        raise JobError(
            f"{context.role}.format is {name}, and wavespectra reads {', '.join(sorted(known))}."
        )
    return getattr(wavespectra, f"read_{name}")


def read(
    name: str,
    location: Location,
    context: Reporter,
    text: str | None = None,
    file_name: str | None = None,
    **arguments: Any,
) -> xr.Dataset:
    """What ``wavespectra.read_NAME`` makes of a plain copy of the file, or of ``text`` in its place.

    The copy is unpacked, decoded, and alone in a folder under a name that is no glob and no URL.
    """
    reader = _reader(name, location, context)
    if is_netcdf(location):
        with open_netcdf(location) as (file, size), refusing(location, name):
            check_values(sum(math.prod(one.shape) for one in file.variables.values()), "all", size)
    file_name = file_name or re.sub(r"(?i)\.gz$", "", re.sub(r"[*?\[\]]", "_", location.path.name))
    if text is None and not (is_netcdf(location) or location.head.startswith(b"MATLAB")):
        text = location.read_text()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder, file_name or name)
        if text is None:
            with location.open() as source, copy.open("wb") as target:
                shutil.copyfileobj(source, target)
        else:  # in ASCII, because wavespectra opens files in the system's encoding
            copy.write_text(text, "ascii", errors="replace")
        with refusing(location, name), reader(str(copy), **arguments) as spectra:
            if not {"efth", "freq"} <= spectra.variables.keys():
                raise InputError(
                    f"{location} has no spectrum when it is read as {name}. Check the key format."
                )
            return spectra.load()
