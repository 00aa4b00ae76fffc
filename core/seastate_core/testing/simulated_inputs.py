"""Simulated inputs whose truth is known, for trying one plugin alone."""

from collections.abc import Iterable, Mapping
from copy import copy
from functools import cache
from itertools import chain
from typing import Any, Self

import numpy as np
import xarray as xr
from pydantic import BaseModel, ValidationError

from seastate_core import Estimator, Job
from seastate_core.conventions import DOFS
from seastate_core.datasets.validation import validate
from seastate_core.plugin.plugin_context import JobInputs, Loaded, PluginContext
from seastate_core.plugin.provenance import Provenance
from seastate_core.rao import long_wave_limit, rao_dataset
from seastate_core.seakeeping import simulate_motion
from seastate_core.testing.installed import installed
from seastate_core.waves import cos2s, jonswap

HEADING, HOURS = 30.0, 3
TRUTH = {"hs": 2.0, "tp": 9.0, "dm": 75.0, "beta": 135.0}


def require(condition: object, fault: str) -> None:
    if not condition:
        raise AssertionError(fault)


def validated(model: type[BaseModel], keys: Mapping[str, Any], argument: str) -> Any:
    """The keys that ``check_plugin`` was given in ``argument``, as an instance of their model."""
    try:
        return model.model_validate(dict(keys))
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, one['loc']))}: {one['msg']}" for one in error.errors())
        fault = f"{'; '.join(faults)}. Give valid keys with check_plugin(..., {argument}={{...}})"
        raise AssertionError(fault) from None


class SimulatedInputs(JobInputs):
    """A small raft in a steady sea."""

    def __init__(self, job: Job, estimators: Iterable[Estimator]) -> None:
        super().__init__(job)
        self._estimators = list(estimators)

    def giving(self, *roles: str) -> Self:
        """The same job, with these inputs and no others."""
        child = copy(self)
        child.datasets = {role: self.datasets.get(role) or self._simulated(role) for role in roles}
        return child

    def _simulated(self, role: str) -> xr.Dataset:
        made = (
            _raft()
            if role == "rao"
            else _motion().copy(deep=True)
            if role == "motion"
            else _waves()
        )
        if role == "forecast":
            made.coords["issued"] = ("time", np.repeat(made["time"].values[0], made.sizes["time"]))
        made = validate(made, "waves" if role == "forecast" else role, PluginContext(self, role))
        return made.assign_attrs(Provenance().attrs(), source=f"the simulated {role}")

    def require(self, role: str) -> None:
        require(self.has(role), f"it loads {role}: list that in needs, or ask context.has first")

    def result(self, name: str) -> Loaded:
        known = chain(self._estimators, installed("seastate_estimators"))
        other = next((one for one in known if name in (one.name, one.provides)), None)
        if other is None:
            raise AssertionError(
                f"it asks for the result of {name}, which is not installed: give that estimator's "
                "descriptor with check_plugin(..., uses=[...])"
            )
        context = PluginContext(self, "estimator")
        result = other.estimate(other.options(), context)
        return Loaded(result.assign_attrs(context.provenance.attrs()), context.provenance)


def checked(work: Any, *arguments: Any, context: PluginContext) -> xr.Dataset:
    """What a plugin's function gives, once it is known to have used its context rightly."""
    dataset = work(*arguments, context)
    require(
        isinstance(dataset, xr.Dataset),
        f"it must return an xarray.Dataset, not a {type(dataset).__name__}",
    )
    for path in context.files:
        require(path.is_file(), f"it gives context.record the path {path}, which is not a file")
    return dataset


def _raft() -> xr.Dataset:
    freq, beta = np.linspace(0.02, 0.6, 59), np.arange(0.0, 181.0, 15.0)
    values = long_wave_limit(freq, beta)[:5] * np.exp(-((freq[:, None] / 0.3) ** 4))
    return rao_dataset(values, DOFS[:5], freq, beta, depth=np.inf)


def _waves() -> xr.Dataset:
    freq, direction = np.linspace(0.03, 0.6, 58), np.arange(0.0, 360.0, 10.0)
    time = np.datetime64("2025-01-01T00:15", "ns") + np.arange(8 * HOURS) * np.timedelta64(30, "m")
    spreading = cos2s(direction, TRUTH["dm"], 20.0)
    efth = jonswap(freq, TRUTH["hs"], TRUTH["tp"], 2.0)[:, None] * spreading
    every = np.repeat(efth[None], len(time), axis=0)
    coords = {"time": time, "freq": freq, "dir": direction}
    return xr.Dataset({"efth": (("time", "freq", "dir"), every)}, coords)


@cache
def _motion() -> xr.Dataset:
    noise = {"heave": 0.01, "roll": 0.01, "pitch": 0.01}
    sea, duration = _waves()["efth"][0], HOURS * 3600
    motion = simulate_motion(
        sea, _raft(), heading=HEADING, duration=duration, dofs=list(noise), noise=noise
    )
    return motion.drop_vars("elevation")
