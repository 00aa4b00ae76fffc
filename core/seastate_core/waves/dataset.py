"""Working with a validated waves dataset, whichever of its forms it has."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from seastate_core import InputError, Reporter
from seastate_core.conventions import Array
from seastate_core.waves.models import cos2s, jonswap, torsethaugen
from seastate_core.waves.periods import SYSTEMS, with_peak_periods
from seastate_core.waves.spectra import wave_parameters

DEFAULT_SPREAD = 25.0  # degrees: about cos-2s with s = 10, between a wind sea and a swell
_WIDEST_SYSTEM_SPREAD = 35.0  # degrees: the spread of a young wind sea
_MOST_SCALING = 1.1  # the largest factor by which wind sea and swell are scaled to the total Hs


def parameters(waves: xr.Dataset) -> xr.Dataset:
    """The integral parameters of each wave record.

    Parameters
    ----------
    waves
        A validated waves dataset, with or without spectra.

    Returns
    -------
    The variables over ``time`` alone. Where ``waves`` has a spectrum, the `wave_parameters` that
    the source did not state are computed from it.
    """
    given = waves.drop_dims([dim for dim in ("freq", "dir") if dim in waves.dims])
    if "efth" not in waves:
        return given
    direction = waves["dir"].values if "dir" in waves.dims else None
    computed = wave_parameters(waves["freq"].values, waves["efth"].values, direction)
    for name, values in computed.items():
        stated = given[name].values if name in given else values
        given[name] = ("time", np.where(np.isfinite(stated), stated, values))
    return given


def spectrum(waves: xr.Dataset, context: Reporter, role: str = "waves") -> xr.DataArray:
    """The spectrum of each wave record, built from its parameters where the source gives none.

    Wind sea and each swell get a model spectrum and a cos-2s spreading of their own. One with no Tp
    gets the Tp at which the model has its mean period ``tm10``, ``tm01`` or ``tm02``.

    Parameters
    ----------
    waves
        A validated waves dataset.
    context
        Receives a note for each assumption.
    role
        ``waves`` or ``forecast``: the prefix of the keys that the notes name.

    Returns
    -------
    ``efth`` in m²/Hz/deg over (time, freq, dir), or in m²/Hz over (time, freq) if no record has a
    direction. A record that lacks a needed value is NaN.
    """
    if "dir" in waves.dims:
        return waves["efth"]
    sea = wave_systems(waves, context, role)
    coords, systems = {**waves["time"].coords, "freq": sea.freq}, range(len(sea.means))
    if sea.direction is None:
        return xr.DataArray(sum(map(sea.density, systems)), coords, ("time", "freq"))
    efth = np.zeros((waves.sizes["time"], len(sea.freq), len(sea.direction)))
    for system, mean, spread in zip(systems, sea.means, sea.spreads, strict=True):
        efth += sea.density(system)[:, :, None] * cos2s(sea.direction, mean, spread)[:, None, :]
    return xr.DataArray(efth, coords | {"dir": sea.direction}, ("time", "freq", "dir"))


@dataclass
class WaveSystems:
    """Waves with no directional spectrum, as systems. The arrays are over (system, time)."""

    freq: Array
    given: Array | None = None
    """A 1-D spectrum over (time, freq), which is the only system. Otherwise they are models."""
    hs: Array = field(default_factory=lambda: np.zeros((1, 0)))
    tp: Array = field(default_factory=lambda: np.zeros((1, 0)))
    shape: str = ""
    gamma: float | None = None
    direction: Array | None = None
    """The directions that resolve the spreading, or None if no record has a direction."""
    means: Array = field(default_factory=lambda: np.zeros((1, 0)))
    spreads: Array = field(default_factory=lambda: np.zeros((1, 0)))

    def density(self, system: int, rows: slice = slice(None)) -> Array:
        """One system's spectra in m²/Hz, over (time, freq)."""
        if self.given is not None:
            return self.given[rows]
        hs, tp = self.hs[system, rows], self.tp[system, rows]
        if self.shape == "torsethaugen":
            return torsethaugen(self.freq, hs, tp)
        return jonswap(self.freq, hs, tp, self.gamma)


def wave_systems(waves: xr.Dataset, context: Reporter, role: str) -> WaveSystems:
    """All that `spectrum` builds its spectra from, with a note for each assumption."""
    if "efth" in waves:
        sea, suffixes = WaveSystems(waves["freq"].values, waves["efth"].values), [""]
        present = waves["efth"].values.any(axis=1)
    else:
        sea, suffixes = _model_systems(with_peak_periods(waves, context, role), context, role)
        present = sea.hs != 0
    sea.means = np.array([_first_known(waves, f"dm{s}", f"dpm{s}", "dm", "dpm") for s in suffixes])
    if not np.isfinite(sea.means).any():
        return sea

    spreads = np.array([_first_known(waves, f"dspr{s}", "dspr") for s in suffixes])
    if len(suffixes) > 1 and "dspr" in waves:
        # The total spread includes the angle between the systems, so it overstates each system's.
        has_own = np.isfinite([_first_known(waves, f"dspr{s}") for s in suffixes])
        spreads = np.where(has_own, spreads, np.minimum(spreads, _WIDEST_SYSTEM_SPREAD))
    if np.isnan(spreads).any():
        context.note(
            f"Where no directional spread is given, {DEFAULT_SPREAD:g}° is assumed "
            f"(cos-2s). Change it with --set {role}.dspr=DEGREES."
        )
        spreads = np.nan_to_num(spreads, nan=DEFAULT_SPREAD)
    step = 1.0 if spreads.min() < 3 else 5.0 if spreads.min() < 12 else 10.0
    sea.direction, sea.spreads = np.arange(0.0, 360.0, step), spreads
    sea.means = np.where(present, sea.means, 0.0)  # an absent system needs no direction
    return sea


def _first_known(waves: xr.Dataset, *names: str) -> Array:
    """For each record, the first of these variables that has a value."""
    values = np.full(waves.sizes["time"], np.nan)
    for name in names:
        if name in waves:
            values = np.where(np.isnan(values), waves[name].values, values)
    return values


def _model_systems(
    waves: xr.Dataset, context: Reporter, role: str
) -> tuple[WaveSystems, list[str]]:
    """The systems with no directions yet, and the suffix of each one's parameters."""
    split = [suffix for suffix in SYSTEMS if f"hs{suffix}" in waves and f"tp{suffix}" in waves]
    heights = {suffix: np.nan_to_num(waves[f"hs{suffix}"].values) for suffix in split}
    total = waves["hs"].values
    if split:
        partitioned_hs = np.sqrt(sum(height**2 for height in heights.values()))
        has_period = [(heights[s] == 0) | np.isfinite(waves[f"tp{s}"].values) for s in split]
        usable = (partitioned_hs > 0) & np.all(has_period, axis=0)
        # Wave models leave minor systems out of the partitions, but not out of the total. A small
        # remainder is scaled away. A large one becomes a third system, with the total's Tp and dm.
        ratio = total / np.where(usable, partitioned_hs, np.nan)
        close = np.abs(np.log(np.maximum(ratio, 1e-9))) <= np.log(_MOST_SCALING)
        if (np.abs(ratio[close] - 1) > 0.02).any():
            context.note("Wind sea and swell are scaled so that together they have the total Hs.")
        if (usable & ~close).any():
            context.note(
                "In {} records wind sea and swell do not add up to the total Hs. The two are kept "
                "as given, and any remainder has the total's period and direction.",
                (usable & ~close).sum(),
            )
        scale = np.where(close, ratio, usable)
        heights = {suffix: height * scale for suffix, height in heights.items()}
        rest = np.sqrt(np.maximum(total**2 - (partitioned_hs * usable) ** 2, 0.0))
        total = np.where(close, 0.0, rest)
    elif "tp" not in waves:
        raise InputError(
            f"{waves.attrs.get('source', 'the waves')} gives Hs but no peak period or mean period, "
            f"and a spectrum needs one. Add a column tp or tm02, or give --set {role}.tp=SECONDS."
        )
    if not split or total.any():
        heights[""] = total

    periods = {suffix: _first_known(waves, f"tp{suffix}") for suffix in heights}
    known = np.concatenate([tp[np.isfinite(tp)] for tp in periods.values()] + [[5.0, 12.0]])
    low, high = 0.55 / known.max(), min(5.0 / known.min(), 5.0)
    freq = np.geomspace(low, high, int(np.log(high / low) / 0.03) + 2)
    shape, gamma = waves.attrs.get("shape", "jonswap"), waves.attrs.get("gamma")
    if shape == "torsethaugen" and split:
        shape = "jonswap"  # Torsethaugen's spectrum is itself a way to split a sea in two
    gamma = 1.0 if shape == "pierson-moskowitz" else gamma
    rule = f"γ = {gamma:g}" if gamma else "γ by DNV's rule"
    named = f"JONSWAP with {rule}" if shape == "jonswap" else shape.title()
    context.note(
        f"Spectra are made from Hs and Tp as {named}. See the keys {role}.shape and {role}.gamma."
    )
    hs = np.array(list(heights.values()))
    tp = np.where(hs == 0, 10.0, list(periods.values()))
    return WaveSystems(freq, None, hs, tp, shape, gamma), list(heights)
