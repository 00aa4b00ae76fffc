"""The job's limits: what each applies to, how it is read off a result, and its wording."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from seastate_core import Job, JobError
from seastate_core.conventions import DOFS, Array
from seastate_core.forecasts import in_words, plain_unit
from seastate_core.plugin.errors import did_you_mean
from seastate_core.reading.vocabulary import LABELS, NAMES
from seastate_core.seakeeping import Response, parse_response
from seastate_core.seakeeping.responses import RELATIVE

_STATISTICS = {
    "sda": " significant double amplitude",
    "mpm": " most probable maximum double amplitude",
    "rms": " RMS",
}
_MOST_MPM = 2.16  # times the sda, in 3 hours of waves of 1 s
_COLUMN_UNITS = {"hs": "m", "wind": "m s-1"} | dict.fromkeys(("tp", "tm01", "tm02", "tm10"), "s")


@dataclass(frozen=True)
class Limit:
    """The most that a response's statistic, or a column of the waves, may be. Equal is allowed.

    Parameters
    ----------
    key
        As the job has it, such as ``roll.mpm``.
    quantity
        The response's name, such as ``roll``, or the column's, such as ``hs`` or ``wind``.
    statistic
        ``sda``, ``mpm`` or ``rms``. For a column, its name.
    value
        In the quantity's unit.
    response
        The response, or None for a column.
    step
        The name of the step that sets it, or "" if it holds for the whole job.
    """

    key: str
    quantity: str
    statistic: str
    value: float
    response: Response | None = None
    step: str = ""

    @property
    def unit(self) -> str:
        """The CF unit. It is empty for a column that is not one of seastate's."""
        if self.response:
            return self.response.unit
        ours = self.quantity in NAMES["waves"]
        return _COLUMN_UNITS.get(self.quantity.partition("_")[0], "") if ours else ""

    @property
    def label(self) -> str:
        """The key, after any step's name: ``lift: roll.mpm``."""
        return f"{self.step}: {self.key}" if self.step else self.key

    @property
    def stated(self) -> str:
        """Such as "roll.mpm ≤ 7 deg"."""
        return f"{self.key} ≤ {self.value:g} {plain_unit(self.unit)}".strip()

    @property
    def described(self) -> str:
        """Such as "roll (limit 4 deg significant double amplitude)"."""
        statistic = _STATISTICS[self.statistic] if self.response else ""
        amount = f"{self.value:g} {plain_unit(self.unit)}".strip()
        step = f" in the step {self.step}" * bool(self.step)
        return f"{in_words(self.quantity)}{step} (limit {amount}{statistic})"

    def values_in(self, result: xr.Dataset) -> Array:
        """What is limited, at each time of a result.

        Parameters
        ----------
        result
            For a response, a table of responses that has it. For a column, a dataset that has that.

        Returns
        -------
        shape (time,)
            In the limit's unit. NaN is unknown, and never within the limit.
        """
        if self.response is None:
            return result[self.quantity].values
        at = [str(name).lower() for name in result["response"].values].index(self.quantity.lower())
        part = result.isel(response=at)
        return self.bound(part["sda"].values, part["mpm"].values if "mpm" in part else np.nan)

    def bound(self, sda: Array, mpm: Array | float, allowance: Array | float = 0.0) -> Array:
        """What is limited, with an allowance for waves beyond the RAO's frequencies.

        Parameters
        ----------
        sda, mpm
            The response's statistics, or for a column its values and anything. They broadcast.
        allowance
            The ``sda`` that those waves could give by themselves.
        """
        if self.response is None:
            return sda
        values, factor = (mpm + 0 * sda, _MOST_MPM) if self.statistic == "mpm" else (sda, 1.0)
        if np.any(allowance):
            values = np.sqrt(values**2 + (factor * allowance) ** 2)
        return values / 4 if self.statistic == "rms" else values


def job_limits(
    job: Job, dofs: Collection[str] = DOFS, columns: Collection[str] | None = None
) -> list[Limit]:
    """Every limit of a job: the job-wide ones, and then those of each step.

    Parameters
    ----------
    job
        Gives ``limits``, ``steps`` and ``points``.
    dofs
        Names of motions to accept besides the six.
    columns
        The columns of the waves that can be judged, such as ``hs`` and ``wind``. By default, any
        single word that is no motion is taken for one, and the caller must check it.

    Returns
    -------
    The limits, in the job's order.

    Raises
    ------
    JobError
        If a limit is neither on a response nor on one of ``columns``. It names the key and the step.
    """
    limits = []
    for _, limit in each_limit(job, dofs, columns):
        if isinstance(limit, JobError):
            raise limit
        limits.append(limit)
    return limits


def each_limit(
    job: Job, dofs: Collection[str] = DOFS, columns: Collection[str] | None = None
) -> Iterator[tuple[str, Limit | JobError]]:
    """As `job_limits`: each label, with its limit or with the refusal of it."""
    groups: list[tuple[str, Mapping[str, float]]] = [("", job.limits)]
    groups += zip(step_names(job), (step.limits for step in job.steps), strict=True)
    for step, group in groups:
        for key, value in group.items():
            label = Limit(key, "", "", value, step=step).label
            try:
                yield label, _limit(key, value, step, job, dofs, columns)
            except JobError as error:
                yield label, JobError(f"{limit_key(key, step)} cannot be judged: {error}")


def limit_key(key: str, step: str) -> str:
    return f"limits.{key}" + f" of the step {step!r}" * bool(step)


def step_names(job: Job) -> list[str]:
    """A name of its own for each step of the ``job``: a missing or repeated one gets its number."""
    counts = Counter(step.name for step in job.steps)
    return [
        step.name if step.name and counts[step.name] == 1 else f"{step.name} {place}".strip()
        for place, step in enumerate(job.steps, 1)
    ]


def _limit(
    key: str,
    value: float,
    step: str,
    job: Job,
    dofs: Collection[str],
    columns: Collection[str] | None,
) -> Limit:
    quantity, _, statistic = key.rpartition(".")
    if not quantity or (statistic := statistic.lower()) not in _STATISTICS:
        quantity, statistic = key, ""
    # An RAO that lacks a further mode is refused later.
    dofs = {*dofs, *re.findall(r"\bmode\d+\b", key.lower())}
    column, motions = quantity.lower(), {*DOFS, RELATIVE, *dofs}
    if "." in quantity or column in motions or (statistic and column not in _COLUMN_UNITS):
        response = parse_response(quantity, job, dofs)
        return Limit(key, quantity, statistic or "sda", value, response, step)
    if statistic and (column, statistic) != ("hs", "sda"):
        highest = " The highest wave in 3 hours is about 1.86 times Hs." * (column == "hs")
        raise JobError(
            f"{quantity} is not a response, so it has no statistic {statistic}. "
            f"Use limits.{column}.{highest}"
        )
    if quantity in job.points and column not in (columns or _COLUMN_UNITS):
        raise JobError(f"{quantity} is a point. Name its motion, as in limits.{quantity}.heave.")
    if columns is not None and column not in columns:
        held = (
            f"this job knows only the sea's {', '.join(columns)}"
            if columns
            else "there are no waves"
        )
        hint = did_you_mean(column, {*motions, *columns, "hs", "tp", "wind"})
        if (ours := LABELS["waves"].get(column.replace("_", ""), ("",))[0]) in columns:
            hint = f"Did you mean {ours}?"
        elif column in _COLUMN_UNITS or not hint.startswith("Did"):
            hint = f"Give waves with a column {column}, or remove the limit."
        raise JobError(f"{quantity} is not a response, and {held}. {hint}")
    return Limit(key, column, column, value, None, step)
