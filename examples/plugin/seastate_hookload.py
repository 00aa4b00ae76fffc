"""The largest load on the hook while a load hangs in air from a stiff crane."""

import xarray as xr
from pydantic import Field

from seastate_core import Chart, Estimator, EstimatorContext, FigureContext, Options, hookimpl
from seastate_core.conventions import GRAVITY


class Lift(Options):
    mass: float = Field(gt=0, description="The load with its rigging, in tonnes.")
    tip: str = Field("crane", description="The job's point that is the crane tip.")


def estimate(lift: Lift, context: EstimatorContext) -> xr.Dataset:
    tip = context.variant(responses=[f"{lift.tip}.heave.acceleration"]).result("response")
    tip = tip.squeeze("response", drop=True)
    factor = 1 + tip["mpm"] / 2 / GRAVITY  # mpm is a double amplitude
    context.note("The crane and wire are taken as rigid, and the load does not swing.")
    result = xr.Dataset({"factor": factor, "load": factor * lift.mass, "flag": tip["flag"]})
    result["factor"].attrs = {"units": "1", "long_name": "dynamic amplification factor"}
    result["load"].attrs = {"units": "t", "long_name": "most probable largest load in 3 hours"}
    return result.assign_attrs(summary=f"The hook load reaches {result['load'].max():.0f} t.")


def figures(result: xr.Dataset, context: FigureContext) -> list[Chart]:
    def draw(figure):
        axes = figure.add_subplot(ylabel="hook load (t)")
        axes.plot(result["time"], result["load"], marker=".")

    return [Chart("Hook load", "The most probable largest load in 3 hours.", draw)]


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="hookload",
        summary="The dynamic load on a crane's hook, for a lift in air.",
        needs=("waves|forecast", "rao"),
        uses=("response",),
        options=Lift,
        estimate=estimate,
        question="How large will the load on the hook be?",
        figures=figures,
    )
