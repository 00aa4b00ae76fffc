"""Windows of a motion record: where they lie, and how the vessel lay in each."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from seastate_core._private.context import Context
from seastate_core._private.errors import InputError
from seastate_core._private.job import Job
from seastate_core.conventions import Array, angle_between
from seastate_core.series import steady_heading

__all__ = ["UNDER_WAY", "Course", "course", "window_bounds"]

SHORTEST_RECORD = 480.0  # s: about fifty waves
UNDER_WAY = 1.0  # m/s: shifts the period of an 8 s head sea by 8 %
TURNING = 15.0  # degrees between the extremes of the heading, once yawing is averaged out
_PARTS = 15  # of a window, in each of which the heading is averaged
MOST_WINDOWS = 2_000_000
SECOND = np.timedelta64(1_000_000_000, "ns")


def window_bounds(time: Array, job: Job) -> tuple[Array, Array]:
    """Each window's start and end, aligned to the clock. A shorter record is one window."""
    window = np.timedelta64(job.window).astype("m8[ns]")
    step = np.timedelta64(job.step or job.window).astype("m8[ns]")
    sample = np.median(np.diff(time[:200])) if len(time) > 1 else 0 * SECOND
    first, last = time[0], time[-1] + sample
    if (last - first) / SECOND < min(SHORTEST_RECORD, window / SECOND / 2):
        raise InputError(
            f"the motion lasts only {(last - first) / SECOND:.0f} s, and wave statistics need "
            f"{SHORTEST_RECORD / 60:g} minutes or more. Give a longer record, and check that its "
            "times are in the unit that they seem to be."
        )
    if last - first <= window + sample:
        return np.array([first]), np.array([last])
    # A few samples that spill over a boundary do not open a window of their own.
    spill = min(window, step) // 100
    epoch = np.datetime64(0, "ns")
    low = (first + spill - epoch) // step
    high = max((last - spill - max(window - step, 0 * step) - epoch) // step, low)
    if high - low > min(MOST_WINDOWS, max(50_000, len(time))):
        raise InputError(
            f"the motion runs from {first.astype('M8[s]')} to {last.astype('M8[s]')}, which makes "
            f"{high - low} windows. If a clock was wrong for part of it, or you want only a part, "
            "choose the period with --set start=TIME and --set end=TIME."
        )
    start = epoch + np.arange(low, high + 1) * step
    return start, start + window


@dataclass(frozen=True)
class Course:
    """For each window. What neither the job nor the log gives is NaN, or for speed 0."""

    heading: Array
    speed: Array
    turning: Array


def course(motion: xr.Dataset | None, start: Array, end: Array, context: Context) -> Course:
    """Heading and speed from ``start`` to ``end``: the job's where it sets them, else the log's."""
    heading, speed = np.full(len(start), np.nan), np.zeros(len(start))
    turning = np.zeros(len(start), bool)
    if motion is not None and "heading" in motion:
        heading, turning = _mean_heading(*_known(motion, "heading"), start, end)
    if motion is not None and "speed" in motion:
        sums, counts = _sums(*_known(motion, "speed"), np.stack([start, end], axis=1))
        speed = (sums / np.maximum(counts, 1))[:, 0]
    job = context.job
    if job.heading is not None:
        if (np.abs(angle_between(heading, job.heading)) > TURNING).any():
            context.warn(
                f"the job's heading, {job.heading:g}°, is used, although the motion log's differs "
                f"from it by over {TURNING:g}°. Remove the key to follow the log."
            )
        heading[:] = job.heading % 360.0
    if job.speed is not None:
        speed[:] = job.speed
    return Course(heading, speed, turning)


def _known(motion: xr.Dataset, name: str) -> tuple[Array, Array]:
    time, values = motion["time"].values, motion[name].values
    known = np.isfinite(values)
    return (time, values) if known.all() else (time[known], values[known])


def _sums(time: Array, values: Array, edges: Array) -> tuple[Array, Array]:
    """The sum and the count of the values between neighbouring edges along the last axis."""
    at = np.searchsorted(time, edges)
    return np.diff(np.append(0, np.cumsum(values))[at]), np.diff(at)


def _mean_heading(time: Array, heading: Array, start: Array, end: Array) -> tuple[Array, Array]:
    if len(time) > 1 and np.median(np.diff(time[:200])) <= 5 * SECOND:  # else a jump may be real
        steady = np.isfinite(steady_heading(heading))
        time, heading = (time, heading) if steady.all() else (time[steady], heading[steady])
    edges = start[:, None] + (end - start)[:, None] // _PARTS * np.arange(_PARTS + 1)
    sums, counts = _sums(time, np.exp(1j * np.radians(heading)), edges)
    mean = np.where(
        counts.any(axis=1), np.round(np.angle(sums.sum(axis=1), deg=True), 6) % 360, np.nan
    )
    full = 2 * counts > counts.max(axis=1, keepdims=True)
    offsets = np.where(full, angle_between(np.angle(sums, deg=True), mean[:, None]), 0.0)
    return mean, np.ptp(offsets, axis=1) > TURNING
