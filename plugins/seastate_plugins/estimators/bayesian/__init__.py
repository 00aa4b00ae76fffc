"""The directional spectrum by smooth, non-negative least squares, after Simos et al. (2009).

``equations.Equations`` solves one window from arrays. This module connects it to the job.
"""

from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr
from pydantic import Field

from seastate_core import Estimator, Names, Options, WindowContext, hookimpl
from seastate_core.figures import sea_state_answer, sea_state_figures
from seastate_core.inversion import common_dofs, observe, reproduction, sea_states, tells_direction
from seastate_plugins.estimators.bayesian.equations import Equations, EquationsUnderWay

DIRECTIONS = 36


def _smoothness(axis: str, example: float) -> Any:
    about = f"The weight of smoothness in {axis}, such as {example}. "
    about += "Default: ABIC's choice for each window."
    return Field(None, ge=1e-3, le=1e3, description=about)


class BayesianOptions(Options):
    dofs: Names | None = Field(
        None,
        min_length=1,
        description="The motions to use. Default: all that are logged, less roll if sway is.",
    )
    u1: float | None = _smoothness("direction", 0.05)
    u2: float | None = _smoothness("frequency", 0.15)
    u3: float | None = Field(
        None,
        ge=0,
        le=1e3,
        description="The weight that holds down waves too long or short to move the hull. "
        "Default: u1.",
    )


def _default_dofs(context: WindowContext) -> list[str]:
    # Yaw from the heading is left out: a heading is often too coarse or too slow for single waves.
    logged = [dof for dof in common_dofs(context) if dof in context.load("motion")]
    if {"roll", "sway"} <= set(logged):
        context.note(
            "Roll is left out, since sway tells the same about direction and its RAO is more "
            f"certain. Choose other motions with --set {context.role}.dofs=heave,roll,pitch."
        )
        logged.remove("roll")
    return logged


def estimate(options: BayesianOptions, context: WindowContext) -> xr.Dataset:
    dofs = options.dofs or _default_dofs(context)
    observed = observe(context, dofs, directions=DIRECTIONS, under_way=True)
    spectra, given = observed.spectra, (options.u1, options.u2, options.u3)

    @lru_cache(1)
    def equations(speed: float) -> Equations:
        if speed:
            return EquationsUnderWay(observed, speed)
        return Equations(spectra.dofs, spectra.freq, observed.rao)

    efth = np.full((len(spectra.time), len(spectra.freq), DIRECTIONS), np.nan)
    weights = np.full((3, len(spectra.time)), np.nan)
    failed = np.zeros(len(spectra.time), bool)
    for at in sorted(np.flatnonzero(spectra.usable).tolist(), key=lambda at: spectra.speed[at]):
        window = spectra.matrix[at], observed.noise[at], spectra.live[at], spectra.nyquist[at]
        try:
            efth[at], weights[:, at] = equations(spectra.speed[at]).solve(*window, given)
        except np.linalg.LinAlgError:
            failed[at] = True
    if failed.any():
        context.warn(
            f"the solver failed in {{}} windows, which are flagged failed. Make {context.role}.u1 "
            "and u2 larger, or try another estimator.",
            failed.sum(),
        )
    fit, directed = reproduction(observed, efth), tells_direction(observed)
    result = sea_states(
        observed, spectra.freq, efth, context, fit=fit, directed=directed, raised={"failed": failed}
    )
    about = ("smoothness in direction", "smoothness in frequency", "calm in the outer bands")
    for name, values, what in zip(("u1", "u2", "u3"), weights, about, strict=True):
        result[name] = ("time", values, {"units": "1", "long_name": f"the weight of {what}"})
    return result


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="bayesian",
        summary="The directional spectrum from motion and an RAO, assuming only that it is smooth.",
        question="What is the sea around the vessel?",
        needs=("motion", "rao"),
        options=BayesianOptions,
        estimate=estimate,
        windowed=True,
        answer=sea_state_answer,
        figures=sea_state_figures,
    )
