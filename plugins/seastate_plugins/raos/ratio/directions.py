"""|H|² for each wave direction, from windows in which the sea met the hull from different sides.

At each frequency a window's motion is Σ |H(β)|²·S(β). The logarithm of |H|² is smooth in β, and is
fitted by Poisson's quasi-likelihood, which for one direction is the ratio of the pooled spectra.
Unlike a fit to each window's own ratio, that is not biased by noise in the waves' spectra.
"""

import numpy as np

from seastate_core import Context
from seastate_core.conventions import Array, angle_between
from seastate_core.learning import Evidence

STEP = 15.0
BETA = np.arange(0.0, 181.0, STEP)

_VARIED = 12.0  # degrees: the standard deviation of the windows' mean beta that shows a slope
_SEEN = 0.15  # of the energy that a direction would have in a sea from all round
_PRIOR_DEVIATION, _PRIOR_LENGTH = 1.5, 40.0  # of log |H|², and the degrees in which that changes
_MOST_STEPS = 25


def parts(evidence: Evidence) -> Array:
    """The waves over (window, BETA, freq), with port and starboard taken as alike."""
    folded = np.abs(angle_between(evidence.sea.beta, 0.0))
    return evidence.sea.split(np.maximum(1 - np.abs(folded - BETA[:, None]) / STEP, 0.0))


def is_varied(sea: Array, evidence: Evidence) -> bool:
    energy, weight = sea.sum(axis=2), evidence.weight.mean(axis=0)
    beta = energy @ BETA / energy.sum(axis=1)
    return bool(weight @ (beta - weight @ beta) ** 2 >= _VARIED**2)


def seen(sea: Array, evidence: Evidence, context: Context) -> Array:
    """Over (dof, freq, BETA): whether enough of the waves came from there."""
    widths = np.where(BETA % 180 == 0, 0.5, 1.0)
    energy = np.einsum("dw,wbf->dfb", evidence.weight, sea)

    def enough(energy: Array) -> Array:
        return energy / widths >= _SEEN * energy.sum(axis=-1, keepdims=True) / widths.sum()

    context.note("Wave directions are told apart, for a hull that is symmetric port and starboard.")
    if len(unseen := BETA[~enough(energy.sum(axis=(0, 1)))]):
        context.warn(
            f"hardly any waves came from beta = {', '.join(f'{beta:g}' for beta in unseen)}, so "
            "there it is a guess, with supported = 0. For those headings use --rao tuned:BASE."
        )
    return enough(energy)


def by_direction(
    evidence: Evidence, sea: Array, weight: Array, noise: Array
) -> tuple[Array, Array]:
    """|H|² and the variance of its logarithm, over (dof, freq, BETA).

    ``weight`` is over (dof, window, freq). Where it is all zero, so are the results. ``noise``,
    over (dof, freq), is taken from the motion.
    """
    power, variance = np.zeros((2, len(weight), len(evidence.freq), len(BETA)))
    for at, its in enumerate(weight):
        known = its.any(axis=0)
        power[at, known], variance[at, known] = _fit(
            (evidence.motion[at] - noise[at])[:, known], sea[..., known], its[:, known], evidence
        )
    return power, variance


def _fit(motion: Array, sea: Array, weight: Array, evidence: Evidence) -> tuple[Array, Array]:
    # A symmetric hull's |H|² is level at 0 and 180, so smoothness is that of the whole circle.
    near = sum(
        np.exp(-((angle_between(BETA[:, None], side * BETA) / _PRIOR_LENGTH) ** 2) / 2)
        for side in (1, -1)
    )
    level = 100.0  # the mean over directions is left to the data
    prior = np.linalg.inv(_PRIOR_DEVIATION**2 * (near + 0.01 * np.eye(len(BETA))) + level)

    sea = np.ascontiguousarray(np.moveaxis(sea, -1, 0)) + 1e-12 * sea.max()
    overall = (weight * motion).sum(axis=0) / (weight.T * sea.sum(axis=2)).sum(axis=1)
    sea *= overall[:, None, None]
    log = np.zeros((len(sea), len(BETA)))
    for _ in range(_MOST_STEPS):
        each = sea * np.exp(log)[:, None]
        fitted = each.sum(axis=2)
        shares, size = each / fitted[..., None], weight.T * fitted
        scatter = evidence.scatter(motion, fitted.T, weight, parameters=3)
        dispersion = (scatter * (size**2).sum(axis=1) / size.sum(axis=1))[:, None]
        score = np.einsum("fw,fwb->fb", weight.T * (motion.T - fitted) / dispersion, shares)
        weighted = shares * (size / dispersion)[..., None]
        information = np.swapaxes(weighted, 1, 2) @ shares + prior
        step = np.linalg.solve(information, (score - log @ prior)[..., None])[..., 0]
        log += step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1.0)
        if np.abs(step).max() < 0.01:
            break
    # The sandwich: the motion's real variance goes as its square, not as Poisson's.
    inverse = np.linalg.inv(information)
    real = scatter[:, None, None] * (np.swapaxes(weighted, 1, 2) @ weighted) + prior
    return overall[:, None] * np.exp(log), np.einsum("fij,fjk,fki->fi", inverse, real, inverse)
