"""Scores over many windows: overall, by amplitude, by direction and by horizon, and a ranking."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from seastate_core.conventions import Array
from seastate_plugins.estimators.compare.criteria import about

SECTOR = 45.0  # degrees
_THIRDS = ("low", "middle", "high")
_SCORES = {
    "windows": ("1", "number of windows scored"),
    "bias": ("%", "mean of predicted minus measured SDA, as a share of the mean measured"),
    "scatter": (
        "%",
        "standard deviation of predicted minus measured SDA, as a share of the mean measured",
    ),
    "tp_bias": ("s", "median of predicted minus measured peak period"),
    "median_fit": ("1", "median of 1 − NRMSE of the spectra"),
    "agreement": ("%", "share of windows in which SDA and Tp agree"),
    "sda_agreement": ("%", "share of windows in which SDA agrees"),
    "tp_agreement": ("%", "share of windows in which Tp agrees"),
}
_BY_GROUP = ("windows", "bias", "scatter", "median_fit", "agreement")

Table = tuple[str, xr.Dataset]
"""A line of the result's ``tables``, and the variables that it names."""


def _median(values: Array) -> float:
    values = values[np.isfinite(values)]
    return float(np.median(values)) if len(values) else np.nan


def _scores(compared: xr.Dataset, chosen: Array | bool = True) -> Array:
    """Over (response, score), of the windows that are scored and ``chosen``."""
    kept = np.isfinite(compared["agrees"].values) & chosen
    columns = {name: x.values for name, x in compared.items() if x.dims == ("time", "response")}
    found = np.full((kept.shape[1], len(_SCORES)), np.nan)
    found[:, 0] = kept.sum(axis=0)
    for at in np.flatnonzero(kept.any(axis=0)):
        rows = {name: values[kept[:, at], at] for name, values in columns.items()}
        error = 100 * (rows["sda_predicted"] - rows["sda_measured"]) / rows["sda_measured"].mean()
        found[at, 1:] = (
            error.mean(),
            error.std(ddof=1) if len(error) > 1 else np.nan,
            _median(rows["tp_predicted"] - rows["tp_measured"]),
            _median(rows["fit"]),
            *(100 * rows[name].mean() for name in ("agrees", "sda_agrees", "tp_agrees")),
        )
    return found


def _variables(values: Array, dims: Sequence[str], names: Sequence[str], ending: str) -> xr.Dataset:
    return xr.Dataset(
        {
            name + ending: (dims, each.astype(int) if name == "windows" else each, about(*meaning))
            for (name, meaning), each in zip(_SCORES.items(), values.T, strict=True)
            if name in names
        }
    )


def _grouped(title: str, group: xr.DataArray, ending: str, scores: Sequence[Array]) -> Table:
    dim = str(group.dims[0])
    table = _variables(np.array(scores), ("response", dim), _BY_GROUP, ending)
    return f"{title}: response {dim} {' '.join(map(str, table))}", table.assign_coords({dim: group})


def overall(compared: xr.Dataset, chance: Array) -> Table:
    """``chance`` is each window's own relative scatter, over (time, response)."""
    table = _variables(_scores(compared), ["response"], [*_SCORES], "")
    scored = compared["agrees"].notnull()
    variance = ((compared["sda_predicted"] * chance) ** 2).where(scored).mean("time")
    table["chance"] = (
        "response",
        (100 * variance**0.5 / compared["sda_predicted"].where(scored).mean("time")).values,
        about("%", "scatter that a window's finite length gives even a perfect prediction"),
    )
    names = [*_SCORES]
    return f"Scores: response {' '.join([*names[:3], 'chance', *names[3:]])}", table


def by_amplitude(compared: xr.Dataset) -> Table:
    """Thirds by the mean of both SDAs: by either alone, its own scatter would look like a bias."""
    scored = compared["agrees"].notnull()
    size = ((compared["sda_predicted"] + compared["sda_measured"]) / 2).where(scored).values
    place = size.argsort(axis=0).argsort(axis=0)  # NaN comes last
    third = (3 * (place + 0.5) // np.maximum(scored.values.sum(axis=0), 1)).astype(int)
    members = [third == at for at in range(len(_THIRDS))]
    group = xr.DataArray([*_THIRDS], dims="third", attrs=about("", "third of the windows, by SDA"))
    line, table = _grouped(
        "By amplitude", group, "_by_amplitude", [_scores(compared, each) for each in members]
    )
    for name, extreme in (("sda_from", np.fmin), ("sda_to", np.fmax)):
        ends = [extreme.reduce(np.where(each, size, np.nan), axis=0) for each in members]
        meaning = about("", "end of the third's SDA, in the response's unit")
        table[name] = (("response", "third"), np.transpose(ends), meaning)
    return line.replace(" third ", " third sda_from sda_to unit "), table


def by_direction(compared: xr.Dataset, beta: Array) -> Table:
    sector = np.round(beta / SECTOR) * SECTOR % 360
    met = np.unique(sector[compared["agrees"].notnull().values.any(axis=1) & np.isfinite(sector)])
    meaning = about("degree", f"middle of a {SECTOR:g}° sector of beta")
    scores = [_scores(compared, sector[:, None] == one) for one in met]
    group = xr.DataArray(met, dims="sector", attrs=meaning)
    return _grouped("By relative direction", group, "_by_direction", scores)


def by_horizon(compared: Mapping[int, xr.Dataset]) -> Table:
    meaning = about("1", "windows after the last that the RAO was learned from")
    group = xr.DataArray([*compared], dims="horizon", attrs=meaning)
    return _grouped(
        "By horizon", group, "_by_horizon", [_scores(each) for each in compared.values()]
    )


def ranking(
    compared: Sequence[xr.Dataset], sources: Sequence[str]
) -> tuple[Table, int, bool] | None:
    """The table, the place of the best, and whether it is clearly better than the second.

    All are scored on the same rows. Where they have none in common there is no ranking.
    """
    every = xr.concat([each.drop_vars("flag") for each in compared], "rao")
    shared = every["agrees"].notnull().all("rao")
    if not shared.any():
        return None
    every = every.where(shared).isel(time=shared.any("response").values)
    by_window = every["misfit"].mean("response").values
    order = np.argsort(by_window.mean(axis=1), kind="stable")
    lead = by_window[order[1]] - by_window[order[0]]
    clear = len(lead) > 2 and lead.mean() > 2 * lead.std(ddof=1) / np.sqrt(len(lead))

    rows = ("time", "response")
    error = 100 * abs(every["sda_predicted"] / every["sda_measured"] - 1)
    wins = 100 * np.mean(by_window == by_window.min(axis=0), axis=1)
    columns = {
        "source": (np.array(sources), "", "the RAO"),
        "misfit_by_rao": (by_window.mean(axis=1), "%", "mean misfit, by which they are ranked"),
        "wins": (wins, "%", "share of windows in which it has the least misfit"),
        "sda_error_by_rao": (error.mean(rows).values, "%", "mean absolute error of the SDA"),
        "median_fit_by_rao": (every["fit"].median(rows).values, *_SCORES["median_fit"]),
        "agreement_by_rao": (100 * every["agrees"].mean(rows).values, *_SCORES["agreement"]),
    }
    table = xr.Dataset(
        {name: ("rank", values[order], about(*rest)) for name, (values, *rest) in columns.items()},
        {"rank": ("rank", np.arange(len(order)) + 1, about("1", "1 is the best RAO"))},
    )
    return (f"Ranking: rank {' '.join(columns)}", table), int(order[0]), bool(clear)
