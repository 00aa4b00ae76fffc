"""The answer and the figures of a table of responses, whether predicted or measured."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from seastate_core import Chart, plural
from seastate_core.conventions import Array
from seastate_core.figures.phrases import against_limits, amount, limit_on, listed, titled, when
from seastate_core.figures.polar import by_period
from seastate_core.figures.series import limit_line, newest_issue, timeline, trace
from seastate_core.figures.style import Colour, from_zero, legend, panels
from seastate_core.forecasts import in_words, plain_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SHOWN = 0.99  # of a response's variance
_MPM_LINE = {"color": Colour.GREY, "linewidth": 0.7, "label": "maximum (MPM)"}


def each_response(result: xr.Dataset) -> Iterator[tuple[str, str, xr.Dataset]]:
    """Each response's name, its unit, and its part of the result."""
    for at, name in enumerate(result["response"].values.tolist()):
        part = result.isel(response=at)
        yield str(name), str(part["unit"].values.flat[0]) if "unit" in part else "", part


def response_titles(result: xr.Dataset) -> list[str]:
    """A title such as "Crane heave (m)" for each response of ``result``."""
    return [titled(name, unit) for name, unit, _ in each_response(result)]


def _amounts(result: xr.Dataset, row: int | None = None) -> str:
    """Each response's SDA in one row, or at its largest."""
    texts = []
    for name, unit, part in each_response(result):
        sda = part["sda"].values
        at = int(np.nan_to_num(sda, nan=-1).argmax()) if row is None else row
        words = str(part["flag"].values[at]).split() if "flag" in part else []
        size = amount(sda[at], unit) if np.isfinite(sda[at]) else "unknown"
        texts.append(f"{in_words(name)} {size}" + (f" ({', '.join(words)})" if words else ""))
    return listed(texts)


def motion_answer(result: xr.Dataset, *, predicted: bool) -> str:
    """A few sentences on a table of responses, for the top of a report.

    Parameters
    ----------
    result
        Has ``sda`` and ``mpm`` over (time, response). Of several forecasts the newest is used.
    predicted
        True to give the largest motion of a prediction, False for the latest of a measurement.

    Returns
    -------
    The motion, its flags, and any limits that it exceeds.
    """
    result, which = newest_issue(result), "predicted" if predicted else "measured"
    time, sda = result["time"].values, result["sda"].values
    known = np.flatnonzero(np.isfinite(sda).any(axis=1))
    kind = "significant double amplitudes" if sda.shape[1] > 1 else "a significant double amplitude"
    if predicted and "beta" in result:
        kind += f", {'each ' * (sda.shape[1] > 1)}for its worst wave direction"
    if not len(known):
        return f"No motion could be {which}: the flags say why."
    if len(time) == 1:
        texts = [f"{which.title()} motion: {_amounts(result)}, as {kind}."]
    elif predicted:
        name = in_words(str(result["response"].values[_critical_response(result)]))
        texts = [
            f"Largest predicted motion: {_amounts(result)}, as {kind}.",
            f"The peak of {name} is {when(time[peak_row(result)])}.",
        ]
    else:
        texts = [
            f"Latest measured motion: {_amounts(result, known[-1])}, as {kind}.",
            f"That was {when(time[known[-1]])}.",
            f"The largest in {len(known)} windows: {_amounts(result)}." * (len(known) > 1),
        ]
    texts += against_limits(result)
    if lacking := len(time) - len(known):
        texts.append(f"There are no numbers for {lacking} of {plural(len(time), 'time')}.")
    if "issued" in result.variables:
        texts.append(f"The forecast was issued {when(result['issued'].values.max())}.")
    return " ".join(filter(None, texts))


def _critical_response(result: xr.Dataset) -> int:
    """The index of the response that is largest relative to its limit, or the first with data."""
    largest = np.fmax.reduce(result["sda"].values, axis=0)
    limits = [limit_on(result, name) or np.inf for name in result["response"].values.tolist()]
    return int(np.nan_to_num(largest / limits, nan=-1).argmax())


def peak_row(result: xr.Dataset) -> int:
    """The index of the time at which the most critical response peaks.

    Parameters
    ----------
    result
        Has ``sda`` over (time, response). The most critical response is the largest relative to
        its limit or, with no limits, the first that has numbers.

    Returns
    -------
    An index into ``time``.
    """
    return int(np.nan_to_num(result["sda"].values[:, _critical_response(result)], nan=-1).argmax())


def motion_figures(result: xr.Dataset, *, predicted: bool) -> Iterator[Chart]:
    """The charts of a table of responses.

    Parameters
    ----------
    result
        As ``predict`` or ``measure`` gives it. Of several forecasts the newest is used.
    predicted
        Whether the titles call the motion predicted or measured.

    Yields
    ------
    Each response over time against its limits, if there are several times; then the spectra at
    `peak_row`, if the result has spectra.
    """
    result, which = newest_issue(result), "Predicted" if predicted else "Measured"
    time = result["time"].values
    if len(time) > 1:
        caveat = " The waves and the RAO are taken as exact, with no margin." * predicted
        yield Chart(
            f"{which} motion over time",
            "Both are double amplitudes, from crest to trough. The significant one is about the mean "
            f"of the largest third, and the other is the most probable maximum in 3 hours.{caveat}",
            partial(_over_time, result),
        )
    if "spectrum" in result and result["sda"].notnull().any():
        row = result.isel(time=peak_row(result))
        moment = f" At the largest motion, {when(time[peak_row(result)])}." * (len(time) > 1)
        yield Chart(
            f"Spectra of the {which.lower()} motion",
            f"The periods at which the vessel moves.{moment} A narrow peak is often a resonance.",
            partial(_spectra, row),
        )


def _over_time(result: xr.Dataset, figure: Figure) -> None:
    time, flag = result["time"].values, result["flag"].values if "flag" in result else None
    stack = timeline(figure, response_titles(result), time, flag)
    for axes, (name, _, part) in zip(stack, each_response(result), strict=True):
        trace(axes, time, part["sda"].values, label="significant (SDA)", zorder=3)
        if "mpm" in part:
            trace(axes, time, part["mpm"].values, **_MPM_LINE)
        limit_line(axes, limit_on(result, name), label="limit on SDA")
        limit_line(axes, limit_on(result, name, "mpm"), label="limit on MPM", linestyle=":")
        from_zero(axes)
    legend(figure)


def spectrum_panels(figure: Figure, result: xr.Dataset, densities: Array) -> list[Axes]:
    """Add an empty panel for each response's spectrum, with its frequency axis labelled in periods.

    Parameters
    ----------
    figure
        An empty figure.
    result
        Gives the responses, their units, and ``freq`` in Hz.
    densities : shape (..., freq)
        The spectra to be drawn. The axis covers 99 % of each, but ends between 0.2 and 0.6 Hz.

    Returns
    -------
    The panels, in the order of the responses. Plot on them against frequency in Hz.
    """
    freq = result["freq"].values
    energy = np.cumsum(np.nan_to_num(densities) * np.gradient(freq), axis=-1)
    top = freq[(energy >= _SHOWN * energy[..., -1:]).argmax(axis=-1).max()]
    titles = []
    for name, unit, _ in each_response(result):
        squared = f"({plain_unit(unit)})" if " " in unit else plain_unit(unit)
        titles.append(titled(name, f"{squared}²/Hz"))
    stack = panels(figure, titles, 1.3)
    for axes in stack:
        by_period(axes, float(np.clip(top, 0.2, 0.6)))
    return stack


def _spectra(row: xr.Dataset, figure: Figure) -> None:
    freq, densities = row["freq"].values, row["spectrum"].values
    for axes, density in zip(spectrum_panels(figure, row, densities), densities, strict=True):
        axes.plot(freq, density, color=Colour.BLUE)
        low, high = (float(row.get(f"band_{side}", np.nan)) for side in ("low", "high"))
        if np.isfinite(low + high):
            axes.fill_between(
                freq, low * density, high * density, color=Colour.BLUE, alpha=0.18, linewidth=0,
                label="90 % band",
            )  # fmt: skip
        from_zero(axes)
    legend(figure)
