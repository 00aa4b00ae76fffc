"""A script is told how to mend its call in Python, and its editor knows the arguments."""

import inspect
import re

import pandas as pd
import pytest

import seastate
from seastate.job.arguments import Inputs, JobKeys
from seastate.output.python_wording import in_python
from seastate_core import Job

WAVES = pd.DataFrame({"time": ["2025-03-01T00:00Z"], "hs": [2.0], "dm": [270.0]})


@pytest.mark.parametrize(
    ("command", "python"),
    [
        ("Say --set rao.ulen=100.", 'Say set={"rao.ulen": 100}.'),
        ("Use --set rao.gravity=9.81, or not.", 'Use set={"rao.gravity": 9.81}, or not.'),
        ("Give --set heading=DEGREES.", "Give heading=DEGREES."),
        ("--set rao.check=false.", 'set={"rao.check": False}.'),
        ("--set motion.flip=heave,pitch or", 'set={"motion.flip": "heave,pitch"} or'),
        ("--set responses=NAME,NAME.", "responses=[NAME,NAME]."),
        ("--set 'points.tip=[X,Y,Z]'.", 'set={"points.tip": [X,Y,Z]}.'),
        (
            '--set "waves.columns.hs=Wave height (m)".',
            'set={"waves.columns.hs": "Wave height (m)"}.',
        ),
        ("--set a.rate=10 --set a.start=06:00.", 'set={"a.rate": 10, "a.start": "06:00"}.'),
        ("--set a.code=007.", 'set={"a.code": "007"}.'),
        ("--set rao.rotations=deg/m or =rad/m.", 'set={"rao.rotations": "deg/m"} or "rad/m".'),
        ("needs:\n  --set rao.gm=...  GM", 'needs:\n  set={"rao.gm": ...}  GM'),
        ("Add --waves SRC or --forecast SRC.", "Add waves=SRC or forecast=SRC."),
        (
            "--rao hull computes it, or --rao tuned:a.4.",
            'rao="hull" computes it, or rao="tuned:a.4".',
        ),
        ("with --motion for responses and --waves.", "with motion= for responses and waves=."),
        ("Give --out and --report names.", "Give out= and report= names."),
        ("a--rao.csv has x =1", "a--rao.csv has x =1"),
    ],
)
def test_a_fix_for_the_command_line_is_reworded(command, python):
    assert in_python(command, lambda: {"hull"}) == python


def test_the_python_that_a_refusal_gives_mends_the_call(cli, tmp_path):
    call = "seastate.run(waves=WAVES, rao='buoy', {})"
    with pytest.raises(seastate.InputError) as refusal:
        eval(call.format("heading=0"))
    fix = re.search(r"set=\{.*?\}", str(refusal.value))[0].replace("SECONDS", "12")
    assert "--" not in str(refusal.value)
    heave = eval(call.format(f"heading=0, {fix}"))["sda"].sel(response="heave")
    assert heave.item() == pytest.approx(2.0, rel=0.02)  # a buoy follows the surface

    WAVES.to_csv(tmp_path / "waves.csv", index=False)
    done = cli("run", "--waves", tmp_path / "waves.csv", "--rao", "buoy", "--set", "heading=0")
    assert "--set waves.tp=SECONDS" in done.stderr


def test_a_warning_is_in_python_too_and_points_at_the_call():
    with pytest.warns(seastate.SeastateWarning, match="^forecast= is not used") as given:
        seastate.run(rao="buoy", forecast=WAVES, estimator="rao")
    assert {warning.filename for warning in given} == {__file__}


def test_the_types_and_the_docstring_have_every_key_and_argument():
    assert JobKeys.__annotations__.keys() == Job.model_fields.keys()
    arguments = inspect.signature(seastate.run).parameters.keys() - {"job", "estimator", "keys"}
    assert Inputs.__annotations__.keys() == arguments | Job.model_fields.keys()
    assert [key for key in Job.model_fields if f"``{key}``" not in seastate.run.__doc__] == []
