"""Local cubic interpolation as a matrix.

A matrix can be folded into other weights and applied to many curves at once. It also spares a small
run the import of ``scipy.interpolate``, which takes longer than the run's own work.
"""

import numpy as np

from seastate_core.conventions import Array


def cubic_weights(nodes: Array, at: Array, period: float | None = None) -> Array:
    """W, of shape (at, nodes), such that ``W @ values`` interpolates ``values`` at ``at``.

    Cubic Hermite, with each slope from the parabola through three nodes: it is exact for parabolas,
    and a sharp peak disturbs only its neighbours. The end values are held beyond the ends.
    """
    count = len(nodes)
    if count == 1:
        return np.ones((len(at), 1))
    index = np.arange(count)
    if period is not None:
        at = (at - nodes[0]) % period + nodes[0]
        turns, index = np.divmod(np.arange(-2, count + 2), count)
        nodes = nodes[index] + period * turns
    at = np.clip(at, nodes[0], nodes[-1])
    values = np.eye(count)[index]
    slopes = np.gradient(values, nodes, axis=0, edge_order=2 if len(nodes) > 2 else 1)
    left = np.clip(np.searchsorted(nodes, at, side="right") - 1, 0, len(nodes) - 2)
    width = (nodes[left + 1] - nodes[left])[:, None]
    t = (at - nodes[left])[:, None] / width
    return (1 - t) ** 2 * ((1 + 2 * t) * values[left] + t * width * slopes[left]) + t**2 * (
        (3 - 2 * t) * values[left + 1] - (1 - t) * width * slopes[left + 1]
    )
