"""Recognising and reading a catalogue, an OPeNDAP dataset or a downloaded file."""

import math
import re
from contextlib import closing
from datetime import UTC, datetime, timedelta

import xarray as xr

from seastate_core import InputError, JobError, Location, WindowContext
from seastate_core.reading import is_layer, is_netcdf, open_arrays, read_waves
from seastate_plugins.sources.thredds.address import looks_served, parse_address
from seastate_plugins.sources.thredds.archive import Archive
from seastate_plugins.sources.thredds.download import open_download
from seastate_plugins.sources.thredds.extract import Extract
from seastate_plugins.sources.thredds.fields import Fields
from seastate_plugins.sources.thredds.options import ThreddsOptions
from seastate_plugins.sources.thredds.remote import Remote
from seastate_plugins.sources.thredds.run import Run, find_axes
from seastate_plugins.sources.thredds.search import no_records, search
from seastate_plugins.sources.thredds.service import Service
from seastate_plugins.sources.thredds.store import Store


def recognises(location: Location) -> bool:
    if location.is_url:
        return looks_served(location.address)
    if not (is_netcdf(location) or isinstance(location.data, xr.Dataset)):
        return _is_saved_catalogue(location)
    # netCDF-4 may keep its names anywhere in the file, so the head is not enough.
    try:
        with open_download(location, header_only=True) as store:
            return _is_model_output(store, location)
    except InputError:
        return False


def _is_saved_catalogue(location: Location) -> bool:
    return bool(re.search(r"<(\w+:)?catalog\s[^>]*thredds/InvCatalog", location.head_text[:4096]))


def _is_model_output(store: Store, location: Location) -> bool:
    """Whether it holds MET's spectra, or parameters at many places. Other readers take the rest."""
    fields = Fields(store, None, producers=location.producers)
    if fields.spectral:
        return fields.main.name == "SPEC"
    spectra = any(
        len(one.dims) > 2 and re.search(r"freq|nfre", " ".join(one.dims).lower())
        for one in store.variables.values()
    )
    if spectra or "seastate_version" in store.attrs:
        return False
    try:
        _, geometry = find_axes(store, fields)
    except InputError:  # a grid that lacks something, and reading it says what
        return sum(not is_layer(dim) for dim in fields.main.dims) > 2
    return bool(
        geometry and (math.prod(geometry.shape) > 1 or geometry.pole or "rlat" in store.variables)
    )


def read(location: Location, options: ThreddsOptions, context: WindowContext) -> xr.Dataset:
    extract, job = Extract(options, location.producers, context), context.job
    if options.site is not None:
        if location.is_url:
            raise JobError(
                f"a server's sites are chosen by position. Replace {context.role}.site with --set "
                "position=[LATITUDE,LONGITUDE]."
            )
        with open_arrays(location) as arrays:
            return read_waves(arrays, options, context)
    if location.is_url:
        address = parse_address(location.address)
        with closing(Service(address, options, context)) as service:
            if address.is_catalogue:
                archive = Archive(address, service, options, context)
                search(archive, service, extract, options, context)
            else:
                _add_one(Remote(address.url, service), extract, context)
            service.report()
        wants_the_present = not job.end and (address.is_catalogue or not job.start)
    elif _is_saved_catalogue(location):
        raise InputError(
            "it is a saved THREDDS catalogue, which lists files but holds no waves, and does not "
            "say which server it came from. Give its URL, or a netCDF file downloaded from it."
        )
    else:
        with open_download(location) as store:
            _add_one(store, extract, context)
        # Old runs are wanted where they are set against what was measured.
        past = job.start or job.end or context.has("motion") or context.has("waves")
        wants_the_present = context.role == "forecast" and not past
    if wants_the_present:
        _warn_if_stale(max(extract.runs, key=lambda run: run.last_issued), options, context)
    return extract.joined()


def _add_one(store: Store, extract: Extract, context: WindowContext) -> None:
    run = extract.run(store)
    if not extract.add(run):
        raise no_records([run], context)


def _warn_if_stale(run: Run, options: ThreddsOptions, context: WindowContext) -> None:
    now = datetime.now(UTC).replace(tzinfo=None)
    age = now - run.last_issued.item()
    hindcast = run.preset and run.preset.hindcast and context.role != "forecast"
    if age > options.max_age and not hindcast:
        hours = age / timedelta(hours=1)
        ago = f"{hours:.0f} hours" if hours < 72 else f"{age.days} days"
        over = ", and all of it lies in the past" if run.last.item() < now else ""
        context.warn(
            f"The run is stale: {run.store.name} was issued {ago} ago, at {run.last_issued} UTC"
            f"{over}. Check that the product is still updated. If you want the past, set start "
            f"and end; {context.role}.max_age sets the limit."
        )
