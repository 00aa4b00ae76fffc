"""Raw IMUs in tables, against a simulated rigid body and against real buoys' own references."""

import numpy as np
import pandas as pd
import pytest

import seastate
from seastate_core import InputError, JobError
from seastate_core.plugin import location
from tests.plugins.sources import imus
from tests.plugins.sources.imus import FORCE, FRD, RATES, about, errors, record

pytestmark = pytest.mark.filterwarnings("ignore::seastate_core.SeastateWarning")
TIME = np.arange(0, 300, 0.25)
RFU = np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 1]])  # a phone, face up with its top to the bow


def read(source, **keys):
    return seastate.read(source, set={f"motion.{k.replace('__', '.')}": v for k, v in keys.items()})


def is_right(motion, size=1.0, names=("heave", "roll", "pitch"), within=0.05, warning=""):
    found = errors(motion, size)
    assert tuple(found) == names
    assert max(found.values()) < within, found
    assert warning in motion.attrs["warnings"] if warning else not motion.attrs["warnings"]
    return True


@pytest.fixture(scope="module")
def plain():
    return record(TIME)


def test_the_simulated_sensor_reads_as_one_that_is_tipped_by_hand():
    up = about(0, 10).T @ [0, 0, 1], about(1, 10).T @ [0, 0, 1]
    assert up[0][1] > 0, "with the port side up, the port axis points upwards"
    assert up[1][0] < 0, "with the bow down, the forward axis points downwards"


@pytest.mark.parametrize(
    ("body", "keys"),
    [
        ({"mount": np.eye(3)}, {}),
        ({"mount": about(1, 90)}, {"axes": "dlf"}),
        ({"mount": about(1, 25) @ FRD}, {}),
    ],
)
def test_a_rigid_bodys_motion_comes_back_with_its_signs_and_phases(body, keys):
    assert is_right(read(record(TIME, **body), **keys))


def test_a_turn_at_speed_is_a_slow_heel_that_stays_below_the_waves():
    motion = read(record(TIME, speed=6))
    assert max(errors(motion)[name] for name in ("heave", "pitch")) < 0.04
    off = motion["roll"].to_series() - imus.truth(TIME)["roll"]
    assert np.std(off - off.rolling(49, center=True).mean()) < 0.1


@pytest.mark.parametrize("body", [{}, {"raft": True}, {"size": 0.2, "noise": 0.2}])
def test_unstated_units_are_found(body):
    table = record(TIME, **body)
    table[FORCE], table[RATES] = table[FORCE] / 9.80665, np.radians(table[RATES])
    assert is_right(read(table), body.get("size", 1))


@pytest.mark.parametrize(
    ("force", "rates", "factors"),
    [
        ("Accelerometer {} (g)", "Gyroscope {} (deg/s)", (1 / 9.80665, 1)),
        ("a{}", "g{}", (1, 1)),
        ("Acc{}_mg", "Gyr{} [°/s]", (1000 / 9.80665, 1)),
        ("field.linear_acceleration.{}", "field.angular_velocity.{}", (1, np.pi / 180)),
        ("{}acc (m s-2)", "{}gyro_dps", (1, 1)),
    ],
)
def test_loggers_labels_are_known(plain, tmp_path, force, rates, factors):
    table = plain * np.repeat([1, *factors], [1, 3, 3])
    table.columns = ["time", *(label.format(axis) for label in (force, rates) for axis in "XYZ")]
    table.to_csv(tmp_path / "log.csv", index=False)
    assert is_right(read(tmp_path / "log.csv"))


def test_axes_against_gravity_are_refused_until_the_sign_is_given():
    apple = record(TIME, np.eye(3))
    apple[FORCE] *= -1
    with pytest.raises(InputError, match=r'z axis points down.*motion\.gravity": "down'):
        read(apple, axes="flu")
    assert is_right(read(apple, axes="flu", gravity="down"))
    assert errors(read(apple))["heave"] < 0.04, "heave does not depend on that sign"
    with pytest.raises(JobError, match="right-handed"):
        read(apple, axes="fru")


def test_a_sensor_on_its_side_gives_heave_alone_until_its_axes_are_given():
    assert is_right(read(record(TIME, about(1, 90))), names=("heave",), warning="motion.axes=")


@pytest.mark.parametrize(
    ("change", "keys"),
    [
        (lambda t: t.assign(gyro_y=-t["gyro_y"]), {"units__gyro_y": "-deg/s"}),
        (
            lambda t: t.assign(gyro_x=t["gyro_y"], gyro_y=t["gyro_x"]),
            {"columns__gyro_x": "gyro_y", "columns__gyro_y": "gyro_x"},
        ),
        (lambda t: t.rename(columns={"gyro_x": "gyro_x (rad/s)"}), {"units__gyro_x": "deg/s"}),
        (lambda t: t.assign(**{name: 131 * t[name] for name in RATES}), None),
        (lambda t: t.assign(**dict.fromkeys(RATES, 0.0)), None),
        (lambda t: t.drop(columns=RATES), None),
    ],
)
def test_rates_that_do_not_fit_give_no_roll_or_pitch(plain, change, keys):
    assert is_right(read(change(plain)), names=("heave",), within=0.15, warning="no roll or pitch")
    assert not keys or is_right(read(change(plain), **keys))


def test_a_reversed_rate_is_seen_in_small_motion_too():
    table = record(TIME, size=0.1)
    assert "wrong sign" in read(table.assign(gyro_y=-table["gyro_y"])).attrs["warnings"]


def test_a_frozen_accelerometer_leaves_a_gap(plain):
    table = plain.copy()
    table.loc[500:700, FORCE] = table.loc[500, FORCE].to_numpy()
    assert np.isnan(read(table)["heave"][502:700]).all()


def test_without_gravity_it_is_refused_unless_gravity_has_columns(plain):
    gravity = plain[FORCE].rolling(25, min_periods=1).mean()
    linear = plain.assign(**(plain[FORCE] - gravity))
    with pytest.raises(InputError, match="Gravity seems to be removed"):
        read(linear)
    assert is_right(
        read(linear.join(gravity.set_axis(["gravity_x", "gravity_y", "gravity_z"], axis=1)))
    )
    kept = read(linear.assign(roll=imus.truth(TIME)["roll"]))
    assert is_right(kept, names=("roll",), within=1e-5, warning="give no heave")


def test_a_phones_files_are_read_together_and_need_their_axes(tmp_path):
    for name, label, columns, delay in (
        ("Accelerometer", "Acceleration {} (m/s^2)", FORCE, 0),
        ("Gyroscope", "Gyroscope {} (rad/s)", RATES, 0.02),
    ):
        table = record(np.arange(delay, 300, 0.05), RFU).set_index("time")[columns]
        table = np.radians(table) if delay else table
        table.columns = [label.format(axis) for axis in "xyz"]
        table.to_csv(tmp_path / f"{name}.csv", index_label="Time (s)")
    assert is_right(read(tmp_path / "Accelerometer.csv"), names=("heave",), warning="rfu")
    motion = read(tmp_path, axes="rfu")
    assert is_right(motion)
    assert "Gyroscope.csv" in motion.attrs["inputs"]
    keys = {"motion.axes": "rfu", "window": "2min"}
    assert not seastate.run(motion=tmp_path, estimator="measured", set=keys).attrs["warnings"]


def test_uneven_fast_samples_with_vibration_spikes_and_gaps():
    random = np.random.default_rng(1)
    time = np.arange(0, 400, 0.02) + random.uniform(-0.004, 0.004, 20000)
    table = record(time)
    table["acc_z"] += np.sin(2 * np.pi * 9.95 * time)
    table.loc[5000, "acc_z"], table.loc[7000, "gyro_x"], table.loc[9000:9009, FORCE] = 40, 900, 0
    motion = read(table[(time < 200) | (time > 230) & (time < 240) | (time > 260)])
    assert is_right(motion, within=0.08)
    assert 490 < np.isnan(motion["heave"]).sum() < 510, "ten seconds between gaps are too few"


def test_a_long_log_is_the_same_in_blocks_and_nearly_so_in_files(tmp_path, monkeypatch):
    table = record(np.arange(0, 2400, 0.4)).assign(speed=0.5)
    table.to_csv(tmp_path / "log.csv", index=False)
    monkeypatch.setattr(location, "_BLOCK_BYTES", 1 << 17)
    motion = read(tmp_path / "log.csv")
    assert is_right(motion)
    assert (motion["speed"] == 0.5).all()
    np.testing.assert_allclose(motion["heave"], read(table)["heave"], atol=1e-5)
    assert (
        np.abs(motion["heave"] - imus.truth(table["time"] - imus.START)["heave"])[99:-99].max()
        < 0.1
    )
    table[:3000].to_csv(tmp_path / "a.csv", index=False)
    table[3000::2].to_csv(tmp_path / "b.csv", index=False)
    both = read([tmp_path / "a.csv", tmp_path / "b.csv"])
    assert is_right(both)
    assert both["heave"].attrs["trusted_band"][1] == 0.31, "the slower file's"


def test_the_band_of_heave_follows_the_noise_and_is_kept(cli, plain, tmp_path):
    quiet, noisy = (read(record(TIME, noise=noise)) for noise in (0.3, 10))
    assert quiet["heave"].attrs["trusted_band"] == [0.03, 1]
    assert 0.045 < noisy["heave"].attrs["trusted_band"][0] < 1 / 14
    assert errors(noisy)["heave"] < 0.2
    plain.to_csv(tmp_path / "log.csv", index=False)
    assert "the band of heave" in quiet.attrs["facts"]
    assert cli("convert", tmp_path / "log.csv", tmp_path / "log.nc").returncode == 0
    assert read(tmp_path / "log.nc")["roll"].attrs["trusted_band"] == [0.03, 1]


def test_a_tables_own_motions_are_kept_where_they_are_ours(plain):
    true = imus.truth(TIME)
    ours = plain.assign(roll=true["roll"], pitch=true["pitch"])
    assert max(list(errors(read(ours)).values())[1:]) < 1e-5
    bow_up = ours.assign(pitch=-true["pitch"], yaw=170 - true["yaw"])
    assert is_right(read(bow_up))
    assert "had our sign" in read(bow_up, flip="pitch").attrs["warnings"]
    assert is_right(read(plain.assign(heave=true["heave"])), names=("heave",), within=1e-5)


@pytest.mark.parametrize("rows", [slice(100), slice(None, None, 10)])
def test_a_short_or_slow_log_is_refused(plain, rows):
    with pytest.raises(InputError, match="Log at 5 Hz"):
        read(plain[rows])


def test_a_raw_imu_is_not_watched(cli, plain, tmp_path):
    plain.to_csv(tmp_path / "log.csv", index=False)
    done = cli("watch", "--motion", tmp_path / "log.csv", "--estimator=measured", "--idle=1s")
    assert done.returncode == 2
    assert "seastate run" in done.stderr


@pytest.mark.parametrize("name", ["humboldt", "swift22", "swift23"])
def test_real_buoys_move_as_their_own_instruments_say(data, name):
    path = data.parent / f"field/measured/imu/{name}.csv"
    motion, own = read(path), pd.read_csv(path)
    assert not motion.attrs["warnings"]
    assert np.corrcoef(motion["roll"], own["imu_roll"])[0, 1] > 0.9
    assert np.corrcoef(motion["pitch"], own["imu_pitch"])[0, 1] < -0.9, "theirs is bow up"
    if name == "humboldt":
        assert 3.36 < 4 * motion["heave"].std() < 3.98
    else:
        assert motion["heave"].std() == pytest.approx(own["sbg_heave"].std(), rel=0.1)
        assert np.corrcoef(np.gradient(motion["heave"]), own["gps_vel_d"])[0, 1] < -0.85
