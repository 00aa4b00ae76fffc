"""The keys that every RAO from data takes."""

from datetime import timedelta
from typing import Literal

from pydantic import Field, field_validator

from seastate_core import Duration, Names, Options
from seastate_core.conventions import DOFS
from seastate_core.plugin.errors import did_you_mean


class LearningOptions(Options):
    """Subclass this for a provider that learns from the job's motion and waves.

    Parameters
    ----------
    dofs, sea, memory, floor, segment
        The keys ``rao.dofs`` and so on. Each field's description gives its meaning and default.
    """

    dofs: Names | None = Field(
        None, min_length=1, description="The motions to learn. Default: those that are logged."
    )
    sea: Literal["waves", "elevation"] | None = Field(
        None,
        description="Learn from the job's waves, or from the elevation in the motion log. "
        "Default: the elevation if it is logged, unless the waves add directions.",
    )
    memory: Duration = Field(
        timedelta(days=2),
        description="The half-life of a window's weight: a window that is this much older counts half as "
        "much.",
    )
    floor: float | None = Field(
        None,
        ge=1e-4,
        le=0.5,
        description="Nothing is learned where the wave spectrum is below this share of its peak. "
        "Default: 0.001 for an elevation, 0.005 for spectra, and 0.02 for Hs and Tp.",
    )
    segment: Duration = Field(
        timedelta(seconds=200),
        description="Length of a Welch segment. A longer one gives a finer and noisier spectrum.",
    )

    @field_validator("dofs")
    @classmethod
    def _are_motions(cls, dofs: tuple[str, ...] | None) -> tuple[str, ...] | None:
        for dof in dofs or ():
            if dof.lower() not in DOFS:
                raise ValueError(f"{dof} is not a motion. {did_you_mean(dof, DOFS)}")
        return dofs and tuple(dof for dof in DOFS if dof in map(str.lower, dofs))

    @field_validator("segment")
    @classmethod
    def _resolves_a_spectrum(cls, segment: timedelta) -> timedelta:
        if segment < timedelta(seconds=60):
            raise ValueError("give a segment of at least 60s")
        return segment
