"""A feed as a log."""

from pathlib import Path
from typing import Any

from seastate.live.byte_source import MARK_BYTES, ByteSource
from seastate.live.decoding import LogFormat
from seastate.live.feed import Feed
from seastate.live.log import Log
from seastate.live.logger import DeduplicatingLogger
from seastate_core import JobError, SeastateError, ServiceError


class FeedLog(Log):
    """A link's recording, which is one file that never rotates."""

    def __init__(
        self, address: str, form: LogFormat, logger: DeduplicatingLogger, alone: bool
    ) -> None:
        self.feed = Feed(address)
        super().__init__(self.feed.label, form, logger, alone)

    @property
    def name(self) -> str:
        return self.label.partition("?")[0]

    def _written(self, path: str) -> float:
        return self.feed.recording.written

    def start(self, folder: Path, patience: float) -> None:
        keys = self.format.keys
        stamped = not keys.keys() & {"date", "start"} or keys.get("clock") == "logger"
        self.feed.start(folder, stamped, patience)
        if stamped:
            self.logger.note(
                f"Where {self.label} has no time or date of its own, this computer's clock gives "
                "them. Other notes call that clock “the logger”. The key motion.date, or motion.start "
                "with motion.rate, takes its place."
            )

    def state(self) -> dict[str, Any]:
        self.feed.recording.sync()  # the state must never point beyond it
        return super().state()

    def saved(self) -> None:
        for file in self.positions:
            self.feed.recording.discard(file.head, file.start - MARK_BYTES)

    def absence(self) -> SeastateError:
        return self.refusal or ServiceError(
            f"no motion has come from {self.label}{f' ({t})' if (t := self.feed.trouble) else ''}. "
            "Check the address, and that the sensor is sending."
        )

    def _open(self, path: str) -> ByteSource:
        return self.feed.recording

    def _name(self, path: str) -> str:
        return "feed.log"

    def _listing(self) -> dict[str, list[int]]:
        if failure := self.feed.failure:
            raise JobError(f"{self.label} cannot be recorded: {failure}. Free some disk space.")
        if self.feed.trouble:
            self.logger.warn(
                f"{self.label} is lost ({self.feed.trouble}), and is being tried again. Check the "
                "address and the cable."
            )
        for file in self.positions:  # the address may have changed since the last watch
            file.path = self.label
        return {self.label: [self.feed.recording.size, self.began]}
