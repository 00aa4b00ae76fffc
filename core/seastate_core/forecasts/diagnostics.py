"""Notes and warnings about a forecast's weak points."""

from collections.abc import Sequence

import numpy as np

from seastate_core import Reporter, plural
from seastate_core.forecasts.history import Series
from seastate_core.forecasts.physics import Predicted
from seastate_core.forecasts.regression import ENOUGH_DAYS, Regression
from seastate_core.forecasts.timeline import HOUR

_WORST_RHAT = 1.1
_SUSPECT_BIAS = 3.0  # a ratio of measured to forecast that no wave model's error explains
_OLD_HEADING = 24 * HOUR


def report_physics(
    names: Sequence[str], predicted: Predicted, allows_outside: bool, context: Reporter
) -> None:
    doubtful = predicted.flags["outside_rao"] & (np.isnan(predicted.sda) | (not allows_outside))
    if outside := ", ".join(np.array(names)[doubtful.any(axis=0)]):
        context.warn(
            f"some waves lie beyond the RAO's periods or headings, so the forecast of {outside} may be "
            "too low or missing in the rows flagged outside_rao. Give an RAO that covers those waves."
        )
    if predicted.flags["under_way"].any():
        context.warn(
            "the job's speed is beyond those of the RAO, so the RAO's nearest speed is used and the rows "
            "are flagged under_way. Check that the speed is in m/s, or give an RAO for that speed."
        )


def report_old_heading(course: Series, issued: np.datetime64, context: Reporter) -> None:
    logged = course.time[np.isfinite(course.values) & (course.time <= issued)]
    if context.job.heading is None and len(logged) and issued - logged[-1] > _OLD_HEADING:
        context.warn(
            f"the newest forecast is for the heading logged at {logged[-1].astype('M8[m]')}, over a "
            "day before its issue. Give today's with --set heading=DEGREES."
        )


def report_fit(
    name: str, fit: Regression, until: np.datetime64, shown: range, context: Reporter
) -> None:
    """Report on one quantity's regression. ``shown`` holds the indices of the forecasts to be made."""
    past, line = fit.past, fit.past.line
    if fit.uncalibrated(line.lead[line.first[shown[0]] :]).any():
        leads = f" at leads beyond {fit.reach:.0f} h" if fit.ready.any() else ""
        days = fit.days[~fit.ready & (fit.centres > fit.reach)].max(initial=0)
        context.warn(
            f"there is too little history to calibrate {name}{leads}: forecasts and measurements "
            f"overlap on {plural(days, 'day')} before {until.astype('M8[m]')}, and {ENOUGH_DAYS} are "
            "needed. The intervals are wide, and flagged short_history. Give more past forecasts, each "
            "with its time of issue, and the measurements for their times."
        )
    known = past.known(until)
    if not known.any():
        return
    forecast = np.median(past.raw[known])
    if not forecast / _SUSPECT_BIAS < fit.scale.level < forecast * _SUSPECT_BIAS:
        context.warn(
            f"the measured {name} is usually {fit.scale.level:.3g} and its forecast {forecast:.3g}. "
            "That is corrected as a bias, but check the units, the RAO and the heading."
        )
    if (rhat := fit.summary()["rhat"].max()) > _WORST_RHAT:
        context.warn(
            f"the sampler has not converged for {name} (R-hat {rhat:.2f}), so its intervals are "
            "doubtful. Give a longer history, or try another of log, ar2 and basic with "
            "--set estimator.model=NAME."
        )
    if stale := sum(past.origin(forecast, fit.scale).weight < 1 for forecast in shown):
        context.note(
            f"For {stale:,} of {plural(len(shown), 'forecast')}, no {name} was measured in the hours "
            "before the issue, so the intervals are wider."
        )
    if np.isfinite(past.observed[line.time > line.issues[-1]]).any():
        context.note(
            "What was measured after a forecast's issue is shown, but is not used in that forecast."
        )
