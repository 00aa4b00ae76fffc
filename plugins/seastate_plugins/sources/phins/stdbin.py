"""iXblue's binary protocol STDBIN, versions 2 to 5. Numbers are big-endian."""

from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seastate_core import InputError, Reporter, plural
from seastate_core.conventions import Array
from seastate_core.reading.nmea import Decoder, LogOptions
from seastate_plugins.sources.phins import status
from seastate_plugins.sources.phins.telegrams import smart_heave

# By version. Each header ends with the frame's size (2 bytes), the time (4) and a counter (4).
_HEADER_BYTES = np.zeros(256, int)
_HEADER_BYTES[2:6] = 21, 25, 27, 27
_LONGEST_HEADER = 27
_LONGEST_FRAME = 8192  # bytes; one with every block has about 1500
# The navigation blocks, by their bit in the mask. They come first, in this order.
_BLOCK_BYTES = np.concatenate(
    [
        [12, 12, 16, 8, 12, 12, 12, 21, 16, 12, 12, 8, 8, 4, 8, 16],
        [12, 4, 4, 12, 4, 12, 12, 12, 8, 12, 16, 12, 12, 12, 12],
    ]
)
_ATTITUDE, _HEAVE, _SMART_HEAVE, _POSITION, _VELOCITY, _DATE = 0, 2, 3, 7, 9, 13
_SENSORS, _ALGORITHM, _USER_STATUS, _COURSE = 14, 15, 17, 24
# The algorithm, system and user status of an AHRS, such as an Octans. iXblue's decoder names them
# without their bits, and the last is presumably the word of $PHINF.
_AHRS = [18, 19, 20]
_TICK, _DAY = 100, 86_400e6  # µs


class _Frames:
    """Every place in some bytes that starts like a frame, whether it is valid or not."""

    def __init__(self, data: bytes) -> None:
        self.codes = codes = np.frombuffer(data + bytes(_LONGEST_HEADER), np.uint8)
        start = np.flatnonzero(codes[:-2] == ord("I"))
        start = start[(codes[start + 1] == ord("X")) & (_HEADER_BYTES[codes[start + 2]] > 0)]
        body = start + _HEADER_BYTES[codes[start + 2]]
        size = self.at(body - 10, ">u2").astype(int)
        sized = (size >= body - start + 4) & (size <= _LONGEST_FRAME)
        self.start, self.body, self.end = start, body, np.where(sized, start + size, body)
        self.whole = self.end <= len(data)
        self.valid = sized & self.whole
        start, checksum = start[self.valid], self.end[self.valid] - 4
        running = np.append(np.uint32(0), np.cumsum(codes, dtype=np.uint32))
        self.valid[self.valid] = running[checksum] - running[start] == self.at(checksum, ">u4")

    def at(self, places: Array, kind: str) -> Array:
        return sliding_window_view(self.codes, np.dtype(kind).itemsize)[places].view(kind)[:, 0]


def is_stdbin(head: bytes) -> bool:
    return b"IX" in head and bool(_Frames(head).valid.any())


class StdbinDecoder(Decoder):
    title = "STDBIN"

    def __init__(
        self, options: LogOptions, context: Reporter, name: str = "", as_octans: bool = False
    ) -> None:
        super().__init__(options, context, name)
        self._as_octans = as_octans
        self._without_status, self._unchecked, self._suspect = 0, 0, 0
        self._pending = b""
        self._covered = 0
        """How far into the pending bytes the last valid frame reaches."""
        self._bytes_left, self._frames, self._bad = 0, 0, 0
        self._heaving, self._zeroed = 0, 0

    def parse(self, data: bytes, last: bool) -> dict[str, Array]:
        self._bytes_left += len(data)
        data = self._pending + data
        frames = _Frames(data)
        unfinished = frames.start[~frames.whole][:1]
        limit = len(data) if last else max(min([len(data) - 2, *unfinished]), 0)
        valid = frames.valid & (frames.start < limit)
        covered = np.maximum.accumulate(np.append(self._covered, np.where(valid, frames.end, 0)))
        outside = (frames.start >= covered[:-1]) & (frames.start < limit)
        self._pending, self._covered = data[limit:], max(int(covered[-1]) - limit, 0)
        valid &= outside
        self._frames += int(np.count_nonzero(valid))
        self._bad += int(np.count_nonzero(outside & ~valid))
        self._bytes_left -= int((frames.end - frames.start)[valid].sum())
        rows = self._rows_of(frames, valid)
        if last:
            self._report()
        return rows

    def _rows_of(self, frames: _Frames, valid: Array) -> dict[str, Array]:
        body = frames.body[valid]
        has = frames.at(frames.start[valid] + 3, ">u4")[:, None] >> np.arange(31) & 1
        ends = body[:, None] + np.cumsum(has * _BLOCK_BYTES, axis=1)
        has = (has == 1) & (ends[:, -1:] <= frames.end[valid, None] - 4)

        def value(block: int, offset: int, kind: str = ">f4") -> Array:
            places = np.where(has[:, block], ends[:, block] - _BLOCK_BYTES[block] + offset, 0)
            with np.errstate(invalid="ignore"):  # a signalling NaN
                values = frames.at(places, kind).astype(float)
            return np.where(has[:, block] & (np.abs(values) < 1e12), values, np.nan)

        time = frames.at(body - 8, ">u4") * float(_TICK)
        time[time >= _DAY + 1e6] = np.nan
        heave, smart = value(_HEAVE, 4), value(_SMART_HEAVE, 4)
        heave = np.where(has[:, _HEAVE], heave, smart)
        zeroed = smart_heave(heave, value(_HEAVE, 0) == 0)[~has[:, _SMART_HEAVE]]
        self._heaving += int(np.count_nonzero(np.isfinite(zeroed)))
        self._zeroed += int(np.count_nonzero(zeroed == 1))
        over_ground = np.hypot(value(_VELOCITY, 0), value(_VELOCITY, 4))
        rows = {
            "time_of_day": time,
            "day": value(_DATE, 0, "u1"),
            "month": value(_DATE, 1, "u1"),
            "year": value(_DATE, 2, ">u2"),
            "heading": value(_ATTITUDE, 0),
            "roll": value(_ATTITUDE, 4),
            "pitch": value(_ATTITUDE, 8),
            "heave": heave,
            "surge": value(_HEAVE, 8),
            "sway": value(_HEAVE, 12),
            "smart_heave": smart_heave(heave, heave == smart),
            "latitude": value(_POSITION, 0, ">f8"),
            "longitude": value(_POSITION, 8, ">f8"),
            "altitude": value(_POSITION, 17),
            "speed": np.where(has[:, _COURSE], value(_COURSE, 4), over_ground),
        }

        def faults(
            block: int, offset: int, table: Mapping[str, tuple[int, ...]]
        ) -> dict[str, Array]:
            word = np.nan_to_num(value(block, offset, ">u4")).astype(np.int64)
            return {name: word & sum(1 << bit for bit in bits) != 0 for name, bits in table.items()}

        ahrs = faults(_AHRS[-1], 0, status.OCTANS)
        for found in (
            faults(_SENSORS, 4, status.SENSORS),
            faults(_ALGORITHM, 0, status.ALGORITHM),
            faults(_USER_STATUS, 0, status.INS),
            ahrs if self._as_octans else {},
        ):
            rows |= {name: np.fmax(rows.get(name, 0.0), bad) for name, bad in found.items()}
        checked = has[:, _ALGORITHM] | has[:, _USER_STATUS] | has[:, _AHRS[-1]] & self._as_octans
        unchecked = ~checked & has[:, _AHRS].any(axis=1)
        self._without_status += int(np.count_nonzero(~checked & ~unchecked))
        self._unchecked += int(np.count_nonzero(unchecked))
        self._suspect += int(np.count_nonzero(unchecked & np.any([*ahrs.values()], axis=0)))
        return rows

    def _report(self) -> None:
        if not self._frames:
            raise InputError(
                "it holds no STDBIN frame with a valid checksum. Copy it again, as binary."
            )
        if self._bytes_left:
            self.context.note(
                f"Skipped: {plural(self._bad, 'frame')} cut short or with a bad checksum, and "
                f"{self._bytes_left} bytes in all outside the {self._frames} valid frames."
            )
        if self._unchecked:
            self.context.warn(
                f"no status is checked in {plural(self._unchecked, 'frame')}, so alignment and faults "
                "may go unnoticed: the status is that of an AHRS (blocks 18 to 20), whose bits are "
                f"not published. If block 20 has the bits of an Octans's $PHINF, {self._suspect} are "
                f"flagged: to skip those, give --set {self.context.role}.phinf=octans."
            )
        if self._without_status:
            self.context.note(
                "{} frames have no algorithm or user status, so an alignment there cannot be seen.",
                self._without_status,
            )
        if self.options.heave_delay is None and self._zeroed > max(self._heaving / 2, 9):
            key = f"--set {self.context.role}.heave_delay"
            self.context.warn(
                "its heave without lever arm is zero, so Smart Heave is selected on this port. The "
                f"heave is taken as real-time. Confirm that with {key}=0, or if it is 100 s late, "
                f"give {key}=100."
            )
