"""The variance of responses in a long record of waves, on many headings at once.

A variance is periodic in the heading, so each record gets one short Fourier series, which a matrix
product evaluates on every heading. For JONSWAP seas that series is looked up: it is proportional to
Hs², and is tabulated once over Tp and γ.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from seastate_core import Reporter, plural
from seastate_core.conventions import Array, angle_between, encounter_frequency, relative_direction
from seastate_core.rao.operations import covers
from seastate_core.rao.peaks import resolving_frequencies
from seastate_core.seakeeping.prediction import (
    MOST_GUESSED,
    MOST_OUTSIDE,
    NO_DIRECTION,
    OTHER_DIRECTIONS,
    allowance,
    too_few_headings,
)
from seastate_core.seakeeping.responses import Response, most_probable_maximum
from seastate_core.seakeeping.seas import TRIED_DIRECTIONS, on_even_directions
from seastate_core.seakeeping.transfer import response_tables
from seastate_core.seakeeping.weights import FineGrid, cubic_kernel
from seastate_core.waves import dnv_gamma, jonswap
from seastate_core.waves.dataset import WaveSystems, wave_systems

_BLOCK = 800_000  # values at once, to stay in the processor's cache
_PERIOD_STEP = 0.008  # of Tp, between the table's rows
_GAMMAS = 9  # from 1 to 5, for DNV's rule
_NEGLIGIBLE = 1e-4  # a Fourier coefficient of the spreading

Series = Callable[[slice], Array]
"""Complex Fourier coefficients over (record, column, harmonic), for a stretch of records."""


class Statistics(NamedTuple):
    """For a stretch of records. Each array is over (response, record, heading), and NaN if unknown."""

    rows: slice
    sda: Array
    mpm: Array
    """NaN unless it was asked for."""
    allowance: Array
    """The ``sda`` that waves beyond the RAO's frequencies could give by themselves."""


def on_headings(
    waves: xr.Dataset,
    rao: xr.Dataset,
    responses: Sequence[Response],
    headings: Array,
    speed: float,
    context: Reporter,
    *,
    with_mpm: bool,
) -> Iterator[Statistics]:
    """What `predict` gives for each record on each heading in degrees, a stretch at a time.

    Waves with no direction come from whichever is worst for each response, and get one heading.
    """
    sea = None if "dir" in waves.dims else wave_systems(waves, context, "waves")
    undirected = sea is not None and sea.direction is None
    if sea is None:
        beta = on_even_directions(waves["efth"][:1])[1]
    else:
        even = np.linspace(0, 360, TRIED_DIRECTIONS, endpoint=False)
        beta = even if sea.direction is None else sea.direction
    lacking = ~covers(rao, beta)
    if undirected and lacking.any():
        raise too_few_headings(rao, NO_DIRECTION)
    freq = waves["freq"].values if sea is None else sea.freq
    grid = FineGrid(freq, resolving_frequencies(rao["freq"].values, rao["rao"].values))
    depth = float(rao.attrs.get("depth", context.job.depth or np.inf))
    power, beyond, guessed, ceiling = response_tables(rao, responses, grid, beta, speed, depth)
    met = encounter_frequency(grid.freq[:, None], beta, speed, depth)[:, None]
    optional = {
        "m2": power * met**2 * with_mpm,
        "beyond": beyond,
        "resonance": ceiling - beyond,
        "guessed": guessed,
        # Positive where too much of the waves' energy comes from directions that the RAO lacks.
        "lacking": np.ones(power.shape) * (lacking - MOST_OUTSIDE) * lacking.any(),
    }
    tables = {"m0": power} | {name: table for name, table in optional.items() if table.any()}
    weighted = np.concatenate(list(tables.values()), axis=1) * grid.widths[:, None, None]
    gains = np.fft.rfft(weighted) / len(beta)
    gains[..., 1 : (len(beta) + 1) // 2] *= 2

    if sea is None:
        series, basis = _of_spectra(waves["efth"], grid, gains, beta, headings)
    else:
        if undirected:
            spread = waves["dspr"].fillna(0).values if "dspr" in waves else 0.0
            sea.spreads = np.broadcast_to(spread, sea.means.shape)
            sea.means, headings = np.full(sea.means.shape, 180.0), beta
        series, basis = _of_systems(sea, grid, gains, headings)
    # The real part of a complex product, as one real product.
    basis = np.stack([basis.real, -basis.imag], axis=1).reshape(-1, len(headings)).astype("f4")
    size = max(_BLOCK // (gains.shape[1] * max(basis.shape)), 64)
    guesses, covered, uncovered = 0, False, False
    for first in range(0, waves.sizes["time"], size):
        terms = series(rows := slice(first, first + size)).astype("c8", copy=False)
        flat = np.ascontiguousarray(terms.swapaxes(0, 1)).view("f4").reshape(-1, len(basis))
        values = (flat @ basis).reshape(len(tables), len(responses), len(terms), -1)
        np.maximum(values, 0, out=values)
        if undirected:
            values = np.take_along_axis(values, values[:1].argmax(axis=-1, keepdims=True), axis=-1)
        found = dict(zip(tables, values, strict=True))
        m0, none = found["m0"], np.zeros((1, 1, 1), "f4")
        if "lacking" in found:
            m0[found["lacking"] > 0] = np.nan
            covered, uncovered = covered or np.isfinite(m0).any(), True
        if "guessed" in found:
            guesses += (found["guessed"] > MOST_GUESSED * m0).any(axis=(0, 2)).sum()
        outer = found.get("beyond", none)
        more = allowance(m0, outer, outer + found["resonance"] if "resonance" in found else outer)
        mpm = most_probable_maximum(m0, found.get("m2", none)) if with_mpm else np.nan * none
        yield Statistics(rows, 4 * np.sqrt(m0), np.broadcast_to(mpm, m0.shape), 4 * np.sqrt(more))
    if uncovered and not covered:
        raise too_few_headings(rao, OTHER_DIRECTIONS)
    if guesses:
        context.warn(
            f"in {plural(guesses, 'sea')}, over half of the motion on some heading comes from periods or "
            f"directions at which {rao.attrs.get('source', 'the RAO')} had no data to learn from. "
            "Learn it from more varied seas and headings."
        )


def _of_spectra(
    efth: xr.DataArray, grid: FineGrid, gains: Array, beta: Array, headings: Array
) -> tuple[Series, Array]:
    """The series of directional spectra, and the matrix that evaluates it on the headings."""
    step = 360 / len(beta)
    start = relative_direction(efth["dir"].values[0], headings)
    turns = np.exp(1j * np.radians(np.outer(np.arange(gains.shape[2]), beta)))
    basis = turns @ cubic_kernel(angle_between(beta[:, None], start) / step)
    real = np.ascontiguousarray(gains).view(float).reshape(len(gains), -1)

    def series(rows: slice) -> Array:
        values = on_even_directions(efth[rows])[0] * step
        correction = grid.correction(values.sum(axis=2))
        energy = np.fft.rfft(values)
        total = np.zeros((len(values), *gains.shape[1:]), complex)
        for node, cells in enumerate(grid.reaches):
            weights = correction[:, cells] * grid.hats[node, cells]
            total += (weights @ real[cells]).view(complex).reshape(total.shape) * energy[
                :, node, None
            ]
        return total

    return series, basis


def _of_systems(
    sea: WaveSystems, grid: FineGrid, gains: Array, headings: Array
) -> tuple[Series, Array]:
    """The same for wave systems, each with a cos-2s spreading."""
    extremes = _spreading(np.array([sea.spreads.min(), sea.spreads.max()]), gains.shape[2])
    count = np.flatnonzero((np.abs(extremes) > _NEGLIGIBLE).any(axis=0))[-1] + 1
    count = max(count, min(16, gains.shape[2])) if np.ptp(sea.spreads) else count
    real = np.ascontiguousarray(gains[..., :count], "c8").view("f4").reshape(len(gains), -1)
    look_up = (
        None if sea.given is not None or sea.shape == "torsethaugen" else _table(sea, grid, real)
    )

    def of_system(system: int, rows: slice) -> Array:
        if look_up:
            terms = look_up(sea.hs[system, rows], sea.tp[system, rows])
        else:
            terms = grid.refine(sea.density(system, rows)).astype("f4") @ real
        spreads = sea.spreads[system, rows]
        spreading = _spreading(spreads if np.ptp(spreads) else spreads[:1], count).astype("f4")
        angles = np.outer(np.radians(180 - sea.means[system, rows]), np.arange(count)).astype("f4")
        turned = spreading * (np.cos(angles) + 1j * np.sin(angles))
        return terms.view("c8").reshape(len(terms), -1, count) * turned[:, None]

    def series(rows: slice) -> Array:
        return sum((of_system(one, rows) for one in range(1, len(sea.means))), of_system(0, rows))

    return series, np.exp(1j * np.radians(np.outer(np.arange(count), headings)))


def _spreading(spread: Array, count: int) -> Array:
    """The first Fourier coefficients of cos²ˢ(θ/2), for circular spreads in degrees."""
    s = np.maximum(2 / np.radians(np.maximum(spread, 0.01))[:, None] ** 2 - 1, 0.0)
    order = np.arange(count)
    return np.cumprod(np.where(order, (s - order + 1) / np.maximum(s + order, 1), 1.0), axis=1)


def _table(sea: WaveSystems, grid: FineGrid, gains: Array) -> Callable[[Array, Array], Array]:
    """A function of Hs and Tp that interpolates JONSWAP's spectrum times ``gains``."""
    from scipy.sparse import csr_array

    low, high = np.log(
        [f(sea.tp, axis=None, initial=10.0) for f in (np.fmin.reduce, np.fmax.reduce)]
    )
    periods = np.exp(low + _PERIOD_STEP * np.arange((high - low) // _PERIOD_STEP + 2))
    gammas = np.geomspace(1, 5, _GAMMAS) if sea.gamma is None else np.full(2, sea.gamma)
    unit = jonswap(grid.freq, 1.0, periods[:, None], gammas).reshape(-1, len(grid.freq))
    # Rounding must not lift a body that follows the waves above a limit that equals Hs.
    unit /= np.maximum(16 * (1 + 1e-5) * unit @ grid.widths, 1)[:, None]
    table = unit.astype("f4") @ gains

    def look_up(hs: Array, tp: Array) -> Array:
        variance, tp = np.where(np.isnan(tp), np.nan, hs**2), np.nan_to_num(tp, nan=10.0)
        across = np.log(dnv_gamma(np.nan_to_num(hs), tp)) / np.log(5) * (len(gammas) - 1)
        down = (np.log(tp) - low) / _PERIOD_STEP
        row, column = down.astype(int), np.minimum(across.astype(int), len(gammas) - 2)
        down, across = down - row, across - column
        corners = (row * len(gammas) + column)[:, None] + [0, 1, len(gammas), len(gammas) + 1]
        weights = np.stack([a * b for a in (1 - down, down) for b in (1 - across, across)], axis=1)
        weights = (weights * variance[:, None]).astype("f4")
        parts = weights.ravel(), corners.ravel(), 4 * np.arange(len(hs) + 1)
        return csr_array(parts, shape=(len(hs), len(table))) @ table

    return look_up
