"""Fisher scoring: the most probable parameters near a start, and how sure they are."""

from dataclasses import dataclass, replace

import numpy as np

from seastate_core.conventions import Array
from seastate_plugins.estimators.whittle.likelihood import BUMPS, SHAPE_GROUP, Likelihood, State
from seastate_plugins.estimators.whittle.systems import HIGHEST, LOWEST, Prior

# How far one step may go in a system's parameters, and in any other.
_SYSTEM_STRIDE, _STRIDE = np.array([0.5, 0.12, 0.6, 0.3, 1.0]), 2.0
_BELIEF = 2.0  # how many well-measured weights the usual doubt about a group of them is worth
_MOST_ROUNDS, _SETTLED = 6, 5.0  # of learning the doubts, and the gain in one that ends them
_MOST_DOUBT = 4.0  # times the usual


@dataclass(frozen=True)
class Fit:
    prior: Prior
    x: Array
    doubt: Array
    """The prior's standard deviation for each parameter after the systems'."""
    state: State
    cost: float
    """Minus the log of the posterior density."""
    precision: Array
    """The posterior's, by Laplace's approximation."""

    @property
    def systems(self) -> Array:
        return self.x[: self.prior.mean.size].reshape(-1, 5)

    @property
    def nuisance(self) -> Array:
        return self.x[self.prior.mean.size :]


def begin(likelihood: Likelihood, prior: Prior, systems: Array, like: Fit | None = None) -> Fit:
    """A start from these systems, with the noise and gains of another fit or else the usual ones."""
    gains = np.zeros(likelihood.gain_count)
    nuisance = like.nuisance if like else np.append(likelihood.usual_noise, gains)
    doubt = like.doubt if like else np.append(likelihood.noise_doubt, gains + 1)
    return _at(likelihood, prior, np.append(np.clip(systems, LOWEST, HIGHEST), nuisance), doubt)


def _offsets(likelihood: Likelihood, nuisance: Array) -> Array:
    offsets = nuisance.copy()
    offsets[: len(likelihood.usual_noise)] -= likelihood.usual_noise
    return offsets


def _at(likelihood: Likelihood, prior: Prior, x: Array, doubt: Array) -> Fit:
    state, size = likelihood.state(x, prior), prior.mean.size
    terms, _ = prior.residuals(x[:size].reshape(-1, 5))
    scaled = _offsets(likelihood, x[size:]) / doubt
    return Fit(prior, x, doubt, state, state.misfit + (terms @ terms + scaled @ scaled) / 2, x[:0])


def _normal_equations(likelihood: Likelihood, fit: Fit) -> tuple[Array, Array]:
    jacobian, residual = likelihood.jacobian(fit.x, fit.prior, fit.state)
    precision, downhill = (
        (jacobian @ jacobian.T).astype(float),
        (jacobian @ residual.astype(np.float32)).astype(float),
    )
    terms, rows = fit.prior.residuals(fit.systems)
    size = rows.shape[1]
    precision[:size, :size] += rows.T @ rows
    downhill[:size] -= terms @ rows
    np.einsum("ii->i", precision)[size:] += fit.doubt**-2
    downhill[size:] -= _offsets(likelihood, fit.nuisance) / fit.doubt**2
    return precision, downhill


def improve(likelihood: Likelihood, fit: Fit, steps: int, tolerance: float = 0.3) -> Fit:
    """Take damped steps until one gains less than ``tolerance``."""
    from scipy.linalg.lapack import dposv

    count, size = len(fit.systems), fit.systems.size
    stride = np.append(np.tile(_SYSTEM_STRIDE, count), np.full(len(fit.doubt), _STRIDE))
    low, high = np.tile(LOWEST, count), np.tile(HIGHEST, count)
    damping = 1.0
    for _ in range(steps):
        precision, downhill = _normal_equations(likelihood, fit)
        # A parameter that presses on its bound is held there.
        held = np.where(downhill[:size] > 0, fit.x[:size] >= high, fit.x[:size] <= low)
        stiffness = stride**-2
        stiffness[:size][held] = 1e9
        for _ in range(5):
            _, step, info = dposv(precision + np.diag(damping * stiffness), downhill)
            if info:
                raise np.linalg.LinAlgError("Fisher's matrix is not positive definite")
            x = fit.x + np.clip(step, -stride, stride)
            x[:size] = np.clip(x[:size], low, high)
            trial = _at(likelihood, fit.prior, x, fit.doubt)
            if trial.cost < fit.cost:
                break
            damping = 8 * max(damping, 1.0)
        else:
            return replace(fit, precision=precision)
        gained, fit = fit.cost - trial.cost, replace(trial, precision=precision)
        if gained < tolerance:
            break
        damping /= 3
    return fit


def free_shape(likelihood: Likelihood, fit: Fit) -> Fit:
    """Let the sea depart from its model spectra, as far as the data bear out.

    The doubt about z, and about each motion's gain, is learnt by MacKay's evidence rule.
    """
    n, noise = likelihood.n, len(likelihood.usual_noise)
    usual = np.append(fit.doubt, np.ones(len(SHAPE_GROUP)))
    motions = np.append(np.arange(n), np.full(n, n)).repeat(likelihood.gain_count // (2 * n))
    groups = np.append(motions, n + 1 + SHAPE_GROUP)
    fit = _at(likelihood, fit.prior, np.append(fit.x, np.zeros(BUMPS.shape[1])), usual)
    for done in range(_MOST_ROUNDS):
        before, fit = fit.cost, improve(likelihood, fit, 2)
        settled = done > 0 and before - fit.cost < _SETTLED
        variance = np.diag(np.linalg.inv(fit.precision))[-len(groups) :]
        measured = np.bincount(groups, 1 - variance / fit.doubt[noise:] ** 2)
        squares = np.bincount(groups, (fit.nuisance / usual)[noise:] ** 2)
        scale = np.minimum(np.sqrt((squares + _BELIEF) / (measured + _BELIEF)), _MOST_DOUBT)
        scale[n] = 1  # the phases, which could otherwise turn a motion right round
        scale[:n] = np.maximum(scale[:n], 1.0)
        fit = _at(likelihood, fit.prior, fit.x, usual * np.append(np.ones(noise), scale[groups]))
        if settled:
            break
    return improve(likelihood, fit, 5, 0.1)
