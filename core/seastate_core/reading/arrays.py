"""Labelled arrays with their attributes: what every container of arrays gives."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from seastate_core import InputError
from seastate_core.plugin.limits import check_values
from seastate_core.plugin.producer import Producer

At = Mapping[str, int | slice]
Cut = tuple[int | slice, ...]


@dataclass(frozen=True)
class Variable:
    """What is known of an array or a column before its values are read.

    Parameters
    ----------
    name
        The file's own.
    dims, shape
        The name and the length of each dimension.
    attrs
        Its attributes, such as ``units`` and ``standard_name``.
    numeric
        False for text and dates.
    """

    name: str
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    attrs: Mapping[str, Any]
    numeric: bool = True

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each dimension, by its name."""
        return dict(zip(self.dims, self.shape, strict=True))

    def text(self, *keys: str) -> str:
        """Attributes as one text in lower case.

        Parameters
        ----------
        keys
            Their names.
        """
        return " ".join(str(self.attrs.get(key, "")) for key in keys).strip().lower()


@dataclass(frozen=True)
class Arrays:
    """An open container, whose values are read on demand.

    Parameters
    ----------
    variables
        By name.
    attrs
        The container's own attributes.
    fetch
        ``fetch(name, cut)`` gives a variable's unpacked values at an index or a slice of each
        dimension. What is missing is NaN or masked.
    size
        The file's bytes, against which declared sizes are checked. 0 if it is no file.
    producers
        Those that plugins add.
    """

    variables: Mapping[str, Variable]
    attrs: Mapping[str, Any]
    fetch: Callable[[str, Cut], Any]
    size: int = 0
    producers: tuple[Producer, ...] = ()

    @property
    def kind(self) -> str:
        """What seastate wrote it as. Empty for another program's file."""
        # WAVEWATCH III has a format_version too.
        return str(self.attrs.get("kind", "")) if "format_version" in self.attrs else ""

    def read(self, variable: Variable, at: At | None = None) -> xr.Variable:
        """A variable's unpacked values, with NaN for what is missing.

        Parameters
        ----------
        variable
            One of ``variables``.
        at
            An index or a slice for some dimensions. The others are read whole.
        """
        if len(set(variable.dims)) < len(variable.dims):
            raise InputError(
                f"its {variable.name} has the same dimension twice. Write the file with distinct "
                "dimensions."
            )
        cut = tuple((at or {}).get(dim, slice(None)) for dim in variable.dims)
        parts = zip(variable.dims, variable.shape, cut, strict=True)
        shape = {dim: len(range(n)[part]) for dim, n, part in parts if isinstance(part, slice)}
        check_values(math.prod(shape.values()), variable.name, self.size)
        values = self.fetch(variable.name, cut)
        if variable.numeric and np.ma.is_masked(values):
            values = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
        values = np.asarray(values)
        if values.dtype == "S1" and values.size and values.ndim:  # text, letter by letter
            values = np.ascontiguousarray(values).view(f"S{values.shape[-1]}")[..., 0]
        if values.dtype.kind == "S":
            values = np.char.decode(values, "latin-1")
        return xr.Variable(list(shape)[: values.ndim], values)
