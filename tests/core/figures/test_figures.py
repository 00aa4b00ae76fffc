import subprocess
import sys

import matplotlib
import numpy as np
import pytest
import xarray as xr
from matplotlib.dates import date2num
from matplotlib.text import Text

import seastate
from seastate_core import Chart
from seastate_core.figures import NARROW, Colour, band, render, timeline, trace
from tests.charts import charts_of, raft_log
from tests.made import MIDNIGHT, rao, sea

HOUR = np.timedelta64(3600, "s")
SEA = {"rao": "buoy", "estimator": "iterative", "window": "10min"}


def drawn(draw, width=NARROW):
    return render(Chart("", "", draw), width)


def bearing(points, centre):
    """Clockwise from the top, of points whose y runs upwards."""
    right, up = (np.asarray(points) - centre).T
    return np.degrees(np.arctan2(right, up)) % 360


def apart(a, b):
    return abs((a - b + 180) % 360 - 180)


@pytest.mark.parametrize(("coming_from", "heading"), [(60, 330), (200, 110)])
def test_the_polar_plot_shows_waves_where_they_come_from_and_the_bow_at_its_heading(
    coming_from, heading
):
    _, charts = charts_of(motion=raft_log(coming_from, heading, 10), **SEA)
    figure = render(charts["The wave spectrum"])
    figure.canvas.draw()
    (axes,) = (axes for axes in figure.axes if axes.name == "polar")
    centre, radius = axes.transAxes.transform((0.5, 0.5)), axes.bbox.width / 2
    image = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)

    def pixels(chosen, within):
        points = np.argwhere(chosen)[:, ::-1]
        return points[np.hypot(*(points - centre).T) < within * radius]

    red, _, blue = np.moveaxis(image, -1, 0)
    energy = pixels((blue - red > 50) & (red < 60), 1.0)
    assert apart(bearing(energy.mean(axis=0), centre), coming_from) < 8

    hull = pixels((red > 200) & (blue < 30), 0.19) - centre
    bow = np.array([np.sin(np.radians(heading)), np.cos(np.radians(heading))])
    along, across = hull @ bow, hull @ [bow[1], -bow[0]]
    assert np.ptp(along) > 2.5 * np.ptp(across)
    assert (along > 0.6 * along.max()).sum() < 0.7 * (along < 0.6 * along.min()).sum()  # pointed

    for label in axes.get_xticklabels():
        if point := label.get_text():
            place = label.get_window_extent().get_points().mean(axis=0)
            assert apart(bearing(place, centre), 90 * "NESW".index(point)) < 3


def test_the_answer_for_a_sea_state_is_its_latest_window():
    motion = raft_log(60, 330)
    motion["heave"][:600] *= 2
    motion["heave"][1200:] = np.nan
    motion["roll"][1200:] = motion["pitch"][1200:] = np.nan
    motion["roll"][-1] = 0.0
    result = seastate.run(motion=motion, **SEA)
    summary, hs = result.attrs["summary"], result["hs"].values
    assert summary.startswith(f"Hs {hs[1]:.1f} m, Tp ")
    assert "(ENE), on the starboard beam" in summary
    assert "Saturday 1 March 2025 00:15 UTC" in summary
    assert "The last window has none" in summary
    assert f"The highest Hs was {hs[0]:.1f} m" in summary


def test_a_log_with_no_usable_window_still_shows_its_flags():
    motion = raft_log().isel(time=np.arange(1800) % 100 < 20)
    results, charts = charts_of(motion=motion, **SEA | {"estimator": "measured,iterative"})
    assert all("the flags say why" in result.attrs["summary"] for result in results.values())
    assert len(charts) == 2
    for chart in charts.values():
        assert "flagged gap" in [axes.get_title("left") for axes in render(chart).axes]


def test_a_sea_with_no_heading_is_drawn_from_the_bow_and_not_on_a_compass():
    _, charts = charts_of(motion=raft_log(240, 330).drop_vars("heading"), **SEA)
    assert all(axes.name != "polar" for axes in render(charts["The latest wave spectrum"]).axes)
    axes = render(charts["The sea over time"]).axes[2]
    sides = {label.get_text(): label.get_position()[1] for label in axes.get_yticklabels()}
    assert np.abs(axes.lines[0].get_ydata() - sides["port"]).max() < 10


def test_a_buoy_and_the_newest_forecast_are_drawn_beside_the_estimate():
    forecast = xr.Dataset(
        {"hs": ("time", [5.0, 5.0, 3.0, 3.0])},
        {
            "time": MIDNIGHT + HOUR * np.array([0, 1, 0, 1]),
            "issued": ("time", MIDNIGHT - HOUR * np.array([12, 12, 6, 6])),
        },
    )
    _, charts = charts_of(motion=raft_log(), waves=sea(hs=1.5), forecast=forecast, **SEA)
    lines = {line.get_label(): line for line in render(charts["The sea over time"]).axes[0].lines}
    assert lines["given waves"].get_ydata().tolist() == [1.5]
    assert lines["forecast"].get_ydata().tolist() == [3.0, 3.0]


def test_waves_of_another_day_are_said_not_to_be_drawn():
    waves = sea(hs=1.5).assign_coords(time=[MIDNIGHT + 48 * HOUR])
    with pytest.warns(seastate.SeastateWarning, match="waves= is not drawn"):
        _, charts = charts_of(motion=raft_log(), waves=waves, **SEA)
    assert "The sea over time" in charts


def test_motion_by_heading_is_least_with_the_sea_on_the_bow_and_meets_the_table():
    raft = rao(np.linspace(0.02, 0.6, 30), np.arange(0, 181, 5.0), roll=lambda f, b: np.sin(b))
    waves = sea(hs=2, tp=9, dm=60, dspr=15)
    result, charts = charts_of(waves=waves, rao=raft, heading=100, set={"rao.check": False})
    angle, sda = render(charts["Motion by heading"]).axes[0].lines[0].get_data()
    assert np.degrees(angle[sda.argmin()]) % 180 == pytest.approx(60)
    assert np.interp(100, np.degrees(angle), sda) == pytest.approx(result["sda"].item())


def test_the_answer_for_a_prediction_names_exceeded_limits_and_an_assumed_direction():
    waves = xr.Dataset(
        {"hs": ("time", [1.0, 3.0, 2.0]), "tp": ("time", [10.0] * 3)},
        {"time": MIDNIGHT + HOUR * np.arange(3)},
    )
    job = {"waves": waves, "rao": "buoy", "responses": "heave", "limits": {"heave": 1.5}}
    summary = seastate.run(**job).attrs["summary"]
    assert "heave 3.00 m" in summary
    assert "worst wave direction" in summary
    assert "1 March 2025 01:00 UTC" in summary
    assert "over its limit of 1.5 m at 2 of 3 times" in summary


def test_a_sea_with_no_date_is_given_none():
    result = seastate.run(motion=raft_log().assign_coords(time=np.arange(1800.0)), window="10min")
    assert "That was at 00:25." in result.attrs["summary"]


@pytest.mark.parametrize("count", [200, 20_000])
def test_a_line_keeps_its_peak_and_does_not_bridge_a_gap(count):
    hours = np.delete(np.arange(count), np.s_[count // 2 : count // 2 + count // 20])
    time, values = MIDNIGHT + HOUR * hours, np.ones(len(hours))
    values[37] = 9.0

    def draw(figure):
        (axes,) = timeline(figure, [""], time)
        trace(axes, time, values)
        band(axes, time, values - 0.5, values + 1)

    (axes,) = drawn(draw).axes
    x, y = axes.lines[0].get_xydata().T
    assert len(x) < 800
    assert np.nanmax(y) == 9.0
    assert np.isnan(np.interp(date2num(MIDNIGHT + HOUR * (count // 2 + count // 40)), x, y))
    parts = axes.collections[0].get_paths()
    assert len(parts) == 2
    assert parts[0].vertices[:, 1].max() == 10.0


def test_a_forecast_that_turns_to_longer_steps_is_one_line():
    time = MIDNIGHT + HOUR * np.r_[0:24, 24:48:6]
    figure = drawn(lambda f: trace(timeline(f, [""], time)[0], time, np.ones(len(time))))
    assert np.isfinite(figure.axes[0].lines[0].get_ydata()).all()


def test_times_are_labelled_in_utc_whatever_zone_matplotlib_is_set_to():
    time = MIDNIGHT + HOUR * np.arange(13)
    with matplotlib.rc_context({"timezone": "Asia/Tokyo"}):
        first = drawn(lambda f: timeline(f, [""], time)).axes[0].get_xticklabels()[0]
    assert first.get_text() == "00:00\nSat 1 Mar"
    assert first.get_position()[0] == date2num(MIDNIGHT)


def test_dollar_signs_stay_text_but_a_log_axis_keeps_its_powers():
    name = r"$\nonsense{$"

    def draw(figure):
        axes = figure.add_subplot(title=name, xlabel=name, yscale="log")
        axes.bar([name], [1000], label=name)
        figure.legend()

    figure = drawn(draw)
    figure.canvas.draw()
    named = [text for text in figure.findobj(Text) if text.get_text() == name]
    assert len(named) >= 4
    assert not any(text.get_parse_math() for text in named)
    assert all(label.get_parse_math() for label in figure.axes[0].get_yticklabels())


def test_a_letter_that_the_usual_font_lacks_is_taken_from_another(recwarn):
    drawn(lambda figure: figure.add_subplot(title="Crane Ⓐ")).canvas.draw()
    assert not [warning for warning in recwarn if "Glyph" in str(warning.message)]


@pytest.mark.parametrize(
    "seen",  # projections of linear RGB onto what a dichromat sees
    [
        [[0.112, 0.888, 0], [0.112, 0.888, 0], [0.004, -0.004, 1]],
        [[0.293, 0.707, 0], [0.293, 0.707, 0], [-0.022, 0.022, 1]],
    ],
    ids=["protanopia", "deuteranopia"],
)
def test_the_main_colours_stay_apart_for_the_colour_blind(seen):
    main = (Colour.BLUE, Colour.ORANGE, Colour.GREEN, Colour.RED)
    linear = matplotlib.colors.to_rgba_array(main)[:, :3] ** 2.2
    colours = np.clip(linear @ np.transpose(seen), 0, 1) ** (1 / 2.2)
    distances = np.linalg.norm(colours[:, None] - colours, axis=-1)
    assert distances[np.triu_indices(len(main), 1)].min() > 0.2


def test_a_job_without_a_report_does_not_load_matplotlib():
    script = (
        "import sys, seastate\n"
        "seastate.run(waves='spectrum', rao='buoy', set=['waves.hs=2', 'waves.tp=9'])\n"
        "sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
