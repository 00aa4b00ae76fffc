"""Skill of `hybrid` on real forecasts of Hs and on a simulated rig, and its speed against `whittle`."""

import warnings

import numpy as np
import xarray as xr

import seastate
from benchmarks._cases import all_round
from benchmarks._forecasts import hs_series, m6, semisubmersible
from benchmarks._measure import cpu_seconds, figure, real_data
from seastate_core import SeastateWarning
from seastate_core.results import further_tables

WINDOWS_IN_A_DAY = 48


def skill(result: xr.Dataset, first: float = 0.0, last: float = np.inf) -> tuple[float, float]:
    """CRPS over the raw forecast's, and the share inside the 90 % interval, for these leads."""
    rows = result.isel(response=0)
    rows = rows.isel(
        time=((rows.lead >= first) & (rows.lead <= last) & rows.score.notnull()).values
    )
    inside = (rows.p05 <= rows.observed) & (rows.observed <= rows.p95)
    return float(rows.score.sum() / abs(rows.raw - rows.observed).sum()), float(inside.mean())


def on_real_forecasts() -> None:
    print("Real forecasts of Hs at the buoy M6, trained on the first 60 %:")
    job = m6(real_data())
    result = seastate.run(**job)
    ratio, covered = skill(result)
    figure("  CRPS at leads of 1-6 h", skill(result, 1, 6)[0], "of the raw forecast's", most=0.55)
    figure("  CRPS over all leads", ratio, "of the raw forecast's", most=0.75)
    figure("  inside the 90 % interval", 100 * covered, "%", least=85, most=95)
    print(further_tables(result)["Scores by horizon"].round(3).to_string(index=False))
    others = {
        f"model {model}": job | {"set": job["set"] | {"estimator.model": model}}
        for model in ("ar2", "basic")
    } | {f"trained on {share:.0%}": m6(real_data(), share) for share in (0.3, 0.8)}
    for name, other in others.items():
        result = seastate.run(**other)
        early, (ratio, covered) = skill(result, 1, 6)[0], skill(result)
        print(f"  {name}: {early:.3f} at 1-6 h, {ratio:.3f} over all leads, {covered:.1%} inside")


def on_a_simulated_rig() -> None:
    print("Simulated: a WAMIT semisubmersible in a month of WW3 spectra, swell too low and late.")
    # The last days hold little over 10 s, so that there the second forecast is all but right.
    for period, most in ((8.0, 1.0), (10.0, None)):
        result = seastate.run(**semisubmersible(real_data(), period=period))
        print(f"With the waves over {period:g} s wrong:")
        print(further_tables(result)["Scores by horizon"].round(4).to_string(index=False))
        for score in ("rmse", "crps"):
            worst = float((result[score] / result[f"{score}_raw"]).max())
            figure(f"  {score.upper()} at the worst horizon", worst, "of the raw one's", most=most)


def on_other_simulated_faults() -> None:
    """Six days of test hold a single storm, so much depends on how wrong its forecast happens to be."""
    print("The waves over 8 s wrong in other ways, with a table in place of the log:")
    for seed in range(5):
        result = seastate.run(**semisubmersible(real_data(), seed, every=12, log=False))
        worst = [float((result[name] / result[f"{name}_raw"]).max()) for name in ("rmse", "crps")]
        print(f"  seed {seed}, at the worst horizon: RMSE {worst[0]:.2f}, CRPS {worst[1]:.2f}")


def speed() -> None:
    forecast, waves = hs_series(91, every=6, leads=np.arange(121))
    ours = cpu_seconds(lambda: seastate.run(forecast=forecast, waves=waves), 2)
    day = all_round("supply", count=WINDOWS_IN_A_DAY)
    theirs = cpu_seconds(lambda: day.run("whittle"), 1)
    print("Three simulated months, hourly, with a 120 h forecast every 6 h:")
    what = f"  fitting all horizons, {ours:.2f} s"
    figure(what, ours / theirs, f"of whittle's {theirs:.2f} s for a day of motion", most=1)


def main() -> None:
    warnings.simplefilter("ignore", SeastateWarning)
    on_real_forecasts()
    on_a_simulated_rig()
    on_other_simulated_faults()
    speed()
