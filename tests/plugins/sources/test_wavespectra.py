import gzip
import json
import shutil
import sys
from datetime import timedelta

import numpy as np
import pytest
import wavespectra
import xarray as xr

from seastate_core import InputError, JobError, Location
from seastate_core.reading.spreading import DIRECTIONS, maximum_entropy
from seastate_core.waves import parameters
from seastate_plugins.sources.wavespectra import seastate_sources
from tests.plugins.sources import wave_formats as known
from tests.plugins.sources.wave_files import degrees_off, read, saved, sea
from tests.plugins.sources.wave_formats import DM, HEIGHTS, written

PARTS = {"data_spec": "w", "swdir": "d", "swdir2": "i", "swr1": "j", "swr2": "k"}


@pytest.fixture(scope="module")
def real(data):
    return data / "waves"


@pytest.fixture
def real_buoy(real, tmp_path):
    """A folder with a real NDBC buoy's six files, cut to their newest rows."""
    for path in (real / "ndbc").iterdir():
        saved(tmp_path / path.name, "".join(path.read_text().splitlines(True)[:49]))
    return tmp_path


@pytest.fixture
def buoy(tmp_path):
    """A folder with NDBC's six files for the known sea."""
    for ending, text in known.ndbc().items():
        saved(tmp_path / f"44097.{ending}", text)
    return tmp_path


def assert_same_sea(found, reference, degrees=0.05):
    np.testing.assert_allclose(found["hs"], reference.spec.hs(tail=False).squeeze(), rtol=1e-3)
    assert degrees_off(found["dm"], reference.spec.dm().squeeze()) < degrees


def test_converted_spectra_open_in_wavespectra_with_the_same_sea(cli, tmp_path):
    for name in ("radar.DF038", "buoy.DIRSPEC", "swan.spec"):
        source, out = written(tmp_path, name), tmp_path / f"{name}.nc"
        assert cli("convert", source, out).returncode == 0
        with wavespectra.read_wavespectra(str(out)) as opened:
            assert_same_sea(sea(source), opened)
        assert not seastate_sources().recognises(Location(str(out)))


def test_only_its_own_real_files_are_claimed(data):
    recognises = seastate_sources().recognises
    own = {"ww3", "era5", "swan", "octopus", "datawell", "spotter", "ndbc"}
    for path in (path for path in data.rglob("*") if path.is_file()):
        assert recognises(Location(str(path))) == (path.parent.name in own), path


def test_met_norways_spectra_are_not_claimed(tmp_path):
    recognises = seastate_sources().recognises
    axes = ("time", "y", "x", "freq", "direction")
    xr.Dataset({"SPEC": (axes, np.ones((1, 1, 2, 3, 4)))}).to_netcdf(tmp_path / "spec.nc")
    assert not recognises(Location(str(tmp_path / "spec.nc")))


def test_real_sites_and_cells_have_the_sea_that_wavespectra_finds(real):
    path = real / "ww3" / "ww3file.nc"
    assert_same_sea(sea(path, "position=[19.7,92]"), wavespectra.read_ww3(str(path)).isel(site=1))
    path = real / "era5" / "era5file.nc"
    grid = wavespectra.read_era5(str(path))
    assert_same_sea(sea(path, "position=[35,-37]"), grid.sel(lat=36, lon=324))
    assert grid.sel(lat=36, lon=108).spec.hs() == 0  # in China
    assert read(path, "waves", "position=[36,108]").attrs["longitude"] == 144


@pytest.mark.parametrize(("name", "second"), [("ww3.nc", "2"), ("ww3.spec", "SECOND")])
def test_the_site_is_chosen_by_position_or_by_key(tmp_path, name, second):
    path = written(tmp_path, name)
    near = sea(path, "position=[60.4,189]")
    for found in (near, sea(path, f"waves.site={second}")):
        np.testing.assert_allclose(found["hs"], 2 * np.array(HEIGHTS), rtol=0.002)
    assert "11.1 km" in near.attrs["notes"]  # a tenth of a degree of latitude is 6 nautical miles
    assert not near.attrs["warnings"]
    assert "2 sites" in read(path).attrs["warnings"]
    assert "may have another sea" in read(path, "waves", "position=[50,2]").attrs["warnings"]
    with pytest.raises(JobError, match="from 1 to 2"):
        read(path, "waves", "waves.site=3")


def test_on_a_grid_land_is_passed_over_and_longitude_wraps(tmp_path):
    path = written(tmp_path, "era5.nc")
    assert sea(path, "position=[1,-37]")["hs"].item() == pytest.approx(5, rel=0.002)
    inland = read(path, "waves", "position=[36,108]")
    assert (inland.attrs["latitude"], inland.attrs["longitude"]) == (36, 144)
    with pytest.raises(InputError, match="all missing or empty"):
        read(path, "waves", "waves.site=1")


def test_a_subset_of_era5s_frequencies_keeps_their_values(tmp_path):
    file = known.era5()
    names = {"time": "valid_time", "frequency": "frequencyNumber", "direction": "directionNumber"}
    file.isel(frequency=slice(4, None)).rename(names).to_netcdf(tmp_path / "new.nc")
    file.isel(direction=slice(12)).to_netcdf(tmp_path / "half.nc")
    part = read(tmp_path / "new.nc")
    expected = known.efth(known.MODEL_FREQ[4:], part["dir"].values, hs=1)
    np.testing.assert_allclose(part["efth"][0], expected, atol=1e-8)
    assert "only 26 of 30" in part.attrs["warnings"]
    with pytest.raises(InputError, match="all 24 directions"):
        read(tmp_path / "half.nc")


def test_log_packed_spectra_are_unpacked_as_their_unit_says(real):
    path = real / "ww3" / "W001933N55743_201605.nc"
    with xr.open_dataset(path) as file:
        plain = file.assign(efth=10 ** file["efth"].astype(float) - 1e-12)
        found = sea(path, "waves.site=w001933n55743")
        assert_same_sea(found, wavespectra.read_dataset(plain))
    assert (np.diff(found["time"]) == np.timedelta64(1, "h")).all()


def test_ww3s_attributes_settle_direction_and_unit(tmp_path):
    path, file = written(tmp_path, "ww3.nc"), known.ww3_netcdf().isel(station=0)
    file["direction"].attrs["standard_name"] = "sea_surface_wave_from_direction"
    file["efth"].attrs["units"] = "m2 s degree-1"
    file.to_netcdf(tmp_path / "run[1].nc")
    found, usual = sea(tmp_path / "run[1].nc"), sea(path)
    assert degrees_off(found["dm"], usual["dm"] + 180) < 1e-6
    np.testing.assert_allclose(found["hs"], usual["hs"] * np.sqrt(180 / np.pi))
    (file * np.nan).to_netcdf(tmp_path / "land.nc")
    with pytest.raises(InputError, match="all missing"):
        read(tmp_path / "land.nc")


def test_ww3_text_has_wavespectras_densities_on_even_directions(real):
    path = real / "ww3" / "ww3station.spec"
    waves, theirs = read(path), wavespectra.read_ww3_station(str(path))["efth"].sortby("dir")
    np.testing.assert_allclose(waves["efth"], theirs.squeeze())
    np.testing.assert_allclose(waves["dir"], np.arange(5, 360, 10))
    assert degrees_off(waves["dir"].values, theirs["dir"].values) < 0.3


def test_ww3_text_may_have_fortrans_exponents_of_three_digits(tmp_path):
    text = known.ww3_text()
    assert "1.00E-17" in text
    found = sea(saved(tmp_path / "a.spec", text.replace("1.00E-17", "1.00-117")))
    np.testing.assert_allclose(found["hs"], HEIGHTS, rtol=0.002)


def swan(places, factors, kind="LONLAT", axis="NDIR"):
    """A stationary run. Each site has 1 m² times its factor in the bin of 0.1 Hz and 90°."""
    lines = ["SWAN   1", "$ TIME", kind, len(places), *places, "AFREQ", 3, 0.05, 0.1, 0.15]
    lines += [axis, 4, 0, 90, 180, 270, "QUANT", 1, "VaDens", "m2/Hz/degr", -99]
    for factor in factors:
        rows = ["0 0 0 0", "0 1000 0 0", "0 0 0 0"]
        lines += ["FACTOR", factor / 4500, *rows] if factor else ["NODATA"]
    return "\n".join(map(str, lines))


def test_swan_sites_on_a_grid_keep_their_places(tmp_path):
    source = saved(tmp_path / "a.sp2", swan(["2 60", "3 60", "2 61", "3 61"], [0, 1, 4, 9]))
    assert sea(source, "position=[61,2]")["hs"].item() == pytest.approx(8)
    found = sea(source, "position=[60,2]", "start=2024-01-01")
    assert (found["hs"].item(), found["dm"].item()) == pytest.approx((4, 90))
    assert found["time"] == np.datetime64("2024-01-01")


def test_swans_cartesian_places_and_directions(tmp_path):
    source = saved(tmp_path / "a.sp2", swan(["2 60", "3 60"], [1, 4], "LOCATIONS", "CDIR"))
    assert sea(source, "waves.site=2")["dm"].item() == pytest.approx(180)  # travelling along y
    with pytest.raises(InputError, match="no latitude and longitude"):
        read(source, "waves", "position=[60,2]")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("AFREQ\n3", "AFREQ\n999999999", "wrong count"), ("NDIR\n4\n0\n90\n180\n270\n", "", "SPEC2D")],
)
def test_a_swan_file_that_cannot_be_used_is_refused(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path / "a.sp2", swan(["2 60"], [1]).replace(old, new)))


def test_octopus_is_read_past_its_headers_count_and_checked_against_its_hsig(tmp_path):
    text = known.octopus().replace("nrecs,3", "nrecs,2").replace(",2.5000,", ",3.5000,")
    waves = read(saved(tmp_path / "a.oct", text))
    assert waves.sizes["time"] == 3
    assert "1 spectrum differs from the stated HSig" in waves.attrs["warnings"]


def test_datawell_takes_its_time_from_its_name_and_a_declination(tmp_path):
    found = sea(saved(tmp_path / "[a]_20240101_0630.spt", known.datawell()), "waves.declination=-5")
    assert found["time"] == np.datetime64("2024-01-01T06:30")
    assert degrees_off(found["dm"], DM - 5) < 1e-6
    with pytest.raises(InputError, match="no time in its name"):
        read(saved(tmp_path / "buoy.spt", known.datawell()))


def test_spotter_spectra_take_the_time_of_parameters_that_come_from_them(tmp_path):
    text = known.spotter(spectra_early=timedelta(minutes=30))
    assert read(saved(tmp_path / "a.json", text))["time"][0] == np.datetime64("2024-03-01T12:00")
    other_records = text.replace('WaveHeight": 2.', 'WaveHeight": 3.')
    waves = read(saved(tmp_path / "b.json", other_records))
    assert waves["time"][0] == np.datetime64("2024-03-01T11:30")


def test_real_spotter_spectra_give_the_buoys_own_parameters(real, tmp_path):
    path = real / "spotter" / "spotter_20180214.json"
    data = json.loads(path.read_text())["data"]
    stated = read(saved(tmp_path / "a.json", json.dumps({"data": data | {"frequencyData": []}})))
    found = sea(path)
    assert "efth" not in stated
    xr.testing.assert_allclose(found["hs"], stated["hs"], atol=0.015)
    assert degrees_off(found["dm"], stated["dm"]) < 1

    unpaired = json.dumps({"data": data | {"waves": data["waves"][::-1]}})
    waves = sea(saved(tmp_path / "b.json", unpaired))
    np.testing.assert_array_equal(waves["hs"], found["hs"])
    assert waves["time"][0] == np.datetime64(data["frequencyData"][0]["timestamp"][:-1])


def test_spotter_times_keep_their_zone_and_survive_a_missing_height(tmp_path):
    text = known.spotter().replace(".000Z", ".000+02:00").replace('Height": 2.5', 'Height": null')
    found = read(saved(tmp_path / "a.json", text))["time"].values
    assert (np.array(known.HOURS, "M8[ns]") - found == np.timedelta64(2, "h")).all()


def test_spotter_csv_gives_the_sea_of_its_json(tmp_path):
    path = written(tmp_path, "spotter.json")
    record = json.loads(path.read_text())["data"]["frequencyData"][0]
    cells = {"Epoch Time": 1709294400, "Latitude (deg)": 60.0, "Longitude (deg)": 2.0}
    for name, values in (record | {"f": record["frequency"]}).items():
        if isinstance(values, list) and name != "frequency":
            cells |= {f"{name}_{at}": value for at, value in enumerate(values)}
    text = f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n"
    xr.testing.assert_allclose(sea(saved(tmp_path / "a.csv", text)), sea(path).isel(time=[0]))


def ndbc_values(path):
    return np.loadtxt(path, converters=lambda word: word.strip("()"))[::-1, 5::2]


def test_real_ndbc_spectra_keep_all_four_measured_moments(real_buoy):
    efth = read(real_buoy)["efth"]
    energetic = (efth.sum("dir").values > 0) & (ndbc_values(real_buoy / "44097.swr1") < 999)
    for order, names in ((1, ("swr1", "swdir")), (2, ("swr2", "swdir2"))):
        length, angle = (ndbc_values(real_buoy / f"44097.{name}") for name in names)
        turn = np.exp(1j * order * np.radians(efth["dir"].values))
        found = (efth.values @ turn)[energetic] / efth.sum("dir").values[energetic]
        error = np.abs(found - (length * np.exp(1j * order * np.radians(angle)))[energetic])
        # Rounding makes a few second moments impossible.
        assert (error.max() if order == 1 else np.quantile(error, 0.97)) < 0.05


def test_real_ndbc_spectra_agree_with_the_buoys_summary(real_buoy):
    summary = read(real_buoy / "44097.spec")
    summary["time"] = summary["time"] - np.timedelta64(26, "m")  # spectra are stamped on the hour
    found, summary = xr.align(sea(real_buoy), summary)
    assert found.sizes["time"] > 20
    np.testing.assert_allclose(found["hs"], summary["hs"], atol=0.12)
    assert np.median(np.abs(found["dpm"] - summary["dpm"])) < 3


def test_the_maximum_entropy_spreading_has_the_moments_that_it_is_given():
    first, second = 0.7 * np.exp(1j), 0.4 * np.exp(2.3j)
    share, impossible = maximum_entropy(np.array([first, 0.9]), np.array([second, -0.9 + 0j]))
    moments = [5 * share @ np.exp(1j * order * np.radians(DIRECTIONS)) for order in range(3)]
    np.testing.assert_allclose(moments, [1, first, second], atol=1e-3)
    assert np.isnan(impossible).all()


def test_ndbcs_summary_gives_wind_sea_and_swell_from_points_of_the_compass(tmp_path):
    first = read(written(tmp_path, "44001.spec")).isel(time=0)
    expected = {"hs": 2, "hs_swell": 1.6, "tp_swell": 12.5, "dm_swell": 247.5, "dpm": DM}
    expected |= {"hs_sea": 1.2, "tp_sea": 5.9, "dm_sea": 22.5}
    assert {name: first[name].item() for name in expected} == expected


def test_an_ndbc_folder_glob_or_any_one_file_gives_the_same_spectra(buoy):
    whole = read(buoy)
    assert whole.sizes["time"] == 3
    for name in ("44097.*", *(f"44097.{part}" for part in PARTS)):
        waves = read(str(buoy / name))
        assert waves.equals(whole)
        assert not waves.attrs["warnings"]
        assert all(f"44097.{part}" in waves.attrs["inputs"] for part in PARTS)


def test_ndbc_files_are_joined_on_time(buoy):
    whole = read(buoy)
    header, *rows = (buoy / "44097.swdir").read_text().splitlines(True)
    saved(buoy / "44097.swdir", "".join([header, *rows[:0:-1]]))
    waves = read(buoy)
    assert waves.equals(whole.isel(time=slice(-1)))
    assert "lack the time of 1 spectrum" in waves.attrs["notes"]


def test_ndbc_does_with_fewer_files_but_not_without_densities(buoy):
    whole = sea(buoy)
    (buoy / "44097.swr2").unlink()
    assert degrees_off(sea(buoy)["dm"], whole["dm"]) < 0.5
    (buoy / "44097.swr1").unlink()
    flat = read(buoy)
    assert "dir" not in flat.dims
    np.testing.assert_allclose(parameters(flat)["hs"], whole["hs"])
    (buoy / "44097.data_spec").unlink()
    with pytest.raises(InputError, match="densities are not beside it"):
        read(buoy / "44097.swdir")


def test_historical_ndbc_files_give_what_real_time_ones_do(buoy, tmp_path_factory):
    folder = tmp_path_factory.mktemp("historical")
    for part, letter in PARTS.items():
        rows = [line.split() for line in (buoy / f"44097.{part}").read_text().splitlines()[1:]]
        first, scale = 5 + (letter == "w"), 100 if letter in "jk" else 1
        lines = [["#YY MM DD hh mm", *(word.strip("()")[1:] for word in rows[0][first + 1 :: 2])]]
        lines += [row[:5] + [f"{float(its) * scale:g}" for its in row[first::2]] for row in rows]
        text = "\n".join(map(" ".join, lines))
        (folder / f"44097{letter}2022.txt.gz").write_bytes(gzip.compress(text.encode()))
    xr.testing.assert_allclose(read(folder / "44097j2022.txt.gz"), read(buoy), atol=1e-6)
    with pytest.raises(InputError, match="holds NDBC directions"):
        read(shutil.copy(folder / "44097d2022.txt.gz", folder / "renamed.gz"))


def test_any_other_reader_can_be_named_and_the_name_is_no_glob(tmp_path):
    path = written(tmp_path, "buoy.NONDIRSPEC")
    saved(tmp_path / "a1", known.nondirspec().replace("2024-03-01", "2019-01-01"))
    source = f"wavespectra:{shutil.copy(path, tmp_path / 'a[1]')}"
    xr.testing.assert_allclose(sea(source, "waves.format=triaxys"), sea(path))
    with pytest.raises(JobError, match="funwave"):
        read(source, "waves", "waves.format=fun")
    with pytest.raises(InputError, match="cannot be read as ncswan"):
        read(source, "waves", "waves.format=ncswan")
    with pytest.raises(InputError, match=r'waves\.format": NAME'):
        read(source)


def test_a_url_never_reaches_wavespectra(monkeypatch):
    monkeypatch.setitem(sys.modules, "wavespectra", None)
    with pytest.raises(InputError, match="is a URL"):
        read("wavespectra:unknown://spectra.nc", "waves", "waves.format=ndbc")


def test_without_the_extra_the_error_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "wavespectra", None)
    with pytest.raises(InputError, match=r'pip install "\.\[formats\]"'):
        read(written(tmp_path, "swan.spec"))
    assert read(written(tmp_path, "ww3.nc")).sizes["time"] == 3


@pytest.mark.parametrize(
    "kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF3_64BIT_DATA", "NETCDF4"]
)
@pytest.mark.parametrize("unlimited", [[], ["time"]])
def test_netcdf_of_any_kind_is_read_whole_and_refused_when_cut(tmp_path, kind, unlimited):
    source, path = written(tmp_path, "ww3.nc"), tmp_path / "other_ww3.nc"
    with xr.open_dataset(source) as file:
        file.to_netcdf(path, format=kind, engine="netcdf4", unlimited_dims=unlimited)
    assert read(path).equals(read(source))
    path.write_bytes(path.read_bytes()[:-4])
    with pytest.raises(InputError, match=r"ww3\.nc"):
        read(f"wavespectra:{path}")
