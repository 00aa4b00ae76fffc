"""A raw IMU in a table: its columns, any tables beside it, and whether it gives the motion."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import cast

import numpy as np

from seastate_core import InputError, JobError, Location, Reporter
from seastate_core.conventions import Array
from seastate_core.plugin.plugin_context import PluginContext, naming
from seastate_core.reading.facts import Clue
from seastate_core.reading.imu.motion import vertical_and_angles
from seastate_core.reading.imu.rates import RATE_UNITS
from seastate_core.reading.imu.sensor import (
    FORCE_UNITS,
    Claims,
    Sensor,
    sample_of,
    sensor_of,
    units_of_gravity,
)
from seastate_core.reading.imu.stretches import (
    FORCE,
    LONGEST_GAP,
    RATES,
    SECOND,
    Chunk,
    Rows,
    Stretch,
    chunks,
)
from seastate_core.reading.table.clock import Clock
from seastate_core.reading.table.columns import Column
from seastate_core.reading.table.imu_labels import imu_columns, imu_unit, is_phone
from seastate_core.reading.table.options import TimedOptions
from seastate_core.reading.table.recognition import MOTIONS
from seastate_core.reading.table.sheet import Sheet
from seastate_core.reading.table.survey import SilentContext
from seastate_core.reading.table.time_columns import choose_time_columns
from seastate_core.reading.vocabulary import IMU_NAMES, TIME_NAMES

_GRAVITY = IMU_NAMES[6:]
_BESIDE = {"Gyroscope": RATES, "Gravity": _GRAVITY}  # phone apps give each sensor a table
_ACCELEROMETER = re.compile("Accelerometer|TotalAcceleration")
_ALIKE = 0.15  # of a motion's standard deviation


def _find_columns(sheet: Sheet, location: Location) -> None:
    title = sheet.page.name if sheet.page else location.path.name.partition(".")[0]
    taken, labels = {column.index for column in sheet.columns.values()}, sheet.layout.labels
    for name, (index, unit) in imu_columns(labels, title).items():
        if name not in sheet.options.columns and index not in taken:
            sheet.columns[name] = Column(index, labels[index], unit)


def _silent(location: Location, options: TimedOptions, context: Reporter) -> Sheet:
    sheet = Sheet(location, "motion", options, cast(Reporter, SilentContext(context)))
    _find_columns(sheet, location)
    if not choose_time_columns(sheet):
        raise sheet.lacks("the time", "time")
    return sheet


def _unit(sheet: Sheet, name: str) -> tuple[str, bool]:
    """The unit that a column's key or else its label gives, and whether a minus stands before it."""
    text = sheet.options.units.get(name, sheet.columns[name].remark if name in sheet else "")
    return imu_unit(text), bool(re.match(r"\s*-\s*[a-z°]", text.lower()))


def _vectors(sheet: Sheet, names: tuple[str, ...]) -> Array:
    return np.transpose([sheet.numbers(n) * (-1 if _unit(sheet, n)[1] else 1) for n in names])


class _Beside:
    """Another table's three columns, at the times of the accelerometer's rows as those pass."""

    def __init__(self, sheet: Sheet, names: tuple[str, ...], label: str) -> None:
        self.sheet, self._names, self.label = sheet, names, label
        sheet.keep((*TIME_NAMES, *names).__contains__)
        self._parts, self._clock = sheet.parts(), Clock(sheet, cast(TimedOptions, sheet.options))
        self._time, self._values = np.array([], "M8[us]"), np.empty((0, 3))

    def at(self, time: Array) -> Array:
        if not len(timed := time[~np.isnat(time)]):
            return np.full((len(time), 3), np.nan)
        with naming(self.label):
            while not (self._time > timed.max()).any() and next(self._parts, False) is None:
                self._time = np.append(self._time, self._clock.times())
                self._values = np.vstack([self._values, _vectors(self.sheet, self._names)])
        kept = (self._time > timed.min() - 2 * SECOND) & np.isfinite(self._values).all(axis=1)
        self._time, first = np.unique(self._time[kept], return_index=True)
        self._values = self._values[kept][first]
        known, wanted = ((one - timed[0]) / SECOND for one in (self._time, time))
        if not len(known):
            return np.full((len(time), 3), np.nan)
        gaps = np.diff(known, prepend=-np.inf, append=np.inf)[np.searchsorted(known, wanted)]
        values = np.transpose([np.interp(wanted, known, column) for column in self._values.T])
        return np.where(gaps[:, None] > LONGEST_GAP, np.nan, values)


class Imu:
    """One pass through an IMU's columns, in step with that through the ``sheet``."""

    def __init__(self, sheet: Sheet, location: Location, options: TimedOptions) -> None:
        self._sheet = sheet
        self.beside: dict[tuple[str, ...], _Beside] = {}
        title = sheet.page.name if sheet.page else location.path.name
        for other, names in _BESIDE.items() if _ACCELEROMETER.search(title) else ():
            label = _ACCELEROMETER.sub(other, title)
            keys: dict[str, object] = {"columns": {}, "sheet": label if sheet.page else None}
            there = location
            if not sheet.page:
                there = Location(str(location.path.with_name(label)), producers=location.producers)
            if names[0] in sheet or names[0] in options.columns or not there.path.is_file():
                continue
            with suppress(JobError), naming(label):  # a workbook may have no such sheet
                table = _silent(there, options.model_copy(update=keys), sheet.context)
                if all(name in table for name in names):
                    self.beside[names] = _Beside(table, names, label)

    def has(self, names: tuple[str, ...]) -> bool:
        return names in self.beside or all(name in self._sheet for name in names)

    def unit(self, names: tuple[str, ...], known: dict[str, float]) -> Clue | None:
        """What the keys, or else the labels, say. One column speaks for all three."""
        sheet = self.beside[names].sheet if names in self.beside else self._sheet
        keyed = [name for name in names if name in sheet.options.units]
        said = {name: unit for name in keyed or names if (unit := _unit(sheet, name)[0])}
        for name, unit in said.items():
            if unit not in known or len(set(said.values())) > 1:
                raise sheet.unknown_unit(name, f"{', '.join(known)}; the same for x, y and z")
            return Clue(unit, f"{sheet.context.role}.units.{name}" if keyed else sheet.label(name))
        return None

    def _read(self, names: tuple[str, ...], time: Array) -> Array:
        return self.beside[names].at(time) if names in self.beside else _vectors(self._sheet, names)

    def columns(self, time: Array) -> Rows:
        """Of the rows at hand, in the table's own units, and with gravity if that stands apart."""
        force = self._read(FORCE, time)
        known = force[np.isfinite(force).all(axis=1)]
        if self.has(_GRAVITY) and self._sheet.decide_once(
            "gravity is apart", lambda: not units_of_gravity(known), len(known) > 0
        ):
            force += self._read(_GRAVITY, time)
        rates = self._read(RATES, time).T if self.has(RATES) else np.empty(0)
        return dict(zip(FORCE + RATES, [*force.T, *rates], strict=False))


def has_imu(sheet: Sheet, location: Location) -> bool:
    """Give the sheet its IMU's columns, if it has such and no heave of its own."""
    asked = any(name in sheet for name in IMU_NAMES)
    if "heave" not in sheet:
        _find_columns(sheet, location)
        if all(name in sheet for name in FORCE):
            return True
        if asked:
            lacking = next(name for name in FORCE if name not in sheet)
            raise sheet.lacks(lacking, lacking)
    if asked or sheet.options.model_fields_set & {"axes", "gravity"}:
        sheet.context.warn(
            "the keys for a raw IMU are not used: they are for a table with acc_x, acc_y and acc_z "
            f"and no heave. To leave out its own heave, say {sheet.key('columns.heave=')}."
        )
    sheet.keep(lambda name: name not in IMU_NAMES)
    return False


def _survey(sheet: Sheet, imu: Imu, options: TimedOptions) -> Iterator[Rows]:
    clock = Clock(sheet, options)
    sheet.keep((*TIME_NAMES, *IMU_NAMES, "roll", "pitch").__contains__)
    for _ in sheet.parts():
        own = {
            name: sheet.values(name) * (-1 if sheet.stated(name).opposite else 1)
            for name in filter(sheet.__contains__, ("roll", "pitch"))
        }
        yield {"time": (time := clock.times())} | imu.columns(time) | own


def _choose_angles(sheet: Sheet, chunk: Chunk, sample: Stretch, sensor: Sensor) -> None:
    """A sensor's own roll and pitch have unstated signs, and often hold the waves' accelerations."""
    own = [name for name in ("roll", "pitch") if name in sheet]
    if not own or sensor.axes is None or any(name in sheet.options.columns for name in own):
        return
    angles = dict(zip(("roll", "pitch"), vertical_and_angles(sample, sensor)[1].T, strict=True))
    apart = {}
    for name in own:
        ours = np.interp(chunk.seconds, sample.seconds, angles[name], np.nan, np.nan)
        if (both := np.isfinite(ours + chunk.rows[name])).any() and ours[both].std():
            ours, theirs = ours[both], (chunk.rows[name][both] + 180) % 360 - 180
            scaled = theirs * ours.std() / (theirs.std() or 1)
            apart[name] = [np.std(ours - one) / ours.std() for one in (theirs, scaled)]
    labels = " and ".join(map(sheet.label, own))
    if len(apart) == len(own) and all(as_it_is < _ALIKE for as_it_is, _ in apart.values()):
        sheet.context.note(f"Its own {labels} agree with the IMU's rates, and are used.")
    elif apart.get("roll", [0, 0])[1] > 1 and not getattr(sheet.options, "axes", None):
        sheet.context.warn(
            f"its own {labels} are used, but the roll does not follow the IMU's rate about x. Check "
            f"their signs, or give {sheet.key('axes=frd')} or the like to compute them from the IMU."
        )
    else:
        sheet.context.note(
            f"Roll and pitch are computed from the IMU, in place of its own {labels}. To use those, "
            f"name them as in {sheet.key(f'columns.{own[0]}={sheet.label(own[0])}')} and check "
            "their signs."
        )
        own += [] if "yaw" in sheet.options.columns else ["yaw"]  # its sign is as unknown
        sheet.keep(lambda name: name not in own)


def _settled(sheet: Sheet, location: Location, options: TimedOptions) -> Sensor:
    context = sheet.context
    if isinstance(context, PluginContext) and context.inputs.is_live:
        raise JobError(
            "a raw IMU cannot be watched, because its heave is computed from the minutes before and "
            "after each sample. Repeat `seastate run` on the log instead."
        )
    ahead = _silent(location, options, context)
    imu = Imu(ahead, location, options)
    claims = Claims(
        imu.unit(FORCE, FORCE_UNITS),
        imu.unit(RATES, RATE_UNITS),
        getattr(options, "axes", None),
        getattr(options, "gravity", None),
        bool(imu.beside) or is_phone(sheet.layout.labels),
    )
    chunk, sample = sample_of(chunks(_survey(ahead, imu, options)), imu.has(RATES))
    sensor = sensor_of(sample, claims, context)
    _choose_angles(sheet, chunk, sample, sensor)
    for names, beside in imu.beside.items():
        context.note(f"The columns {', '.join(names)} are read from {beside.label}.")
        if isinstance(context, PluginContext) and not sheet.page:
            context.record(location.path.with_name(beside.label))
    return sensor


def sensor_in(sheet: Sheet, location: Location, options: TimedOptions) -> Sensor | None:
    """The IMU's units and axes. One that cannot be used is left out, if the table has other motion."""
    try:
        return _settled(sheet, location, options)
    except (InputError, JobError) as refusal:
        keys = {*options.columns, *options.units, *options.model_fields_set}
        if keys & {*IMU_NAMES, "axes", "gravity"} or not any(name in sheet for name in MOTIONS):
            raise
        sheet.context.warn(f"its accelerations give no heave: {refusal}")
        sheet.keep(lambda name: name not in IMU_NAMES)
        return None
