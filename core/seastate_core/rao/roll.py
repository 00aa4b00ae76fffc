"""The roll resonance that an RAO shows, so that it can be taken out and put back elsewhere.

Roll is a smooth function of the wave's frequency and direction, times a resonator's magnification at
the encounter frequency. Speed and loading move that sharp factor, and hardly change the smooth one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import exp

import numpy as np
import xarray as xr

from seastate_core.conventions import Array, wavenumber
from seastate_core.rao.operations import covers, has_phase, interpolate, mirror

_LONGEST = 40.0  # s: a resonance beyond this is not excited by waves
_MAGNIFIED = 1.1  # times the wave slope: a peak that only a resonance gives
LEAST_DAMPING, _MOST_DAMPING = (
    0.003,
    0.35,
)  # of critical: a broader peak is a hump of the waves' moment
_REACH = (0.1, 0.3)  # the least and the most that is fitted on either side of the peak, in ln f
_COUPLED = ("sway", "yaw")  # on a symmetric hull, the only motions that roll drives
_POINTS = 400


def resonator(freq: Array, natural: float, damping: float) -> Array:
    """The dynamic magnification of a mass on a spring, 1 / (1 − r² + 2i·ζ·r) with r = f / fₙ.

    Parameters
    ----------
    freq : shape (n,)
        The frequency f of the force, in Hz.
    natural
        The undamped natural frequency fₙ, in Hz.
    damping
        The damping ratio ζ, a share of critical damping.

    Returns
    -------
    shape (n,)
        The complex motion over the static one. Its phase is a lead over the force.
    """
    ratio = freq / natural
    return 1 / (1 - ratio**2 + 2j * damping * ratio)


@dataclass(frozen=True)
class RollMode:
    """The natural frequency in Hz, the damping ratio, and each motion's share in a degree of roll."""

    natural: float
    damping: float
    shape: Mapping[str, float]

    def moved_values(self, logs: Array) -> tuple[float, float]:
        """The natural frequency and the damping, multiplied by exp(``logs``)."""
        return self.natural * exp(logs[0]), max(self.damping * exp(logs[1]), LEAST_DAMPING)

    def moved(self, logs: Array) -> "RollMode":
        natural, damping = self.moved_values(logs)
        return replace(self, natural=natural, damping=damping)

    def shares(self, dofs: Sequence[str]) -> Array:
        return np.array([self.shape.get(dof, 0.0) for dof in dofs])

    def removed(self, values: Array, dofs: Sequence[str], encounter: Array) -> Array:
        """An RAO over (dof, ...) without the resonance: roll is static, and drives no other motion."""
        roll = values[at := list(dofs).index("roll")]
        smooth = values - np.multiply.outer(self.shares(dofs), roll)
        smooth[at] = roll / resonator(encounter, self.natural, self.damping)
        return smooth

    def restored(self, smooth: Array, dofs: Sequence[str], encounter: Array) -> Array:
        """The inverse of ``removed``."""
        static = smooth[at := list(dofs).index("roll")]
        roll = static * resonator(encounter, self.natural, self.damping)
        values = smooth + np.multiply.outer(self.shares(dofs), roll)
        values[at] = roll
        return values


def roll_mode(rao: xr.Dataset) -> RollMode | None:
    """The mode of an RAO at one speed, or None if it has no phases or no resonance at wave periods.

    It is fitted in a beam sea, which a vessel meets at the waves' own frequency whatever her speed.
    """
    dofs, given = rao["dof"].values.tolist(), rao["freq"].values
    if "roll" not in dofs or not has_phase(rao) or len(given) < 6 or given[-1] <= 1 / _LONGEST:
        return None
    if not covers(rao := mirror(rao), 90.0):
        return None
    freq = np.geomspace(max(given[0], 1 / _LONGEST), given[-1], _POINTS)
    names = ["roll", *(dof for dof in _COUPLED if dof in dofs)]
    values = rao["rao"].values[[dofs.index(name) for name in names]]
    beam = interpolate(values, given, rao["beta"].values, freq, np.array([90.0]))[..., 0]
    magnified = beam[0] / np.degrees(wavenumber(freq, float(rao.attrs.get("depth", np.inf))))
    top = int(np.abs(magnified if np.abs(magnified).max() > _MAGNIFIED else beam[0]).argmax())
    if top in (0, _POINTS - 1):
        return None
    natural, damping = freq[top], 0.08
    for _ in range(3):
        near = np.abs(np.log(freq / natural)) < np.clip(3 * damping, *_REACH)
        r, roll = freq[near] / natural, magnified[near]
        # (a + i·b·r − r²)·roll is smooth, which is linear in a and b.
        a, b = _beside_a_parabola(r, [roll, 1j * r * roll], r**2 * roll)
        if not 0.6 < a < 1.6:
            return None
        natural, damping = natural * np.sqrt(a), b / 2 / np.sqrt(a)
    if not LEAST_DAMPING < damping < _MOST_DAMPING:
        return None
    shares = [_beside_a_parabola(r, [beam[0, near]], other[near])[0] for other in beam]
    return RollMode(float(natural), float(damping), dict(zip(names, shares, strict=True)))


def _beside_a_parabola(x: Array, terms: list[Array], target: Array) -> Array:
    """The real factors on complex ``terms`` that leave least of ``target``, but for a parabola in x."""
    parabolas = np.linalg.qr(np.vander(x - 1, 3))[0]
    columns = np.array([*terms, target]).T
    columns = columns - parabolas @ (parabolas.T @ columns)
    columns = np.vstack([columns.real, columns.imag])
    return np.linalg.lstsq(columns[:, :-1], columns[:, -1], rcond=None)[0]
