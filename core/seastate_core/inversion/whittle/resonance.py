"""The roll resonance as a linear map on flat cross-spectra, with its period and damping left free.

With Y the cross-spectra without the resonance, and R the resonator, the motions are D·y + R·G·y: D drops
the static roll, and G gives each motion its share of it. So C is linear in 1, Re R, Im R and |R|².
"""

import numpy as np

from seastate_core.conventions import Array
from seastate_core.inversion.whittle.grid import flat, hermitian
from seastate_core.rao.roll import RollMode, resonator
from seastate_core.waves import bin_edges

_PARTS = 8  # of a node's cell, over which the resonator is averaged
_MEAN = np.full(_PARTS, 1 / _PARTS)


class Resonance:
    """For the motions ``dofs``, at ``nodes`` of encounter frequency. With no mode it does nothing.

    Its two parameters, ``logs``, are the logarithms of the factors on the mode's natural frequency
    and on its damping.
    """

    def __init__(self, dofs: tuple[str, ...], mode: RollMode | None, nodes: Array) -> None:
        self.mode, n, edges = mode, len(dofs), bin_edges(nodes)
        self._freq = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(_PARTS) + 0.5) / _PARTS
        self._unmoved = np.tile([1.0, 0.0, 0.0, 0.0], (len(nodes), 1))
        roll = np.array([bool(mode) and dof == "roll" for dof in dofs], float)
        drop, give = np.diag(1 - roll), np.outer(mode.shares(dofs) if mode else roll, roll)
        units = hermitian(np.eye(n * n).reshape(-1, n, n))
        mixed = give @ units @ drop
        adjoint = np.swapaxes(mixed, 1, 2).conj()
        parts = drop @ units @ drop, mixed + adjoint, 1j * (mixed - adjoint), give @ units @ give.T
        self.terms = np.zeros((4, n * n + n, n * n + n))
        """The map's part that goes with each of the four moments."""
        self.terms[:, : n * n, : n * n] = flat(np.array(parts))
        self.terms[[0, 3], n * n :, n * n :] = drop, np.diag(roll)

    def moments(self, logs: Array) -> Array:
        """Over (node, 4): the means of 1, Re R, Im R and |R|² in each node's cell."""
        if not self.mode:
            return self._unmoved
        value = self._resonator(logs)[0]
        return self._means(np.ones(value.shape), value, value.real**2 + value.imag**2)

    def slopes(self, logs: Array) -> Array:
        """Over (2, node, 4): the derivatives of ``moments`` by ``logs``."""
        if not self.mode:
            return np.zeros((2, *self._unmoved.shape))
        value, r, damping = self._resonator(logs)
        friction = (2j * damping) * r
        each = np.array([friction - 2 * r * r, -friction]) * (value * value)
        return self._means(np.zeros(each.shape), each, 2 * (each * value.conj()).real)

    def _resonator(self, logs: Array) -> tuple[Array, Array, float]:
        assert self.mode
        natural, damping = self.mode.moved_values(logs)
        return resonator(self._freq, natural, damping), self._freq / natural, damping

    @staticmethod
    def _means(one: Array, value: Array, power: Array) -> Array:
        return np.moveaxis(np.array([one, value.real, value.imag, power]) @ _MEAN, 0, -1)

    def maps(self, moments: Array) -> Array:
        """Over (..., m, m): the matrices by which flat cross-spectra are multiplied."""
        size = self.terms.shape[1]
        return (moments @ self.terms.reshape(4, -1)).reshape(*moments.shape[:-1], size, size)

    def applied(self, moments: Array, spectra: Array) -> Array:
        """``spectra`` over (node, m), each times the map of its ``moments`` over (..., node, 4)."""
        return np.einsum("...ek,kem->...em", moments, spectra @ self.terms)
