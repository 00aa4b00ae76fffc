"""Predictions for every window, by an RAO that was not learned from that window."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from seastate_core import FigureContext, InputError, Reporter, plural
from seastate_core.conventions import Array
from seastate_core.motion import MotionRecord
from seastate_core.seakeeping import predict
from seastate_plugins.estimators.compare.sea import Sea
from seastate_plugins.estimators.compare.spectra import Measured

HORIZONS = (1, 2, 5, 10)  # windows
_INSTANT = np.timedelta64(1, "us")
_ROUNDING = np.timedelta64(1, "s")  # of the period that a stored RAO states


@dataclass(frozen=True)
class Prediction:
    """Arrays are over (time, response), and spectra over frequency too."""

    spectrum: Array
    flag: Array
    ahead: Array
    """Over time: how many windows after the end of learning each is, or NaN."""
    horizons: dict[int, dict[int, Array]]
    """For each horizon, the spectra of the windows that were predicted so far ahead, by window."""


class Predictor:
    """Predicts the motion in the windows of ``measured``, with one RAO at a time."""

    def __init__(
        self, record: MotionRecord, measured: Measured, sea: Sea, context: FigureContext
    ) -> None:
        self._measured, self._sea, self._context = measured, sea, context
        self._windows, self._span = record.windows(), record.outline["time"].values

    def predict(self, rao: xr.Dataset, place: int, refits: int) -> Prediction:
        """``place`` is the RAO's index among the job's, by which it can be learned anew."""
        if "learned_until" in rao.attrs and "from_job_motion" in rao.attrs:
            return self._relearned(rao.attrs["source"], place, refits)
        rows = np.arange(len(self._measured.time))
        found = Prediction(*self._spectra(rao, rows, self._context), np.full(len(rows), np.nan), {})
        if "learned_until" in rao.attrs:
            self._stored(found, rao)
        return found

    def _spectra(self, rao: xr.Dataset, rows: Array, context: Reporter) -> tuple[Array, Array]:
        """The predicted spectra of these windows, on equal terms with the measured, and the flags."""
        measured, efth = self._measured, self._sea.efth[rows]
        predicted = predict(
            efth,
            rao,
            measured.responses,
            context,
            heading=measured.heading[rows],
            speed=measured.speed[rows],
            spread=np.nan_to_num(efth["dspr"].values) if "dspr" in efth.coords else 0.0,
            welch_freq=measured.freq,
        )
        measured.mask(spectrum := predicted["spectrum"].values, rows)
        return spectrum, np.vectorize(_reworded, [object])(predicted["flag"].values)

    def _stored(self, found: Prediction, rao: xr.Dataset) -> None:
        """Flag the windows that a stored RAO was learned from, and give later ones their horizon."""
        since, until = (
            np.datetime64(str(rao.attrs.get(name, "1900")).removesuffix("Z"), "ns")
            for name in ("learned_from", "learned_until")
        )
        start, end = (np.clip(x, *self._span) for x in (self._windows.start, self._windows.end))
        later = start >= until - _ROUNDING
        in_sample = ~later & (end > since + _ROUNDING)
        found.flag[in_sample] += " in_sample"
        if in_sample.any():
            self._context.note(
                f"No score is given for {plural(in_sample.sum(), 'window')}, because "
                f"{rao.attrs['source']} was learned "
                f"from that time, {since.astype('M8[s]')} to {until.astype('M8[s]')}. If that was "
                "another log with no date, give this one its own with --set motion.epoch=TIME."
            )
        step = np.timedelta64(self._context.job.step or self._context.job.window)
        found.ahead[later] = (start[later] - until + _ROUNDING) // step + 1
        for horizon in HORIZONS:
            for at in np.flatnonzero(found.ahead == horizon).tolist():
                found.horizons.setdefault(horizon, {})[at] = found.spectrum[at]

    def _relearned(self, source: str, place: int, refits: int) -> Prediction:
        """Predict each window by the RAO as it was last learned before that window."""
        shape, count, made = self._measured.spectrum.shape, len(self._measured.time), 0
        learning = np.full(shape[:2], "learning", dtype=object)
        found = Prediction(np.full(shape, np.nan), learning, np.full(count, np.nan), {})
        for first, upto, rao in self._refits(source, place, refits):
            wanted = {first + ahead - 1: ahead for ahead in HORIZONS if first + ahead <= count}
            rows = np.array(sorted({*range(first, upto), *wanted}))
            spectrum, flag = self._spectra(rao, rows, self._context.variant(quiet=True))
            own = upto - first
            found.spectrum[first:upto], found.flag[first:upto] = spectrum[:own], flag[:own]
            found.ahead[first:upto] = np.arange(own) + 1
            for at, horizon in wanted.items():
                found.horizons.setdefault(horizon, {})[at] = spectrum[rows == at][0]
            made += 1
        self._context.note(
            f"To score it, {source} is learned anew {plural(made, 'time')}, each from the record so "
            "far, and predicts only later windows. See the key estimator.refits."
        )
        return found

    def _refits(
        self, source: str, place: int, refits: int
    ) -> Iterator[tuple[int, int, xr.Dataset]]:
        """For each refit: the range of windows that it predicts, and its RAO."""
        usable = np.isfinite(self._measured.spectrum[..., 0]).sum(axis=1) > 0
        usable &= np.isfinite(self._sea.parameters[0])
        starts, ends = self._windows.start, self._windows.end[usable]
        ends = ends[ends <= starts[usable].max(initial=starts[0])]
        if not len(ends):
            raise InputError(
                f"{source} is learned from the motion, so it can be scored only on later windows, "
                "and there are none. Give a longer record, or a shorter --set window=DURATION."
            )
        refits = min(refits, len(ends))
        ends = ends[np.arange(refits) * len(ends) // refits]
        firsts = np.searchsorted(starts, ends)
        spans = list(zip(ends, firsts, [*firsts[1:], len(usable)], strict=True))
        refusals = []
        for end, first, upto in self._context.progress(spans, "Learning anew", len(spans)):
            # A sample or a wave record with its timestamp at the very end belongs to the next window.
            quiet = self._context.variant(quiet=True, end=(end - _INSTANT).astype("M8[us]").item())
            try:
                rao = quiet.load_each("rao")[place]
            except InputError as error:
                refusals.append(error)
            else:
                yield first, upto, rao
        if len(refusals) == len(spans):
            raise InputError(f"{source} cannot be learned from the earlier windows: {refusals[-1]}")
        if refusals:
            self._context.note(
                f"At {plural(len(refusals), 'time')} {source} could not be learned yet: {refusals[-1]}"
            )


def _reworded(flag: str) -> str:
    """A prediction's flags, in words that cannot be taken for the log's."""
    return flag.replace("gap", "no_waves").replace("under_way", "off_speed")
