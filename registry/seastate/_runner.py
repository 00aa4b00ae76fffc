"""Running a job: which estimators, with which options, on inputs that load once."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import xarray as xr

from seastate._catalogue import Catalogue
from seastate._input import Input
from seastate._keys import refuse_unknown, validated
from seastate._provenance import lines, stamp
from seastate._request import ROLES, Request
from seastate._scope import Scope
from seastate_core import JobError
from seastate_core._private.attributes import with_attributes

_DEFAULTS = {
    frozenset(roles.split()): name
    for roles, name in {
        "motion": "measured",
        "motion rao": "whittle",
        "waves rao": "response",
        "forecast rao": "response",
        "motion waves": "rao",
        "motion waves rao": "compare",
        "motion forecast rao": "hybrid",
        "waves forecast": "hybrid",
    }.items()
}


class Runner:
    def __init__(self, request: Request, catalogue: Catalogue, warn: Callable[[str], None]) -> None:
        self.request, self.catalogue, self._warn = request, catalogue, warn
        self.inputs: dict[str, Input] = {}
        self._loaded: dict[str, xr.Dataset | None] = {}

    def add(self, role: str, sources: list[Any], every_issue: bool = False) -> None:
        keys = self.request.keys.get(role, {})
        self.inputs[role] = Input(self, role, sources, keys, every_issue)

    @property
    def files(self) -> list[Path]:
        """Every file that the job reads, as far as is known yet."""
        job_file = [self.request.file] if self.request.file else []
        return job_file + [file for one in self.inputs.values() for file in one.files]

    def plan(self) -> dict[str, Any]:
        """Check the whole request, and give each estimator's options by its name."""
        named, keys = self.request.named, self.request.keys
        given = [role for role in ROLES if named[role]]
        names = [word.strip() for name in named["estimator"] for word in str(name).split(",")]
        estimators = {
            name: self.catalogue.get("estimator", name).plugin
            for name in names or [self._default(given)]
        }
        for name, estimator in estimators.items():
            if missing := [need for need in estimator.needs if not {*need.split("|")} & {*given}]:
                words = " and ".join(need.replace("|", " or ") for need in missing)
                flags = " and ".join(f"--{need} SRC".replace("|", " SRC or --") for need in missing)
                raise JobError(f"{name} needs {words}, which the job lacks. Add {flags}.")
        for role in ROLES:
            if keys[role] and role not in given:
                raise JobError(
                    f"{role}.{next(iter(keys[role]))} is set, but the job has no {role}. "
                    f"Add --{role} SRC, or remove the key."
                )

        # estimator.KEY goes to each estimator that has it, and estimator.NAME.KEY to that one.
        shared = dict(keys["estimator"])
        own = {name: shared.pop(name) for name in estimators if isinstance(shared.get(name), dict)}
        fields = {name: estimator.options.model_fields for name, estimator in estimators.items()}
        known = [key for each in fields.values() for key in each]
        refuse_unknown(shared, known, "estimator.", " or ".join(estimators))
        for name, its in own.items():
            refuse_unknown(its, fields[name], f"estimator.{name}.", name)
        options = {
            name: validated(estimator.options, shared | own.get(name, {}), "estimator.", name)
            for name, estimator in estimators.items()
        }
        for role in given:
            self.add(role, named[role])
        return options

    def _default(self, given: list[str]) -> str:
        name = _DEFAULTS.get(frozenset(given))
        if name in self.catalogue.names("estimator"):
            return str(name)
        if not given:
            raise JobError(
                "the job has no inputs. Give two of --motion, --waves and --rao, or a job file; "
                "`seastate run --help` has examples."
            )
        if len(given) == 1:
            lacking = "waves or motion" if given == ["rao"] else "an RAO"
            flags = "--waves SRC or --motion SRC" if given == ["rao"] else "--rao SRC"
            raise JobError(
                f"with only --{given[0]} there is nothing to find: it needs {lacking}. Add {flags}."
            )
        able = [
            entry.plugin.name
            for entry in self.catalogue.of("estimator")
            if all({*need.split("|")} & {*given} for need in entry.plugin.needs)
        ]
        raise JobError(
            f"no estimator is the default for {', '.join(given)}. "
            f"Choose with --estimator from: {', '.join(sorted(able))}."
        )

    def load(self, role: str) -> xr.Dataset:
        if role not in self.inputs:
            raise JobError(f"the job needs {role}. Add --{role} SRC.")
        if role not in self._loaded:
            self._loaded[role] = None
            dataset = self._loaded[role] = self.inputs[role].read()
            for warning in dataset.attrs["warnings"].splitlines():
                self._warn(warning)
        if (loaded := self._loaded[role]) is None:
            raise JobError(f"the {role} is needed in order to read itself. Choose another source.")
        return loaded

    def provenance(self, roles: set[str]) -> tuple[dict[str, Any], list[dict[str, str]]]:
        """The settings and the input records behind what was made from these roles."""
        used = [self.inputs[role] for role in self._behind(roles)]
        job = self.request.job
        settings = job.model_dump(mode="json") | {"depth": job.depth}
        return settings | {one.role: one.settings for one in used}, [
            record for one in used for record in one.records
        ]

    def _behind(self, roles: set[str]) -> list[str]:
        every = roles.union(*(self.inputs[role].used for role in roles))
        return [role for role in self.inputs if role in every]

    def estimate(self, name: str, options: Any) -> xr.Dataset:
        scope = Scope(self, "estimator")
        result = self.catalogue.get("estimator", name).plugin.estimate(options, scope)
        if not isinstance(result, xr.Dataset):
            raise TypeError(f"the estimator {name} returned {type(result)}, not an xarray.Dataset")
        for warning in dict.fromkeys(scope.warnings):
            self._warn(warning)
        notes, warnings = [], []
        for role in self._behind(scope.used):
            attrs = self.load(role).attrs
            notes += [f"{role}: {note}" for note in attrs["notes"].splitlines()]
            warnings += attrs["warnings"].splitlines()
        settings, records = self.provenance(scope.used)
        settings["estimator"] = {"name": name} | options.model_dump(mode="json")
        return with_attributes(result).assign_attrs(
            stamp(settings, records),
            kind="result",
            estimator=name,
            notes=lines(notes + scope.notes),
            warnings=lines(warnings + scope.warnings),
        )

    def report_unused(self) -> None:
        for role in self.inputs.keys() - self._loaded.keys():
            self._warn(f"--{role} is not used by the estimators that ran.")
