"""Warnings for the peaks of an RAO that its periods miss, and for those that no hull has."""

import numpy as np
import xarray as xr

from seastate_core import Reporter
from seastate_core.conventions import Array, wavenumber
from seastate_core.rao import at_speed, has_phase, interpolate
from seastate_core.rao.peaks import poles, resonant

_WAVE_PERIODS = (2.0, 25.0)  # s: a peak outside these meets little wave energy
_MISSED = 1.25  # times the larger of two neighbours: a higher peak between them is warned of
_SPIKE = 3.0  # times its neighbours


def check_peaks(rao: xr.Dataset, context: Reporter) -> None:
    """Warn of a resonance between two periods, and of a value that looks like a solver's artefact."""
    if "learned_until" in rao.attrs or rao.sizes["freq"] < 3:
        return
    rao = at_speed(rao)
    freq = rao["freq"].values
    slope = np.degrees(wavenumber(freq, float(rao.attrs.get("depth", np.inf))))
    slope = np.maximum(slope, 1e-30)  # a damaged file's frequency may be so low that it is 0
    for dof in ("heave", "roll", "pitch"):
        if dof in rao["dof"].values:
            values = rao["rao"].sel(dof=dof).values
            water, unit = (np.ones(len(freq)), "m/m") if dof == "heave" else (slope, "deg/m")
            doubt = _missed_resonance(freq, values, water, unit, has_phase(rao))
            if doubt := doubt or _artefact(freq, values, water, unit):
                context.warn(f"its {dof} {doubt}")


def _missed_resonance(freq: Array, values: Array, water: Array, unit: str, phased: bool) -> str:
    """At the heading with the largest motion in waves, and beside its highest value."""
    shortest, longest = _WAVE_PERIODS
    amplitude = np.abs(values) * ((freq > 1 / longest) & (freq < 1 / shortest))[:, None]
    top, heading = map(int, np.unravel_index(amplitude.argmax(), amplitude.shape))
    curve, highest = values[:, [heading]], amplitude[top, heading]
    if highest < max(1.2 * water[top], np.abs(curve[max(top - 1, 0) : top + 2]).max()):
        return ""
    (pole, error), certain = poles(freq, curve), resonant(freq, curve)[1]
    for at in range(max(top - 1, 0), min(top + 1, len(freq) - 1)):
        low, high = freq[at : at + 2]
        between = f"has a resonance between its periods {1 / high:.3g} and {1 / low:.3g} s"
        fix = "Compute the RAO at more periods there."
        if certain[at, 0]:
            fine = interpolate(curve, freq, np.zeros(1), np.linspace(low, high, 60), np.zeros(1))
            if (peak := np.abs(fine).max()) > _MISSED * highest:
                return (
                    f"{between}. From the values around it, the peak is taken as {peak:.3g} {unit}, "
                    f"where the highest given is {highest:.3g}. {fix}"
                )
            continue
        p, width = pole[at, 0], high**2 - low**2
        inside = low**2 < p.real < high**2 and error[at, 0] < 0.5 * width
        sharp = inside and abs(p - freq[top] ** 2) > _MISSED * abs(p.imag)
        if sharp or _straddles_peak(freq, curve[:, 0], at, phased):
            return f"{between}, which miss its peak, so the motion may be much too low. {fix}"
    return ""


def _straddles_peak(freq: Array, curve: Array, at: int, phased: bool) -> bool:
    """Whether the values rise steeply towards an interval from both sides, as to a resonance in it.

    On a resonance's flanks 1/|H| is straight, and would reach zero at its natural frequency.
    """
    if not 0 < at < len(freq) - 2:
        return False
    (f0, f1, f2, f3), (a0, a1, a2, a3) = freq[at - 1 : at + 3], np.abs(curve[at - 1 : at + 3])
    if a1 <= a0 or a2 <= a3:
        return False
    reach = (f1 - f0) * a0 / (a1 - a0) + (f3 - f2) * a3 / (a2 - a3)
    turn = abs(np.angle(curve[at + 1] * curve[at].conjugate(), deg=True))
    return bool(reach < 2 * (f2 - f1) and turn > 110 if phased else reach < 1.4 * (f2 - f1))


def _artefact(freq: Array, values: Array, water: Array, unit: str) -> str:
    """The highest value, if it towers over its neighbours and no resonance explains it."""
    amplitude = np.abs(values) * (freq < 1 / _WAVE_PERIODS[0])[:, None]
    amplitude[1:][freq[1:] < 1 / _WAVE_PERIODS[1]] = 0
    top, heading = map(int, np.unravel_index(amplitude.argmax(), amplitude.shape))
    curve, highest = values[:, [heading]], amplitude[top, heading]
    around = [at for at in (top - 1, top + 1) if 0 <= at < len(freq)]
    beside, gain = np.abs(curve[around]).max(), np.abs(curve[:, 0]) / water
    if top == 0:  # where a floating body should be nearing the water's own motion
        steep = gain[0] > max(2, 1.8 * gain[1]) and freq[0] > 1 / _WAVE_PERIODS[1]
        doubtful = steep or (unit == "m/m" and highest > _SPIKE)
    else:
        towers = highest > _SPIKE * beside and gain[top] > max(2, _SPIKE * gain[around].max())
        doubtful = towers and not resonant(freq, curve)[1][top - 1 : top + 1].any()
    if not doubtful:
        return ""
    return (
        f"is {highest:.3g} {unit} at {1 / freq[top]:.3g} s{', its longest period' * (top == 0)}, and "
        f"{beside:.3g} at the next period. That is an artefact of the solver, or a resonance that "
        "the periods do not resolve. Remove that period, or compute more around it."
    )
