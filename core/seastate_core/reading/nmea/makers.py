"""Telling makers apart by their sentences, and $PASHR, to which each gives its own meaning."""

import re
from functools import partial
from typing import Any, Literal

import numpy as np

from seastate_core.reading import Clue, decode, settle
from seastate_core.reading.nmea.fields import Fields
from seastate_core.reading.nmea.rows import Rows
from seastate_core.reading.nmea.scan import Scan
from seastate_core.reading.nmea.telegrams import CLOCKS, COURSE, Telegram

_HEAVE, _STATUS = 5, 10  # fields of $PASHR
# Trimble's last field is a stage: 0 GNSS only, 1 coarse levelling, 2 degraded, 3 aligned, 4 full
# navigation (Trimble, n.d.). As from other sensors, a degraded solution is kept.
_STAGES = (2, 3, 4)
# Only iXblue sends standard sentences as the talker PH. Others imitate its proprietary ones.
_IXBLUE = ("PIXSE", *(f"PH{name}" for name in ("GGA", "GLL", "GST", "RMC", "VTG", "ZDA")))
_IMITATED = ("PHINF", "PHTRO", "PHTRH", "PHLIN", "PHOCT", "PHSPD", "PHCMP")
# SBG's WASSP form has heave up, and differs only in heave's third decimal (SBG Systems, n.d.).
_WASSP = re.compile(rb"\$PASHR,[^,]*,[^,]*,T,([-+]\d{3}\.\d\d,){2}[-+]\d{3}\.\d{3},")


def _any(scan: Scan, *names: str) -> bool:
    return any(len(scan.named(name)) for name in names)


def _from_ixblue(scan: Scan) -> bool:
    return _any(scan, "PH---", "PIXSE")


def _from_pos_mv(scan: Scan) -> bool:
    return b"POSMV" in scan.data.upper() or _any(scan, "INGGA", "INHDT")


def may_be_staged(head: Scan) -> bool:
    """Whether its $PASHR could be Trimble's, which has no heave, from before it is aligned."""
    fields = head.fields("PASHR")
    if _any(head, *_IXBLUE, *_IMITATED) or _from_pos_mv(head):
        return False
    status = fields.number(_STATUS)
    undecided = np.isfinite(status).any() and not np.isin(status, _STAGES).any()
    return bool(undecided and not (np.abs(fields.number(_HEAVE)) > 0).any())


def _sound_status(head: Scan) -> dict[str, Clue]:
    """What shows which last field is sound, as an argument of ``settle``."""
    status = head.fields("PASHR").number(_STATUS)
    if np.isin(status, _STAGES).any():
        return {
            "evidence": Clue(_STAGES[0], "values above 1, which are Trimble's stages of alignment")
        }
    if _from_pos_mv(head) and not _any(head, *_IXBLUE):
        return {"producer": Clue(1, "the practice of a POS MV")}
    if not _from_pos_mv(head) and (_any(head, *_IXBLUE, *_IMITATED) or _WASSP.search(head.data)):
        return {"producer": Clue(0, "the practice of iXblue and SBG")}
    commoner = int((status == 1).sum() > (status == 0).sum())
    if may_be_staged(head):
        why = "it is the commoner value, but from Trimble both 0 and 1 come before alignment"
        return {"guess": Clue(commoner, why)}
    return {"convention": Clue(commoner, "being the commoner value")}


def pashr(head: Scan, good: int | None, role: str) -> Telegram:
    """$PASHR, whose last field and sign of heave differ from one maker to the next."""
    ixblue = _any(head, *_IXBLUE) and not _from_pos_mv(head)
    clues = {} if good is None else {"key": Clue(good, f"{role}.pashr_good")}
    clues |= _sound_status(head)
    good = next(iter(clues.values())).value
    staged = good in _STAGES
    worded: dict[str, Any] = {
        basis: clue._replace(value=f"{clue.value} or more") if clue.value in _STAGES else clue
        for basis, clue in clues.items()
    }
    if staged:  # a higher stage is a stricter choice, and contradicts nothing
        worded = dict([next(iter(worded.items()))])
    fix = (
        f"Give --set {role}.pashr_good=1 for POS MV and NovAtel, =0 for iXblue and SBG, or =2 for "
        "Trimble."
    )
    status = partial(settle, fact="the last field of a valid $PASHR", fix=fix, **worded)

    def read(fields: Fields) -> Rows:
        last = fields.number(_STATUS)
        return {
            "time_of_day": fields.time_of_day(0),
            "heading": fields.number(1),
            "roll": fields.number(3),
            "pitch": fields.number(4),
            "heave": fields.number(_HEAVE),
            "alignment": 1.0 * (staged & (last < good)),
            "attitude_invalid": 1.0 * (last == 1 - good),
        }

    return Telegram(
        name="pashr",
        title="$PASHR",
        lead=("PASHR", read),
        heave="up" if not ixblue and _WASSP.search(head.data) else "down",
        unconfirmed=() if ixblue else ("heave",),
        facts=[status] if np.isfinite(head.fields("PASHR").number(_STATUS)).any() else [],
    )


def maker(head: bytes) -> Literal["ixblue", "other"] | None:
    """Which maker's motion telegrams a log holds.

    A log of position or heading alone counts too, so that a reader can say that it holds no motion.

    Parameters
    ----------
    head
        The first bytes of the file, such as ``Location.head``.

    Returns
    -------
    "ixblue", "other" or None
        None if the file is not a log of such sentences.
    """
    scan = Scan(decode(head).encode("latin-1", "replace"))
    if not len(scan.start):
        return None
    mostly = len(scan.start) > len(scan.other_lines)

    def holds(*names: str) -> bool:
        return sum(len(scan.named(name)) for name in names) >= (1 if mostly else 10)

    if holds("PIXSE,ATITUD", "PHOCT", "PHTRH") or (holds("PHTRO") and holds("PHLIN")):
        return "ixblue"
    if holds("PSXN,23", "TSS1"):
        return "other"
    if holds("PASHR"):
        return "ixblue" if _from_ixblue(scan) else "other"
    if holds("PHTRO"):
        return "ixblue"
    if holds("PRDID"):
        return "other"
    plain = sum(len(scan.named(name)) for name in (*CLOCKS, *COURSE, "--GS-", "PIXSE", "PSXN"))
    # A wave buoy's log may hold positions too, but is left for the buoy's reader.
    if mostly and plain > len(scan.start) / 2 and not _any(scan, "TSP--"):
        return "ixblue" if _from_ixblue(scan) else "other"
    return None
