"""Each estimator's own figures show the numbers of its result."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.dates import date2num

from benchmarks._forecasts import hs_series
from seastate_core.figures import NARROW, render
from tests.charts import charts_of, raft_log
from tests.made import MIDNIGHT, smooth_hull

pytestmark = pytest.mark.filterwarnings("error:the report lacks")
HOUR = np.timedelta64(3600, "s")


def labelled(axes):
    return {artist.get_label(): artist for artist in (*axes.lines, *axes.collections)}


def extents(collection):
    return [(min(path.vertices[:, 0]), max(path.vertices[:, 0])) for path in collection.get_paths()]


def test_go_covers_the_workable_starts_and_no_more():
    hs = np.array([3, 1, 1, 1, 1, 1, 3, 3, 3, 3, 1.0])
    time = MIDNIGHT + HOUR * np.arange(len(hs))
    _, charts = charts_of(
        forecast=xr.Dataset({"hs": ("time", hs)}, {"time": time}),
        estimator="operability",
        set={"limits.hs": 2, "estimator.duration": "2h"},
    )
    strip, heights, _ = render(charts["When can the work start?"], NARROW).axes
    np.testing.assert_allclose(
        extents(labelled(strip)["go"]), [date2num(time[[1, 3]])], atol=1e-6, rtol=0
    )
    assert labelled(heights)["limit"].get_ydata()[0] == 2
    assert "median" not in labelled(heights)
    assert "taken as exact" in charts["When can the work start?"].caption


def test_a_replay_shows_the_newest_fan_and_how_earlier_ones_fared():
    forecast, waves = hs_series(16, every=24)
    keys = {"estimator.train_until": "2025-03-13", "estimator.draws": 100, "limits.hs": 2.5}
    results, charts = charts_of(
        forecast=forecast,
        waves=waves,
        estimator="hybrid,operability",
        set=keys | {"estimator.duration": "6h"},
    )
    figures = {title: render(chart) for title, chart in charts.items()}
    assert {"Error by lead time", "Are the intervals honest?", "Are the probabilities honest?"} < {
        *figures
    }
    hybrid = results["hybrid"].isel(time=slice(-49, None), response=0)
    shown = labelled(figures["The newest forecast of the replay"].axes[0])
    np.testing.assert_array_equal(shown["median"].get_ydata(), hybrid["p50"])
    assert shown["90 % interval"].get_paths()[0].vertices[:, 1].max() == hybrid["p95"].max()
    assert shown["limit"].get_ydata()[0] == 2.5


def test_a_hindcast_shows_its_months_and_a_choice_of_headings():
    time = MIDNIGHT + 3 * HOUR * np.arange(130)
    waves = xr.Dataset(
        {
            name: ("time", np.full(130, v))
            for name, v in {"hs": 2.0, "tp": 10.0, "dm": 90.0}.items()
        },
        {"time": time},
    )
    keys = {"limits.roll": 4, "estimator.duration": "6h", "estimator.headings": [90, 0]}
    _, charts = charts_of(waves=waves, rao=smooth_hull(), estimator="operability", set=keys)
    axes = render(charts["Which heading?"]).axes[0]
    labels = [label.get_text() for label in axes.get_yticklabels()]
    assert dict(zip(labels, axes.collections[0].get_array()[:, 0], strict=True)) == {
        "000°": 0,
        "090°": 100,
    }
    (bar,) = render(charts["Workability by month"]).axes[0].patches
    assert (bar.get_center()[0], bar.get_height()) == pytest.approx((3, 100))


def test_a_prediction_that_is_too_low_lies_below_the_line():
    waves = {"waves": "spectrum", "set": {"waves.hs": 1, "waves.tp": 9, "waves.dm": 60}}
    _, charts = charts_of(motion=raft_log(), rao="buoy", window="10min", responses="heave", **waves)
    figures = {title: render(chart) for title, chart in charts.items()}
    (axes,) = figures["Predicted against measured"].axes
    across, up = labelled(axes)["does not agree"].get_data()
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("measured", "predicted")
    assert across == pytest.approx([2] * 3, rel=0.2)
    assert up == pytest.approx([1] * 3, rel=0.05)
    assert len(figures) == 3


def test_an_rao_is_drawn_by_period_for_each_kind_of_sea():
    _, charts = charts_of(rao=smooth_hull(), estimator="rao")
    roll = labelled(render(charts["Response amplitude operators"]).axes[1])
    period, amplitude = roll["beam 90°"].get_data()
    assert period[amplitude.argmax()] == pytest.approx(10, abs=0.5)
    assert roll["head 180°"].get_ydata().max() < 1e-9


def test_a_learned_rao_has_its_band():
    motion = raft_log(minutes=60)[["heave"]]
    result, charts = charts_of(motion=motion.assign(elevation=2 * motion["heave"]), estimator="rao")
    (axes,) = render(charts["Response amplitude operators"]).axes
    edge = np.concatenate([path.vertices[:, 1] for path in axes.collections[0].get_paths()])
    assert edge.max() == pytest.approx(
        result["amplitude_high"].where(result["supported"] > 0).max()
    )
    assert np.nanmedian(axes.lines[0].get_ydata()) == pytest.approx(0.5, rel=0.05)


def test_the_next_seconds_are_drawn_with_their_interval():
    motion = raft_log(minutes=20)[["heave"]]
    motion["heave"] += np.random.default_rng(0).normal(0, 0.02, 1200)
    result, charts = charts_of(motion=motion, estimator="short-term")
    shown = labelled(render(charts["The next seconds"]).axes[0])
    np.testing.assert_array_equal(
        shown["expected"].get_data(), [result["lead"], result["mean"][:, 0]]
    )
    assert shown["90 % interval"].get_paths()[0].vertices[:, 1].min() == result["p05"].min()
    fit = labelled(render(charts["How far ahead does it hold?"]).axes[0])["Heave"]
    np.testing.assert_array_equal(fit.get_ydata(), result["fit"][:, 0])
