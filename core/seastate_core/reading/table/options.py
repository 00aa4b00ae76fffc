"""The keys that say what a table does not state."""

from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from seastate_core import Names, Options, Time
from seastate_core.conventions import Array
from seastate_core.reading.imu.sensor import is_right_handed
from seastate_core.reading.options import WaveOptions
from seastate_core.reading.zones import zone_named


class TableOptions(Options):
    """The keys of any table."""

    columns: dict[str, str] = Field(
        default_factory=dict,
        description="Which column holds NAME, as columns.NAME=LABEL or its number from 1. An empty value "
        "leaves NAME out.",
    )
    units: dict[str, str] = Field(
        default_factory=dict,
        description="The unit of NAME, such as cm, rad, kn or rad/s, in place of the unit that "
        "the header gives.",
    )
    missing: Names = Field((), description="Further numbers or words that mark a missing value.")
    decimal: Literal["point", "comma"] | None = Field(
        None, description="The decimal mark, where 1,234 or 1.234 could be read both ways."
    )

    @property
    def decimal_mark(self) -> str:
        """``.`` or ``,``, or nothing if the key ``decimal`` is not given."""
        return {"point": ".", "comma": ",", None: ""}[self.decimal]

    @property
    def missing_numbers(self) -> Array:
        """The numbers in the key ``missing``, and NaN for its words."""
        return pd.to_numeric(np.array(self.missing, object), errors="coerce").astype(float)


class TimedOptions(TableOptions):
    """The keys of a table of motion."""

    sheet: str | None = Field(
        None,
        description="Which sheet of a workbook, or table of a JSON file, to read: its name, or "
        "its number from 1. Default: the first that fits.",
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="The order of day, month and year, where the dates do not show it."
    )
    timezone: str | None = Field(
        None,
        description="The zone of times that state none, such as +01:00 or Europe/Oslo. Default: UTC.",
    )
    epoch: Time | None = Field(
        None,
        description="The moment from which times without a date are counted. Default: 1970-01-01.",
    )
    declination: float | None = Field(
        None,
        ge=-180,
        le=180,
        description="The magnetic declination in degrees, east positive. It is added to "
        "magnetic directions.",
    )

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None and zone_named(name) is None:
            raise ValueError("write a zone as UTC, +01:00 or Europe/Oslo")
        return name


class MotionTableOptions(TimedOptions):
    """The keys of a table of motion, or of a raw IMU."""

    axes: str | None = Field(
        None,
        description="Where a raw IMU's x, y and z point, as three initials of forward, back, "
        "left, right, up and down, such as frd or flu. Default: x forward, and z by gravity.",
    )
    gravity: Literal["up", "down"] | None = Field(
        None,
        description="Which way a raw IMU's acceleration points at rest. Default: up, so that an "
        "axis that points up reads +g. For Apple's sensors it is down.",
    )

    @field_validator("axes")
    @classmethod
    def _right_handed(cls, axes: str | None) -> str | None:
        if axes is not None and not is_right_handed(axes := axes.lower()):
            raise ValueError(
                "give three right-handed axes from f, b, l, r, u and d, as in frd or flu"
            )
        return axes


class WaveTableOptions(WaveOptions, TimedOptions):
    """The keys of a table of waves."""
