"""Other people's netCDF files, the models' own that are left to other plugins, and damaged ones."""

import gzip

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import seastate
from seastate import InputError, JobError, SeastateWarning
from tests.plugins.sources.wave_formats import written

TIME = np.datetime64("2024-05-01", "ns") + np.arange(4) * np.timedelta64(1, "h")
VALUES = np.array([0.5, -1.0, 1.5, 0.25])
CLASSIC = ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF3_64BIT_DATA"]


def saved(folder, dataset, **how):
    dataset.to_netcdf(folder / "foreign.nc", engine="netcdf4", **how)
    return folder / "foreign.nc"


def over_time(**variables):
    return xr.Dataset({name: ("time", *its) for name, its in variables.items()}, {"time": TIME})


def sites(names=("north", "land", "south")):
    """Spectra with all energy from the east, 1, nothing and 3 times as much."""
    direction = np.arange(0.0, 360.0, 90.0)
    efth = np.ones((4, 3, 3, 4)) * (direction == 90) * np.array([1, np.nan, 3])[:, None, None] / 100
    return xr.Dataset(
        {
            "efth": (("time", "site", "freq", "dir"), efth, {"units": "m^{2}.s.degree^{-1}"}),
            "lat": ("site", [61.0, 60.1, 60.0]),
            "lon": ("site", [359.0, 359.0, 359.0]),
        },
        {"time": TIME, "site": list(names), "freq": [0.05, 0.1, 0.15], "dir": direction},
    )


@pytest.mark.parametrize(
    ("name", "attrs", "written_for_one"),
    [
        ("heave", {"standard_name": "platform_heave_down", "units": "cm"}, -100),
        ("surge", {"standard_name": "platform_surge_aft", "units": "meters"}, -1),
        ("sway", {"standard_name": "platform_sway_starboard", "units": "ft"}, -1 / 0.3048),
        ("roll", {"standard_name": "platform_roll_starboard_up", "units": "radian"}, -np.pi / 180),
        ("roll", {"standard_name": "platform_roll_starboard_down", "units": "degrees"}, 1),
        ("pitch", {"standard_name": "platform_pitch_fore_up", "units": "degree"}, -1),
        ("yaw", {"standard_name": "platform_yaw_fore_starboard", "units": "degree"}, -1),
        ("speed", {"standard_name": "platform_speed_wrt_ground", "units": "knots"}, 3600 / 1852),
    ],
)
def test_a_standard_name_and_a_unit_give_the_motion(tmp_path, name, attrs, written_for_one):
    file = over_time(channel=(VALUES * written_for_one, attrs), elevation=(VALUES,))
    np.testing.assert_allclose(seastate.read(saved(tmp_path, file))[name], VALUES)


def test_a_sense_stated_in_words_is_honoured_and_an_unknown_one_warns(tmp_path):
    file = over_time(
        heave=(-VALUES, {"positive": "down"}),
        Pitch=(-VALUES, {"long_name": "Pitch angle, positive bow up"}),
        roll=(VALUES, {"standard_name": "platform_roll"}),
        yaw=(VALUES, {"standard_name": "platform_yaw_rate"}),
    )
    with pytest.warns(SeastateWarning, match=r'"motion.flip": "roll"'):
        motion = seastate.read(saved(tmp_path, file))
    assert list(motion.data_vars) == ["heave", "roll", "pitch"]
    np.testing.assert_allclose(motion.to_dataarray(), [VALUES] * 3)


def test_packed_values_and_times_in_days_are_unpacked(tmp_path):
    file = over_time(heave=([0.5, np.nan, 1.5, 0.25],))
    encoding = {
        "heave": {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -999},
        "time": {"dtype": "float64", "units": "days since 1899-12-30"},
    }
    motion = seastate.read(saved(tmp_path, file, encoding=encoding, format="NETCDF3_CLASSIC"))
    xr.testing.assert_allclose(motion, file)


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"heave": (VALUES, {"units": "m s-2"})}, "heave is in 'm s-2'"),
        ({"heading": (VALUES, {"long_name": "magnetic heading"})}, "motion.declination"),
        ({"hs": (abs(VALUES), {"units": "log10(m)"})}, "cannot be converted"),
        ({"temperature": (VALUES,)}, "It has .*temperature"),
    ],
)
def test_what_cannot_be_converted_is_refused(tmp_path, variables, message):
    with pytest.raises(InputError, match=message):
        seastate.read(f"netcdf:{saved(tmp_path, over_time(**variables))}")


def test_parameters_are_found_by_standard_name_and_turned_to_coming_from(tmp_path):
    file = over_time(
        VHM0=(abs(VALUES), {"standard_name": "sea_surface_wave_significant_height"}),
        th=([0, 90, 180, 350], {"standard_name": "sea_surface_swell_wave_to_direction"}),
    ).assign(run=((), TIME[0], {"standard_name": "forecast_reference_time"}))
    forecast = seastate.read(saved(tmp_path, file.expand_dims(lat=[60.0], lon=[2.0])), "forecast")
    np.testing.assert_array_equal(forecast["hs"], abs(VALUES))
    np.testing.assert_array_equal(forecast["dm_swell"], [180, 270, 0, 170])
    assert (forecast["issued"] == TIME[0]).all()


def test_forecasts_over_a_dimension_of_issue_become_records(tmp_path):
    file = xr.Dataset(
        {"hs": (("issued", "time"), [[1, 2, 3, np.nan], [np.nan, 4, 5, 6]])},
        {"issued": TIME[:2], "time": TIME},
    )
    forecast = seastate.read(saved(tmp_path, file), "forecast")
    assert forecast["hs"].values.tolist() == [1, 2, 3, 4, 5, 6]
    np.testing.assert_array_equal(forecast["time"], TIME[[0, 1, 2, 1, 2, 3]])


def test_a_spectrum_per_radian_and_going_to_is_converted(tmp_path):
    ours = sites().isel(site=[0])
    theirs = ours.assign(efth=(ours["efth"] * 180 / np.pi).assign_attrs(units="m2/(Hz rad)"))
    going = {"standard_name": "sea_surface_wave_to_direction"}
    theirs = theirs.assign_coords(dir=("dir", (ours["dir"].values + 180) % 360, going))
    waves = seastate.read(saved(tmp_path, theirs.transpose("dir", ...)))
    np.testing.assert_allclose(waves["efth"], ours["efth"][:, 0])


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("key", ["waves.site=South", "waves.site=3", "position=[60.1,-1]"])
def test_a_site_is_chosen_by_name_number_or_the_nearest_with_values(tmp_path, key, form):
    waves = seastate.read(saved(tmp_path, sites(), format=form), set=[key])
    assert waves["efth"].max() == 0.03


def test_several_sites_need_a_choice_and_a_far_one_warns(tmp_path):
    path = saved(tmp_path, sites())
    with pytest.raises(JobError, match=r"3 sites.*waves.site.*north, land, south.*position"):
        seastate.read(path)
    with pytest.warns(SeastateWarning, match="111 km"):  # a degree of latitude
        seastate.read(path, position=[62, -1])


def test_wavespectras_layout_with_going_to_in_its_attributes_needs_the_key(tmp_path):
    file = sites().isel(site=[0])
    file["dir"].attrs["standard_name"] = "sea_surface_wave_to_direction"
    with pytest.raises(InputError, match=r'"waves.direction": "from"} or "to"'):
        seastate.read(saved(tmp_path, file))
    waves = seastate.read(saved(tmp_path, file), set=["waves.direction=to"])
    assert waves["efth"][0, 0].idxmax() == 270


@pytest.mark.filterwarnings("ignore:.*wavespectra seems to have turned it")
@pytest.mark.parametrize("directional", [True, False])
def test_a_file_that_wavespectra_wrote_gives_its_own_hs_and_direction(tmp_path, directional):
    wavespectra = pytest.importorskip("wavespectra")
    theirs = wavespectra.read_ww3(written(tmp_path, "ww3.nc")).load()
    theirs = theirs if directional else theirs["efth"].spec.oned().to_dataset(name="efth")
    theirs.spec.to_netcdf(tmp_path / "theirs.nc", packed=False)
    ours = seastate.read(tmp_path / "theirs.nc", set=["waves.site=2"])
    assert ours.attrs["plugin"] == "netcdf"
    np.testing.assert_allclose(ours.spec.hs(), theirs.spec.hs()[:, 1], rtol=1e-5)
    if directional:
        np.testing.assert_allclose(ours.spec.dm(), theirs.spec.dm()[:, 1], atol=0.01)


def test_no_reader_reverses_spectra_that_wavespectra_has_turned(tmp_path):
    wavespectra = pytest.importorskip("wavespectra")
    theirs = wavespectra.read_ww3(str(written(tmp_path, "ww3.nc"))).isel(site=[1])
    theirs.load().drop_encoding().to_netcdf(path := tmp_path / "turned.nc")
    with pytest.warns(SeastateWarning, match=r'"waves.directions": "from"} or "to"'):
        seastate.read(f"thredds:{path}", "waves")
    with pytest.raises(InputError, match="netcdf:FILE"):
        seastate.read(f"wavespectra:{path}", "waves", set=["waves.format=ww3"])
    ours = seastate.read(f"thredds:{path}", "waves", set=["waves.directions=from"])
    np.testing.assert_allclose(ours.spec.dm(), theirs.spec.dm()[:, 0], atol=0.01)


def test_ww3_and_era5_files_are_left_to_their_plugin(tmp_path):
    for file in (written(tmp_path, name) for name in ("ww3.nc", "packed.nc", "era5.nc")):
        with pytest.raises(InputError, match="wavespectra:FILE"):
            seastate.read(f"netcdf:{file}", "waves")
    read = seastate.read(tmp_path / "ww3.nc", set=["waves.site=1"])
    assert read.attrs["plugin"] == "wavespectra"


def test_a_grid_is_left_to_thredds(tmp_path):
    grid = over_time(hs=(abs(VALUES), {"units": "m"})).expand_dims(lat=[60, 60.1], lon=[2, 2.1])
    path = saved(tmp_path, grid.transpose("time", ...))
    with pytest.raises(InputError, match="thredds:FILE"):
        seastate.read(f"netcdf:{path}", "waves", position=[60, 2])
    assert seastate.read(path, position=[60, 2]).attrs["plugin"] == "thredds"


def test_an_rao_in_radians_with_lags_obeys_long_wave_theory(tmp_path):
    omega, beta = np.array([0.1, 0.2]), np.radians([0, 45, 90, 135, 180])
    pitch = 1j * omega[:, None] ** 2 / 9.80665 * np.cos(beta)
    values, dims = np.stack([np.ones_like(pitch), pitch]), ("dof", "freq", "beta")
    file = xr.Dataset(
        {
            "amplitude": (dims, abs(values), {"units": "m/m, rad/m"}),
            "phase": (dims, -np.angle(values), {"units": "rad", "long_name": "phase lag"}),
        },
        {
            "dof": ["Heave", "Pitch"],
            "freq": ("freq", omega, {"units": "rad s-1"}),
            "beta": ("beta", beta, {"units": "radians"}),
        },
    )
    rao = seastate.read(saved(tmp_path, file, format="NETCDF3_CLASSIC"))
    np.testing.assert_allclose(rao["freq"], omega / 2 / np.pi)
    np.testing.assert_allclose(rao["rao"], [values[0], pitch * 180 / np.pi], atol=1e-12)


@pytest.fixture(scope="module")
def contents(tmp_path_factory):
    folder, file = tmp_path_factory.mktemp("netcdf"), over_time(heave=(VALUES,), roll=(VALUES,))
    return [
        saved(folder, file, format=form, unlimited_dims=unlimited).read_bytes()
        for form in ("NETCDF4", *CLASSIC)
        for unlimited in ([], ["time"])
    ]


def test_every_kind_of_file_reads_whole_or_gzipped_but_not_a_byte_short(tmp_path, contents):
    path = tmp_path / "copy.nc"
    for content in contents:
        path.write_bytes(gzip.compress(content))
        np.testing.assert_array_equal(seastate.read(path)["roll"], VALUES)
        path.write_bytes(content[:-1])
        with pytest.raises(InputError, match="Copy it again"):
            seastate.read(path)


@given(st.data())
def test_a_file_cut_anywhere_is_refused(tmp_path, contents, data):
    content = data.draw(st.sampled_from(contents))
    (tmp_path / "cut.nc").write_bytes(content[: data.draw(st.integers(0, len(content) - 1))])
    with pytest.raises(InputError):
        seastate.read(f"netcdf:{tmp_path / 'cut.nc'}", "motion")


def test_an_absurd_declared_size_is_refused_before_it_is_read(tmp_path):
    import netCDF4

    with netCDF4.Dataset(tmp_path / "huge.nc", "w") as file:
        file.createDimension("time", 10**11)
        for name in ("time", "heave"):
            file.createVariable(name, "f8", ["time"], chunksizes=[1000])
    with pytest.raises(InputError, match="too many"):
        seastate.read(tmp_path / "huge.nc")
