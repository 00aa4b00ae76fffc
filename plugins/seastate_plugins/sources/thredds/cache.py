"""Replies on disk: one file each, named by a hash and checked by another."""

import hashlib
import os
import sys
import tempfile
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

_DIGEST_BYTES = 32


@dataclass(frozen=True)
class Reply:
    body: bytes
    url: str
    """Where it came from, after any redirects."""
    fetched: str = field(default_factory=lambda: f"{datetime.now(UTC):%Y-%m-%dT%H:%M}")


def default_folder() -> Path:
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (never raises)
    usual = {
        "win32": os.environ.get("LOCALAPPDATA") or home / "AppData" / "Local",
        "darwin": home / "Library" / "Caches",
    }.get(sys.platform, home / ".cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or usual) / "seastate" / "thredds"


class Cache:
    def __init__(self, folder: Path | None) -> None:
        self.folder = Path(os.path.expanduser(folder or default_folder()))  # noqa: PTH111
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
        fetched, url, body = content.split(b"\n", 2)
        return Reply(body, url.decode(), fetched.decode())

    def save(self, key: str, reply: Reply) -> None:
        content = f"{reply.fetched}\n{reply.url}\n".encode(errors="replace") + reply.body
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            handle, name = tempfile.mkstemp(".part", dir=self.folder)
            try:
                with os.fdopen(handle, "wb") as stream:
                    stream.write(_digest(key, content) + content)
                Path(name).replace(self._path(key))
            finally:
                Path(name).unlink(missing_ok=True)
        except OSError as error:
            self.fault = error.strerror or str(error)

    def _path(self, key: str) -> Path:
        return self.folder / f"{_digest(key, b'').hex()[:40]}.reply"


def _digest(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode(errors="replace") + b"\0" + content).digest()
