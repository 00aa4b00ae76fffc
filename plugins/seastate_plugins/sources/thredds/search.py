"""Reading a catalogue's newest run, or all of its runs that cover the job's period."""

from collections.abc import Iterator
from datetime import timedelta

from seastate_core import InputError, JobError, Reporter, ServiceError, plural
from seastate_plugins.sources.thredds.archive import MOST_UNDATED, Archive
from seastate_plugins.sources.thredds.catalogue import Entry
from seastate_plugins.sources.thredds.extract import Extract
from seastate_plugins.sources.thredds.faults import NoWavesError, UnusableRunError
from seastate_plugins.sources.thredds.options import ThreddsOptions
from seastate_plugins.sources.thredds.remote import Remote
from seastate_plugins.sources.thredds.run import Run
from seastate_plugins.sources.thredds.service import Service

LONGEST_RUN = timedelta(days=16)  # GFS-Wave's; assumed until the runs show their own
# By which a run may start before the time in its name, until the runs show their own. MET Norway's
# start 6 to 18 hours before.
LONGEST_LEAD_IN = timedelta(days=3)
MOST_FAILED = 3  # runs, before the search for a usable one ends


def search(
    archive: Archive, service: Service, extract: Extract, options: ThreddsOptions, context: Reporter
) -> None:
    """Add the runs that the job needs to ``extract``. One bad run does not end the search."""
    start, end = context.job.start, context.job.end
    if start:
        archive.earliest = start - LONGEST_RUN
    # A forecast has no use for the steps before a run's time of issue.
    leads_in = bool(start) and context.role != "forecast"
    if end:
        archive.latest = end + LONGEST_LEAD_IN * leads_in
    lengths: list[timedelta] = []
    lead_ins: list[timedelta] = []
    outside: list[Run] = []
    for run in context.progress(_runs(archive, service, extract, options), "Reading runs"):
        try:
            if not extract.add(run):
                outside.append(run)
        except (ServiceError, UnusableRunError) as error:
            archive.failures.append(error)
        if start:
            named = run.named_date.start if run.named_date else run.first.item()
            lengths.append(run.last.item() - named)
            lead_ins.append(named - run.first.item())
            if len(lengths) > 1:  # long and short runs may alternate
                archive.earliest = start - max(lengths)
                if end and leads_in:
                    archive.latest = end + max(timedelta(0), *lead_ins)
        elif extract.runs or len(outside) >= MOST_UNDATED:
            break
    if not extract.runs:
        raise next(iter(archive.failures), None) or (
            no_records(outside, context) if outside else archive.nothing_found()
        )
    _report(extract.runs, archive, context)


def _runs(
    archive: Archive, service: Service, extract: Extract, options: ThreddsOptions
) -> Iterator[Run]:
    """The catalogue's runs, newest first: by name where it has a date, else by the time inside."""

    def opened(entry: Entry) -> Run | None:
        try:
            return extract.run(Remote(entry.url, service, entry.modified))
        except (ServiceError, UnusableRunError) as error:
            archive.failures.append(error)
        except NoWavesError as error:
            waveless.append(error)
        return None

    waveless: list[NoWavesError] = []
    any_waves = False
    for batch in archive.batches():
        runs = [run for entry in batch if (run := opened(entry))]
        if len({run.last_issued for run in runs}) < len(runs):
            raise JobError(archive.several([run.store.name for run in runs]))
        any_waves |= bool(runs)
        yield from sorted(runs, key=lambda run: run.last_issued, reverse=True)
        # Once the server is down, looking further costs nothing: an older run may be in the cache.
        if not (extract.runs or service.down) and len(archive.failures + waveless) >= MOST_FAILED:
            break
    if not any_waves:
        archive.failures += waveless


def no_records(runs: list[Run], context: Reporter) -> InputError:
    job = context.job
    first, last = min(run.first for run in runs), max(run.last for run in runs)
    issue = f", issued up to {max(run.last_issued for run in runs)}" * (context.role == "forecast")
    return InputError(
        f"it has no {context.role} from {job.start or 'its start'} to {job.end or 'its end'}. "
        f"What it has {'nearest ' * (len(runs) > 1)}runs from {first} to {last} UTC{issue}. "
        "Change start and end."
    )


def _report(runs: list[Run], archive: Archive, context: Reporter) -> None:
    newest, oldest, start = runs[0], runs[-1], context.job.start
    if start:
        since = f"{oldest.store.name} to " if len(runs) > 1 else ""
        context.note(f"Runs that cover the period: {len(runs)}, {since}{newest.store.name}.")
    else:
        context.note(
            f"The newest run is used: {newest.store.name}, issued {newest.last_issued} UTC. For "
            "earlier runs too, give --set start=TIME."
        )
    if failures := archive.failures:
        count = len(failures)
        which = (
            f"This leaves out {plural(count, 'run or folder', 'runs or folders')}"
            if start
            else f"This passes over {plural(count, 'newer run')}"
        )
        context.warn(f"Not all of it can be read. {which}. The first fails because {failures[0]}")
