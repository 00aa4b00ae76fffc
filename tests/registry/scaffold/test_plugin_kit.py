"""Plugins as their authors meet them: installed by pip, into an environment of their own."""

import json
import subprocess
import sysconfig
import venv
from pathlib import Path

import numpy as np
import pytest
from hatchling.builders.wheel import WheelBuilder

from tests import made

EXAMPLE = Path(__file__).parents[3] / "examples/plugin"
KINDS = ("source", "producer", "rao", "estimator", "output")


def test_new_plugins_and_the_example_install_pass_their_tests_and_run(cli, work, monkeypatch):
    for kind in KINDS:
        assert cli("new-plugin", f"my-{kind}", "--kind", kind).returncode == 0
    venv.create(work / "env")
    python = work / "env/bin/python"
    # It sees this environment's packages, so that nothing need be downloaded.
    own = next(work.glob("env/lib/*/site-packages"))
    (own / "parent.pth").write_text(
        f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})"
    )

    def run(*arguments):
        done = subprocess.run([python, "-m", *arguments], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    packages = [f"./my-{kind}" for kind in KINDS]
    # All have one template for pyproject.toml, so pip need start its slow build for only one.
    wheels = [wheel for one in packages[1:] for wheel in WheelBuilder(str(work / one)).build()]
    offline = ["--no-index", "--no-build-isolation", "--no-deps"]
    run("pip", "install", *offline, EXAMPLE, packages[0], *wheels)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    assert "10 passed" in run("pytest", "-p", "no:cacheprovider", *packages)

    made.swell(10, 2, 0).to_netcdf("swell.nc")
    keys = ["heading=0", "points.crane=[0,0,20]", "estimator.mass=100"]
    job = ["--waves", "swell.nc", "--rao", "buoy", *(f"--set={key}" for key in keys)]
    (row,) = json.loads(
        run("seastate", "run", *job, "--estimator", "hookload", "--json", "--report", "a.html")
    )["rows"]
    amplitude = 0.5 * np.sqrt(2 * np.log(1080))
    assert row["load"] == pytest.approx(
        100 * (1 + amplitude * (2 * np.pi / 10) ** 2 / made.G), rel=1e-3
    )
    assert "Hook load" in (work / "a.html").read_text()
    assert "hookload" not in cli("plugins").stdout


def test_the_example_plugin_is_under_sixty_lines():
    assert len((EXAMPLE / "seastate_hookload.py").read_text().splitlines()) < 60


@pytest.mark.parametrize(
    ("name", "kind", "words"),
    [
        ("barge", "rao", "is taken"),
        ("../x", "rao", "cannot name"),
        ("mine", "sorce", "Did you mean source"),
        ("logs", "rao", "cannot be made"),
    ],
)
def test_new_plugin_refuses_what_would_not_work(cli, work, name, kind, words):
    (work / "logs").mkdir()
    done = cli("new-plugin", name, "--kind", kind)
    assert done.returncode == 2
    assert words in done.stderr
