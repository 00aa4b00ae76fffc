"""The six radiation potentials of a hull at rest, from Capytaine's Green function.

They solve Green's identity on the panels, with a lid on the waterplane against irregular
frequencies. Port and starboard symmetry splits that into two systems of half the size.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from seastate_core import InputError, Reporter
from seastate_core.conventions import GRAVITY, Array, wavenumber
from seastate_plugins.raos.hull.library import library
from seastate_plugins.raos.hull.panels import (
    Surface,
    areas,
    extent,
    free_edges,
    indexed,
    quadrature,
)

SHORTEST_WAVE = 2.5  # panel diagonals
LONGEST_WAVE = 100.0  # hull lengths; in longer waves the hull follows the water whatever ψ is
LEAST_KH = 0.12  # Capytaine's Green function ends at 0.1
FIRST, MOST = (
    18,
    48,
)  # frequencies that are solved at first, and with those added where ψ turns fast
TOLERANCE = 0.004  # of ψ, between frequencies
_ODD = np.array([False, True, False, True, False, True])  # motions that are antisymmetric in y


class Potentials(NamedTuple):
    """The potentials of unit velocity in each motion, for the time factor exp(+iωt)."""

    omega: Array
    """Rising frequencies in rad/s."""
    values: Array
    """Shape (frequencies, 6, panels of the whole hull)."""

    def weights(self, degree: int = 3) -> Callable[[Array], Array]:
        """A function of ω that gives a spline's weight for each frequency. The ends are held."""
        from scipy.interpolate import make_interp_spline

        spline = make_interp_spline(self.omega, np.eye(len(self.omega)), degree)
        return lambda omega: spline(np.clip(omega, self.omega[0], self.omega[-1]))


def _panel_size(panels: Array) -> float:
    diagonals = np.linalg.norm(panels - panels.mean(axis=1, keepdims=True), axis=-1).max(axis=1) * 2
    return float(np.average(diagonals, weights=areas(panels)))


def lid(surface: Surface) -> Array:
    """Panels that cover most of the waterplane from within, facing down, in strips across it."""
    corners, edges = free_edges(surface.whole)
    a, b = corners[edges[(corners[edges, 2] == 0).all(axis=1)]].transpose(1, 0, 2)
    size = 0.7 * _panel_size(surface.panels)
    margin = 0.1 * min(size, extent(surface.whole)[1] / 2)

    def spans(x: float) -> Array:
        crossing = (a[:, 0] <= x) != (b[:, 0] <= x)
        p, q = a[crossing], b[crossing]
        y = np.sort(p[:, 1] + (x - p[:, 0]) / (q[:, 0] - p[:, 0]) * (q[:, 1] - p[:, 1]))
        pairs = (y if len(y) % 2 == 0 else y[:0]).reshape(-1, 2) + np.array([margin, -margin])
        return np.maximum(pairs[pairs.sum(axis=1) > -margin], 0) if surface.symmetric else pairs

    ends = a[:, 0].min() + margin, a[:, 0].max() - margin
    panels = []
    for aft, fore in pairwise(np.linspace(*ends, 2 + int((ends[1] - ends[0]) / size))):
        cuts = [spans(x) for x in (aft, (aft + fore) / 2, fore)]
        if len({len(each) for each in cuts}) > 1:
            continue
        for first, middle, last in zip(*cuts, strict=True):
            # Where the waterline is hollow, the strip keeps inside it.
            hollow = np.maximum((middle - (first + last) / 2) * [1, -1], 0) * [1, -1]
            first, last = first + hollow, last + hollow
            if min(first[1] - first[0], last[1] - last[0]) > 0:
                count = 2 + int((middle[1] - middle[0]) / size)
                panels += [
                    [(aft, p[0], 0), (aft, p[1], 0), (fore, q[1], 0), (fore, q[0], 0)]
                    for p, q in zip(
                        *(pairwise(np.linspace(y[0], y[1], count)) for y in (first, last)),
                        strict=True,
                    )
                ]
    return np.reshape(panels, (-1, 4, 3))


@cache
def _green_function(capytaine: Any) -> Any:
    """With a table that takes a second to make, where Capytaine's own takes twenty."""
    return capytaine.Delhommeau(
        tabulation_nr=340,
        tabulation_nz=120,
        tabulation_nb_integration_points=251,
        tabulation_cache_dir=None,
        finite_depth_prony_decomposition_method="fortran",  # the other draws random numbers
    )


def _solver(capytaine: Any, surface: Surface, depth: float) -> Callable[[float], Array]:
    """A function that gives the potentials at one frequency."""
    wetted, cover = len(surface.panels), lid(surface)
    corners, faces = indexed(np.concatenate([surface.panels, cover]))
    mesh = capytaine.Mesh(corners, faces.tolist(), auto_clean=False, auto_check=False)
    velocity = quadrature(surface.panels)[1].sum(axis=1) / areas(surface.panels)[:, None]
    green, size = _green_function(capytaine), extent(surface.whole).max()

    def solve(omega: float) -> Array:
        k = float(wavenumber(omega / (2 * np.pi), depth))
        is_deep = k * depth > 6 and depth > size  # neither the waves nor the hull feel the bed
        water = {"wavenumber": k, "water_depth": np.inf if is_deep else depth}
        single, double = green.evaluate(mesh, mesh, adjoint_double_layer=False, **water)
        source = single[:, :wetted] @ velocity
        if not surface.symmetric:
            return np.linalg.solve(double, source)[:wetted].T.conj()
        single, image = green.evaluate(
            mesh.faces_centers * [1, -1, 1],
            mesh,
            adjoint_double_layer=False,
            diagonal_term_in_double_layer=False,
            **water,
        )
        parity = np.where(_ODD, -1, 1)
        source += single[:, :wetted] @ velocity * parity
        source[:, _ODD] = np.linalg.solve(double - image, source[:, _ODD])
        source[:, ~_ODD] = np.linalg.solve(double + image, source[:, ~_ODD])
        # Capytaine's time factor is exp(−iωt).
        return np.concatenate([source[:wetted], source[:wetted] * parity]).T.conj()

    return solve


def _frequencies(surface: Surface, depth: float, solved: dict[float, Array]) -> Iterator[float]:
    """Frequencies to solve: a fixed set, then more wherever those ``solved`` interpolate badly."""
    longest = max(2 * np.pi / (LONGEST_WAVE * extent(surface.whole).max()), LEAST_KH / depth)
    shortest = 2 * np.pi / (SHORTEST_WAVE * _panel_size(surface.panels))
    k = np.array([longest, max(shortest, 4 * longest)])
    low, high = np.sqrt(GRAVITY * k * np.tanh(k * depth))
    yield from (np.linspace(low**0.5, high**0.5, FIRST) ** 2).tolist()
    weight = areas(surface.whole)
    while len(solved) < MOST:
        so_far = _gathered(solved)
        middles = (so_far.omega[1:] + so_far.omega[:-1]) / 2
        cubic, quintic = so_far.weights(3)(middles), so_far.weights(5)(middles)
        error, size = (
            np.abs(np.tensordot(taps, so_far.values, 1)) ** 2 @ weight
            for taps in (cubic - quintic, cubic)
        )
        # A motion that stirs no water, such as a round buoy's yaw, holds only noise.
        size = size.reshape(-1, 2, 3)
        doubt = (error.reshape(size.shape) / (size + 1e-3 * size.max(axis=2, keepdims=True))).max(
            axis=(1, 2)
        )
        # The shortest waves hardly move the hull, and the panels do not resolve them well.
        doubt[(middles > 0.75 * high) | (np.diff(so_far.omega) < 0.01 * middles)] = 0
        if doubt.max() < TOLERANCE**2:
            return
        yield float(middles[doubt.argmax()])


def _gathered(solved: dict[float, Array]) -> Potentials:
    omega = sorted(solved)
    return Potentials(np.array(omega), np.array([solved[each] for each in omega]))


def radiation_potentials(surface: Surface, depth: float, context: Reporter) -> Potentials:
    """Solve the flow around a hull that oscillates in calm water.

    Parameters
    ----------
    surface
        The wetted hull.
    depth
        Water depth in m, or infinity.
    context
        For the progress bar.

    Returns
    -------
    The potentials, from long waves to the shortest that the panels resolve.
    """
    from threadpoolctl import threadpool_limits

    solved: dict[float, Array] = {}
    with library("capytaine") as capytaine, threadpool_limits(1):
        solve = _solver(capytaine, surface, depth)
        frequencies, label = _frequencies(surface, depth, solved), f"{len(surface.whole)} panels"
        first = [next(frequencies) for _ in range(FIRST)]
        for step, each in (("Solving", first), ("Refining", frequencies)):
            for omega in context.progress(each, f"{step} the flow around {label}"):
                with suppress(np.linalg.LinAlgError):
                    solved[omega] = solve(omega)
                if not np.isfinite(solved.get(omega, np.nan)).all():
                    raise InputError(
                        f"the flow has no solution at a period of {2 * np.pi / omega:.3g} s. Look "
                        "for panels that overlap, or try another number of panels with --set "
                        f"{context.role}.panels=NUMBER."
                    )
    return _gathered(solved)
