"""An RAO between its speeds, and its phase where the vessel overtakes the waves."""

from dataclasses import replace

import numpy as np
import xarray as xr

from seastate_core.conventions import Array, encounter_frequency
from seastate_core.rao.operations import blend, interpolate
from seastate_core.rao.roll import RollMode, roll_mode

_STEPS = (
    0.004,
    0.03,
)  # in ln f: the least and the most between frequencies that resolve a resonance
_LOWEST, _NEAR = 0.025, 0.4  # Hz, below which no waves are; in ln f, on either side of a resonance


def speeds_of(rao: xr.Dataset) -> Array:
    """The speeds that an RAO is for.

    Parameters
    ----------
    rao
        A validated RAO. One that states no speed is for a vessel at rest.

    Returns
    -------
    shape (speed,)
        Speeds ahead in m/s, in rising order.
    """
    return np.atleast_1d(rao["speed"].values) if "speed" in rao.coords else np.zeros(1)


def speed_beyond(speeds: Array, speed: Array) -> Array:
    """By how many m/s each ``speed`` lies outside the range of an RAO's ``speeds``, or else 0."""
    return np.abs(speed - np.clip(speed, speeds.min(), speeds.max()))


def encounter_of(rao: xr.Dataset, speed: float) -> Array:
    """The signed encounter frequency in Hz over the RAO's (freq, beta), at a speed in m/s."""
    depth = float(rao.attrs.get("depth", np.inf))
    return encounter_frequency(rao["freq"].values[:, None], rao["beta"].values, speed, depth)


def swap_sense(values: Array, encounter: Array) -> Array:
    """From phases that belong to the positive encounter frequency to those of the signed one, or back.

    RAOs are kept in the first form, which jumps where the vessel starts to overtake the waves. Only
    the second is smooth enough to interpolate.

    Parameters
    ----------
    values
        A complex RAO, in any unit.
    encounter
        The signed encounter frequency in Hz, which broadcasts with ``values``.

    Returns
    -------
    ``values``, conjugated where ``encounter`` is negative.
    """
    return np.where(encounter < 0, values.conj(), values)


def smooth_at_speed(rao: xr.Dataset, speed: float) -> tuple[xr.Dataset, RollMode | None]:
    """The RAO at ``speed`` or its nearest, signed and without its roll mode, and that mode."""
    speeds, dofs = speeds_of(rao), rao["dof"].values.tolist()
    shares = np.array([np.interp(speed, speeds, unit) for unit in np.eye(len(speeds))])
    used = np.flatnonzero(shares > 1e-9)
    singles = [rao.isel(speed=at, missing_dims="ignore") for at in used]
    modes = [mode for single in singles if (mode := roll_mode(single))]
    met = [encounter_of(rao, one) for one in speeds[used]]
    values = [swap_sense(one["rao"].values, f) for one, f in zip(singles, met, strict=True)]
    mode = None
    if len(modes) == len(used):
        values = [m.removed(v, dofs, f) for m, v, f in zip(modes, values, met, strict=True)]
        natural, damping = shares[used] @ [(m.natural, m.damping) for m in modes]
        shape = dict(zip(dofs, shares[used] @ [m.shares(dofs) for m in modes], strict=True))
        mode = replace(modes[0], natural=natural, damping=damping, shape=shape)
    if len(used) > 1:
        values = list(blend(np.array(values), np.array([[0], [1]]), shares[used, None]))
    return singles[0].assign(rao=(singles[0]["rao"].dims, values[0])), mode


def at_speed(rao: xr.Dataset, speed: float = 0.0) -> xr.Dataset:
    """The RAO at one speed.

    Parameters
    ----------
    rao
        A validated RAO. If it has no ``speed`` dimension it is returned unchanged.
    speed
        Speed ahead in m/s. Between the RAO's speeds the amplitude is interpolated linearly, but the
        roll resonance keeps its height and follows the encounter frequency. Beyond them the nearest
        is used.

    Returns
    -------
    The RAO over (dof, freq, beta).
    """
    if "speed" not in rao.dims:
        return rao
    speeds = speeds_of(rao)
    speed = float(np.clip(speed, speeds[0], speeds[-1]))
    if (apart := np.abs(speeds - speed)).min() < 1e-6:
        return rao.isel(speed=apart.argmin())
    single, mode = smooth_at_speed(rao, speed)
    values, met = single["rao"].values, encounter_of(rao, speed)
    if mode:
        values = mode.restored(values, rao["dof"].values.tolist(), met)
    return single.assign(rao=(single["rao"].dims, swap_sense(values, met))).assign_coords(
        speed=speed
    )


def with_roll_moved(rao: xr.Dataset, period_factor: float, damping_factor: float) -> xr.Dataset:
    """The RAO of the same hull with another roll period and damping, at all its speeds.

    Roll changes in amplitude and phase, and so does the sway and yaw that it drives.

    Parameters
    ----------
    rao
        A validated RAO with phases. At a speed where it shows no roll resonance, it is left as it is.
    period_factor, damping_factor
        The factors on roll's natural period, and on its damping as a share of critical.

    Returns
    -------
    The RAO alone, with its attributes, on frequencies that resolve the moved resonance.
    """
    given, beta, dofs = rao["freq"].values, rao["beta"].values, rao["dof"].values.tolist()
    logs, speeds = np.log([1 / period_factor, damping_factor]), speeds_of(rao)
    parts = [smooth_at_speed(rao, speed) for speed in speeds]
    modes = [mode and mode.moved(logs) for _, mode in parts]
    step = np.clip(min((mode.damping for mode in modes if mode), default=1.0) / 3, *_STEPS)
    more = np.exp(np.arange(np.log(max(given[0], _LOWEST)), np.log(given[-1]), step))
    if not speeds.any() and modes[0]:  # under way, any wave may be met at the resonance
        more = more[np.abs(np.log(more / modes[0].natural)) < _NEAR]
    freq = np.union1d(given, more[np.abs(np.log(more[:, None] / given)).min(axis=1) > step / 2])
    moved = rao[["rao"]].reindex(freq=freq)
    values = []
    for speed, (smooth, _), mode in zip(speeds, parts, modes, strict=True):
        fine, met = (
            interpolate(smooth["rao"].values, given, beta, freq, beta),
            encounter_of(moved, speed),
        )
        values.append(swap_sense(mode.restored(fine, dofs, met) if mode else fine, met))
    return moved.assign(rao=moved["rao"].copy(data=np.reshape(values, moved["rao"].shape)))
