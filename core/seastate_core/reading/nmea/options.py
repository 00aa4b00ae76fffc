"""The keys that every reader of motion logs takes."""

from typing import Literal

from pydantic import Field

from seastate_core import Options, Time


class LogOptions(Options):
    """The keys of a reader of motion logs, for its clocks, dates, signs and status flags.

    Subclass it to add keys. Each field's description gives its unit and its default.
    """

    date: Time | None = Field(
        None,
        description="The UTC date of the first sample, where the log gives only the time of day. "
        "Default: the date in the file's name.",
    )
    start: Time | None = Field(
        None,
        description="The time of the first sample, where the log has no times at all. "
        "Default: the date and time in the file's name.",
    )
    rate: float | None = Field(
        None,
        ge=0.1,
        le=1000,
        description="The sampling rate in Hz. Needed where the log has no times at all.",
    )
    clock: Literal["sensor", "logger", "count"] | None = Field(
        None,
        description="Where times come from: the telegrams, the logger's prefixes, or counting "
        "from start at rate. Default: the first of these that the log has.",
    )
    regularise: bool = Field(
        True,
        description="Take the jitter out of a logger's timestamps, since the sensor's rate is steady.",
    )
    day_first: bool | None = Field(
        None, description="Whether a logger's 03/04/2022 is the 3rd of April."
    )
    device: str | None = Field(
        None,
        min_length=1,
        description="In a log of several instruments, read only the lines with this name in "
        "their prefix.",
    )
    keep_flagged: bool = Field(
        False, description="Keep samples that the sensor flags, as during its alignment."
    )
    heave_positive: Literal["up", "down"] | None = Field(
        None, description="What positive heave means in the log. Default: by its telegram."
    )
    roll_positive: Literal["port-up", "port-down"] | None = Field(
        None, description="What positive roll means in the log. Default: by its telegram."
    )
    pitch_positive: Literal["bow-up", "bow-down"] | None = Field(
        None, description="What positive pitch means in the log. Default: by its telegram."
    )
    heave_delay: float | None = Field(
        None,
        ge=0,
        le=600,
        description="Seconds by which the logged heave is late: 100 for iXblue's Smart Heave. "
        "Default: 100 where the telegram shows Smart Heave, and else 0.",
    )
    pashr_good: int | None = Field(
        None,
        ge=0,
        le=4,
        description="The last field of a valid $PASHR: 1 from a POS MV, 0 from iXblue and SBG. "
        "From Trimble it is a stage of alignment: give the lowest to keep, 2 to 4. Default: by the "
        "sentences around it.",
    )
