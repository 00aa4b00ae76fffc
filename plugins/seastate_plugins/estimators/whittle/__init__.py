"""The sea state that makes the measured cross-spectra likeliest, given what seas look like."""

import numpy as np
import xarray as xr
from pydantic import Field

from seastate_core import Context, Estimator, Names, Options, hookimpl
from seastate_core.conventions import Array, true_direction
from seastate_core.inversion import common_dofs, observe, reproduction, sea_states
from seastate_core.rao import at_point, at_speed, interpolate, mirror
from seastate_core.spectra import regrid_frequency, wave_parameters
from seastate_plugins.estimators.whittle.hull import BETA, FREQ, fine_frequencies, hull
from seastate_plugins.estimators.whittle.likelihood import Likelihood
from seastate_plugins.estimators.whittle.scoring import free_shape
from seastate_plugins.estimators.whittle.search import Catalogue, from_models
from seastate_plugins.estimators.whittle.summary import describe
from seastate_plugins.estimators.whittle.systems import Prior

DEBUG = []
class WhittleOptions(Options):
    dofs: Names | None = Field(None, description="The motions to use.")


def estimate(options: WhittleOptions, context: Context) -> xr.Dataset:
    observed = observe(context, options.dofs or [d for d in common_dofs(context) if d in context.load("motion")], directions=len(BETA))
    spectra = observed.spectra
    motion, rao = context.load("motion"), mirror(at_speed(context.load("rao")))
    values = np.array([at_point(rao, dof, motion[dof].attrs.get("point", (0, 0, 0)) if dof in motion else (0, 0, 0)) for dof in spectra.dofs])
    values = interpolate(values, rao["freq"].values, rao["beta"].values, fine_frequencies(spectra.freq), BETA)
    whole = hull(spectra.dofs, spectra.freq, np.moveaxis(values, 0, -1), np.inf)
    parts = np.full((len(spectra.time), 2, len(FREQ), len(BETA)), np.nan)
    doubt, unseen = np.full((2, len(parts)), np.nan)
    cache = {}
    for w in np.flatnonzero(spectra.usable):
        live = spectra.live[w]
        key = (*live, spectra.nyquist[w])
        if key not in cache:
            h = whole.only(live, spectra.nyquist[w])
            cache[key] = h, Catalogue(h)
        h, catalogue = cache[key]
        likelihood = Likelihood(h, spectra.matrix[w][:, live][:, :, live], spectra.averages[w], observed.noise[w, live])
        first = from_models(likelihood, catalogue, Prior())
        fit = free_shape(likelihood, first)
        DEBUG.append((likelihood, first, fit))
        sea = describe(likelihood, fit)
        parts[w], doubt[w], unseen[w] = sea.parts, sea.doubt, sea.unseen
    efth = parts.sum(axis=1)
    hs = wave_parameters(FREQ, efth, BETA)["hs"]
    extra = {"hs_p05": hs * np.exp(-1.645 * doubt), "hs_p95": hs * np.exp(1.645 * doubt), "unseen": unseen}
    for i, name in enumerate(("sea", "swell")):
        found = wave_parameters(FREQ, parts[:, i], BETA)
        extra |= {f"hs_{name}": found["hs"], f"tp_{name}": found["tp"], f"dm_{name}": true_direction(found["dm"], spectra.heading)}
    fit = reproduction(observed, regrid_frequency(efth, FREQ, spectra.freq, axis=1))
    return sea_states(observed, FREQ, efth, context, fit=fit, directed=spectra.live.sum(axis=1) > 2, extra=extra)


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="whittle",
        summary="The sea state from motion and an RAO, with its uncertainty and its wave systems.",
        needs=("motion", "rao"),
        options=WhittleOptions,
        estimate=estimate,
    )
