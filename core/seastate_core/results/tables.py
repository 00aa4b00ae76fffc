"""Datasets as they are stored: as tables, as JSON documents, and with their flags."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seastate_core import InputError, JobError
from seastate_core.conventions import Array

FORMAT_VERSION = 1
"""The version of the format of job files, and of everything that seastate writes."""

NOTE = "note"
"""The column that tells where to find a result that holds only spectra."""

_JSON_ATTRS = ("settings", "inputs", "facts")
_LINE_ATTRS = ("notes", "warnings", "flag_explanations")


def check_format_version(version: object, source: object) -> None:
    """Refuse a stored file that a later release wrote.

    Parameters
    ----------
    version
        The file's ``format_version``, as a number or as text.
    source
        The file's name, for the message.

    Raises
    ------
    InputError
        If this release does not read that version.
    """
    if str(version).removesuffix(".0") not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(
            f"{source} has format version {version}, and this seastate reads versions up to "
            f"{FORMAT_VERSION}. Upgrade seastate."
        )


def fact_lines(result: xr.Dataset) -> list[str]:
    """A line for each fact that the readers of a ``result`` settled, with what settled it."""
    return [fact_line(one) for one in json.loads(result.attrs.get("facts", "[]"))]


def fact_line(fact: Mapping[str, str]) -> str:
    text = f"{fact['fact']} is {fact['value']} ({fact['source']})"
    return ": ".join(filter(None, (fact["role"], fact["location"], text)))


def real_valued(dataset: xr.Dataset) -> xr.Dataset:
    """The dataset as files hold it, with no complex values.

    Parameters
    ----------
    dataset
        Any dataset. One without ``rao`` is returned unchanged.

    Returns
    -------
    The dataset with ``rao`` replaced by ``amplitude`` and, if known, ``phase`` as a lead in degrees.
    """
    if "rao" not in dataset:
        return dataset
    rao = dataset["rao"]
    stored = dataset.drop_vars("rao")
    stored["amplitude"] = (rao.dims, np.abs(rao.values), rao.attrs)
    if dataset.attrs.get("has_phase", 1):
        about = {"long_name": "phase lead over the wave crest at the origin", "units": "degree"}
        stored["phase"] = (rao.dims, np.angle(rao.values, deg=True), about)
    return stored


def _columns(dataset: xr.Dataset) -> list[str]:
    """The names of the main table's columns, in order."""
    if "columns" in dataset.attrs:
        return [name for name in dataset.attrs["columns"].split() if name in dataset.variables]
    names = [str(name) for name in dataset.data_vars]
    lead = ["issued", "time"]
    if "amplitude" in dataset:
        lead, names = ["dof", "freq", "beta"], ["amplitude", "phase", *names, "speed"]
    elif dataset.attrs.get("kind") == "waves" and "efth" in dataset:
        lead += ["freq", "dir"]
        names = ["efth"] if "dir" in dataset.dims else ["efth", "dm", "dspr"]
    else:
        names = [name for name in names if not {"freq", "dir"} & set(dataset[name].dims)]
        lead += [str(dim) for name in names for dim in dataset[name].dims]
    return [name for name in dict.fromkeys(lead + names) if name in dataset.variables]


def only_spectra(dataset: xr.Dataset) -> str:
    """If a dataset's table would hold none of its values: what it holds, and how to get that."""
    if "rao" in dataset or NOTE in dataset.variables:
        return ""
    if {*_columns(dataset)} & {*dataset.data_vars} - {"flag"}:
        return ""
    spectra = [
        f"{name}({', '.join(map(str, values.dims))})"
        for name, values in dataset.data_vars.items()
        if {"freq", "dir"} & {*values.dims}
    ]
    text = (
        "The result holds only spectra, which a table leaves out: {}. Save it with --out FILE.nc."
    )
    return text.format(", ".join(spectra)) if spectra else ""


def _frame(dataset: xr.Dataset, columns: list[str]) -> pd.DataFrame:
    """The variables ``columns``, broadcast against each other and flattened."""
    variables = {name: dataset.variables[name] for name in columns}
    sizes = {dim: dataset.sizes[dim] for variable in variables.values() for dim in variable.dims}
    return pd.DataFrame({name: v.set_dims(sizes).values.ravel() for name, v in variables.items()})


def further_tables(dataset: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The tables besides the main one, such as scores.

    Parameters
    ----------
    dataset
        A result. Each line of its ``tables`` attribute is ``Title: column column ...``.

    Returns
    -------
    The tables by title. A table whose variables were dropped from the dataset is left out.
    """
    lines = (line.rpartition(":") for line in str(dataset.attrs.get("tables", "")).splitlines())
    return {
        title: _frame(dataset, columns.split())
        for title, _, columns in lines
        if set(columns.split()) <= set(dataset.variables)
    }


def to_table(dataset: xr.Dataset) -> pd.DataFrame:
    """The main table of a dataset, as CSV and JSON hold it.

    Parameters
    ----------
    dataset
        A result or an input. Its ``columns`` attribute names the columns, separated by spaces.
        Without that attribute, a result's table has every variable but its spectra.

    Returns
    -------
    One row for each combination of the columns' dimensions. If a result holds only spectra, the
    column ``note`` says so.

    Raises
    ------
    JobError
        If a motion could not be moved from its sensor to the origin, which a table cannot record.
    """
    if unmoved := [str(name) for name, values in dataset.items() if "point" in values.attrs]:
        raise JobError(
            f"{' and '.join(unmoved)} could not be moved from the sensor to the origin, and a table "
            "cannot say so. Write a .nc file, or leave out motion.point and give it when the table "
            "is used."
        )
    dataset = real_valued(dataset)
    table = _frame(dataset, _columns(dataset))
    if hint := only_spectra(dataset):
        table[NOTE] = hint if len(table.columns) else [hint]
    if "amplitude" in table:
        for name in ("depth", "draught", "learned_from", "learned_until", "sensor_x", "sensor_y"):
            if name in dataset.attrs and name not in table:
                table[name] = dataset.attrs[name]
    return table


def iso_times(times: Array) -> Array:
    """Times as ISO 8601 text, such as ``2025-03-01T06:00:00Z``.

    Parameters
    ----------
    times
        An array of datetime64 in UTC.

    Returns
    -------
    Text in the same shape, with 0, 3 or 6 decimals as the times need. NaT is empty.
    """
    known = times[~np.isnat(times)]
    exact = (u for u in ("s", "ms") if (known == known.astype(f"datetime64[{u}]")).all())
    text = np.datetime_as_string(times.astype(f"datetime64[{next(exact, 'us')}]"), timezone="UTC")
    return np.where(np.isnat(times), "", text)


def _json_value(value: Any) -> Any:
    """A Python value that strict JSON can hold: NaN becomes None, and an infinity becomes text."""
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    if isinstance(value, float) and not np.isfinite(value):
        return None if np.isnan(value) else str(value)
    return value


def _json_column(values: Array) -> list[Any]:
    cells = iso_times(values) if values.dtype.kind == "M" else values
    return [_json_value(cell) for cell in cells.tolist()]


def to_document(dataset: xr.Dataset) -> dict[str, Any]:
    """A dataset as a JSON document.

    Parameters
    ----------
    dataset
        A result or an input, as for `to_table`.

    Returns
    -------
    The attributes, with ``format_version``, ``columns``, ``units``, ``rows`` and any further
    ``tables``, ready for ``json.dumps``. NaN becomes ``null``.
    """
    table, stored = to_table(dataset), real_valued(dataset)
    document: dict[str, Any] = {"format_version": FORMAT_VERSION}
    for name, value in dataset.attrs.items():
        if name in _JSON_ATTRS:
            document[name] = json.loads(value)
        else:
            document[name] = value.splitlines() if name in _LINE_ATTRS else _json_value(value)
    document |= _table_document(table, stored)
    if "tables" in document:
        others = further_tables(dataset)
        document["tables"] = {
            title: _table_document(other, stored) for title, other in others.items()
        }
    return document


def _table_document(table: pd.DataFrame, stored: xr.Dataset) -> dict[str, Any]:
    units = {name: stored[name].attrs.get("units") for name in table if name in stored.variables}
    cells = [_json_column(table[name].to_numpy()) for name in table]
    return {
        "columns": list(table),
        "units": {name: unit for name, unit in units.items() if unit},
        "rows": [dict(zip(table, row, strict=True)) for row in zip(*cells, strict=True)],
    }
