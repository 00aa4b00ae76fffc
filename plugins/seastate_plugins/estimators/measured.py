"""How the vessel, and points on it, did move."""

from datetime import timedelta
from functools import partial

import xarray as xr
from pydantic import Field, field_validator

from seastate_core import Duration, Estimator, Options, WindowContext, hookimpl
from seastate_core.figures import motion_answer, motion_figures
from seastate_core.motion import HIGHPASS, channels
from seastate_core.planning import with_limits
from seastate_core.seakeeping import measure, requested


class MeasuredOptions(Options):
    highpass: float = Field(
        round(HIGHPASS, 4),
        ge=0,
        le=0.2,
        description="Motion below this many Hz is drift, and is removed.",
    )
    lowpass: float = Field(1.0, gt=0.2, le=10, description="Motion above this many Hz is left out.")
    segment: Duration = Field(
        timedelta(seconds=200),
        description="Length of a Welch segment. A longer one gives a finer and noisier spectrum.",
    )

    @field_validator("segment")
    @classmethod
    def _holds_a_wave(cls, segment: timedelta) -> timedelta:
        if segment < timedelta(seconds=30):
            raise ValueError("a segment is at least 30s")
        return segment


def estimate(options: MeasuredOptions, context: WindowContext) -> xr.Dataset:
    motion = context.load("motion")
    held = channels(motion) + (["elevation"] if "elevation" in motion else [])
    responses = requested(context, held, motion.attrs["source"])
    statistics = partial(
        measure,
        motion,
        segment=options.segment.total_seconds(),
        highpass=options.highpass,
        lowpass=options.lowpass,
    )
    result = with_limits(statistics(responses, context), statistics, context, held, predicted=False)
    return result.assign_attrs(columns="time response sda tp tz mpm unit heading flag")


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="measured",
        summary="Motion statistics of the vessel and its points, from a motion log.",
        question="How did the vessel move?",
        needs=("motion",),
        provides="motion statistics",
        default_for=("motion",),
        options=MeasuredOptions,
        estimate=estimate,
        windowed=True,
        answer=partial(motion_answer, predicted=False),
        figures=lambda result, _: motion_figures(result, predicted=False),
    )
