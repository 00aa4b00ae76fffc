"""The numerics of a raw IMU, on plain arrays with time along the first axis, in SI units and radians.

The rates alone carry the attitude through the waves. The accelerations correct it only below the
waves' frequencies, in a frame that does not turn with the hull, where the hull's own accelerations
average out. Every filter is a real gain on a Fourier transform, so nothing lags.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from seastate_core.conventions import Array

STEP = 0.1  # s between the samples that are worked on
LOWEST = 0.03  # Hz: ocean swell is shorter than 30 s
HIGHEST = 1.0  # Hz, where a mean over STEP loses 1.6 %
_ROLL_OFF = 0.7  # of a band's lowest frequency, below which nothing passes
_QUIET = (0.01, 0.035)  # Hz: what the vertical acceleration holds here is taken for noise
_HARMLESS = 0.01  # m: the standard deviation of noise in heave that is not worth a narrower band
_CLEAR = 4.0  # times the noise's density, at which the waves are worth keeping
_HIGHEST_CUT = 0.25  # Hz
_LARGEST_BIAS = np.radians(3.0)  # per second: a steady rate above this is a real turn
_POOLED = 5  # steps that are averaged before gravity, which is slow, is filtered out
_MEMORY, _EXTENSION = 40.0, 150.0  # s from which a series is predicted, and how far


def step_means(seconds: Array, values: Array, edges: Array) -> Array:
    """The mean of unevenly sampled ``values``, shape (n, 3), between each two ``edges``.

    A mean keeps the velocity and the angle, so vibration is not aliased into slow motion.
    """
    from scipy.integrate import cumulative_trapezoid
    from scipy.interpolate import CubicSpline

    usual = np.ptp(seconds) / (len(seconds) - 1)
    if usual < STEP / 3:
        sums = cumulative_trapezoid(values - values[0], seconds, axis=0, initial=0)
        at_edges = np.transpose([np.interp(edges, seconds, column) for column in sums.T])
        return values[0] + np.diff(at_edges, axis=0) / STEP
    # Samples with almost equal times would make a spline swing wildly, so they are averaged.
    apart = np.diff(seconds, prepend=-np.inf) > 0.4 * usual
    crowded = (np.diff(seconds // usual, prepend=-np.inf) > 0) & ~np.roll(apart, 1)
    first = np.flatnonzero(apart | crowded)
    counts = np.diff(first, append=len(seconds))
    means = np.add.reduceat(np.column_stack([seconds, values]), first) / counts[:, None]
    return np.diff(CubicSpline(means[:, 0], means[:, 1:]).antiderivative()(edges), axis=0) / STEP


def _extended(series: Array, step: float) -> Array:
    """A series without a trend, continued at both ends by linear prediction, and fading there.

    Zeros or a mirror image would give a jump in velocity, which double integration makes large.
    """
    from scipy.linalg import solve_toeplitz
    from scipy.signal import fftconvolve, lfilter

    order, count = min(round(_MEMORY / step), len(series) // 3), round(_EXTENSION / step)
    tapered = series * np.hanning(len(series))
    lags = fftconvolve(tapered, tapered[::-1])[len(series) - 1 :][: order + 1]
    if not lags[0] > 1e-20:
        return np.pad(series, count)
    lags[0] *= 1 + 1e-7  # so that a series without noise has a stable predictor
    poles = np.append(1.0, -solve_toeplitz(lags[:-1], lags[1:]))

    def following(past: Array) -> Array:
        state = -np.convolve(poles[1:], past[-order:])[order - 1 :]
        return lfilter([1.0], poles, np.zeros(count), zi=state)[0] * np.hanning(2 * count)[count:]

    return np.concatenate([following(series[::-1])[::-1], series, following(series)])


@lru_cache(maxsize=4)
def _trends(count: int, degree: int) -> tuple[Array, Array]:
    """Polynomials over (sample, degree), and the matrix that fits them, mostly to the middle."""
    x = np.linspace(-1, 1, count)
    curves, weights = np.polynomial.legendre.legvander(x, degree), 1 - x**2
    return curves, np.linalg.pinv(curves * weights[:, None]) * weights


def _without_trend(series: Array, step: float) -> Array:
    curves, fitting = _trends(len(series), 1 + int(len(series) * step // 600))
    return series - curves @ (fitting @ series)


def _above(
    series: Array, step: float, lowest: float, gain: Callable[[Array], Array] = np.ones_like
) -> Array:
    """What lies above ``lowest`` Hz, times a real ``gain`` that depends on the frequency."""
    from scipy.fft import irfft, next_fast_len, rfft, rfftfreq

    longer = _extended(_without_trend(series, step), step)
    size, first = next_fast_len(len(longer), real=True), (len(longer) - len(series)) // 2
    freq = np.maximum(rfftfreq(size, step), _ROLL_OFF * lowest)
    passed = np.sin(np.pi / 2 * np.minimum((freq / lowest - _ROLL_OFF) / (1 - _ROLL_OFF), 1)) ** 2
    return irfft(rfft(longer, size) * passed * gain(freq), size)[first : first + len(series)]


def _attitudes(rates: Array) -> Array:
    """Matrices that turn the sensor's axes, at the middle of each step, into those at the start."""
    from scipy.spatial.transform import Rotation

    angles = rates * STEP
    angles[1:] += np.cross(angles[:-1], angles[1:]) / 12  # the axis turns within a step
    x, y, z, w = Rotation.from_rotvec(angles).as_quat().T
    # The running product of these quaternions, each as two complex numbers, by doubling.
    a, b, span = w + 1j * x, y + 1j * z, 1
    while span < len(a):
        p, q, r, s = a[:-span], b[:-span], a[span:], b[span:]
        a[span:], b[span:] = p * r - q * s.conj(), p * s + q * r.conj()
        span *= 2
    ends = Rotation.from_quat(np.transpose([a.imag, b.real, b.imag, a.real])).as_matrix()
    return ends @ Rotation.from_rotvec(-angles / 2).as_matrix()


def _bias(force: Array, rates: Array) -> Array:
    """A hull does not keep tilting, and holds her course most of the time."""
    up = unit(force.mean(axis=0))
    mean = np.average(rates, axis=0, weights=np.hanning(len(rates)))
    parts = np.array_split(rates @ up, max(round(len(rates) * STEP / 60), 1))
    turning = float(np.median([part.mean() for part in parts]))
    return mean - up * (mean @ up - turning * (abs(turning) < _LARGEST_BIAS))


def unit(vectors: Array) -> Array:
    """Vectors along the last axis, scaled to length 1."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30)


def upward(force: Array, rates: Array | None) -> Array:
    """Which way is up in the sensor's axes, at each step.

    Parameters
    ----------
    force : shape (n, 3)
        The accelerometer's reading in m/s², which points up at rest.
    rates : shape (n, 3)
        Rates of turn in rad/s. Without them, up is where the force points. That serves for heave,
        to first order, but not for roll and pitch.

    Returns
    -------
    shape (n, 3)
        Unit vectors.
    """
    if rates is None:
        return unit(force)
    turn = _attitudes(rates - _bias(force, rates))
    steady = np.einsum("nij,nj->in", turn, force)
    means = steady[:, : len(turn) // _POOLED * _POOLED].reshape(3, -1, _POOLED).mean(axis=2)
    at = (np.arange(len(turn)) - (_POOLED - 1) / 2) / _POOLED
    slow = (series - _above(series, _POOLED * STEP, LOWEST) for series in means)
    gravity = np.array([np.interp(at, np.arange(len(series)), series) for series in slow])
    return unit(np.einsum("nij,in->nj", turn, gravity))


def _spectrum(vertical: Array) -> tuple[Array, Array]:
    from scipy.signal import welch

    length = min(round(200 / STEP), len(vertical))
    line = np.arange(length) - (length - 1) / 2
    line /= np.linalg.norm(line) or 1.0

    def level(part: Array) -> Array:
        """As SciPy's linear detrend, which solves a least-squares problem for each segment."""
        return part - part.mean(axis=-1, keepdims=True) - (part @ line)[..., None] * line

    return welch(
        vertical,
        1 / STEP,
        nperseg=length,
        noverlap=3 * length // 4,
        detrend=level,
        average="median",
    )


def noise(vertical: Array) -> float:
    """The density of a vertical acceleration below the waves' frequencies, in (m/s²)²/Hz."""
    freq, density = _spectrum(vertical)
    return float(np.median(np.interp(np.linspace(*_QUIET, 6), freq[1:], density[1:])))


def low_cut(vertical: Array) -> float:
    """The lowest frequency in Hz at which to trust the heave from this vertical acceleration.

    It is where the waves rise clear of the noise, or lower if the noise is harmless there. White
    noise of density N gives heave above f the variance N/(3·(2π)⁴·f³).
    """
    floor, (freq, density) = noise(vertical), _spectrum(vertical)
    harmless = (floor / (3 * (2 * np.pi) ** 4 * _HARMLESS**2)) ** (1 / 3)
    clear = density > _CLEAR * floor
    rising = (clear[:-2] & clear[1:-1] & clear[2:]) | (density[:-2] > _CLEAR**2 * floor)
    rises = freq[:-2][rising & (freq[:-2] > _QUIET[1])]
    return float(np.clip(round(rises.min(initial=harmless), 3), LOWEST, _HIGHEST_CUT))


def heave(vertical: Array, lowest: float) -> Array:
    """The displacement in m above ``lowest`` Hz, from the vertical acceleration in m/s²."""
    return _above(vertical, STEP, lowest, lambda freq: -1 / (2 * np.pi * freq) ** 2)


def roll_and_pitch(up: Array) -> Array:
    """In degrees, shape (n, 2), from which way is up in axes that point forward, to port and up."""
    ahead, port, above = up.T
    return np.degrees([np.arctan2(port, above), np.arctan2(-ahead, np.hypot(port, above))]).T
