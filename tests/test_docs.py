"""The manual names every hook and plugin, its links lead somewhere, and all its code runs.

Each page's blocks run in order, in a copy of the samples:

- ``sh``: each line is run, but for those that `NOT_HERE` lists. A watch ends when it has caught up,
  serves on a free loopback port, and follows mru.csv in place of a socket or a serial port.
- ``python``: run, with the names of the page's earlier blocks.
- any block whose first line is ``# NAME.ext``: written to that file, and not run. A CSV file is
  written without that line.
- other ``toml``: it must load as a job file.
- a line for cron or systemd: its seastate command is run.
- ``text`` straight after ``sh`` or ``python``: lines that were printed, in order, with standard error
  first. ``...`` stands for what is left out. A command may fail only if ``error:`` is shown.
"""

import re
import runpy
import shlex
import shutil
import socket
import subprocess
import sys
import warnings
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path

import pytest

import seastate_core
from seastate.discovery.catalogue import Catalogue
from seastate.job.request import compose
from seastate_core import SeastateWarning
from seastate_core.plugin import hooks
from tests.compatibility.test_public_surface import CURRENT
from tests.manual import DOCS, PAGES, ROOT, blocks, first_not_printed

# These install, or run the tests, or have tests of their own, as the demos and new-plugin's test do.
NOT_HERE = re.compile(r"(pip install|make|source|pytest)\b|seastate demo( --live)?$")
ENDINGS = ("csv", "html", "md", "nc", "py", "toml")
LINK = re.compile(r"\b(udp|tcp|serial)://[^\s\"]*")


def page_name(page):
    return page.relative_to(ROOT).with_suffix("").as_posix().removeprefix("docs/")


def test_the_generated_pages_are_up_to_date():
    for name, made in runpy.run_path(str(DOCS / "make_reference.py"))["pages"]().items():
        assert (DOCS / name).read_text(encoding="utf-8") == made, "run docs/make_reference.py"


def test_every_plugin_is_explained_beyond_the_reference():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES if page.stem != "reference")
    names = {
        entry.plugin.name for entry in Catalogue([], pytest.fail).entries if entry.kind != "output"
    }
    assert {name for name in names if f"`{name}`" not in text} == set()


def test_every_key_that_the_manual_names_exists():
    key = re.compile(r"(?<![\w.])(motion|waves|forecast|rao|estimator)\.(?:\d\.)?([a-z]\w*)")

    def keys(text):
        return {(role.replace("forecast", "waves"), name) for role, name in key.findall(text)}

    known = keys((DOCS / "reference.md").read_text(encoding="utf-8"))
    known |= {("estimator", one) for one in Catalogue([], pytest.fail).names("estimator")}
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    named = keys(" ".join(re.findall(r"(?<=`)(?:--set \"?)?\w+\.[\w.]+(?=[=`])", text)))
    assert len(named) > 100
    assert {(role, name) for role, name in named - known if name not in ENDINGS} == set()


def test_every_hook_and_public_module_is_in_the_authors_guide():
    modules = [name.removeprefix("seastate_core.") for name in CURRENT[2:]]
    names = [
        *(name for name in vars(hooks) if name.startswith("seastate_")),
        *modules,
        *seastate_core.__all__,
    ]
    guide = (DOCS / "plugins.md").read_text(encoding="utf-8")
    assert [name for name in names if not re.search(rf"`@?{name}`", guide)] == []


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    ("shown", "missed"),
    [
        ("Hs is\n2.50 m ... at 06:30\n...\n3 rows", None),
        ("Hs is 2.70 m", "Hs is 2.70 m"),
        ("at 06:31", "at 06:31"),
        ("4 rows", "4 rows"),
        ("3 rows\nHs is", "Hs is"),
    ],
)
def test_a_pages_output_must_be_what_was_printed(shown, missed):
    assert first_not_printed(shown, "Hs is 2.53 m and falling at 06:30\n\n3 rows") == missed


@pytest.fixture
def samples(tmp_path, monkeypatch, blank_pictures):
    """Work in a copy of the samples, where a watch ends and only loopback can be reached."""
    shutil.copytree(ROOT / "examples/data", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    once = nullcontext(lambda watch, idle: watch.follow(1e-3, lambda: False, lambda seconds: None))
    monkeypatch.setattr(import_module("seastate.cli.watch"), "following", lambda: once)
    look_up = socket.getaddrinfo

    def loopback(host, *more, **keys):
        if host not in ("127.0.0.1", "localhost"):
            pytest.fail(f"the manual's commands must not contact {host}")
        return look_up(host, *more, **keys)

    monkeypatch.setattr(socket, "getaddrinfo", loopback)


def run_python(code, names, capsys):
    capsys.readouterr()
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always", SeastateWarning)
        exec(code, names)
    said = (f"{one.category.__name__}: {one.message}\n" for one in given)
    return "".join(said) + capsys.readouterr().out


def run_line(line, cli, capsys, monkeypatch):
    program, *arguments = shlex.split(LINK.sub("mru.csv", line), comments=True)
    if program == "cd":
        monkeypatch.chdir(*arguments)
        return subprocess.CompletedProcess(line, 0, "", "")
    if program == "python":
        monkeypatch.setattr(sys, "argv", arguments)
        code = Path(arguments[0]).read_text(encoding="utf-8")
        names = {"__name__": "__main__", "__file__": arguments[0]}
        return subprocess.CompletedProcess(line, 0, run_python(code, names, capsys), "")
    assert program == "seastate", f"no test runs this command: {line}"
    if "--serve" in arguments:
        arguments[arguments.index("--serve") + 1] = "127.0.0.1:0"
    return cli(*arguments)


@pytest.mark.usefixtures("samples")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=page_name)
def test_a_pages_code_runs_and_prints_what_the_page_shows(page, cli, capsys, monkeypatch):
    names = {"__name__": "__main__"}
    for block in blocks(page):
        printed = ""
        if block.file:
            text = block.code.partition("\n")[2] if block.language == "csv" else block.code
            Path(block.file).parent.mkdir(exist_ok=True)
            Path(block.file).write_text(LINK.sub("mru.csv", text), encoding="utf-8")
            continue
        if block.language == "toml":
            Path("part.toml").write_text(block.code, encoding="utf-8")
            compose("part.toml", {}, {}, Catalogue([], pytest.fail))
        elif service := re.search(r"/bin/(seastate [^>\n]*)", block.code):
            done = run_line(service[1], cli, capsys, monkeypatch)
            assert done.returncode == 0, done.stderr
        elif block.language == "python":
            printed = run_python(block.code, names, capsys)
        elif block.language == "sh":
            for line in block.code.replace("\\\n", " ").splitlines():
                if (line := re.sub(r"(^|\s+)#.*", "", line)) and not NOT_HERE.match(line):
                    done = run_line(line, cli, capsys, monkeypatch)
                    refused = done.returncode > 1 and re.search("^error:", block.output, re.M)
                    assert done.returncode == 0 or refused, f"{line}\n{done.stderr}"
                    printed += done.stderr + done.stdout
        else:
            continue
        missed = first_not_printed(block.output, printed)
        assert missed is None, f"{block.code}did not print\n{missed}\nbut\n{printed}"
