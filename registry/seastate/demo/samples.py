"""A few small files, all simulated, on which the manual's commands and the examples run."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd

from seastate.demo import instruments, vessel, weather
from seastate_core.conventions import Array

_FIRST, _LAST = 172, 174  # hours of the week
_SIMULATED = "# SIMULATED by seastate: not a real vessel or sea\n"


def write_samples(folder: Path) -> None:
    """Fill a folder with a motion log, a buoy's spectra, an RAO, two forecasts and a hindcast."""
    (folder / "buoy").mkdir(parents=True, exist_ok=True)
    instruments.buoy(range(_FIRST, _LAST + 1), folder / "buoy")
    instruments.forecast_run(weather.WEEK, folder)
    instruments.design_rao(folder)
    _hindcast(folder)
    log = vessel.motion(_FIRST, _LAST)[["heave", "roll", "pitch", "heading"]].to_dataframe()
    with (folder / "mru.csv").open("w", encoding="ascii", newline="\n") as file:
        file.write(_SIMULATED)
        log.to_csv(file, float_format="%.3f", date_format="%Y-%m-%dT%H:%M:%SZ", lineterminator="\n")


def _hindcast(folder: Path) -> None:
    """Five years of a northern sea, stormy in winter, and a later forecast that repeats five days."""
    random, time = np.random.default_rng(0), pd.date_range("2020", "2024-12-31T21:00", freq="3h")

    def wander(steps: int) -> Array:
        """A smooth series of unit variance, which remembers for about so many steps."""
        kernel = np.arange(6 * steps) * np.exp(-2 * np.arange(6 * steps) / steps)
        noise = random.standard_normal(len(time) + len(kernel) - 1)
        return np.convolve(noise, kernel / np.linalg.norm(kernel), "valid")

    winter, storm = np.cos(2 * np.pi * (time.day_of_year.values - 15) / 365.25), wander(7)
    hs = 1.7 * np.exp(0.33 * winter + 0.42 * storm + 0.1 * wander(200))
    columns = {
        "hs": hs.round(2),
        "tp": ((4.2 + 2.9 * np.sqrt(hs)) * np.exp(0.14 * wander(8))).round(1),
        "dm": ((275 + 45 * wander(10)) % 360).astype(int),
        "wind": (5.6 * hs**0.55 * np.exp(0.22 * wander(3))).round(1),
    }
    table = pd.DataFrame(columns, time.rename("time"))
    later = table.loc["2024-03-04":"2024-03-08"].shift(365, "D")
    past, ahead = (
        _SIMULATED + one.to_csv(date_format="%Y-%m-%dT%H:%MZ", lineterminator="\n")
        for one in (table, later.assign(issued=later.index[0]))
    )
    (folder / "hindcast.csv.gz").write_bytes(gzip.compress(past.encode(), mtime=0))
    (folder / "outlook.csv").write_bytes(ahead.encode())
