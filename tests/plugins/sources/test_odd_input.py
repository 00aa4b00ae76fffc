"""A small case of each kind of fault that fuzzing has found.

The long runs would take minutes, and not a moment, if a pattern backtracked over them.
"""

import warnings

import netCDF4
import pytest
import xarray as xr

import seastate
from seastate_core import InputError
from seastate_plugins.sources.thredds.address import parse_address
from seastate_plugins.sources.thredds.dap import parse_attributes
from seastate_plugins.sources.thredds.faults import DamageError
from tests.plugins.sources import tables


def test_a_cell_of_endless_digits_is_one_unreadable_cell(tmp_path):
    heave = ["1" * 200_000 + "x", *tables.HEAVE[1:]]
    text = tables.table("time,heave", tables.STAMPS[::-1], heave[::-1])
    text = text.replace("time,heave\n", "time,heave\n" + "2024-03-15T00:00:00Z,0\n" * 50)
    assert "heave has 1 cell with no number" in tables.read(tmp_path, text).attrs["warnings"]


@pytest.mark.parametrize("filling", [b"1", b" "])
def test_an_attribute_without_end_is_a_garbled_reply(filling):
    with pytest.raises(DamageError, match="garbled"):
        parse_attributes(b"Attributes {\n hs {\n Float32 " + filling * 200_000 + b"x }")


def test_a_password_that_is_not_utf8_is_sent_as_it_was_typed():
    assert parse_address("http://ola:bl\udce5@127.0.0.1/a.nc").login == (b"ola", b"bl\xe5")


def test_dates_past_numpys_range_are_refused_without_a_librarys_warning(tmp_path):
    time = ("time", [0, 200_000, 1], {"units": "days since 2024-01-01"})
    xr.Dataset({"hs": ("time", [1.0, 2.0, 3.0])}, {"time": time}).to_netcdf(tmp_path / "a.nc")
    with warnings.catch_warnings(action="error"), pytest.raises(InputError, match="as dates"):
        seastate.read(tmp_path / "a.nc", "waves")


@pytest.mark.parametrize("start", ["", "1", "{", "a\n", "SWAN 1\n", "# "])
@pytest.mark.parametrize("filling", [" ", "\n", "1", "1 \n"])
def test_a_file_of_one_character_is_recognised_by_no_reader(tmp_path, start, filling):
    with pytest.raises(InputError, match=r"recognises|empty"):
        seastate.read(tables.saved(tmp_path, start + filling * 70_000))


@pytest.mark.parametrize(
    ("spectrum", "time", "words"),
    [
        (("freq", "freq"), "time", "same dimension twice"),
        (("time", "freq"), "freq", "varies with the frequency"),
    ],
)
def test_a_dimension_in_two_roles_is_refused(tmp_path, spectrum, time, words):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        for name in ("time", "freq"):
            file.createDimension(name, 3)
        for name, dims in (("efth", spectrum), ("valid_time", time), ("freq", "freq")):
            file.createVariable(name, "f8", dims)[:] = 0.1
        file["valid_time"].units = "days since 2025-01-01"
    with pytest.raises(InputError, match=words):
        seastate.read(f"netcdf:{tmp_path / 'a.nc'}", "waves")


@pytest.mark.parametrize(
    ("period", "longitude", "words"),
    [
        (("time", "time", "lon"), "lon", "same dimension twice"),
        ((), "time", "no latitude and longitude"),
    ],
)
def test_so_is_such_a_dimension_of_a_models_grid(tmp_path, period, longitude, words):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        for name in ("time", "lat", "lon"):
            file.createDimension(name, 2)
        axes = {"time": "time", "lat": "lat", "longitude": longitude}
        for name, dims in (axes | {"hs": ("time", "lat", "lon"), "tp": period}).items():
            file.createVariable(name, "f8", dims)[:] = [1, 1.1] if name in axes else 5
        file["time"].units = "days since 2025-01-01"
    with pytest.raises(InputError, match=words):
        seastate.read(f"thredds:{tmp_path / 'a.nc'}", "waves", position=[1, 1])
