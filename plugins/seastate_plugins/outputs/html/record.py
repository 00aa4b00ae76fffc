"""The page's text: each result's answer, and the inputs, notes and settings that made it."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import xarray as xr

from seastate_core import Role, plural
from seastate_core.figures import plain_span
from seastate_core.results import fact_lines, flag_counts, flag_meaning, to_table

_MOST_LINES = 40
_MOST_FILES = 12  # for each role
_LONGEST_VALUE = 400  # characters


@dataclass(frozen=True)
class Answer:
    """A result's question, its summary's opening and the rest of it, and its flagged rows."""

    question: str
    lead: str
    rest: str
    flagged: str
    flags: list[tuple[str, str, str]]
    """Each flag's word, the rows that have it, and what it means and what to do."""


def period(results: Sequence[xr.Dataset]) -> str:
    """The span of all the results' times, in words."""
    times = [r["time"].values.ravel() for r in results if "time" in r.coords]
    own = [r for r in results if "time" not in r.coords and "estimator" in r.attrs]
    ends = (r.attrs.get(f"time_coverage_{end}") for r in own for end in ("start", "end"))
    times += [np.array([str(end).removesuffix("Z")], "M8[ns]") for end in ends if end]
    known = [time[~np.isnat(time)] for time in times if time.dtype.kind == "M"]
    every = np.concatenate([*known, np.array([], "M8[ns]")])
    return plain_span(every.min(), every.max()) if len(every) else ""


def answer(name: str, result: xr.Dataset) -> Answer:
    """Split the summary of an estimator's result for the page, and explain its flags."""
    summary = str(result.attrs.get("summary", "")).strip()
    if not summary and "note" not in result:  # the table's own note, on a result of spectra alone
        summary = next(iter(to_table(result).get("note", ())), "")
    lead, stop, rest = summary.partition(". ")
    if len(lead) < 60 and rest:  # so short a sentence only names the subject
        second, stop, rest = rest.partition(". ")
        lead = f"{lead}. {second}"
    general = f"What does {name} find?" if "estimator" in result.attrs else "What does it hold?"
    flag = list(to_table(result).get("flag", ())) if "flag" in result else []
    count = sum(isinstance(text, str) and bool(text.strip()) for text in flag)
    return Answer(
        result.attrs.get("question") or general,
        lead + stop.strip() or "The result is in the table below.",
        rest,
        f"Flagged rows, which there is reason to doubt: {count:,} of {len(flag):,}.",
        [
            (word, plural(rows, "row"), flag_meaning(result, word))
            for word, rows in flag_counts(flag).items()
        ],
    )


def lines_of(results: Sequence[xr.Dataset], attribute: str) -> list[str]:
    """The lines of one attribute over all results, each once."""
    every = (line for r in results for line in str(r.attrs.get(attribute, "")).splitlines())
    return list(dict.fromkeys(every))


def notes(results: Sequence[xr.Dataset]) -> tuple[list[str], list[str]]:
    """The notes to state beside the answer, and the others.

    The first are the estimators' own, if the answer is one against limits.
    """
    every, roles = lines_of(results, "notes"), tuple(f"{role}: " for role in get_args(Role))
    judging = [result for result in results if "unjudged" in result.attrs]
    own = [line for line in lines_of(judging, "notes") if not line.startswith(roles)]
    return own, [line for line in every if line not in own]


def facts(results: Sequence[xr.Dataset]) -> list[str]:
    """The facts that the readers settled for all results, each once."""
    return list(dict.fromkeys(line for result in results for line in fact_lines(result)))


def shortened(lines: Sequence[str], what: str) -> list[str]:
    """The lines, with the middle of a long list replaced by a count of the ``what`` left out."""
    if len(lines) <= _MOST_LINES:
        return list(lines)
    # Keep both ends, because the readers' lines come first and the estimator's last.
    half = _MOST_LINES // 2
    left_out = f"({len(lines) - 2 * half} more {what} are in --json and in a netCDF result.)"
    return [*lines[:half], left_out, *lines[-half:]]


def inputs(results: Sequence[xr.Dataset]) -> dict[str, tuple[list[dict[str, str]], int]]:
    """For each role, the records that are shown and how many more there are."""
    by_role: dict[str, dict[tuple[str, str], dict[str, str]]] = {}
    for result in results:
        for entry in json.loads(result.attrs.get("inputs", "[]")):
            by_role.setdefault(entry["role"], {})[entry["location"], entry["sha256"]] = entry
    return {
        role: (list(unique.values())[:_MOST_FILES], max(len(unique) - _MOST_FILES, 0))
        for role, unique in by_role.items()
    }


def settings(results: Mapping[str, xr.Dataset]) -> dict[str, str]:
    """Each key that has a value, as ``--set`` would take it."""
    found: dict[str, str] = {}
    for name, result in results.items():
        keys = json.loads(result.attrs.get("settings", "{}"))
        if len(results) > 1 and "estimator" in keys:
            keys["estimator"] = {name: keys["estimator"] | {"name": None}}
        found |= _flat(keys, "")
    return found


def _flat(keys: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for name, value in keys.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        elif isinstance(value, list) and value and all(isinstance(one, dict) for one in value):
            yield from _flat({str(at): one for at, one in enumerate(value, 1)}, f"{prefix}{name}.")
        elif value not in (None, "", []):
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            yield prefix + name, text[:_LONGEST_VALUE] + "…" * (len(text) > _LONGEST_VALUE)
