"""From what a user typed as ``SRC`` to files, and the plugin that reads each."""

import glob
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from seastate.discovery.catalogue import KINDS, Catalogue, Entry
from seastate.job.keys import JobText
from seastate_core import InputError, JobError, Location
from seastate_core.plugin.descriptors import NAME
from seastate_core.plugin.errors import did_you_mean

_MOST_REMEMBERED = 20_000  # files
READERS = ("motion", "waves", "rao", "result")


@dataclass(frozen=True)
class Found:
    """One ``SRC``, as the addresses to read with their plugins."""

    readings: list[tuple[str, Entry]]
    unrecognised: list[str]
    base: str | None = None
    """The ``SRC`` that the plugin wraps."""


def split(source: object, catalogue: Catalogue, kind: str | None = None) -> tuple[str | None, str]:
    """The plugin that ``SRC`` names, if any, and its location.

    A plugin that needs no file comes before a file of its name, unless it is of another ``kind``.
    """
    if isinstance(source, os.PathLike):
        return None, os.fspath(source)
    if not isinstance(source, str) or not source.strip():
        raise JobError(
            f"{source!r} is not an input. Give a path, a URL, a plugin's name or a dataset."
        )
    folder = source.folder if isinstance(source, JobText) else Path()
    readers = [entry.plugin for entry in catalogue.entries if entry.kind in READERS]
    name, address = None, str(source)
    fitting = catalogue.plugins(kind) if kind else readers
    if any(reader.name == source and not reader.needs_location for reader in fitting):
        return str(source), ""
    match = re.fullmatch(rf"({NAME})(?::(?!//)(.*))?", source, re.DOTALL)
    if match and not os.path.lexists(folder / source):
        if any(reader.name == match[1] for reader in readers):
            name, address = match[1], match[2] or ""
        elif match[2] is not None:
            hint = did_you_mean(match[1], (reader.name for reader in readers))
            raise JobError(f"there is no plugin named {match[1]}. {hint}")
        if any(reader.name == name and getattr(reader, "wraps", False) for reader in readers):
            inner = JobText(address)
            inner.folder = folder
            return name, inner
    if address and not Location(address).is_url:
        address = str(folder / os.path.expanduser(address))  # noqa: PTH111 (never raises)
    return name, address


def files(address: str) -> tuple[list[str], bool]:
    """What a file, folder, glob or URL stands for, and whether it was a folder or glob."""
    path = Path(address)
    if Location(address).is_url or os.path.isfile(address):  # noqa: PTH113 (never raises)
        return [address], False
    if os.path.isdir(address):  # noqa: PTH112
        roots = [path]
    elif os.path.exists(address):  # noqa: PTH110
        raise InputError(f"{address} is a device or a pipe. Save it to a file first.")
    else:
        roots = [Path(match) for match in glob.glob(address, recursive=True)]  # noqa: PTH207
    if not roots:
        hint = ""
        if os.path.isdir(path.parent):  # noqa: PTH112
            hint = did_you_mean(path.name, (file.name for file in path.parent.glob("*")))
        if not hint.startswith("Did"):
            hint = "Check the path; `seastate plugins` lists the names."
        raise InputError(f"{address} does not exist, and matches no file. {hint}")
    found: set[str] = set()
    for root in roots:
        below = (file.relative_to(root) for file in root.rglob("*"))
        visible = (root / file for file in below if all(part[0] != "." for part in file.parts))
        found.update(str(file) for file in (root, *visible) if file.is_file())
    if not found:
        raise InputError(f"{address} holds no files. Check the path.")
    return sorted(found), True


def recognise(address: str, catalogue: Catalogue, among_many: bool) -> list[Entry]:
    """The plugins of every kind that claim a file or URL, less the fallbacks if any other does."""
    location = catalogue.location(address)
    try:
        if not location.is_url and not location.head:
            return []
    except InputError:
        if among_many:
            return []
        raise
    # A file is asked about more than once, and a reader may have to open it to answer.
    key = (address, 0 if location.is_url else location.path.stat().st_mtime_ns, hash(location.head))
    if key not in catalogue.recognised:
        if len(catalogue.recognised) > _MOST_REMEMBERED:
            catalogue.recognised.clear()
        catalogue.recognised[key] = claims_on(location, catalogue)
    return catalogue.recognised[key]


def claims_on(location: Location, catalogue: Catalogue) -> list[Entry]:
    claims = []
    for entry in catalogue.entries:
        able = entry.kind in READERS and (location.data is None or entry.plugin.in_memory)
        if able and entry.plugin.recognises:
            try:
                claims += [entry] if entry.plugin.recognises(location) else []
            except Exception as error:
                catalogue.warn(
                    f"the plugin {entry.plugin.name} of {entry.origin} failed while looking at "
                    f"{location}, and is passed over ({type(error).__name__}: {error}). Mend or remove "
                    "that plugin."
                )
    return [entry for entry in claims if not entry.plugin.fallback] or claims


def name_other_reader(
    refusal: InputError, location: Location, kind: str, plugin: Any, catalogue: Catalogue
) -> None:
    """Add to a named reader's refusal the reader that does recognise the location, if one does."""
    claims = recognise(location.address, catalogue, among_many=True)
    names = [entry.plugin.name for entry in claims if entry.kind == kind]
    if names and plugin.name not in names:
        refusal.args = (f"{refusal} Read it with {names[0]}:FILE.",)


def kinds_held(source: object, catalogue: Catalogue) -> list[str]:
    """Which of motion, waves, an RAO and a result ``SRC`` may hold."""
    name, address = split(source, catalogue)
    if name == source and os.path.lexists(str(name)):
        catalogue.warn(
            f"{name} is taken as the plugin, although a file or folder has that name too. To read "
            f"that one, write ./{name}."
        )
    named = [kind for kind in READERS if name in catalogue.names(kind)]
    if len(named) == 1 or not address:
        return named
    addresses, many = files(address)
    claimed = {entry.kind for one in addresses for entry in recognise(one, catalogue, many)}
    if not (held := [kind for kind in named or READERS if kind in claimed] or named):
        raise _unrecognised(address, many, READERS, catalogue)
    return held


def find(source: object, kind: str, role: str, catalogue: Catalogue) -> Found:
    """What to read for ``SRC`` as an input of this kind, which the user calls ``role``."""
    name, address = split(source, catalogue, kind)
    chosen = catalogue.get(kind, name) if name else None
    either = chosen and getattr(chosen.plugin, "optional_location", False)
    if chosen and not either and bool(address) != chosen.plugin.needs_location:
        if address:
            raise JobError(f"{name} reads no file: write --{role} {name}, and give it keys.")
        raise JobError(f"{name} needs a location: write --{role} {name}:FILE.")
    if chosen and (not address or getattr(chosen.plugin, "wraps", False)):
        return Found([(str(address), chosen)], [], address or None)
    addresses, many = files(address)
    if chosen and not many:
        return Found([(address, chosen)], [])

    found, other_kinds = Found([], []), set()
    for one in addresses:
        claims = recognise(one, catalogue, many)
        mine = [entry for entry in claims if entry.kind == kind and chosen in (None, entry)]
        if len({entry.plugin.name for entry in mine}) > 1:
            names = [entry.plugin.name for entry in mine]
            raise JobError(
                f"{' and '.join(names)} both recognise {Location(one)}. "
                f"Choose one, as in --{role} {names[0]}:{Location(one)}."
            )
        if mine:
            found.readings.append((one, catalogue.get(kind, mine[0].plugin.name)))
        else:
            found.unrecognised.append(one)
            other_kinds |= {entry.kind for entry in claims}
    if found.readings:
        return found
    if chosen:
        return Found([(one, chosen) for one in addresses], [])
    if flags := sorted(other_kinds - {"result"}):
        raise InputError(
            f"{Location(address)} holds {' and '.join(flags)}, not {role}. Give it as "
            f"--{flags[0]}, or choose its reader with --{role} NAME:{Location(address)}."
        )
    raise _unrecognised(address, many, (kind,), catalogue)


def _unrecognised(
    address: str, many: bool, kinds: tuple[str, ...], catalogue: Catalogue
) -> InputError:
    location = Location(address)
    if not many and not location.is_url and not location.head.strip():
        return InputError(f"{location} is empty. Check that it was copied whole.")
    tried = {e.plugin.name for kind in kinds for e in catalogue.of(kind) if e.plugin.recognises}
    readers = (entry.plugin for kind in kinds for entry in catalogue.of(kind))
    by_name = [
        f" {one.name} reads a file only when it is named, as in {one.name}:{location}."
        for one in readers
        if not (one.recognises or getattr(one, "wraps", False))
        and (one.needs_location or getattr(one, "optional_location", False))
    ]
    return InputError(
        f"no {KINDS[kinds[0]] if len(kinds) == 1 else 'reader'} recognises "
        f"{'any file in ' if many else ''}{location}. Tried: {', '.join(sorted(tried))}. "
        f"If it is in one of these formats, write NAME:{location} to see why it does not read."
        + "".join(by_name)
    )
