"""Wave parameters or spectra from a table, as fields for the interpreter."""

from contextlib import suppress

import numpy as np
import pandas as pd
import xarray as xr

from seastate_core import InputError, Location, Reporter
from seastate_core.conventions import Array
from seastate_core.plugin.job import limited_column
from seastate_core.reading.arrays import Variable
from seastate_core.reading.fields import HEIGHTS, NOT_FIELDS, Field, as_field
from seastate_core.reading.finding import arranged
from seastate_core.reading.labels import Meaning
from seastate_core.reading.quality import BAD_WORDS
from seastate_core.reading.sites import choose_site
from seastate_core.reading.table.clock import Clock
from seastate_core.reading.table.columns import Column, follows_a_speed
from seastate_core.reading.table.grid import (
    Grid,
    choose_frequency_column,
    records,
    report_incomplete,
)
from seastate_core.reading.table.options import WaveTableOptions
from seastate_core.reading.table.sheet import Sheet
from seastate_core.reading.table.time_columns import choose_time_columns
from seastate_core.reading.vocabulary import MOMENTS, NAMES, TIME_NAMES
from seastate_core.reading.waves import interpret_waves

_POSITION = ("latitude", "longitude")


def read_wave_table(location: Location, options: WaveTableOptions, context: Reporter) -> xr.Dataset:
    """The waves in a table, at one of its sites.

    Parameters
    ----------
    location, options, context
        As a reader gets them.
    """
    sheet = Sheet(location, "waves", options, context)
    axis = choose_frequency_column(sheet)
    if "efth" not in sheet or axis is None:
        if not any(name in sheet for name in HEIGHTS):
            what = ("the frequency of its spectrum", "freq") if "efth" in sheet else None
            raise sheet.lacks(*what or ("the wave height hs, or a spectrum efth", "hs"))
        axis = None
        sheet.keep(lambda name: name not in ("efth", "freq", "omega", *MOMENTS))
    timed = choose_time_columns(sheet)
    if not timed and axis is None and len(sheet.layout.sample) > 1:
        raise sheet.lacks("the time", "time")
    if sheet.ours and "quality" in sheet:
        sheet.columns["flag"] = sheet.columns.pop("quality")
    found = _fields(sheet, options)
    limited = _limited_columns(sheet)
    sheet.columns |= limited
    sheet.load(textual=tuple(name for name in sheet.columns if name.startswith("quality")))
    if axis is None:
        _warn_of_a_bare_direction(sheet)
    place = _choose_site(sheet, axis, options)

    clock = Clock(sheet, options)
    if timed:
        when = {"time": clock.times()}
    else:
        start = np.datetime64(options.epoch or context.job.start or "1970-01-01", "us")
        context.note(
            f"It gives no time, so {start.astype('M8[m]')} is used. Give another with --set "
            "start=TIME."
        )
        when = {"time": np.full(len(sheet.lines), start)}
    if "issued" in sheet:
        when["issued"] = clock.column("issued")
    if "flag" in sheet and (flags := [flag for flag in sheet.text("flag") if flag.strip()]):
        words = ", ".join(sorted({word for flag in flags for word in flag.split()}))
        context.note(f"{{}} rows were flagged when they were estimated ({words}).", len(flags))

    rows = _Rows(sheet) if axis is None else _Spectra(sheet, axis, when)
    placed = {name: [rows.placed(one)] for name, one in found.items()}
    names = {"efth": "efth", "freq": axis, "dir": "dir"} if axis else {}
    spectrum = {ours: placed[name][0] for ours, name in names.items() if name in placed}
    fields = arranged(placed, spectrum, options, sheet.layout.producer, sheet.ours)
    fields._unknown = [Variable(label, (), (), {}) for label in sheet.others()]
    further = {
        name: rows.read(Variable(one.label, ("time",), (0,), {"column": name}), 1.0).values
        for name, one in limited.items()
    }
    waves = interpret_waves(fields, rows.read, rows.times(when) | further, context)
    return waves.assign_attrs(place | sheet.attrs)


def _limited_columns(sheet: Sheet) -> dict[str, Column]:
    """The further columns that the job sets limits on, by the limits' keys."""
    found = {}
    for label, column in sheet.others().items():
        if (name := limited_column(label, sheet.context.job)) and name not in NAMES["waves"]:
            if name in found or sheet.layout.labels.count(label) > 1:
                raise InputError(
                    f"several of its columns could be that of limits.{name}. Rename one."
                )
            found[name] = column
    return found


def _fields(sheet: Sheet, options: WaveTableOptions) -> dict[str, Field]:
    """Each mapped column as a field. Columns that hold their quality flags are mapped too."""

    def variable(name: str, column: Column, **attrs: bool) -> Variable:
        described = sheet.layout.described.get(column.index, {})
        label = column.label or f"column {column.index + 1}"
        return Variable(label, ("time",), (0,), {**described, **attrs, "column": name})

    spare = {f"quality{column.index}": column for column in sheet.others().values()}
    others = [variable(name, column) for name, column in spare.items()]
    if "quality" in sheet:
        others.append(variable("quality", sheet.columns["quality"], flags_all=True))
    found = {
        name: as_field(
            variable(name, one), Meaning(name, one.rank, one.remark, one.usual), others, options, {}
        )
        for name, one in sheet.columns.items()
        if name not in (*NOT_FIELDS, "flag")
    }
    flags = {flag.attrs["column"] for one in found.values() for flag in one.flags}
    sheet.columns |= {name: column for name, column in spare.items() if name in flags}
    return found


def _warn_of_a_bare_direction(sheet: Sheet) -> None:
    guessed = "dir" in sheet and not sheet.options.columns.keys() & {"dir", "dm"}
    if guessed and follows_a_speed(sheet.layout, column := sheet.columns["dir"]):
        sheet.context.warn(
            f"its {sheet.label('dir')} stands next to the speed of the wind or current, but is taken "
            "as the waves' direction. Confirm that with "
            f"{sheet.key(f'columns.dm={column.index + 1}')}, or leave it out with "
            f"{sheet.key('columns.dir=')}."
        )


def _coordinate(sheet: Sheet, name: str) -> Array:
    with suppress(InputError):
        if name in sheet:
            return sheet.parsed(name)[0]
    return np.full(len(sheet.lines), np.nan)


def _choose_site(sheet: Sheet, axis: str | None, options: WaveTableOptions) -> dict[str, float]:
    """Keep the rows of one site, and give its position. A ship's rows have many places, but one site."""
    position = [_coordinate(sheet, name) for name in _POSITION]
    site, first = records(*([sheet.text("site")] if "site" in sheet else position))
    if len(first) > 1 and options.site is None:
        along = [name for name in (*TIME_NAMES, *([axis, "dir"] if axis else [])) if name in sheet]
        keys = [sheet.text(name) for name in along] or [np.zeros(len(site))]
        if len(records(site, *keys)[1]) < 1.1 * len(records(*keys)[1]):
            site, first = np.zeros_like(site), first[:1]
    names = [name.strip() for name in sheet.text("site")[first]] if "site" in sheet else []
    listed = {
        place.get("location_id"): place for place in (sheet.page.places if sheet.page else [])
    }
    places = [listed.get(name, sheet.place) for name in names or [""] * len(first)]
    stated = ([place.get(name, "").replace(",", ".") for place in places] for name in _POSITION)
    latitude, longitude = (
        np.where(np.isnan(own[first]), pd.to_numeric(np.array(cells), errors="coerce"), own[first])
        for own, cells in zip(position, stated, strict=True)
    )
    wet = np.ones(len(first), bool)
    if len(first) > 1:
        main = next(name for name in ("efth", *HEIGHTS) if name in sheet)
        wet = np.bincount(site, sheet.parsed(main)[0] > 0) > 0
    moving = len(first) == 1 and any(
        np.fmax.reduce(one) - np.fmin.reduce(one) > 0.1 for one in position
    )
    chosen = choose_site(
        len(first),
        options.site,
        sheet.context,
        first_wet=lambda sites: next(iter(sites[wet[sites]].tolist()), None),
        names=names,
        latitude=None if moving else latitude,
        longitude=longitude,
    )
    if len(first) > 1:
        sheet.select(site == chosen)
        sheet.place = places[chosen]
    known = np.isfinite(latitude[chosen] + longitude[chosen]) and not moving
    return (
        {"latitude": float(latitude[chosen]), "longitude": float(longitude[chosen])}
        if known
        else {}
    )


class _Rows:
    """A record in each row."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet

    def placed(self, field: Field) -> Field:
        return field

    def times(self, when: dict[str, Array]) -> dict[str, Array]:
        return when

    def _values(self, variable: Variable, factor: float) -> Array:
        name = variable.attrs["column"]
        if not name.startswith("quality"):
            return self._sheet.numbers(name, factor)
        codes, cells = pd.factorize(self._sheet.text(name))
        numbers = pd.to_numeric(cells, errors="coerce").astype(float)
        return np.where(
            [bool(BAD_WORDS.search(cell.lower())) for cell in cells],
            4,
            np.where(np.isnan(numbers), 1, numbers),
        )[codes]

    def read(self, variable: Variable, factor: float) -> xr.Variable:
        return xr.Variable("time", self._values(variable, factor))


class _Spectra(_Rows):
    """A row for each frequency, and for each direction if it has those."""

    def __init__(self, sheet: Sheet, axis: str, when: dict[str, Array]) -> None:
        super().__init__(sheet)
        self._axes = {axis: "freq"} | ({"dir": "dir"} if "dir" in sheet else {})
        axes = {dim: sheet.numbers(name) for name, dim in self._axes.items()}
        self._rows = np.all([np.isfinite(key) for key in (*when.values(), *axes.values())], axis=0)
        report_incomplete(self._rows, [*when, *axes], sheet.lines, sheet.context)
        record, self._first = records(*(key[self._rows] for key in when.values()))
        self._grid = Grid.of({"time": record} | {n: key[self._rows] for n, key in axes.items()})
        self._by_record = Grid.of({"time": record})

    def placed(self, field: Field) -> Field:
        name, dims = field.meaning.name, tuple(self._grid.axes)
        if name in self._axes:
            dims = (self._axes[name],)
        elif name not in ("efth", *MOMENTS):
            varies = len(self._by_record.differing(self._sheet.parsed(name)[0][self._rows]))
            dims = dims if varies else ("time",)
        variable = Variable(field.label, dims, (0,) * len(dims), field.variable.attrs)
        return Field(variable, field.meaning, field.stated, field.flags)

    def times(self, when: dict[str, Array]) -> dict[str, Array]:
        return {name: key[self._rows][self._first] for name, key in when.items()}

    def read(self, variable: Variable, factor: float) -> xr.Variable:
        grid, name = self._grid, variable.attrs["column"]
        if name in self._axes:
            return xr.Variable(variable.dims, grid.axes[self._axes[name]] * factor)
        values = self._values(variable, factor)[self._rows]
        if name != "efth":
            return xr.Variable(
                variable.dims, (grid if variable.dims[1:] else self._by_record).spread(values)
            )
        spectra = grid.agreed(values, self._sheet.lines[self._rows])
        if np.isnan(spectra).reshape(len(spectra), -1).any(axis=1).all():
            gap = np.argwhere(np.isnan(spectra[0]))[0]
            where = ", ".join(
                f"{n} {grid.axes[n][i]:g}" for n, i in zip(variable.dims[1:], gap, strict=True)
            )
            raise InputError(
                f"none of its spectra is whole: the first has no value at {where}. Give every record a "
                "row for each of the same frequencies and directions, with 0 where there is no energy."
            )
        return xr.Variable(variable.dims, spectra)
