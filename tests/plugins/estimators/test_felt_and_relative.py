"""Felt accelerations and motion relative to the waves, pinned to physics."""

import numpy as np
import pytest
import xarray as xr

import seastate
from seastate import InputError, JobError
from tests import made

FREQ, BETA = np.geomspace(0.02, 0.6, 200), np.arange(0.0, 181.0, 5.0)


def k(f):
    return (2 * np.pi * f) ** 2 / made.G


def body(**dofs):
    still = dict.fromkeys(("surge", "sway", "heave", "roll", "pitch", "yaw"), lambda f, b: 0)
    return made.rao(FREQ, BETA, **(still | dofs))


RAFT = body(
    surge=lambda f, b: -1j * np.cos(b),
    sway=lambda f, b: -1j * np.sin(b),
    heave=lambda f, b: 1,
    roll=lambda f, b: -1j * made.slope(f) * np.sin(b),
    pitch=lambda f, b: 1j * made.slope(f) * np.cos(b),
)


def sda(rao, responses, period=10, coming_from=130, point=(3, 2, 0), **job):
    keys = {"heading": 0, "points": {"p": point}, "set": {"rao.check": False}} | job
    waves = made.swell(period, 2, coming_from)
    return seastate.run(waves=waves, rao=rao, responses=responses, **keys)["sda"].values[0]


def under_way(rao, speed):
    """The same motion in space, with phases for the positive encounter frequency."""
    met = rao["freq"] - k(rao["freq"]) * speed * np.cos(np.radians(rao["beta"])) / (2 * np.pi)
    return rao.assign(rao=rao["rao"].where(met >= 0, rao["rao"].conj())).assign_coords(speed=speed)


@pytest.mark.parametrize("coming_from", [40, 130, 250])
def test_a_raft_feels_nothing_sideways_and_keeps_its_height_above_the_water(coming_from):
    names = "p.sway.felt,p.surge.felt,p.relative,p.sway.acceleration,heave.felt"
    across, along, relative, plain, up = sda(RAFT, names, coming_from=coming_from)
    assert max(across, along) < 0.002 < 0.4 < plain
    assert relative < (k(0.1) * np.hypot(3, 2)) ** 2 * 1.1  # the surface's curvature alone
    assert up == pytest.approx(2 * (2 * np.pi / 10) ** 2, rel=0.003)


def test_the_water_passes_a_fixed_body_with_the_waves_own_height_even_beyond_the_rao():
    for rao in (body(), body().sel(freq=slice(0, 0.06))):
        height, speed = sda(rao, "p.relative,p.relative.velocity", point=(80, -9, 5))
        assert (height, speed) == pytest.approx((2, 2 * 2 * np.pi / 10), rel=0.003)


def test_a_tilt_alone_is_felt_as_gravity_and_above_the_axis_the_swing_adds_to_it():
    tilting = body(roll=lambda f, b: 3 * np.sin(b), pitch=lambda f, b: 2 * np.cos(b))
    omega, height = 2 * np.pi / 10, 20
    for name, coming_from, angle in (("sway", 90, 6), ("surge", 0, 4)):
        felt = sda(tilting, f"{name}.felt,p.{name}.felt", 10, coming_from, (0, 0, height))
        gravity = np.radians(angle) * np.array([made.G, made.G + omega**2 * height])
        assert felt == pytest.approx(gravity, rel=0.004)


@pytest.mark.parametrize(("period", "coming_from"), [(10, 20), (10, 160), (4, 170)])
def test_under_way_a_raft_still_follows_the_surface_even_as_it_overtakes(period, coming_from):
    rao = xr.concat([under_way(RAFT, speed) for speed in (0.0, 8.0, 12.0)], "speed")
    job = {"period": period, "coming_from": coming_from, "point": (0.5, 0, 0), "speed": 10}
    assert sda(rao, "p.relative", **job) < 0.1 * 2 * k(1 / period) * 0.5


def test_under_way_the_swing_is_felt_at_the_encounter_frequency():
    pitching = body(pitch=lambda f, b: 2 * np.cos(b)).assign_coords(speed=8.0)
    met = 2 * np.pi / 10 + k(0.1) * 8
    felt = sda(pitching, "p.surge.felt", 10, 0, (0, 0, 20), speed=8)
    assert felt == pytest.approx(np.radians(4) * (made.G + met**2 * 20), rel=0.004)


def test_a_measured_raft_feels_nothing_and_a_measured_tilt_feels_gravity():
    t, omega = np.arange(0, 1800, 0.5), 2 * np.pi / 9
    # Waves travel to port: the water moves with them on the crest, and the surface then falls to port.
    surface, sway = np.cos(omega * t), np.sin(omega * t)
    roll = np.degrees(omega**2 / made.G * np.sin(omega * t))
    raft = made.record(t, heave=surface, elevation=surface, sway=sway, roll=roll)
    result = seastate.run(motion=raft, responses="sway.felt,relative,sway.acceleration")
    felt, relative, plain = result["sda"].values[0]
    assert felt < 0.06 * plain and relative < 1e-6
    fixed = made.record(t, heave=1e-3 * sway, elevation=surface, surge=1e-3 * sway, pitch=surface)
    result = seastate.run(motion=fixed, responses="surge.felt,relative")
    expected = np.sqrt(8) * np.array([np.radians(made.G), 1])
    assert result["sda"].values[0] == pytest.approx(expected, rel=0.01)


def test_what_cannot_be_had_is_refused_with_the_cause():
    log = made.raft_in_waves(np.arange(0, 1800, 0.5), 90, 0, [8], [1])
    for name, cause in (("p.relative", "wave surface at that point"), ("sway.felt", "needs sway")):
        with pytest.raises(InputError, match=cause):
            seastate.run(motion=log, points={"p": [9, 0, 0]}, responses=name)
        with pytest.raises(InputError, match="only amplitudes"):
            sda(RAFT.assign_attrs(has_phase=0), name)
    with pytest.raises(JobError, match="along the deck"):
        sda(RAFT, "roll.felt")
