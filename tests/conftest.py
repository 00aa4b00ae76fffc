import gc
import os
import subprocess
import sys
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).parents[2] / "shared" / "data"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")
# Hypothesis would parse all of our source for constants to try. That takes seconds, and makes a
# test's examples depend on which modules other tests have imported.
with suppress(ImportError):
    from hypothesis.internal.conjecture import providers

    providers.is_local_module_file = lambda path: False

# Files of few tests that take long. pytest-xdist would start them last, and leave a worker idle.
FIRST = "browser demo docs examples html one_engine plugin_kit processes streaming watch_feeds"


def pytest_configure(config):
    config.option.loadscopereorder = False


def pytest_collection_modifyitems(items):
    first, counts = {f"test_{name}" for name in FIRST.split()}, Counter(one.path for one in items)
    items.sort(key=lambda one: (one.path.stem not in first, -counts[one.path], one.path))
    gc.freeze()  # what has been imported by now stays, so no collection need look at it


@pytest.fixture(autouse=True)
def _no_numerical_warnings():
    """NumPy's complaints about our arithmetic would reach users, so they fail a test."""
    warnings.filterwarnings("error", category=RuntimeWarning, module="seastate.*")


@pytest.fixture(autouse=True)
def _own_cache(tmp_path_factory, monkeypatch):
    """No test touches the user's cache, or finds what another left there."""
    monkeypatch.setenv(
        "XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "caches" / uuid4().hex)
    )
    # Or each process that a test starts would list the fonts anew.
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path_factory.getbasetemp() / "matplotlib"))


@pytest.fixture
def tmp_path(tmp_path_factory):
    """pytest's own lists all earlier tests' folders to number the next, which takes a minute in all."""
    return tmp_path_factory.mktemp(uuid4().hex[:16], numbered=False)


@pytest.fixture(scope="session")
def data():
    """The folder of real files, which lies beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("the real files in ../shared/data are absent")
    return SHARED


@pytest.fixture
def blank_pictures(monkeypatch):
    """Reports without the seconds of drawing, for tests that are not about their figures."""
    from seastate_plugins.outputs.html import pictures

    monkeypatch.setattr(pictures, "_image", lambda chart, width: pictures.Image("data:,", 1, 1))


@pytest.fixture
def short_chains(monkeypatch):
    """A quick and rough sampler, for tests that compare two runs or follow a result to a file."""
    monkeypatch.setattr("seastate_core.forecasts.gibbs.WARM_UP", 10)
    monkeypatch.setattr("seastate_core.forecasts.gibbs.KEPT", 25)


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run the command in this process. It gives returncode, stdout and stderr."""
    from seastate.cli import main

    def call(*arguments):
        arguments = [os.fspath(argument) for argument in arguments]
        monkeypatch.setattr(sys, "argv", ["seastate", *arguments])
        capsys.readouterr()
        try:
            main()
            status = 0
        except SystemExit as stop:
            status = stop.code or 0
        return subprocess.CompletedProcess(arguments, status, *capsys.readouterr())

    return call
