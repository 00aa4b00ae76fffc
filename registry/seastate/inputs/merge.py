"""Joining the motion or waves of several files into one record."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import xarray as xr

from seastate_core import InputError, Reporter, plural
from seastate_core.conventions import DOFS
from seastate_core.datasets.validation import validate
from seastate_core.motion.layout import usual_step
from seastate_core.waves import bin_edges, regrid_direction, regrid_frequency

_ROUNDING = 0.011  # m or degrees: the coarsest telegrams have two decimals
_FORMS = ("parameters alone", "spectra without directions", "directional spectra")


def merge(parts: Sequence[xr.Dataset], kind: str, context: Reporter) -> xr.Dataset:
    """Validated parts, in any order and overlapping or not, as one validated dataset."""
    if len(parts) == 1:
        return parts[0]
    if kind == "result":
        return _results(parts)
    if kind == "waves":
        parts = _on_one_grid(_fullest(parts, context), context)
        if len({"issued" in part.coords for part in parts}) > 1:
            raise InputError(
                "only some of its files give a time of issue. Give the two kinds of file in separate "
                "runs."
            )
    parts = sorted(parts, key=lambda part: part["time"].values[0])
    if kind == "motion":
        parts = _snapped(parts)
    return validate(_concat(parts, join="exact"), kind, context)


def _snapped(parts: list[xr.Dataset]) -> list[xr.Dataset]:
    """Where parts overlap, a sample within half a step of another part's is given that one's time.

    A logger stamps one sample a little differently in two files. Left so, its repeats would be kept,
    and the samples of two sensors would be shuffled together instead of refused.
    """
    snapped: list[xr.Dataset] = []
    for part in parts:
        time = part["time"].values
        for earlier in snapped:
            other = earlier["time"].values
            shared = [name for name in (*DOFS, "elevation") if name in part and name in earlier]
            if other[-1] < time[0] or len(other) < 2 or not shared:
                continue
            after = np.clip(np.searchsorted(other, time), 1, len(other) - 1)
            nearest = after - (time - other[after - 1] < other[after] - time)
            same = 2 * np.abs(other[nearest] - time) <= min(usual_step(other), usual_step(time))
            time = np.where(same, other[nearest], time)
            paired = nearest[same]
            apart = [np.abs(part[n].values[same] - earlier[n].values[paired]) for n in shared]
            if same.sum() > 20 and np.mean(np.fmax.reduce(apart) > _ROUNDING) > 0.5:
                raise InputError(
                    f"its files give different motions for the same times, from "
                    f"{time[same][0].astype('M8[s]')}. It seems that several sensors are mixed, or a "
                    "date is wrong: give one sensor's record."
                )
        snapped.append(part.assign_coords(time=time))
    return snapped


def _results(parts: Sequence[xr.Dataset]) -> xr.Dataset:
    """The tables of one estimator's results for several periods."""
    tables = [part.drop_dims(["freq", "dir"], errors="ignore") for part in parts]
    if any(
        "time" not in one.dims or "issued" in one.variables or set(one.dims) != set(tables[0].dims)
        for one in tables
    ):
        raise InputError("it holds results that cannot be joined in time. Give one at a time.")
    return _concat(tables, join="outer").drop_duplicates("time").sortby("time")


def _concat(parts: Sequence[xr.Dataset], join: Literal["exact", "outer"]) -> xr.Dataset:
    return xr.concat(parts, "time", "all", "minimal", "override", join=join, combine_attrs=_agreed)


def _agreed(attrs: Sequence[dict[Any, Any]], context: object = None) -> dict[Any, Any]:
    """The attributes in which no two parts differ."""
    every = {name: value for part in attrs for name, value in part.items()}
    return {
        name: value
        for name, value in every.items()
        if all(np.array_equal(part.get(name, value), value) for part in attrs)
    }


def _fullest(parts: Sequence[xr.Dataset], context: Reporter) -> list[xr.Dataset]:
    """The parts of the most detailed form. Instruments write several forms of the same record."""
    forms = [("efth" in part) + ("dir" in part.dims) for part in parts]
    kept = [part for part, form in zip(parts, forms, strict=True) if form == max(forms)]
    if others := [part for part, form in zip(parts, forms, strict=True) if form < max(forms)]:
        times = [np.concatenate([p["time"].values for p in group]) for group in (others, kept)]
        used = f"only the files with {_FORMS[max(forms)]} are used ({len(kept)} of {len(parts)})"
        if lost := len(np.setdiff1d(times[0], times[1])):
            context.warn(
                f"{used}, which leaves out {plural(lost, 'time')}. Give those files in another run."
            )
        else:
            context.note(f"Of several forms of the same records, {used}.")
    return kept


def _on_one_grid(parts: list[xr.Dataset], context: Reporter) -> list[xr.Dataset]:
    if "efth" not in parts[0]:
        return parts
    axes = [axis for axis in ("freq", "dir") if axis in parts[0].dims]
    if all(np.array_equal(part[axis], parts[0][axis]) for part in parts for axis in axes):
        return parts
    context.note("Spectra on different grids are put on the finest, keeping their energy.")
    grid = {axis: max((part[axis].values for part in parts), key=len) for axis in axes}
    freq = grid["freq"]
    lowest, highest = np.transpose([bin_edges(part["freq"].values)[[0, -1]] for part in parts])
    edges, low_step, high_step = bin_edges(freq), freq[1] - freq[0], freq[-1] - freq[-2]
    below = freq[0] - low_step * np.arange(np.ceil((edges[0] - lowest.min()) / low_step), 0, -1)
    steps_above = np.ceil((highest.max() - edges[-1]) / high_step)
    above = freq[-1] + high_step * np.arange(1, steps_above + 1)
    grid["freq"] = np.concatenate([below[below >= 0], freq, above])
    regridded = []
    for part in parts:
        efth = regrid_frequency(part["efth"].values, part["freq"].values, grid["freq"], axis=1)
        if "dir" in axes:
            efth = regrid_direction(efth, part["dir"].values, grid["dir"])
        on_grid = part.drop_dims(axes).assign_coords(grid)
        regridded.append(on_grid.assign(efth=(["time", *axes], efth)))
    return regridded
