"""The keys that describe an operation, and ranges such as ``0:180:15``."""

from datetime import timedelta
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from seastate_core import Duration, Numbers, Options
from seastate_core.plugin.job import long_enough
from seastate_core.plugin.options import Pause

_MOST_VALUES = 360


def _range(value: Any, circular: bool = False) -> Any:
    text = str(value)  # TOML reads 10:50:10 as a time of day, so the value may not be a string
    if ":" not in text or isinstance(value, list | tuple | dict):
        return value
    try:
        first, last, step = map(float, text.split(":"))
    except ValueError:
        raise ValueError("write a range as FROM:TO:STEP, as in 10:20:2") from None
    span = last - first
    if circular:
        if not (1 <= step <= 360 and abs(first) <= 360 and abs(last) <= 360):
            raise ValueError("give a range within ±360°, with a step from 1° to 360°")
        span = min(span, 360.0) if span >= 0 else span % 360.0
    elif not (step > 0 and 0 <= span < step * _MOST_VALUES):
        raise ValueError(f"give a range FROM:TO:STEP that rises in fewer than {_MOST_VALUES} steps")
    values = np.round(first + np.arange(0.0, span + 1e-9, step), 9)
    return list(dict.fromkeys(values % 360.0 if circular else values))


def _distinct(values: tuple[float, ...]) -> tuple[float, ...]:
    if not 0 < len(values) <= _MOST_VALUES:
        raise ValueError(f"give from 1 to {_MOST_VALUES} values")
    return tuple(dict.fromkeys(values))


def _within_circle(angles: tuple[float, ...]) -> tuple[float, ...]:
    if any(abs(angle) > 360 for angle in angles):
        raise ValueError("give angles within ±360°")
    return _distinct(tuple(angle % 360.0 for angle in angles))


Values = Annotated[Numbers, BeforeValidator(_range), AfterValidator(_distinct)]
"""A list of numbers, or ``FROM:TO:STEP`` with both ends included."""

Angles = Annotated[
    Numbers, BeforeValidator(lambda value: _range(value, True)), AfterValidator(_within_circle)
]
"""Degrees from 0 up to 360: a list, or ``FROM:TO:STEP``, which may pass 360 as in ``330:30:10``."""


class OperationOptions(Options):
    """The options of any plugin that plans an operation. Subclass this to add others.

    Parameters
    ----------
    duration, contingency
        The planned time of an operation with no ``[[steps]]``, and the further time to allow.
    headings
        The headings to choose from, in degrees.
    """

    duration: Duration | None = Field(
        None, description="The planned time, such as 6h, of an operation that has no [[steps]]."
    )
    contingency: Pause = Field(
        timedelta(0),
        description="Further time, such as 3h, for which the limits must hold in case of an overrun.",
    )
    headings: Angles | None = Field(
        None,
        description="Headings to choose the best from: a list, or FROM:TO:STEP clockwise, as in "
        "150:210:10 or 330:30:10. Default: the job's heading.",
    )

    @field_validator("duration")
    @classmethod
    def _in_hours(cls, duration: timedelta | None) -> timedelta | None:
        return duration and long_enough(duration)
