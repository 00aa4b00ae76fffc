"""One source on its own, outside a job, as ``inspect``, ``convert`` and ``seastate.read`` take it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import xarray as xr

from seastate.engine.listener import Listener
from seastate.engine.run import Run
from seastate.inputs.locate import kinds_held
from seastate.inputs.memory import is_in_memory, kind_in_memory
from seastate.job.keys import Keys
from seastate.job.request import ROLES
from seastate_core import InputError, JobError, Location
from seastate_core.plugin.errors import did_you_mean
from seastate_core.plugin.provenance import Message


class StandaloneSource:
    def __init__(
        self, source: Any, keys: Keys, plugins: Iterable[object], listener: Listener
    ) -> None:
        self.sources = list(source) if isinstance(source, list | tuple) else [source]
        self.run = Run(None, {}, keys, plugins, listener)
        self.label = (
            "the dataset" if any(map(is_in_memory, self.sources)) else str(Location(str(source)))
        )

    def _candidates(self, role: str | None) -> list[str]:
        keys = self.run.request.keys
        keyed = [section for section, own in keys.items() if own and section != "output"]
        if role is not None and role not in (*ROLES, "result"):
            raise JobError(f"{role} is not a role. {did_you_mean(role, (*ROLES, 'result'))}")
        if not self.sources:
            raise JobError(
                "there is nothing to read: the list of sources is empty. Give at least one."
            )
        if role is not None:
            held = [role]
        elif is_in_memory(first := self.sources[0]):
            held = [kind_in_memory(first, self.run.catalogue, keyed)]
        else:
            held = kinds_held(first, self.run.catalogue)
            if "forecast" in keyed:
                held = ["forecast" if kind == "waves" else kind for kind in held]
        if stray := [section for section in keyed if section not in held]:
            key = next(iter(keys[stray[0]]))
            raise JobError(
                f"{stray[0]}.{key} does not apply, because {self.label} is read as "
                f"{' and '.join(held)}. Did you mean {held[0]}.{key}?"
            )
        return sorted(held, key=lambda kind: kind not in keyed)

    def every(self, role: str | None = None) -> dict[str, xr.Dataset]:
        """What the source holds, by role. A role that fails is an error only if all do."""
        found, refusals = {}, {}
        for each in self._candidates(role):
            # Unless it is asked for as waves, a source with several forecasts keeps them all.
            self.run.add(each, self.sources, every_issue=role is None)
            try:
                found[each] = self.run.load(each)
            except InputError as error:
                if self.run.request.keys.get(each):
                    raise
                refusals[each] = error
        if not found:
            raise next(iter(refusals.values()))
        self.run.listener.relay(*(loaded.provenance for loaded in found.values()))
        unread = [Message(f"It is not read as {each}: {error}") for each, error in refusals.items()]
        datasets = {}
        for each, (dataset, provenance) in found.items():
            notes = replace(provenance, notes=provenance.notes + unread).attrs()["notes"]
            datasets[each] = dataset.assign_attrs(notes=notes)
        return datasets

    def one(self, role: str | None, choosing: str) -> xr.Dataset:
        """The source in one role. ``choosing`` shows the caller's way to name a role."""
        found = self.every(role)
        keyed = [each for each in found if self.run.request.keys.get(each)]
        roles = keyed or (["result"] if "result" in found else list(found))
        if len(roles) > 1:
            choices = " or ".join(choosing.format(each) for each in roles)
            raise JobError(f"{self.label} holds {' and '.join(roles)}. Choose with {choices}.")
        return found[roles[0]]
