"""Motion, waves and RAOs from a table."""

import io
from functools import partial

import pandas as pd
import xarray as xr

from seastate_core import Context, Location, Options, RaoProvider, Source, hookimpl
from seastate_core.conventions import DOFS


def recognises(role: str, location: Location) -> bool:
    names = set(location.head_text.partition("\n")[0].split(","))
    if role == "rao":
        return {"dof", "amplitude"} <= names
    wanted = {"hs", "efth", "hs_sea"} if role == "waves" else {*DOFS, "heading", "elevation"}
    return "time" in names and bool(names & wanted)


def read(location: Location, options: Options, context: Context) -> xr.Dataset:
    table = pd.read_csv(io.StringIO(location.read_text()))
    table = table.drop(columns=["format_version", "flag"], errors="ignore")
    if "dof" in table:
        attrs = {name: float(table.pop(name)[0]) for name in ("depth", "draught") if name in table}
        axes = [name for name in ("speed", "dof", "freq", "beta") if name in table]
        return table.set_index(axes).to_xarray().assign_attrs(attrs)
    for name in ("time", "issued"):
        if name in table and table[name].dtype.kind not in "fi":
            table[name] = pd.to_datetime(table[name], format="ISO8601", utc=True).dt.tz_convert(
                None
            )
    if "efth" in table:
        axes = [name for name in ("time", "freq", "dir") if name in table]
        waves = table.set_index(axes).to_xarray()
        flat = {
            name: waves[name].isel(freq=0, drop=True) for name in ("dm", "dspr") if name in waves
        }
        return waves.assign(flat)
    return table.set_index("time").to_xarray()


@hookimpl
def seastate_sources() -> list[Source]:
    return [
        Source(
            name="table",
            role=role,
            summary="A CSV table.",
            read=read,
            recognises=partial(recognises, role),
            fallback=True,
        )
        for role in ("motion", "waves")
    ]


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="table",
        summary="A CSV table.",
        read=read,
        recognises=partial(recognises, "rao"),
        fallback=True,
    )
