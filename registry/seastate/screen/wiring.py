"""A watch with its subscribers."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from seastate.inputs.hashes import digest
from seastate.live.events import Notice
from seastate.live.json_lines import JsonLines
from seastate.live.links import is_feed, require_extra
from seastate.live.run import LiveRun
from seastate.live.watch import Watch
from seastate.screen.access import Access
from seastate.screen.page import Page
from seastate_core import JobError

if TYPE_CHECKING:
    from seastate.screen.server import Screen


@contextmanager
def subscribed_watch(
    run: LiveRun, stale: float, write: Callable[[str], None], serve: str | None = None
) -> Iterator[Watch]:
    """``write`` takes the lines of JSON, and the job names the output file and the report.

    ``serve`` is the live screen's ``[HOST:]PORT``.
    """
    with run.workspace:
        try:
            screen = _start_screen(run, serve) if serve is not None else None
            watch = Watch(run, stale)
            watch.events.subscribers += [Page(watch), JsonLines(watch, write)]
            if monitor := watch.monitor:
                if path := _alerts_file(watch):
                    monitor.alerts.restore(path, {limit.label for limit in monitor.limits})
                if screen:
                    screen.acknowledge = monitor.alerts.acknowledge
            yield watch
        except BrokenPipeError:
            raise
        except OSError as error:
            raise JobError(
                f"the watch cannot write its files ({error}). Check the folder of --out, its "
                "permissions and the free space, and start the watch again to resume."
            ) from None


def _start_screen(run: LiveRun, address: str) -> "Screen":
    """Before anything is read, so that a wrong address is refused at once."""
    access = Access.checked(address, os.environ)
    for module in ("starlette", "uvicorn"):
        require_extra(module, "--serve")
    from seastate.screen.server import Screen, served

    run.on_screen, screen = True, Screen(access)
    url = run.workspace.enter_context(served(screen, access))
    run.listener.emit.subscribers.insert(0, screen.take)
    run.listener.emit(Notice("note", f"The screen is at {url}"))
    return screen


def _alerts_file(watch: Watch) -> Path | None:
    """With the state of ``--out``. A screen without that keeps its alerts in the user's cache."""
    if watch.folder != watch.run.workspace.scratch:
        return watch.folder / "alerts.json"
    if not watch.run.on_screen:
        return None
    from platformdirs import user_cache_path

    logs = [
        log.label if is_feed(log.label) else Path(log.label).resolve() for log in watch.motion.logs
    ]
    name = digest([*map(str, logs)], watch.run.job.limits)[:16]
    return user_cache_path("seastate", appauthor=False) / "alerts" / f"{name}.json"
