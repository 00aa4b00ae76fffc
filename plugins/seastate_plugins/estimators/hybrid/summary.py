"""The result in a sentence or two."""

import numpy as np
import xarray as xr

from seastate_core import plural
from seastate_core.forecasts import in_words, plain_time, plain_unit
from seastate_core.results import flagged


def summary(result: xr.Dataset, replay: bool) -> str:
    quantities = [result.sel(response=name) for name in result["response"].values]
    if replay:
        issues = len(np.unique(result["issued"].values))
        text = f"Replay of {plural(issues, 'forecast')}. "
    else:
        text = f"Forecast issued {plain_time(result['issued'].values[0])} UTC. "
    text += " ".join(map(_skill if replay else _peak, quantities))
    short = flagged(result["flag"].values, "short_history")
    if short.any():
        lead = result["lead"].values[short.any(axis=1)].min()
        where = "" if lead == result["lead"].values.min() else f" from a lead of {lead:.0f} h on"
        text += f" Not calibrated{where}: there is too little history, so the intervals are wide."
    return text


def _title(result: xr.Dataset) -> str:
    words = in_words(result["response"].item())
    return words[0].upper() + words[1:]


def _peak(result: xr.Dataset) -> str:
    """One quantity's highest median, with its interval and time."""
    if result["p50"].isnull().all():
        return f"{_title(result)} has no forecast: see the flags."
    top, unit = result.isel(time=int(np.nanargmax(result["p50"].values))), result["unit"].item()
    statistic = "" if result["response"].item() == "hs" else " significant double amplitude"
    return (
        f"{_title(result)} peaks at {top['p50'].item():.2f} {plain_unit(unit)}{statistic} "
        f"(90 %: {top['p05'].item():.2f}–{top['p95'].item():.2f}) on {plain_time(top['time'].values)}."
    )


def _skill(result: xr.Dataset) -> str:
    """One quantity's scores, pooled over all horizons."""
    count, unit = result["count"].values, plain_unit(result["unit"].item())
    if not count.any():
        return f"{_title(result)} has no observations to score it by."
    scores = (result[name].values for name in ("crps", "crps_raw", "coverage"))
    crps, raw, covered = (np.nansum(score * count) / count.sum() for score in scores)
    return (
        f"{_title(result)}: CRPS {crps:.3g} {unit} against the raw forecast's "
        f"{raw:.3g}, and {100 * covered:.0f} % of observations in the 90 % interval."
    )
