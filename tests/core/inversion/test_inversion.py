"""What holds for every estimator of the sea state."""

import warnings
from functools import cache

import numpy as np
import pytest
import xarray as xr

import seastate
from benchmarks._cases import MRU, all_round
from benchmarks._seas import in_turn
from seastate_core import SeastateWarning
from seastate_core.conventions import DOFS, angle_between
from tests.plugins.estimators.vessels import ship

ESTIMATORS = ["iterative", "bayesian", "whittle"]
QUICK = {"bayesian": {"estimator.u1": 0.05, "estimator.u2": 0.15}}
every_estimator = pytest.mark.parametrize("estimator", ESTIMATORS)

SECONDS = np.arange(1800.0)
FREQ = np.arange(100, 360) / 1800
AMPLITUDE = 0.065 * np.exp(-(((FREQ - 0.11) / 0.03) ** 2) / 2)
HS = 4 * np.sqrt((AMPLITUDE**2).sum() / 2)


@cache
def wave_trains():
    """The cosine and the sine of each train's phase, over (train, time)."""
    start = np.random.default_rng(0).uniform(0, 2 * np.pi, (len(FREQ), 1))
    phase = 2 * np.pi * FREQ[:, None] * SECONDS + start
    return np.cos(phase), np.sin(phase)


def raft(coming_from, heading, at=(0.0, 0.0), dofs=MRU):
    """A raft in long-crested waves, from the geometry of the surface alone.

    The sensor is ``at`` metres forward and to port, on a rigid arm.
    """
    omega = 2 * np.pi * FREQ[:, None]
    k, (cosines, sines) = omega[:, 0] ** 2 / 9.81, wave_trains()

    def ahead(bearing):
        """How far a metre towards this compass bearing goes the way that the waves travel."""
        return -np.cos(np.radians(bearing - coming_from))

    def height(bearing=0.0, metres=0.0):
        lag = k * metres * ahead(bearing)
        return (AMPLITUDE * np.cos(lag)) @ cosines + (AMPLITUDE * np.sin(lag)) @ sines

    def rise(bearing):
        return (height(bearing, 0.01) - height(bearing, -0.01)) / 0.02

    orbit = AMPLITUDE @ sines  # the water goes with the crest
    bow, port = heading, heading - 90
    motions = {
        "surge": orbit * ahead(bow),
        "sway": orbit * ahead(port),
        "heave": height() + at[0] * rise(bow) + at[1] * rise(port),
        "roll": np.degrees(rise(port)),
        "pitch": -np.degrees(rise(bow)),
    }
    record = {dof: motions[dof] for dof in dofs} | {"heading": np.full(1800, float(heading))}
    time = np.datetime64("2025-01-01", "ns") + SECONDS.astype("m8[s]")
    return xr.Dataset({name: ("time", values) for name, values in record.items()}, {"time": time})


def run(motion, estimator="iterative", rao="buoy", keys=None, **job):
    """The result, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", SeastateWarning)
        keys = QUICK.get(estimator, {}) | (keys or {})
        result = seastate.run(motion=motion, rao=rao, estimator=estimator, set=keys, **job)
    return result, "\n".join(str(each.message) for each in warned)


def flagged(result, word):
    return np.array([word in words.split() for words in result["flag"].values])


def flipped(motion, *dofs):
    return motion.assign({dof: -motion[dof] for dof in dofs})


@pytest.fixture(scope="module")
def supply():
    """Six motions with the actual loading, and the nominal RAO."""
    return all_round(ship("supply"), seed=3, count=6, dofs=DOFS)


@every_estimator
@pytest.mark.parametrize("dofs", [MRU, ("surge", "sway", "heave")])
def test_directions_are_true_on_any_logged_heading(estimator, dofs):
    sources, headings = np.array([70, 70, 200, 315]), np.array([33, 285, 137, 352])
    motion = in_turn([raft(*pair, dofs=dofs) for pair in zip(sources, headings, strict=True)], 30)
    result, warned = run(motion, estimator)
    assert not warned
    np.testing.assert_allclose(result["hs"], HS, rtol=0.1)
    by_direction = result["efth"].sum("freq")
    for found in (result["dm"], result["dpm"], by_direction.idxmax("dir")):
        assert (np.abs(angle_between(found, sources)) <= 8).all()
    # The first sea is on the starboard bow, so it travels aft and to port.
    assert result["beta"][0] == pytest.approx(143, abs=5)
    total = result["efth"].integrate("freq").mean("dir") * 360
    np.testing.assert_allclose(4 * np.sqrt(total), HS, rtol=0.1)


@every_estimator
def test_a_sensor_away_from_the_origin_gives_the_same_sea(estimator):
    motion = raft(70, 33, at=(30, -12))
    told, _ = run(motion, estimator, keys={"motion.point": [30, -12, 0]})
    untold, _ = run(motion, estimator)
    assert told["hs"].item() == pytest.approx(HS, rel=0.1)
    assert abs(angle_between(told["dm"].item(), 70)) < 5
    assert untold["hs"].item() > 1.25 * HS


@every_estimator
def test_the_sensor_s_place_counts_where_only_heave_is_logged(estimator):
    """Heave alone has no direction, so the sea here is from all round: four equal trains."""
    trains = [raft(source, 0, at=(30, 0))["heave"] / 2 for source in (45, 135, 225, 315)]
    heave = sum(train.roll(time=450 * i) for i, train in enumerate(trains)).to_dataset()
    rao = seastate.read("buoy").sel(freq=slice(0.22))
    told, _ = run(heave, estimator, rao, {"motion.point": [30, 0, 0]})
    untold, _ = run(heave, estimator, rao)
    assert told["hs"].item() == pytest.approx(HS, rel=0.2)
    assert untold["hs"].item() > 1.35 * HS
    assert flagged(told, "no_direction").all()


@every_estimator
def test_turning_under_way_gappy_and_calm_windows_are_flagged(estimator):
    one = raft(70, 33).assign(speed=("time", np.zeros(1800)))
    windows = [
        one,
        one.assign(heading=one["heading"] + SECONDS / 30),
        one.assign(speed=one["speed"] + 4),
        one.drop_isel(time=range(700, 1000)),
        one.assign({dof: one[dof] / 200 for dof in MRU}),
        one.drop_isel(time=range(100, 1700)),
    ]
    result, _ = run(in_turn(windows, 30), estimator)
    expected = ["turning", "under_way", "gap", "low_signal", "gap"]
    assert result["flag"].values[0] == ""
    for words, word in zip(result["flag"].values[1:], expected, strict=True):
        assert set(words.split()) & set(expected) == {word}
    assert np.isnan(result["hs"].values).tolist() == [False, False, True, False, False, True]


def test_only_a_turn_or_a_change_of_speed_that_spoils_the_estimate_is_flagged():
    one = raft(70, 33).assign(speed=("time", np.zeros(1800)))
    windows = [
        one.assign(heading=one["heading"] + 12 * np.sin(SECONDS / 150)),
        one.assign(heading=one["heading"] + 45 * (SECONDS > 900)),
        one.assign(speed=one["speed"] + 5 * (SECONDS > 1600)),
        one.assign(speed=one["speed"] * np.nan),
    ]
    result, _ = run(in_turn(windows, 30))
    assert result["flag"].values.tolist() == ["", "turning", "changing_speed", "no_speed"]


@every_estimator
def test_under_way_with_an_rao_for_rest_there_are_no_numbers_and_speed_is_named(estimator):
    result, warned = run(raft(70, 33), estimator, speed="12kn")
    assert np.isnan(result["hs"].item())
    assert result["flag"].item() == "under_way"
    assert "speed" in warned
    assert 'rao="hull"' in warned


@every_estimator
def test_a_sea_that_is_steeper_than_breaking_is_not_stated(estimator):
    """Waves of 9 s are 126 m long, so they cannot be 25 m high."""
    one = raft(70, 33)
    result, warned = run(one.assign({dof: one[dof] * 25 / HS for dof in MRU}), estimator)
    assert flagged(result, "too_steep").all()
    assert "steeper" in warned
    for name in {"hs", "hs_p95", "hs_sea", "tp", "ef", "efth"} & set(result):
        assert result[name].isnull().all()


@every_estimator
def test_a_window_with_no_true_direction_is_not_read_back_as_a_sea_from_all_round(
    estimator, tmp_path
):
    one = raft(70, 33)
    windows = [one, one.assign(roll=one["roll"] * np.nan), one.assign(heading=one["roll"] * np.nan)]
    result, _ = run(in_turn(windows, 30), estimator, out=tmp_path / "sea.nc")
    assert flagged(result, "no_direction").tolist() == [False, True, False]
    assert flagged(result, "no_heading").tolist() == [False, False, True]
    np.testing.assert_allclose(4 * np.sqrt(result["ef"].integrate("freq")), HS, rtol=0.15)
    waves = seastate.read(tmp_path / "sea.nc", "waves")
    assert waves["time"].values.tolist() == result["time"].values[:1].tolist()
    assert "2 records" in waves.attrs["notes"]


def test_a_result_with_no_direction_at_all_is_read_back_with_none(tmp_path):
    run(raft(70, 33, dofs=["heave"]), out=tmp_path / "sea.nc")
    assert seastate.read(tmp_path / "sea.nc", "waves")["efth"].dims == ("time", "freq")


@every_estimator
def test_an_rao_for_a_slightly_wrong_loading_is_no_poor_fit(estimator, supply):
    result, warned = run(supply.motion[[*MRU, "heading"]], estimator, supply.rao)
    assert not warned
    assert (result["flag"] == "").all()


FAULTS = {
    "heave in feet": lambda motion: motion.assign(heave=motion["heave"] / 0.3048),
    "pitch in radians": lambda motion: motion.assign(pitch=np.radians(motion["pitch"])),
    "heave 2 s late": lambda motion: motion.assign(heave=motion["heave"].roll(time=4)),
    "surge flipped": lambda motion: flipped(motion, "surge"),
}


@pytest.mark.parametrize("estimator", ["iterative", "bayesian"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_log_is_a_poor_fit(estimator, fault, supply):
    keys = {"estimator.dofs": "heave,sway,pitch,surge"}
    result, warned = run(FAULTS[fault](supply.motion), estimator, supply.rao, keys)
    assert flagged(result, "poor_fit").mean() > 0.7
    assert "poor_fit" in warned
    assert ("convention error" in warned) == ("flipped" in fault)


@every_estimator
def test_another_hull_s_rao_is_a_poor_fit_and_no_sign_is_blamed(estimator, supply):
    result, warned = run(supply.motion, estimator, ship("tanker")[1], end="2025-01-01T01:00")
    assert flagged(result, "poor_fit").mean() > 0.7
    assert "convention error" not in warned


@every_estimator
def test_a_flipped_sign_is_named_and_the_advised_key_mends_it(estimator):
    motion = flipped(raft(70, 33, dofs=DOFS[:5]), "pitch")
    result, warned = run(motion, estimator)
    assert '"motion.flip": "pitch"' in warned
    assert flagged(result, "wrong_sign").all()
    mended, warned = run(motion, estimator, keys={"motion.flip": "pitch"})
    assert not warned
    assert abs(angle_between(mended["dm"].item(), 70)) < 5


@pytest.mark.parametrize(
    ("logged", "wrong", "named"),
    [
        *((DOFS, [dof], [dof]) for dof in ("surge", "sway", "roll", "pitch")),
        # On a hull whose ends are nearly alike, flipping both gives the sea from the opposite side.
        *((DOFS, [dof], ["heave", "yaw"]) for dof in ("heave", "yaw")),
        (MRU, ["pitch"], ["heave", "pitch"]),
        ((*MRU, "sway"), ["roll"], ["roll", "sway"]),
        (DOFS, ["sway", "heave", "pitch", "yaw"], ["surge,roll"]),  # y to starboard and z down
    ],
)
def test_every_flip_that_explains_the_log_equally_is_named(supply, logged, wrong, named):
    _, warned = run(flipped(supply.motion[[*logged, "heading"]], *wrong), rao=supply.rao)
    advised = [part.split('"')[0] for part in warned.split('"motion.flip": "')[1:]]
    assert set(named) <= set(advised)
    assert len(advised) == len(named) or len(wrong) > 1


def test_a_panel_methods_rao_tells_a_flipped_heave_from_a_flipped_yaw(data):
    case = all_round("supply", seed=3, count=6, dofs=DOFS)
    for dof in ("heave", "yaw"):
        _, warned = run(flipped(case.motion, dof), rao=case.rao)
        assert f'mend it with set={{"motion.flip": "{dof}"}}.' in warned


def test_rows_are_not_flagged_for_a_motion_that_the_estimate_left_out(supply):
    result, warned = run(flipped(supply.motion, "surge"), rao=supply.rao)
    assert '"motion.flip": "surge"' in warned
    assert (result["flag"] == "").all()


def test_only_the_windows_after_a_change_of_convention_are_flagged():
    one = raft(70, 33, dofs=DOFS[:5])
    result, _ = run(in_turn([one] * 6 + [flipped(one, "pitch")] * 3, 30))
    assert flagged(result, "wrong_sign").tolist() == [False] * 6 + [True] * 3


def test_with_no_sway_a_flipped_roll_is_the_mirrored_sea_and_cannot_be_seen():
    np.testing.assert_allclose(-raft(70, 33)["roll"], raft(356, 33)["roll"], atol=1e-9)
    result, warned = run(flipped(raft(70, 33), "roll"))
    assert not warned
    assert abs(angle_between(result["dm"].item(), 356)) < 5


def test_a_motion_that_was_left_out_exposes_a_flipped_roll_throughout_a_long_record():
    result, warned = run(in_turn([flipped(raft(70, 33, dofs=DOFS[:5]), "roll")] * 20, 30))
    assert flagged(result, "wrong_sign").all()
    assert "in 20 windows" in warned


@pytest.mark.parametrize("dof", ["roll", "pitch"])
def test_a_flipped_rotation_is_named_though_it_has_spoilt_the_move_to_the_origin(dof):
    motion = flipped(raft(70, 33, at=(30, -12), dofs=DOFS[:5]), dof)
    _, warned = run(motion, keys={"motion.point": [30, -12, 0]})
    assert f'mend it with set={{"motion.flip": "{dof}"}}.' in warned
