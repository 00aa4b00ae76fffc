"""The header of a classic netCDF file, read before the netCDF library sees it.

That library gives zeros for what lies beyond the end of a cut file, and allocates whatever a damaged
count asks for.
"""

from io import SEEK_END
from math import prod

from seastate_core import InputError, Location

MAGIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_LONGEST_HEADER = 1 << 20  # bytes
_TYPE_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))


class _Cursor:
    def __init__(self, content: bytes) -> None:
        self.content, self.at, self.version = content, 4, content[3]

    def take(self, length: int) -> bytes:
        start, self.at = self.at, self.at + length + -length % 4
        if self.at > len(self.content):
            raise LookupError("its header is cut or damaged")
        return self.content[start : start + length]

    def number(self, width: int = 0) -> int:
        return int.from_bytes(self.take(width or (8 if self.version == 5 else 4)))

    def name(self) -> str:
        return self.take(self.number()).decode(errors="replace")

    def items(self) -> range:
        self.take(4)  # the kind of list
        return range(self.number())

    def skip_attributes(self) -> None:
        for _ in self.items():
            self.name()
            self.take(_TYPE_BYTES[self.number(4)] * self.number())


def header(location: Location) -> tuple[dict[str, tuple[str, ...]], int]:
    """Each variable's dimensions, and the bytes that the whole file has. Raises LookupError."""
    with location.open() as stream:
        cursor = _Cursor(stream.read(_LONGEST_HEADER))
    records = cursor.number()
    dimensions = [(cursor.name(), cursor.number()) for _ in cursor.items()]
    cursor.skip_attributes()
    variables, fixed, repeated = {}, [], []
    for _ in cursor.items():
        name = cursor.name()
        axes = [dimensions[cursor.number()] for _ in range(cursor.number())]
        cursor.skip_attributes()
        size = _TYPE_BYTES[cursor.number(4)] * prod(length or 1 for _, length in axes)
        cursor.number()  # the size again, which overflows for a large variable
        start = cursor.number(4 if cursor.version == 1 else 8)
        variables[name] = tuple(axis for axis, _ in axes)
        if axes and axes[0][1] == 0:
            repeated.append((start, size))
        else:
            fixed.append(start + size)
    stride = sum(size + -size % 4 * (len(repeated) > 1) for _, size in repeated)
    ends = [start + (records - 1) * stride + size for start, size in repeated]
    return variables, max([0, *fixed, *ends])


def check_whole(location: Location) -> None:
    """Refuse a classic netCDF file that is cut or has a damaged header. Any other file passes."""
    if not location.head.startswith(MAGIC):
        return
    try:
        _, promised = header(location)
    except LookupError:
        raise InputError(f"{location} has a cut or damaged netCDF header. Copy it again.") from None
    with location.open() as stream:
        size = stream.seek(0, SEEK_END)
    if size < promised:
        raise InputError(
            f"{location} has {size} bytes of the {promised} that its header promises. Copy it again."
        )
