"""What DF037 and DF038 share: ``Key=value`` lines, then a line for each record under [DATA]."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import UTC, datetime
from typing import TypeVar

import numpy as np

from seastate_core import InputError, Location, Reporter
from seastate_core.conventions import Array
from seastate_core.reading import Clue, settle

Parsed = TypeVar("Parsed")


class Unusable(Exception):
    """Why one record is skipped, worded to follow "the record"."""


def numbers(words: list[str]) -> Array:
    try:
        return np.array(words, dtype=float)
    except ValueError:
        raise Unusable("has text where a number belongs") from None


def bad_status(code: str, context: Reporter) -> Unusable:
    return Unusable(
        f"has the status {code}, which --set {context.role}.status=1,{code} would accept"
    )


def _time(words: list[str]) -> np.datetime64:
    stamp = " ".join(words[:3])
    try:
        if not re.fullmatch(r"(19|2\d)\d\d-\d\d-\d\d \d\d:\d\d\S* (Z|[-+][\d:]+)", stamp):
            raise ValueError
        time = datetime.fromisoformat(f"{words[0]}T{words[1]}{words[2]}")
    except ValueError:
        raise Unusable("does not start with a date, a time and a zone") from None
    return np.datetime64(time.astimezone(UTC).replace(tzinfo=None), "ms")


class Sections:
    """One file, or several of the same layout joined end to end. All text is in upper case."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self._header: dict[str, set[str]] = defaultdict(set)
        self._lines: list[tuple[int, str]] = []
        in_data = False
        for number, raw in enumerate(location.read_text().upper().split("\n"), 1):
            line = raw.replace("\0", "").strip()
            if section := re.fullmatch(r"\[(\w+)\]", line):
                in_data = section[1] == "DATA"
            elif in_data and line:
                self._lines.append((number, line))
            elif "=" in line:
                key, _, value = line.partition("=")
                self._header[key.strip()].add(" ".join(value.split()))

    def text(self, key: str, default: str | None = None) -> str:
        values = self._header.get(key.upper(), set() if default is None else {default})
        if len(values) > 1:
            raise InputError(
                f"{self.location} joins files that differ in {key}. Give them as separate files."
            )
        if not values:
            raise InputError(f"{self.location} has no {key} in its header. Copy the file again.")
        return next(iter(values))

    def choice(self, key: str, *choices: str, default: str | None = None) -> str:
        if (text := self.text(key, default)) not in choices:
            raise self._wrong(key, " or ".join(choice.title() for choice in choices))
        return text

    def number(self, key: str, lowest: float, highest: float, default: str | None = None) -> float:
        text = self.text(key, default)
        whole = isinstance(lowest, int)
        pattern = r"\d+" if whole else r"[-+]?(\d++\.?\d*+|\.\d+)(E[-+]?\d+)?"
        if not re.fullmatch(pattern, text) or not lowest <= float(text) <= highest:
            raise self._wrong(key, f"a {'whole ' * whole}number from {lowest:g} to {highest:g}")
        return float(text)

    def _wrong(self, key: str, expected: str) -> InputError:
        return InputError(
            f"{self.location} gives {key} as {self.text(key)[:40]!r}, where {expected} is expected. "
            "Mend its header, or copy the file again."
        )

    def records(
        self, parse: Callable[[list[str]], Parsed], context: Reporter
    ) -> tuple[Array, list[Parsed]]:
        """The times of the usable records, and what ``parse`` makes of the words after each."""
        times, parsed = [], []
        first: dict[str, int] = {}
        skipped: Counter[str] = Counter()
        for number, line in self._lines:
            words = line.split()
            try:
                time, record = _time(words), parse(words[3:])
            except Unusable as cause:
                skipped[str(cause)] += 1
                first.setdefault(str(cause), number)
            else:
                times.append(time)
                parsed.append(record)
        if not skipped and not parsed:
            raise InputError(f"{self.location} has no record under [DATA]. Copy the file again.")
        if not parsed:
            reason = skipped.most_common(1)[0][0]
            raise InputError(
                f"{self.location} has no usable record. At line {first[reason]} the record {reason}."
            )
        for reason, count in skipped.items():
            context.note(
                f"{{}} records are skipped, the first at line {first[reason]}: each {reason}.",
                count,
            )
        settle(
            context, "the time zone", stated=Clue("that of each record", "the word after its time")
        )
        return np.array(times), parsed
