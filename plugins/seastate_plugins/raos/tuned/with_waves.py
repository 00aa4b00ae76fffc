"""A computed RAO, with the amplitudes that the motion shows in known waves."""

import numpy as np
import xarray as xr

from seastate_core import (
    InputError,
    RaoContext,
    Reporter,
)
from seastate_core.conventions import Array, encounter_frequency
from seastate_core.learning import Evidence, gather_evidence, learned_rao
from seastate_core.motion import motion_record
from seastate_core.rao import at_speed, has_phase, interpolate, rao_dataset, speeds_of, swap_sense
from seastate_plugins.raos.tuned.correction import Correction, Tuning, tune
from seastate_plugins.raos.tuned.options import TunedOptions
from seastate_plugins.raos.tuned.resonance import resonance

USUAL = ("heave", "roll", "pitch")
BASE_DEVIATION = 0.2  # of the log of a computed amplitude that no data has checked
POOR_FIT = 0.3  # of the motion's variance, put at the wrong frequencies
LARGE_GAIN = 2.0
_STEP = 0.015  # of the frequency, at most, between the RAO's where it is tuned
_MET = np.geomspace(0.005, 2.0, 1200)  # Hz: where a correction is tabulated for use under way
_DIRECTION_ROUNDS = 3


def tuned_by_waves(
    every_speed: xr.Dataset, options: TunedOptions, context: RaoContext
) -> xr.Dataset:
    """The base at all its speeds, with each logged motion's correction."""
    motion = motion_record(context).outline
    base = at_speed(every_speed).drop_vars("speed", errors="ignore")
    speeds = speeds_of(every_speed)
    held = base["dof"].values.tolist()
    usual = [dof for dof in USUAL if dof in held]
    if lacking := [dof for dof in options.dofs or usual or USUAL if dof not in held]:
        raise InputError(
            f"the base RAO has no {' or '.join(lacking)}. Choose from {', '.join(held)} with --set "
            f"{context.role}.dofs=NAMES."
        )
    evidence = gather_evidence(options, context, usual, speeds=speeds)
    for dof in evidence.dofs:
        if dof in motion and np.any(motion[dof].attrs.get("point", 0.0)):
            raise InputError(
                f"the logged {dof} cannot be moved to the base RAO's origin without the rotations. "
                f"Give a log that has them, or leave {dof} out with --set {context.role}.dofs=NAMES."
            )
    if options.beta is not None and evidence.sea.directed:
        context.warn(
            f"{context.role}.beta is not used, because the waves have directions. Remove the key."
        )
    guessed = not evidence.sea.directed and options.beta is None
    tunings = _tunings(base, every_speed, evidence, options, guessed, context)

    freq, beta = _frequencies(base["freq"].values, tunings), base["beta"].values
    depth = float(base.attrs.get("depth", np.inf))
    before, met = (
        np.array([encounter_frequency(at[:, None], beta, speed, depth) for speed in speeds])
        for at in (base["freq"].values, freq)
    )
    values = every_speed["rao"].values.reshape(len(speeds), *base["rao"].shape)
    values = interpolate(swap_sense(values, before[:, None]), base["freq"].values, beta, freq, beta)
    values = swap_sense(values, met[:, None])
    deviation, supported = np.full(values.shape, BASE_DEVIATION), np.zeros(values.shape, bool)
    # The correction is of the hull's impedance, and so goes by the encounter frequency.
    table = np.union1d(freq, _MET) if speeds.any() else freq
    for dof, tuning in tunings.items():
        at, support = held.index(dof), tuning.correction.support(table)
        # Where the directions are guessed, the data has checked the shape but not the level.
        std = np.hypot(tuning.deviation(table), BASE_DEVIATION * (1 - support * (not guessed)))
        gain, std, support = (
            np.interp(np.abs(met), table, x) for x in (tuning.gain(table), std, support)
        )
        values[:, at] *= gain
        deviation[:, at], supported[:, at] = std, support > 0
    if not speeds.any():
        values, deviation, supported = values[0], deviation[0], supported[0]
    kept = {name: base.attrs.get(name) for name in ("origin", "depth", "draught")}
    axis = speeds if speeds.any() else None
    rao = rao_dataset(values, held, freq, beta, axis, has_phase=int(has_phase(base)), **kept)
    if context.job.depth:
        rao.attrs["depth"] = context.job.depth
    if others := [dof for dof in held if dof not in tunings]:
        context.note(f"The base RAO is kept for {', '.join(others)}, and wherever supported is 0.")
    fitted = {dof: _report(dof, tuning, context) for dof, tuning in tunings.items()}
    return learned_rao(rao, deviation, supported, evidence, context, fitted=fitted)


def _tunings(
    base: xr.Dataset,
    every_speed: xr.Dataset,
    evidence: Evidence,
    options: TunedOptions,
    guessed: bool,
    context: Reporter,
) -> dict[str, Tuning]:
    """Each motion's tuning. Directions that are ``guessed`` and the tunings are found in turn."""
    sea, covered = evidence.sea, base["freq"].values[[0, -1]]
    speed = float(speeds_of(at_speed(every_speed))[0])
    corrections = {
        dof: Correction(evidence, dof, resonance(base, dof, speed), covered, guessed)
        for dof in evidence.dofs
    }
    if guessed:
        context.warn(
            "the waves' direction is not known, so each window is taken to have the one that "
            "explains its motion best. A resonance is still found, but an error in the amplitude "
            "can be mistaken for another direction. Give waves with directions, or the relative "
            f"direction with --set {context.role}.beta=DEGREES."
        )
    tunings: dict[str, Tuning] = {}
    for _ in range(_DIRECTION_ROUNDS if guessed else 1):
        beta = _likeliest_beta(base, tunings, evidence) if guessed else options.beta
        for dof, correction in corrections.items():
            predicted = sea.motion(every_speed, dof, beta)[:, 0]
            shared = (evidence.supported(dof) & correction.covered).any()
            if not (shared and (predicted @ correction.support(sea.freq)).any()):
                raise InputError(
                    f"the base RAO has no {dof} at the periods and directions of these waves, so "
                    "there is nothing to tune. Give a base RAO that covers them, or choose other "
                    f"motions with --set {context.role}.dofs=NAMES."
                )
            tunings[dof] = tune(correction, evidence, predicted, options.always)
    return tunings


def _likeliest_beta(base: xr.Dataset, tunings: dict[str, Tuning], evidence: Evidence) -> Array:
    """For each window, the direction in which the variances of all motions are nearest to the log's."""
    sea, known = evidence.sea, evidence.energy(evidence.waves.mean(axis=0)) >= 1
    summed = sea.blur[:, known].sum(axis=1)
    errors = []
    for at, dof in enumerate(evidence.dofs):
        gain = tunings[dof].gain(sea.freq) if tunings else 1.0
        predicted = (
            sea.summed_motion(base, dof, gain**2 * summed) + evidence.noise[at] * known.sum()
        )
        measured = evidence.motion[at][:, known].sum(axis=1, keepdims=True)
        error = np.log((predicted + 1e-12) / (measured + 1e-12)) / (2.0 if dof == "roll" else 1.0)
        errors.append(error**2 * (evidence.weight[at, :, None] > 0))  # roll is the least certain
    return sea.tried[np.sum(errors, axis=0).argmin(axis=1)]


def _frequencies(given: Array, tunings: dict[str, Tuning]) -> Array:
    """The base's frequencies, and more between them where a correction or a narrow resonance needs it."""
    corrections = [tuning.correction for tuning in tunings.values()]
    low = min(correction.span[0] for correction in corrections)
    high = max(correction.span[1] for correction in corrections)
    dense = [np.exp(np.arange(np.log(low), np.log(high), _STEP))]
    for tuning in tunings.values():
        for natural, damping in filter(None, (tuning.correction.resonance, tuning.resonance)):
            if damping < 3 * _STEP:
                dense.append(natural * np.exp(damping * np.linspace(-4, 4, 25)))
    freq = given
    for more in reversed(dense):  # no node very near another, where slopes would be noise
        apart = np.abs(np.log(more[:, None] / freq)).min(axis=1) > 0.4 * np.log(more[1] / more[0])
        freq = np.union1d(freq, more[apart & (more > given[0]) & (more < given[-1])])
    return freq


def _report(dof: str, tuning: Tuning, context: Reporter) -> dict[str, float]:
    """Note and return what the tuning changed."""
    fitted, found = {"gain": tuning.mean_gain, "tuned": float(tuning.used)}, []
    if (before := tuning.correction.resonance) and (after := tuning.resonance):
        fitted |= {
            "natural_period": 1 / after[0],
            "period_factor": before[0] / after[0],
            "damping_ratio": after[1],
            "damping_factor": after[1] / before[1],
        }
        found = [
            f"the natural period goes from {1 / before[0]:.3g} to {1 / after[0]:.3g} s",
            f"the damping from {100 * before[1]:.2g} to {100 * after[1]:.2g} % of critical",
        ]
        if not tuning.correction.support(np.array([before[0], after[0]])).all():
            context.note(
                f"{dof}: the waves had no energy at the resonance, so the base RAO is kept there. "
                "The fitted period and damping come only from the side of the peak."
            )
    if tuning.used:
        found.append(f"the mean gain is {tuning.mean_gain:.3g}")
        context.note(f"{dof}: {', '.join(found)}.")
    else:
        context.note(f"{dof}: the data shows no clear difference from the base RAO, which is kept.")
    if tuning.fit.misfit > POOR_FIT or not 1 / LARGE_GAIN < tuning.mean_gain < LARGE_GAIN:
        context.warn(
            f"{dof} is far from the base RAO's: with a gain of {tuning.mean_gain:.2g}, the fit "
            f"misses its spectrum by {100 * tuning.fit.misfit:.0f} % of its variance. Check the "
            "units, the headings, the clocks, and that the base RAO is this vessel's."
        )
    return fitted
