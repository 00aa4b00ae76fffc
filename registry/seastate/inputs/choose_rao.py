"""Choosing, among RAOs for several draughts and depths, the one for today."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from seastate_core import JobError, Reporter

DEEP_WATER = 500.0  # m: more depth than this changes no wave shorter than 25 s
_TOLERANCE = {"draught": 0.05, "depth": 0.1}
_NUMBER = r"[ _=-]?(\d+(?:[.,p]\d+)?)"
_IN_NAME = {
    "draught": rf"(?<![a-z0-9])(?:draught|draft|t(?=\d{{1,2}}(?!\d))){_NUMBER}",
    "depth": rf"(?<![a-z0-9])(?:waterdepth|depth|wd){_NUMBER}",
}


def _in_name(rao: xr.Dataset, name: str) -> float | None:
    """The draught or depth in the name of the RAO's file or folder."""
    path = Path(rao.attrs["source"])
    for word in (path.stem, path.parent.name):
        match = re.search(_IN_NAME[name], word.lower())
        if match and (number := float(re.sub("[,p]", ".", match[1]))):
            return number
    return None


def _stated(rao: xr.Dataset, name: str, named: bool) -> float | None:
    """The draught or depth that the RAO states, or else that in the name of its file or folder.

    The name does come before a value that the reader inferred, as from the lowest point of a mesh.
    """
    own = float(rao.attrs[name]) if name in rao.attrs else None
    if not named or (own and f"{name}_inferred_from" not in rao.attrs):
        return own
    return _in_name(rao, name) or own


def _distance(name: str, have: float, want: float) -> float:
    cap = DEEP_WATER if name == "depth" else np.inf
    return abs(np.log(min(have, cap) / min(want, cap)))


def choose_rao(
    raos: Sequence[xr.Dataset], draught: float | None, context: Reporter
) -> tuple[int, xr.Dataset]:
    """The place of the nearest in draught, then in depth, and that RAO.

    RAOs are not blended: their resonances move.
    """
    several = len(raos) > 1
    left = list(raos)

    def described(rao: xr.Dataset) -> str:
        return ", ".join(f"{name} {_stated(rao, name, True) or 'unknown'}" for name in _IN_NAME)

    def listing() -> str:
        return "".join(f"\n  {rao.attrs['source']}: {described(rao)}" for rao in left)

    for name, want in (("draught", draught), ("depth", context.job.depth)):
        stated = [_stated(rao, name, several) for rao in left]
        known = [value for value in stated if value is not None]
        if want is None:
            continue
        if not known:
            context.note(f"The RAO does not state its {name}, so {want:g} m is not checked.")
            continue
        if len(known) < len(left):
            raise JobError(
                f"only some of the RAOs state their {name}. Put it in each file's or folder's "
                f"name, as in {name}_12.5, or give one file:{listing()}"
            )
        for rao, value in zip(left, known, strict=True) if several else ():
            if _distance(name, named := _in_name(rao, name) or value, value) > _TOLERANCE[name]:
                context.warn(
                    f"{rao.attrs['source']} states a {name} of {value:g} m, which is used, although "
                    f"its name suggests {named:g} m. Check which is right."
                )
        distances = [_distance(name, value, want) for value in known]
        best = known[int(np.argmin(distances))]
        left = [rao for rao, value in zip(left, known, strict=True) if value == best]
        if min(distances) > _TOLERANCE[name]:
            context.warn(
                f"the {'nearest ' if several else ''}RAO is for a {name} of {best:g} m, and the job "
                f"has {want:g} m. Motions may differ: compute an RAO for that {name}."
            )
    if len(left) > 1:
        raise JobError(
            "there are several RAOs. Give one file, or choose with --set rao.draught=METRES and "
            f"--set depth=METRES:{listing()}"
        )
    if not several:
        return 0, left[0]
    context.note(f"Of {len(raos)} RAOs, the one used is {listing().strip()}.")
    values = {name: _stated(left[0], name, True) for name in _IN_NAME if name not in left[0].attrs}
    place = next(index for index, rao in enumerate(raos) if rao is left[0])
    return place, left[0].assign_attrs({name: value for name, value in values.items() if value})
