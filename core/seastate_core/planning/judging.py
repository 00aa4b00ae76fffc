"""The job's limits beside a table of responses, and the account of those that no result judges.

A result's attribute ``unjudged`` is JSON. For each limit that it does not judge, it holds why the limit
cannot be evaluated, or "" if it is only another estimator's to judge. A result with no such attribute
judges the limits on its own variables.
"""

import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import cast

import numpy as np
import xarray as xr

from seastate_core import InputError, Job, JobError, Reporter, WindowContext
from seastate_core.conventions import DOFS, Array
from seastate_core.planning.checks import limited_sea
from seastate_core.planning.limits import Limit, each_limit, limit_key
from seastate_core.planning.tables import described_table, with_tables
from seastate_core.reading.table.survey import SilentContext
from seastate_core.results import flagged
from seastate_core.seakeeping import Response

_LOGGED = (*DOFS, "elevation")
_ESTIMATED = ("hs", "tp", "tm02")  # the columns that a motion and an RAO can give
ALL_JUDGED = {"unjudged": "{}"}
"""The attributes of a result that has judged every limit of its job."""


def with_limits(
    result: xr.Dataset,
    statistics: Callable[[Sequence[Response], Reporter], xr.Dataset],
    context: WindowContext,
    dofs: Collection[str],
    *,
    predicted: bool,
) -> xr.Dataset:
    """A table of responses, with whatever else the job limits.

    Parameters
    ----------
    result
        As ``predict`` or ``measure`` gives it.
    statistics
        Gives the same table for other responses and a context, or raises ``InputError``.
    context
        Gives the job and its waves.
    dofs
        Names of motions to accept besides the six.
    predicted
        Whether the result's times are those of the waves, whose columns are then judged too.

    Returns
    -------
    The result. What is limited and not among its responses is in ``limited``, over (time, limit).
    """
    if not any(each_limit(context.job)):
        return result
    sea = limited_sea(context)
    columns = list(map(str, sea))
    if context.has("rao") and not (columns or predicted):
        columns = list(_ESTIMATED)
    unjudged, further, silent = {}, {}, cast(Reporter, SilentContext(context))
    tables = {str(name).lower(): result for name in result["response"].values}
    for label, limit in each_limit(context.job, dofs, columns):
        if isinstance(limit, JobError):
            unjudged[label] = str(limit)
        elif limit.response is None and not predicted:
            unjudged[label] = ""
        elif limit.response is None:
            further[label] = limit.values_in(sea)
        else:
            try:
                if (name := limit.quantity.lower()) not in tables:
                    tables[name] = statistics([limit.response], silent)
            except InputError as error:
                unjudged[label] = f"{limit_key(limit.key, limit.step)} cannot be judged: {error}"
                continue
            if tables[name] is not result:
                dead = flagged(tables[name]["flag"].values[:, 0], "dead_channel")
                further[label] = np.where(dead, np.nan, _bound_in(limit, tables[name]))
    if further:
        limited = np.transpose([*further.values()]), "", "what is limited, in the limit's unit"
        axes = {"time": result["time"].variable, "limit": list(further)}
        result = with_tables(result, {"Also limited": described_table(axes, limited=limited)})
    return result.assign_attrs(unjudged=json.dumps(unjudged))


def _bound_in(limit: Limit, table: xr.Dataset) -> Array:
    """As ``Limit.values_in``, with the allowance for waves beyond the RAO's frequencies."""
    if limit.response is None or "sda_bound" not in table:
        return limit.values_in(table)
    names = [str(name).lower() for name in table["response"].values]
    part = table.isel(response=names.index(limit.quantity.lower()))
    sda, mpm, bound = (part[name].values for name in ("sda", "mpm", "sda_bound"))
    return limit.bound(sda, mpm, np.sqrt(np.maximum(bound**2 - sda**2, 0)))


def stored_limits(result: xr.Dataset) -> list[Limit]:
    """The limits of the job that made a result. A name that is no limit's is left out."""
    settings = json.loads(result.attrs.get("settings", "{}"))
    with suppress(ValueError):
        job = Job(
            **{key: settings[key] for key in ("points", "limits", "steps") if settings.get(key)}
        )
        return [one for _, one in each_limit(job, _LOGGED) if isinstance(one, Limit)]
    return []


def judged_in(result: xr.Dataset) -> Iterator[tuple[Limit, Array | None, Array | None]]:
    """Each stored limit, with its values over time and their bound if the result has them."""
    names = [str(name).lower() for name in result.coords.get("response", xr.DataArray([])).values]
    for limit in stored_limits(result):
        if "limited" in result and limit.label in result["limit"]:
            values = result["limited"].sel(limit=limit.label).values
            yield limit, values, values
        elif limit.quantity.lower() in names if limit.response else _has_column(result, limit):
            yield limit, limit.values_in(result), _bound_in(limit, result)
        else:
            yield limit, None, None


def _has_column(result: xr.Dataset, limit: Limit) -> bool:
    return limit.quantity in result and result[limit.quantity].dims == ("time",)


def refuse_slips(job: Job, has_waves: bool, strictly: bool) -> None:
    """Refuse a misspelt limit, before any input is read.

    A plugin may take limits of its own, so unless ``strictly``, a name that is far from all passes.
    """
    for _, limit in each_limit(job, _LOGGED, None if has_waves else _ESTIMATED):
        if isinstance(limit, JobError) and (strictly or "Did you mean" in str(limit)):
            raise limit


def left_unjudged(job: Job, results: Mapping[str, xr.Dataset]) -> str:
    """A warning of the limits that none of a job's results judges, or "".

    Raises ``JobError`` for one that an estimator could not evaluate.
    """
    accounts = [
        json.loads(one.attrs["unjudged"]) for one in results.values() if "unjudged" in one.attrs
    ]
    others = [one for one in results.values() if "unjudged" not in one.attrs]
    held = {str(name) for one in others for name in one.data_vars}
    left = []
    for label, _ in each_limit(job):
        if label.rpartition(": ")[2].lower() in held or any(label not in one for one in accounts):
            continue
        if cause := max((account[label] for account in accounts), key=len, default=""):
            raise JobError(cause)
        left.append(label)
    return (
        f"the limits on {', '.join(left)} are not judged by {' or '.join(results)}. To judge them, "
        "add --estimator response or --estimator operability."
    ) * bool(left)
