"""Go, no-go or unknown: the limits held against the motion that is arriving, and the alerts of that."""

import time
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from seastate.live import panels, sea
from seastate.live.alerts import THRESHOLDS, Alerts
from seastate.live.clock import iso
from seastate.live.events import Alert, State, Steps
from seastate.live.gauges import Gauges, Reading, unreadable
from seastate.live.intake import Intake
from seastate.live.motion import LiveMotion
from seastate.live.outlook import Outlook, Present, cause
from seastate.live.rolling import SPAN
from seastate.live.run import LiveRun
from seastate_core.conventions import DOFS, circular_mean
from seastate_core.motion import SECOND
from seastate_core.planning import Limit, job_limits

PERIOD = 0.5  # s between two states
_LIFETIMES = (2.0, 5.0)  # s: the least and the most for which a state holds with no successor
_SEA_LASTS = 600 * SECOND  # of motion, after which an estimate of the sea is overdue
_FAILED = "The last estimate by {} has failed."
_FELT_BY = ("heave", "roll", "pitch")  # the motions on which any estimate of the sea rests
_COURSE = 10 * SECOND  # over which the present heading is averaged


class Monitor:
    """``look`` must be called often, and by one thread at a time. It emits a ``State`` each time."""

    def __init__(self, run: LiveRun, motion: LiveMotion, stale: float) -> None:
        self._run, self._stale, self._emit = run, stale, run.listener.emit
        self.limits = job_limits(run.job, [*DOFS, "elevation"])
        self.title = ", ".join(log.name for log in motion.logs)
        motion.kept = max(run.job.window.total_seconds(), SPAN) * SECOND
        self._intakes = [Intake(log, motion.kept, stale) for log in motion.logs]
        self._gauges = Gauges(run, motion, self._intakes, self.limits, stale)
        self._outlook = Outlook(run, self.limits)
        self._lifetime = float(np.clip(stale, *_LIFETIMES))
        self.alerts = Alerts(self._emit, self._lifetime)
        self._failed_steps: dict[str, str] = {}
        self._present, self._new = Present(), False
        self.due = 0.0
        """When the next look should come, by ``time.monotonic``."""

    def take(self, steps: Steps) -> None:
        latest = {name: result.isel(time=[-1]) for name, result in steps.results.items()}
        failed = (name for name, row in latest.items() if sea.has_failed(row))
        self._failed_steps = {name: _FAILED.format(name) for name in failed}

    def take_failure(self, estimator: str, error: Exception) -> None:
        self._failed_steps = {estimator: _FAILED.format(estimator)}
        self._run.listener.warn(
            f"{estimator} has failed, so no rows are written until it works. It is tried again each "
            f"minute. The cause: {cause(error)}"
        )

    def look_ahead(self) -> None:
        """Make the slower estimates that are due. Another thread may ``look`` meanwhile."""
        self._outlook.refresh(lambda: self._present)

    def look(self, hurried: bool = False) -> None:
        """If ``hurried``, more samples are waiting, and only a state that is due is made."""
        self._new |= any([intake.update() for intake in self._intakes])  # noqa: C419 (all of them)
        if hurried and time.monotonic() < self.due:
            return
        self.due = time.monotonic() + PERIOD
        if self._new:
            self._new = False
            self._gauges.update()
        heading, speed = self._course()
        seas = self._seas()
        readings = [
            self._gauges.reading(limit) if limit.response else _of_sea(limit, seas)
            for limit in self.limits
        ]
        sound = tuple(reading.limit for reading in readings if not reading.doubt)
        self._present = Present(self._gauges.recent, heading, speed, sound)
        failures = self._failed_steps | self._outlook.faults
        troubles = {one.log.label: one.trouble for one in self._intakes if one.trouble}
        faults = dict(pair for reading in readings for pair in reading.faults.items())
        self.alerts.set_faults(troubles | faults | failures)
        statuses = [self._judged(reading) for reading in readings]
        doubts = [reading.doubt for reading in readings]
        if all(one.trouble or one.latest is None for one in self._intakes):
            doubts.append(self._gauges.soundness([])[1])
        doubts += failures.values()
        if self._outlook.has_estimator and not self._outlook.estimated:  # it may yet fail
            doubts.append("The sea state is being estimated.")
        status, reason = _verdict(readings, statuses, doubts)
        self._emit(State.of(status, reason, self._details(readings, statuses, seas, heading)))

    def _course(self) -> tuple[float | None, float]:
        """The present heading in degrees, if it is known, and the speed in m/s."""
        job, recent = self._run.job, self._gauges.recent
        found = {"heading": job.heading, "speed": job.speed}
        for name, mean in (("heading", circular_mean), ("speed", np.mean)):
            if found[name] is None and recent and name in recent.motion:
                values, times = recent.motion[name].values, recent.motion["time"].values
                known = np.flatnonzero(np.isfinite(values))
                if self._gauges.is_arriving(name) and len(known):
                    latest = known[times[known] > times[known[-1]] - _COURSE]
                    found[name] = float(mean(values[latest]))
        return found["heading"], found["speed"] or 0.0

    def _seas(self) -> list[sea.Sea]:
        """The estimated sea and the measured one, where the job has them, as they stand by now."""
        outlook, recent, seas = self._outlook, self._gauges.recent, []
        if outlook.has_estimator:
            held = recent.motion if recent else ()
            age, doubt, _ = self._gauges.soundness([dof for dof in _FELT_BY if dof in held])
            found = outlook.estimated
            if not (found and recent and abs(recent.end - found.time) < _SEA_LASTS):
                found = sea.AWAITED
            seas.append(replace(found, doubt=doubt or found.doubt, fresh=age < self._stale))
        if outlook.measured:
            seas.append(outlook.measured.aged())
        return seas

    def _judged(self, reading: Reading) -> str:
        limit, recent = reading.limit, self._gauges.recent
        alert = partial(_alert, reading, iso(recent.end) if recent else None)
        use = reading.value / limit.value
        self.alerts.judge(alert, limit.label, use, not reading.doubt)
        level = self.alerts.level(limit.label)
        if level == "alarm" and reading.fresh and use >= THRESHOLDS[level][1]:
            return "no-go"
        return "unknown" if reading.doubt else "near" if level else "go"

    def _details(
        self,
        readings: list[Reading],
        statuses: list[str],
        seas: list[sea.Sea],
        heading: float | None,
    ) -> dict[str, Any]:
        ages = [one.arrived.age for one in self._intakes if one.latest is not None]
        ages += [reading.age for reading in readings]
        age = max(filter(np.isfinite, ages), default=None)
        notices = [intake.clock_remark for intake in self._intakes]
        if any(limit.step for limit in self.limits):
            notices.append("The limits of all the job's steps are applied at once.")
        recent, ahead, factors = self._gauges.recent, self._outlook.ahead, self._gauges.factors
        return {
            "title": self.title,
            "lifetime": self._lifetime,
            "age": None if age is None else round(age, 1),
            "last_sample": iso(recent.end) if recent else None,
            "notices": list(filter(None, notices)),
            "limits": [
                panels.gauge(reading, status, factors.get(reading.limit, 1.0), ahead)
                for reading, status in zip(readings, statuses, strict=True)
            ],
            **panels.sea_and_polar(seas, heading),
            "forecast": self._outlook.forecast(),
            "alerts": self.alerts.commit(),
        }


def _of_sea(limit: Limit, seas: list[sea.Sea]) -> Reading:
    """Of two sources, the higher counts. A forecast is no measurement, so it is not one of them."""
    readings = [
        Reading(limit, one.values[limit.quantity], one.doubt, one.fresh, remark=one.about)
        for one in seas
        if limit.quantity in one.values
    ]
    if readings := [reading for reading in readings if reading.fresh] or readings:
        highest = max(readings, key=lambda reading: reading.value)
        return replace(highest, doubt=min(reading.doubt for reading in readings))
    if awaited := [one.doubt for one in seas if one.awaited]:
        return Reading(limit, doubt=awaited[0])
    lacking = (
        f"Nothing measures {limit.quantity}. Add --waves SRC that has it (or --rao SRC, for Hs)."
    )
    return unreadable(limit, next((one.doubt for one in reversed(seas) if one.doubt), lacking))


def _alert(reading: Reading, sample: str | None, level: Any) -> Alert:
    limit = reading.limit
    return Alert(
        category="motion",
        level=level,
        subject=limit.label,
        text=panels.sentence(reading, "passed" if level == "alarm" else "came near"),
        response=limit.quantity,
        value=panels.rounded(reading.value),
        limit=limit.value,
        last_sample=sample,
    )


def _verdict(readings: list[Reading], statuses: list[str], doubts: list[str]) -> tuple[str, str]:
    """Go needs every limit to be known, and to hold."""
    if not readings:
        return "unknown", "The job has no limits. Add one, such as --set limits.roll=4."

    def highest(*wanted: str) -> Reading:
        chosen = (one for one, status in zip(readings, statuses, strict=True) if status in wanted)
        return max(chosen, key=lambda one: one.value / one.limit.value)

    if "no-go" in statuses:
        reading = highest("no-go")
        past = reading.value > reading.limit.value
        return "no-go", panels.sentence(reading, "is past" if past else "is barely back within")
    if doubt := next(filter(None, doubts), ""):
        return "unknown", doubt
    if "near" in statuses:
        return "go", panels.sentence(highest("near"), "is near")
    return "go", "Every limit holds."
