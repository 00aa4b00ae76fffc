"""The demo, cut to its first 30 hours, against the truth that it was simulated from."""

import gzip
import warnings

import numpy as np
import pynmea2
import pytest
import xarray as xr

import seastate
from seastate import demo
from seastate.demo import instruments, vessel, weather
from seastate.engine.listener import Listener
from seastate_core.conventions import angle_between, circular_mean
from seastate_core.figures import NARROW, render
from seastate_core.rao import interpolate
from seastate_core.waves import parameters
from seastate_plugins.outputs.html import pictures

HOURS = 30


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "my [first] demo"
    demo.prepare(folder, Listener(), HOURS)
    return folder


def hours_of(result):
    return np.round((result["time"].values - weather.START) / np.timedelta64(1, "h")).astype(int)


def true_hs_and_direction(hours):
    hs, _, dm = weather.true_sea(hours).transpose(1, 2, 0)
    return np.hypot(*hs.T), circular_mean(dm, hs**2)


def true_motion(hours, heading):
    freq, direction = np.arange(0.04, 0.4, 0.004), np.arange(0.0, 360.0, 10.0)
    efth = weather.spectra(weather.true_sea(hours), freq, direction)
    axes = [("time", weather.time_at(hours)), ("freq", freq), ("dir", direction)]
    return seastate.run(
        waves=xr.Dataset({"efth": xr.DataArray(efth, axes)}),
        rao=vessel.rao(vessel.LOADED),
        heading=heading,
        points={"crane": [-20, -16, 15]},
        responses="crane.heave.velocity,roll",
    )["sda"]


def edit(job, *changes):
    text = job.read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    job.write_text(text)
    return text


def test_the_chain_as_edited_finds_what_was_simulated(week, cli, monkeypatch):
    def narrow_only(chart, width, image=pictures._image):
        """Each chart is made at both widths, but laid out only at the tighter one."""
        if width == NARROW:
            return image(chart, width)
        render(chart, width)
        return pictures.Image("data:,", 1, 1)

    monkeypatch.setattr(pictures, "_image", narrow_only)
    edit(week / "week.toml", ('step = "1h"', 'step = "2h"'))
    # A day's history gives wide intervals, and so no start at 90 %.
    edited = edit(week / "week.toml", ("confidence = 0.9", "confidence = 0.4"), ("4.0  ", "8.0  "))
    edit(week / "rao.toml", ("[report]\nfile", "# file"), ("title =", "# title ="))
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        done = cli("demo", week)
    assert done.returncode == 0, done.stderr
    assert (week / "week.toml").read_text() == edited
    assert all("too little history" in line for line in done.stderr.splitlines())
    assert "SIMULATED" in done.stdout.splitlines()[0]
    assert "Next 6-hour window" in done.stdout
    assert done.stdout.rstrip().endswith(str(week / "report.html"))
    assert not (week / "results" / "rao.html").exists()
    assert "<h1>SIMULATED" in (week / "report.html").read_text("utf-8")
    rao, sea, compared, forecast, starts = (
        xr.load_dataset(week / "results" / f"{name}.nc")
        for name in ("rao", "whittle", "compare", "hybrid", "operability")
    )

    assert rao.attrs["roll_natural_period"] == pytest.approx(vessel.LOADED["roll_period"], abs=0.2)

    hs, dm = true_hs_and_direction(hours_of(sea))
    assert np.abs(sea["hs"] / hs - 1).mean() < 0.08
    assert ((sea["hs_p05"] < hs) & (hs < sea["hs_p95"])).mean() > 0.85
    assert np.nanmean(np.abs(angle_between(sea["dm"].values, dm))) < 8

    ratio = compared["sda_predicted"].mean("time") / compared["sda_measured"].mean("time")
    np.testing.assert_allclose(ratio, 1, atol=0.08)

    truth = true_motion(hours_of(forecast), forecast["heading"][0].item())
    assert ((forecast["p05"] < truth) & (truth < forecast["p95"])).mean() > 0.8
    assert np.abs(forecast["p50"] / truth - 1).mean() < 0.25

    shares = [
        truth.sel(response="crane.heave.velocity").values / 1.4,
        truth.sel(response="roll").values / 8.0,
        true_hs_and_direction(hours_of(forecast))[0] / 2.5,
    ]
    worst = np.lib.stride_tricks.sliding_window_view(np.max(shares, axis=0), 7).max(axis=1)
    go = starts["workable"].values[: len(worst)].astype(bool)
    assert (worst > 1.3).any()
    assert not go[worst > 1.3].any()
    assert (worst[go] < 1).mean() > 0.5


def test_the_log_reads_back_as_the_motion(week):
    read = seastate.read(week / "phins", start="2025-03-03T23:00", end="2025-03-04T00:59:59")
    made = vessel.motion(23, 25)
    np.testing.assert_array_equal(read["time"], made["time"])
    for name in made:
        np.testing.assert_allclose(read[name], made[name], atol=5.1e-4)


def test_another_program_accepts_the_logs_sentences(week):
    with gzip.open(week / "phins" / "phins_2025-03-04.log.gz", "rt") as log:
        label, date, *samples = (pynmea2.parse(next(log), check=True) for _ in range(100))
    assert "SIMULATED" in label.text
    assert "04,03,2025" in str(date)
    assert {len(sample.data) for sample in samples} == {20}


@pytest.mark.parametrize(
    ("name", "keys"), [("triaxys", {"waves.declination": instruments.DECLINATION}), ("miros", {})]
)
def test_buoy_and_radar_scatter_about_the_true_sea(week, name, keys):
    found = parameters(seastate.read(week / name, set=keys))
    hs, dm = true_hs_and_direction(hours_of(found))
    error = found["hs"].values / hs - 1
    assert len(error) == HOURS + 1
    assert abs(error.mean()) < 0.04
    assert 0.02 < error.std() < 0.1
    assert abs(angle_between(found["dm"].values, dm).mean()) < 2


def test_the_forecast_errs_more_with_lead_and_its_swell_is_too_low(week):
    found = seastate.read(week / "forecast", "forecast", position=weather.POSITION)
    assert found.attrs["distance"] < 3200  # m: half a cell's diagonal
    (hs_sea, _, dm_sea), (hs_swell, _, _) = weather.true_sea(hours_of(found))
    lead = (found["time"] - found["issued"]).values / np.timedelta64(1, "h")
    error = np.log(found["hs_sea"].values / hs_sea)
    assert error[lead < 12].std() < error[lead > 48].std() < 0.3
    assert 0.75 < np.mean(found["hs_swell"].values / hs_swell) < 0.95
    assert np.abs(angle_between(found["dm_sea"].values, dm_sea)).mean() < 15


def test_the_wamit_files_read_back_as_the_design_rao(week):
    read, made = seastate.read(week / "wamit" / "hull.4"), vessel.rao(vessel.DESIGN)
    assert not read.attrs["warnings"]
    beta = made["beta"].values
    expected = interpolate(made["rao"].values, made["freq"].values, beta, read["freq"].values, beta)
    np.testing.assert_allclose(read["rao"].sel(beta=beta), expected, atol=1e-4)


def files_in(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def test_every_file_is_labelled_and_comes_back_the_same_if_it_is_deleted(tmp_path):
    assert demo.prepare(tmp_path, Listener(), hours=1) == []
    first = files_in(tmp_path)
    for name, content in first.items():
        text = gzip.decompress(content) if name.suffix == ".gz" else content
        assert b"SIMULATED" in text[:500] or name.name.startswith("."), name
    for path in [*tmp_path.glob("*/*"), tmp_path / "week.toml"]:
        path.unlink()
    for path in filter(lambda path: path.is_dir(), tmp_path.iterdir()):
        path.rmdir()
    assert demo.prepare(tmp_path, Listener(), hours=1) == ["README.txt", "rao.toml"]
    assert files_in(tmp_path) == first


def test_an_interrupted_demo_leaves_no_half_of_a_log(tmp_path, monkeypatch):
    def interrupted(hours, folder):
        (folder / "half.log").write_text("$PHOCT,01")
        raise KeyboardInterrupt

    monkeypatch.setattr(instruments, "design_rao", lambda folder: None)
    monkeypatch.setattr(instruments, "motion_log", interrupted)
    with pytest.raises(KeyboardInterrupt):
        demo.prepare(tmp_path, Listener())
    assert not [*tmp_path.rglob("half.log"), *tmp_path.glob("phins")]


@pytest.mark.parametrize("target", [".", "week.toml", "week.toml/demo"])
def test_what_the_demo_did_not_make_is_left_alone(tmp_path, cli, target):
    (tmp_path / "week.toml").write_text("mine")
    done = cli("demo", tmp_path / target)
    assert done.returncode == 2
    assert "`seastate demo " in done.stderr
    assert list(files_in(tmp_path).values()) == [b"mine"]
