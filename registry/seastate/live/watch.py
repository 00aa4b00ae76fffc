"""``run``, on a log that is still growing: a row for each step, as soon as its samples are there."""

import json
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import AbstractContextManager, nullcontext
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from seastate.engine.assembly import Assembly
from seastate.engine.executor import Executor
from seastate.inputs.hashes import dataset_hash, file_hash, files_in
from seastate.live.clock import iso
from seastate.live.events import CaughtUp, Checkpoint, Notice, Status, Steps
from seastate.live.feed_log import FeedLog
from seastate.live.links import Serial, is_feed
from seastate.live.meanwhile import meanwhile
from seastate.live.monitor import Monitor
from seastate.live.motion import LiveMotion
from seastate.live.run import LiveRun
from seastate.live.schedule import Schedule
from seastate_core import JobError
from seastate_core.conventions import Array
from seastate_core.datasets.attributes import with_attributes
from seastate_core.motion import Windows
from seastate_core.motion.samples import BLOCK

RAO_HASH = "the RAO's hash"
_TICK = 0.1  # s between looks at the logs, at least
_REST = 10  # times as long as a look took, so that a watch leaves the computer to others
_SURVEY = 0.4  # s between surveys with no rest, or two fast logs would never both be read up
_LONGEST_REST = 2.0  # s
_READ_AHEAD = np.timedelta64(12, "h")  # of samples that have no rows yet
_RETRY = 60.0  # s after which a screen tries a failed estimate again
_SAVE_EVERY = 30.0  # s, in case a file is emptied while no watch is running


class Watch:
    """It reads the logs, has the engine estimate each window that is due, and emits events."""

    def __init__(self, run: LiveRun, stale: float) -> None:
        """The data is stale after ``stale`` seconds with no new sample."""
        self.run, self.stale, self.names = run, stale, run.plan()
        self.events = run.listener.emit
        self.folder = run.workspace.scratch
        """Where it keeps its files. A subscriber that saves checkpoints gives it a lasting place."""
        self.motion = LiveMotion(run, run.listener, stale)
        self._schedule = Schedule(self.motion)
        self._executors: dict[str, Executor] = {}
        for name in self.names:
            estimator, options = run.catalogue.estimator(name), run.options[name]
            self._executors[name] = Executor(estimator, options, run, self.motion, run.workspace)
        sent = {role for executor in self._executors.values() for role in executor.sent}
        for role in sorted(sent):
            run.load(role)
        paths = files_in([run.options[name] for name in self.names])
        self._option_files = {f"the hash of {path.name}": file_hash(path)[:16] for path in paths}
        self._stale_since: float | None = None
        """When a subscriber was last told so."""
        job, feeds = run.job, [log.feed for log in self.motion.logs if isinstance(log, FeedLog)]
        wanted = run.on_screen or job.limits or any(step.limits for step in job.steps)
        cabled = any(isinstance(feed.link, Serial) for feed in feeds)
        self.monitor = Monitor(run, self.motion, stale) if wanted or cabled else None
        self._outlasts_refusals, self._retry = run.on_screen or cabled, 0.0
        self.ignore([run.request.file] if run.request.file else [])

    def ignore(self, paths: Collection[Path]) -> None:
        """Never take these files, which are the job's own, for logs."""
        for log in self.motion.logs:
            if Path(log.label).resolve() in map(Path.resolve, paths):
                raise JobError(f"{log.label} is both the log and an output. Choose another name.")
            log.ignored.update(map(Path.absolute, paths))

    def settings(self, earlier: Mapping[str, Any]) -> dict[str, Any]:
        """All that must stay the same for rows to belong in one file, by its key.

        An RAO that no estimator has asked for yet is read if the ``earlier`` settings used one.
        """
        run, roles = self.run, sorted(["motion", *self.run.inputs])
        every = json.loads(run.job.model_dump_json(exclude={"end", "strict"}))
        every |= {"estimator": self.names, "the inputs": roles} | self._option_files
        for name in self.names:
            options = json.loads(run.options[name].model_dump_json())
            every |= {f"estimator.{name}.{key}": value for key, value in options.items()}
        for role in roles:
            every |= {f"{role}.{key}": value for key, value in run.request.keys[role].items()}
        labels = [log.label for log in self.motion.logs]
        every["motion"] = ["a feed" if is_feed(one) else str(Path(one).resolve()) for one in labels]
        if "rao" in run.loaded or (RAO_HASH in earlier and run.has("rao")):
            every[RAO_HASH] = dataset_hash(run.load("rao").dataset)[:16]
        return json.loads(json.dumps(every, default=str, sort_keys=True))

    def restore(self, state: dict[str, Any], samples: Mapping[str, Array]) -> None:
        """Go on from a ``Checkpoint``."""
        for place, (log, saved) in enumerate(zip(self.motion.logs, state["logs"], strict=True)):
            log.restore(saved)
            log.samples.restore(str(place), samples)
        if state["done"] is not None:
            done, first = (np.datetime64(state[name], "ns") for name in ("done", "first"))
            self._schedule.done, self._schedule.first = done, first
            self.events(Notice("note", f"Resuming after the window that starts at {iso(done)}."))

    def _checkpoint(self) -> None:
        logs, schedule = self.motion.logs, self._schedule
        state: dict[str, Any] = {"logs": [log.state() for log in logs]}
        for name, moment in (("done", schedule.done), ("first", schedule.first)):
            state[name] = None if moment is None else int(moment.astype("M8[ns]").astype("int64"))
        samples = dict(pair for at, log in enumerate(logs) for pair in log.samples.arrays(str(at)))
        self.events(Checkpoint(self.settings({}), state, samples))
        self._saved = time.monotonic()
        for log in logs:
            log.saved()

    def follow(
        self, idle: float | None, stopped: Callable[[], bool], rest: Callable[[float], None]
    ) -> None:
        """Follow the motion until the job's ``end``, ``idle`` seconds of silence, or a stop.

        ``rest(seconds)`` waits for so long, or until ``stopped()``.
        """
        motion, next_survey, ending = self.motion, 0.0, False
        for place, log in enumerate(motion.logs):
            if isinstance(log, FeedLog):
                log.start(self.folder / f"feed-{place + 1}", self.stale)
                self.run.workspace.callback(log.feed.stop)
        self._checkpoint()
        motion.last_grown = time.monotonic()
        self.events(Notice("note", f"Watching {motion.label}. Ctrl-C stops."))
        while not stopped():
            began = time.monotonic()
            if surveyed := began >= next_survey:
                for log in motion.logs:
                    log.survey()
                next_survey = began + max(_REST * (time.monotonic() - began), _SURVEY)
            more = motion.read_on(self._schedule.closed)
            cost, silence = time.monotonic() - began, began - motion.last_grown
            if self.monitor:
                self.monitor.look(hurried=more)
            while not stopped() and (due := self._due()):
                self._estimate(due)
            self._schedule.release()
            if not stopped() and self._is_past_end(silence):
                return self._finish(provisional=False)
            if more:
                continue
            if self.monitor and not stopped():
                with self._monitored():
                    self.monitor.look_ahead()
            if ending:
                return self._finish(provisional=True)
            if surveyed and idle is not None and silence >= idle:
                ending, motion.patience = True, 0.0  # once more, for files that were held up
                continue
            if surveyed:
                self._check_silence(silence)
            if motion.last_grown > self._saved and began > self._saved + _SAVE_EVERY:
                self._checkpoint()
            pause = self.monitor.due - time.monotonic() if self.monitor else _REST * cost
            rest(max(min(pause, _LONGEST_REST, self.stale / 2), _TICK))
            next_survey = 0.0
        self._checkpoint()
        if self._schedule.done is not None:
            alarm = f"the watch was stopped, so this page is stale. {self._last_sample()}"
            self.events(CaughtUp(alarm))
        return None

    def _monitored(self) -> AbstractContextManager[None]:
        """Around work that may be slow: a second thread goes on reading the logs, and judging them."""
        if not (monitor := self.monitor):
            return nullcontext()

        def look() -> None:
            logs = self.motion.logs
            # The library behind netCDF takes one thread at a time.
            if not any(file.whole for log in logs for file in log.positions):
                for log in logs:
                    log.survey()
                for _ in logs:
                    if not self._is_far_ahead():
                        self.motion.read_on(self._schedule.closed)
            monitor.look()

        return meanwhile(look, lambda: monitor.due)

    def _due(self) -> Windows | None:
        if time.monotonic() < self._retry and not self._is_far_ahead():
            return None
        return self._schedule.due(BLOCK * self.run.workspace.workers)

    def _is_far_ahead(self) -> bool:
        """Whether so much of a backlog is in hand that reading should wait for the estimates."""
        latest, done = self.motion.latest, self._schedule.closed or self._schedule.first
        return latest is not None and done is not None and bool(latest - done > _READ_AHEAD)

    def _estimate(self, windows: Windows, closing: bool = False, provisional: bool = False) -> None:
        self.motion.lenient = self._schedule.done is not None and not self.run.job.strict
        count, results = len(windows.start), {}
        edges = np.linspace(0, count, min(self.run.workspace.workers, count) + 1).astype(int)
        blocks = [windows.take(slice(*ends)) for ends in pairwise(edges)]
        with nullcontext() if closing else self._monitored():
            for name, executor in self._executors.items():
                assembly = Assembly()
                try:
                    for outcome in executor.outcomes(blocks):
                        self.run.listener.relay(outcome.messages)
                        assembly.add(outcome.result)
                except Exception as error:
                    # A screen keeps its alarms, and the rows wait for as long as their samples can.
                    hopeless = closing or isinstance(error, JobError) or self._is_far_ahead()
                    if hopeless or not (self.run.on_screen and self.monitor):
                        raise
                    self._retry = time.monotonic() + _RETRY
                    self.monitor.take_failure(name, error)
                    return
                results[name] = with_attributes(assembly.dataset().load())
        self.events(steps := Steps(results, closing, provisional))
        if self.monitor:
            self.monitor.take(steps)
        if not closing:
            self._schedule.done = windows.start[-1]
            self._schedule.release()
        self._checkpoint()

    def _is_past_end(self, silence: float) -> bool:
        frontier, latest = self.motion.frontier(), self.motion.latest
        if not self.run.job.end or frontier is None or latest is None:
            return False
        end = np.datetime64(self.run.job.end, "ns")
        return bool(frontier > end or (latest >= end and silence >= self.stale))

    def _finish(self, provisional: bool) -> None:
        """End the record here, as ``run`` would. A later watch replaces these last rows."""
        for log in self.motion.logs:
            log.report_short_files(0.0)
        if not any(log.reader for log in self.motion.logs):
            raise self.motion.logs[0].absence()
        self.motion.read_out()
        self._checkpoint()
        if windows := self._schedule.last():
            self._estimate(windows, closing=True, provisional=provisional)
        last = self._last_sample()
        if provisional:
            self.events(Notice("note", f"The data is stale, and --idle ends the watch. {last}"))
        alarm = f"the watch ended because no more data came, so this page is stale. {last}"
        self.events(CaughtUp(alarm if provisional else ""))

    def _last_sample(self) -> str:
        latest = self.motion.latest
        return (
            "No sample has come yet."
            if latest is None
            else f"The last sample is from {iso(latest)}."
        )

    def _check_silence(self, silence: float) -> None:
        """Say when the data goes stale, again at each step while it is, and when it is back."""
        motion, job, now, alarm = self.motion, self.run.job, time.monotonic(), ""
        for log in motion.logs:
            log.report_short_files(self.stale)
        if silence >= self.stale:
            refused = all(log.refusal and not log.is_growing(self.stale) for log in motion.logs)
            if refused and not self._outlasts_refusals:
                raise motion.logs[0].absence()
            last = self._last_sample()
            alarm = f"the data is stale: no new motion comes from {motion.label}. {last}"
            step = (job.step or job.window).total_seconds()
            if self._stale_since is None or now >= self._stale_since + step:
                self._stale_since = now
                self.events(Status("stale", motion.latest, silence))
                self.events(Notice("warning", alarm))
        elif self._stale_since is not None:
            self._stale_since = None
            self.events(Status("live", motion.latest, silence))
        for log in motion.logs if len(motion.logs) > 1 and not alarm else ():
            if motion.is_waited_out and not log.is_growing(self.stale):
                warning = f"{log.label} is stale, and the rows go on without it. Check its sensor."
                self.run.listener.warn(warning, log.label)
        with self._monitored():  # a report takes seconds to draw
            self.events(CaughtUp(alarm))
