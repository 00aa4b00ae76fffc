"""A buoy that follows the water surface: the long-wave limits at every frequency."""

import numpy as np
import xarray as xr

from seastate_core import Location, Options, RaoProvider, Reporter, hookimpl
from seastate_core.conventions import DOFS
from seastate_core.rao import long_wave_limit, rao_dataset


def provide(location: Location, options: Options, context: Reporter) -> xr.Dataset:
    """The RAO of every motion but yaw, from 0.005 to 5 Hz, for the job's depth."""
    depth = context.job.depth or np.inf
    if context.job.depth is None:
        context.note("The water is taken as deep. Give a depth with --set depth=METRES.")
    freq, beta = np.geomspace(0.005, 5.0, 160), np.arange(0.0, 360.0, 5.0)
    values = long_wave_limit(freq, beta, depth)[:5]
    return rao_dataset(values, DOFS[:5], freq, beta, origin="the water surface", depth=depth)


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="buoy",
        summary="A buoy that moves and tilts with the water surface.",
        read=provide,
        needs_location=False,
    )
