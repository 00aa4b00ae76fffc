"""Tables as other people label them: each is read rightly, or says what it may have got wrong."""

import numpy as np
import pandas as pd
import pytest

import seastate
from tests.plugins.sources.tables import read, table

HOURS = pd.date_range("2024-03-14", periods=4, freq="3h")
SEA = {"hs": 2.5, "tp": 11, "dm": 250}
SYSTEMS = {"hs_sea": 1.5, "tp_sea": 6, "hs_swell": 2, "tp_swell": 11}


def waves(header, row):
    return "\n".join([header, *HOURS.strftime(row), ""])


def csv(header, row):
    return waves(f"time,{header}", f"%Y-%m-%d %H:%M,{row}")


NORA10 = waves(
    " NORA10 DATA\n              TOTAL SEA       WIND SEA      SWELL\n"
    "YEAR M D H W10 D10  HS TP DIRP DIRM  HS TP DIRP  HS TP DIRP",
    "%Y %m %d %H 12.0 245. 2.5 11 255. 250. 1.5 6 240. 2.0 11 300.",
)
SWAN = waves(
    "% Run:1  Table:P  SWAN version:41.45\n%\n%  Time  Hsig  Hswell  TPsmoo  Dir\n"
    "%  [ ]  [m]  [m]  [sec]  [degr]\n%",
    "%Y%m%d.%H%M%S  2.5  1.0  11  20",
)
UNDERSTOOD = {
    "NORA10": (NORA10, SEA | SYSTEMS | {"dpm_sea": 240, "dpm_swell": 300, "wind": 12}),
    "symbols": (
        csv(
            "Sign. Wave Height (Hm0) [m],Mean Wave Period (T02) [s],"
            "Peak Wave Direction (PWD) [Deg.N-from]",
            "2.5,7,255",
        ),
        {"hs": 2.5, "tm02": 7, "dpm": 255},
    ),
    "short words": (
        csv(
            "Sig. Wave Ht.,Peak Per.,Mean Theta,Sea Ht,Tp_ww,Hs_sw,Swell Per",
            "2.5,11,250,1.5,6,2,11",
        ),
        SEA | SYSTEMS,
    ),
    "the wind's direction too": (csv("Wind speed,Dir,Hs,Tp,Dir", "12,10,2.5,11,250"), SEA),
    "the peak of its systems": (
        csv("hs,tm02,hs_sea,tp_sea,hs_swell,tp_swell", "2.5,6,1.5,6,2,14"),
        {"tp": 14},
    ),
}
DOUBTFUL = {
    "SWAN": (SWAN, "anticlockwise", "units.dm=deg cartesian, going to", {"dm": 250}),
    "after the current": (
        csv("Hs,Tp,Current speed,Direction,Rumbo", "2.5,11,0.4,10,250"),
        "next to the speed",
        "columns.dm=Rumbo",
        SEA,
    ),
    "a peak period": (csv("Hs,Tz,Tpk", "2.5,7,11"), "Tpk", "columns.tp=Tpk", {"tp": 11}),
    "a direction": (csv("Hs,Tp,DOMDIR", "2.5,11,250"), "DOMDIR", "columns.dm=DOMDIR", SEA),
    "a wave system": (csv("Hs,Tp,hm0a", "2.5,11,2"), "hm0a", "columns.hs_swell=", {"hs": 2.5}),
}


def assert_has(found, expected):
    np.testing.assert_array_equal(found["time"], HOURS)
    assert {name: found[name].values[0] for name in expected} == pytest.approx(expected)
    assert not found.attrs["warnings"]


@pytest.mark.parametrize("name", UNDERSTOOD)
def test_a_table_of_waves_is_understood(tmp_path, name):
    text, expected = UNDERSTOOD[name]
    assert_has(read(tmp_path, text), expected)


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_doubtful_column_is_named_and_a_key_settles_it(tmp_path, name):
    text, words, key, expected = DOUBTFUL[name]
    assert words in read(tmp_path, text).attrs["warnings"]
    assert_has(read(tmp_path, text, f"waves.{key}"), expected)


def test_the_winds_direction_is_not_taken_for_the_waves_beside_their_peak_direction(tmp_path):
    found = read(tmp_path, csv("Wind speed,Direction,Hs,Tp,Peak direction", "3,10,2.5,11,250"))
    assert "dm" not in found
    assert_has(found, {"dpm": 250})


def test_a_dataset_is_warned_of_a_system_that_only_its_long_name_shows():
    dataset = pd.DataFrame(SEA | {"p1": 2.0}, HOURS.rename("time")).to_xarray()
    dataset["p1"].attrs["long_name"] = "Height of partition one"
    with pytest.warns(seastate.SeastateWarning, match="nothing is read from p1"):
        seastate.read(dataset, "waves")


TIME = pd.date_range("2024-03-14 23:58:30", periods=400, freq="500ms")
SECONDS = (TIME - pd.Timestamp("1970")) // pd.Timedelta("1s")
CLOCKS = {
    "Date,Time,ms": (TIME.strftime("%Y-%m-%d,%H:%M:%S"), TIME.microsecond // 1000),
    "Unix Time,Microseconds": (SECONDS, TIME.microsecond),
    "sec,nanosec": (SECONDS, TIME.microsecond * 1000),
    "Timestamp": (TIME.strftime("%Y%m%d%H%M%S.%f"),),
    "Time": (TIME.strftime("%H%M%S.%f"),),
}


@pytest.mark.parametrize("header", CLOCKS)
def test_a_loggers_clock_gives_each_sample_its_time(tmp_path, header):
    text = table(f"{header},heave", *CLOCKS[header], np.sin(np.arange(400) / 3).round(3))
    keys = ["motion.epoch=2024-03-14"] * (header == "Time")
    np.testing.assert_array_equal(read(tmp_path, text, *keys)["time"], TIME)


def test_seconds_with_a_gap_are_not_taken_for_a_clock(tmp_path):
    seconds = np.r_[0:60, 100:200]
    time = read(tmp_path, table("time,heave", seconds, np.sin(seconds)))["time"].values
    np.testing.assert_array_equal(time.astype("M8[s]").astype(int), seconds)


@pytest.mark.parametrize("version", [0, 2])
def test_nceps_grib_1_has_the_peaks_period_and_direction(tmp_path, version):
    eccodes = pytest.importorskip("eccodes")
    with (path := tmp_path / "nww3.grb").open("wb") as file:
        for code, value in ((100, 2.5), (108, 11.0), (107, 250.0)):
            message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
            keys = {"centre": 7, "table2Version": version, "indicatorOfParameter": code}
            eccodes.codes_set_key_vals(message, keys)
            eccodes.codes_set_values(
                message, [value] * eccodes.codes_get(message, "numberOfPoints")
            )
            eccodes.codes_write(message, file)
            eccodes.codes_release(message)
    found = seastate.read(path, position=[30, 10])
    assert [found[name].item() for name in ("hs", "tp", "dpm")] == [2.5, 11, 250]
