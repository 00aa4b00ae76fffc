"""Running a job, or converting a source, all the way to its files."""

from os import PathLike

import xarray as xr

from seastate.engine.run import Run
from seastate.engine.standalone import StandaloneSource
from seastate.output.destination import Destination, checked_destinations
from seastate.output.empty import why_empty
from seastate.output.report import Report
from seastate_core import InputError
from seastate_core.planning.judging import left_unjudged


def run_job(run: Run, allow_empty: bool = False) -> dict[str, xr.Dataset]:
    """Each estimator's result by its name, written where the request says.

    A run with no number in any row is refused, or with ``allow_empty`` gets a warning.
    """
    with run.workspace as workspace:
        if workspace.workers > 1 and run.request.named["motion"]:
            workspace.pool  # noqa: B018 (the workers start while the files are looked at)
        names = run.plan()
        if destinations := checked_destinations(run, names):
            workspace.output = next(iter(destinations[0].paths))
        loaded = {name: run.result(name) for name in names}
        run.listener.relay(*(one.provenance for one in loaded.values()))
        results = {name: one.dataset for name, one in loaded.items()}
        if left := left_unjudged(run.job, results):
            run.listener.warn(left)
        if cause := why_empty(results):
            if not allow_empty:
                raise InputError(cause)
            run.listener.warn(cause)
        # Before the next warning, since a figure may be all that uses an input.
        report = Report(loaded, run) if any(one.is_report for one in destinations) else None
        for role in [role for role in run.inputs if role not in run.used]:
            run.listener.warn(
                f"--{role} is not used by {' or '.join(names)}. Leave it out, or choose an estimator "
                "that takes it."
            )
        for destination in destinations:
            destination.write(results, run.files, report)
        return results


def convert(source: StandaloneSource, out: str | PathLike[str], role: str | None) -> xr.Dataset:
    run = source.run
    destination = Destination(out, ["converted"], run.request.keys["output"], run.catalogue)
    destination.check([])
    dataset = source.one(role, "--as {}")
    name = str(dataset.attrs.get("estimator", dataset.attrs["kind"]))
    report = Report.of_stored({name: dataset}, run) if destination.is_report else None
    destination.write({"converted": dataset}, run.files, report)
    return dataset
