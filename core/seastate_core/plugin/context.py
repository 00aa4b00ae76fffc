"""What a plugin may ask of the job that it runs in: one protocol for each kind of plugin.

Annotate a function's ``context`` with the protocol of its kind, and a type checker will tell you if
it asks for more. ``Context`` has the members of all of them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol, Self, TypeVar

from seastate_core.plugin.job import Job

if TYPE_CHECKING:
    import xarray as xr

Role = Literal["motion", "waves", "forecast", "rao"]
Item = TypeVar("Item")


class Reporter(Protocol):
    """What every plugin has: the job's settings, and ways to tell the user something."""

    @property
    def job(self) -> Job:
        """The job-wide settings."""

    @property
    def role(self) -> str:
        """What this plugin's keys start with: ``waves``, ``forecast``, ``estimator``, ..."""

    def note(self, text: str, *counts: int) -> None:
        """Record something that was assumed, skipped or repaired.

        Parameters
        ----------
        text
            A whole sentence.
        counts
            Each fills a ``{}`` in the text, and adds up over the blocks of a long record.
        """

    def warn(self, text: str, *counts: int) -> None:
        """Tell the user of a reason to doubt the result.

        Parameters
        ----------
        text
            The reason, and what to do about it.
        counts
            As for ``note``.
        """

    def progress(
        self, items: Iterable[Item], label: str, total: int | None = None
    ) -> Iterator[Item]:
        """Go through a loop, with a progress bar if it takes long and someone is watching.

        Parameters
        ----------
        items
            What to go through.
        label
            The text beside the bar.
        total
            The number of items, if ``items`` has no length.
        """


class WindowContext(Reporter, Protocol):
    """For a ``windowed`` estimator, which may be running on another machine.

    There ``load("motion")`` gives one block of the record, whose windows
    ``seastate_core.motion.windows_of`` gives.
    """

    def has(self, role: Role) -> bool:
        """Whether the job gives the input ``role``."""

    def load(self, role: Role) -> xr.Dataset:
        """The validated input ``role``. It is read once and shared: do not change it in place."""


class SourceContext(WindowContext, Protocol):
    """For a reader of motion, waves or results. One that reads motion files has no other inputs."""

    def record(self, path: Path) -> None:
        """Declare that the file ``path`` was read too, so that it is hashed and never overwritten."""


class FigureContext(WindowContext, Protocol):
    """For an estimator's figures and for a report. It has every input but the motion."""

    def load_each(self, role: Role) -> list[xr.Dataset]:
        """The input ``role`` as one dataset for each ``SRC``; RAOs as one for each file."""

    def variant(self, *, quiet: bool = False, **keys: Any) -> Self:
        """A context for the same job with some job-wide keys changed.

        ``context.variant(heading=90).result("response")`` is the motion on another heading. No file
        is read again, but an RAO from data is learned anew from the variant's period.

        Parameters
        ----------
        quiet
            Whether to keep the variant's notes, warnings and progress from the user.
        keys
            Fields of `Job`, such as ``responses``, ``heading`` or ``end``. Each replaces the job's.
        """


class RaoContext(SourceContext, FigureContext, Protocol):
    """For an RAO provider, which may learn from the job's motion and waves."""

    def base(self) -> xr.Dataset:
        """For a provider that ``wraps`` another: the RAO that follows its name."""


class EstimatorContext(SourceContext, FigureContext, Protocol):
    """For an estimator that is not ``windowed``."""

    def result(self, name: str) -> xr.Dataset:
        """Another estimator's result for this job, made once and shared.

        Parameters
        ----------
        name
            The estimator's name, or what it ``provides``. Where ``--motion`` holds stored motion
            statistics, they are the result of the estimator that provides those.
        """


class Context(RaoContext, EstimatorContext, Protocol):
    """Everything that any plugin may ask."""
