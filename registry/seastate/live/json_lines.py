"""The subscriber that prints a watch's lines of JSON, and adds its rows to the output file."""

import csv
import io
import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seastate.job.keys import path_of
from seastate.live.clock import iso, now
from seastate.live.events import AlertChange, Checkpoint, Event, Status, Steps
from seastate.live.journal import Entry, Journal, folder_of
from seastate.live.watch import Watch
from seastate.output.destination import writer_of
from seastate_core import JobError
from seastate_core.results import FORMAT_VERSION, to_document


def _line(kind: str, fields: Mapping[str, Any]) -> str:
    line = {"type": kind, **fields, "format_version": FORMAT_VERSION}
    return json.dumps(line, allow_nan=False) + "\n"


def _output(watch: Watch) -> Path | None:
    request = watch.run.request
    if request.keys["output"]:
        raise JobError(
            f"watch does not take the key output.{next(iter(request.keys['output']))}. Remove it."
        )
    if not (named := request.named["output"]):
        return None
    path, endings = path_of(named[0]), (".jsonl", ".csv") if len(watch.names) == 1 else (".jsonl",)
    if len(named) > 1 or path.suffix.lower() not in endings or path.is_dir():
        raise JobError(
            f"watch adds rows to one file as they come, which it cannot do to {path}. "
            f"Give --out a name that ends with {' or '.join(endings)}."
        )
    return path.resolve()


class JsonLines:
    def __init__(self, watch: Watch, write: Callable[[str], None]) -> None:
        """``write`` takes whole lines. With an output file, the watch is put back where that ends."""
        self._write, self._scratch, out = write, watch.run.workspace.scratch, _output(watch)
        is_table = out and out.suffix.lower() == ".csv"
        self._table = writer_of(".csv", watch.run.catalogue) if is_table else None
        self._steps: Steps | None = None
        """Those that wait for their checkpoint."""
        if out:
            watch.ignore([out])
            watch.folder = folder_of(out)
        self._journal = Journal(out, write)
        state, samples = self._journal.resume(watch.settings, watch.run.workspace)
        self._header: list[str] = state.get("header", [])
        if state:
            watch.restore(state, samples)

    def __call__(self, event: Event) -> None:
        if isinstance(event, Steps):
            self._steps = event
        elif isinstance(event, Checkpoint):
            steps, self._steps = self._steps, None
            entries = self._entries(steps) if steps else []
            event = replace(event, state=event.state | {"header": self._header})
            if steps:
                self._journal.append(entries, steps.closing, event)
            else:
                self._journal.save(event)
        elif isinstance(event, Status):
            last = None if event.last_sample is None else iso(event.last_sample)
            silence = round(max(event.silent_for, 0.0), 1)
            fields = {"status": event.status, "last_sample": last, "silent_for": silence}
            self._write(_line("status", fields))
        elif isinstance(event, AlertChange):
            change = {"change": event.change, "time": iso(now())}
            self._write(_line("alert", change | asdict(event.alert)))

    def _entries(self, steps: Steps) -> list[Entry]:
        entries: list[Entry] = []
        for index in range(next(iter(steps.results.values())).sizes["time"]):
            for name, result in steps.results.items():
                step = _with_every_column(result.isel(time=[index]))
                fields = {"estimator": name} | _fields(step)
                line = _line("step", fields | ({"provisional": True} if steps.provisional else {}))
                headed = self._journal.starts_file and not entries
                entries.append(Entry(line, self._csv(step, headed) if self._table else line))
        return entries

    def _csv(self, step: xr.Dataset, headed: bool) -> str:
        assert self._table
        path, text = self._scratch / "step.csv", io.StringIO()
        self._table.write(step, path, self._table.options())
        with path.open(encoding="utf-8", newline="") as stream:
            rows = csv.DictReader(stream)
            self._header = list(rows.fieldnames or ()) if headed else self._header
            writer = csv.DictWriter(text, self._header, extrasaction="ignore", lineterminator="\n")
            if headed:
                writer.writeheader()
            writer.writerows(rows)
        return text.getvalue()


def _with_every_column(step: xr.Dataset) -> xr.Dataset:
    """An estimator may leave out a variable for a block that has no numbers."""
    columns = step.attrs.get("columns", "").split()
    return step.assign({name: ("time", [np.nan]) for name in columns if name not in step.variables})


def _fields(step: xr.Dataset) -> dict[str, Any]:
    """A step's one row; and its ``rows``, where the table has a row for each response or the like."""
    document = to_document(step)
    rows, columns = document["rows"], document["columns"]
    fields = {"time": iso(step["time"].values[0])} | (rows[0] if len(rows) == 1 else {})
    if len(rows) > 1 and "flag" in columns:
        words = (word for row in rows for word in str(row["flag"] or "").split())
        fields["flag"] = " ".join(dict.fromkeys(words))
    several = any(set(step[name].dims) - {"time"} for name in columns if name in step.variables)
    return fields | ({"rows": rows} if several else {})
