"""Checks that motion, waves and RAOs share: time, units, and axes of frequency and angle."""

import re

import numpy as np
import xarray as xr

from seastate_core import InputError, Reporter, plural
from seastate_core.conventions import Array

_EARLIEST, _LATEST = np.datetime64("1900-01-01"), np.datetime64("2200-01-01")
_SPELLINGS = {
    "m": r"m|met(er|re)s?",
    "s": r"s|secs?|seconds?",
    "degree": r"°|deg(ree)?s?(_?t(rue)?)?",
    "Hz": r"hz|hertz|1/s|s\^?-1",
    "m s-1": r"m/s|m\.?s\^?-1",
    "m2 s": r"m\^?2(\.?s|/hz|\.?hz\^?-1)",
    "m2 s degree-1": r"m\^?2(\.?s|/hz|\.?hz\^?-1)(/deg(ree)?|\.?deg(ree)?\^?-1)",
}


def numbers(dataset: xr.Dataset, name: str, unit: str) -> Array:
    """A variable as floats, refused if it declares a unit other than ours."""
    stated = str(dataset[name].attrs.get("units", "")).strip()
    normalised = re.sub(r"[\s{}]", "", stated.lower()).replace("**", "^").replace("²", "2")
    if stated and unit in _SPELLINGS and not re.fullmatch(_SPELLINGS[unit], normalised):
        raise InputError(f"{name} is in {stated!r}, where seastate takes {unit!r}. Convert it.")
    if dataset[name].dtype.kind not in "fiu":
        raise InputError(f"{name} holds {dataset[name].dtype} values, not numbers. Convert it.")
    return dataset[name].values.astype(float, copy=False)


def times(dataset: xr.Dataset, name: str, context: Reporter) -> Array:
    """The variable as datetime64[ns], with NaT outside 1900 to 2200. Numbers are seconds from 1970."""
    if name not in dataset.variables:
        raise InputError(f"it has no {name}. Give each record its {name} in UTC.")
    variable = dataset[name]
    if getattr(variable.dtype, "tz", None) is not None:
        values = variable.to_index().tz_convert(None).to_numpy()
    else:
        values = np.atleast_1d(variable.values)
    if values.dtype.kind in "fium":
        if values.dtype.kind == "m":
            seconds = values / np.timedelta64(1, "s")
        else:
            seconds = np.atleast_1d(numbers(dataset, name, "s"))
        valid = np.abs(seconds) < 7e9
        micro = np.round(np.where(valid, seconds, 0) * 1e6).astype("int64").astype("datetime64[us]")
        values = np.where(valid, micro, np.datetime64("NaT", "D"))
        context.note(f"The {name} has no date: it is taken as seconds from 1970-01-01.")
    elif values.dtype.kind != "M":
        raise InputError(f"its {name} holds {values.dtype} values. Give datetime64 values in UTC.")
    valid = (values >= _EARLIEST) & (values < _LATEST)
    return np.where(valid, values, np.datetime64("NaT", "D")).astype("datetime64[ns]")


def rising_frequencies(dataset: xr.Dataset, least: int) -> xr.Dataset:
    """The dataset sorted by ``freq``, which must hold at least ``least`` distinct frequencies in Hz."""
    if "freq" not in dataset.coords:
        raise InputError("it has no freq coordinate. Give the frequencies in Hz.")
    freq = numbers(dataset, "freq", "Hz")
    if not (np.isfinite(freq) & (freq >= 0)).all() or len(np.unique(freq)) < len(freq):
        raise InputError(
            "its frequencies must be distinct numbers, none negative. Remove any that repeat or are "
            "missing."
        )
    if len(freq) < least:
        raise InputError(
            f"it has {plural(len(freq), 'frequency', 'frequencies')}. Give at least {least}."
        )
    dataset = dataset.assign_coords(freq=freq)
    return dataset if (np.diff(freq) > 0).all() else dataset.sortby("freq")


def rising_angles(dataset: xr.Dataset, name: str, context: Reporter) -> xr.Dataset:
    """The dataset sorted by an angle from 0 up to 360. If it has both 0 and 360, one is dropped."""
    if name not in dataset.coords:
        raise InputError(f"it has no {name} coordinate. Give the directions in degrees.")
    given = numbers(dataset, name, "degree")
    if not len(given) or not (np.abs(given) <= 720).all():
        raise InputError(f"its {name} must be angles in degrees, with none missing. Mend them.")
    if len(given) > 3 and np.abs(given).max() < 2 * np.pi + 0.01:
        raise InputError(
            f"its {name} reaches only {np.abs(given).max():.2f}, which looks like radians. "
            "Give it in degrees."
        )
    if len(np.unique(given)) < len(given):
        raise InputError(f"its {name} lists a direction twice. Keep one of them.")
    angle, first = np.unique(np.round(given, 4) % 360.0, return_index=True)
    if len(angle) < len(given):
        context.note(f"The {name} that closes the circle repeats the first, and is dropped.")
    if not np.array_equal(first, np.arange(len(given))):
        dataset = dataset.isel({name: first})
    return dataset.assign_coords({name: angle})
