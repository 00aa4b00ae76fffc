"""The peak period of a sea of which only a mean period is known."""

from functools import cache

import numpy as np
import xarray as xr

from seastate_core import Reporter
from seastate_core.conventions import Array
from seastate_core.waves.models import dnv_gamma, jonswap, torsethaugen
from seastate_core.waves.spectra import moment

SYSTEMS = ("_sea", "_swell", "_swell2", "_swell3")
"""The endings of the names of each wave system's parameters."""
# name: the orders (m, n) of the moments in (m_m / m_n)^(1/(n − m)). The tail matters least in the first.
MEAN_PERIODS = {"tm10": (-1, 0), "tm01": (0, 1), "tm02": (0, 2)}

_SAME_PEAK = 1.3  # the largest ratio of two Tp that one mean period has, over all shapes
_MOST_OF_THE_SEA = 0.75  # of its variance: the rest then hardly holds the highest peak
_GAMMAS = np.geomspace(1.0, 20.0, 60)
_BUOY_BAND = np.geomspace(0.015, 1.0, 140)  # Hz: the second moment of an f⁻⁴ tail needs an end
_FACTORS = np.geomspace(0.9, 3.0, 12)  # on the mean period, between which Tp is sought
_HALVINGS = 13  # of the step between two of those, which leaves a hundred-thousandth of the period


def _mean_period(freq: Array, density: Array, name: str) -> Array:
    low, high = MEAN_PERIODS[name]
    return (moment(freq, density, low) / moment(freq, density, high)) ** (1 / (high - low))


@cache
def _jonswap_ratios(name: str) -> Array:
    """The mean period over Tp for each of ``_GAMMAS``, with all of the spectrum's tail."""
    freq = np.geomspace(0.4, 200.0, 2000)
    return _mean_period(freq, jonswap(freq, 1.0, 1.0, _GAMMAS), name)


def peak_period(
    name: str, period: Array, hs: Array, shape: str = "jonswap", gamma: float | None = None
) -> Array:
    """The Tp in s at which a model spectrum of height ``hs`` has this mean ``period``.

    ``name`` is one of ``MEAN_PERIODS``. With no ``gamma``, JONSWAP's follows from Hs and Tp.
    It is NaN where the model has no such period.
    """
    gamma, hs = 1.0 if shape == "pierson-moskowitz" else gamma, np.maximum(hs, 0.01)

    def reaches(tp: Array) -> Array:
        if shape == "torsethaugen":
            return _mean_period(_BUOY_BAND, torsethaugen(_BUOY_BAND, hs, tp), name) >= period
        return tp * np.interp(gamma or dnv_gamma(hs, tp), _GAMMAS, _jonswap_ratios(name)) >= period

    # The mean period of a two-peaked spectrum may fall again with Tp, so the first crossing is taken.
    reached = np.array([reaches(factor * period) for factor in _FACTORS])
    first = np.maximum(reached.argmax(axis=0), 1)
    low, high = _FACTORS[first - 1] * period, _FACTORS[first] * period
    for _ in range(_HALVINGS):
        above = reaches(tp := (low + high) / 2)
        low, high = np.where(above, low, tp), np.where(above, tp, high)
    return np.where(reached.any(axis=0), (low + high) / 2, np.nan)


def with_peak_periods(waves: xr.Dataset, context: Reporter, role: str) -> xr.Dataset:
    """Wave parameters in which each system with a mean period and no Tp has been given one."""
    if "efth" in waves:
        return waves
    given = waves
    shape, gamma = waves.attrs.get("shape", "jonswap"), waves.attrs.get("gamma")
    systems = [system for system in SYSTEMS if f"hs{system}" in waves]
    # Torsethaugen's spectrum is itself a way to split a sea in two.
    shape = "jonswap" if shape == "torsethaugen" and systems else shape
    waves = _with_peak_of_systems(waves, systems, context)
    for system in ("", *systems):
        hs = waves[f"hs{system}"].values
        for name in (name for name in MEAN_PERIODS if name + system in waves):
            period = waves[name + system].values
            tp = waves.get(f"tp{system}", waves[name + system] * np.nan).values.copy()
            if (lacking := np.isnan(tp) & np.isfinite(period + hs)).any():
                tp[lacking] = peak_period(name, period[lacking], hs[lacking], shape, gamma)
                waves = waves.assign({f"tp{system}": ("time", tp)})
                context.note(
                    f"In {{}} records tp{system} is not given, and is that of the model spectrum with "
                    f"the record's mean period {name}{system}. See the keys {role}.shape and "
                    f"{role}.gamma.",
                    int(lacking.sum()),
                )
                if beyond := int(np.isnan(tp[lacking]).sum()):
                    context.warn(
                        f"{{}} records have no spectrum, because the shape {shape} has no mean period "
                        f"so long at that Hs. Use --set {role}.shape=jonswap.",
                        beyond,
                    )
        if system and f"tp{system}" not in waves and np.nansum(hs):
            context.warn(
                f"hs{system} is not used as a system of its own, because it has no period. Add "
                f"tp{system}, or a mean period such as tm01{system}."
            )
    return _with_stated_peak(waves, given, [one for one in systems if f"tp{one}" in waves], context)


def _with_peak_of_systems(waves: xr.Dataset, systems: list[str], context: Reporter) -> xr.Dataset:
    """The stated Tp of the system with the highest peak beats a model's guess of the whole sea's."""
    if not (systems and any(name in waves for name in MEAN_PERIODS)):
        return waves
    unknown = np.full(waves.sizes["time"], np.nan)
    whole, *own = (
        waves[f"tp{one}"].values if f"tp{one}" in waves else unknown for one in ("", *systems)
    )
    variances = np.nan_to_num([waves[f"hs{one}"].values ** 2 for one in systems])
    known = np.where(np.isnan(own), 0.0, variances)
    lacking = np.isnan(whole) & (known.sum(axis=0) > _MOST_OF_THE_SEA * waves["hs"].values ** 2)
    if not lacking.any():
        return waves
    highest = np.choose(np.argmax(known * np.nan_to_num(own), axis=0), own)
    context.note(
        "In {} records tp is not given, and is that of the wave system with the highest peak.",
        int(lacking.sum()),
    )
    return waves.assign(tp=("time", np.where(lacking, highest, whole)))


def _with_stated_peak(
    waves: xr.Dataset, given: xr.Dataset, systems: list[str], context: Reporter
) -> xr.Dataset:
    """The whole sea's stated Tp is that of its highest peak, which beats a model's guess of it."""
    if "tp" not in given or not systems:
        return waves
    whole = given["tp"].values
    heights = [np.nan_to_num(waves[f"hs{one}"] ** 2 * waves[f"tp{one}"]) for one in systems]
    for index, system in enumerate(systems):
        tp = waves[f"tp{system}"].values
        modelled = np.isnan(given[f"tp{system}"].values) if f"tp{system}" in given else True
        near = np.abs(np.log(tp / whole)) < np.log(_SAME_PEAK)
        if (same := modelled & near & (np.argmax(heights, axis=0) == index)).any():
            waves = waves.assign({f"tp{system}": ("time", np.where(same, whole, tp))})
            context.note(
                f"In {{}} of them tp{system} is the stated tp, since that system has the highest peak.",
                int(same.sum()),
            )
    return waves
