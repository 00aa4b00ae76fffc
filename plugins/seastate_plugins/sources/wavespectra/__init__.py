"""Spectra of wave models and buoys, in the formats that the wavespectra package knows."""

import re
from collections.abc import Callable
from functools import partial

import xarray as xr
from pydantic import Field

from seastate_core import InputError, Location, Source, SourceContext, hookimpl
from seastate_core.reading import WaveOptions, is_netcdf, open_arrays, read_waves
from seastate_plugins.sources.wavespectra import buoys, forecasts, library, models, ndbc, station


class WavespectraOptions(WaveOptions):
    format: str | None = Field(
        None,
        pattern=r"^\w+$",
        description="The name of any reader of wavespectra, such as funwave or ncswan. "
        "Default: found from the content.",
    )
    site: str | None = Field(
        None,
        description="The site to read, by its name or its number from 1. Default: the site with "
        "waves that is nearest to the job's position, or else the first with waves.",
    )


# By wavespectra's name for each text format: the pattern that a file starts with, and a reader that
# gives efth in our units and directions, over all the file's sites.
_TEXT_FORMATS: dict[str, tuple[str, Callable[[Location, SourceContext], xr.Dataset]]] = {
    "ww3_station": (station.SIGNATURE, station.read),
    "swan": (forecasts.SWAN, forecasts.read_swan),
    "octopus": (forecasts.OCTOPUS, forecasts.read_octopus),
    "ndbc_ascii": (ndbc.SIGNATURE, ndbc.read),
    "datawell": (buoys.DATAWELL, buoys.read_datawell),
    "obscape": (buoys.OBSCAPE, buoys.read_obscape),
    "spotter": (buoys.SPOTTER, buoys.read_spotter),
}


def _format(location: Location) -> str | None:
    if is_netcdf(location) or isinstance(location.data, xr.Dataset):
        return models.layout(location)
    start = location.head_text.lstrip()
    patterns = {name: pattern for name, (pattern, _) in _TEXT_FORMATS.items()}
    return next((name for name in patterns if re.match(patterns[name], start, re.IGNORECASE)), None)


def _one_site(spectra: xr.Dataset, options: WaveOptions, context: SourceContext) -> xr.Dataset:
    """From a dataset in wavespectra's layout, which is in seastate's conventions."""
    if "efth" in spectra:
        spectra = spectra[
            [name for name in ("efth", "name", "lat", "lon") if name in spectra.variables]
        ]
    converted = spectra.drop_attrs().assign_attrs(kind="waves", format_version=1)
    with open_arrays(Location("", data=converted)) as arrays:
        return read_waves(arrays, options, context, any_will_do=True)


def read(location: Location, options: WavespectraOptions, context: SourceContext) -> xr.Dataset:
    if location.is_url:
        raise InputError(f"{location} is a URL, and this reader takes files. Download it first.")
    name = options.format.lower() if options.format else _format(location)
    if name is None:
        raise InputError(
            f"{location} is not a readable file of WAVEWATCH III, SWAN, ERA5, NDBC, Datawell, "
            "Spotter, Obscape or Octopus spectra. Name another of wavespectra's readers with --set "
            f"{context.role}.format=NAME."
        )
    if name in models.FORMATS:
        waves = models.read(name, location, options, context)
    else:
        reader = _TEXT_FORMATS[name][1] if name in _TEXT_FORMATS else partial(library.read, name)
        waves = _one_site(reader(location, context), options, context)
    if "efth" in waves and not (waves["efth"] > 0).any():
        raise InputError(
            "its spectra are all missing or empty at this site. Check that the site is at sea, and "
            "that the file was written whole."
        )
    if name == "datawell" and options.declination is None:
        context.note(
            "A Waverider with a compass gives directions from magnetic north. For true north give "
            f"--set {context.role}.declination=DEGREES, east positive."
        )
    return waves.assign_attrs(format=name)


@hookimpl
def seastate_sources() -> Source:
    return Source(
        name="wavespectra",
        role="waves",
        summary="Spectra of WAVEWATCH III, SWAN, ERA5, NDBC, Datawell, Spotter, Octopus and others.",
        options=WavespectraOptions,
        read=read,
        recognises=lambda location: _format(location) is not None,
        in_memory=True,
    )
