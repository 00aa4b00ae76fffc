"""|H|² for each wave direction, from windows in which the sea met the hull from different sides.

At each frequency a window's motion is Σ |H(β)|²·S(β). The logarithm of |H|² is smooth in β, and is
fitted by Poisson's quasi-likelihood, which for one direction is the ratio of the pooled spectra.
Unlike a fit to each window's own ratio, that is not biased by noise in the waves' spectra.
"""

from collections.abc import Callable

import numpy as np

from seastate_core import Reporter
from seastate_core.conventions import Array, angle_between
from seastate_core.learning import Evidence

STEP = 15.0
BETA = np.arange(0.0, 181.0, STEP)

_VARIED = 12.0  # degrees: the standard deviation of the windows' mean beta that shows a slope
_LEAST_SHARE = 0.15  # of the energy that a direction would have in a sea from all round
_PRIOR_DEVIATION, _PRIOR_LENGTH = 1.5, 40.0  # of log |H|², and the degrees in which that changes
_MOST_STEPS = 25


def waves_by_direction(evidence: Evidence, band: slice) -> tuple[Array, Array]:
    """The waves over (window, BETA, freq in ``band``), and their sums over all frequencies.

    Port and starboard are taken as alike.
    """
    folded, count = np.abs(angle_between(evidence.sea.beta, 0.0)), len(evidence.freq)
    shares = np.maximum(1 - np.abs(folded - BETA[:, None]) / STEP, 0.0)
    sea = evidence.sea.split(shares, np.column_stack([np.eye(count)[:, band], np.ones(count)]))
    return sea[..., :-1], sea[..., -1]


def is_varied(energy: Array, weight: Array) -> bool:
    """Whether the mean direction differs enough between windows. ``energy`` is over (window, BETA)."""
    beta = energy @ BETA / energy.sum(axis=1)
    return bool(weight @ (beta - weight @ beta) ** 2 >= _VARIED**2)


def supported_directions(sea: Array, totals: Array, weight: Array, context: Reporter) -> Array:
    """Over (dof, freq, BETA): whether enough of the waves came from each direction."""
    widths = np.where(BETA % 180 == 0, 0.5, 1.0)

    def enough(energy: Array) -> Array:
        return energy / widths >= _LEAST_SHARE * energy.sum(axis=-1, keepdims=True) / widths.sum()

    context.note("The RAO is learned for each wave direction, taking port and starboard as alike.")
    if len(unseen := BETA[~enough(weight.sum(axis=0) @ totals)]):
        context.warn(
            f"hardly any waves came from beta = {', '.join(f'{beta:g}' for beta in unseen)}, so the "
            "RAO is a guess there, with supported = 0. For those headings use --rao tuned:BASE."
        )
    return enough(np.einsum("dw,wbf->dfb", weight, sea))


def by_direction(
    motion: Array, sea: Array, weight: Array, scatter: Callable[..., Array]
) -> tuple[Array, Array]:
    """|H|² of one motion and the variance of its logarithm, over (freq, BETA).

    ``motion``, without the sensor's noise, and ``weight`` are over (window, freq), and ``sea`` is
    over (window, BETA, freq). Where the weights are all zero, so are the results. ``scatter`` is
    as ``Evidence.scatter``.
    """
    # A symmetric hull's |H|² is level at 0 and 180, so smoothness is that of the whole circle.
    near = sum(
        np.exp(-((angle_between(BETA[:, None], side * BETA) / _PRIOR_LENGTH) ** 2) / 2)
        for side in (1, -1)
    )
    level = 100.0  # the mean over directions is left to the data
    prior = np.linalg.inv(_PRIOR_DEVIATION**2 * (near + 0.01 * np.eye(len(BETA))) + level)

    known = np.asarray(weight.any(axis=0))
    motion, weight, sea = motion[:, known], weight[:, known], np.moveaxis(sea, -1, 0)[known]
    sea += 1e-12 * sea.max()
    overall = (weight * motion).sum(axis=0) / (weight.T * sea.sum(axis=2)).sum(axis=1)
    sea *= overall[:, None, None]
    log = np.zeros((len(sea), len(BETA)))

    def products(factor: Array) -> Array:
        """Σ factor·s·sᵀ over windows at each frequency, s being each direction's share of the fit."""
        sums = [(one.T * by) @ one for one, by in zip(sea, factor / fitted**2, strict=True)]
        return np.array(sums) * gain[:, None] * gain[..., None]

    for _ in range(_MOST_STEPS):
        gain = np.exp(log)
        fitted = (sea @ gain[..., None])[..., 0]
        size, relative_variance = weight.T * fitted, scatter(motion, fitted.T, weight, parameters=3)
        dispersion = (relative_variance * (size**2).sum(axis=1) / size.sum(axis=1))[:, None]
        residuals = weight.T * (motion.T / fitted - 1) / dispersion
        score = gain * (residuals[:, None] @ sea)[:, 0]
        information = products(size / dispersion) + prior
        step = np.linalg.solve(information, (score - log @ prior)[..., None])[..., 0]
        log += step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1.0)
        if np.abs(step).max() < 0.01:
            break
    # The sandwich estimator, since the motion's variance goes as its square and not as Poisson's.
    inverse = np.linalg.inv(information)
    real = relative_variance[:, None, None] * products((size / dispersion) ** 2) + prior
    power, variance = np.zeros((2, len(known), len(BETA)))
    power[known] = overall[:, None] * np.exp(log)
    variance[known] = np.einsum("fij,fjk,fki->fi", inverse, real, inverse)
    return power, variance
