"""The vessel's roll resonance and the place of her sensor, from her motion and an RAO alone."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from seastate_core import InputError, WindowContext, plural
from seastate_core.conventions import NINETY_PER_CENT, Array
from seastate_core.inversion.fit import is_poor
from seastate_core.inversion.observations import Observations, observe_datasets
from seastate_core.inversion.whittle.pooling import at_origin, pooled
from seastate_core.inversion.whittle.vessel import covered, fit_of, solver_for, window_of
from seastate_core.inversion.whittle.window import Solver, Window
from seastate_core.motion import MotionRecord, motion_record
from seastate_core.plugin.plugin_context import JobInputs, PluginContext
from seastate_core.rao import at_speed, has_phase
from seastate_core.rao.roll import roll_mode

_DOFS = ("heave", "roll", "pitch")
_MOST_WINDOWS = 24  # more would only average what is small beside the RAO's own error
_CHECKED = 6  # of those, whose fit is judged at the end
_CANDIDATES = 200  # of a long log's windows, whose spectra are kept to choose from
# A parameter is known if the data has cut its standard deviation to this share of the prior one.
_KNOWN = np.array([0.35, 0.6, 0.35, 0.35])
_HIGHEST = 0.35  # Hz, for the largest pitch, which tells the hull's size
_LEAST_REACH, _SLENDERNESS = 6.0, 2.5  # m: the least prior std of x; that of x over that of y
_UNUSABLE = {
    "under_way": "at a speed that the RAO lacks",
    "low_signal": "with too little motion",
    "changing_speed": "with a changing speed",
    "no_speed": "without a speed",
}


@dataclass(frozen=True)
class Calibration:
    """What a vessel's motion says of her. ``calibrate`` makes it.

    Parameters
    ----------
    table
        Over ``parameter``: ``value``, its 90 % interval ``low`` to ``high``, what was ``given``, and a
        ``flag``. The parameters are ``roll_period`` in s, ``roll_damping`` as a share of critical, and
        ``point_x`` and ``point_y`` in m from the RAO's origin. One that the data cannot tell has no
        value, and the flag ``unknown``. Where no values fit the motion, all also have ``poor_fit``.
    point
        The sensor's place as given, with the x and y that were found, in m.
    start, end : shape (window,)
        The bounds of the windows that were used, in UTC.
    """

    table: xr.Dataset
    point: tuple[float, float, float]
    start: Array
    end: Array


def calibrate(context: WindowContext, rao: xr.Dataset) -> Calibration:
    """Fit the roll resonance and the sensor's place to the job's motion, with the sea unknown.

    Whittle's likelihood of heave, roll and pitch is pooled over up to 24 windows, spread over the log.

    Parameters
    ----------
    context
        Supplies the motion, which is read a block at a time, and takes a note of what was used.
    rao
        The RAO to start from.

    Returns
    -------
    Calibration

    Raises
    ------
    InputError
        If the log or the RAO lacks what the fit needs, or no window is usable.
    """
    record = motion_record(context)
    outline = record.outline
    dofs = [dof for dof in _DOFS if dof in outline and dof in rao["dof"].values]
    if len(dofs) < 2 or not has_phase(rao):
        raise InputError(
            f"calibration works from how the motions go together, so {outline.attrs['source']} and "
            f"{rao.attrs['source']} must share two of heave, roll and pitch, and best all three. The RAO "
            "must have phases."
        )
    observed, windows, rows = _chosen_windows(record, rao, dofs, context)
    reach = _reach(observed.hull)
    solver = solver_for(observed)
    found, std, prior_std = pooled(solver, windows, dofs, reach / np.array([1, _SLENDERNESS]))
    sample = [at_origin(one, dofs, found[2:]) for one in windows[:: -(-len(windows) // _CHECKED)]]
    if poor := _mostly_poor(observed, solver, sample, np.array([found[:2], std[:2]])):
        context.warn(
            "no roll resonance and no place of the sensor make the RAO reproduce the measured motions, "
            "so none is stated. Check that the RAO is this vessel's, and the log's units and signs."
        )

    if solver.problem(windows[0])[0].forward.raft:
        context.warn(
            f"{rao.attrs['source']} only assumes that the hull tilts with the surface. Any lag of a real "
            "hull is then taken for a sensor's place, which may be metres off. Give the hull's own RAO."
        )

    attrs = outline["heave"].attrs if "heave" in dofs else {}
    point = np.array(attrs.get("moved_from", attrs.get("point", (0, 0, 0))), float)
    mode = roll_mode(at_speed(rao))
    given = np.array(
        [*((1 / mode.natural, mode.damping) if mode else (np.nan, np.nan)), *point[:2]]
    )
    known = (std < _KNOWN * prior_std) & np.isfinite(given) & (not poor)
    found[0] *= -1  # from frequency to period
    offsets = found + NINETY_PER_CENT * std * np.array([[0], [-1], [1]])
    values = np.hstack([given[:2] * np.exp(offsets[:, :2]), given[2:] + offsets[:, 2:]])
    values[:, ~known] = np.nan
    columns = dict(zip(("value", "low", "high"), values, strict=True))
    columns |= {
        "given": given,
        "flag": np.where(known, "", "unknown poor_fit" if poor else "unknown"),
    }
    names = ["roll_period", "roll_damping", "point_x", "point_y"]
    table = xr.Dataset(
        {name: ("parameter", x) for name, x in columns.items()}, {"parameter": names}
    )
    x, y = np.where(known, values[0], given)[2:].tolist()
    every, (first, last) = record.windows(), outline["time"].values
    start, end = np.maximum(every.start[rows], first), np.minimum(every.end[rows], last)
    return Calibration(table, (x, y, float(point[2])), start, end)


def _mostly_poor(
    observed: Observations, solver: Solver, windows: list[Window], roll: Array
) -> bool:
    """Whether most of the windows are a poor fit, with ``roll`` as the prior on the resonance."""
    predicted = {}
    for at, window in enumerate(windows):
        with suppress(np.linalg.LinAlgError, FloatingPointError):
            sea, live, _ = solver.solve(window, None, roll)
            if live.all():
                predicted[at] = sea.predicted
    matrix, averages, live, noise = (
        np.array([getattr(one, name) for one in windows])
        for name in ("matrix", "averages", "live", "noise")
    )
    spectra = replace(
        observed.spectra, matrix=matrix[:, covered(observed)], averages=averages, live=live
    )
    observed = replace(observed, spectra=spectra, noise=noise)
    return bool(is_poor(fit_of(observed, predicted), observed).mean() > 0.5)


def _reach(rao: xr.Dataset) -> float:
    """The arm in m at which the largest pitch lifts as much as the wave: a quarter length or so."""
    if "pitch" not in rao["dof"].values:
        return _LEAST_REACH * _SLENDERNESS
    pitch = np.abs(rao["rao"].sel(dof="pitch", freq=slice(_HIGHEST)).values).max(initial=1e-3)
    return float(np.clip(1 / np.radians(pitch), _LEAST_REACH, 150.0))


def _chosen_windows(
    record: MotionRecord, rao: xr.Dataset, dofs: list[str], context: WindowContext
) -> tuple[Observations, list[Window], Array]:
    """Any block's observations, the windows to pool, and their indices in the record."""
    # Notes on these spectra would speak of estimates that are not made, so this context drops them.
    quiet = PluginContext(JobInputs(context.job), context.role)
    count, done = len(record.windows().start), 0
    faults: Counter[str] = Counter()
    kept: dict[int, Window] = {}
    stride, usable = 1, 0
    for block in context.progress(record.blocks(), "Reading the motion"):
        observed = observe_datasets(block, rao, dofs, quiet, 36, under_way=True)
        spectra = observed.spectra
        for at, flag in enumerate(spectra.flag):
            reasons = [why for word, why in _UNUSABLE.items() if word in flag.split()]
            reasons += ["turning under way"] * ("turning" in flag and bool(spectra.speed[at]))
            reasons += ["without all motions"] * (not spectra.live[at].all())
            faults.update(reasons[:1])
            if not reasons and not (usable := usable + 1) % stride:
                kept[done + at] = window_of(observed, at)
            if len(kept) > _CANDIDATES:
                kept, stride = dict(list(kept.items())[1::2]), 2 * stride
        done += len(spectra.flag)
    left_out = ", ".join(f"{number} {why}" for why, number in faults.items())
    if not kept:
        remedy = (
            "--rao hull computes an RAO for her speed" if _UNUSABLE["under_way"] in faults else ""
        )
        raise InputError(
            f"no window of {record.outline.attrs['source']} can be learned from: "
            f"{left_out}. Give a period of steady motion in waves{'; ' * bool(remedy)}{remedy}."
        )
    rows = np.array(list(kept))[np.unique(np.linspace(0, len(kept) - 1, _MOST_WINDOWS).astype(int))]
    context.note(
        f"The vessel is calibrated on {len(rows)} of {plural(count, 'window')}"
        + (f". These are left out: {left_out}." if faults else ".")
    )
    return observed, sorted((kept[row] for row in rows), key=lambda one: one.speed), rows
