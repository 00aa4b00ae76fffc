"""The equations B = A·x that tie the measured cross-spectra to the sea, and what each one weighs."""

import numpy as np

from seastate_core.conventions import Array
from seastate_core.inversion import Observations
from seastate_plugins.estimators.bayesian.problem import Problem

_BAND = 0.05  # of its frequency: the width of a band, unless one bin is wider
_LONGEST_WAVE = 25.0  # s
_STILL = 1e-4  # |RAO|² in (m/m)² or (deg/m)² at which a sensor reads little but its own noise
# The hull's response in a band is given as a share of its mean over all bands.
_WEAK = 0.01  # below this, a band's equations lose their weight
_DEAF = 0.003  # below this, H3 holds the band down
_HEAVE_WEIGHT = 3.0  # heave's own spectrum is the surest measure of height
_DRIFTING = ("surge", "sway", "yaw")
_DRIFT = 0.08  # Hz: below this, a moored or DP vessel's slow drift rivals its motion with the waves


class Equations:
    """The problem of each window, on bands that depend on the RAO and the window's length alone."""

    def __init__(self, observed: Observations) -> None:
        self._observed, self._power = observed, observed.mean_power
        freq = observed.spectra.freq
        starts, step = [0], freq[1] - freq[0]
        while (end := starts[-1] + max(round(_BAND * freq[starts[-1]] / step), 1)) < len(freq):
            starts.append(end)
        band = np.searchsorted(starts, np.arange(len(freq)), side="right") - 1
        member = band == np.arange(len(starts))[:, None]
        self._pooling = member / member.sum(axis=1, keepdims=True)
        self._centres = self._pooling @ freq
        self._to_bins = np.array([np.interp(freq, self._centres, e) for e in np.eye(len(starts))]).T

    def efth(self, x: Array) -> Array:
        """A solution, which is per radian, in m²/Hz/deg on the observed frequencies."""
        return np.radians(self._to_bins @ x)

    def problem(self, window: int) -> Problem:
        observed, spectra = self._observed, self._observed.spectra
        live = np.flatnonzero(spectra.live[window])
        weights, response = self._weights(live)
        weights *= (spectra.freq < spectra.nyquist[window])[:, None, None]
        rao = np.swapaxes(observed.rao[..., live], 1, 2)
        model = rao[:, :, None] * rao[:, None].conj() * (2 * np.pi / len(observed.beta))
        measured = spectra.matrix[window][:, live[:, None], live]
        measured -= np.diag(observed.noise[window, live])

        # A Hermitian matrix is its real parts on and above the diagonal, and imaginary parts below.
        upper = np.tri(len(live), dtype=bool).T
        model = np.where(upper[..., None], model.real, model.imag)
        model = np.tensordot(self._pooling, model * weights[..., None], 1)
        measured = np.where(upper, measured.real, measured.imag) * weights
        outer = (self._pooling @ response < _DEAF) | (self._centres < 1 / _LONGEST_WAVE)
        outer |= self._centres >= spectra.nyquist[window]
        outer[[0, -1]] = True
        return Problem(
            model.reshape(len(model), -1, len(observed.beta)),
            self._pooling @ measured.reshape(len(measured), -1),
            outer,
        )

    def _weights(self, live: Array) -> tuple[Array, Array]:
        """The weights over (freq, i, j), and the hull's response over freq.

        Each motion is scaled to the same mean square, and is cut down to that where it is larger: at
        a resonance the RAO is least sure. Each frequency is then scaled by the hull's response, so
        that a misfit is one of wave density, the u have no units, and short waves are not smoothed
        away.
        """
        freq, dofs = self._observed.spectra.freq, np.array(self._observed.spectra.dofs)[live]
        power = self._power[:, live]
        scale = 1 / np.maximum(power.mean(axis=0) + _STILL, power)
        response = (scale * power).mean(axis=1)
        size = np.sqrt(scale / (response[:, None] + _WEAK))
        weights = size[:, :, None] * size[:, None]
        if (heave := dofs == "heave").any():
            weights[:, heave, heave] *= _HEAVE_WEIGHT
            drifting = np.isin(dofs, _DRIFTING)
            weights[:, np.outer(drifting, drifting)] /= np.hypot(1, (_DRIFT / freq[:, None]) ** 4)
        return weights, response
