"""The time of each sample, from the best clock that its log has."""

from collections import Counter

import numpy as np

from seastate_core import InputError, Reporter, plural
from seastate_core.conventions import Array
from seastate_core.reading import Clue, settle
from seastate_core.reading.nmea import calendar, sample_clock
from seastate_core.reading.nmea.options import LogOptions
from seastate_core.reading.nmea.rows import (
    DAY,
    HOUR,
    SECOND,
    Overlap,
    Rows,
    count,
    forward_fill,
    nearest_known,
    take,
)

_POWER_UP = 13149 * DAY  # 2006-01-01, where an iXblue clock starts until it is given the time
_SMOOTHING = 20 * SECOND  # the span of timestamps that determines one sample's time
_DISAGREEMENT = 60 * SECOND  # between sensor and logger, beyond which one of them is wrong
_NEIGHBOURS = 8  # an irregular cycle within this many rows of a gap is dropped
_WORDING = {"sensor": "the sensor's", "logger": "the logger's", "count": "a count of samples"}


def _since_power_up(dated: Array) -> Array:
    return (dated >= _POWER_UP) & (dated < _POWER_UP + 31 * DAY)


def _with_date(stamps: Array) -> Array:
    """The timestamps that include a date, and NaN for the others."""
    return np.where(stamps > 2 * DAY, stamps, np.nan)


def _without_repeats(times: Array, earlier: float = np.nan) -> Array:
    """NaN for each time that only repeats the one before."""
    return np.where(times == forward_fill(times, earlier)[:-1], np.nan, times)


class Clock:
    """Chooses from the first rows how samples are timed, and then gives each row its ``time``.

    ``source`` is the clock: ``sensor``, ``logger``, or ``count`` for a start and a rate. ``method`` is
    ``own`` if each row keeps its time, ``late`` if a logger's jitter is removed, and ``sparse`` if only
    some rows have a time. Times are in microseconds.
    """

    def __init__(self, head: Rows, options: LogOptions, context: Reporter, name: str) -> None:
        self.options, self.context, self.role = options, context, context.role
        self.named = calendar.time_in_name(name)
        self.tally: Counter[str] = Counter()
        self.source, basis, why = self._choose(head)
        settle(context, "the clock", fix="", **{basis: Clue(_WORDING[self.source], why)})
        if self.source == "logger":
            zone = Clue("UTC", "the custom of ships' loggers")
            settle(context, "the zone of any timestamp that names none", convention=zone)
        stamps = head["stamp"][np.isfinite(head["stamp"])]
        self.stamps_dated = 2 * np.isfinite(_with_date(stamps)).sum() >= len(stamps)
        self.step = SECOND / options.rate if options.rate else np.nan
        self.rows_seen, self.latest, self.offset, self.largest_shift = 0, np.nan, np.nan, 0.0
        self.method, self.spacing, self.repeats, self.fallback = "own", 1.0, False, False
        if self.source == "count":
            self.start = self._start()
        else:
            if options.start:
                context.warn(
                    f"{self.role}.start is not used, because the log has its own times. "
                    "Remove the key."
                )
            self._calendar = calendar.Calendar(self._first_midnight(head))
            self._learn_sampling(head)
        rows = _SMOOTHING / self.step if np.isfinite(self.step) else 0
        self.reach = int(np.clip(max(rows, 3 * self.spacing), 16, 20_000))
        margin = self.reach * (2 if self.method == "late" else 1) + _NEIGHBOURS + 2
        self.overlap = Overlap(margin, margin)

    def _choose(self, head: Rows) -> tuple[str, str, str]:
        """The clock, the kind of clue that settles it, and that clue's source."""
        sensor = np.isfinite(_without_repeats(head["time_of_day"])).sum()
        logger = np.isfinite(_without_repeats(head["stamp"])).sum()
        if chosen := self.options.clock:
            if not {"sensor": sensor, "logger": logger, "count": 1}[chosen]:
                raise InputError(
                    f"its first samples have no time from the {chosen}. Leave out the key "
                    f"{self.role}.clock."
                )
            return chosen, "key", f"{self.role}.clock"
        unset = _since_power_up(head["dated"]).any() or (head["unsynchronised"] == 1).mean() > 0.5
        if logger and (not sensor or (sensor == 1 and logger > 1)):
            return "logger", "stated", "only the logger's timestamps give times"
        if unset and np.isfinite(_with_date(head["stamp"])).any():
            return "logger", "evidence", "the sensor's clock is not set to UTC"
        if sensor:
            return "sensor", "stated", "the times in its telegrams"
        return "count", "key", f"{self.role}.rate"

    def _start(self) -> float:
        options, named = self.options, self.named
        start = np.nan
        if given := options.start or options.date:
            start = calendar.microseconds(given)
        elif named and named.time_of_day is not None:
            start = named.midnight + named.time_of_day
        if np.isnan(start) or np.isnan(self.step):
            raise InputError(
                "it has no times, from the sensor or from a logger. Give its rate in Hz and the time of "
                f"its first sample, as in --set {self.role}.rate=10 --set {self.role}.start="
                "2025-03-01T06:00."
            )
        self.context.note(
            f"Times are counted at {options.rate:g} Hz from {calendar.iso(start)}"
            f"{'' if given else ', the time in the name'}: a gap in the log cannot be seen."
        )
        return start

    def _time_of_day(self, rows: Rows) -> Array:
        if self.source == "sensor":
            return rows["time_of_day"]
        # If most timestamps have a date, one without is what remains of a cut line.
        return (_with_date(rows["stamp"]) if self.stamps_dated else rows["stamp"]) % DAY

    def _dates(self, rows: Rows, source: str) -> Array:
        if source == "logger":
            return _with_date(rows["stamp"])
        return np.where(_since_power_up(rows["dated"]), np.nan, rows["dated"])

    def _first_midnight(self, head: Rows) -> float:
        """The first row's date: from the log, the user, the file's name, or an unset clock."""
        time_of_day, given = self._time_of_day(head), self.options.date
        first = time_of_day[np.isfinite(time_of_day)][0]
        given_midnight = calendar.microseconds(given) // DAY * DAY if given else np.nan
        for source in dict.fromkeys((self.source, "sensor", "logger")):
            midnight = calendar.first_midnight(time_of_day, self._dates(head, source))
            if np.isfinite(midnight):
                self.date_source = source
                origin = {"stated": Clue(_WORDING[source], "the dates in the log")}
                if abs(given_midnight + DAY / 2 - midnight - first) > DAY / 2 + HOUR:
                    self.context.warn(
                        f"{self.role}.date is not used, because the log has its own date, "
                        f"{calendar.iso(midnight, 'D')}. Remove the key."
                    )
                break
        else:
            self.date_source = "sensor"
            if given:
                midnight, origin = (
                    given_midnight,
                    {"key": Clue(calendar.iso(given_midnight, "D"), f"{self.role}.date")},
                )
            elif self.named:
                midnight = self.named.date_of(first)
                origin = {"convention": Clue("that in the file's name", "the custom of loggers")}
            else:
                midnight = calendar.first_midnight(time_of_day, head["dated"])
                origin = {
                    "stated": Clue("that of the sensor's unset clock", "the dates in the log")
                }
        if np.isnan(midnight):
            swapped = ""
            if np.isfinite(head["stamp"]).any() and self.options.day_first is None:
                swapped = (
                    " In a prefix such as 03/04/2025, day and month could be swapped: say --set "
                    f"{self.role}.day_first=true or =false."
                )
            raise InputError(
                "it gives the time of day, but no date: not in a ZDA or RMC sentence, a logger's "
                f"prefix or its name. Give it, as in --set {self.role}.date=2025-03-01.{swapped}"
            )
        settle(
            self.context,
            "the date",
            fix=f"For another date, give --set {self.role}.date=DATE.",
            **origin,
        )
        return midnight

    def _learn_sampling(self, head: Rows) -> None:
        """Find the ``step`` between samples, the ``spacing`` of timed rows, and the ``method``."""
        raw = self._time_of_day(head)
        dates = self._dates(head, self.date_source)
        times = calendar.Calendar(self._calendar.origin).place(raw, dates)
        distinct = _without_repeats(times)
        index = np.flatnonzero(np.isfinite(distinct))
        steps = np.diff(distinct[index])
        self.spacing = float(np.median(np.diff(index))) if len(index) > 1 else float(len(raw))
        if (steps < 0).sum() > max(0.2 * len(steps), 2):
            if np.isfinite(head["irregular"]).any() or self.spacing > 1:
                raise InputError(
                    "its lines are not in the order in which they were sent, so the sentences of "
                    "one sample cannot be told from those of another. Give the log as it was written."
                )
            return
        if self.source == "sensor":
            # A sentence that is now and then damaged still times every sample.
            timed = np.isfinite(head["roll"])
            if np.isfinite(distinct[timed]).sum() < 0.9 * timed.sum() - 1:
                self.method = "sparse"
        elif self.options.regularise:
            whole = (raw[index] % SECOND == 0).all() and 2 * (steps > SECOND).sum() <= len(steps)
            coarse = self.spacing > 1 and whole
            self.method = "sparse" if coarse or np.isfinite(raw).mean() < 0.6 else "late"
        self.repeats = self.method == "sparse" and len(index) > 2 and np.isfinite(raw).mean() >= 0.6
        if np.isnan(self.step):
            usable = times if self.method == "late" else distinct[int(self.repeats) :]
            self.step = sample_clock.find_step(usable)
        if np.isnan(self.step) and self.method != "own":
            if len(raw) > 2:
                raise InputError(
                    f"its first {len(raw)} samples all share one time. Give their rate in Hz, as in "
                    f"--set {self.role}.rate=10."
                )
            self.method = "own"
        offsets = times - _with_date(head["stamp"])
        if self.source == "sensor" and len(offsets := offsets[np.isfinite(offsets)]):
            self.offset = offsets[0]
            halves = np.array_split(offsets, 2) if len(offsets) > 1 else [offsets] * 2
            self.fallback = abs(np.median(halves[0]) - np.median(halves[1])) < SECOND

    def feed(self, rows: Rows, last: bool) -> Rows:
        """The rows whose ``time`` is now final. The time is NaN where it cannot be known."""
        first, self.rows_seen = self.rows_seen, self.rows_seen + count(rows)
        if self.source == "count":
            elapsed = np.round(np.arange(first, self.rows_seen) * self.step)
            return rows | {"time": self.start + elapsed}
        rows, ready = self.overlap.push(self._with_raw_time(rows, first), last)
        time = self._smoothed(rows, last)
        if self.method == "late":
            moved = np.nan_to_num(rows["raw_time"] - time)[ready]
            self.tally["moved"] += int(np.count_nonzero(moved))
            self.largest_shift = max(self.largest_shift, moved.max(initial=0))
        if self.fallback:
            outage = np.isnan(time) & self._in_outage(rows["raw_time"])
            time = np.where(outage, rows["by_logger"], time)
            self.tally["by_logger"] += int(np.count_nonzero((outage & np.isfinite(time))[ready]))
        back = time < nearest_known(time, _NEIGHBOURS)[0] - SECOND
        self.tally["back"] += int(back[ready].sum())
        return take(rows | {"time": time}, ready)

    def _in_outage(self, raw: Array) -> Array:
        """The rows in a run without times that is far longer than usual."""
        index = np.arange(len(raw))
        before, after = nearest_known(np.where(np.isnan(raw), np.nan, index), self.reach)
        before = np.where(np.isnan(raw), np.nan_to_num(before, nan=-1), index)
        after = np.nan_to_num(after, nan=len(raw))
        run = np.minimum(index - before, self.reach) + np.minimum(after - index, self.reach)
        return run > 2 * self.spacing + _NEIGHBOURS

    def _with_raw_time(self, rows: Rows, first: int) -> Rows:
        """The rows with ``raw_time``: the chosen clock's date and time, before any smoothing."""
        raw = self._calendar.place(self._time_of_day(rows), self._dates(rows, self.date_source))
        if self.source == "sensor" or self.method == "sparse":
            raw, self.latest = (
                _without_repeats(raw, self.latest),
                forward_fill(raw, self.latest)[-1],
            )
        if self.repeats and first == 0:
            raw[:1] = np.nan  # the log may open in the middle of that second
        stamps = _with_date(rows["stamp"])
        offset = forward_fill(raw - stamps, self.offset)
        self.offset = offset[-1]
        if self.source == "sensor":
            self.tally["compared"] += int(np.count_nonzero(np.isfinite(raw - stamps)))
            self.tally["apart"] += int(np.count_nonzero(np.abs(raw - stamps) > _DISAGREEMENT))
            unset = _since_power_up(rows["dated"]) | (rows["unsynchronised"] == 1)
            self.tally["unset"] += int(np.count_nonzero(unset))
        return rows | {"raw_time": raw, "by_logger": stamps + offset[1:]}

    def _smoothed(self, rows: Rows, last: bool) -> Array:
        number = self.overlap.first + np.arange(count(rows))
        ticks = np.round(number * self.step)
        time = sample_clock.without_outliers(
            rows["raw_time"], 0.0 if self.method == "late" else HOUR
        )
        if self.method == "late":
            repeated = np.hypot(*np.diff([rows["roll"], rows["pitch"]], prepend=np.nan)) == 0
            time = sample_clock.from_late_stamps(time, repeated, number, self.step, self.reach)
        elif self.method == "sparse":
            edge = 1.5 * self.spacing + 1
            ends = (number < edge) | (last & (number >= self.rows_seen - edge))
            time = sample_clock.from_sparse_times(time, number, self.step, self.reach, ends)
        # An irregular cycle beside a gap may join sentences from both sides of the gap.
        before, after = nearest_known(time - ticks, _NEIGHBOURS)
        gap = np.fmax(np.abs(time - ticks - before), np.abs(time - ticks - after)) > self.step / 2
        return np.where(gap & (rows["irregular"] == 1), np.nan, time)

    def report(self) -> None:
        note, warn, tally = self.context.note, self.context.warn, self.tally
        rate = f"{SECOND / self.step:.4g} Hz"
        if self.method == "sparse":
            note(f"Samples between the log's times are spaced evenly, at {rate}.")
        if tally["moved"]:
            note(
                f"The logger's timestamps are evened out to {rate}, which moves {tally['moved']} of "
                f"them by up to {self.largest_shift / SECOND:.3f} s. To keep them as logged, give "
                f"--set {self.role}.regularise=false."
            )
        if rescued := tally["by_logger"]:
            note("{} samples with no time from the sensor are timed by the logger.", rescued)
        if tally["apart"] > 0.01 * tally["compared"]:
            warn(
                "the logger's timestamps differ from the sensor's clock by over a minute, in "
                f"{plural(tally['apart'], 'sample')}. The sensor's clock is used. If that is the "
                f"wrong one, give --set {self.role}.clock=logger."
            )
        if tally["unset"]:
            warn(
                f"the sensor's clock is not set to UTC in {plural(tally['unset'], 'sample')}: it "
                "counts from power-up. The intervals are right, but the times match no other record. "
                "Give the sensor UTC, or log with timestamps."
            )
        if tally["back"]:
            warn(
                f"its time steps back {plural(tally['back'], 'time')}: the clock was set, or pieces "
                "were joined out of order. Check the times before you compare it with another record."
            )
