"""The answer and the figures that every estimator of the sea state gives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from seastate_core import Chart, FigureContext, Role, SeastateError
from seastate_core.conventions import Array, circular_mean
from seastate_core.figures.phrases import (
    against_limits,
    compass_point,
    limit_on,
    relative_bearing,
    when,
)
from seastate_core.figures.polar import draw_spectrum
from seastate_core.figures.series import band, dots, limit_line, timeline, trace
from seastate_core.figures.style import Colour, from_zero, legend
from seastate_core.waves import parameters

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HEIGHTS = (1.6, 1.0, 1.15)  # inches
_MUCH_UNSEEN = 0.2  # of the wave energy
_MUCH_HIGHER = 1.2  # times the latest Hs, from which the highest sea has a picture of its own
_MARGIN = np.timedelta64(3, "h")  # so that a line through sparse records reaches the edges
_SAME_TIME = np.timedelta64(30, "m")
_LINES: dict[Role, dict[str, Any]] = {
    "waves": {"label": "given waves", "color": Colour.ORANGE},
    "forecast": {"label": "forecast", "color": Colour.GREEN, "linestyle": (0, (1.5, 1.2))},
}
_MARKS: dict[Role, dict[str, Any]] = {
    "waves": {"marker": "D", "color": Colour.ORANGE},
    "forecast": {"marker": "^", "color": Colour.GREEN},
}
_HOW_TO_READ = (
    "North is up. Energy is drawn on the side that it comes from, with long waves nearest the "
    "middle, where the hull lies at its heading."
)


def _value(row: xr.Dataset, name: str) -> float:
    return float(row[name]) if name in row else np.nan


def _described(row: xr.Dataset) -> str:
    """Such as "Hs 2.1 m, Tp 9.0 s, from 045° (NE), a head sea"."""
    hs, low, high = (_value(row, name) for name in ("hs", "hs_p05", "hs_p95"))
    tp, dm, beta = (_value(row, name) for name in ("tp", "dm", "beta"))
    places = _decimals(hs)
    interval = f" (90 %: {low:.{places}f}–{high:.{places}f})" if np.isfinite(low + high) else ""
    parts = [f"Hs {hs:.{places}f} m{interval}"]
    parts += [f"Tp {tp:.1f} s"] if np.isfinite(tp) else []
    parts += [f"from {compass_point(dm)}"] if np.isfinite(dm) else []
    return ", ".join([*parts, relative_bearing(beta) if np.isfinite(beta) else "direction unknown"])


def _flagged(row: xr.Dataset, prefix: str = ", flagged") -> str:
    """The row's flags after ``prefix``, or nothing if it has none."""
    words = str(row["flag"].item()).split() if "flag" in row else []
    return f"{prefix} {', '.join(words)}" if words else ""


def _decimals(hs: float) -> int:
    return 1 if hs >= 1 else 2


def sea_state_answer(result: xr.Dataset) -> str:
    """A few sentences on estimated sea states, for the top of a report.

    Parameters
    ----------
    result
        Has ``hs`` over ``time``. ``tp``, ``dm``, ``beta``, ``hs_p05``, ``hs_p95``, ``unseen`` and
        ``flag`` are used where present.

    Returns
    -------
    The latest sea and the highest, each with its flags.
    """
    hs, time = result["hs"].values, result["time"].values
    solved = np.flatnonzero(np.isfinite(hs))
    if not len(solved):
        return "No window gives a sea state: the flags say why."
    latest, top = result.isel(time=solved[-1]), np.nanargmax(hs)
    texts = [f"{_described(latest)}."]
    which = "the latest estimate," if len(hs) > 1 else "the sea"
    flags = _flagged(latest, ", and it is flagged")
    texts.append(f"That is {which} {when(time[solved[-1]])}{flags}.")
    if later := len(hs) - 1 - solved[-1]:
        texts.append(f"The last {f'{later} windows have' if later > 1 else 'window has'} none.")
    if (unseen := _value(latest, "unseen")) >= _MUCH_UNSEEN:
        texts.append(f"{100 * unseen:.0f} % of its energy does not move the hull, and is assumed.")
    if (peak := hs[top]) > hs[solved[-1]]:
        flags = _flagged(result.isel(time=top))
        texts.append(f"The highest Hs was {peak:.{_decimals(peak)}f} m, {when(time[top])}{flags}.")
    return " ".join([*texts, *against_limits(result, in_full=False)])


def sea_state_figures(result: xr.Dataset, context: FigureContext) -> Iterator[Chart]:
    """The charts of estimated sea states.

    Parameters
    ----------
    result
        Has ``hs`` and ``tp`` over ``time``, and may have directions and spectra.
    context
        Gives the job's waves and forecast, which are drawn beside the estimate.

    Yields
    ------
    The sea over time, the latest spectrum, and the spectrum of the highest sea if that is over 20 %
    higher. A chart with nothing to show is left out.
    """
    time, hs = result["time"].values, result["hs"].values
    others = {role: found for role in _LINES if (found := _records_in_period(role, time, context))}
    if len(time) > 1 or others:
        caveat = (
            "The band is meant to hold the true Hs nine times in ten."
            if "hs_p05" in result
            else "This method gives no interval, and it misses waves too short to move the hull."
        )
        beside = " At each time, the forecast is the last one issued." * ("forecast" in others)
        yield Chart(
            "The sea over time",
            f"Estimated from the vessel's motion, window by window. {caveat}{beside}",
            partial(_over_time, result, {role: parameters(w) for role, w in others.items()}),
        )
    solved = np.flatnonzero(hs > 0)
    if "efth" not in result or not len(solved):
        return
    chosen = {"The latest wave spectrum" if len(time) > 1 else "The wave spectrum": solved[-1]}
    if np.nanmax(hs) > _MUCH_HIGHER * hs[solved[-1]]:
        chosen["The spectrum of the highest sea"] = np.nanargmax(hs)
    for title, at in chosen.items():
        row = result.isel(time=at)
        efth = row["efth"].compute()
        if efth.isnull().any():
            efth = row["ef"].compute()
        how = _HOW_TO_READ if "dir" in efth.dims else "Its true direction is not known."
        other = _spectrum_at(others.get("waves"), time[at])
        yield Chart(
            title,
            f"Estimated {when(time[at])}{_flagged(row)}: {_described(row)}. {how}",
            partial(draw_spectrum, efth=efth, heading=_value(row, "heading"), other=other),
        )


def _records_in_period(role: Role, time: Array, context: FigureContext) -> xr.Dataset | None:
    """The job's records in the result's period, with one for each time."""
    if not context.has(role):
        return None
    try:
        waves = context.load(role)
    except SeastateError as error:
        context.warn(f"--{role} is not drawn beside the estimate: {error}")
        return None
    times = waves["time"].values
    # Forecasts are in order of issue, so the last of each time is the newest.
    last = len(times) - 1 - np.unique(times[::-1], return_index=True)[1]
    last = last[(times[last] >= time[0] - _MARGIN) & (times[last] <= time[-1] + _MARGIN)]
    if not len(last):
        context.warn(
            f"--{role} is not drawn beside the estimate, as it has no record of that time. Give "
            "files for the log's period."
        )
        return None
    return waves.isel(time=last)


def _spectrum_at(waves: xr.Dataset | None, time: np.datetime64) -> xr.DataArray | None:
    """The given waves' spectrum nearest to ``time``, if one lies within half an hour."""
    if waves is None or "efth" not in waves:
        return None
    apart = np.abs(waves["time"].values - time)
    return waves["efth"].isel(time=apart.argmin()) if apart.min() <= _SAME_TIME else None


def _over_time(result: xr.Dataset, others: Mapping[Role, xr.Dataset], figure: Figure) -> None:
    time = result["time"].values
    titles = ["Significant wave height, Hs (m)", "Peak period, Tp (s)"]
    known = [name for name in ("dm", "beta") if name in result and result[name].notnull().any()]
    if known:
        titles.append("Waves come from" + (", off the bow" if known[0] == "beta" else ""))
    flag = result["flag"].values if "flag" in result else None
    height, period, *direction = timeline(figure, titles, time, flag, _HEIGHTS[: len(titles)])

    trace(height, time, result["hs"].values, label="from the motion", zorder=3)
    if "hs_p05" in result:
        band(height, time, result["hs_p05"].values, result["hs_p95"].values, label="90 % interval")
    dots(period, time, result["tp"].values, zorder=3)
    for role, other in others.items():
        trace(height, other["time"].values, other["hs"].values, **_LINES[role])
        if "tp" in other:  # as points, since the peak leaps between wind sea and swell
            dots(period, other["time"].values, other["tp"].values, **_MARKS[role])
    limit_line(height, limit_on(result, "hs"))
    from_zero(height)
    low, high = period.get_ylim()
    period.set_ylim(max(low - 1, 0), high + 1)

    if known[:1] == ["dm"]:
        _true_directions(direction[0], result, others)
    elif known:
        dots(direction[0], time, (360 - result["beta"].values) % 360 - 180)
        sides = ["astern", "port", "ahead", "stbd", "astern"]
        direction[0].set_yticks(np.arange(-180, 181, 90), sides)
        direction[0].set_ylim(-190, 190)
    legend(figure)


def _true_directions(axes: Axes, result: xr.Dataset, others: Mapping[Role, xr.Dataset]) -> None:
    """Plot directions on an axis that wraps opposite their mean, so that north splits no series."""
    time, estimated = result["time"].values, result["dm"].values
    cut = 90 * round(float(circular_mean(estimated[np.isfinite(estimated)])) / 90) - 180

    def placed(degrees: Array) -> Array:
        return (degrees - cut) % 360 + cut

    if "heading" in result:
        dots(axes, time, placed(result["heading"].values), color=Colour.GREY, alpha=0.5, marker="s",
             label="vessel's heading")  # fmt: skip
    for role, other in others.items():
        if "dm" in other:
            dots(axes, other["time"].values, placed(other["dm"].values), **_MARKS[role])
    dots(axes, time, placed(estimated))
    low, high = axes.dataLim.ymin - 15, axes.dataLim.ymax + 15
    step = 15 if high - low < 75 else 30 if high - low < 150 else 90
    ticks = np.arange(cut - 90, cut + 451, step)
    labels = [f"{tick % 360:03}°" if tick % 90 else "NESW"[tick // 90 % 4] for tick in ticks]
    axes.set_yticks(ticks, labels)
    axes.set_ylim(low, high)
