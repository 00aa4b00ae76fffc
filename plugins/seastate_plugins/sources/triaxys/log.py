"""The buoy's NMEA log: ``$TSPxx,yyyymmdd,hhmmss,serial,id,latitude,longitude,numbers*checksum``."""

import re
from collections import defaultdict
from datetime import datetime

import numpy as np

from seastate_core import InputError, Location, Reporter
from seastate_core.conventions import Array
from seastate_core.reading import Clue, settle
from seastate_core.reading.nmea import sentences

Record = dict[str, Array]
"""The numbers of each sentence that one burst gave rise to, by the sentence's name."""

_SENTENCE = re.compile(r"\$TSP(WA|NA|MA|FB|HA),\d{8},", re.IGNORECASE)
_PARAMETERS = {"tp": 9, "hs": 11, "dm": 12, "dspr": 13}  # their places in TSPWA


def recognises(location: Location) -> bool:
    return _SENTENCE.search(location.head_text) is not None


def records(location: Location, context: Reporter) -> dict[datetime, Record]:
    """The log's records in order of the buoy's time."""
    good, damaged = sentences(location.read_bytes())
    found: dict[datetime, Record] = defaultdict(dict)
    serials = set()
    for sentence in good:
        if not _SENTENCE.match(f"${sentence}"):
            continue
        fields = sentence.split(",")
        try:
            time = datetime.strptime(f"{fields[1]} {fields[2]:x<6}", "%Y%m%d %H%M%S")
            numbers = np.array([field or "nan" for field in fields[7:]], dtype=float)
            serials.add(fields[3])
        except (ValueError, IndexError):
            damaged += 1
        else:
            found[time].setdefault(fields[0].upper(), numbers)
    if not found:
        raise InputError(
            f"{location} has neither the title TRIAXYS BUOY DATA REPORT nor a $TSP sentence with a "
            f"valid checksum (damaged sentences: {damaged}). Check that it is the buoy's own file."
        )
    if len(serials) > 1:
        raise InputError(
            f"{location} mixes the buoys {' and '.join(sorted(serials))}. Give each its own file."
        )
    if damaged:
        context.note("{} sentences that are cut or have a bad checksum are skipped.", damaged)
    settle(
        context,
        "the clock",
        producer=Clue("the buoy's", "a logger stamps a record when it arrives"),
    )
    settle(
        context,
        "the time zone",
        convention=Clue("UTC", "common practice, since the sentences name none"),
    )
    return dict(sorted(found.items()))


def counted(record: Record, name: str, header: int, width: int = 1) -> tuple[Array, Array] | None:
    """A sentence's header and rows, if it has as many rows as its first number says."""
    numbers = record.get(name, np.empty(0))
    if len(numbers) <= header or (len(numbers) - header) / width != numbers[0]:
        return None
    return numbers[:header], numbers[header:].reshape(-1, width)


def parameters(record: Record) -> dict[str, float]:
    """The buoy's own Hm0, Tp, mean direction and spread. NaN for a missing or impossible one."""
    found = dict.fromkeys(_PARAMETERS, np.nan)
    if len(numbers := record.get("TSPWA", np.empty(0))) > max(_PARAMETERS.values()):
        found = {name: numbers[place] for name, place in _PARAMETERS.items()}
    elif bands := counted(record, "TSPMA", 5, 3):
        found |= {"dm": bands[0][3], "dspr": bands[0][4]}
    return {name: value if 0 <= value <= 360 else np.nan for name, value in found.items()}


def contradicts(record: Record, variance: float) -> bool:
    """Whether the buoy's own Hm0 rules out this variance of heave, by over 5 % and 3 cm."""
    stated = parameters(record)["hs"]
    return bool(abs(4 * np.sqrt(variance) - stated) > 0.05 * stated + 0.03)
