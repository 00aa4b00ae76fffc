import json

import numpy as np
import pytest
import scoringrules
import xarray as xr

import seastate
from benchmarks._forecasts import HOUR, hs_series, m6, semisubmersible
from benchmarks.hybrid import skill
from seastate_core import InputError, JobError, SeastateWarning
from seastate_plugins.estimators.hybrid.scores import crps
from tests import made
from tests.plugins.estimators.forecast_inputs import KEYS, RAO, at, campaign, from_north

PREDICTED = ["raw", "mean", "p05", "p50", "p95"]


def of_hs(forecast, sea, **options):
    keys = {f"estimator.{name}": value for name, value in ({"draws": 400} | options).items()}
    return seastate.run(forecast=forecast, waves=sea, set=keys)


def of_motion(forecast, motion, **keys):
    return seastate.run(forecast=forecast, motion=motion, rao=RAO, set=KEYS | keys)


def issued_by(result, hour):
    return result[PREDICTED].isel(time=result["issued"].values <= at(hour))


def width(result):
    return (result["p95"] / result["p05"]).values[:, 0]


@pytest.mark.parametrize("model", ["log", "ar2", "basic"])
@pytest.mark.usefixtures("short_chains")
def test_changing_observations_after_a_forecasts_issue_does_not_change_that_forecast(model):
    forecast, sea = hs_series(14)
    later = sea["time"] > at(288)
    changed = sea.where(~later, sea * 2).isel(time=~later.values | (np.arange(len(later)) % 3 == 0))
    one, other = (of_hs(forecast, s, model=model, train_until="2025-03-12") for s in (sea, changed))
    xr.testing.assert_equal(issued_by(one, 288), issued_by(other, 288))
    assert one["p50"].equals(other["p50"]) == (model == "basic")


@pytest.mark.usefixtures("short_chains")
def test_a_window_that_ends_after_the_issue_gives_neither_its_motion_nor_its_heading():
    forecast, table, _ = campaign(14)
    unfinished = table["time"] >= at(288)
    changed = table.assign(
        sda=table["sda"].where(~unfinished, 9.0), heading=table["heading"].where(~unfinished, 70.0)
    )
    keys = {"estimator.train_until": "2025-03-12", "responses": "roll"}
    one, other = (of_motion(forecast, each, **keys) for each in (table, changed))
    xr.testing.assert_allclose(issued_by(one, 288), issued_by(other, 288), rtol=1e-9)
    assert not np.allclose(one["raw"], other["raw"])
    assert "other_heading" in one["flag"].values
    assert one["score"].where(one["flag"] == "other_heading").isnull().all()


@pytest.mark.parametrize(("speed", "factor"), [(0.0, 1.0), (5.0, 1.6)])
def test_only_the_windows_at_the_forecasts_speed_are_learned_from(speed, factor):
    """The vessel sails every other day, and then heaves 1.6 times as much as the waves."""
    forecast, table, sea = campaign(14)
    sailing = table["time"].dt.day % 2 == 0
    table = table.assign(
        sda=table["sda"].where(~sailing, 1.6 * table["sda"]),
        speed=5.0 * sailing,
        flag=xr.where(sailing, "under_way", ""),
    )
    rao = xr.concat([RAO, RAO], xr.DataArray([0.0, 5.0], dims="speed"))
    keys = KEYS | {"estimator.train_until": "2025-03-12", "responses": "heave", "speed": speed}
    result = seastate.run(forecast=forecast, motion=table, rao=rao, set=keys)
    hs = sea["hs"].interp(time=result["time"].values).values
    assert np.nanmedian(result["p50"].values[:, 0] / hs) == pytest.approx(factor, rel=0.12)


@pytest.mark.usefixtures("short_chains")
def test_a_record_stamped_at_its_centre_is_not_yet_known_at_its_own_time():
    forecast, sea = hs_series(12)
    changed = sea.where(sea["time"] != at(288), sea * 1.5)
    for stamp, same in (("centre", True), ("start", True), ("end", False)):
        one, other = (of_hs(forecast, each.assign_attrs(stamp=stamp)) for each in (sea, changed))
        assert one["p50"].equals(other["p50"]) == same
        assert bool(one["score"][0].isnull()) != same


@pytest.mark.usefixtures("short_chains")
def test_a_replayed_forecast_is_the_one_that_was_made_then():
    forecast, sea = hs_series(14, every=24)
    sea = sea.isel(time=sea["time"].values != at(288))
    replayed = of_hs(forecast, sea, train_until="2025-03-12T23:59")
    live = of_hs(
        forecast.isel(time=forecast["issued"].values <= at(288)), sea.sel(time=slice(at(288)))
    )
    xr.testing.assert_allclose(issued_by(replayed, 288), live[PREDICTED])


def test_crps_is_that_of_scoringrules():
    random = np.random.default_rng(0)
    draws, observed = random.gamma(2, size=(30, 200)), random.gamma(2, size=30)
    theirs = scoringrules.crps_ensemble(observed, draws, estimator="nrg")
    assert crps(np.sort(draws), observed) == pytest.approx(theirs)


def test_real_forecasts_at_m6_are_improved_and_their_intervals_hold(data):
    result = seastate.run(**m6(data))
    ratio, covered = skill(result)
    assert skill(result, 1, 6)[0] <= 0.55
    assert ratio <= 0.75
    assert 0.85 <= covered <= 0.95
    assert result["rhat"].max() < 1.05


@pytest.mark.filterwarnings("ignore:.*outside")
def test_simulated_semisubmersible_beats_the_raw_forecast_at_all_seven_horizons(data):
    # Six days hold a single storm, so three sets of wrong forecasts are pooled.
    jobs = (semisubmersible(data, seed, every=24, log=False) for seed in range(3))
    each = [seastate.run(**job | {"set": job["set"] | {"estimator.draws": 400}}) for job in jobs]
    assert each[0]["horizon"].values.tolist() == [0, 6, 12, 24, 48, 72, 96]
    assert (sum(one["rmse"] ** 2 - one["rmse_raw"] ** 2 for one in each) < 0).all()
    assert (sum(one["crps"] - one["crps_raw"] for one in each) < 0).all()


def test_basic_model_finds_a_known_line_and_ar2_whitens_what_basic_leaves():
    forecast, sea = hs_series(60, every=24, leads=np.arange(24))
    basic, ar2 = (of_hs(forecast, sea, model=m).isel(band=0, response=0) for m in ("basic", "ar2"))
    assert abs(basic["b1"] - 1.25) < 3 * basic["b1_sd"] < 0.3
    assert abs(ar2["autocorrelation"]) < 0.15
    assert of_hs(forecast, sea, model="basic")["autocorrelation"].sel(band=12) > 0.6


def test_intervals_hold_with_gaps_irregular_issues_and_three_hourly_steps():
    forecast, sea = hs_series(80, every=7, leads=np.arange(0, 49, 3))
    random = np.random.default_rng(0)
    issues = np.unique(forecast["issued"])
    forecast = forecast.isel(time=np.isin(forecast["issued"], random.choice(issues, 150)))
    hours = np.arange(sea.sizes["time"])
    sea = sea.isel(time=(hours % 200 > 40) & (random.random(len(hours)) > 0.2))
    result = of_hs(forecast, sea, train_until="2025-04-10")
    ratio, covered = skill(result)
    assert ratio < 0.55
    assert 0.84 < covered < 0.96
    assert set(result["lead"].values) == set(range(0, 49, 3))


def test_an_old_last_observation_widens_the_first_hours_and_the_bias_is_still_known():
    forecast, sea = hs_series(40, every=24)
    fresh, stale = (of_hs(forecast, sea.sel(time=slice(at(last)))) for last in (960, 800))
    assert width(stale)[1] > 1.15 * width(fresh)[1]
    assert (stale["p50"] / stale["raw"]).mean() == pytest.approx(1.25, abs=0.15)
    assert "the intervals are wider" in stale.attrs["notes"]


@pytest.mark.parametrize("model", ["log", "ar2", "basic"])
@pytest.mark.parametrize("days", [0, 2])
def test_too_little_history_is_said_and_gives_wide_intervals_that_are_never_negative(days, model):
    with pytest.warns(SeastateWarning, match="too little history"):
        result = of_hs(*hs_series(days), model=model)
    assert "Not calibrated" in result.attrs["summary"]
    assert all("short_history" in flag for flag in result["flag"].values[:, 0])
    assert (result["p05"] >= 0).all()
    assert ((result["p95"] - result["p05"]) / result["raw"] > 0.7).all()


def test_leads_beyond_those_of_earlier_forecasts_are_flagged_and_wider():
    forecast, sea = hs_series(20, every=24, leads=np.arange(73))
    short = forecast["time"] - forecast["issued"] <= 24 * HOUR
    with pytest.warns(SeastateWarning, match="at leads beyond 2. h"):
        result = of_hs(forecast.isel(time=(short | (forecast["issued"] == at(480))).values), sea)
    assert result["flag"].values[24, 0] == ""
    assert "short_history" in result["flag"].values[48, 0]
    assert width(result)[48] > 1.5 * width(result)[24]


def test_the_past_is_judged_on_the_logged_heading_and_the_future_on_the_jobs():
    forecast, table, _ = campaign(20)
    last, head, beam = (
        of_motion(forecast, table, responses="roll", heading=heading) for heading in (None, 0, 90)
    )
    assert (
        last["heading"] == 0
    ).all()  # the turn to 90° comes with the issue, too late to be known
    xr.testing.assert_allclose(last["p50"], head["p50"])
    assert (beam["raw"] / head["raw"]).mean() == pytest.approx(3.8, abs=0.2)
    for result in (head, beam):
        assert (result["p50"] / result["raw"])[12:].mean() == pytest.approx(1.25, abs=0.12)


@pytest.mark.usefixtures("short_chains")
def test_periods_flagged_as_turning_or_transit_are_not_learned_from():
    forecast, table, _ = campaign(12)
    flag = np.array(["turning", "", "", "", "transit", "", "under_way gap"])
    flag = xr.DataArray(np.resize(flag, table.sizes["time"]), dims="time")
    one, other = (
        of_motion(forecast, table.assign(sda=table["sda"].where(flag == "", wild), flag=flag))
        for wild in (0.1, 30.0)
    )
    assert one["response"].values.tolist() == ["heave", "roll"]
    xr.testing.assert_equal(one[PREDICTED], other[PREDICTED])


def test_a_storm_beyond_all_history_is_not_pulled_back_to_the_usual():
    forecast, sea = hs_series(20, every=24)
    storm = (forecast["issued"] == at(480)) & (forecast["time"] > at(500))
    result = of_hs(forecast.where(~storm, 15.0), sea * 0 + 2.0).isel(time=-1, response=0)
    assert result["flag"] == "beyond_history"
    assert result["p50"] > 7


@pytest.mark.filterwarnings("ignore:there is too little")
@pytest.mark.usefixtures("short_chains")
def test_a_log_and_its_stored_results_give_the_same_forecast(tmp_path):
    seconds = np.arange(0.0, 30 * 3600)
    log = made.record(seconds, heave=0.7 * np.sin(0.7 * seconds), heading=30.0)
    forecast = from_north(hs_series(1, every=6, leads=np.arange(13))[0])
    seastate.run(motion=log, out=tmp_path / "measured.nc")
    direct, stored = (of_motion(forecast, each) for each in (log, tmp_path / "measured.nc"))
    xr.testing.assert_allclose(direct[PREDICTED], stored[PREDICTED])
    assert direct["observed"][0] == pytest.approx(4 * 0.7 / np.sqrt(2), rel=0.02)


@pytest.mark.parametrize("ending", ["nc", "csv", "json"])
@pytest.mark.usefixtures("short_chains")
def test_a_hand_made_table_is_replayed_from_the_command_line(cli, tmp_path, ending):
    forecast, table, _ = campaign(12)
    from_north(forecast).to_dataframe().to_csv(tmp_path / "forecast.csv")
    table["sda"].sel(response=["heave"]).to_dataframe().to_csv(tmp_path / "motion.csv")
    out = tmp_path / f"out.{ending}"
    done = cli(
        *("run", "--forecast", tmp_path / "forecast.csv", "--motion", tmp_path / "motion.csv"),
        *("--rao", "buoy", "--set", "heading=0", "--set", "estimator.train_until=2025-03-11"),
        *("--out", out),
    )
    assert done.returncode == 0, done.stderr
    for words in (
        "Replay of 2 forecasts",
        "Scores by horizon",
        "phi1_sd",
        "autocorrelation",
        "rhat",
    ):
        assert words in done.stdout
    assert seastate.read(out)["p95"].size == 2 * 37
    if ending == "json":
        assert len(json.loads(out.read_text())["tables"]) == 3


def test_refusals_name_what_is_missing():
    forecast, table, sea = campaign(2)
    with pytest.raises(JobError, match="no forecast was issued after"):
        of_hs(forecast, sea, train_until="2026-01-01")
    with pytest.raises(JobError, match="rao="):
        seastate.run(forecast=forecast, motion=table, estimator="hybrid")
    with pytest.raises(JobError, match="motion="):
        seastate.run(forecast=forecast, waves=sea, responses="roll")
    with pytest.raises(JobError, match="heading=DEGREES"):
        of_motion(forecast, table.drop_vars("heading"))
    with pytest.raises(InputError, match=r"has no heave\.velocity"):
        of_motion(forecast, table, responses="heave.velocity")
    with pytest.raises(InputError, match="gives heave in cm"):
        of_motion(forecast, table.assign_coords(unit=("response", ["cm", "deg"])))
    with pytest.raises(InputError, match="not a table of measured motion"):
        of_motion(forecast, table.sel(response="roll"))
