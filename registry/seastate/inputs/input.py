"""One input of a job, from all the ``SRC`` that were given for its role."""

import json
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np
import xarray as xr

from seastate.discovery.catalogue import Catalogue, version
from seastate.inputs.applied import ATTRIBUTE, applied_to
from seastate.inputs.choose_rao import choose_rao
from seastate.inputs.hashes import dataset_hash, file_hash
from seastate.inputs.locate import name_other_reader
from seastate.inputs.merge import merge
from seastate.inputs.motion import Sensor, channels_of, joined
from seastate.inputs.reading import Reading
from seastate.inputs.source import ResolvedSource
from seastate.job.keys import Keys, keys_of_each, refuse_unknown
from seastate.job.role_keys import in_period
from seastate_core import InputError, Job, Location, plural
from seastate_core.datasets.attributes import with_attributes
from seastate_core.motion.samples import cut, period
from seastate_core.plugin.location import without_password
from seastate_core.plugin.plugin_context import JobInputs, Loaded, PluginContext, naming
from seastate_core.plugin.provenance import Provenance, summed
from seastate_core.results import FORMAT_VERSION

Parts = dict[ResolvedSource, list[Loaded]]
"""Each file's validated dataset, by its source."""


def finished(dataset: xr.Dataset, provenance: Provenance, **attrs: Any) -> Loaded:
    """A dataset as it is handed out, with its provenance written into its attributes too."""
    versions = {"format_version": FORMAT_VERSION, "seastate_version": version()}
    return Loaded(dataset.assign_attrs(versions | provenance.attrs() | attrs), provenance)


class Input:
    def __init__(
        self, sources: Sequence[ResolvedSource], catalogue: Catalogue, every_issue: bool = False
    ) -> None:
        """With ``every_issue``, waves keep all their forecasts for each time."""
        self.sources, self._catalogue, self._every_issue = sources, catalogue, every_issue
        self.role, self.kind = sources[0].role, sources[0].kind
        self.label = self.label_of(sources)
        self._bases: dict[ResolvedSource, Loaded] = {}
        if any(source.kind != self.kind for source in sources):
            raise InputError(f"{self.label} mix logs with earlier results. Give one or the other.")

    @classmethod
    def planned(
        cls, role: str, given: Sequence[Any], keys: Keys, catalogue: Catalogue, every_issue: bool
    ) -> Self:
        sources = [ResolvedSource(one, role, catalogue) for one in given]
        shared = {name: value for name, value in keys.items() if not name.isdecimal()}
        each = zip(sources, keys_of_each(role, keys, len(sources)), strict=True)
        remaining = [source.expect(own) for source, own in each]
        owners = [" or ".join(source.plugins).replace("memory", "") for source in sources]
        known = {key for source in sources for key in source.keys}
        refuse_unknown(shared, known, f"{role}.", " or ".join(dict.fromkeys(filter(None, owners))))
        for at, own in enumerate(remaining):
            numbered = keys.get(str(at + 1), {})
            refuse_unknown(numbered, sources[at].keys, f"{role}.{at + 1}.", owners[at])
            sources[at].configure(own)
        return cls(sources, catalogue, every_issue)

    @staticmethod
    def label_of(sources: Sequence[ResolvedSource]) -> str:
        labels = [source.label for source in sources]
        return ", ".join(labels) if len(labels) < 4 else f"{labels[0]} and {len(labels) - 1} more"

    def read(self, inputs: JobInputs) -> Loaded:
        """The whole input as one validated dataset."""
        parts, refusals = self._parts(inputs, repeats=False)
        if self.kind == "rao":
            candidates = [(source, part) for source, own in parts.items() for part in own]
            context = PluginContext(inputs, self.role, self.label)
            with naming(self.label):
                raos = [part.dataset for _, part in candidates]
                place, rao = choose_rao(raos, self.sources[0].shared.draught, context)
            source, (_, provenance) = candidates[place]
            provenance.include(context.provenance)
            parts = {source: [Loaded(rao, provenance)]}
        return self._joined(parts, refusals, inputs)

    def read_each(self, inputs: JobInputs) -> list[Loaded]:
        """A dataset for each ``SRC``, or for RAOs, for each file."""
        parts, refusals = self._parts(inputs, repeats=self.kind != "rao")
        if self.kind == "rao":
            groups = [{source: [part]} for source, own in parts.items() for part in own]
        else:
            groups = [{source: own} for source, own in parts.items()]
        return [self._joined(group, refusals, inputs) for group in groups]

    def read_one(self, source: ResolvedSource, reading: Reading, inputs: JobInputs) -> Loaded:
        context = PluginContext(inputs, self.role, reading.label)
        if source.base:
            context.read_base = partial(self._base, source.base)
        try:
            with naming(reading.label):
                part = reading.whole(self.kind, context)
        except InputError as refusal:
            raise self.explained(refusal, reading) from None
        if "seastate_version" in part.attrs:  # a stored RAO no longer takes the keys that made it
            part.attrs.pop("roll_damping_key", None)
        sha256 = file_hash(reading.path) if reading.path else dataset_hash(part)
        context.provenance.files += reading.input_files(self.role, sha256, context.files)
        source.read_beside.update(context.files)
        attrs = {"source": reading.label, "plugin": reading.plugin.name, "kind": self.kind}
        return Loaded(part.assign_attrs(attrs), context.provenance)

    def explained(self, refusal: InputError, reading: Reading) -> InputError:
        if reading.path or reading.location.is_url:
            name_other_reader(refusal, reading.location, self.kind, reading.plugin, self._catalogue)
        return refusal

    def _base(self, base: ResolvedSource, inputs: JobInputs) -> Loaded:
        """A wrapped RAO is read once, unless it depends on the job's period through other inputs."""
        if base not in self._bases or uses_other_inputs(self._bases[base]):
            self._bases[base] = Input([base], self._catalogue).read(inputs)
        return self._bases[base]

    def _parts(self, inputs: JobInputs, repeats: bool) -> tuple[Parts, list[InputError]]:
        """One unreadable file among several is left out, unless the job is strict."""
        parts: Parts = {}
        refusals = []
        seen: set[Path] = set()
        for source in self.sources:
            seen = set() if repeats else seen
            for reading in inputs.progress(source.readings, f"Reading {self.role}", None):
                if reading.path and reading.path.resolve() in seen:
                    continue  # given twice, or read already beside another file
                try:
                    part = self.read_one(source, reading, inputs)
                except InputError as refusal:
                    if inputs.job.strict or not reading.path:
                        raise
                    refusals.append(refusal)
                    continue
                parts.setdefault(source, []).append(part)
                seen.update(Path(file.location).resolve() for file in part.provenance.files)
        if not parts:
            raise refusals[0]
        return parts, refusals

    def _joined(self, parts: Parts, refusals: list[InputError], inputs: JobInputs) -> Loaded:
        every = [part for own in parts.values() for part in own]
        sources, first = list(parts), every[0].dataset
        label = first.attrs["source"] if len(every) == 1 else self.label_of(sources)
        by_file = [(part.dataset.attrs["source"], part.provenance) for part in every]
        provenance = self.provenance(sources, label, by_file, refusals, inputs.job)
        context = PluginContext(inputs, self.role, label, provenance)
        with naming(label):
            dataset = self._merged(parts, context)
        plugins = [plugin for source in sources for plugin in source.plugins.values()]
        uses_motion = any(file.role == "motion" for file in provenance.files)
        properties = {
            "model_sea": all(getattr(plugin, "model_sea", 0) for plugin in plugins),
            "from_job_motion": self.kind == "rao" and uses_motion,
        }
        dataset = with_attributes(dataset)
        dataset.attrs = {
            k: v for k, v in dataset.attrs.items() if k not in (*properties, ATTRIBUTE)
        }
        attrs: dict[str, Any] = {name: 1 for name, true in properties.items() if true}
        earlier = applied_to((Location("", data=part.dataset) for part in every), self.kind)
        if applied := earlier | {
            name: text for one in sources for name, text in one.applied.items()
        }:
            attrs[ATTRIBUTE] = without_password(json.dumps(applied))
        if self.role == "result":  # opened for its own sake, it keeps the record of its making
            kept = ("format_version", "seastate_version", "settings", "inputs", "facts")
            attrs |= {name: dataset.attrs[name] for name in kept if name in dataset.attrs}
        return finished(dataset, provenance, source=label, **attrs)

    def _merged(self, loaded: Parts, context: PluginContext) -> xr.Dataset:
        parts = {source: [part.dataset for part in group] for source, group in loaded.items()}
        if self.kind != "motion":
            merged = ((source, merge(group, self.kind, context)) for source, group in parts.items())
            each = [source.shared.apply(dataset, context) for source, dataset in merged]
            return in_period(self._issues(merge(each, self.kind, context), context), context.job)
        span = period(context.job)
        sensors = [
            Sensor(source.shared, channels_of(*own), [cut(part, span) for part in own])
            for source, own in parts.items()
        ]
        if not any(part.sizes["time"] for sensor in sensors for part in sensor.parts):
            times = [part["time"].values for group in parts.values() for part in group]
            ends = np.concatenate([time[[0, -1]] for time in times])
            in_period(xr.Dataset(coords={"time": ends}), context.job)  # which words the refusal
        return joined(sensors, span, context.location, context)

    def provenance(
        self,
        sources: Sequence[ResolvedSource],
        label: str,
        by_file: Sequence[tuple[str, Provenance]],
        refusals: Sequence[InputError],
        job: Job,
    ) -> Provenance:
        """That of each file, as one. A note that is not true of all files names its own."""
        context = PluginContext(JobInputs(job), self.role, label)
        whole = context.provenance
        counts = Counter(note for _, read in by_file for note in summed(read.notes))
        for name, read in by_file:
            for note in summed(read.notes):
                located = note._replace(location=note.location or name)
                whole.notes.append(note if counts[note] == len(by_file) else located)
            whole.warnings += read.warnings
            whole.files += read.files
            whole.settings |= read.settings
        for refusal in refusals:
            PluginContext(context.inputs, self.role, provenance=whole).warn(f"left out: {refusal}")
        for source in sources:
            for is_warning, text in source.repeats:
                (context.warn if is_warning else context.note)(text)
        if self.kind != "rao":  # a run's folder is full of other files
            self._report_unrecognised(sources, context)
        settings = sources[0].settings
        if len(self.sources) > 1:
            settings = {str(self.sources.index(source) + 1): source.settings for source in sources}
        return whole.with_settings(job, **{self.role: settings})

    def _report_unrecognised(
        self, sources: Sequence[ResolvedSource], context: PluginContext
    ) -> None:
        unread = [Path(address) for source in sources for address in source.unrecognised]
        read = {path.resolve() for source in self.sources if unread for path in source.files}
        if not (unread := [path for path in unread if path.resolve() not in read]):
            return
        names = ", ".join(path.name for path in unread[:20]) + ", ..." * (len(unread) > 20)
        if context.job.strict:
            raise InputError(
                f"{context.location}: no reader finds {self.kind} in {names}. Remove those files, or "
                "run without --strict."
            )
        context.warn(
            f"no reader finds {self.kind} in {plural(len(unread), 'file')}, left out here: {names}. "
            "To give only the right files, use a pattern such as '*.csv'."
        )

    def _issues(self, dataset: xr.Dataset, context: PluginContext) -> xr.Dataset:
        """A forecast has a time of issue; waves have one record for each time."""
        if self.role == "forecast" and "issued" not in dataset.coords:
            first = dataset["time"].values[0]
            context.note(
                f"It gives no time of issue, so its first time, {first.astype('M8[m]')}, is used."
            )
            return dataset.assign_coords(issued=("time", [first] * dataset.sizes["time"]))
        if self.role != "waves" or self._every_issue or "issued" not in dataset.coords:
            return dataset
        if not dataset.indexes["time"].is_unique:
            context.note("Of the forecasts for each time, the last issued is used.")
        return dataset.drop_duplicates("time", keep="last").sortby("time")


def uses_other_inputs(rao: Loaded) -> bool:
    """Whether an RAO was made with the job's motion or waves, and so depends on the job's period."""
    return any(file.role != "rao" for file in rao.provenance.files)
