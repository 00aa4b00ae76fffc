"""A result's flags: asking for them, and what users are told of them."""

import ast
import json
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import seastate
from seastate.discovery.catalogue import Catalogue
from seastate_core import Estimator
from seastate_core.plugin.provenance import Message
from seastate_core.results import flag_counts, flagged, unflagged
from seastate_core.results.flag_words import MEANINGS
from tests.made import plugin

ROOT = Path(__file__).parents[2]
FLAG = np.array([["short gap", ""], ["short_history", "gap"]])


def test_a_word_is_found_counted_and_removed_whole():
    assert flagged(FLAG, "short").tolist() == [[True, False], [False, False]]
    assert flagged(FLAG, "short", "gap").tolist() == [[True, False], [False, True]]
    assert unflagged(FLAG, "short").tolist() == [["gap", ""], ["short_history", "gap"]]
    counts = flag_counts([*FLAG.ravel(), np.nan])
    assert list(counts.items()) == [("gap", 2), ("short", 1), ("short_history", 1)]
    assert flagged(FLAG[:0], "gap").shape == unflagged(FLAG[:0], "gap").shape == (0, 2)


def raised_in(source):
    """The keys of each dict that is given to ``flags``, or is named ``raised`` or ``doubts``."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "flags":
            given = node.args[0]
        elif (isinstance(node, ast.keyword) and node.arg in ("raised", "doubts")) or (
            isinstance(node, ast.Assign) and re.search("raised$", ast.unparse(node.targets[0]))
        ):
            given = node.value
        else:
            continue
        keys = (key for one in ast.walk(given) if isinstance(one, ast.Dict) for key in one.keys)
        yield from (key.value for key in keys if isinstance(key, ast.Constant))


def test_every_flag_in_the_source_has_a_meaning_and_a_remedy():
    own = [one.flags for one in Catalogue([], pytest.fail).plugins("estimator")]
    files = (path for root in ("core", "plugins") for path in (ROOT / root).rglob("*.py"))
    sources = (text for path in files if "flag" in (text := path.read_text(encoding="utf-8")))
    words = {word for source in sources for word in raised_in(source)}
    assert {"gap", "sensor_place", "cut_off"} <= words <= set(MEANINGS).union(*own)
    assert [text for each in (MEANINGS, *own) for text in each.values() if ". " not in text] == []


def test_flags_are_explained_under_the_question_and_the_table_and_in_stored_results(tmp_path):
    def estimate(options, context):
        rows = {"x": ("row", [1.0, 2.0, 3.0]), "flag": ("row", ["icing gap", "icing", "odd"])}
        return xr.Dataset(rows, attrs={"summary": "It is cold."})

    icing = "Spray freezes on deck. Slow down."
    cold = Estimator(
        name="cold",
        summary="",
        needs=(),
        estimate=estimate,
        question="Is it cold?",
        flags={"icing": icing, "unused": "Never. Nothing."},
    )
    files = {"out": tmp_path / "a.json", "report": tmp_path / "a.html"}
    seastate.run(estimator="cold", plugins=[plugin(seastate_estimators=cold)], **files)
    text = " ".join(
        re.sub(
            "<style>.*</style>|<[^>]*>", " ", files["report"].read_text("utf-8"), flags=re.S
        ).split()
    )
    assert "Is it cold? It is cold. Flagged rows" in text
    assert f"3 of 3. icing (2 rows) {icing}" in text
    assert text.count(icing) == text.count("Data is missing") == text.count("not explain") == 2
    stored = [f"icing: {icing}", f"gap: {MEANINGS['gap']}"]
    assert json.loads(files["out"].read_text("utf-8"))["flag_explanations"] == stored
    assert seastate.read(files["out"]).attrs["flag_explanations"].splitlines() == stored


@pytest.mark.parametrize(
    ("template", "one"),
    [
        (
            "{} windows have no numbers, and are flagged.",
            "1 window has no numbers, and is flagged.",
        ),
        (
            "{} missing samples are filled: gaps are short.",
            "1 missing sample is filled: gaps are short.",
        ),
        ("In {} records sea and swell do not add up.", "In 1 record sea and swell do not add up."),
        ("It failed in {} windows, which have none.", "It failed in 1 window, which has none."),
        ("{} rows do not have a time.", "1 row does not have a time."),
        ("For {} s it rests.", "For 1 s it rests."),
        ("In {} of those it is so.", "In 1 of those it is so."),
    ],
)
def test_a_count_of_one_is_singular(template, one):
    assert Message(template, (1,)).text == one
    assert Message(template, (2,)).text == template.format(2)
