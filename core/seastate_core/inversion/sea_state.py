"""The result that every estimator of the sea state gives, with its checks and flags."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from seastate_core import WindowContext
from seastate_core.conventions import GRAVITY, Array, angle_between, true_direction
from seastate_core.inversion.fit import is_poor
from seastate_core.inversion.observations import Observations
from seastate_core.inversion.signs import check_signs
from seastate_core.motion.cleaning import note_unplaced_sensor
from seastate_core.results import flags
from seastate_core.waves import wave_parameters

# Motions that change sign alike when the sea is mirrored fore and aft, or port and starboard.
_SYMMETRIES = (("heave",), ("surge", "pitch"), ("sway", "roll"), ("yaw",))
# A single wave breaks at 1/7 of its length. A young wind sea reaches about 1/15 by Tp, and 1/10 by Tm02.
_STEEPEST = {"tp": 1 / 12, "tm02": 1 / 8}
_ZERO_RAO = 1e-6  # |RAO|² in (m/m)² or (deg/m)², below which a motion is only rounding error


def _too_steep(found: Mapping[str, Array]) -> Array:
    """Whether Hs exceeds its limit, as a share of the deep-water wavelength of Tp or of Tm02."""
    lengths = {name: GRAVITY * found[name] ** 2 / (2 * np.pi) for name in _STEEPEST}
    return np.any(
        [found["hs"] > share * lengths[name] for name, share in _STEEPEST.items()], axis=0
    )


def tells_direction(observed: Observations) -> Array:
    """Whether the motions in each window can distinguish a sea from all its mirror images.

    That takes three of these four kinds of motion: heave; surge or pitch; sway or roll; and yaw. A
    motion counts if it has data in the window and its RAO is not zero.

    Parameters
    ----------
    observed
        The measured cross-spectra and the RAO.

    Returns
    -------
    shape (window,), bool
    """
    spectra = observed.spectra
    moved = spectra.live & (observed.mean_power.max(axis=0) > _ZERO_RAO)
    kinds = [moved[:, np.isin(spectra.dofs, kind)].any(axis=1) for kind in _SYMMETRIES]
    return np.sum(kinds, axis=0) >= 3


def sea_states(
    observed: Observations,
    freq: Array,
    efth: Array,
    context: WindowContext,
    *,
    fit: Array,
    directed: Array,
    extra: Mapping[str, Array] | None = None,
    raised: Mapping[str, Array] | None = None,
) -> xr.Dataset:
    """An estimator's result, made from the wave spectrum that it found in each window.

    This also checks the signs of the logged motions, and warns of a poor fit or a missing heading.
    A sea that is too steep to exist is withheld.

    Parameters
    ----------
    observed
        The measured cross-spectra and the RAO that the estimate was made from.
    freq : shape (freq,)
        The frequencies of ``efth`` in Hz.
    efth : shape (window, freq, beta)
        Wave spectra in m²/Hz/deg, at ``observed.beta``. NaN in a window with no estimate.
    context
        Takes the notes and warnings, and supplies the motion for the check of signs.
    fit : shape (window,)
        As ``reproduction`` gives it.
    directed : shape (window,), bool
        Whether the wave direction is known. See ``tells_direction``.
    extra
        Columns of shape (window,), which are added or replace the standard ones.
    raised
        Further flags: for each word, a boolean array of shape (window,).

    Returns
    -------
    xarray.Dataset
        The wave parameters, ``fit`` and ``flag`` over ``time``; ``ef`` over (time, freq) in m²/Hz; and
        ``efth`` over (time, freq, dir) in m²/Hz/deg, in true directions. ``efth`` is NaN in a window
        with no direction or no heading, so that it is not mistaken for an isotropic sea. If that
        holds for every window, ``efth`` has no ``dir`` and equals ``ef``.
    """
    spectra, beta = observed.spectra, observed.beta
    if observed._source and "heave" in spectra.dofs and "sensor_x" not in observed.hull.attrs:
        note_unplaced_sensor(observed._source.motion, context)
    found = wave_parameters(freq, efth, beta)
    if (steep := _too_steep(found)).any():
        context.warn(
            "{} windows have no numbers, and are flagged too_steep: the sea that fits the motion is "
            "steeper than waves can stand. Check that the speed is logged or given, that the RAO is "
            "this vessel's, and the log's units and motion.point.",
            steep.sum(),
        )
        efth = np.where(steep[:, None, None], np.nan, efth)
        found = wave_parameters(freq, efth, beta)
        extra = {name: np.where(steep, np.nan, values) for name, values in (extra or {}).items()}
    solved = np.isfinite(found["hs"])
    for name in ("dm", "dpm", "dspr"):
        found[name] = np.where(directed, found[name], np.nan)
    found["beta"] = found["dm"]
    for name in ("dm", "dpm"):
        found[name] = true_direction(found[name], spectra.heading)
    found |= {**(extra or {}), "heading": spectra.heading, "fit": np.where(solved, fit, np.nan)}

    no_heading = solved & directed & np.isnan(spectra.heading)
    if no_heading.any():
        context.warn(
            "{} windows have no heading, so their wave direction is known only from the "
            "bow, as beta. Log the heading, or give it with --set heading=DEGREES.",
            no_heading.sum(),
        )
    if (solved & ~directed).any():
        context.note("Where the motions do not tell the wave direction, none is given.")
    if (poor := (solved | steep) & is_poor(fit, observed)).any():
        context.warn(
            "in {} windows the estimated sea does not reproduce the "
            "measured motions, as the flag poor_fit shows. Check that the RAO is this vessel's at "
            "this loading, and the log's units, signs, timing and motion.point.",
            poor.sum(),
        )
    words = {
        **(raised or {}),
        "too_steep": steep,
        "no_direction": solved & ~directed,
        "no_heading": no_heading,
        "poor_fit": poor,
        "wrong_sign": (solved | steep) & check_signs(observed, context),
    }
    result = xr.Dataset(
        {name: ("time", values) for name, values in found.items()},
        {"time": spectra.time, "freq": freq},
    )
    result["flag"] = ("time", flags(words, spectra.flag))
    about = {"units": "1", "long_name": "how well it reproduces the measured cross-spectra"}
    result["fit"].attrs = about
    columns = [name for name in found if name != "heading"]
    result.attrs["columns"] = " ".join(["time", *columns, "flag"])

    density = efth.mean(axis=2) * 360
    about = {"units": "m2 s", "long_name": "wave spectrum, summed over directions"}
    result["ef"] = (("time", "freq"), density, about)
    oriented = solved & directed & ~no_heading
    if (solved & ~oriented).any():
        context.note(
            "A window with no true direction has only a frequency spectrum, in the variable ef."
        )
    if not oriented.any():
        return result.assign(efth=(("time", "freq"), density))
    step, index = 360 / len(beta), np.arange(len(beta))
    rotation = np.full((len(efth), len(beta), len(beta)), np.nan)
    # Beta i comes from dir = first − i·step, so its share in bin j depends on i + j alone.
    first = true_direction(0.0, spectra.heading[oriented])[:, None]
    shares = np.maximum(1 - np.abs(angle_between(beta, first)) / step, 0.0)
    rotation[oriented] = shares[:, (index[:, None] + index) % len(beta)]
    return result.assign_coords(dir=beta).assign(efth=(("time", "freq", "dir"), efth @ rotation))
