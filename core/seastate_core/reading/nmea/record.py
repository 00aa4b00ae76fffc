"""From logged rows to samples: timed, checked against their status flags, and in our signs."""

from collections import Counter

import numpy as np

from seastate_core import InputError, plural
from seastate_core.reading import Clue, settle
from seastate_core.reading.nmea.clock import Clock
from seastate_core.reading.nmea.heave import SMART_HEAVE_DELAY, Correlation, DelayRemover
from seastate_core.reading.nmea.rows import FAULTS, PARTIAL_FAULTS, VARIABLES, Rows, count, take
from seastate_core.reading.nmea.signs import OURS, Signs

_DAMAGED, _UNTIMED = "damaged or incomplete", "with no sure time"
_IDLE_ROWS = 200


class Record:
    """Takes a log's rows in blocks."""

    def __init__(self, head: Rows, clock: Clock, signs: Signs) -> None:
        self.clock, self.context, self.key = clock, clock.context, f"--set {clock.role}"
        self.options = options = clock.options
        self.signs = signs
        self.skipped: Counter[str] = Counter()
        self.flagged: Counter[str] = Counter()
        self.zeros: Counter[str] = Counter()
        self.smart: Counter[float] = Counter()
        self.total, self.kept = 0, 0
        self.present: set[str] = set()
        start = take(head, slice(_IDLE_ROWS))
        self.idle = {
            name for name in ("surge", "sway") if (start[name] == 0).sum() > _IDLE_ROWS / 2
        }
        """The channels that the sensor has so far only filled with zeros, and not measured."""
        self.correlations = {other: Correlation(other) for other in ("altitude", "pitch", "roll")}

        self.delay = options.heave_delay or 0.0
        smart = head["smart_heave"]
        if options.heave_delay is None and (smart == 1).sum() > max(4 * (smart == 0).sum(), 9):
            self.delay = SMART_HEAVE_DELAY
        if self.delay and not np.isfinite(clock.step):
            raise InputError(
                "its heave is late, and cannot be moved back because the log's rate is not clear. "
                f"Give it in Hz, as in {self.key}.rate=10."
            )
        self.delay_remover = DelayRemover(self.delay, clock.step) if self.delay else None

    def feed(self, rows: Rows, last: bool) -> Rows:
        rows = self._mask_invalid(self.clock.feed(rows, last))
        if self.delay_remover:
            rows = self.delay_remover.feed(rows, last)
        usable = np.isfinite(rows["roll"]) | np.isfinite(rows["heave"]) & (rows["skip"] != 1)
        rows = take(rows, usable)
        for motion, ours in OURS.items():
            if self.signs.positive[motion] != ours:
                rows[motion] = 0.0 - rows[motion]
        rows["longitude"] = rows["longitude"] - 360 * (rows["longitude"] > 180)
        for correlation in self.correlations.values():
            correlation.feed(rows, last)
        self.present |= {name for name in OURS if np.isfinite(rows[name]).any()}
        return rows

    def _mask_invalid(self, rows: Rows) -> Rows:
        """The timed rows, with NaN for whatever is damaged or flagged."""
        self.total += count(rows)
        skip = np.isnan(rows["roll"] + rows["pitch"])
        flagged = np.zeros(count(rows), bool)
        for fault, wording in FAULTS.items():
            self.flagged[wording] += int(np.count_nonzero((rows[fault] == 1) & ~flagged))
            flagged |= rows[fault] == 1
        if self.options.keep_flagged:
            flagged[:] = False
        self.skipped[_DAMAGED] += int(np.count_nonzero(skip & ~flagged))
        skip |= flagged
        timed = np.isfinite(rows["time"])
        self.skipped[_UNTIMED] += int(np.count_nonzero(~skip & ~timed))
        self.kept += int(np.count_nonzero(~skip & timed))
        for value in (0, 1):
            self.smart[value] += int(np.count_nonzero(~skip & (rows["smart_heave"] == value)))

        clean = {name: np.where(skip, np.nan, rows[name]) for name in (*VARIABLES, "altitude")}
        for fault, names in PARTIAL_FAULTS.items():
            invalid = (rows[fault] == 1) & ~skip
            self.flagged[fault] += int(np.count_nonzero(invalid))
            for name in () if self.options.keep_flagged else names:
                clean[name][invalid] = np.nan
        for name in sorted(self.idle):
            moving = np.logical_or.accumulate(np.abs(clean[name]) > 0)
            self.zeros[name] += int((~moving & ~skip & timed).sum())
            clean[name][~moving] = np.nan
            if moving.any():
                self.idle.remove(name)
        return take(clean | {"time": rows["time"], "skip": 1.0 * skip}, timed)

    def report(self, title: str) -> None:
        """Make the notes and warnings, or refuse a log that has no usable sample."""
        note, warn = self.context.note, self.context.warn
        faults = Counter({wording: self.flagged[wording] for wording in FAULTS.values()})
        skipped = self.skipped + (Counter() if self.options.keep_flagged else faults)
        causes = ", ".join(f"{number} {cause}" for cause, number in skipped.most_common())
        advice = f" To read flagged samples anyway, give {self.key}.keep_flagged=true."
        anyway = advice if skipped & faults else ""
        if not self.kept:
            raise InputError(
                f"none of its {self.total} samples of {title} can be used: {causes}."
                + (anyway or " Check that it was logged and copied whole.")
            )
        note(f"Read as {title}.")
        if skipped:
            note(f"{skipped.total()} of {self.total} samples are skipped: {causes}.")
        if skipped.total() > max(0.2 * self.total, 2):
            warn(f"only {self.kept} of its {self.total} samples can be used: {causes}.{anyway}")
        if self.options.keep_flagged and faults.total():
            kept = ", ".join(f"{number} {cause}" for cause, number in (+faults).items())
            warn(
                f"samples that the sensor flags are kept: {kept}. To skip them, leave out the key "
                f"{self.context.role}.keep_flagged."
            )
        for fault in PARTIAL_FAULTS:
            if number := self.flagged[fault]:
                note(
                    f"The {fault.removesuffix('_invalid')} of {plural(number, 'sample')} is flagged "
                    f"invalid, and is {'kept' if self.options.keep_flagged else 'left out'}."
                )
        for name, number in sorted((+self.zeros).items()):
            note(
                f"The {name} of the first {plural(number, 'sample')} is only zeros, and is left out."
            )
        self.clock.report()
        in_step = "heave" in self.present and not self._report_delay(title)
        altitude = self.correlations["altitude"].at_zero_lag * in_step
        for motion in (motion for motion in OURS if motion in self.present):
            self.signs.report(motion, title, altitude * (motion == "heave"), self.context)

    def _report_delay(self, title: str) -> bool:
        """Report on late heave, and return whether heave is out of step with another channel."""
        delay, key = f"{self.delay:g} s", f"{self.context.role}.heave_delay"
        if self.options.heave_delay is not None:
            clues = {"key": Clue(delay, key)}
        elif self.delay:
            clues = {"guess": Clue(delay, "it has the mark of Smart Heave")}
        else:
            clues = {"producer": Clue(delay, f"{title} is normally in real time")}
        fix = f"If it is real-time heave, give --set {key}=0."
        settle(self.context, "the delay of heave", fix=fix, **clues)
        if self.delay:
            self.context.note("Heave is moved back in time, so the end of the log has no heave.")
        for other, correlation in self.correlations.items():
            if lag := correlation.delay:
                self.context.warn(
                    f"its heave runs {abs(lag)} s {'behind' if lag > 0 else 'ahead of'} its {other}, "
                    "which ruins cross-spectra and wave directions. Smart Heave is "
                    f"{SMART_HEAVE_DELAY} s late. Correct the delay with "
                    f"{self.key}.heave_delay={max(self.delay + lag, 0):g}."
                )
                return True
        other_kind = self.smart[0 if self.delay else 1]
        if self.options.heave_delay is None and other_kind > max(0.05 * self.smart.total(), 9):
            self.context.warn(
                f"Smart Heave, which is {SMART_HEAVE_DELAY} s late, seems to be selected in only "
                f"{self.smart[1]} of its samples. Split the log, and read each part with its own "
                f"{self.key}.heave_delay=SECONDS."
            )
        return False
