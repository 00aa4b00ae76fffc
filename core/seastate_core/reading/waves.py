"""The one interpreter of waves: from any container's fields at one site to a waves dataset."""

import re
from collections.abc import Callable, Mapping

import numpy as np
import xarray as xr

from seastate_core import InputError, Reporter
from seastate_core.conventions import Array
from seastate_core.reading.arrays import Variable
from seastate_core.reading.directions import Compass, evidence_from, turned, wind_driven
from seastate_core.reading.facts import Clue, settle
from seastate_core.reading.fields import NOT_FIELDS, Field, WaveFields, unknown_unit
from seastate_core.reading.missed import warn_of_missed
from seastate_core.reading.quality import flagged
from seastate_core.reading.remarks import quantity
from seastate_core.reading.spectra import spectra
from seastate_core.reading.vocabulary import PERIODS, VAGUE

Read = Callable[[Variable, float], xr.Variable]

_HIGHEST_SEA = 25.0  # m, as a median of Hs
_WINDS = ("wind", "wdir", "wu", "wv")
_KEPT = re.compile(r"(hs|tp|tm01|tm02|tm10|dm|dpm|dspr)(_\w+)?|wind")
_ONE_RECORD = np.timedelta64(10, "m")  # between the rows into which NDBC splits a record


def interpret_waves(
    fields: WaveFields,
    read: Read,
    when: Mapping[str, Array],
    context: Reporter,
    *,
    modelled: bool = False,
    grid_north: float | None = None,
) -> xr.Dataset:
    """The waves at one site, in seastate's conventions, with each fact settled by ``settle``.

    Parameters
    ----------
    fields
        As ``find_waves`` gives them.
    read
        ``read(variable, factor)`` gives one of ``fields.needed`` at the site, times the factor, with
        NaN for what is missing. Its records lie along ``time``, and its other dimensions keep their
        names. Of a dimension that is no axis of the spectrum, such as a depth, the first value that
        is not missing is taken.
    when
        ``time`` and any ``issued``, one for each record. Other entries are kept as they are.
    context
        The reader's own.
    modelled
        Whether it is a model's grid. Those differ in whether waves come from or go to a direction,
        so one that leaves this open is refused.
    grid_north
        The true bearing in degrees of a rotated grid's north at the site.

    Returns
    -------
    The dataset that a reader returns.
    """
    with np.errstate(all="ignore"):
        return _Interpreter(fields, read, when, context).waves(
            Compass(fields, context, modelled, grid_north)
        )


class _Interpreter:
    def __init__(
        self, fields: WaveFields, read: Read, when: Mapping[str, Array], context: Reporter
    ) -> None:
        self.fields, self.read, self.when, self.context = fields, read, dict(when), context
        self.used: dict[str, Field] = {}
        self.values: dict[str, Array] = {}
        self._bad: dict[str, xr.Variable] = {}
        self._axes = {
            name: fields.variables[name].dims[0]
            for name in ("freq", "dir")
            if name in fields._found
        }

    def waves(self, compass: Compass) -> xr.Dataset:
        fields, values, context = self.fields, self.values, self.context
        if fields._producer:
            known = Clue(fields._producer.name, "its labels and attributes")
            settle(context, "its producer", evidence=known)
        for name in fields._found:
            self._take(name)
        self._within_period()
        self._periods()
        self._wind()
        self._directions(compass)
        efth = {"efth": spectra(values, fields, compass, context)} if "efth" in values else {}
        kept = {name: one for name, one in values.items() if _KEPT.fullmatch(name)}
        waves = xr.Dataset(
            {**efth, **{name: ("time", one) for name, one in kept.items()}},
            {name: ("time", times) for name, times in self.when.items()},
        )
        self._report(kept)
        warn_of_missed(fields, values, context)
        return waves if "efth" in waves or fields._ours else _split_rows_joined(waves, context)

    def _take(self, name: str) -> None:
        """Read the best candidate that has any values."""
        role, needed = self.context.role, name in ("efth", "freq", "dir")
        for field in self.fields._found[name]:
            try:
                values = self._read(name, field)
            except InputError as error:
                if name not in _WINDS and field.meaning.rank < 80:
                    raise
                cause = str(error).partition(". ")[0]
                self.context.note(f"{field.label} is not used: {cause}.")
                continue
            if needed or np.isfinite(values).any():
                self.used[name], self.values[name] = field, values
                break
        if name not in self.used or self.fields._ours or name == "efth":
            return
        field, known = self.used[name], self.values[name][np.isfinite(self.values[name])]
        if field.unit and field.factor != 1 and name != "freq":
            self.context.note(f"The {name} is converted from {field.unit}.")
        unit = f"--set {role}.units.{field.meaning.name}"
        if not field.unit and name == "wind" and field.label.lower() != name:
            usual = Clue("m/s", "seastate's own unit")
            settle(
                self.context,
                f"the unit of {field.label}",
                convention=usual,
                fix=f"Or say {unit}=kn.",
            )
        if not field.unit and quantity(name) == "hs" and np.median(known) > _HIGHEST_SEA:
            raise InputError(
                f"its {field.label} states no unit, and is {np.median(known):g} in a typical record, "
                f"which is too much for metres. Give the unit, as in {unit}=cm."
            )
        angle = quantity(field.meaning.name) == "direction" and name != "wdir" and not field.unit
        if (
            angle
            and len(known)
            and np.abs(known).max() <= 2 * np.pi + 0.01
            and len(np.unique(known)) > 5
        ):
            problem = (
                f"its {field.label} states no unit, and reaches only {np.abs(known).max():.2f}, which "
                f"looks like radians. Say which it is with {unit}=rad or =deg."
            )
            if name == "dir":
                raise InputError(problem)
            self.context.warn(problem)

    def _read(self, name: str, field: Field) -> Array:
        factor = 1.0 if name == "freq" else field.factor
        if factor is None:
            raise unknown_unit(field, self.fields, self.context.role)
        values = self.read(field.variable, factor)
        if name in self._axes:
            return values.values.ravel()
        had = values
        for flag in field.flags:
            if flag.name not in self._bad:
                codes = self.read(flag, 1.0)
                self._bad[flag.name] = codes.copy(data=flagged(flag, codes.values, self.context))
            if self._bad[flag.name].values.any():
                values = values.where(~self._bad[flag.name])
        if values is not had and (lost := int((had.notnull() & values.isnull()).sum())):
            keep = f"--set {self.context.role}.quality=ignore"
            if field.variable is self.fields.main and not values.notnull().any():
                raise InputError(
                    f"all its {field.label} is flagged as bad or suspect. To use it anyway, give "
                    f"{keep}."
                )
            self.context.note(
                f"{{}} values of {field.label} are flagged as bad or suspect, and left out.", lost
            )
        axes = [dim for dim in self._axes.values() if dim in values.dims]
        sizes = {"time": len(self.when["time"])} | {
            dim: values.sizes[dim] for dim in (*axes, *values.dims) if dim != "time"
        }
        layers = values.set_dims(sizes).values
        layers = layers.reshape(*layers.shape[: 1 + len(axes)], -1) if layers.size else layers
        if layers.ndim == 1 + len(axes) or layers.shape[-1] == 1:
            return layers.reshape(layers.shape[: 1 + len(axes)])
        return np.take_along_axis(layers, np.isfinite(layers).argmax(axis=-1)[..., None], -1)[
            ..., 0
        ]

    def _within_period(self) -> None:
        """Years of moments make more directional spectra than memory holds."""
        job, time = self.context.job, self.when["time"]
        if time.dtype.kind != "M" or not any(name.startswith("band_") for name in self.values):
            return
        inside = (time >= np.datetime64(job.start or "1700")) & (
            time <= np.datetime64(job.end or "2250")
        )
        for held in (self.values, self.when) if inside.any() and (job.start or job.end) else ():
            held.update({name: one[inside] for name, one in held.items() if name not in self._axes})

    def _periods(self) -> None:
        """Name the periods that do not say which they are, where a wave system has no other."""
        values, role = self.values, self.context.role
        if "fp" in values and "tp" not in values:
            values["tp"], self.used["tp"] = 1 / values["fp"], self.used["fp"]
            self.context.note("The peak period is 1 / fp.")
        for name in [name for name in values if quantity(name) in ("tp", "tm")]:
            field, system = self.used[name], name[2:]
            if quantity(name) == "tp" and field.meaning.rank < VAGUE:
                continue
            others = {f"{period}{system}" for period in PERIODS} - {name}
            if others & values.keys() or "efth" in values:
                del values[name]
                continue
            label = re.sub(r" *[\[(].*", "", field.label)
            fact, fix = (
                f"the period in {field.label}",
                (
                    f'Say which it is with --set "{role}.columns.tp{system}={label}", or tm01{system}, '
                    f"tm02{system} or tm10{system} in place of tp{system}."
                ),
            )
            # Where wind sea and swell have periods, the total's matters little.
            minor = not system and all(
                any(f"{period}{part}" in values for period in PERIODS)
                for part in ("_sea", "_swell")
            )
            if quantity(name) == "tm":
                values[f"tm01{system}"], self.used[f"tm01{system}"] = values.pop(name), field
                clue = Clue(
                    "Tm01",
                    "its values, which lie between the other mean periods and within 9 % of each",
                )
                if field.meaning.usual is not None:
                    clue = Clue(
                        "Tm01", "its producer gives a mean or a peak period, depending on the model"
                    )
            else:
                clue, minor = Clue("the peak period", "common practice"), minor or bool(system)
            settle(self.context, fact, convention=clue if minor else None, guess=clue, fix=fix)

    def _wind(self) -> None:
        values = self.values
        if "wdir" in values:
            field = self.used["wdir"]
            going = field.usual.opposite if field.stated.opposite is None else field.stated.opposite
            values["wdir"] = turned(values["wdir"], 180.0 * bool(going))
            if field.stated.anticlockwise:
                del values["wdir"]
        if "wu" in values and "wv" in values:
            values.setdefault("wind", np.hypot(values["wu"], values["wv"]))
            values.setdefault("wdir", np.degrees(np.arctan2(-values["wu"], -values["wv"])) % 360)

    def _directions(self, compass: Compass) -> None:
        values, used = self.values, self.used
        names = [
            n
            for n in used
            if n not in ("wdir", "dir") and quantity(used[n].meaning.name) == "direction"
        ]
        wind = used.get("wdir")
        certain = (
            wind is None or wind.stated.opposite is not None or wind.usual.opposite is not None
        )
        for name in sorted(
            names, key=lambda n: (not compass.is_told(used[n]), not n.endswith("_sea"), n != "dm")
        ):
            field = used[name]
            bearings, driven = compass.bearings(field, values[name]), wind_driven(name, values)
            evidence = None
            # A file that has its waves going to may have its wind so too.
            # Without its speed, the wind is too weak a reason to doubt the file or its producer.
            strong = "wind" in values or not compass.is_told(field)
            if driven is not None and strong and (certain or not field.stated.opposite):
                evidence = evidence_from(bearings, driven, "the wind's direction")
            values[name] = compass.coming_from(field, bearings, evidence)

    def _report(self, kept: dict[str, Array]) -> None:
        context, fields = self.context, self.fields
        renamed = [
            f"{field.label} as {name}"
            for name, field in self.used.items()
            if (name in kept or name == "efth") and field.label.lower() != name
        ]
        if renamed:
            context.note(f"Its labels are read as follows: {', '.join(renamed)}.")
        if fields._unused:
            (context.note if "dir" in self.values or fields._ours else context.warn)(
                f"nothing is read from {', '.join(fields._unused)}, whose dimensions differ from "
                "those of the wave height. Save the file with one value of each for every record."
            )
        for name in fields._options.units.keys() - {one.meaning.name for one in self.used.values()}:
            if name not in NOT_FIELDS:
                context.warn(
                    f"{context.role}.units.{name} is not used, because no column is read as {name}. "
                    f"Name one with --set {context.role}.columns.{name}=LABEL."
                )


def _split_rows_joined(waves: xr.Dataset, context: Reporter) -> xr.Dataset:
    """Join two rows with the same Hs, minutes apart, of which each has what the other lacks."""
    time = waves["time"].values
    names = [name for name in ("tp", "tm02", "dm", "dpm") if name in waves]
    if "hs" not in waves or "issued" in waves.coords or time.dtype.kind != "M" or len(names) < 2:
        return waves
    rows = np.flatnonzero(np.isfinite(waves["hs"].values))
    rows = rows[np.argsort(time[rows], kind="stable")]
    has, hs = np.isfinite([waves[name].values[rows] for name in names]), waves["hs"].values[rows]
    pairs = (has[:, :-1] > has[:, 1:]).any(axis=0) & (has[:, :-1] < has[:, 1:]).any(axis=0)
    pairs &= (np.diff(time[rows]) <= _ONE_RECORD) & (np.abs(np.diff(hs)) <= 0.1 * hs[1:] + 0.101)
    pairs[1:] &= ~pairs[:-1].copy()
    if not pairs.any():
        return waves
    first, second = rows[:-1][pairs], rows[1:][pairs]
    waves = waves.copy(deep=True)
    for name in waves.data_vars:
        values = waves[name].values
        values[first] = np.where(np.isnan(values[first]), values[second], values[first])
    context.note(
        "{} records that are split over two rows are joined, at the first row's time.", len(first)
    )
    return waves.isel(time=np.delete(np.arange(len(time)), second))
