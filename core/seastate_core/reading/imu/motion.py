"""Heave, roll and pitch at the times of an IMU's rows, for a record of any length."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from seastate_core import Reporter
from seastate_core.conventions import Array
from seastate_core.reading.facts import Clue, settle
from seastate_core.reading.imu import fusion
from seastate_core.reading.imu.sensor import Sensor
from seastate_core.reading.imu.stretches import (
    FORCE,
    LONGEST_GAP,
    OVERLAP,
    RATES,
    SHORTEST,
    Rows,
    Stretch,
    chunks,
    stretches,
)

_SWELL = 0.08  # Hz: with a band that starts higher, common seas are cut
_TURNED_OVER = 0.5  # the cosine of a lasting tilt that no hull has
_PER_WAVE = 4  # samples, with which a spline loses 1.4 % of a wave


def vertical_and_angles(stretch: Stretch, sensor: Sensor) -> tuple[Array, Array]:
    """The vertical acceleration, and roll and pitch as shape (n, 2), or (n, 0) without axes."""
    from scipy.ndimage import uniform_filter1d

    force = stretch.force * sensor.force
    rates = stretch.rates * sensor.rates if sensor.rates and stretch.rates is not None else None
    up = fusion.upward(force, rates)
    vertical = (up * force).sum(axis=1)
    if sensor.axes is None:
        return vertical, np.empty((len(up), 0))
    up = up @ sensor.axes.T
    upright = uniform_filter1d(up[:, 2], round(10 / fusion.STEP)) > _TURNED_OVER
    return vertical, np.where(upright[:, None], fusion.roll_and_pitch(up), np.nan)


def _at(seconds: Array, known: Array, values: Array) -> Array:
    from scipy.interpolate import CubicSpline

    lost = np.isnan(values).any(axis=1)
    found = CubicSpline(known, np.nan_to_num(values))(seconds)
    found[np.interp(seconds, known, lost) > 0] = np.nan
    return found


def imu_motion(
    blocks: Iterable[Rows], sensor: Sensor, attrs: dict[str, Any], context: Reporter
) -> Iterator[xr.Dataset]:
    """The rows with motions in place of the IMU's columns.

    Each such motion has the attribute ``trusted_band``: the lowest and highest frequency in Hz
    between which it can be trusted in all the rows so far.
    """
    names = ("heave",) if sensor.axes is None else ("heave", "roll", "pitch")
    lowest, highest, ahead = fusion.LOWEST, fusion.HIGHEST, np.empty((0, len(names)))
    for chunk in chunks(blocks):
        seconds, found = chunk.seconds, np.full((len(chunk.seconds), len(names)), np.nan)
        each = [(s, *vertical_and_angles(s, sensor)) for s in stretches(chunk, bool(sensor.rates))]
        if each:
            cut = fusion.low_cut(max((vertical for _, vertical, _ in each), key=len))
            lowest = max(lowest, cut)
        for stretch, vertical, angles in each:
            values = np.column_stack([fusion.heave(vertical, cut), angles])
            rows = slice(*np.searchsorted(seconds, stretch.seconds[[0, -1]] + [-0.06, 0.16]))
            found[rows] = _at(seconds[rows], stretch.seconds, values)
            highest = min(highest, float(f"{1 / (_PER_WAVE * stretch.interval):.2g}"))
            if stretch.spikes:
                context.note("{} spikes in the IMU's readings are dropped.", stretch.spikes)
            if turned := int(np.isnan(angles).any(axis=1).sum() * fusion.STEP):
                context.warn(
                    "the IMU lies on its side or back for {} s, and its motion is left out there. "
                    "Fix the sensor firmly to the hull.",
                    turned,
                )
        own, start = found[chunk.own], seconds[chunk.own.start]
        share = ((seconds[chunk.own][: len(ahead)] - start) / OVERLAP)[:, None]
        first, ahead = own[: len(share)], ahead[: len(share)]
        first[:] = np.where(np.isnan(ahead), first, share * first + (1 - share) * ahead)
        later = seconds[chunk.own.stop :]
        ahead = found[chunk.own.stop :][later < later[:1].sum() + OVERLAP]
        if lost := int(np.isnan(own[:, 0]).sum()):
            context.note(
                f"{{}} rows have no motion: the IMU must run for {SHORTEST:g} s with no gap of over "
                f"{LONGEST_GAP:g} s.",
                lost,
            )
        kept = {n: ("time", v[chunk.own]) for n, v in chunk.rows.items() if n not in FORCE + RATES}
        made = {
            name: (
                "time",
                values,
                {"trusted_band": [lowest if name == "heave" else fusion.LOWEST, highest]},
            )
            for name, values in zip(names, own.T, strict=True)
        }
        yield xr.Dataset(made | kept, attrs=attrs)
    band = Clue(f"{lowest:g} to {highest:g} Hz", "the IMU's noise and sampling rate")
    settle(context, "the band of heave", evidence=band)
    context.note(
        f"Heave is integrated from the IMU, and holds for periods of {1 / highest:.2g} to "
        f"{1 / lowest:.3g} s. Slower motion is removed."
    )
    if lowest > _SWELL:
        context.warn(
            f"the IMU's noise hides any heave that is slower than {1 / lowest:.2g} s, so a swell may "
            "be missed. Fix the sensor firmly, log faster, and keep more decimals."
        )
