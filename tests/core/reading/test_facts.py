"""A fact is settled by the key, the file, its producer, the data or a convention, in that order."""

import json

import pytest

import seastate
from seastate_core import InputError, Job, Source
from seastate_core.plugin.plugin_context import JobInputs, PluginContext
from seastate_core.reading import Clue, settle
from tests import made

ORDER = ["key", "stated", "producer", "evidence", "convention", "guess"]


def settled(**clues):
    context = PluginContext(JobInputs(Job()), "waves")
    value = settle(context, "the sense of dm", fix="Set waves.direction.", **clues)
    return value, context.provenance.attrs()


@pytest.mark.parametrize("first", range(6))
def test_the_first_clue_is_followed_and_a_disagreement_is_a_warning(first):
    value, attrs = settled(**{name: Clue(name, f"the {name}") for name in ORDER[first:]})
    assert value == ORDER[first]
    assert bool(attrs["warnings"]) == (ORDER[first] not in ("evidence", "convention"))
    assert bool(attrs["notes"]) == (ORDER[first] == "convention")


def test_clues_that_agree_say_nothing_and_no_clue_is_a_refusal_with_the_key():
    _, attrs = settled(stated=Clue("to", "its header"), evidence=Clue("to", "the wind"))
    assert (attrs["notes"], attrs["warnings"]) == ("", "")
    with pytest.raises(InputError, match=r"does not show the sense of dm\. Set waves\.direction"):
        settled()


@pytest.mark.parametrize("ending", ["nc", "json"])
def test_a_result_records_the_facts_of_its_inputs_and_keeps_them_when_stored(
    tmp_path, ending, blank_pictures
):
    def read(location, options, context):
        settle(context, "the sense of dm", producer=Clue("coming from", "our buoys' manual"))
        return made.sea(hs=2, tp=9, dm=0)

    source = Source(name="ours", role="waves", summary="", read=read, needs_location=False)
    job = {"waves": "ours", "rao": "buoy", "plugins": [made.plugin(seastate_sources=source)]}
    seastate.run(
        **job, heading=0, out=(out := tmp_path / f"a.{ending}"), report=tmp_path / "a.html"
    )
    assert "waves: the sense of dm is coming from (our" in (tmp_path / "a.html").read_text("utf-8")
    (fact,) = json.loads(seastate.read(out).attrs["facts"])
    assert (fact["role"], fact["value"], fact["settled_by"]) == ("waves", "coming from", "producer")
