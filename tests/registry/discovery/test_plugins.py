import json

import numpy as np
import pytest
import xarray as xr

import seastate
from seastate import JobError, SeastateWarning
from seastate_core import Estimator, Options, RaoProvider, ServiceError, Source
from tests import made

HIGHEST = """
from seastate_core import Estimator, Options, hookimpl

class Scale(Options):
    factor: float = 1.0

def estimate(options, context):
    return context.load("waves")[["hs"]].max() * options.factor

@hookimpl
def seastate_estimators():
    return Estimator(name="{name}", summary="", needs=("waves",), options=Scale, estimate=estimate)
"""
PRODUCER = """
from seastate_core import Producer, hookimpl

@hookimpl
def seastate_producers():
    return Producer(name="Acme", source="Its manual", labels=("AC_HS",), direction="to")
"""
RUN = ["run", "--waves", "sea.csv", "--estimator", "highest", "--json"]


def test_a_plugin_file_runs_with_its_options(cli, work):
    (work / "mine.py").write_text(HIGHEST.format(name="highest"))
    done = cli(*RUN, "--plugin", "mine.py", "--set", "estimator.factor=2")
    assert json.loads(done.stdout)["rows"] == [{"hs": 6}]


def test_a_plugin_is_found_by_its_entry_point_and_a_broken_one_only_warns(cli, work, monkeypatch):
    (info := work / "site/theirs-1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[seastate]\ngood = their_plugin\nbad = no_such_module\n"
    )
    (work / "site/their_plugin.py").write_text(HIGHEST.format(name="highest"))
    monkeypatch.syspath_prepend(work / "site")
    done = cli(*RUN)
    assert json.loads(done.stdout)["rows"] == [{"hs": 3}]
    assert "warning: the plugin bad of theirs 1.0 is left out" in done.stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("import no_such_module", "no_such_module"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(7)", "SystemExit"),
        ("x = 1", "describes no plugin"),
        (
            HIGHEST.replace("seastate_estimators", "seastate_estimator"),
            "Did you mean seastate_estimators?",
        ),
        (HIGHEST.replace("seastate_estimators", "seastate_outputs"), "must return Output"),
        (HIGHEST.format(name="Bad Name"), "lower-case letters"),
        (HIGHEST.format(name="ab").replace('("waves",)', '"waves"'), 'write needs=("waves",)'),
        (PRODUCER.replace('"to"', '"towards"'), 'must be "from" or "to", not \'towards\''),
        (PRODUCER.replace('("AC_HS",)', '"AC_HS"'), 'write labels=("AC_HS",)'),
        (PRODUCER.replace("AC_HS", "AC_HS(m"), "is not a regular expression"),
    ],
)
def test_a_faulty_plugin_warns_and_the_rest_work(cli, work, text, words):
    (work / "mine.py").write_text(text)
    done = cli("run", "--motion", "mru.csv", "--plugin", "mine.py")
    assert done.returncode == 0
    assert words in done.stderr


def test_a_plugins_producer_is_listed(cli, work):
    (work / "mine.py").write_text(PRODUCER)
    assert "files that have AC_HS" in cli("plugins", "--plugin", "mine.py").stdout
    assert "Acme: producer, from" in cli("plugins", "Acme", "--plugin", "mine.py").stdout


def test_a_plugins_own_flag_is_explained_under_the_table(cli, work):
    text = HIGHEST.format(name="highest").replace(" * options.factor", '.assign(flag="big")')
    (work / "mine.py").write_text(text.replace("needs=", 'flags={"big": "Stay in."}, needs='))
    assert cli(*RUN[:-1], "--plugin", "mine.py").stdout.endswith("big (1 row): Stay in.\n")


@pytest.mark.parametrize("each", ["", ".isel(time=0, drop=True)"])
def test_a_result_of_spectra_alone_says_what_it_holds_and_how_to_get_it(cli, work, each):
    spectra = f'[["hs"]].expand_dims(freq=[0.1, 0.2]).rename(hs="psd"){each}'
    (work / "mine.py").write_text(HIGHEST.format(name="highest").replace('[["hs"]].max()', spectra))
    run = [*RUN[:-1], "--plugin", "mine.py"]
    printed = cli(*run, "--out", "a.csv", "--report", "a.html").stdout
    assert "UTC" not in printed
    for text in (printed, (work / "a.csv").read_text(), (work / "a.html").read_text()):
        assert "psd(freq" in text
        assert "--out FILE.nc" in " ".join(text.split())
    cli(*run, "--out", "a.nc")
    assert xr.load_dataset("a.nc")["psd"].sizes["freq"] == 2


def test_two_plugins_of_one_name_are_both_named_and_neither_is_chosen(cli, work):
    (work / "mine.py").write_text(HIGHEST.format(name="measured"))
    done = cli("run", "--motion", "mru.csv", "--plugin", "mine.py")
    assert done.returncode == 2
    assert "two estimators are named measured: from seastate-framework" in done.stderr
    assert "mine.py" in done.stderr


def test_a_recogniser_that_fails_does_not_stop_the_others(work):
    source = Source(name="rude", role="motion", summary="", read=print, recognises=lambda _: 1 / 0)
    with pytest.warns(SeastateWarning, match="rude.*ZeroDivisionError"):
        assert (
            seastate.read("mru.csv", plugins=[made.plugin(seastate_sources=source)]).sizes["time"]
            == 3600
        )


def test_an_unreachable_service_exits_with_4_and_a_bug_keeps_its_traceback(cli, work):
    text = HIGHEST.format(name="highest").replace("return context", "raise {}\n    return context")
    (work / "mine.py").write_text(
        "import seastate_core" + text.replace("{}", "seastate_core.ServiceError('down')")
    )
    assert cli(*RUN, "--plugin", "mine.py").returncode == ServiceError.exit_status == 4
    (work / "bug.py").write_text(text.replace("{}", "KeyError"))
    with pytest.raises(KeyError):
        cli(*RUN, "--plugin", "bug.py")


def test_an_input_is_read_once_and_a_variant_learns_again_from_its_period(work):
    reads = []

    def read(location, options, context):
        reads.append(location)
        return made.record(np.arange(10), heave=np.arange(10))

    def learn(location, options, context):
        return context.base() * float(context.load("motion")["heave"].max()) / 9

    def estimate(options, context):
        early = context.variant(end="2025-03-01T00:00:03")
        gains = [abs(each.load("rao")["rao"].sel(dof="heave")).max() for each in (context, early)]
        return xr.Dataset({"gain": ("case", gains)})

    plugin = made.plugin(
        seastate_sources=Source(
            name="ramp", role="motion", summary="", read=read, needs_location=False
        ),
        seastate_rao_providers=RaoProvider(name="scaled", summary="", read=learn, wraps=True),
        seastate_estimators=Estimator(name="gains", summary="", needs=("rao",), estimate=estimate),
    )
    result = seastate.run(
        motion="ramp",
        rao="scaled:buoy",
        estimator="gains",
        plugins=[plugin],
        set=["rao.check=false"],
    )
    assert result["gain"].values == pytest.approx([1, 1 / 3])
    assert len(reads) == 1
    assert {record["plugin"] for record in json.loads(result.attrs["inputs"])} == {
        "ramp",
        "buoy",
        "scaled",
    }


def test_an_estimator_gets_anothers_result_from_a_log_or_from_stored_results(work):
    worst = Estimator(
        name="worst", summary="", needs=("motion",), uses=("measured",), options=Options,
        estimate=lambda _, context: context.result("measured")[["sda"]].max(),
    )  # fmt: skip
    job = {"estimator": "worst", "plugins": [made.plugin(seastate_estimators=worst)]}
    seastate.run(motion="mru.csv", out="earlier.nc")
    for motion in ("mru.csv", "earlier.nc"):
        result = seastate.run(motion=motion, set={"estimator.lowpass": 0.5}, **job)
        assert result["sda"].item() == pytest.approx(4 / np.sqrt(2), rel=0.003)
    with pytest.raises(seastate.InputError, match="holds earlier results"):
        seastate.run(motion="earlier.nc", rao="buoy", estimator="iterative")


def test_an_estimator_that_needs_itself_is_refused():
    loop = Estimator(
        name="loop", summary="", needs=(), estimate=lambda _, context: context.result("loop")
    )
    with pytest.raises(JobError, match="asks for it as an input"):
        seastate.run(estimator="loop", plugins=[made.plugin(seastate_estimators=loop)])
