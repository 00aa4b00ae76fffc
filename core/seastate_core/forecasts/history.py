"""The measurements at the times of the forecasts, and when each measurement became known."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import xarray as xr

from seastate_core import EstimatorContext, InputError, JobError, Reporter, WindowContext, plural
from seastate_core.conventions import Array
from seastate_core.forecasts.timeline import HOUR
from seastate_core.motion import SECOND, UNDER_WAY
from seastate_core.motion.pairing import LONGEST_RECORD
from seastate_core.motion.windows import TURNING
from seastate_core.results import flagged
from seastate_core.seakeeping import parse_response
from seastate_core.seakeeping.responses import RELATIVE
from seastate_core.waves import parameters

_HARMLESS = {"gap", "short", "low_signal", "no_heading", "under_way", "nan"}  # they leave sda valid
_SAME_SPEED = 0.6  # m/s: under way, the motion changes fast with the speed
_SPELLINGS = {"degrees": "deg", "degree": "deg", "°": "deg", "s-1": "/s", "s-2": "/s2", "²": "2"}
# Headings that are spread evenly over TURNING degrees have a mean unit vector of about this length.
_STEADY = np.cos(np.radians(TURNING / 2))


@dataclass(frozen=True)
class Series:
    """Values for windows of one ``length``, whose centres are ``time``. NaN is missing.

    With a length of 0, each value is known at its own time.
    """

    time: Array
    values: Array
    length: np.timedelta64

    @property
    def _around(self) -> tuple[np.timedelta64, np.timedelta64]:
        """How far before and after a time the values that count towards it may lie."""
        if not self.length:
            return HOUR - SECOND, self.length
        return max(HOUR, self.length) // 2, max(HOUR, self.length) // 2

    @property
    def delay(self) -> np.timedelta64:
        """How long after a time the last window that could count towards it has ended."""
        return self._around[1] + self.length // 2

    def mean(self, time: Array, power: int = 1) -> Array:
        """The mean of a power of the values in the hour at each time."""
        known = np.isfinite(self.values)
        first = np.searchsorted(self.time[known], time - self._around[0])
        end = np.searchsorted(self.time[known], time + self._around[1], side="right")
        running = np.append(0, np.cumsum(self.values[known] ** power))
        total = np.where(end > first, running[end] - running[first], np.nan)
        return total / np.maximum(end - first, 1)

    def last(self, time: Array) -> Array:
        """The value of the last window that had ended by each time."""
        known = np.isfinite(self.values)
        ended = np.searchsorted(self.time[known] + self.length // 2, time, side="right")
        return np.append(np.nan, self.values[known])[ended]


def heading_at(course: Series, time: Array) -> Array:
    """The mean heading in degrees, from a series of unit vectors. NaN where the vessel was turning."""
    mean = course.mean(time)
    return np.where(np.abs(mean) >= _STEADY, degrees(mean), np.nan)


def degrees(vector: Array) -> Array:
    return np.round(np.angle(vector, deg=True), 3) % 360.0


def measured_hs(until: np.datetime64, context: WindowContext) -> Series:
    """The Hs of the job's waves. Their usual spacing is taken from the records up to ``until``."""
    waves = context.load("waves")
    convention = waves.attrs.get("stamp", "end")
    time, hs = waves["time"].values, parameters(waves)["hs"].values
    if calm := np.count_nonzero(hs == 0):
        context.note(f"An Hs of 0 is taken to be missing, in {plural(calm, 'wave record')}.")
    context.note(
        f"A wave record's time is taken to be its {convention}, and the record is used only once it has "
        "ended. The key waves.stamp says whether that time is the start, the centre or the end."
    )
    length = 0 * SECOND if convention == "end" else _spacing(time, until)
    centre = time + length // 2 if convention == "start" else time
    return Series(centre, np.where(hs > 0, hs, np.nan), length)


def measured_table(names: Sequence[str] | None, context: EstimatorContext) -> xr.Dataset:
    """The motion statistics of those responses in ``names`` that the motion can give."""

    def result(wanted: Sequence[str] | None) -> xr.Dataset:
        # The job's heading and speed are plans, and must not replace what was logged.
        as_logged = context.variant(responses=wanted, heading=None, speed=None, limits={}, steps=())
        return as_logged.result("motion statistics")

    try:
        table = result(names)
    except InputError:
        available = []
        for name in names if names and len(names) > 1 else ():
            with suppress(InputError):
                available.append(result([name])["response"].item())
        # Few logs can give these, so they are forecast by the physics alone.
        rare = ({RELATIVE, "felt"} & {*name.lower().split(".")} for name in names or ())
        if not (available or (names and all(rare))):
            raise
        table = result(available or None)
    source = table.attrs.get("source", "the motion")
    has_sda = "sda" in table and set(table["sda"].dims) == {"time", "response"}
    if not (has_sda and table["sda"].dtype.kind in "fiu" and table.indexes["time"].is_unique):
        raise InputError(
            f"{source} is not a table of measured motion, which has one number sda for each time "
            "and response. Give a motion log, or the motion statistics of an earlier run."
        )
    return table.sortby("time").transpose("time", "response", ...)


def measurable(context: EstimatorContext) -> list[str]:
    """The measured responses that the RAO can predict too."""
    dofs = context.load("rao")["dof"].values.tolist()
    measured = [str(name) for name in measured_table(None, context)["response"].values]
    names = []
    for name in measured:
        with suppress(JobError):
            if parse_response(name, context.job, dofs).dof in dofs:
                names.append(name)
    if unknown := ", ".join(name for name in measured if name not in names):
        cause = f"the measured {unknown} cannot be predicted with this RAO and the job's points"
        if not names:
            raise InputError(f"{cause}. Define any point with --set 'points.NAME=[x,y,z]'.")
        context.note(f"{cause.capitalize()[0]}{cause[1:]}, and so will be left out.")
    return names


def measured_motion(
    table: xr.Dataset, units: dict[str, str], until: np.datetime64, context: Reporter
) -> tuple[dict[str, Series], Series]:
    """The ``sda`` of each response that the table has, and the heading as unit vectors."""
    time, length = table["time"].values, np.timedelta64(context.job.window).astype("m8[ns]")
    if "source" in table.attrs:  # stored results do not say how long their windows were
        length = max(length, _spacing(time, until))
        context.note(
            f"Each stored row is taken to be a window of {length / SECOND / 60:.3g} min around its "
            "time. If they were longer, say so with --set window=DURATION."
        )

    def column(name: str) -> Array:
        if name not in table.variables:
            return np.full(table["sda"].shape, np.nan)
        if name not in ("flag", "unit") and table[name].dtype.kind not in "fiu":
            source = table.attrs["source"]
            raise InputError(f"{source} has text in its column {name}. Give numbers.")
        return table[name].variable.set_dims(dict(table["sda"].sizes)).values

    words, which = np.unique(column("flag").astype(str), return_inverse=True)
    flagged = np.array([bool(set(each.lower().split()) - _HARMLESS) for each in words])
    sda = column("sda")
    invalid = flagged[which].reshape(sda.shape) | _off_speed(column, context)
    invalid |= (sda <= 0) | np.isinf(sda)

    measured = {str(name).lower(): index for index, name in enumerate(table["response"].values)}
    indices = {name: measured[name.lower()] for name in units if name.lower() in measured}
    stated = column("unit")
    for name, index in indices.items():
        _check_unit(name, set(stated[:, index].astype(str)), units[name], table)
    if left_out := np.count_nonzero(invalid[:, list(indices.values())].any(axis=1)):
        context.note(
            f"The calibration and the scores leave out {left_out:,} of {plural(len(time), 'window')} of "
            "motion, because the vessel was turning or not at the job's speed (see the key speed), or "
            "the measurement is flagged as faulty."
        )
    sda = np.where(invalid, np.nan, sda)
    course = np.exp(1j * np.radians(np.fmax.reduce(column("heading"), axis=1)))
    series = {name: Series(time, sda[:, index], length) for name, index in indices.items()}
    return series, Series(time, course, length)


def _off_speed(column: Callable[[str], Array], context: Reporter) -> Array:
    """Where the vessel's speed was not that of the forecast, which is the job's, or else zero."""
    planned, logged = context.job.speed or 0.0, column("speed")
    moving = flagged(column("flag"), "under_way")
    # A stored table may have the flag without the speed. A log with no speed is taken to be as planned.
    if not np.nan_to_num(logged).any():
        return moving & (planned <= UNDER_WAY)
    return np.abs(logged - planned) > (_SAME_SPEED if planned > UNDER_WAY else UNDER_WAY)


def _spacing(time: Array, until: np.datetime64) -> np.timedelta64:
    """The median time between the records up to ``until``. Later ones must not affect a forecast."""
    steps = np.diff(time[time <= until])
    return min(np.median(steps), int(LONGEST_RECORD) * SECOND) if len(steps) else HOUR


def _check_unit(name: str, stated: set[str], expected: str, table: xr.Dataset) -> None:
    def plain(unit: str) -> str:
        unit = re.sub(r"[ ^]", "", unit.lower())
        return re.sub("|".join(_SPELLINGS), lambda found: _SPELLINGS[found[0]], unit)

    if wrong := sorted(unit for unit in stated if plain(unit) not in (plain(expected), "", "nan")):
        raise InputError(
            f"{table.attrs.get('source', 'the motion')} gives {name} in {wrong[0]}, and it must be "
            f"in {expected}. Convert the column sda."
        )
