"""What a run's blocks need beside their inputs: workers, a cache, and scratch space."""

import tempfile
import time
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path

from seastate.engine.cache import Cache
from seastate.engine.locks import temporary_folder
from seastate.engine.pool import ClusterPool, LocalPool, Pool
from seastate.inputs.hashes import digest
from seastate_core import JobError
from seastate_core.reading import CacheFolder


class Workspace(ExitStack):
    """Each part is set up on first use, and all are cleared away on exit."""

    def __init__(self, workers: int = 1, scheduler: str | None = None) -> None:
        super().__init__()
        if workers < 1 or (scheduler and workers > 1):
            raise JobError(
                "--workers takes a number from 1 up, and cannot be given with --scheduler. Give "
                "only one of the two."
            )
        self.workers, self.scheduler = workers, scheduler
        self.output: Path | None = None
        """With one, finished blocks outlive the run."""

    @property
    def parallel(self) -> bool:
        return self.workers > 1 or bool(self.scheduler)

    @cached_property
    def pool(self) -> Pool:
        """For blocks of windows."""
        return ClusterPool(self.scheduler, self) if self.scheduler else self.local_pool

    @cached_property
    def local_pool(self) -> Pool:
        """For reading files, which a cluster may not see."""
        if self.workers == 1:
            return Pool()
        self.scratch  # noqa: B018 (made first, so that it is removed after the workers have gone)
        return LocalPool(self.workers, self)

    @cached_property
    def scratch(self) -> Path:
        try:
            return self.enter_context(temporary_folder(Path(tempfile.gettempdir()), "seastate-"))
        except OSError as error:
            raise JobError(
                f"there is no room for temporary files ({error}). Free some space, or set the "
                "environment variable TMPDIR to another folder."
            ) from None

    @cached_property
    def cache(self) -> Cache:
        if self.output is not None:
            runs = CacheFolder("runs").path
            with suppress(OSError):  # a folder that cannot be written only means more work
                _prune(runs)
                CacheFolder(folder := runs / digest(self.output.resolve())[:16]).write("used", b"")
                return Cache(folder)
        return Cache(None)


def _prune(runs: Path) -> None:
    """Once a day at most, remove what no run has used for long."""
    mark = runs / "pruned"
    if not runs.is_dir() or (mark.exists() and mark.stat().st_mtime > time.time() - 86400):
        return
    mark.touch()
    for folder in runs.glob("*/"):
        CacheFolder(folder).prune()
        with suppress(OSError):  # unless it is empty
            folder.rmdir()
