import gzip
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seastate
from seastate import JobError, SeastateWarning
from tests import made

JOB = """
format_version = 1
waves = "table:../sea.csv"
heading = 40
responses = ["sway", "surge"]
out = "out/result.csv"
[rao]
source = "buoy"
check = false
"""


@pytest.fixture
def job(work):
    (work / "jobs").mkdir()
    (path := work / "jobs/job.toml").write_text(JOB)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_paths_in_a_job_file_are_relative_to_it(job, monkeypatch, tmp_path_factory, encoding):
    job.write_text(
        f"# 40° true{JOB}".replace("g = ", "g\xa0=\xa0"), encoding=encoding, newline="\r\n"
    )
    monkeypatch.chdir(tmp_path_factory.mktemp("elsewhere"))
    result = seastate.run(job)
    assert result["sda"][0, 0] < result["sda"][0, 1]
    assert len(pd.read_csv(job.parent / "out/result.csv")) == 4


def test_keys_and_flags_override_the_job_file(job, cli):
    done = cli("run", job, "--set", "heading=130", "--out", "here.json")
    document = json.loads((job.parents[1] / "here.json").read_text())
    assert done.returncode == 0
    assert document["rows"][0]["sda"] > document["rows"][1]["sda"]
    assert document["settings"]["rao"]["check"] is False
    assert not (job.parent / "out").exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format_version = 99", "Upgrade seastate"),
        ("window = 30min", "line 1"),
        pytest.param("rao" + ".a" * 500 + " = 1", "over 40 deep", id="deep"),
        ('plugin = "evil.py"', "plugin is not a key"),
        ("waves = 3\nrao = 'buoy'", "3 is not an input"),
    ],
)
def test_a_wrong_job_file_is_explained(job, text, words):
    job.write_text(text)
    with pytest.raises(JobError, match=words):
        seastate.run(job)


def test_one_limit_may_be_the_start_of_anothers_name(job):
    job.write_text(JOB + "[points]\ncrane = [0, 0, 9]\n[limits]\ncrane.heave.velocity = 0.5\n")
    settings = json.loads(seastate.run(job, set=["limits.crane.heave=2"]).attrs["settings"])
    assert settings["limits"] == {"crane.heave.velocity": 0.5, "crane.heave": 2}


def test_files_join_in_any_order_overlapping_or_packed(work):
    header, *rows = (work / "mru.csv").read_text().splitlines()
    (work / "logs").mkdir()
    (work / "logs/a.csv").write_text("\n".join([header, *rows[1500:], ""]))
    (work / "logs/b.csv.gz").write_bytes(
        gzip.compress("\n".join([header, *rows[:2000], ""]).encode())
    )
    whole = seastate.run(motion="mru.csv")
    for source in ("logs", "logs/*.csv*", ["logs/a.csv", "logs/b.csv.gz"]):
        xr.testing.assert_allclose(seastate.run(motion=source), whole)


def test_a_file_in_a_folder_that_nothing_reads_is_named(work):
    with pytest.warns(SeastateWarning, match="in 1 file, left out here: sea.csv"):
        seastate.run(motion=".")


def test_spectra_on_different_grids_join_with_their_energy(work):
    def flat(freq, hour):
        time = made.MIDNIGHT + np.timedelta64(hour, "h")
        return xr.Dataset({"efth": ("freq", np.ones(len(freq)))}, {"freq": freq, "time": time})

    waves = [flat(np.arange(5, 31) * 0.01, 0), flat(np.arange(2, 11) * 0.04, 1)]
    heave = seastate.run(waves=waves, rao="buoy", responses="heave")["sda"].values.ravel()
    assert heave == pytest.approx(4 * np.sqrt([0.26, 0.36]))


def test_start_and_end_choose_the_period_in_any_zone(work):
    result = seastate.run(motion="mru.csv", start="2025-03-01T01:30+01:00")
    assert list(result["time"].values) == [np.datetime64("2025-03-01T00:45")]


def test_a_numbered_key_is_for_that_source_alone(work):
    first, second = (made.record([at, at + 1], heave=1) for at in (0, 2))
    motion = seastate.read([first, second], set=["motion.2.flip=heave"])
    assert motion["heave"].values.tolist() == [1, 1, -1, -1]


def test_a_pandas_table_is_an_input(work):
    table = pd.read_csv("sea.csv", parse_dates=["time"])
    assert seastate.read(table, "waves")["hs"].values.tolist() == [2, 3]


def test_an_input_that_nothing_uses_warns(work):
    with pytest.warns(SeastateWarning, match="rao= is not used by measured"):
        seastate.run(motion="mru.csv", rao="buoy", estimator="measured")


def test_one_sample_stamped_differently_in_two_files_counts_once_and_two_sensors_are_refused():
    t = np.arange(100.0)
    first = made.record(t[:60], heave=np.sin(t[:60]))
    assert (
        seastate.read([first, made.record(t[40:] + 0.004, heave=np.sin(t[40:]))]).sizes["time"]
        == 100
    )
    with pytest.raises(seastate.InputError, match="several sensors"):
        seastate.read([first, made.record(t[:60] + 0.4, heave=np.cos(t[:60]))])
    with pytest.raises(seastate.InputError, match="several sensors"):
        seastate.read([first, made.record(np.arange(900) / 10, heave=np.cos(np.arange(900) / 10))])


def test_the_section_of_an_estimator_that_is_not_run_is_checked_and_passed_over(work):
    assert seastate.run(motion="mru.csv", set=["estimator.iterative.iterations=9"])["sda"].size == 2
    with pytest.raises(JobError, match=r"Did you mean estimator\.iterative\.iterations"):
        seastate.run(motion="mru.csv", set=["estimator.iterative.iteratons=9"])
