"""Simulated motion records, for tests, examples and benchmarks."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from seastate_core.conventions import DOFS, Array, encounter_frequency, relative_direction
from seastate_core.rao import at_point, at_speed, interpolate, mirror, swap_sense
from seastate_core.rao.speeds import encounter_of, speeds_of
from seastate_core.seakeeping.encounter import encounter_map
from seastate_core.waves import bin_edges, direction_widths


def simulate_motion(
    efth: xr.DataArray,
    rao: xr.Dataset,
    *,
    heading: float,
    speed: float = 0.0,
    duration: float = 1800.0,
    rate: float = 2.0,
    dofs: Sequence[str] | None = None,
    point: Sequence[float] = (0.0, 0.0, 0.0),
    noise: Mapping[str, float] | None = None,
    start: str | np.datetime64 = "2025-01-01",
    seed: int | np.random.Generator = 0,
) -> xr.Dataset:
    """Simulate the motion of a vessel in a Gaussian sea.

    Each Fourier frequency and direction gets a complex Gaussian amplitude a, whose variance follows
    the spectrum. A motion is Re Σ a·H·exp(iωt), with ω the encounter frequency. So a record's
    Hs scatters as a real one's does.

    Parameters
    ----------
    efth
        One spectrum over (freq, dir), in m²/Hz/deg.
    rao
        As ``seastate.read`` gives it. The vessel does not move in waves shorter than the RAO covers.
    heading
        Degrees clockwise from true north.
    speed
        Speed ahead in m/s. Beyond the RAO's speeds, its nearest is used.
    duration
        The record's length in s.
    rate
        Sampling rate in Hz. Waves above half of it are left out, not aliased.
    dofs
        The motions to simulate. Default: those of the six that the RAO has.
    point : shape (3,)
        The sensor's position, in m forward, to port and up from the RAO's origin.
    noise
        The standard deviation of white noise in m or degrees, for each channel that has any.
    start
        The time of the first sample, in UTC.
    seed
        A seed or a generator for the random numbers.

    Returns
    -------
    A motion dataset over ``time``: the motions at ``point`` in m and degrees, ``heading``, the
    ``elevation`` of the undisturbed surface at the moving origin in m, and any ``speed``.
    """
    random = np.random.default_rng(seed)
    efth = efth.squeeze(drop=True).transpose("freq", "dir")
    count = round(duration * rate)
    length = count + count // 4  # longer than the record, which therefore does not wrap round
    lines = np.fft.rfftfreq(length, 1 / rate)

    # Each cell of wave frequency is as wide as a Fourier line. Short waves may be met slowly.
    given, direction = efth["freq"].values, efth["dir"].values
    waves = np.arange(0.0, given[-1] + lines[1], lines[1]) if speed else lines
    edges = bin_edges(given)
    energy = efth.values * np.diff(edges)[:, None] * direction_widths(direction)
    running = np.vstack([np.zeros(len(direction)), np.cumsum(energy, axis=0)])
    variance = np.diff([np.interp(bin_edges(waves), edges, column) for column in running.T]).T
    rao, beta = mirror(at_speed(rao, speed)), relative_direction(direction, heading)
    depth = float(rao.attrs.get("depth", np.inf))
    if speed:
        shares = encounter_map(bin_edges(waves), beta, speed, depth, lines[1:-1]).tocoo()
        line, cell, variance = shares.row + 1, shares.col, shares.data * variance.take(shares.col)
    else:
        live = np.flatnonzero(variance[1:-1].sum(axis=1) > 0) + 1
        cell = (live[:, None] * len(beta) + np.arange(len(beta))).ravel()
        line, variance = cell // len(beta), variance.take(cell)
    gaussian = random.standard_normal(len(cell)) + 1j * random.standard_normal(len(cell))
    amplitude = np.sqrt(np.maximum(variance, 0)) * gaussian

    def series(coefficients: Array) -> Array:
        parts = (
            np.bincount(line, part, len(lines)) for part in (coefficients.real, coefficients.imag)
        )
        return np.fft.irfft((next(parts) + 1j * next(parts)) * length / 2, length)[:count]

    freq, own = rao["freq"].values, encounter_of(rao, float(speeds_of(rao)[0]))
    rows, row = np.unique(cell // len(beta), return_inverse=True)
    felt = rows[waves[rows] <= freq[-1]]
    met = encounter_frequency(waves[felt, None], beta, speed, depth)
    record, response = {}, np.zeros((len(rows), len(beta)), complex)
    place = row * len(beta) + cell % len(beta)
    for dof in dofs or [dof for dof in DOFS if dof in rao["dof"].values]:
        values = swap_sense(at_point(rao, dof, point), own)
        if len(felt):
            values = interpolate(values, freq, rao["beta"].values, waves[felt], beta)
            response[: len(felt)] = swap_sense(values, met) if speed else values
        record[dof] = series(amplitude * response.take(place))
    record["elevation"] = series(amplitude)
    for name, deviation in (noise or {}).items():
        if name in record:
            record[name] = record[name] + deviation * random.standard_normal(count)
    record["heading"] = np.full(count, heading % 360.0)
    if speed:
        record["speed"] = np.full(count, float(speed))
    time = np.array(start, "M8[ns]") + np.round(np.arange(count) / rate * 1e9).astype("m8[ns]")
    variables = {name: ("time", values) for name, values in record.items()}
    return xr.Dataset(variables, {"time": time}, {"source": "a simulated record"})
