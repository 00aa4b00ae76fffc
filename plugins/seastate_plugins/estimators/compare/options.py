"""The keys of ``compare``, among them the criteria for a good comparison."""

from datetime import timedelta
from typing import Literal

from pydantic import Field, field_validator

from seastate_core import Duration, Names, Options

_SKIPPABLE = ("gap", "sparse", "turning", "under_way", "short", "low_signal")


class CompareOptions(Options):
    """The criteria's defaults are those of the Shallow-water thesis (n.d.), section 7.1.

    They are twice the error of that study's motion sensor, which is 2.5 cm and 0.01°.
    """

    min_heave: float = Field(
        0.1,
        ge=0,
        description="Heave at the origin with a measured SDA below this, in m, is not scored.",
    )
    min_translation: float = Field(
        0.05,
        ge=0,
        description="Other translations, such as a point's heave, are not scored below "
        "this SDA, in m.",
    )
    min_rotation: float = Field(
        0.02, ge=0, description="Rotations are not scored below this SDA, in degrees."
    )
    translation_error: float = Field(
        0.05, ge=0, description="The largest difference in SDA that agrees, in m."
    )
    rotation_error: float = Field(
        0.02,
        ge=0,
        description="The largest difference in a rotation's SDA that agrees, in degrees.",
    )
    relative_error: float = Field(
        0.0,
        ge=0,
        le=1,
        description="A difference in SDA up to this share of the measured agrees too.",
    )
    tp_error: float = Field(
        0.5, ge=0, description="The largest difference in peak period that agrees, in s."
    )
    skip: Names = Field(
        _SKIPPABLE[:4], description="Windows with any of these flags are shown but not scored."
    )
    sea: Literal["waves", "elevation"] | None = Field(
        None,
        description="Predict from the job's waves or forecast, or from the elevation in the motion "
        "log. Default: the waves, if there are any.",
    )
    refits: int = Field(
        24, ge=1, description="How many times, at most, an RAO from data is learned anew."
    )
    lowpass: float = Field(1.0, gt=0.2, le=1, description="Motion above this many Hz is left out.")
    segment: Duration = Field(
        timedelta(seconds=200),
        ge=timedelta(seconds=60),
        description="Length of a Welch segment. The prediction is smoothed to the same resolution.",
    )

    @field_validator("skip")
    @classmethod
    def _are_flags(cls, skip: tuple[str, ...]) -> tuple[str, ...]:
        if not set(skip) <= set(_SKIPPABLE):
            raise ValueError(f"choose from {', '.join(_SKIPPABLE)}, or give []")
        return skip
