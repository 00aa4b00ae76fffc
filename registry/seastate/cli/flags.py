"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text)


Repeated = list[str] | None
Src = Annotated[str, argument("SRC", "A file, folder, glob or URL; NAME; or NAME:LOCATION.")]
Rao = Annotated[Repeated, option("SRC", "The vessel's RAO.")]
Sets = Annotated[
    Repeated,
    option("KEY=VALUE", "Set a key, such as heading=200 or rao.ulen=100. It may repeat.", "--set"),
]
Plugins = Annotated[list[Path] | None, option("FILE.py", "Load a plugin from a file. May repeat.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
