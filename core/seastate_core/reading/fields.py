"""A container's variables under our names, with what each states of itself."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from seastate_core import InputError, JobError
from seastate_core.plugin.producer import Producer, bare
from seastate_core.reading.arrays import Variable
from seastate_core.reading.attributes import stated_by
from seastate_core.reading.labels import Meaning
from seastate_core.reading.options import WaveOptions
from seastate_core.reading.remarks import Stated, factors, quantity, stated
from seastate_core.reading.vocabulary import MOMENTS, TIME_NAMES

AXES = ("freq", "omega", "period")
HEIGHTS = ("hs", "hs_sea", "hs_swell", "hs_swell1")
NOT_FIELDS = (*TIME_NAMES, "site", "latitude", "longitude", "quality")


@dataclass(frozen=True)
class Field:
    """A variable under one of our names."""

    variable: Variable
    meaning: Meaning
    stated: Stated
    """By the file, or by the key ``units`` in its place."""
    flags: tuple[Variable, ...] = ()

    @property
    def label(self) -> str:
        return self.variable.name

    @property
    def usual(self) -> Stated:
        """By its producer."""
        return stated(self.meaning.name, self.meaning.usual or "")

    @property
    def unit(self) -> str:
        return self.stated.unit or self.usual.unit

    @property
    def factor(self) -> float | None:
        """To our unit, if one factor gives that."""
        name = self.meaning.name
        plain = name == "efth" or (name in MOMENTS and name != "alpha2") or not self.unit
        return 1.0 if plain else factors(name).get(self.unit)


class WaveFields:
    """The variables that hold a container's waves, as ``find_waves`` gives them."""

    _found: dict[str, list[Field]]
    """By our name: the candidates, best first. ``band_`` marks a value at each frequency."""
    _options: WaveOptions
    _producer: Producer | None
    _ours: bool
    _unused: list[str]
    _unknown: Sequence[Variable] = ()
    """Those over the records whose labels and attributes are not understood."""

    @property
    def variables(self) -> dict[str, Variable]:
        """The best variable for each of our names. A spectrum is ``efth``, ``freq`` and ``dir``."""
        return {name: fields[0].variable for name, fields in self._found.items()}

    @property
    def needed(self) -> list[Variable]:
        """All that may be read: the above, their stand-ins, and their quality flags."""
        every = (
            v for its in self._found.values() for one in its for v in (one.variable, *one.flags)
        )
        return list({variable.name: variable for variable in every}.values())

    @property
    def main(self) -> Variable | None:
        """The spectrum or else a wave height, which is missing or zero on land. None if neither."""
        return next(
            (self._found[n][0].variable for n in ("efth", *HEIGHTS) if n in self._found), None
        )

    def factor(self, name: str) -> float | None:
        """What converts one of ``variables`` to our unit. None if its unit is not understood.

        Parameters
        ----------
        name
            Ours. For a spectrum the factor is 1.
        """
        return self._found[name][0].factor


def as_field(
    variable: Variable,
    known: Meaning,
    others: Iterable[Variable],
    options: WaveOptions,
    attrs: Mapping[str, Any],
) -> Field:
    """``others`` are the variables among which its quality flags are sought."""
    says = stated_by(variable, known, attrs)
    if (unit := options.units.get(known.name)) is not None:
        given = vars(stated(known.name, unit))
        says = replace(
            says, **{k: v for k, v in given.items() if v not in (None, "") or k == "unit"}
        )
    own, listed = bare(variable.name).lower(), variable.text("ancillary_variables").split()
    named = re.compile(
        rf"{re.escape(own)}[ _]?(qc(_agg|[ _]?flag)?|flag|quality(_control)?)|qc_{re.escape(own)}"
    )
    flags = [
        one
        for one in others
        if options.quality == "use" and one.numeric and set(one.dims) <= set(variable.dims)
        if named.fullmatch(bare(one.name).lower())
        or one.attrs.get("flags_all")
        or (one.name.lower() in listed and "flag_meanings" in one.attrs)
    ]
    return Field(variable, known, says, tuple(flags))


def unknown_unit(
    one: Field, fields: WaveFields, role: str, choices: str = ""
) -> InputError | JobError:
    name = one.meaning.name
    choices = choices or ", ".join(factors(name))
    if name in fields._options.units:
        given = fields._options.units[name]
        return JobError(f"{role}.units.{name} cannot be {given!r}. Choose from: {choices}.")
    if units := one.variable.attrs.get("units"):
        cause = f"its {one.label} is in {units!r}, which cannot be converted to a unit of {name}"
    else:
        cause = (
            f"its column {one.label!r} is read as {name}, but its unit or sign cannot be told from "
            "that label"
        )
    sense = f" and --set {role}.direction=from or =to" * (quantity(name) == "direction")
    return InputError(
        f"{cause}. Give the unit ({choices}) with --set {role}.units.{name}=UNIT{sense}, or name "
        f"another column with --set {role}.columns.{name}=LABEL."
    )
