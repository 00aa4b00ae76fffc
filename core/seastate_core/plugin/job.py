"""The settings that hold for a whole job."""

import re
from datetime import timedelta
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_serializer, field_validator, model_validator

from seastate_core.plugin.options import (
    Duration,
    Names,
    Numbers,
    Options,
    Pause,
    Point,
    Speed,
    Time,
)
from seastate_core.plugin.producer import bare

MOST_STEPS = 200
_RESERVED = {"surge", "sway", "heave", "roll", "pitch", "yaw", "velocity", "acceleration"}


def _measurable(limit: float) -> float:
    if not 1e-12 <= limit <= 1e30:
        raise ValueError("a limit must lie between 1e-12 and 1e30")
    return limit


Limits = dict[str, Annotated[float, Field(gt=0), AfterValidator(_measurable)]]


def long_enough(duration: timedelta) -> timedelta:
    if duration < timedelta(minutes=5):
        raise ValueError("work must last 5min or more; a bare number is seconds, so write 6h")
    return duration


class Step(Options):
    """One step of an operation, as ``job.steps`` holds it.

    Parameters
    ----------
    name
        What messages and tables call it. Default: its number.
    duration
        The planned time.
    contingency
        Further time for which its limits must hold, in case it overruns.
    limits
        Its own limits, as the job's are written. The job's hold as well.
    wait
        The longest wait before it, or ``any``. The first step may always wait.
    """

    name: str = ""
    duration: Annotated[Duration, AfterValidator(long_enough)] = Field(
        description="The planned time, such as 6h."
    )
    contingency: Pause = Field(
        timedelta(0), description="Further time for which the limits must hold, such as 2h."
    )
    limits: Limits = Field(
        default_factory=dict, description="The step's own limits, such as limits.hs = 2.5."
    )
    wait: Pause | Literal["any"] = Field(
        timedelta(0), description='The longest wait before it, such as 2h, or "any".'
    )

    @field_serializer("wait", when_used="json")
    def _as_text(self, wait: timedelta | str) -> str:
        return wait if isinstance(wait, str) else f"{wait.total_seconds():.10g}s"


class Job(Options):
    """The job-wide keys, as ``context.job`` holds them."""

    window: Duration = Field(timedelta(minutes=30), description="Length of a window of motion.")
    step: Duration | None = Field(None, description="Time between windows. Default: the window.")
    start: Time | None = Field(None, description="Use no record before this time.")
    end: Time | None = Field(None, description="Use no record after this time.")
    heading: float | None = Field(
        None, ge=-360, le=360, description="Degrees clockwise from true north. Default: the log's."
    )
    speed: Speed | None = Field(
        None,
        ge=0,
        le=50,
        description="Speed ahead through the water, in m/s or as 12kn. Default: the log's, or else 0.",
    )
    position: Numbers | None = Field(
        None, description="The site, as [latitude, longitude] in degrees north and east."
    )
    depth: float | None = Field(
        None, gt=0, allow_inf_nan=True, description="Water depth in m, or inf."
    )
    points: dict[str, Point] = Field(
        default_factory=dict,
        description="points.NAME=[x,y,z]: m forward of, to port of and above the RAO's origin.",
    )
    responses: Names | None = Field(
        None,
        min_length=1,
        description="The motions to report, such as roll,crane.heave.velocity. "
        "Default: heave, roll, pitch and each point's heave.",
    )
    limits: Limits = Field(
        default_factory=dict,
        description="limits.NAME=VALUE: the most that a response's sda may be, or hs, tp, wind or "
        "another column of the waves. NAME.mpm and NAME.rms limit those statistics instead.",
    )
    steps: tuple[Step, ...] = Field(
        (),
        max_length=MOST_STEPS,
        description="The steps of an operation: in a job file, a [[steps]] for each, with its name, "
        "duration, contingency, limits, and the longest wait before it, which may be any. "
        "steps.NAME.KEY changes one.",
    )
    strict: bool = Field(False, description="Stop at an unreadable file, rather than leave it out.")

    @field_validator("window")
    @classmethod
    def _holds_several_waves(cls, window: timedelta) -> timedelta:
        if window < timedelta(minutes=2):
            raise ValueError("a window is at least 2min; a bare number is seconds, so write 30min")
        return window

    @field_validator("depth")
    @classmethod
    def _floats_a_hull(cls, depth: float | None) -> float | None:
        if depth is not None and not depth >= 0.1:
            raise ValueError("the depth must be 0.1 m or more. Give it in metres")
        return depth

    @field_validator("position")
    @classmethod
    def _on_the_globe(cls, position: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if position is not None and not (
            len(position) == 2 and abs(position[0]) <= 90 and -180 <= position[1] <= 360
        ):
            raise ValueError("give [latitude,longitude] in degrees, as in [61.2,2.3]")
        return position

    @field_validator("points")
    @classmethod
    def _plainly_named(cls, points: dict[str, Point]) -> dict[str, Point]:
        for name in points:
            if not re.fullmatch(r"\w[\w -]*", name) or name.lower() in _RESERVED:
                raise ValueError(
                    f"{name!r} cannot name a point: use letters, digits, _ and -, "
                    "and not the name of a motion"
                )
        return points

    @field_serializer("steps", when_used="json")
    def _none_if_empty(self, steps: tuple[Step, ...]) -> tuple[Step, ...] | None:
        return steps or None  # as the saved state of a watch from before this key has it

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise ValueError(f"end ({self.end}) lies before start ({self.start}). Swap them")
        return self


def limited_column(label: str, job: Job) -> str:
    """The key of the job's limit on an input's column, or "". ``Wind gust (kn)`` is ``wind_gust``."""

    def plain(text: str) -> str:
        return re.sub(r"[\W_]+", "_", bare(text).lower()).strip("_")

    keys = (key.lower() for group in (job.limits, *(s.limits for s in job.steps)) for key in group)
    own = (key for key in keys if "." not in key and key not in _RESERVED)
    return next((key for key in own if plain(key) == plain(label)), "")
