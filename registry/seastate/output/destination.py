"""Writing results: checked before the work, whole or not at all, and never over an input."""

import glob
import os
import shutil
import time
from collections.abc import Collection, Iterable, Mapping
from contextlib import ExitStack, suppress
from itertools import combinations
from pathlib import Path

import xarray as xr

from seastate.discovery.catalogue import Catalogue
from seastate.engine.locks import temporary_folder
from seastate.engine.run import Run
from seastate.job.keys import Keys, path_of, refuse_unknown, validated
from seastate.output.report import Report
from seastate_core import JobError, Output


def writer_of(ending: str, catalogue: Catalogue) -> Output:
    able = {plugin.name for plugin in catalogue.plugins("output") if ending in plugin.suffixes}
    if len(able) != 1:
        raise JobError(
            f"{' and '.join(sorted(able)) or 'no outputs'} write {ending} files, where "
            "exactly one must. Install or remove a plugin: `seastate plugins` lists them."
        )
    return catalogue.get("output", able.pop()).plugin


class Destination:
    """Where the results of the given names go: one file, or a folder with a file for each.

    ``section`` is that of its keys: ``output``, or ``report``, which takes only a report's file.
    """

    def __init__(
        self,
        out: str | os.PathLike[str],
        names: Collection[str],
        keys: Keys,
        catalogue: Catalogue,
        section: str = "output",
    ) -> None:
        if not isinstance(out, str | os.PathLike):
            raise JobError(f"{section} cannot be {out!r}. Give the name of a file.")
        path = path_of(out)
        writers = {s: e.plugin for e in catalogue.of("output") for s in e.plugin.suffixes}
        suffix = path.suffix.lower()
        folder = os.fspath(out).endswith(("/", os.sep)) or os.path.isdir(path)  # noqa: PTH112
        reports = sorted(ending for ending, writer in writers.items() if writer.report)
        self.is_report = suffix in reports and not folder
        if section == "report" and not self.is_report:
            raise JobError(
                f"a report is one file, and {out} does not name one. "
                f"End its name with {' or '.join(reports) or '.html, and install the html output'}."
            )
        several = len(names) > 1 and not self.is_report
        if several and suffix in writers and not folder:
            raise JobError(
                f"with several estimators --out is a folder, and {path} names a file. "
                f"Write --out {path.with_suffix('')}/."
            )
        if folder or several:
            self.paths = {path / f"{name}{end}": name for name in names for end in (".nc", ".csv")}
        elif suffix in writers:
            self.paths = {path: next(iter(names))}
        else:
            raise JobError(
                f"no output writes a file like {path}. End its name with {', '.join(sorted(writers))}."
            )
        self._writers = {file: writer_of(file.suffix.lower(), catalogue) for file in self.paths}
        models = {writer.name: writer.options for writer in self._writers.values()}
        known = [key for model in models.values() for key in model.model_fields]
        refuse_unknown(keys, known, f"{section}.")
        self._options = {
            name: validated(model, keys, f"{section}.", name) for name, model in models.items()
        }

    def check(self, inputs: Iterable[Path]) -> None:
        inputs = list(inputs)
        for path in self.paths:
            try:
                for earlier in filter(Path.exists, [path, *_further_files(path)]):
                    _check_replaceable(earlier, inputs)
                nearest_folder = next(p for p in path.resolve().parents if p.exists())
                with temporary_folder(nearest_folder) as trial:
                    (trial / path.name).touch()
            except OSError as error:
                raise _unwritable(path, error) from None

    def write(
        self,
        results: Mapping[str, xr.Dataset],
        inputs: Iterable[Path],
        report: Report | None = None,
    ) -> None:
        """Every file is written in full beside its place before any is moved there.

        ``report`` is needed where ``is_report``.
        """
        self.check(inputs)
        with ExitStack() as stack:
            drafts = {}
            try:
                for path, writer in self._writers.items():
                    (folder := path.resolve().parent).mkdir(parents=True, exist_ok=True)
                    drafts[path] = draft = stack.enter_context(temporary_folder(folder)) / path.name
                    if report and writer.report:
                        report.write(writer, draft, self._options[writer.name])
                    else:
                        writer.write(results[self.paths[path]], draft, self._options[writer.name])
                    with draft.open("rb+") as stream:
                        os.fsync(stream.fileno())
                    if path.exists():
                        shutil.copymode(path, draft)
                for path, draft in drafts.items():
                    _replace_further_files(draft, path)
                    draft.replace(path.resolve())
                    _remove_first_releases_drafts(path.resolve())
            except OSError as error:
                raise _unwritable(path, error) from None


def checked_destinations(
    run: Run, names: list[str], sections: Collection[str] = ("output", "report")
) -> list[Destination]:
    """The job's output, then its report, each known to be writable."""
    named, keys = run.request.named, run.request.keys
    if keys["output"] and not named["output"]:
        raise JobError("an output key is set, but the job has no output. Add --out FILE.")
    if keys["report"] and not named["report"]:
        raise JobError("a report key is set, but the job has no report. Add --report FILE.html.")
    destinations = [
        Destination(out, names, keys[section], run.catalogue, section)
        for section in sections
        for out in named[section]
    ]
    _refuse_duplicates(destinations)
    for destination in destinations:
        destination.check(run.files)
    return destinations


def _further_files(path: Path) -> list[Path]:
    """Those of its kind that an output has written into the folder ``NAME.tables`` beside it."""
    return sorted(path.with_suffix(".tables").glob(f"*{glob.escape(path.suffix)}"))


def _replace_further_files(draft: Path, path: Path) -> None:
    """An earlier run's go, even if this one has none: its weather windows must not pass for today's."""
    folder = path.with_suffix(".tables")
    for earlier in _further_files(path):
        earlier.unlink()
    for one in _further_files(draft):
        folder.mkdir(exist_ok=True)
        shutil.move(one, folder / one.name)


def _check_replaceable(path: Path, inputs: Iterable[Path]) -> None:
    if same := next((one for one in inputs if one.samefile(path)), None):
        raise JobError(f"{path} would overwrite the input {same}. Choose another name.")
    if not path.is_file() or not os.access(path, os.W_OK):
        raise JobError(f"{path} is there and cannot be replaced. Choose another name.")


def _refuse_duplicates(destinations: Iterable[Destination]) -> None:
    paths = [path for destination in destinations for path in destination.paths]
    for one, other in combinations(paths, 2):
        linked = one.exists() and other.exists() and one.samefile(other)
        if linked or one.resolve() == other.resolve():
            raise JobError(
                f"{one} would be written twice. Give --out and --report different names."
            )


def _remove_first_releases_drafts(path: Path) -> None:
    """These have no lock, so only their age tells that no run is still writing them."""
    for draft in path.parent.glob(f".{glob.escape(path.stem[:100])}.{'[0-9a-f]' * 8}.part.*"):
        with suppress(OSError):
            if draft.stat().st_mtime < time.time() - 3600:
                draft.unlink()


def _unwritable(path: Path, error: OSError) -> JobError:
    return JobError(
        f"{path} cannot be written: {error.strerror or error}. Check the folder, its permissions "
        "and the free space. Any earlier file there is untouched."
    )
