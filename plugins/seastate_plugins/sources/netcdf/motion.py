"""A motion record from netCDF."""

import re

import numpy as np
import xarray as xr

from seastate_core import Context, InputError
from seastate_core.conventions import DOFS, ROTATIONS, TRANSLATIONS
from seastate_plugins.sources.netcdf import cf
from seastate_plugins.sources.netcdf.file import File, Variable
from seastate_plugins.sources.netcdf.records import RecordOptions, Records, time_variables

_UNITS = {
    **dict.fromkeys((*TRANSLATIONS, "elevation"), "m"),
    **dict.fromkeys((*ROTATIONS, "heading", "latitude", "longitude"), "degree"),
    "speed": "m/s",
}
_LARGEST_YAW = 30.0  # degrees, as a median


def main_variable(file: File) -> Variable | None:
    """The first motion that lies over a time."""
    found = filter(None, (cf.find(file, name) for name in (*DOFS, "elevation", "heading")))
    return next((one for one in found if one.sizes and time_variables(file, one, False)), None)


def read(file: File, options: RecordOptions, context: Context) -> xr.Dataset:
    if (main := main_variable(file)) is None:
        raise InputError(
            f"it holds no motion over time. It has {file.listing()}. Name the variables "
            f"{', '.join(DOFS)}, or give them CF's platform_* standard names."
        )
    records = Records(file, main, [], options.site, context)
    motion = xr.Dataset(coords=records.coords)
    for name, unit in _UNITS.items():
        if (variable := cf.find(file, name)) is None:
            continue
        if not records.fits(variable):
            context.note(
                f"{variable.name} does not lie over the time of {main.name}, and is not used."
            )
            continue
        values = records.read(variable, cf.factor(variable, unit, context))
        if name == "heading":
            values = values + cf.to_true_north(variable, options.declination, context)
        elif name in (*DOFS, "elevation") and _is_opposite(variable, name, context):
            context.note(
                f"The sign of {name} is reversed, as its attributes ask: it needs no flip."
            )
            values = -np.where(
                (name in ROTATIONS) & (values > 270) & (values <= 360), values - 360, values
            )
        known = np.abs(values[np.isfinite(values)])
        if name == "yaw" and not file.kind and len(known) and np.median(known) > _LARGEST_YAW:
            context.warn(
                f"its {variable.name} looks like a compass heading and not a small motion, and is not "
                "used. If it is the heading, call it so."
            )
            continue
        motion[name] = ("time", values, {k: v for k, v in variable.attrs.items() if k == "point"})
    return motion


def _is_opposite(variable: Variable, name: str, context: Context) -> bool:
    ours, opposite, in_words = cf.SENSES.get(name, cf.SENSES["heave"])
    standard = variable.said("standard_name")
    if standard.endswith((f"{name}_{ours}", f"{name}_{opposite}")):
        return standard.endswith(f"{name}_{opposite}")
    positive = variable.said("positive")
    said = (
        f"positive {positive}" if positive else variable.said("long_name", "comment", "description")
    )
    said = " ".join(re.findall(r"[a-z]+", said.replace("+", " positive ")))
    if re.search(rf"positive (when |for |is )?({in_words})\b|\b({in_words}) (is )?positive", said):
        return True
    doubt = (
        f"does not state its sense, and is taken as CF's platform_{name}_{ours}. If it is the "
        f"opposite, say --set {context.role}.flip={name}."
    )
    if standard.startswith("platform_"):  # the name that CF keeps for an unknown sign
        context.warn(f"its {variable.name} {doubt}")
    elif name != "elevation":
        context.note(f"The standard name of {variable.name} {doubt}")
    return False
