"""Put long runs of one character into each seed, to find what is slow out of all proportion.

    python -m tests.fuzz.runs [TARGET ...]

A pattern that backtracks takes too little time on a fuzzer's short cases to be noticed.
"""

import random
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path

from seastate import SeastateError
from tests.fuzz.targets import HangError, targets, time_limit

_FILLINGS = (b" ", b"1", b"\n", b"a", b"(", b",", b'"', b" \n", b"1 ", b"-")
_LENGTH = 60_000


def main(*names: str) -> None:
    choice = random.Random(1)
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as work:
        for name, target in targets(Path(work)).items():
            if not target.seeds or (names and name not in names):
                continue
            folder, faults = Path(tempfile.mkdtemp(dir=work)), Counter()
            for filling in _FILLINGS * 16:
                seed = choice.choice(target.seeds)
                at = int(len(seed) * choice.random() ** 2)
                try:
                    with time_limit(), suppress(SeastateError):
                        target.parse(seed[:at] + filling * _LENGTH + seed[at:], folder)
                except (Exception, HangError) as error:
                    frames = traceback.extract_tb(error.__traceback__)
                    last = [frame for frame in frames if "/seastate" in frame.filename][-1]
                    faults[type(error).__name__, last.filename, last.lineno, filling] += 1
            print(name, *faults, sep="\n  ", flush=True)


main(*sys.argv[1:])
