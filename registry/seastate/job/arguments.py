"""The types of a job's arguments in Python, by which an editor completes and checks a call."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
import pandas as pd
import xarray as xr

Path: TypeAlias = str | PathLike[str]
One: TypeAlias = Path | xr.Dataset | pd.DataFrame
Sources: TypeAlias = One | Sequence[One]
Settings: TypeAlias = Mapping[str, Any] | Iterable[str]
Role: TypeAlias = Literal["motion", "waves", "forecast", "rao", "result"]
Duration: TypeAlias = str | float | timedelta
Time: TypeAlias = str | date | np.datetime64


class JobKeys(TypedDict, total=False):
    """The fields of `seastate_core.Job`, as a caller may give them. None leaves one unset."""

    window: Duration | None
    step: Duration | None
    start: Time | None
    end: Time | None
    heading: float | None
    speed: float | str | None
    position: Iterable[float] | None
    depth: float | None
    points: Mapping[str, Iterable[float]] | None
    responses: str | Sequence[str] | None
    limits: Mapping[str, Any] | None
    steps: Sequence[Mapping[str, Any]] | Mapping[str, Any] | None
    strict: bool | None


class Inputs(JobKeys, total=False):
    """All that ``run`` takes but the job file and the estimator, which decide what it returns."""

    motion: Sources | None
    waves: Sources | None
    forecast: Sources | None
    rao: Sources | None
    set: Settings
    out: Path | None
    report: Path | None
    workers: int
    scheduler: str | None
    plugins: Sequence[object]
