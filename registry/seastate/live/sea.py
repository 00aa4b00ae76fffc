"""The sea around the vessel now, and how much of its limits each heading would use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import xarray as xr

from seastate.live.clock import in_plain_units, now
from seastate.live.recent import Recent
from seastate.live.run import LiveRun
from seastate_core import Estimator, InputError, SeastateError
from seastate_core.conventions import Array, angle_between
from seastate_core.motion import SECOND
from seastate_core.planning import Limit
from seastate_core.plugin.plugin_context import JobInputs, PluginContext
from seastate_core.seakeeping import predict
from seastate_core.waves import parameters, spectrum

HEADINGS = np.arange(0.0, 360.0, 5.0)
_AS_GOOD = 0.02  # of a limit: a gain that is not worth a turn
_RECORD_AGES = (600.0, 5400.0)  # s: the least and the most for which a wave record serves
_EARLY = 300 * SECOND  # by which a wave instrument's clock may be ahead
_LACKING = {"gap", "short", "sparse", "dead_channel", "low_signal", "under_way"}
_UNFIT = {
    "poor_fit": "it does not fit the measured motion",
    "wrong_sign": "a motion seems to have the wrong sign",
    "under_way": "the vessel is under way, at a speed that the RAO or the estimator does not cover",
    "too_steep": "it is steeper than real waves can be",
    "changing_speed": "the vessel's speed has changed",
    "sensor_place": "the sensor does not seem to be where motion.point says",
    "no_heave": "heave is not measured",
}
_CAVEATS = {
    "turning": "The vessel has turned, which blurs the direction.",
    "vague_direction": "The direction is uncertain.",
    "outside_rao": "Some waves lie beyond the RAO's periods, so the polar plot may be too low.",
}


@dataclass(frozen=True)
class Sea:
    source: str
    time: np.datetime64
    """That of its last sample by the motion's clock, or that of the wave record."""
    values: Mapping[str, float] = field(default_factory=dict)
    """Such as ``hs`` and ``wind``. Only those that can be trusted."""
    doubt: str = ""
    """Why there are none."""
    flags: tuple[str, ...] = ()
    efth: xr.DataArray | None = None
    relative: bool = False
    """Whether its directions are from the bow, for want of a heading."""
    uses: Mapping[Limit, Array] = field(default_factory=dict)
    """Of each limit on a response, on each of ``HEADINGS``."""
    awaited: bool = False
    """Whether its values will come by themselves."""
    fresh: bool = True
    lasts: float = np.inf
    """Seconds after its time for which a wave record serves."""

    def aged(self) -> "Sea":
        """A wave record as it stands by this computer's clock."""
        if not (age := (now() - self.time) / SECOND) > self.lasts:
            return self
        return Sea(
            self.source, self.time, doubt=f"The last wave record is {in_plain_units(age)} old."
        )

    @property
    def about(self) -> str:
        return self.source[:1].upper() + self.source[1:]

    @property
    def caveats(self) -> str:
        return " ".join(text for word, text in _CAVEATS.items() if word in self.flags)


AWAITED = Sea("", np.datetime64("NaT", "ns"), doubt="There is no sea state yet.", awaited=True)


def has_failed(row: xr.Dataset) -> bool:
    """Whether a window has no numbers, although its motion was not lacking."""
    words = " ".join(map(str, np.ravel(row.get("flag", "")))).split()
    names = [name for name in row.attrs.get("columns", "").split() or row if name in row.data_vars]
    numbers = [row[name].values for name in names if row[name].dtype.kind == "f"]
    blank = bool(numbers) and not any(np.isfinite(values).any() for values in numbers)
    return "failed" in words or (blank and not _LACKING & {*words})


def _numbers(record: xr.Dataset) -> dict[str, float]:
    columns = (name for name in record if record[name].dims == ("time",))
    values = {str(name): record[name].item() for name in columns if record[name].dtype.kind in "fi"}
    return {name: value for name, value in values.items() if np.isfinite(value)}


def estimated(estimator: Estimator, recent: Recent) -> Sea:
    """From the motion in the window that ends now. It raises if the estimate fails."""
    run = recent.run
    roles = {*estimator.needs, *estimator.optional} - {"motion"}
    inputs = {role: run.load(role).dataset for role in roles if run.has(role)}
    relative = run.job.heading is None and "heading" not in recent.motion
    row = recent.estimate(estimator, inputs, **({"heading": 0.0} if relative else {}))
    if has_failed(row):
        raise InputError("the estimator gave no numbers for the latest window.")
    flags, values = tuple(np.ravel(row.get("flag", ""))[0].split()), _numbers(row)
    sea = Sea("from the vessel's motion", recent.end, flags=flags, relative=relative)
    if reasons := [text for word, text in _UNFIT.items() if word in flags]:
        return replace(sea, doubt=f"The estimate of the sea is not used: {reasons[0]}.")
    if "hs" not in values:
        return replace(sea, doubt="The record is too short for a sea state.", awaited=True)
    return replace(sea, values=values, efth=row.get("efth"))


def measured(run: LiveRun) -> Sea:
    """The job's latest wave record. It may be too old: see ``Sea.aged``."""
    sea = Sea("measured", now())
    try:
        waves = run.load("waves").dataset
    except SeastateError as refusal:
        return replace(sea, doubt=f"The waves cannot be read: {refusal}")
    time = waves["time"].values
    if waves.attrs.get("model_sea") or not len(past := np.flatnonzero(time <= now() + _EARLY)):
        return replace(sea, doubt="The job's waves hold no measurement of the present sea.")
    usual = np.median(np.diff(time[past][-20:])) / SECOND if len(past) > 1 else np.inf
    record, latest = waves.isel(time=past[-1:]), time[past[-1]]
    lasts, values = float(np.clip(2.5 * usual, *_RECORD_AGES)), _numbers(parameters(record))
    sea = Sea(f"measured at {str(latest)[11:16]} UTC", latest, values, lasts=lasts)
    try:
        return replace(sea, efth=spectrum(record, PluginContext(JobInputs(run.job), "waves")))
    except InputError:  # Hs alone
        return sea


def with_uses(sea: Sea, limits: Sequence[Limit], run: LiveRun, speed: float) -> Sea:
    """The sea with the use of each limit on each heading, if it has directions."""
    responses = {limit.quantity.lower(): limit.response for limit in limits if limit.response}
    if sea.efth is None or "dir" not in sea.efth.dims or not (responses and run.has("rao")):
        return sea
    context, each = PluginContext(JobInputs(run.job), "estimator"), np.zeros(len(HEADINGS), int)
    try:
        rao = run.load("rao").dataset
        table = predict(
            sea.efth[each], rao, [*responses.values()], context, heading=HEADINGS, speed=speed
        )
    except InputError as refusal:
        run.listener.warn(f"the screen has no polar plot: {refusal}")
        return sea
    uses = {limit: limit.values_in(table) / limit.value for limit in limits if limit.response}
    if not np.isfinite([*uses.values()]).all():
        return sea
    return replace(sea, uses=uses, flags=(*sea.flags, *" ".join(table["flag"].values.flat).split()))


def best_heading(use: Array, present: float) -> float:
    """Of the headings that are as good as the best, the nearest to the present one."""
    good = HEADINGS[use <= use.min() + _AS_GOOD]
    return float(good[np.abs(angle_between(good, present)).argmin()])


def polar(sea: Sea, present: float, thresholds: tuple[float, float]) -> dict[str, Any]:
    """The highest use of a limit on each heading. ``thresholds`` are those of near and of no-go."""
    use = np.max([*sea.uses.values()], axis=0)
    marks = {"present": round(present) % 360, "best": best_heading(use, present)}
    statuses = np.array(["go", "near", "no-go"])[np.searchsorted(thresholds, use)]
    return {
        "headings": HEADINGS.tolist(),
        "use": use.round(2).tolist(),
        "status": statuses.tolist(),
        "relative": sea.relative,
        "waves_from": round(sea.values["dm"]) if "dm" in sea.values else None,
    } | {
        name: {"heading": at, "use": round(np.interp(at, HEADINGS, use, period=360), 2)}
        for name, at in marks.items()
    }
