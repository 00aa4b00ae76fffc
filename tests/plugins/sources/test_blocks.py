"""A long table or netCDF file is read a block at a time, and decided on as a whole."""

import gzip
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from seastate.inputs.reading import Reading
from seastate_core import InputError, Job, Location
from seastate_core.plugin import location
from seastate_core.plugin.plugin_context import JobInputs, PluginContext
from seastate_core.reading import records
from seastate_core.reading.nmea import join
from seastate_core.reading.table import survey
from seastate_plugins.sources import netcdf, table
from tests.plugins.sources.logs import read
from tests.plugins.sources.tables import saved
from tests.plugins.sources.tables import table as as_text

COUNT = 600
HEAVE = np.round(np.sin(np.arange(COUNT) * 0.7), 3)
TIME = pd.date_range("2024-03-12T18:00", periods=COUNT, freq="1min")
ISO = TIME.strftime("%Y-%m-%dT%H:%M:%SZ")
LATE = np.arange(COUNT) > 400
AUTUMN = pd.date_range("2024-10-26T22:00", periods=COUNT, freq="30s")
OSLO = AUTUMN.tz_localize("UTC").tz_convert("Europe/Oslo").strftime("%Y-%m-%d %H:%M:%S")


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(location, "_BLOCK_BYTES", 2048)
    monkeypatch.setattr(records, "_BLOCK", 70)


def blocks(plugin, path, **keys):
    source = plugin.seastate_sources()[0]
    reading = Reading(source, Location(str(path)), source.options(**keys), path.name)
    return reading.blocks(PluginContext(JobInputs(Job()), "motion"))


def streamed(plugin, path, **keys):
    parts = list(blocks(plugin, path, **keys))
    assert len(parts) > 3
    return join(parts)


def changed(values, changes):
    return [changes.get(row, value) for row, value in enumerate(values)]


# The header, its columns, any keys, and the true times.
TABLES = {
    "only a late date shows the month first": (
        "time,heave",
        (TIME.strftime("%m/%d/%Y %H:%M"), HEAVE),
        {},
        TIME,
    ),
    "a clock alone passes midnight": (
        "time,heave",
        (TIME.strftime("%H:%M:%S.%f"), HEAVE),
        {"epoch": "2024-03-12"},
        TIME,
    ),
    "summer time ends": ("time,heave", (OSLO, HEAVE), {"timezone": "Europe/Oslo"}, AUTUMN),
    "yaw repeats the heading, which is near north at first": (
        "time,heave,yaw,heading",
        (ISO, HEAVE, *[np.where(np.arange(COUNT) < 99, 5, 200)] * 2),
        {},
        TIME,
    ),
}


@pytest.mark.parametrize("case", TABLES)
def test_blocks_of_a_table_are_read_as_the_whole_is(tmp_path, request, case):
    header, columns, keys, time = TABLES[case]
    path = saved(tmp_path, as_text(header, *columns))
    whole = read(path, **keys)
    request.getfixturevalue("small_blocks")
    motion = streamed(table, path, **keys)
    np.testing.assert_array_equal(motion["time"], time)
    np.testing.assert_array_equal(motion["heave"], HEAVE)
    xr.testing.assert_equal(motion, whole)


def test_counts_and_marks_of_missing_values_are_those_of_the_whole_table(tmp_path, request):
    # 999 mm is far from the calm start, but not from the sea that follows.
    heave = changed(
        np.round(HEAVE * np.where(LATE, 1500, 20)), {5: 999, 9: "", 300: "?x", 500: "?y"}
    )
    stamps = changed(ISO, {20: "2024-13-45T00:00:00Z", 450: "a,b"})
    path = saved(tmp_path, as_text("time,heave [mm],roll", stamps, heave, HEAVE))
    whole = read(path)
    request.getfixturevalue("small_blocks")
    in_blocks = read(path)
    assert in_blocks["heave"][5] == 0.999
    assert "3 rows have no heave, out of 599" in in_blocks.attrs["notes"]
    for said in ("notes", "warnings"):
        assert sorted(in_blocks.attrs[said].split("\n")) == sorted(whole.attrs[said].split("\n"))
    xr.testing.assert_equal(streamed(table, path), whole)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: gzip.compress(text.replace("\n", "\r\r\n").encode("utf-8-sig")),
    ],
)
def test_blocks_end_between_lines_however_the_text_was_saved(tmp_path, small_blocks, save):
    text = as_text("time;roll [°]", ISO, [f"{x}".replace(".", ",") for x in HEAVE], delimiter=";")
    path = saved(tmp_path, save(text))
    assert "".join(Location(str(path)).text_blocks()) == text
    np.testing.assert_array_equal(streamed(table, path)["roll"], HEAVE)


@pytest.mark.parametrize(
    ("stamps", "heave", "message"),
    [
        (TIME.strftime("%d/%m/2024 %H:%M").str.replace("13/", "11/"), HEAVE, "could be swapped"),
        (
            np.where(LATE, "03/14/2024 ", "13/03/2024 ") + TIME.strftime("%H:%M"),
            HEAVE,
            "some the month",
        ),
        (ISO, HEAVE * np.where(np.arange(COUNT) < 150, 1, 50), "too much for metres"),
    ],
)
def test_what_only_later_rows_show_is_still_refused(tmp_path, small_blocks, stamps, heave, message):
    with pytest.raises(InputError, match=message):
        list(blocks(table, saved(tmp_path, as_text("time,heave", stamps, heave))))


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_64BIT", "csv"])
def test_a_long_outage_does_not_stop_the_stream(tmp_path, small_blocks, form):
    heave = np.where(abs(np.arange(COUNT) - 300) < 120, np.nan, HEAVE)
    if form == "csv":
        plugin, path = table, saved(tmp_path, as_text("time,heave", ISO, heave))
    else:
        plugin, path = netcdf, tmp_path / "log.nc"
        xr.Dataset({"heave": ("time", heave)}, {"time": TIME}).to_netcdf(path, format=form)
    motion = streamed(plugin, path)
    xr.testing.assert_equal(motion, read(path))
    np.testing.assert_array_equal(motion.dropna("time")["time"], TIME[np.isfinite(heave)])


def test_netcdf_blocks_share_their_site_signs_and_verdict_on_yaw(tmp_path, request):
    variables = {
        "heave": (("site", "time"), [0 * HEAVE, -100 * HEAVE], {"units": "cm", "positive": "down"}),
        "yaw": ("time", np.where(np.arange(COUNT) < 200, 5.0, 200.0)),
    }
    xr.Dataset(variables, {"time": TIME}).to_netcdf(path := tmp_path / "log.nc")
    whole = read(path, site=2)
    request.getfixturevalue("small_blocks")
    motion = streamed(netcdf, path, site="2")
    assert list(motion) == ["heave"]
    np.testing.assert_allclose(motion["heave"], HEAVE, atol=1e-12)
    xr.testing.assert_equal(motion, whole)


@pytest.mark.parametrize("plugin", [table, netcdf])
def test_memory_follows_the_block_and_not_the_file(tmp_path, monkeypatch, plugin):
    monkeypatch.setattr(location, "_BLOCK_BYTES", 1 << 16)
    monkeypatch.setattr(records, "_BLOCK", 1 << 12)
    monkeypatch.setattr(survey, "_SAMPLE_ROWS", 2000)
    monkeypatch.setattr("seastate_core.reading.netcdf._COPIED", 1 << 12)

    def peak(count):
        time = np.datetime64("2024-03-12", "ms") + np.arange(count) * 200
        log = xr.Dataset({"heave": ("time", np.resize(HEAVE, count))}, {"time": time})
        path = tmp_path / f"{count}"
        log.to_netcdf(path) if plugin is netcdf else log.to_dataframe().to_csv(path)
        next(blocks(plugin, path))
        tracemalloc.start()
        try:
            assert sum(block.sizes["time"] for block in blocks(plugin, path)) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(60_000) < 1.5 * peak(15_000)
