"""The base of every plugin's options, and field types that read what people type."""

import math
import re
from datetime import UTC, date, datetime, timedelta
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, PlainSerializer

_FURTHEST_POINT = 600.0  # m: the longest floating units are under 500 m
KNOT = 1852 / 3600  # m/s, by definition
_SPEEDS = {"m/s": 1.0, "km/h": 1 / 3.6} | dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), KNOT)
_WITH_UNIT = r"(-?\d{1,9}\.?\d*)\s*([a-z/]+)"
_SECONDS = {
    **dict.fromkeys(("", "s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
}


class Options(BaseModel):
    """Subclass this for a plugin's options. A field's ``description`` is its help."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,  # a run builds only the models that it uses
    )


def _items(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str):
        return [item for part in value.strip("[]() ").split(",") if (item := part.strip(" '\""))]
    return [value] if isinstance(value, int | float) else value


def _point(value: Any) -> Any:
    items = _items(value)
    if not isinstance(items, list | tuple) or len(items) != 3:
        raise ValueError("a point is three numbers in metres: [forward,port,up], as in [60,20,15]")
    return items


def _on_board(point: tuple[float, float, float]) -> tuple[float, float, float]:
    if (distance := math.hypot(*point)) > _FURTHEST_POINT:
        raise ValueError(
            f"it lies {distance:.0f} m from the origin, which is beyond any vessel. Give it in metres, "
            "not in mm or cm"
        )
    return point


def _duration(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    match = re.fullmatch(r"(\d{1,9}\.?\d*)\s*([a-z]*)", value.strip().lower())
    if not match or match[2] not in _SECONDS:
        raise ValueError("write a duration as 90s, 30min, 3h or 2d")
    return float(match[1]) * _SECONDS[match[2]]


def _speed(value: Any) -> Any:
    if not isinstance(value, str) or not (match := re.fullmatch(_WITH_UNIT, value.strip().lower())):
        return value
    if match[2] not in _SPEEDS:
        raise ValueError("write a speed as 12kn, 6.2m/s or 22km/h. A bare number is m/s")
    return float(match[1]) * _SPEEDS[match[2]]


def _positive(value: timedelta) -> timedelta:
    if not timedelta(0) < value < timedelta(days=36500):
        raise ValueError("a duration must be more than zero and less than a century")
    return value


def _pause(value: timedelta) -> timedelta:
    if value and _positive(value) < timedelta(minutes=1):
        raise ValueError(
            "a pause must be 0, or 1min or more. A bare number is seconds, so write the unit, as in 2h"
        )
    return value


def _time(value: Any) -> datetime:
    if not isinstance(value, datetime):
        try:
            value = datetime.fromisoformat(value.isoformat() if type(value) is date else str(value))
        except ValueError:
            raise ValueError("write a time as 2025-03-01T06:00, in UTC or with its zone") from None
    if not 1900 <= value.year <= 2200:
        raise ValueError("the year must lie between 1900 and 2200")
    return value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value


Names = Annotated[tuple[str, ...], BeforeValidator(_items)]
"""A list of words, or ``heave,pitch``."""

Numbers = Annotated[tuple[float, ...], BeforeValidator(_items)]
"""A list of numbers, or ``0,2.5,5``, or one number."""

Speed = Annotated[float, BeforeValidator(_speed)]
"""``12kn``, ``6.2m/s`` or ``22km/h``, held in m/s. A bare number is m/s."""

Speeds = Annotated[tuple[Speed, ...], BeforeValidator(_items)]
"""A list of speeds in m/s, or ``0,6kn,12kn``, or one speed."""

Point = Annotated[tuple[float, float, float], BeforeValidator(_point), AfterValidator(_on_board)]
"""Metres forward of, to port of and above the RAO's origin."""

_Span = Annotated[
    timedelta,
    BeforeValidator(_duration),
    PlainSerializer(lambda value: f"{value.total_seconds():.10g}s", when_used="json"),
]
Duration = Annotated[_Span, AfterValidator(_positive)]
"""``90s``, ``30min``, ``3h`` or ``2d``. A bare number is seconds."""

Pause = Annotated[_Span, AfterValidator(_pause)]
"""A `Duration` of a minute or more, or none."""

Time = Annotated[datetime, BeforeValidator(_time)]
"""An ISO 8601 time, held in UTC with no zone attached."""
