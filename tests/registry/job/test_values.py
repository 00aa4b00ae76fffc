"""Values are taken as typed, impossible ones are refused, and a run with no numbers fails."""

import json

import pytest

import seastate
from seastate import JobError, SeastateWarning
from seastate_core import Estimator, Options
from tests import made


class Words(Options):
    word: str | None = None
    words: dict[str, str] = {}  # noqa: RUF012
    number: float = 0


def echo(options, context):
    return made.sea(x=options.number)


ECHO = Estimator(name="echo", summary="", needs=(), options=Words, estimate=echo)
JOB = {"estimator": "echo", "plugins": [made.plugin(seastate_estimators=ECHO)]}


def options(*job, **keys):
    return json.loads(seastate.run(*job, **JOB, **keys).attrs["settings"])["estimator"]


@pytest.mark.parametrize(
    "text",
    [
        "Lift of 'Alpha'",
        "1.10",
        "1e3",
        "1_000",
        "+47",
        "0x1F",
        "2 # of 3",
        "[1]",
        "true",
        "2025-03-01",
    ],
)
def test_text_stays_as_typed(text):
    assert options(set=[f"estimator.word={text}"])["word"] == text


def test_numbers_are_still_numbers_and_a_job_files_digits_are_kept(tmp_path):
    found = options(
        set=["'estimator.number=1.10'", "estimator.words.a=1.10", 'estimator.word="a b"']
    )
    assert (found["number"], found["words"], found["word"]) == (1.1, {"a": "1.10"}, "a b")
    (job := tmp_path / "job.toml").write_text("[estimator]\nword = 1.10\nnumber = 2.50\n")
    assert (options(job)["word"], options(job)["number"]) == ("1.10", 2.5)


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("points.c=[-20000,-12000,15000]", "not in mm or cm"),
        ("motion.point=[2500,0,800]", "not in mm or cm"),
        ("depth=1e-12", "Give it in metres"),
    ],
)
def test_a_length_that_no_vessel_has_is_refused(work, key, words):
    with pytest.raises(JobError, match=words):
        seastate.run(motion="mru.csv", set=[key])


def test_a_run_with_no_number_exits_with_3_and_leaves_the_earlier_result(work, cli):
    rows = (f"{1740787200 + t},{t % 7 / 9}" for t in range(3600) if (t + 50) % 300 < 100)
    (work / "gaps.csv").write_text("\n".join(["time,heave", *rows]))
    (work / "a.csv").write_text("earlier")
    done = cli("run", "--motion", "gaps.csv", "--set", "heading=10", "--out", "a.csv")
    assert (done.returncode, done.stdout, (work / "a.csv").read_text()) == (3, "", "earlier")
    assert "in 2 of 2 rows, is the flag gap. Data is missing" in done.stderr
    with pytest.warns(SeastateWarning, match="no row has a number"):
        assert seastate.run(motion="gaps.csv")["sda"].isnull().all()
