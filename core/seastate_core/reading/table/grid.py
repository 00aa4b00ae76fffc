"""From one row for each value to arrays over axes."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seastate_core import InputError, Reporter
from seastate_core.conventions import Array
from seastate_core.reading.fields import AXES
from seastate_core.reading.table.sheet import Sheet

_EMPTIEST = 4  # places for each row: beyond this the rows are scattered, and not a grid


@dataclass(frozen=True)
class Grid:
    axes: dict[str, Array]
    """The distinct values of each axis, in the order in which they first stand."""
    places: Array
    """Of each row, in the flattened grid."""

    @classmethod
    def of(cls, keys: Mapping[str, Array]) -> "Grid":
        coded = {name: pd.factorize(key, use_na_sentinel=False) for name, key in keys.items()}
        sizes = [len(axis) for _, axis in coded.values()]
        rows = len(next(iter(keys.values())))
        if math.prod(sizes) > _EMPTIEST * rows + 1000:
            counts = " × ".join(f"{size} {name}" for name, size in zip(keys, sizes, strict=True))
            raise InputError(
                f"its {rows} rows do not fill a grid of {counts}. Give a row for every "
                "combination, each value of an axis written the same way throughout."
            )
        places = np.ravel_multi_index([codes for codes, _ in coded.values()], sizes)
        return cls({name: np.asarray(axis) for name, (_, axis) in coded.items()}, places)

    def spread(self, values: Array) -> Array:
        """The rows' values in their places. The first of a place holds; NaN or blank fills the rest."""
        blank = {"O": "", "M": np.datetime64("NaT", "D")}.get(values.dtype.kind, np.nan)
        full = np.full([len(axis) for axis in self.axes.values()], blank, dtype=values.dtype)
        places, first = np.unique(self.places, return_index=True)
        full.flat[places] = values[first]
        return full

    def differing(self, values: Array) -> Array:
        """The rows whose value is not that of the first row in their place."""
        first = self.spread(values).ravel()[self.places]
        return np.flatnonzero((first != values) & ~pd.isna(values) & ~pd.isna(first))

    def agreed(self, values: Array, lines: Array) -> Array:
        """As ``spread``, but two rows in one place must agree."""
        if len(clashes := self.differing(values)):
            first = np.argmax(self.places == self.places[clashes[0]])
            raise InputError(
                f"lines {lines[first]} and {lines[clashes[0]]} have the same "
                f"{', '.join(self.axes)}, but different values. Keep one site, body or case in a "
                "file, and check that no column which tells them apart is left unused."
            )
        return self.spread(values)


def report_incomplete(
    complete: Array, names: Iterable[str], lines: Array, context: Reporter
) -> None:
    """Note the rows that lack a value on one of the named axes, or refuse a table of only those."""
    axes = ", ".join(names)
    if not complete.any():
        raise InputError(f"none of its rows has all of {axes}. Fill them in.")
    if len(skipped := np.unique(lines[~complete])):
        context.note(
            f"{{}} rows without one of {axes} are skipped (the first is line {skipped[0]}).",
            len(skipped),
        )


def records(*keys: Array) -> tuple[Array, Array]:
    """For each row the number of its combination of keys, and the first row of each combination."""
    codes = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        own, distinct = pd.factorize(key, use_na_sentinel=False)
        codes = pd.factorize(codes * len(distinct) + own)[0]
    return codes, np.unique(codes, return_index=True)[1]


def choose_frequency_column(sheet: Sheet) -> str | None:
    """The one of freq, omega and period that is kept."""
    present = [name for name in AXES if name in sheet]
    kept = min(present, key=lambda name: name not in sheet.options.columns, default=None)
    sheet.keep(lambda name: name not in AXES or name == kept)
    return kept
