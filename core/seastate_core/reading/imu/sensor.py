"""An IMU's units and axes, settled against gravity."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from seastate_core import InputError, Reporter
from seastate_core.conventions import GRAVITY, Array
from seastate_core.reading.facts import Clue, settle
from seastate_core.reading.imu import fusion
from seastate_core.reading.imu.rates import LIVELY, rate_scale, swing
from seastate_core.reading.imu.stretches import LONGEST_GAP, SHORTEST, Chunk, Stretch, stretches
from seastate_core.reading.units import FOOT

FORCE_UNITS = {"m/s2": 1.0, "g": 9.80665, "mg": 9.80665e-3, "ft/s2": FOOT, "cm/s2": 0.01}
"""To m/s²."""
DIRECTIONS = {
    letter: sign * axis
    for letters, sign in (("flu", 1), ("brd", -1))
    for letter, axis in zip(letters, np.eye(3), strict=True)
}
"""Forward, left, up, back, right and down, in our body axes."""
_SCALE_ERROR = 0.15  # of gravity: the cheapest sensors' offsets reach a tenth
_STEADY = 0.8  # the mean force's length over the mean length, if gravity is most of it
_TESTED = 600.0  # s
_LIST, _UPRIGHT, _LEANING = 10.0, 30.0, 60.0  # degrees: a hull's own tilt; z's without, with a key


class Claims(NamedTuple):
    """What the keys and the labels say of an IMU."""

    force_unit: Clue | None
    rate_unit: Clue | None
    axes: str | None
    gravity: str | None
    is_phone: bool


class Sensor(NamedTuple):
    force: float
    """What turns its accelerations into m/s², pointing up at rest."""
    rates: float
    """What turns its rates into rad/s, or 0 if they are not to be used."""
    axes: Array | None
    """The matrix from its axes to ours, if that is known."""


def is_right_handed(axes: str) -> bool:
    """Whether letters such as ``frd`` name three such axes."""
    known = len(axes) == 3 and set(axes) <= DIRECTIONS.keys()
    return known and bool(np.linalg.det([DIRECTIONS[letter] for letter in axes]) > 0.5)


def sample_of(chunks: Iterable[Chunk], with_rates: bool) -> tuple[Chunk, Stretch]:
    """Ten minutes on which to judge the sensor: the first that are lively, or else the liveliest."""
    best, most = None, -1.0
    for chunk in chunks:
        each = list(stretches(chunk, with_rates)) or stretches(chunk, with_rates=False)
        whole = max(each, key=lambda one: len(one.force), default=None)
        if whole is None:
            continue
        spare = max(len(whole.force) - round(_TESTED / fusion.STEP), 0) // 2
        middle = slice(spare, len(whole.force) - spare)  # a phone is handled at both ends
        if (size := swing(fusion.unit(whole.force[middle]))) > most:
            rates = None if whole.rates is None else whole.rates[middle]
            sample = Stretch(whole.seconds[middle], whole.force[middle], rates, 0, 0)
            best, most = (chunk, sample), size
        if most > LIVELY:
            break
    if best is None:
        raise InputError(
            f"heave needs at least {SHORTEST:g} s of changing IMU readings with no gap of over "
            f"{LONGEST_GAP:g} s, and it has no such stretch. Log at 5 Hz or more for ten minutes, and "
            "check the unit of the time."
        )
    return best


def units_of_gravity(force: Array) -> list[str]:
    """The units in which these readings, shape (n, 3), are mostly gravity."""
    if not len(force):
        return []
    size = float(np.linalg.norm(np.median(force, axis=0)))
    steady = size > _STEADY * np.median(np.linalg.norm(force, axis=1))
    return [
        u for u, x in FORCE_UNITS.items() if steady and abs(size * x / GRAVITY - 1) < _SCALE_ERROR
    ]


def _force_scale(force: Array, claim: Clue | None, context: Reporter) -> float:
    size, fitting = float(np.linalg.norm(np.median(force, axis=0))), units_of_gravity(force)
    fix = f"--set {context.role}.units.acc_x={fitting[0] if fitting else 'UNIT'}"
    if not fitting:
        counts = size > 2 * GRAVITY
        raise InputError(
            f"its accelerations average {size:.3g} in size, which does not match gravity in any of "
            f"{', '.join(FORCE_UNITS)}. "
            + (
                "If they are counts, convert them to m/s²."
                if counts
                else "Gravity seems to be removed, and without it up cannot be told from down. Log "
                "the acceleration with gravity, or add the columns gravity_x, gravity_y and gravity_z."
            )
        )
    if claim and claim.value not in fitting:
        raise InputError(
            f"its accelerations are in {claim.value} by {claim.source}, but average {size:.3g} in "
            f"size, as gravity does in {fitting[0]}. If that is their unit, say {fix}."
        )
    found = Clue(claim.value if claim else fitting[0], f"gravity, which reads {size:.4g}")
    return FORCE_UNITS[settle(context, "the unit of acceleration", evidence=found)]


def _levelled(axes: Array, up: Array, context: Reporter) -> Array:
    """The axes, turned level if the sensor leans more than a hull would."""
    up = axes @ up
    if (lean := np.degrees(np.arccos(min(up[2], 1.0)))) < _LIST:
        return axes
    context.note(
        f"The IMU leans by {lean:.0f}°, which is taken as its mounting and is removed. Roll and pitch "
        "therefore do not include the vessel's list and trim."
    )
    port = fusion.unit(np.cross(up, DIRECTIONS["f"]))
    return np.array([np.cross(port, up), port, up]) @ axes


def _axes(up: Array, claims: Claims, context: Reporter) -> Array | None:
    """Gravity shows one axis, but neither which way is forward nor the accelerometer's own sign."""
    role, nearest = context.role, int(np.abs(up).argmax())
    shown = f"its {'xyz'[nearest]} axis points {'up' if up[nearest] > 0 else 'down'}"
    fix = (
        f"Say where x, y and z point with --set {role}.axes=frd (forward, right, down), =flu or the "
        f"like: a phone that lies face up with its top to the bow is rfu."
    )
    if claims.axes:
        name = settle(context, "the IMU's frame", key=Clue(claims.axes, f"{role}.axes"))
    elif claims.is_phone or abs(up[2]) < np.cos(np.radians(_UPRIGHT)):
        context.warn(
            f"by gravity {shown}, but which way is forward is unknown, so the IMU gives no roll or "
            f"pitch. {fix}"
        )
        return None
    else:
        source = "gravity, if x points forward and the IMU reads +g upwards as most do"
        source = source if claims.gravity is None else "gravity, if x points forward"
        usual = Clue("flu" if up[2] > 0 else "frd", source)
        name = settle(context, "the IMU's frame", convention=usual, fix=fix)
    axes = np.transpose([DIRECTIONS[letter] for letter in name])
    if (height := axes[2] @ up) < np.cos(np.radians(_LEANING)):
        other = "up" if claims.gravity == "down" else "down"
        sign = (
            " If the axes are right and the accelerometer has the opposite sign, add --set "
            f"{role}.gravity={other}."
        )
        raise InputError(
            f"{role}.axes is {name}, but by gravity {shown}. {fix}"
            + (f"{sign} Apple's sensors read gravity down." if height < -0.5 else "")
        )
    return _levelled(axes, up, context)


def sensor_of(sample: Stretch, claims: Claims, context: Reporter) -> Sensor:
    """What the sensor's numbers mean. Heave has the right sign whatever its axes and its own sign."""
    scale = _force_scale(sample.force, claims.force_unit, context)
    scale *= -1 if claims.gravity == "down" else 1
    force = sample.force * scale
    if sample.rates is None:
        context.warn(
            "it has accelerations but no rates of turn, so the IMU gives no roll or pitch, and a "
            "less accurate heave. Log the gyroscope too, or name its columns as in --set "
            f"{context.role}.columns.gyro_x=COLUMN."
        )
        return Sensor(scale, 0.0, None)
    rates = rate_scale(force, sample.rates, claims.rate_unit, context)
    axes = _axes(fusion.unit(force.mean(axis=0)), claims, context) if rates else None
    return Sensor(scale, rates, axes)
