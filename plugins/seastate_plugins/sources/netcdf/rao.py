"""An RAO from netCDF: amplitude and phase over dof, freq and beta."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from seastate_core import InputError, Options, Reporter
from seastate_core.conventions import ROTATIONS
from seastate_plugins.sources.netcdf import cf
from seastate_plugins.sources.netcdf.file import File

_UNITS = {"freq": "Hz or rad/s", "beta": "degree", "phase": "degree", "speed": "m/s"}
_ATTRIBUTES = ("origin", "depth", "draught")


def is_claimed(file: File) -> bool:
    return "amplitude" in file.variables and "dof" in file.variables["amplitude"].sizes


def read(file: File, options: Options, context: Reporter) -> xr.Dataset:
    if not is_claimed(file):
        raise InputError(
            f"it holds no RAO. It has {file.listing()}. Give amplitude and phase over dof, freq and "
            "beta."
        )
    rao = file.whole()
    if "phase" in rao and set(rao["phase"].dims) != set(rao["amplitude"].dims):
        raise InputError(
            "its amplitude and phase have different dimensions. Give both over dof, freq and beta."
        )
    if "dof" in rao.coords:
        rao["dof"] = [n.decode("latin-1") if isinstance(n, bytes) else n for n in rao["dof"].values]
    for name, unit in _UNITS.items():
        if name in rao.variables and file.variables[name].numeric:
            values = cf.scaled(rao[name].variable, cf.factor(file.variables[name], unit, context))
            rao[name] = (values.dims, values.values)
    if "phase" in rao and re.search(r"\blag", file.variables["phase"].text("long_name", "comment")):
        context.note("The phases are lags, and are turned into leads.")
        rao["phase"] = -rao["phase"]

    # Translations are ratios of lengths, so only the unit of the rotations matters.
    amplitude = file.variables["amplitude"]
    ratios = r"\b(m/m|m m-1|or|and)\b|^1$|[,;]"
    if amplitude.numeric and (unit := re.sub(ratios, " ", amplitude.text("units")).strip()):
        factor = cf.factor(replace(amplitude, attrs={"units": unit}), "degree/m", context)
        turning = np.isin([str(name).strip().lower() for name in rao["dof"].values], ROTATIONS)
        rao["amplitude"] = rao["amplitude"] * xr.DataArray(np.where(turning, factor, 1), dims="dof")
        rao["amplitude"].attrs = {}
    rao.attrs = {name: rao.attrs[name] for name in _ATTRIBUTES if name in rao.attrs}
    return rao
