"""The ``plugins`` command."""

from typing import Annotated

from seastate.cli.flags import Json, Plugins, argument
from seastate.cli.terminal import Terminal


def plugins(
    name: Annotated[
        str | None, argument("NAME", "The plugin whose options to show. Default: list all.")
    ] = None,
    as_json: Json = False,
    plugin: Plugins = None,
) -> None:
    """List what is installed, or one plugin's options.

    \b
      seastate plugins barge
    """
    from seastate.cli import display
    from seastate.discovery.catalogue import Catalogue

    display.plugins(Catalogue(plugin or [], Terminal().warn), name, as_json)
