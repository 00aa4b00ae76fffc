"""Inputs are read when they are asked for, and a resumed run notices every change in them."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import seastate
from seastate import JobError, SeastateWarning
from seastate_core import Estimator, Options, Source, hookimpl
from seastate_core.motion import motion_record, windows_of
from tests import made
from tests.compatibility import jobs
from tests.registry.engine import long_logs
from tests.registry.live.watching import watch

CALLS = []


class Scaled(Options):
    gain: Path | None = None
    declared: str = ""
    asks: str = ""


def estimate(options, context):
    CALLS.append(context.role)
    windows, value = windows_of(context.load("motion"), context.job), 1.0
    if options.gain or options.declared:
        value = float(Path(options.gain or options.declared).read_text())
    if options.declared:
        context.record(options.declared)
    if options.asks:
        try:
            value = float(context.load(options.asks)["hs"][0])
        except Exception:
            value = np.nan
    centres = windows.start + (windows.end - windows.start) // 2
    return xr.Dataset({"value": ("time", [value] * len(centres))}, {"time": centres})


def read_scaled(location, options, context):
    heave = float(options.gain.read_text()) * np.sin(0.7 * np.arange(1800))
    return made.record(np.arange(1800), heave=heave)


class Plugin:
    @hookimpl
    def seastate_estimators(self):
        keys = {"summary": "", "needs": ("motion",), "options": Scaled}
        return Estimator(name="mine", estimate=estimate, windowed=True, **keys)

    @hookimpl
    def seastate_sources(self):
        return Source(name="scaled", summary="", role="motion", options=Scaled, read=read_scaled)


JOB = {"motion": "mru.csv", "estimator": "mine", "plugins": [Plugin()], "out": "a.csv"}


@pytest.mark.parametrize("key", ["gain", "declared"])
def test_a_resumed_run_notices_a_change_in_a_file_that_the_estimator_reads(work, key):
    def run(gain):
        (work / "gain").write_text(gain)
        CALLS.clear()
        return seastate.run(**JOB, set={f"estimator.{key}": "gain"})["value"][0], len(CALLS)

    assert [run("2"), run("2"), run("3")] == [(2, 1), (2, 0), (3, 1)]


def test_a_resumed_run_notices_a_change_in_a_file_that_a_readers_option_names(work):
    for gain in (1, 3):
        (work / "gain").write_text(str(gain))
        job = JOB | {"motion": "scaled:mru.csv", "estimator": "measured"}
        result = seastate.run(**job, set={"motion.gain": "gain"})
        assert result["sda"].item() == pytest.approx(gain * np.sqrt(8), rel=0.01)


def test_a_watch_does_not_go_on_after_a_change_in_a_file_that_an_option_names(work):
    flags = {"motion": "mru.csv", "estimator": "mine", "plugins": [Plugin()], "output": "a.jsonl"}
    (work / "gain").write_text("2")
    watch(keys={"estimator.gain": "gain"}, **flags)
    (work / "gain").write_text("3")
    with pytest.raises(JobError, match="the hash of gain was"):
        watch(keys={"estimator.gain": "gain"}, **flags)


def test_an_input_that_nothing_asks_for_is_not_read(work):
    flags = {"motion": "mru.csv", "estimator": "measured", "rao": "ratio"}
    with pytest.warns(SeastateWarning, match="rao= is not used"):
        result = seastate.run(**flags)
    assert result["sda"].values == pytest.approx(np.sqrt(8), rel=0.01)
    assert len(watch(**flags, output="a.jsonl").rows) == 6


def test_an_input_that_is_asked_for_unannounced_comes_and_a_change_in_it_is_noticed(work):
    def run(hs):
        (work / "sea.csv").write_text(f"time,hs\n2025-03-01T00:00Z,{hs}\n")
        CALLS.clear()
        return seastate.run(**JOB, waves="sea.csv", set={"estimator.asks": "waves"})["value"][0]

    assert run(2) == 2
    assert (run(2), CALLS) == (2, [])
    assert run(3) == 3


def test_whittle_takes_forecasts_in_two_formats(work):
    (work / "a.csv").write_text(
        "issued,time,hs,tp,dm\n2025-02-28T12:00Z,2025-03-01T00:00Z,2,9,75\n"
    )
    made.sea(hs=2.1, tp=9, dm=70).assign_coords(issued=("time", [made.MIDNIGHT])).to_netcdf("b.nc")
    job = {"motion": jobs.motion(30), "rao": "buoy", "estimator": "whittle"}
    result = seastate.run(**job, forecast=["a.csv", "b.nc"])
    assert result["hs"].item() == pytest.approx(2, rel=0.1)


def test_heave_and_rotations_from_two_sensors_give_the_same_from_files_as_from_memory(work):
    parts = [jobs.motion(30, 1.0)[names] for names in (["heave"], ["roll", "pitch"])]
    for name, part in zip("ab", parts, strict=True):
        long_logs.write(part, work / name)
    keys = {"motion.point": [10, 2, 0], "motion.flip": "roll"}
    result = seastate.run(motion=["a", "b"], set=keys)
    assert result["sda"].notnull().all()
    xr.testing.assert_allclose(result, seastate.run(motion=parts, set=keys))


def test_a_motion_record_gives_files_in_blocks_and_a_variant_reads_none_again(work):
    motion, seen = long_logs.record(hours=6), {}

    def look(options, context):
        record = motion_record(context)
        seen["blocks"] = [block.attrs["windows"].start for block in record.blocks()]
        (work / "logs/9.csv").unlink()
        early = motion_record(context.variant(end="2025-03-01T01:00"))
        seen["early"] = early.between(*motion["time"].values[[0, -1]])
        return record.outline

    long_logs.split(motion, work / "logs", [9000])
    plugin = Estimator(name="look", summary="", needs=(), estimate=look)
    job = {"estimator": "look", "plugins": [made.plugin(seastate_estimators=plugin)]}
    outline = seastate.run(motion="logs", window="10min", **job)
    assert outline["heave"].values.tolist() == [motion["heave"].min(), motion["heave"].max()]
    assert max(map(len, seen["blocks"])) == 16
    every = made.MIDNIGHT + np.arange(36) * np.timedelta64(10, "m")
    np.testing.assert_array_equal(np.concatenate(seen["blocks"]), every)
    xr.testing.assert_equal(seen["early"], motion.sel(time=slice(None, "2025-03-01T01:00:00")))
