"""Plain descriptions of a dataset and of a plugin, for ``inspect`` and ``plugins``."""

import json
from collections.abc import Mapping
from datetime import timedelta
from typing import Any, Literal, get_args, get_origin

import numpy as np
import xarray as xr
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from seastate.discovery.catalogue import Entry
from seastate.job.role_keys import ROLE_KEYS
from seastate_core.conventions import DOFS, ROTATIONS, circular_mean
from seastate_core.datasets.attributes import with_attributes
from seastate_core.results import iso_times
from seastate_core.waves import parameters

_ANGLES = ("heading", "dm", "dpm")  # with any wave system's ending
_SAID_ELSEWHERE = {
    *("kind", "source", "plugin", "notes", "warnings", "settings", "inputs", "facts", "columns"),
    *("format_version", "seastate_version", "Conventions", "model_sea", "applied_keys"),
}


def _number(value: Any) -> Any:
    if isinstance(value, float | np.floating):
        return (
            float(f"{value:.7g}") if np.isfinite(value) else None if np.isnan(value) else str(value)
        )
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _statistics(name: str, variable: xr.DataArray) -> dict[str, Any]:
    values = variable.values[np.isfinite(variable.values)].astype(float)
    found = {"units": variable.attrs.get("units", ""), "count": len(values)}
    if not len(values):
        return found
    angle = name.partition("_")[0] in _ANGLES
    numbers = {
        "first": values[0],
        "mean": float(circular_mean(values)) if angle else values.mean(),
        "std": np.nan if angle else values.std(),
        "min": values.min(),
        "max": values.max(),
    }
    return found | {key: _number(value) for key, value in numbers.items()}


def describe(role: str, dataset: xr.Dataset) -> dict[str, Any]:
    """What a dataset is and holds, ready for JSON."""
    attrs = dataset.attrs
    found: dict[str, Any] = {"role": role, "plugin": attrs.get("plugin", "several")}
    if "time" in dataset.dims and dataset.sizes["time"]:
        time = np.unique(dataset["time"].values)
        start, end = iso_times(time[[0, -1]]).tolist()
        found |= {"records": dataset.sizes["time"], "start": start, "end": end}
        if len(time) > 1:
            steps = np.diff(time) / np.timedelta64(1, "s")
            found |= {"step_s": _number(np.median(steps)), "longest_step_s": _number(steps.max())}
    if "issued" in dataset.variables:
        issues = iso_times(np.unique(dataset["issued"].values)).tolist()
        found["issued"] = {"count": len(issues), "min": issues[0], "max": issues[-1]}
    for axis in ("freq", "dir", "beta", "speed"):
        if axis in dataset.coords:
            values = dataset[axis].values
            found[axis] = {
                "count": values.size,
                "min": _number(values.min()),
                "max": _number(values.max()),
                "units": dataset[axis].attrs.get("units", ""),
            }
    found |= {
        str(k): _number(v) for k, v in attrs.items() if k not in _SAID_ELSEWHERE and k not in found
    }

    if "rao" in dataset:
        unit = {dof: "degree/m" if dof in ROTATIONS else "m/m" for dof in DOFS}
        variables = {
            dof: abs(dataset["rao"].sel(dof=dof)).assign_attrs(units=unit.get(dof, "1/m"))
            for dof in dataset["dof"].values.tolist()
        }
    else:
        shown = with_attributes(parameters(dataset)) if attrs["kind"] == "waves" else dataset
        variables = {str(k): v for k, v in shown.data_vars.items() if v.dtype.kind in "fi"}
    found["variables"] = {name: _statistics(name, variable) for name, variable in variables.items()}
    found["facts"] = json.loads(attrs["facts"])
    return found | {name: attrs[name].splitlines() for name in ("notes", "warnings")}


def describe_options(model: type[BaseModel], prefix: str) -> list[dict[str, Any]]:
    return [
        {
            "key": prefix + name,
            "required": field.is_required(),
            "default": None
            if field.is_required()
            else to_jsonable_python(_default(model, name), inf_nan_mode="strings", fallback=str),
            "choices": _choices(field.annotation),
            "description": field.description or "",
        }
        for name, field in model.model_fields.items()
    ]


def _default(model: type[BaseModel], name: str) -> Any:
    value = model.model_fields[name].get_default(call_default_factory=True)
    if isinstance(value, timedelta):
        seconds = value.total_seconds()
        size, unit = next(
            (s, u) for s, u in ((3600, "h"), (60, "min"), (1, "s")) if s == 1 or seconds % s == 0
        )
        return f"{seconds / size:g}{unit}"
    return _number(value)


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def describe_plugin(entry: Entry) -> dict[str, Any]:
    """A plugin with its own keys, and those that every plugin of its kind takes."""
    plugin, prefix = entry.plugin, f"{entry.kind}."
    if entry.kind == "producer":
        marks = " and ".join(filter(None, (*plugin.labels, plugin.text)))
        summary, options = f"The names and conventions of files that have {marks}.", []
    else:
        summary, options = plugin.summary, describe_options(plugin.options, prefix)
    shared = describe_options(ROLE_KEYS[entry.kind], prefix) if entry.kind in ROLE_KEYS else []
    own = {option["key"] for option in options}
    return {
        "name": plugin.name,
        "kind": entry.kind,
        "summary": summary,
        "origin": entry.origin,
        **{
            key: list(getattr(plugin, key)) for key in ("needs", "suffixes") if hasattr(plugin, key)
        },
        "options": options,
        "shared_options": [option for option in shared if option["key"] not in own],
    }


def option_help(option: Mapping[str, Any]) -> str:
    words = [option["description"]]
    if option["choices"]:
        words.append(f"One of: {', '.join(map(str, option['choices']))}.")
    if option["required"]:
        words.append("Required.")
    elif option["default"] not in (None, [], {}, ""):
        words.append(f"Default: {json.dumps(option['default']).strip(chr(34))}.")
    return " ".join(words).strip()
