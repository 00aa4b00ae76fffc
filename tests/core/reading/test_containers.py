"""The same content gives the same dataset in every container, for one site or many."""

import json
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import seastate
from seastate import InputError, JobError
from tests.core.reading.containers import TIME, as_dataset, every_container, frame, grib
from tests.plugins.sources.thredds import models
from tests.plugins.sources.thredds.server import Server

# Our name: its range, and labels with their unit, the factor to it, and any turn.
FORMS = {
    "hs": (
        1,
        5,
        [("hs", "m", 1), ("Hm0", "cm", 100), ("significant_wave_height", "ft", 1 / 0.3048)],
    ),
    "tp": (6, 14, [("Tp", "s", 1), ("peak_period", "seconds", 1), ("VTPK", "s", 1)]),
    "tm01": (4, 9, [("tm01", "s", 1), ("T01", "sec", 1)]),
    "dm": (0, 359, [("dm", "deg", 1), ("mean_wave_direction", "rad", np.pi / 180)]),
    "dpm": (0, 359, [("peak_direction_to", "degrees", 1, 180), ("Dp_from", "deg", 1)]),
    "tp_sea": (3, 6, [("wind_wave_peak_period", "s", 1)]),
    "hs_sea": (0.2, 1, [("wind_wave_height", "m", 1), ("hs_sea", "m", 1)]),
    "tm10_swell": (8, 15, [("swell_energy_period", "s", 1)]),
    "dm_swell2": (0, 359, [("secondary_swell_direction", "deg", 1)]),
    "wind": (0, 20, [("wind_speed", "knots", 3600 / 1852), ("WSPD", "m/s", 1)]),
}


@pytest.fixture
def server(tmp_path):
    running = Server(tmp_path)
    yield running
    running.stop()


@pytest.mark.parametrize("seed", range(3))
def test_the_same_content_gives_the_same_waves_in_every_container(tmp_path, server, seed):
    random, count = np.random.default_rng(seed), 1 + seed % 3
    names = [name for name in FORMS if name.startswith(("hs", "tp")) or random.random() < 0.7]
    truth = {name: random.uniform(*FORMS[name][:2], (count, len(TIME))).round(2) for name in names}
    forms = {name: FORMS[name][2][random.integers(len(FORMS[name][2]))] for name in names}
    table = pd.concat(
        frame(
            station=f"buoy {'ABC'[site]}",
            latitude=60 + 0.1 * site,
            longitude=2.0,
            **{f[0]: (truth[n][site] + sum(f[3:])) % 360 * f[2] for n, f in forms.items()},
        )
        for site in range(count)
    )
    units, site = {label: unit for label, unit, *_ in forms.values()}, count - 1
    sources = every_container(tmp_path, table.reset_index(drop=True), units)
    by_name, by_place = {"waves.site": f"buoy {'ABC'[site]}"}, {"position": [60 + 0.1 * site, 2]}
    served = as_dataset(table, units).assign_coords(station=np.arange(count, dtype="i4"))
    served["time"] = ("time", np.arange(6.0), {"units": "hours since 2025-06-02"})
    url = server.dataset(models.save(served, tmp_path / "served.nc"))
    read = [(name, one, by_name if seed % 2 else by_place) for name, one in sources.items()]
    for name, source, keys in [
        *read,
        ("OPeNDAP", url, by_place | {"waves.cache": tmp_path / "c", "end": "2026-01-01"}),
    ]:
        waves = seastate.read(source, "waves", set=keys)
        assert set(waves) - {"tp_swell"} == set(names), name
        assert not waves.attrs["warnings"], name
        np.testing.assert_array_equal(waves["time"], TIME, name)
        for variable in names:
            np.testing.assert_allclose(
                waves[variable], truth[variable][site], 1e-8, 1e-7, err_msg=name
            )


def test_several_stations_need_a_choice_in_every_container(tmp_path):
    table = pd.concat(
        frame(station=name, latitude=60.0 + at, longitude=2.0, hs=1.0 + at)
        for at, name in enumerate(["north", "south"])
    )
    for source in every_container(tmp_path, table.reset_index(drop=True), {"hs": "m"}).values():
        with pytest.raises(JobError, match="position="):
            seastate.read(source)


def test_a_ships_record_has_many_places_but_is_one_site():
    waves = seastate.read(frame(latitude=np.linspace(60, 61, 6), longitude=2.0, hs=2.0))
    assert waves.sizes["time"] == 6


def test_what_is_in_memory_takes_the_keys_of_a_file():
    table = frame(H=150.0, Direction=90.0)
    keys = ["waves.columns.hs=H", "waves.units.hs=cm", "waves.direction=to"]
    for source in (table, table.set_index("time"), as_dataset(table, {})):
        waves = seastate.read(source, "waves", set=keys)
        assert (waves["hs"].item(0), waves["dm"].item(0)) == (1.5, 270)
    ours = seastate.read(frame(hs=2.0, dm=90.0).set_index("time").to_xarray(), set=keys[2:])
    assert ours["dm"].item(0) == 270


def test_motion_in_a_dataframe_has_the_labels_of_a_table():
    time = pd.date_range("2025-06-02 02:00", periods=4, freq="500ms", tz="Europe/Oslo")
    motion = seastate.read(pd.DataFrame({"Heave down [cm]": [10, -20, 30, 0]}, index=time))
    assert motion["heave"].values.tolist() == [-0.1, 0.2, -0.3, 0]
    assert motion["time"][1] == np.datetime64("2025-06-02T00:00:00.5")


def test_an_rao_in_a_dataframe_gives_what_its_file_gives(tmp_path):
    rows = [("heave", period, beta, 1.0, 0.0) for period in (10, 20, 30) for beta in (0, 90, 180)]
    table = pd.DataFrame(rows, columns=["dof", "period", "beta", "amplitude", "phase [deg]"])
    table.to_csv(tmp_path / "rao.csv", index=False)
    xr.testing.assert_allclose(seastate.read(table), seastate.read(tmp_path / "rao.csv"))


def test_a_grid_in_memory_gives_what_its_file_gives(tmp_path):
    path = models.save(models.wam(), tmp_path / "wam.nc")
    with xr.open_dataset(path) as dataset:
        both = [seastate.read(one, position=models.POSITION) for one in (path, dataset)]
    xr.testing.assert_allclose(*both)


def test_the_sheet_with_waves_is_found_and_another_can_be_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Made by", "a consultant"])
    for name, hs in (("North", 2), ("South", 3)):
        sheet = book.create_sheet(name)
        for row in (
            ["Wind and swell"],
            ["Time", "Total", None, "Swell"],
            [None, "Hs", "Tp", "Hs", "Tp"],
        ):
            sheet.append(row)
        for cells in ("A1:E1", "A2:A3", "B2:C2", "D2:E2"):
            sheet.merge_cells(cells)
        for time in TIME:
            sheet.append([time.to_pydatetime(), hs, 9, 1, 13])
    book.save(path := tmp_path / "book.xlsx")
    waves = seastate.read(path)
    assert (waves["hs"].item(0), waves["tp_swell"].item(0)) == (2, 13)
    assert "and not South" in waves.attrs["warnings"]
    assert seastate.read(path, set=["waves.sheet=south"])["hs"].item(0) == 3


def test_our_own_workbook_reads_back_as_our_csv_does(tmp_path):
    sea = frame(hs=2.0, tp=9.0, dm=np.arange(6.0))
    for name in ("out.csv", "out.xlsx"):
        seastate.run(waves=sea, rao="buoy", heading=0, out=tmp_path / name)
    text, book = (seastate.read(tmp_path / name) for name in ("out.csv", "out.xlsx"))
    xr.testing.assert_allclose(text, book)
    assert book["tp"].attrs["units"] == "s"


@pytest.mark.parametrize(
    "document",
    [
        {
            "table": {
                "columnNames": ["time", "wvht"],
                "columnUnits": ["UTC", "cm"],
                "rows": [["2025-06-02T00:00:00Z", 200]],
            }
        },
        {
            "properties": {
                "meta": {"units": {"sea_surface_wave_height": "m"}},
                "timeseries": [
                    {
                        "time": "2025-06-02T00:00:00Z",
                        "data": {"details": {"sea_surface_wave_height": 2}},
                    }
                ],
            }
        },
    ],
)
def test_json_may_hold_rows_or_nested_records(tmp_path, document):
    (tmp_path / "a.json").write_text(json.dumps(document))
    assert seastate.read(tmp_path / "a.json")["hs"].item() == 2


def test_gfs_waves_periods_are_peak_periods_and_its_swells_are_partitions(tmp_path):
    pytest.importorskip("cfgrib")
    fields = {(3, 0): 3, (11, 0): 12, (10, 0): 280, (5, 0): 1, (6, 0): 5, (4, 0): 10}
    fields |= {(8, 1): 2.5, (9, 1): 12, (7, 1): 280, (8, 2): 1.25, (9, 2): 16, (7, 2): 200}
    path = grib(tmp_path / "gfs.grib2", fields)
    waves = seastate.read(path, "forecast", position=[60, 2])
    assert {name: round(waves[name].item(1), 2) for name in waves} == {
        **{"hs": 3, "tp": 12, "dpm": 280, "hs_sea": 1, "tp_sea": 5, "dm_sea": 10},
        **{"hs_swell": 2.5, "tp_swell": 12, "dm_swell": 280},
        **{"hs_swell2": 1.25, "tp_swell2": 16, "dm_swell2": 200},
    }
    opened = xr.load_dataset(path, engine="cfgrib", indexpath="")
    xr.testing.assert_allclose(seastate.read(opened, "forecast", position=[60, 2]), waves)
    one_step = seastate.read(opened.isel(step=1), position=[60, 2])
    xr.testing.assert_allclose(one_step, waves.isel(time=[1]))
    assert waves["time"][1] - waves["issued"][1] == np.timedelta64(3, "h")
    assert waves.attrs["longitude"] == pytest.approx(2.1)
    with pytest.raises(InputError, match="does not cover"):
        seastate.read(path, position=[2, 60])
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="damaged or unfinished GRIB"):
        seastate.read(path, position=[60, 2])


def test_grib_names_the_extra_that_it_needs(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "cfgrib.messages", None)
    (tmp_path / "a.grb").write_bytes(b"GRIB\0\0\x0a\x02" + bytes(20))
    with pytest.raises(InputError, match=r'pip install ".\[formats\]"'):
        seastate.read(tmp_path / "a.grb")


def test_a_netcdf_file_with_text_is_read_while_xarray_holds_it_open(tmp_path):
    """In another process, because the netCDF library fails by a crash."""
    code = """if True:
        import sys, xarray, seastate
        seastate.run(rao="buoy", estimator="rao", out=sys.argv[1])
        held = xarray.open_dataset(sys.argv[1]).load()
        for _ in range(3):
            seastate.read(sys.argv[1])
    """
    subprocess.run([sys.executable, "-c", code, tmp_path / "buoy.nc"], check=True)
