import gzip
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import seastate
from seastate_core import InputError, Location
from seastate_core.waves import parameters, spectrum
from seastate_plugins.sources.thredds.source import recognises
from tests.plugins.sources.thredds import models
from tests.plugins.sources.thredds.models import CELL, ISSUED, LEADS, POSITION, height, save

SEA = {"tp": 13, "tm02": 7, "dm": 270, "dpm": 295}
SYSTEMS = {"tp_sea": 6, "dm_sea": 200, "tp_swell": 13, "dm_swell": 300}
AT_POINT_1 = [60.09, 2.1]


def regular():
    return models.plain(POSITION[0] + np.arange(-1, 2) * 0.1, POSITION[1] + np.arange(-1, 2) * 0.1)


@pytest.mark.parametrize(
    ("model", "name"),
    [
        (models.ww3, "ww3_20250301T12Z.nc"),
        (models.ww3, "renamed.nc"),
        (models.wam, "MyWave_wam800_curr_c3WAVE12.nc"),
        (models.wam, "renamed.nc"),
    ],
)
def test_each_product_gives_the_same_sea_from_the_server_and_from_disk(server, read, model, name):
    path = save(model(), server.root / name, fill=-9999999.0, form="NETCDF4")
    waves = read(server.dataset(path))
    xr.testing.assert_equal(waves, read(path))
    assert {name: waves[name].item(0) for name in SEA | SYSTEMS} == SEA | SYSTEMS
    assert waves["hs_swell"].values == pytest.approx(0.8 * height(*CELL, LEADS))
    assert (waves["issued"] == np.datetime64(ISSUED)).all()
    assert not waves.attrs["warnings"]


def test_wind_sea_and_swell_become_a_spectrum_with_two_peaks(tmp_path, read):
    class Silent:
        def note(self, text):
            """Notes are not under test."""

    efth = spectrum(read(save(models.wam(), tmp_path / "wam.nc")), Silent()).isel(time=0)
    for band, period, direction in ((slice(0, 0.11), 13, 300), (slice(0.14, 1), 6, 200)):
        part = efth.sel(freq=band)
        peak = part.isel(part.argmax(...))
        assert (1 / peak["freq"].item(), peak["dir"].item()) == pytest.approx(
            (period, direction), rel=0.04
        )


def test_an_absent_partition_is_not_land(tmp_path, read):
    model = models.ww3()
    for name in ("phs0", "ptp0", "pdir0"):
        model[name][2:] = np.nan
    waves = read(save(model, tmp_path / "swell.nc"))
    assert waves["hs"].values == pytest.approx(height(*CELL, LEADS))
    assert waves["hs_sea"].count() == 2


def test_a_partition_without_a_period_is_named(tmp_path, read):
    waves = read(save(models.wam().drop_vars("tp_swell"), tmp_path / "wam.nc"))
    assert "tp_sea" in waves
    assert "hs_swell is not used" in waves.attrs["warnings"]


def test_steps_before_the_issue_are_waves_but_no_forecast(tmp_path, read):
    path = models.save_run(tmp_path)
    waves, forecast = read(path), read(path, "forecast")
    assert waves["time"][0] == np.datetime64("2025-03-01T06:00")
    assert forecast["time"][0] == np.datetime64(ISSUED)
    assert "2 steps before the run's time of issue are left out" in forecast.attrs["notes"]


@pytest.mark.parametrize(
    ("name", "issued"), [("x_2025030112.nc", "2025-03-01T12"), ("x.nc", "2025-03-01T06")]
)
def test_with_no_reference_time_the_name_or_the_first_step_is_the_issue(
    tmp_path, read, name, issued
):
    waves = read(save(regular().drop_vars("forecast_reference_time"), tmp_path / name))
    assert (waves["issued"] == np.datetime64(issued)).all()
    assert "states no time of issue" in waves.attrs["notes"]


@pytest.mark.parametrize(
    ("units", "first"),
    [
        ("hours since 1900-01-01 00:00:00.0", 1097166),
        ("days since 2025-03-01T01:00:00+01:00", 0.25),
        ("Hour since 2025-03-01T00:00:00Z", 6),
        ("days since 1-1-1 00:00:0.0", 739312.25),  # GrADS counts in the mixed Julian calendar
    ],
)
def test_time_may_be_counted_in_any_unit_from_any_origin(tmp_path, read, units, first):
    step = 0.125 if units.startswith("days") else 3
    model = regular().assign_coords(time=("time", first + step * np.arange(9.0), {"units": units}))
    waves = read(save(model, tmp_path / "x.nc"))
    assert (waves["time"] == pd.date_range("2025-03-01T06:00", periods=9, freq="3h")).all()


def test_a_direction_of_unknown_sense_is_refused_until_the_user_says(tmp_path, read):
    model = regular().rename(VMDR="dir")
    model["dir"].attrs = {"units": "degree", "long_name": "direction, clockwise from north"}
    path = save(model, tmp_path / "x.nc")
    with pytest.raises(InputError, match=r'"waves.directions": "from"'):
        read(path)
    assert (read(path, directions="from")["dm"] == 270).all()
    assert (read(path, directions="to")["dm"] == 90).all()
    assert (read(path, preset="ww3-4km")["dm"] == 270).all()


@pytest.mark.parametrize(
    "name",
    [
        "MyWave_wam800_c0WAVE12.nc",
        "MyWave_wam3_WAVE_20250301T12Z.nc",
        "mywavewam4.fc.2025030112.nc",
        "20250301_MyWam3km_hindcast.nc",
    ],
)
def test_a_wam_products_name_says_that_its_directions_go_to(tmp_path, read, name):
    model = regular().rename(VMDR="thq")
    model["thq"].attrs = {}
    assert (read(save(model, tmp_path / name))["dm"] == 90).all()


@pytest.mark.parametrize(
    ("words", "dm"), [("0 is a wave propagating towards the north", 90), ("coming from", 270)]
)
def test_the_sense_may_be_given_in_words(tmp_path, read, words, dm):
    model = regular().rename(VMDR="dir")
    model["dir"].attrs = {"comment": words}
    assert (read(save(model, tmp_path / "x.nc"))["dm"] == dm).all()


def test_a_file_that_contradicts_its_preset_is_followed_with_a_warning(tmp_path, read):
    model = models.wam()
    model["thq"].attrs["standard_name"] = "sea_surface_wave_from_direction"
    waves = read(save(model, tmp_path / "MyWave_wam800_c3WAVE12.nc"))
    assert (waves["dm"] == 90).all()
    assert "waves.directions=to" in waves.attrs["warnings"]


def test_a_usual_name_is_not_trusted_against_a_cf_name(tmp_path, read):
    model = regular().rename(VMDR="dir", VTPK="tp")
    model["dir"].attrs["standard_name"] = "wind_from_direction"
    model["tp"].attrs["standard_name"] = "sea_surface_wave_mean_period"
    waves = read(save(model, tmp_path / "x.nc"))
    assert "dm" not in waves
    assert waves["tm01"].item(0) == 13


def test_packed_values_radians_and_a_peak_frequency_are_converted(server, read):
    model = regular().rename(VTPK="fp")
    model["fp"].values[:], model["fp"].attrs = 1 / 13, {"units": "s-1"}
    model["VMDR"].values[:], model["VMDR"].attrs["units"] = 1.5 * np.pi, "rad"
    hs = model["VHM0"].variable
    packing = {"scale_factor": 0.002, "add_offset": 1.0}
    model["VHM0"] = (hs.dims, np.round((hs.values - 1) / 0.002).astype("i2"), hs.attrs | packing)
    waves = read(server.dataset(save(model, server.root / "x.nc", fill=-32767)))
    found = [waves[name].item(2) for name in ("hs", "tp", "dm")]
    assert found == pytest.approx([height(1, 1), 13, 270], abs=0.002)


def test_an_unknown_unit_is_refused(tmp_path, read):
    model = regular()
    model["VHM0"].attrs["units"] = "fathom"
    with pytest.raises(InputError, match="VHM0 is in 'fathom'"):
        read(save(model, tmp_path / "x.nc"))


def test_steps_on_disk_that_are_impossible_or_empty_are_dropped_with_a_warning(tmp_path, read):
    model = models.wam()
    model["thq"][1], model["hs"][3], model["hs"][4] = -500, 0, np.nan
    waves = read(save(model, tmp_path / "x.nc"))
    assert waves["hs"].values == pytest.approx(height(*CELL, np.delete(LEADS, [1, 3, 4])))
    assert "1 step with impossible values" in waves.attrs["warnings"]
    assert "2 steps are dropped" in waves.attrs["warnings"]


@pytest.mark.parametrize("name", ["SPC2025030100.nc", "renamed.nc"])
def test_mets_spectra_are_per_radian_and_going_to(server, read, name):
    path = save(models.spec(), server.root / name)
    waves = read(server.dataset(path), position=AT_POINT_1)
    xr.testing.assert_equal(waves, read(path, position=AT_POINT_1))
    sea = parameters(waves).isel(time=0)
    assert (sea["hs"], sea["tp"], sea["dm"]) == pytest.approx((3, 10, 240), rel=0.01)
    assert all("[0:1:0][1:1:1][0:1:29]" in target for target in server.asked("SPEC"))


def test_an_empty_spectral_point_gives_way_to_the_next(tmp_path, read):
    waves = read(save(models.spec(empty=[1]), tmp_path / "x.nc"), position=AT_POINT_1)
    assert parameters(waves)["hs"].item(0) == pytest.approx(2, rel=0.01)
    assert waves.attrs["distance"] == pytest.approx(models.SPHERE.inv(2.1, 60.09, 2, 60)[2])


def test_spectra_that_contradict_the_hs_beside_them_need_their_unit(tmp_path, read):
    model = models.spec()
    model["SPEC"].values *= np.pi / 180
    model["hs"] = (("time", "y", "x"), np.tile([2.0, 3, 4, 5], (9, 1, 1)))
    path = save(model, tmp_path / "x.nc")
    with pytest.raises(InputError, match=r"0\.13 times.*waves\.density"):
        read(path, position=AT_POINT_1)
    waves = read(path, position=AT_POINT_1, density="per-degree")
    assert parameters(waves)["hs"].item(0) == pytest.approx(3, rel=0.01)


@pytest.mark.parametrize("name", ["ww3file.nc", "W001933N55743_201605.nc"])
def test_real_ww3_stations_give_their_reference_values(server, read, data, name):
    path = data / "waves" / "ww3" / name
    table = pd.read_csv(data / "waves" / "REFERENCE.tsv", sep="\t", index_col="file")
    reference = table.loc[f"ww3/{name}"]
    with xr.open_dataset(path) as file:
        position = [file[axis].item(0) for axis in ("latitude", "longitude")]
        hs = pytest.approx(reference["Hm0_m"], rel=0.002)
        if "frequency1" in file:  # its reference is from another file: sum it over its own bands
            energy = 10 ** file["efth"][0] * (file["frequency2"] - file["frequency1"])
            hs = pytest.approx(4 * np.sqrt(energy.sum().item() * np.radians(10)), rel=0.002)
    (server.root / name).symlink_to(path)
    for source in (f"thredds:{path}", server.dataset(server.root / name)):
        sea = parameters(read(source, position=position, end=reference["time_utc"]))
        assert sea["hs"].item() == hs
        assert sea["dm"].item() == pytest.approx(reference["mean_dir_from_deg"], abs=1)


def test_parameters_at_one_site_are_not_claimed(tmp_path):
    site = regular().isel(lat=[1], lon=[1])
    for path in (save(site, tmp_path / "a.nc"), save(site.squeeze(), tmp_path / "b.nc")):
        assert not recognises(Location(str(path)))


def test_other_readers_real_files_are_not_claimed(data):
    others = [path for path in (data / "waves").glob("*/*") if "thredds" not in path.parent.name]
    assert not [path for path in others if recognises(Location(str(path)))]


def test_a_gzipped_download_reads_as_the_plain_one(tmp_path, read):
    path = models.save_run(tmp_path)
    packed = tmp_path / "packed.nc.gz"
    packed.write_bytes(gzip.compress(path.read_bytes(), 1))
    xr.testing.assert_equal(read(packed), read(path))


@pytest.mark.parametrize(
    "form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"]
)
def test_a_download_that_is_cut_short_is_refused(tmp_path, read, form):
    path = save(regular(), tmp_path / "x.nc", form=form)
    whole = path.read_bytes()
    assert read(path).sizes["time"] == 9
    for kept in (len(whole) - 4, len(whole) // 2, 20):
        path.write_bytes(whole[:kept])
        with pytest.raises(InputError, match=r"cut short|damaged|no waves"):
            read(f"thredds:{path}")


@settings(max_examples=15)
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 255)), min_size=1, max_size=4))
def test_a_corrupt_download_gives_a_possible_sea_or_our_error(tmp_path, read, changes):
    body = bytearray(save(regular(), tmp_path / "x.nc").read_bytes())
    for share, byte in changes:
        body[int(share * (len(body) - 1))] = byte
    (tmp_path / "y.nc").write_bytes(body)
    try:
        hs = read(f"thredds:{tmp_path / 'y.nc'}")["hs"]
    except InputError as error:
        assert "y.nc" in str(error)
    else:
        assert ((hs > 0) & (hs <= 35)).all()


def test_inspect_reports_the_cell_and_a_buoy_heaves_with_the_forecast(server, cli):
    models.save_run(server.root)
    done = cli(
        "inspect", server.catalogue(), "--set", f"position={np.array(POSITION).tolist()}", "--json"
    )
    assert done.returncode == 0
    reported = re.search(r'"distance": ([\d.]+)', done.stdout)
    away = models.nearest(POSITION, models.LATITUDE, models.LONGITUDE)[1]
    assert float(reported[1]) == pytest.approx(away, abs=1)
    keys = {"position": POSITION, "forecast.max_age": "9999d", "responses": "heave"}
    result = seastate.run(forecast=server.catalogue(), rao="buoy", heading=0, set=keys)
    assert result["sda"].values.ravel() == pytest.approx(height(*CELL, LEADS[2:]), rel=0.02)
