"""Replies on disk: one file each, named by a hash and checked by another."""

import hashlib
import os
import re
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from platformdirs import user_cache_path

KEPT_DAYS = 35  # since last use, so that a monthly job still finds its replies
_DIGEST_BYTES = 32
_OURS = re.compile(r"[0-9a-f]{40}\.reply(\w+\.part)?")  # the user may name a folder that holds more


@dataclass(frozen=True)
class Reply:
    body: bytes
    url: str
    """Where it came from, after any redirects."""
    fetched: str = field(default_factory=lambda: f"{datetime.now(UTC):%Y-%m-%dT%H:%M}")


class Cache:
    def __init__(self, folder: Path | None) -> None:
        folder = folder or user_cache_path("seastate", appauthor=False) / "thredds"
        self.folder = Path(os.path.expanduser(folder))  # noqa: PTH111
        self.fault: str | None = None
        """Why a reply could not be saved."""

    def load(self, key: str) -> Reply | None:
        """The reply saved under ``key``, unless it is missing or damaged."""
        try:
            entry = self._path(key).read_bytes()
        except OSError:
            return None
        digest, content = entry[:_DIGEST_BYTES], entry[_DIGEST_BYTES:]
        if digest != _digest(key, content):
            return None
        with suppress(OSError):  # a cache that cannot be written still serves
            os.utime(self._path(key))
        fetched, url, body = content.split(b"\n", 2)
        return Reply(body, url.decode(), fetched.decode())

    def save(self, key: str, reply: Reply) -> None:
        content = f"{reply.fetched}\n{reply.url}\n".encode(errors="replace") + reply.body
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            handle, name = tempfile.mkstemp(".part", self._path(key).name, self.folder)
            try:
                with os.fdopen(handle, "wb") as stream:
                    stream.write(_digest(key, content) + content)
                Path(name).replace(self._path(key))
            finally:
                Path(name).unlink(missing_ok=True)
        except OSError as error:
            self.fault = error.strerror or str(error)

    def prune(self) -> None:
        """Remove the replies that no job has used for ``KEPT_DAYS``."""
        oldest = time.time() - KEPT_DAYS * 86400
        with suppress(OSError):
            for path in self.folder.iterdir():
                with suppress(OSError):  # another run may have been first
                    if _OURS.fullmatch(path.name) and path.stat().st_mtime < oldest:
                        path.unlink()

    def _path(self, key: str) -> Path:
        return self.folder / f"{_digest(key, b'').hex()[:40]}.reply"


def _digest(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode(errors="replace") + b"\0" + content).digest()
