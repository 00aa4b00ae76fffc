"""The plugin's keys."""

from datetime import timedelta
from pathlib import Path
from typing import ClassVar

from pydantic import Field

from seastate_core import Duration
from seastate_core.reading import WaveOptions
from seastate_plugins.sources.thredds.presets import PresetName, Sense


class ThreddsOptions(WaveOptions):
    _direction_key: ClassVar[str] = "directions"

    preset: PresetName | None = Field(
        None,
        description="Which of MET Norway's products it is. Default: recognised from the files.",
    )
    files: str | None = Field(
        None, description="Which files of a catalogue to use, as a pattern such as *_C3_SPC_*."
    )
    directions: Sense | None = Field(
        None,
        description="Another name for the key direction.",
    )
    max_distance: float | None = Field(
        None,
        gt=0,
        description="Metres from the position within which a wet cell must lie. Default: 25000 "
        "on a grid (1.5 diagonals of a cell, if that is more) and 50000 in a list of points.",
    )
    max_age: Duration = Field(
        timedelta(hours=24), description="Warn if the newest run was issued longer ago than this."
    )
    timeout: Duration = Field(
        timedelta(seconds=15),
        description="How long the server may stay silent, for each attempt that retries allows. "
        "While it reads the values that were asked for, it has 20 times as long.",
    )
    retries: int = Field(
        2,
        ge=0,
        le=10,
        description="How often a failed request is repeated. One that the server may still be at "
        "work on is waited for instead.",
    )
    cache: Path | None = Field(
        None, description="Folder for the server's replies. Default: the user's cache folder."
    )
    offline: bool = Field(False, description="Use the cache alone, and make no request.")
