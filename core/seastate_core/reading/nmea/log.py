"""The decoder of logs that are lines of text."""

import codecs
import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from seastate_core import InputError, Reporter, plural
from seastate_core.conventions import Array
from seastate_core.plugin.location import HEAD_BYTES
from seastate_core.reading import wide_encoding
from seastate_core.reading.nmea.cycles import REACH, Cycles
from seastate_core.reading.nmea.decoder import Decoder
from seastate_core.reading.nmea.fields import Fields
from seastate_core.reading.nmea.makers import may_be_staged, pashr
from seastate_core.reading.nmea.options import LogOptions
from seastate_core.reading.nmea.prefixes import day_order, device
from seastate_core.reading.nmea.rows import Rows
from seastate_core.reading.nmea.scan import LONGEST, Scan
from seastate_core.reading.nmea.telegrams import Telegram

Telegrams = Callable[[Callable[[str], Fields]], Sequence[Telegram]]

_MOTION_SENTENCES = {"$PSXN,23", "$PRDID", "TSS1", "$PIXSE,ATITUD", "$PHTRO", "$PHTRH", "$PHOCT"}
_ALIGNMENT_BYTES = 1 << 21  # over half an hour of $PASHR at 10 Hz
_DAMAGE = ("sentences with a bad checksum", "cut sentences", "lines with no sentence", "NUL bytes")


class LogDecoder(Decoder):
    """Reads one of several telegrams from a log of sentences, with or without logger prefixes.

    Of the telegrams that the log holds, one with heave is preferred, then one with a checksum, and
    then the earlier in the list.

    Parameters
    ----------
    telegrams
        Returns the list of ``Telegram`` that can be read, the best first. It is called with a
        function that takes a sentence's name, and gives the ``Fields`` of those sentences at the
        start of the log. $PASHR is added at the end of the list.
    chosen
        The ``name`` of the telegram to read, or None for the best.
    options, context, name
        As for ``Decoder``.
    """

    def __init__(
        self,
        telegrams: Telegrams,
        chosen: str | None,
        options: LogOptions,
        context: Reporter,
        name: str = "",
    ) -> None:
        super().__init__(options, context, name)
        self._telegrams, self._chosen = telegrams, chosen
        self._text = _Text(options.device)
        self._cycles: Cycles | None = None
        self._others: list[Telegram] = []
        self._seen: Counter[str] = Counter()
        self._tally: Counter[str] = Counter()
        self._first_damage, self._lines_dropped, self._bytes_skipped = 0, 0, 0
        self._buffer = b""
        self._read_to, self._counted_to = 0, 0
        """How far into the buffer rows have been read, and damage counted."""

    def parse(self, data: bytes, last: bool) -> Rows:
        """Turn the next bytes of the log into rows, one for each cycle of sentences.

        Parameters
        ----------
        data, last
            As for ``Decoder.parse``.

        Returns
        -------
        dict of shape (n,)
            The columns that ``Decoder.parse`` describes, with the logger's timestamps.
        """
        text = self._text.feed(data, last)
        self._tally["NUL bytes"] += text.count(0) if 0 in text else 0
        self._buffer += text
        if not (cycles := self._cycles or self._find_motion(last)):
            return {}
        buffer, scan = self._buffer, Scan(self._buffer)
        recent = max(len(buffer) - 2 * LONGEST, 0)
        ends = (buffer.rfind(end, recent) for end in b"\n\r\0")
        limit = len(buffer) + 1 if last else max(recent, self._counted_to, *ends)
        rows, self._read_to = cycles.read(scan, self._read_to, limit, last)
        self._count(scan, cycles, limit)
        self._drop(max(self._read_to - 2 * REACH - LONGEST, 0))
        if last:
            self._report(cycles.telegram)
        return rows

    def _drop(self, size: int) -> None:
        if not self._first_damage:
            self._lines_dropped += self._buffer.count(self._text.line_end, 0, size)
        self._buffer = self._buffer[size:]
        self._read_to = max(self._read_to - size, 0)
        self._counted_to = max(self._counted_to - size, 0)

    def _find_motion(self, last: bool) -> Cycles | None:
        """Find the first stretch of the log that holds motion, and learn its layout."""
        while last or len(self._buffer) >= HEAD_BYTES:
            head, final = Scan(self._buffer[:HEAD_BYTES]), len(self._buffer) < HEAD_BYTES
            last_resort = pashr(head, self.options.pashr_good, self.context.role)
            known = [*self._telegrams(head.fields), last_resort]
            allowed = [one for one in known if self._chosen in (None, one.name)]
            places = {one.name: self._leads(head, one) for one in allowed}
            wanted = [one for one in allowed if len(places[one.name])]
            if final and not wanted:
                raise self._no_motion_error(head, allowed)
            if any(final or places[one.name][0] < HEAD_BYTES // 2 for one in wanted):
                most = max(len(places[one.name]) for one in wanted)
                wanted = [one for one in wanted if len(places[one.name]) >= most / 50]
                if (
                    wanted == [last_resort]
                    and self.options.pashr_good is None
                    and may_be_staged(head)
                ):
                    if not last and len(self._buffer) < _ALIGNMENT_BYTES:
                        return None
                    further = Scan(self._buffer[:_ALIGNMENT_BYTES])
                    wanted[-1] = pashr(further, self.options.pashr_good, self.context.role)
                self._choose(head, wanted)
                self._others = [one for one in known if one.title != self.title]
                return self._cycles
            self._count_names(head, HEAD_BYTES // 2)
            self._drop(HEAD_BYTES // 2)
            self._bytes_skipped += HEAD_BYTES // 2
        return None

    @staticmethod
    def _leads(head: Scan, telegram: Telegram) -> Array:
        which = head.named(telegram.lead[0])
        which = which[head.intact[which] | (head.unchecked[which] & (not telegram.checksum))]
        return head.start[which]

    def _choose(self, head: Scan, telegrams: list[Telegram]) -> None:
        layouts = [Cycles(telegram, head) for telegram in telegrams]
        cycles = min(layouts, key=lambda one: (not one.has_heave, not one.telegram.checksum))
        telegram, role = cycles.telegram, self.context.role
        at = self._leads(head, telegram)
        spans = zip(*head.prefixes(np.append(-1, at[:-1]), at), strict=True)
        prefixes = [head.data[start:end].decode("latin-1") for start, end in spans]
        names = Counter(map(device, prefixes))
        rivals = [name for name, times in names.items() if name and times > max(len(at) / 20, 2)]
        if len(rivals) > 1:
            raise InputError(
                f"it holds {telegram.title} from several instruments: {', '.join(rivals)}. "
                f"Choose one, as in --set {role}.device={rivals[0].split()[-1]}."
            )
        cycles.day_first = self.options.day_first
        if cycles.day_first is None:
            cycles.day_first, assumed = day_order(prefixes)
            if assumed:
                self.context.note(f"{assumed} See {role}.day_first.")
        if telegram.assumed:
            self.context.note(telegram.assumed)
        for settle_fact in telegram.facts:
            settle_fact(self.context)
        self._cycles, self.title, self.unconfirmed = cycles, telegram.title, telegram.unconfirmed
        self.heave, self.pitch = telegram.heave, telegram.pitch

    def _count_names(self, scan: Scan, limit: int) -> None:
        """Count the sentences by name, for the error message if the log holds no motion."""
        inside = scan.start < limit
        self._tally["unverified"] += int(np.count_nonzero(inside & ~scan.intact))
        for start in scan.start[inside & scan.intact].tolist():
            name = re.match(rb"\$(PSXN,\d+|PIXSE,\w+|\w{1,8})|", scan.data[start : start + 16])
            if name and len(self._seen) < 100:
                self._seen[name[0].decode() or "TSS1"] += 1

    def _no_motion_error(self, head: Scan, allowed: list[Telegram]) -> InputError:
        self._count_names(head, HEAD_BYTES)
        sought = ", ".join(one.title for one in allowed)
        found = [", ".join(name for name, _ in self._seen.most_common(8))] if self._seen else []
        if unverified := self._tally["unverified"]:
            found.append(f"{plural(unverified, 'sentence')} cut short or with a bad checksum")
        fix = "Give the log of the motion sensor."
        if self.options.device or self._chosen:
            fix = f"Check {self.context.role}.{'device' if self.options.device else 'telegram'}."
        elif self._seen.keys() & _MOTION_SENTENCES:
            fix = "Its telegrams are for another reader: give the file without a reader's name."
        holds = f"only {', and '.join(found)}" if found else "and no other sentence"
        return InputError(f"it holds no motion telegram ({sought}), {holds}. {fix}")

    def _count(self, scan: Scan, cycles: Cycles, limit: int) -> None:
        since, self._counted_to = self._counted_to, limit
        new = (scan.start >= since) & (scan.start < limit)
        damaged = new & ~cycles.valid(scan)
        if damaged.any() and not self._first_damage:
            earlier = self._buffer.count(self._text.line_end, 0, scan.start[damaged.argmax()])
            self._first_damage = self._lines_dropped + earlier + 1
        whole = scan.codes[scan.end] == ord("*")
        lines = scan.other_lines
        self._tally["sentences with a bad checksum"] += int(np.count_nonzero(damaged & whole))
        self._tally["cut sentences"] += int(np.count_nonzero(damaged & ~whole))
        self._tally["lines with no sentence"] += int(((lines >= since) & (lines < limit)).sum())
        self._tally["joined"] += int(np.count_nonzero(new & scan.joined))
        for other in self._others:
            which = scan.named(other.lead[0])
            self._tally[other.name] += int(np.count_nonzero(new[which]))

    def _report(self, telegram: Telegram) -> None:
        note, tally = self.context.note, self._tally
        if self._bytes_skipped:
            note(
                f"Its first {self._bytes_skipped // 1024} KiB hold no motion, and are passed over."
            )
        counts = (plural(tally[k], re.sub(r"s\b", "", k, count=1), k) for k in _DAMAGE if tally[k])
        if skipped := ", ".join(counts):
            placed = self._first_damage and not self.options.device
            where = f" The first damage is in line {self._first_damage}." if placed else ""
            note(f"Skipped: {skipped}.{where}")
        if tally["joined"]:
            note(
                "{} whole sentences are on the same line as the next, and are read separately.",
                tally["joined"],
            )
        for other in self._others:
            if tally[other.name]:
                note(
                    f"{{}} samples of {other.title} are not used. To read them in place of "
                    f"{telegram.title}, give --set {self.context.role}.telegram={other.name}.",
                    tally[other.name],
                )


class _Text:
    """A log's text as single bytes, and only one instrument's lines if ``device`` names it."""

    def __init__(self, device: str | None) -> None:
        self.started, self.line_end, self.pending = False, b"\n", b""
        self.wide: codecs.IncrementalDecoder | None = None
        self.device = device and re.compile(
            rb"(?<![^\r\n])[^\r\n$]{0,96}?(?<![\w-])%b(?![\w-])[^\r\n]*[\r\n]"
            % re.escape(device.encode()),
            re.IGNORECASE,
        )

    def feed(self, data: bytes, last: bool) -> bytes:
        if not self.started and (encoding := wide_encoding(data)):
            self.wide = codecs.getincrementaldecoder(encoding)("replace")
        if self.wide:
            data = self.wide.decode(data, last).replace("\ufeff", "").encode("latin-1", "replace")
        if not self.started:
            self.started, data = True, data.removeprefix(codecs.BOM_UTF8)
            self.line_end = b"\n" if b"\n" in data[: 4 * LONGEST] else b"\r"
        if not self.device:
            return data
        data = self.pending + data + b"\n" * last
        whole = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
        self.pending = data[whole:][:LONGEST]
        lines = self.device.findall(data, 0, whole)
        return b"".join(line[:LONGEST].rstrip() + b"\n" for line in lines)
