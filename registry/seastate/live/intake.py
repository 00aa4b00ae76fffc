"""What is coming from one source now: its latest samples, when they arrived, and if they are sound."""

from typing import NamedTuple

import numpy as np

from seastate.live.clock import LONG_AGO, Moment, in_plain_units
from seastate.live.feed_log import FeedLog
from seastate.live.log import Log
from seastate.live.sample_buffer import Rows, count, take
from seastate_core.conventions import Array
from seastate_core.motion import SECOND
from seastate_core.motion.cleaning import LONGEST_BRIDGE

_FROZEN = 10.0  # s of one value, straight after ordinary motion
_DEAD = 60.0  # s of one value, whatever came before
_VARIED = 8  # distinct values among the 16 before, which a last digit in calm water does not give
_BARREN = 5.0  # s of bytes without a sample: after a gap, it takes four samples to trust the time
_NOISE = 0.02  # m or degrees, as a standard deviation: twice the coarsest last digit
_CLOCK_OFF = 60.0  # s


class Health(NamedTuple):
    age: float
    """Seconds since the last sound sample arrived."""
    fault: str = ""


class Intake:
    def __init__(self, log: Log, span: np.timedelta64, stale: float) -> None:
        self.log, self._span, self._stale, self._began = log, span, stale, Moment.ago()
        self.rows: Rows = {}
        """The samples in the ``span`` up to ``latest``."""
        self.latest: np.datetime64 | None = None
        self.arrived = LONG_AGO
        self._size, self._tail = 0, 0
        """In bytes: of the file at the last update, and of a few seconds in it."""
        self._health: dict[tuple[str, bool], Health] = {}
        self._lost = False
        """Whether the link has failed since the last sample. That it opens again proves little."""
        self._unusable = False
        self._barren_since: Moment | None = None
        """When the file began to grow without giving a sample."""

    def update(self) -> bool:
        """Whether there are new samples. Only those that end the source count as having arrived."""
        cut = isinstance(self.log, FeedLog) and bool(self.log.feed.trouble)
        self._lost |= cut
        follower = max(self.log.followers, key=lambda one: one.position.latest, default=None)
        if not follower or self.log.is_unread(file := follower.position):
            return False
        size, grown = max([file.end, *file.drained[:1]]), self.log.grown(file)
        added, self._size = size - self._size, size
        latest = np.datetime64(file.latest, "ns")
        if new := bool(self.latest is None or latest != self.latest):
            self.rows = _as_last_written(self.log.samples.rows(file.key), latest, self._span)
            self.latest, self.arrived, self._lost = latest, grown, cut
            self._unusable, self._barren_since, self._health = False, None, {}
        elif added > 0:
            self._barren_since = since = self._barren_since or grown
            self._unusable |= grown.steady - since.steady > _BARREN
        # A reader drops the samples that a sensor flags, so a fault shows only as bytes without any.
        if not (self._unusable or 0 <= added <= self._tail):
            self._tail, self._unusable = follower.barren_tail(size, LONGEST_BRIDGE)
        return new

    @property
    def trouble(self) -> str:
        """What is wrong with the source as a whole, if anything."""
        log, silence = self.log, self.arrived.age
        if self._lost:
            return f"The link {log.name} is lost. Check the cable."
        if self._unusable or (self.latest is None and log.refusal):
            return f"{log.name} gives no usable samples. The sensor has a fault, or the data is garbled."
        if silence < self._stale or self.is_starting:
            return ""
        if self.latest is None:
            return f"No motion has come from {log.name}. Check the sensor and its logger."
        return f"The data is stale: no new motion comes from {log.name}."

    @property
    def is_starting(self) -> bool:
        """Whether it is too soon to expect a sample, or an old log is still being read."""
        backlog = any(map(self.log.is_unread, self.log.positions))
        return self.latest is None and (backlog or self._began.age < self._stale)

    @property
    def clock_remark(self) -> str:
        if self.latest is None or not np.isfinite(self.arrived.calendar):
            return ""
        ahead = self.latest.astype("int64") / 1e9 - self.arrived.calendar
        if abs(ahead) < _CLOCK_OFF or self.trouble:
            return ""
        offset = f"{in_plain_units(abs(ahead))} {'ahead of' if ahead > 0 else 'behind'}"
        return f"The clock of {self.log.name} is {offset} this computer's."

    def health(self, channel: str, steady: bool = False) -> Health:
        """Of a channel as it was logged, before another's motion is mixed into it by a lever arm.

        One that is ``steady`` may keep its value.
        """
        if (channel, steady) not in self._health:
            self._health[channel, steady] = self._on_arrival(channel, steady)
        age, fault = self._health[channel, steady]
        return Health(age + self.arrived.age, fault)

    def _on_arrival(self, channel: str, steady: bool) -> Health:
        about = f"The {channel} from {self.log.name}"
        known = np.isfinite(self.rows.get(channel, []))
        if not known.any():
            return Health(np.inf, f"{about} is missing, or is flagged as faulty.")
        values, time = self.rows[channel][known], self.rows["time"][known]
        before = -(time - np.array(self.latest)) / SECOND
        options = self.log.format.options(self.log.reader)
        delay = (getattr(options, "heave_delay", None) or 0.0) * (channel == "heave")
        changes = np.flatnonzero(np.diff(values))
        behind, still = float(before[-1]), float(before[changes[-1] + 1 if len(changes) else 0])
        moved = len(np.unique(values[changes[-16:]])) >= _VARIED
        if behind > delay + LONGEST_BRIDGE:
            return Health(behind, f"{about} has stopped, is late, or is flagged as faulty.")
        if steady:
            return Health(behind)
        if still - behind > (_FROZEN if moved else _DEAD):
            return Health(still, f"{about} is frozen at one value. Check the sensor.")
        if before[0] - behind >= _DEAD and _is_noise(values[before < behind + _DEAD]):
            return Health(behind + _DEAD, f"{about} shows only noise. Check the sensor.")
        return Health(behind)


def _is_noise(values: Array) -> bool:
    """Whether they are tiny, and each is unrelated to the last. Even a small swell is smooth."""
    spread = values.std()
    return bool(
        len(values) > 2 * _VARIED and spread < _NOISE and np.diff(values).std() > 1.2 * spread
    )


def _as_last_written(rows: Rows, latest: np.datetime64, span: np.timedelta64) -> Rows:
    """The rows in the ``span`` up to ``latest``. Where a clock went back, the later ones count."""
    if not count(rows):
        return {}
    rows = take(rows, (rows["time"] > latest - span) & (rows["time"] <= latest))
    if (np.diff(time := rows["time"]) < 0 * SECOND).any():
        for name in rows.keys() - {"time"}:
            known = np.flatnonzero(np.isfinite(rows[name]))[::-1]
            rows[name][known[time[known] > np.minimum.accumulate(time[known])]] = np.nan
    return rows
