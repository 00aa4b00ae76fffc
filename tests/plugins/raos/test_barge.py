import numpy as np
import pytest

import seastate
from seastate_core import JobError, SeastateWarning
from seastate_core.conventions import wavenumber
from seastate_core.rao import at_speed, interpolate
from seastate_plugins.raos.barge.formulas import Hull, motions

pytestmark = pytest.mark.filterwarnings("error::seastate_core.SeastateWarning")

GUNNERUS = {"length": 28.9, "breadth": 9.6, "draught": 2.7, "gm": 2.663, "block": 0.56}
SUPPLY = {"length": 82.8, "breadth": 19.2, "draught": 6, "gm": 2.14, "block": 0.65}


def barge(hull, job=(), **options):
    keys = {f"rao.{name}": value for name, value in (hull | options).items()}
    return seastate.read("barge", set=keys | dict(job))


def at(rao, dof, freq, beta):
    values = rao["rao"].sel(dof=dof).values
    grid = np.atleast_1d(freq).astype(float), np.atleast_1d(beta).astype(float)
    return interpolate(values, rao["freq"].values, rao["beta"].values, *grid).squeeze()


@pytest.mark.parametrize(
    ("omega", "beta", "speed", "heave", "pitch", "roll"),
    [
        (0.4, 180, 0, 0.93757, 0.015778, 0),
        (0.6, 150, 5, 1.07135, 0.038762, 0.069262),
        (0.6, 90, 0, 1.05920, 0, 0.249341),
        (0.8, 120, 5, 0.90104, 0.033725, 0.061906),
        (0.7, 45, 5, 0.54996, 0.022911, 0.063493),
    ],
)
def test_jensens_amplitudes_are_those_of_other_programs(omega, beta, speed, heave, pitch, roll):
    literal = {"shrink": "breadth", "roll_model": "jensen", "waterplane": 0.87, "roll_period": 10}
    with pytest.warns(SeastateWarning, match="roll is .* times the wave slope"):
        rao = at_speed(barge(SUPPLY, {"speed": 5}, **literal), speed)
    got = [abs(at(rao, dof, omega / (2 * np.pi), beta)) for dof in ("heave", "pitch", "roll")]
    # The check values have g = 9.81.
    assert got == pytest.approx([heave, np.degrees(pitch), np.degrees(roll)], rel=2e-3, abs=1e-9)


def test_the_formulas_give_the_same_check_values_from_plain_numbers():
    hull = Hull(**SUPPLY, roll_period=10, roll_damping=0.1)
    freq, beta = np.array([0.6 / (2 * np.pi)]), np.array([150.0])
    got = motions(hull, freq, beta, 5, shrink="breadth", boxes=[(0.6, 1), (0.4, 0.675)])
    expected = [1.07135, np.degrees(0.069262), np.degrees(0.038762)]
    assert np.abs(got).ravel() == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("breadth", [3, 18, 60, 150])
@pytest.mark.parametrize("depth", [np.inf, 30])
def test_any_hull_follows_the_surface_in_long_waves(breadth, depth):
    hull = {"length": 160, "breadth": breadth, "draught": 6, "gm": 2, "roll_period": 8}
    rao = barge(hull, {"depth": depth}, check=breadth < 150).isel(freq=0).sel(beta=60)  # undamped
    slope = np.degrees(wavenumber(rao["freq"].item(), depth))
    surface = [1, -1j * slope * np.sin(np.pi / 3), 1j * slope * np.cos(np.pi / 3)]
    assert rao["rao"].values == pytest.approx(surface, rel=0.04)


def test_roll_does_not_jump_at_a_breadth_of_three_draughts():
    below, above = (
        at(barge(SUPPLY, breadth=breadth), "roll", [0.06, 0.1, 0.16], 90)
        for breadth in (17.99, 18.01)
    )
    assert below == pytest.approx(above, rel=0.02)


def test_roll_lags_the_slope_by_a_quarter_period_at_resonance_and_half_above():
    roll = at(barge(SUPPLY, roll_period=10, roll_damping=0.03), "roll", [0.03, 0.1, 0.15], 90)
    assert np.angle(roll / -1j, deg=True) == pytest.approx([0, -90, -180], abs=5)


@pytest.mark.parametrize("damping", [0.005, 0.05])
def test_the_grid_resolves_the_roll_resonance(damping):
    rao = barge(SUPPLY, roll_period=12, roll_damping=damping)
    power = np.abs(rao["rao"].sel(dof="roll", beta=90).values) ** 2
    assert (power > power.max() / 2).sum() >= 6
    assert rao.sizes["freq"] < 250


@pytest.mark.parametrize(
    "hull", [GUNNERUS, {"length": 2, "breadth": 0.5, "draught": 0.1, "gm": 0.1}]
)
def test_the_grid_ends_where_the_response_has_died(hull):
    size = np.abs(barge(hull)["rao"])
    assert (size.isel(freq=-1).max("beta") < 0.002 * size.max(["freq", "beta"])).all()


def test_gunnerus_rolls_at_the_period_of_a_radius_of_gyration_of_four_tenths():
    rao = barge(GUNNERUS, waterplane=0.837, displacement=417, roll_damping=0.02)
    peak = np.abs(rao["rao"].sel(dof="roll", beta=90)).idxmax().item()
    assert 1 / peak == pytest.approx(2 * np.pi * 3.84 / np.sqrt(9.81 * 2.663), rel=0.01)
    assert "waterplane has no effect" in rao.attrs["notes"]


def test_under_way_roll_resonates_at_the_encounter_frequency():
    rao = barge(SUPPLY, {"speed": 5}, roll_period=10, roll_damping=0.02, speeds="2.5")
    assert rao["speed"].values.tolist() == [0, 2.5, 5]
    omega = 2 * np.pi * np.abs(rao["rao"].sel(dof="roll", beta=120, speed=5)).idxmax().item()
    assert omega + omega**2 / 9.81 * 5 * 0.5 == pytest.approx(2 * np.pi / 10, rel=0.01)


def test_a_hull_that_keeps_pace_with_a_long_wave_sits_on_it():
    rao = barge({"length": 300, "breadth": 30, "draught": 0.5, "gm": 50}, {"speed": 20})
    pace = 9.81 / (2 * np.pi * 20)
    s = wavenumber(pace) * 150
    assert at(at_speed(rao, 20), "heave", pace, 0) == pytest.approx(np.sin(s) / s, rel=0.05)


def test_displacement_gives_the_block_coefficient_and_kilograms_are_caught():
    tonnes = 0.56 * 28.9 * 9.6 * 2.7 * 1.025
    expected = barge(GUNNERUS)["rao"].values
    np.testing.assert_allclose(barge(GUNNERUS, block=None, displacement=tonnes)["rao"], expected)
    with pytest.warns(SeastateWarning, match="taken as kg"):
        in_kg = barge(GUNNERUS, block=None, displacement=tonnes * 1000)
    np.testing.assert_allclose(in_kg["rao"], expected)


@pytest.mark.parametrize(
    ("job", "options", "cause"),
    [
        ({}, {"displacement": 5000}, "block coefficient of 6.5"),
        ({}, {"roll_damping": 5}, "0.05 is 5 %"),
        ({}, {"gm": -1}, "rao.gm"),
        ({}, {"speeds": [-1]}, "speeds ahead"),
        ({"depth": 2}, {}, "aground"),
        ({}, {"roll_model": "jensen", "draught": 1}, "1 to 6 times the draught"),
        ({}, {"roll_model": "jensen", "waterplane": 0.62}, 'aft_box": 1'),
    ],
)
def test_impossible_particulars_are_refused(job, options, cause):
    with pytest.raises(JobError, match=cause):
        barge(GUNNERUS, job, **options)


@pytest.mark.parametrize(
    ("job", "options", "doubt"),
    [
        ({"depth": 6}, {}, "only 2.2 times the draught"),
        ({"speed": 12}, {}, "not knots"),
        ({}, {"displacement": 600}, "this draught"),
        ({}, {"length": 9.6, "breadth": 28.9}, "swapped"),
    ],
)
def test_doubtful_particulars_warn(job, options, doubt):
    with pytest.warns(SeastateWarning, match=doubt):
        barge(GUNNERUS, job, **options)
