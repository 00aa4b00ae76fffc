"""An operation as steps with limits, and the earliest timetable in which they all fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import xarray as xr

from seastate_core import InputError, JobError, Reporter
from seastate_core.conventions import Array
from seastate_core.forecasts.physics import is_directed
from seastate_core.forecasts.timeline import HOUR
from seastate_core.planning.limits import Limit, step_names
from seastate_core.planning.options import OperationOptions
from seastate_core.planning.tables import described_table

_NEVER = np.datetime64("NaT", "ns")


@dataclass(frozen=True)
class Stage:
    """A step as it is scheduled.

    Parameters
    ----------
    name
        Empty for an operation that is given by a single duration.
    limits
        The indices of the operation's limits that hold in it.
    offset
        Its planned start, from that of its run of steps.
    duration
        Its planned time.
    checked
        For how long from its start the limits must hold: the planned time, its own contingency, and
        that of each earlier step whose overrun would delay it.
    wait
        The longest wait before it, or None for any.
    """

    name: str
    limits: tuple[int, ...]
    offset: np.timedelta64
    duration: np.timedelta64
    checked: np.timedelta64
    wait: np.timedelta64 | None


class Operation:
    """The job's steps, or its single duration, with their limits.

    Parameters
    ----------
    limits
        All of the job's, as `job_limits` gives them.
    options
        The estimator's.
    context
        Gives the job, and takes the notes.

    Attributes
    ----------
    limits : list of Limit
    runs : list of list of Stage
        The steps in order, in runs that follow each other with no wait.
    stages : list of Stage
        The same, in one list.
    """

    def __init__(
        self, limits: Sequence[Limit], options: OperationOptions, context: Reporter
    ) -> None:
        job, self.limits, self._headings = context.job, list(limits), options.headings
        if not job.steps and options.duration is None:
            raise JobError(
                "the operation needs a duration. Give it with --set estimator.duration=6h, or give "
                "[[steps]] in a job file."
            )
        if job.steps and (options.duration or options.contingency):
            raise JobError(
                f"the job has [[steps]] and estimator.{'duration' if options.duration else 'contingency'}"
                ". Remove that key: each step has its own."
            )
        steps = [(one.duration, one.contingency, one.wait) for one in job.steps]
        steps = steps or [(options.duration or timedelta(0), options.contingency, "any")]
        self.runs: list[list[Stage]] = []
        offset = overrun = timedelta(0)
        for name, (duration, contingency, wait) in zip(step_names(job) or [""], steps, strict=True):
            wait = wait if self.runs else "any"
            if wait:
                self.runs.append([])
                offset = timedelta(0)
            overrun = contingency + (timedelta(0) if wait == "any" else overrun)
            own = tuple(at for at, one in enumerate(limits) if one.step in ("", name))
            times = _exact(offset), _exact(duration), _exact(duration + overrun)
            longest = None if isinstance(wait, str) else _exact(wait)
            self.runs[-1].append(Stage(name, own, *times, longest))
            offset += duration
            if not own:
                context.note(f"The step {name} has no limits, so it fits in any weather.")
        self.stages = [stage for run in self.runs for stage in run]

    @property
    def hours(self) -> float:
        """The planned time of all steps, without contingency or waiting."""
        return float(sum(stage.duration / HOUR for stage in self.stages))

    def heading_matters(self, waves: xr.Dataset) -> bool:
        """Whether the heading matters in these ``waves``. If not, a choice of headings is refused."""
        matters = is_directed(waves) and any(limit.response for limit in self.limits)
        if self._headings and not matters:
            raise JobError(
                "estimator.headings is given, but the heading matters only with a limit on a response "
                "and waves with a direction. Add those, or remove the key."
            )
        return matters

    def check_length(self, time: Array, source: str) -> None:
        """Refuse an operation that is longer than a record.

        Parameters
        ----------
        time
            The record's rising times.
        source
            Its name, for the message.
        """
        elapsed, length = 0.0, (time[-1] - time[0]) / HOUR
        for stage in self.stages:
            if (end := elapsed + stage.checked / HOUR) > length:
                what = f"the step {stage.name!r} ends" if stage.name else "the operation ends"
                raise InputError(
                    f"{what} {end:g} h after the start, with no waiting, and {source} covers only "
                    f"{length:g} h. Give a longer record, or check the durations."
                )
            elapsed += stage.duration / HOUR

    def timetable(self, time: Array, fits: Callable[[int, Array], Array]) -> Array:
        """When each run of steps starts, if the first starts at a record's time.

        A run starts as the one before it ends, or else at the first record within its wait from
        which the rest of the operation can be finished.

        Parameters
        ----------
        time : shape (record,)
            The rising times of the records.
        fits
            ``fits(run, starts)`` tells for each time whether that one of ``runs`` fits then.

        Returns
        -------
        shape (run, record)
            Times. They are NaT where the operation cannot start at that record.
        """
        lengths = [run[-1].offset + run[-1].duration for run in self.runs]
        possible: dict[int, Array] = {}  # for each run, the records at which it may start

        def can_start(run: int, starts: Array) -> Array:
            able = np.array(fits(run, starts), bool)
            if run + 1 < len(self.runs) and able.any():
                able[able] = ~np.isnat(start_of(run + 1, starts[able] + lengths[run]))
            return able

        def start_of(run: int, ready: Array) -> Array:
            starts = np.append(possible[run], _NEVER)[np.searchsorted(possible[run], ready)]
            if (wait := self.runs[run][0].wait) is not None:
                starts[starts - ready > wait] = _NEVER
            between = np.flatnonzero(time[np.searchsorted(time[:-1], ready)] != ready)
            if len(between):
                at_once = between[can_start(run, ready[between])]
                starts[at_once] = ready[at_once]
            return starts

        for run in reversed(range(len(self.runs))):
            possible[run] = time[able := can_start(run, time)]
        table = np.full((len(self.runs), len(time)), _NEVER)
        table[0, able] = possible[0]
        for run in range(1, len(self.runs)):
            table[run, able] = start_of(run, table[run - 1, able] + lengths[run - 1])
        return table

    def step_table(self) -> xr.Dataset:
        """Over ``step``: each one's planned time, the time checked, its wait and its limits."""
        stages = self.stages
        waits = ["any" if one.wait is None else f"{one.wait / HOUR:g} h" for one in stages]
        limits = [", ".join(self.limits[at].stated for at in one.limits) for one in stages]
        return described_table(
            {"step": [one.name or "operation" for one in stages]},
            planned=([one.duration / HOUR for one in stages], "h", "planned time"),
            checked=([one.checked / HOUR for one in stages], "h", "time with contingencies"),
            may_wait=(waits, "", "longest wait before it"),
            step_limits=(limits, "", ""),
        )


def _exact(span: timedelta) -> np.timedelta64:
    return np.timedelta64(span).astype("m8[ns]")


def spanned(time: Array, starts: Array, length: np.timedelta64) -> tuple[Array, Array, Array]:
    """The records that a piece of work is checked at.

    They run from the last record at or before its start to the first at or after its end, because
    the sea between two records may be that of either.

    Parameters
    ----------
    time : shape (record,)
        Rising times.
    starts : shape (start,)
        Times, none of them before the first record.
    length
        The length of the work.

    Returns
    -------
    first, last : shape (start,)
        Indices into ``time``, both included.
    covered : shape (start,)
        Whether the records reach the work's end. If not, ``last`` is the last record.
    """
    first, last = (
        np.searchsorted(time, starts, side="right"),
        np.searchsorted(time, starts + length),
    )
    return first - 1, np.minimum(last, len(time) - 1), last < len(time)


def throughout(combine: np.ufunc, values: Array, first: Array, last: Array) -> Array:
    """Combine the rows of each span, at a cost that hardly grows with its length.

    Parameters
    ----------
    combine
        Such as ``np.maximum`` or ``np.bitwise_and``. A row may be taken twice.
    values : shape (row, ...)
    first, last : shape (span,)
        Row indices, both included.

    Returns
    -------
    shape (span, ...)
    """
    # A sparse table: two runs whose length is a power of two cover any span.
    level = np.frexp(last - first + 1)[1] - 1
    result, top = np.empty((len(first), *values.shape[1:]), values.dtype), level.max(initial=0)
    for power in range(top + 1):
        run, chosen = 2**power, np.flatnonzero(level == power)
        result[chosen] = combine(values[first[chosen]], values[last[chosen] - run + 1])
        if power < top:
            values = combine(values[:-run], values[run:])
    return result
