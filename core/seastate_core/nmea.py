"""Logs of NMEA sentences."""

import re

import numpy as np

from seastate_core.text import decode

__all__ = ["sentences"]


def sentences(data: bytes) -> tuple[list[str], int]:
    """The sentences of a log whose checksum is right, and the number of damaged ones.

    Each is the text between ``$`` and ``*``, of any length, as in ``HEHDT,84.44,T``. Logger
    prefixes and other lines are passed over; any encoding and line end will do.
    """
    good, bad = [], 0
    for body, stated in re.findall(r"\$([^$*\n]*)(?:\*([0-9A-Fa-f]{2}))?", decode(data)):
        codes = np.frombuffer(body.encode(), np.uint8)
        if body and stated and np.bitwise_xor.reduce(codes) == int(stated, 16):
            good.append(body)
        else:
            bad += 1
    return good, bad
