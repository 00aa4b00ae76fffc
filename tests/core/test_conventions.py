import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from seastate_core.conventions import (
    circular_mean,
    encounter_frequency,
    lever_arms,
    relative_direction,
    wavenumber,
)


@pytest.mark.parametrize(
    ("coming_from", "heading", "beta"),
    [(200, 200, 180), (90, 0, 90), (0, 90, 270), (20, 200, 0), (10, 325, 135)],
    ids=["ahead", "starboard", "port", "astern", "starboard bow across north"],
)
def test_beta_is_where_waves_travel_anticlockwise_from_the_bow(coming_from, heading, beta):
    assert relative_direction(coming_from, heading) == pytest.approx(beta)


def test_headings_either_side_of_north_average_to_north():
    assert circular_mean([359, 1, 358, 2]) == 0


@pytest.mark.parametrize(("depth", "length"), [(np.inf, 156.1), (20, 121.2), (5, 67.7)])
def test_a_ten_second_wave_has_its_textbook_length(depth, length):
    assert 2 * np.pi / wavenumber(0.1, depth) == pytest.approx(length, abs=0.1)


def test_a_vessel_that_keeps_pace_with_the_waves_meets_none():
    celerity = 9.80665 * 8 / (2 * np.pi)
    assert encounter_frequency(1 / 8, 0, celerity) == pytest.approx(0, abs=1e-12)
    assert encounter_frequency(1 / 8, 180, celerity) == pytest.approx(2 / 8)


def test_one_degree_bow_down_lowers_a_point_164_m_forward_by_2_86_m():
    assert lever_arms("heave", [164, 0, 0])["pitch"] == pytest.approx(-2.86, abs=0.005)


def test_lever_arms_agree_with_a_right_handed_rotation():
    point, angles = np.array([60.0, 20.0, 15.0]), {"roll": 0.003, "pitch": -0.002, "yaw": 0.001}
    moved = Rotation.from_euler("xyz", list(angles.values()), degrees=True).apply(point) - point
    ours = [
        sum(arm * angles.get(name, 0) for name, arm in lever_arms(dof, point).items())
        for dof in ("surge", "sway", "heave")
    ]
    assert ours == pytest.approx(moved, rel=1e-3)
