import gzip

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import seastate
from benchmarks._forecasts import hs_series
from benchmarks.operability import NEAR_NINE_TENTHS, reliability
from seastate_core import InputError, JobError, SeastateWarning
from tests import made
from tests.plugins.estimators.forecast_inputs import KEYS, RAO, at, campaign, from_north, waves

pytestmark = pytest.mark.filterwarnings("ignore:the answer is not calibrated")
DAY = np.arange(25)
ALPHA = "duration,hs,alpha\n12,1,0.6\n12,3,0.8\n24,1,0.5\n24,3,0.7\n"


def run(limits, duration="6h", options=(), **job):
    keys = {f"estimator.{name}": value for name, value in dict(options, duration=duration).items()}
    keys |= KEYS if "rao" in job else {}
    return seastate.run(estimator="operability", limits=limits, set=keys, **job)


def workable(result):
    return ((result["time"] - at(0)) / np.timedelta64(1, "h")).values[result["workable"]].tolist()


def test_the_physics_alone_gives_windows_and_says_that_it_is_not_calibrated():
    hs = np.where((DAY >= 4) & (DAY <= 13) | (DAY >= 17), 2.0, 3.0)
    with pytest.warns(SeastateWarning, match="not calibrated"):
        result = run({"hs": 2.5}, forecast=waves(DAY, hs))
    assert workable(result) == [4, 5, 6, 7, 17, 18]
    assert result["window_end"].values.tolist() == at([13, 24]).tolist()
    assert result.attrs["summary"].startswith(
        "Next 6-hour window: Saturday 1 March 2025 04:00–13:00 UTC, limited by Hs (limit 2.5 m). "
        "The last start is at 07:00. "
        "This is not calibrated"
    )


@pytest.mark.parametrize(
    ("hours", "duration", "expected"),
    [
        (np.arange(9), "6h", [0, 1, 2]),
        (np.arange(0, 19, 6), "2h", [0, 6, 12]),
        (np.arange(0, 13, 3), "7h", [0, 3]),
        ([0, 1, 2, 3, 4, 6, 7, 8, 9, 10], "3h", [0, 1, 6, 7]),
        ([0, 3, 6, 9, 15, 18, 21], "3h", [0, 3, 6, 15, 18]),
        ([0, 1, 2, 3, 6, 9, 12, 15], "4h", [0, 1, 2, 3, 6, 9]),
        ([0, 1, 2, 3, 8], "2h", [0, 1]),
        ([0, 12, 24], "2h", []),
        ([0], "1h", []),
    ],
)
@pytest.mark.parametrize("role", ["forecast", "waves"])
def test_a_time_that_is_not_covered_is_never_workable(role, hours, duration, expected):
    result = run({"hs": 2.5}, duration, **{role: waves(hours, 1.0)})
    assert workable(result) == expected
    assert result["probability"][~result["workable"]].isnull().all()
    assert (result["flag"][~result["workable"]] != "").all()


@given(st.lists(st.sampled_from([1.0, 1.0, 1.0, 3.0]), min_size=2, max_size=30), st.integers(1, 40))
def test_every_record_up_to_the_first_after_the_end_must_hold(hs, duration):
    hours, needed = 3 * np.arange(len(hs)), -(-duration // 3) + 1
    expected = [3 * i for i in range(len(hs)) if hs[i : i + needed] == [1.0] * needed]
    assert workable(run({"hs": 2.0}, f"{duration}h", forecast=waves(hours, hs))) == expected


def test_a_record_without_numbers_is_never_workable():
    forecast = waves(DAY, 0.2, tp=np.where(DAY == 10, np.nan, 9.0), dm=0.0)
    result = run({"heave": 1.0}, "3h", forecast=forecast, rao=RAO, heading=0)
    assert workable(result) == [*range(7), *range(11, 22)]
    assert result["flag"][8] == "gap"


@pytest.mark.parametrize("limit", ["heave", "heave.mpm", "heave.rms"])
def test_waves_outside_the_rao_withhold_a_go_only_where_they_could_matter(limit):
    # Heave is Hs here, and the RAO sees next to none of these seas.
    forecast = waves(DAY, np.where(DAY == 10, 1.2, 0.05), tp=4.0, dm=0.0)
    most = {"heave": 1.0, "heave.mpm": 2.0, "heave.rms": 0.25}[limit]
    with pytest.warns(SeastateWarning, match="4 start times, flagged outside_rao"):
        result = run(
            {limit: most}, "3h", forecast=forecast, rao=RAO.sel(freq=slice(0.17)), heading=0
        )
    assert workable(result) == [*range(7), *range(11, 22)]
    assert result["flag"].values[[0, 8]].tolist() == ["", "outside_rao"]


def test_a_resonance_just_beyond_the_rao_does_not_give_a_false_go():
    job = {"forecast": waves(DAY, 2.0, tp=9.0, dm=90.0), "rao": made.smooth_hull(), "heading": 0}
    true = seastate.run(**job, responses="roll")["sda"][0].item()
    job["rao"] = job["rao"].sel(freq=slice(0.06))
    with pytest.warns(SeastateWarning, match="outside_rao"):
        assert not workable(run({"roll": 0.95 * true}, **job))


@pytest.mark.filterwarnings("error:.*RAO")
def test_a_semisubmersible_works_in_a_calm_short_sea(data):
    job = {"waves": data.parent / "cases/waves/calm_tp7.csv", "rao": data / "rao/wamit/semisub"}
    assert run({"heave": 1.0}, "3h", heading=270, **job)["workable"][:-1].all()


def test_limits_are_double_amplitudes_and_the_nearest_is_named():
    job = {"forecast": from_north(waves(DAY, 2.0)), "rao": RAO, "heading": 0}
    assert not workable(run({"heave": 1.9}, **job))
    result = run({"hs": 4.0, "heave.sda": 2.1, "heave.mpm": 4.5}, **job)
    assert result["limiting"][0] == "heave.sda"
    assert "2.1 m significant double amplitude" in result.attrs["summary"]
    # The largest of some 1,500 Rayleigh cycles is 1.91 times the significant one.
    assert result["raw"].sel(limit="heave.mpm")[0] == pytest.approx(1.91 * 2, rel=0.02)
    assert run({"heave": 2.1, "heave.mpm": 3.6}, **job)["limiting"][0] == "heave.mpm"


@pytest.mark.parametrize("headings", ["330:60:30", "-30:60:30", [330, 0, 30, 60], "330,0,30,60"])
def test_the_best_heading_follows_the_sea(headings):
    forecast = waves(DAY, 2.0, tp=9.0, dm=np.where(DAY < 12, 330.0, 60.0), dspr=5.0)
    result = run({"roll": 2.0, "hs": 2.1}, "3h", {"headings": headings}, forecast=forecast, rao=RAO)
    assert result["candidate"].values.tolist() == [330, 0, 30, 60]
    assert result["heading"].values[[0, 15]].tolist() == [330, 60]
    assert result["probability_by_heading"][0].values.tolist() == [1, 1, 0, 0]
    assert workable(result) == [*range(9), *range(12, 22)]  # one heading must serve throughout


def test_a_range_that_looks_like_a_time_of_day_is_a_range(cli):
    done = cli(
        *("run", "--estimator", "operability", "--waves", "spectrum", "--rao", "buoy", "--json"),
        *(f"--set={key}" for key in ("waves.hs=1", "waves.tp=9", "waves.dm=0", "limits.heave=2")),
        *("--set", "estimator.duration=1h", "--set", "estimator.headings=10:30:10"),
    )
    assert done.returncode == 3, done.stderr  # the job is sound, but one record covers no hour
    assert "flag not_covered. The forecast ends" in done.stderr


def test_a_hindcast_gives_the_workable_share_and_the_wait_by_month():
    hours = np.arange(61 * 24 + 6)
    rough = (hours < 31 * 24) & (hours % 24 < 12)
    result = run({"hs": 2.0}, "5h", waves=waves(hours, np.where(rough, 3.0, 1.0)))
    # In March, the starts at 12 to 18 h are workable, and the others wait 1 to 17 h.
    assert result["workable_share"].sel(month=[3, 4]).values == pytest.approx([7 / 24, 1], abs=0.01)
    assert result["waiting_mean"].sel(month=[3, 4]).values == pytest.approx([153 / 24, 0], abs=0.15)
    assert not result["waiting_cut"].any()


def test_a_wait_that_the_record_cuts_short_is_marked():
    result = run({"hs": 2.0}, waves=waves(np.arange(0, 480, 3), 3.0))
    assert (result["workable_share"].item(), result["waiting_cut"].item()) == (0, 1)
    assert "at least" in result.attrs["summary"]


def test_of_the_starts_given_nine_tenths_about_that_share_are_workable_in_simulated_replay():
    keys = {"estimator.train_until": "2025-04-20", "estimator.draws": 400}
    seasons = (hs_series(130, seed, every=24) for seed in range(2))
    table = reliability(
        [{"forecast": f, "waves": w, "set": keys} for f, w in seasons], (2.5,), "12h"
    )
    assert table["starts"][NEAR_NINE_TENTHS] > 300
    assert 0.85 < table["observed_share"][NEAR_NINE_TENTHS] < 0.96
    assert (table["observed_share"] - table["stated_probability"]).abs().max() < 0.15


def test_draws_keep_the_correlation_between_hours_and_between_quantities():
    forecast, table, sea = campaign(30)
    newest = forecast["issued"] == forecast["issued"][-1]
    forecast["hs"] = forecast["hs"].where(~newest, 1.6)
    job = {"forecast": forecast, "motion": table, "waves": sea, "rao": RAO}
    result = run({"hs": 2.35, "heave": 2.35}, "12h", **job).isel(time=20)
    alone = result["probability_by_limit"].values
    assert result["calibrated"].all()
    assert 0.3 < alone.min() < 0.8
    # Heave is Hs here, so the second limit adds next to nothing.
    assert alone.prod() + 0.12 < result["probability"] <= alone.min()
    hourly = run({"hs": 2.35}, "10min", forecast=forecast, waves=sea)["probability"][20:32:2]
    assert hourly.prod() + 0.1 < alone[0] < hourly.min()


def test_coarse_steps_do_not_hide_the_hours_between_them():
    forecast, sea = hs_series(30)
    forecast["hs"] = forecast["hs"].where(forecast["issued"] != forecast["issued"][-1], 1.6)
    coarse = forecast.isel(time=forecast["time"].dt.hour.values % 6 == 0)
    fine, rough = (run({"hs": 2.4}, "12h", forecast=f, waves=sea) for f in (forecast, coarse))
    assert rough.sizes["time"] == 9
    assert rough["probability"][4] == pytest.approx(fine["probability"][24].item(), abs=0.05)


def test_draws_share_one_timetable_and_a_step_waits_for_its_weather():
    forecast, sea = hs_series(30)
    newest, lead = (
        forecast["issued"] == forecast["issued"][-1],
        forecast["time"] - forecast["issued"],
    )
    forecast["hs"] = forecast["hs"].where(
        ~newest, xr.where(lead < np.timedelta64(20, "h"), 2.4, 1.2)
    )
    job = {
        "estimator": "operability",
        "forecast": forecast,
        "waves": sea,
        "set": {"estimator.draws": 400},
    }
    steps = [{"duration": "2h", "limits": {"hs": 9}}, {"duration": "3h", "limits": {"hs": 2.2}}]
    alone = seastate.run(**job, steps=steps[1:])
    waiting = seastate.run(**job, steps=[steps[0], steps[1] | {"wait": "any"}])
    assert waiting["step_start"][1] == alone["window_start"][0] >= waiting["time"][20]
    assert waiting["probability"][0] == alone["window_probability"][0]
    assert not seastate.run(**job, steps=[steps[0], steps[1] | {"wait": "6h"}])["workable"][0]


def test_alpha_goes_by_the_planned_time_and_the_limits_hold_through_the_contingency(tmp_path):
    (path := tmp_path / "alpha.csv").write_text(ALPHA)
    forecast = waves(DAY, np.where(DAY < 19, 1.3, 1.5))
    result = run({"hs": 2.0}, "12h", {"alpha": path, "contingency": "5h"}, forecast=forecast)
    assert result["allowed"].values == pytest.approx(1.4)
    assert workable(result) == [0, 1]


def test_a_response_that_no_log_can_give_is_held_against_the_physics():
    job = {"forecast": from_north(waves(DAY, 1.0)), "rao": "buoy", "points": {"tip": [2, 0, 0]}}
    log = made.raft_in_waves(np.arange(0, 1800, 0.5), 90, 0, [8], [1])
    assert workable(run({"tip.relative": 1.0}, motion=log, heading=0, **job))


def test_the_summary_names_what_is_not_calibrated(tmp_path):
    forecast, table, _ = campaign(12)
    job = {"forecast": forecast, "motion": table, "rao": RAO}
    result = run(
        {"roll": 9.0, "hs": 6.0}, options={"headings": "0:90:45"}, out=tmp_path / "o.nc", **job
    )
    assert "over 99 %, on heading 0°" in result.attrs["summary"]
    assert "not calibrated for hs" in result.attrs["summary"]
    assert (result["p05"] < result["p95"]).all("time").values.tolist() == [True, False]
    xr.testing.assert_equal(seastate.read(tmp_path / "o.nc")["p95"], result["p95"])
    with pytest.warns(SeastateWarning, match="too little history"):
        early = run({"roll": 9.0}, **job | {"forecast": campaign(3)[0]})
    assert "not calibrated: there is too little history" in early.attrs["summary"]


@pytest.mark.parametrize("ending", ["nc", "csv", "json"])
@pytest.mark.usefixtures("short_chains")
def test_a_replay_is_written_in_every_format(tmp_path, ending):
    forecast, sea = hs_series(12)
    out = tmp_path / f"out.{ending}"
    result = run(
        {"hs": 3.0}, options={"train_until": "2025-03-12"}, forecast=forecast, waves=sea, out=out
    )
    assert seastate.read(out)["probability"].values == pytest.approx(
        result["probability"].values, nan_ok=True
    )
    assert result["bin_starts"].sum() == 2 * 43


@pytest.mark.parametrize(
    "content",
    [
        ALPHA.encode(),
        ALPHA.upper().replace("\n", "\r\n").encode("utf-16"),
        pytest.param(gzip.compress(ALPHA.replace(",", "   ").encode()), id="gzipped"),
        ALPHA.replace(",", ";").replace(".", ",").replace("\n", ";\r").encode("utf-8-sig"),
        b'# from the warranty surveyor\n"Duration (h)"\t1\t3\n24\t0.5\t0.7\n\n12\t0.6\t0.8',
        b"Alpha factors, rev. 2\n\nduration,hs,alpha,remark\n24,1,0.5,agreed\n24,3,0.7\n",
        b"Duration [h],Hs=1 m,Hs=3 m\n<=12,0.6,0.8\n<=24,0.5,0.7\n",
    ],
)
def test_alpha_factors_lower_the_limit_however_they_are_saved(tmp_path, content):
    (path := tmp_path / "alpha.csv").write_bytes(content)
    forecast = waves(DAY, np.where(DAY < 15, 1.19, 1.21))
    result = run({"hs": 2.0}, "13h", {"alpha": path}, forecast=forecast)
    assert result["allowed"].values == pytest.approx(1.2)
    assert workable(result) == [0, 1]


def test_alpha_factors_by_lead_hold_up_to_the_operations_end_and_no_further(tmp_path):
    (path := tmp_path / "alpha.csv").write_text("lead,alpha\n12,0.9\n18,0.7\n")
    result = run({"hs": 2.0}, options={"alpha": path}, forecast=waves(DAY, 1.5))
    assert workable(result) == list(range(7))
    assert result["flag"][13] == "beyond_alpha"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no alpha factors"),
        ("alpha\n80\n", "line 2.*Write 80 % as 0.8"),
        ("lead,alpha\n12,0.8\n24\n", "line 3"),
        ("lead (days),alpha\n12,0.8\n", "has the columns"),
        ("lead,alpha\n12,0.8\n12,0.7\n", "two factors"),
        ("duration,alpha\n3,0.8\n", "ends at 3 h"),
        ("hs,alpha\n4,0.8\n", "starts at an Hs of 4 m"),
    ],
)
def test_a_bad_alpha_table_is_refused(tmp_path, text, cause):
    (path := tmp_path / "alpha.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        run({"hs": 2.0}, options={"alpha": path}, forecast=waves(DAY, 1.0))


@given(st.integers(0, len(ALPHA)), st.binary(max_size=4), st.booleans())
def test_a_damaged_alpha_table_is_refused_or_still_lowers_the_limit(tmp_path, place, noise, cut):
    whole = ALPHA.encode()
    (path := tmp_path / "alpha.csv").write_bytes(whole[:place] + noise + whole[place:] * (not cut))
    try:
        result = run({"hs": 2.0}, options={"alpha": path}, forecast=waves(DAY, 1.0))
    except InputError as error:
        assert "alpha.csv" in str(error)
    else:
        assert ((result["allowed"] > 0) & (result["allowed"] <= 2)).all()


@pytest.mark.parametrize(
    ("limits", "options", "cause"),
    [
        ({}, {}, "needs limits.*double amplitude"),
        ({"hs.mpm": 4}, {}, "Use limits.hs"),
        ({"roll": 4}, {}, "rao=SRC"),
        ({"rol": 4}, {}, "is not a response"),
        ({"hs": 2}, {"headings": "0:90:10"}, "the heading matters only with"),
        ({"hs": 2}, {"headings": "0:90"}, "FROM:TO:STEP"),
        ({"hs": 2}, {"confidence": 90}, "less than 1"),
        ({"hs": 2}, {"train_until": "2025-03-01"}, "forecast=SRC"),
    ],
)
def test_a_wrong_job_is_refused(limits, options, cause):
    with pytest.raises(JobError, match=cause):
        run(limits, options=options, waves=waves(DAY, 1.0))
