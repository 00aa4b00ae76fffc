"""Forecasts of the later half of a record, each by a model that knows only what came before."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from seastate_core.conventions import NINETY_PER_CENT, Array
from seastate_plugins.estimators.short_term.design import Design
from seastate_plugins.estimators.short_term.models import Model, Part

_PARTS = 8

Fitter = Callable[[Design, Sequence[Part]], Model]


@dataclass(frozen=True)
class Backtest:
    """Arrays are over (origin, lead)."""

    origins: Array
    predicted: Array
    observed: Array
    deviation: Array

    @property
    def rmse(self) -> Array:
        return np.sqrt(np.mean((self.predicted - self.observed) ** 2, axis=0))

    @property
    def fit(self) -> Array:
        """1 − NRMSE: 1 is perfect, and 0 no better than the mean."""
        return 1 - self.rmse / np.maximum(self.observed.std(axis=0), 1e-12)

    @property
    def coverage(self) -> Array:
        error = np.abs(self.predicted - self.observed)
        return np.mean(error <= NINETY_PER_CENT * self.deviation, axis=0)


class History:
    """The origins whose outcome is logged, in consecutive parts."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._rows = np.array_split(np.flatnonzero(np.isfinite(design.future).all(axis=1)), _PARTS)
        self._parts = [Part.of(design, rows) for rows in self._rows]

    def model(self, fitter: Fitter) -> Model:
        return fitter(self._design, self._parts)

    def backtest(self, fitter: Fitter) -> Backtest:
        """The order, the inputs, the weights and the intervals are all found anew for each part."""
        design, tested = self._design, []
        for at in range(_PARTS // 2, _PARTS):
            model, rows = fitter(design, self._parts[:at]), self._rows[at]
            # The outcomes of the last origins that were fitted lie within this part.
            rows = rows[
                design.origins[rows] > design.origins[self._rows[at - 1][-1]] + design.reach
            ]
            level = design.level[rows, None]
            tested.append(
                (
                    design.origins[rows],
                    design.past[rows] @ model.weights + level,
                    design.future[rows] + level,
                    np.tile(model.deviation, (len(rows), 1)),
                )
            )
        return Backtest(*map(np.concatenate, zip(*tested, strict=True)))
