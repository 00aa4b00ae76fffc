"""Keys, from ``--set``, job files and Python, and their validation against options models."""

import os
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from seastate_core import Job, JobError
from seastate_core.plugin.errors import did_you_mean
from seastate_core.plugin.location import without_password
from seastate_core.reading import DEEPEST_NESTING

Keys = dict[str, Any]
"""Nested: ``rao.ulen=100`` is ``{"rao": {"ulen": 100}}``."""

Model = TypeVar("Model", bound=BaseModel)


class JobText(str):
    """Text from a job file. If it proves to be a path, it is relative to ``folder``."""

    folder: Path


class _Typed:
    """A value that stays as it was typed, such as ``1.10``, if its key proves to take text."""

    text: str

    def __str__(self) -> str:
        return self.text


_KINDS = {kind: type(kind.__name__, (_Typed, kind), {}) for kind in (float, int, list)}


def typed(text: str, value: Any = None) -> Any:
    """The value with its text. By default it is the number that the text gives."""
    value = float(text) if value is None else value
    if kind := _KINDS.get(type(value)):
        value = kind(value)
        value.text = text
    return value


def merged(base: Mapping[str, Any], update: Mapping[str, Any]) -> Keys:
    keys = dict(base)
    for name, value in update.items():
        both = isinstance(value, dict) and isinstance(keys.get(name), dict)
        keys[name] = merged(keys[name], value) if both else value
    return keys


def nested(settings: Mapping[str, Any] | Iterable[str] | str) -> Keys:
    """Keys from a mapping with dotted names, or from ``KEY=VALUE`` strings. Later ones win."""
    if isinstance(settings, Mapping):
        pairs = list(settings.items())
    else:
        pairs = [
            _assignment(text) for text in ([settings] if isinstance(settings, str) else settings)
        ]
    keys: Keys = {}
    for name, value in pairs:
        if value is None:
            continue
        if name.count(".") > DEEPEST_NESTING:
            raise JobError(
                f"the key {name[:40]}... has over {DEEPEST_NESTING} parts. Check its spelling."
            )
        for word in reversed(name.split(".")):
            value = {word: value}
        keys = merged(keys, with_flat_limits(value))
    return keys


def with_flat_limits(keys: Keys) -> Keys:
    """A limit's name has dots of its own, and one may be the start of another."""

    def flat(limits: Keys, prefix: str) -> Iterator[tuple[str, Any]]:
        for name, value in limits.items():
            yield from (
                flat(value, f"{prefix}{name}.")
                if isinstance(value, dict)
                else [(prefix + name, value)]
            )

    return (
        keys | {"limits": dict(flat(keys["limits"], ""))}
        if isinstance(keys.get("limits"), dict)
        else keys
    )


def keys_of_each(role: str, keys: Keys, count: int) -> list[Keys]:
    """For each of a role's sources: ``ROLE.KEY`` goes to all, and ``ROLE.2.KEY`` to the second."""
    shared = {name: value for name, value in keys.items() if not name.isdecimal()}
    places = [str(place + 1) for place in range(count)]
    for number in keys.keys() - shared.keys():
        if number not in places or not isinstance(keys[number], dict):
            raise JobError(
                f"{role}.{number} names no key. {role}.2.KEY is for the second --{role}, "
                f"and the job has {count}."
            )
    return [merged(shared, keys.get(place, {})) for place in places]


def path_of(text: str | os.PathLike[str]) -> Path:
    """A path as the user meant it: from the home folder after ``~``, or from its job file's."""
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (never raises)
    return text.folder / path if isinstance(text, JobText) else path


def _assignment(text: str) -> tuple[str, Any]:
    # Windows's command prompt leaves single quotes around the whole in place.
    bare = text[1:-1] if text[:1] == text[-1:] == "'" else text
    name, equals, value = (part.strip() for part in bare.partition("="))
    if not (name and equals) or "://" in name:
        raise JobError(
            f"--set takes KEY=VALUE, as in --set heading=200, and got {without_password(text)!r}."
        )
    try:
        return name, typed(value, tomllib.loads(f"value = {value}")["value"])
    except (ValueError, RecursionError):
        return name, value


def refuse_unknown(keys: Keys, known: Iterable[str], prefix: str, owners: str = "") -> None:
    """Raise for the first key that is not ``known``, offering the one that was probably meant."""
    known = list(known)
    for name in keys:
        if name not in known:
            hint = did_you_mean(name, known).replace("you mean ", f"you mean {prefix}")
            if prefix and name in Job.model_fields:
                hint = f"Did you mean {name}? In a job file it goes above the first [section]."
            raise JobError(f"{prefix}{name} is not a key{owners and ' of ' + owners}. {hint}")


def validated(model: type[Model], keys: Keys, prefix: str = "", owner: str = "the job") -> Model:
    """The options that those of ``keys`` which belong to ``model`` give."""
    given = {name: value for name, value in keys.items() if name in model.model_fields}
    for name, value in given.items():
        annotation = model.model_fields[name].annotation
        if annotation in (str, str | None) and isinstance(value, _Typed | bool | date):
            given[name] = _as_text(value)
        elif isinstance(value, bool) and bool not in (annotation, *get_args(annotation)):
            raise JobError(
                f"{prefix}{name} cannot be {str(value).lower()}: it is not a yes-or-no key. Give "
                "it a value."
            )
        if isinstance(value, JobText) and Path in (annotation, *get_args(annotation)):
            given[name] = path_of(value)
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise JobError(_explained(error.errors(), model, prefix, owner)) from None


def _as_text(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    return str(value).lower() if isinstance(value, bool) else str(value)


def _explained(errors: Sequence[Any], model: type[BaseModel], prefix: str, owner: str) -> str:
    missing = [e["loc"][0] for e in errors if e["type"] == "missing" and len(e["loc"]) == 1]
    if missing:
        lines = (
            f"  --set {prefix}{n}=...  {model.model_fields[n].description or ''}" for n in missing
        )
        return "\n".join([f"{owner} needs:", *lines])
    first = errors[0]
    cause = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not first["loc"]:
        return f"the keys of {owner} do not fit together: {cause.rstrip('.')}."
    words = [word for word in first["loc"] if isinstance(word, str)]
    key = ".".join(word for word in words if "[" not in word and word not in ("float", "str"))
    field = model.model_fields.get(words[0])
    about = f" ({field.description})" if field and field.description else ""
    shown = without_password(repr(first["input"]))[:80]
    return f"{prefix}{key} cannot be {shown}: {cause.rstrip('.')}.{about}"
