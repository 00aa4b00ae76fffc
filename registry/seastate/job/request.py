"""What the user asked for, put together from a job file, flags and keys."""

import re
import tomllib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

from seastate.job.keys import (
    JobText,
    Keys,
    merged,
    refuse_unknown,
    typed,
    validated,
    with_flat_limits,
)
from seastate.job.role_keys import ROLE_KEYS
from seastate.job.steps import steps_of
from seastate_core import Estimator, InputError, Job, JobError, Location, Options
from seastate_core.plugin.location import without_password
from seastate_core.reading import DEEPEST_NESTING
from seastate_core.results import check_format_version

# No-break spaces, as text pasted from a page has them: beside an equals sign, or as an indent.
_PASTED_SPACE = r"(?m)\xa0+(?=\s*=)|(?<==)\xa0+|(?<== )\xa0+|^\xa0+"
ROLES = ("motion", "waves", "forecast", "rao")
# Each section, and the key in it that names its input, estimator or file.
_SECTIONS = {
    **dict.fromkeys(ROLES, "source"),
    "estimator": "name",
    "output": "file",
    "report": "file",
}


class Plugins(Protocol):
    """As much of the catalogue as checking a job takes."""

    def plugins(self, kind: str) -> list[Any]: ...

    def estimator(self, wanted: str, preferred: Collection[str] = ()) -> Estimator: ...


@dataclass(frozen=True)
class Request:
    job: Job
    named: dict[str, list[Any]]
    """For each section: its sources, its estimators' names, or its output."""
    keys: dict[str, Keys]
    """For each section: its options, not yet validated."""
    file: Path | None


def compose(
    file: str | PathLike[str] | None, flags: Mapping[str, Any], keys: Keys, catalogue: Plugins
) -> Request:
    """Flags replace what the job file names, and keys replace its keys one by one."""
    path = None if file is None else Path(file)
    in_file = _sectioned(_read(path)) if path else {}
    steps = steps_of(in_file.get("steps"), keys.get("steps"))
    keys = merged(in_file, _sectioned(keys)) | {"steps": steps}
    if isinstance(keys.get("step"), list | dict):
        raise JobError(
            "step is the time between windows, and cannot be a list or a section. For an "
            "operation's steps, write [[steps]]."
        )
    known = [*Job.model_fields, *_SECTIONS]
    for name in keys.keys() - known:
        if owners := [section for section in _SECTIONS if name in _keys_of(section, catalogue)]:
            in_use = (one for one in owners if flags.get(one) is not None or one in keys)
            owner = next(in_use, owners[0])
            raise JobError(f"{name} is not a job-wide key. Did you mean {owner}.{name}?")
    refuse_unknown(keys, known, "")
    named, options = {}, {}
    for section, naming in _SECTIONS.items():
        options[section] = dict(keys.pop(section, {}))
        in_keys = options[section].pop(naming, None)
        named[section] = _listed(flags.get(section)) or _listed(in_keys)
    return Request(validated(Job, keys), named, options, path)


def _keys_of(section: str, catalogue: Plugins) -> set[str]:
    """The keys that the installed plugins take in a section."""
    kind = {"forecast": "waves", "report": "output"}.get(section, section)
    models = [plugin.options for plugin in catalogue.plugins(kind)]
    return {key for model in [*models, ROLE_KEYS.get(kind, Options)] for key in model.model_fields}


def _listed(value: Any) -> list[Any]:
    if value is None:
        return []
    single = not isinstance(value, Iterable) or isinstance(value, str) or hasattr(value, "keys")
    return [value] if single else list(value)


def _sectioned(keys: Keys) -> Keys:
    """``rao = "hull.4"`` is short for ``rao.source``, and ``out`` for ``output.file``."""
    keys = dict(keys)
    out = keys.pop("out", None)
    for section, naming in _SECTIONS.items():
        if section in keys and not isinstance(keys[section], dict):
            keys[section] = {naming: keys[section]}
    return keys if out is None else merged(keys, {"output": {"file": out}})


def _read(path: Path) -> Keys:
    if not path.is_file():
        shown = without_password(str(path).replace(":/", "://", 1)) if "@" in str(path) else path
        raise JobError(
            f"there is no job file {shown}. Inputs go after their flag, as in --waves FILE; "
            "put a glob in quotes."
        )
    try:
        keys = tomllib.loads(
            re.sub(_PASTED_SPACE, " ", Location(str(path)).read_text()), parse_float=typed
        )
        check_format_version(keys.pop("format_version", 1), path)
        _check_depth(keys)
    except InputError as error:
        raise JobError(str(error)) from None
    except (ValueError, RecursionError) as error:
        raise JobError(
            f"{path} is not a job file in TOML: {error}. Text needs straight quotes, as in "
            "window = \"30min\"; a Windows path needs single ones, as in 'C:\\logs'; decimals "
            "take a point; and an input that has options is a section with a source key."
        ) from None
    return _anchored(with_flat_limits(keys), path.parent)


def _check_depth(value: Any, depth: int = 0) -> None:
    if depth > DEEPEST_NESTING:
        raise InputError(
            f"the job file nests keys over {DEEPEST_NESTING} deep. Check their spelling."
        )
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_depth(item, depth + 1)


def _anchored(value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return {name: _anchored(item, folder) for name, item in value.items()}
    if isinstance(value, list):
        return [_anchored(item, folder) for item in value]
    if isinstance(value, str):
        value = JobText(value)
        value.folder = folder
    return value
