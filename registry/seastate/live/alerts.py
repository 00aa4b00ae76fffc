"""Warnings and alarms: when each is raised and cleared, who has seen it, and its place on disk."""

import json
import os
import secrets
from collections import deque
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from seastate.live.clock import Moment, iso, now
from seastate.live.events import Alert, AlertChange, Event, Notice
from seastate_core import InputError
from seastate_core.results import FORMAT_VERSION, check_format_version

THRESHOLDS = {"alarm": (1.0, 0.95), "warning": (0.8, 0.75)}
"""The use of a limit above which each is raised, and that below which it is cleared."""
_MOST_ENDED = 50  # alerts that wait to be acknowledged


class Alerts:
    """An alert is kept until it has both ended and been acknowledged."""

    def __init__(self, emit: Callable[[Event], None], settling: float) -> None:
        """A fault has ended when it has been absent for ``settling`` seconds."""
        self._emit, self._settling = emit, settling
        self._alerts: dict[tuple[str, str], Alert] = {}
        self._seen: dict[str, Moment] = {}
        """When each fault was last present."""
        self._acknowledged: deque[str] = deque(maxlen=1000)
        self._changes: list[AlertChange] = []
        self._path: Path | None = None

    def restore(self, path: Path, limits: Collection[str]) -> None:
        """Go on from this file and keep it up to date. Of motion alerts, only these ``limits`` count."""
        self._path = path
        try:
            saved = read_alerts(path.read_bytes(), path)
        except FileNotFoundError:
            return
        except InputError as refusal:
            lost = f"earlier alerts are lost: {refusal} New alerts are saved as usual."
            self._emit(Notice("warning", lost))
            return
        for alert in saved:
            if alert.category == "system" or alert.subject in limits:
                self._alerts[alert.subject, alert.level] = alert
                self._seen[alert.subject] = Moment.ago()
                self._changes += [AlertChange("restored", alert)] * alert.active

    def acknowledge(self, id: str) -> None:
        """From any thread. It takes effect at the next ``commit``."""
        self._acknowledged.append(id)

    def level(self, subject: str) -> str:
        """That of the subject's active alert, or "" for none."""
        alerts = (self._alerts.get((subject, level)) for level in THRESHOLDS)
        return next((alert.level for alert in alerts if alert and alert.active), "")

    def judge(self, alert: Callable[[str], Alert], subject: str, use: float, sure: bool) -> None:
        """Follow the ``use`` of a limit. One that is not ``sure`` may be too low, so it clears nothing.

        ``alert(level)`` makes the alert.
        """
        before = self.level(subject)
        reached = (
            level
            for level, (high, low) in THRESHOLDS.items()
            if use > high or (before in (level, "alarm") and (use >= low or not sure))
        )
        if (level := next(reached, "")) == before:
            return
        if before:
            # An alarm takes a warning's place, and the warning after an alarm is no news.
            self._clear((subject, before), acknowledged=level == "alarm")
        if level:
            self._raise(replace(alert(level), acknowledged=before == "alarm"))

    def set_faults(self, faults: Mapping[str, str]) -> None:
        """All that is wrong with the system at present, as a text for each subject."""
        for subject, text in faults.items():
            self._seen[subject] = Moment.ago()
            if not self.level(subject):
                self._raise(Alert(category="system", level="alarm", subject=subject, text=text))
        for key, alert in list(self._alerts.items()):
            absent = alert.category == "system" and alert.active and alert.subject not in faults
            if absent and self._seen[alert.subject].age > self._settling:
                del self._seen[alert.subject]
                self._clear(key)

    def _raise(self, alert: Alert) -> None:
        self._change("raised", replace(alert, id=secrets.token_hex(6), raised=iso(now())))

    def _clear(self, key: tuple[str, str], acknowledged: bool = False) -> None:
        alert = self._alerts[key]
        seen = acknowledged or alert.acknowledged
        self._change("cleared", replace(alert, active=False, acknowledged=seen))

    def _change(self, change: Any, alert: Alert) -> None:
        self._alerts.pop(key := (alert.subject, alert.level), None)
        if alert.active or not alert.acknowledged:
            self._alerts[key] = alert
        for ended in [key for key, one in self._alerts.items() if not one.active][:-_MOST_ENDED]:
            del self._alerts[ended]
        self._changes.append(AlertChange(change, alert))

    def commit(self) -> list[dict[str, Any]]:
        """Save and tell what has changed. This gives the alerts, with the most urgent first."""
        while self._acknowledged:
            wanted = self._acknowledged.popleft()
            for alert in [one for one in self._alerts.values() if one.id == wanted]:
                if not alert.acknowledged:
                    self._change("acknowledged", replace(alert, acknowledged=True))
        changes, self._changes = self._changes, []
        alerts = [asdict(alert) for alert in self._alerts.values()]
        if changes and self._path:
            self._save(self._path, alerts)
        for change in changes:
            self._emit(change)
        return sorted(
            alerts, key=lambda one: (not one["active"], one["acknowledged"], one["level"])
        )

    def _save(self, path: Path, alerts: list[dict[str, Any]]) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with (draft := path.with_suffix(".part")).open("w", encoding="utf-8") as stream:
                json.dump({"format_version": FORMAT_VERSION, "alerts": alerts}, stream)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
        except OSError as error:  # an alarm matters more than its record
            text = f"the alerts cannot be saved, and will not outlast a restart ({error})."
            self._emit(Notice("warning", f"{text} Check the folder's permissions and free space."))


def read_alerts(data: bytes, path: Path) -> list[Alert]:
    try:
        saved = json.loads(data)
        check_format_version(saved["format_version"], path)
        return TypeAdapter(list[Alert]).validate_python(saved["alerts"])
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{path} is damaged.") from None
