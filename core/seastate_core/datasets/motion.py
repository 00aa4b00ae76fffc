"""A motion record in standard form: rising times, and only values that a vessel can have."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from seastate_core import InputError, Reporter
from seastate_core.conventions import DOFS, Array
from seastate_core.datasets.axes import numbers, times

# name: (unit, the largest magnitude that can be a measurement). Surge and sway may hold a position.
CHANNELS = {
    "surge": ("m", 1e7),
    "sway": ("m", 1e7),
    "heave": ("m", 60.0),
    "roll": ("degree", 90.0),
    "pitch": ("degree", 90.0),
    "yaw": ("degree", 720.0),
    "heading": ("degree", 720.0),
    "speed": ("m s-1", 50.0),
    "elevation": ("m", 60.0),
    "latitude": ("", 90.0),
    "longitude": ("", 360.0),
}


def channel_attrs(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """What a channel keeps: where it was measured, and a ``trusted_band`` of two frequencies in Hz."""
    band = np.ravel(attrs.get("trusted_band", ()))
    kept = {"trusted_band": band.tolist()} if band.dtype.kind in "fi" and len(band) == 2 else {}
    return kept | {key: value for key, value in attrs.items() if key in ("point", "moved_from")}


def validate_motion(dataset: xr.Dataset, context: Reporter) -> xr.Dataset:
    """A whole record in standard form."""
    check = MotionCheck(context)
    clean = check.clean(dataset)
    check.finish()
    return clean


class MotionCheck:
    """Validates a record in blocks: `clean` each block, then `finish` once."""

    def __init__(self, context: Reporter) -> None:
        self.context = context
        self._counts: Counter[str] = Counter()
        self._bad_counts: Counter[str] = Counter()
        self._first_bad: dict[str, object] = {}

    def clean(self, dataset: xr.Dataset) -> xr.Dataset:
        """One block in standard form. Impossible values are dropped, and counted for `finish`."""
        time = times(dataset, "time", self.context)
        columns = {}
        for name in CHANNELS:
            if name in dataset.data_vars or (name in dataset.coords and dataset[name].ndim):
                values = self._channel(dataset, name, len(time))
                if not np.isnan(values).all():
                    columns[name] = values
        if not (np.diff(time) > np.timedelta64(0, "s")).all() or np.isnat(time).any():
            time, columns = self._in_order(time, columns)
        self._counts["time"] += len(time)

        variables = {n: ("time", v, channel_attrs(dataset[n].attrs)) for n, v in columns.items()}
        return xr.Dataset(variables, {"time": time}, dict(dataset.attrs))

    def _channel(self, dataset: xr.Dataset, name: str, count: int) -> Array:
        """One channel's ``count`` values, with NaN for those out of range."""
        unit, largest = CHANNELS[name]
        if dataset[name].dims not in ((), dataset["time"].dims):
            raise InputError(
                f"{name} has the dimensions {dataset[name].dims}. Select one value for each time."
            )
        values = np.broadcast_to(numbers(dataset, name, unit), count)
        if name in ("roll", "pitch") and (values > 270).any():
            # Some loggers write a small negative angle as 359.x.
            values = np.where((values > 270) & (values <= 360), values - 360, values)
        self._counts[name] += int(np.count_nonzero(~np.isnan(values)))
        if (outside := np.abs(values) > largest).any():
            self._bad_counts[name] += int(outside.sum())
            self._first_bad.setdefault(name, f"{values[outside][0]:g}")
            self.context.note(
                f"{{}} values of {name} beyond ±{largest:g} {unit} are dropped.", outside.sum()
            )
            values = np.where(outside, np.nan, values)
        wraps = name == "heading" and ((values < 0) | (values >= 360)).any()
        return values % 360.0 if wraps else values

    def _in_order(self, time: Array, columns: dict[str, Array]) -> tuple[Array, dict[str, Array]]:
        """The samples sorted by time. Those with the same time merge, keeping each first value."""
        note, timed = self.context.note, np.flatnonzero(~np.isnat(time))
        if len(timed) < len(time):
            note("{} samples with no valid time are dropped.", len(time) - len(timed))
        if (np.diff(time[timed]) < np.timedelta64(0, "s")).any():
            note("The samples were not in order of time, and are sorted.")
        _, first, group = np.unique(time[timed], return_index=True, return_inverse=True)
        kept = timed[first]
        merged = {name: values[kept] for name, values in columns.items()}
        if repeats := len(timed) - len(kept):
            clashing = np.zeros(len(timed), dtype=bool)
            for name, values in columns.items():
                filled = np.flatnonzero(~np.isnan(values[timed]))[::-1]
                merged[name][group[filled]] = values[timed[filled]]  # reversed: the first wins
                clashing |= np.abs(values[timed] - merged[name][group]) > 1e-6
            self._counts["time"] += repeats
            if clashing.any():
                self._bad_counts["time"] += int(clashing.sum())
                self._first_bad.setdefault("time", time[timed][clashing][0].astype("M8[ms]"))
            note("{} samples with a repeated time are dropped.", repeats)
        return time[kept], merged

    def finish(self) -> None:
        """Refuse the record, or warn, if too much was dropped from all its blocks together."""
        counts, bad = self._counts, self._bad_counts
        for name, (unit, largest) in CHANNELS.items():
            if bad[name] > 0.2 * counts[name]:
                raise InputError(
                    f"{bad[name]} values of {name} lie beyond ±{largest:g} {unit}, the first being "
                    f"{self._first_bad[name]}. Check its unit, and what marks a missing value."
                )
        if not any(counts[name] for name in (*DOFS, "heading", "elevation")):
            raise InputError(
                f"it holds no motion. At least one of {', '.join(DOFS)}, heading and elevation must "
                "have values."
            )
        if not counts["time"]:
            raise InputError("none of its samples has a valid time. Check the time column.")
        if bad["time"] > 0.2 * counts["time"]:
            raise InputError(
                f"{bad['time']} of its {counts['time']} samples share a time with a different "
                f"sample, first at {self._first_bad['time']}. Either the times are rounded too coarsely, "
                "or several sensors are mixed: give one sensor's record, with times to the millisecond."
            )
        if bad["time"] > 0.01 * counts["time"]:
            self.context.warn(
                "{} samples have the same time as a different sample, and are dropped. Check that the "
                "clock did not step back, and that it is one sensor's record.",
                bad["time"],
            )
