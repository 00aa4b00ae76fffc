"""From spectra at many sites, in a list or on a grid, to the waves at one."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from seastate_core import Context, InputError, JobError
from seastate_core.conventions import Array

_EARTH_RADIUS = 6371.0  # km
_FAR = 50.0  # km: about one cell of a global model

Density = Callable[[Array], Array]
"""From the stored values to m²/Hz/degree."""


def _per_site(spectra: xr.Dataset, name: str, dims: list[str]) -> Array | None:
    """A coordinate as a flat array over the sites. One that drifts is taken at the first time."""
    if name not in spectra.variables:
        return None
    variable = spectra[name].variable
    variable = variable.isel({dim: 0 for dim in variable.dims if dim not in dims})
    return variable.set_dims({dim: spectra.sizes[dim] for dim in dims}).values.ravel()


def _wet(efth: xr.DataArray, dims: list[str], density: Density) -> Array:
    """Which sites have energy at the first, middle or last time. A grid is read in slices."""
    wet = np.zeros([efth.sizes[dim] for dim in dims], dtype=bool)
    count = efth.sizes.get("time", 1)
    for time in sorted({0, count // 2, count - 1}):
        for freq in range(efth.sizes["freq"]):
            part = efth.variable.isel(time=time, freq=freq, missing_dims="ignore")
            energetic = density(part.transpose(*dims, ...).values) > 0
            wet |= energetic.reshape(*wet.shape, -1).any(axis=-1)
            if wet.all():
                return wet.ravel()
    return wet.ravel()


def _distances(latitude: Array, longitude: Array, position: tuple[float, ...]) -> Array:
    """Great-circle distances in km, by the haversine formula."""
    here, there = np.radians(position[0]), np.radians(latitude.astype(float))
    across = np.sin(np.radians(longitude.astype(float) - position[1]) / 2) ** 2
    haversine = np.sin((there - here) / 2) ** 2 + np.cos(here) * np.cos(there) * across
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def _named(wanted: str, names: list[str], count: int, context: Context) -> int:
    folded = [name.casefold() for name in names]
    if wanted.casefold() in folded:
        return folded.index(wanted.casefold())
    if wanted.isdecimal() and 1 <= int(wanted[:20]) <= count:
        return int(wanted) - 1
    listed = f", or one of {', '.join(names[:12])}{', ...' * (count > 12)}" if names else ""
    raise JobError(f"{context.role}.site is {wanted}. Give a number from 1 to {count}{listed}.")


def _choose(
    spectra: xr.Dataset, dims: list[str], wanted: str | None, density: Density, context: Context
) -> tuple[int, dict[str, float]]:
    """The site's place in the flattened list, and its position."""
    count = int(np.prod([spectra.sizes[dim] for dim in dims]))
    latitude, longitude, labels = (
        _per_site(spectra, name, dims) for name in ("lat", "lon", "name")
    )
    names = [] if labels is None else [str(label).strip() for label in labels]
    position, distance = context.job.position, np.full(count, np.nan)
    if position and latitude is not None and longitude is not None:
        distance = _distances(latitude, longitude, position)

    if wanted is not None:
        site, how = _named(wanted, names, count, context), f"as {context.role}.site asks"
    elif count == 1:
        site, how = 0, "the only one"
    elif not (wet := _wet(spectra["efth"], dims, density)).any():
        raise InputError(f"none of its {count} sites has any waves. Check that they are at sea.")
    elif not position:
        site, how = int(wet.argmax()), "the first wet one"
        context.warn(
            f"it has {count} sites, and the first wet one is used. Choose with --set "
            f"position=[LATITUDE,LONGITUDE] or --set {context.role}.site=NUMBER."
        )
    elif np.isnan(distance[wet]).all():
        raise InputError(
            f"its {count} sites have no latitude and longitude to compare with the position. "
            f"Choose one with --set {context.role}.site=NUMBER."
        )
    else:
        site, how = int(np.nanargmin(np.where(wet, distance, np.nan))), "the nearest wet one"

    place = {}
    if latitude is not None and longitude is not None and np.isfinite(latitude[site]):
        place = {"latitude": float(latitude[site]), "longitude": float(longitude[site])}
    away = f", {distance[site]:.1f} km from the position" if np.isfinite(distance[site]) else ""
    if count > 1 or away:
        name = f" ({names[site]})" if names else ""
        context.note(f"Site {site + 1} of {count}{name} is used, {how}{away}.")
    if distance[site] > _FAR:
        context.warn(
            f"its site lies {distance[site]:.0f} km from the position, and may have another sea. "
            "Check that the position is [latitude,longitude] and that the file covers it."
        )
    return site, place


def one_site(
    spectra: xr.Dataset, wanted: str | None, context: Context, density: Density = np.asarray
) -> xr.Dataset:
    """A waves dataset from one in wavespectra's layout, of which only that site is loaded."""
    held = spectra["efth"] if "efth" in spectra else spectra["hs"]
    if not held.size:
        raise InputError("it holds no wave records. Check that it was written whole.")
    dims = [str(dim) for dim in held.dims if dim not in ("time", "freq", "dir")]
    site, place = _choose(spectra, dims, wanted, density, context)
    indices = np.unravel_index(site, [spectra.sizes[dim] for dim in dims]) if dims else ()
    chosen = spectra.isel(dict(zip(dims, indices, strict=True)))
    if "efth" not in chosen:
        return chosen.drop_vars(["lat", "lon"], errors="ignore").assign_attrs(place)

    stored = chosen["efth"].reset_coords(drop=True).drop_attrs()
    efth = stored.copy(data=density(stored.values.astype(float)))
    if efth.sizes.get("dir") == 1:  # how wavespectra holds a 1-D spectrum
        efth = efth.squeeze("dir", drop=True)
    if not (efth > 0).any():
        raise InputError(
            "its spectra are all missing or empty at this site. Check that the site is at sea, and "
            "that the file was written whole."
        )
    if "time" not in efth.dims:
        stated = chosen["time"].values if "time" in chosen.variables else None
        time = np.datetime64(context.job.start or "1970-01-01", "s") if stated is None else stated
        efth = efth.expand_dims(time=np.atleast_1d(time))
        if stated is None:
            context.note(f"The spectrum has no time, and is given {time}.")
    return xr.Dataset({"efth": efth}, attrs=place)
