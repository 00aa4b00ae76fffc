"""Predicted against measured motion, in pictures."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from seastate_core import Chart, FigureContext, plural
from seastate_core.figures import (
    Colour,
    dots,
    from_zero,
    legend,
    panels,
    response_titles,
    spectrum_panels,
    timeline,
    trace,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIDES = {"measured": Colour.ORANGE, "predicted": Colour.BLUE}
_MOST_AVERAGED = 500  # windows


def figures(result: xr.Dataset, context: FigureContext) -> Iterator[Chart]:
    scored = np.flatnonzero(result["agrees"].notnull().any("response").values)
    if result.sizes["time"] > 1:
        yield Chart(
            "Predicted and measured motion over time",
            "Significant double amplitudes, from crest to trough, window by window.",
            partial(_over_time, result),
        )
    yield Chart(
        "Predicted against measured",
        "A point for each window's significant double amplitude. Below the line, the vessel moved "
        "more than was predicted. To agree, a window must meet the criterion for its period too.",
        partial(_against, result),
    )
    if len(scored) and "spectrum_predicted" in result:
        some = scored[:: -(-len(scored) // _MOST_AVERAGED)]
        which = (
            f"The mean of {plural(len(some), 'scored window')}."
            if len(some) > 1
            else "The one scored window."
        )
        yield Chart(
            "Predicted and measured spectra",
            f"{which} Peaks at different periods point to a wrong natural period, and peaks of "
            "different height to wrong damping or wrong waves.",
            partial(_spectra, result.isel(time=some)),
        )


def _over_time(result: xr.Dataset, figure: Figure) -> None:
    time = result["time"].values
    for at, axes in enumerate(
        timeline(figure, response_titles(result), time, result["flag"].values)
    ):
        for side, colour in _SIDES.items():
            trace(axes, time, result[f"sda_{side}"].values[:, at], color=colour, label=side)
        from_zero(axes)
    legend(figure)


def _against(result: xr.Dataset, figure: Figure) -> None:
    for at, axes in enumerate(panels(figure, response_titles(result), 1.9, box_aspect=1)):
        measured, predicted, agrees = (
            result[name].values[:, at] for name in ("sda_measured", "sda_predicted", "agrees")
        )
        for label, chosen, style in (
            ("not scored", np.isnan(agrees), {"color": Colour.GREY, "alpha": 0.5, "marker": "s"}),
            ("does not agree", agrees == 0, {"color": Colour.ORANGE, "marker": "D"}),
            ("agrees", agrees == 1, {}),
        ):
            dots(axes, measured[chosen], predicted[chosen], among=len(agrees), label=label, **style)
        top = 1.08 * np.nan_to_num([measured, predicted]).max() or 1.0
        axes.plot([0, top], [0, top], color=Colour.INK, linewidth=0.7)
        axes.set(xlim=(0, top), ylim=(0, top), xlabel="measured", ylabel="predicted")
    legend(figure)


def _spectra(windows: xr.Dataset, figure: Figure) -> None:
    scored = windows["agrees"].notnull()
    means = np.array([windows[f"spectrum_{side}"].where(scored).mean("time") for side in _SIDES])
    for at, axes in enumerate(spectrum_panels(figure, windows, means)):
        for (side, colour), mean in zip(_SIDES.items(), means, strict=True):
            axes.plot(windows["freq"].values, mean[at], color=colour, label=side)
        from_zero(axes)
    legend(figure)
