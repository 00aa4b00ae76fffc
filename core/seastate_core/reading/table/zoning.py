"""From the times that a table shows to UTC."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, tzinfo

import numpy as np
import pandas as pd

from seastate_core import InputError
from seastate_core.conventions import Array
from seastate_core.reading.facts import Clue, settle
from seastate_core.reading.table.counts import duration
from seastate_core.reading.table.sheet import Sheet
from seastate_core.reading.zones import zone_named

_ZONE_IN_LABEL = re.compile(
    r"(utc|gmt|(?<!\w)) ?[+-] ?\d\d?(:?\d\d)?\b"
    r"|[a-z]{4,}/[a-z_/-]{3,}|\b(local|lt|[a-z]{1,2}[sde]t|utc|gmt)\b"
)
_FACT = "the zone of its times"

Repeated = list[tuple[tzinfo, Array, Array]]
"""The zone, lines and local times of rows in the hour that comes twice as summer time ends."""


class Zoning:
    def __init__(self, sheet: Sheet, given: str | None, look_ahead: Callable[[], Repeated]) -> None:
        """``look_ahead`` gives ``repeated`` as it is once the whole table has been gone through."""
        self.sheet, self.given, self.context = sheet, given, sheet.context
        self._look_ahead = look_ahead
        self.repeated: Repeated = []

    def unknown(self, cause: str) -> InputError:
        return InputError(
            f"{cause}, which does not say how far it is from UTC. Give the zone with "
            f"{self.sheet.key('timezone=+01:00')}, or by a name such as Europe/Oslo."
        )

    def _zones(self, names: list[str], rows: Array) -> list[tuple[str, Array]]:
        """Each zone that the user, a column or a label names, and the rows that are in it."""
        if self.given is not None:
            settle(self.context, _FACT, key=Clue(self.given, f"{self.context.role}.timezone"))
            return [(self.given, rows)]
        if "zone" in self.sheet:
            cells = self.sheet.text("zone")
            return [(cell, rows & (cells == cell)) for cell in pd.unique(cells[rows])[:50]]
        remarks = re.sub(r"\d{4}-\S+", "", " ".join(map(self.sheet.remark, names)).lower())
        found = [match[0].strip() for match in _ZONE_IN_LABEL.finditer(remarks)]
        found = [zone for zone in found if not re.fullmatch(r"[ymd/-]+", zone)]
        labelled = next((zone for zone in found if zone_named(zone)), "")
        if not labelled and not found and "utc" in " ".join(map(self.sheet.label, names)).lower():
            labelled = "utc"
        stated = labelled or self.sheet.zone or "".join(found[:1])
        usual = Clue("UTC", "common practice, since they state no zone")
        fix = f"Give another with {self.sheet.key('timezone=ZONE')}."
        clue = Clue(stated, "its header") if stated else None
        return [(settle(self.context, _FACT, stated=clue, convention=usual, fix=fix), rows)]

    def in_utc(self, wall: Array, offset: Array, names: list[str]) -> Array:
        """``offset`` is in µs, and NaN for the rows whose cells name no zone."""
        ahead = np.nan_to_num(offset)
        utc = (wall - duration(ahead / 1e6) if ahead.any() else wall).astype("M8[us]")
        open_rows = np.isnan(offset) & ~np.isnat(utc)
        if not open_rows.any():
            if self.given is not None:
                self.context.note(f"The {names[0]} has its own zone, so timezone is not used.")
            return utc
        local, utc[open_rows] = utc.copy(), np.datetime64("NaT", "D")
        for name, rows in self._zones(names, open_rows):
            if (zone := zone_named(name)) is None:
                raise self.unknown(f"its {self.sheet.label(names[0])} is in {name!r} time")
            utc[rows] = self._from_zone(local[rows], self.sheet.lines[rows], zone, name)
        return utc

    def _from_zone(self, local: Array, lines: Array, zone: tzinfo, name: str) -> Array:
        if zone == UTC:
            return local
        self.context.note(f"The times are converted to UTC from {zone}.")
        index = pd.DatetimeIndex(local)
        if name.lower() in ("cet", "eet") and index.month.isin(range(4, 11)).any():
            self.context.warn(
                f"{name.upper()} is taken as {datetime.now(zone):%z} in summer too. If the clock "
                f"followed summer time, name its zone, as in {self.sheet.key('timezone=Europe/Oslo')}."
            )
        summer, winter = (
            _utc(index.tz_localize(zone, ambiguous=np.full(len(index), dst), nonexistent="NaT"))
            for dst in (True, False)
        )
        if (twice := summer < winter).any():
            self.repeated.append((zone, lines[twice], local[twice]))
            every = self.repeated[-1:]
            if not self.sheet.whole:  # the hour may run on into another block
                every = self.sheet.decide_once("repeated hours", self._look_ahead)
            summer[twice] = _inferred(every, zone).reindex(lines[twice]).to_numpy("M8[us]")
        if lost := np.isnat(summer).sum():
            self.context.note(
                "{} times are in the hour that summer time skips or repeats.", int(lost)
            )
        return summer


def _utc(placed: pd.DatetimeIndex) -> Array:
    return placed.tz_convert(None).to_numpy().astype("M8[us]")


def _inferred(repeated: Repeated, zone: tzinfo) -> pd.Series:
    """UTC by line, for each night in which the clock is seen to step back."""
    parts = [pd.Series(local, lines) for own, lines, local in repeated if own == zone]
    nights = [pd.Series([], dtype="M8[us]")]
    for _, night in (local := pd.concat([*nights, *parts])).groupby(local.dt.date):
        with suppress(Exception):  # ValueError, or an error of pytz's own before pandas 3
            placed = pd.DatetimeIndex(night).tz_localize(zone, ambiguous="infer")
            nights.append(pd.Series(_utc(placed), night.index))
    return pd.concat(nights)
