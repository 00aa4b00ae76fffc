"""The ``new-plugin`` command."""

from typing import Annotated

from seastate.cli.flags import argument, option
from seastate.cli.terminal import Terminal


def new_plugin(
    name: Annotated[str, argument("NAME", "The name of the plugin and of its new folder.")],
    kind: Annotated[str, option("KIND", "source, producer, rao, estimator or output.", "--kind")],
) -> None:
    """Write a working plugin package with tests, as a start for your own.

    \b
      seastate new-plugin my-mru --kind source
    """
    from seastate import scaffold
    from seastate.discovery.catalogue import Catalogue

    folder, commands = scaffold.new_plugin(name, kind, Catalogue([], Terminal().warn))
    print(f"Wrote {folder}. To install, test and try it:\n")
    print("\n".join(f"  {line}" for line in [f"cd {folder}", *commands.splitlines()]))
