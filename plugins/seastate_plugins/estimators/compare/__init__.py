"""How well predicted and measured motion agree."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from seastate_core import Estimator, EstimatorContext, InputError, Reporter, hookimpl, plural
from seastate_core.conventions import Array, relative_direction
from seastate_core.motion import channels
from seastate_core.rao import speed_beyond, speeds_of
from seastate_core.results import flagged, flags, unflagged
from seastate_core.seakeeping import Response, requested
from seastate_core.waves import bin_edges
from seastate_plugins.estimators.compare import scores
from seastate_plugins.estimators.compare.contributions import contributions, parts
from seastate_plugins.estimators.compare.criteria import Criteria, about
from seastate_plugins.estimators.compare.figures import figures
from seastate_plugins.estimators.compare.options import CompareOptions
from seastate_plugins.estimators.compare.out_of_sample import Prediction, Predictor
from seastate_plugins.estimators.compare.sea import Sea, sea_in
from seastate_plugins.estimators.compare.sensors import rigid_body, sensors
from seastate_plugins.estimators.compare.spectra import LOWEST, Measured, chance
from seastate_plugins.estimators.compare.summary import summary, unscored

_MOST_OUTSIDE = 0.1  # of the measured variance, at frequencies that the waves do not cover
_NEAR_SPEED = 0.3  # m/s beyond an RAO's speeds, which still counts as covered
_COLUMNS = (
    "time response sda_predicted sda_measured tp_predicted tp_measured agrees tz_predicted "
    "tz_measured mpm_predicted mpm_measured unit beta fit ahead flag"
)


def estimate(options: CompareOptions, context: EstimatorContext) -> xr.Dataset:
    record, others = sensors(context)
    raos = context.load_each("rao")
    responses, at_origin = _responses(record.outline, raos, context)
    names = [response.name for response in responses]
    further = dict.fromkeys(part for one in responses for part, _ in parts(one, at_origin))
    measured = Measured(record, [*responses, *further], options.segment.total_seconds(), context)
    sea = sea_in(measured, record, options, context)
    flag = _confine(measured, sea, len(names), options, context)
    if sea.directed:
        flag = _allowing_for_speed(flag, measured.speed, raos)
    criteria = Criteria(measured, flag, options)

    predictor = Predictor(record, measured, sea, context)
    predictions = [predictor.predict(rao, at, options.refits) for at, rao in enumerate(raos)]
    compared = [criteria.apply(one.spectrum, one.flag) for one in predictions]
    tables, best, clear = [], 0, True
    if len(raos) > 1:
        sources = [rao.attrs["source"] for rao in raos]
        if len(set(sources)) < len(sources):
            sources = [f"{source} ({at})" for at, source in enumerate(sources, 1)]
        ranked = scores.ranking([one.sel(response=names) for one in compared], sources)
        if ranked is None:
            raise InputError(
                "the RAOs cannot be ranked, because no window is scored for all of them. Compare "
                "one at a time, and see the rows' flags."
            )
        table, best, clear = ranked
        tables.append(table)
        context.note(f"The rows and their scores are for the best RAO, {sources[best]}.")
    if not sea.directed:
        _warn_of_directions(raos, context)

    prediction, result = predictions[best], compared[best].sel(response=names)
    result = _with_spectra(result, measured, prediction, sea)
    by_chance = chance(
        measured.freq, result["spectrum_predicted"].values, context.job.window.total_seconds()
    )
    tables.append(scores.overall(result, by_chance * (np.nan if sea.logged else 1.0)))
    scored = result["agrees"].notnull().values
    if scored.any():
        if scored.sum(axis=0).max() >= 3:
            tables.append(scores.by_amplitude(result))
        if np.isfinite(result["beta"].values[scored.any(axis=1)]).any():
            tables.append(scores.by_direction(result, result["beta"].values))
        if horizons := _horizons(prediction, criteria, names):
            tables.append(scores.by_horizon(horizons))
        if further:
            tables.append(contributions(compared[best], responses, at_origin, sea.directed))
    if not scored.all():
        report = context.note if scored.any() else context.warn
        report(
            f"{(~scored).sum()} of {scored.size} rows are not scored ({unscored(result)}). Each flag's "
            "explanation says what to do, and the key estimator.skip chooses among them."
        )
    if strict := [name for name, tight in zip(names, criteria.is_strict(), strict=False) if tight]:
        context.note(
            f"For {', '.join(strict)} the criterion is under 4 % of the SDA, which chance alone often "
            "exceeds. For large motions, add --set estimator.relative_error=0.1."
        )
    if check := rigid_body(record, others, options, context):
        tables.append(check)

    if "learned_until" not in raos[best].attrs:
        result = result.drop_vars("ahead")
    if not sea.directed:
        result = result.drop_vars("beta")
    for _, variables in tables:
        result = result.assign(variables)
    return result.assign_attrs(
        columns=" ".join(name for name in _COLUMNS.split() if name in result.variables),
        tables="\n".join(line for line, _ in tables),
        summary=summary(result, clear),
    )


def _responses(
    motion: xr.Dataset, raos: Sequence[xr.Dataset], context: Reporter
) -> tuple[list[Response], list[str]]:
    """The responses to compare, and the motions at the origin that the log and all RAOs have."""
    held = [dof for dof in channels(motion) if all(dof in rao["dof"].values for rao in raos)]
    if not held:
        raise InputError(
            f"{motion.attrs['source']} has {', '.join(channels(motion)) or 'no motion'}, none of "
            f"which is in {' and in '.join(rao.attrs['source'] for rao in raos)}. Give an RAO for "
            "the motions that are logged."
        )
    away = {dof: x.attrs["point"] for dof, x in motion.items() if np.any(x.attrs.get("point"))}
    responses = requested(context, held, "what the motion and the RAO share")
    if context.job.responses is None and "heave" in away:
        context.note(
            "Heave is compared at the sensor, since the log lacks the rotations to move it."
        )
        at_sensor = Response("sensor.heave", "heave", tuple(away["heave"]))
        responses = [at_sensor if one.name == "heave" else one for one in responses]
        responses = list({one.name: one for one in responses}.values())
    return responses, [dof for dof in held if dof not in away]


def _confine(
    measured: Measured, sea: Sea, shown: int, options: CompareOptions, context: Reporter
) -> Array:
    """Leave out the frequencies that the waves do not cover, and give the windows' flags."""
    low, high = bin_edges(sea.efth["freq"].values)[[0, -1]]
    measured.confine(LOWEST, options.lowpass)
    flag = measured.flag
    # Under way the motion is at the frequencies of encounter, which are not the waves'.
    outside = measured.confine(low, high, ~flagged(flag, "under_way")) > _MOST_OUTSIDE
    context.note(
        f"The predicted and measured spectra are compared from {max(low, LOWEST):.3g} to "
        f"{min(high, options.lowpass):.3g} Hz, "
        "as far as the log resolves, and without the sensor's white noise."
    )
    if count := outside[:, :shown].any(axis=1).sum():
        context.warn(
            f"in {plural(count, 'window')}, over {100 * _MOST_OUTSIDE:g} % of a measured variance "
            f"lies beyond the waves' {low:.3g} to {high:.3g} Hz. It is left out, so the vessel moves "
            "more than is shown. The rows are flagged outside_waves."
        )
    return flags({"outside_waves": outside}, flag)


def _allowing_for_speed(flag: Array, speed: Array, raos: Sequence[xr.Dataset]) -> Array:
    """The flags without ``under_way`` in the windows whose speed every RAO covers."""
    covered = np.max([speed_beyond(speeds_of(rao), speed) for rao in raos], axis=0) <= _NEAR_SPEED
    return np.where(covered[:, None], unflagged(flag, "under_way"), flag)


def _warn_of_directions(raos: Sequence[xr.Dataset], context: Reporter) -> None:
    sizes = (abs(rao["rao"]) for rao in raos)
    if any((size.max("beta") > 1.02 * size.min("beta") + 1e-9).any() for size in sizes):
        context.warn(
            "the waves have no direction, so each response is predicted for its worst one, and is "
            "likely too high. Give waves with directions, or --set waves.dm=DEGREES."
        )


def _with_spectra(
    result: xr.Dataset, measured: Measured, prediction: Prediction, sea: Sea
) -> xr.Dataset:
    for side, spectra in (("predicted", prediction), ("measured", measured)):
        result[f"spectrum_{side}"] = (
            ("time", "response", "freq"),
            spectra.spectrum[:, : result.sizes["response"]],
            about("", f"{side} spectrum, in the response's unit squared per Hz"),
        )
    hs, coming_from = sea.parameters
    ahead = about("1", "windows after the last that the RAO was learned from")
    return result.assign_coords(freq=measured.freq).assign(
        hs=("time", hs),
        beta=("time", relative_direction(coming_from, measured.heading)),
        heading=("time", measured.heading),
        speed=("time", measured.speed),
        ahead=("time", prediction.ahead, ahead),
    )


def _horizons(
    prediction: Prediction, criteria: Criteria, names: list[str]
) -> dict[int, xr.Dataset]:
    """The windows that a learned RAO predicted at each horizon, with the criteria applied."""
    found = {}
    for horizon, windows in sorted(prediction.horizons.items()):
        spectrum = np.full_like(prediction.spectrum, np.nan)
        spectrum[list(windows)] = list(windows.values())
        found[horizon] = criteria.apply(spectrum, np.array("")).sel(response=names)
    return found


_FLAGS = {
    "below_minimum": "The measured motion is too small to be scored. To score it, lower "
    "estimator.min_heave, min_translation or min_rotation.",
    "no_waves": "No whole wave record covers this window, so nothing is predicted. Give waves for "
    "the whole of the log, and check both clocks.",
    "off_speed": "The vessel's speed is beyond those of the RAO, whose nearest is used. Give an "
    "RAO for her speed.",
    "outside_waves": "Some of the measured motion lies at periods that the wave data lacks. It is "
    "left out, so the vessel moved more than is shown. For all of it, use --estimator measured.",
    "in_sample": "The RAO was learned from this window, so the window is not scored. Compare on a "
    "later log.",
    "learning": "The RAO could not be learned yet from the motion before this window, so nothing "
    "is predicted. Go by the later windows.",
}


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="compare",
        summary="Predicted against measured motion, in waves, a forecast or the logged elevation.",
        question="How well does the RAO predict the measured motion?",
        flags=_FLAGS,
        needs=("motion", "rao"),
        default_for=("motion waves rao",),
        options=CompareOptions,
        estimate=estimate,
        figures=figures,
    )
