from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.signal import lfilter

import seastate
from seastate_core import InputError, JobError, SeastateWarning
from seastate_plugins.estimators.short_term.backtest import History
from seastate_plugins.estimators.short_term.channel import valid_samples
from seastate_plugins.estimators.short_term.design import Channels
from seastate_plugins.estimators.short_term.models import autoregression, second_order

START = np.datetime64("2025-01-01", "ns")
OMEGA = 2 * np.pi / np.array([7.3, 11.9])

forecast = partial(seastate.run, estimator="short-term")


def log(seconds, **channels):
    time = START + np.round(seconds * 1e9).astype("m8[ns]")
    return xr.Dataset({name: ("time", its) for name, its in channels.items()}, {"time": time})


def swell(seconds, derivative=0):
    """Two regular waves, whose future is known exactly."""
    waves = np.exp(1j * np.outer(seconds, OMEGA)) * (1j * OMEGA) ** derivative
    return waves.real @ [1.0, 0.6]


def stamps(rate, duration=900, jitter=0.0):
    count = round(duration * rate)
    return (np.arange(count) + np.random.default_rng(1).uniform(-jitter, jitter, count)) / rate


def noise(count, seed=0):
    return np.random.default_rng(seed).standard_normal(count)


def spring(count, seed=0):
    return 0.1 * lfilter([1.0], [1.0, -1.5, 0.9], noise(count, seed))


def ahead(result):
    return (result["time"].values - START) / np.timedelta64(1, "s")


@pytest.mark.parametrize(("rate", "jitter"), [(1, 0), (1, 0.2), (2.5, 0), (10, 0.45), (25, 0)])
def test_regular_waves_are_continued_at_any_rate_and_with_uneven_stamps(rate, jitter):
    seconds = stamps(rate, jitter=jitter)
    result = forecast(motion=log(seconds, heave=3 + swell(seconds) + 0.01 * noise(len(seconds))))
    assert ahead(result)[0] - seconds[-1] == pytest.approx(result["lead"].values[0], abs=1e-3)
    assert result["lead"][-1] == pytest.approx(20, abs=0.5)
    np.testing.assert_allclose(result["mean"][:, 0], 3 + swell(ahead(result)), atol=0.06)


def test_a_point_and_its_derivatives_follow_from_the_rigid_body():
    seconds = stamps(2)
    motion = log(seconds, heave=swell(seconds), pitch=swell(seconds - 2))
    names = ["bow.heave", "bow.heave.velocity", "bow.heave.acceleration"]
    result = forecast(motion=motion, points={"bow": [40, 0, 0]}, responses=names)
    for order, name in enumerate(names):  # bow down is positive pitch
        true = swell(ahead(result), order) - np.radians(40) * swell(ahead(result) - 2, order)
        np.testing.assert_allclose(result["mean"].sel(response=name), true, atol=0.02)


@pytest.mark.parametrize("model", ["autoregressive", "second-order"])
def test_a_noisy_spring_gets_the_errors_and_intervals_of_theory(model):
    result = forecast(
        motion=log(stamps(1, 6000), heave=spring(6000)), set={"estimator.model": model}
    )
    impulse = lfilter([0.1], [1.0, -1.5, 0.9], np.eye(20)[0])
    deviation = np.sqrt(np.cumsum(impulse**2))
    np.testing.assert_allclose((result["p95"] - result["p05"])[:, 0], 3.29 * deviation, rtol=0.12)
    np.testing.assert_allclose(result["rmse"][:, 0], deviation[[0, 1, 4, 9, 19]], rtol=0.1)
    np.testing.assert_allclose(result["coverage"], 0.9, atol=0.04)
    assert 2 <= result["order"].item() <= 6


def test_an_elevation_that_leads_the_motion_is_used():
    waves = noise(1505)
    result = forecast(motion=log(stamps(1, 1500), heave=waves[:-5], elevation=waves[5:]))
    assert "elevation" in result["predictors"].item()
    np.testing.assert_allclose(result["mean"][:5, 0], waves[-5:], atol=0.15)
    assert result["fit"].sel(horizon=5) > 0.9 > 0.05 > result["fit"].sel(horizon=10)


@pytest.mark.parametrize(("rate", "jitter"), [(1, 0.3), (25, 0.3)])
def test_white_noise_is_not_predictable_as_it_would_be_after_a_filter_that_looks_ahead(
    rate, jitter
):
    seconds = stamps(rate, jitter=jitter)
    result = forecast(motion=log(seconds, heave=noise(len(seconds))))
    assert (result["fit"] < 0.03).all()


@pytest.mark.parametrize("fitter", [partial(autoregression, order=None), second_order])
@pytest.mark.parametrize("rate", [1, 10])
def test_later_samples_change_no_earlier_forecast_or_interval(rate, fitter):
    seconds = stamps(rate, jitter=0.3)
    seconds = np.delete(seconds - seconds[-1], [600 * rate, 600 * rate + 1])
    values = swell(seconds) + 0.2 * noise(len(seconds))

    def backtest(values):
        kept = valid_samples(seconds, values)
        logged = {"heave": values, "elevation": values**2}
        record = Channels({k: (seconds[kept], v[kept]) for k, v in logged.items()}, 1.0, 12)
        design = record.design({"heave": 1.0}, 1, ["elevation"], np.array([1.0, 4.6, 10.0]))
        return History(design).backtest(fitter)

    before = backtest(values)
    # Just after the first origin of all, where the fit is closest to what it is tested on.
    for cut in (before.origins[0], -200.0):
        after = backtest(np.where(seconds > cut, 1 - 1.5 * values, values))
        same = before.origins <= cut
        np.testing.assert_array_equal(after.predicted[same], before.predicted[same])
        np.testing.assert_array_equal(after.deviation[same], before.deviation[same])
        assert not np.allclose(after.predicted[~same], before.predicted[~same])


def test_gaps_spikes_and_channels_on_stamps_of_their_own_do_not_spoil_it():
    seconds = stamps(4, 1200)
    heave, roll = swell(seconds) + 0.01 * noise(len(seconds)), swell(seconds + 3)
    heave[1::2], roll[::2], heave[1000] = np.nan, np.nan, 50.0
    kept = ((seconds < 400) | (seconds > 517)) & ((seconds < 1160) | (seconds > 1180))
    result = forecast(motion=log(seconds, heave=heave, roll=roll).isel(time=kept))
    true = np.transpose([swell(ahead(result)), swell(ahead(result) + 3)])
    np.testing.assert_allclose(result["mean"], true, atol=0.05)
    assert result["flag"].values.tolist() == ["gap", "gap"]
    assert "cost heave 1 sample." in result.attrs["notes"]


def test_only_the_recent_part_of_a_long_record_is_used():
    seconds = stamps(1, 3000)
    motion = log(seconds, heave=np.where(seconds < 2000, noise(3000), swell(seconds)))
    assert (forecast(motion=motion, set={"estimator.history": "15min"})["fit"] > 0.95).all()


def test_a_growing_motion_is_flagged_for_its_narrow_intervals():
    seconds = stamps(1, 1500)
    with pytest.warns(SeastateWarning, match="too narrow"):
        result = forecast(motion=log(seconds, heave=spring(1500) * np.exp(seconds / 400) / 10))
    assert result["flag"].item() == "poor_coverage"


def test_a_dead_or_stopped_channel_keeps_its_rows_with_no_numbers():
    seconds = stamps(1)
    pitch = np.where(seconds < 800, spring(900, 1), 0.3)
    with pytest.warns(SeastateWarning, match="has no forecast"):
        result = forecast(motion=log(seconds, heave=spring(900), roll=0 * seconds, pitch=pitch))
    assert result["flag"].values.tolist() == ["", "dead_channel", "gap"]
    assert result["mean"].notnull().all("time").values.tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("seconds", "cause"),
    [
        (stamps(1, 1), "too few samples"),
        (stamps(1, 30), "short|learn from"),
        (stamps(25, 1), "few samples"),
        (stamps(1, 200), "to learn from"),
        (stamps(0.1, 9000), "a sample every 10 s"),
        (np.append(stamps(1), 1000.0), "since its last gap"),
    ],
)
def test_a_record_that_cannot_be_continued_is_refused(seconds, cause):
    with pytest.raises(InputError, match=cause):
        forecast(motion=log(seconds, heave=spring(len(seconds))))


@pytest.mark.parametrize("keys", [{"horizons": 0}, {"model": "second-order", "order": 5}])
def test_senseless_options_are_refused(keys):
    with pytest.raises(JobError):
        forecast(motion=log(stamps(1), heave=spring(900)), set={"estimator": keys})


def test_the_real_semisubmersible_is_forecast_well(data):
    path = data / "measured" / "semisub_basin_1.csv"
    result = forecast(motion=path, set={"estimator.horizons": "4.6,10"})
    assert (result["fit"].values[:, 0] >= [0.74, 0.55]).all()
    np.testing.assert_allclose(result["coverage"], 0.9, atol=0.04)


@pytest.mark.filterwarnings("ignore:.*logger's stamps")
def test_it_beats_the_second_order_model_on_a_real_ship(data):
    result = forecast(motion=data / "motion" / "seapath_psxn" / "NBP1700_seap-2017-11-04")
    assert (result["fit"] > result["fit_second_order"]).all()


@pytest.mark.parametrize("ending", ["nc", "csv", "json"])
def test_it_prints_and_writes(cli, tmp_path, ending):
    pd.DataFrame({"time": stamps(1), "heave": spring(900)}).to_csv(tmp_path / "a.csv", index=False)
    out = tmp_path / f"out.{ending}"
    done = cli("run", "--motion", tmp_path / "a.csv", "--estimator", "short-term", "--out", out)
    assert done.returncode == 0, done.stderr
    assert seastate.read(out, "result")["mean"].size == 20
