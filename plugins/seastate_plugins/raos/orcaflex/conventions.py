"""From the conventions that an OrcaFlex vessel type declares to ours."""

from typing import NamedTuple

import numpy as np

from seastate_core import InputError, Reporter
from seastate_core.conventions import Array, wavenumber
from seastate_core.reading import Clue, settle
from seastate_plugins.raos.orcaflex.document import Block

_DEGREES = {"degrees": 1.0, "radians": 180 / np.pi}
_PHASE = "RAOPhaseConvention"
_SIGNS = {
    "SurgePositive": ("forward", "aft"),
    "SwayPositive": ("port", "starboard"),
    "HeavePositive": ("up", "down"),
    "RollPositiveStarboard": ("down", "up"),
    "PitchPositiveBow": ("down", "up"),
    "YawPositiveBow": ("port", "starboard"),
}
# The phase by which each event follows the crest, in degrees.
_EVENTS = {"crest": 0.0, "zero down-crossing": 90.0, "trough": 180.0, "zero up-crossing": 270.0}
# The first choice of each is OrcaFlex's default.
_CHOICES = {
    "RAOResponseUnits": tuple(_DEGREES),
    "RAOWaveUnit": ("amplitude", "maximum slope", "steepness"),
    "WavesReferredToBy": ("period (s)", "frequency (rad/s)", "frequency (hz)"),
    "RAOPhaseConvention": ("lags", "leads"),
    "RAOPhaseUnitsConvention": tuple(_DEGREES),
    "RAOPhaseRelativeToConvention": tuple(_EVENTS),
    "Symmetry": ("xz plane", "none", "yz plane", "xz & yz planes", "circular"),
    **_SIGNS,
}
_SPELLINGS = {
    **dict.fromkeys(("max slope", "max wave slope", "maximum wave slope"), "maximum slope"),
    "wave steepness": "steepness",
    "xz and yz planes": "xz & yz planes",
}
# For each plane of symmetry: the angle a that mirrors beta to a - beta, and each motion's sign.
_PLANES = {"xz": (0.0, [1, -1, 1, -1, 1, -1]), "yz": (180.0, [-1, 1, 1, 1, -1, -1])}
CIRCULAR_STEP = 5.0  # degrees


class Conventions(NamedTuple):
    declared: dict[str, str]
    metres: float
    """Metres per length unit of the model."""

    @property
    def by_period(self) -> bool:
        return "period" in self.declared["WavesReferredToBy"]

    def frequencies(self, column: Array) -> Array:
        """The first column in Hz."""
        named = self.declared["WavesReferredToBy"]
        return 1 / column if "period" in named else column / (2 * np.pi if "rad" in named else 1)

    def values(self, freq: Array, amplitude: Array, phase: Array) -> Array:
        """Complex m/m and deg/m from columns over (dof, freq)."""
        stated = self.declared
        lead = phase * _DEGREES[stated["RAOPhaseUnitsConvention"]]
        lead = lead * (-1 if stated["RAOPhaseConvention"] == "lags" else 1)
        signs = np.array([[1 if stated[key] == ours else -1] for key, (ours, _) in _SIGNS.items()])
        lead = lead - _EVENTS[stated["RAOPhaseRelativeToConvention"]]
        values = signs * amplitude * np.exp(1j * np.radians(lead))
        degrees, k = _DEGREES[stated["RAOResponseUnits"]], wavenumber(freq)
        values[3:] *= {
            "amplitude": degrees / self.metres,
            "maximum slope": np.degrees(k),  # degrees per degree, or radians per radian
            "steepness": degrees * k / np.pi,  # height over length
        }[stated["RAOWaveUnit"]]
        return values

    def completed(self, values: Array, beta: Array) -> tuple[Array, Array]:
        """With the directions that the declared symmetry gives. Those in the file are kept."""
        symmetry = self.declared["Symmetry"]
        if symmetry == "circular" and len(beta) == 1:
            turns = np.arange(0.0, 360.0, CIRCULAR_STEP)
            cos, sin = np.cos(np.radians(turns)), np.sin(np.radians(turns))
            turned = np.repeat(values, len(turns), axis=-1)
            for x, y in ((0, 1), (3, 4)):
                turned[x] = values[x] * cos - values[y] * sin
                turned[y] = values[x] * sin + values[y] * cos
            return turned, (beta + turns) % 360.0
        for plane, (angle, signs) in _PLANES.items():
            if plane in symmetry or symmetry == "circular":
                images, at = np.unique(np.round(angle - beta, 4) % 360.0, return_index=True)
                new = ~np.isin(images, np.round(beta, 4) % 360.0)
                mirrored = values[..., at[new]] * np.reshape(signs, (6, 1, 1))
                values, beta = np.concatenate([values, mirrored], -1), np.append(beta, images[new])
        return values, beta


def declared(vessel: Block, has_base: bool, phase: str | None, context: Reporter) -> dict[str, str]:
    """Each convention of a vessel type, as one of its known choices."""
    stated = {}
    for key, choices in _CHOICES.items():
        word = " ".join(vessel.text(key).lower().split())
        stated[key] = _SPELLINGS.get(word, word) or choices[0]
        if stated[key] not in choices:
            raise InputError(
                f"the vessel type at line {vessel.line} has {key}: {word[:40]}, which is none of "
                f"{', '.join(choices)}. Mend it."
            )
    sense = Clue(f"a {stated[_PHASE][:-1]}", f"its {_PHASE}") if vessel.text(_PHASE) else None
    others = [key for key in _CHOICES if key != _PHASE or (has_base and not phase)]
    if undeclared := [f"{key}: {stated[key]}" for key in others if not vessel.text(key)]:
        if has_base:
            raise InputError(
                f"it leaves {undeclared[0].split(':')[0]} to another file. Open it in OrcaFlex, and save "
                "the whole model as one .yml file."
            )
        context.warn(
            f"conventions that it does not declare are taken as {', '.join(undeclared)}. If one is "
            "wrong, declare it in the file."
        )
    positive = settle(
        context,
        "a positive phase",
        key=Clue(f"a {phase}", f"{context.role}.phase") if phase else None,
        stated=sense,
        guess=Clue("a lag", f"it does not declare {_PHASE}, and that is OrcaFlex's default"),
        fix=f"Say which with --set {context.role}.phase=lag or =lead.",
    )
    stated[_PHASE] = "lags" if positive == "a lag" else "leads"
    for key in ("RAOResponseUnits", "RAOWaveUnit"):
        if vessel.text(key):
            settle(context, key, stated=Clue(stated[key], "its own declaration"))
    if stated["RAOWaveUnit"] != "amplitude":
        context.note(
            f"Rotations per {stated['RAOWaveUnit']} are converted with deep-water wave lengths."
        )
    return stated
