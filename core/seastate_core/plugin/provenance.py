"""How a dataset came to be: its input files, its settings, and what was noted on the way."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self, get_args

from seastate_core.plugin.context import Role
from seastate_core.plugin.job import Job
from seastate_core.plugin.location import without_password


class Fact(NamedTuple):
    """Something about a file that can change the answer, as a reader has settled it."""

    fact: str
    value: str
    settled_by: str
    """``key``, ``file``, ``producer``, ``evidence``, ``convention`` or ``guess``."""
    source: str


_SINGULAR = {"are": "is", "have": "has", "do": "does", "were": "was", "their": "its", "they": "it"}


def _of_one(before: str, after: str) -> str:
    """What follows a count of one: "windows have no numbers" becomes "window has no numbers".

    The clause's pronouns and auxiliary verbs follow the noun. After a preposition, as in "in 1
    window", the count is not the subject, and only a clause that starts with "which" follows it.
    """
    noun = re.match(r"((?: (?!of |s )[a-z]+)?? [a-z]{2,})s\b(.*?)(?=[.:;(](?:\s|$)|$)", after, re.S)
    if noun is None:
        return after
    governed = re.search(r"\b(in|of|for|at|from) $", before, re.I)
    words = rf"{'(?<=which )' if governed else '(?<!not )'}\b({'|'.join(_SINGULAR)})\b"
    return noun[1] + re.sub(words, lambda word: _SINGULAR[word[0]], noun[2]) + after[noun.end() :]


class Message(NamedTuple):
    """A note or a warning. A settled ``fact`` travels among the notes, and is written apart."""

    template: str
    counts: tuple[int, ...] = ()
    """Each fills a ``{}`` in the template, and adds up over the blocks of a long record."""
    location: str = ""
    """The file or source that it is about. It is shown in front, unless the text names it."""
    role: str = ""
    """The input that it is about, if it has been handed on to whatever used that input."""
    fact: Fact | None = None

    @property
    def text(self) -> str:
        text = self.template
        for count in self.counts:
            before, mark, after = text.partition("{}")
            if mark:
                text = before + str(count) + (_of_one(before, after) if count == 1 else after)
        return text

    @property
    def final(self) -> Message:
        return self._replace(template=self.text, counts=())

    def __str__(self) -> str:
        text = self.text if self.location in self.text else f"{self.location}: {self.text}"
        return " ".join((f"{self.role}: {text}" if self.role else text).split())


def summed(messages: Iterable[Message]) -> list[Message]:
    """Each message once, in order, with the counts of its repeats added."""
    totals: dict[Message, tuple[int, ...]] = {}
    for message in messages:
        before = totals.get(kind := message._replace(counts=()), (0,) * len(message.counts))
        totals[kind] = tuple(a + b for a, b in zip(before, message.counts, strict=False))
    return [kind._replace(counts=counts) for kind, counts in totals.items()]


class InputFile(NamedTuple):
    role: str
    plugin: str
    location: str
    sha256: str
    """Of the file, or of the dataset if it came from a server, a formula or memory."""


@dataclass
class Provenance:
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    files: list[InputFile] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    """The job-wide keys, and a section of keys for each input and for the estimator."""

    @classmethod
    def stored_messages(cls, attrs: Mapping[Any, Any]) -> Self:
        """The notes and warnings in the attributes of a dataset that was written earlier."""

        def message(line: str) -> Message:
            role, _, text = line.partition(": ")
            return Message(text, role=role) if role in get_args(Role) else Message(line)

        notes, warnings = (str(attrs.get(key, "")).splitlines() for key in ("notes", "warnings"))
        return cls(list(map(message, notes)), list(map(Message, warnings)))

    @classmethod
    def stored(cls, attrs: Mapping[Any, Any]) -> Self:
        """All that ``attrs`` wrote into a stored result."""
        files = [
            InputFile(*(file.get(name, "") for name in InputFile._fields))
            for file in json.loads(attrs.get("inputs", "[]"))
        ]
        settings = json.loads(attrs.get("settings", "{}"))
        stored = replace(cls.stored_messages(attrs), files=files, settings=settings)
        for one in json.loads(attrs.get("facts", "[]")):
            fact = Fact(*(one[name] for name in Fact._fields))
            stored.notes.append(Message("", (), one["location"], one["role"], fact))
        return stored

    def include(self, other: Provenance, role: str = "") -> None:
        """Take over the provenance of the input ``role``, or of another result.

        Its counts are final by now, so that including it twice does not double them.
        """
        self.notes += [one.final._replace(role=one.role or role) for one in summed(other.notes)]
        self.warnings += [one.final for one in summed(other.warnings)]
        self.files[:] = dict.fromkeys([*self.files, *other.files])
        for section, keys in other.settings.items():
            if section not in Job.model_fields:
                self.settings[section] = keys | self.settings.get(section, {})

    def with_settings(self, job: Job, **sections: Any) -> Provenance:
        keys = job.model_dump(mode="json") | {"depth": job.depth}
        return replace(self, settings=keys | self.settings | sections)

    def attrs(self) -> dict[str, str]:
        """As a dataset's attributes, all text, because netCDF cannot hold lists everywhere."""
        notes = summed(self.notes)
        facts = [
            one.fact._asdict() | {"role": one.role, "location": one.location}
            for one in notes
            if one.fact
        ]
        return {
            "settings": without_password(json.dumps(_finite(self.settings), default=str)),
            "inputs": json.dumps([file._asdict() for file in self.files]),
            "notes": "\n".join(dict.fromkeys(str(one) for one in notes if not one.fact)),
            "warnings": "\n".join(dict.fromkeys(map(str, summed(self.warnings)))),
            "facts": json.dumps(facts),
        }


def _finite(value: Any) -> Any:
    """JSON has no infinity, which a depth may be."""
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
