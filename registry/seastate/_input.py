"""One input of a job: its files and options, settled before any work, and read on demand."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from seastate._catalogue import Entry
from seastate._choose_rao import choose_rao
from seastate._keys import Keys, refuse_unknown, validated
from seastate._locate import find
from seastate._merge import merge
from seastate._provenance import dataset_hash, file_hash, lines
from seastate._role_keys import ROLE_KEYS, in_period
from seastate._scope import Scope
from seastate_core import Location
from seastate_core._private.attributes import with_attributes
from seastate_core._private.validation import validate

if TYPE_CHECKING:
    from seastate._runner import Runner


class Input:
    def __init__(
        self, runner: Runner, role: str, sources: list[Any], keys: Keys, every_issue: bool = False
    ) -> None:
        self.runner, self.role, self.every_issue = runner, role, every_issue
        self.kind = "waves" if role == "forecast" else role
        self.readings: list[tuple[str, Entry] | xr.Dataset] = []
        self.unrecognised: list[str] = []
        labels = []
        for source in sources:
            if hasattr(source, "to_xarray"):  # a pandas table
                source = (source.set_index("time") if "time" in source else source).to_xarray()
            if isinstance(source, xr.Dataset):
                self.readings.append(source)
                labels.append(str(source.attrs.get("source", f"the {role} in memory")))
            else:
                found = find(source, self.kind, role, runner.catalogue)
                self.readings += found.readings
                self.unrecognised += found.unrecognised
                labels.append(str(Location(str(source))))
        self.label = (
            ", ".join(labels) if len(labels) < 4 else f"{labels[0]} and {len(labels) - 1} more"
        )

        plugins = {r[1].plugin.name: r[1].plugin for r in self.readings if isinstance(r, tuple)}
        own = {name for plugin in plugins.values() for name in plugin.options.model_fields}
        shared = ROLE_KEYS[self.kind]
        refuse_unknown(keys, [*own, *shared.model_fields], f"{role}.", " or ".join(plugins))
        self.options = {
            name: validated(plugin.options, keys, f"{role}.", name)
            for name, plugin in plugins.items()
        }
        self.shared = validated(shared, {k: v for k, v in keys.items() if k not in own}, f"{role}.")

        self.files = [
            Path(reading[0])
            for reading in self.readings
            if isinstance(reading, tuple) and reading[0] and not Location(reading[0]).is_url
        ]
        self.records: list[dict[str, str]] = []
        self.used: set[str] = set()

    @property
    def settings(self) -> dict[str, Any]:
        every = {"source": self.label}
        for options in (self.shared, *self.options.values()):
            every |= options.model_dump(mode="json")
        return every

    def read(self) -> xr.Dataset:
        """The whole input as one validated dataset, with its notes and warnings."""
        parts = self._read_parts()
        whole = Scope(self.runner, self.role, self.label)
        with whole.blaming():
            if self.kind == "rao":
                dataset = choose_rao([part for part, _ in parts], self.shared.draught, whole)
                parts = [pair for pair in parts if pair[1].label == dataset.attrs["source"]][:1]
                whole.label = parts[0][1].label
            else:
                dataset = merge([part for part, _ in parts], self.kind, whole)
                dataset = dataset.assign_attrs(
                    source=self.label if len(parts) > 1 else parts[0][1].label
                )
                dataset = in_period(self._issues(dataset, whole), whole)
                self._report_unread(whole)
        with whole.blaming():
            dataset = with_attributes(self.shared.apply(dataset, whole))

        counts = Counter(note for _, scope in parts for note in set(scope.notes))
        notes = [
            note if counts[note] == len(parts) else scope.labelled(note)
            for _, scope in parts
            for note in scope.notes
        ]
        warnings = [text for _, scope in parts for text in scope.warnings] + whole.warnings
        return dataset.assign_attrs(notes=lines(notes + whole.notes), warnings=lines(warnings))

    def _read_parts(self) -> list[tuple[xr.Dataset, Scope]]:
        parts = []
        seen: set[Path] = set()
        for reading in self.readings:
            if isinstance(reading, xr.Dataset):
                scope = Scope(self.runner, self.role, reading.attrs.get("source", self.label))
                raw, name, path = reading, "", None
            else:
                location, plugin = Location(reading[0]), reading[1].plugin
                name, path = (
                    plugin.name,
                    location.path if reading[0] and not location.is_url else None,
                )
                if path and path.resolve() in seen:
                    continue  # given twice, or read already beside another file
                scope = Scope(self.runner, self.role, str(location) or name)
                with scope.blaming():
                    raw = plugin.read(location, self.options[name], scope)
                if not isinstance(raw, xr.Dataset):
                    raise TypeError(
                        f"the reader {name} returned {type(raw)}, not an xarray.Dataset"
                    )
            # What was said when a stored dataset was first read still holds.
            scope.notes[:0] = str(raw.attrs.get("notes", "")).splitlines()
            scope.warnings[:0] = str(raw.attrs.get("warnings", "")).splitlines()
            with scope.blaming():
                part = validate(raw, self.kind, scope)
            parts.append((part.assign_attrs(source=scope.label, plugin=name or "memory"), scope))

            about = {"role": self.role, "plugin": name or "memory"}
            if path is None:
                self.records.append(about | {"location": scope.label, "sha256": dataset_hash(part)})
            for file in dict.fromkeys([path, *scope.files] if path else scope.files):
                self.records.append(about | {"location": str(file), "sha256": file_hash(file)})
                seen.add(file.resolve())
            self.files += scope.files
            self.used |= scope.used
        self.unrecognised = [one for one in self.unrecognised if Path(one).resolve() not in seen]
        return parts

    def _report_unread(self, scope: Scope) -> None:
        if count := len(self.unrecognised):
            names = ", ".join(Path(one).name for one in self.unrecognised[:5])
            scope.warn(
                f"{count} files are left out, because no reader finds {self.kind} in them: "
                f"{names}{', ...' if count > 5 else '.'}"
            )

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
