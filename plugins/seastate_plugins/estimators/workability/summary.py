"""The answer in a few sentences, and what the reader must know of the record."""

import numpy as np
import xarray as xr

from seastate_core import EstimatorContext, plural
from seastate_core.conventions import Array
from seastate_plugins.estimators.workability.record import HOUR, Record
from seastate_plugins.estimators.workability.tables import MONTH_NAMES, NOTABLE

_FEW_YEARS = 10


def _hours(hours: float) -> str:
    return f"{hours:,.0f} h" if hours >= 10 else f"{round(hours, 1):g} h"


def _length(record: Record) -> str:
    days = (record.time[-1] - record.time[0]) / HOUR / 24
    return plural(round(days / 365.25, 1), "year") if days >= 364 else plural(round(days, 1), "day")


def summary(result: xr.Dataset, record: Record, free: bool) -> str:
    whole, months = result.sel(month=0), result.isel(month=slice(1, None))
    work = f"{result.attrs['duration_hours']:g} h of work"
    described = {limit.label: limit.described for limit in record.operation.limits}
    limiting = described.get(whole["limiting"].item())
    if not whole["ready"]:
        cause = f" The limit that stands most in its way is on {limiting}." * bool(limiting)
        return (
            f"The {work} could never have been finished in the record's {_length(record)}.{cause}"
        )
    absent = (months["ready"] + months["cut_off"] == 0).any()
    texts = [
        f"The {work} takes {_hours(whole['mean'].item())} on average with the waiting, and up to "
        f"{_hours(whole['p90'].item())} nine times in ten, over "
        f"{'the months on record' if absent else 'the whole year'}.",
        f"It can start at once {100 * whole['workable'].item():.0f} % of the time.",
    ]
    best, worst = (
        months.isel(month=int(f(months["mean"].values))) for f in (np.nanargmin, np.nanargmax)
    )
    if best["month"] != worst["month"]:
        low, high = (_hours(worst[name].item()) for name in ("best_year", "worst_year"))
        spread = f", and from {low} to {high} in single years"
        texts.append(
            f"The mean is {_hours(best['mean'].item())} in {MONTH_NAMES[best['month'].item()]}, the best "
            f"month. In {MONTH_NAMES[worst['month'].item()]}, the worst, it is "
            f"{_hours(worst['mean'].item())}{spread * bool(worst['years'] > 1)}."
        )
    if limiting and len(described) > 1:
        saved = result["costs"].sel(limit=whole["limiting"].item()).item()
        texts.append(f"The limit on {limiting} costs most: {_hours(saved)} on average.")
    if "gain" in result:
        heading, gain = f"heading {result.attrs['fixed_heading']:g}°", whole["gain"].item()
        if np.isnan(gain):
            texts.append(f"On {heading} alone the work could never have been finished.")
        elif free:
            texts.append(
                f"These figures are for a free heading, which saves {_hours(gain)} over {heading}."
            )
        else:
            texts.append(
                f"These figures are for {heading}. A free choice of heading would save {_hours(gain)}."
            )
    few = ", which is too few to show a bad year" * bool(1 <= whole["years"] < _FEW_YEARS)
    texts.append(f"This rests on {_length(record)} of waves{few}.")
    if gaps := int(record.gaps.sum()):
        texts.append(f"They have {plural(gaps, 'gap')}, taken as unworkable.")
    return " ".join(texts)


def report(result: xr.Dataset, record: Record, headings: Array, context: EstimatorContext) -> None:
    """Note the rules, and count what the record lacks."""
    whole, time = result.sel(month=0), record.time
    total, steps = len(time), np.diff(time) / HOUR
    context.note(
        "Each record is taken as a time at which the vessel is ready. A step fits if its limits hold "
        "from the last record at or before its start to the first at or after its end."
    )
    context.note(
        "The waves are taken as exact, and as known in advance. A real crew works from forecasts, with "
        "a margin, and so waits longer."
    )
    if absent := [MONTH_NAMES[m] for m in range(1, 13) if "no_records" in result["flag"].values[m]]:
        context.warn(
            f"the waves cover {_length(record)}, with no record in {', '.join(absent)}, so month 0 is "
            "not a whole year. Give a longer hindcast."
        )
    if record.gaps.any():
        met, lost = whole["in_gap"].item(), steps[record.gaps].sum()
        (context.warn if met > NOTABLE * total else context.note)(
            f"The waves have {plural(int(record.gaps.sum()), 'gap')}, of {_hours(lost)} "
            f"in all. A gap is never workable, so the durations are too long for "
            f"{plural(met, 'operation')} that would wait through one."
        )
    cut = whole["cut_off"].item()
    cut_short = (result["cut_off"] > 0.25 * result["ready"]).values & (whole["ready"].item() > 0)
    months = [MONTH_NAMES[month] for month in range(1, 13) if cut_short[month]]
    (context.warn if months else context.note)(
        f"{cut:,} of {total:,} ready times are left out, because the record ends before their work does."
        + f" So the durations may be too short in {', '.join(months)}." * bool(months)
    )
    for limit, unknown in zip(
        record.operation.limits, record.unknown(headings).sum(axis=1), strict=True
    ):
        if unknown:
            lacks = (
                "a period or a direction that the RAO covers" if limit.response else limit.quantity
            )
            (context.warn if unknown > 0.01 * total else context.note)(
                f"limits.{limit.key} cannot be judged in {plural(unknown, 'record')}, for lack of "
                f"{lacks}. Such a record is never workable."
            )
    if withheld := record.withheld(headings).sum():
        (context.warn if withheld > 0.01 * total else context.note)(
            f"A limit counts as exceeded in {plural(withheld, 'record')} only because waves beyond "
            "the RAO's periods could take the motion over it. Extend the RAO's periods."
        )
