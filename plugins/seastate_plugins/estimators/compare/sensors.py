"""Several sensors on one hull: distinguishing them from parts of one log, and the rigid-body check.

The check follows the Shallow-water thesis (n.d.), section 6.5.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from seastate_core import FigureContext, InputError, Reporter
from seastate_core.conventions import DOFS, ROTATIONS, Array
from seastate_core.motion import MotionRecord, cross_spectra, motion_record, motion_records
from seastate_plugins.estimators.compare.criteria import about
from seastate_plugins.estimators.compare.options import CompareOptions
from seastate_plugins.estimators.compare.scores import Table
from seastate_plugins.estimators.compare.spectra import LOWEST

_ALIKE = 0.1  # of the SDA: twice the error of two sensors that are each good to 2.5 % or 5 %
_MOVING = 0.02  # of the spectrum's peak: below this, two sensors differ by their noise
_LAGS = np.arange(-200, 201) / 100  # s by which clocks may differ: under half a short roll period
_STRETCH = np.timedelta64(6, "h")  # of two logs, compared at once
_COLUMNS = {
    "sensor": ("1", "place of the other sensor among the motion's sources"),
    "motion": ("", "motion, at the origin"),
    "sda_first": ("", "SDA of the first sensor, in m or degrees"),
    "sda_other": ("", "SDA of the other sensor, in m or degrees"),
    "sda_difference": ("", "SDA of the difference between their series, in m or degrees"),
    "correlation": ("1", "correlation of their series"),
    "lag": ("s", "time by which the other sensor is late, which is allowed for"),
    "rigid": ("1", "1 where the two sensors show the same motion"),
}

_Pair = tuple[Array, float, float, Array]
"""Frequencies in Hz, the variance of each of two sensors, and their covariance in each bin."""


def sensors(context: FigureContext) -> tuple[MotionRecord, dict[int, MotionRecord]]:
    """The log to compare, and any other sensors by their place among the sources."""
    first, *rest = motion_records(context)
    others = {at: one for at, one in enumerate(rest, 2) if _is_another_sensor(first, one)}
    if not others:
        for at, one in enumerate(rest):
            if any(_is_another_sensor(one, other) for other in rest[at + 1 :]):
                raise InputError(
                    f"{_source(one)} is one of several sensors, and the first --motion is "
                    "not. Give each sensor as one SRC, a folder or a glob, and those first."
                )
        return motion_record(context), {}
    context.note(
        f"The motion is from {len(others) + 1} sensors. The prediction is compared with the first, "
        f"{_source(first)}, and the others check that the hull is rigid."
    )
    for at, one in enumerate(rest, 2):
        course = [
            name for name in ("heading", "speed") if name in {*one.outline} - {*first.outline}
        ]
        if course:
            context.note(f"The {' and '.join(course)} is from {_source(one)}.")
            first = first.joined(one, {name: name for name in course})
        elif at not in others:
            context.warn(
                f"{_source(one)} is left out, because it is neither a second sensor nor the source of "
                "a heading or speed. Give each sensor as one SRC, a folder or a glob."
            )
    return first, others


def _source(record: MotionRecord) -> str:
    return str(record.outline.attrs["source"])


def _shared(first: MotionRecord, other: MotionRecord) -> list[str]:
    return [dof for dof in DOFS if dof in first.outline and dof in other.outline]


def _is_another_sensor(first: MotionRecord, other: MotionRecord) -> bool:
    """Whether two logs hold the same motions for much of the same time, with other values."""
    starts, ends = np.transpose([one.outline["time"].values for one in (first, other)])
    dofs, end = _shared(first, other), ends.min() + np.timedelta64(1, "ns")
    if not dofs or ends.min() - starts.max() <= (ends - starts).min() / 10:
        return False
    found = np.zeros(3, bool)  # data in the first log, data in the other, and a difference
    for low in np.arange(starts.max(), end, _STRETCH):
        a, b = (one.between(low, min(low + _STRETCH, end))[dofs] for one in (first, other))
        found |= [*(bool(one.to_dataarray().count()) for one in (a, b)), not a.equals(b)]
        if found.all():
            break
    return bool(found.all())


def rigid_body(
    first: MotionRecord,
    others: dict[int, MotionRecord],
    options: CompareOptions,
    context: FigureContext,
) -> Table | None:
    """On a rigid hull all sensors give the same series, once each is moved to the origin."""
    rows = []
    for place, other in others.items():
        dofs = []
        for dof in _shared(first, other):
            points = [list(x.outline[dof].attrs.get("point", [0, 0, 0])) for x in (first, other)]
            if points[0] == points[1]:
                dofs.append(dof)
            else:
                context.warn(
                    f"without rotations, the two sensors' {dof} cannot be compared. Give "
                    "logs that have roll and pitch."
                )
        if not (spectra := dofs and _pairs(first, other, dofs, context.variant(quiet=True))):
            context.warn(
                f"{_source(other)} shares too few times or motions with the first sensor "
                "to check that the hull is rigid. Give logs of the same period."
            )
            continue
        # Rotations are the same all over the hull, so a wrong point cannot pass for a lag in them.
        lag = clock_lag(
            [spectra[dof] for dof in spectra if dof in ROTATIONS] or [*spectra.values()]
        )
        unlike = []
        for dof, (freq, a, b, cross) in spectra.items():
            both = (cross @ np.exp(-2j * np.pi * freq * lag)).real
            sda = 4 * np.sqrt([a, b, max(a + b - 2 * both, 0.0)])
            error = options.rotation_error if dof in ROTATIONS else options.translation_error
            rigid = sda[2] <= max(_ALIKE * sda[0], error)
            rows.append((place, dof, *sda, both / max(np.sqrt(a * b), 1e-30), lag, int(rigid)))
            unlike += [] if rigid else [dof]
        if unlike:
            context.warn(
                f"{', '.join(unlike)} of {_source(other)} is not that of the first sensor. "
                f"Check motion.1.point, motion.{place}.point, motion.{place}.flip and the clocks. If "
                "those are right the hull bends, and motions at distant points are in doubt."
            )
    if not rows:
        return None
    variables = {
        name: ("check", list(values), about(*_COLUMNS[name]))
        for name, values in zip(_COLUMNS, zip(*rows, strict=True), strict=True)
    }
    return f"Rigid-body check: {' '.join(_COLUMNS)}", xr.Dataset(variables)


def _pairs(
    first: MotionRecord, other: MotionRecord, dofs: Sequence[str], context: Reporter
) -> dict[str, _Pair]:
    """The two sensors' spectra of each motion, averaged over the windows that have both."""
    sums, counts = defaultdict[str, Any](float), defaultdict[str, float](float)
    both = first.joined(other, {dof: f"other_{dof}" for dof in dofs}, overlap=True)
    with suppress(InputError):  # the time that they share is too short
        for block, dof in ((block, dof) for block in both.blocks() for dof in dofs):
            # As two channels of one log, they are cleaned and resampled alike. Any two names do.
            pair = block[[dof, f"other_{dof}"]].rename({dof: "surge", f"other_{dof}": "sway"})
            spectra = cross_spectra(pair, ["surge", "sway"], context)
            weight = spectra.averages * spectra.live.all(axis=1)
            sums[dof] += np.tensordot(weight, spectra.matrix, 1)
            counts[dof] += weight.sum()
    return {dof: _pair(spectra.freq, sums[dof] / counts[dof]) for dof in dofs if counts[dof]}


def _pair(freq: Array, matrix: Array) -> _Pair:
    """From two sensors' cross-spectra over (freq, 2, 2), keep the bins in which the hull moves."""
    level = (matrix[:, 0, 0] + matrix[:, 1, 1]).real * (freq >= LOWEST)
    moving = level > _MOVING * level.max()
    kept = matrix[moving] * freq[0]
    return freq[moving], kept[:, 0, 0].real.sum(), kept[:, 1, 1].real.sum(), kept[:, 0, 1]


def clock_lag(pairs: Sequence[_Pair]) -> float:
    """The shift in s that correlates the series best, whatever their signs."""
    total = np.zeros(len(_LAGS))
    for freq, a, b, cross in pairs:
        covariance = (np.exp(-2j * np.pi * np.outer(_LAGS, freq)) @ cross).real
        total += covariance**2 / max(a * b, 1e-60)
    return float(_LAGS[total.argmax()])
