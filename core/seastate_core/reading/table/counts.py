"""Times that are written as numbers: from 1970, from the start, or as a spreadsheet's days."""

import re
from functools import partial

import numpy as np

from seastate_core import InputError
from seastate_core.conventions import Array
from seastate_core.reading.table.options import TimedOptions
from seastate_core.reading.table.sheet import Sheet
from seastate_core.reading.times import epoch_of
from seastate_core.reading.units import SECONDS, normalise_unit

_UNIX = np.datetime64("1970-01-01", "us")
_SERIAL = np.datetime64("1899-12-30", "us")  # day 0 of Excel and LibreOffice
_SERIAL_DAYS = (20_000, 55_000)  # 1954 to 2050. Modified Julian days of this decade lie above.
_UNIX_SECONDS = (1e8, 7e9)  # 1973 to 2191
_LONGEST = 2.5e11  # s: more than Julian days span, and far inside int64 in µs
# A typical step below this many of its units cannot be one of seconds.
_DAY_LIKE_STEP = {"motion": 2e-4, "waves": 1.5}


def duration(seconds: Array) -> Array:
    """Seconds as a span in µs, and NaT for what is none."""
    real = np.abs(seconds) < _LONGEST
    micro = np.round(np.where(real, seconds, 0) * 1e6).astype("int64").astype("m8[us]")
    return np.where(real, micro, np.timedelta64("NaT", "us"))


def counted(sheet: Sheet, name: str, remark: str, options: TimedOptions) -> tuple[Array, bool]:
    """The times of a column of numbers, and whether they are in UTC whatever the table's zone."""
    values = sheet.parsed(name)[0]
    values = np.where(np.isin(values, (-999, -9999)) | (np.abs(values) > 1e20), np.nan, values)
    known = values[~np.isnan(values)]
    decide = partial(_scale, sheet, name, remark, known, options)
    unit, epoch = sheet.decide_once(f"scale of {name}", decide, bool(len(known)))
    if unit == "serial":
        return _SERIAL + duration(np.round(values * 86400, 3)), False
    in_utc = "since" not in remark.lower() or options.epoch is not None
    return epoch + duration(values * SECONDS[unit]), in_utc


def _scale(
    sheet: Sheet, name: str, remark: str, known: Array, options: TimedOptions
) -> tuple[str, np.datetime64]:
    """The unit of such numbers, and what they count from."""
    typical = float(np.median(known)) if len(known) else 0.0
    unit, epoch = _stated(sheet, name, remark)
    if options.epoch is not None:
        epoch = np.datetime64(options.epoch, "us")
    if not unit:
        unit = "s" if epoch is not None else _inferred_unit(sheet, name, known, typical)
    if unit == "d" and epoch is None and _SERIAL_DAYS[0] <= typical:
        if typical > _SERIAL_DAYS[1]:
            raise InputError(
                f"its {sheet.label(name)} counts days, near {typical:.0f}, from an unknown date. Give "
                f"that date with {sheet.key(f'units.{name}=d')} {sheet.key('epoch=DATE')}."
            )
        unit = "serial"

    if unit == "serial":
        sheet.context.note(f"The {name} is read as a spreadsheet's days from 1899-12-30.")
    elif epoch is None and typical * SECONDS[unit] < _UNIX_SECONDS[0]:
        words = "seconds" if unit == "s" else unit
        sheet.context.note(
            f"The {name} has no date: it is taken as {words} from 1970-01-01. Give its start with "
            f"{sheet.key('epoch=TIME')}."
        )
    elif epoch is None:
        sheet.context.note(f"The {name} is read as {unit} from 1970-01-01 UTC.")
    return unit, _UNIX if epoch is None else epoch


def _stated(sheet: Sheet, name: str, remark: str) -> tuple[str, np.datetime64 | None]:
    """The unit and the epoch in a remark such as ``ms`` or ``days since 1990-01-01``."""
    unit, since, date = remark.lower().partition("since")
    epoch = None
    if since and not re.search("start|epoch|midnight", date):
        if (start := epoch_of(date)) is None:
            raise sheet.unknown_unit(name, "such as 'days since 1990-01-01'")
        epoch = _UNIX + np.timedelta64(start[0] * 10**6 + round(start[1] * 1e6), "us")
    words = normalise_unit(
        re.sub(r"\b(utc|gmt|unix|posix|epoch|local|from|start)\b", "", unit)
    ).split("/")
    if {"serial", "excel"} & set(words):
        return "serial", None
    units = [word for word in words if word in SECONDS]
    if len(units) != 1 and (name in sheet.options.units or {"gps", "mjd", "jd"} & set(words)):
        raise sheet.unknown_unit(name, ", ".join([*SECONDS, "serial"]))
    return units[0] if len(units) == 1 else "", epoch


def _inferred_unit(sheet: Sheet, name: str, values: Array, typical: float) -> str:
    """The unit of numbers that state none, from their size and their steps."""
    for unit in ("s", "ms", "us", "ns"):
        if _UNIX_SECONDS[0] <= typical * SECONDS[unit] < _UNIX_SECONDS[1]:
            return unit
    steps = np.diff(np.unique(values))
    step = float(np.median(steps)) if len(steps) else 0.0
    motion = sheet.context.role == "motion"
    like_days = name == "date" or step < _DAY_LIKE_STEP["motion" if motion else "waves"]
    if typical >= _SERIAL_DAYS[0] and like_days:
        return "d"
    if (step >= 10) if motion else (0 < step < 30):
        sheet.context.warn(
            f"its {name} states no unit and is taken as seconds, which puts its rows {step:g} s "
            f"apart. If that is wrong, give the unit as in "
            f"{sheet.key(f'units.{name}=' + ('ms' if motion else 'h'))}."
        )
    return "s"
