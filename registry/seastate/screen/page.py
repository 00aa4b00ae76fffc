"""The report of a watch, over its latest steps. Those are kept on disk, and outlive a restart."""

from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

import xarray as xr

from seastate.engine.assembly import Assembly
from seastate.engine.cache import Cache
from seastate.inputs.input import finished
from seastate.live.events import CaughtUp, Event, Steps
from seastate.live.watch import Watch
from seastate.output.destination import checked_destinations
from seastate.output.report import Report
from seastate_core import JobError
from seastate_core.plugin.plugin_context import Loaded
from seastate_core.plugin.provenance import InputFile, Message, Provenance

STEPS = 144  # three days of half hours


class Page:
    def __init__(self, watch: Watch) -> None:
        self._watch, self._run = watch, watch.run
        self._reports = checked_destinations(watch.run, watch.names, ["report"])
        self._shown: str | None = None
        watch.ignore([path for report in self._reports for path in report.paths])

    def __call__(self, event: Event) -> None:
        if isinstance(event, Steps) and self._reports:
            self._add(event.results)
        elif isinstance(event, CaughtUp) and self._reports and event.alarm != self._shown:
            self._write(event.alarm)

    @cached_property
    def _steps(self) -> Cache:
        return Cache(self._watch.folder / "report")

    def _blocks(self, name: str) -> list[tuple[int, int, Path]]:
        """The first time, the count of steps and the file of each, in order."""
        paths = (self._watch.folder / "report").glob(f"{name}~*.npz")
        found = ((path.stem.split("~"), path) for path in paths)
        return sorted((int(parts[1]), int(parts[2]), path) for parts, path in found)

    def _add(self, results: Mapping[str, xr.Dataset]) -> None:
        """They replace any for the same steps, which were provisional or were never written."""
        for name, result in results.items():
            first, kept = int(result["time"].values[0].astype("int64")), result.sizes["time"]
            for time, count, path in reversed(self._blocks(name)):
                if time < first and kept < STEPS:
                    kept += count
                else:
                    path.unlink()
            self._steps.save_result(f"{name}~{first}~{result.sizes['time']}", result, Provenance())
        self._shown = None

    def _write(self, alarm: str) -> None:
        """An ``alarm`` is the page's first warning."""
        self._shown, results = alarm, {}
        for name in self._watch.names:
            blocks = [self._steps.load_result(path.stem) for *_, path in self._blocks(name)]
            if not blocks:
                return
            results[name] = self._result(name, [block[0] for block in blocks if block], alarm)
        report = Report(results, self._run)
        for destination in self._reports:
            try:
                destination.write({}, self._run.files, report)
            except JobError as error:  # the rows matter more
                self._run.listener.warn(f"the report is not refreshed: {error}")

    def _result(self, name: str, blocks: list[xr.Dataset], alarm: str) -> Loaded:
        run, motion, assembly = self._run, self._watch.motion, Assembly()
        for block in blocks:
            assembly.add(block)
        files = [InputFile("motion", log.reader, log.label, "") for log in motion.logs]
        provenance = Provenance(files=files)
        for role, (_, loaded) in run.loaded.items():
            provenance.include(loaded.provenance, role)
        written = (
            f"A watch wrote this page at {datetime.now(UTC):%Y-%m-%d %H:%M} UTC. It shows the latest "
            f"{STEPS} steps at most. Each note appears once, so its counts are only for the part of "
            "the log in which it first arose."
        )
        provenance.notes = list(map(Message, [written, *run.listener.notes]))
        provenance.warnings = [Message(alarm)] if alarm else []
        keys = run.request.keys["motion"] | {"source": motion.label}
        options = run.options[name].model_dump(mode="json") | {"name": name}
        provenance = provenance.with_settings(run.job, motion=keys, estimator=options)
        result = assembly.dataset().isel(time=slice(-STEPS, None))
        return finished(result, provenance, kind="result", estimator=name)
