"""The responses that a job asks for, and the statistics that describe each."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import xarray as xr

from seastate_core import InputError, Job, JobError, Reporter
from seastate_core.conventions import DOFS, GRAVITY, ROTATIONS, TRANSLATIONS, Array
from seastate_core.plugin.errors import did_you_mean

MPM_SECONDS = 3 * 3600.0
_DERIVATIVES = ("", "velocity", "acceleration")
RELATIVE = "relative"
FELT = {
    "surge.felt": ("surge", "pitch", -np.radians(GRAVITY)),
    "sway.felt": ("sway", "roll", np.radians(GRAVITY)),
}
"""For each felt acceleration: the translation, the tilt, and gravity's share in m/s² per degree."""


@dataclass(frozen=True)
class Response:
    """One motion of one point, such as ``crane.heave.velocity``.

    Parameters
    ----------
    name
        The name as the user wrote it.
    dof
        One of the six degrees of freedom, a further mode of the RAO, ``relative`` for heave less
        the wave surface, or ``surge.felt`` or ``sway.felt`` for an acceleration with gravity's share.
    point
        Metres forward, to port and up from the origin.
    derivative
        0 for displacement, 1 for velocity, 2 for acceleration.
    """

    name: str
    dof: str
    point: tuple[float, float, float] = (0.0, 0.0, 0.0)
    derivative: int = 0

    @property
    def unit(self) -> str:
        """The CF unit, such as ``m s-1``."""
        length = "degree" if self.dof in ROTATIONS else "1" if self.dof[:4] == "mode" else "m"
        return length + ("", " s-1", " s-2")[self.derivative]

    @property
    def motions(self) -> tuple[str, ...]:
        """The motions of the point that it is made of."""
        if self.dof in FELT:
            return FELT[self.dof][:2]
        return ("heave",) if self.dof == RELATIVE else (self.dof,)


def parse_response(name: str, job: Job, dofs: Collection[str] = DOFS) -> Response:
    """Read the name of a response.

    Parameters
    ----------
    name
        ``[POINT.]DOF[.velocity|.acceleration|.felt]``. ``DOF`` may also be ``relative``.
    job
        Defines the points.
    dofs
        Names of motions to accept besides the six.

    Returns
    -------
    The response, with its point's coordinates.

    Raises
    ------
    JobError
        If the point or the motion is unknown.
    """
    words = name.split(".")

    def ends_with(*endings: str) -> str:
        return words.pop().lower() if len(words) > 1 and words[-1].lower() in endings else ""

    felt = ends_with("felt")
    derivative = _DERIVATIVES.index(ends_with(*_DERIVATIVES[1:]))
    dofs = {*DOFS, RELATIVE, *dofs}
    dof = words[-1].lower()
    if felt and (dof not in TRANSLATIONS or derivative == 1):
        raise JobError(
            f"{name!r} is not a response: felt is for the acceleration along the deck, across it, or up. "
            "Write [POINT.]surge.felt, [POINT.]sway.felt or [POINT.]heave.felt."
        )
    if len(words) in (1, 2) and dof in dofs:
        point = job.points.get(words[0]) if len(words) == 2 else (0.0, 0.0, 0.0)
        if felt:  # a small tilt leaves the vertical share of gravity as it is
            dof, derivative = dof if dof == "heave" else f"{dof}.felt", 2
        if point is not None:
            return Response(name, dof, point, derivative)
        hint = f" {did_you_mean(words[0], job.points)}" if job.points else ""
        raise JobError(
            f"the response {name} names the point {words[0]!r}, which the job does not define."
            f"{hint} Define it with --set 'points.{words[0]}=[X,Y,Z]'."
        )
    points = ("", *job.points)
    combinations = [*product(points, dofs, _DERIVATIVES), *product(points, TRANSLATIONS, ["felt"])]
    known = [".".join(filter(None, parts)) for parts in combinations]
    hint = did_you_mean(name, [one for one in known if one.startswith(name)] or known)
    raise JobError(
        f"{name!r} is not a response. Write [POINT.]MOTION[.velocity|.acceleration|.felt], "
        f"as in crane.heave.velocity. {hint if len(hint) < 80 else did_you_mean(name, dofs)}"
    )


def requested(context: Reporter, held: Collection[str], source: str) -> list[Response]:
    """The responses that the job asks for.

    Parameters
    ----------
    context
        Gives the job's ``responses`` and ``points``.
    held
        The motions that the RAO or the log holds.
    source
        The name of that RAO or log, for messages.

    Returns
    -------
    Each response once. If the job names none: those of heave, roll and pitch that are in ``held``,
    and the heave of each point.
    """
    job = context.job
    names = job.responses
    if names is None:
        usual = [dof for dof in ("heave", "roll", "pitch") if dof in held]
        names = (*usual, *(f"{point}.heave" for point in job.points))
        if not names:
            raise InputError(
                f"{source} has no heave, roll or pitch. Choose from what it has "
                f"({', '.join(held)}) with --set responses=NAME."
            )
    return [parse_response(name, job, held) for name in dict.fromkeys(names)]


def most_probable_maximum(m0: Array, m2: Array) -> Array:
    """The largest double amplitude in 3 hours, from the spectral moments with f in Hz."""
    moving = (m0 > 1e-20) & (m2 > 0)
    cycles = MPM_SECONDS * np.sqrt(np.where(moving, m2, 1.0) / np.where(moving, m0, 1.0))
    return 2 * np.sqrt(2 * m0 * np.log(np.maximum(cycles, 1.0)))


def response_table(
    responses: Sequence[Response], time: xr.DataArray, m0: Array, m2: Array, peak: Array
) -> xr.Dataset:
    """The statistics of responses, from their spectral moments.

    Parameters
    ----------
    responses
        The responses, in the order of the arrays' second axis.
    time
        The times, with any coordinates that the result should keep.
    m0, m2 : shape (time, response)
        ∫ S df and ∫ f²·S df, with f in Hz.
    peak : shape (time, response)
        Peak frequency in Hz.

    Returns
    -------
    Over (time, response): ``sda`` = 4·√m0 and ``mpm`` = 2·√(2·m0·ln N) in the response's unit, and
    ``tp`` and ``tz`` = √(m0/m2) in s. ``mpm`` is the most probable largest double amplitude of
    N = 3 h / Tz Rayleigh-distributed cycles. The periods are NaN where there is no motion.

    References
    ----------
    Shallow-water thesis (n.d.), equations 4.5, 4.7, 4.9 and 4.10.
    """
    moving = (m0 > 1e-20) & (m2 > 0)
    tz = np.sqrt(np.where(moving, m0, np.nan) / np.where(moving, m2, 1.0))
    columns = {
        "sda": 4 * np.sqrt(m0),
        "tp": 1 / np.where(moving, peak, np.nan),
        "tz": tz,
        "mpm": most_probable_maximum(m0, m2),
    }
    return xr.Dataset(
        {name: (("time", "response"), values) for name, values in columns.items()},
        {
            **time.coords,
            "response": [response.name for response in responses],
            "unit": ("response", [response.unit for response in responses]),
        },
    )
