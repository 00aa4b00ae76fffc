"""A motion record from netCDF."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr
from pydantic import Field

from seastate_core import InputError, Options, Reporter
from seastate_core.conventions import DOFS, ROTATIONS, TRANSLATIONS, Array
from seastate_core.reading import Records, Variable, check_values
from seastate_core.reading.nmea import join
from seastate_plugins.sources.netcdf import cf
from seastate_plugins.sources.netcdf.file import File

_UNITS = {
    **dict.fromkeys((*TRANSLATIONS, "elevation"), "m"),
    **dict.fromkeys((*ROTATIONS, "heading", "latitude", "longitude"), "degree"),
    "speed": "m/s",
}
_MOTIONS = (*DOFS, "elevation", "heading")
_LARGEST_YAW = 30.0  # degrees, as a median


class RecordOptions(Options):
    site: str | None = Field(
        None,
        description="Which of several sites to read, by name or by number from 1. Default: the site with "
        "data that is nearest to the job's position.",
    )
    declination: float | None = Field(
        None,
        ge=-180,
        le=180,
        description="The magnetic declination in degrees, east positive. It is added to "
        "magnetic directions.",
    )


def main_variable(file: File) -> Variable | None:
    """The first motion that lies over a time."""
    found = filter(None, (cf.find(file, name) for name in _MOTIONS))
    return next((one for one in found if one.dims and Records(file.arrays, one).timed), None)


def read(file: File, options: RecordOptions, context: Reporter) -> xr.Dataset:
    return join(blocks(file, options, context, at_once=True))


def blocks(
    file: File, options: RecordOptions, context: Reporter, at_once: bool = False
) -> Iterator[xr.Dataset]:
    if (main := main_variable(file)) is None:
        raise InputError(
            f"it holds no motion over time. It has {file.listing()}. Name the variables "
            f"{', '.join(DOFS)}, or give them CF's platform_* standard names."
        )
    records = Records(file.arrays, main)
    records.choose(options.site, context)
    check_values(records.count, main.name, at_once=at_once)
    channels = _channels(file, main, records, options, context)
    given = False
    for part in records.blocks():
        block = xr.Dataset(
            {name: ("time", one.values(part), one.attrs) for name, one in channels.items()},
            {"time": part.times(context)["time"]},
        )
        moving = any(block[name].notnull().any() for name in _MOTIONS if name in block)
        if moving and block["time"].notnull().any():
            given = True
            yield block
        else:
            context.note(
                "{} consecutive records with no motion or time are left out.", len(block.time)
            )
    if not given:
        yield block  # for validation to say what it lacks


@dataclass(frozen=True)
class _Channel:
    """How a variable becomes one of ours."""

    variable: Variable
    factor: float
    turn: float
    opposite: bool
    rotation: bool

    @property
    def attrs(self) -> dict[str, object]:
        return {
            key: value
            for key, value in self.variable.attrs.items()
            if key in ("point", "moved_from", "trusted_band")
        }

    def values(self, records: Records) -> Array:
        values = records.read(self.variable, self.factor).values.reshape(records.count)
        if self.opposite:
            wrapped = self.rotation & (values > 270) & (values <= 360)
            return -np.where(wrapped, values - 360, values)
        return values + self.turn


def _channels(
    file: File, main: Variable, records: Records, options: RecordOptions, context: Reporter
) -> dict[str, _Channel]:
    channels = {}
    for name, unit in _UNITS.items():
        if (variable := cf.find(file, name)) is None:
            continue
        if not records.fits(variable):
            context.note(
                f"{variable.name} does not share the times of {main.name}, and is not used."
            )
            continue
        factor, turn, opposite = cf.factor(variable, unit, context), 0.0, False
        if name == "heading":
            turn = cf.to_true_north(variable, options.declination, context)
        elif name in _MOTIONS and (opposite := _is_opposite(variable, name, context)):
            context.note(
                f"The sign of {name} is reversed, as its attributes ask: it needs no flip."
            )
        channel = _Channel(variable, factor, turn, opposite, name in ROTATIONS)
        if name == "yaw" and not file.kind and _is_compass(channel, records):
            context.warn(
                f"its {variable.name} looks like a compass heading and not a small motion, and is not "
                "used. If it is the heading, rename the variable to heading."
            )
        else:
            channels[name] = channel
    return channels


def _is_compass(yaw: _Channel, records: Records) -> bool:
    """Whether most of the whole file's yaw is large."""
    sizes = (np.abs(yaw.values(part)) for part in records.blocks())
    return sum(np.sign(size[np.isfinite(size)] - _LARGEST_YAW).sum() for size in sizes) > 0


def _is_opposite(variable: Variable, name: str, context: Reporter) -> bool:
    ours, opposite, in_words = cf.SENSES.get(name, cf.SENSES["heave"])
    standard = variable.text("standard_name")
    if standard.endswith((f"{name}_{ours}", f"{name}_{opposite}")):
        return standard.endswith(f"{name}_{opposite}")
    positive = variable.text("positive")
    remarks = variable.text("long_name", "comment", "description")
    words = f"positive {positive}" if positive else remarks
    words = " ".join(re.findall(r"[a-z]+", words.replace("+", " positive ")))
    if re.search(rf"positive (when |for |is )?({in_words})\b|\b({in_words}) (is )?positive", words):
        return True
    assumption = (
        f"does not state its sense, and is taken as CF's platform_{name}_{ours}. If it is the "
        f"opposite, say --set {context.role}.flip={name}."
    )
    if standard.startswith("platform_"):  # the name that CF keeps for an unknown sign
        context.warn(f"its {variable.name} {assumption}")
    elif name != "elevation":
        context.note(f"The standard name of {variable.name} {assumption}")
    return False
