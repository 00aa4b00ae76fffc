"""The next seconds of motion, from the record so far.

The second-order model and its score follow the Rig heave thesis (n.d.), section 4.1.
"""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import partial
from typing import Any, Literal, Self

import numpy as np
import xarray as xr
from pydantic import Field, field_validator, model_validator

from seastate_core import (
    Duration,
    Estimator,
    EstimatorContext,
    InputError,
    Numbers,
    Options,
    Reporter,
    hookimpl,
    plural,
)
from seastate_core.conventions import NINETY_PER_CENT, Array
from seastate_core.motion import SECOND, MotionRecord, motion_record
from seastate_core.results import iso_times
from seastate_core.seakeeping import Response, requested, sensor_arms
from seastate_plugins.estimators.short_term.backtest import Fitter, History
from seastate_plugins.estimators.short_term.channel import less_slow_mean, usual_step, valid_samples
from seastate_plugins.estimators.short_term.design import Channels, Design, UnusableError
from seastate_plugins.estimators.short_term.figures import figures
from seastate_plugins.estimators.short_term.models import autoregression, second_order

HIGHEST_ORDER = 60
_FINEST_STEP = 0.5  # s: a hull hardly moves above 1 Hz
_SLOWEST_STEP = 3.0  # s between samples: slower than this, ordinary waves are aliased
_FEWEST_SAMPLES = 20
_FURTHER = ("elevation", "heave", "roll", "pitch")  # inputs that may help any response
_POOR_COVERAGE = 0.8
_USEFUL_FIT = 0.5
_MARGIN = np.timedelta64(5, "m")  # read beyond the history, for the slow mean of the heading
_SEARCHED = np.timedelta64(3, "h")  # at a time, back from the end, for the last sample

# name: (dimension besides the response, units, long name)
_VARIABLES = {
    "mean": ("time", "", "expected motion, in the response's unit"),
    "p05": ("time", "", "low end of the 90 % interval, in the response's unit"),
    "p95": ("time", "", "high end of the 90 % interval, in the response's unit"),
    "fit": ("horizon", "1", "1 − NRMSE of the backtest"),
    "fit_second_order": ("horizon", "1", "1 − NRMSE of the second-order model's backtest"),
    "rmse": ("horizon", "", "root mean square error of the backtest, in the response's unit"),
    "coverage": ("horizon", "1", "share of the backtest's outcomes within the 90 % interval"),
}


class ShortTermOptions(Options):
    horizons: Numbers = Field(
        (1.0, 2.0, 5.0, 10.0, 20.0),
        min_length=1,
        description="Seconds ahead at which the backtest is scored. The forecast runs to the last.",
    )
    history: Duration = Field(
        timedelta(hours=3), description="How much of the end of the record is used."
    )
    model: Literal["autoregressive", "second-order"] = Field(
        "autoregressive",
        description="A regression on the recent motion and elevation, or a mass on a spring.",
    )
    order: int | None = Field(
        None,
        ge=1,
        le=200,
        description="How many past values the regression takes. Default: chosen from the data.",
    )

    @field_validator("horizons")
    @classmethod
    def _are_near(cls, horizons: tuple[float, ...]) -> tuple[float, ...]:
        if not all(0 < horizon <= 120 for horizon in horizons):
            raise ValueError("horizons are seconds, above 0 and up to 120, as in 2,5,10")
        return tuple(sorted(set(horizons)))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.order and self.model == "second-order":
            raise ValueError("order belongs to model=autoregressive. Remove one of the two keys")
        return self


def estimate(options: ShortTermOptions, context: EstimatorContext) -> xr.Dataset:
    record = motion_record(context)
    motion = record.outline
    source = motion.attrs["source"]
    responses = requested(context, [str(name) for name in motion.data_vars], source)
    arms = [_arms(response, motion) for response in responses]
    needed = list(dict.fromkeys(name for each in arms for name in each))
    now, logged = _recent(record, needed, options.history, context)
    step = _step(logged, needed, source)
    channels = Channels(logged, step, max(HIGHEST_ORDER, options.order or 0))

    horizons = np.array(options.horizons)
    ahead = step * np.arange(1, np.ceil(horizons[-1] / step - 0.01) + 1)
    sizes = {"time": len(ahead), "horizon": len(horizons)}
    leads, rows, refusals = np.append(ahead, horizons), [], []
    for response, factors in zip(responses, arms, strict=True):
        try:
            design = channels.design(factors, response.derivative, [*_FURTHER], leads)
        except UnusableError as error:
            flag, reason = error.args
            refusals.append(f"{response.name} has no forecast: {reason}.")
            blank = {name: np.full(sizes[dim], np.nan) for name, (dim, *_) in _VARIABLES.items()}
            rows.append(blank | {"order": 0, "predictors": "", "flag": flag})
        else:
            rows.append(_forecast(response.name, design, len(ahead), options, context))
    if len(refusals) == len(responses):
        raise InputError(
            f"{source}: {' '.join(refusals)} Give a longer record that ends in unbroken motion, "
            "or see the keys end, estimator.history and estimator.horizons."
        )
    for refusal in refusals:
        context.warn(refusal)

    result = xr.Dataset(
        coords={
            "time": now + np.round(ahead * 1e3).astype("m8[ms]"),
            "lead": ("time", ahead, {"units": "s", "long_name": "time after the last sample"}),
            "horizon": ("horizon", horizons, {"units": "s", "long_name": "time ahead"}),
            "response": [response.name for response in responses],
            "unit": ("response", [response.unit for response in responses]),
        }
    )
    for name, (dim, units, long_name) in _VARIABLES.items():
        about = {"long_name": long_name} | ({"units": units} if units else {})
        result[name] = ((dim, "response"), np.transpose([row[name] for row in rows]), about)
    for name, about in {
        "order": {"units": "1", "long_name": "past values of each predictor that the model takes"},
        "predictors": {"long_name": "what the model forecasts from"},
        "flag": {},
    }.items():
        result[name] = ("response", [row[name] for row in rows], about)
    return result.assign_attrs(
        columns="time lead response mean p05 p95 unit flag",
        tables="Backtest by horizon: response horizon fit fit_second_order rmse unit coverage\n"
        "Models: response order predictors",
        summary=_summary(result, now),
    )


def _arms(response: Response, motion: xr.Dataset) -> dict[str, float]:
    """The logged motions that add up to a response, each with its factor."""
    arms, missing = sensor_arms(response, motion)
    if lacking := " and ".join(sorted(missing)):
        raise InputError(
            f"{motion.attrs['source']} has no {lacking}, without which {response.name} cannot be "
            "forecast. Give a log that has it, or choose with --set responses=NAME,NAME."
        )
    return arms


def _recent(
    record: MotionRecord, needed: Sequence[str], history: timedelta, context: Reporter
) -> tuple[np.datetime64, dict[str, tuple[Array, Array]]]:
    """The time of the last sample, and for each channel that moves, its recent times and values.

    Those times are in seconds after the last sample, and so are not positive.
    """
    motion, span = record.outline, np.timedelta64(history)
    names = [*needed, *(name for name in _FURTHER if name in motion and name not in needed)]
    columns = {name: name if name in motion else "heading" for name in names}
    now = _last_sample(record, [columns[name] for name in needed])
    if motion["time"].values[0] <= now - span:
        context.note(f"Only the last {history.total_seconds() / 60:g} min of the motion are used.")
    recent = record.between(now - span - _MARGIN, now + _MARGIN)
    time, logged = recent["time"].values, {}
    for name in names:
        column = recent[columns[name]].values
        known = np.flatnonzero(np.isfinite(column) & (time > now - span) & (time <= now))
        seconds, values = (time[known] - now) / SECOND, column[known]
        if len(known) < _FEWEST_SAMPLES or not np.ptp(values):
            continue
        if name not in motion:
            context.note("Yaw is taken from the changes of heading.")
            values = less_slow_mean(seconds, -np.unwrap(values, period=360.0))
        kept = valid_samples(seconds, values)
        if not kept.all():
            context.note(
                f"Spikes or a frozen sensor cost {name} {plural((~kept).sum(), 'sample')}."
            )
        if kept.sum() >= _FEWEST_SAMPLES:
            logged[name] = seconds[kept], values[kept]
    return now, logged


def _last_sample(record: MotionRecord, names: list[str]) -> np.datetime64:
    """The last time at which any of these channels has a value, or else the record's first."""
    first, last = record.outline["time"].values
    for end in np.arange(last + _MARGIN, first, -_SEARCHED):
        stretch = record.between(end - _SEARCHED, end)[names].dropna("time", how="all")
        if stretch.sizes["time"]:
            return stretch["time"].values[-1]
    return first


def _step(logged: Mapping[str, tuple[Array, Array]], needed: Sequence[str], source: str) -> float:
    """Seconds between the model's values: a whole number of the slowest channel's samples."""
    own = max((usual_step(logged[name][0]) for name in needed if name in logged), default=1.0)
    if own > _SLOWEST_STEP:
        raise InputError(
            f"{source} has a sample every {own:.3g} s, and waves need one a second. Give a faster "
            "log, and check that its times are in the unit that they seem to be."
        )
    return round(own * max(int(_FINEST_STEP / own + 0.05), 1), 3)


def _forecast(
    name: str, design: Design, count: int, options: ShortTermOptions, context: Reporter
) -> dict[str, Any]:
    """One response's variables. The design's first ``count`` leads are the forecast's."""
    history, plain = History(design), options.model == "second-order"
    fitter: Fitter = second_order if plain else partial(autoregression, order=options.order)
    model, tested = history.model(fitter), history.backtest(fitter)
    mean = (design.past[-1] @ model.weights + design.level[-1])[:count]
    half = NINETY_PER_CENT * model.deviation[:count]
    flags = []
    if design.lags < (options.order or HIGHEST_ORDER) and not plain:
        flags.append("gap")
        context.note(f"Gaps limit the model of {name} to {design.lags} past values.")
    if (coverage := tested.coverage[count:].mean()) < _POOR_COVERAGE:
        flags.append("poor_coverage")
        context.warn(
            f"the 90 % intervals of {name} held only {100 * coverage:.0f} % of the backtest, so its "
            "motion is changing. Take them as too narrow, or shorten estimator.history."
        )
    return {
        "mean": mean,
        "p05": mean - half,
        "p95": mean + half,
        "fit": tested.fit[count:],
        "fit_second_order": (tested if plain else history.backtest(second_order)).fit[count:],
        "rmse": tested.rmse[count:],
        "coverage": tested.coverage[count:],
        "order": model.order,
        "predictors": " ".join(model.inputs),
        "flag": " ".join(flags),
    }


def _summary(result: xr.Dataset, now: np.datetime64) -> str:
    horizons, reaches = result["horizon"].values, []
    for name, fits in zip(result["response"].values, result["fit"].values.T, strict=True):
        good = int(np.cumprod(fits >= _USEFUL_FIT).sum())
        if np.isfinite(fits).all():
            reach = f"{horizons[good - 1]:g}" if good else f"under {horizons[0]:g}"
            reaches.append(f"{reach} s for {name}")
    return (
        f"The motion in the {horizons[-1]:g} s after {iso_times(np.array([now]))[0]}. On data that "
        f"the model had not seen, a fit of {_USEFUL_FIT:g} lasted {', '.join(reaches)}, and the "
        f"90 % intervals held {100 * float(result['coverage'].mean()):.0f} % of the outcomes."
    )


_FLAGS = {
    "gap": "The log has a gap of over 3 s. It shortens the model's memory, or prevents a forecast "
    "if it lies at the end. Wait for some minutes of unbroken motion.",
    "short": "There is too little motion to learn from. Give a longer record, or shorter "
    "estimator.horizons.",
    "poor_coverage": "The 90 % intervals held under 80 % of the backtest, so take them as too "
    "narrow. If the sea is changing, shorten estimator.history.",
}


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="short-term",
        summary="The next seconds of motion, with intervals, from the record so far.",
        question="How will the vessel move in the next seconds?",
        flags=_FLAGS,
        needs=("motion",),
        options=ShortTermOptions,
        estimate=estimate,
        figures=figures,
    )
