"""The tables that summarise the start times: windows, statistics by month, and reliability."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from seastate_core.conventions import Array
from seastate_core.figures import runs
from seastate_core.planning import Operation, described_table
from seastate_core.results import flagged

HOUR = np.timedelta64(1, "h")
_BINS = np.array([0.0, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 1.0])


def windows(starts: xr.Dataset, ends: Array) -> xr.Dataset:
    """The runs of workable starts of one forecast. ``ends`` is when each start's work is over."""
    time, workable = starts["time"].values, starts["workable"].values
    # A workable start is covered up to the next record at least, so a run holds no gap.
    first, last = runs(workable)
    at_first = {name: starts[name].values[first] for name in ("heading", "probability", "limiting")}
    return described_table(
        {
            "window": (
                "window",
                np.arange(1, len(first) + 1),
                {"long_name": "number of the weather window"},
            )
        },
        window_start=(time[first], "", "first workable start"),
        last_start=(time[last], "", "last workable start"),
        window_end=(ends[last], "", "end of an operation begun then, with its contingency"),
        window_heading=(at_first["heading"], "degree", "heading for the first start"),
        window_probability=(at_first["probability"], "1", "probability for the first start"),
        window_limiting=(at_first["limiting"], "", "limit that is nearest at the first start"),
    )


def steps(operation: Operation, begun: Array) -> xr.Dataset:
    """The steps, with their timetable if ``begun``, over (start, step), has a workable start."""
    table = operation.step_table()
    for starts in begun:
        ends = starts + np.array([stage.duration for stage in operation.stages])
        table["step_start"] = "step", starts, {"long_name": "its start in the first window"}
        table["step_end"] = "step", ends, {"long_name": "its planned end"}
    return table


def by_month(starts: xr.Dataset) -> xr.Dataset:
    """Workable share and waiting time by calendar month, over the starts that the waves cover."""
    time, workable, flag = (starts[name].values for name in ("time", "workable", "flag"))
    uncovered = flagged(flag, "gap", "not_covered")
    # A wait ends at a workable start, or is cut short where the record stops. The last start is
    # never covered, so every wait has an end.
    stops = np.flatnonzero(workable | uncovered)
    stop = stops[np.searchsorted(stops, np.arange(len(time)))]
    waiting, month = (time[stop] - time) / HOUR, starts["time"].dt.month.values
    months = np.unique(month[~uncovered])
    groups = [(month == number) & ~uncovered for number in months]

    def monthly(statistic: Callable[[Array], Any], values: Array) -> list[Any]:
        return [statistic(values[rows]) for rows in groups]

    p90 = monthly(lambda hours: np.quantile(hours, 0.9), waiting)
    cut = "share of waits that a gap or the record's end cut short, and so are counted too low"
    return described_table(
        {"month": ("month", months, {"long_name": "calendar month"})},
        month_starts=(monthly(len, time), "1", "start times that the waves cover"),
        workable_share=(monthly(np.mean, workable), "1", "share that are workable"),
        waiting_mean=(monthly(np.mean, waiting), "h", "mean wait for a workable start"),
        waiting_p90=(p90, "h", "wait that one start in ten exceeds"),
        waiting_cut=(monthly(np.mean, uncovered[stop]), "1", cut),
    )


def reliability(starts: xr.Dataset) -> xr.Dataset:
    """For bands of probability, the share of the start times that proved workable."""
    seen = np.isfinite(starts["outcome"].values)
    probability, outcome = starts["probability"].values[seen], starts["outcome"].values[seen]
    band = np.searchsorted(_BINS[1:-1], probability, side="right")
    count, stated, worked = (
        np.bincount(band, weights, len(_BINS) - 1) for weights in (None, probability, outcome)
    )
    some = np.where(count > 0, count, np.nan)
    return described_table(
        {
            "bin": (
                "bin",
                np.array([f"{low:.2f}-{high:.2f}" for low, high in pairwise(_BINS)]),
                {"long_name": "band of probability"},
            )
        },
        bin_starts=(count, "1", "start times whose outcome was measured"),
        stated_probability=(stated / some, "1", "their mean probability"),
        observed_share=(worked / some, "1", "share of them that were workable"),
    )
