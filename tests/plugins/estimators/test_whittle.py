"""`whittle` in seas that are known because they were simulated, or because a buoy measured them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seastate
from benchmarks._cases import MRU, all_round, simulated
from benchmarks._seas import GUNNERUS, barge, model_sea
from benchmarks.sea_state import SUPPLY
from seastate_core.conventions import DOFS
from seastate_core.inversion.transfer import Transfer
from seastate_core.inversion.whittle.forward import forward_model
from seastate_core.inversion.whittle.grid import FREQ
from seastate_core.inversion.whittle.likelihood import Likelihood
from seastate_core.inversion.whittle.shape import BUMPS
from seastate_core.inversion.whittle.systems import Prior
from seastate_core.inversion.whittle.window import Solver, Window
from seastate_core.rao.roll import RollMode
from tests.plugins.estimators.vessels import WELCH_FREQ, exact_window, height_and_beta, ship

pytestmark = pytest.mark.filterwarnings("ignore::seastate.SeastateWarning")
HEADING = 40.0


@pytest.fixture(scope="module")
def supply():
    return ship("supply")


@pytest.fixture(scope="module")
def tanker():
    return ship("tanker")


def sea(beta=130.0, hs=2.5, tp=9.0, spread=22.0):
    return model_sea(beta, hs, tp, spread, heading=HEADING)


def case(raos, *seas, **record):
    return simulated(seas, [HEADING] * len(seas), raos, np.random.default_rng(7), **record)


def first(result):
    return {name: result[name].values[0] for name in result.attrs["columns"].split()}


def assert_close(known, result, hs=12, tp=8, dm=12):
    assert (known.errors(result).abs().to_numpy() < [hs, tp, dm]).all(), known.errors(result)


def exact_model(beta, speed=0.0, roll=None):
    """The forward model, and the exact cross-spectra of a sea with Hs 3 m and Tp 11 s."""
    rao, matrix = exact_window(3.0, 11.0, beta, MRU, 72)
    grid = WELCH_FREQ, np.arange(72) * 5.0
    transfer = Transfer(MRU, np.moveaxis(rao, -1, 0), *grid, speed, roll=roll)
    return forward_model(transfer, WELCH_FREQ), matrix


@pytest.mark.parametrize("beta", [40, 230])
def test_one_window_is_solved_from_arrays_alone(beta):
    model, matrix = exact_model(beta)
    found, live, _ = Solver(lambda *_: model).solve(
        Window(matrix, 20, np.zeros(3), np.ones(3, bool))
    )
    hs, direction = height_and_beta(FREQ, found.parts.sum(axis=0))
    assert hs == pytest.approx(3.0, rel=0.02)
    assert direction == pytest.approx(beta, abs=2)
    assert live.all()


@pytest.mark.parametrize("speed", [0.0, 7.0])
def test_the_likelihoods_gradient_is_that_of_finite_differences(speed):
    model, matrix = exact_model(130, speed, RollMode(0.1, 0.2, {"roll": 1.0, "heave": 0.05}))
    likelihood, prior = Likelihood(model, matrix, 20, np.zeros(3)), Prior().with_new_system()
    weights = np.random.default_rng(0).normal(0, 0.3, likelihood.gain_count + BUMPS.shape[1])
    x = np.concatenate([[1.0, 2.3, 0.5, 2.0, 2.2], likelihood.prior_mean, weights])
    jacobian, residual = likelihood.jacobian(x, prior, likelihood.state(x, prior))
    ahead, behind = (
        np.array([likelihood.state(x + step, prior).misfit for step in sign * np.eye(len(x))])
        for sign in (2e-3, -2e-3)
    )
    assert -jacobian @ residual == pytest.approx((ahead - behind) / 4e-3, rel=2e-3, abs=0.02)


def test_it_is_the_default_and_knows_waves_from_the_west_by_a_buoys_orbit():
    # Water moves with the waves under a crest, so it is furthest down-wave a quarter period later.
    random, seconds = np.random.default_rng(1), np.arange(3600) / 2
    freq = random.normal(0.1, 0.012, (400, 1))
    phase = 2 * np.pi * (freq * seconds + random.uniform(size=freq.shape))
    heave, east = 0.04 * np.cos(phase).sum(axis=0), 0.04 * np.sin(phase).sum(axis=0)
    across = 0.1 * np.roll(heave, 900)
    motion = xr.Dataset(
        {"heave": ("time", heave), "sway": ("time", -east), "surge": ("time", across)},
        {"time": pd.Timestamp("2025-01-01") + pd.to_timedelta(seconds, "s")},
    )
    result = seastate.run(motion=motion, rao="buoy", heading=0)
    found = first(result)
    assert result.attrs["estimator"] == "whittle"
    assert found["dm"] == pytest.approx(270, abs=4)
    assert found["hs"] == pytest.approx(4 * heave.std(), rel=0.06)
    assert found["tp"] == pytest.approx(10, rel=0.08)
    assert found["unseen"] < 0.03


@pytest.mark.parametrize("rao", ["generated", "panel method"])
def test_seas_from_all_round_are_found_with_the_wrong_loading(supply, rao, request):
    if rao == "panel method":
        request.getfixturevalue("data")
    known = all_round(supply if rao == "generated" else "supply", seed=3, count=12)
    result = known.run("whittle")
    errors = known.errors(result).abs()
    assert (errors.mean().to_numpy() < [4.5, 4, 6]).all()
    assert errors["dm"].max() < 20
    assert known.truth["hs"].between(result["hs_p05"].values, result["hs_p95"].values).sum() >= 10
    assert (result["hs_p95"] / result["hs_p05"]).max() < 1.5


def test_a_real_buoys_drift_does_not_count_as_waves(data):
    record = data / "measured" / "waverider_motion.csv"
    own = pd.read_csv(data / "measured" / "waverider_reference.csv")[:5]
    result = seastate.run(motion=record, rao="buoy", end="2005-07-01T03:00")
    assert float(result["hs"].mean()) == pytest.approx(own["hs"].mean(), rel=0.04)
    assert float(result["dpm"].mean()) == pytest.approx(own["peak_direction"].mean(), abs=8)


def test_wind_sea_and_crossing_swell_are_told_apart(supply):
    result = case(supply, sea(150, 2.5, 7.5) + sea(270, 1.8, 14, 10), sea(60, 1.5, 14)).run(
        "whittle"
    )
    found = first(result)
    assert [found["hs_sea"], found["hs_swell"]] == pytest.approx([2.5, 1.8], rel=0.15)
    assert [found["tp_sea"], found["tp_swell"]] == pytest.approx([7.5, 14], rel=0.06)
    # Heading 40°: 30° off the starboard bow is 70°, and the port beam is 310°.
    assert [found["dm_sea"], found["dm_swell"]] == pytest.approx([70, 310], abs=10)
    assert np.hypot(result["hs_sea"], result["hs_swell"]).values == pytest.approx(
        result["hs"].values
    )
    assert result["hs_sea"][1] < 0.3 * result["hs_swell"][1]
    assert all("units" in result[name].attrs for name in found if name not in ("time", "flag"))


def test_a_long_crested_beam_sea_leaves_three_motions_still_and_is_found(tanker):
    known = case(tanker, sea(90, 8, 14.5, 0), sea(270, 3, 10, 0), dofs=DOFS, minutes=120, rate=1.0)
    assert_close(known, known.run("whittle"), dm=3)


def test_a_narrow_swell_with_no_tail_is_found_alone_and_under_a_wind_sea(supply):
    broad = sea()
    swell = np.exp(-(((broad["freq"] - 0.06) / 0.003) ** 2) / 2) * broad.sum("freq")
    swell *= 2.0**2 / 16 / float(5 * swell.sum("dir").integrate("freq"))
    known = case(supply, swell, swell + sea(40, 1, 6), minutes=90, rate=1.0)
    result = known.run("whittle")
    # So narrow a band has few independent waves. The hull rides them, and shows what came.
    came = 4 * known.motion["heave"].values.reshape(2, -1).std(axis=1)
    assert result["hs_swell"].values == pytest.approx(came, rel=0.15)
    assert result["tp"].values == pytest.approx(1 / 0.06, rel=0.05)


def test_the_short_waves_that_a_tanker_misses_are_filled_in_and_called_unseen(tanker):
    known = case(tanker, sea(160, 2.5, 7.5), sea(160, 4, 15), dofs=DOFS, rate=1.0)
    result = known.run("whittle")
    assert_close(known, result, hs=18)
    assert result["unseen"][0] > 0.2 > 0.07 > result["unseen"][1]
    assert result["freq"].max() > 2 * known.rao["freq"].max()


@pytest.mark.parametrize(
    "record",
    [{"rate": 1.0}, {"rate": 10.0}, {"noise": {}}, {"minutes": 10}, {"minutes": 180}],
    ids=str,
)
def test_the_sampling_does_not_matter(supply, record):
    known = case(supply, sea(), **record)
    assert_close(known, known.run("whittle"), hs=15)


def test_a_sensor_far_from_the_origin_gives_the_same_sea(supply):
    known = case(supply, sea(), point=(30, 8, 5))
    for motion in (known.motion, known.motion.drop_vars("roll")):
        result = known.run("whittle", motion=motion, set={"motion.point": [30, 8, 5]})
        assert result["hs"][0] == pytest.approx(2.5, rel=0.12)


def test_drift_in_surge_and_sway_is_not_taken_for_swell(supply):
    known, random = case(supply, sea(), dofs=DOFS), np.random.default_rng(2)
    motion = known.motion.copy(deep=True)
    for dof in ("surge", "sway"):
        motion[dof] += np.cumsum(0.15 * random.standard_normal(motion.sizes["time"]))
    assert_close(known, known.run("whittle", motion=motion))


@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_a_dead_roll_channel_costs_the_direction_only_where_it_is_dead(supply, noise):
    known = case(supply, sea(), sea())
    motion = known.motion.copy(deep=True)
    motion["roll"][:3600] = noise * np.random.default_rng(0).standard_normal(3600)
    result = known.run("whittle", motion=motion)
    assert result["flag"].values[0].split() == ["dead_channel", "no_direction"]
    assert np.isnan(result["dm"].values).tolist() == [True, False]
    assert result["hs"].values == pytest.approx(2.5, rel=0.12)


def test_a_dead_heave_is_not_excused_by_the_loose_gain_of_a_closed_form_rao():
    rao = barge(**SUPPLY)
    known = case((rao, rao), sea())
    noise = np.random.default_rng(0).normal(0, 0.03, 3600)
    found = first(known.run("whittle", motion=known.motion.assign(heave=("time", noise))))
    assert {"dead_channel", "no_heave"} <= set(found["flag"].split())


def test_heave_alone_gives_no_direction_says_so_and_is_less_sure(supply):
    known = case(supply, sea())
    result = known.run("whittle", motion=known.motion[["heave", "heading"]])
    alone, whole = first(result), first(known.run("whittle"))
    assert np.isnan([alone[name] for name in ("dm", "dpm", "beta", "dm_sea", "dm_swell")]).all()
    assert "no_direction" in alone["flag"]
    assert "do not tell the wave direction" in result.attrs["notes"]
    assert alone["hs_p05"] < 2.5 < alone["hs_p95"]
    assert alone["hs_p95"] - alone["hs_p05"] > 1.5 * (whole["hs_p95"] - whole["hs_p05"])


def test_the_false_nulls_of_the_barge_rao_do_not_become_waves(supply):
    known = case((supply[0], barge(**SUPPLY)), *(sea(beta) for beta in (20, 95, 170, 240)))
    assert_close(known, known.run("whittle"), hs=22, dm=20)


def test_a_window_does_not_depend_on_the_others():
    rao = barge(**GUNNERUS)
    known = case((rao, rao), sea(20, 1, 6), sea())
    both = known.run("whittle")
    alone = known.run("whittle", motion=known.motion.isel(time=slice(3600, None)))
    xr.testing.assert_allclose(both.isel(time=[1]), alone, rtol=1e-4, atol=1e-9)


def test_a_window_whose_fit_fails_keeps_its_row(supply, monkeypatch):
    attempts = iter([lambda *_: np.linalg.cholesky(-np.eye(2)), Solver.solve])
    monkeypatch.setattr(Solver, "solve", lambda *arguments: next(attempts)(*arguments))
    result = case(supply, sea(), sea()).run("whittle")
    assert result["flag"].values.tolist() == ["failed", ""]
    assert np.isnan(result["hs_p95"].values).tolist() == [True, False]


def test_noise_alone_is_a_low_signal_with_no_direction(supply):
    found = first(case(supply, sea() * 1e-8).run("whittle"))
    assert {"low_signal", "no_direction"} <= set(found["flag"].split())
    assert found["unseen"] > 0.5


def table(**columns):
    """A forecast for the middle of the first window, unless it has times of its own."""
    frame = pd.DataFrame({"time": [pd.Timestamp("2025-01-01T00:15")]} | columns)
    return frame.set_index("time").to_xarray()


def test_a_wrong_forecast_and_the_motion_together_beat_either(tanker):
    known = all_round(tanker, seed=1, count=4, periods=(6.0, 7.5), dofs=DOFS, rate=1.0)
    alone = known.run("whittle")
    seas = xr.concat(known.seas, pd.Index(alone["time"].values, name="time"))
    wrong = xr.DataArray([0.8, 1.2] * 2, dims="time")
    helped = known.run("whittle", forecast=(seas * wrong**2).to_dataset(name="efth"))
    with_it, without = (known.errors(r)["hs"].abs().mean() for r in (helped, alone))
    assert with_it < min(without, 20)


def test_the_last_issued_hs_for_the_nearest_time_is_the_prior(tanker):
    known = case(tanker, sea(180, 2, 6.5), rate=1.0)
    hours = pd.Timestamp("2025-01-01") + pd.to_timedelta([0, 0, 3, -12, -6, -3], "h")
    several = table(time=hours[:3], issued=hours[3:], hs=[1.0, 2.4, 4.0])
    low, high, chosen = (
        float(known.run("whittle", forecast=forecast)["hs"][0])
        for forecast in (table(hs=[1.0]), table(hs=[2.4]), several)
    )
    assert chosen == pytest.approx(high)
    assert low < 0.9 * high


def test_the_motion_overrules_a_forecast_of_another_sea(supply):
    known = case(supply, sea())
    result = known.run("whittle", forecast=table(hs=[6.0], tp=[16.0], dm=[250.0]))
    assert_close(known, result)
    assert result["flag"].values[0] == "off_forecast"


def test_a_forecast_for_another_day_is_not_used(supply):
    known = case(supply, sea())
    result = known.run("whittle", forecast=table(time=[pd.Timestamp("2025-01-03")], hs=[6.0]))
    assert "a model spectrum is the prior" in result.attrs["warnings"]
    assert result["hs"][0] == known.run("whittle")["hs"][0]


@pytest.mark.parametrize("keys", [{}, {"forecast.dm": 90}])
def test_a_model_sea_serves_as_a_forecast_at_any_time(supply, keys):
    known = case(supply, sea())
    keys = {"forecast.hs": 2.2, "forecast.tp": 9.5} | keys
    result = known.run("whittle", forecast="spectrum", set=keys)
    assert_close(known, result)
    assert result.attrs["warnings"] == result["flag"].values[0] == ""
