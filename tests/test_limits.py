"""Input that is absurdly large, or holds code or a password, does no harm."""

import gzip
import io
import json
import pickle
import re
import socket
import subprocess
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import netCDF4
import numpy as np
import openpyxl
import pytest
import xarray as xr

import seastate
from seastate_core import Location, SeastateError
from seastate_core.plugin import limits, location
from tests.plugins.raos import samples
from tests.plugins.sources.tables import CLEAN, table
from tests.plugins.sources.thredds import models
from tests.plugins.sources.thredds.server import Server

CAPPED = """
import json, os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
import seastate
from seastate.engine.process import tune
tune()
said = {}
for name, (source, role) in json.loads(sys.argv[1]).items():
    try:
        said[name] = "read " + str(seastate.read(source, role).sizes)
    except Exception as error:
        said[name] = f"{type(error).__name__}: {error}"
print(json.dumps(said))
"""


def written(content):
    return lambda path: path.write_bytes(content() if callable(content) else content.encode())


def bomb(head, filling):
    """Ten gigabytes in ten megabytes."""
    return written(lambda: gzip.compress(head) + gzip.compress(filling * 2**22) * 2500)


def workbook(rows):
    def write(path):
        openpyxl.Workbook().save(empty := io.BytesIO())
        with zipfile.ZipFile(empty) as old, zipfile.ZipFile(path, "w", 8, compresslevel=1) as new:
            for name in old.namelist():
                content = (
                    old.read(name)
                    .replace(b"<sheetData/>", b"<sheetData></sheetData>")
                    .replace(b"<sheetData />", b"<sheetData></sheetData>")
                )
                if b"<sheetData>" in content:
                    content = content.replace(b"<sheetData>", b"<sheetData>" + rows())
                new.writestr(name, content)

    return write


def sparse(path):
    with path.open("wb") as stream:
        stream.write(samples.veres().encode())
        stream.truncate(limits.LARGEST_FILE + 1)


def declaring(name, **sizes):
    """A netCDF file of a few kB whose values were never written."""

    def write(path):
        with netCDF4.Dataset(path, "w") as file:
            for dim, size in sizes.items():
                file.createDimension(dim, size)
                file.createVariable(dim, "f8", (dim,), chunksizes=(1,))
            if "time" in sizes:
                file["time"].units = "seconds since 2025-01-01"
            file.createVariable(name, "f4", tuple(sizes), chunksizes=[1] * len(sizes))

    return write


def miscounted(path):
    xr.Dataset({"heave": ("time", [0.0, 1.0])}, attrs={"title": "log"}).to_netcdf(
        path, format="NETCDF3_CLASSIC"
    )
    path.write_bytes(path.read_bytes().replace(b"\0\0\0\3log", b"\x7f\xff\xff\xfflog"))


def narrow_directions():
    freq, direction = np.meshgrid(np.linspace(0.05, 0.3, 200), [10, 10.0002, 10.0004])
    return table("freq,dir,efth", freq.ravel(), direction.ravel(), np.ones(600)).encode()


MANY = np.arange(1, 20_001) / 100
ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))
# The plugin, the role, what writes the file, and what the refusal says.
HUGE = {
    "line of a table": ("table", "motion", written(CLEAN + "1," * 2**20), "line 14: .* 1,048,576"),
    "columns of waves": (
        "table",
        "waves",
        written("time,hs" + "," * 10**4 * 2 + "\n1,2\n"),
        "16,384",
    ),
    "columns of an RAO": ("table", "rao", written("T,heave\n" + "1," * 10**5), "limit is 16,384"),
    "line of an RAO": ("wamit", "rao", written("1 " * 2**20), "limit of 1,048,576 characters"),
    "file read whole": ("veres", "rao", sparse, "1024 MB, the limit"),
    "gzipped log": ("nmea", "motion", bomb(b"", b"\0"), "limit of 200 times"),
    "gzipped table": ("table", "waves", bomb(b"time,hs\n1,2\n", b"\0"), "limit of 200 times"),
    "gzipped RAO": ("aqwa", "rao", bomb(b"", b"\n"), "limit of 200 times"),
    "gzipped netCDF": ("netcdf", "waves", bomb(b"CDF\x01", b"\0"), "limit of 200 times"),
    "declared record": ("netcdf", "motion", declaring("heave", time=10**11), "too many: the limit"),
    "declared spectra": (
        "netcdf",
        "waves",
        declaring("efth", time=9000, freq=900, dir=900),
        "too many: the limit",
    ),
    "declared spectrum": (
        "netcdf",
        "waves",
        declaring("efth", time=1, freq=9000, dir=9000),
        "1,000,000 cells",
    ),
    "declared RAO": (
        "netcdf",
        "rao",
        declaring("amplitude", dof=6, freq=10**5, beta=10**5),
        "too many: the limit",
    ),
    "declared model": (
        "wavespectra",
        "waves",
        declaring("efth", time=9000, frequency=900, direction=900),
        "too many",
    ),
    "declared grid": (
        "thredds",
        "waves",
        declaring("hs", time=10**10, lat=2, lon=2),
        "too many: the limit",
    ),
    "classic header": ("netcdf", "motion", miscounted, "wrong count"),
    "scattered spectrum": (
        "table",
        "waves",
        written(table("freq,dir,efth", MANY, MANY, MANY)),
        "do not fill a grid",
    ),
    "scattered RAO": (
        "table",
        "rao",
        written(table("freq,beta,heave_amplitude", MANY, MANY, MANY)),
        "needs a grid of 20,000 frequencies",
    ),
    "scattered WAMIT": (
        "wamit",
        "rao",
        written("".join(f"{x} {x} 3 1 0 1 0\n" for x in MANY)),
        "has no row for",
    ),
    "circle of narrow bins": ("table", "waves", written(narrow_directions), "1,000,000 cells"),
    "JSON nesting": ("table", "waves", written('{"hs": ' + "[" * 10**5), "40 levels"),
    "JSON size": ("table", "waves", written(lambda: b'{"hs": [' + b"1," * 2**25), "64 MB"),
    "workbook bomb": ("table", "waves", workbook(lambda: b" " * 2**27), "limit for a workbook"),
    "workbook span": (
        "table",
        "waves",
        workbook(lambda: b'<row r="999999999"/>'),
        "20,000,000 cells",
    ),
    "workbook span as a power": (
        "table",
        "waves",
        workbook(lambda: b'<row r="1e18"/>'),
        "20,000,000 cells",
    ),
    "YAML aliases": ("orcaflex", "rao", written(ALIASES), "10 values for each character"),
    "YAML nesting": ("orcaflex", "rao", written("a: " + "[\n" * 10**5), "40 levels"),
}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    """What each file gives in one process that has 1 GB of memory and 30 s of CPU for them all."""
    pytest.importorskip("resource")
    folder, sources = tmp_path_factory.mktemp("huge"), {}
    for name, (plugin, role, write, _) in HUGE.items():
        write(folder / name)
        sources[name] = f"{plugin}:{folder / name}", role
    done = subprocess.run([sys.executable, "-c", CAPPED, json.dumps(sources)], capture_output=True)
    for path in folder.iterdir():
        path.unlink()
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", HUGE)
def test_an_absurd_size_is_refused_within_a_cap_on_memory_and_time(refusals, name):
    assert re.match(f"InputError: .*{HUGE[name][3]}", refusals[name])


def test_an_honest_gzip_file_streams_on_past_every_allowance(tmp_path, monkeypatch):
    monkeypatch.setattr(location, "UNPACKED_ALLOWANCE", 0)
    monkeypatch.setattr(location, "LARGEST_FILE", 1000)
    seconds = np.arange(5000) / 5
    text = table("time,heave", seconds, np.round(np.sin(seconds), 2))
    (path := tmp_path / "log.csv.gz").write_bytes(gzip.compress(text.encode()))
    assert seastate.read(path, "motion").sizes["time"] == 5000
    with pytest.raises(seastate.InputError, match="read whole"):
        Location(str(path)).read_bytes()


def test_nuls_from_a_loss_of_power_are_not_a_long_line(tmp_path):
    (path := tmp_path / "log.csv").write_text(CLEAN + "\0" * 6 * limits.LONGEST_LINE)
    assert seastate.read(path, "motion").sizes["time"] == 12


class Trap:
    """Unpickled, it makes a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_no_reader_unpickles_or_evaluates_a_file(tmp_path):
    import wavespectra

    sprung = tmp_path / "sprung"
    code = f"open({str(sprung)!r}, 'w')"
    tagged = f"!!python/object/apply:builtins.open [{str(sprung)!r}, w]"
    files = {
        "a.pkl": pickle.dumps(Trap(sprung)),
        "a.yml": samples.orcaflex(top=f"General: {tagged}\n").encode(),
        "a.csv": f"time,hs,{code}\n{code},{code},{code}\n".encode(),
        "a.json": json.dumps({"format_version": 1, "rows": [{"hs": code}], "attrs": code}).encode(),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    np.save(tmp_path / "a.npy", np.array([Trap(sprung)]))
    formats = [name[5:] for name in dir(wavespectra) if name.startswith("read_")]
    plugins = {
        "motion": ["table", "netcdf", "phins", "nmea"],
        "waves": ["table", "netcdf", "thredds", "miros", "triaxys"],
        "rao": ["table", "orcaflex", "wamit", "aqwa", "veres"],
    }
    ways = [(name, role, []) for role, names in plugins.items() for name in names]
    ways += [("wavespectra", "waves", [f"waves.format={name}"]) for name in formats]
    for name in (*files, "a.npy"):
        for plugin, role, keys in ways:
            with suppress(SeastateError):
                seastate.read(f"{plugin}:{tmp_path / name}", role, set=keys)
    assert not sprung.exists()
    pickle.loads(files["a.pkl"])
    assert sprung.exists()


@pytest.mark.parametrize(
    "line",
    ['plugin = "{}"', 'plugins = ["{}"]', 'estimator = "{}"', 'rao = "{}"', 'waves = "{}:x"'],
)
def test_a_job_file_cannot_load_code(tmp_path, cli, line):
    (code := tmp_path / "code.py").write_text(f"open({str(tmp_path / 'sprung')!r}, 'w')")
    (job := tmp_path / "job.toml").write_text(
        line.format(code.as_posix()) + '\nforecast = "spectrum"'
    )
    assert cli("run", job).returncode in (2, 3)
    assert not (tmp_path / "sprung").exists()


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The address of a run on a loopback server. No other host can be looked up."""
    look_up = socket.getaddrinfo

    def loopback_only(host, *others, **keys):
        assert host == "127.0.0.1"
        return look_up(host, *others, **keys)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "left" / "cache"))
    server = Server(tmp_path / "served")
    yield server.dataset(models.save_run(server.root))
    server.stop()


@pytest.mark.parametrize(
    ("password", "usable"),
    [
        *((f"Zq7{odd}Zq8", True) for odd in ("%2F", " ", '@":\\')),
        *((f"Zq7{odd}Zq8", False) for odd in ("/", "#", "?", " / ", "@x/", '@a.b/"')),
        ("1234/Zq7 Zq8", False),
    ],
)
def test_a_password_is_in_no_result_report_message_or_cache(
    tmp_path, cli, served, password, usable, blank_pictures
):
    url, left = served.replace("://", f"://ola:{password}@"), tmp_path / "left"
    left.mkdir()
    (job := tmp_path / "job.toml").write_text(
        f"waves = '{url}'\nrao = 'buoy'\nheading = 0\nposition = {list(map(float, models.POSITION))}"
    )
    full = password == "Zq7 Zq8"
    outputs = ["--out", left / "a.json", *(["--report", left / "a.html"] if full else [])]
    runs = [
        cli("run", job, *outputs),
        cli("run", job, "--waves", f"thredds:{url}", "--out", left / "a.nc"),
        cli("inspect", url),
        cli("run", job, "--waves", f"table:{url}"),
        cli("run", job, "--waves", f"netcdf:{url}"),
        cli("run", job, "--rao", f"tuned:{url}"),
        cli("run", job, "--motion", url),
        cli("run", job, "--set", f"heading={url}"),
    ]
    assert [run.returncode == 0 for run in runs[:2]] == [usable] * 2, runs[0].stderr
    assert not [run.stdout + run.stderr for run in runs if "Zq" in run.stdout + run.stderr]
    for path in left.rglob("*"):
        assert "Zq" not in path.name
        assert path.is_dir() or not re.search(
            b"Zq[78]", re.sub(rb"base64,\S+", b"", path.read_bytes())
        )


@pytest.mark.parametrize("before", [["run"], ["run", "--set"]])
def test_a_password_in_a_misplaced_address_is_not_repeated(cli, before):
    assert "Zq7" not in cli(*before, "http://ola:Zq7@127.0.0.1/a.nc").stderr
