"""How much of each limit on a response is in use now, and whether that can be trusted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from seastate.live.clock import in_plain_units
from seastate.live.intake import Intake
from seastate.live.motion import LiveMotion
from seastate.live.recent import Recent
from seastate.live.rolling import Channels, Series
from seastate.live.run import LiveRun
from seastate_core import InputError
from seastate_core.conventions import lever_arms
from seastate_core.motion import HIGHPASS, SECOND
from seastate_core.motion.layout import SHORTEST_RECORD
from seastate_core.motion.samples import INSTANT
from seastate_core.planning import Limit
from seastate_core.plugin.plugin_context import JobInputs, PluginContext
from seastate_core.seakeeping import Response, response_table
from seastate_core.seakeeping.measurement import channel_factors

_REFRESH = 5 * SECOND  # of new samples, which move a whole window's statistic by little
_NO_TIMES = np.array([], "M8[ns]")
_APART = 5.0  # s by which the clocks of a response's sensors may differ
_SHORT = "The record is too short"
_USUAL_PERIOD = 8.0  # s: the most probable maximum changes by 4 % if it is twice as long


@dataclass(frozen=True)
class Reading:
    """Of one limit. With a ``doubt``, the value is at best one that is known to be reached."""

    limit: Limit
    value: float = np.nan
    doubt: str = ""
    fresh: bool = False
    """Whether the value's samples arrived within the time that ``--stale`` allows."""
    faults: Mapping[str, str] = field(default_factory=dict)
    """What needs someone's attention before it can be read, as a text for each subject."""
    whole: float = np.nan
    """The statistic over the whole window."""
    series: Series | None = field(default=None, repr=False)
    remark: str = ""
    age: float = np.nan
    """Seconds since its samples arrived."""

    @property
    def is_only_short(self) -> bool:
        return self.doubt.startswith(_SHORT)


def unreadable(limit: Limit, why: str) -> Reading:
    return Reading(limit, doubt=why, faults={f"limits.{limit.key}": why})


def sda_factor(limit: Limit) -> float:
    """The limit's statistic of a response whose SDA is 1."""
    assert limit.response
    m0, time = np.full((1, 1), 1 / 16), xr.DataArray([0], {"time": [0]})
    table = response_table([limit.response], time, m0, m0 / _USUAL_PERIOD**2, m0)
    return float(limit.values_in(table)[0])


class Gauges:
    def __init__(
        self,
        run: LiveRun,
        motion: LiveMotion,
        intakes: Sequence[Intake],
        limits: Sequence[Limit],
        stale: float,
    ) -> None:
        self._run, self._motion, self._intakes, self._stale = run, motion, intakes, stale
        self._responses = {
            limit.quantity.lower(): limit.response for limit in limits if limit.response
        }
        self.factors = {limit: sda_factor(limit) for limit in limits if limit.response}
        self._estimator = run.catalogue.estimator("motion statistics", run.options)
        options = dict(run.options_of(self._estimator))
        self._band = options.get("highpass", HIGHPASS), options.get("lowpass", 1.0)
        self._window = run.job.window.total_seconds()
        self.recent: Recent | None = None
        self._series: dict[str, Series | None] = {}
        self._needs: dict[str, list[str]] = {}
        """The logged channels that go into each response."""
        self._refusals: dict[str, str] = {}
        self._wholes: dict[Limit, float] = {}
        self._wholes_end: np.datetime64 = np.datetime64("NaT", "ns")

    def update(self) -> None:
        """Take the intakes' new samples."""
        self._series, self._needs, self._refusals = {}, {}, {}
        try:
            self.recent = self._with_series(self._joined())
            if not abs(self.recent.end - self._wholes_end) < _REFRESH:
                self._wholes, self._wholes_end = self._over_window(self.recent), self.recent.end
        except InputError as refusal:
            self.recent, self._series = None, {}
            self._refusals = dict.fromkeys(self._responses, f"The motion cannot be used: {refusal}")

    def _joined(self) -> xr.Dataset:
        each = [intake.rows for intake in self._intakes]
        if not len(time := np.concatenate([rows.get("time", _NO_TIMES) for rows in each])):
            raise InputError("no sample lies between the job's start and end. Check those keys.")
        context = PluginContext(JobInputs(self._run.job), "motion")
        return self._motion.joined(each, (time.min(), time.max() + INSTANT), context, lenient=False)

    def _with_series(self, motion: xr.Dataset) -> Recent:
        channels = Channels(motion, *self._band)
        for name, response in self._responses.items():
            try:
                self._series[name] = channels.series(response)
                self._needs[name] = _logged(response, motion)
            except InputError as refusal:  # whose advice is for a run
                self._refusals[name] = f"The limit on {str(refusal).partition('. ')[0]}."
        ends = [series.end for series in self._series.values() if series]
        return Recent(self._run, motion, max(ends, default=motion["time"].values[-1]))

    def _over_window(self, recent: Recent) -> dict[Limit, float]:
        if not (names := [name for name, series in self._series.items() if series]):
            return {}
        responses = tuple(self._responses[name].name for name in names)
        table = recent.estimate(self._estimator, {}, responses=responses)
        measured = (limit for limit in self.factors if limit.quantity.lower() in names)
        return {limit: float(limit.values_in(table)[0]) for limit in measured}

    def soundness(self, channels: Sequence[str]) -> tuple[float, str, dict[str, str]]:
        """The age of the oldest of these channels in s, the reason to doubt them, and their faults."""
        begun = [intake for intake in self._intakes if intake.latest is not None]
        owned = [(one, name) for one in begun for name in channels if name in one.log.channels]
        if {*channels} - {name for _, name in owned} or not channels:
            troubles = (intake.trouble for intake in self._intakes)
            return np.inf, next(filter(None, troubles), self._waiting), {}
        health = {f"{one.log.label}: {name}": one.health(name) for one, name in owned}
        age = max(one.age for one in health.values())
        faults = {subject: one.fault for subject, one in health.items() if one.fault}
        late = "The latest sample is older than --stale allows." if age >= self._stale else ""
        doubts = [*(intake.trouble for intake, _ in owned), *faults.values(), late]
        return age, next(filter(None, doubts), ""), faults

    def is_arriving(self, channel: str) -> bool:
        """Whether a channel that may well stand still, such as the speed, is fresh."""
        sound = (one for one in self._intakes if one.latest is not None and not one.trouble)
        return any(one.health(channel, steady=True).age < self._stale for one in sound)

    @property
    def _waiting(self) -> str:
        reading = any(intake.is_starting and intake.log.reader for intake in self._intakes)
        return (
            "The older part of the log is still being read."
            if reading
            else "Waiting for the first samples."
        )

    def reading(self, limit: Limit) -> Reading:
        name = limit.quantity.lower()
        age, doubt, faults = self.soundness(self._needs.get(name, []))
        if name in self._refusals and all(one.latest is not None for one in self._intakes):
            return unreadable(limit, self._refusals[name])
        reading = Reading(limit, doubt=doubt, fresh=age < self._stale, faults=faults, age=age)
        needed = in_plain_units(min(SHORTEST_RECORD, self._window / 2))
        short = f"{_SHORT}: it takes {needed} of unbroken motion."
        if not (series := self._series.get(name)):
            return replace(reading, doubt=doubt or short)
        owners = (one for one in self._intakes if one.log.channels.keys() & {*self._needs[name]})
        lag = max((one.latest - series.end) / SECOND for one in owners if one.latest is not None)
        if lag > age + _APART:
            apart = f"The samples of {limit.quantity} lag the others. Check the sensors' clocks."
            reading = replace(
                reading, doubt=doubt or apart, fresh=bool(lag < self._stale) & reading.fresh
            )
        whole = self._wholes.get(limit, np.nan) if series.is_covered(self._window) else np.nan
        least = self.factors[limit] * series.least_sda(self._window)
        doubt = reading.doubt or short * bool(np.isnan(whole))
        return replace(
            reading, value=float(np.fmax(whole, least)), doubt=doubt, whole=whole, series=series
        )


def _logged(response: Response, motion: xr.Dataset) -> list[str]:
    """The channels of a response, with the rotations by which any was moved to the origin."""
    names = [name for factors in channel_factors(response, motion) for name in factors]
    for name in [name for name in names if name in motion]:
        names += lever_arms(name, motion[name].attrs.get("moved_from", (0, 0, 0)))
    return [name if name in motion else "heading" for name in dict.fromkeys(names)]
