"""The measured cross-spectra and the RAO, on the one grid that an estimator of the sea works on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from seastate_core import InputError, JobError, Point, Reporter, WindowContext
from seastate_core.conventions import DOFS, Array
from seastate_core.inversion.sailing import sailing
from seastate_core.inversion.transfer import Transfer
from seastate_core.motion import HIGHPASS, UNDER_WAY, CrossSpectra, channels, cross_spectra
from seastate_core.motion.cleaning import is_placed, to_origin
from seastate_core.plugin.errors import did_you_mean
from seastate_core.rao import at_point, at_speed, has_phase, interpolate, mirror
from seastate_core.rao.operations import covers
from seastate_core.rao.roll import roll_mode
from seastate_core.rao.speeds import speeds_of
from seastate_core.results import flags

HIGHEST_WAVE = 0.6  # Hz: where wave buoys end their spectra


class Source(NamedTuple):
    """The motion, the mirrored RAO at all its speeds, and the cross-spectra at every frequency."""

    motion: xr.Dataset
    rao: xr.Dataset
    spectra: CrossSpectra


@dataclass(frozen=True)
class Observations:
    """Measured cross-spectra, and the RAO that links them to the sea. ``observe`` makes them.

    Parameters
    ----------
    spectra
        The cross-spectra of each window, cut to the wave frequencies that the RAO covers.
    noise : shape (window, dof)
        Each motion's white-noise level, in m²/Hz or deg²/Hz, measured above the wave frequencies.
        0 where it cannot be measured.
    beta : shape (beta,)
        Relative wave directions in degrees, in even steps from 0.
    rao : shape (freq, beta, dof)
        The complex RAO at the sensor's position, in m/m or deg/m.
    hull
        The RAO dataset that ``rao`` was taken from: at zero speed, mirrored, with all its motions.
    _source
        What these were made from. It is for the core alone.
    """

    spectra: CrossSpectra
    noise: Array
    beta: Array
    rao: Array
    hull: xr.Dataset
    _source: Source | None = None

    def cross_spectra(self, speed: float, pooling: Array, nodes: Array) -> Array:
        """What each part of a sea adds to the cross-spectra of the vessel at a speed.

        Parameters
        ----------
        speed
            Speed ahead in m/s.
        pooling : shape (band, freq)
            The weights that average ``spectra.freq`` in each band of encounter frequency.
        nodes : shape (node,)
            Wave frequencies in Hz, between which the sea is linear.

        Returns
        -------
        shape (band, node, beta, dof, dof)
            E[Xi·conj(Xj)] per Hz, from 1 m²/Hz at one node and from one direction.
        """
        transfer = transfer_of(self, np.ones(len(self.spectra.dofs), bool), speed)
        return transfer.cross_spectra(self.spectra.freq, self.beta, pooling, nodes)

    @property
    def roll_period(self) -> float:
        """The RAO's natural roll period in s, or NaN if it shows no resonance at wave periods."""
        return 1 / mode.natural if (mode := roll_mode(self.hull)) else np.nan

    @property
    def mean_power(self) -> Array:
        """|RAO|² over (freq, dof), averaged over all directions."""
        return (self.rao.real**2 + self.rao.imag**2).mean(axis=1)


def source_of(observed: Observations) -> Source:
    assert observed._source is not None, "only observe gives observations with a source"
    return observed._source


def transfer_of(observed: Observations, live: Array, speed: float) -> Transfer:
    """The RAO at the sensor, for the motions where ``live`` is true, at a speed in m/s."""
    motion, rao, _ = source_of(observed)
    return Transfer.of(rao, np.array(observed.spectra.dofs)[live].tolist(), _points(motion), speed)


def common_dofs(context: WindowContext) -> list[str]:
    """The motions that both the job's motion log and its RAO have.

    Parameters
    ----------
    context
        Supplies the inputs ``motion`` and ``rao``.

    Returns
    -------
    list of str
        In the order surge to yaw. Yaw is included if it can be taken from a varying heading.
    """
    modelled = context.load("rao")["dof"].values
    return [dof for dof in channels(context.load("motion")) if dof in modelled]


def observe(
    context: WindowContext,
    dofs: Sequence[str],
    *,
    directions: int = 72,
    segment: float = 200.0,
    under_way: bool = False,
) -> Observations:
    """The cross-spectra of the job's motion in each window, and its RAO on the same frequencies.

    A channel that is constant in a window is left out of that window, which is flagged
    ``dead_channel``. A window with much motion beyond the RAO's periods is flagged ``outside_rao``.

    Parameters
    ----------
    context
        Supplies the inputs ``motion`` and ``rao``, and the job's windows.
    dofs
        The motions to use, in the order of the result's ``dof`` axes.
    directions
        The number of relative wave directions around the circle.
    segment
        The length of a Welch segment in s.
    under_way
        Whether the caller allows for each window's ``spectra.speed``. A window whose speed it
        cannot allow for, or that the RAO lacks, is made unusable and flagged ``under_way``.

    Returns
    -------
    Observations

    Raises
    ------
    InputError
        If the RAO lacks zero speed, directions, wave periods, or the phases that several motions need.
    JobError
        If a name in ``dofs`` is not a motion.
    """
    rao = context.load("rao")
    motion = _from_learned_place(context.load("motion"), rao, context)
    return observe_datasets(motion, rao, dofs, context, directions, segment, under_way)


def observe_datasets(
    motion: xr.Dataset,
    given_rao: xr.Dataset,
    dofs: Sequence[str],
    context: Reporter,
    directions: int,
    segment: float = 200.0,
    under_way: bool = False,
) -> Observations:
    """``observe`` for a motion and an RAO that need not be the job's."""
    every_speed = mirror(given_rao)
    rao = at_speed(every_speed)
    if not under_way and (speed := speeds_of(given_rao)[0]) > UNDER_WAY:
        raise InputError(
            f"{rao.attrs['source']} is for {speed:g} m/s or more, and this estimator is for a vessel "
            "at rest. Give an RAO for zero speed, or use --estimator whittle."
        )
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
    points = _points(motion)
    at_sensor = np.array([at_point(rao, dof, points.get(dof, (0, 0, 0))) for dof in dofs])
    whole = cross_spectra(motion, dofs, context, segment=segment)
    spectra = sailing(whole, given_rao, under_way, context)
    rao_freq = rao["freq"].values
    periods = f"{1 / rao_freq[-1]:.3g} to {1 / rao_freq[0]:.3g} s"
    waves = (spectra.freq >= 1.3 * HIGHPASS) & (spectra.freq <= HIGHEST_WAVE)
    band = waves & (spectra.freq >= rao_freq[0]) & (spectra.freq <= rao_freq[-1])
    if band.sum() < 5:
        raise InputError(
            f"{rao.attrs['source']} covers periods of {periods}, "
            "too little of the range of sea waves. Give an RAO for 4 to 25 s at full scale."
        )
    noise = _noise_level(spectra, at_sensor, rao_freq)
    moves = spectra.power[:, band].max(axis=1) > 1e-14
    if (dead := spectra.live & ~moves).any():
        names = " and ".join(np.array(dofs)[dead.any(axis=0)])
        context.warn(
            f"{names} in {motion.attrs['source']} stands still, and is left out there. Check the sensor."
        )
    if (outside := _outside_band(spectra, noise, waves, band) & spectra.usable).any():
        context.warn(
            f"in {{}} windows, flagged outside_rao, the vessel moves at periods beyond those of "
            f"{rao.attrs['source']}, {periods}, so Hs may be too low. Extend the RAO's periods.",
            outside.sum(),
        )
    spectra = replace(
        spectra,
        freq=spectra.freq[band],
        matrix=spectra.matrix[:, band],
        live=spectra.live & moves,
        flag=flags({"dead_channel": dead.any(axis=1), "outside_rao": outside}, spectra.flag),
    )
    values = interpolate(at_sensor, rao_freq, rao["beta"].values, spectra.freq, beta)
    source = Source(motion, every_speed, whole)
    return Observations(spectra, noise, beta, np.moveaxis(values, 0, -1), rao, source)


def _from_learned_place(motion: xr.Dataset, rao: xr.Dataset, context: Reporter) -> xr.Dataset:
    """The motion at the origin, if the RAO was tuned to a sensor elsewhere and the job gives no place."""
    if is_placed(motion) or "sensor_x" not in rao.attrs:
        return motion
    return to_origin(
        motion, (float(rao.attrs["sensor_x"]), float(rao.attrs["sensor_y"]), 0.0), context
    )


def _points(motion: xr.Dataset) -> dict[str, Point]:
    return {str(dof): motion[dof].attrs.get("point", (0, 0, 0)) for dof in motion}


def _outside_band(spectra: CrossSpectra, noise: Array, waves: Array, band: Array) -> Array:
    """Per window, whether over 5 % of heave (or the first motion) in ``waves`` is outside ``band``."""
    reference = spectra.dofs.index("heave") if "heave" in spectra.dofs else 0
    signal = np.maximum(spectra.power[:, :, reference] - 2 * noise[:, reference, None], 0.0)
    # Under way, waves that the RAO covers are also met at lower frequencies.
    below = (spectra.speed[:, None] > 0) & (spectra.freq < spectra.freq[band][0])
    return (signal * ~below) @ (waves & ~band) > 0.05 * (spectra.power[:, :, reference] @ waves)


def _noise_level(spectra: CrossSpectra, rao: Array, rao_freq: Array) -> Array:
    """Each spectrum's level at its highest frequencies, or 0 if such short waves excite the motion."""
    top = np.minimum(spectra.nyquist, spectra.freq[-1])[:, None]
    above = (spectra.freq > 0.75 * top) & (spectra.freq < 0.98 * top)
    weights = above / np.maximum(above.sum(axis=1, keepdims=True), 1)
    power = (np.abs(rao) ** 2).mean(axis=2)
    response = np.array([np.interp(spectra.freq, rao_freq, each, right=0.0) for each in power])
    largest = power[:, rao_freq <= max(HIGHEST_WAVE, rao_freq[0])].max(axis=1)
    unexcited = weights @ response.T < 0.01 * largest
    return np.einsum("wf,wfi->wi", weights, spectra.power) * unexcited
