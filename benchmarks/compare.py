"""Whether `compare` finds the right RAO, and how it scores one learned from real records."""

import warnings

import numpy as np

import seastate
from benchmarks._cases import vessel
from benchmarks._learning import logged
from benchmarks._measure import cpu_seconds, figure, real_data
from seastate_core import SeastateWarning

DAYS = 7
HOURS = 24


def ranking(hull: str) -> None:
    """Simulated motion as `actual`, in real seas, on a new heading every 4 hours. No fit is made."""
    efth = seastate.read(real_data() / "waves" / "ndbc")["efth"]
    actual, nominal = (
        rao.assign_attrs(source=name)
        for rao, name in zip(vessel(hull), ("actual", "nominal"), strict=True)
    )
    headings = np.repeat(np.random.default_rng(0).uniform(0, 360, DAYS * HOURS // 4), 4)
    seas = [efth.isel(time=at, drop=True) for at in range(DAYS * HOURS)]
    motion, waves = logged(seas, headings.tolist(), actual, minutes=60)
    job = {"motion": motion, "waves": waves, "points": {"crane": [30, 8, 10]}}

    week = seastate.run(rao=[nominal, actual], **job)
    ranks = week.swap_dims(rank="source")
    figure(f"{hull}, a week: rank of actual", int(ranks["rank"].sel(source="actual")), most=1)
    for name in ("actual", "nominal"):
        figure(f"  misfit of {name}", float(ranks["misfit_by_rao"].sel(source=name)), "%")
    figure(
        "  single windows in which actual is first", float(ranks["wins"].sel(source="actual")), "%"
    )
    for response in week["response"].values:
        its = week.sel(response=response)
        for name in ("bias", "scatter", "chance", "agreement"):
            figure(f"  {response}: {name}", float(its[name]), "%")
        tz = (its["tz_predicted"] / its["tz_measured"]).where(its["agrees"].notnull())
        figure(f"  {response}: bias of Tz", 100 * (float(tz.median()) - 1), "%")
    comparing = cpu_seconds(lambda: seastate.run(rao=actual, **job), 1)
    measuring = cpu_seconds(lambda: seastate.run(motion=motion, points=job["points"]), 1)
    figure("  time over that of measured", comparing / measuring)


def semisubmersible() -> None:
    for record in (1, 2):
        log = real_data() / "measured" / f"semisub_basin_{record}.csv"
        result = seastate.run(motion=log, rao="ratio", estimator="compare", window="20min").isel(
            response=0
        )
        what = f"real semisubmersible {record}, ratio learned from earlier windows"
        figure(f"{what}: bias of heave SDA", float(result["bias"]), "%")
        for horizon, fit in result["median_fit_by_horizon"].to_series().items():
            figure(f"  median fit of the spectrum at horizon {horizon}", fit)


def main() -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SeastateWarning)
        for hull in ("supply", "vlcc-mid"):
            ranking(hull)
        semisubmersible()
