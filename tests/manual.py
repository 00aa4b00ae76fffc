"""The manual's pages as steps to run, and whether what a step printed is what its page shows."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(DOCS.rglob("*.md"))]

_FENCE = re.compile(r"^```(\w*)\n(.*?)^```\n(?:\s*^```text\n(.*?)^```)?", re.S | re.M)
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?)")
_EXACT = re.compile(r"\d:\d\d|\d{4}-\d\d")  # times and dates


@dataclass(frozen=True)
class Block:
    language: str
    code: str
    output: str
    """The text block straight after it, if any."""

    @property
    def file(self):
        """The name in a first line such as ``# job.toml``."""
        named = re.match(r"# ([\w/-]+\.\w+)\n", self.code)
        return named[1] if named and self.language != "sh" else None


def blocks(page):
    return [Block(*found) for found in _FENCE.findall(page.read_text(encoding="utf-8"))]


def _same(shown, printed):
    """Two words, whose numbers may differ by 3 % or by one in the last digit shown."""
    ours, theirs = _NUMBER.split(shown), _NUMBER.split(printed)
    if _EXACT.search(shown) or ours[::2] != theirs[::2]:
        return shown == printed
    for number, other in zip(ours[1::2], theirs[1::2], strict=True):
        decimals = len(number.partition(".")[2])
        digit = 10.0**-decimals if decimals or abs(int(number)) > 9 else 0
        if abs(float(number) - float(other)) > 1.001 * max(digit, 0.03 * abs(float(number))):
            return False
    return True


def first_not_printed(shown, printed):
    """The first line of ``shown`` that is not in ``printed`` after those before it, or None."""
    words, at = printed.split(), 0
    for part in re.split(r"\n|(?<!\S)\.\.\.(?!\S)", shown):
        wanted = part.split()
        starts = range(at, len(words) - len(wanted) + 1)
        found = (n for n in starts if all(map(_same, wanted, words[n : n + len(wanted)])))
        if (start := next(found, None)) is None:
            return part
        at = start + len(wanted)
    return None
