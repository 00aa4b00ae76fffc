import json
import re

import numpy as np
import pytest

from seastate_core import InputError, JobError
from tests.plugins.sources.wave_files import degrees_off, edited, read, saved, sea

TAIL = " 1------- 319 000 6146.88,N 00249.99,E"
RELATIVE = 28.011406  # the radar's own Dmt-r


@pytest.fixture(scope="module")
def folder(data):
    return data / "waves" / "miros"


@pytest.fixture(scope="module")
def df038(folder):
    return folder / "MIR_LD1_NOW.DF038"


@pytest.fixture(scope="module")
def df037(folder):
    return folder / "MIR_WM1_NOW.DF037"


@pytest.fixture(scope="module")
def df022(folder):
    return folder / "MIR_All_NOW.DF022"


@pytest.fixture
def history(df038, tmp_path):
    """Write the real record once for each tail, a minute apart, with its 2-D spectrum scaled."""
    header, line = df038.read_text().split("[DATA]\n")
    values = np.array(line.split()[3:-5], dtype=float)

    def write(*tails, scales=()):
        lines = []
        for minute, tail in enumerate(tails):
            scale = scales[minute] if scales else 1
            words = " ".join(f"{its:.3e}" for its in [*values[:32], *scale * values[32:]])
            lines.append(f"2017-03-22 21:{minute:02}:00 Z {words} {tail} 6146.88,N 00249.99,E\n")
        return saved(tmp_path / "WVX_001_20170322_DAY.DF038", f"{header}[DATA]\n{''.join(lines)}")

    return write


def test_the_spectrum_gives_the_radars_own_parameters(df038, df037):
    found, stated = sea(df038), sea(df037)
    for name in ("hs", "tp", "tm02", "dm", "dpm"):
        assert found[name].item() == pytest.approx(stated[name].item(), rel=5e-5)
    assert found.attrs["longitude"] == pytest.approx(2 + 49.99 / 60)


def test_inspect_shows_the_radars_own_parameters(cli, df038):
    shown = json.dumps(json.loads(cli("inspect", df038, "--json").stdout))
    first = dict(re.findall(r'"(\w+)": \{"units": "\w+", "count": 1, "first": ([\d.]+)', shown))
    found = [
        round(float(first[name]), digits) for name, digits in (("hs", 3), ("tm02", 2), ("dm", 1))
    ]
    assert found == [2.390, 8.01, 347.0]


def test_one_record_is_turned_without_smearing(df038):
    ahead = np.array(df038.read_text().split("[DATA]")[1].split()[35:67], dtype=float)
    np.testing.assert_allclose(read(df038)["efth"].sel(dir=319)[0], ahead, rtol=1e-12)


def test_records_with_different_headings_keep_their_height_and_direction(history):
    headings = np.array([319, 324, 3, 182, 360, 89])
    found = sea(history(*(f"1------- {heading:03} 000" for heading in headings)))
    assert degrees_off(found["dm"], RELATIVE + headings) < 0.01
    np.testing.assert_allclose(found["hs"], 2.3904, atol=1e-4)
    assert np.ptp(found["dspr"].values) < 0.3


@pytest.mark.parametrize(
    ("old", "new", "turn"),
    [
        ("Approaching", "Receding", 319 + 180),
        ("To=Heading", "To=North", 0),
        ("Offset=000", "Offset=277", 319 + 277),
    ],
)
def test_the_header_says_how_directions_are_meant(df038, tmp_path, old, new, turn):
    found = sea(edited(df038, tmp_path, (old, new)))
    assert degrees_off(found["dm"], RELATIVE + turn) < 0.001
    assert ("waves.offset" in found.attrs["warnings"]) == ("Offset" in old)


def test_the_offset_key_replaces_the_files(df038, tmp_path):
    found = sea(edited(df038, tmp_path, ("Offset=000", "Offset=277")), "waves.offset=-277")
    assert degrees_off(found["dm"], RELATIVE + 319 - 277) < 0.001


def test_without_a_heading_the_jobs_is_used_or_the_file_refused(df038, tmp_path):
    bare = edited(df038, tmp_path, (TAIL, ""), ("=Yes", "=No"), ("Codes=8", "Codes=000"))
    assert degrees_off(sea(bare, "heading=100")["dm"], RELATIVE + 100) < 0.001
    assert degrees_off(sea(df038, "heading=100")["dm"], RELATIVE + 319) < 0.001
    with pytest.raises(InputError, match="--set heading="):
        read(bare)


def test_bad_records_are_skipped_and_counted(history):
    tails = ("1------- 319 000", "0------- 319 000", "1------- -999 000", "1------- 319 000", "1")
    source = history(*tails, scales=(1, 1, 1, 1.2, 1))
    waves = read(source)
    assert waves.sizes["time"] == 1
    for cause in ("status 0", "no valid heading", "does not sum to its 1-D", "cut or damaged"):
        assert cause in waves.attrs["notes"]
    assert read(source, "waves", "waves.status=0,1", "heading=10").sizes["time"] == 3


@pytest.mark.parametrize(("scale", "unit"), [(180 / np.pi, "radian"), (10, "direction bin")])
def test_the_1d_spectrum_settles_the_unit(history, scale, unit):
    found = sea(history("1------- 319 000", scales=[scale]))
    assert found["hs"].item() == pytest.approx(2.3904, abs=1e-3)
    assert f"per {unit}" in found.attrs["notes"]


def test_a_turning_vessel_is_warned_of(history):
    assert "heading varied" in read(history("1------- 319 040")).attrs["warnings"]


def test_files_joined_end_to_end_must_agree(df038, tmp_path):
    text = df038.read_text()
    later = text.replace("20:56:02 Z", "22:56:02 +01:00")
    times = read(saved(tmp_path / "a", text + later))["time"].values
    assert np.diff(times) == np.timedelta64(1, "h")
    with pytest.raises(InputError, match="differ in Direction_Convention"):
        read(saved(tmp_path / "b", text + later.replace("Approaching", "Receding")))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Frequencies=032", "Frequencies=99999999999", "Number_Of_Frequencies"),
        ("Directions=036", "Directions=035", "line 28"),
        ("Approaching", "Sideways", "Approaching or Receding"),
        ("DF-038", "DF-047", "DF047 file"),
    ],
)
def test_a_wrong_header_is_refused(df038, tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(edited(df038, tmp_path, (old, new)))


def test_df025_is_refused_with_the_cause(folder):
    with pytest.raises(InputError, match="DF025 file, which holds neither a wave spectrum"):
        read(folder / "MIR_WaveDta_NOW.DF025")


def test_a_spread_that_may_be_a_third_of_the_true_one_is_not_used(df038, df037, data):
    printed = float(df037.read_text().split("[DATA]")[1].split()[3 + 20])
    assert sea(df038)["dspr"].item() == pytest.approx(printed * np.sqrt(10), rel=1e-4)
    assert "dspr" not in read(df037)
    assert read(data / "waves" / "d22" / "20210801.d22")["dspr"][0] == 44.30


def test_df037_drops_values_by_their_own_status(df037, tmp_path):
    good = "1" * 43
    waves = read(edited(df037, tmp_path, (good, good[:19] + "0" + good[20:])))
    assert "dm" not in waves
    assert "dpm" in waves
    with pytest.raises(InputError, match=r"waves\.status=1,0"):
        read(edited(df037, tmp_path, (good, "10" + good[2:])))


def test_df037_with_relative_directions_alone_needs_the_heading(df037, tmp_path):
    source = edited(df037, tmp_path, ("Dmt-t", "Other"))
    assert "dm" not in read(source)
    assert degrees_off(sea(source, "heading=319")["dm"], sea(df037)["dm"]) < 1e-4


def test_the_sensor_is_named_and_disagreement_is_warned_of(df022):
    first, second = read(df022), read(df022, "waves", "waves.sensor=wm2")
    assert (first["hs"].item(), first["dm"].item()) == (2.31, 344.97)
    assert (second["hs"].item(), second["dm"].item()) == (4.57, 332.29)
    assert "sensor WM1" in first.attrs["notes"]
    assert "4.57 m by WM2" in first.attrs["warnings"]
    with pytest.raises(JobError, match="are WM1, WM2"):
        read(df022, "waves", "waves.sensor=WM3")


def test_a_dead_sensor_gives_way_to_the_next(df022, tmp_path):
    assert read(edited(df022, tmp_path, ("    2.31", " -999.99"))).attrs["sensor"] == "WM2"


def test_a_block_that_lost_a_line_is_not_read_out_of_step(data, tmp_path):
    source = data / "waves" / "d22" / "20210801.d22"
    waves = read(saved(tmp_path / "day.d22", source.read_text().replace("    3.73\n", "", 1)))
    assert waves.drop_attrs().equals(read(source).isel(time=slice(1, None)))
    assert "1 wave blocks" in waves.attrs["notes"]


def test_a_sensor_without_directions_gives_none(data):
    waves = read(data / "waves" / "d22", "waves", "waves.sensor=WM2")
    assert set(waves) == {"hs", "tp", "tm02"}
    assert waves.sizes["time"] == 288
