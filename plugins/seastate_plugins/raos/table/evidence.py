"""What a table's values show of the units that it does not state."""

import numpy as np

from seastate_core import InputError
from seastate_core.conventions import ROTATIONS, Array, wavenumber
from seastate_core.reading import Clue, settle
from seastate_plugins.raos.table.entries import Entries
from seastate_plugins.raos.table.facts import Facts
from seastate_plugins.raos.table.grid import Grid
from seastate_plugins.raos.table.labels import DIMENSIONLESS

# Hz: RAOs start far lower and end lower, but in rad/s they have about these numbers.
_LIKE_OMEGA = (0.1, 1.2)
_FASTEST = 20.0  # m/s, or 39 knots
_TURN = 2 * np.pi + 0.01
_PER_SLOPE = "per wave slope"


def refuse_open_units(found: list[Entries], facts: Facts, own_layout: bool) -> None:
    """Refuse a table that leaves open a unit which nothing can settle. All such are named at once."""

    def known(name: str, part: str = "") -> Array:
        arrays = [each[name] for each in found if part in ("", each["part"])]
        values = np.unique(np.concatenate([[], *arrays]).real)
        return values[np.isfinite(values)]

    unstated, key, doubts = facts.unstated, facts.key, []
    if "freq?" in unstated:
        doubts.append(
            "nothing says whether its waves are given by period or by frequency. Say which with "
            f"{key('units.freq=s')}, =rad/s or =Hz."
        )
    if "beta" in unstated and len(beta := known("beta")) > 2 and np.abs(beta).max() < _TURN:
        doubts.append(
            f"its wave headings ({unstated['beta']}) state no unit, and reach only {beta.max():.2f}, "
            f"which looks like radians. Say so with {key('units.beta=rad')}."
        )
    top = np.abs(known("value", "phase")).max(initial=0) if "phase" in unstated else 0
    if 1.4 < top < _TURN:
        doubts.append(
            f"its {unstated['phase']} states no unit, and no phase exceeds {top:.2f}, which looks like "
            f"radians. Say which it is with {key('units.phase=rad')} or =deg."
        )
    if "speed" in unstated and (speeds := known("speed")).any():
        if own_layout and unstated["speed"].lower() == "speed":
            settle(
                facts.context, "the unit of speed", convention=Clue("m/s", "seastate's own layout")
            )
        # Knots come in round numbers.
        elif (unstated["speed"] == "speed" or (speeds % 0.5).any()) and speeds.max() <= _FASTEST:
            guess = Clue("m/s", "the table states no unit, and ships' speeds are often in knots")
            fix = f"Say which with {key('units.speed=kn')} or =m/s."
            settle(facts.context, "the unit of speed", guess=guess, fix=fix)
        else:
            doubts.append(
                f"its speeds, up to {np.abs(speeds).max():g}, state no unit. Say which with "
                f"{key('units.speed=kn')} or =m/s."
            )
    if doubts:
        raise InputError(" Also, ".join(doubts))


def _longest_tilts(grid: Grid, values: Array, dofs: list[str]) -> tuple[Array, Array] | None:
    """Pitch, or else roll, over its share of the slope at its two lowest frequencies, and those two."""
    beta, real = np.radians(grid.beta), (grid.freq > 1e-6) & (grid.freq < 1e3)
    for dof, share in (("pitch", np.abs(np.cos(beta))), ("roll", np.abs(np.sin(beta)))):
        if dof in dofs and dof in grid.dofs and share.max() > 0.45:
            curve = np.abs(values[0, grid.dofs.index(dof), :, share.argmax()]) / share.max()
            # Other headings and speeds may have frequencies that this curve lacks.
            if len(at := np.flatnonzero(real & ~np.isnan(curve))[:2]) == 2:
                return grid.freq[at], curve[at]
    return None


def check_hertz(grid: Grid, values: Array, bases: dict[str, str], facts: Facts) -> None:
    """Frequencies with no unit are in Hz, unless they look like rad/s."""
    label, freq = facts.unstated["freq"] or "frequency", grid.freq[grid.freq > 0]
    fix = f"Say which with {facts.key('units.freq=rad/s')}, =s or =Hz."
    fact = "the unit of the frequencies"
    tilts = _longest_tilts(grid, values, [d for d in bases if bases[d] in ("", "length")])
    if tilts and freq[-1] >= 0.6 and tilts[1][0] < 0.1 * np.degrees(wavenumber(freq[:1]))[0]:
        raise InputError(
            f"its {label} states no unit, and {freq[0]:g} to {freq[-1]:g} cannot be Hz: its rotations "
            f"would be far below the wave slope. It looks like rad/s, or periods. {fix}"
        )
    if len(freq) and freq[0] >= _LIKE_OMEGA[0] and freq[-1] >= _LIKE_OMEGA[1]:
        why = f"its {label} states no unit, and {freq[0]:g} to {freq[-1]:g} looks like rad/s or periods"
        settle(facts.context, fact, guess=Clue("Hz", why), fix=fix)
    elif label.lower() != "freq":
        settle(facts.context, fact, convention=Clue("Hz", "their range"), fix=fix)


def per_slope(
    grid: Grid, values: Array, bases: dict[str, str], slope: Array, facts: Facts, own_layout: bool
) -> list[str]:
    """The rotations that are given per wave slope.

    In long waves those tend to 1, where rotations per metre fall with the slope itself.
    """
    dofs = [dof for dof in bases if bases[dof] == "slope"]
    fix = f"Say which with {facts.key('units.amplitude=deg/m')}, =rad/m or =deg/deg."
    for basis in (DIMENSIONLESS, ""):
        if not (turning := [dof for dof in ROTATIONS if bases.get(dof) == basis]):
            continue
        shown, either = None, False
        if (tilts := _longest_tilts(grid, values, turning)) and (tilts[1] > 1e-9).all():
            (freq, tilt), steep = tilts, slope[np.searchsorted(grid.freq, tilts[0])]
            flat = tilt[1] / tilt[0] < 1 + 0.4 * (steep[1] / steep[0] - 1)
            either = steep[0] >= 0.6 and flat and 0.8 < tilt[0] < 1.35
            if steep[0] < 0.6 and flat and 0.8 < tilt[0] < 1.25:
                shown = Clue(_PER_SLOPE, f"its value near 1 at {1 / freq[0]:.3g} s")
            elif steep[0] < 0.6 and not flat and 0.75 < tilt[0] / steep[0] < 1.3:
                shown = Clue("deg/m", f"its value near the wave slope at {1 / freq[0]:.3g} s")
        if basis:
            clues = {
                "stated": Clue(_PER_SLOPE, "a label that calls it dimensionless"),
                "evidence": shown,
            }
        elif own_layout:
            clues = {"producer": Clue("deg/m", "seastate's own layout"), "evidence": shown}
        elif either:
            why = "the table states no unit, and its values would fit rotations per wave slope as well"
            clues = {"guess": Clue("deg/m", why)}
        elif shown and shown.value == _PER_SLOPE:
            clues = {"guess": shown}
        else:
            clues = {"evidence": shown, "convention": Clue("deg/m", "the usual convention")}
        names = " and ".join(filter(None, (", ".join(turning[:-1]), turning[-1])))
        unit = settle(facts.context, f"the unit of {names}", **clues, fix=fix)
        dofs += turning * (unit == _PER_SLOPE)
    return dofs
