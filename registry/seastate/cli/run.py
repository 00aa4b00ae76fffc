"""The ``run`` command."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from seastate.cli.flags import Json, Plugins, Rao, Repeated, Sets, argument, option
from seastate.cli.terminal import Terminal


def run(
    job: Annotated[Path | None, argument("JOB.toml", "A job file. Flags override it.")] = None,
    motion: Annotated[Repeated, option("SRC", "Measured motion.")] = None,
    waves: Annotated[Repeated, option("SRC", "Measured or hindcast waves.")] = None,
    forecast: Annotated[Repeated, option("SRC", "Forecast waves.")] = None,
    rao: Rao = None,
    estimator: Annotated[
        Repeated, option("NAME", "The method. By default it follows from the inputs.")
    ] = None,
    sets: Sets = None,
    out: Annotated[
        str | None,
        option("FILE", "A .nc, .csv, .xlsx or .json file; a folder for several estimators."),
    ] = None,
    report: Annotated[
        str | None, option("FILE.html", "One page with the answer, figures and inputs.")
    ] = None,
    as_json: Json = False,
    plugin: Plugins = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Stop at an unreadable file among several.")
    ] = False,
    workers: Annotated[int, option("N", "Local cores to share a log's windows.")] = 1,
    scheduler: Annotated[
        str | None, option("ADDRESS", "A Dask scheduler to share them instead.")
    ] = None,
) -> None:
    """Find what the inputs leave open: the motion, the sea or the RAO.

    SRC is a file, folder, glob or URL, recognised by its content; or NAME or NAME:LOCATION to
    choose the plugin. Each input flag may repeat.

    \b
    How the crane tip will move:
      seastate run --waves buoy.DIRSPEC --rao hull.4 --set heading=200 \\
                   --set "points.crane=[60,20,15]"
    The sea around the vessel:
      seastate run --motion mru.csv --rao hull.4 --out sea.nc
    """
    from seastate.cli import display
    from seastate.engine.run import Run
    from seastate.engine.workspace import Workspace
    from seastate.job.keys import nested
    from seastate.output.jobs import run_job

    _spare_dask()
    flags = {"motion": motion, "waves": waves, "forecast": forecast, "rao": rao}
    keys = nested(sets or []) | ({"strict": True} if strict else {})
    named = {"estimator": estimator, "output": out, "report": report}
    workspace = Workspace(workers, scheduler)
    results = run_job(Run(job, flags | named, keys, plugin or [], Terminal(), workspace))
    display.results(results, as_json)


def _spare_dask() -> None:
    """Keep xarray from importing dask.array for its first variable, which would double a small run.

    It looks once, only to learn how masked Dask arrays are typed. Dask itself stays usable.
    """
    import xarray

    if "dask" not in sys.modules:
        sys.modules["dask"] = None  # type: ignore[assignment]
        try:
            xarray.Variable("x", [0.0])
        finally:
            del sys.modules["dask"]
