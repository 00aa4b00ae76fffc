"""A motion record from a table."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Reporter
from seastate_core.conventions import Array, angle_between
from seastate_core.reading.facts import Clue, settle
from seastate_core.reading.imu.motion import imu_motion
from seastate_core.reading.table.clock import Clock
from seastate_core.reading.table.imu import Imu, has_imu, sensor_in
from seastate_core.reading.table.options import TimedOptions
from seastate_core.reading.table.recognition import MOTIONS
from seastate_core.reading.table.sheet import Sheet
from seastate_core.reading.table.survey import Sample
from seastate_core.reading.table.time_columns import choose_time_columns
from seastate_core.reading.vocabulary import IMU_NAMES, TIME_NAMES

_POSITION = {"latitude": 90.0, "longitude": 360.0}
_ENOUGH = 10_000  # values, for a median within a few per cent
_LARGEST_YAW = 30.0  # degrees, as a median: yaw is a small motion about the mean heading
_LARGEST_HEAVE = 7.0  # m, as a median about the mean level: a sea of Hs 40 m
_LEAST_TILT = 0.1  # deg per m of heave: the slope of a 50 s wave, so no hull in waves tilts less


def motion_blocks(
    location: Location, options: TimedOptions, context: Reporter
) -> Iterator[xr.Dataset]:
    """The motion in a table, about a megabyte of text at a time.

    Parameters
    ----------
    location, options, context
        As a reader gets them.
    """
    sheet = _opened(location, options, context)
    sensor = sensor_in(sheet, location, options) if "acc_x" in sheet else None
    if sensor is None:
        yield from _blocks(sheet, options)
        return
    blocks = _blocks(sheet, options, Imu(sheet, location, options))
    rows = ({str(name): one.values for name, one in block.variables.items()} for block in blocks)
    yield from imu_motion(rows, sensor, sheet.attrs, context)


def _blocks(sheet: Sheet, options: TimedOptions, imu: Imu | None = None) -> Iterator[xr.Dataset]:
    context, clock, sample, given = sheet.context, Clock(sheet, options), Sample(), False
    for _ in sheet.parts():
        time = clock.times()
        channels = {
            name: _channel(sheet, name, options)
            for name in sheet.columns
            if name not in (*TIME_NAMES, *_POSITION, *IMU_NAMES, "quality")
        }
        channels |= imu.columns(time) if imu else {}
        if (
            "quality" in sheet
            and (bad := np.char.strip(sheet.text("quality").astype(str)) != "").any()
        ):
            context.note("{} rows that are flagged as invalid are left out.", int(bad.sum()))
            channels = {name: np.where(bad, np.nan, values) for name, values in channels.items()}
        timed = {name: values[~np.isnat(time)] for name, values in channels.items()}
        if not sheet.ours:
            guessed = "yaw" in channels and "yaw" not in options.columns
            if guessed and sheet.decide_once("yaw", lambda: _is_compass(sheet, options)):
                del channels["yaw"], timed["yaw"]
            sample.add({name: timed[name] for name in timed if name not in IMU_NAMES})
            if sheet.last:
                _check_unstated_units(sheet, sample.columns)
        channels |= _position(sheet)
        if producer := sheet.layout.producer:
            settle(context, "its producer", evidence=Clue(producer.name, "its labels"))
            channels = {n: np.full(len(time), v) for n, v in producer.constants.items()} | channels
        # With nothing in the whole table, validation says what it lacks.
        moving = any(np.isfinite(timed.get(name, [])).any() for name in (*MOTIONS, "acc_x"))
        if moving or (sheet.last and not given):
            given = True
            variables = {name: ("time", values) for name, values in channels.items()}
            yield xr.Dataset(variables, {"time": time}, sheet.attrs)
        else:
            context.note("{} consecutive rows with no motion or time are left out.", len(time))


def _opened(location: Location, options: TimedOptions, context: Reporter) -> Sheet:
    sheet = Sheet(location, "motion", options, context)
    if not (has_imu(sheet, location) or any(name in sheet for name in MOTIONS)):
        refusal = sheet.lacks(f"a motion ({', '.join(MOTIONS)})", "heave")
        raise InputError(
            f"{refusal} For a raw IMU, name acc_x to gyro_z in the same way. If it holds waves or an "
            "RAO, use waves.columns or rao.columns."
        )
    if not choose_time_columns(sheet):
        raise sheet.lacks("the time", "time")
    over_ground = "speed" in sheet and sheet.label("speed").lower() == "sog"
    if over_ground and "speed" not in options.units:
        context.warn(
            f"its {sheet.label('speed')} states no unit and may be in knots, so it is not used. Give "
            f"the unit with {sheet.key('units.speed=kn')} or =m/s."
        )
        del sheet.columns["speed"]
    return sheet


def _channel(sheet: Sheet, name: str, options: TimedOptions) -> Array:
    if name == "heading":
        values = sheet.bearing(name, options.declination)
    else:
        flip = f" and an opposite sign with {sheet.key(f'flip={name}')}" if name in MOTIONS else ""
        values = sheet.values(name, flip)
    if sheet.stated(name).opposite:
        sheet.context.note(
            f"The sign of {name} is reversed, as {sheet.label(name)!r} asks: it needs no flip."
        )
        # Some loggers write a small negative angle as 359.x.
        wraps = name in ("roll", "pitch")
        values = -np.where(wraps & (values > 270) & (values <= 360), values - 360, values)
    missing = sheet.total(f"{name} missing", int(np.isnan(values).sum()), len(values))
    if missing and missing.count:
        sheet.context.note(f"{{}} rows have no {name}, out of {{}}.", missing.count, missing.among)
    return values


def _position(sheet: Sheet) -> dict[str, Array]:
    """Latitude and longitude. No motion depends on them, so another form of them is no refusal."""
    position = {}
    for name in filter(sheet.__contains__, _POSITION):
        with suppress(InputError):
            values = sheet.values(name)
            decimal = bool(np.mean(np.abs(values) > _POSITION[name]) < 0.1)
            # Until there is a fix, a receiver sends nothing or zeros.
            if sheet.decide_once(name, partial(bool, decimal), bool((np.abs(values) > 0).any())):
                position[name] = values
        if name not in position:
            sheet.context.note(f"{sheet.label(name)} is not in decimal degrees, and is not used.")
    return position


def _scatter(values: Array) -> float:
    """The median distance from the median, which a few outliers do not move."""
    known = values[np.isfinite(values)]
    known = known[:: len(known) // _ENOUGH + 1]
    return float(np.median(np.abs(known - np.median(known)))) if len(known) else 0.0


def _is_compass(sheet: Sheet, options: TimedOptions) -> bool:
    """Whether yaw only repeats the heading. One that may be a heading is refused."""
    sample = Sample()
    for part in sheet.look_ahead("yaw", "heading"):
        sample.add({name: _channel(part, name, options) for name in part.columns})
    channels = sample.columns
    known = np.isfinite(channels["yaw"])
    yaw = channels["yaw"][known]
    if not len(yaw) or (np.median(np.abs(yaw)) < _LARGEST_YAW and np.mean(yaw > 180) < 0.01):
        return False
    heading = channels["heading"][known] if "heading" in channels else np.full(len(yaw), np.nan)
    both = np.isfinite(heading)
    if both.any() and np.median(np.abs(angle_between(yaw[both], heading[both]))) < 2:
        sheet.context.note("The yaw repeats the compass heading, and is not used.")
        return True
    label, number = sheet.label("yaw"), sheet.columns["yaw"].index + 1
    if "acc_x" in sheet:
        sheet.context.note(
            f"Its {label} is not used. If it is the bow's heading, clockwise from true north, say "
            f"{sheet.key(f'columns.heading={number}')}."
        )
        return True
    raise InputError(
        f"its {label} runs from {yaw.min():g}° to {yaw.max():g}°, like a compass heading, where yaw "
        "is a small motion with the bow to port positive. If it is clockwise from north, say "
        f"{sheet.key(f'columns.heading={number}')}. To keep it as yaw, say "
        f"{sheet.key(f'columns.yaw={number}')}. To leave it out, give that key an empty value."
    )


def _check_unstated_units(sheet: Sheet, channels: dict[str, Array]) -> None:
    unstated = {name: _scatter(v) for name, v in channels.items() if not sheet.stated(name).unit}
    for name in ("heave", "elevation"):
        if unstated.get(name, 0.0) > _LARGEST_HEAVE:
            raise InputError(
                f"its {sheet.label(name)} states no unit, and typically swings by "
                f"±{unstated[name]:.3g}, which is too much for metres. Give the unit, as in "
                f"{sheet.key(f'units.{name}=cm')}."
            )
    if {"roll", "pitch"} <= unstated.keys() and len(channels.get("heave", ())) > 100:
        tilt, heave = max(unstated["roll"], unstated["pitch"]), _scatter(channels["heave"])
        if heave > 0.05 and 0 < tilt < _LEAST_TILT * heave:
            sheet.context.warn(
                f"its roll and pitch state no unit and are taken as degrees, but ±{tilt:.2g} beside "
                f"a heave of ±{heave:.2g} m looks like radians. Say which with "
                f"{sheet.key('units.roll=rad')} or =deg, and the same for pitch."
            )
