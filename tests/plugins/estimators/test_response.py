import numpy as np
import pytest
import waveresponse as wr
import xarray as xr

import seastate
from benchmarks.response import resonance_error, waveresponse_rao, waveresponse_sda
from seastate import InputError, JobError, SeastateWarning
from seastate_core.waves import cos2s, jonswap
from tests import made

HULL = made.smooth_hull()


def sda(**job):
    return seastate.run(**job)["sda"].values.squeeze()


@pytest.mark.parametrize("heading", [0, 47.3, 200, 311])
def test_a_smooth_case_agrees_with_waveresponse_within_one_per_cent(heading):
    freq, direction = np.linspace(0.03, 0.5, 95), np.arange(0.0, 360.0, 5.0)
    efth = jonswap(freq, 3, 10, 2)[:, None] * cos2s(direction, 230, 25)
    waves = xr.DataArray(efth, {"freq": freq, "dir": direction}).to_dataset(name="efth")
    ours = sda(
        waves=waves.assign_coords(time=made.MIDNIGHT),
        rao=HULL,
        heading=heading,
        points={"crane": [60, 20, 15]},
    )
    heave, roll, pitch = (waveresponse_rao(HULL, dof) for dof in ("heave", "roll", "pitch"))
    crane = wr.rigid_transform_heave(
        [60, 20, 15], heave, roll * np.radians(1), pitch * np.radians(1)
    )
    theirs = [
        waveresponse_sda(one, freq, direction, efth, heading) for one in (heave, roll, pitch, crane)
    ]
    assert ours == pytest.approx(theirs, rel=0.01)


def test_the_real_buoy_and_tanker_agree_with_waveresponse(data):
    waves = seastate.read(data / "waves/triaxys/triaxys.DIRSPEC")
    rao = seastate.read(data / "rao/wamit/tanker/tanker.4")
    grid = waves["freq"].values[1:], waves["dir"].values, waves["efth"].values[0, 1:]
    theirs = [
        waveresponse_sda(waveresponse_rao(rao, dof), *grid, 200, reshape="rao_squared")
        for dof in ("heave", "pitch")
    ]
    # Its straight lines between the tanker's periods, 10 % apart, differ a little from our curves.
    assert sda(waves=waves, rao=rao, heading=200, responses="heave,pitch") == pytest.approx(
        theirs, rel=0.03
    )


@pytest.mark.parametrize("natural", [0.075, 0.09, 0.0985, 0.1032, 0.108, 0.13, 0.19])
@pytest.mark.parametrize("gamma", [1.0, 3.3])
def test_a_lightly_damped_resonance_on_a_coarse_grid_is_within_three_per_cent(natural, gamma):
    assert abs(resonance_error(natural, 10.0, gamma)) < 0.03


def test_a_swell_in_one_bin_keeps_its_energy_beside_a_broad_wind_sea():
    freq = 0.04 * 1.1 ** np.arange(30)
    density = jonswap(freq, 2, 4.5, 1)
    density[4] += 1 / np.gradient(freq)[4]
    waves = xr.Dataset({"efth": ("freq", density)}, {"freq": freq, "time": made.MIDNIGHT})
    long_only = made.rao(
        np.linspace(0.02, 0.7, 300), [0, 45, 90, 135, 180], heave=lambda f, b: f < 0.11
    )
    assert sda(waves=waves, rao=long_only) == pytest.approx(4, rel=0.01)


def test_a_regular_wave_gives_the_motions_of_the_water():
    names = ["heave", "heave.velocity", "heave.acceleration", "roll", "pitch", "surge"]
    result = seastate.run(
        waves=made.swell(10, 2, 130), rao="buoy", heading=100, responses=names
    ).squeeze()
    omega, slope = 2 * np.pi / 10, made.slope(0.1)
    expected = [2, 2 * omega, 2 * omega**2, 2 * slope * 0.5, 2 * slope * 0.866, 2 * 0.866]
    assert result["sda"].values == pytest.approx(expected, rel=0.002)
    assert result["tp"].values == pytest.approx(10, rel=0.002)
    assert result["tz"].values == pytest.approx(10, rel=0.002)
    assert result["mpm"].values[0] == pytest.approx(1.87 * 2, rel=0.002)  # the rule for 1,080 waves
    assert result["unit"].values.tolist() == ["m", "m s-1", "m s-2", "degree", "degree", "m"]


def test_above_the_roll_resonance_the_weather_side_differs_from_the_lee_side():
    lagging = made.rao(
        np.linspace(0.05, 0.2, 31), np.arange(0.0, 181.0, 15.0),
        heave=lambda f, b: 1, roll=lambda f, b: -np.degrees(0.05) * np.sin(b), pitch=lambda f, b: 0,
    )  # fmt: skip
    job = {
        "rao": lagging,
        "heading": 0,
        "points": {"port": [0, 10, 0]},
        "responses": "port.heave",
        "set": ["rao.check=false"],
    }
    # From starboard the port side is down by 0.5 m at the crest; from port, up.
    assert sda(waves=made.swell(10, 2, 90), **job) == pytest.approx(1, rel=0.01)
    assert sda(waves=made.swell(10, 2, 270), **job) == pytest.approx(3, rel=0.01)


def test_heading_comes_from_the_log_and_a_time_that_it_misses_has_no_numbers():
    hours = made.MIDNIGHT + np.arange(3) * np.timedelta64(1, "h")
    waves = made.swell(10, 2, 90).isel(time=[0, 0, 0]).assign_coords(time=hours)
    seconds = np.arange(-900, 4500, 1.0)
    log = made.record(seconds, heading=np.where(seconds < 1800, np.where(seconds % 2, 359, 1), 60))
    result = seastate.run(
        waves=waves, motion=log, rao="buoy", estimator="response", responses="roll"
    )
    np.testing.assert_allclose(
        result["sda"].squeeze(), 2 * made.slope(0.1) * np.array([1, 0.5, np.nan]), 0.002
    )
    assert result["flag"].values.ravel().tolist() == ["", "", "no_heading"]


def with_speeds():
    still = made.rao(np.linspace(0.02, 1.1, 55), np.arange(0.0, 181.0, 30.0), heave=lambda f, b: 1)
    return xr.concat([still, still * 1.2], "speed").assign_coords(speed=[0.0, 10.0])


@pytest.mark.parametrize(("coming_from", "closing"), [(0, 5), (90, 0), (180, -5)])
def test_under_way_periods_and_velocities_are_those_of_encounter(coming_from, closing):
    length = made.G * 100 / (2 * np.pi)
    met = length / (length / 10 + closing)
    result = seastate.run(
        waves=made.swell(10, 2, coming_from),
        rao=with_speeds(),
        heading=0,
        speed=5,
        responses="heave,heave.velocity",
    ).squeeze()
    assert result["sda"].values == pytest.approx([2.2, 2.2 * 2 * np.pi / met], rel=0.003)
    assert result["tz"].values == pytest.approx(met, rel=0.003)
    assert result["tp"].values == pytest.approx(met, rel=0.01)
    assert 4 * np.sqrt(result["spectrum"][0].integrate("freq")) == pytest.approx(2.2, rel=0.003)


def test_with_no_direction_under_way_the_worst_is_a_head_sea():
    result = seastate.run(
        waves=made.sea(hs=2, tp=9), rao=with_speeds(), speed=5, responses="heave.velocity"
    )
    assert result["beta"].item() == 180


def test_a_speed_that_the_rao_lacks_is_refused():
    with pytest.raises(InputError, match="speed is 5 m/s"):
        seastate.run(waves=made.swell(10, 2, 0), rao=HULL, heading=0, speed=5)


def test_a_spectrum_with_no_direction_takes_the_worst_and_says_so():
    flat = made.swell(10, 2, 0).sum("dir")
    result = seastate.run(waves=flat, rao="buoy", responses="roll,pitch").squeeze()
    assert result["sda"].values == pytest.approx(2 * made.slope(0.1), rel=0.002)
    assert result["beta"].values.tolist() == [90, 0]
    assert "worst" in result.attrs["notes"]


def test_directional_waves_need_a_heading():
    with pytest.raises(JobError, match="heading=DEGREES"):
        seastate.run(waves=made.swell(10, 2, 0), rao=HULL)


@pytest.mark.parametrize("band", [(0.02, 0.11), (0.09, 0.6)], ids=["short waves", "long waves"])
def test_response_beyond_the_raos_range_warns(band):
    with pytest.warns(SeastateWarning, match="of heave.* outside the range"):
        result = seastate.run(waves=made.sea(hs=2, tp=10), rao=HULL.sel(freq=slice(*band)))
    assert result["flag"].sel(response="heave").item() == "outside_rao"


def test_waves_too_short_to_move_the_hull_do_not_warn():
    result = seastate.run(waves=made.sea(hs=2, tp=7), rao=HULL.sel(freq=slice(0, 0.25)))
    assert result.attrs["warnings"] == ""


def test_an_rao_for_one_heading_serves_only_that_heading():
    job = {"rao": HULL.sel(beta=[180]), "waves": made.swell(20, 2, 0), "responses": "heave"}
    assert sda(heading=0, **job) == pytest.approx(2 * np.exp(-((0.05 / 0.14) ** 4)), rel=0.002)
    with pytest.raises(InputError, match="only the headings beta = 180"):
        sda(heading=90, **job)


def test_wind_sea_and_swell_each_keep_their_direction():
    crossing = made.sea(
        hs_sea=3, tp_sea=7, dm_sea=0, dspr_sea=0, hs_swell=1, tp_swell=14, dm_swell=90, dspr_swell=0
    )
    assert sda(waves=crossing, rao="buoy", heading=0, responses="surge,sway") == pytest.approx(
        [3, 1], rel=0.003
    )


def test_a_forecast_keeps_every_issue():
    times = made.MIDNIGHT + np.array([0, 6, 6, 12]) * np.timedelta64(1, "h")
    issued = ("time", times[[0, 0, 1, 1]])
    forecast = xr.Dataset(
        {"hs": ("time", [1.0, 2, 3, 4]), "tp": 9.0}, {"time": times, "issued": issued}
    )
    job = {"rao": "buoy", "responses": "heave"}
    assert sda(forecast=forecast, **job) == pytest.approx([1, 2, 3, 4], rel=0.003)
    assert sda(waves=forecast, **job) == pytest.approx([1, 3, 4], rel=0.003)


@pytest.mark.parametrize(
    ("responses", "error", "words"),
    [
        ("heve", JobError, "Did you mean heave"),
        ("tip.heave", JobError, "points.tip"),
        ("yaw", InputError, "holds only"),
    ],
)
def test_a_response_that_cannot_be_given_is_explained(responses, error, words):
    with pytest.raises(error, match=words):
        seastate.run(waves=made.sea(hs=2, tp=9), rao=HULL, responses=responses)


def test_a_direction_that_a_learned_rao_never_saw_is_flagged():
    seen = xr.ones_like(HULL["rao"], int) * (HULL["beta"] > 120)
    job = {"rao": HULL.assign(supported=seen), "heading": 0, "responses": "heave"}
    assert seastate.run(waves=made.swell(10, 2, 340), **job)["flag"].item() == ""
    with pytest.warns(SeastateWarning, match="no data to learn from"):
        assert seastate.run(waves=made.swell(10, 2, 270), **job)["flag"].item() == "unsupported"


def test_a_small_partition_is_not_inflated_to_the_whole_sea():
    whole = sda(waves=made.sea(hs=3, tp=12), rao=HULL)
    assert sda(waves=made.sea(hs=3, tp=12, hs_sea=0.5, tp_sea=3.5), rao=HULL) == pytest.approx(
        whole, rel=0.02
    )


def test_uneven_direction_bins_keep_their_energy():
    direction = np.r_[0:150:15, 150:270:5, 270:360:15].astype(float)
    freq = np.array([0.09, 0.1, 0.11])
    even = xr.DataArray(np.full((3, len(direction)), 0.1), {"freq": freq, "dir": direction})
    waves = even.to_dataset(name="efth").assign_coords(time=made.MIDNIGHT)
    assert sda(waves=waves, rao="buoy", heading=0, responses="heave") == pytest.approx(
        4 * np.sqrt(0.1 * 0.03 * 360)
    )


def test_a_speed_that_the_log_misses_is_flagged():
    log = made.record([-9000, -8000], heading=0, speed=6)
    result = seastate.run(
        waves=made.swell(10, 2, 0), motion=log, rao=with_speeds(), heading=0, estimator="response"
    )
    assert result["flag"].item() == "no_speed"
