"""The runs that a catalogue offers, newest first, opening only the folders that are needed."""

from collections.abc import Iterator
from datetime import datetime
from fnmatch import fnmatchcase
from urllib.parse import unquote, urlsplit

from seastate_core import InputError, JobError, Reporter, SeastateError, ServiceError
from seastate_core.reading import DEEPEST_CATALOGUE
from seastate_plugins.sources.thredds.address import Address
from seastate_plugins.sources.thredds.catalogue import Catalogue, Entry, parse_catalogue
from seastate_plugins.sources.thredds.dates import Span, dated, folder_span
from seastate_plugins.sources.thredds.faults import UnusableRunError
from seastate_plugins.sources.thredds.fields import listed
from seastate_plugins.sources.thredds.options import ThreddsOptions
from seastate_plugins.sources.thredds.presets import PRESETS
from seastate_plugins.sources.thredds.service import MOST_FAILURES, Service

MOST_EMPTY = 60  # catalogues in a row with no run, after which the search ends
MOST_UNDATED = 40  # files that are opened just to learn their times
_TOO_DEEP = (
    f"Folders beyond the limit of {DEEPEST_CATALOGUE} links are not searched. Give the address of a "
    "folder further down."
)
_NOT_DATA = (".txt", ".md", ".pdf", ".html", ".xml", ".log", ".md5", ".tmp", ".part", ".png")


class Archive:
    def __init__(
        self, address: Address, service: Service, options: ThreddsOptions, context: Reporter
    ) -> None:
        self._address, self._service = address, service
        self._options, self._context = options, context
        self._preset = PRESETS[options.preset] if options.preset else None
        self._series: str | None = None
        self._seen: set[str] = set()
        self._empty, self._too_deep = 0, False
        self._unused = Catalogue()
        self._out_of_period: list[Span] = []
        self.earliest, self.latest = datetime.min, datetime.max
        """Files and folders dated outside these are passed over. They may change on the way."""
        self.failures: list[SeastateError] = []

    def batches(self) -> Iterator[list[Entry]]:
        """Dated files one at a time, and all of a folder's undated files together."""
        yield from self._walk(self._address.url, _folders(self._address.url), 0)

    def _walk(self, url: str, folders: list[str], depth: int) -> Iterator[list[Entry]]:
        self._seen.add(url)
        try:
            catalogue = self._service.get(
                url, lambda reply: (parse_catalogue(reply.body, reply.url), False)
            )
        except (ServiceError, UnusableRunError) as error:
            if not depth:
                raise
            self.failures.append(error)
            # With the server down a failure costs nothing, and an older folder may be in the cache.
            self._empty += 1 if self._service.down else MOST_EMPTY // MOST_FAILURES
            return
        self._unused.elsewhere += catalogue.elsewhere
        self._unused.unserved += catalogue.unserved
        links = {
            href: folder_span([*folders, title]) or folder_span(_folders(href))
            for href, title in catalogue.links.items()
            if href not in self._seen and depth < DEEPEST_CATALOGUE and not self._address.dataset
        }
        entries = self._chosen(catalogue.entries, any(links.values()))
        if depth == DEEPEST_CATALOGUE and not entries and catalogue.links.keys() - self._seen:
            self._too_deep = True
            self._context.warn(_TOO_DEEP)
        self._empty = 0 if entries else self._empty + 1
        items: list[tuple[Span, Entry | str]] = [(s, href) for href, s in links.items() if s]
        items += [(span, entry) for entry in entries if (span := dated(entry.name)[0])]
        if len(links) == 1 and not items and not entries:  # a front page with one way on
            items = [(Span(datetime.min, datetime.max), href) for href in links]
        followed = {item for _, item in items}
        self._unused.links |= {h: t for h, t in catalogue.links.items() if h not in followed}
        if undated := [entry for entry in entries if entry not in followed]:
            yield undated
        for span, item in sorted(items, key=lambda pair: pair[0], reverse=True):
            if span.end <= self.earliest or span.start > self.latest:
                self._out_of_period.append(span)
            elif isinstance(item, Entry):
                yield [item]
            elif self._empty < MOST_EMPTY and item not in self._seen:
                yield from self._walk(item, [*folders, catalogue.links[item]], depth + 1)
        if not depth and self._empty >= MOST_EMPTY:
            self._context.warn(
                "The search ended early, because one folder after another gave no run. Give the "
                "address of the folder that holds the runs."
            )

    def _chosen(self, offered: list[Entry], has_dated_folders: bool) -> list[Entry]:
        """The files of one product. The first folder that has any settles which."""
        if wanted := self._address.dataset:
            self._unused.entries += offered
            named = [e for e in offered if e.identifier == wanted or e.url.endswith(f"/{wanted}")]
            return named[:1]
        pattern = (self._options.files or "*").lower()
        data = (e for e in dict.fromkeys(offered) if not e.name.lower().endswith(_NOT_DATA))
        entries = [entry for entry in data if fnmatchcase(entry.name.lower(), pattern)]
        if not (self._preset or self._series):
            matched = (p for p in PRESETS.values() if any(p.matches(e.name) for e in entries))
            self._preset = next(matched, None)
        # With both keys, the pattern finds the files, and the preset gives their conventions.
        if (preset := self._preset) and not (self._options.files and self._options.preset):
            entries = [entry for entry in entries if preset.matches(entry.name)]
            entries = [entry for entry in entries if preset.favourite in entry.name] or entries
        entries = self._of_one_series(entries, has_dated_folders)
        taken = set(entries)
        others = [entry for entry in offered if entry not in taken]
        self._unused.entries += others
        if entries and others:
            self._context.note(
                f"The catalogue also has {listed(_series_of(others))}. Choose among its files with "
                f"{self._context.role}.files or {self._context.role}.preset."
            )
        return entries

    def _of_one_series(self, entries: list[Entry], has_dated_folders: bool) -> list[Entry]:
        series: dict[str, list[Entry]] = {}
        for entry in entries:
            span, pattern = dated(entry.name)
            series.setdefault(pattern if span else "", []).append(entry)
        # Beside runs, a file with no date is an aggregate or a copy of the newest.
        undated = series.pop("", [])
        if self._series in series:
            return series[self._series]
        if len(series) > 1 or (not series and len(undated) > MOST_UNDATED):
            raise JobError(self.several(list(series) or _series_of(undated)))
        if not series:
            return [] if has_dated_folders or self._series else undated
        # Another series may carry the product on under a new name, but not another set of points.
        renamed = self._options.files or (self._preset and not self._preset.favourite)
        if self._series and not renamed:
            return []
        self._series, entries = series.popitem()
        return entries

    def several(self, names: list[str]) -> str:
        return (
            f"it holds several kinds of file: {listed(names)}. Choose one, as in "
            f"--set '{self._context.role}.files={names[0]}'."
        )

    def nothing_found(self) -> InputError:
        """Why there was no run to read, and what the catalogue has instead."""
        unused, role, hints = self._unused, self._context.role, []
        if spans := self._out_of_period:
            hints.append(
                f"Its other files and folders are dated from {min(spans).start:%Y-%m-%d} to "
                f"{max(spans).start:%Y-%m-%d}: change start and end."
            )
        if unused.entries:
            hints.append(
                f"It has {listed(_series_of(unused.entries))}: choose with {role}.files, and check "
                f"{role}.preset."
            )
        if self._too_deep:
            hints.append(_TOO_DEEP)
        if unused.links:
            titles = listed(list(unused.links.values()))
            hints.append(
                f"It links to {titles}: give the address of one, as {next(iter(unused.links))}."
            )
        if unused.unserved:
            hints.append(f"{unused.unserved} of its files have no OPeNDAP service: download them.")
        if unused.elsewhere:
            hints.append(f"Links to other hosts are not followed, and it has {unused.elsewhere}.")
        return InputError(
            f"the catalogue offers no run to read. {' '.join(hints)}"
            if hints
            else "the catalogue is empty. Check the address in a browser, or try again later."
        )


def _folders(url: str) -> list[str]:
    path = unquote(urlsplit(url).path)
    return path.removesuffix("/catalog.xml").removesuffix(".xml").split("/")


def _series_of(entries: list[Entry]) -> list[str]:
    return sorted({dated(entry.name)[1] for entry in entries})
