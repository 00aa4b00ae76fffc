import json
from functools import cache, partial

import numpy as np
import pytest
import xarray as xr

import seastate
from benchmarks._cases import MRU
from benchmarks._learning import MINUTE, learn, logged
from benchmarks._seas import SENSOR_NOISE, barge, model_sea
from seastate_core import InputError, JobError, SeastateWarning
from seastate_core.seakeeping import simulate_motion
from tests.plugins.raos.learning import BELIEVED, doubts_allowed, hull, spring_log

pytestmark = doubts_allowed
compare = partial(seastate.run, estimator="compare")

BETAS = [135.0] * 4 + [90.0] * 4
CRANE = {"crane": [30.0, 8.0, 10.0]}


@cache
def log():
    seas = [
        model_sea(beta, 1 + at / 4, 9.0, 25.0, heading=40)[::2] for at, beta in enumerate(BETAS)
    ]
    return logged(seas, [40.0] * len(seas), hull())


def run(rao=None, motion=None, waves=None, **job):
    given = zip((hull(), *log()), (rao, motion, waves), strict=True)
    rao, motion, waves = (usual if own is None else own for usual, own in given)
    return compare(rao=rao, motion=motion, waves=waves, **job)


@cache
def right():
    return run(points=CRANE)


def scaled(factor):
    return log()[1] * factor**2


def test_the_true_rao_has_no_bias_and_scatters_by_chance_alone():
    result = right()
    assert result.attrs["columns"].startswith(
        "time response sda_predicted sda_measured tp_predicted tp_measured agrees "
    )
    assert (np.abs(result["bias"]) < 5).all()
    many = run(window="10min")
    np.testing.assert_allclose(many["scatter"], many["chance"], rtol=0.5)
    assert (result["median_fit"] > 0.6).all()
    for name, tolerance in (("tz", 0.02), ("tp", 0.05), ("mpm", 0.05)):
        ratio = (result[f"{name}_predicted"] / result[f"{name}_measured"]).median("time")
        np.testing.assert_allclose(ratio, 1, atol=tolerance)
    heave = log()[0]["heave"].values.reshape(len(BETAS), -1)
    np.testing.assert_allclose(result["sda_measured"][:, 0], 4 * heave.std(axis=1), rtol=0.06)


def test_waves_a_fifth_too_high_give_that_bias():
    expected = 1.2 * (100 + right()["bias"]) - 100
    np.testing.assert_allclose(run(waves=scaled(1.2), points=CRANE)["bias"], expected, atol=0.1)


def test_sensor_noise_spoils_neither_tz_nor_an_acceleration():
    sea = model_sea(135, 0.6, 9.0, 25.0, heading=0)
    job = {"responses": "heave,heave.acceleration"}
    clean, noisy = (
        run(None, *logged([sea] * 2, [0.0] * 2, hull(), noise=noise), **job)
        for noise in ({}, SENSOR_NOISE)
    )
    for name in ("tz_measured", "sda_measured"):
        np.testing.assert_allclose(noisy[name], clean[name], rtol=0.04)


def test_a_sharp_resonance_is_smoothed_like_the_measurement():
    lively = barge(**BELIEVED | {"roll_period": 14, "roll_damping": 0.01})
    sea = model_sea(90, 1.0, 13.0, 20.0, heading=0)
    result = run(lively, *logged([sea] * 12, [0.0] * 12, lively), responses="roll").mean("time")
    peaks = [float(result[f"spectrum_{side}"].max()) for side in ("predicted", "measured")]
    assert peaks[0] == pytest.approx(peaks[1], rel=0.25)


def test_motion_beyond_the_waves_frequencies_is_left_out_aloud():
    with pytest.warns(SeastateWarning, match="moves more than is shown"):
        result = run(waves=log()[1].sel(freq=slice(0, 0.11)), responses="heave")
    assert abs(result["bias"].item()) < 12
    assert all("outside_waves" in flag for flag in result["flag"].values.ravel())


def test_agreement_follows_the_criteria_and_their_options():
    result = right()
    sda, tp = (abs(result[f"{x}_predicted"] - result[f"{x}_measured"]) for x in ("sda", "tp"))
    np.testing.assert_array_equal(result["agrees"], (sda <= [0.05, 0.02, 0.02, 0.05]) & (tp <= 0.5))
    assert 0 < result["agrees"].mean() < 0.5
    keys = {"relative_error": 0.3, "tp_error": 3, "min_heave": 20}
    loose = run(set={"estimator": keys})
    np.testing.assert_array_equal(loose["agreement"], [np.nan, 100, 100])
    assert set(loose["flag"].sel(response="heave").values) == {"below_minimum"}


def test_an_error_shows_in_its_own_direction_and_amplitude():
    factor = xr.DataArray(np.where(np.equal(BETAS, 90), 1.5, 1.0), dims="time")
    result = run(waves=scaled(factor), responses="heave").isel(response=0)
    np.testing.assert_allclose(result["beta"], BETAS, atol=0.5)
    for name, at, factors in (("direction", [0, 1], [1.5, 1]), ("amplitude", [0, 2], [1, 1.5])):
        now, before = (
            100 + one[f"bias_by_{name}"][at] for one in (result, right().isel(response=0))
        )
        np.testing.assert_allclose(now / before, factors, rtol=0.03)
    assert result["sector"].values.tolist() == [90, 135]
    assert result["windows_by_amplitude"].sum() == len(BETAS)


def test_contributions_are_each_motion_times_its_arm():
    result, motion = right(), log()[0]
    sda = [4 * motion[dof].values.reshape(len(BETAS), -1).std(axis=1).mean() for dof in MRU]
    expected = np.array(sda) * [1, np.radians(8), np.radians(30)]
    assert result["part"].values.tolist() == list(MRU)
    for side in ("predicted", "measured"):
        np.testing.assert_allclose(result[f"part_{side}"], expected, rtol=0.06)
        np.testing.assert_allclose(result[f"share_{side}"], 100 * expected / expected.sum(), atol=2)


def test_doubtful_windows_are_shown_but_not_scored():
    motion, waves = log()[0].copy(deep=True), log()[1].copy(deep=True)
    motion["heading"][:3600] = np.linspace(10, 70, 3600)
    motion["speed"] = ("time", np.where(np.arange(motion.sizes["time"]) // 3600 == 1, 4.0, 0.0))
    motion = motion.drop_isel(time=range(8000, 8400))
    result = run(None, motion, waves.drop_isel(time=4), responses="heave").isel(response=0)
    first_words = [flag.partition(" ")[0] for flag in result["flag"].values]
    assert first_words == ["turning", "under_way", "gap", "", "no_waves", "", "", ""]
    assert result["sda_predicted"][:3].notnull().all()
    assert result["windows"] == 4
    assert run(None, motion, responses="heave", set={"estimator.skip": "gap"})["windows"] == 7


def test_a_window_with_no_motion_has_no_numbers_rather_than_zeros():
    row = run(motion=log()[0].drop_isel(time=range(3600, 7200))).isel(time=1)
    assert row[["sda_predicted", "sda_measured", "mpm_predicted"]].to_dataarray().isnull().all()
    assert set(row["flag"].values) == {"gap no_heading"}


def test_the_two_real_sensors_of_a_ship_move_as_one(data):
    logs = [data / "motion" / "seapath_psxn" / f"NBP1700_{x}-2017-11-04" for x in ("s330", "seap")]
    result = run(None, logs, "spectrum", set={"waves.hs": 3, "waves.tp": 11})
    assert result["rigid"].values.tolist() == [1, 1, 1]


def test_a_gap_in_the_waves_is_told_from_one_in_the_log():
    result = run(waves=log()[1].drop_isel(time=4), responses="roll")
    assert result["flag"].values[4, 0] == "no_waves"


def test_the_stamp_of_a_wave_record_can_be_its_end():
    late = log()[1].assign_coords(time=log()[1]["time"] + 15 * MINUTE)
    result = run(waves=late, points=CRANE, set={"waves.stamp": "end"})
    np.testing.assert_allclose(result["sda_predicted"], right()["sda_predicted"])


def test_of_a_forecast_the_last_issue_is_compared():
    motion, waves = log()
    issues = [
        scaled(factor).assign_coords(issued=("time", waves["time"].values[[0] * 8] - age * MINUTE))
        for factor, age in ((1, 60), (2, 600))
    ]
    result = compare(motion=motion, forecast=xr.concat(issues, "time"), rao=hull(), points=CRANE)
    np.testing.assert_allclose(result["sda_predicted"], right()["sda_predicted"])


def test_the_actual_loading_ranks_first_in_either_order(tmp_path):
    motion, waves = log()
    paths = [tmp_path / f"{name}.nc" for name in ("actual", "nominal")]
    for rao, path in zip((hull(), barge(**BELIEVED)), paths, strict=True):
        seastate.run(estimator="rao", rao=rao, out=path)
    results = [run(given, motion, waves, responses="roll") for given in (paths, paths[::-1])]
    for result in results:
        assert result["source"].values.tolist() == list(map(str, paths))
        assert "chance" not in result.attrs["summary"]
    np.testing.assert_array_equal(*(result["sda_predicted"] for result in results))


def test_the_same_rao_twice_is_not_clearly_better():
    assert "may be chance" in run([hull(), hull().copy()]).attrs["summary"]


def sensor(point, rate=2.0, seed=1):
    sea = model_sea(135, 2.5, 9.0, 25.0, heading=40)[::2]
    motion = simulate_motion(sea, hull(), heading=40, dofs=MRU, point=point, rate=rate)
    random = np.random.default_rng(seed)
    for dof in MRU:
        motion[dof] = motion[dof] + random.normal(0, SENSOR_NOISE[dof], motion.sizes["time"])
    return motion


@pytest.mark.parametrize(
    ("stated", "bending", "rigid"),
    [([-25, 6, 0], 1, [1, 1, 1]), ([25, 6, 0], 1, [0, 1, 1]), ([-25, 6, 0], 1.3, [0, 1, 0])],
)
def test_two_sensors_show_a_wrong_point_and_a_bending_hull(stated, bending, rigid):
    second = sensor([-25, 6, 0], rate=4.0, seed=2)
    second = second.assign(pitch=bending * second["pitch"])
    second["time"] = second["time"] + np.timedelta64(630, "ms")
    keys = {"motion.1.point": [30, 0, 0], "motion.2.point": stated}
    result = run(motion=[sensor([30, 0, 0]), second], set=keys)
    assert result["rigid"].values.tolist() == rigid
    assert result["lag"][0] == pytest.approx(0.63, abs=0.02)
    assert ("hull bends" in result.attrs["warnings"]) != all(rigid)


def test_logs_that_follow_or_repeat_each_other_are_one_record():
    parts = [log()[0].isel(time=rows) for rows in (slice(15000), slice(9000, None))]
    result = run(motion=parts, points=CRANE)
    assert "rigid" not in result
    np.testing.assert_allclose(result["sda_measured"], right()["sda_measured"])


def test_a_log_of_heave_alone_is_compared_at_its_sensor():
    motion = sensor([35, 0, 0])[["heave", "heading"]]
    waves = logged([model_sea(135, 2.5, 9.0, 25.0, heading=40)], [40.0], hull())[1]
    result = run(None, motion, waves, set={"motion.point": [35, 0, 0]})
    assert abs(result["bias"].sel(response="sensor.heave")) < 10


@pytest.mark.parametrize(("source", "step"), [("elevation", "15min"), ("waves", "30min")])
def test_later_motion_cannot_leak_into_a_learned_prediction(source, step):
    motion, waves = spring_log(4)
    cut = motion["time"].values[0] + 60 * MINUTE
    changed = motion.assign(heave=motion["heave"] * np.where(motion["time"] >= cut, 2, 1))
    job = {"rao": "ratio", "step": step, "set": {"rao.sea": source, "estimator.sea": source}}
    before, after = (compare(motion=one, waves=waves, **job) for one in (motion, changed))
    # Even the first window of the changed motion is predicted as it was.
    blind = (before["time"] <= cut + 15 * MINUTE).values
    np.testing.assert_array_equal(after["sda_predicted"][blind], before["sda_predicted"][blind])
    assert before["sda_predicted"][blind][-1].notnull()
    assert after["sda_predicted"][-1] > 1.2 * before["sda_predicted"][-1]


def test_a_learned_rao_is_scored_at_each_horizon_with_bounded_refits():
    motion = spring_log()[0]
    result = compare(motion=motion, rao="ratio", window="15min").isel(response=0)
    assert result["horizon"].values.tolist() == [1, 2, 5, 10]
    assert result["windows_by_horizon"].values.tolist() == [11, 10, 7, 2]
    assert (result["median_fit_by_horizon"] > 0.7).all()
    assert result["flag"][0] == "learning"
    few = compare(motion=motion, rao="ratio", window="15min", set={"estimator.refits": 2})
    np.testing.assert_array_equal(few["ahead"], [np.nan, 1, 2, 3, 4, 5, 1, 2, 3, 4, 5, 6])


def test_a_stored_rao_is_scored_outside_its_learning_period(tmp_path):
    motion, path = spring_log()[0], tmp_path / "learned.csv"
    learn("ratio", motion, start="2025-01-01T00:30", end="2025-01-01T01:29:59.9", out=path)
    result = compare(motion=motion, rao=path).isel(response=0)
    assert result["agrees"].notnull().values.tolist() == [True, False, False, True, True, True]
    np.testing.assert_array_equal(result["ahead"][3:], [1, 2, 3])


def test_a_learned_rao_is_ranked_against_a_computed_one_on_unseen_windows():
    result = run(
        [barge(**BELIEVED), "ratio"],
        *logged([model_sea(90, 2.0, 10.0, 20.0, heading=0)[::2]] * 4, [0.0] * 4, hull()),
        responses="roll",
    )
    assert result["source"][0] == "ratio"
    assert result["windows"] == 3


def test_a_model_sea_serves_a_learned_rao_too():
    motion = spring_log(4)[0].drop_vars("elevation")
    result = compare(
        motion=motion, waves="spectrum", rao="ratio", set={"waves.hs": 4, "waves.tp": 11}
    )
    assert result["windows"] == 3


def test_the_real_semisubmersible_is_predicted_from_its_wave_probe(data):
    result = compare(motion=data / "measured" / "semisub_basin_1.csv", rao="ratio")
    assert abs(result["bias"].item()) < 6
    assert result["median_fit"].item() > 0.7


def test_waves_with_no_direction_are_warned_of():
    with pytest.warns(SeastateWarning, match="likely too high"):
        assert "sector" not in run(waves=log()[1].mean("dir") * 360).dims


def test_what_cannot_be_compared_is_refused():
    motion, waves = log()
    with pytest.raises(JobError, match="Add waves="):
        compare(motion=motion.drop_vars("elevation"), rao=hull())
    with pytest.raises(JobError, match="heading=DEGREES"):
        run(motion=motion.drop_vars("heading"))
    with pytest.raises(InputError, match="same period"):
        run(waves=waves.assign_coords(time=waves["time"] + 9000 * MINUTE))
    with pytest.raises(InputError, match="only on later windows"):
        run("ratio", motion.isel(time=slice(3600)))
    with pytest.raises(InputError, match="several sensors"):
        second = sensor([0, 0, 0], seed=2)
        run(
            "ratio",
            [
                sensor([0, 0, 0]),
                second.assign_coords(time=second["time"] + np.timedelta64(130, "ms")),
            ],
        )


def test_a_dead_log_keeps_its_rows_and_says_that_nothing_is_scored():
    motion = log()[0]
    result = run(motion=motion.assign({dof: 0 * motion[dof] for dof in MRU}), points=CRANE)
    assert result.attrs["summary"].startswith("No window can be scored")


@pytest.mark.parametrize("ending", ["nc", "csv", "json"])
def test_every_table_is_written(tmp_path, ending):
    path = tmp_path / f"out.{ending}"
    result = run([hull(), barge(**BELIEVED)], points=CRANE, out=path)
    stored = seastate.read(path, "result")
    np.testing.assert_allclose(
        stored["sda_measured"].sum(), result["sda_measured"].sum(), rtol=1e-5
    )
    if ending == "json":
        assert len(json.loads(path.read_text())["tables"]) == 5
