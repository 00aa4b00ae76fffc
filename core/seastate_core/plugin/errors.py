"""The errors that users see. A message says what, where, why, and what to do."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import SupportsFloat


class SeastateError(Exception):
    """A refusal that the user can act on. The command prints it without a traceback."""

    exit_status = 1


class JobError(SeastateError):
    """The call or the job is wrong: an unknown key, a missing input, an unusable output."""

    exit_status = 2


class InputError(SeastateError):
    """An input is missing, damaged, ambiguous, or cannot answer the question."""

    exit_status = 3


class ServiceError(SeastateError):
    """A server could not be reached, or gave no usable reply."""

    exit_status = 4


class SeastateWarning(UserWarning):
    """There is a result, but there is reason to doubt it."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of ``known``, or else lists them."""
    choices = sorted(set(known))
    if close := get_close_matches(word.lower(), choices, n=1, cutoff=0.65):
        return f"Did you mean {close[0]}?"
    return f"Choose from: {', '.join(choices)}." if choices else "There are none to choose from."


def plural(count: SupportsFloat, one: str, several: str | None = None) -> str:
    """A count with its noun, for a message: ``1 window``, ``1,200 windows`` or ``2.5 years``.

    Parameters
    ----------
    count
        How many there are.
    one
        The noun for one.
    several
        The noun for any other count. Default: ``one`` with an s added.
    """
    number = float(count)
    return f"{number:,.15g} {one if number == 1 else several or one + 's'}"
