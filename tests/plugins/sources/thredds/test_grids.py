import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seastate
from seastate_core import InputError, JobError, SeastateWarning
from tests.plugins.sources.thredds import models
from tests.plugins.sources.thredds.models import CELL, LATITUDE, LONGITUDE, POSITION, height, save

ROWS, COLUMNS = np.indices(LATITUDE.shape)


def assert_nearest(waves, position, latitude, longitude, wet=True):
    cell, away = models.nearest(position, latitude, longitude, wet)
    assert waves["hs"].values == pytest.approx(height(*cell, models.LEADS), abs=1e-5)
    assert waves.attrs["distance"] == pytest.approx(away, abs=2)
    assert waves.attrs["latitude"] == pytest.approx(latitude[cell], abs=1e-4)
    assert waves.attrs["longitude"] == pytest.approx((longitude[cell] + 180) % 360 - 180, abs=1e-4)


@pytest.mark.parametrize(
    "mapping",
    [
        models.POLE,
        models.POLE | {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0},
        models.POLE | {"grid_north_pole_latitude": -35.0, "north_pole_grid_longitude": 30.0},
        {"proj4": models.PROJ},
        {"proj4": "+proj=ob_tran +o_proj=longlat +lon_0=170 +o_lat_p=50 +o_lon_p=10 +R=6371000"},
    ],
)
def test_a_rotated_grid_is_placed_as_pyproj_places_it(tmp_path, read, mapping):
    model = models.ww3().drop_vars(["latitude", "longitude"])
    model["rotated_pole"].attrs = mapping
    path = save(model, tmp_path / "model.nc")
    latitude, longitude = models.unrotated(models.RLAT, models.RLON, mapping.get("proj4", mapping))
    for cell in [(1, 1), (28, 22)]:
        position = [latitude[cell] + 0.017, longitude[cell] - 0.023]
        assert_nearest(read(path, position=position), position, latitude, longitude)


def test_only_the_cell_is_downloaded_and_no_2d_coordinates(server, read):
    waves = read(server.dataset(models.save_run(server.root)))
    assert_nearest(waves, POSITION, LATITUDE, LONGITUDE)
    assert not server.asked("latitude") + server.asked("longitude")
    cuts = re.findall(r"\[\d+:1:\d+\](\[[^,]*)", " ,".join(server.asked(".dods")))
    assert {cut.strip() for cut in cuts} == {"[12:1:12][7:1:7]"}
    assert len(server.log) == 5
    assert "rlat 12, rlon 7" in waves.attrs["notes"]


@pytest.mark.parametrize("coast", [7, 11])
def test_on_land_the_nearest_wet_cell_is_taken(server, read, coast):
    land = coast >= COLUMNS
    path = save(models.wam(land=land), server.root / "coast.nc", fill=-9999999.0)
    waves = read(server.dataset(path))
    assert_nearest(waves, POSITION, LATITUDE, LONGITUDE, ~land)
    assert "nearer are land" in waves.attrs["notes"]
    assert ("Check on a chart" in waves.attrs["warnings"]) == (coast > 7)
    assert sum(one.size for one in server.log if ".dods" in one.target) < 5000


def test_land_written_as_zeros_is_not_a_calm_sea(tmp_path, read):
    land = COLUMNS <= 7
    path = save(models.ww3(land=land).fillna(0.0), tmp_path / "zeros.nc")
    assert_nearest(read(path), POSITION, LATITUDE, LONGITUDE, ~land)


def test_the_search_for_a_wet_cell_ends_at_the_maximum_distance(tmp_path, read):
    land = COLUMNS <= 15
    path = save(models.ww3(land=land), tmp_path / "inland.nc")
    with pytest.raises(InputError, match=r"no wet cell.*waves\.max_distance"):
        read(path)
    assert_nearest(read(path, max_distance=60_000), POSITION, LATITUDE, LONGITUDE, ~land)


@pytest.mark.parametrize(("rising", "west"), [(True, -10.0), (False, 350.0)])
def test_a_regular_grid_may_run_either_way_and_count_longitude_either_way(
    tmp_path, read, rising, west
):
    lat, lon = np.arange(55, 57, 0.1)[:: 1 if rising else -1], west + 0.1 * np.arange(40)
    path = save(models.plain(lat, lon), tmp_path / "regular.nc")
    for east in (-8.73, 351.27):
        waves = read(path, position=[55.42, east])
        assert_nearest(waves, [55.42, east], *np.meshgrid(lat, lon, indexing="ij"))


def test_a_global_grid_is_searched_across_its_seam(server, read):
    lat, lon = np.arange(70.0, 76.0), np.arange(0.0, 360.0)
    land = np.broadcast_to(lon < 10, (6, 360))
    url = server.dataset(save(models.plain(lat, lon, land), server.root / "global.nc"))
    waves = read(url, position=[73.1, 0.2])
    assert_nearest(waves, [73.1, 0.2], *np.meshgrid(lat, lon, indexing="ij"), ~land)
    assert waves.attrs["longitude"] == -1


def test_nearness_is_measured_on_the_sphere_not_in_degrees(tmp_path, read):
    lat, lon = np.arange(78, 79, 0.1), np.arange(10, 12, 0.1)
    land = np.zeros((10, 20), bool)
    land[5, 8:13] = True
    waves = read(save(models.plain(lat, lon, land), tmp_path / "north.nc"), position=[78.5, 11.01])
    assert (waves.attrs["latitude"], waves.attrs["longitude"]) == pytest.approx((78.5, 11.3))


def test_a_curvilinear_grid_across_the_date_line_gives_its_nearest_wet_cell(server, read):
    longitude = (LONGITUDE - LONGITUDE[CELL] + 360) % 360 - 180
    land = (abs(ROWS - 12) <= 1) & (abs(COLUMNS - 7) <= 1)
    url = server.dataset(save(models.plain(LATITUDE, longitude, land), server.root / "curved.nc"))
    position = [POSITION[0], 179.99]
    assert_nearest(read(url, position=position), position, LATITUDE, longitude, ~land)


def test_large_2d_coordinates_are_downloaded_once_for_many_runs(server, read):
    latitude, longitude = models.unrotated(np.linspace(-1, 1, 80), np.linspace(17, 19, 80))
    model = models.plain(latitude, longitude)
    save(model, server.root / "a_2025030112.nc")
    save(
        model.assign(
            forecast_reference_time=model.forecast_reference_time.copy(
                data=model.forecast_reference_time.values - 21600
            )
        ),
        server.root / "a_2025030106.nc",
    )
    waves = read(server.catalogue(), "forecast", start="2025-03-01T12:00")
    assert len(np.unique(waves["issued"])) == 2
    assert len(server.asked("lat[0:1:79]")) == 1


def test_the_order_of_dimensions_and_a_level_of_one_do_not_matter(tmp_path, read):
    model = models.ww3()
    for name in [name for name in model if model[name].ndim == 3]:
        model[name] = model[name].expand_dims("height").transpose("rlon", "height", "time", "rlat")
    assert_nearest(read(save(model, tmp_path / "turned.nc")), POSITION, LATITUDE, LONGITUDE)


@pytest.mark.parametrize("form", ["rotated", "curvilinear", "regular", "points"])
def test_a_position_outside_the_model_is_refused(tmp_path, read, form):
    beyond = np.ravel(models.unrotated(models.RLAT[:1] - 0.05, models.RLON[5:6])).tolist()
    model, just_outside = {
        "rotated": (models.ww3(), beyond),
        "curvilinear": (models.plain(LATITUDE, LONGITUDE), beyond),
        "regular": (models.plain(np.arange(55, 57, 0.1), np.arange(2, 4, 0.1)), [54.9, 3]),
        "points": (models.spec(), [61, 2]),
    }[form]
    path = save(model, tmp_path / "model.nc")
    for position in (just_outside, POSITION[::-1], [-POSITION[0], POSITION[1] + 180]):
        with pytest.raises(InputError, match="outside"):
            read(path, position=position)


def test_a_grid_needs_a_position_but_one_cell_does_not(tmp_path, read):
    with pytest.raises(JobError, match=r"°N.*position=\["):
        read(models.save_run(tmp_path), position=None)
    path = save(models.wam().isel(rlat=[12], rlon=[7]), tmp_path / "cell.nc")
    waves = read(path, position=None)
    assert waves.attrs["latitude"] == pytest.approx(LATITUDE[CELL], abs=1e-4)
    assert (waves["dm"] == 270).all()


def test_rotated_axes_with_no_pole_are_never_taken_for_true_ones(tmp_path, read):
    model = models.ww3().drop_vars("rotated_pole")
    assert_nearest(read(save(model, tmp_path / "a.nc")), POSITION, LATITUDE, LONGITUDE)
    path = save(model.drop_vars(["latitude", "longitude"]), tmp_path / "b.nc")
    with pytest.raises(InputError, match="no latitude"):
        read(path, position=[-0.5, 18.3])


def test_the_position_may_come_from_the_motion_log(tmp_path):
    time = pd.date_range("2025-03-01T12:00", periods=600, freq="s")
    track = {"latitude": POSITION[0] + np.linspace(-0.2, 0.2, 600), "longitude": POSITION[1]}
    motion = xr.Dataset(
        {"heave": ("time", np.sin(np.arange(600) * 0.7))}
        | {name: ("time", np.broadcast_to(values, 600)) for name, values in track.items()},
        {"time": time},
    )
    with pytest.warns(SeastateWarning) as caught:
        result = seastate.run(
            motion=motion,
            waves=models.save_run(tmp_path),
            rao="buoy",
            estimator="response",
            heading=0,
        )
    assert any("strays 22 km" in str(one.message) for one in caught)
    assert "rlat 12, rlon 7" in result.attrs["notes"]
