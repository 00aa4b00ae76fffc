"""A motion record in standard form: rising times, and only values that a vessel can have."""

import numpy as np
import xarray as xr

from seastate_core._private.context import Context
from seastate_core._private.errors import InputError
from seastate_core._private.validation.axes import numbers, times
from seastate_core.conventions import DOFS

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


def validate_motion(dataset: xr.Dataset, context: Context) -> xr.Dataset:
    time = times(dataset, "time", context)
    columns = {}
    for name, (unit, largest) in CHANNELS.items():
        if name not in dataset.variables or (
            name not in dataset.data_vars and not dataset[name].ndim
        ):
            continue
        if dataset[name].dims not in ((), dataset["time"].dims):
            raise InputError(f"{name} lies over {dataset[name].dims}. It must lie over time alone.")
        values = np.broadcast_to(numbers(dataset, name, unit), time.shape)
        if name in ("roll", "pitch") and (values > 270).any():
            # some loggers write a small negative angle as 359.x
            values = np.where((values > 270) & (values <= 360), values - 360, values)
        wild = np.abs(values) > largest
        if wild.any():
            if wild.sum() > 0.2 * np.count_nonzero(~np.isnan(values)):
                raise InputError(
                    f"{wild.sum()} values of {name} lie beyond ±{largest:g} {unit}, the first being "
                    f"{values[wild][0]:g}. Check its unit, and what marks a missing value."
                )
            context.note(
                f"{{}} values of {name} beyond ±{largest:g} {unit} are dropped.", wild.sum()
            )
            values = np.where(wild, np.nan, values)
        if not np.isnan(values).all():
            wraps = name == "heading" and ((values < 0) | (values >= 360)).any()
            columns[name] = values % 360.0 if wraps else values
    if not columns.keys() & {*DOFS, "heading", "elevation"}:
        raise InputError(
            f"it holds no motion. At least one of {', '.join(DOFS)}, heading and elevation must "
            "have values."
        )

    if not (np.diff(time) > np.timedelta64(0)).all() or np.isnat(time[0]):
        timed = np.flatnonzero(~np.isnat(time))
        if len(timed) < len(time):
            context.note("{} samples with no valid time are dropped.", len(time) - len(timed))
        if not len(timed):
            raise InputError("none of its samples has a valid time. Check the time column.")
        if (np.diff(time[timed]) < np.timedelta64(0)).any():
            context.note("The samples were not in order of time, and are sorted.")
        _, first, group = np.unique(time[timed], return_index=True, return_inverse=True)
        kept = timed[first]
        merged = {name: values[kept] for name, values in columns.items()}
        if len(kept) < len(timed):
            clashing = np.zeros(len(timed), dtype=bool)
            for name, values in columns.items():
                filled = np.flatnonzero(~np.isnan(values[timed]))[::-1]
                merged[name][group[filled]] = values[timed[filled]]  # the first is written last
                clashing |= np.abs(values[timed] - merged[name][group]) > 1e-6
            if clashing.sum() > 0.2 * len(timed):
                raise InputError(
                    f"{clashing.sum()} of its {len(timed)} samples share a time with a different "
                    f"sample, first at {time[timed][clashing][0].astype('datetime64[ms]')}. Either "
                    "the times are rounded too coarsely, or several sensors are mixed: give one "
                    "sensor's record, with times to the millisecond."
                )
            if clashing.sum() > 0.01 * len(timed):
                context.warn(
                    "{} samples share a time with a different sample, and are dropped. Check that "
                    "the clock did not step back, and that it is one sensor's record.",
                    clashing.sum(),
                )
            context.note("{} samples that repeat a time are dropped.", len(timed) - len(kept))
        time, columns = time[kept], merged

    def about(name: str) -> dict[str, object]:
        return {key: value for key, value in dataset[name].attrs.items() if key == "point"}

    variables = {name: ("time", values, about(name)) for name, values in columns.items()}
    return xr.Dataset(variables, {"time": time}, dict(dataset.attrs))
