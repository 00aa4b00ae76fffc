import numpy as np
import pytest

from benchmarks._learning import OSCILLATOR, learn, logged, oscillator
from benchmarks._seas import model_sea
from seastate_core import InputError, JobError, SeastateWarning
from tests.plugins.raos.learning import TRUE, at, doubts_allowed, hull, spring_log, steady_log

pytestmark = doubts_allowed


def found(rao):
    return {name: rao.attrs[f"heave_{name}"] for name in OSCILLATOR}


@pytest.mark.parametrize("method", ["spectra", "arx"])
def test_mass_damping_and_stiffness_come_back_from_the_elevation(method):
    rao = learn("oscillator", spring_log()[0], set={"rao.method": method})
    assert found(rao) == pytest.approx(OSCILLATOR, rel=0.05)
    # At resonance the motion is force / (damping·ω), a quarter of a period late.
    assert at(rao, "heave", 0.5 / (2 * np.pi)) == pytest.approx(-0.4j, abs=0.02)


def test_they_come_back_from_wave_spectra_without_a_phase():
    rao = learn("oscillator", *spring_log(48))
    assert found(rao) == pytest.approx(OSCILLATOR, rel=0.05)
    assert rao.attrs["has_phase"] == 0


def test_the_equation_integrated_in_time_gives_the_same():
    from scipy.signal import lsim

    sea = model_sea(180, 4.0, 9.0, 0.0, heading=0)
    motion = logged([sea], [0.0], oscillator(**OSCILLATOR), minutes=60, rate=5.0)[0]
    elevation = motion["elevation"].values
    heave = lsim(([1], [2.0, 0.5, 1.2]), elevation, np.arange(len(elevation)) / 5)[1]
    rao = learn("oscillator", motion.assign(heave=("time", heave)), set={"rao.method": "arx"})
    assert found(rao) == pytest.approx({"mass": 2.0, "damping": 0.5, "stiffness": 1.2}, rel=0.03)


def test_a_probe_elsewhere_spoils_the_phases_alone():
    motion = spring_log()[0]
    motion = motion.assign(elevation=motion["elevation"].roll(time=8))
    rao = learn("oscillator", motion)
    assert found(rao) == pytest.approx(OSCILLATOR, rel=0.05)
    assert rao.attrs["has_phase"] == 0
    with pytest.raises(InputError, match='method": "spectra'):
        learn("oscillator", motion, set={"rao.method": "arx"})


def test_a_hulls_roll_period_damping_and_sign_are_found():
    rao = learn("oscillator", steady_log(90.0)[0], set={"rao.dofs": "roll"})
    assert rao.attrs["roll_natural_period"] == pytest.approx(TRUE["roll_period"], rel=0.02)
    assert rao.attrs["roll_damping_ratio"] == pytest.approx(TRUE["roll_damping"], rel=0.15)
    np.testing.assert_allclose(at(rao, "roll", 0.09), at(hull(), "roll", 0.09), rtol=0.1)


def test_arx_is_refused_without_an_elevation():
    with pytest.raises(JobError, match="needs the elevation"):
        learn("oscillator", *spring_log(), set={"rao.method": "arx"})


def test_a_real_semisubmersible_is_said_to_be_no_oscillator(data):
    with pytest.warns(SeastateWarning, match='Try rao="ratio"'):
        learn("oscillator", data / "measured" / "semisub_basin_1.csv")
