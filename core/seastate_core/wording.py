"""Names, units and times as a sentence or a figure's label has them."""

import numpy as np
import pandas as pd

from seastate_core._private.forecasts.wording import in_words, plain_time, plain_unit

__all__ = ["in_words", "plain_span", "plain_time", "plain_unit"]


def plain_span(first: np.datetime64, last: np.datetime64) -> str:
    """Such as "4 March 2025 04:00–13:00 UTC"."""
    start, end = (pd.Timestamp(np.datetime64(time, "m")) for time in (first, last))
    begun, ended = (f"{one.day} {one.month_name()} {one:%Y %H:%M}" for one in (start, end))
    if start.date() != end.date():
        return f"{begun} to {ended} UTC"
    return f"{begun} UTC" if start == end else f"{begun}–{end:%H:%M} UTC"
