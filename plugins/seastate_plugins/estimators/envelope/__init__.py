"""In what sea can the vessel work? The limiting Hs for each period, direction and speed."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from pydantic import Field, field_validator

from seastate_core import Estimator, EstimatorContext, JobError, Options, Speeds, hookimpl, plural
from seastate_core.conventions import Array, wavenumber
from seastate_core.planning import (
    ALL_JUDGED,
    Angles,
    Limit,
    Values,
    check_usable,
    checked_limits,
    described_table,
    job_limits,
    limited_motions,
    step_names,
    with_tables,
)
from seastate_core.results import flags
from seastate_core.seakeeping import planned_speed
from seastate_plugins.estimators.envelope.figures import figures
from seastate_plugins.estimators.envelope.summary import BREAKING, by_sector, summary

# Of the wavelength at Tp. The highest wave, 1.86·Hs at 0.9·Tp, is then steeper than Stokes's 1/7.
_STEEPEST = 1 / 15
# Hs/Tp² in m/s². DNV's γ changes between 1/5² and 1/3.6², and elsewhere a response is linear in Hs.
_HEIGHTS = np.array([0.01, *np.geomspace(1 / 5**2, 1 / 3.6**2, 17), 0.11])
_NOTABLE = 0.98  # hs_bound over hs, below which a row is flagged
_MOST_CELLS = 200_000
_OWN_COLUMNS = ("hs", "tp")


class EnvelopeOptions(Options):
    tp: Values = Field(
        tuple(map(float, range(5, 17))),
        description="Peak periods in s: a list, or FROM:TO:STEP as in 5:16:0.5.",
    )
    beta: Angles = Field(
        tuple(map(float, range(0, 360, 15))),
        description="Where the waves travel to, from the bow: 180 is a head sea, and 90 is from "
        "starboard. A list, or FROM:TO:STEP as in 0:180:30.",
    )
    speeds: Values | Speeds | None = Field(
        None, description="Speeds ahead, in m/s or as 6kn,12kn. Default: the job's."
    )
    gamma: float | None = Field(
        None, ge=1, le=20, description="JONSWAP's peak enhancement. Default: DNV's rule."
    )
    dspr: float = Field(
        25.0, ge=0, le=81, description="Directional spread in degrees. 0 is long-crested."
    )

    @field_validator("tp")
    @classmethod
    def _of_waves(cls, periods: tuple[float, ...]) -> tuple[float, ...]:
        if not 0.5 <= min(periods) <= max(periods) <= 40:
            raise ValueError("a peak period lies between 0.5 and 40 s")
        return periods


def estimate(options: EnvelopeOptions, context: EstimatorContext) -> xr.Dataset:
    job, rao = context.job, context.load("rao")
    limits, apart = _limits(context)
    tp, beta = np.sort(options.tp), np.sort(options.beta)
    speeds = sorted(planned_speed(rao, one) for one in options.speeds or (job.speed,))
    if (cells := len(tp) * len(beta) * len(speeds)) > _MOST_CELLS:
        raise JobError(f"the envelope would have {cells:,} seas. Give fewer periods or directions.")
    # Over (bound, limit, tp, beta, speed).
    heights = np.stack([_heights(limits, tp, beta, one, options, context) for one in speeds], -1)
    depth = float(rao.attrs.get("depth", job.depth or np.inf))
    k = wavenumber(1 / tp, depth)
    breaking = _STEEPEST * 2 * np.pi / k * np.tanh(k * depth)

    steps, parts = step_names(job), []
    for step in steps or [""]:
        own = [at for at, one in enumerate(limits) if one.step in ("", step)]
        broken = np.broadcast_to(breaking[:, None, None], (2, 1, *heights.shape[2:]))
        candidates = np.concatenate([heights[:, own], broken], axis=1)
        hs, bound = candidates.min(axis=1)
        names = np.array([*(limits[at].key for at in own), BREAKING])
        limiting = np.where(np.isnan(hs), "", names[candidates[0].argmin(axis=0)])
        raised = {BREAKING: limiting == BREAKING, "outside_rao": ~(bound >= _NOTABLE * hs)}
        parts.append((hs, limiting, bound, flags(raised)))
    hs, limiting, bound, flag = map(np.array, zip(*parts, strict=True))
    result = described_table(
        {"step": steps or [""], "tp": tp, "beta": beta, "speed": speeds},
        hs=(hs, "m", "highest Hs at which every limit holds"),
        limiting=(limiting, "", "the limit that sets it, or breaking if the sea breaks first"),
        hs_bound=(bound, "m", "hs, allowing for waves beyond the RAO's periods"),
        flag=(flag, "", ""),
    )
    meaning = "Hs at which a sea of this period breaks"
    result["hs_breaking"] = ("tp", breaking, {"long_name": meaning, "units": "m"})
    result = result if steps else result.isel(step=0, drop=True)
    _report(result, options, context)
    sectors = by_sector(result).transpose(..., "speed", "tp")
    sectors = sectors if len(speeds) > 1 else sectors.isel(speed=0, drop=True)
    result = with_tables(result, {"Limiting Hs by direction": sectors})
    return result.assign_attrs(
        ALL_JUDGED,
        columns="step " * bool(steps) + "tp beta speed hs limiting hs_bound flag",
        summary=summary(result, limits, apart),
    )


def _limits(context: EstimatorContext) -> tuple[list[Limit], list[Limit]]:
    """The limits that the envelope holds, and those on other columns of the job's waves."""
    others = {one.quantity for one in job_limits(context.job) if not one.response} - {*_OWN_COLUMNS}
    if others and (context.has("waves") or context.has("forecast")):
        limits = checked_limits(context)[0]
    else:
        limits = job_limits(context.job, columns=_OWN_COLUMNS)
    check_usable(limits, "envelope", context)
    apart = [one for one in limits if not one.response and one.quantity in others]
    if len(apart) == len(limits):
        raise JobError("envelope needs a limit on a response, such as --set limits.roll=4.")
    return [one for one in limits if one not in apart], apart


def _heights(
    limits: Sequence[Limit],
    tp: Array,
    beta: Array,
    speed: float,
    options: EnvelopeOptions,
    context: EstimatorContext,
) -> Array:
    """The lowest Hs that reaches each limit, over (2, limit, tp, beta): as predicted, and as bound."""
    found = np.empty((2, len(limits), len(tp), len(beta)))
    for at, limit in enumerate(limits):
        if limit.quantity == "hs":
            found[:, at] = limit.value
        elif limit.response is None:
            found[:, at] = np.where(tp <= limit.value, np.inf, 0.0)[:, None]
    if not (moving := [at for at, one in enumerate(limits) if one.response]):
        return found
    hs = tp[:, None] ** 2 * _HEIGHTS
    # On a heading, waves from the south have a beta that equals it.
    given = {"hs": hs, "tp": tp[:, None], "dm": 180.0, "dspr": options.dspr}
    seas = xr.Dataset(
        {name: ("time", np.broadcast_to(one, hs.shape).ravel()) for name, one in given.items()},
        attrs={"gamma": options.gamma},
    )
    own, quiet = [limits[at] for at in moving], context.variant(quiet=True)
    stretches = limited_motions(own, seas, context.load("rao"), beta, speed, quiet)
    values = np.concatenate([np.array(both) for _, *both in stretches], axis=2).astype(float)
    used = values.reshape(2, len(own), *hs.shape, -1) / np.reshape(
        [one.value for one in own], (-1, 1, 1, 1)
    )
    found[:, moving] = _first_crossing(hs[..., None], used)
    return found


def _first_crossing(hs: Array, used: Array) -> Array:
    """The Hs at which ``used`` first passes 1, along the last axis but one. Infinite if it never does."""
    hs, used = (np.insert(np.broadcast_to(one, used.shape), 0, 0.0, axis=-2) for one in (hs, used))
    after = (used > 1).argmax(axis=-2, keepdims=True)
    (x0, x1), (y0, y1) = (
        [np.take_along_axis(one, at, -2)[..., 0, :] for at in (after - 1, after)]
        for one in (hs, used)
    )
    crossing = x0 + (x1 - x0) * (1 - y0) / np.where(y1 > 1, y1 - y0, 1.0)
    return np.where(np.isnan(used).any(axis=-2), np.nan, np.where(y1 > 1, crossing, np.inf))


def _report(result: xr.Dataset, options: EnvelopeOptions, context: EstimatorContext) -> None:
    gamma = f"γ = {options.gamma:g}" if options.gamma else "γ by DNV's rule"
    spread = f"a spread of {options.dspr:g}° (cos-2s)" if options.dspr else "long crests"
    context.note(
        f"Each sea is one JONSWAP system with {gamma} and {spread}. A real sea with both wind sea and "
        "swell can move the vessel more at the same Hs and Tp."
    )
    context.note(
        "A sea is taken to break where Hs is 1/15 of the wavelength at Tp, times tanh(kh)."
    )
    rao, hs = context.load("rao"), result["hs"]
    source, periods = rao.attrs["source"], 1 / rao["freq"].values
    if "supported" in rao and not rao["supported"].all():
        context.warn(
            f"{source} had no data to learn from at some periods or directions, where the envelope is "
            "a guess. Learn it from more varied seas and headings."
        )
    if lacking := int(hs.isnull().sum()):
        context.warn(
            f"there is no limiting Hs for {plural(lacking, 'sea')}, from directions that {source} "
            "lacks. Compute the RAO for 0 to 180°."
        )
    doubtful = (result["hs_bound"] < _NOTABLE * hs).any([dim for dim in hs.dims if dim != "tp"])
    if doubtful.any():
        listed = ", ".join(f"{one:g}" for one in result["tp"].values[doubtful])
        context.warn(
            f"at a Tp of {listed} s, hs may be too high, because waves outside the range of {source}, "
            f"{periods[-1]:.3g} to {periods[0]:.3g} s, are left out. In the rows flagged outside_rao, "
            "use hs_bound, or extend the RAO's periods."
        )


_FLAGS = {
    "breaking": "Waves of this period break before any limit is reached, so hs is the height at "
    "which they break. Your limits do not restrict work in such a sea.",
    "outside_rao": "Waves beyond the RAO's periods or headings could matter, so hs may be too "
    "high. Use hs_bound, or compute the RAO for more periods, and for 0 to 180°.",
}


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="envelope",
        summary="The limiting Hs for each period, wave direction and speed, and the limit that sets it.",
        question="Up to what wave height can the work go ahead?",
        flags=_FLAGS,
        needs=("rao",),
        options=EnvelopeOptions,
        estimate=estimate,
        figures=figures,
    )
