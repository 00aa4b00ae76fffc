"""The keys that a dataset was read with, so that none is applied to it a second time."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from seastate.job.keys import Keys
from seastate_core import InputError, JobError, Location
from seastate_core.reading import is_netcdf, open_arrays

ATTRIBUTE = "applied_keys"
Applied = dict[str, str]
"""Each value as text, by the key's dotted name without its role."""


def _leaves(keys: Keys, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in keys.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def as_applied(keys: Keys) -> Applied:
    """The values in one spelling, so that ``[12, 0, 3]`` and ``"12.0,0,3"`` are the same."""

    def spelt(value: Any) -> str:
        words = re.findall(r"[^\s,'\"\[\]()]+", str(getattr(value, "tolist", lambda: value)()))
        return ",".join(re.sub(r"^(-?\d+)\.0*$", r"\1", word) for word in words)

    return {name: spelt(value) for name, value in _leaves(keys)}


def _in_attributes(attrs: Mapping[Any, Any], kind: str) -> Applied:
    try:
        stored = json.loads(attrs.get(ATTRIBUTE, "{}")) if attrs.get("kind") == kind else {}
        return {name: str(value) for name, value in stored.items()}
    except (ValueError, TypeError, AttributeError):  # someone has edited it
        return {}


def applied_to(locations: Iterable[Location], kind: str) -> Applied:
    """The keys that all of these datasets, or netCDF files of ours, were read with."""
    common: Applied | None = None
    for location in locations:
        own = _in_attributes(getattr(location.data, "attrs", {}), kind)
        with suppress(InputError):  # reading it says what is wrong
            if location.address and is_netcdf(location):
                with open_arrays(location, header_only=True) as arrays:
                    own = _in_attributes(arrays.attrs, kind)
        common = own if common is None else dict(common.items() & own.items())
        if not common:
            break
    return common or {}


def still_to_apply(keys: Keys, earlier: Applied, role: str, label: str) -> tuple[Keys, Applied]:
    """The keys that are new, and what will then have been applied for each.

    Further motions can be flipped, and a further ``point`` moves the motion on to another origin. A
    reader's key that was applied with another value cannot be undone.
    """
    new = _without(keys, earlier)
    applied = as_applied(new)
    for name, value in as_applied(keys).items():
        before, now = (text.lower().split(",") for text in (earlier.get(name, value), value))
        if name == "flip":
            if further := [dof for dof in now if dof not in before]:
                new[name], applied[name] = further, ",".join(before + further)
        elif name == "point" and before != now:
            new[name], applied[name] = keys[name], value
        elif before != now:
            raise JobError(
                f"{label} was already read with {role}.{name}={earlier[name]}, which cannot be "
                f"changed to {value} afterwards. Read the original file with the new value."
            )
    return new, applied


def repeats(keys: Keys, earlier: Applied, role: str, label: str) -> Iterator[tuple[bool, str]]:
    """What to say of each key that was applied before, and whether that is a warning."""
    for name, value in as_applied(keys).items():
        if name not in earlier:
            continue
        first = f"{role}.{name} was applied as {earlier[name]} when {label} was first read"
        if name == "point" and value != earlier[name]:
            yield (
                True,
                (
                    f"{first}, and now moves the motion a second time. To correct the sensor's place "
                    "instead, read the original file with the new value."
                ),
            )
        elif name != "flip" or set(value.lower().split(",")) & set(
            earlier[name].lower().split(",")
        ):
            # A second flip may have been meant to undo the first.
            yield name == "flip", f"{first}, and that is not applied again. Leave it out."


def _without(keys: Keys, names: Applied, prefix: str = "") -> Keys:
    kept = {
        name: _without(value, names, f"{prefix}{name}.") if isinstance(value, dict) else value
        for name, value in keys.items()
        if prefix + name not in names
    }
    return {name: value for name, value in kept.items() if not isinstance(value, dict) or value}
