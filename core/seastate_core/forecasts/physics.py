"""The physics forecast: Hs and responses for any row of a timeline, on any heading."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from seastate_core import EstimatorContext, Reporter, Role
from seastate_core.conventions import Array
from seastate_core.forecasts.timeline import Timeline
from seastate_core.results import flagged
from seastate_core.seakeeping import parse_response, predict
from seastate_core.waves import parameters, spectrum

HS = "hs"
_BLOCK = 1500  # spectra at once: an archive of forecasts would not fit in memory as model spectra
_FLAGS = ("outside_rao", "under_way")


def is_directed(waves: xr.Dataset) -> bool:
    """Whether the validated ``waves`` have directions."""
    return "dir" in waves.dims or any(re.fullmatch(r"dp?m(_\w+)?", str(name)) for name in waves)


def note_no_direction(role: Role, context: Reporter) -> None:
    context.note(
        f"With no direction in the {role}, each response is for the direction that is worst "
        f"for it. If you know the direction, give it with --set {role}.dm=DEGREES."
    )


class Predicted(NamedTuple):
    """The physics forecast. Each array is over (row, quantity)."""

    sda: Array
    mpm: Array
    period: Array
    """The response's Tz; for Hs the waves' mean or peak period, if they have one."""
    allowance: Array
    """The ``sda`` that waves beyond the RAO's frequencies could add."""
    flags: dict[str, Array]
    """For each flag, where it is raised."""

    def select(self, rows: Array) -> "Predicted":
        flags = {word: raised[rows] for word, raised in self.flags.items()}
        return Predicted(
            self.sda[rows], self.mpm[rows], self.period[rows], self.allowance[rows], flags
        )


class Physics:
    """Predicts the quantities ``names`` from the job's input ``role`` and an RAO.

    Those among ``columns`` are read from the input as they are.
    """

    def __init__(
        self,
        names: Sequence[str],
        columns: Collection[str],
        role: Role,
        rao: xr.Dataset | None,
        context: EstimatorContext,
    ) -> None:
        self._role, self._rao, self._context = role, rao, context
        self._waves = waves = context.load(role)
        self._is_response = np.array([name not in columns for name in names])
        dofs = [] if rao is None else rao["dof"].values.tolist()
        responses = {
            name: parse_response(name, context.job, dofs) for name in names if name not in columns
        }
        self._responses = list(responses.values())
        self.units = [
            responses[name].unit if name in responses else "m" * (name == HS) for name in names
        ]
        self._columns = {index: name for index, name in enumerate(names) if name in columns}
        self._sea = parameters(waves) if self._columns else xr.Dataset()
        self.directional = is_directed(waves) and bool(responses)
        self._speed = context.job.speed or 0.0
        if rao is not None and "speed" in rao.coords and context.job.speed is None:
            self._speed = 0.0 if rao["speed"].ndim else float(rao["speed"])
            context.note(f"The speed is taken to be {self._speed:g} m/s. See the key speed.")
        if responses and not self.directional:
            note_no_direction(role, context)

    def at(self, line: Timeline, rows: Array, heading: Array) -> Predicted:
        """The forecast for these rows, each on its own heading in degrees.

        A row between two records has interpolated values, and the flags of both records.
        """
        share = line.share[rows, None]
        records = np.stack([line.record[rows], line.record[rows] + (share[:, 0] > 0)])
        values = np.full((4, *records.shape, len(self._is_response)), np.nan)
        sda, _, period, _ = values
        flags = {word: np.zeros(sda.shape[1:], bool) for word in _FLAGS}
        for index, column in self._columns.items():
            sda[..., index] = self._sea[column].values[records]
            if name := next((name for name in ("tm02", "tp") if name in self._sea), None):
                period[..., index] = self._sea[name].values[records]
        known = np.isfinite(heading) | (not self.directional)
        if self._responses and known.any():
            # Each (record, heading) as one complex number, so that none is computed twice.
            pairs = records[:, known] + 1j * (heading[known] % 360.0 if self.directional else 0.0)
            distinct, back = np.unique(pairs, return_inverse=True)
            table = self._responses_in(distinct.real.astype(int), distinct.imag)
            table = table[:, back.reshape(pairs.shape)]
            cells = np.ix_(known, self._is_response)
            for kind, side in np.ndindex(values.shape[:2]):
                values[kind, side][cells] = table[kind, side]
            for word, raised in zip(_FLAGS, table[len(values) :], strict=True):
                flags[word][cells] = raised.any(axis=0)
        flags["no_heading"] = ~known[:, None] & self._is_response
        sda, mpm, period, more = (ends[0] + share * (ends[1] - ends[0]) for ends in values)
        flags["gap"] = np.isnan(sda) & ~flags["no_heading"] & ~flags["outside_rao"]
        return Predicted(sda, mpm, period, np.nan_to_num(more), flags)

    def _responses_in(self, records: Array, heading: Array) -> Array:
        """``sda``, ``mpm``, ``tz``, the allowance and the flags by (pair, response). ``records`` rise."""
        assert self._rao is not None
        quiet, tables = self._context.variant(quiet=True), []
        for first in np.unique(records // _BLOCK) * _BLOCK:
            # Whole blocks, so that a model spectrum's grid does not depend on what was observed.
            waves = self._waves.isel(time=slice(first, first + _BLOCK))
            efth = spectrum(waves, self._context, self._role)
            inside = np.arange(*np.searchsorted(records, [first, first + _BLOCK]))
            for part in np.array_split(inside, -(-len(inside) // _BLOCK)):
                chosen = records[part] - first
                spread = np.nan_to_num(waves["dspr"].values[chosen]) if "dspr" in waves else 0.0
                inputs = efth.isel(time=chosen), self._rao, self._responses, quiet
                result = predict(*inputs, heading=heading[part], speed=self._speed, spread=spread)
                raised = [flagged(result["flag"].values, word) for word in _FLAGS]
                sda, mpm, tz, bound = (result[n].values for n in ("sda", "mpm", "tz", "sda_bound"))
                tables.append([sda, mpm, tz, np.sqrt(np.maximum(bound**2 - sda**2, 0)), *raised])
        return np.concatenate(tables, axis=1)
