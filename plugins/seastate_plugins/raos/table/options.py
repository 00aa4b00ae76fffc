"""The keys that say what an RAO table does not state."""

from difflib import get_close_matches
from typing import Literal

from pydantic import Field, field_validator

from seastate_core import Names, Numbers
from seastate_core.conventions import DOFS
from seastate_core.reading.table import TableOptions

PARTS = ("amplitude", "phase", "real", "imag")
WAVE_AXES = ("freq", "omega", "period")
AXES = (*WAVE_AXES, "beta", "speed", "depth", "draught", "dof", "unit")
_NAMES = (*AXES, *PARTS, *(f"{dof}_{part}" for dof in DOFS for part in PARTS))


class RaoOptions(TableOptions):
    phase: Literal["lead", "lag"] | None = Field(
        None,
        description="Whether a positive phase is a lead or a lag. Default: as the header says, or "
        "else lead.",
    )
    beta_0: Literal["following", "head"] | None = Field(
        None,
        description="Whether the table's wave heading 0 is a following or a head sea. Default: "
        "following.",
    )
    beta_90: Literal["starboard", "port"] | None = Field(
        None,
        description="The side that waves come from at the table's wave heading 90. Default: starboard.",
    )
    flip: Names = Field(
        (), description="Motions whose sign is opposite to seastate's, as in sway,heave,pitch,yaw."
    )
    beta: Numbers = Field(
        (),
        description="The wave heading in degrees, for a table that states none. If the table repeats its "
        "frequencies, list one heading for each repeat.",
    )
    speeds: Numbers = Field(
        (),
        description="The speeds in m/s, for a table that repeats all the headings of beta at each speed.",
    )
    dof: Literal["surge", "sway", "heave", "roll", "pitch", "yaw"] | None = Field(
        None, description="The motion of a table that names none."
    )
    sheets: Names = Field((), description="The sheets of a workbook to read. Default: all.")

    @field_validator("columns", "units")
    @classmethod
    def _known_names(cls, keys: dict[str, str]) -> dict[str, str]:
        for name in keys.keys() - set(_NAMES):
            close = get_close_matches(name.lower(), _NAMES, n=1)
            hint = f"Did you mean {close[0]}?" if close else f"Choose from: {', '.join(_NAMES)}."
            raise ValueError(f"{name} is not a quantity of an RAO table. {hint}")
        return keys
