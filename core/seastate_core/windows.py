"""Windows of a motion record: where they lie, and how the vessel lay in each."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from seastate_core._private.context import Context
from seastate_core._private.errors import InputError
from seastate_core._private.job import Job
from seastate_core.conventions import Array, angle_between, circular_mean
from seastate_core.series import steady_heading

__all__ = ["UNDER_WAY", "Course", "course", "window_bounds"]

SHORTEST_RECORD = 480.0  # s: about fifty waves
UNDER_WAY = 1.0  # m/s: shifts the period of an 8 s head sea by 8 %
TURNING = 15.0  # degrees between the extremes of the heading, once yawing is averaged out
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
    if motion is not None:
        time = motion["time"].values
        headings, speeds = (motion[n].values if n in motion else None for n in ("heading", "speed"))
        spans = zip(np.searchsorted(time, start), np.searchsorted(time, end), strict=True)
        for index, (low, high) in enumerate(spans):
            rows = slice(low, high)
            if headings is not None:
                heading[index], turning[index] = _mean_heading(time[rows], headings[rows])
            if speeds is not None and len(known := speeds[rows][np.isfinite(speeds[rows])]):
                speed[index] = known.mean()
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


def _mean_heading(time: Array, heading: Array) -> tuple[float, bool]:
    known = np.flatnonzero(np.isfinite(heading))
    known = known[:: max(len(known) // 900, 1)]
    known = known[np.isfinite(steady_heading(heading[known]))]
    if not len(known):
        return np.nan, False
    mean = float(circular_mean(heading[known]))
    minute = (time[known] - time[known[0]]) // (60 * SECOND)
    counts = np.bincount(minute)
    sums = np.bincount(minute, angle_between(heading[known], mean))
    full = counts >= counts.max() / 2
    return mean, bool(np.ptp(sums[full] / counts[full]) > TURNING)
