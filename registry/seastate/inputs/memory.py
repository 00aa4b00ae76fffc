"""A DataFrame or a Dataset as an input."""

import re
from typing import Any

import xarray as xr

from seastate.discovery.catalogue import Catalogue
from seastate.inputs.locate import claims_on
from seastate_core.datasets.attributes import with_attributes

_OUR_NAMES = re.compile(
    "time|issued|record|surge|sway|heave|roll|pitch|yaw|heading|speed|elevation|latitude|longitude"
    r"|efth|freq|dir|wind|(hs|tp|tm01|tm02|tm10|dm|dpm|dspr)(_sea|_swell[23]?)?"
)


def is_in_memory(source: object) -> bool:
    return isinstance(source, xr.Dataset) or hasattr(source, "to_xarray")


def kind_in_memory(data: Any, catalogue: Catalogue) -> str:
    """What a dataset or a DataFrame holds: by our own names, or else as a reader finds."""
    data = data.to_frame() if hasattr(data, "to_frame") else data
    names = set(map(str, data.variables if isinstance(data, xr.Dataset) else data.keys()))
    if "dof" in names or names & {"efth", "hs", "hs_sea", "hs_swell"}:
        return "rao" if "dof" in names else "waves"
    if is_ours(data, "motion"):
        return "motion"
    claims = claims_on(catalogue.location("", data), catalogue)
    return next(
        (kind for kind in ("motion", "waves", "rao") if kind in {e.kind for e in claims}), "motion"
    )


def as_dataset(data: Any) -> xr.Dataset:
    if isinstance(data, xr.Dataset):
        return data
    index = [name for name in ("time", "response") if name in data]
    return (data.set_index(index) if index else data).to_xarray()


def is_ours(data: Any, kind: str) -> bool:
    """Whether it is already in seastate's names and conventions, so that no reader need look at it."""
    if not isinstance(data, xr.Dataset):
        return kind == "result" or (kind == "rao" and "rao" in data)
    if kind in ("rao", "result") or {"format_version", "kind"} <= data.attrs.keys():
        return True
    if not all(_OUR_NAMES.fullmatch(str(name)) for name in (*data.variables, *data.dims)):
        return False
    usual = with_attributes(data.head(1).drop_attrs())
    return "direction_convention" not in data.attrs and all(
        key == "point" or str(value) == usual[name].attrs.get(key)
        for name, one in data.variables.items()
        for key, value in one.attrs.items()
    )
