"""One ``SRC`` of a job: its files, their readers and their options, settled before any work."""

from pathlib import Path
from typing import Any

from seastate.discovery.catalogue import Catalogue
from seastate.inputs.locate import claims_on, find, kinds_held
from seastate.inputs.memory import as_dataset, is_in_memory, is_ours
from seastate.inputs.reading import Reading
from seastate.job.keys import Keys, validated
from seastate.job.role_keys import ROLE_KEYS
from seastate_core import InputError, Location, Source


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
            self.label = str(source.attrs.get("source", f"the {role} in memory"))
            self._data = source.to_frame() if hasattr(source, "to_frame") else source
            self._readers = [("", self._reader_in_memory(as_it_is=is_ours(source, self.kind)))]
        else:
            found = find(source, self.kind, role, catalogue)
            self._readers = [(address, entry.plugin) for address, entry in found.readings]
            self.label, self.unrecognised = str(Location(str(source))), found.unrecognised
            if found.base is not None:
                self.base = ResolvedSource(found.base, role, catalogue)
        self.read_beside: set[Path] = set()
        """The further files that its readers have declared so far."""

    def _reader_in_memory(self, as_it_is: bool) -> Any:
        """The plugin that would read a file of this content, or else one that hands it over."""
        data = self._data
        claims = [] if as_it_is else claims_on(self._catalogue.location("", data), self._catalogue)
        readers = (entry.plugin for entry in claims if entry.kind == self.kind)
        memory = Source(name="memory", summary="", role="motion", read=lambda *_: as_dataset(data))
        return next(readers, memory)

    @property
    def plugins(self) -> dict[str, Any]:
        return {plugin.name: plugin for _, plugin in self._readers}

    @property
    def _own(self) -> set[str]:
        return {key for plugin in self.plugins.values() for key in plugin.options.model_fields}

    @property
    def keys(self) -> set[str]:
        shared = ROLE_KEYS[self.kind].model_fields
        return {*self._own, *shared, *(self.base.keys if self.base else ())}

    def expect(self, keys: Keys) -> None:
        """Let a reader take what is in memory, if some of these keys can only be a reader's."""
        if self._data is not None and keys.keys() - self.keys:
            self._readers = [("", self._reader_in_memory(as_it_is=False))]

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
        return "sda" in source
    try:
        held = kinds_held(source, catalogue)
    except InputError:
        return False
    return "result" in held and "motion" not in held
