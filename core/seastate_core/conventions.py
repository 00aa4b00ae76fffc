"""Axes, directions and dispersion: one convention of each, drawn in ``docs/conventions.md``."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = [
    "DOFS",
    "GRAVITY",
    "NINETY_PER_CENT",
    "ROTATIONS",
    "TRANSLATIONS",
    "Array",
    "angle_between",
    "circular_mean",
    "encounter_frequency",
    "lever_arms",
    "relative_direction",
    "true_direction",
    "wavenumber",
]

Array = NDArray[Any]

GRAVITY = 9.80665  # m/s², standard gravity
NINETY_PER_CENT = 1.645  # standard deviations on either side: the width of our intervals
TRANSLATIONS = ("surge", "sway", "heave")
ROTATIONS = ("roll", "pitch", "yaw")
DOFS = TRANSLATIONS + ROTATIONS


def relative_direction(coming_from: ArrayLike, heading: ArrayLike) -> Array:
    """Where waves travel to, anticlockwise from the bow: 180 is a head sea, 90 from starboard."""
    return (180.0 - np.asarray(coming_from) + np.asarray(heading)) % 360.0


def true_direction(beta: ArrayLike, heading: ArrayLike) -> Array:
    """Where waves come from, clockwise from true north. The relation is its own inverse."""
    return relative_direction(beta, heading)


def angle_between(a: ArrayLike, b: ArrayLike) -> Array:
    """a − b in degrees, the short way round: from −180 up to 180."""
    return (np.asarray(a) - np.asarray(b) + 180.0) % 360.0 - 180.0


def circular_mean(degrees: ArrayLike, weights: ArrayLike = 1.0) -> Array:
    """The mean direction along the last axis, from 0 up to 360."""
    resultant = np.sum(np.asarray(weights) * np.exp(1j * np.radians(degrees)), axis=-1)
    return np.round(np.angle(resultant, deg=True), 9) % 360.0


def wavenumber(freq: ArrayLike, depth: float = np.inf, gravity: float = GRAVITY) -> Array:
    """k in rad/m from ω² = g·k·tanh(k·depth), for frequencies in Hz."""
    deep = (2 * np.pi * np.asarray(freq, dtype=float)) ** 2 / gravity
    if np.isinf(depth):
        return deep
    target = np.maximum(deep * depth, 1e-300)
    kh = target / np.sqrt(np.tanh(target))  # within 5 %, so Newton's method needs few steps
    for _ in range(5):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - target) / (tanh + kh * (1 - tanh**2))
    return kh / depth


def encounter_frequency(
    freq: ArrayLike, beta: ArrayLike, speed: float, depth: float = np.inf
) -> Array:
    """f − k·U·cos β / 2π in Hz. It is negative where the vessel overtakes the waves."""
    shift = wavenumber(freq, depth) * speed * np.cos(np.radians(beta)) / (2 * np.pi)
    return np.asarray(freq) - shift


def lever_arms(dof: str, point: ArrayLike) -> dict[str, float]:
    """The motions at the origin that add up to ``dof`` at ``point``, each with its factor.

    Translation + rotation × point, for small angles in degrees. Terms that vanish are left out.
    """
    x, y, z = np.radians(np.asarray(point, dtype=float)).tolist()
    rotations = {
        "surge": {"pitch": z, "yaw": -y},
        "sway": {"yaw": x, "roll": -z},
        "heave": {"roll": y, "pitch": -x},
    }.get(dof, {})
    return {dof: 1.0} | {name: arm for name, arm in rotations.items() if arm != 0}
