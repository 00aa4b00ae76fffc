"""A DataFrame or a Dataset gives the answer of the file with its content, and takes the same keys."""

import copy

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seastate
from seastate import InputError, JobError, SeastateWarning
from tests.plugins.sources import imus

TIME = pd.date_range("2025-06-02", periods=40, freq="500ms")
WAVE = np.sin(np.arange(40) / 3).round(3)
MOTION = pd.DataFrame({"time": TIME, "heave": WAVE, "roll": 2 * WAVE[::-1], "pitch": WAVE / 2})
SEA = pd.DataFrame(
    {"time": pd.date_range("2025-06-02", periods=4, freq="h"), "hs": 2.0, "dm": 80.0}
)
RAO = pd.DataFrame(
    [("heave", freq, beta, 1.0, 10.0) for freq in (0.02, 0.05) for beta in (0, 90, 180)],
    columns=["dof", "freq", "beta", "amplitude", "phase"],
)
KEYS = {"motion.flip": "heave", "motion.point": [12, 3, 0]}

TEXTS = {
    "a title": ("# Logged on board\n" + MOTION.to_csv(index=False), {}),
    "semicolons": (MOTION.to_csv(index=False, sep=";"), {}),
    "no header": (
        MOTION.to_csv(index=False, header=False),
        {"motion.columns.time": 1, "motion.columns.heave": 2},
    ),
    "no label over the time": (MOTION.set_index("time").rename_axis(None).to_csv(), {}),
    "local time": (MOTION.to_csv(index=False), {"motion.timezone": "Europe/Oslo"} | KEYS),
    "compact dates": ("time,hs\n20250301.000000,2\n20250301.060000,3\n", {}),
    "an empty column": ("time,response,sda,flag,format_version\n2025-03-01,heave,2.5,,1\n", {}),
    "a forecast": (SEA.assign(issued="2025-06-01").to_csv(index=False), {"forecast.tp": 9}),
    "a block for each heading": (
        "".join(
            f"Heading {beta} deg,,\nPeriod [s],Heave amp [m/m],Heave phase [deg]\n20,1,0\n30,1,10\n"
            for beta in (0, 90, 180)
        ),
        {"rao.beta_0": "following", "rao.beta_90": "starboard"},
    ),
}


def assert_same(data, path, *role, **keys):
    before = copy.deepcopy(data)
    xr.testing.assert_allclose(*(seastate.read(one, *role, **keys) for one in (data, path)))
    assert data.identical(before) if isinstance(data, xr.Dataset) else data.equals(before)


@pytest.mark.parametrize(
    ("case", "how"),
    [
        *((case, {}) for case in TEXTS),
        ("no header", {"header": None}),
        ("no label over the time", {"index_col": 0}),
        ("local time", {"index_col": 0, "parse_dates": True}),
    ],
    ids=str,
)
def test_what_pandas_reads_of_a_table_gives_what_the_file_gives(tmp_path, case, how):
    text, keys = TEXTS[case]
    (path := tmp_path / "a.csv").write_text(text)
    assert_same(pd.read_csv(path, **how), path, set=keys)


def test_two_columns_of_one_label_are_refused_although_pandas_numbers_the_second():
    with pytest.raises(InputError, match="could each be heave"):
        seastate.read(MOTION.rename(columns={"roll": "heave.1"}))


def test_labels_that_pandas_has_shifted_are_refused(tmp_path):
    header = "millis,GPS_Epoch_Time(s),outx(mm),outy(mm),outz(mm)\n"
    (path := tmp_path / "a.csv").write_text(header + "100,1700000000.4,1.5,2.5,3.5,\n" * 3)
    with pytest.raises(InputError, match="Give the file itself"):
        seastate.read(pd.read_csv(path))


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        (MOTION.rename(columns={"heave": "Heave down [cm]"}), {}),
        (MOTION.rename(columns={"heave": "H"}), {"motion.columns.heave": "H"}),
        (SEA, {"waves.direction": "to"}),
        (SEA.assign(time=SEA["time"].dt.tz_localize("Asia/Tokyo")), {}),
        (RAO, {"rao.flip": "heave"}),
    ],
)
def test_a_table_as_a_dataset_gives_what_its_file_gives(tmp_path, table, keys):
    table.to_csv(path := tmp_path / "a.csv", index=False)
    assert_same(table.set_index(table.columns[0]).to_xarray(), path, set=keys)


def test_a_raw_imu_is_read_from_a_dataset_with_its_units():
    table = imus.record(np.arange(0, 150, 0.1))
    dataset = table.set_index("time").to_xarray()
    for name in imus.RATES:
        dataset[name] = np.radians(dataset[name]).assign_attrs(units="rad s-1", long_name="rate")
    xr.testing.assert_allclose(seastate.read(dataset), seastate.read(table))


def foreign_rao():
    rao = RAO.set_index(["dof", "freq", "beta"]).to_xarray()
    rao["phase"].attrs["long_name"] = "phase lag"
    return rao.assign_coords(freq=("freq", [0.1, 0.3], {"units": "rad/s"}))


def limited_sea():
    sea = SEA.assign(hs=[2.0, 2.0, 25.0, 2.0]).set_index("time").to_xarray()
    sea["hs"].attrs["valid_range"] = np.array([0, 2000], "i2")
    sea["hs"].encoding = {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -1}
    return sea


@pytest.mark.parametrize("decoded", [True, False])
@pytest.mark.parametrize("make", [foreign_rao, limited_sea, lambda: seastate.read(MOTION)])
def test_what_xarray_opens_gives_what_the_file_gives(tmp_path, make, decoded):
    make().to_netcdf(path := tmp_path / "a.nc")
    assert_same(xr.load_dataset(path, decode_cf=decoded), path)


@pytest.mark.parametrize("table", [MOTION, SEA, RAO], ids=["motion", "waves", "rao"])
def test_what_was_read_can_be_given_back_in_any_form(table):
    first = seastate.read(table)
    for again in (first, seastate.table(first), first.to_dataframe().reset_index()):
        xr.testing.assert_allclose(seastate.read(again), first)


def test_keys_that_were_applied_are_not_applied_again(tmp_path):
    first = seastate.read(MOTION, set=KEYS)
    passed_on = seastate.read(first)
    assert passed_on["heave"].attrs["moved_from"] == [12, 3, 0]
    passed_on.to_netcdf(tmp_path / "a.nc")
    for source in (passed_on, tmp_path / "a.nc"):
        with pytest.warns(SeastateWarning, match=r"motion\.flip was applied"):
            again = seastate.read(source, set=["motion.flip=heave", "motion.point=12.0,3,0"])
        xr.testing.assert_equal(again, first)


def test_further_motions_can_be_flipped_and_the_origin_moved_on():
    time = pd.date_range("2025-03-01", periods=600, freq="s")
    wave = np.sin(np.arange(600) * 0.7)
    log = pd.DataFrame({"time": time, "heave": wave, "roll": wave, "pitch": wave / 2})
    first = seastate.read(log, set={"motion.flip": "pitch", "motion.point": [10, 0, 0]})
    with pytest.warns(SeastateWarning, match="moves the motion a second time"):
        second = seastate.read(first, set={"motion.flip": "roll", "motion.point": [5, 0, 0]})
    np.testing.assert_allclose(second["roll"], -wave)
    np.testing.assert_allclose(second["pitch"], -wave / 2)
    # With the bow up, the origin 15 m aft of the sensor lies lower.
    np.testing.assert_allclose(second["heave"], wave - 15 * np.radians(wave / 2), atol=1e-9)
    with pytest.warns(SeastateWarning, match="applied as pitch,roll"):
        xr.testing.assert_equal(seastate.read(second, set={"motion.flip": "roll"}), second)


def test_a_readers_key_is_applied_once_and_a_new_key_is_still_applied():
    turned = seastate.read(SEA, set={"waves.direction": "to"})
    again = seastate.read(turned, set={"waves.direction": "to", "waves.tp": 9})
    assert (again["dm"].item(0), again["tp"].item(0)) == (260, 9)
    assert "waves.direction was applied" in again.attrs["notes"]
    with pytest.raises(JobError, match=r"already read with waves\.direction=to"):
        seastate.read(turned, set={"waves.direction": "from"})
