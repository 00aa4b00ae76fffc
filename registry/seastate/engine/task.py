"""One block's work, complete in itself so that it can be sent to another process or machine."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seastate_core import Estimator, Job
from seastate_core.motion import Windows
from seastate_core.plugin.plugin_context import JobInputs, Loaded, PluginContext
from seastate_core.plugin.provenance import Provenance


class Outcome(NamedTuple):
    result: xr.Dataset
    messages: Provenance
    """The notes and warnings of this block alone."""
    roles: list[str]
    """The inputs beside the motion that the estimator loaded."""
    files: list[str]
    """The further files that it declared."""


class _NotSent(BaseException):
    """The estimator wants an input that was not sent along. No ``except Exception`` may hide that."""


class _BlockInputs(JobInputs):
    def __init__(self, task: "Task") -> None:
        super().__init__(task.job, task.datasets)
        self._roles = task.roles
        self.loaded: set[str] = set()

    def has(self, role: str) -> bool:
        return role in self._roles

    def load(self, role: str) -> Loaded:
        self.require(role)
        if role not in self.datasets:
            raise _NotSent(role)
        self.loaded.add(role)
        return Loaded(self.datasets[role], Provenance())

    def variant(self, keys: Any) -> Any:
        if keys.keys() & {"start", "end", "window", "step"}:
            raise TypeError(
                "a windowed estimator cannot change its block's period or windows. Leave those "
                "keys out of context.variant, or set windowed=False"
            )
        return super().variant(keys)


@dataclass
class Task:
    estimator: Estimator
    options: Any
    job: Job
    windows: Windows
    roles: list[str]
    """Every input that the job has."""
    datasets: dict[str, xr.Dataset]
    """The block's motion, and the other inputs that the estimator is known to load."""

    def __call__(self) -> Outcome | str:
        """The outcome, or else the role of an input that must be sent along first."""
        context = PluginContext(inputs := _BlockInputs(self), "estimator")
        try:
            result = self.estimator.estimate(self.options, context)
        except _NotSent as wanted:
            return str(wanted)
        centres = self.windows.centre
        if not (isinstance(result, xr.Dataset) and np.array_equal(result.get("time", []), centres)):
            raise TypeError(
                f"the estimator {self.estimator.name} is windowed, so its result's time must be "
                "the centres of seastate_core.motion.windows_of(motion, job)"
            )
        roles, files = sorted(inputs.loaded - {"motion"}), list(map(str, context.files))
        return Outcome(result, context.provenance, roles, files)
