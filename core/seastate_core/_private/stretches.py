"""From one window of a raw record to evenly sampled stretches with no gap in them."""

from dataclasses import dataclass, field

import numpy as np

from seastate_core.conventions import Array
from seastate_core.series import despike

LONGEST_BRIDGE = 3.05  # s: under half of the shortest period that matters to a ship
FROZEN = 30.0  # s of identical samples, which only a hung sensor or logger gives
SLOWEST_STEP = 3.0  # s between samples: slower than this, ordinary waves are aliased


@dataclass
class Stretches:
    live: Array
    """Which channels have data in this window. The others are zero."""
    step: float = np.nan
    """Seconds between samples: a whole number of them makes a segment."""
    series: list[Array] = field(default_factory=list)
    """Each over (channel, time), and a segment long or more."""
    broken: bool = False
    """Whether samples are missing between the first and the last."""
    spikes: int = 0
    bridged: int = 0
    resampled: bool = False

    @property
    def duration(self) -> float:
        return sum(one.shape[1] for one in self.series) * self.step if self.series else 0.0


def stretches(seconds: Array, values: Array, segment: float) -> Stretches:
    """``values`` is over (channel, time), with NaN where a channel has no sample, and is changed."""
    found = Stretches(np.zeros(len(values), bool))
    if len(seconds) < 16:
        return found
    _blank_frozen(seconds, values)
    valid = np.isfinite(values)
    for channel, known in zip(values, valid, strict=True):
        raw = channel if known.all() else channel[known]
        if (clean := despike(raw)) is not raw:
            channel[known] = clean
            found.spikes += int(np.isnan(clean).sum())
    valid = np.isfinite(values)

    # Channels may come at rates of their own, and most often share one.
    times = [seconds] * len(values) if valid.all() else [seconds[known] for known in valid]
    distinct = times[:1] if valid.all() else times
    measures = [_sampling(time) for time in distinct] * (len(times) // len(distinct))
    steps, covered = (np.array([measure[i] for measure in measures]) for i in (0, 1))
    if not covered.any():
        found.step = float(np.fmin.reduce(steps))
        return found
    found.live = covered >= covered.max() / 2
    live = np.flatnonzero(found.live)
    per_segment = round(segment / steps[live].min())
    found.step = segment / per_segment

    spans = [(max(times[c][0] for c in live), min(times[c][-1] for c in live))]
    for before, after in sorted({gap for c in live for gap in measures[c][2]}):
        low, high = spans.pop()
        spans += [(low, min(before, high)), (max(after, low), high)]
    found.bridged = max(measures[c][3] for c in live)
    found.broken = len(spans) > 1 or found.bridged > 0.02 * len(seconds)
    for low, high in spans:
        rows = slice(np.searchsorted(seconds, low), np.searchsorted(seconds, high, side="right"))
        time = seconds[rows]
        if high - low < segment - found.step:
            continue
        if valid[live, rows].all() and _even(time, found.step):
            series = np.where(found.live[:, None], values[:, rows], 0.0)
        else:
            found.resampled = True
            grid = low + np.arange(int((high - low) / found.step) + 1) * found.step
            series = np.zeros((len(values), len(grid)))
            for c in live:
                series[c] = _resample(times[c], values[c, valid[c]], grid, steps[c])
        if series.shape[1] >= per_segment:
            found.series.append(series)
    return found


def _sampling(time: Array) -> tuple[float, float, list[tuple[float, float]], int]:
    """A channel's usual step, the time that it covers, its gaps, and its shorter drop-outs."""
    if len(time) < 16:
        return np.nan, 0.0, [], 0
    intervals = np.diff(time)
    # Over several samples, so that stamps which come in bursts still give the sensor's rate.
    usual = float(np.sort(spans := np.diff(time[::4][:200]))[len(spans) // 2]) / 4
    if usual > SLOWEST_STEP:
        return usual, 0.0, [], 0
    long = intervals > max(LONGEST_BRIDGE, 2.5 * usual)
    gaps = [(float(time[i]), float(time[i + 1])) for i in np.flatnonzero(long)]
    late = intervals > 1.75 * usual
    missing = int(np.round(intervals[late & ~long] / usual - 1).sum())
    return usual, float(time[-1] - time[0] - intervals[long].sum()), gaps, missing


def _even(time: Array, step: float) -> bool:
    """Whether the stamps are those of even sampling at ``step``, but for rounding."""
    own = (time[-1] - time[0]) / (len(time) - 1)
    wander = np.abs(time - time[0] - own * np.arange(len(time))).max()
    return bool(abs(own / step - 1) < 1e-3 and wander < 0.02)


def _resample(time: Array, values: Array, grid: Array, step: float) -> Array:
    """By a spline: straight lines between 1 Hz samples would lose a tenth of a 7 s wave's energy."""
    from scipy.interpolate import CubicSpline

    low, high = np.searchsorted(time, [grid[0], grid[-1]], side="right")
    rows = slice(max(low - 1, 0), high + 1)
    time, values = time[rows], values[rows]
    # Samples stamped almost together would make the spline swing wildly, so they are averaged.
    group = np.cumsum(np.diff(time, prepend=time[0]) > 0.4 * step)
    if group[-1] < len(time) - 1:
        counts = np.bincount(group)
        time, values = np.bincount(group, time) / counts, np.bincount(group, values) / counts
    return CubicSpline(time, values)(grid) if len(time) > 1 else np.full(len(grid), values[0])


def _blank_frozen(seconds: Array, values: Array) -> None:
    """Set to NaN where a channel that otherwise moves briskly repeats one value for long."""
    for channel in values:
        changes = channel[1:] != channel[:-1]
        if changes.all():
            continue
        known = np.flatnonzero(np.isfinite(channel))
        edges = np.flatnonzero(np.diff(channel[known], prepend=np.nan, append=np.nan) != 0)
        if len(edges) < 200:  # calm water, in which the last digit seldom changes
            continue
        held = seconds[known[edges[1:] - 1]] - seconds[known[edges[:-1]]]
        if np.quantile(held, 0.9) < FROZEN / 30:
            for run in np.flatnonzero(held > FROZEN):
                channel[known[edges[run] : edges[run + 1]]] = np.nan
