"""Whether an IMU's rates of turn fit its accelerations, and in which unit."""

from itertools import product

import numpy as np

from seastate_core import Reporter
from seastate_core.conventions import Array
from seastate_core.reading.facts import Clue, settle
from seastate_core.reading.imu import fusion

RATE_UNITS = {"deg/s": np.pi / 180, "rad/s": 1.0, "mrad/s": 1e-3, "mdeg/s": np.pi / 180_000}
"""To rad/s."""
LIVELY = 0.5  # degrees that the force swings by, which is enough to test the rates
_DECISIVE = 4.0  # times less noise, which is more than chance gives
_CAPSIZING = 30.0  # degrees of usual tilt, which shows that the rates are far too large
_UNEXPLAINED = 10.0  # times the tilt: a sensor on a mast feels five times
_LEAST_NOISE = 1e-8  # (m/s²)²/Hz, below any real sensor's


def _in_waves(directions: Array) -> Array:
    """Directions without their mean over half a minute, and without vibration."""
    from scipy.ndimage import uniform_filter1d

    fast, slow = (uniform_filter1d(directions, round(s / fusion.STEP), 0) for s in (0.5, 30))
    return fast - slow


def swing(directions: Array) -> float:
    """How far directions usually swing, in degrees."""
    return float(np.degrees(np.median(np.linalg.norm(_in_waves(directions), axis=1))))


def _noises(force: Array, rates: Array) -> Array:
    """The noise in the vertical acceleration with the rates as they are, and then as they might be.

    A tilt that is wrong by δ takes g·δ²/2 from that acceleration. That has slow parts, which no
    floating body's has. The first eight differ in the level axes, and the rest in the third or in scale.
    """
    if swing(fusion.upward(force, rates)) > _CAPSIZING:
        return np.full(1, np.inf)
    upright = np.abs(force.mean(axis=0)).argmax()
    level, forms = np.delete(np.arange(3), upright), []
    for third, order, *signs in product((1, -1), (level, level[::-1]), (1, -1), (1, -1)):
        forms.append(rates * third)
        forms[-1][:, level] = rates[:, order] * signs
    ups = (fusion.upward(force, one) for one in (*forms, rates * 2, rates / 2))
    return _LEAST_NOISE + np.array([fusion.noise((up * force).sum(axis=1)) for up in ups])


def _check_by_tilt(force: Array, rates: Array, fix: str, context: Reporter) -> None:
    """A weaker test, for small tilts. A raft's force follows its deck, but seldom swings against it."""
    felt, tilt = _in_waves(fusion.unit(force)), _in_waves(fusion.upward(force, rates))
    shared, powers = (felt * tilt).sum(axis=0), (felt**2).sum(axis=0) + (tilt**2).sum(axis=0)
    if np.delete(shared < -powers / 4, np.abs(force.mean(axis=0)).argmax()).any():
        context.warn(
            "its accelerations swing against the tilt that its rates give, so roll or pitch may have "
            f"the wrong sign. If the gyroscope's axes are not the accelerometer's, {fix}"
        )
    else:
        context.note(
            "The sensor tilts too little to confirm the gyroscope's axes and signs. They are taken "
            "to be the accelerometer's axes, with right-handed rotations."
        )


def rate_scale(force: Array, rates: Array, claim: Clue | None, context: Reporter) -> float:
    """What turns the rates into rad/s; or 0, with a warning, if they do not fit the ``force``."""
    units = dict.fromkeys([*([claim.value] if claim else []), "deg/s", "rad/s"])
    noises = {unit: _noises(force, rates * RATE_UNITS[unit]) for unit in units}
    least = min(noise.min() for noise in noises.values())
    fitting = [unit for unit, noise in noises.items() if noise.min() <= _DECISIVE * least]
    if "rad/s" in fitting and (felt := swing(fusion.unit(force))) > LIVELY / 5:
        # Rates that are far too small add little noise, but leave the force's swing unexplained.
        tilts = {unit: swing(fusion.upward(force, rates * RATE_UNITS[unit])) for unit in fitting}
        fitting = [unit for unit in fitting if _UNEXPLAINED * tilts[unit] > felt] or fitting
    unit, key = claim.value if claim else fitting[0], f"--set {context.role}.units.gyro_"
    reorder = (
        f"name the right column with --set {context.role}.columns.gyro_x=COLUMN, or reverse an axis "
        f"with a minus sign, as in {key}y=-{unit}."
    )
    if least > _DECISIVE**2 * (fusion.noise(np.linalg.norm(force, axis=1)) + _LEAST_NOISE):
        cause = (
            "Check that they are in deg/s or rad/s, and that the gyroscope and the accelerometer "
            "share a clock."
        )
    elif unit not in fitting:
        cause = f"They seem to be in {fitting[0]}, not {unit}. If so, say {key}x={fitting[0]}."
    elif noises[unit][0] > _DECISIVE * least:
        cause = f"Check the gyroscope's scale. If its axes are swapped or reversed, {reorder}"
    else:
        source = "their agreement with the accelerations"
        settle(
            context,
            "the unit of the rates",
            stated=claim,
            evidence=Clue(unit, source) if len(fitting) == 1 else None,
            guess=Clue(unit, "the sensor moves too little to tell"),
            fix=f"Give it with {key}x=deg/s or =rad/s.",
        )
        if noises[unit][1:8].min() < _DECISIVE * noises[unit][0]:
            _check_by_tilt(force, rates * RATE_UNITS[unit], reorder, context)
        return RATE_UNITS[unit]
    context.warn(
        f"its rates of turn do not fit its accelerations, so the IMU gives no roll or pitch. {cause}"
    )
    return 0.0
