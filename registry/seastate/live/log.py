"""One ``--motion SRC`` as it grows: which files it has now, and how far each has been read."""

import os
import re
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from seastate.inputs.locate import files
from seastate.inputs.motion import Channels
from seastate.live.byte_source import ByteSource, FileBytes, Unpacked, file_state
from seastate.live.clock import LONG_AGO, Moment
from seastate.live.decoding import LogFormat
from seastate.live.follower import FilePosition, Follower, Progress
from seastate.live.logger import DeduplicatingLogger
from seastate.live.sample_buffer import SampleBuffer, count
from seastate_core import InputError, SeastateError

_KEPT = ("channels", "reader", "began", "latest")
_ENOUGH = 4096  # bytes: less may be refused only because it has barely begun
_SKEW = 5.0  # s by which a date may lie ahead, and still tell when a file was written
_SEAM = 10**9  # ns by which a file may overlap the one that it follows


class Log:
    """Files are known by their content, so renaming, copying or packing one does not matter."""

    def __init__(
        self, address: str, form: LogFormat, logger: DeduplicatingLogger, alone: bool
    ) -> None:
        self.label, self.format, self.logger, self._alone = address, form, logger, alone
        self.followers: list[Follower] = []
        self.samples = SampleBuffer()
        self.channels: Channels = {}
        self.reader, self.began = "", time.time_ns()
        self.latest: int | None = None
        self.refusal: InputError | None = None
        """Why a file of some length cannot be read, while none can."""
        self.ignored: set[Path] = set()
        self._states: dict[str, list[int]] = {}
        self._changed: dict[str, float] = {}
        self._grown: dict[str, Moment] = {}
        self._surveyed = LONG_AGO
        self._short: dict[str, InputError] = {}
        """The refusals of files that may only have barely begun."""
        self._many, self._unpacked = False, Unpacked(form.scratch.parent)

    @property
    def name(self) -> str:
        """Short enough for a screen."""
        return Path(self.label).name or self.label

    @property
    def positions(self) -> list[FilePosition]:
        return [follower.position for follower in self.followers]

    def state(self) -> dict[str, Any]:
        kept = {name: getattr(self, name) for name in _KEPT}
        return {"tracks": list(map(vars, self.positions))} | kept

    def restore(self, state: dict[str, Any]) -> None:
        self.followers = [self._follower(FilePosition(**fields)) for fields in state["tracks"]]
        vars(self).update({name: state[name] for name in _KEPT})
        self._states = {file.path: file.drained for file in self.positions}

    def saved(self) -> None:
        """The state is safely on disk."""

    def absence(self) -> SeastateError:
        return self.refusal or InputError(
            f"no motion has come from {self.label}. Check the path, and that the logger is running."
        )

    def _open(self, path: str) -> ByteSource:
        return FileBytes(path, self._unpacked)

    def _follower(self, file: FilePosition) -> Follower:
        return Follower(file, self._open, self.format, self.logger)

    def _listing(self) -> dict[str, list[int]]:
        path = Path(self.label)
        try:
            paths, self._many = files(self.label)
        except InputError:
            if path.exists() and not (path.is_dir() or path.is_file()):
                raise
            paths = []
        paths = [str(Path(one).absolute()) for one in paths]
        paths += [file.path for file in self.positions]
        listing = {one: file_state(one) for one in paths}
        # Look where logrotate puts the file, perhaps twice while no watch was running.
        if self.positions and not self._many:
            with suppress(OSError):
                for other in path.absolute().parent.iterdir():
                    rotated = re.fullmatch(rf"{re.escape(path.name)}[.-][\d_-]+(\.gz)?", other.name)
                    if rotated and (state := file_state(other)) and state[1] > self.began:
                        listing[str(other)] = state
        return {
            one: state for one, state in listing.items() if state and Path(one) not in self.ignored
        }

    def survey(self) -> None:
        """Notice what has grown, moved, gone or come."""
        before, self._states = self._states, self._listing()
        changed = [path for path, state in self._states.items() if state != before.get(path)]
        for path in changed:
            age = 0 if path in self._changed else max(time.time() - self._states[path][1] / 1e9, 0)
            self._changed[path] = time.monotonic() - age
        self._changed = {path: at for path, at in self._changed.items() if path in self._states}
        self._note_growth({*changed})
        altered = {*changed, *(before.keys() - self._states.keys())}
        suspects = [follower for follower in self.followers if follower.position.path in altered]
        lost = [one for one in suspects if not self._holds(one.position.path, one)]
        taken = {follower.position.path for follower in self.followers if follower not in lost}
        for follower in lost:
            self._find(follower, before.get(follower.position.path) or [], changed, taken)
        for path in changed:
            if path not in taken:
                self._probe(path)
        if changed and self.format.job.start:
            self._pass_over_before(int(np.datetime64(self.format.job.start, "ns").astype("int64")))

    def _note_growth(self, changed: set[str]) -> None:
        """A file's date may be by another computer's clock, but a change came after the last survey."""
        known, self._grown = self._grown, {}
        for path in self._states:
            age = time.time() - self._written(path)
            if path not in known:
                self._grown[path] = Moment.ago(max(age, 0.0)) if age > -_SKEW else LONG_AGO
            elif path in changed:
                self._grown[path] = Moment.ago(min(max(age, 0.0), self._surveyed.age))
            else:
                self._grown[path] = known[path]
        self._surveyed = Moment.ago()

    def _written(self, path: str) -> float:
        return self._states[path][1] / 1e9

    def grown(self, file: FilePosition) -> Moment:
        """When the file last grew."""
        return self._grown.get(file.path, LONG_AGO)

    def _pass_over_before(self, start: int) -> None:
        """Leave unread each file that seems to end before another which begins by the start."""
        begun = max((file.first for file in self.positions if file.first <= start), default=0)
        for file in self.positions:
            if not file.end and not file.drained and 0 < file.guess < begun:
                file.drained, file.retired = self._states[file.path], True

    def _holds(self, path: str, follower: Follower) -> bool:
        file = follower.position
        try:
            there = path in self._states if path == file.path else bool(file.mark)
            return there and follower.is_at(path)
        except InputError:
            return False

    def _find(
        self, follower: Follower, was: list[int], changed: list[str], taken: set[str]
    ) -> None:
        """Follow a file to its new name, or let it go."""
        file = follower.position
        old, beside = Path(file.path), []
        with suppress(OSError), os.scandir(old.parent) as entries:
            stem = Path(file.name).stem
            beside = [e.path for e in entries if e.name.startswith(stem) or [e.inode()] == was[2:]]
        for path in (*changed, *beside):
            if path not in taken and Path(path).is_file() and self._holds(path, follower):
                file.path, self._states[path] = path, file_state(path)
                taken.add(path)
                return
        if not file.retired:
            self.logger.note(
                f"{old} was emptied, replaced or removed. What was read of it is kept."
            )
        self.samples.settle(file.key)
        self.followers.remove(follower)

    def _probe(self, path: str) -> None:
        """Find when a new file begins. Its rows are read again in their turn."""
        file = FilePosition(path, self._name(path))
        self._short.pop(path, None)
        try:
            self._follower(file).read_on()
        except InputError as refusal:
            if self._states[path][0] >= _ENOUGH:
                self._refused(refusal, path)
            else:
                self._short[path] = refusal
            return
        if not file.first and not file.latest:
            return
        if self._alone and not self._many:
            self.format.refuse_keys_unknown_to([file.reader])
        self.reader, self.refusal = file.reader, None
        unread = FilePosition(path, file.name, reader=file.reader, whole=file.whole)
        if (size := self._states[path][0]) >= file.end and not path.endswith(".gz"):
            unread.guess = file.first + int(1.25 * (file.latest - file.first) * size / file.end)
        unread.first = unread.latest = unread.reach = file.first
        self.followers.append(self._follower(unread))

    def report_short_files(self, quiet: float) -> None:
        """Warn of the short files that cannot be read, and have not grown for ``quiet`` seconds."""
        for path in list(self._short):
            if path not in self._changed:
                del self._short[path]
            elif self._many and time.monotonic() - self._changed[path] >= quiet:
                self._warn_unread(self._short.pop(path), path)

    def _warn_unread(self, refusal: InputError, path: str) -> None:
        self.logger.warn(
            f"a file is not read, but will be tried again if it grows: {refusal}", path
        )

    def _name(self, path: str) -> str:
        return Path(path).name

    def _refused(self, refusal: InputError, path: str) -> None:
        if self.format.job.strict:
            raise refusal
        self._warn_unread(refusal, path)
        self.refusal = None if self.reader else refusal

    def is_unread(self, file: FilePosition) -> bool:
        return file.drained != self._states.get(file.path, file.drained)

    def quiet_for(self, file: FilePosition) -> float:
        return time.monotonic() - self._changed.get(file.path, -float("inf"))

    def is_growing(self, within: float) -> bool:
        return any(time.monotonic() - at < within for at in self._changed.values())

    def read_on(self, follower: Follower) -> bool:
        """Take the file's next samples, and tell whether it has more."""
        file = follower.position
        try:
            progress = follower.read_on()
        except InputError as refusal:
            if self._holds(file.path, follower):
                self._refused(refusal, file.path)
            progress = Progress()
        if not progress.more and self._holds(file.path, follower):  # else it has just been rotated
            file.drained = self._states[file.path]
        if progress.unsettled is not None:
            file.retired, self.latest = False, max(file.latest, self.latest or file.latest)
            self.channels = self.channels | progress.channels  # another thread may be reading
            self.samples.put(file.key, progress.settled, progress.unsettled)
        return progress.more

    def read_out(self, follower: Follower) -> int:
        """Take a file as ended, with any last line that has no line end. Gives its unsettled rows."""
        file = follower.position
        if file.whole or file.retired or not self._holds(file.path, follower):
            return 0
        try:
            rest = follower.rest()
        except InputError:
            return 0
        self.samples.put(file.key, {}, rest)
        return count(rest)

    def retire(self) -> None:
        """Settle each file that is read to its end and is followed by another."""
        newest = max((file.first for file in self.positions), default=0)
        for follower, file in zip(self.followers, self.positions, strict=True):
            followed = newest > file.first and newest >= file.latest - _SEAM
            if followed and not file.retired and not self.is_unread(file):
                file.settled += self.read_out(follower) * bool(file.head)
                self.samples.settle(file.key)
                file.retired, follower.decoding = True, None
