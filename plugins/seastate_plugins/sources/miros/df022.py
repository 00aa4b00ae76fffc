"""DF022 telegrams, of which a d22 file holds a day's.

A telegram is ``!!!!``, the format, the site, the date, the time, blocks, and ``$$$$$$$``. A block is
a line such as ``WM1-044``, which counts itself, and then one value a line.
"""

import re
from collections import defaultdict
from datetime import datetime

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Reporter
from seastate_core.reading import Clue, settle
from seastate_plugins.sources.miros.options import MirosOptions
from seastate_plugins.sources.miros.sensors import one_sensor

# The positions in a WM block, from 1: Hm0, Tp1, Tm02, Dm1, Dmt and SPRt.
_PLACES = {"hs": 2, "tp": 5, "tm02": 11, "dpm": 17, "dm": 20, "dspr": 21}
_START = re.compile(r"\s*DF-?022\b.{0,200}?(\d\d-\d\d-\d{4})\s+(\d\d:\d\d)\s", re.DOTALL)
_BLOCK = re.compile(r"(?:([A-Z][A-Z0-9]{2})-(\d{3})\b|\${3,})")


def _time(telegram: str) -> datetime | None:
    match = _START.match(telegram)
    try:
        return datetime.strptime(" ".join(match.groups()), "%d-%m-%Y %H:%M") if match else None
    except ValueError:
        return None


def _wave_blocks(telegram: str) -> dict[str, list[float] | None]:
    """Each wave block's parameters, or None if a line is lost, added or garbled."""
    parts = _BLOCK.split(telegram)
    blocks: dict[str, list[float] | None] = {}
    for name, lines, body in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        if name is None:  # what follows the end belongs to a telegram that has lost its start
            break
        if name.startswith("WM"):
            try:
                values = [float(word) for word in body.split()]
            except ValueError:
                values = []
            whole = values and len(values) == int(lines) - 1 and name not in blocks
            values += [np.nan] * max(_PLACES.values())
            blocks[name] = [values[place - 1] for place in _PLACES.values()] if whole else None
    return blocks


def read(location: Location, options: MirosOptions, context: Reporter) -> xr.Dataset:
    telegrams = location.read_text().upper().replace("\0", "").split("!!!!")[1:]
    dated = [(time, telegram) for telegram in telegrams if (time := _time(telegram))]
    if not dated:
        raise InputError(
            f"{location} has no DF022 telegram with a date (dd-mm-yyyy) and a time. Copy it again."
        )
    tables = defaultdict[str, np.ndarray](lambda: np.full((len(_PLACES), len(dated)), np.nan))
    damaged = 0
    for row, (_, telegram) in enumerate(dated):
        for name, values in _wave_blocks(telegram).items():
            damaged += values is None
            tables[name][:, row] = np.nan if values is None else values
    if undated := len(telegrams) - len(dated):
        context.note("{} telegrams of another format, or with no valid time, are skipped.", undated)
    if damaged:
        context.note("{} wave blocks that are cut or damaged are skipped.", damaged)
    settle(
        context,
        "the time zone",
        convention=Clue("UTC", "common practice, since the telegrams name none"),
    )
    sensors = {name: dict(zip(_PLACES, table, strict=True)) for name, table in tables.items()}
    times = np.array([time for time, _ in dated], "datetime64[s]")
    return one_sensor(times, sensors, options, context)
