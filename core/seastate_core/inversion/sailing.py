"""The speed at which each window is modelled, and the windows that speed or a turn spoils."""

from dataclasses import replace

import numpy as np
import xarray as xr

from seastate_core import Reporter
from seastate_core.motion import UNDER_WAY, CrossSpectra
from seastate_core.rao.speeds import speed_beyond, speeds_of
from seastate_core.results import flags, unflagged

_STILL = 0.3  # m/s: a vessel that keeps station logs this much, in no one direction
_SPEED_STEP = 0.1  # m/s: half of it shifts the period of an 8 s head sea by 0.4 %
# The standard deviations within a window beyond which an estimate suffers.
_TURN, _SPEED_CHANGE = 15.0, 1.0  # degrees, m/s


def sailing(
    spectra: CrossSpectra, rao: xr.Dataset, under_way: bool, context: Reporter
) -> CrossSpectra:
    """``spectra`` with the speeds to model, and with the flags that matter to an estimate of the sea.

    ``under_way`` is whether the estimator allows for speed. The windows that it cannot serve have no
    live motions.
    """
    speeds = speeds_of(rao) if under_way else np.zeros(1)
    beyond = speed_beyond(speeds, spectra.speed) * spectra.usable
    refused = beyond > UNDER_WAY
    held = f"{speeds[0]:.3g} to {speeds[-1]:.3g} m/s" if len(speeds) > 1 else f"{speeds[0]:.3g} m/s"
    source = rao.attrs["source"]
    if refused.any():
        cause = (
            f"{source} is only for {held}"
            if under_way
            else "this estimator is for a vessel at rest"
        )
        remedy = (
            "Give an RAO for her speed" if under_way else "Use whittle, with an RAO for her speed"
        )
        remedy += ": --rao hull computes one from her main dimensions"
        if (spectra.speed[refused] < -UNDER_WAY).all():
            remedy = "Her speed is negative there, which means astern: check the log's sign"
        context.warn(
            f"{{}} windows have no numbers, and are flagged under_way: the vessel's speed changes "
            f"the periods that she meets, and {cause}. {remedy}.",
            refused.sum(),
        )
    if under_way and (held_on := ~refused & (beyond > _STILL)).any():
        context.warn(
            f"in {{}} windows the vessel's speed is up to {UNDER_WAY:g} m/s beyond that of {source}, "
            f"{held}, whose nearest is used at the true encounter frequency. Give an RAO for her "
            "speed, as --rao hull computes it.",
            held_on.sum(),
        )
    modelled = np.round(spectra.speed / _SPEED_STEP) * _SPEED_STEP
    modelled = np.where((np.abs(spectra.speed) > _STILL) & under_way, modelled, 0.0)
    raised = {"under_way": refused}
    if track := spectra.course:
        raised = {
            "turning": np.asarray(track.heading_std) > _TURN,
            "changing_speed": np.asarray(track.speed_std) > _SPEED_CHANGE,
            "no_speed": track.no_speed & spectra.usable,
        } | raised
    flag = flags(raised, unflagged(spectra.flag, *raised))
    return replace(spectra, live=spectra.live & ~refused[:, None], speed=modelled, flag=flag)
