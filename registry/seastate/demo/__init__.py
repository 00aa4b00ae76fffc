"""The demo's folder: a simulated week at sea, and the jobs that run on it."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

from seastate.demo import instruments, weather
from seastate.demo.samples import write_samples
from seastate.engine.listener import Listener
from seastate_core import JobError

JOBS = ("rao.toml", "week.toml")
"""In the order in which they run: the second uses what the first has learned."""

_MARK = ".seastate-demo"


def copy_job(name: str, path: Path) -> None:
    path.write_bytes((files(__name__) / "jobs" / name).read_bytes())


def _fill(write: Callable[[Path], None], path: Path) -> None:
    path.mkdir()
    write(path)


def _contents(hours: range) -> dict[str, Callable[[Path], None]]:
    folders: dict[str, Callable[[Path], None]] = {
        "wamit": instruments.design_rao,
        "phins": partial(instruments.motion_log, hours),
        "triaxys": partial(instruments.buoy, hours),
        "miros": partial(instruments.radar, hours),
        "forecast": partial(instruments.forecasts, hours),
    }
    texts = {name: partial(copy_job, name) for name in ("README.txt", *JOBS)}
    return {**texts, **{name: partial(_fill, write) for name, write in folders.items()}}


def _claim(folder: Path) -> None:
    if (folder / _MARK).is_file():
        return
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise JobError(
            f"{folder} is there already, and the demo did not make it. Name a new or empty "
            f"folder, as in `seastate demo {Path(folder.parent, 'new-demo')}`."
        )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARK).write_text("`seastate demo` made this folder, and may run in it again.\n")


def _make(path: Path, write: Callable[[Path], None]) -> None:
    """Whole or not at all, so that an interrupted demo can be taken up again."""
    drafts = path.with_name(f"{_MARK}.part")
    shutil.rmtree(drafts, ignore_errors=True)  # what a killed run left
    drafts.mkdir()
    try:
        write(drafts / path.name)
        (drafts / path.name).rename(path)
    finally:
        shutil.rmtree(drafts, ignore_errors=True)


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Around all that is written in a demo's folder, which must be new or one of an earlier demo."""
    try:
        _claim(folder)
        yield
    except OSError as error:
        raise JobError(
            f"the demo cannot be written in {folder}: {error.strerror or error}. Check the "
            "folder's permissions and the free space, or name another: `seastate demo FOLDER`."
        ) from None


def prepare(folder: Path, listener: Listener, hours: int = weather.WEEK) -> list[str]:
    """Make what the folder lacks of the week's first ``hours``, and name what was there and is kept."""
    contents = _contents(range(hours + 1))
    with writing(folder):
        lacking = [name for name in contents if not (folder / name).exists()]
        for name in listener.progress(lacking, "simulating", len(lacking)):
            _make(folder / name, contents[name])
    return [name for name in contents if name not in lacking]


def prepare_samples(folder: Path) -> list[str]:
    """Add the samples that the folder lacks, each whole or not at all, and name them all."""
    with writing(folder), TemporaryDirectory(prefix=_MARK, dir=folder) as drafts:
        write_samples(Path(drafts))
        samples = sorted(Path(drafts).iterdir())
        for sample in samples:
            if not (folder / sample.name).exists():
                sample.rename(folder / sample.name)
    return [sample.name for sample in samples]
