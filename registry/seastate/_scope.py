"""The context that a plugin is given: a view of the run that collects what the plugin says."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from seastate_core import Job, Role, SeastateError
from seastate_core._private.location import without_password

if TYPE_CHECKING:
    from seastate._runner import Runner


@dataclass
class Scope:
    runner: Runner
    role: str
    label: str = ""
    """The location that messages are about."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    """The roles that the plugin loaded."""

    @property
    def job(self) -> Job:
        return self.runner.request.job

    def has(self, role: Role) -> bool:
        return role in self.runner.inputs

    def load(self, role: Role) -> xr.Dataset:
        self.used.add(role)
        return self.runner.load(role)

    def note(self, text: str) -> None:
        self.notes.append(without_password(text))

    def warn(self, text: str) -> None:
        self.warnings.append(self.labelled(text))

    def record(self, path: Path) -> None:
        self.files.append(Path(path))

    def labelled(self, text: str) -> str:
        text = without_password(text)
        return text if self.label in text else f"{self.label}: {text}"

    @contextmanager
    def blaming(self) -> Iterator[None]:
        """Put the location in front of any refusal that does not name it."""
        try:
            yield
        except SeastateError as error:
            error.args = (self.labelled(str(error)),)
            raise
