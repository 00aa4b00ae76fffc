"""Finding and reporting motions that seem to be logged with the wrong sign."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from seastate_core._private.coherency import Flip, misfits
from seastate_core._private.context import Context, Role
from seastate_core._private.errors import InputError
from seastate_core._private.job import Job
from seastate_core._private.observations import Observations, common_dofs, observe
from seastate_core.conventions import Array
from seastate_core.rao import has_phase

_MENDED = 0.17  # the largest misfit, for each motion, that counts as good
_CLEARLY = 1.5  # times the misfit that a flip leaves, which the log's own must exceed
_CHANCE = 0.6  # over the root of the number of averages: what a flip can gain by chance
_LEAST_GAIN = 0.15  # what it can gain from an inexact RAO, however long the window
_TIED = 0.25  # of the best flip's gain: another that comes this close explains the log as well
_STRAY = 0.05  # of the windows: fewer suspect ones than this earn only a note
_SAMPLE = 6  # windows in which the motions that the estimator left out are tried first


def check_signs(observed: Observations, context: Context) -> Array:
    """Warn of a likely convention error, and give the windows whose estimate it may have spoilt.

    Logged motions that the estimator left out are heard too: only sway can expose a flipped roll.
    """
    used = observed.spectra.dofs
    if len(used) < 2 or not has_phase(context.load("rao")):
        return np.zeros(len(observed.spectra.time), bool)
    verdict = _judge(observed)
    if (wider := _judge_all_motions(observed, verdict.suspect.any(), context)) is not None:
        verdict = wider if wider.suspect.any() else verdict
    if not verdict.suspect.any():
        return verdict.suspect

    count, fixes = verdict.suspect.sum(), verdict.fixes
    options = " or ".join(f"--set motion.flip={','.join(fix)}" for fix in fixes)
    text = (
        f"the sign of {', or of '.join(' and '.join(fix) for fix in fixes)} in "
        f"{context.load('motion').attrs['source']} is likely a convention error: in {count} of "
        f"{verdict.judged} windows the motions fit the RAO only once it is flipped. Check the "
        "sensor's axes (ours: x forward, y to port, z up) and motion.point, and if so mend it with "
        f"{options}."
    )
    if len(fixes) > 1:
        text += " These fit equally but give different wave directions, so do not guess."
    if count >= _STRAY * verdict.judged:
        context.warn(text)
    else:
        context.note(text[0].upper() + text[1:])
    return verdict.suspect & any(set(fix) & set(used) for fix in fixes)


@dataclass(frozen=True)
class _Verdict:
    suspect: Array
    """Over windows."""
    judged: int
    fixes: list[Flip]
    """The smallest flips that mend the suspect windows, all about equally."""


def _judge(observed: Observations) -> _Verdict:
    spectra = observed.spectra
    flips, misfit = misfits(observed)
    motions = spectra.live.sum(axis=1)
    steady = [not {"turning", "under_way"} & set(words.split()) for words in spectra.flag]
    judged = (motions > 1) & steady
    logged, best = misfit[:, 0], misfit.min(axis=1)
    margin = np.maximum(_CHANCE / np.sqrt(np.maximum(spectra.averages, 1)), _LEAST_GAIN)
    suspect = judged & (best < _MENDED * motions)
    suspect &= logged > np.maximum(_CLEARLY * best, best + margin)
    if not suspect.any():
        return _Verdict(suspect, judged.sum(), [])
    excess = (excess := misfit[suspect].mean(axis=0)) - excess.min()
    tied = [flip for flip, more in zip(flips, excess, strict=True) if more <= _TIED * excess[0]]
    tied = [flip for flip in tied if flip]
    suspect &= bool(tied)
    return _Verdict(suspect, judged.sum(), [flip for flip in tied if len(flip) == len(tied[0])])


def _judge_all_motions(observed: Observations, doubted: bool, context: Context) -> _Verdict | None:
    """The verdict of every logged motion, if there are more, unless a sample of windows clears them."""
    spectra, motion = observed.spectra, context.load("motion")
    others = [dof for dof in common_dofs(context) if dof in motion and dof not in spectra.dofs]
    usable = spectra.time[spectra.usable]
    if not others or not len(usable):
        return None

    def judge(record: xr.Dataset, job: Job) -> _Verdict:
        aside = _Aside(job, {"motion": record, "rao": context.load("rao")})
        return _judge(observe(aside, [*spectra.dofs, *others], directions=36))

    try:
        if not doubted and len(usable) > _SAMPLE:
            centres = usable[np.linspace(0, len(usable) - 1, _SAMPLE).astype(int)]
            abutting = context.job.model_copy(update={"step": None})
            if not judge(_joined(motion, centres, context.job), abutting).suspect.any():
                return None
        return judge(motion, context.job)
    except InputError:  # the RAO cannot give those motions at the sensor's place
        return None


def _joined(motion: xr.Dataset, centres: Array, job: Job) -> xr.Dataset:
    """The windows with these centres, moved in time to follow one another."""
    time, window = motion["time"].values, np.timedelta64(job.window).astype("m8[ns]")
    starts = centres - window // 2
    rows = [np.arange(*np.searchsorted(time, [start, start + window])) for start in starts]
    epoch = np.datetime64(0, "ns")
    moved = [epoch + i * window + (time[each] - starts[i]) for i, each in enumerate(rows)]
    return motion.isel(time=np.concatenate(rows)).assign_coords(time=np.concatenate(moved))


@dataclass(frozen=True)
class _Aside:
    """A context whose remarks are dropped, since they concern motions that the estimate lacks."""

    job: Job
    inputs: dict[Role, xr.Dataset]
    role: str = "estimator"

    def has(self, role: Role) -> bool:
        return role in self.inputs

    def load(self, role: Role) -> xr.Dataset:
        return self.inputs[role]

    def note(self, text: str) -> None: ...

    def warn(self, text: str) -> None: ...

    def record(self, path: Path) -> None: ...
