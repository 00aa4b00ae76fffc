"""Directional distributions from the few moments that a buoy measures, per degree."""

import numpy as np
import xarray as xr

from seastate_core import Reporter
from seastate_core.conventions import Array
from seastate_core.plugin.limits import check_cells, check_values
from seastate_core.waves import cos2s

DIRECTIONS = np.arange(0.0, 360.0, 5.0)
_ROWS_AT_ONCE = 64  # keeps the work arrays of a year's file small


def directional_spectra(
    freq: Array, density: Array, first: Array, second: Array, context: Reporter
) -> xr.DataArray:
    """Directional spectra from the moments that a buoy measures in each band.

    With both moments, directions are the maximum-entropy fit, which keeps them and is never negative.
    With the first alone they are cos-2s, and with neither even all round.

    Parameters
    ----------
    freq : shape (n,)
        In Hz.
    density : shape (records, n)
        In m²/Hz.
    first, second : shape (records, n)
        E[exp(iθ)] and E[exp(2iθ)], where waves come from θ, clockwise from north. NaN if unknown.
    context
        Takes a note of what was done.

    Returns
    -------
    ``efth`` in m²/Hz/deg over (time, freq, dir). If most records have no direction at all, the 1-D
    spectra over (time, freq).
    """
    first = np.where(np.abs(first) <= 1 + 1e-9, first, np.nan)
    directed = np.asarray(np.isfinite(first).any(axis=1))
    if directed.sum() < len(directed) / 2:
        context.note(
            "The spectra are read without directions, because these are missing in "
            f"{np.count_nonzero(~directed)} of the {len(directed)} records."
        )
        return xr.DataArray(density, {"freq": freq}, ("time", "freq"))
    check_cells(len(freq), len(DIRECTIONS))
    check_values(density.size * len(DIRECTIONS), "directional spectra")
    share = np.full((*first.shape, len(DIRECTIONS)), np.nan)
    for start in range(0, len(first) * bool(np.isfinite(second).any()), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        share[rows] = maximum_entropy(first[rows], second[rows])
    failed, energetic = np.isnan(share[..., 0]), (density > 0) & directed[:, None]
    known = np.nan_to_num(first[failed])
    spread = np.degrees(np.sqrt(2 * np.maximum(1 - np.abs(known), 0.0)))
    share[failed] = cos2s(DIRECTIONS, np.angle(known, deg=True), spread)
    if failed.all():
        context.note("Each frequency is spread as cos-2s, by its own direction and spread.")
    else:
        context.note(
            "Directions are the maximum-entropy fit to the first two moments of each band."
        )
        if count := int(np.count_nonzero(failed & energetic & np.isfinite(first))):
            context.note(
                "{} bands with missing or impossible second moments are spread as cos-2s.",
                count,
            )
    if count := int(np.count_nonzero(energetic & np.isnan(first))):
        context.note("{} bands with energy but no direction are spread evenly.", count)
    if count := int(np.count_nonzero(~directed & (density > 0).any(axis=1))):
        context.warn(
            f"it gives no directions for {count} of its spectra, so their energy is spread evenly all "
            "round. Check the file, or leave those times out with start and end."
        )
    share *= density[..., None]
    return xr.DataArray(share, {"freq": freq, "dir": DIRECTIONS}, ("time", "freq", "dir"))


def maximum_entropy(first: Array, second: Array) -> Array:
    """The distribution with the moments E[exp(iθ)] and E[exp(2iθ)] that has the most entropy.

    It is the spectrum of a second-order autoregression, and unlike a Fourier series never negative.
    Its peaks may be narrower than a bin, so it is integrated over each: with the poles p, the k-th
    moment is Σ a·pᵏ, and the integral θ/2π + Σ Im(a·log(1 − p·exp(−iθ)))/π.
    NaN where no distribution has these moments, as rounding can bring about.
    """
    step = DIRECTIONS[1]
    back = np.exp(-1j * np.radians(DIRECTIONS - step / 2))
    with np.errstate(all="ignore"):
        phi1 = (first - second * first.conj()) / (1 - np.abs(first) ** 2)
        phi2 = second - first * phi1
        root = np.sqrt(phi1**2 + 4 * phi2)
        root = np.where(np.abs(root) < 1e-6, 1e-6, root)  # a double pole is split a little
        poles = (phi1 + root) / 2, (phi1 - root) / 2
        weight = (first - poles[1]) / root
        integral = np.zeros((*first.shape, len(back)))
        for pole, a in zip(poles, (weight, 1 - weight), strict=True):
            w = 1 - pole[..., None] * back
            integral += a.real[..., None] * np.angle(w) + a.imag[..., None] * np.log(np.abs(w))
        share = 1 / 360 + (np.roll(integral, -1, axis=-1) - integral) / (np.pi * step)
        possible = np.maximum(*np.abs(poles)) < 1 - 1e-9
    return np.where(possible[..., None], np.maximum(share, 0.0), np.nan)
