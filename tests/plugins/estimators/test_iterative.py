import numpy as np
import pytest

import seastate
from benchmarks._seas import GUNNERUS, barge, in_turn, model_sea
from benchmarks.iterative import gunnerus_record, literal_loop, waverider_errors
from seastate import InputError, SeastateWarning
from seastate_core.conventions import angle_between
from seastate_core.seakeeping import simulate_motion
from seastate_plugins.estimators.iterative.direction import Spectra
from seastate_plugins.estimators.iterative.iteration import iteration_gain, wave_spectra
from tests import made
from tests.plugins.estimators.vessels import WELCH_FREQ, exact_window, height_and_beta

PERIODS, AMPLITUDES = np.linspace(7, 12, 12), np.full(12, 0.2)


def run(motion, rao, **job):
    return seastate.run(motion=motion, rao=rao, estimator="iterative", **job)


def raft(coming_from, heading):
    return made.raft_in_waves(np.arange(0, 1800, 0.5), coming_from, heading, PERIODS, AMPLITUDES)


@pytest.fixture(scope="module")
def gunnerus():
    return barge(**GUNNERUS)


@pytest.mark.parametrize(("step", "iterations"), [(1.0, 50), (0.3, 7), (1.9, 1), (1.5, 201)])
def test_the_closed_form_is_the_literal_loop(step, iterations):
    random = np.random.default_rng(0)
    measured, power = random.uniform(0, 2, (3, 40)), random.uniform(0, 1.5, (3, 5, 40)) ** 8
    power[1, 0] = 0
    closed = measured.T[:, None] * iteration_gain(power.T, step, iterations)
    assert pytest.approx(literal_loop(measured, power, step, iterations), rel=1e-5) == closed.T


@pytest.mark.parametrize("beta", [40, 230])
def test_one_window_is_solved_from_arrays_alone(beta):
    dofs = ("heave", "roll", "pitch")
    rao, matrix = exact_window(3.0, 11.0, beta, dofs, 72)
    spectra = Spectra(dofs, WELCH_FREQ, matrix[None], np.zeros((1, 3)), np.ones((1, 3), bool))
    (efth,), (peak,), *_ = wave_spectra(spectra, rao)
    hs, direction = height_and_beta(WELCH_FREQ, efth)
    assert hs == pytest.approx(3.0, rel=0.05)  # the shortest waves hardly move the hull
    assert direction == pytest.approx(beta, abs=3)
    assert 1 / peak == pytest.approx(11.0, rel=0.03)


@pytest.mark.parametrize("direction", ["cross-spectra", "paper"])
@pytest.mark.parametrize("off_the_bow", range(0, 360, 45))
def test_a_raft_tells_where_the_waves_come_from(off_the_bow, direction):
    coming_from = (100 + off_the_bow) % 360
    motion = raft(coming_from, 100)
    for seed, dof in enumerate(("roll", "pitch")):
        motion[dof] += np.random.default_rng(seed).normal(0, 0.01, motion.sizes["time"])
    result = run(motion, "buoy", set={"estimator.direction": direction}).squeeze()
    assert abs(angle_between(result["dm"], coming_from)) < 2
    assert abs(angle_between(result["efth"].sum("freq").idxmax(), coming_from)) < 3
    assert result["hs"] == pytest.approx(4 * np.sqrt(12 * 0.2**2 / 2), rel=0.02)


def test_the_trials_of_gunnerus_are_recovered_as_well_as_published(gunnerus):
    motion, truth = gunnerus_record(gunnerus, repeats=4)
    result = run(motion, gunnerus, window="15min")
    assert np.abs(result["hs"].values / truth[:, 1] - 1).mean() < 0.058
    assert np.abs(result["tp"].values / truth[:, 2] - 1).mean() < 0.076
    assert np.abs(angle_between(result["beta"].values, truth[:, 0])).max() < 22.5


@pytest.mark.parametrize("tp", [7, 16], ids=["below the roll period", "above it"])
def test_the_side_is_right_on_either_side_of_the_roll_resonance(tp):
    rao, betas = barge(**GUNNERUS, roll_period=11), [50, 90, 130, 230, 270, 310]
    records = [
        simulate_motion(model_sea(beta, 2, tp, 15, heading=0), rao, heading=0, seed=beta)
        for beta in betas
    ]
    assert np.abs(angle_between(run(in_turn(records, 30), rao)["beta"].values, betas)).max() < 10


def test_the_real_waverider_gives_its_own_height_and_direction(data):
    errors = waverider_errors("iterative")
    assert errors["hs"] < 3
    assert errors["dpm"] < 10


def test_heave_alone_gives_a_height_and_no_direction():
    result = run(raft(30, 0)[["heave", "heading"]], "buoy").squeeze()
    assert result["hs"] == pytest.approx(4 * np.sqrt(12 * 0.2**2 / 2), rel=0.02)
    assert np.isnan(result["dm"])
    assert result["flag"] == "no_direction"


@pytest.mark.parametrize(("coming_from", "expected"), [(0, 0), (180, 180), (50, np.nan)])
def test_a_still_roll_gives_a_direction_only_if_the_sea_explains_it(coming_from, expected):
    with pytest.warns(SeastateWarning, match="roll.*stands still"):
        result = run(raft(coming_from, 0).assign(roll=0.0), "buoy")
    np.testing.assert_allclose(result["dm"], expected, atol=0.1)


def test_with_no_heading_the_direction_is_from_the_bow_alone():
    with pytest.warns(SeastateWarning, match="heading=DEGREES"):
        result = run(raft(30, 0).drop_vars("heading"), "buoy").squeeze()
    assert result["beta"] == pytest.approx(150, abs=2)
    assert np.isnan(result["dm"])


def test_without_heave_it_refuses():
    with pytest.raises(InputError, match="from heave"):
        run(raft(30, 0).drop_vars("heave"), "buoy")


def test_motion_beyond_the_raos_periods_is_flagged():
    with pytest.warns(SeastateWarning, match="Extend the RAO"):
        result = run(raft(30, 0), seastate.read("buoy").sel(freq=slice(0.1, None)))
    assert "outside_rao" in result["flag"].item()


def test_a_sea_too_short_for_the_hull_is_flagged():
    rao = barge(length=200, breadth=35, draught=11, gm=3)
    motion = simulate_motion(model_sea(180, 2, 6, 20, heading=0), rao, heading=0)
    assert "short_waves" in run(motion, rao)["flag"].item()


def test_an_rao_for_a_ship_under_way_is_refused():
    with pytest.raises(InputError, match="zero speed"):
        run(raft(30, 0), made.smooth_hull().assign_coords(speed=9.0))
