"""The keys of the readers of waves."""

from collections.abc import Iterable
from typing import ClassVar, Literal

import pydantic

from seastate_core import JobError, Options
from seastate_core.plugin.errors import did_you_mean
from seastate_core.reading.vocabulary import NAMES


class WaveOptions(Options):
    """The keys that every reader of waves on this layer takes."""

    columns: dict[str, str] = pydantic.Field(
        default_factory=dict,
        description="Which column holds NAME, as columns.NAME=LABEL or its number from 1. An empty value "
        "leaves NAME out.",
    )
    units: dict[str, str] = pydantic.Field(
        default_factory=dict,
        description="The unit of NAME, as in units.hs=cm, in place of the unit that the file gives.",
    )
    site: str | None = pydantic.Field(
        None,
        description="Which of several sites to read, by name or by number from 1. Default: the site with "
        "data that is nearest to the job's position.",
    )
    direction: Literal["from", "to"] | None = pydantic.Field(
        None,
        description="Whether directions are where waves come from or go to. "
        "Default: as the file, its producer or its wind shows, or else from.",
    )
    declination: float | None = pydantic.Field(
        None,
        ge=-180,
        le=180,
        description="The magnetic declination in degrees, east positive. It is added to "
        "magnetic directions.",
    )
    density: Literal["per-radian", "per-degree"] | None = pydantic.Field(
        None,
        description="The unit of directional spectra. Default: as the file or its producer says.",
    )
    moments: Literal["compass-from", "compass-to", "cartesian-from", "cartesian-to"] | None = (
        pydantic.Field(
            None,
            description="The angle in a1, b1, a2 and b2: clockwise from north or anticlockwise from "
            "east, and from or to. Default: as the producer or the file's own directions show.",
        )
    )
    quality: Literal["use", "ignore"] = pydantic.Field(
        "use", description="Whether values that the file flags as bad or suspect are left out."
    )

    _direction_key: ClassVar[str] = "direction"


def check_names(keys: Iterable[str], option: str, role: str, prefix: str) -> None:
    for name in keys:
        if name not in NAMES[role]:
            hint = did_you_mean(name, NAMES[role])
            raise JobError(
                f"{prefix}.{option}.{name}: {name} is not a name that seastate knows. {hint}"
            )
