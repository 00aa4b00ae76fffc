"""The sea from a ship that sails, rolls at another period than her RAO's, and hides her sensor."""

from functools import cache

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import seastate
from benchmarks._cases import all_round, simulated
from benchmarks._learning import learn
from benchmarks._seas import barge, in_turn, model_sea
from benchmarks.real_ship import gunnerus_errors, spotter_scores
from seastate_core.conventions import angle_between
from seastate_core.rao import at_speed, long_wave_limit, rao_dataset
from seastate_core.seakeeping import simulate_motion
from seastate_plugins.estimators.calibrate import figures
from seastate_plugins.raos.tuned.resonance import resonance
from tests.plugins.estimators.vessels import ship

pytestmark = pytest.mark.filterwarnings("ignore::seastate.SeastateWarning")
SHIP = {"length": 50, "breadth": 12, "draught": 3.5, "gm": 1.5, "roll_damping": 0.06}
KEYS = {f"rao.{name}": value for name, value in SHIP.items()} | {"rao.roll_period": 7.5}
SECONDS = np.arange(0.0, 1800.0, 0.5)


@cache
def sailing_raft(coming_from, speed, heading=33.0, depth=np.inf):
    """A raft on a straight course, from the geometry of the surface alone. Hs is 2 m, and Tp 9 s."""
    random = np.random.default_rng(0)
    freq = random.normal(1 / 9, 0.013, (600, 1))
    bearing = np.radians(coming_from + 180 - heading + random.normal(0, 15, freq.shape))
    k, amplitude = (2 * np.pi * freq) ** 2 / 9.81, np.sqrt(2 / len(freq)) / 2
    for _ in range(40):
        k = np.sqrt(k * (2 * np.pi * freq) ** 2 / 9.81 / np.tanh(k * depth))
    ahead, port = k * np.cos(bearing), -k * np.sin(bearing)
    phase = 2 * np.pi * (freq * SECONDS + random.uniform(size=freq.shape)) - ahead * speed * SECONDS
    rise = amplitude * np.sin(phase)
    record = {
        "heave": amplitude * np.cos(phase).sum(axis=0),
        "roll": np.degrees((port * rise).sum(axis=0)),
        "pitch": -np.degrees((ahead * rise).sum(axis=0)),
        "heading": np.full(len(SECONDS), heading),
        "speed": np.full(len(SECONDS), speed),
    }
    time = np.datetime64("2025-01-01", "ns") + (SECONDS * 1e9).astype("m8[ns]")
    return xr.Dataset({name: ("time", values) for name, values in record.items()}, {"time": time})


@pytest.fixture(scope="module")
def raft_rao():
    freq, beta, speeds = np.linspace(0.03, 0.3, 55), np.arange(0.0, 181.0, 10.0), [0.0, 10.0, 30.0]
    values = long_wave_limit(freq, beta)[2:5]
    overtakes = np.multiply.outer(speeds, np.cos(np.radians(beta)) * freq[:, None]) > 1.5613
    values = np.where(overtakes[:, None], values.conj(), values)
    return rao_dataset(values, ["heave", "roll", "pitch"], freq, beta, speeds)


@pytest.mark.parametrize(
    ("estimator", "coming_from", "speed"),
    [
        *((name, source, 6.0) for name in ("whittle", "bayesian") for source in (70, 190)),
        ("whittle", 290, 9.0),
        ("whittle", 240, 30.0),  # the raft overtakes the waves
    ],
)
def test_the_sea_is_found_under_way(raft_rao, estimator, coming_from, speed):
    keys = {"estimator.u1": 0.05, "estimator.u2": 0.15} if estimator == "bayesian" else {}
    motion = sailing_raft(coming_from, speed)
    result = seastate.run(motion=motion, rao=raft_rao, estimator=estimator, set=keys)
    assert result["hs"].item() == pytest.approx(2.0, rel=0.15)
    assert result["tp"].item() == pytest.approx(9.0, rel=0.1)
    assert abs(angle_between(result["dm"].item(), coming_from)) < 10
    assert result["flag"].item() == ""


def test_each_window_has_its_own_speed_and_none_beyond_the_raos_passes_in_silence(raft_rao):
    motion = in_turn([sailing_raft(70, speed) for speed in (0.0, 10.6, 12.0)], 30)
    result = seastate.run(motion=motion, rao=raft_rao.sel(speed=[0, 10]))
    np.testing.assert_allclose(result["tp"], [9, 9, np.nan], rtol=0.08)
    assert result["flag"].values.tolist() == ["", "", "under_way"]
    assert "in 1 window the vessel's speed is up to 1 m/s beyond" in result.attrs["warnings"]


def test_going_astern_is_named_as_the_cause(raft_rao):
    motion = in_turn([sailing_raft(70, speed) for speed in (0.0, -3.0)], 30)
    assert "astern" in seastate.run(motion=motion, rao=raft_rao).attrs["warnings"]


def test_an_rao_that_states_no_depth_meets_the_waves_at_the_jobs():
    freq, beta = np.linspace(0.03, 0.3, 55), np.arange(0.0, 181.0, 10.0)
    values = long_wave_limit(freq, beta, 9.0)[None, 2:5]
    rao = rao_dataset(values, ["heave", "roll", "pitch"], freq, beta, [6.0])
    result = seastate.run(motion=sailing_raft(60, 6.0, depth=9.0), rao=rao, depth=9)
    assert result["tp"].item() == pytest.approx(9.0, rel=0.04)


@pytest.fixture(scope="module")
def hulls():
    """She rolls 30 % more slowly than her RAO says, and with more damping."""
    return (
        barge(**SHIP | {"roll_period": 9.75, "roll_damping": 0.09, "speeds": [5]}),
        barge(**SHIP | {"roll_period": 7.5, "speeds": [5]}),
    )


def test_a_wrong_roll_period_does_not_turn_the_direction(hulls):
    """Between the two periods, roll has the phase that the RAO gives for the other side."""
    seas = [model_sea(beta, 2, 8.6, 20, heading=0, gamma=5) for beta in (60, 100, 250)]
    case = simulated(seas, [0] * 3, hulls, np.random.default_rng(0))
    result = case.run("whittle")
    assert case.errors(result)["dm"].abs().max() < 10
    assert result["roll_period"].values == pytest.approx(9.75, rel=0.04)


@pytest.fixture(scope="module")
def hidden_sensor(hulls):
    return all_round(hulls, 1, 5, (6.0, 11.0), point=(11, -3, 0), rate=1.0)


def test_calibrate_finds_the_roll_and_the_sensor_and_prints_the_keys(hidden_sensor):
    result = hidden_sensor.run("calibrate", rao="barge", set=KEYS)
    truth = np.array([9.75, 0.09, 11, -3])
    assert result["parameter"].values.tolist() == [
        "roll_period",
        "roll_damping",
        "point_x",
        "point_y",
    ]
    assert (np.abs(result["value"] - truth) < [0.2, 0.02, 1, 0.9]).all()
    assert ((result["low"] < truth) & (truth < result["high"])).all()
    assert result["given"].values == pytest.approx([7.5, 0.06, 0, 0], abs=0.02)
    keys = dict(
        part.split()[0].strip('."').split("=")
        for part in result.attrs["summary"].split("--set ")[1:]
    )
    assert set(keys) == {"motion.point", "rao.roll_period", "rao.roll_damping"}
    errors = hidden_sensor.errors(hidden_sensor.run("whittle", rao="barge", set=KEYS | keys))
    assert (errors.abs().mean() < [8, 4, 8]).all()
    (chart,) = figures(result, None)
    chart.draw(figure := Figure())
    assert len(figure.axes) == 4


def test_a_sensor_that_is_not_where_it_is_taken_to_be_is_flagged():
    case = all_round(ship("supply"), 2, 2, (7.0, 10.0), point=(11, 0, 0), rate=1.0)
    untold, told = (case.run("whittle", set=keys) for keys in ({}, {"motion.point": [11, 0, 0]}))
    assert untold["flag"].str.contains("sensor_place").all()
    assert told["flag"].values.tolist() == ["", ""]


def test_calibrate_says_what_the_data_cannot_tell_and_counts_from_the_given_point(hulls):
    case = all_round(hulls, 1, 2, (6.0, 11.0), point=(11, 0, 0), rate=1.0, dofs=["heave", "pitch"])
    result = case.run("calibrate", set={"motion.point": [8, 0, 2]})
    assert result["flag"].values.tolist() == ["unknown", "unknown", "", "unknown"]
    assert np.isnan(result["value"].values).tolist() == [True, True, False, True]
    assert result.sel(parameter="point_x")["value"].item() == pytest.approx(11, abs=1.5)
    assert "cannot tell the roll period" in result.attrs["summary"]
    with pytest.raises(seastate.InputError, match="two of heave, roll and pitch"):
        case.run("calibrate", motion=case.motion[["heave"]])
    with pytest.raises(seastate.InputError, match="at a speed that the RAO lacks"):
        case.run("calibrate", speed=9)


def test_calibrate_prints_no_keys_that_a_stored_rao_would_refuse(hidden_sensor, tmp_path):
    seastate.run(rao="barge", estimator="rao", set=KEYS, out=tmp_path / "ship.nc")
    motion = hidden_sensor.motion.sel(time=slice("2025-01-01T00:59"))
    summary = hidden_sensor.run("calibrate", motion=motion, rao=tmp_path / "ship.nc").summary
    assert "tuned:" in summary
    assert "--set rao." not in summary


def test_a_table_keeps_the_sensors_place(raft_rao, tmp_path):
    rao = raft_rao.sel(speed=0, drop=True).assign_attrs(sensor_x=12.25, sensor_y=-3.0)
    seastate.run(rao=rao, estimator="rao", out=(path := tmp_path / "ship.csv"))
    assert [seastate.read(path).attrs[name] for name in ("sensor_x", "sensor_y")] == [12.25, -3]
    path.write_text(path.read_text().replace(",12.25,", ",13,", 1))
    with pytest.raises(seastate.InputError, match="sensor_x and sensor_y"):
        seastate.read(path)


def test_calibrate_states_nothing_where_heave_is_in_feet(hidden_sensor):
    motion = hidden_sensor.motion.sel(time=slice("2025-01-01T00:59"))
    result = hidden_sensor.run("calibrate", motion=motion.assign(heave=motion["heave"] / 0.3048))
    assert result["value"].isnull().all()
    assert "does not fit" in result.attrs["summary"]


def test_tuned_needs_no_waves_and_its_stored_rao_remembers_the_sensor(
    hidden_sensor, hulls, tmp_path
):
    keys = KEYS | {"rao.speeds": [5]}
    hidden_sensor.run("rao", rao="tuned:barge", set=keys, out=tmp_path / "ship.nc")
    rao = seastate.read(tmp_path / "ship.nc")
    for speed in (0, 5):
        found, true = (
            at_speed(one, speed)["rao"].sel(dof="roll", beta=130) for one in (rao, hulls[0])
        )
        found = found.interp(freq=true["freq"])
        assert float(np.abs(found - true).max() / np.abs(true).max()) < 0.2
    errors = hidden_sensor.errors(hidden_sensor.run("whittle", rao=tmp_path / "ship.nc"))
    assert (errors.abs().mean() < [8, 4, 8]).all()


def test_tuned_and_compare_work_in_measured_waves_under_way(hulls):
    seas = [model_sea(beta, 2, 9, 22, heading=0)[:, ::3] for beta in (60, 100, 130, 250) * 2]
    motion = in_turn(
        [
            simulate_motion(sea, hulls[0], heading=0, speed=5, seed=at, rate=1.0)
            for at, sea in enumerate(seas)
        ],
        30,
    )
    time = np.datetime64("2025-01-01T00:15", "ns") + np.arange(8) * np.timedelta64(30, "m")
    waves = xr.concat(seas, xr.DataArray(time, dims="time")).to_dataset(name="efth")
    rao = learn("tuned:barge", motion.drop_vars("elevation"), waves, set=KEYS | {"rao.speeds": [5]})
    assert rao.attrs["roll_natural_period"] == pytest.approx(9.75, rel=0.04)
    found, true = (
        seastate.run(waves=waves, rao=one, heading=0, speed=5)["sda"] for one in (rao, hulls[0])
    )
    np.testing.assert_allclose(found, true, rtol=0.12)
    compared = seastate.run(motion=motion, waves=waves, rao=hulls[0])
    assert compared["agrees"].notnull().all()
    ratio = (compared["sda_predicted"] / compared["sda_measured"]).mean("time")
    np.testing.assert_allclose(ratio, 1, atol=0.07)


def test_a_base_for_one_speed_shows_its_resonance_in_a_beam_sea(hulls):
    sailing = at_speed(hulls[1], 5)
    assert resonance(sailing, "roll", 5) == pytest.approx((1 / 7.5, 0.06), rel=0.1)
    assert 1 / resonance(sailing, "roll", 5)[0] == pytest.approx(7.5, rel=0.01)


def test_without_heave_a_buoys_interval_allows_for_a_tilt_that_is_half_the_slope():
    motion = sailing_raft(70, 0.0)[["roll", "pitch", "heading"]]
    result = seastate.run(
        motion=motion.assign(roll=motion["roll"] * 0.55, pitch=motion["pitch"] * 0.55), rao="buoy"
    )
    assert result["hs_p05"].item() < 2.0 < result["hs_p95"].item()
    assert "no_heave" in result["flag"].item()


def test_the_real_gunnerus_gives_the_sea_that_her_radars_measured(data):
    assert (gunnerus_errors().mean() < [7, 7, 15]).all()


def test_the_real_spotters_short_waves_are_not_taken_for_noise(data):
    scores = spotter_scores(slice(3, 7))
    assert abs(scores["hs"].mean()) < 3
    assert not scores["poor_fit"].all()
