"""The scales that a .4 file does not state: the meaning of column 1, the length unit and ULEN."""

import numpy as np
import xarray as xr

from seastate_core import InputError, Reporter
from seastate_core.conventions import Array
from seastate_core.rao import long_wave_ratios
from seastate_core.reading import Clue, settle
from seastate_plugins.raos.wamit.tables import Table

COLUMNS = {
    1: "the period",
    2: "the frequency in rad/s",
    3: "the deep-water wavenumber times ULEN",
    4: "the wavenumber times ULEN",
}
MODEL_PERIOD = 3.2  # s: a file with none longer is of a model, or its column 1 is in rad/s


def frequencies(column: Array, iperout: int, ulen: float, gravity: float, depth: float) -> Array:
    """Column 1 in Hz, from the run's scales in metres."""
    if iperout < 3:
        return 1 / column if iperout == 1 else column / (2 * np.pi)
    k = column / ulen
    return np.sqrt(gravity * k * (np.tanh(k * depth) if iperout == 4 else 1.0)) / (2 * np.pi)


def column_meaning(
    column: Array, periods: list[float], ulen: float, gravity: float, depth: float
) -> int | None:
    """The IPEROUT by which column 1 gives the periods of the run's .out file, if any does."""
    known = np.sort(1 / np.array(periods))
    for iperout in COLUMNS:
        freq = frequencies(column, iperout, ulen, gravity, depth)
        nearest = known[np.searchsorted((known[1:] + known[:-1]) / 2, freq)]
        if np.allclose(freq, nearest, rtol=1e-4):
            return iperout
    return None


def check_periods(table: Table, context: Reporter) -> None:
    """Check that column 1 can be the period: heave must tend to 1 as the period grows."""
    low, high = table.column.argmin(), table.column.argmax()
    choices = ", ".join(f"{number} for {meaning}" for number, meaning in COLUMNS.items())
    fix = f"Say what it is with --set {context.role}.iperout=N: {choices}."
    heave = np.abs(table.values[table.modes == 3] - 1).mean(axis=-1).ravel()
    if heave.size and heave[low] < 0.2 and heave[high] > 2 * heave[low] + 0.002:
        raise InputError(
            f"its column 1 cannot be the period: heave follows the waves at {table.column[low]:g}, and "
            f"less so at {table.column[high]:g}. {fix}"
        )
    if table.column[high] < MODEL_PERIOD and not (heave.size and heave[high] < 0.2):
        context.warn(
            f"its column 1 is taken as periods, but reaches only {table.column[high]:g}. {fix}"
        )


def _rounded(ulen: float) -> float:
    """The round number that an estimate stands for, or else its first two digits."""
    decade = 10 ** np.floor(np.log10(ulen))
    near = [step * decade for step in (1, 2, 5, 10) if abs(ulen / (step * decade) - 1) < 0.05]
    return float(f"{near[0] if near else ulen:.2g}")


def check_unit_ulen(rao: xr.Dataset, file: str, context: Reporter) -> None:
    """Check an RAO read with ULEN = 1: in long waves, roll and pitch are ULEN times the slope.

    A resonance can amplify them too, but not by the same factor at two periods well apart.
    """
    freq = rao["freq"].values
    longest = max(freq.min(), min(1 / 90, freq.max()))  # longer waves meet the moorings' resonances
    (period, far), (shorter, near) = (
        long_wave_ratios(rao.isel(freq=[np.abs(np.log(freq / aim)).argmin()]))
        for aim in (longest, 1.4 * longest)
    )
    slopes = {dof: abs(far[dof]) for dof in ("pitch", "roll") if abs(far.get(dof, 0)) > 1e-6}
    problem = f"{file} does not state its length scale, nor does an .out, .gdf or .mmx beside it"
    fix = f"--set {context.role}.ulen"
    if not slopes:
        settle(
            context,
            "ULEN",
            guess=Clue(1, problem),
            fix=f"ULEN scales the rotations. Confirm or change it with {fix}=1.",
        )
        return
    dof = min(slopes, key=lambda name: abs(np.log(slopes[name])))
    size = slopes[dof]
    if 0.8 < size < 1.25:
        settle(context, "ULEN", evidence=Clue(1, f"its {dof} in long waves"))
        context.note(
            f"ULEN is taken as 1: its {dof} at {period:.3g} s is {size:.2f} of the wave slope."
        )
        return
    converged = period > 1.15 * shorter and abs(abs(near[dof]) / size - 1) < 0.1
    converged = converged and abs(abs(far.get("heave", 1)) - 1) < 0.15
    agree = len(slopes) == 2 and max(slopes.values()) < 1.1 * min(slopes.values())
    if converged and max(size, 1 / size) > (1.4 if agree else 3):
        size = slopes.get("pitch", size)
        ulen = _rounded(size)
        raise InputError(
            f"{problem}. Its {'pitch' if 'pitch' in slopes else dof} in long waves is {size:.3g} times "
            f"the wave slope, which suggests ULEN = {ulen:g}; the second line of the run's .gdf file "
            f"has the exact value. Say so with {fix}={ulen:g}."
        )
    finding = (
        f"{problem}. Its {dof} at {period:.3g} s is {size:.3g} times the wave slope, but with ULEN = "
        "1 it should be near the wave slope. Find ULEN on the second line of the run's .gdf file, "
        f"and give it with {fix}=LENGTH"
    )
    if size > 3:
        raise InputError(f"{finding}.")
    settle(context, "ULEN", guess=Clue(1, finding))
