"""Faults in a descriptor with which its plugin could never run."""

import re
from collections.abc import Mapping

from seastate_core.plugin.descriptors import NAME, Plugin

NAME_RULE = "lower-case letters, digits, - and _, starting with a letter"


def check_descriptor(plugin: Plugin) -> None:
    """Raise ValueError, with the cause and the fix."""
    if not re.fullmatch(NAME, plugin.name):
        raise ValueError(f"the name {plugin.name!r} must be two or more {NAME_RULE}")
    if (role := getattr(plugin, "role", "motion")) not in ("motion", "waves", "result"):
        raise ValueError(f"the role of {plugin.name} must be motion, waves or result, not {role!r}")
    check_tuples(plugin, "needs", "suffixes")
    flags = getattr(plugin, "flags", {})
    if not isinstance(flags, Mapping) or any(len(word.split()) != 1 for word in flags):
        raise ValueError('flags must map single words to text, as in {"too_steep": "The waves..."}')


def check_tuples(descriptor: object, *fields: str) -> None:
    """Raise ValueError for text in place of a tuple, which would be read a letter at a time."""
    for field in fields:
        if isinstance(value := getattr(descriptor, field, ()), str) and len(value) > 1:
            raise ValueError(f'{field} must be a tuple: write {field}=("{value}",), with the comma')
