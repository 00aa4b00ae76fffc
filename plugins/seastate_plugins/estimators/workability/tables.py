"""The statistics of a plan: by month and by year, for each step, limit and heading."""

import numpy as np
import xarray as xr

from seastate_core.conventions import Array
from seastate_core.planning import Operation, described_table
from seastate_core.results import flags
from seastate_plugins.estimators.workability.record import HOUR, Plan, Record

MONTHS = np.arange(13)
_NAMES = "January February March April May June July August September October November December"
MONTH_NAMES = ["the whole year", *_NAMES.split()]
YEAR_COLUMNS = ["whole_year", *(name[:3].lower() for name in MONTH_NAMES[1:])]
NOTABLE = 0.05  # of a month's ready times, from which a gap or the record's end is flagged
_WHOLE_MONTH, _WHOLE_YEAR = 0.5, 0.9  # shares that must be covered for a year to be compared
_HOURS_IN = np.array([8766.0, *[730.5] * 12])


def _ratio(top: Array, bottom: Array) -> Array:
    return top / np.where(bottom > 0, bottom, np.nan)


class Calendar:
    """Sums and means of values over the records, by month. Month 0 is the whole year."""

    def __init__(self, time: Array, gaps: Array) -> None:
        first, last = time[[0, -1]].astype("M8[Y]")
        self.years = np.arange(first, last + 1).astype(int) + 1970
        edges = np.arange(first.astype("M8[M]"), (last + 1).astype("M8[M]") + 1)
        self._edges = np.searchsorted(time, edges.astype(time.dtype))
        self._covered = np.append(np.diff(time) / HOUR * ~gaps, 0.0)
        """The hours that each record stands for."""

    def _sums(self, values: Array) -> Array:
        """Over (year, month)."""
        sums = np.diff(np.append(0.0, np.cumsum(values))[self._edges]).reshape(-1, 12)
        return np.column_stack([sums.sum(axis=1), sums])

    def count(self, raised: Array) -> Array:
        return self._sums(raised).sum(axis=0).astype(int)

    def mean(self, values: Array) -> Array:
        """Without the values that are NaN."""
        known = ~np.isnan(values)
        return _ratio(self._sums(np.where(known, values, 0.0)).sum(axis=0), self.count(known))

    def quantiles(self, values: Array, shares: list[float]) -> Array:
        """Over (share, month), without the values that are NaN."""
        parts = np.split(values, self._edges[1:-1])
        groups = [values, *(np.concatenate(parts[month::12]) for month in range(12))]
        known = (group[~np.isnan(group)] for group in groups)
        return np.transpose([np.quantile(one if len(one) else np.nan, shares) for one in known])

    def by_year(self, plan: Plan) -> xr.Dataset:
        """The mean duration in each year and month of which enough is covered."""
        known = ~np.isnan(plan.hours)
        means = _ratio(self._sums(np.where(known, plan.hours, 0.0)), self._sums(known))
        least = _HOURS_IN * np.where(MONTHS, _WHOLE_MONTH, _WHOLE_YEAR)
        means[self._sums(self._covered * known) < least] = np.nan
        columns = {name: (one, "h", "") for name, one in zip(YEAR_COLUMNS, means.T, strict=True)}
        return described_table({"year": self.years}, **columns)


def by_month(
    plan: Plan, meets_gap: Array, calendar: Calendar, by_year: xr.Dataset, limiting: Array
) -> xr.Dataset:
    """The main table."""
    p10, p50, p90 = calendar.quantiles(plan.hours, [0.1, 0.5, 0.9])
    yearly = by_year.to_dataarray().values
    ready, cut, gap = map(calendar.count, (~np.isnan(plan.hours), np.isnan(plan.hours), meets_gap))
    raised = {
        "no_records": ready + cut == 0,
        "gap": gap > NOTABLE * ready,
        "cut_off": cut > NOTABLE * (ready + cut),
    }
    return described_table(
        {"month": MONTHS},
        workable=(
            calendar.mean(plan.workable),
            "1",
            "share of times at which the work can start at once",
        ),
        mean=(calendar.mean(plan.hours), "h", "mean time from ready to finished, with the waiting"),
        p10=(p10, "h", "time within which one operation in ten is finished"),
        p50=(p50, "h", "time within which half of the operations are finished"),
        p90=(p90, "h", "time within which nine operations in ten are finished"),
        best_year=(np.fmin.reduce(yearly, axis=1), "h", "lowest mean of a single year"),
        worst_year=(np.fmax.reduce(yearly, axis=1), "h", "highest mean of a single year"),
        years=(
            np.isfinite(yearly).sum(axis=1),
            "1",
            "number of years that the best and the worst are chosen from",
        ),
        limiting=(np.where(ready + cut > 0, limiting, ""), "", "limit that costs most time"),
        ready=(ready, "1", "ready times that the durations are from"),
        cut_off=(cut, "1", "ready times left out, as the record ends before their work"),
        in_gap=(gap, "1", "ready times that wait through a gap in the record"),
        flag=(flags(raised), "", "reasons to doubt the row"),
    )


def steps(operation: Operation, plan: Plan, time: Array) -> xr.Dataset:
    """Each step as planned, with the mean wait before it."""
    waits, free = [], time[: len(plan.first)]
    for run, starts in zip(operation.runs, plan.starts[:, plan.first], strict=True):
        waits += [((starts - free) / HOUR).mean() if len(free) else np.nan, *[0.0] * (len(run) - 1)]
        free = starts + run[-1].offset + run[-1].duration
    about = {"units": "h", "long_name": "mean wait before it"}
    return operation.step_table().assign(mean_wait=("step", waits, about))


def costs(
    record: Record, headings: Array, plan: Plan, calendar: Calendar
) -> tuple[xr.Dataset, Array]:
    """What is gained without each limit, and for each month the limit that costs most."""
    limits, exceeded = record.operation.limits, record.exceeded(headings)
    gains = []
    for at in range(len(limits)):
        other = record.planned(headings, without=[at])
        each = plan.hours - other.hours, other.workable - plan.workable, exceeded[at].astype(float)
        gains.append(list(map(calendar.mean, each)))
    saved, gained, share = np.array(gains).swapaxes(0, 1)
    # Limits that fail together save nothing alone, so a tie goes to the one that fails most often.
    order = np.lexsort(np.nan_to_num([share, gained, saved]).round(9), axis=0)[-1]
    labels = np.array([limit.label for limit in limits])
    table = described_table(
        {"limit": labels},
        exceeded=(share[:, 0], "1", "share of records at which it does not hold"),
        costs=(saved[:, 0], "h", "by how much the mean duration would fall without it"),
    )
    return table, np.where(np.nan_to_num(share + gained).any(axis=0), labels[order], "")


def heading_gain(fixed: Plan, free: Plan, calendar: Calendar) -> xr.Dataset:
    return described_table(
        {"month": MONTHS},
        workable_fixed=(calendar.mean(fixed.workable), "1", "workable share on one heading"),
        workable_free=(
            calendar.mean(free.workable),
            "1",
            "workable share with a free choice of heading",
        ),
        mean_fixed=(calendar.mean(fixed.hours), "h", "mean duration on one heading"),
        mean_free=(calendar.mean(free.hours), "h", "mean duration with a free choice of heading"),
        gain=(calendar.mean(fixed.hours - free.hours), "h", "mean time that the choice saves"),
    )


def by_heading(headings: Array, shares: Array) -> xr.Dataset:
    about = "share of records at which every limit holds"
    return described_table({"heading": headings}, within_limits=(shares, "1", about))
