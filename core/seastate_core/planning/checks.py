"""The job's limits against its inputs: whether each can be evaluated, and how it is read."""

from collections.abc import Sequence

import xarray as xr

from seastate_core import JobError, Role, WindowContext
from seastate_core.conventions import DOFS
from seastate_core.planning.limits import Limit, each_limit, job_limits
from seastate_core.reading.vocabulary import NAMES
from seastate_core.waves import parameters

_STORM = 25.0  # m/s


def checked_limits(
    context: WindowContext, role: Role | None = None
) -> tuple[list[Limit], xr.Dataset]:
    """The job's limits, each known to be on a response or on a column that its waves have.

    Parameters
    ----------
    context
        Gives the job and its waves, which are read only if a column is limited.
    role
        The input whose columns are limited. Default: the forecast, or else the waves.

    Returns
    -------
    limits
        As `job_limits` gives them.
    sea
        The limited columns, over ``time``.
    """
    sea = limited_sea(context, role)
    limits = job_limits(context.job, DOFS, list(map(str, sea)))
    return limits, sea[list(dict.fromkeys(one.quantity for one in limits if not one.response))]


def limited_sea(context: WindowContext, role: Role | None = None) -> xr.Dataset:
    """The columns of the job's waves that have values, or none if the job limits no column."""
    limits = (one for _, one in each_limit(context.job) if isinstance(one, Limit))
    names = dict.fromkeys(one.quantity for one in limits if one.response is None)
    role = role or ("forecast" if context.has("forecast") else "waves")
    if not (names and context.has(role)):
        return xr.Dataset()
    sea = parameters(context.load(role))
    sea = sea[[name for name in sea if sea[name].notnull().any()]]
    for name in (name for name in names if name in sea and name not in NAMES["waves"]):
        context.note(
            f"The limit on {name} is taken to be in the unit of that column of the {role}."
        )
        if (sea[name] < 0).any():
            context.warn(
                f"{name} is negative in some records, which are therefore within its limit. Give its "
                "size without a sign, and leave missing values empty."
            )
    return sea


def check_usable(limits: Sequence[Limit], estimator: str, context: WindowContext) -> None:
    """Refuse a plan with no limits, and say how those that it has are read.

    Parameters
    ----------
    limits
        All of the job's.
    estimator
        Its name, for the messages.
    context
        Tells whether the job has an RAO, and takes the notes.
    """
    if not limits:
        raise JobError(
            f"{estimator} needs limits, such as --set limits.hs=2.5 or --set limits.roll=4. A "
            "response's limit is on its significant double amplitude (crest to trough, twice the "
            "amplitude), and limits.roll.mpm on its most probable largest double amplitude in 3 hours."
        )
    if (first := next((one for one in limits if one.response), None)) and not context.has("rao"):
        raise JobError(f"{first.described} needs an RAO. Add --rao SRC.")
    groups: dict[str, list[str]] = {one.step: [] for one in limits}
    for one in limits:
        groups[one.step].append(one.stated)
    listed = (
        f"{f'in {step}' if step else 'throughout'}, {', '.join(own)}"
        for step, own in groups.items()
    )
    context.note(f"The limits are: {'; '.join(listed)}.")
    if any(one.statistic in ("sda", "mpm") for one in limits):
        context.note(
            "Limits on responses are double amplitudes, from crest to trough: a roll of 2° to either "
            "side is 4°. If yours are single amplitudes, double them."
        )
    overall = {(one.quantity.lower(), one.statistic): one for one in limits if not one.step}
    for one in limits:
        if one.quantity == "wind" and one.value > _STORM:
            context.warn(
                f"{one.stated} allows a storm. The limit is in m/s: if yours is in knots, multiply it "
                "by 0.514."
            )
        wider = overall.get((one.quantity.lower(), one.statistic))
        if one.step and wider and wider.value < one.value:
            context.warn(
                f"{one.stated} in the step {one.step} has no effect, because the job's {wider.stated} "
                "holds in every step. Move that limit into the steps that it is for."
            )
