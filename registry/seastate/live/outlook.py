"""The slower estimates behind a screen: the sea state, the next seconds, and the weather windows.

Each is made again when it is due, while the monitor goes on judging with the last one. Estimators are
known here only by what they need and by the names in their results.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
import xarray as xr

from seastate.live import sea
from seastate.live.clock import iso, now
from seastate.live.recent import Recent
from seastate.live.run import LiveRun
from seastate_core import Estimator, SeastateError
from seastate_core.conventions import DOFS, angle_between
from seastate_core.figures import runs
from seastate_core.motion import SECOND
from seastate_core.planning import Limit
from seastate_core.results import iso_times

_HISTORY = timedelta(minutes=8)
_REST = 18  # times the processor time that an estimate took, before it is made again
_LONGEST_REST = 120.0  # s
_SEA_EVERY = 60 * SECOND  # of new motion
_RETRY = 5 * SECOND  # of new motion, while there is no sea state
_PLAN_EVERY = 600.0  # s
_TURNED = 10.0  # degrees, after which the weather windows are found again


@dataclass(frozen=True)
class Present:
    """What the monitor knows of this moment."""

    recent: Recent | None = None
    heading: float | None = None
    speed: float = 0.0
    sound: tuple[Limit, ...] = ()
    """The limits whose readings are beyond doubt."""


@dataclass
class _Task:
    about: str
    work: Callable[[Present], None]
    every: float
    """The least time between two runs, in s."""
    needs_motion: bool = False
    due: float = 0.0


class Outlook:
    def __init__(self, run: LiveRun, limits: Sequence[Limit]) -> None:
        self._run, self._limits = run, limits
        self.estimated: sea.Sea | None = None
        self.measured: sea.Sea | None = None
        self.ahead: xr.Dataset | None = None
        self._plan: xr.Dataset | str | None = None
        """The start times, or why there are none."""
        self._planned: tuple[object, float | None, float] = (None, None, 0.0)
        self._failures: dict[str, str] = {}
        """For each estimate that has failed, a text. It is replaced whole, for the monitor's thread."""
        self._tasks: list[_Task] = []
        wanted = run.on_screen or any(limit.response is None for limit in limits)
        self._sea_estimator = run.sea_estimator() if wanted else None
        if self._sea_estimator:
            self._tasks.append(_Task("The estimate of the sea", self._estimate_sea, 1.0, True))
        if wanted and run.has("waves"):
            self.measured = sea.AWAITED
            self._tasks.append(_Task("The reading of the waves", self._read_waves, 5.0))
        if run.predictor:
            self._tasks.append(_Task("The forecast of the next seconds", self._predict, 2.0, True))
        if run.planner:
            self._tasks.append(_Task("The forecast of weather windows", self._find_windows, 2.0))

    @property
    def has_estimator(self) -> bool:
        return self._sea_estimator is not None

    @property
    def faults(self) -> dict[str, str]:
        """What the estimates show to be wrong, as a text for each subject."""
        found = self.estimated
        dead = "A channel shows only noise, although this sea should move it. Check the sensor."
        return self._failures | ({dead: dead} if found and "dead_channel" in found.flags else {})

    def refresh(self, present: Callable[[], Present]) -> None:
        for task in self._tasks:
            if time.monotonic() < task.due or (task.needs_motion and not present().recent):
                continue
            began, failures = time.thread_time(), dict(self._failures)
            try:
                task.work(present())
                failures.pop(task.about, None)
            except Exception as error:  # even a plugin's bug must not take the alarms with it
                failures[task.about] = f"{task.about} has failed."
                self._run.listener.warn(f"{task.about.lower()} has failed: {cause(error)}")
            self._failures = failures
            rest = min(_REST * (time.thread_time() - began), _LONGEST_REST)
            task.due = time.monotonic() + max(task.every, rest if task.due else 0)

    def _estimate_sea(self, present: Present) -> None:
        if not (self._sea_estimator and (recent := present.recent)):
            return
        last = self.estimated
        if last and abs(recent.end - last.time) < (_SEA_EVERY if last.values else _RETRY):
            return
        try:
            self.estimated = self._with_uses(sea.estimated(self._sea_estimator, recent), present)
        except Exception:
            self.estimated = None
            raise

    def _read_waves(self, present: Present) -> None:
        found, last = sea.measured(self._run), self.measured
        if not (last and found.values and found.values == last.values and found.time == last.time):
            self.measured = self._with_uses(found, present)

    def _with_uses(self, found: sea.Sea, present: Present) -> sea.Sea:
        return sea.with_uses(found, self._limits, self._run, present.speed)

    def _predict(self, present: Present) -> None:
        assert self._run.predictor
        responses = [limit.response for limit in present.sound if limit.response]
        names = tuple(dict.fromkeys(one.name for one in responses if one.dof in DOFS))
        if not (present.recent and names):
            return
        # A short history is quicker, and speed matters: such a forecast is of use for seconds only.
        for history in (_HISTORY, self._run.job.window):
            try:
                keys = {"responses": names, "window": history}
                result = present.recent.estimate(self._run.predictor, {}, **keys)
            except SeastateError as refusal:  # as after a gap
                remark = f"The next seconds cannot be forecast for now: {refusal}"
            else:
                self.ahead = result[["mean", "p05", "p95"]].transpose("time", "response")
                return
        self._run.listener.note(remark)

    def _find_windows(self, present: Present) -> None:
        assert self._run.planner
        version = [self._run.version(role) for role in ("forecast", "waves")]
        known, heading, made = self._planned
        turned = present.heading is not None and (
            heading is None or abs(angle_between(present.heading, heading)) > _TURNED
        )
        if version == known and not turned and time.monotonic() < made + _PLAN_EVERY:
            return
        try:
            self._plan = _start_times(self._run.planner, self._run, present.heading)
        except SeastateError as refusal:
            self._plan = f"No weather windows: {refusal}"
        except Exception:
            self._plan = "No weather windows."
            raise
        self._planned = version, present.heading, time.monotonic()

    def forecast(self) -> dict[str, Any] | None:
        """The start times from now on, by this computer's clock."""
        if not self._run.planner:
            return None
        plan = self._plan
        panel: dict[str, Any] = {"issued": None, "calibrated": False, "windows": [], "spans": []}
        if not isinstance(plan, xr.Dataset):
            return panel | {"remark": plan or "The weather windows are being calculated."}
        panel["issued"] = iso(plan["issued"].values.max()) if "issued" in plan.coords else None
        panel["calibrated"] = bool(np.all(plan.get("calibrated", False)))
        return panel | _windows(plan, now().astype("M8[m]"), bool(panel["calibrated"]))


def cause(error: Exception) -> str:
    return str(error) if isinstance(error, SeastateError) else f"{error!r}, which is a bug."


def _start_times(planner: Estimator, run: LiveRun, heading: float | None) -> xr.Dataset | str:
    result = run.without_motion(heading).result(planner.name).dataset
    if not all(
        name in result and result[name].dims == ("time",) for name in ("workable", "probability")
    ):
        return f"{planner.name} gives no weather windows."
    if "issued" in result.coords:
        result = result.isel(time=result["issued"].values == result["issued"].values.max())
    return result


def _windows(plan: xr.Dataset, moment: np.datetime64, calibrated: bool) -> dict[str, Any]:
    """A start between two of the forecast's times is workable only if both are."""
    time, workable, probability = (
        plan[name].values for name in ("time", "workable", "probability")
    )
    coming = np.flatnonzero(time[1:] > moment)
    if not len(coming):
        return {"remark": "The forecast has run out. Give a newer one."}
    time, workable, probability = (
        x[coming[0] :] for x in (time, workable.astype(bool), probability)
    )
    shown = iso_times(np.maximum(time, moment)).tolist()
    judged = np.isfinite(probability)
    status = np.where(workable[1:] & workable[:-1], "go", np.where(judged[1:], "no-go", "unknown"))
    spans = [
        {"start": shown[first], "end": shown[last + 1], "status": word}
        for word in ("go", "no-go", "unknown")
        for first, last in zip(*runs(status == word), strict=True)
    ]
    windows = [
        {
            "start": shown[first],
            "last_start": shown[last],
            "probability": round(float(probability[first]), 3) if calibrated else None,
        }
        for first, last in zip(*runs(workable), strict=True)
        if time[last] >= moment
    ]
    remark = "" if windows else "The forecast has no window for the work."
    return {
        "spans": sorted(spans, key=lambda span: span["start"]),
        "windows": windows,
        "remark": remark,
    }
