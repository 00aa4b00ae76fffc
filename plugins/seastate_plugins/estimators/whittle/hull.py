"""What a sea does to the measured cross-spectra, worked out once for every window.

A Hermitian matrix is held flat, as its real plus its imaginary part. The dot product of two such
vectors is tr(A·B), and all the algebra stays real.
"""

from dataclasses import dataclass

import numpy as np

from seastate_core import Context
from seastate_core.conventions import DOFS, Array
from seastate_core.rao import at_point, at_speed, has_phase, interpolate, long_wave_limit, mirror
from seastate_core.spectra import bin_widths
from seastate_core.welch import CrossSpectra
from seastate_plugins.estimators.whittle.tune import T

FREQ = np.geomspace(0.028, 1.0, 120)  # Hz: every sea is held here, whatever the RAO covers
WIDTHS = bin_widths(FREQ)
BETA = np.arange(0.0, 360.0, 5.0)
LOWEST_BAND = 0.034  # Hz: clear of the high-pass filter
BAND_WIDTH = T("bw", 0.06)  # as a share of the frequency, where that is more than one bin
# The standard deviation of a computed RAO's log gain: where the hull follows the water, and what
# is added where it does not. Roll hangs on GM and on viscous damping, which are seldom known.
_GAIN_DOUBT = {
    "surge": (T("s0", 0.06), T("s1", 0.0)),
    "sway": (T("s0", 0.06), T("s1", 0.0)),
    "heave": (T("h0", 0.015), T("h1", 0.12)),
    "roll": (0.1, T("r1", 0.4)),
    "pitch": (T("p0", 0.05), T("p1", 0.12)),
    "yaw": (T("y0",0.08), T("s1", 0.0)),
}


def flat(matrices: Array) -> Array:
    return (matrices.real + matrices.imag).reshape(*matrices.shape[:-2], -1)


def hermitian(square: Array) -> Array:
    """The matrices whose flat form, over the last two axes, is ``square``."""
    return (0.5 + 0.5j) * square + (0.5 - 0.5j) * np.swapaxes(square, -1, -2)


def bells(at: Array, centres: Array, width: float) -> Array:
    """Gaussian weights over (at, centres)."""
    return np.exp(-(((at[:, None] - centres) / width) ** 2) / 2)


@dataclass(frozen=True)
class Hull:
    """The RAO as the likelihood needs it. Nodes are the first of ``FREQ``: those that bands reach."""

    dofs: tuple[str, ...]
    centres: Array
    """The bands' frequencies."""
    pooling: Array
    """Over (band, bin): the mean of a band's Welch bins."""
    window: Array
    """Over (band, node): how the Welch estimate of a band weighs the true spectrum."""
    products: Array
    """Over (node, beta, n² + n): H·Hᴴ, then each |H|² with its nulls filled in."""
    doubt: Array
    """Over (band, 2, dof): the standard deviations of a gain's log amplitude and of its phase."""
    trust: Array
    """Over bands: the share of its weight that each keeps."""

    def bands_below(self, highest: float) -> int:
        return int(np.searchsorted(self.centres * (1 + BAND_WIDTH), highest))

    def only(self, live: Array, count: int) -> "Hull":
        """For some of the motions, and the first ``count`` bands."""
        bands = slice(count)
        return Hull(
            tuple(np.array(self.dofs)[live].tolist()),
            self.centres[bands],
            self.pooling[bands],
            self.window[bands],
            np.ascontiguousarray(self.products[..., np.append(np.outer(live, live), live)]),
            self.doubt[bands][..., live],
            self.trust[bands],
        )


def job_hull(spectra: CrossSpectra, context: Context) -> Hull:
    """The job's RAO at the sensor, closely enough sampled to resolve a lightly damped resonance."""
    motion, rao = context.load("motion"), mirror(at_speed(context.load("rao")))
    points = {dof: motion[dof].attrs.get("point") for dof in spectra.dofs if dof in motion}
    values = np.array([at_point(rao, dof, points.get(dof) or (0, 0, 0)) for dof in spectra.dofs])
    fine = np.exp(np.arange(np.log(spectra.freq[-1]), np.log(FREQ[0]), -0.01)[::-1])
    values = interpolate(values, rao["freq"].values, rao["beta"].values, fine, BETA)
    rough = has_phase(rao) and _lacks_diffraction(rao["rao"].values)
    depth = float(rao.attrs.get("depth", np.inf))
    return _hull(spectra.dofs, spectra.freq, fine, np.moveaxis(values, 0, -1), depth, rough)


def _hull(
    dofs: tuple[str, ...], bins: Array, fine: Array, rao: Array, depth: float, rough: bool
) -> Hull:
    """For Welch spectra at ``bins``, and an RAO over (``fine`` frequencies, beta, dof)."""
    step = bins[1] - bins[0]
    # The window carries waves that the RAO does not cover into the last bin.
    usable = np.flatnonzero(bins[:-1] >= LOWEST_BAND)
    counts = np.cumsum(np.minimum(step / (BAND_WIDTH * bins[usable]), 1.0))
    _, band = np.unique(np.ceil(counts - 1e-6), return_inverse=True)
    pooling = np.zeros((band[-1] + 1, len(bins)))
    pooling[band, usable] = 1 / np.bincount(band)[band]

    nodes = FREQ[: np.searchsorted(FREQ, fine[-1]) + 1]
    hats = np.array([np.interp(fine, nodes, unit) for unit in np.eye(len(nodes))])
    offset = (fine - bins[:, None]) / step
    hann = (np.sinc(offset) + (np.sinc(offset - 1) + np.sinc(offset + 1)) / 2) ** 2 / 1.5
    window = pooling @ (hann * bin_widths(fine) / step) @ hats.T

    def mean(weights: Array, values: Array) -> Array:
        return np.tensordot(weights / weights.sum(axis=1, keepdims=True), values, 1)

    power = np.abs(rao) ** 2
    filled = mean(bells(np.log(nodes), np.log(fine), T("fillf", 0.08)), power)
    around = np.exp((np.cos(np.radians(BETA[:, None] - BETA)) - 1) / np.radians(T("filld", 8)) ** 2)
    filled = around / around.sum(axis=1) @ filled
    products = mean(hats ** T("hp", 6), flat(rao[..., :, None] * rao[..., None, :].conj()))

    limit = np.moveaxis(long_wave_limit(fine, BETA, depth)[[DOFS.index(d) for d in dofs]], 0, -1)
    size = np.maximum(power.sum(axis=1), (np.abs(limit) ** 2).sum(axis=1))
    departure = np.sqrt((np.abs(rao - limit) ** 2).sum(axis=1) / np.maximum(size, 1e-30))
    centres = pooling @ bins
    departure = mean(bells(np.log(centres), np.log(fine), 0.1), np.minimum(departure, 1.0))
    least, added = np.array([_GAIN_DOUBT[dof] for dof in dofs]).T
    products = np.concatenate([products, filled], axis=2)
    # A phase is in doubt where it turns, as at a resonance whose period may be wrong.
    turning = np.abs(np.angle((rao[1:] * rao[:-1].conj()).sum(axis=1))) / np.log(fine[1] / fine[0])
    turning = mean(bells(np.log(centres), np.log(fine[1:]), T("ts", 0.12)), turning)
    phase = T("ph0", 0.05) + np.minimum(added * turning * T("ph1", 0.25), T("phm", 0.6))
    doubt = np.stack([least + added * departure, phase], axis=1)
    trust = np.ones(len(centres))
    if rough:
        decay = np.log(size / np.maximum(power.sum(axis=1), 1e-30)) / 2
        decay = mean(bells(np.log(centres), np.log(fine), 0.1), np.minimum(decay, 2.0))
        doubt += (T("rd", 0.2) * departure + T("rk", 0.6) * decay)[:, None] * np.array([[1.0], [T("rp", 0.3)]])
        trust = 1 / (1 + (decay.min(axis=1) / T("rt", 0.25)) ** T("re", 2))
    return Hull(dofs, centres, pooling, window, products, doubt, trust)


def _lacks_diffraction(values: Array) -> bool:
    """Whether an RAO over (dof, freq, beta) has one phase for all headings, as formulas give."""
    power = (np.abs(values) ** 2).sum(axis=2)
    return bool((np.abs((values**2).sum(axis=2)) >= 0.999 * power).all())
