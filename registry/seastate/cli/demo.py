"""``seastate demo``."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from seastate.cli.flags import argument, option
from seastate_core import JobError

_PORT = "8765"


def _typed(path: Path) -> str:
    """As a shell needs it."""
    if os.name == "nt":
        return f'"{path}"' if " " in str(path) else str(path)
    return shlex.quote(str(path))


def demo(
    folder: Annotated[Path, argument("FOLDER", "A new folder, or one of an earlier demo.")] = Path(
        "seastate-demo"
    ),
    live: Annotated[
        bool, typer.Option("--live", help="Show the live screen on a simulated ship instead.")
    ] = False,
    serve: Annotated[
        str | None, option("[HOST:]PORT", f"Where --live serves the screen. Default: {_PORT}.")
    ] = None,
    samples: Annotated[
        bool, typer.Option("--samples", help="Only write the small files that the manual uses.")
    ] = False,
) -> None:
    """Simulate a vessel's week at sea, and run the whole chain on it.

    It writes instruments' files, two job files and their results, about 40 MB in all. It needs no
    network, and takes about a minute. Run again on the same folder, it keeps the data, runs the
    jobs as you have edited them, and replaces only their results and reports.

    \b
      seastate demo
      seastate demo --live
      seastate demo --samples samples
    """
    from seastate.cli.display import wrapped
    from seastate.cli.terminal import Terminal
    from seastate.demo import JOBS, prepare, prepare_samples
    from seastate.engine.run import Run
    from seastate.job.keys import path_of
    from seastate.output.jobs import run_job

    if serve and not live:
        raise JobError("--serve belongs to the live demo. Add --live.")
    if live and samples:
        raise JobError("--live and --samples are two different demos. Give one of them.")
    folder, terminal = path_of(folder), Terminal()
    wrapped("", "This demo is SIMULATED: no real vessel, sea or forecast lies behind its numbers.")
    if live:
        return _live(folder, serve or _PORT)
    if samples:
        return wrapped("", f"The samples are in {folder}: {', '.join(prepare_samples(folder))}.")
    kept = prepare(folder, terminal)
    holds = "a PHINS log, TRIAXYS and Miros spectra, forecast runs and a WAMIT RAO."
    remark = " The files that were there are kept." if kept else ""
    wrapped("", f"A vessel's week at sea is in {folder}: {holds}{remark}")
    reports: list[Path] = []
    for job in (folder / name for name in JOBS):
        print(f"\n$ seastate run {_typed(job)}", flush=True)
        run = Run(job, {}, {}, [], terminal)
        for name, result in run_job(run).items():
            wrapped(f"  {name:<12} ", result.attrs.get("summary", "Done."))
        reports += map(path_of, run.request.named["report"])
    print()
    wrapped("", f"To try other limits or another crane, edit {job} and run it as above.")
    if reports:
        print(f"The report, on SIMULATED data: {reports[-1].absolute()}")
    return None


def _live(folder: Path, serve: str) -> None:
    from seastate.cli.display import wrapped
    from seastate.cli.watch import following, logger, write
    from seastate.demo.live import STALE, STORY, simulated_ship
    from seastate.live.run import LiveRun
    from seastate.screen.wiring import subscribed_watch

    with following() as follow, simulated_ship(folder) as job:
        wrapped("", STORY)
        print(f"\n$ seastate watch {_typed(job)} --stale {STALE}s --serve {serve}", flush=True)
        with subscribed_watch(LiveRun(job, {}, {}, [], logger()), STALE, write, serve) as watching:
            assert watching.monitor
            watching.monitor.title = "SIMULATED: a lift from the demo vessel"
            follow(watching, None)
