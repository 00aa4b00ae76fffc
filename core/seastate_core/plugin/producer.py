"""What is known of one maker's files, as data."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

_BRACKETED = re.compile(r"\s*[\[(][^\])]*[\])]")


def bare(label: str) -> str:
    """A label without what it has in brackets."""
    return _BRACKETED.sub("", unicodedata.normalize("NFKC", label[:200])).strip(" #")


@dataclass(frozen=True, kw_only=True)
class Producer:
    """A model, service or instrument whose files do not state all their conventions.

    Patterns are regular expressions, in which case does not matter. A label is a column's or a
    variable's name, without any unit in brackets, and a pattern must match all of it.

    Parameters
    ----------
    name
        What messages call it.
    source
        The document or file that states its conventions.
    labels
        Patterns. A file is this producer's if each of them matches one of the file's labels.
    text
        A pattern that must also be found in the text above the header, or in the attributes.
    names
        From a pattern of labels to seastate's name, followed by any unit or sign that the file does
        not state, as in ``"tm10"``, ``"wind kn"`` or ``"pitch bow up"``. ``""`` leaves a column out.
    direction
        Whether the wave directions in ``names`` are where waves come from or go to.
    caution
        Why its directions are in doubt, if they are. Reading them then gives a warning.
    scales
        From a pattern of labels to a factor, for a table's column whose unit is not a usual one.
    constants
        Channels of motion that its tables imply, as a heading of 0 where x points north.
    unlabelled
        Labels for the last cells of its rows, where its header has none.
    """

    name: str
    source: str
    labels: tuple[str, ...] = ()
    text: str = ""
    names: Mapping[str, str] = field(default_factory=dict)
    direction: Literal["from", "to"] | None = None
    caution: str = ""
    scales: Mapping[str, float] = field(default_factory=dict)
    constants: Mapping[str, float] = field(default_factory=dict)
    unlabelled: tuple[str, ...] = ()


def check_producer(producer: Producer) -> None:
    """Raise ValueError for a producer that would claim every file, or misread its own."""
    whose = f"the producer {producer.name}"
    if not (producer.labels or producer.text):
        raise ValueError(f"{whose} would claim every file: give it `labels` or `text`")
    if isinstance(labels := producer.labels, str) and len(labels) > 1:
        raise ValueError(f'the labels of {whose} must be a tuple: write labels=("{labels}",)')
    if producer.direction not in ("from", "to", None):
        raise ValueError(
            f'the direction of {whose} must be "from" or "to", not {producer.direction!r}'
        )
    for pattern in (*producer.labels, producer.text, *producer.names, *producer.scales):
        try:
            re.compile(pattern)
        except re.error as error:
            raise ValueError(
                f"{pattern!r} of {whose} is not a regular expression ({error}): use re.escape"
            ) from None


def first_match(patterns: Iterable[str], label: str) -> str | None:
    """The first of the patterns that matches a label."""
    forms = spellings(label)
    return next(
        (one for one in patterns for form in forms if re.fullmatch(one, form, re.IGNORECASE)), None
    )


def spellings(label: str) -> set[str]:
    """A bare label, and the same with its blanks as underscores."""
    return {(label := bare(label)), label.replace(" ", "_")}
