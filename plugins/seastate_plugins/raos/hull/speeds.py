"""The speeds at which the motions are computed, and whether the method holds at them."""

from typing import NamedTuple

import numpy as np

from seastate_core import JobError, Reporter
from seastate_core.conventions import GRAVITY, Array
from seastate_core.motion import UNDER_WAY
from seastate_plugins.raos.hull.motions import SLOWEST
from seastate_plugins.raos.hull.options import HullOptions

FASTEST = 0.35  # Froude number above which the hull's own waves, trim and lift matter
SQUATTING = 0.7  # of the speed of long waves
TOP_SPEED = 15.0  # m/s, which few ships exceed
STEP = 0.5  # m/s: it shifts the encounter period of a 6 s head sea by 5 %
SMALL = 25.0  # m: a shorter hull answers to shorter waves, and gets half that step
MOST_STEPS = 32


class Speeds(NamedTuple):
    """What a job asks for, in m/s."""

    listed: list[float]
    up_to: float
    """Even steps go up to this, or if it is infinite, as far as the method holds."""

    def of(self, length: float, depth: float) -> list[float]:
        """The speeds for a hull of this length, in rising order."""
        top, step = self.up_to, STEP if length >= SMALL else STEP / 2
        if np.isinf(top):
            limits = np.array([FASTEST, SQUATTING]) * np.sqrt(GRAVITY * np.array([length, depth]))
            top = min(*limits, TOP_SPEED)
        while top > MOST_STEPS * step:
            step *= 2
        count = np.floor(top / step) if np.isinf(self.up_to) else np.ceil(top / step)
        return sorted({*self.listed, *(step * np.arange(count + 1)).tolist()})


def speeds_for(options: HullOptions, context: Reporter, logged: float = 0.0) -> Speeds:
    """The speeds of the keys, and steps up to a whole number above the ``logged`` one."""
    listed = sorted({0.0, context.job.speed or 0.0, *options.speeds})
    if listed[0] < 0 or listed[-1] > 50:
        raise JobError(
            f"{context.role}.speeds has a speed below 0 or above 50 m/s. Give speeds ahead, in m/s "
            "or as 12kn."
        )
    return Speeds(listed, float(np.ceil(logged)) if logged > UNDER_WAY else 0.0)


def check_speed(speeds: Array, logged: float, length: float, context: Reporter) -> None:
    """Say where the ``speeds`` come from, and whether the highest in use strains the method."""
    if not (speed := speeds[-1]):
        return
    if logged:
        live = np.isinf(logged)
        why = "because the future speeds are unknown" if live else f"for the log's {logged:.2g} m/s"
        context.note(
            f"The RAO is computed every {speeds[1]:g} m/s up to {speed:g} m/s, {why}. Choose other "
            f"speeds with --set {context.role}.speeds=A,B."
        )
        speed = min(speed, logged)
    if (froude := speed / np.sqrt(GRAVITY * length)) > FASTEST:
        context.warn(
            f"{speed:.3g} m/s is a Froude number of {froude:.2f}, and the method is for up to "
            f"{FASTEST}. Check that the speed is in m/s, not knots."
        )
    if (critical := speed / np.sqrt(GRAVITY * (context.job.depth or np.inf))) > SQUATTING:
        context.warn(
            f"{speed:.3g} m/s is {critical:.2f} times the speed of long waves at this depth. The "
            "hull then squats, which the method leaves out. Check the speed and the depth."
        )
    context.note(
        "Surge, sway and yaw have no restoring force, so they are scaled down where the encounter "
        f"frequency is below {SLOWEST:g} of the wave frequency. Do not rely on them there."
    )
