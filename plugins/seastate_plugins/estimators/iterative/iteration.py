"""The iteration S ← S + h·(R − |Φ|²·S), in closed form."""

import numpy as np

from seastate_core.conventions import Array


def iteration_gain(power: Array, step: float, iterations: int) -> Array:
    """S / R after n steps from zero: (1 − (1 − h·|Φ|²)ⁿ) / |Φ|², with frequency on the first axis.

    h is ``step`` over the largest |Φ|², and the iteration is stable for a step below 2. Where the
    hull hardly moves the gain levels off at n·h, which is what keeps noise from becoming waves.
    A motion that a direction does not excite at all gives no waves.
    """
    largest = power.max(axis=0)
    excited = largest > 1e-12 * power.max(initial=1e-30)
    h = np.where(excited, step / np.where(excited, largest, 1.0), 0.0)
    x = np.maximum(h * power, 1e-10)  # smaller would lose its digits in 1 − x
    return h * (1 - _power(1 - x, iterations)) / x


def _power(base: Array, exponent: int) -> Array:
    """By repeated squaring, which is several times quicker than NumPy's general power."""
    if exponent == 1:
        return base
    square = _power(base * base, exponent // 2)
    return square * base if exponent % 2 else square
