"""The sea state by dividing the heave spectrum by the RAO, after Brodtkorb et al. (2018).

``iteration.wave_spectra`` does that on arrays. This module connects it to the job.
"""

from typing import Literal

import numpy as np
import xarray as xr
from pydantic import Field

from seastate_core import Estimator, InputError, JobError, Names, Options, WindowContext, hookimpl
from seastate_core.figures import sea_state_answer, sea_state_figures
from seastate_core.inversion import common_dofs, observe, reproduction, sea_states
from seastate_plugins.estimators.iterative.direction import Spectra
from seastate_plugins.estimators.iterative.iteration import wave_spectra


class IterativeOptions(Options):
    dofs: Names | None = Field(
        None,
        description="The motions to use, heave among them. "
        "Default: heave, roll or else sway, and pitch or else surge.",
    )
    iterations: int = Field(
        50,
        ge=1,
        le=100_000,
        description="The number of iterations. More of them reach shorter waves, and amplify more error.",
    )
    step: float = Field(
        1.0, gt=0, lt=2, description="The step h, as a multiple of 1 / the largest |RAO|²."
    )
    direction: Literal["cross-spectra", "paper"] = Field(
        "cross-spectra",
        description="Match the cross-spectra that the RAO predicts, or use the published method's "
        "45° sectors and fixed signs, which fail above the roll or pitch resonance.",
    )


def _dofs(options: IterativeOptions, context: WindowContext) -> list[str]:
    """The motions to use, with heave first."""
    if options.dofs is not None and "heave" not in map(str.lower, options.dofs):
        raise JobError("iterative takes the wave height from heave. Add heave to estimator.dofs.")
    common = common_dofs(context)
    if "heave" not in common:
        raise InputError(
            "iterative takes the wave height from heave, which "
            f"{context.load('motion').attrs['source']} and {context.load('rao').attrs['source']} "
            "must both have. Give files that do, or choose another --estimator."
        )
    pairs = (("roll", "sway"), ("pitch", "surge"))
    default = [next((dof for dof in pair if dof in common), "heave") for pair in pairs]
    dofs = list(dict.fromkeys(["heave", *(options.dofs or default)]))
    if options.direction == "paper":
        if set(dofs) != {"heave", "roll", "pitch"}:
            raise JobError(
                "estimator.direction=paper needs exactly heave, roll and pitch. Remove that key."
            )
        return ["heave", "roll", "pitch"]
    return dofs


def estimate(options: IterativeOptions, context: WindowContext) -> xr.Dataset:
    observed = observe(context, _dofs(options, context))
    spectra, fixed_rules = observed.spectra, options.direction == "paper"
    given = Spectra(spectra.dofs, spectra.freq, spectra.matrix, observed.noise, spectra.live)
    found = wave_spectra(given, observed.rao, options.step, options.iterations, fixed_rules)
    efth, peak, directed, short = found
    if short.any():
        context.warn(
            "in {} windows, flagged short_waves, much of the sea hardly moves the hull, so Hs may be "
            "far out. Use --estimator whittle, which allows for such waves.",
            short.sum(),
        )

    fit, raised = reproduction(observed, efth), {"short_waves": short}
    extra = {"tp": np.where(spectra.live[:, 0], 1 / peak, np.nan)}
    inputs = observed, spectra.freq, efth, context
    return sea_states(*inputs, fit=fit, directed=directed, extra=extra, raised=raised)


_FLAGS = {
    "short_waves": "Much of the sea is too short to move the hull, so Hs may be far out. Use "
    "--estimator whittle, which allows for such waves.",
}


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="iterative",
        summary="The sea state from motion and an RAO, very fast, with its height from heave alone.",
        question="What is the sea around the vessel?",
        flags=_FLAGS,
        needs=("motion", "rao"),
        options=IterativeOptions,
        estimate=estimate,
        windowed=True,
        answer=sea_state_answer,
        figures=sea_state_figures,
    )
