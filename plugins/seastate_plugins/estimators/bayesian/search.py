"""The u1 and u2 at which ABIC is least."""

from functools import cache

from seastate_plugins.estimators.bayesian.problem import Problem, Weights

_START = (0.05, 0.15)  # about what the method's authors found for a half-laden VLCC
_STEPS = (2, 1)  # in octaves. ABIC is too flat for a finer step to change the sea.
_LOWEST, _HIGHEST = -3, 8  # octaves from the start


def choose_weights(
    problem: Problem, u1: float | None, u2: float | None, u3: float | None
) -> Weights:
    """The weights that are given, and ABIC's choice of the others, by a compass search.

    Unless it is given, u3 is u1, as the method's authors have it.
    """

    def weights(place: tuple[int, int]) -> Weights:
        first = _START[0] * 2 ** place[0] if u1 is None else u1
        second = _START[1] * 2 ** place[1] if u2 is None else u2
        return Weights(first, second, first if u3 is None else u3)

    abic = cache(lambda place: problem.abic(weights(place)))
    moves = [(1, 0), (-1, 0)] * (u1 is None) + [(0, 1), (0, -1)] * (u2 is None)
    best = (0, 0)
    for step in _STEPS:
        start = None
        while best != start:
            start = best
            for move in moves:
                place = (best[0] + step * move[0], best[1] + step * move[1])
                if min(place) >= _LOWEST and max(place) <= _HIGHEST and abic(best) > abic(place):
                    best = place
    return weights(best)
