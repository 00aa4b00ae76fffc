"""Numbers, times and directions, worded for sentences and labels."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from seastate_core import plural
from seastate_core.forecasts import in_words, plain_time, plain_unit
from seastate_core.planning.judging import judged_in, stored_limits

_DATED = np.datetime64("1971-01-01")  # records with no date of their own are counted from 1970
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_SIDES = ("bow", "beam", "quarter")
_BEARINGS = (
    "a head sea",
    *(f"on the starboard {side}" for side in _SIDES),
    "a following sea",
    *(f"on the port {side}" for side in reversed(_SIDES)),
)


def is_dated(time: np.datetime64) -> bool:
    """False for a time in 1970, which stands for seconds from the start of an undated record."""
    return not np.datetime64(0, "s") <= time < _DATED


def plain_span(first: np.datetime64, last: np.datetime64) -> str:
    """A period in words, such as "4 March 2025 04:00–13:00 UTC".

    Parameters
    ----------
    first, last
        Its ends in UTC. They are shown to the minute.

    Returns
    -------
    The text, which is empty for a record that has no date.
    """
    if not is_dated(first):
        return ""
    start, end = (pd.Timestamp(time.astype("M8[m]")) for time in (first, last))
    begun, ended = (f"{time.day} {time.month_name()} {time:%Y %H:%M}" for time in (start, end))
    if start.date() != end.date():
        return f"{begun} to {ended} UTC"
    return f"{begun} UTC" if start == end else f"{begun}–{end:%H:%M} UTC"


def when(time: np.datetime64) -> str:
    """``time`` as "on Tuesday 4 March 2025 04:00 UTC", or as "at 04:00" if it has no date."""
    if is_dated(time):
        return f"on {plain_time(time)} UTC"
    hours, minutes = divmod(int(time.astype("M8[m]").astype(int)), 60)
    return f"at {hours:02}:{minutes:02}"


def listed(words: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def amount(value: float, unit: str) -> str:
    """A value with its unit, with one to three decimals."""
    decimals = 1 if value >= 10 else 2 if value >= 0.1 else 3
    return f"{value:.{decimals}f} {plain_unit(unit)}".removesuffix(" 1").strip()


def titled(response: str, unit: str) -> str:
    """A title from a ``response`` and its CF ``unit``: "Crane heave (m)" from crane.heave and m."""
    words = in_words(response)
    return words[:1].upper() + words[1:] + (f" ({plain_unit(unit)})" * (unit not in ("", "1")))


def compass_point(direction: float) -> str:
    """Such as "045° (NE)"."""
    return f"{round(direction) % 360:03}° ({_POINTS.split()[round(direction / 22.5) % 16]})"


def relative_bearing(beta: float) -> str:
    """Such as "on the starboard bow"."""
    return _BEARINGS[round((180 - beta) / 45) % 8]


def limit_on(result: xr.Dataset, name: str, statistic: str = "sda") -> float | None:
    """Look up a limit in the settings of the job that made a result.

    Parameters
    ----------
    result
        A result with its ``settings`` attribute.
    name
        A response, or ``hs``.
    statistic
        ``sda`` or ``mpm``. Leave the default for ``hs``.

    Returns
    -------
    The lowest such limit of the job and its steps, in the response's unit, or None if there is none.
    One on the RMS counts as one on ``sda``, at four times its value.
    """
    values = []
    for limit in stored_limits(result):
        if limit.quantity.lower() == name.lower() and (limit.statistic == "mpm") == (
            statistic == "mpm"
        ):
            values.append(limit.value * (4 if limit.statistic == "rms" else 1))
    return min(values, default=None)


def against_limits(result: xr.Dataset, in_full: bool = True) -> Iterator[str]:
    """A sentence for each limit that a result exceeds, and ``in_full`` one on the others."""
    total, held, left = result.sizes["time"], [], []
    for limit, values, bound in judged_in(result):
        if values is None or bound is None:
            left.append(limit.described)
            continue
        held.append(bool((bound <= limit.value).all()))
        over, doubtful = int((values > limit.value).sum()), int((bound > limit.value).sum())
        name = in_words(limit.quantity)
        name = (
            f"The {limit.statistic.upper()} of {name}"
            if limit.response
            else titled(limit.quantity, "")
        )
        most = f"its limit of {limit.value:g} {plain_unit(limit.unit)}".strip()
        most += f" for the step {limit.step}" * bool(limit.step)
        count = f" at {over or doubtful} of {plural(total, 'time')}" * (total > 1)
        if over:
            yield f"{name} is over {most}{count}."
        elif doubtful:
            yield f"{name} could be over {most}{count}, by waves outside the RAO's range."
    flagged = "flag" in result and (result["flag"] != "").any()
    if in_full and left:
        yield f"Not judged here: {listed(left)}."
    elif in_full and held and all(held) and not flagged:
        yield "Every limit holds."
