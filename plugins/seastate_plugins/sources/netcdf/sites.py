"""Choosing one of a file's sites."""

import math

import numpy as np

from seastate_core import Context, InputError, JobError
from seastate_core.conventions import Array
from seastate_plugins.sources.netcdf import cf
from seastate_plugins.sources.netcdf.file import File, Variable

_KM_PER_DEGREE = 111.2  # along a great circle
_FAR = 50.0  # km: a sea state seldom holds further
_MOST_SITES = 10**7
_MOST_TRIED = 200  # sites, in search of one that is not dry


def _each(file: File, variable: Variable | None, sizes: dict[str, int]) -> Array | None:
    """A variable's value at each site. Of a drifting one, the first."""
    if variable is None or not all(variable.sizes.values()):
        return None
    letters = list(variable.sizes)[-1:] if not variable.numeric else []
    values = file.read(
        variable, {dim: 0 for dim in variable.sizes if dim not in (*sizes, *letters)}
    )
    return values.set_dims(sizes).values.ravel() if set(values.dims) <= set(sizes) else None


def _names(file: File, sizes: dict[str, int]) -> list[str]:
    for one in file.variables.values():
        labels = one.said("cf_role") == "timeseries_id" or one.name in (*sizes, "station_name")
        if labels and not one.numeric and (names := _each(file, one, sizes)) is not None:
            return [str(name).strip() for name in names]
    return []


def _kilometres(file: File, sizes: dict[str, int], position: tuple[float, ...]) -> Array | None:
    north, east = (_each(file, cf.find(file, name), sizes) for name in ("latitude", "longitude"))
    if north is None or east is None:
        return None
    here, there = np.radians(position[0]), np.radians(north.astype(float))
    with np.errstate(invalid="ignore"):
        across = np.cos(there) * np.cos(np.radians(east.astype(float) - position[1]))
        cosine = np.sin(here) * np.sin(there) + np.cos(here) * across
    return _KM_PER_DEGREE * np.degrees(np.arccos(np.clip(cosine, -1, 1)))


def choose_site(
    file: File, main: Variable, sizes: dict[str, int], wanted: str | None, context: Context
) -> dict[str, int]:
    """The index along each of these dimensions: as the user asks, or nearest to the job's position."""
    count, key = math.prod(sizes.values()), f"{context.role}.site"
    if not 0 < count <= _MOST_SITES:
        raise InputError(f"its {main.name} has {count} sites. Check that it was written whole.")

    def index(site: int) -> dict[str, int]:
        return dict(
            zip(sizes, map(int, np.unravel_index(site, tuple(sizes.values()))), strict=True)
        )

    names, position = _names(file, sizes), context.job.position
    distance = _kilometres(file, sizes, position) if position else None
    choices = f"a number from 1 to {count}" + (
        f" or a name ({', '.join(names[:10])})" * bool(names)
    )
    if wanted is not None:
        numbered = (str(site) for site in range(1, count + 1))
        labels = [name.casefold() for name in names] + list(numbered)
        if wanted.casefold() not in labels:
            raise JobError(f"{key} cannot be {wanted}. Give {choices}.")
        site = labels.index(wanted.casefold()) % count
    elif count == 1:
        site = 0
    elif distance is None:
        raise JobError(
            f"it has {count} sites along {', '.join(sizes)}. Choose with --set {key}=SITE, {choices}"
            + (": they have no positions." if position else ", or with --set position=[LAT,LON].")
        )
    else:
        nearest = (int(s) for s in np.argsort(distance)[:_MOST_TRIED] if np.isfinite(distance[s]))
        site = next((s for s in nearest if (abs(file.read(main, index(s)).values) > 0).any()), -1)
        if site < 0:
            raise InputError(
                f"none of its sites near the position has values of {main.name}. Check that the "
                "position is [latitude,longitude], and at sea."
            )
    away = math.nan if distance is None else distance[site]
    if count > 1:
        name = f" ({names[site]})" if names else ""
        where = f", {away:.1f} km from the position" * math.isfinite(away)
        context.note(f"Of {count} sites, number {site + 1}{name} is read{where}.")
    if away > _FAR:
        context.warn(
            f"its site is {away:.0f} km from the position. Check that both are as you mean."
        )
    return index(site)
