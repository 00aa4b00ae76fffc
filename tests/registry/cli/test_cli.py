import json
import subprocess
import sys

import pytest

SEA = ["--waves", "sea.csv", "--rao", "buoy", "--set", "heading=0"]


def imported(*arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "seastate", *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_help_imports_neither_numpy_nor_xarray():
    modules = imported("--help")
    assert "typer" in modules
    assert not modules & {"numpy", "xarray", "pandas"}


def test_listing_plugins_imports_none_of_their_heavy_libraries():
    modules = imported("plugins")
    assert "xarray" in modules
    assert not modules & {
        "scipy",
        "netCDF4",
        "siphon",
        "yaml",
        "wavespectra",
        "matplotlib",
        "requests",
    }


def test_a_table_goes_to_standard_output_and_notes_to_standard_error(cli, work):
    done = cli("run", *SEA)
    assert done.returncode == 0
    assert done.stdout.splitlines()[-6].split()[:4] == ["2025-03-01", "00:00:00", "heave", "2.00"]
    assert "note:" in done.stderr
    assert "note:" not in done.stdout


def test_json_stands_alone(cli, work):
    document = json.loads(cli("run", *SEA, "--json").stdout)
    assert [row["sda"] for row in document["rows"][::3]] == pytest.approx([2, 3], rel=0.002)
    assert document["rows"][0]["time"] == "2025-03-01T00:00:00Z"


def test_a_long_table_is_shortened_and_says_so(cli, work):
    lines = cli(
        "run", "--motion", "mru.csv", "--set", "window=10min", "--set", "step=30s"
    ).stdout.splitlines()
    assert len(lines) < 70
    assert "of 101 rows are not shown" in lines[-1]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ([], 2, "no inputs"),
        (["--waves", "sea.csv"], 2, "Add --rao SRC"),
        (["--rao", "buoy", "--estimator", "iterative"], 2, "Add --motion SRC"),
        ([*SEA, "--estimator", "respons"], 2, "Did you mean response?"),
        ([*SEA, "--set", "heding=3"], 2, "Did you mean heading?"),
        ([*SEA, "--set", "waves.gama=3"], 2, "Did you mean waves.gamma?"),
        ([*SEA, "--set", "gamma=3"], 2, "Did you mean waves.gamma?"),
        ([*SEA, "--set", "heading=north"], 2, "heading cannot be 'north'"),
        ([*SEA, "--set", "heading=nan"], 2, "finite"),
        ([*SEA, "--set", "heading"], 2, "KEY=VALUE"),
        ([*SEA, "--set", "points.a=[1,2]"], 2, "three numbers"),
        ([*SEA, "--set", "window=30"], 2, "write 30min"),
        ([*SEA, "--set", "motion.flip=heave"], 2, "has no motion"),
        ([*SEA, "--set", "start=2030-01-01"], 3, "has nothing from 2030"),
        ([*SEA, "--out", "a.docx"], 2, ".csv"),
        (["--waves", "see.csv", "--rao", "buoy"], 3, "Did you mean sea.csv?"),
        (["--waves", "mru.csv", "--rao", "buoy"], 3, "Give it as --motion"),
        (["--waves", "tabel:sea.csv", "--rao", "buoy"], 2, "Did you mean table?"),
        (["--waves", r"C:\logs\sea.csv", "--rao", "buoy"], 3, r"C:\logs\sea.csv does not exist"),
        (["--waves", "sea.csv", "--rao", "wamit"], 2, "wamit:FILE"),
        (["--waves", "sea.csv", "--rao", "barge"], 2, "--set rao.length="),
        ([*SEA, "--set", "heading=true"], 2, "not a yes-or-no key"),
        ([*SEA, "--set", "out=3"], 2, "name of a file"),
        ([*SEA, "--set", "rao" + ".a" * 2000 + "=1"], 2, "over 40 parts"),
        (["sea.csv"], 2, "not a job file"),
        (["--wavs", "sea.csv"], 2, "--waves"),
    ],
)
def test_a_refusal_has_its_status_and_the_fix_and_no_traceback(cli, work, arguments, status, words):
    done = cli("run", *arguments)
    assert (done.returncode, done.stdout) == (status, "")
    assert words in done.stderr


@pytest.mark.parametrize(("content", "words"), [(b"", "is empty"), (bytes(range(256)), "Tried: ")])
def test_a_file_of_no_known_format_says_what_was_tried(cli, work, content, words):
    (work / "odd").write_bytes(content)
    done = cli("inspect", "odd")
    assert done.returncode == 3
    assert words in done.stderr


def test_inspect_tells_what_a_file_holds(cli, work):
    (held,) = json.loads(cli("inspect", "mru.csv", "--json").stdout)["holds"]
    assert (held["role"], held["plugin"], held["records"], held["step_s"]) == (
        "motion",
        "table",
        3600,
        1,
    )
    assert held["variables"]["heave"]["std"] == pytest.approx(0.7071, abs=1e-3)
    assert "mru.csv: motion, read by table" in cli("inspect", "mru.csv").stdout


def test_a_log_of_both_motion_and_waves_shows_both_and_converts_as_one(cli, work, data):
    log = data / "waves/triaxys_nmea/20150315.wavss.log"
    assert [held["role"] for held in json.loads(cli("inspect", log, "--json").stdout)["holds"]] == [
        "motion",
        "waves",
    ]
    assert "--as motion or --as waves" in cli("convert", log, "a.nc").stderr
    assert cli("convert", log, "a.nc", "--as", "waves").returncode == 0


def test_plugins_shows_options_from_the_descriptor(cli):
    assert "rao.length" in cli("plugins", "barge").stdout
    kinds = {about["kind"] for about in json.loads(cli("plugins", "netcdf", "--json").stdout)}
    assert kinds == {"motion", "waves", "rao", "result", "output"}


@pytest.mark.parametrize("before", [[], ["run", "job.toml"], ["run", "--set"]])
def test_a_misplaced_url_is_shown_without_its_password(cli, before):
    done = cli(*before, "https://me:sec=ret@127.0.0.1/waves")
    assert done.returncode == 2
    assert "https://127.0.0.1/waves" in done.stderr
    assert "sec" not in done.stderr


def test_a_folder_with_a_plugins_name_is_not_passed_over_in_silence(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "./buoy" not in cli("inspect", "buoy").stderr
    (tmp_path / "buoy").mkdir()
    assert "write ./buoy" in cli("inspect", "buoy").stderr
    (tmp_path / "buoy/sea.csv").write_text("time,hs,tp\n2025-03-01T00:00Z,2,12\n")
    assert "heave 2.00 m" in cli("run", "--waves", "buoy", "--rao", "buoy").stdout


def test_a_file_that_nothing_recognises_is_offered_to_the_readers_that_must_be_named(cli, tmp_path):
    (mesh := tmp_path / "ship.stl").write_text("solid ship\nendsolid ship\n")
    assert f"as in hull:{mesh}." in cli("run", "--rao", mesh, "--estimator", "rao").stderr
