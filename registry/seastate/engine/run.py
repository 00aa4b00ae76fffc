"""One run of a job: inputs that load once, on demand, and the results that estimators make of them."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from copy import copy
from os import PathLike
from pathlib import Path
from typing import Any, Self

import xarray as xr

from seastate.discovery.catalogue import Catalogue
from seastate.engine.executor import Executor
from seastate.engine.listener import Listener
from seastate.engine.motion_files import MotionFiles
from seastate.engine.workspace import Workspace
from seastate.inputs.hashes import file_hash, files_in
from seastate.inputs.input import Input, finished, uses_other_inputs
from seastate.job.keys import Keys, refuse_unknown, validated
from seastate.job.plan import plan, require
from seastate.job.request import compose
from seastate.job.role_keys import in_period
from seastate_core import Estimator, Job, JobError
from seastate_core.datasets.attributes import with_attributes
from seastate_core.plugin.context import Item
from seastate_core.plugin.plugin_context import JobInputs, Loaded, PluginContext, naming
from seastate_core.plugin.provenance import InputFile, Message
from seastate_core.results.flag_words import with_flag_meanings


class Run(JobInputs):
    def __init__(
        self,
        file: str | PathLike[str] | None,
        flags: Mapping[str, Any],
        keys: Keys,
        plugins: Iterable[object],
        listener: Listener,
        workspace: Workspace | None = None,
    ) -> None:
        """``flags`` and ``keys`` override the job ``file``, and ``plugins`` add to the installed."""
        self.catalogue, self.listener = Catalogue(plugins, listener.warn), listener
        self.request = compose(file, flags, keys, self.catalogue)
        super().__init__(self.request.job)
        self.workspace = workspace or Workspace()
        self.inputs: dict[str, Input] = {}
        self.options: dict[str, Any] = {}
        """Those of each estimator in the plan."""
        self.used: set[str] = set()
        """The roles that something has asked for."""
        self._root, self._estimators_files = self, set[Path]()
        self._made: dict[Hashable, Any] = {}

    def plan(self) -> list[str]:
        """Check the whole request, and name the estimators to run."""
        names, self.options, sources = plan(self.request, self.catalogue)
        for role, given in sources.items():
            self.add(role, given)
        return names

    def add(self, role: str, given: list[Any], every_issue: bool = False) -> None:
        keys = self.request.keys.get(role, {})
        self.inputs[role] = Input.planned(role, given, keys, self.catalogue, every_issue)

    @property
    def files(self) -> list[Path]:
        """Every file that the job reads, as far as is known yet."""
        sources = [source for each in self.inputs.values() for source in each.sources]
        given = [file for source in sources for file in source.files]
        return [*filter(None, [self.request.file]), *given, *self._estimators_files]

    def has(self, role: str) -> bool:
        return role in self.inputs

    def progress(self, items: Iterable[Item], label: str, total: int | None) -> Iterator[Item]:
        return self.listener.progress(items, label, total)

    def variant(self, keys: Mapping[str, Any]) -> Self:
        """The same job with other job-wide keys. Files are not read again."""
        refuse_unknown(dict(keys), Job.model_fields, "")
        child = copy(self)
        child.job, child._made = validated(Job, {**dict(self.job), **keys}), {}
        return child

    def _once(self, key: tuple[str, str], make: Callable[[], Any]) -> Any:
        if key not in self._made:
            self._made[key] = None
            try:
                self._made[key] = make()
            except BaseException:
                del self._made[key]
                raise
        if self._made[key] is None:
            raise JobError(
                f"{key[1]} cannot be made, because the plugin that makes it asks for it as an "
                "input. Choose another plugin."
            )
        return self._made[key]

    def _input(self, role: str) -> Input:
        self.require(role)
        self.used.add(role)
        return self.inputs[role]

    def load(self, role: str) -> Loaded:
        def make() -> Loaded:
            whole = [] if self is self._root else [self._root.load(role)]
            return (self._inherited(role, whole) or [self._input(role).read(self)])[0]

        return self._once(("load", role), make)

    def load_each(self, role: str) -> list[Loaded]:
        def make() -> list[Loaded]:
            sources = self._input(role).sources
            if len(sources) == 1 and (role != "rao" or len(sources[0].readings) == 1):
                return [self.load(role)]
            whole = [] if self is self._root else self._root.load_each(role)
            return self._inherited(role, whole) or self._input(role).read_each(self)

        return self._once(("each", role), make)

    def _inherited(self, role: str, whole: list[Loaded]) -> list[Loaded]:
        """The job's own input cut to a variant's period; nothing for an RAO to be learned anew."""
        if not whole or (role == "rao" and any(map(uses_other_inputs, whole))):
            return []
        with naming(self.inputs[role].label):
            return [one._replace(dataset=in_period(one.dataset, self.job)) for one in whole]

    def motion_samples(self, each: bool) -> list[MotionFiles]:
        if not self.has("motion") or (motion := self._input("motion")).kind != "motion":
            return []
        groups = [[source] for source in motion.sources] if each else [motion.sources]
        return self._root._once(
            (f"{len(groups)} records", "motion"),
            lambda: [MotionFiles(motion, group, self._root, self.workspace) for group in groups],
        )

    def result(self, name: str) -> Loaded:
        estimator = self.catalogue.estimator(name, self.options)
        stored = self.has("motion") and self.inputs["motion"].kind == "result"
        if not (stored and estimator.provides == "motion statistics"):
            return self._once(("result", estimator.name), lambda: self._estimate(estimator))
        table, provenance = self.load("motion")
        estimators = self.catalogue.plugins("estimator")
        makers = [other.name for other in estimators if other.provides == estimator.provides]
        if (maker := table.attrs.get("estimator", estimator.name)) not in makers:
            text = (
                f"{table.attrs['source']} is taken as measured motion, although {maker} made it. "
                "Give the motion log itself, or stored motion statistics."
            )
            provenance.warnings.append(Message(text))
        return finished(table, provenance)

    def _estimate(self, estimator: Estimator) -> Loaded:
        name, context = estimator.name, PluginContext(self, "estimator")
        require(estimator, list(self.inputs))
        options = self.options.get(name) or validated(estimator.options, {}, "estimator.", name)
        try:
            if estimator.windowed and (samples := self.motion_samples(each=False)):
                result = Executor(estimator, options, self, samples[0], self.workspace).run(context)
            else:
                result = estimator.estimate(options, context)
        except Exception:
            if self is self._root:  # they may well explain the refusal
                read = (one.provenance for one in self._made.values() if isinstance(one, Loaded))
                self.listener.relay(context.provenance, *read)
            raise
        if not isinstance(result, xr.Dataset):
            raise TypeError(f"the estimator {name} returned {type(result)}, not a Dataset")
        provenance, files = context.provenance, dict.fromkeys([*context.files, *files_in(options)])
        self._estimators_files.update(files)
        provenance.files += [InputFile("estimator", name, str(f), file_hash(f)) for f in files]
        own = provenance.settings.get("estimator", {}) | options.model_dump(mode="json")
        provenance = provenance.with_settings(self.job, estimator=own | {"name": name})
        result = with_flag_meanings(with_attributes(result), estimator.flags)
        result.attrs.pop("from_job_motion", None)
        # An RAO that an estimator gives is an input to later runs.
        kind = "rao" if "rao" in result else "result"
        loaded = finished(result, provenance, kind=kind, estimator=name)
        if estimator.answer:
            loaded.dataset.attrs["summary"] = estimator.answer(loaded.dataset)
        return loaded
