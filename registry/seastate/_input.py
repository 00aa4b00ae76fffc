"""One input of a job, from all the ``SRC`` that were given for its role."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from seastate._catalogue import Catalogue
from seastate._choose_rao import choose_rao
from seastate._given import Given, Part
from seastate._keys import Keys, merged, refuse_unknown
from seastate._merge import merge
from seastate._provenance import stamp
from seastate._role_keys import in_period
from seastate._scope import Scope
from seastate_core import InputError, JobError
from seastate_core._private.attributes import with_attributes

if TYPE_CHECKING:
    from seastate._runner import Runner


class Input:
    def __init__(self, role: str, given: Sequence[Given], every_issue: bool = False) -> None:
        self.role, self.given, self.every_issue = role, given, every_issue
        self.kind = given[0].kind
        labels = [one.label for one in given]
        self.label = (
            ", ".join(labels) if len(labels) < 4 else f"{labels[0]} and {len(labels) - 1} more"
        )
        if any(one.kind != self.kind for one in given):
            raise InputError(f"{self.label} mix logs with earlier results. Give one or the other.")

    @classmethod
    def planned(
        cls, role: str, sources: Sequence[Any], keys: Keys, catalogue: Catalogue, every_issue: bool
    ) -> Input:
        """``ROLE.KEY`` goes to each source that has the key, and ``ROLE.2.KEY`` to the second."""
        given = [Given(source, role, catalogue) for source in sources]
        shared = {name: value for name, value in keys.items() if not name.isdecimal()}
        owners = " or ".join(dict.fromkeys(name for one in given for name in one.plugins))
        refuse_unknown(shared, {key for one in given for key in one.keys}, f"{role}.", owners)
        for number in keys.keys() - shared.keys():
            if number not in map(str, range(1, len(given) + 1)) or not isinstance(
                keys[number], dict
            ):
                raise JobError(
                    f"{role}.{number} names no key. {role}.2.KEY is for the second --{role}, "
                    f"and the job has {len(given)}."
                )
        for place, one in enumerate(given, 1):
            own = keys.get(str(place), {})
            refuse_unknown(own, one.keys, f"{role}.{place}.", " or ".join(one.plugins))
            one.configure(merged(shared, own))
        return cls(role, given, every_issue)

    def read(self, runner: Runner) -> xr.Dataset:
        """The whole input as one validated dataset, with its notes, warnings and provenance."""
        seen: set[Path] = set()
        read = [(one, parts) for one in self.given if (parts := list(one.parts(runner, seen)))]
        if self.kind != "rao":
            return self._joined(runner, read, seen)
        scope = Scope(runner, self.role, self.label)
        candidates = [(one, part) for one, parts in read for part in parts]
        draught = self.given[0].shared.draught
        with scope.blaming():
            place, rao = choose_rao([part[0] for _, part in candidates], draught, scope)
        one, (_, its) = candidates[place]
        its.notes += scope.notes
        its.warnings += scope.warnings
        return self._joined(runner, [(one, [(rao, its)])], seen)

    def read_each(self, runner: Runner) -> list[xr.Dataset]:
        """A dataset for each ``SRC``, or for RAOs, for each file."""
        seen: set[Path] = set()
        if self.kind == "rao":
            groups = [(one, [part]) for one in self.given for part in one.parts(runner, seen)]
        else:
            groups = [(one, list(one.parts(runner, set()))) for one in self.given]
        return [self._joined(runner, [group], seen) for group in groups]

    def _joined(
        self, runner: Runner, read: list[tuple[Given, list[Part]]], seen: set[Path]
    ) -> xr.Dataset:
        scopes = [scope for _, parts in read for _, scope in parts]
        label = (
            scopes[0].label
            if len(scopes) == 1
            else read[0][0].label
            if len(read) == 1
            else self.label
        )
        whole = Scope(runner, self.role, label)
        counts = Counter(note for scope in scopes for note in set(scope.notes))
        for scope in scopes:
            whole.notes += [
                n if counts[n] == len(scopes) else scope.labelled(n) for n in scope.notes
            ]
            whole.warnings += scope.warnings
            whole.records += scope.records
            whole.settings |= scope.settings
        with whole.blaming():
            each = [
                one.shared.apply(merge([part for part, _ in parts], self.kind, whole), whole)
                for one, parts in read
            ]
            dataset = in_period(self._issues(merge(each, self.kind, whole), whole), whole)
        unread = [
            Path(a) for one, _ in read for a in one.unrecognised if Path(a).resolve() not in seen
        ]
        if unread and self.kind != "rao":  # a run's folder is full of other files
            whole.warn(
                f"{len(unread)} files are left out, because no reader finds {self.kind} in them: "
                f"{', '.join(path.name for path in unread[:5])}{', ...' if len(unread) > 5 else '.'}"
            )
        settings = read[0][0].settings
        if len(self.given) > 1:
            settings = {str(self.given.index(one) + 1): one.settings for one, _ in read}
        provenance = stamp(whole.job, whole.settings | {self.role: settings}, whole.records)
        if self.role == "result":  # opened for its own sake, it keeps the record of its making
            provenance |= {
                name: dataset.attrs[name] for name in provenance if name in dataset.attrs
            }
        return with_attributes(dataset).assign_attrs(provenance | whole.said(), source=label)

    def _issues(self, dataset: xr.Dataset, scope: Scope) -> xr.Dataset:
        """A forecast has a time of issue; waves have one record for each time."""
        if self.role == "forecast" and "issued" not in dataset.coords:
            first = dataset["time"].values[0]
            scope.note(
                f"It gives no time of issue: its first time, {first.astype('M8[m]')}, is taken."
            )
            return dataset.assign_coords(issued=("time", [first] * dataset.sizes["time"]))
        if self.role != "waves" or self.every_issue or "issued" not in dataset.coords:
            return dataset
        if not dataset.indexes["time"].is_unique:
            scope.note("Of the forecasts for each time, the last issued is used.")
        return dataset.drop_duplicates("time", keep="last").sortby("time")
