"""A day of motion at 10 Hz as a table: time against pandas alone, and memory."""

import io
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import seastate
from benchmarks._measure import cpu_seconds, figure

ROWS = 864_000


def _day() -> str:
    random = np.random.default_rng(1)
    time = np.datetime64("2025-03-14", "ms") + np.arange(ROWS) * np.timedelta64(100, "ms")
    table = pd.DataFrame({"time": np.datetime_as_string(time, timezone="UTC")})
    for name in ("surge", "sway", "heave", "roll", "pitch", "heading"):
        table[name] = random.normal(size=ROWS).round(3)
    return table.to_csv(index=False, lineterminator="\n")


def _with_pandas(text: str) -> None:
    pd.to_datetime(pd.read_csv(io.StringIO(text))["time"], format="ISO8601")


def main() -> None:
    clean = _day()
    forms = {
        "clean": clean,
        "semicolons and decimal commas": clean.replace(",", ";").replace(".", ","),
        "blanks": clean.replace(",", " "),
        "every time in quotes": clean.replace("\n2", '\n"2').replace("Z,", 'Z",'),
        "a cut line and a #N/A each hour": clean.replace(":00:00.000Z,", ":00\n").replace(
            ":30:00.000Z,", ":30:00.000Z,#N/A,,,,,\n#"
        ),
    }
    bare = cpu_seconds(lambda: _with_pandas(clean), repeats=2)
    figure("pandas alone, with no checks", bare, "s")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "day.csv"
        for form, text in forms.items():
            path.write_text(text)
            seconds = cpu_seconds(lambda: seastate.read(path), repeats=1)
            figure(f"{form}, {seconds:.1f} s", seconds / bare, "times pandas alone")
        path.write_text(clean)
        tracemalloc.start()
        seastate.read(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    figure(
        f"most memory allocated, for {len(clean) / 1e6:.0f} MB of text", peak / 1e6, "MB", most=500
    )
