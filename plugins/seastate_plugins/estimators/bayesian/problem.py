"""One window's problem: least |B − A·x|² + x·(u1²·H1 + u2²·H2 + u3²·H3)·x with x ≥ 0.

x is the spectrum over (band, direction), direction varying fastest. A links only the directions of
one band and H2 only neighbouring bands, so the Hessian is banded, two bands wide.
"""

from typing import NamedTuple

import numpy as np

from seastate_core.conventions import Array
from seastate_plugins.estimators.bayesian.banded import log_determinant, solve_non_negative

RIDGE = 1e-8
"""Added to the prior's diagonal, because H1 and H2 are singular."""
# The solver's tolerances. ABIC needs only J, which is settled long before the last unknown is.
_EXACT, _ROUGH = 1e-10, 1e-3


class Weights(NamedTuple):
    """Of smoothness in direction, of smoothness in frequency, and of calm in the outer bands."""

    u1: float
    u2: float
    u3: float


class Problem:
    """``model`` is A over (band, equation, direction) and ``measured`` is B over (band, equation).

    ``outer`` marks the bands that H3 holds down. Each solve starts from the one before.
    """

    def __init__(self, model: Array, measured: Array, outer: Array) -> None:
        self.model, self.measured, self.outer = model, measured, outer
        bands, _, directions = model.shape
        self._equations = np.count_nonzero(model.any(axis=2))
        self._right = np.einsum("mek,me->mk", model, measured).ravel()
        self._free = self._right > 0
        around = np.eye(directions)
        around = np.roll(around, 1, axis=0) - 2 * around + np.roll(around, -1, axis=0)
        along = np.diff(np.eye(bands), 2, axis=0)
        self._around, self._along = around.T @ around, along.T @ along
        self._around_modes = (2 * np.sin(np.pi * np.arange(directions) / directions)) ** 4
        self._around_band = _diagonals(self._around, directions)
        self._normal_band = _diagonals(np.swapaxes(model, 1, 2) @ model, directions)

    def solve(self, u: Weights) -> Array:
        """The spectrum over (band, direction)."""
        return np.maximum(self._solve(self._hessian(u), _EXACT), 0.0)

    def abic(self, u: Weights) -> float:
        """P·ln J − ln det(prior) + ln det(AᵀA + prior), P being the number of equations."""
        hessian, along = self._hessian(u), self._prior_along(u)
        x = self._solve(hessian, _ROUGH)
        residual = self.measured - np.einsum("mek,mk->me", self.model, x)
        cost = np.vdot(residual, residual) + np.vdot(x, u.u1**2 * x @ self._around + along @ x)
        # The prior is a Kronecker sum, so its eigenvalues are sums of those of its two parts.
        modes = np.maximum(np.linalg.eigvalsh(along), RIDGE)[:, None] + u.u1**2 * self._around_modes
        evidence = log_determinant(hessian) - np.log(modes).sum()
        return float(self._equations * np.log(max(cost, 1e-300)) + evidence)

    def _solve(self, hessian: Array, tolerance: float) -> Array:
        x = solve_non_negative(hessian, self._right, self._free, tolerance)
        self._free = x != 0
        return x.reshape(len(self.model), -1)

    def _prior_along(self, u: Weights) -> Array:
        return u.u2**2 * self._along + np.diag(u.u3**2 * self.outer + RIDGE)

    def _hessian(self, u: Weights) -> Array:
        bands, _, directions = self.model.shape
        band = np.zeros((bands, directions, 2 * directions + 1))
        band[..., :directions] = self._normal_band + u.u1**2 * self._around_band
        band[..., ::directions] += _diagonals(self._prior_along(u), 3)[:, None]
        return band.reshape(bands * directions, -1)


def _diagonals(matrices: Array, count: int) -> Array:
    """[..., j, d] is the element [..., j + d, j], or zero beyond the matrix."""
    size = matrices.shape[-1]
    column = np.arange(size)[:, None]
    row = column + np.arange(count)
    return matrices[..., row % size, column] * (row < size)
