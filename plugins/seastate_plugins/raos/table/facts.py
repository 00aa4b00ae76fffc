"""The units and conventions of a table, each settled once."""

import re

import numpy as np

from seastate_core import InputError, JobError, Reporter
from seastate_core.conventions import ROTATIONS, Array
from seastate_core.reading import Clue, normalise_unit, response_factors, settle, unit_factor
from seastate_plugins.raos.table.labels import DIMENSIONLESS, Facets, read_label
from seastate_plugins.raos.table.options import RaoOptions

_RESPONSE_UNITS = "m/m, deg/m, rad/m, deg/ft, deg/deg, or a pair as 'm/m, rad/m'"
_ENCOUNTER = re.compile(r"(?i)encounter|^(omega|ω|w|f|t)[ _]?e(nc)?\b")
_TARGETS = {
    "beta": ("degree", "deg, rad"),
    "phase": ("degree", "deg, rad"),
    "speed": ("m/s", "m/s, kn, km/h, ft/s"),
    "depth": ("m", "m, ft"),
    "draught": ("m", "m, ft"),
}
# The fact, its key, and the key's values for our convention and for the opposite.
_CONVENTIONS = {
    "lag": ("a positive phase", "phase", ("lead", "lag")),
    "head": ("the sea at its heading 0", "beta_0", ("following", "head")),
    "port": ("the side of the waves at its heading 90", "beta_90", ("starboard", "port")),
}


class Facts:
    """Converts what a table holds to our units, and keeps count of what it left unstated."""

    def __init__(self, options: RaoOptions, context: Reporter) -> None:
        self.options, self.context = options, context
        self.unstated: dict[str, str] = {}
        """The label of each name that has no unit, in the table or in a key."""
        self.senses: dict[str, set[bool]] = {"lag": set(), "head": set(), "port": set()}
        self.used: set[str] = set()
        self.beta_labels: set[str] = set()
        self._settled: set[tuple[str, str]] = set()

    def key(self, setting: str) -> str:
        return f"--set {self.context.role}.{setting}"

    def notice(self, facets: Facets, *names: str) -> None:
        """Keep what a label or a title says of these conventions."""
        for name in facets.keys() & set(names):
            self.senses[name].add(facets[name])

    def _given(self, *names: str) -> tuple[str, str] | None:
        """The first of these names that has a key in ``units``, and the unit."""
        given = [name for name in names if name in self.options.units]
        self.used.update(given)
        if not given:
            return None
        label = read_label(f"{'beta' * (given[0] == 'beta')} [{self.options.units[given[0]]}]")
        self.notice(label, "lag", "head")
        return given[0], "".join(label.get("units", ()))

    def _record(self, what: str, unit: str, given: tuple[str, str] | None, label: str) -> None:
        if unit and (what, unit) not in self._settled:
            self._settled.add((what, unit))
            source = f"the label {label[:60]!r}" if label[:1].isalpha() else "a title"
            key = given and Clue(unit, f"{self.context.role}.units.{given[0]}")
            settle(self.context, f"the unit of {what}", key=key, stated=Clue(unit, source))

    def _refusal(self, name: str, label: str, choices: str) -> InputError | JobError:
        if name in self.options.units:
            given = f"{self.context.role}.units.{name} cannot be {self.options.units[name]!r}"
            return JobError(f"{given}. Choose from: {choices}.")
        return InputError(
            f"its column {label[:60]!r} is read as {name}, but its unit or sign cannot be told from "
            f"that label. Give the unit ({choices}) with {self.key(f'units.{name}=UNIT')}, or another "
            f"column with {self.key(f'columns.{name}=COLUMN')}."
        )

    def hertz(self, axis: str, values: Array, unit: str, label: str) -> Array:
        """Frequencies or periods in Hz, with NaN for a period of zero."""
        name = axis.rstrip("?")
        given = self._given(name, *("omega", "period") * (axis == "freq?"))
        if _ENCOUNTER.search(label) or (unit == DIMENSIONLESS and not given):
            self.context.warn(
                f"its {label[:60]} seems to be an encounter frequency or a scaled one, but is read "
                "as the wave frequency. If that is wrong, add a column of wave frequencies, and "
                f"name it with {self.key('columns.freq=COLUMN')}."
            )
        unit = unit.strip(DIMENSIONLESS)
        if axis == "omega" and unit == "hz" and "hz" not in label.lower():
            unit = "rad/s"  # 1/s, with the radian left out
        unit = given[1] if given else unit
        if axis == "freq?" and given and given[0] != "freq":
            name = given[0]
        self._record("the frequencies", unit, given, label)
        if not unit and name == "freq":
            self.unstated[axis] = label
        unit = unit or {"freq": "hz", "omega": "rad/s", "period": "s"}[name]
        if unit == "s":
            return 1 / np.where(np.abs(values) > 1e-9, values, np.nan)
        if not (factor := unit_factor(unit, "Hz")):
            raise self._refusal(name, label, "Hz, rad/s, s")
        return np.where(np.isfinite(values), values * factor, np.nan)

    def factor(self, name: str, units: tuple[str, ...], label: str, dof: str = "") -> float:
        """To our unit, for a heading, speed, depth, draught or phase."""
        target, choices = _TARGETS[name]
        given = self._given(f"{dof}_{name}", name)
        own = [u for u in units if u and u != DIMENSIONLESS and not (dof and response_factors(u))]
        unit = given[1] if given else own[0] if own else ""
        self._record(name, unit, given, label)
        if not unit:
            self.unstated[name] = label
            return 1.0
        if not (factor := unit_factor(unit, target)):
            raise self._refusal(given[0] if given else name, label, choices)
        return factor

    def response(self, dof: str, part: str, facets: Facets, name: str) -> tuple[float, str]:
        """The factor of an amplitude, and its basis: ``length``, ``slope``, ``-``, or none."""
        given = self._given(
            name, f"{dof}_{part}", "real" if part == "imag" else part, f"{dof}_real", "amplitude"
        )
        units = (given[1],) if given else facets.get("units", ())
        for unit in units:
            if unit == DIMENSIONLESS:
                return 1.0, DIMENSIONLESS if dof in ROTATIONS else "length"
            factors = response_factors(normalise_unit(unit))
            lacks_angle = dof in ROTATIONS and unit != "m/m" and factors and len(factors) == 1
            if factors is None or (lacks_angle and "translation" in factors and len(units) == 1):
                raise self._refusal(given[0] if given else name, facets["label"], _RESPONSE_UNITS)
            for kind in ("slope", "rotation") if dof in ROTATIONS else ("translation",):
                if kind in factors:
                    self._record(dof, unit, given, facets["label"])
                    return factors[kind], "slope" if kind == "slope" else "length"
        return 1.0, "" if dof in ROTATIONS else "length"

    def _told(self, name: str) -> bool:
        return bool(getattr(self.options, _CONVENTIONS[name][1]) or self.senses[name])

    def _opposite(self, name: str, **usual: Clue) -> bool:
        """Whether a convention is the opposite of ours. ``usual`` holds where nothing tells it."""
        fact, key, words = _CONVENTIONS[name]
        asked, stated = getattr(self.options, key), self.senses[name]
        if len(stated) > 1 and not asked:
            raise InputError(
                f"its labels disagree on {fact}. Give all its parts one convention, and say which "
                f"with {self.key(f'{key}={words[0]}')} or ={words[1]}."
            )
        value = settle(
            self.context,
            fact,
            key=Clue(asked, f"{self.context.role}.{key}") if asked else None,
            stated=Clue(words[min(stated)], "its labels") if len(stated) == 1 else None,
            fix=f"If that is wrong, give {self.key(f'{key}={words[1]}')}.",
            **({} if self._told(name) else usual),
        )
        return bool(value == words[1])

    def lags(self, ours: bool) -> bool:
        clue = Clue("lead", "seastate's own layout" if ours else "the usual convention")
        if lag := self._opposite("lag", **{"producer" if ours else "convention": clue}):
            self.context.note("The phases are lags, and are converted to leads.")
        return lag

    def beta(self, angle: Array) -> Array:
        """The table's headings, in degrees, as beta."""
        foreign = sorted(x for x in self.beta_labels if not x.lower().startswith(("beta", "β")))
        head, port = (
            (self._told(name) or not foreign)
            and self._opposite(name, producer=Clue(ours, "the meaning of beta"))
            for name, ours in (("head", "following"), ("port", "starboard"))
        )
        if (foreign or head) and not (self._told("head") and self._told("port")):
            self.context.warn(
                f"programs differ on what an RAO's {(foreign or ['beta'])[0][:40]} means. Here 0 is "
                f"taken as a {'head' if head else 'following'} sea and 90 as from "
                f"{'port' if port else 'starboard'}. Confirm or change that with "
                f"{self.key('beta_0=following')} or =head, and "
                f"{self.key('beta_90=starboard')} or =port."
            )
        if head or port:
            self.context.note(
                "The wave headings are converted to beta, where 180 is a head sea and 90 is from "
                "starboard."
            )
        angle = 180.0 - angle if head else angle
        return -angle if port else angle
