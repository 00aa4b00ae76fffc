"""Reading a simulated PHINS STANDARD log: speed against pynmea2, and memory for a day at 10 Hz."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pynmea2
import xarray as xr

import seastate
from benchmarks._measure import cpu_seconds, figure
from tests.plugins.sources import telegrams

RATE = 10  # Hz
HOUR = 3600 * RATE

# ru_maxrss would carry over the peak of the process that started this one.
READ_A_DAY = """
import re, sys, time, seastate
start = time.process_time()
samples = seastate.read(sys.argv[1]).sizes["time"]
peak = re.search(r"VmHWM:\\s*(\\d+) kB", open("/proc/self/status").read())[1]
print(samples, time.process_time() - start, int(peak) * 1024 / 1e6)
"""


def an_hour() -> xr.Dataset:
    seconds = np.arange(HOUR) / RATE
    periods = {"surge": 10, "sway": 12, "heave": 9, "roll": 15, "pitch": 8}
    motion = {
        name: ("time", np.sin(2 * np.pi * seconds / period)) for name, period in periods.items()
    }
    time = np.datetime64("2025-03-01") + np.arange(HOUR) * np.timedelta64(1000 // RATE, "ms")
    return xr.Dataset(motion, {"time": time}).assign(heading=lambda m: 215 + m["sway"])


def write_a_day(path: Path, cycles: list[bytes]) -> None:
    """The same hour 24 times, with the time in each cycle moved on."""
    parts = [cycle.partition(b"$PIXSE,TIME__,00") for cycle in cycles]
    with path.open("wb") as log:
        for hour in range(24):
            for before, _, after in parts:
                time = telegrams.sentence(f"PIXSE,TIME__,{hour:02}{after[:11].decode()}")
                log.write(before + time + after[16:])


def main() -> None:
    motion = an_hour()
    cycles = telegrams.phins_standard(motion)
    lines = b"".join(cycles).decode().splitlines()

    def parse_each_line() -> None:
        for line in lines:
            pynmea2.parse(line, check=True)

    theirs = cpu_seconds(parse_each_line)
    figure("pynmea2, on lines already in memory", len(lines) / theirs / 1e6, "million lines/s")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "phins_2025-03-01.log"
        logs = {"bare": cycles, "stamped": telegrams.stamped(cycles, motion["time"].values)}
        for kind, log in logs.items():
            path.write_bytes(b"".join(log))
            assert seastate.read(path).sizes["time"] == HOUR
            ours = cpu_seconds(lambda: seastate.read(path))
            figure(
                f"seastate.read, an hour of {kind} lines",
                len(lines) / ours / 1e6,
                "million lines/s",
            )
            figure("  against pynmea2", theirs / ours, "times", least=4)

        if sys.platform != "linux":
            print("Skipped: peak memory is read from Linux's /proc.")
            return
        write_a_day(path, cycles)
        command = [sys.executable, "-c", READ_A_DAY, str(path)]
        samples, seconds, peak = map(float, subprocess.check_output(command).split())
        assert samples == 24 * HOUR
        figure(
            f"A day at 10 Hz ({24 * len(lines):,} lines, {path.stat().st_size / 1e6:.0f} MB)",
            seconds,
            "s",
        )
        figure("  peak memory of the whole process", peak, "MB", most=500)
