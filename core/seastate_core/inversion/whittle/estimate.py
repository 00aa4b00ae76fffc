"""The sea state by maximum posterior density, in each of a job's windows.

``window.Solver`` fits one window from arrays. This module connects it to the job.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from seastate_core import WindowContext
from seastate_core.conventions import NINETY_PER_CENT, Array, true_direction
from seastate_core.inversion.observations import (
    common_dofs,
    observe,
)
from seastate_core.inversion.sea_state import sea_states, tells_direction
from seastate_core.inversion.whittle.forecast import forecast_priors
from seastate_core.inversion.whittle.grid import BETA, FREQ
from seastate_core.inversion.whittle.vessel import fit_of, solver_for, window_of
from seastate_core.results import flagged
from seastate_core.waves import wave_parameters

_MAX_DIRECTION_STD = 25.0  # degrees: the standard deviation above which a mean direction is flagged
_ABOUT = {
    "hs_p05": {"units": "m", "long_name": "significant wave height, 5th percentile"},
    "hs_p95": {"units": "m", "long_name": "significant wave height, 95th percentile"},
    "unseen": {"units": "1", "long_name": "share of the wave energy that comes from the prior"},
    "roll_period": {"units": "s", "long_name": "natural roll period that fits this window"},
}


def _system_columns(parts: Array, heading: Array, directed: Array) -> dict[str, Array]:
    """Hs, Tp and true direction of wind sea and of swell, from (window, 2, freq, beta)."""
    columns: dict[str, Array] = {}
    for index, name in enumerate(("sea", "swell")):
        found = wave_parameters(FREQ, parts[:, index], BETA)
        found["dm"] = np.where(directed, true_direction(found["dm"], heading), np.nan)
        columns |= {f"{stem}_{name}": found[stem] for stem in ("hs", "tp", "dm")}
    return columns


def likeliest_seas(context: WindowContext, dofs: Sequence[str] | None = None) -> xr.Dataset:
    """The most probable sea in each window, by Whittle's likelihood and a prior on wave systems.

    Parameters
    ----------
    context
        Supplies the inputs ``motion`` and ``rao``, and any ``forecast``, which is then the prior.
    dofs
        The motions to use. Default: all that are logged and that the RAO has.

    Returns
    -------
    xarray.Dataset
        As ``sea_states`` gives it, with ``hs_p05``, ``hs_p95``, ``unseen`` and the wave systems.
    """
    motion = context.load("motion")
    logged = [dof for dof in common_dofs(context) if dof in motion]
    observed = observe(context, dofs or logged, directions=len(BETA), under_way=True)
    spectra, count = observed.spectra, len(observed.spectra.time)
    priors, solver = forecast_priors(spectra.time, spectra.heading, context), solver_for(observed)
    parts = np.full((count, 2, len(FREQ), len(BETA)), np.nan)
    predicted: dict[int, Array] = {}
    log_hs_std, direction_std, unseen, roll_period = np.full((4, count), np.nan)
    failed, off_forecast, misplaced = np.zeros((3, count), bool)
    live = spectra.live.copy()
    # In order of speed, so that each speed's model is made once.
    for at in sorted(np.flatnonzero(spectra.usable).tolist(), key=lambda at: spectra.speed[at]):
        try:
            sea, live[at], off_forecast[at] = solver.solve(window_of(observed, at), priors[at])
        except (np.linalg.LinAlgError, FloatingPointError):
            failed[at] = True
            continue
        parts[at], unseen[at], roll_period[at] = sea.parts, sea.unseen, sea.roll_period
        log_hs_std[at], direction_std[at] = sea.log_hs_std, sea.dm_std
        predicted[at], misplaced[at] = sea.predicted, sea.misplaced

    dead = spectra.live & ~live
    _report(np.array(spectra.dofs), dead, failed, off_forecast, context)
    if misplaced.any():
        context.warn(
            "in {} windows, flagged sensor_place, heave fits another point on the hull far better, and "
            "Hs may be 30 % off. Give the sensor's place with --set motion.point=[X,Y,Z], or find it "
            "with --estimator calibrate.",
            misplaced.sum(),
        )
    observed = replace(observed, spectra=replace(spectra, live=live))
    directed = tells_direction(observed) & np.isfinite(direction_std)
    efth = parts.sum(axis=1)
    hs, margin = wave_parameters(FREQ, efth, BETA)["hs"], np.exp(NINETY_PER_CENT * log_hs_std)
    result = sea_states(
        observed,
        FREQ,
        efth,
        context,
        fit=fit_of(observed, predicted),
        directed=directed,
        extra={"hs_p05": hs / margin, "hs_p95": hs * margin, "unseen": unseen}
        | _system_columns(parts, spectra.heading, directed),
        raised={
            "dead_channel": dead.any(axis=1) & ~flagged(spectra.flag, "dead_channel"),
            "vague_direction": directed & (direction_std > _MAX_DIRECTION_STD),
            "no_heave": np.isfinite(hs) & ~(live @ np.isin(spectra.dofs, "heave")),
            "sensor_place": misplaced,
            "off_forecast": off_forecast,
            "failed": failed,
        },
    )
    result["roll_period"] = ("time", np.where(np.isfinite(result["hs"]), roll_period, np.nan))
    return result.assign({name: result[name].assign_attrs(about) for name, about in _ABOUT.items()})


def _report(
    dofs: Array, dead: Array, failed: Array, rejected: Array, context: WindowContext
) -> None:
    """Report the windows with a dead channel, a failed fit or a rejected forecast."""
    if dead.any():
        context.warn(
            f"in {{}} windows {' and '.join(dofs[dead.any(axis=0)])} in "
            f"{context.load('motion').attrs['source']} shows only noise although the sea should "
            "move it, and is left out. Check the sensor.",
            dead.any(axis=1).sum(),
        )
    if failed.any():
        context.warn(
            "the fit failed in {} windows, which have no numbers. Check the log's "
            "units with `seastate inspect`, or try --estimator iterative.",
            failed.sum(),
        )
    if rejected.any():
        context.note(
            "In {} windows the motion contradicts the forecast's periods or "
            "directions, so only its Hs is used.",
            rejected.sum(),
        )
