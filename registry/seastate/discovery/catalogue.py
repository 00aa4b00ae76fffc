"""Finding plugins, and looking them up by kind and name."""

import hashlib
import importlib.util
import secrets
import sys
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any

import pluggy

from seastate_core import Estimator, JobError, Location, Output, Producer, RaoProvider, Source
from seastate_core.plugin import hooks
from seastate_core.plugin.descriptor_checks import check_descriptor
from seastate_core.plugin.descriptors import Plugin
from seastate_core.plugin.errors import did_you_mean
from seastate_core.plugin.producer import check_producer

KINDS = {
    "motion": "motion source",
    "waves": "wave source",
    "result": "result source",
    "rao": "RAO provider",
    "estimator": "estimator",
    "output": "output",
}
_HOOKS: dict[str, tuple[type[Plugin], str]] = {
    "seastate_sources": (Source, ""),
    "seastate_rao_providers": (RaoProvider, "rao"),
    "seastate_estimators": (Estimator, "estimator"),
    "seastate_outputs": (Output, "output"),
}
_HOOK_NAMES = [*_HOOKS, "seastate_producers"]


@dataclass(frozen=True)
class Entry:
    kind: str
    plugin: Any
    """The descriptor, of the class that ``kind`` implies."""
    origin: str
    """The distribution or file that it came from."""


class _Manager(pluggy.PluginManager):
    def parse_hookimpl_opts(self, plugin: object, name: str) -> Any:
        # Inspecting every name of every plugin's module would double the time of a small run.
        return super().parse_hookimpl_opts(plugin, name) if name.startswith("seastate_") else None


def _changed(folder: str) -> int:
    try:
        return Path(folder).stat().st_mtime_ns
    except OSError:
        return 0


@lru_cache(maxsize=1)
def _entry_points(folders: tuple[tuple[str, int], ...]) -> list[tuple[metadata.EntryPoint, str]]:
    """Each with its distribution. They are sought again when a folder on the path has changed."""
    # Cached, because a distribution parses its metadata anew each time that it is asked.
    titled = cache(lambda dist: f"{dist.name} {dist.version}")
    # Ours come first, so that installing a plugin never changes the default estimator of a job.
    points = sorted(metadata.entry_points(group="seastate"), key=lambda point: point.name)
    points.sort(key=lambda point: not point.module.startswith("seastate_plugins."))
    return [(point, titled(point.dist) if point.dist else point.value) for point in points]


class Catalogue:
    """The installed plugins, and those in ``extra``: Python files, or objects with hooks."""

    def __init__(self, extra: Iterable[object], warn: Callable[[str], None]) -> None:
        self._extra, self.warn = extra, warn
        self.recognised: dict[object, list[Entry]] = {}
        self._producers: list[Entry] = []

    @cached_property
    def entries(self) -> list[Entry]:
        """Found on first use, so that workers can be starting meanwhile."""
        entries = []
        for point, origin in _entry_points(tuple((one, _changed(one)) for one in sys.path)):
            with self._tolerating(f"{point.name} of {origin}"):
                entries += _described(point.load(), origin, self._producers)
        extra = (Path(x).resolve() if isinstance(x, str | Path) else x for x in self._extra)
        for item in dict.fromkeys(extra):
            if isinstance(item, Path) and not item.is_file():
                raise JobError(f"the plugin file {item} does not exist. Check its path.")
            origin = str(item if isinstance(item, Path) else getattr(item, "__name__", item))
            with self._tolerating(origin):
                module = _import_file(item) if isinstance(item, Path) else item
                known = len(self._producers)
                entries += (found := _described(module, origin, self._producers))
                if not found and len(self._producers) == known:
                    self.warn(
                        f"{origin} describes no plugin. It needs a function such as "
                        "seastate_estimators, marked with @hookimpl, that returns a descriptor."
                    )
        for (kind, name), count in Counter((one.kind, one.plugin.name) for one in entries).items():
            if count > 1 and (clash := _clash(entries, kind, name)):
                self.warn(clash)
        return entries

    @property
    def producers(self) -> list[Entry]:
        """Those that plugins add to seastate's own."""
        return self._producers if self.entries else []

    def location(self, address: str, data: object = None) -> Location:
        """As a reader gets it: with the plugins' producers, which so reach any worker too."""
        return Location(address, producers=tuple(one.plugin for one in self.producers), data=data)

    @contextmanager
    def _tolerating(self, what: str) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            self.warn(
                f"the plugin {what} is left out, because it failed to load "
                f"({type(error).__name__}: {error}). Correct it or remove it."
            )

    def of(self, kind: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.kind == kind]

    def plugins(self, kind: str) -> list[Any]:
        return [entry.plugin for entry in self.of(kind)]

    def names(self, kind: str) -> list[str]:
        return sorted({entry.plugin.name for entry in self.of(kind)})

    def estimator(self, wanted: str, preferred: Collection[str] = ()) -> Estimator:
        """The one of that name, or else one that provides it: the first found, or a ``preferred``."""
        able = [plugin.name for plugin in self.plugins("estimator") if plugin.provides == wanted]
        if able and wanted not in self.names("estimator"):
            wanted = min(able, key=lambda name: name not in preferred)
        return self.get("estimator", wanted).plugin

    def get(self, kind: str, name: str) -> Entry:
        if clash := _clash(self.entries, kind, name):
            raise JobError(clash)
        if found := [entry for entry in self.of(kind) if entry.plugin.name == name]:
            return found[0]
        hint = did_you_mean(name, self.names(kind))
        raise JobError(f"there is no {KINDS[kind]} named {name}. {hint}")


def _hooks_of(module: object) -> pluggy.HookRelay:
    """Each plugin is registered alone, so that a fault is known to be its own."""
    manager = _Manager("seastate")
    manager.add_hookspecs(hooks)
    manager.register(module)
    for caller in manager.get_hookcallers(module) or ():
        if not caller.has_spec() and not all(i.optionalhook for i in caller.get_hookimpls()):
            hint = did_you_mean(caller.name, _HOOK_NAMES)
            raise ValueError(f"seastate has no hook named {caller.name}. {hint}")
    return manager.hook


@lru_cache(maxsize=128)
def _hooks_of_module(module: ModuleType, *functions: object) -> pluggy.HookRelay:
    """Registering takes much of a small run. A reloaded module differs in its ``functions``."""
    return _hooks_of(module)


def _described(module: object, origin: str, producers: list[Entry]) -> list[Entry]:
    """A module's plugins. Its producers are added to ``producers``."""
    if isinstance(module, ModuleType):
        relay = _hooks_of_module(module, *(getattr(module, name, None) for name in _HOOK_NAMES))
    else:
        relay = _hooks_of(module)
    answers = {hook: getattr(relay, hook)() for hook in _HOOKS}
    described = relay.seastate_producers()
    found = []
    for hook, (descriptor, kind) in _HOOKS.items():
        for answer in answers[hook]:
            for plugin in answer if isinstance(answer, Iterable) else [answer]:
                if not isinstance(plugin, descriptor):
                    raise TypeError(_wrong_type(hook, descriptor, plugin))
                check_descriptor(plugin)
                found.append(Entry(kind or getattr(plugin, "role", ""), plugin, origin))
    added = [
        one
        for answer in described
        for one in (answer if isinstance(answer, Iterable) else [answer])
    ]
    for producer in added:
        if not isinstance(producer, Producer):
            raise TypeError(_wrong_type("seastate_producers", Producer, producer))
        check_producer(producer)
    producers += [Entry("producer", producer, origin) for producer in added]
    return found


def _wrong_type(hook: str, descriptor: type, given: object) -> str:
    return f"{hook} must return {descriptor.__name__} objects, not {type(given).__name__}"


def _clash(entries: list[Entry], kind: str, name: str) -> str | None:
    origins = [one.origin for one in entries if (one.kind, one.plugin.name) == (kind, name)]
    if len(origins) < 2:
        return None
    return (
        f"two {KINDS[kind]}s are named {name}: from {' and from '.join(origins)}. "
        "Neither can be used until one is renamed or removed."
    )


@cache
def version() -> str:
    return metadata.version("seastate-framework")


def fingerprint(plugin: Any) -> list[str]:
    """What changes when a reader's or an estimator's code does, or seastate's own."""
    work = getattr(plugin, "estimate", None) or plugin.read
    file = getattr(sys.modules.get(getattr(work, "func", work).__module__), "__file__", None)
    if not file or "<locals>" in getattr(work, "__qualname__", ""):
        return [secrets.token_hex(8)]  # code from a prompt or a closure may differ in any run
    ours = (Path(one).parents[1] / "__init__.py" for one in (hooks.__file__, __file__))
    return [version(), file, plugin.name, *map(_newest, (Path(file), *ours))]


def _newest(file: Path) -> str:
    """The last change to a module, or to any module of the package that it is in."""
    packaged = (file.parent / "__init__.py").exists()
    modules = file.parent.rglob("*.py") if packaged else [file]
    return str(max(path.stat().st_mtime_ns for path in modules))


def _import_file(path: Path) -> ModuleType:
    name = f"seastate_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise ImportError("it is not a Python file, whose name ends in .py")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
