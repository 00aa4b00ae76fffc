"""Interpolation near peaks that an RAO's frequencies do not resolve, where a cubic goes astray.

Near a resonance, H is a smooth function divided by (f² − p), where the pole p is complex. Four
values give p, and with it the height and width of a peak that lies between two of them.
"""

import numpy as np

from seastate_core.conventions import Array

LEAST_DAMPING = 0.004  # of critical: the height of a sharper peak is lost in a file's rounding
_AGREEMENT = 0.3  # between two estimates of a pole, as a share of its distance from the interval


def _differences(nodes: Array, values: Array, order: int) -> Array:
    """Divided differences down the first axis of ``values``, which has two."""
    for step in range(1, order + 1):
        values = values[1:] - values[:-1]
        if np.iscomplexobj(values):  # which NumPy would divide as if the widths were complex too
            values *= 1 / (nodes[step:] - nodes[:-step])[:, None]
        else:
            values = values / (nodes[step:] - nodes[:-step])[:, None]
    return values


def _first_of_four(count: int) -> Array:
    """For each interval between ``count`` nodes, the first of the four nodes around it."""
    return np.clip(np.arange(count - 1) - 1, 0, count - 4)


def _poles_of_amplitudes(x: Array, amplitude: Array) -> Array:
    """A pole from each five nodes: (x² + a·x + b)·|H|² is taken as a parabola in x = f²."""
    y0, y1, y2 = (_differences(x, x[:, None] ** n * amplitude**2, 3) for n in range(3))
    determinant = y1[:-1] * y0[1:] - y1[1:] * y0[:-1]
    a = (y2[1:] * y0[:-1] - y2[:-1] * y0[1:]) / determinant
    b = (y2[:-1] * y1[1:] - y2[1:] * y1[:-1]) / determinant
    return -a / 2 + 1j * np.sqrt(np.maximum(b - a**2 / 4, 0))


def poles(freq: Array, values: Array) -> tuple[Array, Array]:
    """For each interval of ``values`` over (freq, curve): the pole in Hz², and how far it may be off.

    (f² − p)·H is taken as a parabola in f², so its third difference vanishes. Any four values give
    some p, but only a true resonance gives the same p from the next four.
    """
    if len(freq) < 6:
        unknown = np.full((len(freq) - 1, values.shape[1]), np.nan)
        return unknown + 0j, unknown
    x, first = freq**2, _first_of_four(len(freq))
    with np.errstate(all="ignore"):
        if values.imag.any():
            each = _differences(x, x[:, None] * values, 3) / _differences(x, values, 3)
            shifts = np.abs(np.diff(each, axis=0))
            shifts = np.pad(shifts, ((1, 1), (0, 0)), constant_values=np.nan)
            return each[first], np.fmin(shifts[first], shifts[first + 1])
        each = _poles_of_amplitudes(x, values.real)
        first = np.clip(first - 1, 0, len(each) - 2)
        return (each[first] + each[first + 1]) / 2, np.abs(each[first] - each[first + 1])


def resonant(freq: Array, values: Array) -> tuple[Array, Array]:
    """The poles, and a mask of the intervals whose pole is certain and too near for a cubic."""
    pole, error = poles(freq, values)
    low, high = freq[:-1, None] ** 2, freq[1:, None] ** 2
    with np.errstate(all="ignore"):
        distance = np.abs(pole - np.clip(pole.real, low, high))
        near = (distance < high - low) & (distance > 2 * LEAST_DAMPING * low)
        return pole, near & (error < _AGREEMENT * distance)


def resolving_frequencies(freq: Array, values: Array) -> Array:
    """``freq``, with more wherever ``values`` over (..., freq, beta) has a resonance between two."""
    pole, found = resonant(freq, np.moveaxis(values, -2, 0).reshape(len(freq), -1))
    more = [freq]
    for at in np.flatnonzero(found.any(axis=1)):
        half_width = np.abs(np.sqrt(pole[at, found[at]]).imag).min()
        step = 2 * max(half_width, LEAST_DAMPING * freq[at + 1])
        low, high = freq[at], freq[at + 1]
        more.append(np.linspace(low, high, int((high - low) / step) + 2))
    return np.unique(np.concatenate(more))


def _at_both_ends(second: Array) -> tuple[Array, Array]:
    """Second differences at the left and right end of each interval. The outer ones are repeated."""
    padded = np.concatenate([second[:1], second, second[-1:]])
    return padded[:-1], padded[1:]


def _overshooting(freq: Array, values: Array) -> Array:
    """A mask of the intervals into which a cubic would carry the sharp bend of a neighbour."""
    bends = np.abs(_at_both_ends(_differences(freq, values, 2))) * np.diff(freq)[:, None] ** 2
    most, least = bends.max(axis=0), bends.min(axis=0)
    size = np.maximum(np.abs(values[:-1]), np.abs(values[1:]))
    return (most > 2.5 * size) | ((most > size) & (most > 4 * least))


def _flank(freq: Array, values: Array, left: Array, curve: Array, at: Array) -> Array:
    """Amplitudes from a parabola in their logarithm, bent as the smoother side is, if both agree."""
    amplitude = np.abs(values)
    ends = amplitude[left, curve], amplitude[left + 1, curve]
    offset = 0.03 * np.maximum(*ends) + 1e-150  # keeps a zero from pulling the logarithm down
    rows = np.clip(left + np.arange(-1, 3)[:, None], 0, len(freq) - 1)
    logs, nodes = np.log(amplitude[rows, curve] + offset), freq[rows]
    slopes = np.diff(logs, axis=0) / np.maximum(np.diff(nodes, axis=0), 1e-150)
    bends = np.diff(slopes, axis=0) / (nodes[2:] - nodes[:-2])
    bend = np.where(np.abs(bends[0]) < np.abs(bends[1]), *bends)
    curved = logs[1] + (at - nodes[1]) * (slopes[1] + (at - nodes[2]) * np.maximum(bend, 0))
    return np.maximum(np.exp(curved) - offset, np.minimum(*ends))


def mend_peaks(cubic: Array, freq: Array, values: Array, at: Array) -> None:
    """Correct, in place, the ``cubic`` interpolation to ``at`` of ``values`` over (freq, curve)."""
    if len(freq) < 3:
        return
    interval = np.clip(np.searchsorted(freq, at, side="right") - 1, 0, len(freq) - 2)
    between = ((at > freq[interval]) & (at < freq[interval + 1]))[:, None]
    pole, found = resonant(freq, values)

    row, curve = np.nonzero((_overshooting(freq, values) & ~found)[interval] & between)
    left = interval[row]
    share = (at[row] - freq[left]) / (freq[left + 1] - freq[left])
    line = (1 - share) * values[left, curve] + share * values[left + 1, curve]
    cubic[row, curve] = _flank(freq, values, left, curve, at[row]) * np.exp(1j * np.angle(line))

    if found.any():
        row, curve = np.nonzero(found[interval] & between)
        left, x = interval[row], at[row] ** 2
        p, three = pole[left, curve], np.maximum(left - 1, 0) + np.arange(3)[:, None]
        x0, x1, x2 = nodes = freq[three] ** 2
        factors = np.vstack([nodes, x]) - p
        factors = factors if values.imag.any() else np.abs(factors)
        g0, g1, g2 = factors[:3] * values[three, curve]
        slope = (g1 - g0) / (x1 - x0)
        bend = ((g2 - g1) / (x2 - x1) - slope) / (x2 - x0)
        cubic[row, curve] = (g0 + (x - x0) * (slope + (x - x1) * bend)) / factors[3]
