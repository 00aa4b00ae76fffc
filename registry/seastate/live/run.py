"""The run of a watch: its motion is never whole, and its waves and forecasts may change."""

import time
from contextlib import suppress
from functools import cached_property
from typing import Any, Self

from seastate.engine.run import Run
from seastate.inputs.locate import files, split
from seastate.job.keys import validated
from seastate.live.byte_source import file_state
from seastate.live.logger import DeduplicatingLogger
from seastate_core import Estimator, InputError, JobError, Location, SeastateError, ServiceError
from seastate_core.plugin.plugin_context import Loaded

_RETRY = 600  # s after which an input that was refused is tried again, even if it seems unchanged
_ASK_AGAIN = 3600  # s after which a server may have a newer forecast


class LiveRun(Run):
    listener: DeduplicatingLogger
    on_screen = False
    """Whether a screen is served, which can show estimators that give no rows."""
    predictor: Estimator | None = None
    """The job's estimator that looks ahead from the motion alone."""
    planner: Estimator | None = None
    """The job's estimator that looks ahead from a forecast."""
    _has_motion = True

    @cached_property
    def loaded(self) -> dict[str, tuple[object, Loaded]]:
        """Each input that has been read, after what ``version`` gave at the time."""
        return {}

    @cached_property
    def _refused(self) -> dict[str, tuple[object, float, SeastateError]]:
        """Each input that could not be read, with its version and when to try that again."""
        return {}

    def plan(self) -> list[str]:
        """The estimators that give rows."""
        named = self.request.named
        if not named["motion"]:
            raise JobError("watch follows a motion log, and the job has none. Add --motion SRC.")
        if self.on_screen:
            words = [word.strip() for name in named["estimator"] for word in str(name).split(",")]
            if not any(self.catalogue.estimator(word).windowed for word in words):
                default = self._default("motion rao" if named["rao"] else "motion")
                named["estimator"] = [*words, *([default.name] if default else [])]
        every = list(map(self.catalogue.estimator, super().plan()))
        for one in (one for one in every if not one.windowed):
            needs = {role for need in one.needs for role in need.split("|")}
            predicts, plans = needs == {"motion"}, "forecast" in needs and "motion" not in needs
            if self.on_screen and predicts and not self.predictor:
                self.predictor = one
            elif self.on_screen and plans and not self.planner:
                self.planner = one
            else:
                able = [one.name for one in self.catalogue.plugins("estimator") if one.windowed]
                showable = not self.on_screen and (predicts or plans)
                shown = " With --serve, the screen can show it." if showable else ""
                raise JobError(
                    f"{one.name} needs the whole record at once, so it cannot be watched. Use "
                    f"`seastate run` for it, or give --estimator one of: {', '.join(sorted(able))}."
                    + shown
                )
        return [one.name for one in every if one.windowed]

    def _default(self, roles: str) -> Estimator | None:
        for one in self.catalogue.plugins("estimator"):
            if one.windowed and any(
                {*roles.split()} == {*each.split()} for each in one.default_for
            ):
                return one
        return None

    def sea_estimator(self) -> Estimator | None:
        """The job's estimator of the sea state, or else the usual one. None without an RAO."""
        own = (one for one in map(self.catalogue.estimator, self.options) if one.windowed)
        own = (one for one in own if {*one.needs} == {"motion", "rao"})
        return next(own, self._default("motion rao")) if self.has("rao") else None

    def options_of(self, estimator: Estimator) -> Any:
        options = self.options.get(estimator.name)
        return options or validated(estimator.options, {}, "estimator.", estimator.name)

    def without_motion(self, heading: float | None) -> Self:
        """The job as if it had no log, but held this heading."""
        child = self.variant({"heading": heading})
        child._has_motion = False
        return child

    def add(self, role: str, given: list[Any], every_issue: bool = False) -> None:
        if role != "motion":
            super().add(role, given, every_issue)

    def has(self, role: str) -> bool:
        return self._has_motion if role == "motion" else super().has(role)

    def require(self, role: str) -> None:
        if role == "motion":
            raise JobError(
                "this input is made from the whole motion record, and a watched log is still growing. "
                "Make it first, as with `seastate run --estimator rao --out rao.nc`, and give that file."
            )
        super().require(role)

    def load(self, role: str) -> Loaded:
        """An input is read again when it has changed. If it no longer reads, the old one stays."""
        self.require(role)
        version, (known, loaded) = self.version(role), self.loaded.get(role, (None, None))
        if self is not self._root:
            return super().load(role)
        if loaded and version == known:
            return loaded
        tried, again, refusal = self._refused.get(role, (None, 0.0, None))
        if version != tried or time.monotonic() > again:
            try:
                if self._made.pop(("load", role), loaded):
                    self.add(role, self.request.named[role])
                self.loaded[role] = version, (loaded := super().load(role))
                self.listener.relay(loaded.provenance, role=role)
                return loaded
            except (InputError, ServiceError) as error:
                self._refused[role] = version, time.monotonic() + _RETRY, (refusal := error)
        if not loaded:
            assert refusal
            raise refusal.with_traceback(None)
        self.listener.warn(
            f"the {role} could not be read again, so the earlier data stays in use: {refusal}"
        )
        return loaded

    def version(self, role: str) -> object:
        """What changes when the waves or the forecast may have."""
        version: list[object] = []
        for source in self.request.named[role] if role != "rao" else ():
            if Location(address := split(source, self.catalogue, "waves")[1]).is_url:
                version.append(time.time() // _ASK_AGAIN)
            elif address:
                with suppress(InputError):
                    version += map(file_state, files(address)[0])
        return version
