"""The RAO as the root of the motion's spectrum over the waves'.

``method=last`` and ``method=mean`` are those of the Rig heave thesis (n.d.), equations 4.15 to 4.19.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, Self

import numpy as np
import xarray as xr
from pydantic import Field, model_validator

from seastate_core import InputError, Location, RaoContext, RaoProvider, Reporter, hookimpl, plural
from seastate_core.conventions import DOFS, Array
from seastate_core.learning import (
    Evidence,
    LearningOptions,
    gather_evidence,
    learned_rao,
    undirected_rao,
)
from seastate_core.rao import rao_dataset
from seastate_plugins.raos.ratio import directions

COHERENT = 0.5  # below this, most of a motion is not coherent with the elevation
_LEAST_SIGNAL = 0.05  # of a spectrum: what is left if sensor noise seems to explain all of it
_NOISE_ERROR = 0.1  # relative, of the level of the sensor's noise
_SHAPE_ERROR = 0.25  # relative, of a model spectrum near its peak
_INTERPOLATED_STD = 0.7  # standard deviation of the log of an amplitude that is interpolated


class RatioOptions(LearningOptions):
    method: Literal["pooled", "mean", "last"] = Field(
        "pooled",
        description="pooled: the ratio of the spectra summed over all windows. mean: the mean of "
        "the last few windows' ratios. last: the last window's ratio.",
    )
    windows: int = Field(4, ge=1, description="The number of windows that method=mean averages.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if "windows" in self.model_fields_set and self.method != "mean":
            raise ValueError("windows is used only by method=mean: set that, or remove windows")
        return self


def provide(location: Location, options: RatioOptions, context: RaoContext) -> xr.Dataset:
    pooled = options.method == "pooled"
    evidence = gather_evidence(options, context, DOFS, directions=pooled)
    if pooled:
        known = np.array([evidence.supported(dof) for dof in evidence.dofs])
        weight = evidence.weight[..., None] * known[:, None]
    else:
        weight = _latest(evidence, options.windows if options.method == "mean" else 1)
        evidence = replace(evidence, weight=evidence.weight * weight.any(axis=2))
    supported = np.asarray(weight.any(axis=1))
    if supported.sum(axis=1).min() < 2:
        raise InputError(
            "the waves of the last windows have energy at only one frequency. Give an irregular "
            f"sea, or a lower threshold with --set {context.role}.floor=SHARE."
        )
    first, last = np.flatnonzero(supported.any(axis=0))[[0, -1]]
    band = slice(first, last + 1)
    supported, weight = supported[:, band], weight[..., band].copy()
    motion, freq = evidence.motion[..., band], evidence.freq[band]
    if missing := np.count_nonzero(~supported.all(axis=0)):
        context.note(
            f"The waves had too little energy at {plural(missing, 'frequency', 'frequencies')} "
            "within the RAO's range. There it is interpolated, and has supported = 0."
        )
    # Where the sensor's own noise is all there is, the ratio would grow as the waves fade.
    mean = _weighted_sum(weight, motion) / (weight.sum(axis=1) + 1e-300)
    noise = np.minimum(evidence.noise[:, None], (1 - _LEAST_SIGNAL) * mean)
    signal = 1 - noise / (mean + 1e-300)

    if evidence.sea.directed:
        sea, totals = directions.waves_by_direction(evidence, band)
    if evidence.sea.directed and directions.is_varied(totals, evidence.weight.mean(axis=0)):
        fits = [
            directions.by_direction(motion[at] - noise[at], sea, weight[at], evidence.scatter)
            for at in range(len(motion))
        ]
        power, variance = np.swapaxes(fits, 0, 1)
        amplitude = _filled(np.sqrt(power), supported)
        rao = rao_dataset(amplitude + 0j, evidence.dofs, freq, directions.BETA, has_phase=0)
        met = directions.supported_directions(sea, totals, evidence.weight, context)
        supported, variance = supported[..., None] & met, variance * signal[..., None] ** 2
    else:
        cross = None if evidence.cross is None else _weighted_sum(weight, evidence.cross[..., band])
        waves = evidence.waves[:, band]
        power, variance, coherence = pooled_ratio(motion, waves, cross, weight, evidence.scatter)
        values = _filled(np.sqrt(power * signal), supported)
        if cross is not None and _coherent(evidence, coherence, mean, context):
            values = values * np.exp(1j * np.angle(_filled(np.sign(cross), supported)))
        rao = undirected_rao(values, freq, evidence, context)
        if cross is not None:
            meaning = "squared coherence of the motion with the elevation"
            coherence = np.broadcast_to(coherence[..., None], rao["rao"].shape).copy()
            rao["coherence"] = (rao["rao"].dims, coherence, {"units": "1", "long_name": meaning})
        supported, variance = supported[..., None], variance[..., None]
    variance = variance + (_NOISE_ERROR * (1 - signal[..., None])) ** 2
    if evidence.modelled:  # a model errs alike in every window, and most at the foot of its flanks
        energy = np.maximum(evidence.energy(evidence.weight @ evidence.waves), 1.0)
        variance = variance + _SHAPE_ERROR**2 + 1 / energy[:, band, None]
    deviation = np.maximum(np.sqrt(variance) / 2, np.where(supported, 0.0, _INTERPOLATED_STD))
    return learned_rao(rao, deviation, supported, evidence, context, signal=signal[..., None])


def _weighted_sum(weight: Array, spectra: Array) -> Array:
    """Over (dof, freq): the sum over windows. ``spectra`` are over ([dof,] window, freq)."""
    return np.einsum("...wf,...wf->...f", weight, spectra)


def _latest(evidence: Evidence, count: int) -> Array:
    """Weights over (dof, window, freq) that turn pooling into a mean of the last windows' ratios."""
    alive = evidence.weight > 0
    latest = alive & (np.cumsum(alive[:, ::-1], axis=1)[:, ::-1] <= count)
    energetic = evidence.energy(evidence.waves) >= 1
    return latest[..., None] * energetic / np.where(energetic, evidence.waves, 1.0)


def pooled_ratio(
    motion: Array, waves: Array, cross: Array | None, weight: Array, scatter: Callable[..., Array]
) -> tuple[Array, Array, Array]:
    """Over (dof, freq): |H|² = Σ w·S_motion / Σ w·S_waves, its relative variance, and the coherence.

    ``motion`` and ``weight`` are over (dof, window, freq), and ``waves`` over (window, freq).
    ``cross`` is the weighted sum of any cross-spectra, and ``scatter`` is as ``Evidence.scatter``.

    The magnitude comes from the two spectra alone. The cross-spectrum's would be too low by the
    coherence, which a probe away from the hull or a short-crested sea brings down.
    """
    of_motion, of_waves = (_weighted_sum(weight, each) + 1e-300 for each in (motion, waves))
    power, size = of_motion / of_waves, 0.0 if cross is None else np.abs(cross)
    coherence = np.minimum((size / of_motion) * (size / of_waves), 1.0)
    variance = np.zeros_like(power)
    for at, weights in enumerate(weight):
        # In the same waves, the two spectra err together as far as they are coherent.
        theory = 1.0 if cross is None else 2 * (1 - coherence[at])
        of_window = scatter(motion[at], power[at] * waves, weights, theory)
        variance[at] = of_window * ((weights * waves / of_waves[at]) ** 2).sum(axis=0)
    return power, variance, coherence


def _coherent(evidence: Evidence, coherence: Array, motion: Array, context: Reporter) -> bool:
    """Whether every motion follows the elevation well enough to have a phase."""
    means = np.average(coherence, axis=1, weights=motion)
    listed = ", ".join(f"{dof} {mean:.2f}" for dof, mean in zip(evidence.dofs, means, strict=True))
    if (means >= COHERENT).all():
        context.note(
            "Phases are leads relative to the elevation at the wave probe, which need not be at the "
            f"origin. The mean coherence is {listed}."
        )
        return True
    context.note(
        f"The mean coherence with the elevation is {listed}. Below {COHERENT:g} a phase means "
        "little, so the RAO has no phases. Choose the coherent motions with --set "
        f"{context.role}.dofs=NAMES."
    )
    return False


def _filled(values: Array, supported: Array) -> Array:
    """``values`` over (dof, freq, ...), linear between the supported frequencies and held beyond."""
    index = np.arange(values.shape[1])

    def fill(line: Array, known: Array) -> Array:
        return np.interp(index, index[known], line[known])

    pairs = zip(values, supported, strict=True)
    return np.array([np.apply_along_axis(fill, 0, one, known) for one, known in pairs])


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="ratio",
        summary="Learned from motion and waves: the square root of the ratio of their spectra.",
        options=RatioOptions,
        read=provide,
        needs_location=False,
        default=True,
    )
