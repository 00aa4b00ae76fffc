import json
import re

import numpy as np
import pytest

from seastate_core import InputError, JobError
from tests.plugins.sources import wave_formats as known
from tests.plugins.sources.wave_files import degrees_off, edited, read, saved, sea
from tests.plugins.sources.wave_formats import DM, HEADING, HEIGHTS, HS, OFF_THE_BOW, written

TAIL = " 1------- 319 000 6130.00,N 00245.00,W"


@pytest.fixture(scope="module")
def real(data):
    return data / "waves" / "miros"


@pytest.fixture
def df038(tmp_path_factory):
    return written(tmp_path_factory.mktemp("miros"), "radar.DF038")


def test_a_real_spectrum_gives_the_radars_own_parameters(real):
    found, stated = sea(real / "MIR_LD1_NOW.DF038"), sea(real / "MIR_WM1_NOW.DF037")
    for name in ("hs", "tp", "tm02", "dm", "dpm"):
        assert found[name].item() == pytest.approx(stated[name].item(), rel=5e-5)
    assert found.attrs["longitude"] == pytest.approx(2 + 49.99 / 60)


def test_inspect_shows_the_real_radars_own_parameters(cli, real):
    shown = json.dumps(json.loads(cli("inspect", real / "MIR_LD1_NOW.DF038", "--json").stdout))
    first = dict(re.findall(r'"(\w+)": \{"units": "\w+", "count": 1, "first": ([\d.]+)', shown))
    found = [
        round(float(first[name]), digits) for name, digits in (("hs", 3), ("tm02", 2), ("dm", 1))
    ]
    assert found == [2.390, 8.01, 347.0]


def test_a_real_wavex_prints_its_spread_divided_by_the_root_of_ten(real):
    df037 = real / "MIR_WM1_NOW.DF037"
    printed = float(df037.read_text().split("[DATA]")[1].split()[3 + 20])
    spread = sea(real / "MIR_LD1_NOW.DF038")["dspr"].item()
    assert spread == pytest.approx(printed * np.sqrt(10), rel=1e-4)
    assert "dspr" not in read(df037)
    assert read(real.parent / "d22" / "20210801.d22")["dspr"][0] == 44.30


def test_real_telegrams_give_each_sensors_own_values(real):
    df022 = real / "MIR_All_NOW.DF022"
    first, second = read(df022), read(df022, "waves", "waves.sensor=wm2")
    assert (first["hs"].item(), first["dm"].item()) == (2.31, 344.97)
    assert (second["hs"].item(), second["dm"].item()) == (4.57, 332.29)
    days = read(real.parent / "d22", "waves", "waves.sensor=WM2")
    assert set(days) == {"hs", "tp", "tm02"}
    assert days.sizes["time"] == 288


def test_a_real_df025_is_refused_with_the_cause(real):
    with pytest.raises(InputError, match="DF025 file, which holds neither a wave spectrum"):
        read(real / "MIR_WaveDta_NOW.DF025")


def test_one_record_is_turned_without_smearing(df038):
    ahead = np.array(df038.read_text().split("[DATA]")[1].split()[35:67], dtype=float)
    np.testing.assert_allclose(read(df038)["efth"].sel(dir=HEADING)[0], ahead, rtol=1e-12)


def test_records_with_different_headings_keep_their_height_and_direction(tmp_path):
    headings = np.array([319, 324, 3, 182, 360, 89])
    tails = [f"1------- {heading:03} 000" for heading in headings]
    found = sea(written(tmp_path, "radar.DF038", tails=tails))
    assert degrees_off(found["dm"], OFF_THE_BOW + headings) < 0.01
    np.testing.assert_allclose(found["hs"], HS, atol=1e-4)
    np.testing.assert_allclose(found["dspr"], known.DSPR, atol=0.4)


@pytest.mark.parametrize(
    ("old", "new", "turn"),
    [
        ("Approaching", "Receding", HEADING + 180),
        ("To=Heading", "To=North", 0),
        ("Offset=000", "Offset=277", HEADING + 277),
    ],
)
def test_the_header_says_how_directions_are_meant(df038, tmp_path, old, new, turn):
    found = sea(edited(df038, tmp_path, (old, new)))
    assert degrees_off(found["dm"], OFF_THE_BOW + turn) < 0.001
    assert ("waves.offset" in found.attrs["warnings"]) == ("Offset" in old)


def test_the_offset_key_replaces_the_files(df038, tmp_path):
    found = sea(edited(df038, tmp_path, ("Offset=000", "Offset=277")), "waves.offset=-277")
    assert degrees_off(found["dm"], DM - 277) < 0.001


def test_without_a_heading_the_jobs_is_used_or_the_file_refused(df038, tmp_path):
    bare = edited(df038, tmp_path, (TAIL, ""), ("=Yes", "=No"), ("Codes=8", "Codes=000"))
    assert degrees_off(sea(bare, "heading=100")["dm"], OFF_THE_BOW + 100) < 0.001
    assert degrees_off(sea(df038, "heading=100")["dm"], DM) < 0.001
    with pytest.raises(InputError, match="heading=DEGREES"):
        read(bare)


def test_bad_records_are_skipped_and_counted(tmp_path):
    tails = ("1------- 319 000", "0------- 319 000", "1------- -999 000", "1------- 319 000", "1")
    source = written(tmp_path, "radar.DF038", tails=tails, scales=(1, 1, 1, 1.2, 1))
    waves = read(source)
    assert waves.sizes["time"] == 1
    for cause in ("status 0", "no valid heading", "does not sum to its 1-D", "cut or damaged"):
        assert cause in waves.attrs["notes"]
    assert read(source, "waves", "waves.status=0,1", "heading=10").sizes["time"] == 3


@pytest.mark.parametrize(("scale", "unit"), [(180 / np.pi, "radian"), (10, "direction bin")])
def test_the_1d_spectrum_settles_the_unit(tmp_path, scale, unit):
    found = sea(written(tmp_path, "radar.DF038", scales=[scale]))
    assert found["hs"].item() == pytest.approx(HS, abs=1e-3)
    assert f"per {unit}" in found.attrs["notes"]


def test_a_turning_vessel_is_warned_of(tmp_path):
    source = written(tmp_path, "radar.DF038", tails=["1------- 319 040"])
    assert "heading varied" in read(source).attrs["warnings"]


def test_files_joined_end_to_end_must_agree(tmp_path):
    text = known.df038()
    later = text.replace("12:00:00 Z", "14:00:00 +01:00")
    times = read(saved(tmp_path / "a", text + later))["time"].values
    assert np.diff(times) == np.timedelta64(1, "h")
    with pytest.raises(InputError, match="differ in Direction_Convention"):
        read(saved(tmp_path / "b", text + later.replace("Approaching", "Receding")))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Frequencies=032", "Frequencies=99999999999", "Number_Of_Frequencies"),
        ("Directions=036", "Directions=035", "line 16"),
        ("Approaching", "Sideways", "Approaching or Receding"),
        ("DF-038", "DF-047", "DF047 file"),
        ("DF-038", "DF-025", "DF025 file, which holds neither a wave spectrum"),
    ],
)
def test_a_wrong_header_is_refused(df038, tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(edited(df038, tmp_path, (old, new)))


def test_a_spread_that_may_be_a_third_of_the_true_one_is_not_used(tmp_path):
    waves = read(written(tmp_path, "radar.DF037", spread=known.DSPR / np.sqrt(10)))
    assert "dspr" not in waves
    assert "about 9°, is not used" in waves.attrs["notes"]


@pytest.mark.parametrize("name", ["radar.DF037", "radar.d22"])
def test_dpm_is_the_primary_peaks_mean_direction_and_dm_the_totals(tmp_path, name):
    waves = read(written(tmp_path, name))
    assert (waves["dpm"][0], waves["dm"][0]) == (DM + 5, DM)


def test_df037_drops_values_by_their_own_status(tmp_path):
    waves = read(written(tmp_path, "radar.DF037", status="111110111"))
    assert "dm" not in waves
    assert "dpm" in waves
    with pytest.raises(InputError, match=r'waves\.status": "1,0'):
        read(written(tmp_path, "radar.DF037", status="101111111"))


def test_df037_with_relative_directions_alone_needs_the_heading(tmp_path):
    source = saved(tmp_path / "a.DF037", known.df037().replace("Dmt-t", "Other"))
    assert "dm" not in read(source)
    assert degrees_off(sea(source, f"heading={HEADING}")["dm"], DM) < 1e-4


def test_the_sensor_is_named_and_disagreement_is_warned_of(tmp_path):
    assert not read(written(tmp_path, "radar.d22", second_sensor=1.1)).attrs["warnings"]
    source = written(tmp_path, "radar.d22", second_sensor=2)
    first, second = read(source), read(source, "waves", "waves.sensor=wm2")
    assert second["hs"].values.tolist() == [2 * hs for hs in HEIGHTS]
    assert set(second) == {"hs", "tp", "tm02"}
    assert "sensor WM1" in first.attrs["notes"]
    assert "4.00 m by WM2" in first.attrs["warnings"]
    with pytest.raises(JobError, match="are WM1, WM2"):
        read(source, "waves", "waves.sensor=WM3")


def test_a_dead_sensor_gives_way_to_the_next(tmp_path):
    text = re.sub(r"(WM1-023\n.*\n).*", r"\1 -999.99", known.df022())
    assert read(saved(tmp_path / "day.d22", text)).attrs["sensor"] == "WM2"


def test_a_block_that_lost_a_line_is_not_read_out_of_step(tmp_path):
    waves = read(saved(tmp_path / "day.d22", known.df022().replace("   10.00\n", "", 1)))
    assert waves["hs"].values.tolist() == list(HEIGHTS[1:])
    assert "1 wave block " in waves.attrs["notes"]
