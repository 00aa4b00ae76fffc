"""A report's figures as Matplotlib's, for a script or a notebook."""

from collections.abc import Mapping
from functools import partial
from io import BytesIO
from typing import TYPE_CHECKING

import xarray as xr

from seastate.engine.run import Run
from seastate.output.report import Report
from seastate_core.figures import render

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DPI = 130


class Figures(list["Figure"]):
    """A list whose figures a notebook shows when it is a cell's last value."""

    def _ipython_display_(self) -> None:
        from IPython.display import display

        for figure in self:
            display({"text/plain": figure.get_label()}, raw=True)
            display(figure)


def figures_of(datasets: Mapping[str, xr.Dataset], run: Run) -> Figures:
    """Each is labelled with its title. The datasets are by their estimator's name, or their kind."""
    figures = Figures()
    for chart in Report.of_stored(datasets, run).charts:
        try:
            figure = render(chart)
        except Exception as error:  # the other figures are still worth having
            run.listener.warn(
                f"the figure “{chart.title}” is left out ({error!r}). For a stored result, give "
                "its netCDF file, which keeps all that its figures need."
            )
            continue
        figure.set_label(chart.title)
        # A notebook shows a figure by itself only once pyplot is in use.
        figure._repr_png_ = partial(_png, figure)  # type: ignore[attr-defined]
        figures.append(figure)
    return figures


def _png(figure: "Figure") -> bytes:
    figure.savefig(picture := BytesIO(), format="png", dpi=_DPI)
    return picture.getvalue()
