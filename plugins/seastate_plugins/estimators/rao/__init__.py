"""The RAO in use, as a table that later runs can take as their ``--rao``."""

import numpy as np
import xarray as xr

from seastate_core import Estimator, EstimatorContext, Options, hookimpl
from seastate_core.conventions import ROTATIONS
from seastate_core.forecasts import plain_time
from seastate_core.rao import has_phase
from seastate_plugins.estimators.rao.figures import figures

_BESIDE = ("amplitude_low", "amplitude_high", "supported", "coherence")
_PERIOD = {"learned_from": "first", "learned_until": "last"}


def estimate(options: Options, context: EstimatorContext) -> xr.Dataset:
    rao = context.load("rao").copy()
    # As columns too, because a CSV file has no other place for them.
    for name, which in _PERIOD.items():
        if name in rao.attrs:
            rao[name] = ((), rao.attrs[name], {"long_name": f"time of the {which} data used"})
    columns = ["dof", "freq", "beta", "amplitude", *(["phase"] if has_phase(rao) else [])]
    columns += [name for name in ("speed", *_BESIDE, *_PERIOD) if name in rao.variables]
    return rao.assign_attrs(columns=" ".join(columns), summary=_summary(rao))


def _summary(rao: xr.Dataset) -> str:
    periods, peaks = 1 / rao["freq"].values, []
    for dof in rao["dof"].values.tolist():
        motion = rao.sel(dof=dof)
        amplitude = abs(motion["rao"])
        if "supported" in motion:
            if not motion["supported"].any():
                continue
            amplitude = amplitude * motion["supported"]
        by_period = amplitude.max([dim for dim in amplitude.dims if dim != "freq"]).values
        unit = " deg/m" if dof in ROTATIONS else "" if dof.startswith("mode") else " m/m"
        peaks.append(
            f"{dof} {round(by_period.max(), 6):.3g}{unit} at {periods[by_period.argmax()]:.3g} s"
        )
    what = f"({rao.attrs['source']}) covers periods of {periods[-1]:.3g} to {periods[0]:.3g} s"
    if until := str(rao.attrs.get("learned_until", "")).removesuffix("Z"):
        what += f", and is learned from data up to {plain_time(np.datetime64(until))} UTC"
    where = " where the data supports it" if "supported" in rao else ""
    return f"The RAO {what}. Its largest values{where}: {', '.join(peaks)}."


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="rao",
        summary="The RAO in use, with its band if it is learned from motion and waves.",
        question="How does the vessel respond to waves?",
        needs=("rao",),
        provides="rao",
        default_for=("motion waves",),
        estimate=estimate,
        figures=figures,
    )
