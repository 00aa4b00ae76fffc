"""Welch cross-spectra of a motion record, for every window at once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from seastate_core import InputError, Reporter
from seastate_core.conventions import DOFS, Array
from seastate_core.motion.cleaning import HIGHPASS, band_limit, yaw_from_heading
from seastate_core.motion.layout import SECOND, SHORTEST_RECORD
from seastate_core.motion.stretches import SLOWEST_STEP, Stretches, stretches
from seastate_core.motion.windows import UNDER_WAY, Course, course, windows_of
from seastate_core.results import flags

_BATCH = 32  # windows whose samples are held at once
_SPARSE_STEP = 1.5  # s between samples: slower than this, a wind sea is partly aliased
# SDA in m or degrees that is little more than a motion sensor's own noise.
_NOISE_SDA = {"heave": 0.1, "pitch": 0.1, "elevation": 0.1}


@dataclass(frozen=True)
class CrossSpectra:
    """The cross-spectra of a motion record in every window.

    Parameters
    ----------
    time : shape (window,)
        The windows' centres, as datetime64 in UTC.
    dofs
        The names of the channels.
    freq : shape (freq,)
        Evenly spaced frequencies in Hz, starting one step above zero.
    matrix : shape (window, freq, dof, dof)
        One-sided E[Xi·conj(Xj)] per Hz, with X in m or degrees. It is zero where there is no data.
    live : shape (window, dof)
        Whether the channel has data. In an unusable window no channel has.
    averages : shape (window,)
        The equivalent number of independent segments: half the degrees of freedom.
    nyquist : shape (window,)
        Half the record's lowest sampling rate, in Hz.
    heading, speed : shape (window,)
        In degrees and m/s, as in `Course`.
    flag : shape (window,)
        Words such as ``gap``, ``short`` or ``turning``, separated by spaces.
    course
        All that is known of the heading and the speed.
    """

    time: Array
    dofs: tuple[str, ...]
    freq: Array
    matrix: Array
    live: Array
    averages: Array
    nyquist: Array
    heading: Array
    speed: Array
    flag: Array
    course: Course | None = None

    @property
    def usable(self) -> Array:
        """Whether each window has a spectrum."""
        return np.asarray(self.live.any(axis=1))

    @property
    def power(self) -> Array:
        """The auto-spectra per Hz, with shape (window, freq, dof)."""
        return np.einsum("wfii->wfi", self.matrix).real


def channels(motion: xr.Dataset) -> list[str]:
    """The degrees of freedom that the record ``motion`` can give. A heading that varies gives yaw."""
    yaws = "heading" in motion and np.fmin.reduce(h := motion["heading"].values) < np.fmax.reduce(h)
    return [dof for dof in DOFS if dof in motion or (dof == "yaw" and yaws)]


def welch(series: Array, step: float, length: int, bins: int) -> tuple[Array, float]:
    """Welch's estimate of the one-sided cross-spectral matrix, E[Xi·conj(Xj)].

    The Hann segments overlap by two thirds or more, which gives the samples equal weight.

    Parameters
    ----------
    series : shape (..., channel, time)
        Evenly sampled, with no gap and no mean.
    step
        Seconds between samples.
    length
        Samples in a segment.
    bins
        The number of frequencies: 1, 2, ... times 1/(length·step) Hz.

    Returns
    -------
    matrix : shape (..., bins, channel, channel)
        Complex density per Hz. It is zero at and above the Nyquist frequency.
    averages
        The equivalent number of independent segments.

    References
    ----------
    Welch (1967).
    """
    spare = series.shape[-1] - length
    starts = np.round(np.linspace(0, spare, -(-3 * spare // length) + 1)).astype(int)
    taper = np.hanning(length + 1)[:-1]
    segments = np.lib.stride_tricks.sliding_window_view(series, length, axis=-1)[..., starts, :]
    resolved = min(bins, (length - 1) // 2)
    transform = np.moveaxis(np.fft.rfft(segments * taper)[..., 1 : resolved + 1], -1, -3)
    transform = np.ascontiguousarray(transform)
    matrix = np.zeros((*series.shape[:-2], bins, series.shape[-2], series.shape[-2]), complex)
    matrix[..., :resolved, :, :] = transform @ np.swapaxes(transform.conj(), -1, -2)

    # Welch's variance of a mean of overlapping segments, with the Hann taper's autocorrelation.
    lag = np.minimum(np.abs(np.subtract.outer(starts, starts)) / length, 1.0)
    turn = 2 * np.pi * lag
    overlap = ((1 - lag) * (2 + np.cos(turn)) + 3 * np.sin(turn) / (2 * np.pi)) / 3
    scale = 2 * step / (taper @ taper) / len(starts)
    return matrix * scale, float(len(starts) ** 2 / (overlap**2).sum())


def confidence_band(averages: Array, level: float = 0.9) -> tuple[Array, Array]:
    """The factors on a Welch spectrum that bound the true one with the confidence ``level``.

    The estimate is chi-square distributed with 2·``averages`` degrees of freedom.
    """
    from scipy.special import gammaincinv

    averages = np.where(averages > 0, averages, np.nan)
    low, high = (averages / gammaincinv(averages, (1 + side * level) / 2) for side in (1, -1))
    return low, high


def cross_spectra(
    motion: xr.Dataset,
    dofs: Sequence[str],
    context: Reporter,
    *,
    segment: float = 200.0,
    highpass: float = HIGHPASS,
    lowpass: float = 1.0,
) -> CrossSpectra:
    """Clean a record, cut it into the job's windows, and estimate the cross-spectra of each.

    Spikes are dropped, uneven sampling is resampled, and drop-outs of up to 3 s are bridged. Longer
    gaps never are. A window's result depends on its own samples alone.

    Parameters
    ----------
    motion
        A validated motion record, or one block of it.
    dofs
        The channels: any of `channels(motion)`, and ``elevation``.
    context
        Gives the job's windows, heading and speed, and receives a note for each repair.
    segment
        The length of a Welch segment in s, cut to a third of the window if it is longer. The
        frequency step is its inverse.
    highpass
        The frequency in Hz below which drift is filtered out, or 0 for no filter.
    lowpass
        The highest frequency of the result in Hz.

    Returns
    -------
    The spectra of every window, including the unusable ones.

    References
    ----------
    Welch (1967).
    """
    source = motion.attrs.get("source", "the motion")
    held = [*channels(motion), *(["elevation"] if "elevation" in motion else [])]
    derived_yaw = "yaw" in dofs and "yaw" not in motion and "heading" in motion
    if missing := [dof for dof in dofs if dof not in held and not (dof == "yaw" and derived_yaw)]:
        raise InputError(
            f"{source} has no {' or '.join(missing)}: it holds {', '.join(held) or 'only a heading'}. "
            "Give a log that has it, or ask for other motions."
        )
    if derived_yaw:
        context.note("Yaw is taken from the changes of heading.")
    time = motion["time"].values
    windows = windows_of(motion, context.job)
    start, end, within = windows.start, windows.end, windows.within
    window = context.job.window.total_seconds()
    segment = min(segment, window / 3)
    freq = np.arange(1, max(round(lowpass * segment), 3) + 1) / segment
    columns = [motion[dof if dof in motion else "heading"].values for dof in dofs]

    def clean_window(low: int, high: int) -> Stretches:
        values = np.array([column[low:high] for column in columns])
        if derived_yaw:
            values[dofs.index("yaw")] = yaw_from_heading(values[dofs.index("yaw")])
        return stretches((time[low:high] - time[min(low, len(time) - 1)]) / SECOND, values, segment)

    rows = list(zip(np.searchsorted(time, start), np.searchsorted(time, end), strict=True))
    matrix = np.zeros((len(rows), len(freq), len(dofs), len(dofs)), complex)
    averages, durations = np.zeros(len(rows)), np.zeros(len(rows))
    cleaned: list[Stretches] = []
    for first in range(0, len(rows), _BATCH):
        cleaned += [clean_window(low, high) for low, high in rows[first : first + _BATCH]]
        # Stretches of the same length and step are transformed together.
        same_shape: dict[tuple[int, float], list[tuple[int, Array]]] = defaultdict(list)
        for index, parts in enumerate(cleaned[first:], first):
            durations[index] = parts.duration
            if parts.duration >= min(SHORTEST_RECORD, window / 2) - parts.step:
                for series in parts.series:
                    same_shape[series.shape[1], parts.step].append((index, series))
            parts.series = []
        for (_, step), members in same_shape.items():
            length = round(segment / step)
            # Decimate by the largest divisor of the segment that keeps the highest frequency.
            divisors = (k for k in range(1, length + 1) if length % k == 0)
            keep = max((k for k in divisors if k * step * freq[-1] <= 0.5), default=1)
            clean = band_limit(np.array([series for _, series in members]), step, highpass, keep)
            spectra, count = welch(clean, step * keep, length // keep, len(freq))
            for (index, _), spectrum in zip(members, spectra, strict=True):
                matrix[index] += spectrum * count
                averages[index] += count
    usable = averages > 0
    matrix[usable] /= averages[usable, None, None, None]
    live = np.array([parts.live for parts in cleaned]) & usable[:, None]
    _report(cleaned, usable, source, context)

    steps = np.array([parts.slowest for parts in cleaned])
    sda = 4 * np.sqrt(np.einsum("wfii->wi", matrix).real / segment)
    indicators = [i for i, dof in enumerate(dofs) if dof in _NOISE_SDA] or list(range(len(dofs)))
    quiet = np.all([sda[:, i] < _NOISE_SDA.get(dofs[i], 0.1) for i in indicators], axis=0)
    track = course(motion, start, end, context)
    short = within < 0.95 * window
    lost = np.array([parts.broken for parts in cleaned]) | (durations < within - 0.02 * window)
    raised = {
        "gap": (lost & ~(steps > SLOWEST_STEP) & (usable | ~short)) | (usable & ~live.all(axis=1)),
        "short": short,
        "sparse": steps > _SPARSE_STEP,
        "turning": track.turning,
        "under_way": np.abs(track.speed) > UNDER_WAY,
        "low_signal": usable & quiet,
    }
    return CrossSpectra(
        time=windows.centre,
        dofs=tuple(dofs),
        freq=freq,
        matrix=matrix,
        live=live,
        averages=averages,
        nyquist=0.5 / steps,
        heading=track.heading,
        speed=track.speed,
        flag=flags(raised),
        course=track,
    )


def _report(cleaned: list[Stretches], usable: Array, source: str, context: Reporter) -> None:
    """Note what was repaired, and why windows are unusable."""
    if spikes := sum(parts.spikes for parts in cleaned):
        context.note("{} spikes in the motion are dropped.", spikes)
    if bridged := sum(parts.bridged for parts in cleaned):
        context.note("{} missing samples, in drop-outs of 3 s or less, are interpolated.", bridged)
    if any(parts.resampled for parts in cleaned):
        context.note("The motion is resampled where its time steps were uneven.")
    if sparse := sum(parts.slowest > SLOWEST_STEP for parts in cleaned):
        context.warn(
            f"{{}} windows of {source} cannot be used: the samples are over {SLOWEST_STEP:g} s "
            "apart, and waves need one a second. See the record with `seastate inspect`.",
            sparse,
        )
    elif not usable.all():
        context.note(
            "{} windows have too little motion between gaps, and no numbers.", (~usable).sum()
        )
