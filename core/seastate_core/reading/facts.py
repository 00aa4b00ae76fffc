"""The one rule by which a reader settles a fact that can change the answer."""

from typing import Any, NamedTuple

from seastate_core import InputError, Reporter
from seastate_core.plugin.plugin_context import PluginContext
from seastate_core.plugin.provenance import Fact, Message


class Clue(NamedTuple):
    """One reason to give a fact a value."""

    value: Any
    """Its ``str`` is shown to the user, as "going to" or "deg/m" is."""
    source: str
    """Where it comes from, as a phrase, such as "the standard name of thq"."""


def settle(
    context: Reporter,
    fact: str,
    *,
    key: Clue | None = None,
    stated: Clue | None = None,
    producer: Clue | None = None,
    evidence: Clue | None = None,
    convention: Clue | None = None,
    guess: Clue | None = None,
    fix: str = "",
) -> Any:
    """Settle a fact by the first clue that is given, in the order of these arguments.

    ``seastate inspect`` shows the fact with what settled it. If a later one of the first four clues
    disagrees with the one that is followed, that is a warning.

    Parameters
    ----------
    context
        The reader's own.
    fact
        A phrase that "is VALUE" can follow, such as "the sense of thq" or "the unit of roll".
    key
        What the user has set.
    stated
        What the file itself says.
    producer
        The known practice of the file's recognised producer.
    evidence
        What the data shows, such as the wind's direction or a long-wave limit.
    convention
        What is so common that a note will do.
    guess
        What is taken, with a warning, if there is nothing else. Without one, the file is refused.
    fix
        A sentence that gives the key with which the user can settle it.

    Returns
    -------
    The value of the clue that is followed.
    """
    clues = {"key": key, "file": stated, "producer": producer, "evidence": evidence}
    given = [
        (basis, clue)
        for basis, clue in (clues | {"convention": convention, "guess": guess}).items()
        if clue
    ]
    if not given:
        raise InputError(f"it does not show {fact}. {fix}".strip())
    basis, (value, source) = given[0]
    taken = f"{fact} is taken to be {value}"
    if against := [clue for clue in clues.values() if clue and clue.value != value]:
        advice = "Check the key." if key else fix
        context.warn(
            f"{taken}, by {source}, although by {against[0].source} it is {against[0].value}. {advice}"
        )
    elif basis == "guess":
        context.warn(f"{taken}, which is a guess: {source}. {fix}")
    elif basis == "convention":
        context.note(f"{taken[0].upper()}{taken[1:]}, by {source}. {fix}")
    if isinstance(context, PluginContext):
        context.provenance.notes.append(Message("", fact=Fact(fact, str(value), basis, source)))
    return value
