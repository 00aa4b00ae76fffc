"""When can we work? For each start time, the probability that every limit holds throughout."""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
import xarray as xr

from seastate_core import Estimator, EstimatorContext, hookimpl, plural
from seastate_core.conventions import Array
from seastate_core.figures import newest_issue
from seastate_core.forecasts import Forecaster, Outlook
from seastate_core.planning import (
    ALL_JUDGED,
    Limit,
    Operation,
    Stage,
    check_usable,
    checked_limits,
    with_tables,
)
from seastate_core.results import flagged
from seastate_plugins.estimators.operability import summary, tables
from seastate_plugins.estimators.operability.alpha import AlphaTable
from seastate_plugins.estimators.operability.figures import figures
from seastate_plugins.estimators.operability.options import OperabilityOptions
from seastate_plugins.estimators.operability.starts import QUANTILES, Allowed, Starts, best_heading

_LONG_RECORD = np.timedelta64(14, "D")  # the shortest record that gets statistics by month
_IN_UNIT = "of the limited statistic, in the limit's unit"
_STATISTIC = "sda, mpm or rms of a response, or the name of a column of the waves"
_ABOUT = {
    "probability": "probability that every limit holds throughout",
    "workable": "whether it reaches the confidence",
    "limiting": "limit most likely to be exceeded",
    "outcome": "1 if every limit was measured to hold, 0 if one was not",
    "heading": "",
    "flag": "",
    "raw": f"physics forecast {_IN_UNIT}",
    **{name: f"{100 * share:.0f} % quantile {_IN_UNIT}" for name, share in QUANTILES.items()},
    "observed": f"measured value {_IN_UNIT}",
    "allowed": "the limit for an operation that starts then, times any alpha factor",
    "probability_by_limit": "probability that this limit holds for the whole operation",
}


def estimate(options: OperabilityOptions, context: EstimatorContext) -> xr.Dataset:
    limits, sea = checked_limits(context)
    check_usable(limits, "operability", context)
    operation, hindcast = Operation(limits, options, context), not context.has("forecast")
    waves = context.load("waves" if hindcast else "forecast")
    if context.job.steps:
        operation.check_length(newest_issue(waves[["time"]])["time"].values, waves.attrs["source"])
    operation.heading_matters(waves)
    quantities = list(dict.fromkeys(limit.quantity for limit in limits))
    forecaster = Forecaster(
        quantities, options, context, columns=list(map(str, sea)), allows_outside=True
    )
    columns = [forecaster.names.index(limit.quantity) for limit in limits]
    calibrated = forecaster.calibrated[columns]
    allowed = _allowed(options, operation, calibrated, context)

    def on_best_heading(outlooks: Iterable[Outlook]) -> dict[str, Array]:
        each = (Starts(one, operation, columns, allowed, options.confidence) for one in outlooks)
        return best_heading(starts.evaluated() for starts in each)

    parts = list(map(on_best_heading, forecaster.outlooks(options.headings or ())))
    rows = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    result = _dataset(rows, limits, options).assign_coords(
        unit=("limit", [one.unit for one in limits], {"long_name": "unit of each limit"}),
        statistic=("limit", [one.statistic for one in limits], {"long_name": _STATISTIC}),
        quantity=("limit", [one.quantity for one in limits], {"long_name": "what is limited"}),
    )
    values = [float(limit.value) for limit in limits]
    result["limit_value"] = ("limit", values, {"long_name": "the most that is allowed"})
    result["calibrated"] = ("limit", calibrated, {"long_name": "whether measurements correct it"})
    result.attrs = ALL_JUDGED | {
        "duration_hours": operation.hours,
        "confidence": options.confidence,
    }
    if not (hindcast or calibrated.all()):
        context.warn(
            f"the answer is not calibrated for {', '.join(result['limit'].values[~calibrated])}, for "
            "lack of measurements at the times of earlier forecasts. Give those forecasts too, with "
            "--motion for responses and --waves for Hs."
            + ("" if options.alpha else " Or give alpha factors with --set estimator.alpha=FILE.")
        )
    if withheld := np.count_nonzero(flagged(rows["flag"], "outside_rao")):
        context.warn(
            f"no answer is given for {plural(withheld, 'start time')}, flagged outside_rao: waves "
            "beyond the RAO's "
            "periods or headings could take the motion over a limit. Extend the RAO."
        )
    result = _summarised(result, rows["begun"], operation, options, hindcast)
    return result.drop_vars(["issued", "lead"]) if hindcast else result


def _allowed(
    options: OperabilityOptions, operation: Operation, calibrated: Array, context: EstimatorContext
) -> Allowed:
    """The limits of each step, lowered by any alpha factors."""
    limits, stages = operation.limits, operation.stages
    values, labels = (
        np.array([getattr(one, name) for one in limits]) for name in ("value", "label")
    )
    of_waves = np.array([bool(one.response) or one.quantity == "hs" for one in limits])
    # The factor goes by the planned time, with each wait that has a longest length.
    hours = operation.hours + sum(one.wait / tables.HOUR for one in stages if one.wait is not None)
    before = dict(
        zip(stages, np.cumsum([0, *(one.duration / tables.HOUR for one in stages)]), strict=False)
    )

    @cache
    def table(hs: float | None) -> AlphaTable:
        assert options.alpha
        return AlphaTable(options.alpha, hours, hs, context)

    def allowed(stage: Stage, lead: Array) -> Array:
        own, factor = list(stage.limits), np.ones(len(lead))
        if options.alpha:
            hs = min((limits[at].value for at in own if limits[at].quantity == "hs"), default=None)
            # In a hindcast, each operation is taken to have a forecast issued at its start.
            factor = table(hs).factor((lead - before[stage]) * context.has("forecast"))
        return values[own] * np.where((of_waves & ~calibrated)[own], factor[:, None], 1.0)

    if options.alpha and calibrated.any():
        context.warn(
            f"the alpha factors are not applied to {', '.join(labels[calibrated])}, whose uncertainty "
            "is learned from measurements. To apply them, leave the measurements out."
        )
    if options.alpha and not of_waves.all():
        context.warn(
            f"the alpha factors are for waves, and are not applied to {', '.join(labels[~of_waves])}. "
            "Put your margin into those limits."
        )
    return allowed


def _dataset(
    rows: dict[str, Array], limits: Sequence[Limit], options: OperabilityOptions
) -> xr.Dataset:
    keys, share, dims = [limit.label for limit in limits], {"units": "1"}, ("time", "limit")
    rows["workable"] = rows["probability"] >= options.confidence
    rows["limiting"] = np.array([*keys, ""])[rows["limiting"]]
    result = xr.Dataset(
        {
            name: (dims[: rows[name].ndim], rows[name], {"long_name": about} if about else {})
            for name, about in _ABOUT.items()
        },
        {
            "time": ("time", rows["time"], {"long_name": "start of the operation, in UTC"}),
            "issued": ("time", rows["issued"]),
            "lead": ("time", rows["lead"], {"units": "h", "long_name": "time since the issue"}),
            "limit": (
                "limit",
                keys,
                {"long_name": "the job's key for the limit, after any step's name"},
            ),
        },
    )
    result["probability"].attrs |= share
    if options.headings:
        about = {"units": "degree", "long_name": "heading that was tried"}
        result.coords["candidate"] = ("candidate", np.array(options.headings), about)
        about = share | {"long_name": "probability on each heading"}
        by_heading = rows["probability_by_heading"]
        result["probability_by_heading"] = (("time", "candidate"), by_heading, about)
    return result


def _summarised(
    result: xr.Dataset,
    begun: Array,
    operation: Operation,
    options: OperabilityOptions,
    hindcast: bool,
) -> xr.Dataset:
    """The result with its further tables, its list of columns and its summary.

    ``begun`` is when each step starts, over (time, step).
    """
    time, replay = result["time"].values, options.train_until is not None
    is_newest = result["issued"].values == result["issued"].values[-1]
    newest, begun = result.isel(time=is_newest), begun[is_newest]
    windows = tables.windows(newest, begun[:, -1] + operation.stages[-1].checked)
    further = {"Windows": windows} if windows.sizes["window"] else {}
    if operation.stages[0].name or options.contingency:
        further["Steps"] = tables.steps(operation, begun[newest["workable"].values][:1])
    if monthly := hindcast and time[-1] - time[0] >= _LONG_RECORD:
        further["By month"] = tables.by_month(result)
    if replay:
        further["Reliability"] = tables.reliability(result)
    result = with_tables(result, further)

    described = {limit.label: limit.described for limit in operation.limits}
    answer = summary.next_window(newest, windows, described)
    if "Steps" in further and "Windows" in further:
        answer += summary.timetable(further["Steps"])
    if monthly:
        answer = f"{summary.workable_share(result)} {answer.replace('Next', 'First', 1)}"
    if replay:
        answer = f"{summary.replayed(result)} In the newest: {answer[0].lower()}{answer[1:]}"
    caveats = summary.caveats(result, hindcast, options.alpha is not None)
    columns = "time heading probability limiting workable flag"
    result.attrs["columns"] = f"issued {columns} outcome" if replay else columns
    result.attrs["summary"] = f"{answer} {caveats}".strip()
    return result


_FLAGS = {
    "gap": "The waves have a gap during an operation that starts then, so this start is not "
    "judged. Give waves that cover the whole operation.",
    "outside_rao": "Waves beyond the RAO's periods or headings could take the motion over a "
    "limit, so this start is not judged. Compute the RAO for more periods, and for 0 to 180°.",
    "not_covered": "The forecast ends before an operation that starts then would, so this start "
    "is not judged. Wait for a later forecast, or give a longer one.",
    "beyond_alpha": "The table of alpha factors ends before an operation that starts then would, "
    "so this start is not judged. Add factors for longer times.",
}


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="operability",
        summary="When an operation can start, and how likely its limits are to hold.",
        question="When can the work start?",
        flags=_FLAGS,
        needs=("waves|forecast",),
        options=OperabilityOptions,
        estimate=estimate,
        uses=("motion statistics",),
        figures=figures,
    )
