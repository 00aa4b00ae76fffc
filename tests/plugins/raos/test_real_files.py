"""The real files: their reference values, and each program's signs against another's."""

import csv
import functools
import re

import numpy as np
import pytest

from seastate_core import SeastateWarning
from seastate_core.rao import interpolate, long_wave_ratios, mirror
from tests.conftest import SHARED
from tests.plugins.raos.samples import quietly, read

REFERENCE = SHARED / "rao" / "REFERENCE.tsv"
ROWS = (
    list(csv.DictReader(REFERENCE.read_text(encoding="utf-8").splitlines(), delimiter="\t"))
    if REFERENCE.exists()
    else []
)
cached = functools.cache(quietly)


def on_grid(rao, dof, freq, beta):
    rao = mirror(rao)
    values = rao["rao"].sel(dof=dof).values
    return interpolate(
        values, rao["freq"].values, rao["beta"].values, np.array(freq), np.array(beta)
    )


@pytest.mark.parametrize(
    "row", ROWS, ids=lambda row: "-".join(row[k] for k in ("file", "line", "period_s", "dof"))
)
def test_a_real_file_gives_its_reference_value(data, row):
    keys = {"ulen": 100} if "ULEN=100" in row["note"] else {}
    if structure := re.search(r"structure (\d)", row["note"]):
        keys["structure"] = int(structure[1])
    rao = cached(data / "rao" / row["file"], **keys)
    cell = rao["rao"].sel(dof=row["dof"].replace(" ", ""), beta=float(row["heading_converted"]))
    cell = cell.sel(freq=1 / float(row["period_s"]), method="nearest")
    rounding = 0.005 if "aqwa/" in row["file"] else 0
    assert 1 / cell["freq"].item() == pytest.approx(float(row["period_s"]), rel=1e-5, abs=rounding)
    amplitude, unit = row["amplitude_converted"].split()[:2]
    expected = float(amplitude) * np.exp(1j * np.radians(float(row["phase_lead_deg"])))
    assert cell.item() == pytest.approx(
        expected * (180 / np.pi if unit == "rad/m" else 1), rel=1e-4
    )


@pytest.mark.parametrize(
    ("source", "keys"),
    [
        ("wamit/tanker", {}),
        ("wamit/semisub", {}),
        ("wamit/barge_10modes", {}),
        ("wamit/wavebot", {}),
        ("wamit/mode9_only", {}),
        ("wamit/ship_ulen100", {"ulen": 100}),
        ("aqwa/cylinder_2020R1.LIS", {}),
        ("aqwa/barge_tiny_overflow_2020R2.LIS", {}),
        ("veres/supply", {}),
        ("orcaflex/ship_from_aqwa.yml", {}),
    ],
)
def test_a_good_file_follows_the_water_in_long_waves_with_no_warning(data, source, keys):
    rao = read(data / "rao" / source, **keys)
    assert not rao.attrs["warnings"]
    for ratio in long_wave_ratios(rao)[1].values():
        assert abs(np.angle(ratio, deg=True)) < 30


def test_a_real_ship_whose_periods_miss_her_roll_resonance_gives_that_warning_alone(data):
    # Her roll's phase turns from -91° to 95° between these two periods.
    with pytest.warns(
        SeastateWarning, match="resonance between its periods 10 and 12.2 s"
    ) as given:
        rao = read(data / "rao/aqwa/ship_v14.LIS")
    assert len(given) == 1
    assert np.abs(np.angle(list(long_wave_ratios(rao)[1].values()), deg=True)).max() < 30


def test_a_body_that_pitches_far_more_than_the_slope_gives_a_warning(data):
    with pytest.warns(SeastateWarning, match="pitch is 17. times the wave slope"):
        read(data / "rao/orcaflex/units_km_hz.yml")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("not_rao/fort.4", "Error writing scratch file"),
        ("not_rao/aqwa_failed_run.LIS", "ELEMENTS MUST BE AT LEAST"),
        ("hams_wamit_like/DeepCwind/Buoy.4", "HAMS"),
        ("wamit/cylinder_no_rao/cyl.out", "no section RESPONSE AMPLITUDE OPERATORS"),
        ("wamit/ship_ulen100/Simple_file_motion.4", "--set rao.ulen=100"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_with_its_cause(data, cli, source, cause):
    done = cli("inspect", data / "rao" / source)
    assert done.returncode == 3
    assert cause in " ".join(done.stderr.split())


def test_a_runs_folder_gives_its_numeric_file_and_records_the_others(data):
    rao = cached(data / "rao/wamit/tanker")
    assert rao.attrs["source"].endswith("tanker.4")
    assert rao.attrs["depth"] == np.inf
    assert "tanker.out" in rao.attrs["inputs"]


def test_wamits_report_gives_its_numeric_file_to_half_a_degree(data):
    numeric, report = (cached(data / f"rao/wamit/semisub/semisub.{end}") for end in ("4", "out"))
    np.testing.assert_allclose(report["rao"], numeric["rao"], rtol=np.radians(0.51), atol=1e-5)


@pytest.mark.parametrize(
    ("omega", "dof", "amplitude", "lead"),
    [
        (2.602, "surge", 0.8118, -89.96),
        (2.602, "heave", 1.3067, -0.44),
        (2.602, "pitch", 8.2608, 90.04),
        (4.309, "heave", 0.3180, -161.92),
    ],
)
def test_aqwas_cylinder_moves_as_wamit_finds_for_it(data, omega, dof, amplitude, lead):
    rao = cached(data / "rao/aqwa/cylinder_2020R1.LIS")
    got = rao["rao"].sel(dof=dof, beta=0).sel(freq=omega / (2 * np.pi), method="nearest")
    assert got.item() == pytest.approx(amplitude * np.exp(1j * np.radians(lead)), rel=0.01)
    assert (rao.attrs["depth"], rao.attrs["draught"]) == (3, 0.63)


@pytest.mark.parametrize(
    ("dof", "freq"),
    [
        ("surge", 0.07),
        ("sway", 0.07),
        ("heave", 0.07),
        ("pitch", 0.07),
        ("yaw", 0.07),
        ("roll", 0.04),
    ],
)
def test_veres_supply_vessel_moves_as_a_hull_of_its_size_from_another_program(data, dof, freq):
    ours, other = (
        on_grid(cached(data / source), dof, [freq], [45.0, 135.0, 225.0, 315.0])
        for source in ("rao/veres/supply/input.re1", "vessels/supply.nominal.csv")
    )
    assert np.abs(np.angle(ours / other, deg=True)).max() < 30
    if dof != "roll":  # the two are loaded differently
        np.testing.assert_allclose(np.abs(ours), np.abs(other), rtol=0.3)


def test_orcaflex_ship_is_symmetric_with_our_signs(data):
    rao = cached(data / "rao/orcaflex/ship_from_aqwa.yml")
    from_one_side = mirror(rao.sel(beta=slice(0, 180)))
    np.testing.assert_allclose(from_one_side["rao"], rao["rao"], atol=0.02)


HULLS = {
    "rao/wamit/tanker": (246, 46, 10, 9.98, 94620, 12.4, 0.075),
    "vessels/supply.nominal.csv": (82, 19, 6, 2.0, 7557, 10.4, 0.11),
    "vessels/vlcc-mid.nominal.csv": (320, 54.5, 14.73, 8.5, 222816, 14.8, 0.08),
}
KEYS = ("length", "breadth", "draught", "gm", "displacement", "roll_period", "roll_damping")


@pytest.mark.parametrize("source", HULLS)
@pytest.mark.parametrize("dof", ["heave", "pitch", "roll"])
def test_the_barge_moves_as_a_computed_hull_does_in_size_and_phase(data, source, dof):
    computed = cached(data / source).sel(freq=slice(0.03, 0.2))
    box = cached("barge", **dict(zip(KEYS, HULLS[source], strict=True)))
    ours = on_grid(box, dof, computed["freq"].values, computed["beta"].values)
    theirs = computed["rao"].sel(dof=dof).values
    assert np.linalg.norm(ours) == pytest.approx(np.linalg.norm(theirs), rel=0.25)
    turn = np.abs(np.angle(ours * theirs.conj(), deg=True))
    assert np.average(turn, weights=np.abs(ours * theirs)) < 30
