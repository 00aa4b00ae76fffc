"""Clean-up of measured series, on plain arrays with time along the last axis."""

import numpy as np
import xarray as xr

from seastate_core import Point, Reporter
from seastate_core.conventions import TRANSLATIONS, Array, angle_between, circular_mean, lever_arms

HIGHPASS = 1 / 45  # Hz: below any wave, above the slow drift of a moored or DP vessel
LONGEST_BRIDGE = 3.05  # s: under half of the shortest period that matters to a ship
_FROZEN = 30.0  # s of identical samples, which only a hung sensor or logger gives
_LONGEST_SPIKE = 5  # samples
_BUTTERWORTH_ORDER = 6
_SLOW_HEADING = 120.0  # s over which heading is averaged; yaw is the deviation from that mean
_FLICKER = 20.0  # degrees: more than a vessel turns in a few samples
_MAD_TO_SIGMA = 1.4826


def despike(values: Array) -> Array:
    """One series with NaN for each spike, or the same array if it has no outliers.

    A spike is up to five samples that lie over 8 robust standard deviations from the median, and
    three times as far as their neighbours. A large motion that builds up and dies away is kept.
    """
    if len(values) < 5:
        return values
    deviation = np.abs(values - values.sum() / len(values))
    if (
        deviation.max() * len(values) <= 8 * deviation.sum()
    ):  # the usual case, and far quicker than medians
        return values
    sample = values[:: max(len(values) // 500, 1)]
    centre = np.median(sample)
    sigma = _MAD_TO_SIGMA * np.median(np.abs(sample - centre)) or np.std(sample)
    deviation = np.abs(values - centre)
    far = np.flatnonzero(deviation > 8 * sigma)
    if not len(far) or sigma == 0:
        return values
    values, padded = values.copy(), np.pad(deviation, 1)
    for run in np.split(far, np.flatnonzero(np.diff(far) > 1) + 1):
        neighbour = max(padded[run[0]], padded[run[-1] + 2])
        if len(run) <= _LONGEST_SPIKE and neighbour < deviation[run].min() / 3:
            values[run] = np.nan
    return values


def frozen(seconds: Array, values: Array) -> Array:
    """A mask of where the sensor is stuck: one value for over 30 s, next to normal variation.

    In calm water the last digit may also stand still, but then few distinct values lie next to it.
    """
    stuck = np.zeros(len(values), bool)
    if (values[1:] != values[:-1]).all() and not np.isnan(values).any():
        return stuck
    known = np.flatnonzero(np.isfinite(values))
    edges = np.flatnonzero(np.diff(values[known], prepend=np.nan, append=np.nan) != 0)
    first, last = known[edges[:-1]] if len(known) else known, known[edges[1:] - 1]
    for run in np.flatnonzero(seconds[last] - seconds[first] > _FROZEN):
        for beside in (first[max(run - 15, 0) : run], first[run + 1 : run + 16]):
            if len(np.unique(values[beside])) >= 8 and np.ptp(seconds[beside]) < 2 * _FROZEN:
                stuck[first[run] : last[run] + 1] = True
    return stuck


def resample(time: Array, values: Array, at: Array, step: float) -> Array:
    """``values`` at the times ``at``, by a cubic spline. All times are in seconds.

    Linear interpolation of 1 Hz samples would lose a tenth of a 7 s wave's energy. It is used only
    where the spline overshoots. ``step`` is the shortest usual time between samples.
    """
    from scipy.interpolate import CubicSpline

    low, high = np.searchsorted(time, [at[0], at[-1]], side="right")
    rows = slice(max(low - 1, 0), high + 1)
    time, values = time[rows], values[rows]
    # Samples with almost equal timestamps would make the spline swing wildly, so they are averaged.
    apart = np.diff(time, prepend=time[0]) > 0.4 * step
    # Each average spans one step at most, in case the sampling rate rises for a while.
    crowded = (np.diff(time // step, prepend=time[0] // step) > 0) & ~np.roll(apart, 1)
    group = np.cumsum(apart | crowded)
    if group[-1] < len(time) - 1:
        counts = np.bincount(group)
        time, values = np.bincount(group, time) / counts, np.bincount(group, values) / counts
    linear = np.interp(at, time, values)
    if len(time) < 2:
        return linear
    spline = CubicSpline(time, values)(at)
    return np.where(np.abs(spline - linear) < np.ptp(values) / 2, spline, linear)


def steady_heading(heading: Array) -> Array:
    """Headings with NaN for flicker: samples over 20° from the median of the nine around them."""
    steps = np.abs(np.diff(heading))
    jumps = np.flatnonzero((steps > _FLICKER) & (steps < 360 - _FLICKER))
    if len(heading) < 9 or not len(jumps):
        return heading
    near = np.unique(np.clip(jumps[:, None] + np.arange(-3, 5), 0, len(heading) - 1))
    around = np.pad(heading, 4, mode="reflect")[near[:, None] + np.arange(9)]
    offsets = angle_between(around, circular_mean(around)[:, None])
    heading = heading.copy()
    heading[near[np.abs(offsets[:, 4] - np.median(offsets, axis=1)) > _FLICKER]] = np.nan
    return heading


def yaw_from_heading(heading: Array) -> Array:
    """Yaw in degrees, including its slow part. Heading turns clockwise and yaw anticlockwise."""
    yaw = np.full(len(heading), np.nan)
    known = np.flatnonzero(np.isfinite(heading))
    known = known[np.isfinite(steady_heading(heading[known]))]
    yaw[known] = -np.unwrap(heading[known], period=360.0)
    return yaw


def band_limit(values: Array, step: float, highpass: float = HIGHPASS, keep: int = 1) -> Array:
    """Detrend, high-pass and decimate evenly sampled series.

    A Butterworth gain is applied to the Fourier transform, so no phase is shifted. Frequencies that
    the lower rate cannot hold are removed rather than aliased.

    Parameters
    ----------
    values : shape (..., n)
        Series in any unit.
    step
        Seconds between samples.
    highpass
        Cut-off frequency in Hz, or 0 for none.
    keep
        The decimation factor: every ``keep``-th sample is returned.

    Returns
    -------
    shape (..., ceil(n / keep))
    """
    count = values.shape[-1]
    ramp = np.linspace(-1, 1, count)
    values = values - values.mean(axis=-1, keepdims=True)
    values = values - (values @ ramp / (ramp @ ramp))[..., None] * ramp
    # Mirrored ends let the filter settle outside the record.
    margin = min(count - 1, int(150 / step)) // keep * keep
    short = _fast_length(-(-(count + 2 * margin) // keep))
    pads = [(0, 0)] * (values.ndim - 1) + [(margin, short * keep - count - margin)]
    transform = np.fft.rfft(np.pad(values, pads, mode="reflect"))[..., : short // 2 + 1]
    if highpass > 0:
        transform *= highpass_gain(np.arange(short // 2 + 1) / (short * keep * step), highpass)
    first = margin // keep
    return np.fft.irfft(transform, short)[..., first : first - (-count // keep)] / keep


def highpass_gain(freq: Array, highpass: float = HIGHPASS) -> Array:
    """The factor by which ``band_limit`` multiplies an amplitude at ``freq``, in Hz."""
    ratio = (freq / highpass) ** _BUTTERWORTH_ORDER
    return ratio / np.hypot(1, ratio)


def _fast_length(count: int) -> int:
    """A length of at least ``count`` that has only small prime factors."""
    return min(odd << (-(-count // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15, 25, 27, 45))


def to_origin(motion: xr.Dataset, point: Point, context: Reporter) -> xr.Dataset:
    """The motion of the RAO's origin, from that of a sensor at ``point``.

    A translation that is moved has the sensor's position in its ``moved_from`` attribute. If a
    rotation that it needs is missing, it stays as measured and has the position in its ``point``
    attribute. Estimators then move the RAO to the sensor instead.
    """
    seconds = (motion["time"].values - motion["time"].values[0]) / np.timedelta64(1, "s")
    rotations = {name: motion[name].values for name in ("roll", "pitch", "yaw") if name in motion}
    if "yaw" not in rotations and "heading" in motion and {"surge", "sway"} & set(motion):
        rotations["yaw"] = _without_slow_mean(seconds, yaw_from_heading(motion["heading"].values))
    # A constant rotation is a dead channel, and a frozen stretch must not enter the translations.
    rotations = {
        name: _bridged(seconds, np.where(frozen(seconds, values), np.nan, values))
        for name, values in rotations.items()
        if np.fmin.reduce(values) != np.fmax.reduce(values)
    }
    motion = motion.copy()
    moved = []
    for dof in (dof for dof in TRANSLATIONS if dof in motion):
        arms = {name: arm for name, arm in lever_arms(dof, point).items() if name != dof}
        if missing := [name for name in arms if name not in rotations]:
            motion[dof] = motion[dof].assign_attrs(point=list(point))
            context.note(
                f"With no live {' or '.join(missing)}, {dof} stays that of the sensor's place."
            )
        else:
            lever = sum(arm * rotations[name] for name, arm in arms.items())
            attrs = {k: v for k, v in motion[dof].attrs.items() if k == "trusted_band"}
            motion[dof] = ("time", motion[dof].values - lever, attrs | {"moved_from": list(point)})
            moved.append(dof)
    if moved:
        place = [round(one, 2) for one in point]
        context.note(f"Moved from the sensor at {place} to the origin: {', '.join(moved)}.")
    return motion


def _bridged(seconds: Array, values: Array) -> Array:
    """Fill short drop-outs in place, as when rotations and translations have different timestamps."""
    known, holes = np.flatnonzero(np.isfinite(values)), np.flatnonzero(np.isnan(values))
    holes = holes[(holes > known[0]) & (holes < known[-1])] if len(known) else known
    after = np.searchsorted(known, holes)
    holes = holes[seconds[known[after]] - seconds[known[after - 1]] <= LONGEST_BRIDGE]
    if len(holes):
        step = float(np.median(np.diff(seconds[known])))
        values[holes] = resample(seconds[known], values[known], seconds[holes], step)
    return values


def _without_slow_mean(seconds: Array, values: Array) -> Array:
    """The series minus its moving average over two minutes."""
    known = np.isfinite(values)
    seconds, slow = seconds[known], values[known]
    low, high = (np.searchsorted(seconds, seconds + half * _SLOW_HEADING) for half in (-0.5, 0.5))
    for _ in range(2):  # twice, so that waves leak into the mean by a thousandth at most
        sums = np.append(0.0, np.cumsum(slow))
        slow = (sums[high] - sums[low]) / (high - low)
    fast = values.copy()
    fast[known] -= slow
    return fast


def is_placed(motion: xr.Dataset) -> bool:
    """Whether the sensor's place has been given, as by ``motion.point``."""
    return any({"point", "moved_from"} & channel.attrs.keys() for channel in motion.values())


def note_unplaced_sensor(motion: xr.Dataset, context: Reporter) -> None:
    """Where the sensor's place matters: say so if no ``motion.point`` was given."""
    if not is_placed(motion):
        context.note(
            "The sensor is taken to be at the origin. If it is not, give its place with --set "
            "motion.point=[X,Y,Z]."
        )
