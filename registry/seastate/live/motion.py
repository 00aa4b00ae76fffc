"""All of a watch's motion: which file to read next, and up to what time the record is known."""

import time

import numpy as np
import xarray as xr

from seastate.engine.run import Run
from seastate.inputs.locate import split
from seastate.inputs.motion import Sensor, joined
from seastate.job.keys import keys_of_each
from seastate.live.decoding import LogFormat
from seastate.live.feed_log import FeedLog
from seastate.live.follower import Follower
from seastate.live.links import is_feed
from seastate.live.log import Log
from seastate.live.logger import DeduplicatingLogger
from seastate.live.sample_buffer import Rows
from seastate_core import InputError, JobError, Location, Reporter
from seastate_core.conventions import Array
from seastate_core.datasets.validation import validate
from seastate_core.motion.layout import SECOND, lengths
from seastate_core.motion.samples import MARGIN, Samples, Span, period
from seastate_core.plugin.plugin_context import naming


def _logs(run: Run, logger: DeduplicatingLogger) -> list[Log]:
    """A log for each ``SRC``, with its keys checked as far as they can be before it exists."""
    sources, catalogue, logs = run.request.named["motion"], run.catalogue, []
    each = keys_of_each("motion", run.request.keys["motion"], len(sources))
    alone = len(sources) == 1
    for source, keys in zip(sources, each, strict=True):
        reader, address = split(source, catalogue, "motion")
        if not address or (Location(address).is_url and not is_feed(address)):
            raise JobError(
                f"{Location(str(source))} cannot be watched. Give --motion a file, a folder, a "
                "glob, udp://HOST:PORT, tcp://HOST:PORT or serial://PORT?baud=N."
            )
        form = LogFormat(catalogue, run.job, keys, reader, run.workspace.scratch / "excerpts")
        form.refuse_keys_unknown_to([reader] if reader and alone else catalogue.names("motion"))
        logs.append((FeedLog if is_feed(address) else Log)(address, form, logger, alone))
    return logs


class LiveMotion(Samples):
    in_memory = False

    def __init__(self, run: Run, logger: DeduplicatingLogger, patience: float) -> None:
        self.logs, self.job, self._logger = _logs(run, logger), run.job, logger
        super().__init__(", ".join(log.label for log in self.logs))
        self.patience = patience
        """Seconds for which a silent file or source holds the others up."""
        self.lenient = False
        """Whether a stretch that is refused becomes a gap, rather than the end of the watch."""
        self.kept: np.timedelta64 | None = None
        """How much of each log's end stays in hand, whether or not a window needs it."""
        self._began = self.last_grown = time.monotonic()

    def _followers(self) -> list[tuple[Log, Follower]]:
        return [(log, follower) for log in self.logs for follower in log.followers]

    @property
    def latest(self) -> np.datetime64 | None:
        times = [log.latest for log in self.logs if log.latest is not None]
        return np.datetime64(max(times), "ns") if times else None

    @property
    def is_waited_out(self) -> bool:
        """Whether every source has had its time to begin."""
        return time.monotonic() >= self._began + self.patience

    @property
    def margin(self) -> np.timedelta64:
        """How far beyond a window its motion is needed. Only yaw from heading looks so far."""
        placed = (log for log in self.logs if log.reader and log.format.shared(log.reader).point)
        moved = any({"surge", "sway"} & log.channels.keys() for log in placed)
        return MARGIN if moved else 0 * SECOND

    def frontier(self) -> np.datetime64 | None:
        """The time before which no further sample is expected."""
        begun = self.is_waited_out or all(log.reader for log in self.logs)
        if not (files := [(log, one.position) for log, one in self._followers()]) or not begun:
            return None
        growing = [
            file.reach
            for log, file in files
            if log.is_unread(file) or (not file.retired and log.quiet_for(file) < self.patience)
        ]
        reach = min(growing) if growing else max(file.reach for _, file in files)
        return np.datetime64(reach, "ns")

    def read_on(self, closed: np.datetime64 | None) -> bool:
        """Read in the file that is furthest behind, and tell whether more is waiting.

        Windows up to ``closed`` have had their rows.
        """
        unread = [(log, one) for log, one in self._followers() if log.is_unread(one.position)]
        frontier, more = self.frontier(), False
        if unread and frontier is not None:
            log, follower = min(unread, key=lambda pair: pair[1].position.reach)
            file, before = follower.position, follower.position.latest
            if np.datetime64(file.reach, "ns") <= frontier + lengths(self.job)[0]:
                more = log.read_on(follower) or len(unread) > 1
                if file.latest > before:
                    self.last_grown = time.monotonic()
                latest = np.datetime64(file.latest, "ns")
                if closed is not None and file.latest != before and latest < closed - SECOND:
                    self._logger.warn(
                        f"{file.path} has samples from {latest.astype('M8[s]')}, but the rows for that "
                        "time are written already and stay as they are. A file came late, or a clock "
                        "went back. To use every sample, give the log to `seastate run`.",
                        file.path,
                    )
        for log in self.logs:
            log.retire()
        return more

    def read_out(self) -> None:
        for log, follower in self._followers():
            if not log.is_unread(follower.position):
                log.read_out(follower)

    def release_before(self, time: np.datetime64) -> None:
        for log in self.logs:
            start = time
            if self.kept is not None and log.positions:
                end = np.datetime64(max(file.latest for file in log.positions), "ns")
                start = min(time, end - self.kept)
            log.samples.release_before(start)

    def times(self) -> Array:
        """Of the samples in hand that lie in the job's period, in order."""
        time = np.unique(np.concatenate([log.samples.times() for log in self.logs]))
        low, high = period(self.job)
        return time[(time >= low) & (time < high)]

    def between(self, span: Span, context: Reporter) -> xr.Dataset:
        return self.joined(
            [log.samples.between(span) for log in self.logs], span, context, self.lenient
        )

    def joined(self, each: list[Rows], span: Span, context: Reporter, lenient: bool) -> xr.Dataset:
        """The motion that these rows of each log make, with the job's keys applied."""
        sensors = []
        for log, rows in (pair for pair in zip(self.logs, each, strict=True) if pair[0].reader):
            raw, parts = xr.Dataset({name: ("time", column) for name, column in rows.items()}), []
            try:
                with naming(self.label):
                    parts += [validate(raw, "motion", context)] if _moves(raw) else []
            except InputError as refusal:
                if not lenient:
                    raise
                context.warn(f"the samples from {span[0].astype('M8[s]')} are not used: {refusal}")
            for name, channel in (pair for part in parts for pair in part.items()):
                channel.attrs |= log.channels.get(str(name), {})
            sensors.append(Sensor(log.format.shared(log.reader), log.channels, parts))
        return joined(sensors, span, self.label, context)


def _moves(part: xr.Dataset) -> bool:
    others = part.drop_vars(["speed", "latitude", "longitude"], errors="ignore")
    return any(np.isfinite(values).any() for values in others.values())
