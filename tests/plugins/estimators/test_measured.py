import numpy as np
import pytest

import seastate
from seastate import InputError, SeastateWarning
from tests import made

SDA = 4 / np.sqrt(2)  # of a sine of unit amplitude


def wave(t, period=8.3):
    return np.sin(2 * np.pi * t / period)


def heave(t, values=None, **job):
    return seastate.run(
        motion=made.record(t, heave=wave(t) if values is None else values), **job
    ).squeeze("response")


def clock(result):
    return [str(time)[11:16] for time in result["time"].values]


@pytest.mark.parametrize("rate", [1, 1.28, 1 / 0.774, 5, 25])
def test_a_sine_has_its_amplitude_and_period_at_any_rate(rate):
    t = np.arange(0, 1800, 1 / rate)
    result = seastate.run(
        motion=made.record(t, heave=wave(t)), responses="heave,heave.velocity"
    ).squeeze()
    assert result["sda"].values == pytest.approx([SDA, SDA * 2 * np.pi / 8.3], rel=0.003)
    assert result["tz"].values == pytest.approx(8.3, rel=0.003)
    assert result["tp"].values == pytest.approx(8.3, rel=0.006)
    assert result["flag"].values.tolist() == ["", ""]


def test_uneven_sampling_drift_and_spikes_leave_the_answer_alone():
    random = np.random.default_rng(0)
    t = np.cumsum(random.uniform(0.4, 1.4, 1990))
    values = wave(t) + 7 + 3 * np.sin(t / 40)
    values[[100, 700]] = 55, np.nan
    result = heave(t, values)
    assert result["sda"].item() == pytest.approx(SDA, rel=0.01)
    assert "1 spike in" in result.attrs["notes"]


def test_engine_vibration_is_not_aliased_into_waves():
    t = np.arange(0, 1800, 0.1)
    assert heave(t, wave(t) + np.sin(2 * np.pi * 2.1 * t))["sda"].item() == pytest.approx(
        SDA, rel=0.003
    )


def test_windows_follow_the_clock_and_keep_their_rows():
    t = np.arange(600, 9300, 0.5)  # 00:10 to 02:35
    t = t[((t < 2400) | (t > 2700)) & ((t < 3600) | (t >= 5400))]
    result = heave(t)
    assert clock(result) == ["00:15", "00:45", "01:15", "01:45", "02:15", "02:45"]
    assert result["flag"].values.tolist() == ["short", "gap", "gap", "", "", "short"]
    np.testing.assert_allclose(result["sda"], np.array([1, 1, np.nan, 1, 1, np.nan]) * SDA, 0.003)


def test_a_frozen_sensor_is_a_gap_and_not_a_calm():
    t = np.arange(0, 1800, 0.5)
    result = heave(t, np.where((t > 600) & (t < 1200), 0.25, wave(t)))
    assert result["sda"].item() == pytest.approx(SDA, rel=0.005)
    assert result["flag"].item() == "gap"


def test_a_short_record_is_one_window_even_across_the_half_hour():
    result = heave(np.arange(1500, 2100, 0.5))
    assert clock(result) == ["00:30"]
    assert result["sda"].item() == pytest.approx(SDA, rel=0.005)


def test_under_eight_minutes_is_refused():
    with pytest.raises(InputError, match="lasts only 300 s"):
        heave(np.arange(0, 300, 0.5))


def test_samples_too_far_apart_give_no_numbers():
    with pytest.warns(SeastateWarning, match="over 3 s apart"):
        result = heave(np.arange(0, 3600, 10.0))
    assert np.isnan(result["sda"]).all()
    assert result["flag"].values.tolist() == ["sparse", "sparse"]


def test_windows_may_overlap():
    assert clock(heave(np.arange(0, 3601, 1.0), step="15min")) == ["00:15", "00:30", "00:45"]


def test_turning_speed_and_calm_are_flagged():
    t = np.arange(0, 7200, 1.0)
    part = t // 1800
    motion = made.record(
        t,
        heave=wave(t) * np.where(part == 3, 0.005, 1),
        heading=(358 + 8 * wave(t) + np.clip(t - 2400, 0, 600) / 10) % 360,
        speed=np.where(part == 2, 5, 0.2),
    )
    flags = seastate.run(motion=motion)["flag"].values.ravel().tolist()
    assert flags == ["", "turning", "under_way", "low_signal"]


def test_a_point_moves_with_the_rotations():
    t = np.arange(0, 1800, 0.5)
    motion = made.record(t, heave=2.86 * wave(t), pitch=wave(t), roll=0.001 * wave(t, 11))
    points = {"bow": [164, 0, 0], "stern": [-164, 0, 0]}
    result = seastate.run(motion=motion, points=points, responses="bow.heave,stern.heave")
    assert result["sda"].values[0] == pytest.approx([0, 2 * 2.86 * SDA], abs=0.02)


def test_a_sensor_away_from_the_origin_is_moved_to_it():
    t = np.arange(0, 1800, 0.5)
    roll, pitch, yaw = wave(t, 11), wave(t), 0.5 * wave(t, 13)
    # 30 m forward, 10 m to port and 5 m up, on a hull that only turns about its origin.
    motion = made.record(
        t, roll=roll, pitch=pitch, heading=40 - yaw,
        heave=np.radians(10 * roll - 30 * pitch), sway=np.radians(30 * yaw - 5 * roll),
    )  # fmt: skip
    result = seastate.run(
        motion=motion, set={"motion.point": [30, 10, 5]}, responses="heave,sway,yaw"
    )
    assert result["sda"].values[0] == pytest.approx([0, 0, 0.5 * SDA], abs=0.01)


def test_heave_alone_cannot_be_moved_and_is_not_passed_off_as_the_origins():
    t = np.arange(0, 1800, 0.5)
    job = {"motion": made.record(t, heave=wave(t)), "set": {"motion.point": [30, 0, 0]}}
    with pytest.raises(InputError, match="heave needs pitch"):
        seastate.run(**job)
    at_sensor = seastate.run(**job, points={"mru": [30, 0, 0]}, responses="mru.heave")
    assert at_sensor["sda"].item() == pytest.approx(SDA, rel=0.003)


def test_the_real_basin_record_has_four_standard_deviations_as_its_sda(data):
    path = data / "measured/semisub_basin_1.csv"
    raw = np.loadtxt(path, delimiter=",", skiprows=1)
    result = seastate.run(motion=path, window="3h", responses="elevation,heave")
    assert result["sda"].values[0] == pytest.approx(4 * raw[:, 1:].std(axis=0), rel=0.015)


@pytest.mark.parametrize(
    "t",
    [
        np.r_[0:900, 900:1800:0.1],
        np.r_[0:900:0.1, 900:1800],
        np.r_[0:1700, 1700:1705:0.1, 1705:1800],
    ],
    ids=["rises", "falls", "for a moment"],
)
def test_the_rate_may_change_within_a_window(t):
    result = heave(t)
    assert result["sda"].item() == pytest.approx(SDA, rel=0.005)
    assert result["flag"].item() == ""


@pytest.mark.parametrize("burst", [2, 10, 23])
def test_samples_that_a_logger_stamps_in_bursts_are_spaced_evenly(burst):
    index = np.arange(17940)
    stamps = (index // burst + 1) * burst / 10 + index % burst * 0.002
    result = heave(stamps, wave(index / 10))
    assert [result["sda"].item(), result["tz"].item()] == pytest.approx([SDA, 8.3], rel=0.005)


def test_a_spike_of_a_few_samples_is_dropped():
    t = np.arange(0, 1800, 0.5)
    assert heave(t, np.where(abs(t - 700) < 0.6, 55, wave(t)))["sda"].item() == pytest.approx(
        SDA, rel=0.005
    )


@pytest.mark.parametrize(
    "t", [np.arange(1800.0), np.arange(0, 1800, 0.1)], ids=["1 Hz", "held values"]
)
def test_a_sensor_that_hangs_early_gives_no_numbers(t):
    result = heave(t, wave(np.minimum(t // 1, 180)).round(2))
    assert np.isnan(result["sda"].item())


def test_a_last_digit_that_rests_in_calm_water_is_no_gap():
    t = np.arange(0, 1800, 0.5)
    assert heave(t, (0.006 * wave(t) * np.sin(t / 100)).round(2))["flag"].item() == "low_signal"


@pytest.mark.parametrize(("hangs", "flag"), [(0, "dead_channel"), (300, "gap")])
def test_a_dead_rotation_is_not_hidden_by_the_move_to_the_origin(hangs, flag):
    t = np.arange(0, 1800, 0.5)
    motion = made.record(t, heave=wave(t), pitch=wave(np.minimum(t, hangs)))
    result = seastate.run(motion=motion, set={"motion.point": [40, 0, 0]}, responses="heave")
    assert result["flag"].item() == flag


def test_rotations_stamped_apart_from_heave_still_move_it():
    t = np.arange(0, 1800, 0.25)
    odd = np.arange(len(t)) % 2 == 1
    pitch = np.where(odd, wave(t), np.nan)
    motion = made.record(
        t, heave=np.where(odd, np.nan, (1 - np.radians(40)) * wave(t)), pitch=pitch
    )
    result = seastate.run(motion=motion, set={"motion.point": [40, 0, 0]}, responses="heave")
    assert result["sda"].item() == pytest.approx(SDA, rel=0.005)
