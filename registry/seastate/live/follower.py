"""Reading on in one growing file, with only a few numbers for state.

New bytes go to the reader's incremental decoder. A reader that has none, or a decoder that starts
anew after a restart, gets an excerpt: the file's head, which tells its layout, followed by its latest
lines. Those overlap what was read before. The overlap lets the reader settle after the splice, and
shows how far the splice has put its times out, as it does where they are counted or have no date.
"""

import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from seastate.inputs.motion import Channels
from seastate.live.byte_source import ByteSource, content_mark, is_container, line_end
from seastate.live.decoding import Decoding, Excerpt, LogFormat
from seastate.live.logger import DeduplicatingLogger
from seastate.live.sample_buffer import Rows, count, take
from seastate_core import InputError
from seastate_core.conventions import Array
from seastate_core.plugin.location import HEAD_BYTES
from seastate_core.plugin.plugin_context import naming
from seastate_core.reading.nmea import LogOptions
from seastate_core.reading.nmea.heave import SMART_HEAVE_DELAY

CHUNK = 1 << 21  # bytes that are read on at a time
LEAST_HEAD = 2 * HEAD_BYTES
_HEAD_ROWS = 2000  # twice what the readers of motion sensors learn a clock from
_LEAST_CHUNK = 1 << 12
_LONGEST_EXCERPT = 1 << 25  # bytes
_LEAD_IN = 100  # rows
_SECOND = 10**9  # ns
_DAY = 86400 * _SECOND
_LOOK_AHEAD = 45 * _SECOND  # of later sentences, which may still move a sample's time
_FEWEST_IN_TAIL = 5  # rows
_STEADY = 3  # steps of usual length, after which a time is believed


@dataclass
class FilePosition:
    """How far a file has been read. Places are in bytes, and times in ns from 1970.

    A watch's saved state holds these fields by name.
    """

    path: str
    name: str
    """As it was first seen, which may hold its date."""
    key: str = field(default_factory=lambda: secrets.token_hex(6))
    reader: str = ""
    whole: bool = False
    """Whether it can only be read whole."""
    head: int = 0
    head_rows: int = 0
    start: int = 0
    end: int = 0
    """The excerpt is the bytes up to ``head``, and those from ``start`` to ``end``."""
    settled: int = 0
    """The rows of the excerpt that have been handed over for good."""
    shift: int = 0
    """What must be added to the excerpt's times."""
    mark: str = ""
    """It tells the file by its content up to ``end``."""
    first: int = 0
    latest: int = 0
    reach: int = 0
    """Every sample before this time is known."""
    guess: int = 0
    """A guess at its last time, from its first lines and its size. Zero if there is none."""
    drained: list[int] = field(default_factory=list)
    """The ``file_state`` when it was last read to its end."""
    retired: bool = False
    """Whether a later file has taken over from it."""


@dataclass
class Progress:
    settled: Rows = field(default_factory=dict)
    unsettled: Rows | None = None
    channels: Channels = field(default_factory=dict)
    more: bool = False


@dataclass(eq=False)
class Follower:
    position: FilePosition
    open: Callable[[str], ByteSource]
    format: LogFormat
    logger: DeduplicatingLogger
    decoding: Decoding | None = None
    """It has been fed up to the position's ``end``."""

    @property
    def source(self) -> ByteSource:
        return self.open(self.position.path)

    def read_on(self) -> Progress:
        """The rows of the next whole lines. A refusal leaves the position as it was."""
        file = self.position
        if file.whole:
            with naming(file.path):
                return self._taken(self.format.read(file.path, file.reader, file.path, 0), False)
        ending = line_end(self.source.read(0, HEAD_BYTES))
        size = CHUNK if file.head else max(LEAST_HEAD, file.end)
        while True:
            data = self.source.read(file.end, size)
            more = len(data) == size
            length = data.rfind(ending) + len(ending) if ending in data else len(data) * more
            if not length:
                return Progress()
            end = file.end + length
            marked = content_mark(self.source, end)
            try:
                decoding, excerpt = self._decode(end)
                break
            except InputError:
                # A reader refuses what is largely bad, and passes over a little of it. So take more
                # while the sensor may be starting up, and less at a bad stretch later on.
                size = min(size, length) // 4 if file.head else size * 2
                if not (_LEAST_CHUNK <= size <= _LONGEST_EXCERPT and (more or file.head)):
                    raise
        if marked != content_mark(self.source, end) or not self.is_at(file.path):
            return Progress()  # it was rotated meanwhile
        file.end, file.mark, self.decoding = end, marked, decoding
        if not file.head and end >= LEAST_HEAD // 2 and count(excerpt.rows) >= _HEAD_ROWS:
            file.head, file.start, file.head_rows = end, end, count(excerpt.rows)
        progress = self._taken(excerpt, more)
        if file.head and not file.whole:
            self._shorten(excerpt.rows, ending, progress)
        return progress

    def is_at(self, path: str) -> bool:
        """Whether the file at this path begins with what has been read."""
        file = self.position
        return not file.mark or file.mark == content_mark(self.open(path), file.end)

    def rest(self) -> Rows:
        """The rows that are not settled, as they are if the file ends here, in a line or not."""
        _, excerpt = self._decode(self.position.end + CHUNK)
        return take(excerpt.rows, slice(self.position.settled, None))

    def barren_tail(self, size: int, seconds: float) -> tuple[int, bool]:
        """The bytes that so many ``seconds`` take, and whether the last of them give no sample.

        ``size`` is that of the file, whose end may have been refused.
        """
        file = self.position

        def times(end: int) -> Array:
            with self.format.as_file(self._spliced(file.start, end), file.name, file.path) as path:
                return self.format.read(path, file.reader, file.path, 0).rows["time"]

        tail = _LEAST_CHUNK
        with suppress(InputError):
            if not file.whole and len(time := times(file.end)) > _FEWEST_IN_TAIL:
                step = max(float(np.median(np.diff(time[-_LEAD_IN:]).view("int64"))), 1e6) / _SECOND
                each = (file.head + file.end - file.start) / len(time)
                tail = int(each * max(_FEWEST_IN_TAIL, seconds / step))
                if size - tail >= file.end:
                    return tail, True
                return tail, size - tail > file.start and len(times(size - tail)) >= len(time)
        return tail, False

    def _decode(self, end: int) -> tuple[Decoding | None, Excerpt]:
        """The excerpt up to ``end``, and the decoder as it is after those bytes."""
        file = self.position
        if self.decoding:
            return self.decoding.fed(self.source.read(file.end, end - file.end))
        if not (file.head and self.format.plugin(file.reader).decoder):
            return None, self._read(file.start, end)
        data = self._spliced(file.start, end)
        with self.format.as_file(data, file.name, file.path) as path:
            return self.format.decoding(path, file.reader, file.path, file.shift).fed(data)

    def _spliced(self, start: int, end: int) -> bytes:
        return self.source.read(0, self.position.head) + self.source.read(start, end - start)

    def _read(self, start: int, end: int) -> Excerpt:
        file, data = self.position, self._spliced(start, end)
        with self.format.as_file(data, file.name, file.path) as path:
            if not file.head:  # a few lines may look like another format
                file.reader = self.format.recognised(path)
                file.whole = is_container(data) and not self._is_of_sensor()
            readable = file.path if file.whole else path
            return self.format.read(readable, file.reader, file.path, file.shift)

    def _is_of_sensor(self) -> bool:
        return isinstance(self.format.options(self.position.reader), LogOptions)

    def _taken(self, excerpt: Excerpt, more: bool) -> Progress:
        file, rows = self.position, excerpt.rows
        self.logger.relay(excerpt.messages, role="motion")
        time = rows["time"][max(file.settled - _LEAD_IN, 0) :]
        time = time[~np.isnat(time)].view("int64")
        if len(time) and not file.settled:
            file.first = file.latest = file.reach = int(time.min())
        if (latest := _latest(time)) is not None:
            lag, steps = self._lag(rows, latest), np.diff(time[-_LEAD_IN:])
            even = not lag and bool((steps == steps[0]).all())
            file.latest, file.reach = latest, latest + int(steps[0]) * even - lag
        before = file.settled
        if file.whole or (file.head and not self._is_of_sensor()):
            file.settled = max(excerpt.final, before)
        elif file.head:
            reach = np.datetime64(file.reach, "ns")
            known = np.flatnonzero(rows["time"][before : excerpt.final] < reach)
            file.settled += int(known[-1]) + 1 if len(known) else 0
        if file.whole:
            file.mark = ""
        parts = (slice(before, file.settled), slice(file.settled, None))
        settled, unsettled = (take(rows, part) for part in parts)
        return Progress(settled, unsettled, excerpt.channels, more and not file.whole)

    def _lag(self, rows: Rows, latest: int) -> int:
        """How long the end of a sensor's log stays open to change. Its heave may come late."""
        if not self._is_of_sensor():
            return 0
        delay = self.format.options(self.position.reader).heave_delay
        most = int((SMART_HEAVE_DELAY if delay is None else delay) * _SECOND)
        if "heave" not in rows:
            return _LOOK_AHEAD + most * (latest - self.position.first < 2 * most)
        heaved = int(rows["time"][np.isfinite(rows["heave"])][-1].astype("int64"))
        return _LOOK_AHEAD + min(abs(latest - heaved), most)

    def _shorten(self, rows: Rows, ending: bytes, progress: Progress) -> None:
        """Drop from the excerpt what is no longer needed as overlap."""
        file = self.position
        unsettled, length = count(rows) - file.settled, file.end - file.start
        needed = 2 * unsettled + _LEAD_IN
        usual = int(1.5 * needed * (file.head + length) / count(rows))
        for kept in (usual << 2 * power for power in range(8)):
            if length < 2 * kept:
                break
            overlap = self.source.read(file.end - kept, kept)
            start = file.end - kept + overlap.find(ending) + len(ending)
            try:
                anchor = self._read(start, file.end)
            except InputError:
                continue
            dropped = count(rows) - count(anchor.rows)
            if count(anchor.rows) - file.head_rows >= needed and dropped >= 0:
                # What is new in its messages can only be about the splice.
                self.logger.relay(anchor.messages, role="motion", muted=True)
                file.shift += _offset(rows["time"][-_LEAD_IN:], anchor.rows["time"][-_LEAD_IN:])
                file.start, file.settled = start, count(anchor.rows) - unsettled
                self.decoding = self.decoding and self.decoding.without_first(dropped)
                return
        if length > _LONGEST_EXCERPT:
            self.logger.warn(
                f"{file.path} has held next to no motion for {length >> 20} MiB, so reading starts "
                "afresh from here. If its times come from a count of samples, or have no date, check "
                "that the later times are right.",
                file.path,
            )
            self.decoding = None
            progress.settled = take(rows, slice(file.settled - count(progress.settled), None))
            progress.unsettled, file.start, file.settled = {}, file.end, file.head_rows


def _latest(time: Array) -> int | None:
    """The last time that follows from those before it. One wild time must not close windows."""
    steps = np.diff(time)
    if len(steps) < _STEADY:
        return None
    usual = (steps >= 0) & (steps <= max(5 * _SECOND, 10 * np.median(steps)))
    steady = np.flatnonzero(np.convolve(usual, np.ones(_STEADY), "valid") == _STEADY)
    return int(time[steady[-1] + _STEADY]) if len(steady) else None


def _offset(true: Array, spliced: Array) -> int:
    """By how much the same rows are put out. Whole days are exact, for all a clock's rounding."""
    offsets = true - spliced
    offsets = np.sort(offsets[~np.isnat(offsets)]).view("int64")
    offset = int(offsets[len(offsets) // 2]) if len(offsets) else 0
    days = round(offset / _DAY) * _DAY
    return days if abs(offset - days) < _SECOND // 1000 else offset
