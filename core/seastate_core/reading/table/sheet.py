"""The values of a table's columns, in our units and signs."""

import re
from contextlib import suppress

import numpy as np

from seastate_core import InputError, plural
from seastate_core.conventions import Array
from seastate_core.reading.directions import turned
from seastate_core.reading.remarks import factors, quantity
from seastate_core.reading.table import numerals
from seastate_core.reading.table.table import Table
from seastate_core.reading.units import normalise_unit
from seastate_core.reading.vocabulary import MOMENTS, PERIODS

_MOST_UNREADABLE = 0.2  # of a column: more is no accident, but a form of number that we do not know
# What each quantity can be, in our units: used only to tell −999 and 99 from measurements.
_POSSIBLE = {
    **dict.fromkeys(("heave", "elevation", "speed"), (-50.0, 50.0)),
    **dict.fromkeys(("roll", "pitch", "yaw", "heading", "direction"), (-360.0, 360.0)),
    **dict.fromkeys(("hs", *PERIODS), (0.0, 60.0)),
    **dict.fromkeys(MOMENTS[:-1], (-1.0, 1.0)),
    "wind": (0.0, 80.0),
    "longitude": (-720.0, 720.0),
    "efth": (0.0, np.inf),
    "dspr": (0.0, 82.0),
    "latitude": (-90.0, 90.0),
}
_CIRCULAR = ("yaw", "heading", "direction", "longitude")


class Sheet(Table):
    def parsed(self, name: str) -> tuple[Array, Array]:
        """A column's numbers as they are written, and which of its cells are none."""
        blocks = self._cells[self.columns[name].index]
        plain = np.concatenate([np.full(len(block), block.dtype != object) for block in blocks])
        values, unreadable = np.empty(len(plain)), np.zeros(len(plain), dtype=bool)
        missing = [word.lower() for word in self.options.missing]
        if plain.any():
            values[plain] = np.concatenate([block for block in blocks if block.dtype != object])
        if not plain.all():
            cells = np.concatenate([block for block in blocks if block.dtype == object])
            values[~plain], unreadable[~plain] = self._from_text(name, cells, ~plain, missing)
        if (marked := np.isin(values, self.options.missing_numbers)).any():
            self.context.note(
                f"{{}} values of {name} are left out, as the key {self.context.role}.missing says.",
                int(marked.sum()),
            )
        return np.where(marked, np.nan, values * self.columns[name].scale), unreadable

    def _from_text(
        self, name: str, cells: Array, rows: Array, missing: list[str]
    ) -> tuple[Array, Array]:
        if (self._given or self._usual) != ",":
            with suppress(ValueError):
                if "_" not in "".join(cells):  # Python reads 1_0 as 10
                    return cells.astype(float), np.zeros(len(cells), dtype=bool)
        compass = quantity(name) in ("direction", "heading")
        bare = self._without_own_unit(name, cells)
        try:
            return numerals.parse_numbers(
                bare, missing, self._given, self._usual, self._formats[name], compass
            )
        except numerals.AmbiguousNumberError as error:
            line = self.lines[rows][np.argmax(bare == error.args[0])]
            raise InputError(
                f"line {line} has {error.args[0]} as {self.label(name)}, in which the mark could be a "
                "decimal mark or a thousands separator. Say which mark is the decimal one with "
                f"{self.key('decimal=comma')} or =point."
            ) from None

    def _without_own_unit(self, name: str, cells: Array) -> Array:
        """Cells such as ``1.2 m`` as numbers, where that unit is the column's own."""
        unit = self.stated(name).unit
        own = [unit] if unit else [word for word, size in factors(name).items() if size == 1][:1]
        ends = (re.search(r"\d( ?[^\d\s.,]\D*)$", cell[-20:]) for cell in cells[:50])
        found = next((end[1] for end in ends if end and normalise_unit(end[1]) in own), "")
        suffix = self.decide_once(f"suffix of {name}", lambda: found, bool(found))
        return np.array([c.removesuffix(suffix) for c in cells], dtype=object) if suffix else cells

    def numbers(self, name: str, factor: float = 1.0) -> Array:
        """A column times ``factor``, with NaN for whatever marks a missing value."""
        values, unreadable = self.parsed(name)
        row = np.argmax(unreadable)
        first = ""
        if unreadable[row]:
            first = f"{self.text(name)[row][:40]!r} on line {self.lines[row]}"
        faults = self.total(
            f"{name} unreadable", unreadable.sum(), np.isfinite(values).sum(), first
        )
        if faults and (count := faults.count):
            what = (
                f"{self.label(name)} has {plural(count, 'cell')} with no number (the first is "
                f"{faults.first})"
            )
            fix = (
                "Correct them, or if that text marks a missing value, say so with "
                f"{self.key('missing=TEXT')}."
            )
            if count > max(1, _MOST_UNREADABLE * (count + faults.among)):
                raise InputError(f"{what}. {fix}")
            self.context.warn(f"{what}. Such cells are left out. {fix}")
        kind = quantity(name)
        if not self.ours and kind not in ("freq", "omega", "period"):
            lowest, highest = _POSSIBLE.get(kind, (-np.inf, np.inf))
            bounds = lowest / factor, highest / factor
            marked = numerals.sentinels(
                values, *bounds, kind in _CIRCULAR, lambda: self._extent(name)
            )
            if marked.any():
                marks = ", ".join(f"{mark:g}" for mark in np.unique(values[marked])[:5])
                self.context.note(
                    f"{{}} values of {name} ({marks}) are taken as missing.", int(marked.sum())
                )
                values[marked] = np.nan
            self._warn_of_kept_fill_values(name, values)
        with np.errstate(over="ignore"):
            return values * factor

    def _extent(self, name: str) -> tuple[float, float]:
        def surveyed() -> tuple[float, float]:
            extents = (numerals.extent(part.parsed(name)[0]) for part in self.look_ahead(name))
            low, high = zip(*extents, strict=True)
            return min(low), max(high)

        return self.decide_once(f"extent of {name}", surveyed)

    def _warn_of_kept_fill_values(self, name: str, values: Array) -> None:
        values = values[np.abs(values) > 900]
        for mark in (-999.0, -9999.0, 999.0, 9999.0):
            at, near = int(np.sum(values == mark)), int(np.sum(np.abs(values - mark) < 10))
            kept = self.total(f"{name} at {mark}", at, near)
            if kept and (count := kept.count) > 2 and 2 * count > kept.among:
                self.context.warn(
                    f"{name} is {mark:g} in {count} rows, which is possible in its unit and is "
                    f"kept. If it marks a missing value, say so with {self.key(f'missing={mark:g}')}."
                )

    def values(self, name: str, more: str = "") -> Array:
        """A column in our unit. ``more`` adds to the advice where the label is not understood."""
        unit, known = self.stated(name).unit, factors(name)
        if unit and unit not in known:
            raise self.unknown_unit(name, ", ".join(known), more)
        if known.get(unit, 1.0) != 1.0:
            self.context.note(f"The {name} is converted from {unit}.")
        return self.numbers(name, known.get(unit, 1.0))

    def bearing(self, name: str, declination: float | None, more: str = "") -> Array:
        """A direction from true north."""
        values, magnetic = self.values(name, more), self.stated(name).magnetic
        if magnetic and declination is None:
            raise InputError(
                f"its column {self.label(name)!r} is from magnetic north. Give the declination "
                f"there, east positive, with {self.key('declination=DEGREES')}."
            )
        if declination is None or magnetic is False:
            return values
        self.context.note(f"The {name} is turned {declination:g}° from magnetic to true north.")
        return turned(values, declination)
