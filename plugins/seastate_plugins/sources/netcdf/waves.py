"""Waves from netCDF, and the wave models' own files, which are not read here."""

import xarray as xr

from seastate_core import InputError, Reporter
from seastate_core.reading import Records, WaveFields, WaveOptions, find_waves, read_waves
from seastate_plugins.sources.netcdf.file import File


def fields_of(file: File) -> WaveFields:
    return find_waves(file.variables.values(), file.attrs, producers=file.arrays.producers)


def wave_model_kind(file: File, fields: WaveFields) -> str | None:
    """For a wave model's own file, which needs a search for its cell or its own axes: what it is."""
    variables = file.variables
    if "d2fd" in variables:
        return "an ERA5 file"
    if "efth" in variables and {"frequency", "direction"} <= set(variables["efth"].dims):
        return "a WAVEWATCH III file"
    if "SPEC" in variables:
        return "a file of MET Norway's spectra"
    if file.kind or "efth" in fields.variables or fields.main is None:
        return None
    rotated = any("rotated" in one.text("grid_mapping_name") for one in variables.values())
    if rotated or "rlat" in variables or len(Records(file.arrays, fields.main).sites) > 1:
        return "a wave model's grid"
    return None


def is_claimed(file: File, fields: WaveFields) -> bool:
    """Parameters at several known places are left to other readers, but read if this plugin is named."""
    if fields.main is None:
        return False
    records = Records(file.arrays, fields.main)
    return bool(file.kind or "efth" in fields.variables or not (records.located and records.sites))


def read(file: File, options: WaveOptions, context: Reporter) -> xr.Dataset:
    if native := wave_model_kind(file, fields_of(file)):
        raise InputError(
            f"it is {native}, whose conventions this reader does not know. Give the "
            "file without a reader's name."
        )
    return read_waves(file.arrays, options, context)
