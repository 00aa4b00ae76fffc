"""The time of each row in UTC, from whichever columns give it."""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import combinations, islice

import numpy as np

from seastate_core import InputError, plural
from seastate_core.conventions import Array
from seastate_core.reading.stamps import (
    DAY,
    Stamps,
    calendar_days,
    days_in_order,
    read_stamps,
)
from seastate_core.reading.table.counts import counted, duration
from seastate_core.reading.table.options import TimedOptions
from seastate_core.reading.table.sheet import Sheet
from seastate_core.reading.table.time_columns import CLOCK_FIELDS, FRACTIONS
from seastate_core.reading.table.zoning import Repeated, Zoning
from seastate_core.reading.units import SECONDS, normalise_unit
from seastate_core.reading.vocabulary import TIME_NAMES

_DIGITS = re.compile(
    r"(19[5-9]|20\d)\d(\d{4}\.\d{6}|\d{10}\.\d+|(\d\d){2,5})"
)  # a date, with no marks
_ORDERS = ("dmy", "mdy", "ymd")


def _fitting(stamps: Stamps) -> list[str]:
    """The orders in which every date is real that is so in any."""
    real = {order: ~np.isnat(days_in_order(stamps, order)) for order in _ORDERS}
    any_real = np.any(list(real.values()), axis=0)
    return [order for order in _ORDERS if np.array_equal(real[order], any_real)]


def _run_together(values: Array) -> Array:
    """The seconds from midnight of numbers written as hhmmss, and NaN for any that cannot be."""
    values = np.where((values >= 0) & (values <= 240_000), values, np.nan)
    hour, minute, second = values // 10_000, values // 100 % 100, values % 100
    return np.where((minute < 60) & (second < 61), hour * 3600 + minute * 60 + second, np.nan)


class Clock:
    def __init__(self, sheet: Sheet, options: TimedOptions) -> None:
        self.sheet, self.options, self.context = sheet, options, sheet.context
        self._zoning = Zoning(sheet, options.timezone, self._repeated_hours)
        self._carried: dict[str, tuple[int, int]] = {}
        """Of a column of clock times alone: the last so far, and the midnights before it."""
        self._fractions = [name for name in FRACTIONS if name in sheet and "time" in sheet]

    def _repeated_hours(self) -> Repeated:
        clock = None
        for sheet in self.sheet.look_ahead(*TIME_NAMES):
            sheet.decide_once("repeated hours", list)  # this look ahead needs none of its own
            clock = clock or Clock(sheet, self.options)
            with suppress(InputError):  # the main pass reports any errors in the times
                clock.times()
        return clock._zoning.repeated if clock else []

    def times(self) -> Array:
        """The time of each row, and NaT where it has none."""
        times = self._seconds()
        return times + duration(self._clock_fields(self._fractions)) if self._fractions else times

    def _clock_fields(self, names: Iterable[str]) -> Array:
        """The seconds that those of these columns which the table has add up to."""
        seconds = np.zeros(len(self.sheet.lines))
        for name in filter(self.sheet.__contains__, names):
            values, (size, most) = self.sheet.parsed(name)[0], CLOCK_FIELDS[name]
            seconds += np.where((values >= 0) & (values <= most), values, np.nan) * size
        return seconds

    def _seconds(self) -> Array:
        """The times, without any fractions of a second that have a column of their own."""
        sheet = self.sheet
        if "lead" in sheet:
            unit = normalise_unit(self.sheet.remark("lead")) or "h"
            if unit not in SECONDS:
                raise sheet.unknown_unit("lead", ", ".join(SECONDS))
            self.context.note(f"The time is that of issue plus the lead in {unit}.")
            return self.column("issued") + duration(sheet.parsed("lead")[0] * SECONDS[unit])
        if "start" in sheet and "end" in sheet:
            self.context.note("The time of each row is the centre between its start and its end.")
            start = self.column("start")
            return start + (self.column("end") - start) / 2
        apart = ("issued", "zone", *self._fractions)
        names = [name for name in TIME_NAMES if name in sheet and name not in apart]
        if len(names) == 1:
            if names[0] in ("start", "end"):
                self.context.note(f"The time of each row is its {names[0]}, not its centre.")
            return self.column(names[0])

        if "date" in sheet:
            days = self._wall_clock("date")[0].astype("M8[D]")
        else:
            fields = [sheet.parsed(name)[0] for name in ("year", "month", "day")]
            days = calendar_days(*(np.clip(np.nan_to_num(f, nan=-1), -1, 9999) for f in fields))
        since, offset = self._time_of_day()
        return self._checked(names, self._zoning.in_utc(days + since, offset, names))

    def column(self, name: str) -> Array:
        """The times in one column that has them whole."""
        return self._checked([name], self._zoning.in_utc(*self._wall_clock(name), [name]))

    def _is_count(self, name: str) -> bool:
        """Whether a column holds numbers, and not dates such as 20250301 or 202503010600."""
        written = (cell.strip() for cell in self.sheet.text(name, 10_000) if re.search(r"\d", cell))
        cells = list(islice(written, 50))
        return self.sheet.decide_once(
            f"{name} counts", lambda: self._counts(name, cells), bool(cells)
        )

    def _counts(self, name: str, cells: list[str]) -> bool:
        if normalise_unit(self.sheet.remark(name)) not in SECONDS and all(
            map(_DIGITS.fullmatch, cells)
        ):
            stamps = read_stamps(np.array(cells, dtype=object))
            return bool(np.isnat(days_in_order(stamps, "ymd")).any() or (stamps.clock < 0).any())
        number = re.compile(r"[-+−]?(\d{1,3}([ ,.]\d{3})+|\d*)([.,]\d*)?([eE][-+]?\d+)?")
        return 2 * sum(bool(number.fullmatch(cell)) for cell in cells) > len(cells)

    def _wall_clock(self, name: str) -> tuple[Array, Array]:
        """Times as they are written, and how far each is known to be ahead of UTC, in µs."""
        if dates := self.sheet.dates(name):
            return dates[0], np.full(len(dates[0]), 0.0 if dates[1] else np.nan)
        if self._is_count(name):
            unknown = np.full(len(self.sheet.lines), np.nan)
            if self.sheet.decide_once(f"{name} skips", lambda: self._skips_to_each_minute(name)):
                self.context.note(f"The {name} is read as hours, minutes and seconds run together.")
                since = duration(_run_together(self.sheet.parsed(name)[0]))
                return self._undated(name, since), unknown
            wall, in_utc = counted(self.sheet, name, self.sheet.remark(name), self.options)
            return wall, np.zeros(len(wall)) if in_utc else unknown
        stamps = self._stamps(name)
        timed = stamps.clock >= 0
        since = np.where(timed, stamps.clock.astype("m8[us]"), np.timedelta64("NaT", "us"))
        dated = 2 * np.count_nonzero(stamps.date[0] >= 0) >= timed.sum()
        if not timed.any() or self.sheet.decide_once(f"{name} is dated", lambda: dated):
            return self._days(name, stamps) + since, stamps.offset
        return self._undated(name, since), stamps.offset

    def _skips_to_each_minute(self, name: str) -> bool:
        """Whether numbers with no unit go from 59 to 100 as hhmmss does, and as no count of seconds."""
        if normalise_unit(self.sheet.remark(name)) in SECONDS:
            return False
        values = self.sheet.parsed(name)[0]
        known = values[np.isfinite(values)]
        if len(known) < 10 or known.max() > 240_000 or np.isnan(_run_together(known)).any():
            return False
        steps = np.diff(known)
        return bool(0 < (step := np.median(steps)) < 20 and (abs(steps - 40 - step) < step).any())

    def _undated(self, name: str, since: Array) -> Array:
        """Times from a clock alone: a step back of more than half a day is midnight."""
        if not (timed := ~np.isnat(since)).any():
            return np.datetime64("1970", "us") + since
        clock = since[timed].astype("int64")
        last, midnights = self._carried.get(name, (clock[0], 0))
        steps = np.diff(clock, prepend=last)
        days = midnights + np.cumsum((steps < -DAY / 2).astype(int) - (steps > DAY * 23 / 24))
        self._carried[name] = clock[-1], days[-1]
        since[timed] += days.astype("m8[D]")
        if self.options.epoch is None:
            self.context.note(
                f"The {name} has no date: it is taken to start on 1970-01-01. Give the date with "
                f"{self.sheet.key('epoch=DATE')}."
            )
        return np.datetime64(self.options.epoch or "1970-01-01", "D") + since

    def _stamps(self, name: str) -> Stamps:
        stamps = read_stamps(self.sheet.text(name))
        if stamps.odd_zone and self.options.timezone is None:
            raise self._zoning.unknown(f"its {self.sheet.label(name)} is in {stamps.odd_zone}")
        return stamps

    def _time_of_day(self) -> tuple[Array, Array]:
        sheet = self.sheet
        unknown = np.full(len(sheet.lines), np.nan)
        if "time" not in sheet:
            if "hour" not in sheet or not sheet.decide_once(
                "hour is a clock", lambda: ":" in "".join(sheet.text("hour")[:5])
            ):
                return duration(self._clock_fields(CLOCK_FIELDS)), unknown
            sheet.columns["time"] = sheet.columns["hour"]
        if not self._is_count("time"):
            stamps = self._stamps("time")
            return duration(np.where(stamps.clock < 0, np.nan, stamps.clock / 1e6)), stamps.offset

        values, unit = sheet.parsed("time")[0], normalise_unit(self.sheet.remark("time"))
        widths = sheet.decide_once(
            "digits of time",
            lambda: {len(re.split(r"[.,]", cell.strip())[0]) for cell in sheet.text("time")[:50]},
        )
        if unit in SECONDS:
            return duration(values * SECONDS[unit]), unknown
        form = re.search("hhmm(ss)?", unit)
        if form or widths in ({4}, {6}):
            values = values * (1 if (form[1] if form else widths == {6}) else 100)
            seconds = _run_together(values)
            if not (np.isnan(seconds) & (values >= 0) & (values <= 240_000)).any():
                self.context.note("The time of day is read as hours and minutes run together.")
                return duration(seconds), unknown
        raise sheet.unknown_unit("time", "hhmm, hhmmss, or s, min, h or d from midnight")

    def _days(self, name: str, stamps: Stamps) -> Array:
        if not stamps.unordered.any():
            return days_in_order(stamps, "ymd")
        form = re.search(r"([dmy])\1*\W?([dm])\2*\W?([dmy])\3+", self.sheet.remark(name).lower())
        order = self.options.date_order or ("".join(form.groups()) if form else "")
        if order not in _ORDERS:
            row = np.argmax(stamps.unordered)
            example = f"{self.sheet.text(name)[row].strip()} on line {self.sheet.lines[row]}"
            order = self.sheet.decide_once(
                f"order of {name}", lambda: self._order(name, stamps, example)
            )
            if order not in _fitting(stamps):
                raise self._mixed(example)
        return days_in_order(stamps, order)

    def _mixed(self, example: str) -> InputError:
        return InputError(
            f"some of its dates have the day first and some the month, from {example}. A spreadsheet "
            "may have swapped them: export it again. If only a few are wrong, give the order of the "
            f"rest with {self.sheet.key('date_order=dmy')}, =mdy or =ymd."
        )

    def _order(self, name: str, stamps: Stamps, example: str) -> str:
        """The one order that fits every date, sought as far down the table as it takes."""
        fitting, differing = _fitting(stamps), set()
        for part in self.sheet.look_ahead(name) if len(fitting) > 1 else ():
            later = read_stamps(part.text(name))
            fitting = [order for order in _fitting(later) if order in fitting]
            if len(fitting) < 2:
                break
            days = {order: days_in_order(later, order) for order in fitting}
            differing |= {
                (one, other)
                for one, other in combinations(fitting, 2)
                if not np.array_equal(days[one], days[other], equal_nan=True)
            }
        fix = f"Say which it is with {self.sheet.key('date_order=dmy')}, =mdy or =ymd."
        if not fitting:
            raise self._mixed(example)
        if differing.isdisjoint(combinations(fitting, 2)):
            self.context.note(
                f"The dates are read in the order {fitting[0]}, as their values show."
            )
        elif stamps.dotted and fitting[0] == "dmy":
            self.context.warn(
                f"day and month could be swapped in dates such as {example}. The day is taken to "
                f"come first, as is usual with dots. {fix}"
            )
        else:
            what = "day and month" if fitting == ["dmy", "mdy"] else "day, month and year"
            raise InputError(f"{what} could be swapped in dates such as {example}. {fix}")
        return fitting[0]

    def _checked(self, names: list[str], times: Array) -> Array:
        """Refuse a column of times that mostly cannot be read, and point to any others."""
        lost = np.isnat(times)
        cells = [self.sheet.text(name)[lost] for name in names] if lost.any() else []
        written = [" ".join(row).strip() for row in zip(*cells, strict=True)]
        faulty = [place for place, text in enumerate(written) if re.search(r"\d", text)]
        label, place = " and ".join(map(self.sheet.label, names)), [*faulty, 0][0]
        lines = self.sheet.lines[lost]
        first = f"{written[place][:40]!r} on line {lines[place]}" if written else ""
        unreadable = self.sheet.total(f"{names} faulty", len(faulty), 0, first if faulty else "")
        missing = self.sheet.total(f"{names} lost", len(written), len(times), first)
        if unreadable and missing and (unreadable.count or missing.count == missing.among):
            what = (
                f"{plural(unreadable.count or missing.count, 'time')} in {label} cannot be read (the "
                f"first is {unreadable.first or missing.first})"
            )
            if missing.count == missing.among or unreadable.count > max(1, 0.2 * missing.among):
                raise InputError(
                    f"{what}. Write times as 2025-03-01T06:00:00.0Z, check any date_order, or name "
                    f"another column with {self.sheet.key(f'columns.{names[0]}=COLUMN')}."
                )
            self.context.warn(
                f"{what}. Rows without a time are left out. Correct those times in the file."
            )
        return times
