"""DF038: directional spectra.

After its time a record has the 1-D spectrum, the 2-D spectrum direction by direction, and then, if
the header says so, a status, the heading with its spread, and the position.
"""

import re
from typing import NamedTuple

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Reporter, plural
from seastate_core.conventions import Array
from seastate_core.reading import Clue, settle
from seastate_core.waves import regrid_direction
from seastate_plugins.sources.miros.options import MirosOptions
from seastate_plugins.sources.miros.sections import Sections, Unusable, bad_status, numbers

_MISFIT = 0.05  # of the variance, between the 2-D spectrum's sums and the 1-D spectrum
_TURNING = 15.0  # degrees of heading spread, beyond which the average is smeared over several bins
_SENSES = {"APPROACHING": "coming from", "RECEDING": "going to"}
_POSITION = re.compile(r"(\d\d)([0-5]\d\.\d+),([NS]) (\d{3})([0-5]\d\.\d+),([EW])")


class Record(NamedTuple):
    efth: Array
    """Over frequency and the file's direction bins, per degree."""
    unit: str
    heading: float
    """The vessel's heading in degrees, or NaN if the record has none."""
    heading_spread: float
    position: str


def _per_degree(density: Array, efth: Array) -> tuple[Array, str]:
    """The 2-D spectrum in the unit that makes it sum to the 1-D one. The file names no unit."""
    step = 360.0 / efth.shape[1]
    summed = efth.sum(axis=1) * step
    for unit, factor in (("degree", 1.0), ("radian", np.pi / 180), ("direction bin", 1 / step)):
        if np.abs(summed * factor - density).sum() <= _MISFIT * density.sum():
            return efth * factor, unit
    raise Unusable("has a 2-D spectrum that does not sum to its 1-D spectrum")


def _records(
    file: Sections, relative: bool, options: MirosOptions, context: Reporter
) -> tuple[Array, list[Record]]:
    """The times and contents of the usable records. ``relative`` means to the vessel's heading."""
    frequencies = int(file.number("Number_Of_Frequencies", 3, 4096))
    count = frequencies * (int(file.number("Number_Of_Directions", 4, 720)) + 1)
    has_status = file.number("Number_Of_Status_Codes", 0, 999, default="0") > 0
    has_heading = file.choice("Heading", "YES", "NO", default="NO") == "YES"
    has_position = file.choice("Position", "YES", "NO", default="NO") == "YES"
    expected = count + has_status + 2 * (has_heading + has_position)
    needs_heading = relative and context.job.heading is None
    if needs_heading and not has_heading:
        raise InputError(
            f"{file.location} gives directions relative to the heading, but not the heading. Give "
            "it with --set heading=DEGREES."
        )

    def parse(words: list[str]) -> Record:
        if len(words) != expected:
            raise Unusable(f"lacks the header's {expected} fields, and is cut or damaged")
        if has_status and words[count][0] not in map(str.upper, options.status):
            raise bad_status(words[count][0], context)
        values = numbers(words[:count]).reshape(-1, frequencies)
        if not ((values >= 0) & (values < 1e6)).all():
            raise Unusable("has densities that are missing, negative or impossibly large")
        rest = words[count + has_status :]
        heading, spread = (
            float(word) if has_heading and re.fullmatch(r"\d++\.?\d*+", word) else np.nan
            for word in [*rest, "", ""][:2]
        )
        heading = heading if heading <= 360 else np.nan
        if needs_heading and np.isnan(heading):
            raise Unusable("has no valid heading, which --set heading=DEGREES would supply")
        return Record(*_per_degree(values[0], values[1:].T), heading, spread, " ".join(rest[-2:]))

    return file.records(parse, context)


def _offset(file: Sections, options: MirosOptions, context: Reporter) -> float:
    """The degrees to add to a bin's angle to get where waves come from, off the bow or north."""
    fact, key = "the angle that is added to its directions", f"{context.role}.offset"
    if (offset := options.offset) is not None:
        settle(context, fact, key=Clue(f"{offset:g}°", key))
    elif offset := file.number("Direction_Offset", -360.0, 360.0):
        settle(
            context,
            fact,
            guess=Clue(f"{offset:g}°", "no real file has confirmed how a Direction_Offset applies"),
            fix="Compare the mean direction with the radar's own Dmt, and if they differ give "
            f"--set {key}=DEGREES.",
        )
    word = file.choice("Direction_Convention", *_SENSES)
    stated = Clue(_SENSES[word], f"its Direction_Convention, {word.title()}")
    sense = settle(context, "the sense of its directions", stated=stated)
    return offset + 180.0 * (sense == "going to")


def _headings(records: list[Record], context: Reporter) -> Array:
    headings = np.array([record.heading for record in records])
    if (missing := np.isnan(headings)).any():
        headings[missing] = context.job.heading
        context.note(
            f"The job's heading turns {plural(missing.sum(), 'spectrum', 'spectra')} with no heading "
            f"from the bow to true north. It is {context.job.heading:g}°."
        )
    if turning := sum(record.heading_spread > _TURNING for record in records):
        context.warn(
            f"the heading varied by over {_TURNING:g}° during {plural(turning, 'record')}, whose "
            "directions are less certain and whose spread may be too wide. Prefer records on a "
            "steady heading."
        )
    return headings


def _true_spectra(efth: Array, turns: Array, context: Reporter) -> tuple[Array, Array]:
    """The spectra over true directions, and those directions.

    The grid is that of the first record, so that a file of one record is not interpolated.
    """
    bins = np.arange(efth.shape[-1]) * 360.0 / efth.shape[-1]
    common = np.sort((bins + turns[0]) % 360.0)
    for turn in np.unique(turns):
        efth[turns == turn] = regrid_direction(efth[turns == turn], bins + turn % 360.0, common)
    steps = (turns - turns[0]) / bins[1]
    if shared := np.count_nonzero(np.abs(steps - np.round(steps)) > 1e-6):
        context.note(
            "The first spectrum's directions are also used for "
            f"{plural(shared, 'spectrum', 'spectra')} with another heading, keeping the energy and "
            "mean direction."
        )
    return efth, common


def _position(records: list[Record]) -> dict[str, float]:
    """The first record's latitude and longitude in degrees, if it has them."""
    if not (match := _POSITION.fullmatch(records[0].position)):
        return {}
    north, east = (int(match[at]) + float(match[at + 1]) / 60 for at in (1, 4))
    return {
        "latitude": north if match[3] == "N" else -north,
        "longitude": east if match[6] == "E" else -east,
    }


def read(location: Location, options: MirosOptions, context: Reporter) -> xr.Dataset:
    file = Sections(location)
    relative = file.choice("Direction_Relative_To", "HEADING", "NORTH") == "HEADING"
    start = file.number("Start_Frequency", 0.0, 1.0)
    step = file.number("Frequency_Resolution", 1e-4, 0.1)
    times, records = _records(file, relative, options, context)
    for unit in sorted({record.unit for record in records} - {"degree"}):
        context.note(
            f"To sum to the 1-D spectra, 2-D spectra must be per {unit}, and are converted."
        )
    zero = "the bow, and is turned to true north by the heading" if relative else "true north"
    settle(context, "the zero of its directions", stated=Clue(zero, "its Direction_Relative_To"))
    turns = np.full(len(records), _offset(file, options, context))
    if relative:
        turns += _headings(records, context)
    efth, direction = _true_spectra(np.array([record.efth for record in records]), turns, context)
    freq = np.round(start + step * np.arange(efth.shape[1]), 9)
    return xr.Dataset(
        {"efth": (("time", "freq", "dir"), efth)},
        {"time": times, "freq": freq, "dir": direction},
        _position(records),
    )
