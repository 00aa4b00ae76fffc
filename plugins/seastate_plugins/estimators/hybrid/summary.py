"""The result in a sentence or two."""

import numpy as np
import xarray as xr

from seastate_core.forecasts import in_words, plain_time, plain_unit


def summary(result: xr.Dataset, replay: bool) -> str:
    each = [result.sel(response=name) for name in result["response"].values]
    if replay:
        issues = len(np.unique(result["issued"].values))
        text = f"Replay of {issues} forecast{'s' * (issues > 1)}. " + " ".join(map(_skill, each))
    else:
        text = f"Forecast issued {plain_time(result['issued'].values[0])} UTC. "
        text += " ".join(map(_peak, each))
    short = np.char.find(result["flag"].values, "short_history") >= 0
    if short.any():
        lead = result["lead"].values[short.any(axis=1)].min()
        where = "" if lead == result["lead"].values.min() else f" from a lead of {lead:.0f} h on"
        text += f" Not calibrated{where}: there is too little history, so the intervals are wide."
    return text


def _title(one: xr.Dataset) -> str:
    words = in_words(one["response"].item())
    return words[0].upper() + words[1:]


def _peak(one: xr.Dataset) -> str:
    if one["p50"].isnull().all():
        return f"{_title(one)} has no forecast: see the flags."
    top = one.isel(time=int(np.nanargmax(one["p50"].values)))
    statistic = "" if one["response"].item() == "hs" else " significant double amplitude"
    return (
        f"{_title(one)} peaks at {top['p50'].item():.2f} {plain_unit(one['unit'].item())}{statistic} "
        f"(90 %: {top['p05'].item():.2f}–{top['p95'].item():.2f}) on {plain_time(top['time'].values)}."
    )


def _skill(one: xr.Dataset) -> str:
    count = one["count"].values
    if not count.any():
        return f"{_title(one)} has no observations to score it by."
    ours, raw, covered = (
        np.nansum(one[name].values * count) / count.sum()
        for name in ("crps", "crps_raw", "coverage")
    )
    return (
        f"{_title(one)}: CRPS {ours:.3g} {plain_unit(one['unit'].item())} against the raw forecast's "
        f"{raw:.3g}, and {100 * covered:.0f} % of observations in the 90 % interval."
    )
