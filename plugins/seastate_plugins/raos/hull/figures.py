"""The hull beside its RAOs, so that a wrong dimension is seen."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from seastate_core import Chart
from seastate_core.conventions import Array
from seastate_core.figures import NARROW, Colour, from_zero, legend, panels, titled
from seastate_core.rao import at_speed
from seastate_plugins.raos.hull.panels import DENSITY, extent, hydrostatics, vector_areas

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each view's title, its two axes, and the direction towards the viewer.
_VIEWS = (
    ("From starboard, bow to the right (m)", [0, 2], [0, -1, 0]),
    ("From below (m)", [0, 1], [0, 0, -1]),
    ("From ahead (m)", [1, 2], [1, 0, 0]),
)
_SEAS = {180: "head", 135: "bow", 90: "beam", 45: "quartering"}
_UNITS = {"heave": "m/m", "roll": "deg/m", "pitch": "deg/m"}


def charts(wetted: Array, rao: xr.Dataset, speed: float) -> Iterator[Chart]:
    """A drawing of the ``wetted`` panels, and the RAO's amplitudes at ``speed`` in m/s."""
    still = hydrostatics(wetted)
    yield Chart(
        "The hull under water",
        f"It is {still.length:.4g} m long and {still.breadth:.3g} m wide, draws {still.draught:.3g} m "
        f"and displaces {still.volume * DENSITY / 1000:,.{0 if still.volume > 100 else 2}f} tonnes. "
        "The cross is the RAO's origin. If this is not your vessel, check the keys.",
        partial(_hull, wetted),
    )
    yield Chart(
        "The hull's RAOs",
        f"The motion for each metre of wave amplitude, computed for {speed:g} m/s. The height of the "
        "roll peak depends on the viscous damping, which is given or assumed.",
        partial(_amplitudes, at_speed(rao, speed)),
    )


def _hull(wetted: Array, figure: Figure) -> None:
    from matplotlib.collections import PolyCollection

    size, width = extent(wetted), figure.get_figwidth()
    if width > NARROW:
        layout, ratios = ["AC", "BC"], {"width_ratios": [3, 1]}
        heights = np.minimum(size[[2, 1]] / size[0] * 0.65 * width, 2.0)
    else:
        layout, ratios = ["A", "B", "C"], {}
        heights = np.minimum(size[[2, 1, 2]] / size[[0, 0, 1]] * 0.8 * width, 1.6)
    figure.set_figheight(heights.sum() + 0.6 * len(heights))
    each = figure.subplot_mosaic("\n".join(layout), height_ratios=heights + 0.05, **ratios)  # type: ignore[call-overload]
    for name, (title, shown, towards) in zip("ABC", _VIEWS, strict=True):
        facing = wetted[vector_areas(wetted) @ towards > 0]
        ordered = facing[np.argsort(facing.mean(axis=1) @ towards)][..., shown]
        axes = each[name]
        axes.add_collection(
            PolyCollection(list(ordered), facecolor=Colour.PALE, edgecolor=Colour.BLUE, lw=0.35)
        )
        axes.plot(0, 0, "+", color=Colour.RED, markersize=9, clip_on=False)
        axes.set_title(title, loc="left", size=9.5, color=Colour.INK, pad=6)
        axes.set_aspect("equal")
        axes.margins(0.02, 0.08)


def _amplitudes(rao: xr.Dataset, figure: Figure) -> None:
    period, amplitude = 1 / rao["freq"].values, abs(rao["rao"])
    # Up to where the hull merely follows the water, or there are no waves.
    peak = period[amplitude.sel(dof="roll", beta=90).values.argmax()]
    shown = period <= max(1.5 * peak, min(30.0, 8 * period.min()))
    titles = [titled(dof, unit) for dof, unit in _UNITS.items()]
    for dof, axes in zip(_UNITS, panels(figure, titles), strict=True):
        for beta, sea in _SEAS.items():
            values = amplitude.sel(dof=dof, beta=beta).values[shown]
            line = "--" if beta < 90 else "-"
            axes.plot(period[shown], values, line, linewidth=1.4, label=f"{sea} {beta}°")
        axes.set_xlabel("wave period (s)")
        axes.margins(x=0)
        from_zero(axes)
    legend(figure)
