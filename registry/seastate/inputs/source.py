"""One ``SRC`` of a job: its files, their readers and their options, settled before any work."""

from pathlib import Path
from typing import Any

from seastate.discovery.catalogue import Catalogue
from seastate.inputs.applied import Applied, applied_to, repeats, still_to_apply
from seastate.inputs.locate import find, kinds_held
from seastate.inputs.memory import is_in_memory, prepared, reader_in_memory
from seastate.inputs.reading import Reading
from seastate.job.keys import Keys, validated
from seastate.job.role_keys import ROLE_KEYS
from seastate_core import InputError, Location

_ONCE = ("flip", "point")  # like the keys of a reader, they change the values each time


class ResolvedSource:
    def __init__(self, source: Any, role: str, catalogue: Catalogue) -> None:
        self.role, self.kind = role, "waves" if role == "forecast" else role
        if role == "motion" and _is_result(source, catalogue):
            self.kind = "result"
        self.unrecognised: list[str] = []
        self.base: ResolvedSource | None = None
        """The RAO that its provider wraps."""
        self._catalogue, self._data = catalogue, None
        self._readers: list[tuple[str, Any]]
        if is_in_memory(source):
            self._data = prepared(source)
            self.label = str(source.attrs.get("source", f"the {role} in memory"))
            self._readers = [("", None)]  # its keys choose the reader
        else:
            found = find(source, self.kind, role, catalogue)
            self._readers = [(address, entry.plugin) for address, entry in found.readings]
            self.label, self.unrecognised = str(Location(str(source))), found.unrecognised
            if found.base is not None:
                self.base = ResolvedSource(found.base, role, catalogue)
        self.read_beside: set[Path] = set()
        """The further files that its readers have declared so far."""
        self.applied: Applied = {}
        """The keys of this job that change its values."""
        self.repeats: list[tuple[bool, str]] = []
        """What to say of the keys that it was read with before, and whether that is a warning."""
        self._passed_over: set[str] = set()

    @property
    def plugins(self) -> dict[str, Any]:
        return {plugin.name: plugin for _, plugin in self._readers}

    @property
    def _own(self) -> set[str]:
        return {key for plugin in self.plugins.values() for key in plugin.options.model_fields}

    @property
    def keys(self) -> set[str]:
        shared = ROLE_KEYS[self.kind].model_fields
        return {*self._own, *shared, *self._passed_over, *(self.base.keys if self.base else ())}

    def expect(self, keys: Keys) -> Keys:
        """The keys that are still to be applied. They choose the reader of what is in memory."""
        shared = ROLE_KEYS[self.kind].model_fields.keys()
        once = {name: keys[name] for name in keys if name in _ONCE or name not in shared}
        places = (Location(address, data=self._data) for address, _ in self._readers)
        earlier = applied_to(places, self.kind) if once and not self.base else {}
        new, self.applied = still_to_apply(once, earlier, self.role, self.label)
        self.repeats = list(repeats(once, earlier, self.role, self.label))
        self._passed_over = once.keys() - new.keys()
        if self._data is not None:
            wanted = new.keys() - shared
            reader, self._data = reader_in_memory(self._data, self.kind, wanted, self._catalogue)
            self._readers = [("", reader)]
        return {name: keys[name] for name in keys if name not in once} | new

    def configure(self, keys: Keys) -> None:
        prefix = f"{self.role}."
        self.options = {
            name: validated(plugin.options, keys, prefix, name)
            for name, plugin in self.plugins.items()
        }
        rest = {name: value for name, value in keys.items() if name not in self._own}
        self.shared = validated(ROLE_KEYS[self.kind], rest, prefix)
        if self.base:
            self.base.configure(rest)
        self.readings = [
            self._reading(self._catalogue.location(address, self._data), one)
            for address, one in self._readers
        ]

    def _reading(self, location: Location, plugin: Any) -> Reading:
        is_file = location.address and not (self.base or location.is_url)
        label = str(location) if location.address and not self.base else self.label
        path = location.path if is_file else None
        return Reading(plugin, location, self.options[plugin.name], label, path)

    @property
    def files(self) -> list[Path]:
        own = [reading.path for reading in self.readings if reading.path]
        return [*own, *self.read_beside, *(self.base.files if self.base else ())]

    @property
    def settings(self) -> dict[str, Any]:
        every = self.base.settings if self.base else {}
        for options in (self.shared, *self.options.values()):
            every |= options.model_dump(mode="json")
        return every | {"source": self.label}


def _is_result(source: Any, catalogue: Catalogue) -> bool:
    """Whether what was given as motion is the statistics of an earlier run."""
    if is_in_memory(source):
        return "sda" in prepared(source)
    try:
        held = kinds_held(source, catalogue)
    except InputError:
        return False
    return "result" in held and "motion" not in held
