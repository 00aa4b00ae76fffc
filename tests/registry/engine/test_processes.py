"""Real processes: workers, a cluster on loopback, kills, and a disk that fills."""

import os
import resource
import signal
import socket
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seastate
from seastate.engine import pool
from tests.registry.engine import long_logs
from tests.registry.engine.long_logs import JOB, calls, split

MOTION = long_logs.record()
TOTALS = abs(MOTION["heave"]).resample(time="10min").sum().values
RUN = ["run", "--motion", "logs", "--set", "window=10min"]
SPY = ["--plugin", "spy.py", "--estimator", "spy", "--set", "estimator.diary=diary"]


@pytest.fixture
def logs(work):
    split(MOTION, work / "logs", [3333, 21000])
    return long_logs.spy(work)


def command(*arguments, **popen):
    run = [sys.executable, "-m", "seastate", *RUN]
    return subprocess.Popen(
        [*run, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **popen
    )


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


def blocks_begun(diary):
    return diary.read_text().splitlines() if diary.exists() else []


def test_workers_give_exactly_the_serial_result_with_one_thread_each(work, logs, monkeypatch):
    job = logs | {
        "rao": "buoy",
        "estimator": ["iterative", "spy"],
        "set": {"estimator.diary": str(work / "diary")},
    }
    serial = seastate.run(**job)
    calls(work / "diary")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "7")
    shared = seastate.run(**job, workers=2)
    for name, result in shared.items():
        xr.testing.assert_identical(result, serial[name])
    done = calls(work / "diary")
    assert {threads for _, _, threads in done} == {"1"}
    assert str(os.getpid()) not in {process for process, _, _ in done}


def test_a_cluster_runs_a_third_partys_plugin_and_survives_a_killed_worker(work, logs):
    from distributed import LocalCluster

    diary = work / "diary"
    job = logs | {
        "rao": "buoy",
        "estimator": ["spy", "iterative"],
        "set": {"estimator.diary": str(diary), "estimator.hold_from": 3},
    }
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            silence_logs=50,
        ) as cluster,
        ThreadPoolExecutor(1) as thread,
    ):
        running = thread.submit(seastate.run, **job, scheduler=cluster.scheduler_address)
        wait_for(lambda: len(blocks_begun(diary)) >= 3 or running.done())
        os.kill(int(blocks_begun(diary)[2].split()[0]), signal.SIGKILL)
        (work / "go").touch()
        results = running.result(120)
    assert results["spy"]["total"].values == pytest.approx(TOTALS)
    assert len(calls(diary)) > 5  # the killed worker's block was begun twice
    serial = seastate.run(motion=logs["motion"], rao="buoy", estimator="iterative", **JOB)
    xr.testing.assert_equal(results["iterative"], serial)


def test_a_scheduler_that_is_not_there_exits_with_4(cli, work, monkeypatch):
    monkeypatch.setattr(pool, "_PATIENCE", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        done = cli(
            "run",
            "--motion",
            "mru.csv",
            "--scheduler",
            f"tcp://127.0.0.1:{unused.getsockname()[1]}",
        )
    assert done.returncode == 4


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT], ids=["killed", "interrupted"])
def test_a_stopped_run_leaves_the_earlier_result_and_resumes_where_it_was(
    work, logs, cli, monkeypatch, stop
):
    (work / "out").mkdir()
    (work / "out/a.csv").write_text("earlier")
    arguments = [*SPY, "--set", "estimator.hold_from=3", "--out", "out/a.csv"]
    # A job in the background starts with Ctrl-C ignored.
    listening = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with command(
        *arguments, env=os.environ | {"TMPDIR": str(work)}, preexec_fn=listening
    ) as process:
        wait_for(lambda: len(blocks_begun(work / "diary")) == 3 or process.poll() is not None)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate()[1]
    assert [path.read_text() for path in (work / "out").iterdir()] == ["earlier"]

    calls(work / "diary")
    (work / "go").touch()
    monkeypatch.setattr(tempfile, "tempdir", str(work))
    assert cli(*RUN, *arguments).returncode == 0
    assert len(calls(work / "diary")) == 3  # of five
    assert pd.read_csv(work / "out/a.csv")["total"].values == pytest.approx(TOTALS)


CONVERTING = """
import sys
from seastate.cli import main

for out in sys.argv[1:]:
    sys.argv = ["seastate", "convert", "buoy", out]
    try:
        main()
    except SystemExit as stop:
        print(stop.code)
"""


def test_a_disk_that_fills_leaves_the_earlier_result(work):
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    (work / "out").mkdir()
    outs = [work / "out/a.csv", work / "out/a.nc"]
    for out in outs:
        out.write_text("earlier")
    done = subprocess.run(
        [sys.executable, "-B", "-c", CONVERTING, *outs],
        preexec_fn=small_disk,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout.split()) == (0, ["2", "2"])
    assert done.stderr.count("cannot be written") == 2
    assert [path.read_text() for path in (work / "out").iterdir()] == ["earlier"] * 2


def test_two_runs_with_one_output_leave_one_whole_result(work, logs, cli):
    def arguments(gain):
        return *SPY, "--set", f"estimator.gain={gain}", "--out", "a.csv"

    with command(*arguments(1), "--set", "estimator.hold_from=1") as other:
        wait_for(lambda: blocks_begun(work / "diary") or other.poll() is not None)
        with ThreadPoolExecutor(1) as thread:
            # The other run is held in its first block until this one has begun its own.
            begun = thread.submit(wait_for, lambda: len(blocks_begun(work / "diary")) > 1)
            begun.add_done_callback(lambda _: (work / "go").touch())
            assert cli(*RUN, *arguments(2)).returncode == 0
        assert (other.communicate(), other.returncode)[1] == 0
    gains = pd.read_csv("a.csv")["total"].values / TOTALS
    assert gains == pytest.approx(np.full(72, round(gains[0])))


STALLING = """
import pathlib, time
from seastate_core import Output, hookimpl

def write(dataset, path, options):
    path.write_text("half")
    pathlib.Path("writing").touch()
    time.sleep(60)

@hookimpl
def seastate_outputs():
    return Output(name="stalling", summary="", suffixes=(".stall",), write=write)
"""


def test_what_a_killed_run_was_writing_goes_with_the_next_run_but_not_while_it_lives(
    work, logs, monkeypatch
):
    def leftovers(name):
        seastate.run(motion="mru.csv", out=f"out/{name}")
        return sorted(path.parent.name for path in work.glob("*/*.part"))

    (work / "stalling.py").write_text(STALLING)
    (work / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(work / "tmp"))
    arguments = ["--plugin", "stalling.py", "--out", "out/a.stall"]
    with command(*arguments, env=os.environ | {"TMPDIR": str(work / "tmp")}) as process:
        wait_for(lambda: (work / "writing").exists() or process.poll() is not None)
        assert leftovers("a.csv") == ["out", "tmp"]
        process.kill()
    assert leftovers("b.csv") == []
    assert {path.name for path in (work / "out").iterdir()} == {"a.csv", "b.csv"}


def test_an_old_draft_of_the_first_release_is_removed(work):
    old, fresh = work / ".a.0123abcd.part.csv", work / ".a.4567abcd.part.csv"
    old.touch(), fresh.touch()
    os.utime(old, (0, 0))
    seastate.run(motion="mru.csv", out="a.csv")
    assert (old.exists(), fresh.exists()) == (False, True)
