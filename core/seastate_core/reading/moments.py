"""A buoy's directional moments, for the direction that waves come from."""

import numpy as np

from seastate_core import Reporter
from seastate_core.conventions import Array
from seastate_core.reading.directions import agreement
from seastate_core.reading.facts import Clue, settle
from seastate_core.reading.fields import WaveFields
from seastate_core.waves import DEFAULT_SPREAD

# The factor on the first moment, and whether both moments are mirrored, by the angle that they use.
_FRAMES = {
    "compass-from": (1, False),
    "compass-to": (-1, False),
    "cartesian-from": (1j, True),
    "cartesian-to": (-1j, True),
}


def mean_directions(efth: Array, first: Array, values: dict[str, Array]) -> tuple[Array, Array]:
    """The direction of the first moments, and the one that the file states to compare it with."""
    if "band_dm" in values:
        strong = efth >= 0.3 * np.fmax.reduce(efth, axis=1, keepdims=True)
        return np.angle(first[strong], deg=True), values["band_dm"][strong]
    if "dpm" in values:
        peak = np.nan_to_num(efth).argmax(axis=1)
        return np.angle(first[np.arange(len(peak)), peak], deg=True), values["dpm"]
    return np.angle(np.nansum(efth * first, axis=1), deg=True), values.get(
        "dm", np.full(len(efth), np.nan)
    )


def band_moments(
    efth: Array, values: dict[str, Array], fields: WaveFields, context: Reporter
) -> tuple[Array, Array] | None:
    """E[exp(iθ)] and E[exp(2iθ)] in each band, for where waves come from."""
    a1, b1, a2, b2, r1, r2, mean, principal, spread = (
        values.get(f"band_{name}", np.full(efth.shape, np.nan))
        for name in ("a1", "b1", "a2", "b2", "r1", "r2", "dm", "alpha2", "dspr")
    )
    if np.isfinite(a1 + b1).any():
        turn = np.exp(1j * np.radians(fields._options.declination or 0.0))
        raw = a1 + 1j * b1, a2 + 1j * b2
        framed = {
            frame: (turn * by * raw[0].conj(), -(turn**2) * raw[1].conj())
            if mirrored
            else (turn * by * raw[0], turn**2 * raw[1])
            for frame, (by, mirrored) in _FRAMES.items()
        }
        scores = {f: agreement(*mean_directions(efth, z[0], values)) for f, z in framed.items()}
        second, best = sorted(scores, key=scores.__getitem__)[-2:]
        shown = scores[best] > 0.8 and 1 - scores[second] > max(4 * (1 - scores[best]), 0.02)
        asked, usual = fields._options.moments, fields._found["band_a1"][0].meaning.usual
        fix = f"Say which with --set {context.role}.moments={', ='.join(_FRAMES)}."
        if asked or usual or shown:
            return framed[
                settle(
                    context,
                    "the angle in a1, b1, a2 and b2",
                    key=asked and Clue(asked, f"{context.role}.moments"),
                    producer=Clue(usual, "its producer")
                    if usual in _FRAMES and not asked
                    else None,
                    evidence=Clue(best, "the directions beside them") if shown else None,
                    fix=fix,
                )
            ]
        context.warn(
            "its a1, b1, a2 and b2 are not used, because it does not show from where and in which "
            f"sense their angle is measured. {fix}"
        )
    if "band_dm" not in values and not ("band_dspr" in values and "dm" in values):
        return None
    if "band_dm" not in values:
        mean = np.broadcast_to(values.pop("dm")[:, None], efth.shape)
    if "band_r1" not in values:
        if "band_dspr" not in values:
            spread = values.pop("dspr", np.full(len(efth), DEFAULT_SPREAD))[:, None]
            context.note(
                "No frequency has a spread of its own, so the record's spread is used, or else "
                f"{DEFAULT_SPREAD:g}°."
            )
        r1 = np.where(
            (spread >= 0) & (spread <= 360), np.maximum(1 - np.radians(spread) ** 2 / 2, 0), np.nan
        )
    first = np.where((r1 >= 0) & (np.abs(mean) <= 360), r1, np.nan) * np.exp(1j * np.radians(mean))
    return first, np.where(r2 >= 0, r2, np.nan) * np.exp(2j * np.radians(principal))
