"""A probabilistic forecast: the physics forecast, corrected by its past errors on this vessel and site.

The method is that of Milne et al. (2026), and lives in ``seastate_core.forecasts``.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from seastate_core import Estimator, EstimatorContext, InputError, JobError, hookimpl, plural
from seastate_core.conventions import Array
from seastate_core.forecasts import Forecaster, ForecastOptions, Outlook
from seastate_core.planning import ALL_JUDGED, Limit, checked_limits, with_tables
from seastate_core.results import flagged, flags
from seastate_plugins.estimators.hybrid import scores
from seastate_plugins.estimators.hybrid.figures import figures
from seastate_plugins.estimators.hybrid.limits import exceedance, likeliest
from seastate_plugins.estimators.hybrid.summary import summary

_QUANTILES = {"p05": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95}
_STATISTIC = "of Hs or of the significant double amplitude, in the response's unit"
_ABOUT = {
    "raw": f"physics forecast {_STATISTIC}",
    "mean": f"predictive mean {_STATISTIC}",
    **{name: f"{100 * share:.0f} % quantile {_STATISTIC}" for name, share in _QUANTILES.items()},
    "observed": f"measured value {_STATISTIC}",
    "score": "CRPS of the row, in the response's unit",
}


def estimate(options: ForecastOptions, context: EstimatorContext) -> xr.Dataset:
    limits, sea = checked_limits(context)
    forecaster = Forecaster(_names(context), options, context, always_draw=True)
    if lacking := ", ".join(np.array(forecaster.names)[~forecaster.calibrated]):
        raise InputError(
            f"the measured motion has no {lacking}, so there is nothing to learn from. Give motion "
            "that has it, or choose other responses with --set responses=NAME,NAME."
        )
    parts = []
    for (outlook,) in forecaster.outlooks():
        parts.append(_rows(outlook, forecaster))
    rows = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    dims = ("time", "response")
    result = xr.Dataset(
        {name: (dims, rows[name], {"long_name": about}) for name, about in _ABOUT.items()}
        | {"flag": (dims, rows["flag"]), "heading": ("time", rows["heading"])},
        {
            "time": rows["time"],
            "issued": ("time", rows["issued"]),
            "lead": ("time", rows["lead"], {"units": "h", "long_name": "time since the issue"}),
            "response": forecaster.names,
            "unit": ("response", forecaster.units),
        },
    )
    posterior, replay = forecaster.posterior(), options.train_until is not None
    result = result.assign(posterior.data_vars)
    if replay:
        result = result.assign(scores.by_horizon(result).data_vars)
        diagnostics = ["days", "autocorrelation", "rhat", "ess"]
        coefficients = " ".join(str(name) for name in posterior if name not in diagnostics)
        result.attrs["tables"] = (
            f"Scores by horizon: response horizon {scores.COLUMNS}\n"
            f"Posterior of the coefficients: response band {coefficients}\n"
            f"Residuals and convergence: response band {' '.join(diagnostics)}"
        )
        if off := np.count_nonzero(flagged(rows["flag"], "other_heading")):
            context.note(
                f"No score is given for {plural(off, 'row')}, flagged other_heading: the vessel did "
                "not lie on the heading that the forecast was for."
            )
    answer = summary(result, replay)
    if limits:
        newest = [
            (forecaster, outlook),
            *_further(limits, forecaster, list(map(str, sea)), options, context),
        ]
        table = exceedance(limits, newest)
        result = with_tables(result, {"Limits in the newest forecast": table}).assign_attrs(
            ALL_JUDGED
        )
        answer += likeliest(limits, table)
    return result.assign_attrs(
        columns="issued time lead response raw mean p05 p50 p95 observed unit flag",
        summary=answer,
        model=options.model,
    )


def _names(context: EstimatorContext) -> list[str]:
    """The job's responses. By default, all that are both measured and predictable."""
    asked = context.job.responses
    names = list(dict.fromkeys("hs" if name.lower() == "hs" else name for name in asked or ()))
    if not asked:
        if context.has("motion") and (context.has("rao") or not context.has("waves")):
            return Forecaster.measurable(context) + ["hs"] * context.has("waves")
        return ["hs"]
    for name in names:
        if not context.has("waves" if name == "hs" else "motion"):
            flag = "--waves" if name == "hs" else "--motion"
            raise JobError(f"hybrid learns {name} from measurements of it. Add {flag} SRC.")
    return names


def _further(
    limits: Sequence[Limit],
    forecaster: Forecaster,
    columns: list[str],
    options: ForecastOptions,
    context: EstimatorContext,
) -> list[tuple[Forecaster, Outlook]]:
    """The newest forecast of whatever is limited and not among the responses."""
    held = [name.lower() for name in forecaster.names]
    names = list(dict.fromkeys(one.quantity for one in limits if one.quantity.lower() not in held))
    if not names:
        return []
    latest, quiet = options.model_copy(update={"train_until": None}), context.variant(quiet=True)
    other = Forecaster(names, latest, quiet, columns=columns)
    return [(other, outlook) for (outlook,) in other.outlooks()]


def _rows(outlook: Outlook, forecaster: Forecaster) -> dict[str, Array]:
    """The result's columns for the forecast's own records."""
    own = outlook.own
    ordered, observed = np.sort(outlook.draws[own], axis=-1), outlook.observed[own]
    is_response = np.array(forecaster.names) != "hs"
    off = outlook.off_heading[own, None] & is_response & np.isfinite(observed)
    raised = {word: where[own] for word, where in outlook.doubts.items()}
    ranks = {name: int(share * ordered.shape[-1]) for name, share in _QUANTILES.items()}
    return {name: getattr(outlook, name)[own] for name in ("time", "lead", "heading", "raw")} | {
        "issued": np.full(own.sum(), outlook.issued),
        "mean": ordered.mean(axis=-1),
        **{name: ordered[..., rank].copy() for name, rank in ranks.items()},
        "observed": observed,
        "score": np.where(off | outlook.foreknown[own], np.nan, scores.crps(ordered, observed)),
        "flag": flags(raised | {"other_heading": off}),
    }


_FLAGS = {
    "other_heading": "The vessel lay over 15° off the heading that this forecast was for, so the "
    "row is not scored. Judge the forecast by the other rows.",
}


@hookimpl
def seastate_estimators() -> Estimator:
    return Estimator(
        name="hybrid",
        summary="A probabilistic forecast of motion or Hs, calibrated by past measurements.",
        question="What can we expect in the coming days, and how sure is that?",
        flags=_FLAGS,
        needs=("forecast", "motion|waves"),
        default_for=("motion forecast rao", "waves forecast"),
        options=ForecastOptions,
        estimate=estimate,
        uses=("motion statistics",),
        figures=figures,
    )
