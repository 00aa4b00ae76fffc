"""Distances on the globe, and the choice of one among a file's sites."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from seastate_core import InputError, JobError, Reporter
from seastate_core.conventions import Array

_EARTH_RADIUS = 6_371_000.0  # m, the mean radius, which MET Norway's grids use too
_FAR = 50.0  # km: about one cell of a global model, and a sea state is seldom uniform over more


def distance(position: Sequence[float], latitude: ArrayLike, longitude: ArrayLike) -> Array:
    """Great-circle distance on a sphere of radius R = 6371 km, by the haversine formula.

    d = 2R·arcsin √(sin²(Δφ/2) + cos φ₁·cos φ₂·sin²(Δλ/2)), for latitudes φ and longitudes λ.

    Parameters
    ----------
    position
        Latitude and longitude of the starting point, in degrees north and east.
    latitude, longitude
        The other points, in degrees north and east. They broadcast.

    Returns
    -------
    shape of ``latitude`` and ``longitude``
        Distance in m. NaN where a coordinate is not finite.
    """
    with np.errstate(invalid="ignore"):
        here, there = np.radians(position[0]), np.radians(np.asarray(latitude, float))
        across = np.sin(np.radians(np.asarray(longitude, float) - position[1]) / 2) ** 2
        haversine = np.sin((there - here) / 2) ** 2 + np.cos(here) * np.cos(there) * across
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0.0, 1.0)))


def choose_site(
    count: int,
    wanted: str | None,
    context: Reporter,
    *,
    first_wet: Callable[[Array], int | None],
    names: Sequence[str] = (),
    latitude: Array | None = None,
    longitude: Array | None = None,
    any_will_do: bool = False,
) -> int:
    """Choose one of a file's sites: the one named, or else the nearest to the job's position.

    A site is wet if it has wave data, and dry if it lies on land or ice. The choice is noted, with a
    warning if the site lies over 50 km from the position.

    Parameters
    ----------
    count
        The number of sites.
    wanted
        The reader's ``site`` key: a name, a number from 1, or None.
    context
        Gives the job's position, and takes the notes and warnings.
    first_wet
        Takes an array of site indices, and returns the first of them that is wet, or None.
    names
        The sites' names, if they have any.
    latitude, longitude : shape (count,)
        The sites' positions in degrees north and east, if they are known.
    any_will_do
        What to do with neither ``wanted`` nor a position: if True, take the first wet site and
        warn; if False, ask the user to choose.

    Returns
    -------
    int
        The site's index, from 0.

    Raises
    ------
    JobError
        If ``wanted`` is no site, or the user must choose.
    InputError
        If no site is wet, or the job has a position and the sites have none.
    """
    key, position = f"{context.role}.site", context.job.position
    choices = f"a number from 1 to {count}"
    if names:
        choices += f" or a name ({', '.join(names[:12])}{', ...' * (count > 12)})"
    away = np.full(count, np.nan)
    if position and latitude is not None and longitude is not None:
        away = distance(position, latitude, longitude) / 1000

    site: int | None
    if wanted is not None:
        site, how = _named(wanted, names, count), f"as {key} asks"
        if site is None:
            raise JobError(f"{key} cannot be {wanted}. Give {choices}.")
    elif count == 1:
        site, how = 0, "the only one"
    elif located := np.count_nonzero(np.isfinite(away)):
        site, how = first_wet(np.argsort(away, kind="stable")[:located]), "the nearest wet one"
    elif position:
        raise InputError(
            f"its {count} sites have no latitude and longitude to compare with the position. "
            f"Choose with --set {key}=SITE, {choices}."
        )
    else:
        fix = f"Choose with --set {key}=SITE, {choices}, or with --set position=[LAT,LON]."
        if not any_will_do:
            raise JobError(f"it has {count} sites. {fix}")
        site, how = first_wet(np.arange(count)), "the first wet one"
        context.warn(f"it has {count} sites, and the first one with waves is used. {fix}")
    if site is None:
        raise InputError(
            f"none of its {count} sites has any values{' near the position' * bool(position)}. Check "
            "that they are at sea, and that a position is [latitude,longitude]."
        )

    where = f", {away[site]:.1f} km from the position" if np.isfinite(away[site]) else ""
    if count > 1 or where:
        name = f" ({names[site]})" if names else ""
        context.note(f"Site {site + 1} of {count}{name} is used, {how}{where}.")
    if away[site] > _FAR:
        context.warn(
            f"its site lies {away[site]:.0f} km from the position, and may have another sea. "
            "Check that the position is [latitude,longitude] and that the file covers it."
        )
    return site


def _named(wanted: str, names: Sequence[str], count: int) -> int | None:
    folded = [name.casefold() for name in names]
    if wanted.casefold() in folded:
        return folded.index(wanted.casefold())
    numbered = wanted.isdecimal() and len(wanted) < 20 and 1 <= int(wanted) <= count
    return int(wanted) - 1 if numbered else None
