"""How long will the work take in each month, with the waiting on weather? From a hindcast."""

import numpy as np
import xarray as xr

from seastate_core import Estimator, EstimatorContext, InputError, JobError, hookimpl
from seastate_core.conventions import Array
from seastate_core.planning import (
    ALL_JUDGED,
    Operation,
    OperationOptions,
    check_usable,
    checked_limits,
    with_tables,
)
from seastate_core.results import iso_times
from seastate_plugins.estimators.workability import tables
from seastate_plugins.estimators.workability.figures import figures
from seastate_plugins.estimators.workability.record import Record
from seastate_plugins.estimators.workability.summary import report, summary

_ANY_HEADING = tuple(map(float, range(0, 360, 10)))


def estimate(options: OperationOptions, context: EstimatorContext) -> xr.Dataset:
    limits, sea = checked_limits(context, role="waves")
    check_usable(limits, "workability", context)
    operation, waves = Operation(limits, options, context), context.load("waves")
    time, source = waves["time"].values, waves.attrs["source"]
    if (np.diff(time) <= np.timedelta64(0)).any():
        raise InputError(
            f"{source} holds forecasts that overlap in time, and workability takes one record for each "
            "time. Give a hindcast or measurements."
        )
    operation.check_length(time, source)
    headings, free, fixed = _headings(options, operation, waves, context)
    record = Record(operation, sea, headings, context)
    if record.gaps.all():
        raise InputError(
            f"the records of {source} lie over 6 h apart, and a storm could pass between two. Give a "
            "record with steps of 6 h or less."
        )

    chosen = free if options.headings else fixed
    plan, calendar = record.planned(chosen), tables.Calendar(time, record.gaps)
    costs, limiting = tables.costs(record, chosen, plan, calendar)
    yearly = calendar.by_year(plan)
    further = {
        "Steps": tables.steps(operation, plan, time),
        "What each limit costs": costs,
        "Mean duration by year": yearly,
    }
    if len(headings) > 1:
        shares = record.within_limits()
        fixed = fixed if fixed.any() else np.arange(len(headings)) == shares.argmax()
        other = record.planned(fixed if options.headings else free)
        held, turned = (other, plan) if options.headings else (plan, other)
        further["Free choice of heading"] = tables.heading_gain(held, turned, calendar)
        further["By heading"] = tables.by_heading(headings, shares)
    result = tables.by_month(plan, record.meets_gap(plan), calendar, yearly, limiting)
    columns = " ".join(map(str, ["month", *result]))
    first, last = map(str, iso_times(time[[0, -1]]))
    result = with_tables(result, further).assign_attrs(
        columns=columns,
        duration_hours=operation.hours,
        time_coverage_start=first,
        time_coverage_end=last,
    )
    result["month"].attrs["long_name"] = "in which the vessel is ready; 0 is the whole year"
    if len(headings) > 1:
        result.attrs["fixed_heading"] = float(headings[fixed][0])
    report(result, record, chosen, context)
    return result.assign_attrs(ALL_JUDGED, summary=summary(result, record, bool(options.headings)))


def _headings(
    options: OperationOptions, operation: Operation, waves: xr.Dataset, context: EstimatorContext
) -> tuple[Array, Array, Array]:
    """The headings to try, which of them may be chosen freely, and which is the job's own."""
    heading = context.job.heading
    if not operation.heading_matters(waves):
        return np.zeros(1), np.ones(1, bool), np.ones(1, bool)
    if heading is None and not options.headings:
        raise JobError(
            "there are directions in the waves, so the vessel's heading is needed. Give it with --set "
            "heading=DEGREES, or leave it free with --set estimator.headings=0:350:10."
        )
    own = [] if heading is None else [heading % 360.0]
    free = options.headings or (*_ANY_HEADING, *own)
    headings = np.unique([*free, *own])
    return headings, np.isin(headings, free), np.isin(headings, own)


_FLAGS = {
    "no_records": "The waves have no record in this month. Give a hindcast of whole years.",
    "gap": "Over 5 % of the operations wait through a gap in the wave record, so the durations "
    "are too long. Give a record without gaps, such as a hindcast.",
    "cut_off": "The wave record ends before over 5 % of the operations do. They are left out, so "
    "the durations are too short. Give a longer record.",
}


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="workability",
        summary="From a hindcast: how long an operation takes in each month, with the waiting.",
        question="How long will the work take, with the waiting on weather?",
        flags=_FLAGS,
        needs=("waves",),
        options=OperationOptions,
        estimate=estimate,
        figures=figures,
    )
