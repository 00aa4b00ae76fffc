"""Telling that a run gave no number at all, and why."""

from collections import Counter
from collections.abc import Mapping

import xarray as xr

from seastate_core import plural
from seastate_core.results import flag_counts, flag_meaning, to_table

_NOT_ANSWERS = ("heading", "speed", "beta")  # they describe a row that may have no answer
# These flags only cast doubt on a row's numbers, so they are not why it has none.
_DOUBTS = ("turning", "changing_speed", "no_speed", "low_signal", "short_history", "wrong_sign")


def why_empty(results: Mapping[str, xr.Dataset]) -> str | None:
    """The most common cause, if no row of any result has a number."""
    counts: Counter[str] = Counter()
    meanings: dict[str, str] = {}
    rows = 0
    for result in results.values():
        if result.attrs["kind"] != "result":
            return None
        table = to_table(result)
        answers = [name for name in table.select_dtypes("number") if name in result.data_vars]
        answers = [name for name in answers if name not in _NOT_ANSWERS]
        if not answers or table[answers].notna().any(axis=None):
            return None
        counts.update(own := flag_counts(table.get("flag", ())))
        meanings |= {word: flag_meaning(result, word) for word in own}
        rows += len(table)
    if not counts:
        return "no row has a number. See what the inputs hold with `seastate inspect`."
    word = max(counts, key=lambda word: (word not in _DOUBTS, counts[word]))
    return (
        f"no row has a number. The most common cause, in {counts[word]} of {plural(rows, 'row')}, "
        f"is the flag {word}. {meanings[word]}"
    )
