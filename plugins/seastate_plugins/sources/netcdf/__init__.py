"""Motion, waves, RAOs and results from netCDF: our own files, and others' in our or CF's names."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Options, RaoProvider, Reporter, Source, hookimpl
from seastate_core.reading import WaveOptions, is_netcdf
from seastate_plugins.sources.netcdf import cf, motion, rao, waves
from seastate_plugins.sources.netcdf.file import File, opened
from seastate_plugins.sources.netcdf.motion import RecordOptions

Reader = Callable[[File, Any, Reporter], xr.Dataset]


def _roles(file: File, in_memory: bool) -> set[str]:
    if file.kind in ("motion", "waves", "rao"):
        return {file.kind}
    fields = waves.fields_of(file)
    native = waves.wave_model_kind(file, fields)
    main = None if file.kind or native else motion.main_variable(file)
    # A heading or a water level stands beside wave records too.
    beside = fields.main and any(main is cf.find(file, name) for name in ("heading", "elevation"))
    # No other reader can be named for a Dataset, whose names the keys may yet explain.
    unknown = in_memory and not (main or fields.main or native)
    held = {
        "motion": main and not beside,
        "waves": unknown or (not native and waves.is_claimed(file, fields)),
        "rao": rao.is_claimed(file),
        "result": file.kind == "result",
    }
    return {role for role in held if held[role]}


def recognises(role: str, location: Location) -> bool:
    if not (is_netcdf(location) or isinstance(location.data, xr.Dataset)):
        return False
    kept = vars(location)  # as its head is, since each role asks
    if "netcdf_roles" not in kept:
        # netCDF-4 may keep its names anywhere in the file, so the head is not enough.
        try:
            with opened(location, header_only=True) as file:
                kept["netcdf_roles"] = _roles(file, location.data is not None)
        except InputError:  # it is damaged: claim it, so that reading reports the cause
            kept["netcdf_roles"] = {"motion", "waves", "rao"}
    return role in kept["netcdf_roles"]


def _read(reader: Reader, location: Location, options: Any, context: Reporter) -> xr.Dataset:
    with opened(location) as file:
        return _with_attributes(reader(file, options, context), file)


def _blocks(location: Location, options: RecordOptions, context: Reporter) -> Iterator[xr.Dataset]:
    with opened(location) as file:
        for block in motion.blocks(file, options, context):
            yield _with_attributes(block, file)


def _with_attributes(dataset: xr.Dataset, file: File) -> xr.Dataset:
    # Another program's attributes could be mistaken for ours.
    attrs = file.attrs if file.kind else dataset.attrs
    plain = {k: v.item() if isinstance(v, np.generic) else v for k, v in attrs.items()}
    return dataset.assign_attrs(plain)


def _result(file: File, options: Options, context: Reporter) -> xr.Dataset:
    if file.kind != "result":
        raise InputError(
            "it is not a result that seastate wrote. Give it as motion, waves or an RAO."
        )
    return file.whole()


@hookimpl
def seastate_sources() -> list[Source]:
    return [
        Source(
            name="netcdf",
            role="motion",
            summary="Motion in netCDF, under seastate's names or CF's.",
            options=RecordOptions,
            read=partial(_read, motion.read),
            blocks=_blocks,
            recognises=partial(recognises, "motion"),
            in_memory=True,
        ),
        Source(
            name="netcdf",
            role="waves",
            summary="Spectra or parameters in netCDF, under seastate's names, wavespectra's or CF's.",
            options=WaveOptions,
            read=partial(_read, waves.read),
            recognises=partial(recognises, "waves"),
            in_memory=True,
        ),
        Source(
            name="netcdf",
            role="result",
            summary="A result that seastate wrote as netCDF.",
            read=partial(_read, _result),
            recognises=partial(recognises, "result"),
            in_memory=True,
        ),
    ]


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="netcdf",
        summary="Amplitude and phase over dof, freq and beta, in netCDF.",
        read=partial(_read, rao.read),
        recognises=partial(recognises, "rao"),
        in_memory=True,
    )
