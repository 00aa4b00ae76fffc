"""The rows on disk, and the state that lets the next watch go on from them.

A batch of rows goes into the state, in one atomic move, before it goes into the output. So after a
kill at any moment the state knows what the output should end with, and mends it.
"""

import json
import os
import secrets
import shutil
import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seastate.engine.locks import lock
from seastate.live.events import Checkpoint
from seastate_core import InputError, JobError
from seastate_core.conventions import Array
from seastate_core.results import FORMAT_VERSION, check_format_version


class Entry(NamedTuple):
    line: str
    """For standard output."""
    record: str
    """For the file."""


def folder_of(out: Path) -> Path:
    return out.with_name(f".{out.name}.watch")


class Journal:
    """With no ``out`` it only passes the lines on."""

    def __init__(self, out: Path | None, emit: Callable[[str], None]) -> None:
        self.out, self._emit = out, emit
        self._size = 0
        """The output's bytes before the last batch."""
        self._last: list[Entry] = []
        self._provisional = False
        """Whether the next batch replaces the last."""

    @property
    def starts_file(self) -> bool:
        return not self._size and (self._provisional or not self._last)

    def resume(
        self, settings_after: Callable[[dict[str, Any]], dict[str, Any]], stack: ExitStack
    ) -> tuple[dict[str, Any], dict[str, Array]]:
        """What the last watch saved, with the output mended. Both are empty for a fresh start.

        ``settings_after(earlier)`` gives this watch's settings. The stack holds the output's lock.
        """
        if not (out := self.out):
            return {}, {}
        folder_of(out).mkdir(parents=True, exist_ok=True)
        if not lock(folder_of(out), stack):
            raise JobError(f"another watch is writing {out}. Stop it, or choose another --out.")
        folder, written = folder_of(out), out.exists() and out.stat().st_size
        afresh = f"Move {out} away to start afresh, or choose another --out."
        try:
            state = json.loads((folder / "state.json").read_bytes())
            check_format_version(state["format_version"], folder / "state.json")
            with np.load(folder / Path(state["samples"]).name, allow_pickle=False) as stored:
                arrays = dict(stored)
            size, earlier = int(state["size"]), dict(state["settings"])
            last = [Entry(*entry) for entry in state["last"]]
        except InputError:
            if written:
                raise
            return self._start_afresh(out)
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            if written:
                raise JobError(
                    f"{out} exists, but cannot be continued, because the watch's saved state in "
                    f"{folder} is missing or damaged. {afresh}"
                ) from None
            return self._start_afresh(out)
        # A hash is known only from when its input is first read, so one that is new is no change.
        settings = settings_after(earlier)
        keys = (key for key in settings | earlier if key in earlier or "hash" not in key.split())
        changed = [key for key in keys if settings.get(key) != earlier.get(key)]
        if not written and (changed or size or not out.exists()):
            return self._start_afresh(out)
        if changed:
            then, now = (json.dumps(each.get(changed[0])) for each in (earlier, settings))
            raise JobError(
                f"{out} was made with other settings: {changed[0]} was {then}, and is now {now}. "
                f"Rows with different settings must not share a file. {afresh}"
            )
        self._size, self._last, self._provisional = size, last, state["provisional"]
        self._mend(out, afresh)
        return state["watch"], arrays

    def _start_afresh(self, out: Path) -> tuple[dict[str, Any], dict[str, Array]]:
        (folder_of(out) / "state.json").unlink(missing_ok=True)
        for path in folder_of(out).iterdir():
            if path.name != "lock":
                shutil.rmtree(path) if path.is_dir() else path.unlink()
        out.touch()
        return {}, {}

    def _mend(self, out: Path, afresh: str) -> None:
        records = [entry.record.encode() for entry in self._last]
        due = b"".join(records)
        with out.open("rb") as stream:
            stream.seek(self._size)
            found = stream.read(len(due) + (1 << 20))
        whole = found[: found.rfind(b"\n") + 1]
        if out.stat().st_size < self._size or not due.startswith(whole):
            raise JobError(f"{out} was changed since the last watch wrote it. {afresh}")
        if found != due:
            ends = np.cumsum([len(record) for record in records])
            self._write(list(compress(self._last, ends > len(whole))))

    def append(self, entries: list[Entry], provisional: bool, after: Checkpoint) -> None:
        length = sum(len(entry.record.encode()) for entry in self._last)
        if self.out and (not self.out.exists() or self.out.stat().st_size != self._size + length):
            raise JobError(
                f"{self.out} was moved or changed while it was being written. Put it back, or move it "
                "away to start afresh. Next time, take a copy or stop the watch first."
            )
        shown = {entry.line for entry in self._last}
        if not self._provisional:
            self._size += length
        elif self.out:
            os.truncate(self.out, self._size)
        self._last, self._provisional = entries, provisional
        self.save(after)
        self._write([entry for entry in entries if entry.line not in shown])

    def _write(self, news: list[Entry]) -> None:
        if not self.out:
            self._emit("".join(entry.line for entry in news))
            return
        with self.out.open("r+b") as stream:
            stream.seek(self._size)
            stream.write("".join(entry.record for entry in self._last).encode())
            stream.truncate()
            stream.flush()
            self._emit("".join(entry.line for entry in news))
            os.fsync(stream.fileno())

    def save(self, checkpoint: Checkpoint) -> None:
        if not self.out:
            return
        folder = folder_of(self.out)
        samples, draft = folder / f"{secrets.token_hex(8)}.npz", folder / "state.part"
        state = {
            "format_version": FORMAT_VERSION,
            "settings": checkpoint.settings,
            "size": self._size,
            "last": self._last,
            "provisional": self._provisional,
            "samples": samples.name,
            "watch": checkpoint.state,
        }
        with samples.open("wb") as numbers, draft.open("wb") as text:
            np.savez(numbers, **checkpoint.samples)  # type: ignore[arg-type]
            text.write(json.dumps(state).encode())
            for stream in (numbers, text):
                stream.flush()
                os.fsync(stream.fileno())
        draft.replace(folder / "state.json")
        for earlier in folder.glob("*.npz"):
            if earlier != samples:
                earlier.unlink()
