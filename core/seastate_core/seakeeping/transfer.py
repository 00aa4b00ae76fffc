"""Tables of each response's |H|² on a fine grid: within the RAO's frequencies, and beyond them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from seastate_core import InputError
from seastate_core.conventions import (
    DOFS,
    ROTATIONS,
    Array,
    angle_between,
    encounter_frequency,
    lever_arms,
)
from seastate_core.rao import (
    at_point,
    at_speed,
    has_phase,
    interpolate,
    long_wave_limit,
    mirror,
    rao_dataset,
)
from seastate_core.rao.speeds import encounter_of, speeds_of, swap_sense
from seastate_core.seakeeping.responses import FELT, RELATIVE, Response
from seastate_core.seakeeping.weights import FineGrid, cubic_kernel
from seastate_core.waves import phases_at

_RIPPLES = 1.0  # Hz: shorter waves, whose velocity has no bound, are no part of a relative motion
_FOLLOWING = 0.5  # of the surface's motion: a hull that moves more may have a resonance to come
_AT_LIMIT = 1.25  # a factor within which the RAO has reached its long-wave limit
# The RMS gain over the surface's motion in a sea tuned to a resonance with 5 % and 12 % damping.
_ROTATION_GAIN, _TRANSLATION_GAIN = 3.0, 2.0


def response_tables(
    rao: xr.Dataset,
    responses: Sequence[Response],
    grid: FineGrid,
    beta: Array,
    speed: float,
    depth: float,
) -> Array:
    """Four tables of |H|², each with shape (fine freq, response, beta), at ``speed`` in m/s.

    They are the RAO's own values, an estimate beyond its frequency range, the part of the first
    for which a learned RAO had no data, and a ceiling on the second that allows for a resonance.
    """
    single = at_speed(rao, speed)
    whole, tables = mirror(single), []
    omega = 2 * np.pi * np.abs(encounter_frequency(grid.freq[:, None], beta, speed, depth))
    for response in responses:
        gain = omega ** (2 * response.derivative)
        if response.dof in FELT:
            power, beyond, ceiling = _felt(whole, response, grid, beta, speed, depth)
            gain = np.ones(())
        elif response.dof == RELATIVE:
            met = encounter_of(whole, float(speeds_of(whole)[0]))
            signed = whole.assign(rao=(whole["rao"].dims, swap_sense(whole["rao"].values, met)))
            power, beyond, ceiling = _relative(signed, response, grid, beta, depth)
        else:
            power, beyond, ceiling = power_table(whole, response, grid, beta)
        unsupported = power * _unsupported(single, response, grid.freq, beta)
        tables.append(np.array([power, beyond, unsupported, ceiling]) * gain)
    return np.stack(tables, axis=2)


def _unsupported(rao: xr.Dataset, response: Response, freq: Array, beta: Array) -> Array:
    """A mask over (freq, beta) of where a learned RAO had no data."""
    if "supported" not in rao:
        return np.zeros(())
    given = rao["beta"].values
    folded = np.minimum(beta, 360 - beta) if given.max() <= 180 else beta
    nearest = np.abs(angle_between(folded[:, None], given)).argmin(axis=1)
    support = rao["supported"].sel(dof=list(response.motions)).min("dof")
    return support.sel(freq=freq, method="nearest").values[:, nearest] == 0


def _within_bins(beta: Array) -> tuple[Array, Array]:
    """Directions 2° apart or less, and the matrix that takes values on them to means over ``beta``."""
    parts = int(np.ceil(360 / len(beta) / 2))
    around = np.arange(len(beta) * parts) * 360 / len(beta) / parts
    return around, cubic_kernel(angle_between(around[:, None], beta) * len(beta) / 360) / parts


def _squared(values: Array, rao: xr.Dataset, grid: FineGrid, beta: Array) -> Array:
    """|values|² over (fine freq, beta), from the RAO's own grid. Its end values are held."""
    around, smoothing = _within_bins(beta)
    fine = interpolate(values, rao["freq"].values, rao["beta"].values, grid.freq, around)
    return np.abs(fine) ** 2 @ smoothing


def power_table(
    rao: xr.Dataset, response: Response, grid: FineGrid, beta: Array
) -> tuple[Array, Array, Array]:
    """|H|² of a displacement over (fine freq, beta): within the RAO's range, beyond it, and at most.

    ``rao`` must be mirrored, and ``beta`` evenly spaced round the circle. Each value is a mean over
    its direction bin. Beyond its range the RAO is taken to stay at its end values, or in longer
    waves to reach the long-wave limit if that is more.
    """
    freq = rao["freq"].values
    power = _squared(at_point(rao, response.dof, response.point), rao, grid, beta)
    beyond = power.copy()
    last = (grid.freq > 0.9 * freq[-1]) & (grid.freq <= freq[-1])
    if last.any():  # the very last value may lie at a zero of the RAO
        beyond[grid.freq > freq[-1]] = power[last].max(axis=0)
    ceiling = beyond
    if response.dof in DOFS:
        limit = long_wave_limit(grid.freq, beta, float(rao.attrs.get("depth", np.inf)))
        raft = rao_dataset(limit, DOFS, grid.freq, beta)
        following = np.abs(at_point(raft, response.dof, response.point)) ** 2
        beyond = np.maximum(beyond, following * (grid.freq < freq[0])[:, None])
        resonant = sum(
            np.abs(arm * limit[DOFS.index(dof)]) * _resonance(rao, dof, grid.freq)[:, None]
            for dof, arm in lever_arms(response.dof, response.point).items()
        )
        ceiling = np.maximum(beyond, resonant**2)
    inside = grid.inside[:, None]
    return power * inside, beyond * (1 - inside), ceiling * (1 - inside)


def _resonance(rao: xr.Dataset, dof: str, freq: Array) -> Array:
    """The gain over the surface's motion beyond each end of the RAO, if a resonance may lie there.

    One may in longer waves if the RAO has not reached its long-wave limit, and in shorter ones if
    the hull still follows the surface.
    """
    given = rao["freq"].values
    depth = float(rao.attrs.get("depth", np.inf))
    surface = np.abs(long_wave_limit(given[[0, -1]], np.array([0.0, 90.0]), depth)).max(axis=2)
    if not surface[DOFS.index(dof)].all():
        return np.zeros(len(freq))
    long, short = np.abs(at_point(rao, dof)[[0, -1]]).max(axis=1) / surface[DOFS.index(dof)]
    possible = np.where(
        freq < np.sqrt(given[0] * given[-1]),
        not 1 / _AT_LIMIT < long < _AT_LIMIT,
        short > _FOLLOWING,
    )
    return possible * (_ROTATION_GAIN if dof in ROTATIONS else _TRANSLATION_GAIN)


def _require_phases(rao: xr.Dataset, response: Response) -> None:
    if not has_phase(rao):
        raise InputError(
            f"{response.name} needs the phases of the motion, and {rao.attrs.get('source', 'the RAO')} "
            "has only amplitudes. Give an RAO with phases."
        )


def _felt(
    rao: xr.Dataset, response: Response, grid: FineGrid, beta: Array, speed: float, depth: float
) -> tuple[Array, Array, Array]:
    """As `power_table`, for the acceleration with gravity's share: −ω²·translation ± g·tilt."""
    _require_phases(rao, response)
    translation, tilt, gravity = FELT[response.dof]

    def omega(freq: Array, beta: Array) -> Array:
        return 2 * np.pi * encounter_frequency(freq[:, None], beta, speed, depth)

    # The two nearly cancel in long waves, so they are added before they are interpolated.
    freq = rao["freq"].values
    values = -(omega(freq, rao["beta"].values) ** 2) * at_point(rao, translation, response.point)
    power = _squared(values + gravity * at_point(rao, tilt), rao, grid, beta)
    moved, tilted = (
        np.sqrt(np.abs(power_table(rao, replace(response, dof=dof), grid, beta)[1:]))
        for dof in (translation, tilt)
    )
    beyond, ceiling = (omega(grid.freq, beta) ** 2 * moved + abs(gravity) * tilted) ** 2
    inside, longer = grid.inside[:, None], grid.freq[:, None] < freq[0]
    return power * inside, np.where(longer, power * (1 - inside), beyond), ceiling


def _relative(
    rao: xr.Dataset, response: Response, grid: FineGrid, beta: Array, depth: float
) -> tuple[Array, Array, Array]:
    """As `power_table`, for a point's heave less the undisturbed wave there.

    In waves shorter than the RAO covers, the hull is taken to lie still, so the waves count in full.
    """
    _require_phases(rao, response)
    freq, (x, y, _) = rao["freq"].values, response.point
    around, smoothing = _within_bins(beta)
    values = at_point(rao, "heave", response.point)
    heave = interpolate(values, freq, rao["beta"].values, grid.freq, around)
    power = np.abs(phases_at(heave, grid.freq, around, x, y, depth) - 1) ** 2 @ smoothing
    inside, shorter = grid.inside[:, None], grid.freq[:, None] > np.sqrt(freq[0] * freq[-1])
    waves = (1 - inside) * shorter * (grid.freq[:, None] <= _RIPPLES)
    # With the hull's unknown motion h, |h − 1|² exceeds 1 by h² + 2h at most.
    hull = np.abs(power_table(rao, replace(response, dof="heave"), grid, beta)[1:])
    beyond, ceiling = (hull + 2 * np.sqrt(hull * (1 - inside))) * (waves > 0)
    longer = power * (1 - inside) * ~shorter
    resonant = _resonance(rao, "heave", grid.freq)[:, None] ** 2 * (1 - inside) * ~shorter
    return power * inside + waves, beyond + longer, ceiling + np.maximum(longer, resonant)
