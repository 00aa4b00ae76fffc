"""For each start time of one forecast: the chance that every limit holds until the end."""

from collections.abc import Iterable, Sequence

import numpy as np

from seastate_core.conventions import Array
from seastate_core.forecasts import Outlook
from seastate_core.results import flags

_UNUSABLE = ("gap", "no_heading", "outside_rao", "under_way")
_DOUBTFUL = ("short_history", "beyond_history")
QUANTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


class Operation:
    """Limits over (limit), each on the quantity in ``columns``, for a ``duration``."""

    def __init__(
        self, columns: Sequence[int], values: Array, statistics: Array, duration: np.timedelta64
    ) -> None:
        self._columns, self._values, self._duration = list(columns), values, duration
        self._maximum, self._moving = statistics == "mpm", statistics != "hs"

    def judge(self, outlook: Outlook, alpha: Array) -> dict[str, Array]:
        """Arrays over (start) or (start, limit). ``alpha`` is over (row, limit)."""
        time, first = outlook.time, np.flatnonzero(outlook.own)
        # Up to the first record at or after the end, since the sea may rise before that record.
        reached = np.searchsorted(time[first], time[first] + self._duration)
        last = first[np.minimum(reached, len(first) - 1)]

        def during(raised: Array) -> Array:
            running = np.append(0, np.cumsum(raised))
            return running[last + 1] > running[first]

        doubts = {word: during(raised.sum(axis=1)) for word, raised in outlook.doubts.items()}
        breaks = np.cumsum(~outlook.joined)
        unusable = {word: doubts[word] for word in _UNUSABLE}
        unusable["gap"] = unusable["gap"] | (breaks[last] > breaks[first])
        unusable["not_covered"] = reached == len(first)
        unusable["beyond_alpha"] = np.isnan(alpha[first].sum(axis=1))
        usable = ~np.any(list(unusable.values()), axis=0)

        factor = np.where(self._maximum, outlook.mpm_factor[:, self._columns], 1.0)
        draws = outlook.draws[:, self._columns] * factor[..., None]
        allowed = self._values * alpha[first]
        highest = _highest(draws, first, last)
        holds = highest <= allowed[..., None]
        chances, used = holds.mean(axis=2), highest.mean(axis=2) / allowed
        likeliest = chances == chances.min(axis=1, keepdims=True)

        observed = outlook.observed[:, self._columns] * factor
        met = _highest(observed, first, last)
        seen = usable & np.isfinite(met).all(axis=1) & ~during(outlook.off_heading)
        ordered = np.sort(draws[first], axis=2)
        return {
            "time": time[first],
            "issued": np.full(len(first), outlook.issued),
            "lead": outlook.lead[first],
            "heading": outlook.heading[first],
            "probability": np.where(usable, holds.all(axis=1).mean(axis=1), np.nan),
            "limiting": np.where(usable, np.where(likeliest, used, -1.0).argmax(axis=1), -1),
            "strain": np.where(usable, np.where(self._moving, used, 0.0).max(axis=1), np.inf),
            "flag": flags(unusable | {word: doubts[word] for word in _DOUBTFUL}),
            "outcome": np.where(seen, (met <= self._values).all(axis=1), np.nan),
            "probability_by_limit": np.where(usable[:, None], chances, np.nan),
            "allowed": allowed,
            "raw": (outlook.raw[:, self._columns] * factor)[first],
            "observed": observed[first],
        } | {
            name: ordered[..., int(share * ordered.shape[2])].copy()
            for name, share in QUANTILES.items()
        }


def _highest(values: Array, first: Array, last: Array) -> Array:
    """The maximum along the first axis from each ``first`` to its ``last``. NaN is contagious.

    Two runs whose length is a power of two cover any span, so long operations cost little more.
    """
    level = np.log2(last - first + 1).astype(int)
    highest = np.empty((len(first), *values.shape[1:]))
    for power in range(level.max() + 1):
        run, chosen = 2**power, level == power
        highest[chosen] = np.maximum(values[first[chosen]], values[last[chosen] - run + 1])
        if power < level.max():
            values = np.maximum(values[:-run], values[run:])
    return highest


def best(each: Iterable[dict[str, Array]]) -> dict[str, Array]:
    """For each start, the likeliest heading. Of equally likely ones, that with the least motion."""
    chosen: dict[str, Array] = {}
    chances = []
    for one in each:
        chances.append(one["probability"])
        chosen = chosen or one
        new, old = (np.nan_to_num(its["probability"], nan=-1.0) for its in (one, chosen))
        better = (new > old) | ((new == old) & (one["strain"] < chosen["strain"] * (1 - 1e-9)))
        chosen = {name: np.where(better, one[name].T, chosen[name].T).T for name in one}
    if len(chances) > 1:
        chosen["heading"] = np.where(np.isnan(chosen["probability"]), np.nan, chosen["heading"])
    return chosen | {"probability_by_heading": np.stack(chances, axis=1)}
