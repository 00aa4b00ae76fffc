"""What a plugin may ask of the job that it runs in."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Literal, Protocol

if TYPE_CHECKING:
    import xarray as xr

    from seastate_core._private.job import Job

Role = Literal["motion", "waves", "forecast", "rao"]


class Context(Protocol):
    """Given to every reader, provider and estimator."""

    @property
    def job(self) -> Job:
        """The job-wide settings."""

    @property
    def role(self) -> str:
        """What this plugin's keys start with: ``waves``, ``forecast``, ``estimator``, ..."""

    def has(self, role: Role) -> bool:
        """Whether the job gives this input."""

    def load(self, role: Role) -> xr.Dataset:
        """The validated input, read on first use and shared: do not change it in place."""

    def note(self, text: str) -> None:
        """Record, in a sentence, something assumed, skipped or repaired."""

    def warn(self, text: str) -> None:
        """Tell the user of a reason to doubt the result, and what to do about it."""

    def record(self, path: Path) -> None:
        """Declare a further file that was read, so that it is hashed and never overwritten."""
