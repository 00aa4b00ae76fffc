"""Motion statistics from a measured record."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from seastate_core import InputError, Reporter
from seastate_core.conventions import Array, lever_arms
from seastate_core.motion import HIGHPASS, cross_spectra
from seastate_core.motion.cleaning import note_unplaced_sensor
from seastate_core.motion.welch import confidence_band
from seastate_core.results import flags
from seastate_core.seakeeping.responses import FELT, RELATIVE, Response, response_table
from seastate_core.waves import NOISY_PEAK, peak_frequency

_ABOVE_HULL_MOTION = 0.5  # Hz
_HANN_BANDWIDTH = 1.5  # bins


def welch_blur(freq: Array, welch_freq: Array) -> Array:
    """Hann's window over (freq, Welch freq), in 1/Hz: the density that a unit variance shows."""
    step = welch_freq[1] - welch_freq[0]
    bins = (freq[:, None] - welch_freq) / step
    hann = np.sinc(bins) + (np.sinc(bins - 1) + np.sinc(bins + 1)) / 2
    return hann**2 / (_HANN_BANDWIDTH * step)


def sensor_arms(response: Response, motion: xr.Dataset) -> tuple[dict[str, float], list[str]]:
    """How a response follows from the channels of a log, wherever the log's sensor is.

    Parameters
    ----------
    response
        The motion of a point, which is translation + rotation × lever arm.
    motion
        A validated motion dataset, or a record's outline.

    Returns
    -------
    arms
        The factor on each motion: 1 for the response's own, and m per degree for a rotation.
    missing
        The motions among them that the log lacks. A heading serves for yaw.
    """
    sensor = motion[response.dof].attrs.get("point", 0.0) if response.dof in motion else 0.0
    arms = lever_arms(response.dof, np.subtract(response.point, sensor))
    held = [*motion.data_vars, *(["yaw"] if "heading" in motion else [])]
    return arms, [dof for dof in arms if dof not in held]


def channel_factors(
    response: Response, motion: xr.Dataset
) -> tuple[dict[str, float], dict[str, float]]:
    """The factors on a log's channels: for the displacement, and for gravity's share in m/s²."""
    source, gravity = motion.attrs.get("source", "the motion"), {}
    arms, missing = sensor_arms(replace(response, dof=response.motions[0]), motion)
    if response.dof in FELT:
        _, tilt, gravity[tilt] = FELT[response.dof]
    elif response.dof == RELATIVE:
        if any(response.point[:2]):
            raise InputError(
                f"{response.name} cannot be measured from {source}: it needs the wave surface at that "
                "point, and a log's elevation is that at the origin. It can be predicted from waves "
                "and an RAO."
            )
        arms["elevation"] = -1.0
    missing += [name for name in (*gravity, *{"elevation"} & {*arms}) if name not in motion]
    if missing:
        raise InputError(
            f"{response.name} needs {' and '.join(dict.fromkeys(missing))}, which {source} lacks. Give "
            "a log that has it, or choose other responses with --set responses=NAME,NAME."
        )
    return arms, gravity


def measure(
    motion: xr.Dataset,
    responses: Sequence[Response],
    context: Reporter,
    *,
    segment: float = 200.0,
    highpass: float = HIGHPASS,
    lowpass: float = 1.0,
) -> xr.Dataset:
    """The statistics and the spectrum of each response in each window of a log.

    Parameters
    ----------
    motion
        A validated motion dataset, or a block of a ``MotionRecord``.
    responses
        The motions to measure. That of a point is translation + rotation × lever arm. One that
        is relative to the waves needs the log's ``elevation``, and a point above or below the origin.
    context
        Its job gives the windows.
    segment
        The length of Welch's segments in s.
    highpass, lowpass
        The band that is kept, in Hz.

    Returns
    -------
    Over (time, response): ``sda`` and ``mpm`` in the response's unit, ``tp`` and ``tz`` in s, and
    ``flag``. Over (time, response, freq): ``spectrum``, in the response's unit squared per Hz. Over
    time: ``heading`` in degrees, ``speed`` in m/s, and ``band_low`` and ``band_high``, the factors
    on the estimate between which the true spectrum lies with 90 % confidence.

    References
    ----------
    Welch (1967).
    """
    parts = [channel_factors(response, motion) for response in responses]
    if any(len(arms) > 1 for arms, _ in parts):
        note_unplaced_sensor(motion, context)
    dofs = list(dict.fromkeys(dof for arms, gravity in parts for dof in arms | gravity))
    spectra = cross_spectra(
        motion, dofs, context, segment=segment, highpass=highpass, lowpass=lowpass
    )
    freq = spectra.freq

    on_channels = [[[each.get(dof, 0.0) for dof in dofs] for each in part] for part in parts]
    lever, tilt = np.array(on_channels).swapaxes(0, 1)[:, :, None]
    # A felt acceleration is −ω² times the displacement with this added.
    factors = lever - tilt / (2 * np.pi * freq[:, None]) ** 2
    density = np.maximum(np.einsum("rfi,wfij,rfj->wrf", factors, spectra.matrix.real, factors), 0)
    density *= (2 * np.pi * freq) ** np.array([[2 * response.derivative] for response in responses])
    uses = factors.any(axis=1).T
    dead = (spectra.live & ~(spectra.power.max(axis=1) > 1e-14)) @ uses
    density[~spectra.live @ uses] = np.nan
    m0, m2 = (density @ (freq**order * freq[0]) for order in (0, 2))

    noisy = density[..., freq > _ABOVE_HULL_MOTION].sum(axis=-1) * freq[0] > 0.2 * m0
    if names := [r.name for at, r in enumerate(responses) if r.derivative and noisy[:, at].any()]:
        context.warn(
            f"over a fifth of {', '.join(names)} lies above {_ABOVE_HULL_MOTION:g} Hz, which on a "
            "ship is sensor noise or vibration. Leave it out with --set estimator.lowpass=0.4."
        )
    time = xr.DataArray(spectra.time, {"time": spectra.time})
    result = response_table(responses, time, m0, m2, peak_frequency(freq, density, NOISY_PEAK))
    result["flag"] = (("time", "response"), flags({"dead_channel": dead}, spectra.flag[:, None]))
    result["heading"], result["speed"] = ("time", spectra.heading), ("time", spectra.speed)
    for side, factor in zip(("low", "high"), confidence_band(spectra.averages), strict=True):
        meaning = f"factor on the spectrum for the {side} end of its 90 % band"
        result[f"band_{side}"] = ("time", factor, {"units": "1", "long_name": meaning})
    about = {"long_name": "response spectrum, in the response's unit squared per Hz"}
    result["spectrum"] = (("time", "response", "freq"), density, about)
    return result.assign_coords(freq=freq)
