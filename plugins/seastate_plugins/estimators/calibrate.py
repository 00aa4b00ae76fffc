"""The roll period, the roll damping and the sensor's place, from motion and an RAO alone."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from seastate_core import Chart, Estimator, EstimatorContext, FigureContext, Options, hookimpl
from seastate_core.figures import Colour, panels
from seastate_core.inversion import Calibration, calibrate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each parameter's name in words, and its unit and format.
_WORDS = {
    "roll_period": ("the roll period", "s", ".2f"),
    "roll_damping": ("the roll damping", "of critical", ".3f"),
    "point_x": ("the sensor's x", "m", ".1f"),
    "point_y": ("the sensor's y", "m", ".1f"),
}
_ABOUT = {
    "value": "most probable value: roll_period in s, roll_damping of critical, points in m",
    "low": "5th percentile",
    "high": "95th percentile",
    "given": "value in the RAO, or in motion.point",
}


def estimate(options: Options, context: EstimatorContext) -> xr.Dataset:
    rao = context.load("rao")
    found = calibrate(context, rao)
    table = found.table.assign(
        {name: found.table[name].assign_attrs(long_name=text) for name, text in _ABOUT.items()}
    )
    summary = f"{_findings(table)} {_keys(found, rao)}".strip()
    return table.assign_attrs(columns="parameter value low high given flag", summary=summary)


def _findings(table: xr.Dataset) -> str:
    if "poor_fit" in table["flag"].values[0]:
        return "The RAO does not fit this motion, whatever the roll period and the sensor's place."
    sentences, unknown = [], []
    for name, (words, unit, form) in _WORDS.items():
        value, low, high, given = (float(table[column].sel(parameter=name)) for column in _ABOUT)
        if np.isnan(value):
            unknown.append(words)
            continue
        sentences.append(
            f"{words.capitalize()} is {value:z{form}} {unit} (90 %: {low:z{form}} to {high:z{form}}), "
            f"where {given:{form}} was given."
        )
    if unknown:
        cause = "Give more hours of heave, roll and pitch, in seas from the side and from ahead."
        if np.isnan(table["given"].values[0]):
            cause = f"The RAO has no roll resonance at the periods of waves. {cause * (len(unknown) > 2)}"
        sentences.append(f"The data cannot tell {' or '.join(unknown)}. {cause}".strip())
    return " ".join(sentences)


def _keys(found: Calibration, rao: xr.Dataset) -> str:
    """The keys that put the findings to use."""
    value, given = (found.table[name].to_series() for name in ("value", "given"))
    keys = []
    if value[["point_x", "point_y"]].notna().any():
        keys.append('"motion.point=[{:z.1f},{:z.1f},{:g}]"'.format(*found.point))
    # An RAO that is computed to order states the value of its key, which may not be all of the damping.
    if (key := rao.attrs.get("roll_damping_key")) is not None:
        if np.isfinite(value["roll_period"]):
            keys.append(f"rao.roll_period={value['roll_period']:.3g}")
        if np.isfinite(damping := key + value["roll_damping"] - given["roll_damping"]):
            keys.append(f"rao.roll_damping={max(damping, 0.005):.2g}")
    advice = f"Use {' '.join(f'--set {one}' for one in keys)}." if keys else ""
    if key is None and np.isfinite(value["roll_period"]):
        advice += " To move this RAO's resonance, write tuned: before it, as in --rao tuned:ship.4."
    return advice.strip()


def figures(result: xr.Dataset, context: FigureContext) -> Iterator[Chart]:
    yield Chart(
        "What does the motion say of the vessel?",
        "Each dot is the value found, and its bar the 90 % interval. The dashed line is what was given.",
        partial(_draw, result),
    )


def _draw(result: xr.Dataset, figure: "Figure") -> None:
    titles = [f"{words.capitalize()}, {unit}" for words, unit, _ in _WORDS.values()]
    for axes, name in zip(panels(figure, titles, 0.6), _WORDS, strict=True):
        value, low, high, given = (float(result[column].sel(parameter=name)) for column in _ABOUT)
        axes.set_yticks([])
        if np.isnan(value):
            axes.set_xticks([])
            axes.text(0.03, 0.5, "The data cannot tell.", transform=axes.transAxes, va="center")
            continue
        axes.plot([given, given], [-1, 1], color=Colour.GREY, linestyle="--")
        axes.plot([low, high], [0, 0], color=Colour.SKY, linewidth=5)
        axes.plot([value], [0], "o", color=Colour.BLUE)
        axes.margins(x=0.15, y=0)


_FLAGS = {
    "unknown": "The motion does not determine this parameter. Give more hours of heave, roll and "
    "pitch, in seas from the side and from ahead.",
}


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="calibrate",
        summary="The roll period, the roll damping and the sensor's place, from motion and an RAO.",
        question="What are the vessel's roll period and damping, and where is the sensor?",
        flags=_FLAGS,
        needs=("motion", "rao"),
        estimate=estimate,
        figures=figures,
    )
