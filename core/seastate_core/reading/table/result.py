"""A result that seastate wrote as CSV or JSON."""

import re

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Options, Reporter
from seastate_core.conventions import Array
from seastate_core.plugin.producer import bare
from seastate_core.reading.table.clock import Clock
from seastate_core.reading.table.grid import Grid, records
from seastate_core.reading.table.options import TimedOptions
from seastate_core.reading.table.sheet import Sheet

_TIMES = ("issued", "time")
_WORDS = ("response", "dof", "unit", "flag", "limiting")
_ALWAYS_AXES = ("response", "dof", "freq", "dir")
_AXES_IF_NEEDED = ("beta", "heading", "speed")


def read_result(location: Location, options: Options, context: Reporter) -> xr.Dataset:
    """A result that seastate wrote as CSV, JSON or a workbook.

    Parameters
    ----------
    location, options, context
        As a reader gets them.
    """
    try:
        return _read(Sheet(location, "result", TimedOptions(), context))
    except InputError as error:
        # Keys belong to a job's inputs, so advice that names one cannot be followed here.
        cause, *advice = re.split(r"(?<=\.) (?=[A-Z])", str(error))
        if "--set" not in "".join(advice):
            raise
        raise InputError(f"{cause} Give the result as seastate wrote it.") from None


def stored_column(sheet: Sheet, name: str) -> Array:
    """A column of one of our own tables: numbers, truth values, or else text."""
    values, unreadable = sheet.parsed(name) if name not in _WORDS else (None, np.ones(1))
    if values is not None and unreadable.sum() <= np.isfinite(values).sum():
        return sheet.numbers(name)
    # The CSV output guards text that a spreadsheet would run as a formula.
    cells = [re.sub(r"^'(?= *[-=+@])", "", cell.strip()) for cell in sheet.text(name)]
    if {cell.lower() for cell in cells} - {""} <= {"true", "false"} and name not in _WORDS:
        return np.array([float(cell.lower() == "true") if cell else np.nan for cell in cells])
    return np.array(cells, dtype=object)


def _read(sheet: Sheet) -> xr.Dataset:
    sheet.columns = {bare(label).lower(): column for label, column in sheet.others().items()}
    units = {
        n: c.label[len(n) :].strip(" []") for n, c in sheet.columns.items() if c.label.endswith("]")
    }
    if not (sheet.layout.heads and sheet.columns):
        raise InputError("it has no header. Give the result as seastate wrote it.")
    sheet.load(textual=tuple(sheet.columns))
    clock = Clock(sheet, TimedOptions())
    columns = {
        name: clock.column(name).astype("M8[ns]") if name in _TIMES else stored_column(sheet, name)
        for name in list(sheet.columns)
    }
    truths = [name for name in columns if str(sheet.text(name)[0]).lower() in ("true", "false")]
    attrs = dict(sheet.attrs)
    if "amplitude" in columns:
        attrs |= {n: columns.pop(n)[0] for n in ("depth", "draught") if n in columns}
    if "time" in columns and (timeless := np.isnat(columns["time"])).any():
        sheet.context.note("{} rows without a time are skipped.", timeless.sum())
        columns = {name: values[~timeless] for name, values in columns.items()}

    result = _over_axes(columns)
    for name in truths:
        if result[name].dtype.kind == "f" and np.isin(result[name], (0, 1)).all():
            result[name] = result[name].astype(bool)
    for name, unit in (units | sheet.stored_units).items():
        if name in result.variables and name not in _TIMES:
            result[name].attrs["units"] = str(unit)
    return result.assign_attrs(attrs, kind="result", columns=" ".join(columns))


def _over_axes(columns: dict[str, Array]) -> xr.Dataset:
    """The columns over the fewest axes that give each row a place of its own."""
    times = {name: columns[name] for name in _TIMES if name in columns}
    keys = {"time": records(*times.values())[0]} if "time" in times else {}
    keys |= {name: columns[name] for name in _ALWAYS_AXES if name in columns}

    def distinct() -> bool:
        return bool(keys) and len(records(*keys.values())[1]) == len(next(iter(keys.values())))

    for name in _AXES_IF_NEEDED:
        if name in columns and (not distinct() or (name == "beta" and "dof" in keys)):
            keys[name] = columns[name]
    if not distinct():
        return xr.Dataset({name: ("row", _plain(values)) for name, values in columns.items()})

    grid = Grid.of(keys)
    result = xr.Dataset(coords={n: _plain(axis) for n, axis in grid.axes.items() if n != "time"})
    along = {"time": "time", "issued": "time", "lead": "time", "unit": "response"}
    for name, values in columns.items():
        axis = along.get(name, "")
        if axis in keys and not len((line := Grid.of({axis: keys[axis]})).differing(values)):
            result.coords[name] = (axis, _plain(line.spread(values)))
        elif name not in keys:
            result[name] = (list(grid.axes), _plain(grid.spread(values)))
    return result


def _plain(values: Array) -> Array:
    return values.astype(str) if values.dtype == object else values
