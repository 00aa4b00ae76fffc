"""A netCDF dataset, on disk or on a server, as the rest of the plugin sees it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from seastate_core import InputError
from seastate_core.conventions import Array
from seastate_core.reading import MOST_SITES, Variable

_MOST_AT_ONCE = 2 * MOST_SITES  # values: the latitude and longitude of each
# netCDF's default fill values, and those that wave models use without always declaring them.
_USUAL_FILLS = (9.96921e36, -2147483647.0, -32767.0)
_USUAL_FLOAT_FILLS = (-999.0, -999.9, -9999.0, -99999.0, -9999999.0)
# The attributes whose numbers have the type of their variable.
_TYPED = ("_FillValue", "missing_value", "flag_values", "flag_masks")
_FILL_TOLERANCE = 6e-6  # some servers print attributes to six digits

Where = Mapping[str, slice]
Values = dict[str, Array]
Check = Callable[[Values], bool]
"""Raises ``DamageError``, or returns whether a cached copy may be used without asking again."""
Cuts = Mapping[str, tuple[slice, ...]]
Unpack = Callable[[Values], tuple[Values, bool]]


@dataclass(frozen=True)
class Stored(Variable):
    """A variable whose values come packed."""

    kind: np.dtype[Any] | None = None
    """Its true type, if it is one of integers."""

    @classmethod
    def of(
        cls,
        name: str,
        dims: tuple[str, ...],
        shape: tuple[int, ...],
        attrs: Mapping[str, Any],
        dtype: np.dtype[Any] | None,
    ) -> Self:
        """OPeNDAP has no signed byte, and netCDF-3 no unsigned integer: ``_Unsigned`` says which."""
        if dtype is None or dtype.kind not in "iu":
            return cls(name, dims, shape, attrs, dtype is not None and dtype.kind == "f")
        letter = {"true": "u", "false": "i"}.get(str(attrs.get("_Unsigned")).lower(), dtype.kind)
        declared = cls(
            name, dims, shape, attrs, True, kind := np.dtype(f"{letter}{dtype.itemsize}")
        )
        lowest, span = np.iinfo(kind).min, 2 ** (8 * kind.itemsize)

        def in_type(one: float) -> float:  # 65535 is written as -1
            return (
                (one - lowest) % span + lowest if -span / 2 <= one < span and not one % 1 else one
            )

        typed = {key: list(map(in_type, its)) for key in _TYPED if (its := declared.numbers(key))}
        return replace(declared, attrs={**attrs, **typed})

    @property
    def is_time(self) -> bool:
        return " since " in self.text("units")

    def numbers(self, attribute: str) -> list[float]:
        try:
            return np.ravel(self.attrs.get(attribute, [])).astype(float).tolist()
        except ValueError:
            return []

    def cut(self, where: Where) -> tuple[slice, ...]:
        if len(self.sizes) < len(self.dims):
            raise InputError(f"its {self.name} has the same dimension twice. Download it again.")
        return tuple(
            where.get(dim, slice(0, size)) for dim, size in zip(self.dims, self.shape, strict=True)
        )

    def unpack(self, raw: Array) -> Array:
        """Physical values, with NaN for a fill. ``valid_range`` is too often wrong to be used."""
        if self.kind is not None and raw.dtype.kind in "iu" and raw.itemsize == self.kind.itemsize:
            raw = raw.astype(self.kind)
        fills = [*self.numbers("_FillValue"), *self.numbers("missing_value"), *_USUAL_FILLS]
        fills += _USUAL_FLOAT_FILLS if raw.dtype.kind == "f" else ()
        if raw.dtype.kind == "u" and raw.dtype.itemsize > 1:  # netCDF's default; bytes have none
            fills.append(float(np.iinfo(raw.dtype).max))
        scale = (self.numbers("scale_factor") or [1.0])[0]
        offset = (self.numbers("add_offset") or [0.0])[0]
        with np.errstate(invalid="ignore", over="ignore"):
            values = raw.astype(float)
            for fill in filter(math.isfinite, set(fills)):
                values[np.abs(values - fill) <= _FILL_TOLERANCE * abs(fill)] = np.nan
            return np.asarray(values * scale + offset)


class Store(ABC):
    name: str
    """The file's name, without its folder."""
    variables: Mapping[str, Stored]
    attrs: Mapping[str, Any]
    remote: bool

    def read(self, variables: Iterable[Stored], where: Where, check: Check) -> Values:
        """Unpacked values by name. A dimension that ``where`` leaves out is read whole."""
        cuts = {variable.name: variable.cut(where) for variable in variables}
        if (size := sum(math.prod(shape_of(cut)) for cut in cuts.values())) > _MOST_AT_ONCE:
            raise InputError(
                f"its {', '.join(cuts)} hold {size:,} values, too many to read: the limit is "
                f"{_MOST_AT_ONCE:,}. Cut out a region."
            )

        def unpacked(raw: Values) -> tuple[Values, bool]:
            values = {name: self.variables[name].unpack(raw[name]) for name in cuts}
            return values, check(values)

        return self._read(cuts, unpacked)

    @abstractmethod
    def _read(self, cuts: Cuts, unpacked: Unpack) -> Values:
        """Fetch the stored values, pass them to ``unpacked``, and deal with any damage."""

    def identify(self, times: Values) -> None:  # noqa: B027 (a file on disk needs no identity)
        """Add the run's times to the cache key, so that no other run's replies are used."""


def shape_of(cut: tuple[slice, ...]) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in cut)
