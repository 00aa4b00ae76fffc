"""The ``watch`` command."""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seastate.cli.flags import Rao, Repeated, argument, option
from seastate.cli.terminal import safe
from seastate_core import JobError

if TYPE_CHECKING:
    from seastate.live.logger import DeduplicatingLogger
    from seastate.live.watch import Watch

_NAP = 0.1  # s within which a resting watch notices a signal


def watch(
    job: Annotated[Path | None, argument("JOB.toml", "A job file, as for run.")] = None,
    motion: Annotated[
        Repeated,
        option(
            "SRC",
            "Measured motion: a growing file, a folder, a glob, udp://HOST:PORT, tcp://HOST:PORT or "
            "serial://PORT?baud=N.",
        ),
    ] = None,
    waves: Annotated[
        Repeated, option("SRC", "Measured waves, read again when they change.")
    ] = None,
    forecast: Annotated[
        Repeated, option("SRC", "Forecast waves, read again when they change.")
    ] = None,
    rao: Rao = None,
    estimator: Annotated[
        Repeated,
        option(
            "NAME", "An estimator that works window by window. Default: follows from the inputs."
        ),
    ] = None,
    sets: Annotated[
        Repeated,
        option("KEY=VALUE", "A key, as for run. The key end also ends the watch.", "--set"),
    ] = None,
    out: Annotated[
        str | None, option("FILE", "A .jsonl or .csv file to add the rows to, and resume from.")
    ] = None,
    report: Annotated[
        str | None, option("FILE.html", "A report of the latest steps, kept up to date.")
    ] = None,
    serve: Annotated[
        str | None, option("[HOST:]PORT", "Serve a live screen with go, no-go and alarms.")
    ] = None,
    stale: Annotated[
        str, option("DURATION", "Say that the data is stale after so long with no new sample.")
    ] = "60s",
    idle: Annotated[
        str | None, option("DURATION", "End after so long with no new sample. Default: never.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Has no effect: the output is always JSON.")
    ] = False,
    plugin: Annotated[list[Path] | None, option("FILE.py", "Load a plugin from a file.")] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Stop at a file or a stretch that cannot be read.")
    ] = False,
    workers: Annotated[
        int, option("N", "The number of local processes that share a backlog of windows.")
    ] = 1,
    scheduler: Annotated[
        str | None, option("ADDRESS", "A Dask scheduler to share them instead.")
    ] = None,
) -> None:
    """Run a job on a log that is still growing, with a line of JSON for each step.

    The numbers are those that run gives on the finished log. With --out, a watch that was stopped
    or killed resumes where it was. The job's limits give alerts, and with --serve a live screen.

    \b
      seastate watch --motion mru.log --rao hull.4 --set step=10min \\
                     --out sea.jsonl --report sea.html
      seastate watch --motion "serial://COM3?baud=19200" --set limits.roll=4 --serve 8765
    """
    flags: dict[str, Any] = {"motion": motion, "waves": waves, "forecast": forecast, "rao": rao}
    flags |= {"estimator": estimator, "output": out, "report": report}
    with following() as follow:
        from seastate.engine.workspace import Workspace
        from seastate.job.keys import nested
        from seastate.live.run import LiveRun
        from seastate.screen.wiring import subscribed_watch

        keys = nested([*(sets or []), *["strict=true"] * strict])
        run = LiveRun(job, flags, keys, plugin or [], logger(), Workspace(workers, scheduler))
        patience = None if idle is None else _seconds(idle, "--idle")
        with subscribed_watch(run, _seconds(stale, "--stale"), write, serve) as watching:
            follow(watching, patience)


def write(lines: str) -> None:
    print(lines, end="", flush=True)


def logger() -> "DeduplicatingLogger":
    """One whose notes and warnings go to standard error."""
    from seastate.live.events import Event, Events, Notice
    from seastate.live.logger import DeduplicatingLogger

    def say(event: Event) -> None:
        if isinstance(event, Notice):
            print(f"{event.level}: {safe(event.text)}\n", end="", file=sys.stderr, flush=True)

    return DeduplicatingLogger(Events(say))


def _seconds(text: str, flag: str) -> float:
    from pydantic import TypeAdapter, ValidationError

    from seastate_core import Duration

    try:
        return TypeAdapter(Duration).validate_python(text).total_seconds()
    except ValidationError:
        raise JobError(
            f"{flag} takes a duration above zero, such as 90s or 30min, not {text}."
        ) from None


@contextmanager
def following() -> Iterator[Callable[["Watch", float | None], None]]:
    """Gives ``follow(watch, idle)``, which goes on until Ctrl-C or SIGTERM.

    The first of those lets the step in hand finish. A second acts as it usually does.
    """
    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    received: list[int] = []

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def stop(number: int, frame: object) -> None:
        received.append(number)
        restore()

    def rest(seconds: float) -> None:
        until = time.monotonic() + seconds
        while not received and (left := until - time.monotonic()) > 0:
            time.sleep(min(left, _NAP))

    for number in usual:
        signal.signal(number, stop)
    try:
        yield lambda watching, idle: watching.follow(idle, lambda: bool(received), rest)
    finally:
        restore()
