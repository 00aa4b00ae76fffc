"""The one implementation of the context protocols, and the job's inputs that stand behind it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from seastate_core.plugin.context import Item, Role
from seastate_core.plugin.errors import InputError, JobError, SeastateError
from seastate_core.plugin.job import Job
from seastate_core.plugin.location import without_password
from seastate_core.plugin.provenance import Message, Provenance

if TYPE_CHECKING:
    import xarray as xr


class Loaded(NamedTuple):
    """An input or a result."""

    dataset: xr.Dataset
    provenance: Provenance


class JobInputs:
    """A job whose inputs, if it has any, are in memory. The engine's subclasses read on demand."""

    is_live = False
    """Whether the motion is still being written."""

    def __init__(self, job: Job, datasets: Mapping[str, xr.Dataset] | None = None) -> None:
        self.job, self.datasets = job, datasets or {}

    def has(self, role: str) -> bool:
        return role in self.datasets

    def require(self, role: str) -> None:
        if not self.has(role):
            raise JobError(f"the job needs {role}. Add --{role} SRC.")

    def load(self, role: str) -> Loaded:
        self.require(role)
        dataset = self.datasets[role]
        if "time" in dataset.dims and (self.job.start or self.job.end):
            time = dataset.indexes["time"]
            start, end = self.job.start or time.min(), self.job.end or time.max()
            dataset = dataset.isel(time=(time >= start) & (time <= end))
        return Loaded(dataset, Provenance())

    def load_each(self, role: str) -> list[Loaded]:
        return [self.load(role)]

    def motion_samples(self, each: bool) -> list[Any]:
        """The motion's ``Samples``, joined or for ``each`` source. None, if it is only to be loaded."""
        return []

    def result(self, name: str) -> Loaded:
        raise TypeError(f"only an estimator that is not windowed can ask for the result of {name}")

    def variant(self, keys: Mapping[str, Any]) -> Self:
        child = copy(self)
        child.job = Job.model_validate({**dict(self.job), **keys})
        return child

    def progress(self, items: Iterable[Item], label: str, total: int | None) -> Iterator[Item]:
        return iter(items)


@dataclass
class PluginContext:
    """One plugin's view of a job. It collects the provenance of what the plugin makes."""

    inputs: JobInputs
    role: str
    location: str = ""
    """What its warnings are about."""
    provenance: Provenance = field(default_factory=Provenance)
    files: list[Path] = field(default_factory=list)
    """The further files that the plugin has read."""
    read_base: Callable[[JobInputs], Loaded] | None = None
    quiet: bool = False
    without_motion: bool = False
    """For figures: the motion may be years long, and was never in memory whole."""

    @property
    def job(self) -> Job:
        return self.inputs.job

    def has(self, role: Role) -> bool:
        return self.inputs.has(role) and not (role == "motion" and self.without_motion)

    def load(self, role: Role) -> xr.Dataset:
        return self._input(role, self.inputs.load(self._permitted(role)))

    def load_each(self, role: Role) -> list[xr.Dataset]:
        return [self._input(role, one) for one in self.inputs.load_each(self._permitted(role))]

    def motion_samples(self, each: bool) -> list[Any]:
        self._permitted("motion")
        return self.inputs.motion_samples(each)

    def base(self) -> xr.Dataset:
        if self.read_base is None:
            raise TypeError("only an RAO provider with wraps=True can call context.base()")
        return self._used(self.read_base(self.inputs))

    def result(self, name: str) -> xr.Dataset:
        return self._used(self.inputs.result(name))

    def variant(self, *, quiet: bool = False, **keys: Any) -> Self:
        provenance = replace(self.provenance, notes=[], warnings=[]) if quiet else self.provenance
        inputs = self.inputs.variant(keys)
        return replace(self, inputs=inputs, provenance=provenance, quiet=quiet or self.quiet)

    def progress(
        self, items: Iterable[Item], label: str, total: int | None = None
    ) -> Iterator[Item]:
        return iter(items) if self.quiet else self.inputs.progress(items, label, total)

    def note(self, text: str, *counts: int) -> None:
        self.provenance.notes.append(Message(without_password(text), tuple(map(int, counts))))

    def warn(self, text: str, *counts: int) -> None:
        message = Message(without_password(text), tuple(map(int, counts)), self.location)
        self.provenance.warnings.append(message)

    def record(self, path: Path) -> None:
        self.files.append(Path(path))

    def _permitted(self, role: Role) -> Role:
        if role == "motion" and self.without_motion:
            raise JobError("a figure cannot load the motion. Put what it needs in the result.")
        return role

    def _input(self, role: Role, loaded: Loaded) -> xr.Dataset:
        if loaded.dataset.attrs.get("kind") == "result":
            raise InputError(
                f"{loaded.dataset.attrs['source']} holds earlier results, but this job needs the "
                f"{role} itself. Give the log that the results came from."
            )
        return self._used(loaded, role)

    def _used(self, loaded: Loaded, role: str = "") -> xr.Dataset:
        self.provenance.include(loaded.provenance, role)
        return loaded.dataset


@contextmanager
def naming(location: str) -> Iterator[None]:
    """Put the location in front of any refusal that does not name it."""
    try:
        yield
    except SeastateError as error:
        text = without_password(str(error))
        error.args = (text if location in text else f"{location}: {text}",)
        raise
