"""The ``convert`` command."""

from typing import Annotated

from seastate.cli.flags import Plugins, Sets, Src, argument, option
from seastate.cli.terminal import Terminal


def convert(
    source: Src,
    out: Annotated[str, argument("OUT", "A .nc, .csv, .xlsx or .json file.")],
    role: Annotated[
        str | None,
        option(
            "ROLE",
            "What to take from a file that holds several: motion, waves, forecast, rao or result.",
            "--as",
        ),
    ] = None,
    sets: Sets = None,
    plugin: Plugins = None,
) -> None:
    """Write any input as netCDF or CSV, in seastate's conventions.

    \b
      seastate convert buoy.log spectra.nc --as waves
    """
    from seastate.cli import display
    from seastate.engine.standalone import StandaloneSource
    from seastate.job.keys import nested
    from seastate.output import jobs

    reading = StandaloneSource(source, nested(sets or []), plugin or [], Terminal())
    display.notes([jobs.convert(reading, out, role)])
