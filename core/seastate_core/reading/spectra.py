"""A file's spectra in m²/Hz, or per degree of the direction that waves come from."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from seastate_core import InputError, Reporter
from seastate_core.conventions import Array
from seastate_core.reading.directions import Compass, evidence_from
from seastate_core.reading.facts import Clue, settle
from seastate_core.reading.fields import Field, WaveFields, unknown_unit
from seastate_core.reading.moments import band_moments, mean_directions
from seastate_core.reading.spreading import directional_spectra
from seastate_core.reading.units import FREQUENCIES, RADIAN, density_factor
from seastate_core.waves import direction_widths, moment

_HS_TOLERANCE = 1.15  # a model's own Hs includes a tail above its last frequency
_HS_MISMATCH = 2.0  # radians taken for degrees give a factor of 7.6
_LOG_OF_NOTHING = -11.9  # WAVEWATCH III adds 1e-12 before it takes the logarithm
# Hz: waves start far lower and end lower, but in rad/s they have about these numbers.
_LIKE_OMEGA = (0.1, 1.2)


def frequencies(
    axis: Field, values: Array, fields: WaveFields, context: Reporter
) -> tuple[Array, str]:
    """An axis in Hz, and the unit that it had."""
    name, stated = axis.meaning.name, axis.unit
    unit = stated or {"freq": "hz", "omega": "rad/s", "period": "s"}[name]
    if (
        name == "omega"
        and stated == "hz"
        and "hz" not in f"{axis.label.lower()}{axis.variable.text('units')}"
    ):
        unit = "hz" if name in fields._options.units else "rad/s"  # 1/s, with the radian left out
    if unit not in FREQUENCIES:
        raise unknown_unit(axis, fields, context.role, "Hz, rad/s, s")
    freq = (
        1 / np.where(np.abs(values) > 1e-9, values, np.nan)
        if unit == "s"
        else values * FREQUENCIES[unit]
    )
    known = freq[freq > 0]
    if unit != "hz":
        context.note(f"The frequencies are converted from {'periods' if unit == 's' else unit}.")
    elif (
        not (stated or fields._ours)
        and len(known)
        and ([known.min(), known.max()] >= np.array(_LIKE_OMEGA)).all()
    ):
        context.warn(
            f"its {axis.label} states no unit and is taken as Hz, but {known.min():g} to "
            f"{known.max():g} looks like rad/s or periods. Say which with "
            f"--set {context.role}.units.{name}=rad/s, =s or =Hz."
        )
    return freq, unit


def unpacked(field: Field, values: Array) -> Array:
    """The densities, where a file holds their logarithm."""
    if not re.search("^log10|logarithm", field.variable.text("units", "standard_name")):
        return values
    return np.where(values < _LOG_OF_NOTHING, 0.0, 10.0**values)


def density_scale(
    field: Field,
    axes: tuple[str, str | None],
    ratio: float | None,
    fields: WaveFields,
    context: Reporter,
) -> float:
    """To m²/Hz or m²/Hz/deg.

    ``axes`` are the units of frequency and of any direction. ``ratio`` is the variance that the values
    give if they are per degree, over the variance that the file states.
    """
    unit, directional, role = field.stated.unit, axes[1] is not None, context.role
    if not directional:  # wavespectra calls a 1-D spectrum one direction a degree wide
        unit = unit.replace("/deg", "")
    # Over rad/s, "m² s" is written both for a density per Hz and for one per rad/s.
    angles = unit.count("rad") + unit.count("deg") + ("rad2" in unit)
    clear = axes[0] == "hz" or "hz" in unit or angles > directional
    flat, full = density_factor(unit or "m2/hz", False), density_factor(unit, True)
    choices = "m2/Hz/deg, m2/Hz/rad, m2/(rad/s)/rad" if directional else "m2/Hz, m2/(rad/s)"
    asked = fields._options.density
    if (
        not clear
        or not ((full and directional) or flat)
        or (not unit and axes[1] == "rad" and not asked)
    ):
        raise unknown_unit(field, fields, role, choices)
    if not directional or (full and full not in (1.0, 1 / RADIAN)) or fields._ours:
        factor = (full if directional else None) or flat or 1.0
    else:
        shown = [
            per
            for per, size in (("degree", 1), ("radian", RADIAN))
            if ratio and 0.5 < ratio / size < 2
        ]
        per = settle(
            context,
            f"the unit of {field.label}",
            key=asked and Clue(asked, f"{role}.density"),
            stated=Clue("per-degree" if full == 1 else "per-radian", "its unit") if full else None,
            producer=Clue(
                "per-radian" if "rad" in field.usual.unit else "per-degree", "its producer"
            )
            if field.usual.unit and not (full or asked)
            else None,
            evidence=Clue(f"per-{shown[0]}", "the Hs beside it") if shown and not asked else None,
            convention=None if unit else Clue("per-degree", "seastate's own unit"),
            fix=f"Say which with --set {role}.density=per-radian or --set {role}.density=per-degree.",
        )
        factor = (1.0 if full else flat or 1.0) / (RADIAN if per == "per-radian" else 1.0)
    if factor != 1:
        context.note(f"The efth is converted to m²/Hz{'/deg' * directional}, × {factor:.6g}.")
    return factor


def _integrated(efth: Array, direction: Array) -> Array:
    distinct, at = np.unique(np.round(direction, 4) % 360.0, return_index=True)
    return efth[..., at] @ direction_widths(distinct)


def _ratio(freq: Array, density: Array, hs: Array | None) -> float | None:
    """The usual variance of the spectra over that of the Hs beside them."""
    if hs is None or len(freq) < 3 or not np.isfinite(freq).all():
        return None
    order = np.argsort(freq)
    found = moment(freq[order], density[:, order])
    both = (found > 0) & (hs > 0)
    return float(np.median(16 * found[both] / hs[both] ** 2)) if both.any() else None


def _axis(fields: WaveFields, context: Reporter) -> Field:
    """wavespectra turns WAVEWATCH III's directions to "from", but leaves their attributes as "to"."""
    efth, axis = (fields._found[name][0] for name in ("efth", "dir"))
    named = [fields._found[name][0].label for name in ("efth", "freq", "dir")] == [
        "efth",
        "freq",
        "dir",
    ]
    if not (named and axis.stated.opposite and "deg" in efth.variable.text("units")):
        return axis
    options = fields._options
    key = f"--set {context.role}.{options._direction_key}"
    if not (options.direction or getattr(options, options._direction_key)):
        if "globwave_name" not in axis.variable.attrs or "globwave_name" in efth.variable.attrs:
            raise InputError(
                "it has wavespectra's names and units, in which waves come from dir, but dir's "
                f"attributes say that they go to it. Say which is right with {key}=from or =to."
            )
        context.warn(
            "its dir is taken as where waves come from: wavespectra seems to have turned it, and "
            "left WAVEWATCH III's attributes, which say the opposite. Say which is right with "
            f"{key}=from or =to."
        )
    return replace(axis, stated=replace(axis.stated, opposite=None))


def spectra(
    values: dict[str, Array], fields: WaveFields, compass: Compass, context: Reporter
) -> xr.DataArray:
    """``efth`` from ``values``, which are by our names, and in our units but for the spectrum's own."""
    found = {name: its[0] for name, its in fields._found.items()}
    freq, unit = frequencies(found["freq"], values["freq"], fields, context)
    efth, hs = unpacked(found["efth"], values["efth"]), None if fields._ours else values.get("hs")
    if efth.ndim == 2 or efth.shape[2] == 1:
        efth = efth.reshape(efth.shape[:2]) * density_scale(
            found["efth"], (unit, None), None, fields, context
        )
        _check_height(_ratio(freq, efth, hs), False, fields, context)
        if moments := band_moments(efth, values, fields, context):
            return directional_spectra(freq, efth, *moments, context)
        return xr.DataArray(efth, {"freq": freq}, ("time", "freq"))

    axis = _axis(fields, context)
    direction = compass.bearings(axis, values["dir"])
    if not np.isfinite(direction).all():
        raise InputError(f"its {axis.label} has missing values. Check that it was written whole.")
    evidence = None
    if "dm" in values or "dpm" in values:
        pointed = efth @ np.exp(1j * np.radians(direction))
        density = efth.sum(axis=2)
        pair = mean_directions(density, pointed / density, values)
        evidence = evidence_from(*pair, "the mean directions beside it")
    direction = compass.coming_from(axis, direction, evidence, axis=True)
    ratio = _ratio(freq, _integrated(efth, direction), hs) if hs is not None else None
    scale = density_scale(found["efth"], (unit, axis.unit), ratio, fields, context)
    efth = efth * scale if scale != 1 else efth
    if "ef" in values:
        flat = unpacked(found["ef"], values["ef"]) * density_scale(
            found["ef"], (unit, None), None, fields, context
        )
        efth = _with_energy_of(flat, efth, direction, found, context)
    elif ratio:
        _check_height(ratio * scale, not fields._options.density, fields, context)
    return xr.DataArray(efth, {"freq": freq, "dir": direction}, ("time", "freq", "dir"))


def _with_energy_of(
    flat: Array, efth: Array, direction: Array, found: dict[str, Field], context: Reporter
) -> Array:
    """A buoy measures the 1-D spectrum, and only estimates how that is shared among directions."""
    ratio = _integrated(np.nan_to_num(efth), direction).sum() / np.nansum(flat)
    partial = bool((~(efth >= 0) & (flat > 0)[..., None]).any())
    if abs(ratio - 1) < 0.05 and not partial:
        return efth
    labels = found["efth"].label, found["ef"].label
    (context.note if abs(ratio - 1) < 0.3 else context.warn)(
        f"{labels[0]} holds {ratio:.3g} times the energy of {labels[1]}"
        f"{', and negative or missing values' * partial}. Its positive values give the "
        f"directions, and {labels[1]} the energy."
    )
    shape = np.maximum(efth, 0.0)
    shape = np.where((shape > 0).any(axis=2, keepdims=True), np.nan_to_num(shape), 1.0)
    return shape * (flat / _integrated(shape, direction))[..., None]


def _check_height(ratio: float | None, refuse: bool, fields: WaveFields, context: Reporter) -> None:
    height = np.sqrt(ratio or 1.0)
    finding = f"its spectra give {height:.2f} times the Hs that it states beside them."
    if max(height, 1 / height) > _HS_MISMATCH and refuse and "efth" not in fields._options.units:
        raise InputError(
            f"{finding} Say what unit they have with --set {context.role}.density=per-radian or "
            "=per-degree."
        )
    if max(height, 1 / height) > _HS_TOLERANCE:
        context.warn(f"{finding} The spectra are used. Check that both describe the same sea.")
