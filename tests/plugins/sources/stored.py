"""A small dataset of each kind that seastate stores."""

import numpy as np
import xarray as xr

_RANDOM = np.random.default_rng(4)
_START = np.datetime64("2024-05-01T06:00", "ns")
_HOURS = _START + np.arange(3) * np.timedelta64(1, "h")
_FREQ, _ANGLES = np.array([0.05, 0.08, 0.12, 0.2]), np.arange(0.0, 360.0, 45.0)
_ISSUES = {
    "time": np.concatenate([_HOURS[:2], _HOURS[1:]]),
    "issued": ("time", np.repeat(_HOURS[:2], 2)),
}


def _over(dims, *shape):
    return dims.split(), _RANDOM.uniform(0.1, 1.0, shape)


def _rao(phased, **attrs):
    dims, amplitude = _over("speed dof freq beta", 2, 3, 4, 8)
    phase = _RANDOM.uniform(-3, 3, amplitude.shape)
    coords = {
        "speed": [0.0, 2.5],
        "dof": ["heave", "roll", "mode7"],
        "freq": _FREQ,
        "beta": _ANGLES,
    }
    values = amplitude * np.exp(1j * phase) if phased else amplitude
    return xr.Dataset(
        {"rao": (dims, values), "amplitude_p95": (dims, 2 * amplitude)}, coords, attrs
    )


STORED = {
    "motion": (
        "motion",
        xr.Dataset(
            {name: _over("time", 20) for name in ("heave", "roll", "yaw", "speed", "latitude")}
            | {"heading": ("time", [99.0, np.nan] * 10)},
            {"time": _START + np.arange(20) * np.timedelta64(781_250, "us")},
        ),
    ),
    "parameters": (
        "waves",
        xr.Dataset(
            {name: _over("time", 3) for name in ("hs", "dm", "dpm", "hs_sea", "dspr_swell")},
            {"time": _HOURS},
        ),
    ),
    "spectra": (
        "waves",
        xr.Dataset(
            {"efth": _over("time freq", 3, 4), "dm": _over("time", 3), "dspr": _over("time", 3)},
            {"time": _HOURS, "freq": _FREQ},
        ),
    ),
    "forecasts": ("forecast", xr.Dataset({"hs": _over("time", 4)}, _ISSUES)),
    "forecast spectra": (
        "forecast",
        xr.Dataset(
            {"efth": _over("time freq dir", 4, 4, 8)}, _ISSUES | {"freq": _FREQ, "dir": _ANGLES}
        ),
    ),
    "rao": ("rao", _rao(True, depth=np.inf, draught=6.5)),
    "amplitudes": ("rao", _rao(False, depth=80.0).isel(speed=1)),
}
