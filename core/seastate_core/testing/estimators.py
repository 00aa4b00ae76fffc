"""What every estimator and output must do."""

import json
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seastate_core import Estimator, Output, SeastateWarning
from seastate_core.conventions import angle_between
from seastate_core.datasets.attributes import with_attributes
from seastate_core.motion import windows_of
from seastate_core.motion.samples import needed_by
from seastate_core.plugin.plugin_context import PluginContext
from seastate_core.plugin.provenance import Provenance
from seastate_core.results import to_document, to_table
from seastate_core.testing.simulated_inputs import HEADING, TRUTH, SimulatedInputs, checked, require

_ROW_FOR_EACH = (
    "a windowed estimator must give one time for each of seastate_core.motion.windows_of(motion, "
    "context.job), at the window's centre: start + (end - start) / 2"
)


def check_estimator(plugin: Estimator, options: Any, inputs: SimulatedInputs) -> xr.Dataset:
    roles = {need.partition("|")[0] for need in plugin.needs}
    known = {"motion", "waves", "forecast", "rao"}
    require(
        roles <= known, f"needs may name only motion, waves, forecast and rao, not {roles - known}"
    )
    inputs = inputs.giving("motion", "waves", "rao", *roles)
    if inputs.job.heading is None:
        inputs = inputs.variant({"heading": HEADING})
    before = {role: dataset.copy(deep=True) for role, dataset in inputs.datasets.items()}
    result = _estimate(plugin, options, inputs)
    for role, dataset in before.items():
        require(
            inputs.datasets[role].identical(dataset),
            f"it changes the {role}, which other plugins share: work on a copy",
        )
    again = _estimate(plugin, options, inputs)
    require(result.equals(again), "two runs differ: seed whatever is random")

    result = with_attributes(result)
    table = to_table(result)
    require(
        len(table) and len(table.columns),
        "its result makes an empty table: return at least one variable that has values",
    )
    json.dumps(to_document(result), allow_nan=False)
    for name in table:
        if name in result.variables and result[name].dtype.kind == "f":
            described = {"units", "long_name"} & result[name].attrs.keys()
            require(
                described, f"{name} needs a units attribute, or a long_name that tells its unit"
            )
    for name, true in TRUTH.items():
        if name in table and not {"response", "dof", "limiting"} & set(table):
            values = table[name].dropna().to_numpy()
            is_angle = name in ("dm", "beta")
            error = angle_between(values, true) / 100 if is_angle else values / true - 1
            close = len(error) and np.median(np.abs(error)) < 0.15
            require(
                close,
                f"{name} should be near {true:g}, and is {values}: check its unit and convention",
            )
    if plugin.answer:
        require(isinstance(plugin.answer(result), str), "answer must return text")
    if plugin.figures:
        from matplotlib.figure import Figure

        context = PluginContext(inputs, "estimator", without_motion=True)
        for chart in plugin.figures(result, context):
            chart.draw(figure := Figure())
            require(
                figure.axes,
                f"the chart {chart.title!r} draws nothing: add axes to the figure that it gets",
            )
    if plugin.windowed:
        _check_block(plugin, options, inputs, result)
    return result


def _estimate(plugin: Estimator, options: Any, inputs: SimulatedInputs) -> xr.Dataset:
    return checked(plugin.estimate, options, context=PluginContext(inputs, "estimator"))


def _check_block(
    plugin: Estimator, options: Any, inputs: SimulatedInputs, whole: xr.Dataset
) -> None:
    motion = inputs.load("motion").dataset
    last = windows_of(motion, inputs.job).take(slice(-1, None))
    part = motion.sel(time=slice(last.start[0] - np.timedelta64(1, "m"), None))
    inputs.datasets = {**inputs.datasets, "motion": part.assign_attrs(windows=last)}
    alone = _estimate(plugin, options, inputs)
    centre = last.centre
    require(np.array_equal(alone.get("time", []), centre), _ROW_FOR_EACH)
    for name, values in alone.data_vars.items():
        if values.dtype.kind == "f" and "time" in values.dims:
            expected = whole[name].isel(time=[-1]).values
            tolerance = 1e-3 * np.fmax.reduce(np.abs(expected), axis=None, initial=0.0)
            same_shape = values.shape == expected.shape
            close = same_shape and np.allclose(values, expected, 1e-3, tolerance, equal_nan=True)
            require(
                close,
                f"{name} depends on other windows: use only its own samples, or remove windowed=True",
            )
    # As the engine gives a block in a gap: NaN at its two ends, and nothing between.
    gap = motion.isel(time=slice(0)).reindex(time=list(needed_by(last)))
    inputs.datasets = {**inputs.datasets, "motion": gap.assign_attrs(windows=last)}
    try:
        empty = _estimate(plugin, options, inputs)
    except Exception as error:  # only a warning, since such a plugin works on logs without gaps
        fault = f"it fails on a window with no samples, as in a gap ({error!r}): give that row NaN"
        warnings.warn(fault, SeastateWarning, stacklevel=4)
    else:
        require(np.array_equal(empty.get("time", []), centre), _ROW_FOR_EACH)


def check_output(plugin: Output, options: Any) -> xr.Dataset:
    require(plugin.suffixes, 'it needs at least one suffix, as in suffixes=(".txt",)')
    for suffix in plugin.suffixes:
        well_formed = suffix[0] == "." and suffix == suffix.lower()
        require(well_formed, f"write {suffix!r} in lower case, with its dot")
    time = np.array(["2025-01-01T00:15", "2025-01-01T00:45"], "M8[ns]")
    columns = {"hs": ("time", [2.25, np.nan]), "flag": ("time", ["", "gap"])}
    attrs = Provenance().attrs() | {"kind": "result", "estimator": "example"}
    result = with_attributes(xr.Dataset(columns, {"time": time}, attrs))
    before = result.copy(deep=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"result{plugin.suffixes[0]}"
        plugin.write(result, path, options)
        written = list(Path(folder).iterdir())
        require(written == [path], "it must write the given path, and only that")
        require(path.stat().st_size, "it wrote an empty file: write the result, and close the file")
    require(
        result.identical(before), "it changes the result, which other outputs share: work on a copy"
    )
    return result
