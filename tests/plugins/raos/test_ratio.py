import numpy as np
import pytest
import xarray as xr

import seastate
from benchmarks._learning import MIDNIGHT, MINUTE, learn, logged
from benchmarks._seas import model_sea
from benchmarks.learned_rao import basin_amplitude, next_window_fits
from seastate_core import InputError, JobError, SeastateWarning
from tests.plugins.raos.learning import at, doubts_allowed, hull, steady_log, turning_log

pytestmark = doubts_allowed
FREQ = np.array([0.09, 0.1, 0.11, 0.12])


def scaled(gains):
    """A log whose heave is each window's gain times the elevation."""
    motion = steady_log(windows=len(gains))[0][["elevation"]]
    return motion.assign(heave=motion["elevation"] * np.repeat(gains, 3600))


def amplitude(rao, dof="heave", freq=0.1):
    return np.abs(at(rao, dof, freq))


@pytest.mark.parametrize("dof", ["heave", "pitch"])
def test_a_logged_elevation_gives_amplitude_and_phase(dof):
    rao = learn("ratio", steady_log()[0])
    np.testing.assert_allclose(at(rao, dof, FREQ), at(hull(), dof, FREQ, 120), rtol=0.05)
    assert (at(rao, dof, FREQ, name="coherence").real > 0.95).all()


def test_a_motion_that_comes_a_second_late_lags():
    motion = steady_log()[0][["elevation"]]
    rao = learn("ratio", motion.assign(heave=motion["elevation"].roll(time=2)))
    assert np.angle(at(rao, "heave", 0.1), deg=True) == pytest.approx(-36, abs=1)


def test_a_distant_probe_gives_the_magnitude_and_no_phase():
    motion = steady_log(windows=12)[0]
    rao = learn("ratio", motion.assign(elevation=motion["elevation"].roll(time=400)))
    assert rao.attrs["has_phase"] == 0
    assert rao["coherence"].median() < 0.1
    np.testing.assert_allclose(amplitude(rao, freq=FREQ), abs(at(hull(), "heave", FREQ, 120)), 0.1)


@pytest.mark.parametrize("form", ["directional", "flat", "parameters"])
def test_every_form_of_waves_gives_the_rao_of_the_direction_met(form):
    motion, waves = steady_log(windows=12)
    keys = {}
    if form == "flat":
        waves = waves.mean("dir") * 360
    elif form == "parameters":
        waves = xr.Dataset({"hs": 3.0 + 0 * waves["efth"][:, 0, 0], "tp": 10.0})
        keys = {"waves.gamma": 3.3}
    with pytest.warns(SeastateWarning, match="roll and pitch hold only for the relative"):
        rao = learn("ratio", motion, waves, set=keys)
    assert rao.attrs["has_phase"] == 0
    assert (rao["rao"] == rao["rao"].isel(beta=0)).all()
    np.testing.assert_allclose(amplitude(rao, freq=FREQ), abs(at(hull(), "heave", FREQ, 120)), 0.12)


def test_varied_headings_tell_beam_seas_from_head_seas():
    rao = learn("ratio", *turning_log())
    for dof, beta in (("roll", 90), ("pitch", 165), ("heave", 90), ("heave", 30)):
        found, true = (np.abs(at(each, dof, FREQ, beta)).mean() for each in (rao, hull()))
        assert found == pytest.approx(true, rel=0.15)
    assert abs(at(rao, "roll", 0.09, 180)) < 0.35 * abs(at(rao, "roll", 0.09, 90))


def test_directions_that_no_waves_came_from_are_not_supported():
    motion, waves = turning_log()
    with pytest.warns(SeastateWarning, match="hardly any waves came from .*180"):
        rao = learn("ratio", motion, waves.isel(time=slice(10)))
    assert not rao["supported"].sel(beta=180, freq=0.1).any()
    assert rao["supported"].sel(beta=45, freq=0.1).all()


def test_the_band_holds_the_truth_and_narrows_with_data():
    motion, waves = steady_log(windows=12)
    widths = []
    for count in (2, 12):
        rao = learn("ratio", motion, waves.isel(time=slice(count))).sel(freq=slice(0.075, 0.15))
        low, high = (rao[f"amplitude_{end}"].sel(dof="heave", beta=0) for end in ("low", "high"))
        true = np.abs(at(hull(), "heave", rao["freq"].values, 120))
        assert ((low <= true) & (true <= high)).mean() > 0.75
        widths.append(float(np.log(high / low).mean()))
    assert widths[1] < 0.6 * widths[0]


def test_drift_where_the_sea_has_no_energy_is_not_divided_by_it():
    swell, wind = (model_sea(90, 2, tp, 20, heading=0, gamma=7) for tp in (14, 5))
    sea = swell.where(swell["freq"] < 0.08, 0) + wind.where(wind["freq"] > 0.16, 0)
    motion, waves = logged([sea] * 4, [0.0] * 4, seastate.read("buoy"), dofs=["heave"])
    seconds = np.arange(motion.sizes["time"]) / 2
    motion["heave"] += 0.3 * np.sin(2 * np.pi * np.outer([0.033, 0.12], seconds)).sum(axis=0)
    rao = learn("ratio", motion, waves)
    assert np.abs(rao["rao"]).max() < 1.6
    assert rao.attrs["supported_freq_min"] > 0.04
    gap = rao.sel(freq=0.12, method="nearest")
    assert not gap["supported"].any()
    assert (gap["amplitude_high"] > 2 * np.abs(gap["rao"])).all()


def test_sensor_noise_is_not_taken_for_motion():
    motion = scaled([0.2] * 4)
    motion["heave"] += 0.2 * np.random.default_rng(0).standard_normal(motion.sizes["time"])
    assert amplitude(learn("ratio", motion), freq=[0.17, 0.18, 0.19, 0.2]).mean() < 0.25


def test_last_mean_and_memory_weigh_the_windows_as_they_say():
    motion = scaled([1.0, 1.0, 2.0, 3.0])

    def gain(**keys):
        return amplitude(learn("ratio", motion, set={f"rao.{k}": v for k, v in keys.items()}))

    assert gain(method="last") == pytest.approx(3.0, rel=0.01)
    assert gain(method="mean", windows=2) == pytest.approx(np.sqrt((4 + 9) / 2), rel=0.01)
    assert gain(memory="4min") == pytest.approx(3.0, rel=0.01)
    assert gain() == pytest.approx(np.sqrt(15 / 4), rel=0.1)


@pytest.mark.parametrize("fault", ["turning", "under way"])
def test_flagged_windows_are_left_out(fault):
    motion = scaled([1.0, 1.0, 1.0, 3.0])
    last = np.maximum(np.arange(motion.sizes["time"]) - 3 * 3600, 0)
    name, values = ("heading", last / 40) if fault == "turning" else ("speed", 5.0 * (last > 0))
    rao = learn("ratio", motion.assign({name: ("time", values)}))
    assert amplitude(rao) == pytest.approx(1.0, rel=0.01)
    assert f"left out: 1 {fault}" in rao.attrs["notes"]
    assert rao.attrs["learned_until"] == "2025-01-01T01:30:00Z"


def test_nothing_after_the_end_is_learned_from():
    rao = learn("ratio", scaled([1.0, 1.0, 3.0, 3.0]), end="2025-01-01T01:00")
    assert amplitude(rao) == pytest.approx(1.0, rel=0.01)
    assert rao.attrs["learned_from"] == "2025-01-01T00:00:00Z"
    assert rao.attrs["learned_until"] == "2025-01-01T01:00:00Z"


def test_the_stamp_pairs_hs_and_tp_with_their_own_windows():
    motion = scaled([1.0, 1.0, 1.0, 2.0])
    ends = MIDNIGHT + 30 * MINUTE * np.arange(1, 6)
    waves = xr.Dataset({"hs": ("time", [3, 3, 3, 6, 3.0]), "tp": 10.0}, {"time": ends})
    keys = {"rao.method": "last", "waves.gamma": 3.3}
    right, wrong = (
        amplitude(
            learn("ratio", motion, waves, set=keys | {"waves.stamp": stamp}), freq=FREQ
        ).mean()
        for stamp in ("end", "start")
    )
    assert right == pytest.approx(1.0, rel=0.2)
    assert wrong == pytest.approx(2 * right)


def test_a_heave_that_no_hull_has_is_doubted():
    motion, waves = steady_log()
    with pytest.warns(SeastateWarning, match="hardly any hull"):
        learn("ratio", motion, waves / 400, set={"rao.dofs": "heave"})


def test_a_dead_channel_is_not_learned():
    motion = steady_log()[0]
    with pytest.warns(SeastateWarning, match="no movement in roll"):
        rao = learn("ratio", motion.assign(roll=0 * motion["roll"]))
    assert rao["dof"].values.tolist() == ["heave", "pitch"]


def test_what_cannot_be_learned_from_is_refused_with_the_reason():
    motion, waves = steady_log()
    with pytest.raises(JobError, match="Add motion="):
        seastate.run(rao="ratio", waves=waves, heading=0)
    with pytest.raises(JobError, match=r"no elevation\. Add waves="):
        learn("ratio", motion.drop_vars("elevation"))
    with pytest.raises(InputError, match="same period"):
        learn("ratio", motion, waves.assign_coords(time=waves["time"] + 600 * MINUTE))
    with pytest.raises(InputError, match="4 in calm water"):
        learn("ratio", motion, waves * 0)
    with pytest.raises(InputError, match="4 under way"):
        learn("ratio", motion, speed=5)
    with pytest.raises(JobError, match="Did you mean heave"):
        learn("ratio", motion, set={"rao.dofs": "heav"})


def test_the_real_semisubmersible_is_predicted_from_its_past(data):
    assert np.median(next_window_fits(2)) >= 0.8
    assert basin_amplitude(1, 12.4, "30min") == pytest.approx(0.2, abs=0.02)
