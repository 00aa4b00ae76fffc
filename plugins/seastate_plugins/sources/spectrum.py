"""One model sea state, from its parameters."""

from typing import Literal, Self

import numpy as np
import xarray as xr
from pydantic import Field, model_validator

from seastate_core import Location, Options, Source, SourceContext, Time, hookimpl
from seastate_core.waves import spectrum, spread_from_s


class SpectrumOptions(Options):
    hs: float = Field(gt=0, le=30, description="Significant wave height in m.")
    tp: float = Field(ge=0.5, le=40, description="Peak period in s.")
    dm: float | None = Field(
        None, ge=-360, le=360, description="Direction that the waves come from, degrees true."
    )
    dspr: float | None = Field(
        None, ge=0, le=81, description="Directional spread in degrees. 0 is long-crested."
    )
    s: float | None = Field(
        None, ge=0, description="The spread as the s of cos-2s, in place of dspr."
    )
    shape: Literal["jonswap", "pierson-moskowitz", "torsethaugen"] = Field(
        "jonswap", description="The model spectrum."
    )
    gamma: float | None = Field(
        None, ge=1, le=20, description="JONSWAP's peak enhancement. Default: DNV's rule."
    )
    hs_swell: float | None = Field(None, gt=0, le=30, description="Hs in m of a swell to add.")
    tp_swell: float | None = Field(None, ge=0.5, le=40, description="The swell's peak period in s.")
    dm_swell: float | None = Field(
        None, ge=-360, le=360, description="Direction that the swell comes from. Default: dm."
    )
    dspr_swell: float | None = Field(
        None, ge=0, le=81, description="The swell's spread in degrees."
    )
    time: Time | None = Field(
        None, description="The time of this sea. Default: the job's start, or 1970."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.s is not None and self.dspr is not None:
            raise ValueError("give either dspr or s")
        if self.gamma is not None and self.shape != "jonswap":
            raise ValueError("gamma applies only to the jonswap shape, so leave one of them out")
        swell = (self.hs_swell, self.tp_swell, self.dm_swell, self.dspr_swell)
        if any(value is not None for value in swell) and None in swell[:2]:
            raise ValueError("a swell needs both hs_swell and tp_swell")
        if self.hs_swell and self.shape == "torsethaugen":
            raise ValueError(
                "the torsethaugen shape has a swell of its own, so leave out hs_swell and tp_swell"
            )
        if self.dm_swell is not None and self.dm is None:
            raise ValueError("dm_swell needs dm, the direction of the other waves")
        return self


def read(location: Location, options: SpectrumOptions, context: SourceContext) -> xr.Dataset:
    given = options.model_dump(exclude={"s", "shape", "gamma", "time"}, exclude_none=True)
    if options.s is not None:
        given["dspr"] = float(spread_from_s(options.s))
    if options.hs_swell:
        given |= {f"{name}_sea": given[name] for name in ("hs", "tp", "dspr") if name in given}
        given.pop("dspr", None)
        given["hs"] = float(np.hypot(options.hs, options.hs_swell))
    time = np.datetime64(options.time or context.job.start or "1970-01-01", "ns")
    sea = xr.Dataset(
        {name: ("time", [value]) for name, value in given.items()},
        {"time": [time]},
        {"shape": options.shape, "gamma": options.gamma},
    )
    waves = spectrum(sea, context, context.role).to_dataset(name="efth")
    if options.dm is None and (spread := given.get("dspr", given.get("dspr_sea"))) is not None:
        waves["dspr"] = ("time", [spread])
    return waves


@hookimpl
def seastate_sources() -> Source:
    return Source(
        name="spectrum",
        role="waves",
        summary="A model sea from Hs, Tp and direction, with a swell if you like.",
        options=SpectrumOptions,
        read=read,
        needs_location=False,
        model_sea=True,
    )
