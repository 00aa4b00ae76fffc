import json

import numpy as np
import pytest
from scipy.signal import csd, welch

from seastate_core import InputError
from seastate_core.waves import wave_parameters
from tests.plugins.sources import wave_formats as known
from tests.plugins.sources.wave_files import degrees_off, read, saved, sea
from tests.plugins.sources.wave_formats import triaxys_sentence as sentence

FREQ = 0.05 + 0.01 * np.arange(6)
DENSITY = np.array([0.0, 4.0, 8.0, 0.0, 12.0, 1.0])  # m0 = 0.25 m², so Hm0 = 2 m
# From 0.06 Hz: as much from 60° as from 120°, so that the means are 90° and 30°.
BANDS = [(4, 60, 20), (8, 60, 20), (0, 0, 0), (12, 120, 40)]


def record(clock="120000", density=DENSITY, bands=BANDS):
    return (
        sentence("TSPWA", [100, *[1] * 8, 11.1, 11, 2.0, 90.0, 30.0], clock)
        + sentence("TSPNA", [6, 0.05, 0.01, *density], clock)
        + sentence("TSPMA", [len(bands), 0.06, 0.01, 90.0, 30.0, *np.ravel(bands)], clock)
    )


def burst(clock="120000", width=1.0, height=1.0):
    """A wave of 8 s from the north-east. Water under a crest moves the way the wave travels."""
    phase = 2 * np.pi * 0.5 * np.arange(640) / 8
    along = -width * np.sin(phase) / np.sqrt(2)
    samples = np.column_stack([height * np.cos(phase), along, along]).round(3)
    return sentence("TSPHA", [640, 60.0, 0.5, 0, *samples.ravel()], clock)


def mean_direction_of(motion):
    """As the buoy computes it: the energy-weighted mean of each band's direction."""
    heave, north, east = motion["heave"].values, motion["surge"].values, -motion["sway"].values
    freq, power = welch(heave, 1.28, nperseg=128)
    toward = -sum(
        axis * csd(heave, its, 1.28, nperseg=128)[1].imag for axis, its in ((1, north), (1j, east))
    )
    waves = (freq > 0.06) & (freq < 0.4)
    return np.angle(-(power * toward)[waves] @ (1 / abs(toward[waves])), deg=True)


@pytest.fixture(scope="module")
def reports(data):
    return data / "waves" / "triaxys"


@pytest.fixture(scope="module")
def log(data):
    return data / "waves" / "triaxys_nmea" / "20150315.wavss.log"


def test_the_directional_spectrum_sums_to_the_buoys_own_1d_spectrum(reports):
    whole, flat = (read(reports / f"triaxys.{kind}") for kind in ("DIRSPEC", "NONDIRSPEC"))
    resolved = slice(0.06, 0.39)
    np.testing.assert_allclose(
        3 * whole["efth"].sum("dir").sel(freq=resolved), flat["efth"].sel(freq=resolved), rtol=0.01
    )
    assert whole.attrs["latitude"] == pytest.approx(-(48 + 57.6668 / 60))
    assert "magnetic north" in whole.attrs["notes"]


@pytest.mark.parametrize("name", ["buoy.DIRSPEC", "buoy.log"])
def test_an_east_declination_adds_to_the_bearing(tmp_path, name):
    """A needle that points 25° east of true north reads 0° for what lies at 25° true."""
    source = known.written(tmp_path, name)
    true = sea(source, "waves.declination=25")
    assert degrees_off(true["dm"], known.DM + 25) < 1e-4
    assert "magnetic" not in true.attrs["notes"]
    assert "magnetic north" in read(source).attrs["notes"]


@pytest.mark.parametrize("declination", [0, -40])
def test_the_buoy_moves_with_the_wave_under_a_crest(tmp_path, declination):
    motion = read(
        known.written(tmp_path, "buoy.log"), "motion", f"motion.declination={declination}"
    )
    np.testing.assert_allclose(
        4 * motion["heave"].values.reshape(3, -1).std(1), known.HEIGHTS, 1e-3
    )
    # A quarter period after the crest it lies one amplitude down-wave. Sway is to the west.
    offset = complex(motion["surge"][5], -motion["sway"][5])
    going_to = np.radians(known.DM + declination + 180)
    assert offset == pytest.approx(known.HS / np.sqrt(8) * np.exp(1j * going_to), abs=1e-3)


def test_the_logs_spectra_give_the_buoys_hm0_and_none_of_its_junk(log):
    waves = read(log)
    found = wave_parameters(waves["freq"].values, waves["efth"].values)
    assert waves.sizes == {"time": 24, "freq": 123}
    np.testing.assert_allclose(found["hs"], waves["hs"], atol=0.006)
    assert "24 of 24 records, and none is used" in waves.attrs["notes"]


@pytest.mark.parametrize("declination", [0, -40])
def test_the_raw_motion_gives_the_buoys_own_height_and_direction(log, declination):
    stated, motion = read(log), read(log, "motion", f"motion.declination={declination}")
    bursts = [motion.isel(time=slice(1382 * at, 1382 * (at + 1))) for at in range(24)]
    np.testing.assert_allclose([4 * its["heave"].std() for its in bursts], stated["hs"], atol=0.01)
    valid = stated["time"].values >= np.datetime64("2015-03-15T11:00")
    assert [bool(its["surge"].notnull().all()) for its in bursts] == valid.tolist()
    found = [mean_direction_of(its) for its in bursts[-valid.sum() :]]
    assert degrees_off(found, stated["dm"].values[valid] + declination) < 5
    assert (motion["heading"] == 0).all()


def test_a_log_with_no_valid_horizontals_gives_heave_alone(log):
    motion = read(log.with_name("20150314.wavss.log"), "motion")
    assert set(motion) == {"heave", "heading"}
    assert "24 of 24 bursts" in motion.attrs["warnings"]


def test_horizontals_are_checked_by_the_orbit(tmp_path):
    text = (
        burst("120000", 1.0) + burst("130000", 0.5) + burst("140000", 2.5) + burst("150000", 1e25)
    )
    motion = read(saved(tmp_path / "buoy.log", text), "motion")
    assert motion["surge"].notnull().values[::640].tolist() == [True, False, True, False]
    assert motion["time"].values[1] == np.datetime64("2024-03-01T12:01:00.5")
    # A quarter period after the crest the buoy lies to the south-west: aft, and to port.
    assert motion["surge"][4] < 0 < motion["sway"][4]


def test_a_burst_that_the_buoys_hm0_contradicts_is_skipped(tmp_path):
    text = record("120000") + burst("120000", height=0.707) + record("130000") + burst("130000")
    motion = read(saved(tmp_path / "buoy.log", text), "motion")
    assert motion.sizes["time"] == 640
    assert "1 burst is skipped" in motion.attrs["notes"]


def test_consistent_directions_by_band_are_used(tmp_path):
    waves = read(saved(tmp_path / "buoy.log", record()), "waves", "waves.declination=10")
    for freq, expected in ((0.07, 70), (0.09, 130), (0.10, 100)):
        assert waves["efth"].sel(freq=freq).idxmax("dir").item() == pytest.approx(expected, abs=1.5)
    np.testing.assert_allclose(3 * waves["efth"].sum("dir")[0], DENSITY)


@pytest.mark.parametrize("last", [(12, -2e24, 40), (12, 120, "nan"), (12, 0, 0), (12, 200, 40)])
def test_junk_in_one_record_discredits_all_directions_by_band(tmp_path, last):
    text = record() + record("130000", bands=[*BANDS[:3], last])
    waves = read(saved(tmp_path / "buoy.log", text))
    assert "dir" not in waves.dims
    assert waves["dm"].values.tolist() == [90, 90]
    assert waves["dspr"].values.tolist() == [30, 30]


@pytest.mark.parametrize("density", [2 * DENSITY, [*DENSITY[:5], 1e25], DENSITY[:5]])
def test_a_spectrum_of_junk_under_a_right_checksum_is_skipped(tmp_path, density):
    waves = read(saved(tmp_path / "buoy.log", record() + record("130000", density)))
    assert waves.sizes["time"] == 1
    assert "1 record is skipped" in waves.attrs["notes"]


def test_two_buoys_in_one_log_are_refused(tmp_path):
    text = record() + sentence("TSPWA", [1] * 14, "130000", serial="00007")
    with pytest.raises(InputError, match="mixes the buoys 00007 and 05981"):
        read(saved(tmp_path / "buoy.log", text))


def test_inspect_shows_motion_and_waves_and_convert_takes_either(cli, tmp_path):
    source = saved(tmp_path / "buoy.log", record() + burst(height=0.707))
    shown = json.dumps(json.loads(cli("inspect", source, "--json").stdout))
    assert '"role": "motion"' in shown
    assert '"role": "waves"' in shown
    assert "--as" in cli("convert", source, tmp_path / "out.csv").stderr
    for role, column in (("motion", "heave"), ("waves", "efth")):
        assert cli("convert", source, tmp_path / f"{role}.csv", "--as", role).returncode == 0
        assert column in (tmp_path / f"{role}.csv").read_text()


def mean_direction_report(mean):
    rows = [
        f"{f:.3f} {s:.7E} {dm} {dspr}" for f, (s, dm, dspr) in zip(FREQ[1:5], BANDS, strict=True)
    ]
    header = [
        "TRIAXYS BUOY DATA REPORT",
        "TYPE = MEAN DIRECTION",
        "DATE = 2024 Mar 01 12:00(UTC)",
        "NUMBER OF FREQUENCIES = 4",
        "INITIAL FREQUENCY (Hz) = 0.060",
        "FREQUENCY SPACING (Hz) = 0.010",
        f"S(f) WEIGHTED MEAN WAVE DIRECTION = {mean}",
        "S(f) WEIGHTED MEAN SPREADING WIDTH = 30.0",
    ]
    return "\n".join(header + rows)


def test_a_meandir_report_is_read_if_its_bands_give_its_means(tmp_path):
    found = sea(saved(tmp_path / "a.MEANDIR", mean_direction_report(90.0)))
    assert found["hs"].item() == pytest.approx(4 * np.sqrt(0.24))
    assert found["dpm"].item() == pytest.approx(120)
    with pytest.raises(InputError, match="do not give the means"):
        read(saved(tmp_path / "b.MEANDIR", mean_direction_report(270.0)))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("NON-DIRECTIONAL SPECTRUM", "FOURIER COEFFICIENTS", "of the type FOURIER COEFFICIENTS"),
        ("=   22", "=   9999999999", "NUMBER OF FREQUENCIES"),
        ("=   22", "=   23", "22 rows"),
        ("=   0.010", "=   0.005", "line 11: the frequency is 0.01 Hz"),
        ("(UTC)", "(NZDT)", "zone NZDT"),
        ("2024-03-01", "2024-13-01", "DATE"),
        ("0.030  1.", "0.030  l.", "line 13"),
    ],
)
def test_a_wrong_report_is_refused_with_its_cause(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path / "a.NONDIRSPEC", known.nondirspec().replace(old, new)))
