"""Keys that every source of a role takes, applied after it is read.

A plugin with an option of the same name gets that key instead.
"""

from collections.abc import Collection
from typing import Any, Literal

import numpy as np
import xarray as xr
from pydantic import Field

from seastate_core import Duration, InputError, Job, JobError, Names, Options, Point, Reporter
from seastate_core.conventions import DOFS
from seastate_core.datasets.rao import check_long_waves
from seastate_core.datasets.rao_peaks import check_peaks
from seastate_core.motion.cleaning import to_origin
from seastate_core.rao.completion import mirror_fore_and_aft
from seastate_core.rao.speeds import speeds_of
from seastate_core.waves.periods import MEAN_PERIODS, with_peak_periods


class MotionKeys(Options):
    point: Point | None = Field(
        None,
        description="Where the sensor is: m forward of, to port of and above the RAO's origin.",
    )
    flip: Names = Field(
        (), description="Motions whose sign is opposite to ours, as in heave,pitch."
    )

    def check(self, channels: Collection[str]) -> None:
        """Refuse to flip what none of the job's sensors has."""
        held = [name for name in (*DOFS, "elevation") if name in channels]
        if lacking := [name for name in self.flip if name not in held]:
            raise JobError(
                f"motion.flip names {lacking[0]}, which the log lacks. Choose from: {', '.join(held)}."
            )

    def apply(self, motion: xr.Dataset, context: Reporter) -> xr.Dataset:
        for name in filter(motion.__contains__, dict.fromkeys(self.flip)):
            motion = motion.assign({name: motion[name].copy(data=-motion[name].values)})
            context.note(f"The sign of {name} is flipped, as motion.flip asks.")
            if "trusted_band" in motion[name].attrs:
                context.warn(
                    f"its {name} is computed from a raw IMU and had our sign before motion.flip. "
                    "Remove that key, and give motion.axes if the sensor is turned."
                )
        return motion if self.point is None else to_origin(motion, self.point, context)


class WaveKeys(Options):
    tp: float | None = Field(
        None, ge=1, le=40, description="The peak period in s, for records that have none."
    )
    dm: float | None = Field(
        None,
        ge=-360,
        le=360,
        description="Where waves come from, in degrees, for records that have no direction.",
    )
    dspr: float | None = Field(
        None,
        ge=0,
        le=81,
        description="The spread in degrees, for records that have none. 0 is long-crested.",
    )
    shape: Literal["jonswap", "pierson-moskowitz", "torsethaugen"] | None = Field(
        None, description="The spectrum that is made from Hs and Tp. Default: jonswap."
    )
    gamma: float | None = Field(
        None, ge=1, le=20, description="JONSWAP's peak enhancement. Default: DNV's rule."
    )
    stamp: Literal["start", "centre", "end"] | None = Field(
        None,
        description="Which moment of a record its time marks. By default it is the centre when records "
        "are paired with motion, and the end when they calibrate a forecast.",
    )
    duration: Duration | None = Field(
        None,
        description="How long a record lasts. Default: the usual time between records, up to 3h.",
    )

    def apply(self, waves: xr.Dataset, context: Reporter) -> xr.Dataset:
        timing = {"stamp": self.stamp, "duration": self.duration and self.duration.total_seconds()}
        waves = waves.assign_attrs({name: value for name, value in timing.items() if value})
        for name, value in self.model_dump(exclude_none=True, exclude=set(timing)).items():
            key, modelled = f"{context.role}.{name}", name in ("shape", "gamma")
            gaps = name not in waves or bool(np.isnan(waves[name].values).any())
            needless = "dir" in waves.dims if name in ("dm", "dspr") else "efth" in waves
            if needless or not gaps:
                context.warn(
                    f"{key} is not used, because the source has its own values. Remove the key."
                )
            elif modelled:
                waves.attrs[name] = value
            else:
                if name == "tp" and (means := [mean for mean in MEAN_PERIODS if mean in waves]):
                    context.warn(
                        f"its {means[0]} is not used, because {key} is set. Remove the key to give each "
                        "record a Tp of its own."
                    )
                value = value % 360.0 if name == "dm" else value
                blank = xr.full_like(waves["time"], np.nan, dtype=float).drop_attrs()
                waves[name] = waves.get(name, blank).fillna(value)
                context.note(f"Where the source has no {name}, it is {value:g}, as {key} says.")
        return with_peak_periods(waves, context, context.role)


class RaoKeys(Options):
    draught: float | None = Field(
        None, gt=0, description="Today's draught in m, to choose among several RAOs."
    )
    check: bool = Field(
        True, description="Whether to check the RAO's long-wave limits and its peaks."
    )
    fore_aft_symmetry: bool = Field(
        False, description="The hull is the same fore and aft: complete an RAO for 0 to 90°."
    )

    def apply(self, rao: xr.Dataset, context: Reporter) -> xr.Dataset:
        if self.check:
            check_long_waves(rao, context)
            check_peaks(rao, context)
        if "depth" not in rao.attrs and context.job.depth and speeds_of(rao).any():
            # The depth sets the encounter frequency, which every method takes from the RAO.
            rao = rao.assign_attrs(depth=context.job.depth)
        return mirror_fore_and_aft(rao, context) if self.fore_aft_symmetry else rao


class ResultKeys(Options):
    def apply(self, result: xr.Dataset, context: Reporter) -> xr.Dataset:
        return result


ROLE_KEYS: dict[str, Any] = {
    "motion": MotionKeys,
    "waves": WaveKeys,
    "rao": RaoKeys,
    "result": ResultKeys,
}


def in_period(dataset: xr.Dataset, job: Job) -> xr.Dataset:
    """The records from the job's ``start`` to its ``end``."""
    start, end = job.start, job.end
    if "time" not in dataset.dims or not (start or end):
        return dataset
    time = dataset["time"].values
    low, high = np.datetime64(start or time.min()), np.datetime64(end or time.max())
    inside = (time >= low) & (time <= high)
    if not inside.any():
        first, last = (moment.astype("datetime64[s]") for moment in (time.min(), time.max()))
        raise InputError(
            f"it runs from {first} to {last} UTC, and has nothing from {start or 'its start'} to "
            f"{end or 'its end'}. Change start and end."
        )
    return dataset.isel(time=inside)
