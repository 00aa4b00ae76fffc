import numpy as np
import pytest

import seastate
from benchmarks._learning import learn, logged
from benchmarks._seas import barge, model_sea
from seastate_core import InputError, SeastateWarning
from seastate_core.waves import parameters
from tests.plugins.raos.learning import (
    BELIEVED,
    TRUE,
    at,
    doubts_allowed,
    hull,
    steady_log,
    turning_log,
)

pytestmark = doubts_allowed


def tuned(motion, waves=None, believed=BELIEVED, **keys):
    return learn(
        "tuned:barge", motion, waves, set={f"rao.{k}": v for k, v in (believed | keys).items()}
    )


@pytest.fixture(scope="module")
def rao():
    return tuned(*turning_log())


def test_the_true_roll_period_and_damping_are_found(rao):
    assert rao.attrs["roll_natural_period"] == pytest.approx(TRUE["roll_period"], rel=0.02)
    assert rao.attrs["roll_damping_ratio"] == pytest.approx(TRUE["roll_damping"], rel=0.15)
    assert "roll: the natural period goes from 10 to 11." in rao.attrs["notes"]


def test_motions_that_were_right_are_kept(rao):
    for dof in ("heave", "pitch"):
        assert rao.attrs[f"{dof}_tuned"] == 0
        np.testing.assert_allclose(at(rao, dof, 0.1, 135), at(hull(), dof, 0.1, 135), rtol=2e-3)


def test_phases_are_the_bases_and_so_is_all_where_the_sea_had_no_energy(rao):
    base = barge(**BELIEVED)
    rao = rao.sel(freq=base["freq"])
    assert (
        np.abs(np.angle(rao["rao"] * base["rao"].conj())[np.abs(base["rao"]) > 1e-9]).max() < 1e-6
    )
    unseen = rao["supported"].values == 0
    assert unseen[:, rao["freq"] < 0.04].all()
    np.testing.assert_allclose(rao["rao"].values[unseen], base["rao"].values[unseen], atol=1e-9)


def test_one_heading_corrects_the_others():
    rao, freq = tuned(*steady_log(135.0, 15.0, 12)), np.array([0.08, 0.087, 0.1, 0.11])
    np.testing.assert_allclose(abs(at(rao, "roll", freq)), abs(at(hull(), "roll", freq)), 0.12)


def test_hs_tp_and_direction_are_enough_to_find_the_resonance():
    motion, waves = turning_log()
    rao = tuned(motion, parameters(waves)[["hs", "tp", "dm"]])
    assert rao.attrs["roll_natural_period"] == pytest.approx(TRUE["roll_period"], rel=0.04)


def test_without_directions_a_head_sea_is_not_taken_for_a_hull_that_does_not_roll():
    motion, waves = steady_log(170.0, 25.0)
    with pytest.warns(SeastateWarning, match="direction is not known"):
        rao = tuned(motion, waves.mean("dir") * 360)
    assert rao.attrs["roll_natural_period"] == pytest.approx(TRUE["roll_period"], rel=0.04)
    peak = 1 / TRUE["roll_period"]
    assert abs(at(rao, "roll", peak)) == pytest.approx(abs(at(hull(), "roll", peak)), rel=0.35)


def test_a_stated_direction_lets_the_elevation_set_the_gain():
    motion = steady_log(180.0, 25.0, 12)[0]
    rao = tuned(motion[["elevation"]].assign(heave=1.3 * motion["heave"]), beta=180)
    assert abs(at(rao, "heave", 0.09) / at(hull(), "heave", 0.09)) == pytest.approx(1.3, rel=0.06)


def test_a_narrow_resonance_is_found_far_from_where_it_was_believed():
    true = barge(**BELIEVED | {"roll_period": 12.0, "roll_damping": 0.02})
    log = logged([model_sea(90, 2.0, 11.0, 20.0, heading=0)[:, ::3]] * 24, [0.0] * 24, true)
    rao = tuned(*log, believed=BELIEVED | {"roll_damping": 0.02})
    assert rao.attrs["roll_natural_period"] == pytest.approx(12.0, rel=0.01)
    sda = [seastate.run(waves=log[1], rao=each, heading=0)["sda"][0] for each in (rao, true)]
    np.testing.assert_allclose(*sda, rtol=0.06)


def test_a_log_in_other_units_is_doubted():
    motion, waves = steady_log(135.0, 15.0, 12)
    with pytest.warns(SeastateWarning, match="heave is far from the base RAO's"):
        tuned(motion.assign(heave=motion["heave"] * 3.28), waves)


def test_a_base_that_lacks_headings_is_refused(tmp_path):
    seastate.run(rao=hull().sel(beta=[180.0]), estimator="rao", out=tmp_path / "head.nc")
    with pytest.raises(InputError, match="only the headings beta = 180"):
        learn(f"tuned:{tmp_path / 'head.nc'}", *steady_log())


def test_a_wamit_run_is_tuned_to_a_vessel_that_pitches_less(data):
    path = data / "rao" / "wamit" / "tanker" / "tanker.out"
    base = seastate.read(path)
    motion, waves = logged([model_sea(140, 4, 12, 20, heading=0)] * 12, [0.0] * 12, base)
    rao = learn(f"tuned:{path}", motion.assign(pitch=0.7 * motion["pitch"]), waves)
    before, after = (seastate.run(waves=waves, rao=r, heading=0)["sda"][0] for r in (base, rao))
    np.testing.assert_allclose(after / before, [1.0, 1.0, 0.7], rtol=0.05)
