"""A watch gives what a run gives on the finished log, however that log grows."""

import gzip
import json
import time

import numpy as np
import pandas as pd
import pytest

import seastate
from seastate import InputError, JobError
from seastate.live import journal
from tests.plugins.sources import logs, telegrams
from tests.registry.live.watching import (
    WINDOW,
    Seen,
    assert_same,
    growing,
    ran,
    table,
    until,
    watch,
    written,
)

MOTION = logs.record(9000, rate=2.0, start="2025-03-14T23:07:13").assign(
    speed=lambda m: 0 * m.speed
)
LINES = table(MOTION).splitlines(keepends=True)
FLAGS = {"motion": "log.csv", "output": "out.jsonl"}
OWN_FORMAT = """
import numpy as np, xarray as xr
from seastate_core import Source, hookimpl

def read(location, options, context):
    heave = np.loadtxt(location.path, skiprows=1, ndmin=1) / 1000
    return xr.Dataset({"heave": ("time", heave)}, {"time": 1.7e9 + np.arange(len(heave)) / 2})

@hookimpl
def seastate_sources():
    return Source(name="mine", role="motion", summary="", read=read,
                  recognises=lambda location: location.head.startswith(b"MINE"))
"""


def csv(first=0, last=None):
    return LINES[0] + b"".join(LINES[1:][first:last])


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    path = tmp_path_factory.mktemp("whole") / "whole.csv"
    path.write_bytes(csv())
    return ran(motion=path)


@pytest.mark.parametrize(
    ("keys", "flags"),
    [
        ({"step": "4min", "motion.point": [30, 5, 2], "responses": "heave,sway"}, {}),
        ({"start": "2025-03-14T23:22"}, {"rao": "buoy", "estimator": "iterative"}),
    ],
)
def test_a_growing_table_with_a_gap_gives_the_rows_of_run(work, keys, flags):
    data = table(MOTION.isel(time=np.r_[:3800, 6900:9000]))
    keys = WINDOW | keys
    seen = watch(growing(work / "log.csv", data, 7), keys=keys, **FLAGS, **flags)
    expected = ran(keys, motion="log.csv", **flags)
    assert any("gap" in row["flag"] and row["tp"] is None for row in expected)
    assert_same(written(work / "out.jsonl"), expected)
    assert seen.rows == written(work / "out.jsonl")
    assert len(seen.lines) == len({row["time"] for row in expected})


def test_a_row_comes_as_soon_as_its_window_is_full(work, expected):
    seen, last = Seen(), 334 + 1200  # the sample of 23:19:59.5

    def logger():
        (work / "log.csv").write_bytes(csv(0, 1100))
        yield
        assert not seen.lines  # so short a record may yet be one window
        (work / "log.csv").write_bytes(csv(0, last)[:-9])
        yield
        assert [line["time"] for line in seen.lines] == ["2025-03-14T23:05:00Z"]
        (work / "log.csv").write_bytes(csv(0, last))
        yield

    assert_same(watch(logger(), seen, motion="log.csv", finish=False).rows, expected[:6])


def late_stamps(motion):
    delays = np.random.default_rng(2).integers(0, 200, motion.sizes["time"]).astype("m8[ms]")
    return telegrams.stamped(telegrams.tss1(motion), motion["time"].values + delays)


@pytest.mark.parametrize(
    ("write", "keys"),
    [
        (telegrams.pashr, {"motion.date": "2025-03-14"}),  # over midnight, with no date
        (telegrams.tss1, {"motion.rate": 2, "motion.start": "2025-03-14T23:07:13"}),
        (late_stamps, {}),
        (lambda motion: telegrams.phoct(motion, smart=True), {"motion.date": "2025-03-14"}),
        (telegrams.stdbin, {"motion.date": "2025-03-14"}),
    ],
)
def test_a_sensors_log_gives_the_rows_of_run_by_any_clock(work, write, keys):
    keys, data = WINDOW | keys, b"".join(write(MOTION))
    watch(growing(work / "log", data, 7), keys=keys, motion="log", output="out.jsonl")
    assert_same(written(work / "out.jsonl"), ran(keys, motion="log"))


def test_a_third_partys_format_with_counted_times_can_be_watched(work):
    (work / "mine.py").write_text(OWN_FORMAT)
    data = b"MINE\n" + b"".join(b"%20.2f\n" % (1000 * value) for value in MOTION["heave"].values)
    flags = {"motion": "log", "plugins": [work / "mine.py"]}
    watch(growing(work / "log", data, 7), output="out.jsonl", **flags)
    assert_same(written(work / "out.jsonl"), ran(**flags))


def test_utf_16_cut_within_a_character_is_read_whole(work, expected):
    watch(growing(work / "log.csv", csv().decode().encode("utf-16"), 7), **FLAGS)
    assert_same(written(work / "out.jsonl"), expected)


@pytest.mark.parametrize("how", ["renamed", "emptied", "copied", "packed", "dated"])
def test_no_sample_is_lost_when_the_log_rotates(work, expected, how):
    (folder := work / "logs").mkdir()

    def logger():
        for number, (first, last) in enumerate([(0, 2500), (2500, 2900), (2900, None)]):
            path = folder / (f"{9 - number}.csv" if how == "dated" else "log.csv")
            data = csv(first, last)
            path.write_bytes(data[:-3000])
            yield
            path.write_bytes(data)
            if how == "emptied":  # the others are rotated before the watch has seen their end
                yield
            if last is None or how == "dated":
                continue
            old = folder / f"log.csv.{number}"
            if how == "renamed":
                path.rename(folder / f"earlier{number}")
            elif how != "emptied":
                old.write_bytes(gzip.compress(data, 1) if how == "packed" else data)
        yield

    watch(logger(), motion="logs/*.csv" if how == "dated" else "logs/log.csv", output="out.jsonl")
    assert_same(written(work / "out.jsonl"), expected)


def test_a_folders_old_files_are_taken_in_order_of_time(work, expected):
    (work / "logs").mkdir()
    for name, first, last in [("c", 0, 2500), ("b", 2500, 7000), ("a", 7000, None)]:
        (work / "logs" / name).write_bytes(csv(first, last).rstrip())
    (work / "logs" / "b").write_bytes(gzip.compress(csv(2500, 7000), 1))
    (work / "logs" / "manual").write_text("Keep dry.\n" * 1000)
    seen = watch(motion="logs", output="logs/out.csv")
    assert_same(seen.rows, expected)
    assert [text for text in seen.said if text.startswith("warning") and "manual" in text]


def test_files_from_well_before_the_start_are_not_read_through(work):
    (work / "logs").mkdir()
    (work / "logs" / "new.csv").write_bytes(csv(6000))
    (work / "logs" / "old.csv").write_bytes(
        csv(0, 3000) + b"March,1,1,1,1,1,1,1\n1 May,1,1,1,1,1,1,1\n"
    )
    keys = WINDOW | {"start": "2025-03-15T00:00"}
    seen = watch(keys=keys, motion="logs", output="out.jsonl")
    assert not [text for text in seen.said if "old.csv" in text]
    assert_same(seen.rows, ran(keys, motion="logs/new.csv"))


def test_rows_wait_for_a_second_instrument_that_lags(work):
    def logger():
        (work / "a.csv").write_bytes(table(MOTION[["heave"]]))
        yield from growing(work / "b.csv", table(MOTION[["roll", "pitch"]]), 4)
        yield

    watch(logger(), motion=["a.csv", "b.csv"], output="out.jsonl")
    assert_same(written(work / "out.jsonl"), ran(motion=["a.csv", "b.csv"]))


def test_one_wild_time_closes_no_window(work, expected):
    def logger():
        wild = LINES[4000].replace(b"2025", b"2026")
        (work / "log.csv").write_bytes(csv(0, 4000) + wild)
        yield
        (work / "log.csv").write_bytes(csv(0, 4000) + wild + b"".join(LINES[4001:]))
        yield

    assert_same(watch(logger(), **FLAGS).rows, expected)


@pytest.mark.usefixtures("blank_pictures")
def test_silence_is_called_stale_in_the_lines_and_on_the_page(work):
    seen, page = Seen(), work / "page.html"

    def logger():
        (work / "log.csv").write_bytes(csv(0, 3000))
        yield
        yield from until(lambda: seen.statuses)
        assert "data is stale" in page.read_text()
        (work / "log.csv").write_bytes(csv(0, 4000))
        yield
        assert "data is stale" not in page.read_text()
        assert "23:35" in page.read_text()

    keys = WINDOW | {"responses": "heave"}
    watch(logger(), seen, keys=keys, stale=0.5, finish=False, report="page.html", **FLAGS)
    assert seen.statuses[:2] == ["stale", "live"]
    status = next(line for line in seen.lines if line["type"] == "status")
    assert status["last_sample"] == "2025-03-14T23:32:12.500Z"
    assert "watch was stopped" in page.read_text()


def test_the_jobs_end_ends_the_watch_with_the_table_that_run_writes(work, cli):
    (work / "log.csv").write_bytes(csv())
    job = 'motion = "log.csv"\nwindow = "10min"\nend = 2025-03-14T23:56:00\n'
    (work / "job.toml").write_text(job)
    done = cli("watch", "job.toml", "--out", "watched.csv")
    assert (done.returncode, len(done.stdout.splitlines())) == (0, 6)
    seastate.run("job.toml", out="ran.csv")
    pd.testing.assert_frame_equal(pd.read_csv("watched.csv"), pd.read_csv("ran.csv"))


def test_the_last_rows_of_an_idle_watch_are_replaced_when_the_log_goes_on(work, expected):
    (work / "log.csv").write_bytes(csv(0, 5000))
    assert watch(**FLAGS).lines[-1]["provisional"]
    assert watch(**FLAGS).lines == []
    (work / "log.csv").write_bytes(csv())
    watch(**FLAGS)
    assert_same(written(work / "out.jsonl"), expected)


@pytest.mark.parametrize("share", [0.0, 0.4, 1.0])
def test_a_watch_that_dies_while_it_writes_resumes_with_each_row_once(
    work, expected, monkeypatch, share
):
    seen, write = Seen(), journal.Journal._write

    def dying(self, news):
        if not seen.lines:
            return write(self, news)
        text = "".join(entry.record for entry in news)
        with self.out.open("a") as stream:
            stream.write(text[: int(share * len(text))])
        seen.lines += map(json.loads, text[: int(share * len(text))].split("\n")[:-1])
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(journal.Journal, "_write", dying)
        watch(growing(work / "log.csv", csv(), 3), seen, **FLAGS)
    (work / "log.csv").write_bytes(csv())
    assert_same(watch((), seen, **FLAGS).rows, expected)
    assert_same(written(work / "out.jsonl"), expected)


def test_a_restart_neither_reads_nor_keeps_the_old_part_of_the_log(work, expected):
    watch(growing(work / "log.csv", csv(0, 8000), 4), finish=False, **FLAGS)
    (stored,) = (work / ".out.jsonl.watch").glob("*.npz")
    with np.load(stored) as samples:
        assert sum(len(samples[key]) for key in samples if key.endswith("time")) <= 1200 + 300
    data, old = bytearray(csv()), slice(len(csv(0, 4000)), len(csv(0, 7000)))
    data[old] = b"?" * len(data[old])
    (work / "log.csv").write_bytes(data)
    assert not [text for text in watch(**FLAGS).said if text.startswith("warning")]
    assert_same(written(work / "out.jsonl"), expected)


def test_rows_of_other_settings_or_of_another_watch_are_never_mixed_in(work):
    def rival():
        with pytest.raises(JobError, match="another watch is writing"):
            watch(**FLAGS)
        yield

    (work / "log.csv").write_bytes(csv(0, 3000))
    watch(rival(), finish=False, **FLAGS)
    before = (work / "out.jsonl").read_bytes()
    for key, value in {"window": "20min", "motion.flip": "heave", "estimator.lowpass": 0.5}.items():
        with pytest.raises(JobError, match=f"{key.split('.')[-1]} was"):
            watch(keys=WINDOW | {key: value}, **FLAGS)
    state = work / ".out.jsonl.watch" / "state.json"
    state.write_text(json.dumps(json.loads(state.read_text()) | {"format_version": 99}))
    with pytest.raises(InputError, match="format version 99"):
        watch(**FLAGS)
    state.unlink()
    with pytest.raises(JobError, match="missing or damaged"):
        watch(**FLAGS)
    assert (work / "out.jsonl").read_bytes() == before
    (work / "out.jsonl").unlink()
    watch(finish=False, **FLAGS)
    assert (work / "out.jsonl").read_bytes() == before


def test_a_forecast_is_read_again_when_it_changes(work):
    (work / "hs.py").write_text(
        "import xarray as xr\n"
        "from seastate_core import Estimator, hookimpl, windows\n"
        "def estimate(options, context):\n"
        "    each = windows.windows_of(context.load('motion'), context.job)\n"
        "    time = each.start + (each.end - each.start) // 2\n"
        "    hs = [float(context.load('forecast')['hs'][0])] * len(time)\n"
        "    return xr.Dataset({'hs': ('time', hs)}, {'time': time})\n"
        "@hookimpl\n"
        "def seastate_estimators():\n"
        "    return Estimator(name='hs', summary='', needs=(), estimate=estimate, windowed=True)\n"
    )

    def logger():
        for last, text in [(1600, "2.25"), (2800, "none"), (4000, "3")]:
            time.sleep(0.01)
            (work / "sea.csv").write_text(f"time,hs\n2025-03-14T23:00Z,{text}\n")
            (work / "log.csv").write_bytes(csv(0, last))
            yield

    flags = {"forecast": "sea.csv", "estimator": "hs", "plugins": [work / "hs.py"]}
    (work / "log.csv").write_bytes(b"")
    seen = watch(logger(), motion="log.csv", finish=False, **flags)
    assert [row["hs"] for row in seen.rows] == [2.25, 2.25, 2.25, 3]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("--waves sea.csv --rao buoy", 2, "Add --motion"),
        ("--motion mru.csv --waves sea.csv --rao buoy", 2, "compare needs the whole record"),
        ("--motion mru.csv --waves sea.csv --rao ratio --estimator iterative", 2, "whole motion"),
        ("--motion mru.csv --out sea.nc", 2, ".jsonl or .csv"),
        ("--motion mru.csv --out mru.csv", 2, "both the log and an output"),
        ("--motion mru.csv --out sea.csv", 2, "missing or damaged"),
        ("--motion later.csv --set motion.poit=1", 2, "motion.point"),
        ("--motion mru.csv --set motion.rate=1", 2, "motion.rate"),
        ("--motion mru.csv --stale soon", 2, "--stale takes a duration"),
        ("--motion udp://127.0.0.1", 2, "udp://HOST:PORT"),
        ("--motion later.csv --idle 0.1s", 3, "no motion has come"),
        ("--motion prose.txt --stale 0.1s", 3, "recognises"),
    ],
)
def test_what_cannot_be_watched_is_refused(work, cli, arguments, status, words):
    (work / "prose.txt").write_text("Keep dry.\n" * 1000)
    done = cli("watch", *arguments.split())
    assert done.returncode == status
    assert words in done.stderr.splitlines()[-1]
