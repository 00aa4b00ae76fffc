"""What the estimators of the sea state share: their data, and the form of their result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from seastate_core._private.context import Context
from seastate_core._private.errors import InputError, JobError, did_you_mean
from seastate_core.conventions import DOFS, Array, angle_between, true_direction
from seastate_core.rao import at_point, at_speed, covers, has_phase, interpolate, mirror
from seastate_core.results import flags
from seastate_core.series import HIGHPASS
from seastate_core.spectra import wave_parameters
from seastate_core.welch import CrossSpectra, channels, cross_spectra

__all__ = ["Observations", "common_dofs", "observe", "reproduction", "sea_states"]

HIGHEST_WAVE = 0.6  # Hz: where wave buoys end their spectra
POOR_FIT = 0.5


@dataclass(frozen=True)
class Observations:
    """Measured cross-spectra, and the RAO that links them to the sea."""

    spectra: CrossSpectra
    """Cut to the frequencies of waves that the RAO covers."""
    noise: Array
    """Over (window, dof): the white level of each spectrum above the waves, per Hz, or 0."""
    beta: Array
    rao: Array
    """Complex, over (freq, beta, dof), at the sensor's place."""


def common_dofs(context: Context) -> list[str]:
    """The motions that both the log and the RAO have."""
    modelled = context.load("rao")["dof"].values
    return [dof for dof in channels(context.load("motion")) if dof in modelled]


def observe(
    context: Context, dofs: Sequence[str], *, directions: int = 72, segment: float = 200.0
) -> Observations:
    """The job's motion and RAO for these ``dofs``. A channel that never moves is not ``live``."""
    motion, rao = context.load("motion"), mirror(at_speed(context.load("rao")))
    for dof in dofs:
        if dof not in DOFS:
            raise JobError(f"estimator.dofs names {dof}. {did_you_mean(dof, DOFS)}")
    if not dofs:
        raise InputError(
            f"{motion.attrs['source']} and {rao.attrs['source']} have no motion in common. "
            "Give a log and an RAO that both have heave, and best roll and pitch too."
        )
    dofs = list(dict.fromkeys(dofs))
    beta = np.arange(directions) * 360 / directions
    if not covers(rao, beta).all():
        raise InputError(
            f"{rao.attrs['source']} has too few headings to find the sea from the motion. "
            "Compute the RAO for 0 to 180°, every 15° or closer."
        )
    if len(dofs) > 1 and not has_phase(rao):
        raise InputError(
            f"{rao.attrs['source']} has no phases, which finding the wave direction needs. Give an "
            "RAO with phases, or use one motion with --set estimator.dofs=heave."
        )
    at_sensor = [
        at_point(
            rao, dof, motion[dof].attrs.get("point", (0, 0, 0)) if dof in motion else (0, 0, 0)
        )
        for dof in dofs
    ]
    spectra = cross_spectra(motion, dofs, context, segment=segment)
    known = rao["freq"].values
    band = (spectra.freq >= max(known[0], 1.3 * HIGHPASS)) & (
        spectra.freq <= min(known[-1], HIGHEST_WAVE)
    )
    if band.sum() < 5:
        raise InputError(
            f"{rao.attrs['source']} covers periods of {1 / known[-1]:.3g} to {1 / known[0]:.3g} s, "
            "too little of the range of sea waves. Give an RAO for 4 to 25 s at full scale."
        )
    noise = _noise(spectra, np.array(at_sensor), known)
    moves = spectra.power[:, band].max(axis=1) > 1e-14
    dead = spectra.live & ~moves
    if dead.any():
        names = " and ".join(np.array(dofs)[dead.any(axis=0)])
        context.warn(
            f"{names} in {motion.attrs['source']} stands still, and is left out there. Check the sensor."
        )
    spectra = replace(
        spectra,
        freq=spectra.freq[band],
        matrix=spectra.matrix[:, band],
        live=spectra.live & moves,
        flag=flags({"dead_channel": dead.any(axis=1)}, spectra.flag),
    )
    values = interpolate(np.array(at_sensor), known, rao["beta"].values, spectra.freq, beta)
    return Observations(spectra, noise, beta, np.moveaxis(values, 0, -1))


def _noise(spectra: CrossSpectra, rao: Array, rao_freq: Array) -> Array:
    """The level at the top of each spectrum, for motions that waves that short do not excite."""
    top = np.minimum(spectra.nyquist, spectra.freq[-1])[:, None]
    above = (spectra.freq > 0.75 * top) & (spectra.freq < 0.98 * top)
    weights = above / np.maximum(above.sum(axis=1, keepdims=True), 1)
    power = (np.abs(rao) ** 2).mean(axis=2)
    felt = np.array([np.interp(spectra.freq, rao_freq, each, right=0.0) for each in power])
    still = weights @ felt.T < 0.01 * power[:, rao_freq <= max(HIGHEST_WAVE, rao_freq[0])].max(
        axis=1
    )
    return np.einsum("wf,wfi->wi", weights, spectra.power) * still


def reproduction(observed: Observations, efth: Array) -> Array:
    """How well seas over (window, the observed freq, beta) give back the measured cross-spectra.

    It is 1 − ‖measured − predicted‖ / ‖measured‖ over bands of three bins, each motion being scaled
    by its own size. 1 is perfect; the randomness of half an hour's waves alone costs about 0.15.
    """
    spectra, rao = observed.spectra, observed.rao
    products = (rao[..., :, None] * rao[..., None, :].conj()).reshape(*rao.shape[:2], -1)
    products *= 360 / len(observed.beta)
    energy = np.swapaxes(efth, 0, 1)
    predicted = (energy @ np.ascontiguousarray(products).view(float)).view(complex)
    predicted = np.swapaxes(predicted, 0, 1).reshape(spectra.matrix.shape)
    size = np.sqrt(spectra.power.sum(axis=1))
    scale = np.where(spectra.live, 1 / np.maximum(size, 1e-30), 0.0)

    def norm(matrix: Array) -> Array:
        bands = matrix[:, :-2] + matrix[:, 1:-1] + matrix[:, 2:]
        squares = sum(np.einsum("wfij,wfij->wij", part, part) for part in (bands.real, bands.imag))
        return np.sqrt(np.einsum("wij,wi,wj->w", squares, scale**2, scale**2))

    return 1 - norm(spectra.matrix - predicted) / np.where(
        spectra.usable, norm(spectra.matrix), np.nan
    )


def sea_states(
    observed: Observations,
    freq: Array,
    efth: Array,
    context: Context,
    *,
    fit: Array,
    directed: Array,
    extra: Mapping[str, Array] | None = None,
    raised: Mapping[str, Array] | None = None,
) -> xr.Dataset:
    """The result for estimates over (window, freq, beta) in m²/Hz/deg, NaN where there is none.

    ``directed`` says in which windows the direction is known. ``extra`` adds columns or replaces
    ours, and ``raised`` adds flags. ``efth`` is written in true directions. Where it has no
    direction, or the heading is unknown, its energy is laid evenly all round; where that is so in
    every window it has no ``dir``.
    """
    spectra, beta = observed.spectra, observed.beta
    found = wave_parameters(freq, efth, beta)
    solved = np.isfinite(found["hs"])
    for name in ("dm", "dpm", "dspr"):
        found[name] = np.where(directed, found[name], np.nan)
    found["beta"] = found["dm"]
    for name in ("dm", "dpm"):
        found[name] = true_direction(found[name], spectra.heading)
    found |= {**(extra or {}), "heading": spectra.heading, "fit": np.where(solved, fit, np.nan)}

    adrift = solved & directed & np.isnan(spectra.heading)
    if adrift.any():
        context.warn(
            f"{adrift.sum()} windows have no heading, so their wave direction is known only from the "
            "bow, as beta. Log the heading, or give it with --set heading=DEGREES."
        )
    if (solved & ~directed).any():
        context.note("Where the motions do not tell the wave direction, none is given.")
    words = {
        **(raised or {}),
        "no_direction": solved & ~directed,
        "no_heading": adrift,
        "poor_fit": solved & (fit < POOR_FIT),
    }
    result = xr.Dataset(
        {name: ("time", values) for name, values in found.items()},
        {"time": spectra.time, "freq": freq},
    )
    result["flag"] = ("time", flags(words, spectra.flag))
    result["fit"].attrs = {
        "units": "1",
        "long_name": "how well it reproduces the measured cross-spectra",
    }
    result.attrs["columns"] = " ".join(
        ["time", *(name for name in found if name != "heading"), "flag"]
    )

    oriented = solved & directed & ~adrift
    if not oriented.any():
        return result.assign(efth=(("time", "freq"), efth.mean(axis=2) * 360))
    step, index = 360 / len(beta), np.arange(len(beta))
    turn = np.full((len(efth), len(beta), len(beta)), 1 / len(beta))
    # Beta i comes from dir = first − i·step, so its share in bin j depends on i + j alone.
    first = true_direction(0.0, spectra.heading[oriented])[:, None]
    shares = np.maximum(1 - np.abs(angle_between(beta, first)) / step, 0.0)
    turn[oriented] = shares[:, (index[:, None] + index) % len(beta)]
    true = efth @ turn
    return result.assign_coords(dir=beta).assign(efth=(("time", "freq", "dir"), true))
