"""Motion from waves and an RAO."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seastate_core import InputError, Reporter
from seastate_core.conventions import Array, encounter_frequency
from seastate_core.motion import UNDER_WAY
from seastate_core.rao import speeds_of
from seastate_core.rao.completion import symmetry_advice
from seastate_core.rao.operations import covers
from seastate_core.rao.peaks import resolving_frequencies
from seastate_core.results import flags
from seastate_core.seakeeping.encounter import encounter_grid, encounter_map
from seastate_core.seakeeping.measurement import welch_blur
from seastate_core.seakeeping.responses import RELATIVE, Response, response_table
from seastate_core.seakeeping.seas import Directional, Undirected, on_even_directions
from seastate_core.seakeeping.transfer import response_tables
from seastate_core.seakeeping.weights import FineGrid
from seastate_core.waves import bin_widths, peak_frequency, regrid_frequency

MOST_OUTSIDE = 0.02  # of a response's variance, or of the waves' in directions that the RAO lacks
MOST_GUESSED = 0.5  # of the variance, from where a learned RAO had no data
_SAME_SPEED = 0.1  # m/s
_BLOCK = 300_000  # values of wave spectra handled at once, to stay in the processor's cache
_SPLIT = 4  # cells in each of Welch's bins, on which a spectrum is smoothed
_REMEDY = (
    "Compute the RAO for 0 to 180°, or give a long-crested sea (dspr=0) along one of its headings."
)
NO_DIRECTION = f"the waves have no direction, so all must be tried. {_REMEDY}"
OTHER_DIRECTIONS = f"the waves come from other directions. {_REMEDY}"


def predict(
    efth: xr.DataArray,
    rao: xr.Dataset,
    responses: Sequence[Response],
    context: Reporter,
    *,
    heading: ArrayLike,
    speed: ArrayLike = 0.0,
    spread: ArrayLike = 0.0,
    welch_freq: Array | None = None,
) -> xr.Dataset:
    """The statistics and the spectrum of each response in each wave record.

    The response spectrum is ∫ |H(f, β)|²·S(f, β) dβ. Under way, periods and spectra are those of
    encounter. Waves beyond the RAO's frequencies are left out.

    Parameters
    ----------
    efth : shape (time, freq[, dir])
        Wave spectra in m²/Hz[/deg]. They may be lazy, and are read a block of records at a time.
        A spectrum with no directions comes from whichever is worst for each response.
    rao
        A validated RAO.
    responses
        The motions to predict.
    context
        It takes the warnings, and its job's depth serves an RAO that states none.
    heading, speed
        In degrees clockwise from north, and m/s: one number, or one for each record.
    spread
        The directional spread in degrees of spectra with no directions, in the same shape.
    welch_freq : shape (n,)
        Even steps in Hz, from one step above zero. If given, ``spectrum`` is on these frequencies,
        smoothed as Welch's method smooths a measured one. The statistics do not change.

    Returns
    -------
    Over (time, response): ``sda`` and ``mpm`` in the response's unit, ``tp`` and ``tz`` in s,
    ``flag``, ``outside``, the share of the variance that the waves left out could add, and
    ``sda_bound``, which allows for them where the flag is ``outside_rao``. Without
    directions, also the worst ``beta`` in degrees. Over (time, response, freq): ``spectrum``, in
    the response's unit squared per Hz.

    References
    ----------
    Shallow-water thesis (n.d.), equation 4.2, with the width of each direction's bin added.
    """
    count, directional = efth.sizes["time"], "dir" in efth.dims
    heading, speed, spread = (
        np.broadcast_to(x, count).astype(float) for x in (heading, speed, spread)
    )
    speeds = speeds_of(rao)
    modelled = np.round(np.clip(speed, speeds.min(), speeds.max()), 2)
    if len(np.unique(modelled)) > 20:  # each speed needs tables of its own
        modelled = np.round(modelled, 1)
    example, beta = on_even_directions(efth[:1])
    covered = covers(rao, beta)
    if not (directional or covered.all()):
        raise too_few_headings(rao, NO_DIRECTION)

    resolving = resolving_frequencies(rao["freq"].values, rao["rao"].values)
    grid = _fine_grid(tuple(efth["freq"].values), tuple(resolving))
    moving = bool(modelled.any())
    # Motion relative to the waves goes on beyond the RAO's frequencies.
    inside = np.flatnonzero(grid.inside + any(one.dof == RELATIVE for one in responses))
    shown = slice(inside[0], inside[-1] + 1) if len(inside) else slice(0, 1)
    freq = encounter_grid() if moving else grid.freq[shown].copy()
    smoothing = (
        None if welch_freq is None else _welch_smoothing(tuple(freq), tuple(np.ravel(welch_freq)))
    )
    result_freq = freq if welch_freq is None else welch_freq
    spectrum = np.full((count, len(responses), len(result_freq)), np.nan)
    m0, m2, peak, beyond, guessed, ceiling, worst = np.full((7, count, len(responses)), np.nan)
    whole, uncovered = np.zeros((2, count), bool)
    no_heading = ~np.isfinite(heading) & directional
    depth = float(rao.attrs.get("depth", context.job.depth or np.inf))
    size = max(_BLOCK // max(example.size, len(beta) ** 2), 1)

    for one_speed in np.unique(modelled):
        met = np.abs(encounter_frequency(grid.freq[:, None], beta, one_speed, depth))
        power, *doubts = response_tables(rao, responses, grid, beta, one_speed, depth)
        rows = np.flatnonzero(modelled == one_speed)
        for block in np.array_split(rows, -(-len(rows) // size)):
            values = on_even_directions(efth[block])[0]
            whole[block] = np.isfinite(values.reshape(len(block), -1).sum(axis=1))
            if not (usable := whole[block] & ~no_heading[block]).all():
                block, values = block[usable], values[usable]
            if not len(block):
                continue
            sea: Directional | Undirected
            if directional:
                sea = Directional(values, efth["dir"].values[0], heading[block], grid, beta)
                uncovered[block] = sea.share(~covered) > MOST_OUTSIDE
            else:
                sea = Undirected(values, spread[block], grid, beta, power)
                worst[block] = beta[sea.worst]
            density = sea.response(power)
            m0[block] = density @ grid.widths
            for total, table in zip((beyond, guessed, ceiling), doubts, strict=True):
                total[block] = sea.response(table) @ grid.widths if table.any() else 0.0
            if moving:
                m2[block] = sea.response(power * met[:, None] ** 2) @ grid.widths
                to_encounter = encounter_map(grid.edges, beta, one_speed, depth, freq)
                cells = power * grid.widths[:, None, None]
                variances = (np.swapaxes(each * cells, 1, 2) for each in sea.each())
                met_by = [to_encounter @ one.reshape(-1, len(responses)) for one in variances]
                density = np.maximum(np.swapaxes(met_by, 1, 2), 0.0) / bin_widths(freq)
            else:
                m2[block] = density @ (grid.widths * grid.freq**2)
                density = density[..., shown]
            peak[block] = peak_frequency(freq, density)
            spectrum[block] = density if smoothing is None else density @ smoothing

    known = whole & ~no_heading
    if known.any() and uncovered[known].all():
        raise too_few_headings(rao, OTHER_DIRECTIONS)
    for array in (m0, m2, peak, beyond, spectrum):
        array[uncovered] = np.nan
    outside = np.maximum(beyond, 0) / np.maximum(m0 + beyond, 1e-12)
    result = response_table(responses, efth["time"], m0, m2, peak)
    off_speed = np.abs(speed - modelled) > UNDER_WAY
    raised = {
        "gap": ~whole[:, None],
        "no_heading": (whole & no_heading)[:, None],
        "under_way": off_speed[:, None],
        "outside_rao": (outside > MOST_OUTSIDE) | uncovered[:, None],
        "unsupported": guessed > MOST_GUESSED * m0,
    }
    if raised["unsupported"].any():
        context.warn(
            "in {} rows, flagged unsupported, over half of the motion comes from periods or directions "
            f"at which {rao.attrs.get('source', 'the RAO')} had no data to learn from. Learn it from "
            "more varied seas and headings.",
            raised["unsupported"].sum(),
        )
    _warn(rao, responses, outside, uncovered, off_speed, context)
    dims = ("time", "response")
    result["flag"] = (dims, flags(raised))
    meaning = "share of variance that could lie beyond the RAO's frequencies"
    result["outside"] = (dims, outside, {"units": "1", "long_name": meaning})
    meaning = "highest sda that waves beyond the RAO's frequencies are taken to allow"
    bound = 4 * np.sqrt(m0 + allowance(m0, beyond, ceiling))
    result["sda_bound"] = (dims, bound, {"long_name": meaning})
    if not directional:
        result["beta"] = (dims, worst)
    about = {"long_name": "response spectrum, in the response's unit squared per Hz"}
    return result.assign_coords(freq=result_freq).assign(
        spectrum=((*dims, "freq"), spectrum, about)
    )


def allowance(m0: Array, beyond: Array, ceiling: Array) -> Array:
    """The variance to allow for waves outside the RAO: the ``ceiling``, where much lies ``beyond``."""
    return ceiling * (beyond > MOST_OUTSIDE * np.maximum(m0 + beyond, 1e-12))


def planned_speed(rao: xr.Dataset, speed: float | None) -> float:
    """The speed to predict for, once it is known that the RAO covers it.

    Parameters
    ----------
    rao
        A validated RAO.
    speed
        In m/s. Default: that of an RAO for one speed, or else 0.

    Raises
    ------
    InputError
        If the speed lies beyond the RAO's.
    """
    speeds = speeds_of(rao)
    if speed is None:
        speed = 0.0 if "speed" in rao.dims else float(speeds[0])
    if not speeds.min() - _SAME_SPEED <= speed <= speeds.max() + _SAME_SPEED:
        listed = ", ".join(f"{one:g}" for one in speeds)
        raise InputError(
            f"the job's speed is {speed:g} m/s, and {rao.attrs['source']} is for {listed} m/s. "
            "Give an RAO that covers that speed, or another speed. A bare speed is in m/s: for "
            "knots, write 12kn."
        )
    return speed


# Blocks of records, and an RAO that is learned again and again, come with the same frequencies.
@lru_cache(maxsize=1)
def _fine_grid(wave_freq: tuple[float, ...], rao_freq: tuple[float, ...]) -> FineGrid:
    return FineGrid(np.array(wave_freq), np.array(rao_freq))


@lru_cache(maxsize=1)
def _welch_smoothing(freq: tuple[float, ...], welch_freq: tuple[float, ...]) -> Array:
    """The matrix that takes densities on ``freq`` to Welch's estimate of them on ``welch_freq``."""
    if len(freq) < 2:  # the waves lie wholly beyond the RAO
        return np.full((1, len(welch_freq)), np.nan)
    width = welch_freq[0] / _SPLIT
    fine = width * np.arange(1, _SPLIT * len(welch_freq) + 1)
    blur = welch_blur(fine, np.array(welch_freq))
    return regrid_frequency(np.eye(len(freq)), np.array(freq), fine) @ blur * width


def too_few_headings(rao: xr.Dataset, why: str) -> InputError:
    """The refusal of an RAO that lacks directions. ``why`` ends its sentence, and gives the remedy."""
    source = rao.attrs.get("source", "the RAO")
    listed = ", ".join(f"{beta:g}" for beta in rao["beta"].values)
    return InputError(
        f"{source} has only the headings beta = {listed}, and {why}{symmetry_advice(rao)}"
    )


def _warn(
    rao: xr.Dataset,
    responses: Sequence[Response],
    outside: Array,
    uncovered: Array,
    off_speed: Array,
    context: Reporter,
) -> None:
    source, periods = rao.attrs.get("source", "the RAO"), 1 / rao["freq"].values
    largest = np.nan_to_num(outside).max(axis=0)
    if (largest > MOST_OUTSIDE).any():
        shares = zip(responses, largest, strict=True)
        listed = ", ".join(
            f"{100 * share:.0f} % of {r.name}" for r, share in shares if share > MOST_OUTSIDE
        )
        context.warn(
            f"the motion may be too low: up to {listed} (in variance) could lie outside the range of "
            f"{source}, {periods[-1]:.3g} to {periods[0]:.3g} s, and is left out. Extend the RAO's "
            "periods. The rows are flagged outside_rao."
        )
    if uncovered.any():
        context.warn(
            "{} records have no result, because their waves come from directions "
            f"that {source} lacks. Compute the RAO for 0 to 180°.",
            uncovered.sum(),
        )
    if off_speed.any():
        context.warn(
            f"in {{}} records the vessel's speed is beyond those of {source}, whose "
            "nearest is used. The flag is under_way. Give an RAO for those speeds.",
            off_speed.sum(),
        )
