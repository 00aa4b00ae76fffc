"""Working with a validated RAO: mirroring, transfer to a point, and interpolation."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seastate_core import InputError
from seastate_core.conventions import DOFS, GRAVITY, Array, angle_between, lever_arms, wavenumber
from seastate_core.rao.cubic import cubic_taps
from seastate_core.rao.peaks import mend_peaks

WIDEST_STEP = 90.0  # degrees between headings that can still be interpolated
_ANTISYMMETRIC = ("sway", "roll", "yaw")
_BLOCK = 8192  # values blended at once, to stay in the processor's cache


def rao_dataset(
    values: Array,
    dof: Sequence[str],
    freq: ArrayLike,
    beta: ArrayLike,
    speed: ArrayLike | None = None,
    **attrs: float | str | None,
) -> xr.Dataset:
    """Build an RAO dataset from complex values.

    Parameters
    ----------
    values : shape (dof, freq, beta) or (speed, dof, freq, beta)
        In m/m and deg/m. A wave cos(ωt) at the origin gives the motion |H|·cos(ωt + arg H).
    dof
        The names of the motions.
    freq
        Wave frequency in Hz.
    beta
        Relative wave direction in degrees, 180 for a head sea.
    speed
        Speed ahead in m/s, if ``values`` has that axis.
    attrs
        Attributes; any that is None is left out. seastate reads ``origin`` (text), ``depth`` and
        ``draught`` (m), and ``has_phase`` (0 or 1).

    Returns
    -------
    A dataset with the variable ``rao``. It is not yet validated.
    """
    coords = {"dof": list(dof), "freq": np.asarray(freq), "beta": np.asarray(beta)}
    if speed is not None:
        coords = {"speed": np.asarray(speed, dtype=float)} | coords
    known = {name: value for name, value in attrs.items() if value is not None}
    return xr.Dataset({"rao": (list(coords), values)}, coords, known)


def has_phase(rao: xr.Dataset) -> bool:
    """Whether ``rao`` has phases, and not only amplitudes."""
    return bool(rao.attrs.get("has_phase", 1))


def mirror(rao: xr.Dataset) -> xr.Dataset:
    """Complete an RAO that covers one side, for a hull that is symmetric port and starboard.

    H(360° − β) = H(β), except that sway, roll and yaw change sign. A mode beyond the six has no
    known symmetry, so only its amplitude is valid on the mirrored side.

    Parameters
    ----------
    rao
        A validated RAO. If it covers both sides it is returned unchanged.

    Returns
    -------
    The RAO with ``beta`` on both sides, in rising order.
    """
    beta = rao["beta"].values
    if not len(half := _one_side(beta)):
        return rao
    whole = np.append(beta, 360.0 - beta[half])
    order = np.argsort(whole, kind="stable")
    both = rao[["rao"]].isel(beta=np.append(np.arange(len(beta)), half)[order])
    turned = np.isin(rao["dof"].values, _ANTISYMMETRIC)[:, None] & (order >= len(beta))
    values = both["rao"].variable * xr.Variable(("dof", "beta"), np.where(turned, -1, 1))
    both["rao"].values = values.values
    return both.assign_coords(beta=("beta", whole[order], rao["beta"].attrs))


def _one_side(beta: Array) -> Array:
    """Where the headings off the centreline are, if all of them lie on one side."""
    starboard, port = (beta > 0) & (beta < 180), beta > 180
    return np.flatnonzero((starboard | port) & (starboard.any() != port.any()))


def mirrored_headings(rao: xr.Dataset) -> Array:
    """The ``beta`` of ``mirror(rao)``."""
    beta = rao["beta"].values
    return np.sort(np.append(beta, 360.0 - beta[_one_side(beta)]))


def covers(rao: xr.Dataset, beta: ArrayLike) -> Array:
    """Whether the RAO, once mirrored, has headings close enough on both sides of each ``beta``."""
    given = mirrored_headings(rao)
    steps = np.diff(given, append=given[0] + 360.0)
    beta = np.asarray(beta, dtype=float) % 360.0
    on_a_heading = np.abs(angle_between(beta[..., None], given)).min(axis=-1) <= 1.0
    return (steps[np.searchsorted(given, beta, side="right") - 1] <= WIDEST_STEP) | on_a_heading


def at_point(rao: xr.Dataset, dof: str, point: ArrayLike = (0.0, 0.0, 0.0)) -> Array:
    """The RAO of one motion at a point on the hull: translation + rotation × point.

    Parameters
    ----------
    rao
        A validated RAO. `mirror` it first, and square or interpolate afterwards, because the motion
        of a point off the centreline is not symmetric.
    dof
        The name of the motion.
    point : shape (3,)
        Metres forward, to port and up from the RAO's origin.

    Returns
    -------
    shape (freq, beta), or (speed, freq, beta)
        Complex, in m/m or deg/m, with phases relative to the wave at the origin.

    Raises
    ------
    InputError
        If the RAO lacks a motion or the phases that the point needs.
    """
    arms = lever_arms(dof, point)
    held = rao["dof"].values.tolist()
    what = dof if len(arms) == 1 else f"{dof} at {np.asarray(point).tolist()}"
    source = rao.attrs.get("source", "the RAO")
    if missing := [name for name in arms if name not in held]:
        raise InputError(
            f"{what} needs the RAO's {' and '.join(missing)}, and {source} holds only "
            f"{', '.join(held)}. Give an RAO with those motions, or ask for others."
        )
    if len(arms) > 1 and not has_phase(rao):
        raise InputError(
            f"{what} combines several motions, which needs their phases, and {source} has only "
            "amplitudes. Give an RAO with phases, or ask for motions at its origin."
        )
    values = rao["rao"].values
    return np.sum([arm * values[..., held.index(name), :, :] for name, arm in arms.items()], axis=0)


def blend(values: Array, taps: Array, weights: Array) -> Array:
    """Weighted sums of the rows ``taps`` of ``values``, which keep the amplitude as the phase turns.

    Interpolating complex values is right where the motion passes through zero, but loses amplitude
    where the phase turns between nodes. So the amplitude has a floor: the lesser of the interpolated
    amplitude, which would fill in a zero, and the root of the interpolated square, which would
    widen a resonance.
    """
    flat = np.ascontiguousarray(values, complex).reshape(len(values), -1)
    moduli, size = np.abs(flat), flat.shape[1]
    nodes = np.hstack([flat.view(float), moduli, moduli**2])
    result, step = np.empty((taps.shape[1], size), complex), _BLOCK // (size + 1) + 1
    for rows in (slice(first, first + step) for first in range(0, len(result), step)):
        sums = (weights.T[rows, None] @ nodes[taps.T[rows]])[:, 0]
        direct, squares = sums[:, : 2 * size].view(complex), sums[:, 3 * size :]
        floor = np.minimum(sums[:, 2 * size : 3 * size], np.sqrt(np.maximum(squares, 0.0)))
        amplitude = np.abs(direct)
        raised = direct * np.maximum(floor / np.maximum(amplitude, 1e-150), 1)
        result[rows] = np.where(amplitude > 1e-150, raised, floor)
    return result.reshape(len(result), *values.shape[1:])


def interpolate(values: Array, freq: Array, beta: Array, new_freq: Array, new_beta: Array) -> Array:
    """An RAO on another grid, by cubic interpolation that is periodic in beta.

    Near a resonance that ``freq`` does not resolve, the curve is that of a damped oscillator, if
    the amplitudes and phases around it bear one out. Beside any other sharp peak the amplitude stays
    between its two neighbours.

    Parameters
    ----------
    values : shape (..., n, m)
        Complex RAO in any unit.
    freq, beta : shape (n,) and (m,)
        Its rising frequencies in Hz, and its rising directions in degrees round the whole circle.
    new_freq, new_beta : shape (p,) and (q,)
        The wanted grid. Beyond the ends of ``freq`` the end values are held, so the caller must
        decide what is valid there.

    Returns
    -------
    shape (..., p, q)
        Complex, in the unit of ``values``.
    """
    around = blend(np.moveaxis(values, -1, 0), *cubic_taps(beta, new_beta, period=360.0))
    around = np.moveaxis(around, -1, 0)
    curves = around.reshape(len(freq), -1)
    along = blend(curves, *cubic_taps(freq, new_freq))
    mend_peaks(along, np.asarray(freq), curves, np.asarray(new_freq))
    return np.moveaxis(along.reshape(-1, *around.shape[1:]), (0, 1), (-2, -1))


def long_wave_limit(freq: Array, beta: Array, depth: float = np.inf) -> Array:
    """The RAO of a body that follows the water surface.

    Surge is −i·cos β/tanh kh, sway −i·sin β/tanh kh, heave 1, roll −i·k·sin β, pitch +i·k·cos β
    and yaw 0.

    Parameters
    ----------
    freq : shape (n,)
        Wave frequency in Hz.
    beta : shape (m,)
        Relative wave direction in degrees.
    depth
        Water depth h in m. Default: deep water.

    Returns
    -------
    shape (6, n, m)
        Complex, in m/m and deg/m, in the order of ``DOFS``.
    """
    k = wavenumber(freq, depth)[:, None]
    cos, sin = np.cos(np.radians(beta)), np.sin(np.radians(beta))
    horizontal, slope = -1j * (1 / np.tanh(k * depth)), np.degrees(k)
    heave = np.ones((len(freq), len(beta)))
    roll, pitch = -1j * slope * sin, 1j * slope * cos
    return np.array([horizontal * cos, horizontal * sin, heave, roll, pitch, 0 * heave])


def long_wave_ratios(rao: xr.Dataset) -> tuple[float, dict[str, complex]]:
    """Compare an RAO with `long_wave_limit`, to check its units and signs.

    The comparison is at the period nearest to 60 s, since longer ones meet the resonances of
    moorings. Shallow water makes a long wave steeper: if the depth is unknown, that gain is
    estimated from surge and sway, and divided out.

    Parameters
    ----------
    rao
        A validated RAO. If it has several speeds, the lowest is used.

    Returns
    -------
    period
        The period of the comparison in s.
    ratios
        The least-squares ratio of each motion to its limit, ideally 1. Yaw, further modes, and
        motions that none of the RAO's headings excites are left out.
    """
    rao = rao.isel(speed=0, missing_dims="ignore")
    at = int(np.abs(np.log(rao["freq"].values * 60.0)).argmin())
    freq = rao["freq"].values[[at]]
    depth = float(rao.attrs.get("depth", np.inf))
    limits = long_wave_limit(freq, rao["beta"].values, depth)[:, 0]
    ratios: dict[str, complex] = {}
    for dof, values in zip(rao["dof"].values.tolist(), rao["rao"].values[:, at], strict=True):
        if dof not in DOFS[:5]:
            continue
        limit = limits[DOFS.index(dof)]
        largest = np.degrees((2 * np.pi * freq[0]) ** 2 / GRAVITY) if dof in DOFS[3:] else 1.0
        if np.abs(limit).max() > 0.3 * largest:  # some heading excites this motion
            limit = limit if has_phase(rao) else np.abs(limit)
            ratios[dof] = complex(np.vdot(limit, values) / np.vdot(limit, limit))
    horizontal = [abs(ratios[dof]) for dof in ("surge", "sway") if dof in ratios]
    if "depth" not in rao.attrs and horizontal:
        for dof in {"surge", "sway", "roll", "pitch"} & set(ratios):
            ratios[dof] /= max(1.0, min(*horizontal, abs(ratios[dof])))
    return float(1 / freq[0]), ratios
