"""How the vessel, and points on it, will move in the given waves."""

from functools import partial

import numpy as np
import xarray as xr

from seastate_core import (
    Estimator,
    EstimatorContext,
    InputError,
    JobError,
    Options,
    Reporter,
    Role,
    hookimpl,
)
from seastate_core.conventions import Array
from seastate_core.figures import motion_answer
from seastate_core.motion import Course, MotionRecord, course, motion_record
from seastate_core.planning import with_limits
from seastate_core.results import flags
from seastate_core.seakeeping import planned_speed, predict, requested
from seastate_core.waves import spectrum
from seastate_plugins.estimators.response.figures import figures

_STRETCH = np.timedelta64(8, "h")  # of the log, read at once
_MARGIN = np.timedelta64(1, "m")  # beyond each window, in which flickering headings are recognised


def estimate(options: Options, context: EstimatorContext) -> xr.Dataset:
    role: Role = "forecast" if context.has("forecast") else "waves"
    waves, rao, job = context.load(role), context.load("rao"), context.job
    responses = requested(context, rao["dof"].values.tolist(), rao.attrs["source"])
    efth = spectrum(waves, context, role)
    if job.speed is not None:
        planned_speed(rao, job.speed)

    time, half = waves["time"].values, np.timedelta64(job.window / 2)
    needed = job.heading is None or job.speed is None
    record = motion_record(context) if context.has("motion") and needed else None
    motion = record.outline if record else None
    centre = time
    if motion is not None and role == "forecast":
        centre = np.minimum(time, motion["time"].values[-1] - half)
        if (centre < time - half).any():
            ended = motion["time"].values[-1]
            stale = time.min() - ended > np.timedelta64(1, "D")
            (context.warn if stale else context.note)(
                f"After {ended.astype('M8[m]')}, where the motion log ends, the vessel is taken to "
                "keep its last heading and speed. Give others with --set heading=DEGREES --set "
                "speed=SPEED."
            )
    vessel = _course(record, centre - half, centre + half, context)
    if "speed" in rao.coords and not rao["speed"].ndim and job.speed is None and motion is None:
        vessel.speed[:] = float(rao["speed"])
        context.note(f"The speed is taken to be the RAO's, {vessel.speed[0]:g} m/s.")

    spread = np.nan_to_num(waves["dspr"].values) if "dspr" in waves else 0.0
    if "dir" not in efth.dims:
        sea = "sea of the given spread" if "dspr" in waves else "long-crested sea"
        context.note(
            f"With no direction in the {role}, each response is for the direction that is worst "
            f"for it (the column beta), in a {sea}. "
            f"If you know the direction, give it with --set {role}.dm=DEGREES and --set heading=DEGREES."
        )
    elif np.isnan(vessel.heading).all():
        if motion is None or "heading" not in motion:
            raise JobError(
                f"there are directions in the {role}, so the vessel's heading is needed. Give it with "
                "--set heading=DEGREES, or give a log that has it with --motion SRC."
            )
        raise InputError(
            f"{motion.attrs['source']} has no heading at any time of {waves.attrs['source']}. "
            "Give files for the same period, or use --set heading=DEGREES."
        )

    statistics = partial(
        predict, efth, rao, heading=vessel.heading, speed=vessel.speed, spread=spread
    )
    result = with_limits(statistics(responses, context), statistics, context, (), predicted=True)
    result["flag"].values = flags(
        {"turning": vessel.turning[:, None], "no_speed": vessel.no_speed[:, None]},
        result["flag"].values,
    )
    result["heading"], result["speed"] = ("time", vessel.heading), ("time", vessel.speed)
    columns = ["time", "response", "sda", "tp", "tz", "mpm", "unit", "beta", "flag"]
    columns = ["issued", *columns] if role == "forecast" else columns
    return result.assign_attrs(
        columns=" ".join(name for name in columns if name in result.variables)
    )


def _course(record: MotionRecord | None, start: Array, end: Array, context: Reporter) -> Course:
    """The heading and speed in windows that may come in any order, a stretch of the log at a time."""
    whole = course(None, start, end, context)
    if record is not None:
        first, last = record.outline["time"].values
        stretches = (np.clip(start, first, last) - first) // _STRETCH
        for rows in (stretches == one for one in np.unique(stretches)):
            motion = record.between(start[rows].min() - _MARGIN, end[rows].max() + _MARGIN)
            for name, values in vars(course(motion, start[rows], end[rows], context)).items():
                getattr(whole, name)[rows] = values
    return whole


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="response",
        summary="Motion statistics of the vessel and its points, from waves and an RAO.",
        question="How will the vessel move in these waves?",
        needs=("waves|forecast", "rao"),
        default_for=("waves rao", "forecast rao"),
        estimate=estimate,
        answer=partial(motion_answer, predicted=True),
        figures=figures,
    )
