"""The sizes, colours and finish of every figure."""

from __future__ import annotations

from collections.abc import Sequence
from textwrap import fill
from typing import TYPE_CHECKING

from seastate_core._private.descriptors import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Inches. At 96 pixels to the inch, they fill the page's column and a phone of 390 pixels.
WIDE, NARROW = 8.33, 3.72
POINTS = 9.0

# Okabe and Ito's colours, which those with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
)
INK, GREY, PALE = "#1c2833", "#6b7782", "#e3e8ec"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK)


def is_narrow(figure: Figure) -> bool:
    return figure.get_figwidth() < (WIDE + NARROW) / 2


def render(chart: Chart, width: float = WIDE) -> Figure:
    """The chart as a Matplotlib figure of this many inches, in the report's style."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure((width, 3.2), layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    chart.draw(figure)
    figure.set_figwidth(width)
    for axes in figure.axes:
        _finish(axes)
    _keep_text_plain(figure)
    return figure


def _finish(axes: Axes) -> None:
    axes.tick_params(which="both", color=GREY, labelcolor=INK, labelsize=POINTS, width=0.6)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set(color=INK, size=POINTS)
        axis.get_offset_text().set(color=INK, size=POINTS)
    if axes.name == "rectilinear" and axes.get_label() != "<colorbar>":
        axes.spines[:].set(color=GREY, linewidth=0.6)
        axes.spines["top"].set_visible(False)
        axes.spines["right"].set_visible(axes.yaxis.get_ticks_position() == "right")


def _keep_text_plain(figure: Figure) -> None:
    """A name with two dollar signs is a name. Only powers of ten on an axis are mathematics."""
    from matplotlib.text import Text
    from matplotlib.ticker import LogFormatter

    powers = {
        label
        for axes in figure.axes
        for axis in (axes.xaxis, axes.yaxis)
        if isinstance(axis.get_major_formatter(), LogFormatter)
        for label in axis.findobj(Text)
        if label is not axis.label
    }
    for text in figure.findobj(Text):
        text.set(usetex=False, parse_math=text in powers)


def panels(
    figure: Figure, titles: Sequence[str], height: float = 1.5, across: tuple[int, int] = (1, 1)
) -> list[Axes]:
    """A titled panel for each, about ``height`` inches high, under room for a ``legend``.

    ``across`` is how many stand side by side on a page and on a phone. In one column, they share
    their x axis.
    """
    columns = max(min(across[is_narrow(figure)], len(titles)), 1)
    rows = -(-len(titles) // columns)
    figure.set_figheight(rows * height + 0.75)
    grid = figure.subplots(rows, columns, squeeze=False, sharex=across == (1, 1)).ravel().tolist()
    for spare in grid[len(titles) :]:
        spare.remove()
    for axes, title in zip(grid, titles, strict=False):
        name(axes, title, figure.get_figwidth() / columns - 0.5)
        axes.set_prop_cycle(color=PALETTE)
        axes.grid(color=PALE, linewidth=0.6)
        axes.set_axisbelow(True)
    return grid[: len(titles)]


def folded(text: str, inches: float) -> str:
    return fill(text, int(inches * 12), max_lines=3, placeholder="…")


def name(axes: Axes, title: str, inches: float) -> None:
    axes.set_title(folded(title, inches), loc="left", size=POINTS + 0.5, color=INK, pad=5)


def legend(figure: Figure) -> None:
    """One legend above all panels, with each label once."""
    every = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes)
    handles = {label: handle for pairs in every for handle, label in pairs}
    if not handles:
        return
    room = figure.get_figwidth()
    labels = [folded(label, room - 0.6) for label in handles]
    widths = [0.45 + len(label) / 15 for label in labels]
    columns = len(labels) if sum(widths) < room else max(int(room / max(widths)), 1)
    figure.set_figheight(figure.get_figheight() + 0.19 * ((len(labels) - 1) // columns))
    figure.legend(
        handles.values(), labels, loc="outside upper left", ncols=columns, frameon=False,
        fontsize=POINTS, labelcolor=INK, handlelength=1.6, handletextpad=0.5, columnspacing=1.2,
        borderaxespad=0, labelspacing=0.35,
    )  # fmt: skip
