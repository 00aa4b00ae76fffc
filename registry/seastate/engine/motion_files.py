"""A job's motion as samples. Its files are read in order of time, only as far as is needed."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from seastate.discovery.catalogue import fingerprint
from seastate.engine.cache import messages_from_json
from seastate.engine.workspace import Workspace
from seastate.inputs.hashes import digest, file_hash, options_hash
from seastate.inputs.input import Input
from seastate.inputs.motion import Channels, Sensor, channels_of, joined
from seastate.inputs.reading import Reading
from seastate.inputs.source import ResolvedSource
from seastate.inputs.spool import Contents, peek, spool
from seastate_core import InputError, Job, Reporter
from seastate_core.motion import Windows
from seastate_core.motion.layout import lengths
from seastate_core.motion.samples import (
    BLOCK,
    LATEST,
    MARGIN,
    Piece,
    Samples,
    Span,
    cut,
    fastest,
    needed_by,
    period,
)
from seastate_core.plugin.plugin_context import JobInputs, naming
from seastate_core.plugin.provenance import Message, Provenance

_KEPT_SAMPLES = 2_000_000  # a record this short stays spooled, for the job's other estimators
_UNKNOWN = -(2**62)  # ns


def _ns(time: object) -> int:
    return int(np.array(time, "M8[ns]").astype("int64"))


@dataclass
class _File:
    source: int
    reading: Reading
    path: Path
    recipe: str
    """All but its bytes that decides what reading it gives."""
    first: int = _UNKNOWN
    last: int = _UNKNOWN
    """In ns, guessed from its head."""
    sha256: str = ""
    work: Future[Contents] | None = None
    contents: Contents | None = None

    @property
    def key(self) -> str:
        return digest(self.recipe, self.sha256)


class MotionFiles(Samples):
    """What is not a file, such as a dataset in memory or a formula, is read at once."""

    def __init__(
        self, motion: Input, sources: Sequence[ResolvedSource], inputs: JobInputs, space: Workspace
    ) -> None:
        super().__init__(Input.label_of(sources))
        self._input, self._sources, self._job, self._space = motion, sources, inputs.job, space
        self._channels: list[Channels] = [{} for _ in sources]
        self._by_file: list[tuple[str, Provenance]] = []
        self._refusals: list[InputError] = []
        self._refused: list[Path] = []
        self._spooled: list[Contents] = []
        self._top_speed = 0.0
        self._served: np.datetime64 | None = None
        self.must_restart = False
        """Whether a file has proved to hold samples or channels for windows that have passed."""
        files: dict[Path, _File] = {}
        job_json = self._job.model_dump_json()
        for at, source in enumerate(sources):
            # Only what outlives the run can meet another version of its reader.
            readers = {
                name: space.output
                and digest(fingerprint(plugin), options_hash(source.options[name]))
                for name, plugin in source.plugins.items()
            }
            for reading in source.readings:
                if reading.path:
                    recipe = digest(
                        readers[reading.plugin.name],
                        reading.label,
                        job_json,
                        repr(reading.location.producers),
                    )
                    file = _File(at, reading, reading.path, recipe)
                    files.setdefault(reading.path.resolve(), file)
                else:
                    part, read = motion.read_one(source, reading, inputs)
                    piece = Piece.of(part, at, read.files[-1].sha256)
                    self._add(at, reading, [piece], channels_of(part), read)
                    self._top_speed = max(self._top_speed, fastest(cut(part, period(self._job))))
        self.in_memory, self._many = not files, len(files) + len(self.pieces) > 1
        if self._many:
            for file in inputs.progress(files.values(), "Looking at the logs", None):
                self._peek(file)
        self._waiting = deque(_needed(list(files.values()), self._job))
        self._passed_over = len(files) - len(self._waiting)

    def _peek(self, file: _File) -> None:
        with suppress(OSError):
            stat, cache = file.path.stat(), self._space.cache
            name = digest("peek", file.recipe, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
            if not (span := cache.load(name).get("span")):
                span = peek(file.reading, self._job) or (_UNKNOWN, _UNKNOWN)
                cache.save(name, {"span": span})
            file.first, file.last = span

    def read_until(self, time: np.datetime64) -> None:
        fatal = self._job.strict or not self._many
        while self._waiting and not (self._refusals and fatal):
            if self._waiting[0].first >= _ns(time) and any(one.last >= time for one in self.pieces):
                return
            file = self._waiting.popleft()
            try:
                with naming(file.reading.label):
                    self._index(file)
            except InputError as refusal:
                self._refusals.append(self._input.explained(refusal, file.reading))
                self._refused.append(file.path)
        if self._refusals and (fatal or not self.pieces):
            raise self._refusals[0]

    def _begin(self, file: _File) -> None:
        """Take what the file holds from the cache, or start to read it."""
        if file.sha256:
            return
        file.sha256 = file_hash(file.path)
        if "top_speed" in (stored := self._space.cache.load(file.key)):
            messages = messages_from_json(stored)
            file.contents = Contents(stored["pieces"], stored["channels"], messages)
            file.contents.top_speed = stored["top_speed"]
        else:
            work = partial(spool, file.reading, self._job, self._space.scratch)
            file.work = self._space.local_pool.submit(work)

    def _index(self, file: _File) -> None:
        self._begin(file)
        for later in list(self._waiting)[: self._space.workers - 1]:
            with suppress(InputError):  # it is met again, and reported, in its turn
                self._begin(later)
        if file.work:
            file.contents = self._space.local_pool.outcome(file.work)
        contents = file.contents
        assert contents
        if file.work and not contents.beside:  # the key does not cover files read beside it
            notes, warnings = contents.provenance.notes, contents.provenance.warnings
            about: dict[str, object] = {"pieces": contents.pieces, "channels": contents.channels}
            about["top_speed"] = contents.top_speed
            self._space.cache.save(file.key, about | {"notes": notes, "warnings": warnings})
        self._sources[file.source].read_beside.update(contents.beside)
        contents.provenance.files = file.reading.input_files("motion", file.sha256, contents.beside)
        key = digest(file.key, contents.provenance.files)
        pieces = []
        for at, (first, last, step, count) in enumerate(contents.pieces):
            ends, load = np.array([first, last], "M8[ns]"), partial(self._load, file, contents, at)
            interval = np.timedelta64(step, "ns")
            pieces.append(Piece(ends[0], ends[1], count, interval, load, file.source, key))
        if pieces:
            self._add(file.source, file.reading, pieces, contents.channels, contents.provenance)
            self._spooled.append(contents)
            self._top_speed = max(self._top_speed, contents.top_speed)

    def top_speed(self) -> float:
        self.read_until(LATEST)
        return self._top_speed

    def _add(
        self,
        source: int,
        reading: Reading,
        pieces: list[Piece],
        channels: Channels,
        read: Provenance,
    ) -> None:
        if self._served is not None:
            early = min(piece.first for piece in pieces) < self._served
            self.must_restart |= bool(early or channels.keys() - self._channels[source].keys())
        self.pieces += pieces
        self._channels[source] |= channels
        self._by_file.append((reading.label, read))

    def _load(self, file: _File, contents: Contents, place: int) -> xr.Dataset:
        if not contents.paths:
            contents.paths = spool(file.reading, self._job, self._space.scratch).paths
        if len(contents.paths) < len(contents.pieces):
            raise InputError(
                f"{file.path} changed while it was being read. Run again on a copy, or follow a "
                "growing log with `seastate watch`."
            )
        return contents.load(place)

    def between(self, span: Span, context: Reporter) -> xr.Dataset:
        pieces = self.overlapping(span)
        sensors = []
        for at, source in enumerate(self._sources):
            parts = [cut(piece.load(), span) for piece in pieces if piece.source == at]
            sensors.append(Sensor(source.shared, self._channels[at], parts))
        return joined(sensors, span, self.label, context)

    def key(self, span: Span) -> str:
        """It changes whenever what ``between`` gives may have."""
        keys = [source.shared.model_dump_json() for source in self._sources]
        return digest(keys, self._channels, [(p.source, p.key) for p in self.overlapping(span)])

    def one_pass(self, job: Job) -> Iterator[Windows]:
        """The blocks of windows, until ``must_restart``. A long record frees its disk as it goes."""
        self._served, self.must_restart = None, False
        for windows in self.window_blocks(job):
            if self.must_restart:
                return
            self._served = needed_by(windows)[1]
            yield windows
            if sum(piece.count for piece in self.pieces) > _KEPT_SAMPLES:
                passed = _ns(windows.start[-1] - MARGIN)
                for contents in self._spooled:
                    while contents.paths and max(piece[1] for piece in contents.pieces) < passed:
                        contents.paths.pop().unlink()

    def expected_blocks(self, job: Job) -> int:
        pieces = self.in_period(job)
        last = max([*(_ns(piece.last) for piece in pieces), *(file.last for file in self._waiting)])
        length = min(last, _ns(job.end) if job.end else last) - _ns(pieces[0].first)
        return int(np.timedelta64(length, "ns") // (lengths(job)[1] * BLOCK)) + 1

    def provenance(self) -> Provenance:
        beside = {path for source in self._sources for path in source.read_beside}
        pairs = zip(self._refused, self._refusals, strict=True)
        refusals = [refusal for path, refusal in pairs if path not in beside]
        whole = self._input.provenance(
            self._sources, self.label, self._by_file, refusals, self._job
        )
        if self._passed_over:
            text = "{} files are not read, since they are outside the job's period."
            whole.notes.append(Message(text, (self._passed_over,)))
        return whole


def _needed(files: list[_File], job: Job) -> list[_File]:
    """In order of time, without those that lie outside the job's period.

    A file's ends are read where they can be. It counts as ending too early only if, at the rate of
    its head too, it ends well before another file that begins by the start.
    """
    start, end = (_ns(time) if time else None for time in (job.start, job.end))
    begun = max((file.first for file in files if start and file.first <= start), default=_UNKNOWN)

    def needed(file: _File) -> bool:
        early = file.first != _UNKNOWN and file.last + (file.last - file.first) // 4 < begun
        return not early and (end is None or file.first <= end)

    return sorted(filter(needed, files), key=lambda file: file.first)
