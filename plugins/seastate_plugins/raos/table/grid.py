"""From a table's values, each with its place, to an RAO over its axes."""

import math

import numpy as np
import pandas as pd

from seastate_core import InputError, Reporter, plural
from seastate_core.conventions import Array
from seastate_core.reading import check_cells
from seastate_plugins.raos.table.entries import Entries

_EMPTIEST = 100  # places for each value: beyond this the values are scattered, and not a grid


class Grid:
    """The entries of a table, placed over (speed, dof, freq, beta)."""

    def __init__(self, found: list[Entries], context: Reporter) -> None:
        self._found = found
        sizes = [len(each["value"]) for each in found]
        self._owner = np.repeat(np.arange(len(found)), sizes)
        self._lines, self._values = self.joined("line"), self.joined("value")
        self.dofs = list(dict.fromkeys(each["dof"] for each in found if each["dof"]))
        numbers = [self.dofs.index(each["dof"]) if each["dof"] else np.nan for each in found]
        keys = {
            "speed": self.joined("speed"),
            "dof": np.repeat(numbers, sizes),
            "freq": self.joined("freq"),
            "beta": self.joined("beta"),
        }
        self.has_speed = not np.isnan(keys["speed"]).all()
        keys["speed"] = keys["speed"] if self.has_speed else np.zeros(len(self._lines))
        self.placed = np.isnan(list(keys.values())).sum(axis=0) == 0
        names = ", ".join(list(keys)[not self.has_speed :])
        if not self.placed.any():
            raise InputError(f"none of its rows has each of {names}. Fill them in.")
        lost = np.flatnonzero(~self.placed & np.isfinite(self._values))
        self.skipped = f"{self.place(lost[0])} lacks one of {names}" if len(lost) else ""
        if self.skipped:
            count = len(np.unique(self._lines[lost]))
            context.note(f"The reader skips {plural(count, 'row')}, since {self.skipped}.")
        coded = [pd.factorize(key[self.placed], sort=True) for key in keys.values()]
        self.speed, dofs, self.freq, self.beta = (axis for _, axis in coded)
        self.dofs = [self.dofs[int(number)] for number in dofs]
        self.shape = tuple(len(axis) for _, axis in coded)
        check_cells(len(self.freq), len(self.beta))
        if math.prod(self.shape) > _EMPTIEST * self.placed.sum() + 1000:
            counts = " × ".join(f"{n} {name}" for name, n in zip(keys, self.shape, strict=True))
            raise InputError(
                f"its values do not fill a grid of {counts}. Give one for every combination, each "
                "value of an axis written the same way throughout."
            )
        self._places = np.full(len(self.placed), -1)
        self._places[self.placed] = np.ravel_multi_index([c for c, _ in coded], self.shape)

    def joined(self, name: str) -> Array:
        return np.concatenate([each[name] for each in self._found])

    def place(self, at: int) -> str:
        sheet = self._found[self._owner[at]]["sheet"]
        return f"line {self._lines[at]}" + f" of the sheet {sheet!r}" * bool(sheet)

    def _among(self, part: str) -> Array:
        own = np.array([each["part"] == part for each in self._found])[self._owner]
        return np.flatnonzero(own & self.placed)

    def lacking(self, where: Array) -> InputError:
        """The refusal that names the line of the first of these places."""
        at = int(np.argmax(self._places == np.argmax(where.ravel())))
        return InputError(
            f"{self.place(at)} lacks a value. Fill it in, or remove that frequency or heading."
        )

    def part(self, part: str, role: str) -> Array:
        """One part over the grid, with NaN where the table has none. Repeated values must agree."""
        rows = self._among(part)
        rows = rows[~np.isnan(self._values[rows])]
        values = self._values[rows] if part == "complex" else self._values[rows].real
        full = np.full(math.prod(self.shape), np.nan, values.dtype)
        full[self._places[rows][::-1]] = values[::-1]
        if np.isinf(full).any():
            raise self.lacking(np.isinf(full))
        if len(clashes := rows[~np.isclose(full[self._places[rows]], values, 1e-9, 0)]):
            both = rows[np.argmax(self._places[rows] == self._places[clashes[0]])], clashes[0]
            first, second = (self._found[self._owner[at]] for at in both)
            where, fix = " and ".join(map(self.place, both)), ""
            if first["sheet"] != second["sheet"]:
                fix = f" Choose among sheets with --set {role}.sheets=NAME,NAME."
            elif first["column"] != second["column"]:
                where = f"its columns {first['column']} and {second['column']}"
                fix = f" Choose one with --set {role}.columns.{first['dof']}_{part}=NUMBER."
            raise InputError(
                f"{where} have the same motion, frequency and heading, but different values. Keep one "
                "body or case in a file, and check that no column or title which tells them apart is "
                f"left unused.{fix}"
            )
        if part == "amplitude" and (values < 0).any():
            raise InputError(
                f"{self.place(rows[np.argmax(values < 0)])} has a negative amplitude. Give the sign in "
                f"the phase, or if it marks a missing value say so with --set {role}.missing=NUMBER."
            )
        return full.reshape(self.shape)

    def beside_amplitudes(self, lines: Array, cells: Array) -> Array:
        """A further column of a table that has one row for each value, over the grid."""
        rows = self._among("amplitude")
        full = np.full(math.prod(self.shape), "" if cells.dtype == object else np.nan, cells.dtype)
        full[self._places[rows]] = cells[np.searchsorted(lines, self._lines[rows])]
        return full.reshape(self.shape)

    def response(self, role: str) -> Array:
        """The values, complex where the table has phases. NaN is where it has no such period."""
        amplitude, phase, real, imag, values = (
            self.part(part, role) for part in ("amplitude", "phase", "real", "imag", "complex")
        )
        given = ~np.isnan([amplitude, phase, real, imag, values])
        if not given[1:].any():
            return amplitude
        phased = given[1:].any(axis=(0, 1, 3, 4))
        if not phased.all():
            raise InputError("only some of its motions have a phase. Give each one, or none.")
        polar = amplitude * np.exp(1j * np.radians(np.where(amplitude == 0, 0.0, phase)))
        values = np.where(given[4], values, np.where(np.isnan(polar), real + 1j * imag, polar))
        if (halves := np.isnan(values) & given.any(axis=0)).any():
            raise self.lacking(halves)
        return values
