"""The job's forecast as a prior: its wave systems, or its Hs alone if it gives no more."""

from dataclasses import replace

import numpy as np
import xarray as xr

from seastate_core import WindowContext
from seastate_core.conventions import Array, relative_direction
from seastate_core.inversion.whittle import systems
from seastate_core.inversion.whittle.grid import BETA, FREQ, WIDTHS, kernel, smoother
from seastate_core.inversion.whittle.search import MAX_SYSTEMS
from seastate_core.inversion.whittle.systems import DIRECTION, GAMMA, SPREADING, Prior
from seastate_core.waves import (
    DEFAULT_SPREAD,
    cos2s,
    parameters,
    pierson_moskowitz,
    regrid_direction,
    spectrum,
    wave_parameters,
)

MAX_OFFSET = np.timedelta64(6, "h")  # between a window and a forecast time that is used for it
# A wave model's typical error: in the whole sea's ln Hs, and in each system's five parameters.
_LOG_HS_STD = 0.2
_SYSTEM_STD = np.array([0.15, 0.08, 0.3, np.radians(20.0), 0.7])
_MINOR = 0.03  # a peak with a smaller share of the energy is merged with the nearest system
_CALM = 0.02  # m


def forecast_priors(time: Array, heading: Array, context: WindowContext) -> list[Prior | None]:
    """For each window, the prior from the latest forecast for the nearest time, or None."""
    if not context.has("forecast"):
        return [None] * len(time)
    forecast = context.load("forecast")
    order = np.lexsort((forecast["issued"].values, forecast["time"].values))
    valid = forecast["time"].values[order]
    last = np.append(valid[1:] != valid[:-1], True)
    order, valid = order[last], valid[last]
    nearest = np.searchsorted(valid[:-1] + np.diff(valid) // 2, time)
    # A model sea, or a lone record that carries no date, holds at any time.
    timeless = len(valid) == 1 and ("model_sea" in forecast.attrs or not valid.astype(int)[0])
    covered = (np.abs(valid[nearest] - time) <= MAX_OFFSET) | timeless
    if not covered.all():
        context.warn(
            f"{{}} windows are over {MAX_OFFSET} from any time in "
            f"{forecast.attrs['source']}, so a model spectrum is the prior there. Check both clocks, or "
            "give a forecast that covers the motion.",
            (~covered).sum(),
        )
    used = np.unique(nearest[covered])
    priors = {at: _prior(forecast.isel(time=[order[at]]), context) for at in used}
    return [
        _relative_to_heading(priors[at], bow) if within else None
        for at, bow, within in zip(nearest, heading, covered, strict=True)
    ]


def _relative_to_heading(prior: Prior, heading: float) -> Prior:
    """The prior with its true directions turned to beta. With no heading, directions are left free."""
    mean, std = prior.mean.copy(), prior.std.copy()
    if np.isnan(heading):
        std[:, DIRECTION] = np.inf
    else:
        mean[:, DIRECTION] = np.radians(relative_direction(np.degrees(mean[:, DIRECTION]), heading))
    return replace(prior, mean=mean, std=std)


def _prior(record: xr.Dataset, context: WindowContext) -> Prior:
    """One record's prior, in true directions. Other records would alter a model spectrum's grid."""
    hs = float(parameters(record)["hs"][0])
    height = (np.log(max(hs, _CALM)), _LOG_HS_STD)
    enough = ({"efth"}, {"tp"}, {"hs_sea", "tp_sea"}, {"hs_swell", "tp_swell"})
    shaped = hs > _CALM and any(names <= set(record) for names in enough)
    efth = spectrum(record, context, "forecast")[0] if shaped else None
    if efth is None or not efth.values.sum() > 0:
        context.note("Where the forecast gives Hs alone, the prior is a model spectrum of that Hs.")
        return Prior(height=height)

    parts = _partitions(_regridded(efth))
    found = wave_parameters(FREQ, parts, BETA)
    share = found["hs"] / np.sqrt((found["hs"] ** 2).sum())
    has_direction = np.isfinite(found["dm"]) & ("dir" in efth.dims)
    mean = np.tile(systems.DEFAULT_MEAN, (len(parts), 1))
    mean[:, :GAMMA] = np.log([hs * share, found["tp"]]).T
    mean[:, DIRECTION] = np.radians(np.nan_to_num(found["dm"]))
    mean[:, SPREADING] = systems.spreading_power(found["dspr"])
    std = np.tile(_SYSTEM_STD, (len(parts), 1))
    std[~has_direction, DIRECTION] = np.inf
    if "dir" not in record.dims and not any(str(name).startswith("dspr") for name in record):
        std[:, SPREADING] = systems.DEFAULT_STD[SPREADING]
    # A trace of a broad spectrum keeps each system's logarithm finite outside its own partition.
    shapes = parts.sum(axis=2) * 360 / len(BETA)
    shapes += 1e-3 * pierson_moskowitz(FREQ, found["hs"], found["tp"]) + 1e-12
    return Prior(mean.clip(systems.LOWEST, systems.HIGHEST), std, tuple(np.log(shapes)), height)


def _regridded(efth: xr.DataArray) -> Array:
    """Over (``FREQ``, true directions at ``BETA``), with an f⁻⁵ tail where the forecast ends."""
    freq = efth["freq"].values
    if "dir" in efth.dims:
        values = regrid_direction(efth.values, efth["dir"].values, BETA)
    else:
        values = efth.values[:, None] * cos2s(BETA, 0.0, DEFAULT_SPREAD)
    sea = np.array([np.interp(FREQ, freq, column, left=0.0) for column in values.T]).T
    return sea * np.minimum(freq[-1] / FREQ, 1.0)[:, None] ** 5


def _partitions(sea: Array) -> Array:
    """Watershed partitions over (system, freq, dir): each cell belongs to the peak uphill from it."""
    smooth = kernel(FREQ, FREQ, 0.04) @ sea @ smoother(10.0)
    row, column = np.indices(sea.shape).reshape(2, -1, 1)
    up, across = np.indices((3, 3)).reshape(2, -1) - 1
    cells = np.clip(row + up, 0, len(FREQ) - 1) * len(BETA) + (column + across) % len(BETA)
    peak = cells[np.arange(sea.size), smooth.ravel()[cells].argmax(axis=1)]
    for _ in range(9):  # each pass doubles the distance that is followed uphill
        peak = peak[peak]

    energy = np.bincount(peak, (sea * WIDTHS[:, None]).ravel())
    main = np.argsort(-energy, kind="stable")[:MAX_SYSTEMS]
    main = main[energy[main] >= min(_MINOR * energy.sum(), energy.max())]
    period, turn = np.log(FREQ[row]), np.radians(BETA[column])
    distance = (period - period[main].T) ** 2 + (1 - np.cos(turn - turn[main].T)) / 2
    label = distance.argmin(axis=1)[peak].reshape(sea.shape)
    return sea * (label == np.arange(len(main))[:, None, None])
