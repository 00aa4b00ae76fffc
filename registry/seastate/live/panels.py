"""The parts of a state, as plain values that are ready for JSON."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from seastate.live import sea
from seastate.live.alerts import THRESHOLDS
from seastate.live.gauges import Reading
from seastate.live.rolling import STEP, Series
from seastate_core.conventions import Array
from seastate_core.forecasts import in_words, plain_unit
from seastate_core.motion import SECOND
from seastate_core.planning import Limit

_TRACE = 120.0  # s
_EVERY = 2  # values of a series for each of its trace
_STATISTICS = {"sda": "SDA", "mpm": "MPM", "rms": "RMS"}


def rounded(value: float) -> float | None:
    return float(f"{value:.4g}") if np.isfinite(value) else None


def _listed(values: Array, size: float) -> list[float | None]:
    """To a thousandth of ``size``, or finer."""
    digits = 3 - int(np.floor(np.log10(size)))
    return [None if value != value else value for value in values.round(digits).tolist()]


def _label(limit: Limit) -> str:
    words = in_words(limit.quantity)
    return words[:1].upper() + words[1:] + f" ({limit.step})" * bool(limit.step)


def sentence(reading: Reading, verb: str) -> str:
    """Such as "Roll is past its limit of 4 deg, at 4.31"."""
    limit = reading.limit
    statistic = _STATISTICS[limit.statistic] if limit.statistic in ("mpm", "rms") else ""
    most = " ".join(filter(None, (f"{limit.value:g}", plain_unit(limit.unit), statistic)))
    value = f"{reading.value:.{2 if reading.value >= 0.1 else 3}f}"
    return f"{_label(limit)} {verb} its limit of {most}, at {value}."


def gauge(reading: Reading, status: str, factor: float, ahead: xr.Dataset | None) -> dict[str, Any]:
    """``factor`` is the limit's statistic for an SDA of 1, and ``ahead`` holds the next seconds."""
    limit, known = reading.limit, status != "unknown"
    value = reading.value if known else np.nan
    fields = {
        "key": limit.label,
        "response": limit.quantity,
        "label": _label(limit),
        "statistic": _STATISTICS.get(limit.statistic, ""),
        "unit": plain_unit(limit.unit),
        "limit": limit.value,
        "status": status,
        "value": rounded(value),
        "use": rounded(value / limit.value),
        "window_value": rounded(reading.whole if known else np.nan),
        "sudden": known and bool(reading.series) and not value <= reading.whole,
        "remark": reading.doubt or reading.remark,
        "trace": None,
        "ahead": None,
    }
    if not (reading.series and (known or (reading.fresh and reading.is_only_short))):
        return fields
    series, bound = reading.series, limit.value / factor / 2
    values = series.motion[-1 - round(_TRACE / STEP) :: _EVERY]
    level = values[np.isfinite(values)].mean() if np.isfinite(values).any() else 0.0
    fields["trace"] = {
        "step": STEP * _EVERY,
        "values": _listed(values - level, bound),
        "bound": rounded(bound),
    }
    if known and ahead is not None and limit.quantity in ahead["response"].values:
        fields["ahead"] = _ahead(ahead, limit.quantity, series, level, bound)
    return fields


def _ahead(
    forecast: xr.Dataset, response: str, series: Series, level: float, size: float
) -> dict[str, Any] | None:
    """What is still to come of a forecast, in seconds from the series' end."""
    time, at = forecast["time"].values, forecast["response"].values.tolist().index(response)
    columns = {name: forecast[name].values[:, at] - level for name in ("mean", "p05", "p95")}
    seconds = (time - series.end) / SECOND
    coming = (seconds > 0) & np.isfinite([*columns.values()]).all(axis=0)
    if coming.sum() < 2 or seconds[0] > _TRACE:
        return None
    reach = (time[-1] - time[0] + time[1] - time[0]) / SECOND
    return {"reach": round(reach, 1), "seconds": seconds[coming].round(2).tolist()} | {
        name: _listed(values[coming], size) for name, values in columns.items()
    }


def sea_and_polar(seas: Sequence[sea.Sea], heading: float | None) -> dict[str, Any]:
    if not seas:
        return {"sea": None, "polar": None}
    best = min(seas, key=lambda one: (bool(one.doubt), not one.uses))
    values, present = {} if best.doubt else best.values, 0.0 if best.relative else heading
    remarks = [best.doubt or best.caveats]
    if {"hs_p05", "hs_p95"} <= values.keys():
        remarks.insert(0, f"Hs is {values['hs_p05']:.1f} to {values['hs_p95']:.1f} m (90 %).")
    polar = None
    if values and best.uses and present is not None:
        polar = sea.polar(best, present, (THRESHOLDS["warning"][0], THRESHOLDS["alarm"][0]))
    elif values and best.uses:
        remarks.append("There is no polar plot, because the heading is not known.")
    fields = {name: rounded(values.get(name, np.nan)) for name in ("hs", "tp", "dm")}
    fields_about = {
        "source": best.source,
        "relative": best.relative,
        "remark": " ".join(remarks).strip(),
    }
    return {"sea": fields | fields_about, "polar": polar}
