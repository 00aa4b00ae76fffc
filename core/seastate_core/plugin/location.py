"""A file or URL that a reader is given."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

from seastate_core.plugin.errors import InputError
from seastate_core.plugin.limits import (
    LARGEST_FILE,
    LONGEST_LINE,
    UNPACKED_ALLOWANCE,
    UNPACKED_RATIO,
)
from seastate_core.plugin.producer import Producer
from seastate_core.plugin.text import decode, wide_encoding

HEAD_BYTES = 65536
_BLOCK_BYTES = 1 << 20
_GZIP_MAGIC = b"\x1f\x8b\x08"
_DOTTED = r"[\w-]+\.[\w.-]+"
_BEFORE_HOST = rf"[^/\s]*@(?=(?:{_DOTTED}|localhost)(?::\d+)?/)"
# A password may hold any mark, but does not run on into the next URL, or the next item of JSON.
_PASSWORD = r"""(?>\\[\\"]|(?!"[\]}]*,[ ]|[\s"']\w+://)[\s\S]){0,1000}"""
_LOGIN = re.compile(
    rf"""(://|\bhttps?:/(?!/))(?:                     # a path has lost one of the slashes
        (?:[^/:"\n]{{0,200}}:{_PASSWORD}@(?=(?:[\w.-]+|\[[\w:.]+\])(?:/|:\d))  # to the last host
            (?:[^\s"]*@(?={_DOTTED}))?)
        | [^\s/:"]*:(?!\d+(?:[/\s]|$)){_PASSWORD}@     # a host with neither port nor path
        | [^\s/:"]*:[^\s"]*@                          # that, and a password that starts as a port does
        | [^/\s]*@                                    # a user or a token alone
    )""",
    re.VERBOSE,
)


def without_password(text: str) -> str:
    """The text with the user and password taken out of any URL in it."""
    return _LOGIN.sub(r"\1", text)


class _Unpacking(io.RawIOBase):
    """A gzip stream that is refused as soon as it has grown far more than real data does."""

    def __init__(self, packed: BinaryIO, label: str) -> None:
        self._packed, self._label = packed, label
        self._gzip = gzip.GzipFile(fileobj=packed)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._gzip.read1(min(len(buffer), _BLOCK_BYTES))
        if self._gzip.tell() > UNPACKED_ALLOWANCE + UNPACKED_RATIO * self._packed.tell():
            raise InputError(
                f"{self._label} unpacks to more than the limit of {UNPACKED_RATIO} times its size "
                f"plus {UNPACKED_ALLOWANCE >> 20} MB. If you trust the file, unpack it first."
            )
        buffer[: len(data)] = data
        return len(data)


class _Unpacked(io.BufferedReader):
    def __init__(self, packed: BinaryIO, label: str) -> None:
        super().__init__(_Unpacking(packed, label))
        self.fileobj = packed
        """As in ``GzipFile``: it tells how much of the file has been read."""


@dataclass(frozen=True)
class Location:
    """One file or one URL. Folders and globs are expanded before a reader sees them.

    Parameters
    ----------
    address
        The path or URL in full. In a message use ``str(location)``, which hides any password.
    producers
        Those that plugins add to the ones that seastate knows.
    data
        For a reader that is ``in_memory``: the DataFrame or Dataset that stands in for a file.
    """

    address: str
    producers: tuple[Producer, ...] = field(default=(), compare=False, repr=False, kw_only=True)
    data: Any = field(default=None, compare=False, repr=False, kw_only=True)

    def __str__(self) -> str:
        # All of it is one address, so a login runs to the last @, unless that is in a file's name.
        login = rf"(?s)(?<=://)(?!{_BEFORE_HOST}[^@]*@\w+\Z)[^/:]*:.*@"
        without_login = re.sub(login, "", self.address, count=1)
        return without_password(without_login)

    @property
    def is_url(self) -> bool:
        """Whether the address starts with a scheme, such as ``https://``."""
        return re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", self.address) is not None

    @property
    def path(self) -> Path:
        """The address as a path. Prefer ``read_text`` or ``open``, which also unpack gzip."""
        return Path(self.address)

    @property
    def suffix(self) -> str:
        """The ending in lower case, less any ``.gz``."""
        return Path(self.address.lower().removesuffix(".gz")).suffix

    @cached_property
    def head(self) -> bytes:
        """The first 64 KiB, unpacked. Empty for a URL: recognition makes no request."""
        if self.is_url or self.data is not None:
            return b""
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    @cached_property
    def head_text(self) -> str:
        """``head`` as text. Its last line may be cut."""
        return decode(self.head)

    @contextmanager
    def open(self) -> Iterator[io.BufferedIOBase]:
        """The file's bytes as a stream, unpacked if it is gzipped. Only a plain file can seek."""
        if self.is_url:
            raise InputError(f"{self} is a URL, and this reader takes files. Download it first.")
        try:
            with self.path.open("rb") as stream:
                if stream.peek(3).startswith(_GZIP_MAGIC):
                    with _Unpacked(stream, str(self)) as unpacked:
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
        """The whole file, unpacked, if it is within the limit of 1 GB."""
        content = io.BytesIO()
        for data in self._pieces(at_once=True):
            content.write(data)
        return content.getvalue()

    def read_text(self) -> str:
        """The whole file as text, whatever its encoding, with ``\\n`` line ends."""
        text = decode(self.read_bytes())
        if not re.match(r"\s*\{", text):  # JSON needs no line ends
            self._check_lines(text, 1)
        return text

    def text_blocks(self, at_once: bool = False) -> Iterator[str]:
        """What ``read_text`` gives, about 1 MB of whole lines at a time.

        Parameters
        ----------
        at_once
            Whether the caller will hold all of it. If not, the file may have any size.
        """
        pieces = self._pieces(at_once)
        data, rest, line = next(pieces, b""), b"", 1
        encoding = wide_encoding(data)
        wide = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
        while data:
            following = next(pieces, b"")
            data = rest + (wide.decode(data, not following).encode() if wide else data)
            # A CR at the very end may be the first half of a line end.
            end = max(data.rfind(b"\n"), data.rstrip(b"\r").rfind(b"\r")) + 1
            end = end if following else len(data)
            # A logger that loses power may leave any number of NULs.
            text, rest = decode(data[:end]), re.sub(b"\0\0+", b"\0", data[end:])
            self._check_lines(text, line)
            line += text.count("\n")
            if len(rest) > 4 * LONGEST_LINE:  # a character has up to four bytes
                raise self._long_line(line)
            if text:
                yield text
            data = following

    def _pieces(self, at_once: bool) -> Iterator[bytes]:
        with self.open() as stream:
            stored, unpacked = self.path.stat().st_size, 0
            while data := stream.read(_BLOCK_BYTES):
                unpacked += len(data)
                if at_once and max(stored, unpacked) > LARGEST_FILE:
                    raise InputError(
                        f"{self} is larger than {LARGEST_FILE >> 20} MB, the limit for a file that is "
                        "read whole. Cut it into shorter periods, and give their folder."
                    )
                yield data

    def _check_lines(self, text: str, first: int) -> None:
        at = 0
        while at + LONGEST_LINE < len(text):
            end = text.rfind("\n", at, at + LONGEST_LINE + 1)
            if end < 0:
                end = text.find("\n", at) % (len(text) + 1)
                if end - at - text.count("\0", at, end) > LONGEST_LINE:
                    raise self._long_line(first + text.count("\n", 0, at))
            at = end + 1

    def _long_line(self, number: int) -> InputError:
        return InputError(
            f"{self}, line {number}: it is longer than the limit of {LONGEST_LINE:,} characters. "
            "Check that this is a text file, and that it has kept its line ends."
        )
