"""The records of labelled arrays: a time for each, at one site."""

import copy
import math
import re
from collections.abc import Iterable, Iterator

import numpy as np
import xarray as xr

from seastate_core import InputError, Reporter
from seastate_core.conventions import Array
from seastate_core.plugin.limits import MOST_SITES, check_values
from seastate_core.reading.arrays import Arrays, Variable
from seastate_core.reading.attributes import variable_meaning
from seastate_core.reading.finding import recognised
from seastate_core.reading.sites import choose_site
from seastate_core.reading.stamps import days_in_order, read_stamps
from seastate_core.reading.times import dates_since
from seastate_core.reading.units import unit_factor

_BLOCK = 1 << 17  # values: 1 MB
_TRIED = 4  # sites that are read in full, before all are looked at in a few records
_LAYER = re.compile(r"expver|dep?th|deph|height\w*|lev(el)?|z|surface", re.IGNORECASE)


def is_layer(dimension: str) -> bool:
    """Whether a dimension holds one record in several slots, as ``DEPTH`` and ERA5's ``expver`` do.

    Parameters
    ----------
    dimension
        Its name.
    """
    return bool(_LAYER.fullmatch(dimension))


def _cuts(sizes: dict[str, int], what: str, arrays: Arrays) -> list[dict[str, slice]]:
    """Cuts along the first of these dimensions, each of about ``_BLOCK`` values."""
    count = math.prod(sizes.values())
    check_values(count, what, arrays.size, at_once=False)
    if count <= _BLOCK:
        return [{}]
    dim, length = next((dim, size) for dim, size in sizes.items() if size > 1)
    step = max(_BLOCK * length // count, 1)
    return [{dim: slice(start, start + step)} for start in range(0, length, step)]


class Records:
    """The records of one variable and of those that lie beside it. No values are read yet.

    Parameters
    ----------
    arrays
        The container.
    main
        The variable.
    axes
        The axes of its spectrum, if it is one.
    """

    def __init__(self, arrays: Arrays, main: Variable, axes: Iterable[Variable] = ()) -> None:
        self._arrays, self._main = arrays, main
        self._axes = {axis.name: axis.dims[0] for axis in axes}
        producer = recognised(arrays.variables.values(), arrays.attrs, arrays.producers)
        self._named: dict[str, list[Variable]] = {}
        ranked = [(one, variable_meaning(one, producer)) for one in arrays.variables.values()]
        for one, known in sorted(ranked, key=lambda pair: pair[1].rank if pair[1] else 99):
            if known:
                self._named.setdefault(known.name, []).append(one)
        self._when = self._times()
        for one in self._when.values():
            if set(one.dims) & set(self._axes.values()):
                raise InputError(
                    f"its {one.name} varies with the frequency or direction of its spectrum. Write "
                    "the file with one time for each spectrum."
                )
        self._sizes = {
            dim: size
            for one in self._when.values()
            for dim, size in one.sizes.items()
            if dim in main.dims
        }
        other = {*self._sizes, *self._axes.values()}
        self._sites = {d: n for d, n in main.sizes.items() if d not in other and not is_layer(d)}
        self._at: dict[str, int | slice] = {}

    def _times(self) -> dict[str, Variable]:
        def over_main(one: Variable) -> bool:
            letters = not one.numeric and one.dims and one.dims[-1] not in self._main.dims
            return set(one.dims[: -1 if letters and len(one.dims) > 1 else None]) <= set(
                self._main.dims
            )

        every = self._arrays.variables.values()
        issued = list(filter(over_main, self._named.get("issued", [])))[:1]
        dated = [
            one for one in every if one.dims == (one.name,) and (" since " in one.text("units"))
        ]
        times = [*self._named.get("time", []), *dated, *self._named.get("date", [])]
        times = [one for one in times if over_main(one) and not any(one is x for x in issued)]
        # T may be a period, and a time that lies along nothing may be only the start.
        times = [one for one in times if one.name != "T" or " since " in one.text("units")]
        times.sort(key=lambda one: not one.dims)
        pairs = ("time", times), ("issued", issued)
        return {name: found[0] for name, found in pairs if found}

    @property
    def timed(self) -> bool:
        """Whether the container gives their time."""
        return "time" in self._when

    @property
    def sites(self) -> list[int]:
        """The length of each dimension of place that has more than one."""
        return [size for size in self._sites.values() if size > 1]

    @property
    def located(self) -> bool:
        """Whether the container gives latitudes and longitudes."""
        return "latitude" in self._named and "longitude" in self._named

    @property
    def count(self) -> int:
        """The number of records."""
        return math.prod(self._sizes.values())

    def _per_site(self, variables: Iterable[Variable]) -> Array | None:
        """The first of these that has a value for each site. If it varies with time, its first."""
        for one in (one for one in variables if all(one.shape)):
            letters = one.dims[-1:] if not one.numeric else ()
            values = self._arrays.read(
                one, {d: 0 for d in one.dims if d not in (*self._sites, *letters)}
            )
            if set(values.dims) <= set(self._sites):
                return values.set_dims(self._sites).values.ravel()
        return None

    def _index(self, site: int) -> dict[str, int | slice]:
        indices = np.unravel_index(site, tuple(self._sites.values()))
        return dict(zip(self._sites, map(int, indices), strict=True))

    def _first_wet(self, sites: Array) -> int | None:
        arrays, main = self._arrays, self._main
        along = {dim: size for dim, size in main.sizes.items() if dim not in self._sites}

        def wet(at: dict[str, int | slice]) -> xr.Variable:
            values = arrays.read(main, at)
            return (
                values > -11.9 if "log" in main.text("units", "standard_name") else abs(values) > 0
            )

        for site in sites[:_TRIED].tolist():
            if any(
                wet({**self._index(site), **cut}).any() for cut in _cuts(along, main.name, arrays)
            ):
                return int(site)
        anywhere = np.zeros(math.prod(self._sites.values()), bool)
        for share in (0.0, 0.5, 1.0) if len(sites) > _TRIED and self.count else ():
            step = {dim: round(share * (size - 1)) for dim, size in self._sizes.items()}
            rest = {dim: size for dim, size in along.items() if dim not in step}
            for cut in (
                _cuts(rest | self._sites, main.name, arrays)
                if math.prod(rest.values()) > 1
                else [{}]
            ):
                anywhere |= (
                    wet({**step, **cut})
                    .transpose(*self._sites, ...)
                    .values.reshape(len(anywhere), -1)
                    .any(axis=1)
                )
        return next(iter(sites[anywhere[sites]].tolist()), None)

    def choose(
        self, wanted: str | None, context: Reporter, any_will_do: bool = False
    ) -> dict[str, float]:
        """Choose the site to read, by ``choose_site``, and give its latitude and longitude if known.

        Parameters
        ----------
        wanted, context, any_will_do
            As for ``choose_site``.
        """
        count = math.prod(self._sites.values())
        if not 0 < count <= MOST_SITES:
            raise InputError(
                f"its {self._main.name} has {count:,} sites, where 1 to {MOST_SITES:,} can be read. "
                "Check that it was written whole, or cut out a region."
            )
        check_values(self.count, "time", self._arrays.size, at_once=False)
        check_values(count, "sites", self._arrays.size)
        latitude, longitude = (
            self._per_site(one for one in self._named.get(name, []) if one.numeric)
            for name in ("latitude", "longitude")
        )
        labels = [
            one
            for one in self._arrays.variables.values()
            if one.text("cf_role") == "timeseries_id"
            or one.name == "name"
            or (one.name in self._sites and not one.numeric)
            or any(one is site for site in self._named.get("site", []))
            if set(one.dims) & set(self._sites) or count == 1
        ]
        names = self._per_site(sorted(labels, key=lambda one: one.numeric))
        # Small numbers only count the sites, as the key does. A model's may be in another order.
        if names is not None and names.dtype.kind in "fiu":
            counting = names.min() <= count and not any_will_do
            names = None if counting else np.array([f"{name:.12g}" for name in names])
        site = choose_site(
            count,
            wanted,
            context,
            first_wet=self._first_wet,
            names=[] if names is None else [str(name).strip() for name in names],
            latitude=latitude,
            longitude=longitude,
            any_will_do=any_will_do,
        )
        self._at = self._index(site)
        if (
            latitude is None
            or longitude is None
            or not np.isfinite(latitude[site] + longitude[site])
        ):
            return {}
        return {"latitude": float(latitude[site]), "longitude": float(longitude[site])}

    def blocks(self) -> Iterator["Records"]:
        """The same records, about a megabyte of each variable at a time."""
        for cut in _cuts(self._sizes, "time", self._arrays):
            part = copy.copy(self)
            part._at = {**self._at, **cut}
            part._sizes = self._sizes | {d: len(range(self._sizes[d])[s]) for d, s in cut.items()}
            yield part

    def times(self, context: Reporter) -> dict[str, Array]:
        """``time`` and any ``issued`` of each record, in UTC, or in seconds if the file has no date.

        Parameters
        ----------
        context
            Takes the notes.
        """
        times = {name: self._dates(one, context) for name, one in self._when.items()}
        if "time" not in times:
            start = context.job.start or "1970-01-01"
            context.note(
                f"It gives no time, so {start} is used. Give another with --set start=TIME."
            )
            times["time"] = xr.Variable((), np.datetime64(start, "ns"))
        if any(not set(one.dims) <= set(self._sizes) for one in times.values()):
            raise InputError(
                "its time and its values have different dimensions. Write the file with a time for "
                "each record."
            )
        return {name: self._flat(one).values for name, one in times.items()}

    def _dates(self, variable: Variable, context: Reporter) -> xr.Variable:
        stored, units = self._arrays.read(variable, self._at), variable.text("units")
        if stored.dtype.kind == "M":
            return stored
        if not variable.numeric:
            cells = [cell.replace("\n", " ") for cell in stored.values.astype(str).ravel().tolist()]
            stamps = read_stamps(np.array(cells, dtype=object))
            micro = (stamps.clock - np.nan_to_num(stamps.offset)).astype("int64").astype("m8[us]")
            real = (stamps.clock >= 0) & ~stamps.unordered & (not stamps.odd_zone)
            dates = np.where(real, days_in_order(stamps, "ymd") + micro, np.datetime64("NaT", "us"))
            return xr.Variable(stored.dims, dates.reshape(stored.shape))
        if " since " not in units and (factor := unit_factor(units or "s", "s")):
            if not units:
                context.note(f"{variable.name} states no unit, and is taken as s.")
            return _scaled(stored, factor)
        calendar = variable.text("calendar")
        if (counted := dates_since(stored.values, units, calendar)) is None:
            raise InputError(
                f"its {variable.name} cannot be read as dates in {units!r} on the "
                f"{calendar or 'standard'} calendar. Give real dates, in units such as 'seconds "
                "since 1970-01-01'."
            )
        return xr.Variable(stored.dims, counted)

    def _flat(self, values: xr.Variable) -> xr.Variable:
        rest = {str(dim): size for dim, size in values.sizes.items() if dim not in self._sizes}
        check_values(self.count * math.prod(rest.values()), "its records", self._arrays.size)
        full = values.set_dims(self._sizes | rest).values
        return xr.Variable(("time", *rest), full.reshape(self.count, *rest.values()))

    def fits(self, variable: Variable) -> bool:
        """Whether a variable has one value for each record.

        Parameters
        ----------
        variable
            One of the container's.
        """
        return all(
            dim in (*self._sizes, *self._sites) or size == 1 for dim, size in variable.sizes.items()
        )

    def read(self, variable: Variable, factor: float = 1.0) -> xr.Variable:
        """A variable at the chosen site, as floats. If it lies over time, ``time`` comes first.

        Parameters
        ----------
        variable
            One of the container's.
        factor
            By which it is multiplied.
        """
        values = _scaled(self._arrays.read(variable, self._at), factor)
        return values if variable.name in self._axes else self._flat(values)


def _scaled(values: xr.Variable, by: float) -> xr.Variable:
    with np.errstate(over="ignore", invalid="ignore"):
        floats = values.values.astype(float, copy=False)
        return xr.Variable(values.dims, floats if by == 1 else floats * by)
