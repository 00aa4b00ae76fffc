"""A DataFrame or a Dataset as an input: what it holds, and which reader takes it."""

import re
from collections.abc import Collection
from typing import Any

import xarray as xr

from seastate.discovery.catalogue import Catalogue
from seastate.inputs.locate import claims_on
from seastate_core import JobError, Source
from seastate_core.datasets.attributes import with_attributes
from seastate_core.reading.labels import meaning
from seastate_core.reading.table.frames import dataset_frame
from seastate_core.reading.table.imu_labels import imu_columns

_SMALL_YAW = 30.0  # degrees: more may be a compass heading, which a reader can tell
_OUR_NAMES = re.compile(
    "time|issued|record|surge|sway|heave|roll|pitch|yaw|heading|speed|elevation|latitude|longitude"
    r"|efth|freq|dir|wind|(hs|tp|tm01|tm02|tm10|dm|dpm|dspr)(_sea|_swell[23]?)?"
)


def is_in_memory(source: object) -> bool:
    return isinstance(source, xr.Dataset | xr.DataArray) or hasattr(source, "to_xarray")


def prepared(source: Any) -> Any:
    """A DataFrame or a Dataset. A Dataset that only a table's rules explain becomes a DataFrame."""
    if isinstance(source, xr.DataArray):
        if source.name is None:
            raise JobError("the DataArray has no name. Name it, as in array.rename('heave').")
        source = source.to_dataset()
    if not isinstance(source, xr.Dataset):
        return source.to_frame() if hasattr(source, "to_frame") else source
    frame = dataset_frame(source) if not _is_stamped(source) and _is_table(source) else None
    return source if frame is None else frame


def _is_table(dataset: xr.Dataset) -> bool:
    """Whether it holds a raw IMU, or has the marks of a table that pandas turned into a Dataset."""
    names = [str(name) for name in dataset.variables]
    known = [one for name in names if (one := meaning(name, "motion"))]
    standard = " ".join(str(one.attrs.get("standard_name")) for one in dataset.values())
    if "acc_x" in imu_columns(names):
        return "platform_heave" not in standard and not any(one.name == "heave" for one in known)
    labelled = any(one.remark for one in known) or any(re.search(r"[\[(]", name) for name in names)
    long = "freq" in dataset.data_vars or {"index", "dof", "format_version"} & set(names)
    return bool(labelled or long) and _states_only_units(dataset)


def _is_stamped(data: Any) -> bool:
    """Whether seastate made it."""
    return isinstance(data, xr.Dataset) and {"format_version", "kind"} <= data.attrs.keys()


def _states_only_units(dataset: xr.Dataset) -> bool:
    """Whether a table's header could say all that its attributes do."""
    return "direction_convention" not in dataset.attrs and all(
        one.attrs.keys() <= {"units", "calendar"} for one in dataset.variables.values()
    )


def kind_in_memory(source: Any, catalogue: Catalogue, keyed: Collection[str]) -> str:
    """What a DataFrame or a Dataset is read as. Of several kinds, one that has keys comes first."""
    data = prepared(source)
    claimed = {entry.kind for entry in claims_on(catalogue.location("", data), catalogue)}
    names = set(map(str, data.variables if isinstance(data, xr.Dataset) else data.keys()))
    if chosen := [kind for kind in keyed if {"forecast": "waves"}.get(kind, kind) in claimed]:
        return chosen[0]
    if "result" in claimed:
        return "result"
    if "dof" in names or names & {"efth", "hs", "hs_sea", "hs_swell"}:
        return "rao" if "dof" in names else "waves"
    if "motion" in keyed or _is_ours(data, "motion"):
        return "motion"
    return next((kind for kind in ("motion", "rao", "waves") if kind in claimed), "motion")


def reader_in_memory(
    data: Any, kind: str, keys: Collection[str], catalogue: Catalogue
) -> tuple[Any, Any]:
    """The plugin that would read a file of this content with these keys of a reader, and its data.

    Nothing in memory can be given as ``NAME:LOCATION``, so the keys choose among the readers.
    """
    as_it_is = Source(name="memory", summary="", role="motion", read=lambda *_: _as_dataset(data))
    if not keys and _is_ours(data, kind):
        return as_it_is, data
    claims = claims_on(catalogue.location("", data), catalogue)
    readers = [(entry.plugin, data) for entry in claims if entry.kind == kind]
    frame = data
    if isinstance(data, xr.Dataset):
        plain = not _is_stamped(data) and (not readers or _states_only_units(data))
        frame = dataset_frame(data) if plain and keys else None
    if frame is not None and (keys or not claims):
        general = (entry.plugin for entry in catalogue.of(kind))
        readers += [(one, frame) for one in general if one.in_memory and one.fallback]
    able = (pair for pair in readers if set(keys) <= pair[0].options.model_fields.keys())
    return next(able, readers[0] if readers else (as_it_is, data))


def _as_dataset(data: Any) -> xr.Dataset:
    if isinstance(data, xr.Dataset):
        return data
    axes = ("speed", "dof", "freq", "beta") if "rao" in data else ("time", "response")
    index = [name for name in axes if name in data]
    return (data.set_index(index) if index else data).to_xarray()


def _is_ours(data: Any, kind: str) -> bool:
    """Whether it is already in seastate's names and conventions, so that no reader need look at it."""
    if not isinstance(data, xr.Dataset):
        return kind == "rao" and "rao" in data and data["rao"].dtype.kind == "c"
    if ("record" in data.dims and _is_stamped(data)) or any(
        " since " in str(one.attrs.get("units")) or "_FillValue" in one.attrs
        for one in data.variables.values()
    ):
        return False  # it is as a file stores it
    if kind == "rao":
        return "rao" in data and "influenced_dof" not in data.dims
    if kind == "result" or _is_stamped(data):
        return True
    if not all(_OUR_NAMES.fullmatch(str(name)) for name in (*data.variables, *data.dims)):
        return False
    if any(
        data[name].dtype.kind in "OUST" or hasattr(data[name].dtype, "tz")
        for name in ("time", "issued")
        if name in data.variables
    ):
        return False
    if "yaw" in data and data["yaw"].dtype.kind in "fiu" and (abs(data["yaw"]) > _SMALL_YAW).any():
        return False
    described = any(one.attrs for one in data.variables.values())
    usual = with_attributes(data.head(1).drop_attrs()) if described else data
    return "direction_convention" not in data.attrs and all(
        key in ("point", "moved_from") or str(value) == usual[name].attrs.get(key)
        for name, one in data.variables.items()
        for key, value in one.attrs.items()
    )
