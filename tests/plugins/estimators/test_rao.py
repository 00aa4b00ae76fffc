import warnings

import numpy as np
import pytest

import seastate
from benchmarks._learning import learn
from seastate_core import InputError, JobError, SeastateWarning
from tests.plugins.raos.learning import doubts_allowed, hull, spring_log, steady_log

SEA = {"waves.hs": 3, "waves.tp": 11}


@doubts_allowed
def test_motion_and_waves_alone_give_the_ratio_and_take_its_keys():
    motion, waves = steady_log()
    rao = seastate.run(motion=motion, waves=waves, set={"rao.dofs": "pitch"})
    assert (rao.attrs["estimator"], rao.attrs["plugin"]) == ("rao", "ratio")
    assert rao["dof"].values.tolist() == ["pitch"]


@pytest.mark.parametrize("ending", [".nc", ".csv", ".json"])
@pytest.mark.parametrize("phases", [True, False])
def test_the_written_file_is_the_rao_of_later_runs(tmp_path, ending, phases):
    motion, waves = spring_log()
    path = tmp_path / f"learned{ending}"
    with warnings.catch_warnings():
        warnings.simplefilter("error", SeastateWarning)
        rao = learn("ratio", motion, None if phases else waves, out=path)
        stored = seastate.read(path, "rao")
    for name in ("rao", "amplitude_low", "amplitude_high", "supported"):
        np.testing.assert_allclose(stored[name], rao[name], rtol=1e-7)
    assert stored.attrs["learned_until"] == "2025-01-01T03:00:00Z"
    assert stored.attrs.get("has_phase", 1) == phases
    predicted = seastate.run(rao=path, waves=waves, heading=0)["sda"].mean()
    assert predicted == pytest.approx(4 * float(motion["heave"].std()), rel=0.05)


def test_a_computed_rao_is_written_as_it_is():
    rao = seastate.run(rao=hull(), estimator="rao")
    np.testing.assert_array_equal(rao["rao"], hull()["rao"])
    assert rao.attrs["columns"] == "dof freq beta amplitude phase"


@doubts_allowed
def test_what_needs_phases_refuses_an_rao_that_has_none():
    motion, waves = steady_log()
    rao = learn("ratio", motion, waves)
    with pytest.raises(InputError, match="phases"):
        seastate.run(rao=rao, waves=waves, heading=40, points={"crane": [30, 5, 0]})
    with pytest.raises(InputError, match="phases"):
        seastate.run(rao=rao, motion=motion, estimator="iterative")


def test_a_sea_beyond_the_supported_range_is_warned_of():
    rao = learn("ratio", spring_log()[0])
    with pytest.warns(SeastateWarning, match="outside the range"):
        seastate.run(rao=rao, waves="spectrum", set=SEA | {"waves.tp": 22})


def test_a_sea_to_predict_is_not_learned_from_where_the_elevation_is_logged():
    motion = spring_log()[0]
    job = {"waves": "spectrum", "estimator": "response", "set": SEA}
    at_once = seastate.run(rao="ratio", motion=motion, **job)
    np.testing.assert_allclose(
        at_once["sda"], seastate.run(rao=learn("ratio", motion), **job)["sda"]
    )


def test_with_neither_motion_nor_an_rao_it_asks_for_one():
    with pytest.raises(JobError, match="Add rao="):
        seastate.run(waves=steady_log()[1], estimator="rao")


def test_a_damaged_learning_period_is_refused():
    with pytest.raises(InputError, match="learned_until is not a time"):
        seastate.read(hull().assign(learned_until="yesterday"))


def test_the_command_prints_a_summary_and_the_band(cli, tmp_path):
    spring_log()[0].to_netcdf(tmp_path / "log.nc")
    done = cli("run", "--motion", tmp_path / "log.nc", "--estimator", "rao")
    assert done.returncode == 0
    assert done.stdout.startswith("The RAO (ratio) covers")
    assert "amplitude_low" in done.stdout
    assert "warning" not in done.stderr
