"""What is promised for good: words may be added to public_surface.txt, but never changed or cut."""

import ast
import dataclasses
import importlib
import inspect
from pathlib import Path

import pytest
from pydantic import BaseModel
from typer.main import get_command

import seastate_core
import seastate_plugins
from seastate._catalogue import Catalogue
from seastate._role_keys import ROLE_KEYS
from seastate.cli import app
from seastate_core._private import hooks

PINNED = Path(__file__).with_name("public_surface.txt")
MODULES = ["seastate", "seastate_core"] + [
    f"seastate_core.{path.stem}"
    for path in sorted(Path(seastate_core.__file__).parent.glob("[a-z]*.py"))
]


def members(thing):
    """A function's arguments, with the place of each that has one, or a class's public members."""
    if inspect.isfunction(thing):
        for place, one in enumerate(inspect.signature(thing).parameters.values()):
            yield one.name if one.kind >= one.KEYWORD_ONLY else f"{place}:{one.name}"
    elif inspect.isclass(thing) and issubclass(thing, BaseModel):
        yield from thing.model_fields
    elif inspect.isclass(thing):
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        names = {*vars(thing), *(field.name for field in fields)}
        yield from sorted(name for name in names if not name.startswith("_"))


def surface():
    found = {"hooks": [name for name in vars(hooks) if name.startswith("seastate_")]}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            found[f"{module.__name__}.{name}"] = list(members(getattr(module, name)))
    for name, command in get_command(app).commands.items():
        found[f"command/{name}"] = [
            flag for one in command.params for flag in one.opts if flag[0] == "-"
        ]
    for kind, keys in ROLE_KEYS.items():
        found[f"keys/{kind}"] = list(keys.model_fields)
    for entry in Catalogue([], pytest.fail).entries:
        if entry.origin.startswith("seastate-framework "):
            found[f"{entry.kind}/{entry.plugin.name}"] = list(entry.plugin.options.model_fields)
    return found


def test_the_public_surface_is_the_pinned_one():
    def each(pairs):
        return {f"{name} {part}".strip() for name, parts in pairs for part in ["", *parts]}

    lines = [line.split() for line in PINNED.read_text().splitlines()]
    pinned, present = each((name, parts) for name, *parts in lines), each(surface().items())
    assert sorted(pinned - present) == [], "programs that use these would break"
    assert sorted(present - pinned) == [], "pin these, if they are to be kept for good"


def test_the_built_in_plugins_use_only_public_names():
    private = [
        f"{path.name}: {node.module}.{alias.name}"
        for path in Path(seastate_plugins.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "seastate_core"
        for alias in node.names
        if alias.name not in importlib.import_module(node.module).__all__
    ]
    assert private == []
