"""Completing an RAO whose curves have different frequencies, or that covers a quarter of the circle."""

import numpy as np
import xarray as xr

from seastate_core import InputError, JobError, Reporter, plural
from seastate_core.conventions import Array
from seastate_core.rao.operations import has_phase, interpolate

_REVERSED_FORE_AND_AFT = ("surge", "pitch", "yaw")


def on_common_frequencies(values: Array, freq: Array, context: Reporter) -> tuple[Array, Array]:
    """Give every curve of an RAO the same frequencies, where its file has others for each.

    Parameters
    ----------
    values : shape (..., n, m)
        The RAO over (..., freq, beta) in any unit, with NaN where the file has no value.
    freq : shape (n,)
        Every frequency of any curve, rising, in Hz.
    context
        The reader's own. It is told what was interpolated, and what was left out.

    Returns
    -------
    values : shape (..., p, m)
        The file's own values, and `interpolate`'s between them. Nothing is extrapolated.
    freq : shape (p,)
        The frequencies within the range that all curves cover.

    Raises
    ------
    InputError
        If that range has fewer than two frequencies, or a quarter of them.
    """
    curves = np.moveaxis(values, -2, 0).reshape(len(freq), -1).copy()
    known = ~np.isnan(curves)
    if known.all():
        return values, freq
    covered = (np.cumsum(known, axis=0) * np.cumsum(known[::-1], axis=0)[::-1]).all(axis=1)
    if covered.sum() < max(2, len(freq) / 4):
        raise InputError(
            "its headings have too few periods in common. Give every heading the same range of "
            "periods, or if the file is cut short, copy it again."
        )
    if not covered.all():
        low, high = freq[covered][[0, -1]]
        context.warn(
            f"only periods from {1 / high:.3g} to {1 / low:.3g} s have RAOs in every direction, and "
            "the rest are left out. Give every heading the same range of periods, or if the file is "
            "cut short, copy it again."
        )
    if not known[covered].all():
        context.note(
            "Its directions have different periods, and are interpolated to the same ones."
        )
    patterns, pattern_of = np.unique(known, axis=1, return_inverse=True)
    one = np.zeros(1)
    for number, given in enumerate(patterns.T):
        if (lacking := covered & ~given).any():
            alike = pattern_of.ravel() == number
            own = curves[np.ix_(given, alike)].T[..., None]
            filled = interpolate(own, freq[given], one, freq[lacking], one)[..., 0].T
            curves[np.ix_(lacking, alike)] = filled if np.iscomplexobj(curves) else np.abs(filled)
    shape = (-1, *values.shape[:-2], values.shape[-1])
    return np.moveaxis(curves[covered].reshape(shape), 0, -2), freq[covered]


def symmetry_advice(rao: xr.Dataset) -> str:
    """A sentence with the key that completes an RAO for a quarter of the circle, or nothing."""
    ahead = np.cos(np.radians(rao["beta"].values)).round(9)
    if len(ahead) < 3 or (ahead > 0).any() == (ahead < 0).any():
        return ""
    return (
        " If the hull is the same fore and aft, complete it with --set rao.fore_aft_symmetry=true."
    )


def mirror_fore_and_aft(rao: xr.Dataset, context: Reporter) -> xr.Dataset:
    """Add the headings that a hull has by being the same ahead of the RAO's origin as astern of it.

    H(180° − β) = H(β), except that surge, pitch and yaw change sign. The file's headings are kept.
    """
    key = f"{context.role}.fore_aft_symmetry"
    if "speed" in rao.coords and rao["speed"].values.any():
        raise JobError(
            f"{key} holds only at rest: under way, head and following seas differ. Compute the RAO "
            "for 0 to 180°."
        )
    beta = rao["beta"].values
    images = np.round(180.0 - beta, 4) % 360.0
    if not (new := ~np.isin(images, beta)).any():
        context.note(f"{key} is not needed: the RAO has those headings already.")
        return rao
    if "pitch" in rao["dof"] and (beam := np.isin(beta, (90, 270))).any():
        pitch = np.abs(rao["rao"].sel(dof="pitch").values)
        if pitch[..., beam].max() > 0.1 * pitch.max():
            context.warn(
                f"{key} is set, but the hull pitches in beam seas, which a hull with fore-and-aft "
                "symmetry does not. Compute the RAO for 0 to 180°."
            )
    context.note(
        f"Mirroring fore and aft about the RAO's origin adds {plural(new.sum(), 'heading')}, as "
        f"{key} asks."
    )
    reverses = np.isin(rao["dof"], _REVERSED_FORE_AND_AFT) & has_phase(rao)
    other = rao.isel(beta=new).assign_coords(beta=images[new])
    other["rao"] = other["rao"] * xr.DataArray(np.where(reverses, -1, 1), dims="dof")
    return xr.concat([rao, other], "beta", data_vars="minimal").sortby("beta")
