"""Finding and reporting motions that seem to be logged with the wrong sign."""

import numpy as np
import xarray as xr

from seastate_core import InputError, Job, WindowContext
from seastate_core.conventions import DOFS, Array
from seastate_core.inversion.coherency import Flip, misfits
from seastate_core.inversion.observations import Observations, observe_datasets
from seastate_core.motion import UNDER_WAY, CrossSpectra, Windows, windows_of
from seastate_core.plugin.plugin_context import JobInputs, PluginContext
from seastate_core.rao import has_phase
from seastate_core.results import flagged

# A window is suspect if a flip gives a good misfit, and the misfit as logged is clearly worse.
_GOOD_MISFIT = 0.17  # for each motion
_MIN_RATIO = 1.5  # of the misfit as logged to that after the flip
_CHANCE_GAIN = 0.6  # what a flip can gain by chance, times √(number of averages)
_MIN_GAIN = 0.15  # what a flip can gain from an inexact RAO, however long the window
_TIE = 0.25  # a flip within this share of the best flip's gain explains the log equally well
_SAMPLE_EVERY = 40  # windows: motions that the estimator left out are first checked in a sample


def check_signs(observed: Observations, context: WindowContext) -> Array:
    """Warn of a likely sign error, and return for each window whether it may affect the estimate.

    Logged motions that the estimator left out are checked too: only sway can expose a flipped roll.
    """
    used = observed.spectra.dofs
    if len(used) < 2 or not has_phase(observed.hull):
        return np.zeros(len(observed.spectra.time), bool)
    motion = observed._source.motion if observed._source else context.load("motion")
    suspect, fixes = _find_flips(observed, motion)
    wider = _find_flips_in_all_motions(observed, motion, context.job, sample_first=not fixes)
    if wider and wider[0].any():
        suspect, fixes = wider
    if not suspect.any():
        return suspect

    options = " or ".join(f"--set motion.flip={','.join(fix)}" for fix in fixes)
    text = (
        f"the sign of {', or of '.join(' and '.join(fix) for fix in fixes)} in "
        f"{motion.attrs['source']} is likely a convention error: in {{}} "
        "windows the motions fit the RAO only once it is flipped. Check the "
        "sensor's axes (ours: x forward, y to port, z up) and motion.point, and if so mend it with "
        f"{options}. If motion.flip names that motion already, take it out there instead."
    )
    if len(fixes) > 1:
        text += " These fit equally but give different wave directions, so do not guess."
    context.warn(text, suspect.sum())
    return suspect & any(set(fix) & set(used) for fix in fixes)


def _checkable(spectra: CrossSpectra) -> Array:
    """The windows that have two motions or more, and in which the RAO at rest applies."""
    steady = ~flagged(spectra.flag, "turning")
    return (spectra.live.sum(axis=1) > 1) & steady & (np.abs(spectra.speed) <= UNDER_WAY)


def _find_flips(observed: Observations, motion: xr.Dataset) -> tuple[Array, list[Flip]]:
    """Which windows are suspect, and the smallest flips that correct them about equally well."""
    spectra = observed.spectra
    flips, misfit = misfits(observed, motion)
    motions = spectra.live.sum(axis=1)
    logged, best = misfit[:, 0], misfit.min(axis=1)
    margin = np.maximum(_CHANCE_GAIN / np.sqrt(np.maximum(spectra.averages, 1)), _MIN_GAIN)
    suspect = _checkable(spectra) & (best < _GOOD_MISFIT * motions)
    suspect &= logged > np.maximum(_MIN_RATIO * best, best + margin)
    if not suspect.any():
        return suspect, []
    excess = (excess := misfit[suspect].mean(axis=0)) - excess.min()
    tied = [flips[at] for at in np.flatnonzero(excess <= _TIE * excess[0]) if flips[at]]
    return suspect & bool(tied), [flip for flip in tied if len(flip) == len(tied[0])]


def _find_flips_in_all_motions(
    observed: Observations, motion: xr.Dataset, job: Job, sample_first: bool
) -> tuple[Array, list[Flip]] | None:
    """``_find_flips`` with the logged motions that the estimator left out, too.

    None if there are no such motions, or if a sample of the windows shows no error.
    """
    spectra, modelled = observed.spectra, observed.hull["dof"].values
    others = [dof for dof in DOFS if dof in motion and dof in modelled and dof not in spectra.dofs]
    rows = np.flatnonzero(_checkable(spectra))
    if not others or not len(rows):
        return None
    # Notes about these extra spectra concern no estimate, so this context drops them.
    quiet, dofs = PluginContext(JobInputs(job), "estimator"), [*spectra.dofs, *others]

    def find_in(record: xr.Dataset) -> tuple[Array, list[Flip]]:
        return _find_flips(observe_datasets(record, observed.hull, dofs, quiet, 36), record)

    try:
        if sample_first and len(rows) > (count := 2 + len(rows) // _SAMPLE_EVERY):
            sample = rows[np.linspace(0, len(rows) - 1, count).astype(int)]
            if not find_in(_select_windows(motion, sample, job))[0].any():
                return None
        return find_in(motion)
    except InputError:  # the RAO cannot give those motions at the sensor's position
        return None


def _select_windows(motion: xr.Dataset, rows: Array, job: Job) -> xr.Dataset:
    """The record, cut down to the windows with the indices ``rows``."""
    every, time = windows_of(motion, job), motion["time"].values
    chosen = Windows(every.start[rows], every.end[rows], every.within[rows])
    inside = np.zeros(len(time), bool)
    for low, high in np.searchsorted(time, [chosen.start, chosen.end]).T:
        inside[low:high] = True
    return motion.isel(time=np.flatnonzero(inside)).assign_attrs(windows=chosen)
