"""The sea state by maximum posterior density: Whittle's likelihood, with a prior on wave systems.

The numerics are in the core, because the methods that learn the vessel use the same likelihood.
"""

import xarray as xr
from pydantic import Field

from seastate_core import Estimator, Names, Options, WindowContext, hookimpl
from seastate_core.figures import sea_state_answer, sea_state_figures
from seastate_core.inversion import likeliest_seas


class WhittleOptions(Options):
    dofs: Names | None = Field(
        None,
        min_length=1,
        description="The motions to use. Default: all that both the log and the RAO have, "
        "but not a yaw that would have to be taken from the heading.",
    )


def estimate(options: WhittleOptions, context: WindowContext) -> xr.Dataset:
    return likeliest_seas(context, options.dofs)


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="whittle",
        summary="The sea state from motion and an RAO, with its uncertainty and its wave systems.",
        question="What is the sea around the vessel?",
        needs=("motion", "rao"),
        optional=("forecast",),
        default_for=("motion rao",),
        options=WhittleOptions,
        estimate=estimate,
        windowed=True,
        answer=sea_state_answer,
        figures=sea_state_figures,
    )
