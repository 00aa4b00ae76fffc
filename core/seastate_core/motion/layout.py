"""The start and end of each window, computed from the record's ends without loading its samples."""

from dataclasses import dataclass

import numpy as np

from seastate_core import InputError, Job
from seastate_core.conventions import Array

SHORTEST_RECORD = 480.0  # s: about fifty waves
MOST_WINDOWS = 2_000_000
SECOND = np.timedelta64(1_000_000_000, "ns")
EPOCH = np.datetime64(0, "ns")


@dataclass(frozen=True)
class Windows:
    """The time windows of a motion record.

    Parameters
    ----------
    start, end : shape (window,)
        datetime64 in UTC. A sample at ``end`` belongs to the next window.
    within : shape (window,)
        The seconds of each window that lie between the record's first and last samples.
    """

    start: Array
    end: Array
    within: Array

    @property
    def centre(self) -> Array:
        """Each window's centre, which is the ``time`` of its row in a result."""
        return self.start + (self.end - self.start) // 2

    def take(self, rows: Array | slice) -> "Windows":
        """The windows at these ``rows``, which are indices, a mask or a slice."""
        return Windows(self.start[rows], self.end[rows], self.within[rows])


def usual_step(time: Array) -> np.timedelta64:
    """The median interval between the first 200 timestamps."""
    return np.median(np.diff(time[:200])) if len(time) > 1 else 0 * SECOND


def lengths(job: Job) -> tuple[np.timedelta64, np.timedelta64]:
    """The job's window and step."""
    window, step = np.array([job.window, job.step or job.window], "m8[ns]")
    return window, step


def lay_out(
    first: np.datetime64, last: np.datetime64, sample: np.timedelta64, count: int, job: Job
) -> Windows:
    """The job's windows from ``first`` to ``last``, for ``count`` samples usually ``sample`` apart."""
    window, step = lengths(job)
    record_end = last + sample
    if (record_end - first) / SECOND < min(SHORTEST_RECORD, window / SECOND / 2):
        raise InputError(
            f"the motion lasts only {(record_end - first) / SECOND:.0f} s, and wave statistics need "
            f"{SHORTEST_RECORD / 60:g} minutes or more. Give a longer record, and check that its "
            "times are in the unit that they seem to be."
        )
    if record_end - first <= window + sample:
        start, end = np.array([first]), np.array([record_end])
    else:
        # A few samples that spill over a boundary do not open a window of their own.
        spill = min(window, step) // 100
        low = (first + spill - EPOCH) // step
        high = max((record_end - spill - max(window - step, 0 * step) - EPOCH) // step, low)
        if high - low > min(MOST_WINDOWS, max(50_000, count)):
            raise InputError(
                f"the motion runs from {first.astype('M8[s]')} to {last.astype('M8[s]')}, which "
                f"makes {high - low} windows. If a clock was wrong for part of it, or you want only "
                "a part, choose the period with --set start=TIME and --set end=TIME."
            )
        start = EPOCH + np.arange(low, high + 1) * step
        end = start + window
    return Windows(start, end, (np.minimum(end, last) - np.maximum(start, first)) / SECOND)
