"""Waves in standard form: sorted axes, and only records that can describe a sea."""

import numpy as np
import xarray as xr

from seastate_core import InputError, Reporter, plural
from seastate_core.conventions import Array
from seastate_core.datasets.axes import numbers, rising_angles, rising_frequencies, times
from seastate_core.plugin.job import limited_column
from seastate_core.reading import check_cells, check_values
from seastate_core.reading.vocabulary import NAMES
from seastate_core.waves import direction_widths, moment
from seastate_core.waves.periods import SYSTEMS

HIGHEST_SEA = 35.0  # m of Hs: the highest ever measured is near 20 m

# name: (unit, lowest, highest)
_RANGES = {
    "hs": ("m", 0.0, HIGHEST_SEA),
    "tp": ("s", 0.2, 60.0),
    **dict.fromkeys(("tm02", "tm01", "tm10"), ("s", 0.2, 60.0)),
    "dm": ("degree", -360.0, 360.0),
    "dpm": ("degree", -360.0, 360.0),
    "dspr": ("degree", 0.0, 105.0),
    "wind": ("m s-1", 0.0, 100.0),
}


def validate_waves(dataset: xr.Dataset, context: Reporter) -> xr.Dataset:
    """The usable wave records in standard form, sorted by time of issue and then by time."""
    time = times(dataset, "time", context)
    if not dataset["time"].ndim:
        dataset = dataset.expand_dims("time")
    (record_dim,) = dataset["time"].dims
    if not len(time):
        raise InputError("it holds no wave records. Check that it was written whole.")
    clean = xr.Dataset(coords={"time": time}, attrs=dict(dataset.attrs))
    usable = ~np.isnat(time)
    if "issued" in dataset.variables:
        issued = np.broadcast_to(times(dataset, "issued", context), time.shape)
        clean.coords["issued"] = ("time", issued)
        usable &= ~np.isnat(issued)

    for stem, (unit, lowest, highest) in _RANGES.items():
        for name in (stem + system for system in ("", *SYSTEMS)):
            if name not in dataset:
                continue
            if dataset[name].dims not in ((), (record_dim,)):
                raise InputError(
                    f"{name} has the dimensions {dataset[name].dims}. Select one site."
                )
            values = np.broadcast_to(numbers(dataset, name, unit), time.shape)
            outside = (values < lowest) | (values > highest)
            # A calm sea's period is often given as 0, which needs no note.
            if counted := int(np.count_nonzero(outside & (values != 0))):
                if stem == "hs" and (values > highest).sum() > 0.5 * len(values):
                    raise InputError(
                        f"its {name} reaches {np.nanmax(values):g} m, which no sea does. Check its "
                        "unit, and what marks a missing value."
                    )
                context.note(
                    f"{{}} values of {name} outside {lowest:g} to {highest:g} {unit} are dropped.",
                    counted,
                )
            values = np.where(outside, np.nan, values)
            if not np.isnan(values).all():
                clean[name] = ("time", values % 360.0 if stem in ("dm", "dpm") else values)

    for label, variable in dataset.variables.items():
        name = limited_column(str(label), context.job)
        further = name and name not in NAMES["waves"] and variable.dtype.kind in "fiub"
        if further and variable.dims == (record_dim,):
            clean[name] = ("time", np.where(np.isinf(variable.values), np.nan, variable.values))

    if "efth" in dataset:
        clean["efth"], valid = _spectra(dataset, str(record_dim), context)
        usable &= valid
    else:
        if parts := [clean[f"hs{system}"].values for system in SYSTEMS if f"hs{system}" in clean]:
            summed = np.sqrt(np.nansum(np.square(parts), axis=0))
            summed[np.isnan(parts).all(axis=0)] = np.nan
            stated = clean["hs"].values if "hs" in clean else summed
            clean["hs"] = ("time", np.where(np.isnan(stated), summed, stated))
        if "hs" not in clean:
            raise InputError("it holds no waves. Give values of hs, or a spectrum efth.")
        usable &= np.isfinite(clean["hs"].values)
    if not usable.any():
        raise InputError(
            f"none of its {len(time)} wave records is usable: each lacks a time, or has missing, "
            "negative or impossibly large values. Check the units, and that the site is at sea."
        )
    if not usable.all():
        context.note("{} records with missing or impossible values are dropped.", (~usable).sum())
    return _in_order(clean, usable, context)


def _spectra(dataset: xr.Dataset, record_dim: str, context: Reporter) -> tuple[xr.DataArray, Array]:
    """The spectra on sorted axes, and which of them are valid."""
    dims = [record_dim, "freq", *(["dir"] if "dir" in dataset["efth"].dims else [])]
    if set(dataset["efth"].dims) != set(dims):
        raise InputError(
            f"its efth has the dimensions {dataset['efth'].dims}, where seastate takes (time, freq) "
            "or (time, freq, dir). Select one site, and rename the dimensions."
        )
    check_cells(dataset.sizes["freq"], dataset["efth"].sizes.get("dir", 1))
    spectra = rising_frequencies(dataset[["efth"]].transpose(*dims), least=3)
    if "dir" in dims:
        spectra = _whole_circle(rising_angles(spectra, "dir", context), context)
    efth = numbers(spectra, "efth", "m2 s degree-1" if "dir" in dims else "m2 s")
    flat = efth.reshape(len(efth), -1)
    lowest = flat.min(axis=1)
    valid = lowest >= 0
    if not valid.all():
        rounding = (lowest < 0) & (lowest >= -1e-3 * flat.max(axis=1))
        if rounding.any():
            context.note(
                f"Slightly negative densities in {plural(rounding.sum(), 'record')} are set to 0."
            )
            efth = np.maximum(efth, 0.0)
        valid |= rounding
    with np.errstate(invalid="ignore", over="ignore"):
        density = efth @ direction_widths(spectra["dir"].values) if "dir" in dims else efth
        valid &= moment(spectra["freq"].values, density) <= HIGHEST_SEA**2 / 16
    axes = {name: spectra[name].values for name in dims[1:]}
    return xr.DataArray(efth, axes, ["time", *dims[1:]]), valid


def _whole_circle(spectra: xr.Dataset, context: Reporter) -> xr.Dataset:
    """Directions that cover only a sector, continued round the circle with no energy."""
    direction = spectra["dir"].values
    if len(direction) < 3:
        raise InputError(
            f"its spectrum has {plural(len(direction), 'direction')}, too few to tell their width. "
            "Give at least 3, or a 1-D spectrum with its mean direction dm."
        )
    gaps = np.diff(direction, append=direction[0] + 360.0)
    # Several wide steps in a row are just wide bins. A hole is much wider than its neighbours.
    beside = np.sort([np.roll(gaps, 1), np.roll(gaps, -1)], axis=0)
    holes = (gaps > 2.5 * beside[1]) | ((gaps > 2.5 * beside[0]) & (gaps > 45))
    if not holes.any():
        return spectra
    missing = [
        start + np.arange(1, count := round(gap / step)) * gap / count
        for start, gap, step in zip(direction[holes], gaps[holes], beside[0, holes], strict=True)
    ]
    around = len(direction) + sum(map(len, missing))
    check_cells(spectra.sizes["freq"], around)
    check_values(spectra["efth"].size // len(direction) * around, "spectra round the circle")
    energy = np.nansum(spectra["efth"].values, axis=(0, 1))
    cut_off = energy[holes | np.roll(holes, 1)].max() > 0.2 * energy.max()
    (context.warn if cut_off else context.note)(
        "The spectrum leaves some directions out, and they are taken to hold no energy."
        + " Those beside them hold much: give all directions if the sea goes on there."
        * bool(cut_off)
    )
    whole = np.sort(np.concatenate([direction, *missing]) % 360.0)
    return spectra.reindex(dir=whole, fill_value=0.0)


def _in_order(waves: xr.Dataset, usable: Array, context: Reporter) -> xr.Dataset:
    """The usable records sorted by issue and time. Of records with the same times, the first stays."""
    keys = [waves[name].values.view("int64") for name in ("issued", "time") if name in waves.coords]
    rows = np.flatnonzero(usable)
    rows = rows[np.lexsort([key[rows] for key in reversed(keys)])]
    distinct = np.append(True, np.any([np.diff(key[rows]) != 0 for key in keys], axis=0))
    if not distinct.all():
        name = "efth" if "efth" in waves else "hs"
        values = waves[name].values
        repeats = np.flatnonzero(~distinct)
        if np.allclose(values[rows[repeats]], values[rows[repeats - 1]], rtol=0.02):
            context.note("{} records with a repeated time are dropped.", len(repeats))
        else:
            context.warn(
                "{} wave records have the same time as a different record, and are dropped. Give "
                "one source at a time, or for forecasts, add their time of issue as the column "
                "issued.",
                len(repeats),
            )
    rows = rows[distinct]
    return waves if np.array_equal(rows, np.arange(len(usable))) else waves.isel(time=rows)
