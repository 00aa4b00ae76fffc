"""Each motion as a mass on a spring with a damper, m·ÿ + d·ẏ + k·y = u, fitted to the job's data.

For heave, u is the elevation. For roll and pitch it is the wave slope in degrees. The model is
that of the Rig heave thesis (n.d.).
"""

from typing import Literal, Self

import numpy as np
import xarray as xr
from pydantic import Field, field_validator, model_validator

from seastate_core import JobError, Location, RaoContext, RaoProvider, Reporter, hookimpl
from seastate_core.conventions import Array
from seastate_core.learning import (
    Evidence,
    Fit,
    LearningOptions,
    gather_evidence,
    learned_rao,
    undirected_rao,
)
from seastate_plugins.raos.oscillator.fitting import Model, by_arx, by_spectra, phase_to_elevation

RESTORED = ("heave", "roll", "pitch")
POOR_FIT = 0.25  # of the motion's variance, put at the wrong frequencies
_STEP = 0.005  # of the frequency, between the RAO's


class OscillatorOptions(LearningOptions):
    method: Literal["spectra", "arx"] = Field(
        "spectra",
        description="Fit the spectra's magnitudes, or the equation of motion itself (ARX), which "
        "needs an elevation that is logged at the hull.",
    )
    decay: float | None = Field(
        None,
        ge=0,
        le=200,
        description="The depth in m at which the wave force is taken, so that it fades in short waves. "
        "Default: 0, or fitted where that halves the misfit.",
    )

    @field_validator("dofs")
    @classmethod
    def _have_a_spring(cls, dofs: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if free := [dof for dof in dofs or () if dof not in RESTORED]:
            raise ValueError(
                f"{free[0]} has no restoring force, so it is no oscillator: choose from heave, roll "
                "and pitch"
            )
        return dofs

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.method == "arx" and self.sea == "waves":
            raise ValueError("method=arx needs the logged elevation, so remove sea=waves")
        return self


def provide(location: Location, options: OscillatorOptions, context: RaoContext) -> xr.Dataset:
    evidence = gather_evidence(options, context, RESTORED, directions=False)
    if options.method == "arx" and evidence.cross is None:
        raise JobError(
            f"{context.role}.method=arx needs the elevation in the motion log, since a wave "
            "spectrum does not say when each wave came. Remove the key to fit the spectra."
        )
    energy = evidence.energy(evidence.weight @ evidence.waves)
    low, high = evidence.freq[np.flatnonzero((energy >= 1).any(axis=0))[[0, -1]]]
    freq = np.geomspace(low, high, int(np.log(high / low) / _STEP) + 2)
    supported = np.array([np.interp(freq, evidence.freq, one) >= 1 - 1e-9 for one in energy])

    values, deviations, phase_factors, fitted = [], [], [], {}
    for dof in evidence.dofs:
        model = Model(dof, context.job.depth or np.inf)
        method = by_arx if options.method == "arx" else by_spectra
        fit = method(model, evidence, options.decay)
        fitted[dof] = _report(dof, fit, (low, high), evidence, context)
        values.append(model.response(fit.parameters, freq))
        phase_factors.append(phase_to_elevation(model, fit, evidence))
        deviations.append(_deviation(model, fit, freq))
    if all(phase_factors):
        context.note(
            "The fitted phases agree with the logged elevation, and are leads relative to it."
        )
        response = np.array(values) * np.array(phase_factors)[:, None]
    else:
        if evidence.cross is not None:
            context.note(
                "The oscillator's phases do not agree with the logged elevation, so the RAO has no "
                "phases. The elevation may be measured away from the hull."
            )
        response = np.abs(values)
    rao = undirected_rao(response, freq, evidence, context)
    return learned_rao(
        rao, np.array(deviations)[..., None], supported[..., None], evidence, context, fitted=fitted
    )


def _deviation(model: Model, fit: Fit, freq: Array) -> Array:
    """The standard deviation of the log amplitude, from the parameters' and from the misfit."""
    own = fit.deviation(lambda parameters: np.log(np.abs(model.response(parameters, freq))))
    return np.hypot(own, fit.misfit / 2)


def _report(
    dof: str, fit: Fit, known: tuple[float, float], evidence: Evidence, context: Reporter
) -> dict[str, float]:
    """Note and return the oscillator's constants. ``known`` is the waves' range in Hz."""
    gain, natural, ratio = np.exp(fit.parameters[:3])
    decay, omega = abs(fit.parameters[3]), 2 * np.pi * natural
    mass, damping, stiffness = 1 / gain / omega**2, 2 * ratio / gain / omega, 1 / gain
    fading = f" The wave force is taken at a depth of {decay:.3g} m." if decay else ""
    context.note(
        f"{dof}: mass {mass:.4g}, damping {damping:.4g}, stiffness {stiffness:.4g}; a natural period "
        f"of {1 / natural:.3g} s with {100 * ratio:.2g} % of critical damping.{fading}"
    )
    if not known[0] <= natural <= known[1]:
        context.warn(
            f"the natural period of {dof}, {1 / natural:.3g} s, lies outside the wave periods, so "
            "its mass, damping and stiffness are poorly determined. Use the RAO, but not those "
            "three numbers."
        )
    if fit.misfit > POOR_FIT:
        cause = (
            "the real waves differ from the spectrum made from Hs and Tp"
            if evidence.modelled
            else "the log is too short"
        )
        context.warn(
            f"one oscillator misses the spectrum of {dof} by {100 * fit.misfit:.0f} % of its "
            f"variance. Either the motion is not that of one oscillator, or {cause}. Try --rao ratio."
        )
    return {
        "mass": mass,
        "damping": damping,
        "stiffness": stiffness,
        "natural_period": 1 / natural,
        "damping_ratio": ratio,
        "decay": decay,
    }


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="oscillator",
        summary="Learned from motion and waves: a mass, a spring and a damper for each motion.",
        options=OscillatorOptions,
        read=provide,
        needs_location=False,
    )
