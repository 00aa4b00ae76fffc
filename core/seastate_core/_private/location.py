"""A file or URL that a reader is given."""

import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from io import BufferedIOBase
from pathlib import Path

from seastate_core._private.errors import InputError
from seastate_core.text import decode

HEAD_BYTES = 65536
_GZIP_MAGIC = b"\x1f\x8b\x08"


def without_password(text: str) -> str:
    """The text with the user and password taken out of any URL in it."""
    return re.sub(r"(?<=://)[^/\s]*@", "", text)


@dataclass(frozen=True)
class Location:
    """One file or one URL. Folders and globs are expanded before a reader sees them."""

    address: str
    """The path or URL in full. In a message use ``str(location)``, which hides any password."""

    def __str__(self) -> str:
        return without_password(self.address)

    @property
    def is_url(self) -> bool:
        return re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", self.address) is not None

    @property
    def path(self) -> Path:
        return Path(self.address)

    @property
    def suffix(self) -> str:
        """The ending in lower case, less any ``.gz``."""
        return Path(self.address.lower().removesuffix(".gz")).suffix

    @cached_property
    def head(self) -> bytes:
        """The first 64 KiB, unpacked. Empty for a URL: recognition makes no request."""
        if self.is_url:
            return b""
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    @cached_property
    def head_text(self) -> str:
        """``head`` as text. Its last line may be cut."""
        return decode(self.head)

    @contextmanager
    def open(self) -> Iterator[BufferedIOBase]:
        """The file's bytes as a stream, unpacked if it is gzipped."""
        if self.is_url:
            raise InputError(f"{self} is a URL, and this reader takes files. Download it first.")
        try:
            with self.path.open("rb") as stream:
                if stream.peek(3).startswith(_GZIP_MAGIC):
                    with gzip.GzipFile(fileobj=stream) as unpacked:
                        yield unpacked
                else:
                    yield stream
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(
                f"{self} is a damaged or unfinished gzip file ({error}). Copy it again."
            ) from None
        except OSError as error:
            raise InputError(
                f"{self} cannot be read: {error.strerror or error}. Check its path and permissions."
            ) from None

    def read_bytes(self) -> bytes:
        with self.open() as stream:
            return stream.read()

    def read_text(self) -> str:
        """The whole file as text, whatever its encoding, with ``\\n`` line ends."""
        return decode(self.read_bytes())
