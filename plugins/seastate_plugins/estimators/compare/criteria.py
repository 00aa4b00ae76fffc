"""Prediction against measurement in each window, by the criteria for a good comparison.

The criteria are those of the Shallow-water thesis (n.d.), section 7.1.
"""

from functools import partial

import numpy as np
import xarray as xr

from seastate_core.conventions import ROTATIONS, Array
from seastate_core.motion import in_batches
from seastate_core.results import flagged, flags
from seastate_plugins.estimators.compare.options import CompareOptions
from seastate_plugins.estimators.compare.spectra import Measured, fit, misfit

_NEVER_SCORED = ("dead_channel", "in_sample", "below_minimum")
_USUAL_SCATTER = 0.04  # of the SDA, in the 200 waves of half an hour
_STATISTICS = {
    "sda": ("", "significant double amplitude, in the response's unit"),
    "tp": ("s", "peak period"),
    "tz": ("s", "mean zero-crossing period"),
    "mpm": ("", "most probable largest double amplitude in 3 hours, in the response's unit"),
}


def about(units: str, long_name: str) -> dict[str, str]:
    """A variable's attributes. With no ``units``, its unit is that of each response."""
    return {"long_name": long_name} | ({"units": units} if units else {})


class Criteria:
    """The limits within which a prediction agrees with each measured window and response."""

    def __init__(self, measured: Measured, flag: Array, options: CompareOptions) -> None:
        self._measured, self._options = measured, options
        self._statistics = measured.statistics(measured.spectrum)
        limits = [
            (options.min_rotation, options.rotation_error)
            if one.dof in ROTATIONS
            else (options.min_heave, options.translation_error)
            if one.dof == "heave" and not any(one.point)
            else (options.min_translation, options.translation_error)
            for one in measured.responses
        ]
        # The limits are for displacements, and scale with the mean frequency for a derivative.
        rate = 2 * np.pi / self._statistics["tz"].fillna(2 * np.pi).values
        scale = rate ** np.array([one.derivative for one in measured.responses])
        least, error = (scale * each for each in np.transpose(limits))
        sda = self._statistics["sda"].values
        self._error = np.maximum(error, options.relative_error * sda)
        self._flag = flags({"below_minimum": (sda < least) | (sda == 0)}, flag)

    def is_strict(self) -> Array:
        """Over responses: whether the limit on the SDA is mostly within a window's own scatter."""
        return np.mean(self._error < _USUAL_SCATTER * self._statistics["sda"].values, axis=0) > 0.5

    def apply(self, spectrum: Array, flag: Array) -> xr.Dataset:
        """Everything over (time, response) that follows from a predicted spectrum and its flags."""
        statistics, measured = self._statistics, self._measured.spectrum
        sides = {"predicted": self._measured.statistics(spectrum), "measured": statistics}
        result = xr.Dataset(
            {
                f"{name}_{side}": table[name].assign_attrs(about(units, f"{side} {long_name}"))
                for name, (units, long_name) in _STATISTICS.items()
                for side, table in sides.items()
            }
        )
        joined = np.vectorize(lambda *both: " ".join(" ".join(both).split()), [object])
        flag = joined(self._flag, flag).astype(str)
        sda, tp = (
            abs(sides["predicted"][name] - statistics[name]).values for name in ("sda", "tp")
        )
        scored = np.isfinite(sda) & ~flagged(flag, *self._options.skip, *_NEVER_SCORED)
        within = sda <= self._error, tp <= self._options.tp_error
        verdicts = {
            "agrees": (within[0] & within[1], "SDA and Tp agree"),
            "sda_agrees": (within[0], "SDA agrees"),
            "tp_agrees": (within[1], "Tp agrees"),
        }
        dims = ("time", "response")
        for name, (verdict, what) in verdicts.items():
            meaning = about("1", f"1 where {what}, 0 where not, missing where not scored")
            result[name] = (dims, np.where(scored, verdict, np.nan), meaning)
        fits = in_batches(partial(fit, self._measured.freq), spectrum, measured)
        result["fit"] = (dims, fits, about("1", "1 − NRMSE of the predicted spectrum"))
        meaning = about(
            "%", "distance between the amplitude spectra, as a share of the measured one"
        )
        result["misfit"] = (dims, 100 * in_batches(misfit, spectrum, measured), meaning)
        return result.assign(flag=(dims, flag))
