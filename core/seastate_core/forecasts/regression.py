"""One quantity's error model: a posterior for each horizon, and the distribution that it predicts."""

import zlib

import numpy as np

from seastate_core.conventions import Array
from seastate_core.forecasts import gibbs
from seastate_core.forecasts.cases import Model, Origin, QuantityHistory, Scale
from seastate_core.forecasts.gibbs import COEFFICIENTS, LINE, TERMS, Prior, signed
from seastate_core.forecasts.timeline import HOUR

# h: the edges of the bands of horizon. They are the seven horizons of Milne et al. (2026), with longer
# ones, and with finer ones in the first hours, when the last error quickly loses its predictive value.
EDGES = np.array([0, 1, 2, 3, 6, 12, 24, 48, 72, 96, 120, 168, 240, 384], float)
ENOUGH_DAYS = 7  # with observations: a few weather systems
DEFAULT_ERROR = 0.35  # relative: more than the 0.30 of five-day Hs forecasts at the buoy M6
_SPREAD_DAYS = 20  # of history, at which a trend in the residuals' size is applied by half
_DAY = 24.0  # h
_MEANINGS = {
    "b0": "bias",
    "b1": "slope on the physics forecast",
    "b_period": "slope on the forecast's period",
    "b_earlier": "slope on the forecast of the hours before, relative to its own",
    "b_later": "slope on the forecast of the hours after, relative to its own",
    "phi1": "weight of the latest error",
    "phi2": "weight of the second-last error, or in the log model of the last 12 h's mean error",
    "sigma": "standard deviation of the error that is left",
    "days": "days on which forecasts and measurements overlap",
    "autocorrelation": "correlation of the residuals at successive times",
    "rhat": "largest split R-hat of the coefficients: near 1 when the chains agree",
    "ess": "least effective number of draws of the coefficients",
}


def meaning(name: str) -> str:
    """The long name of an entry in ``Regression.summary``."""
    if name.endswith("_sd"):
        return f"posterior standard deviation of {name[:-3]}"
    return "posterior mean of the " * (name in COEFFICIENTS) + _MEANINGS[name]


class Regression:
    """The regression of one quantity, fitted to what was known at the time ``until``.

    ``usual`` is the quantity's typical size, which is used if nothing has been observed. ``name`` and
    ``seed`` choose the random numbers.
    """

    def __init__(
        self,
        name: str,
        past: QuantityHistory,
        model: Model,
        until: np.datetime64,
        usual: float,
        seed: int,
    ) -> None:
        self.past, known = past, past.known(until)
        learned = known.any()
        level = float(np.median(past.observed[known])) if learned else usual
        highest = max(past.raw[known].max(), 1e-3 * level) if learned else np.inf
        ranges = np.zeros((3, past.covariates.shape[1]))
        for index, values in enumerate(past.covariates[known].T):
            if model == "log" and np.isfinite(values).any():
                ranges[:, index] = np.nanquantile(values, [0, 0.5, 1])
        self.scale = Scale(model, level, highest, ranges)
        rows, horizon, terms = past.cases(until, self.scale)
        hours = (past.line.time[rows] - np.datetime64(0, "ns")) / HOUR
        band = np.searchsorted(EDGES, horizon + 1e-6) - 1

        bands = len(EDGES) - 1
        self.centres, self.longest = (EDGES[:-1] + EDGES[1:] - 1) / 2, np.zeros(bands)
        self.days, self.count = np.zeros((2, bands))
        products, self._series = np.zeros((bands, *TERMS, *TERMS)), {}
        for at in np.unique(band[band < bands]):
            inside = np.flatnonzero(band == at)
            inside = inside[np.lexsort([horizon[inside], hours[inside]])]
            times, nearest = np.unique(hours[inside], return_index=True)
            self._series[at] = times, terms[inside[nearest]]
            self.centres[at], self.longest[at] = horizon[inside].mean(), horizon[inside].max()
            # Cases that overlap in time share their error. Those within a horizon's length count
            # as one, or the posterior would be as narrow as if each were new evidence.
            shared = _DAY if model == "basic" else min(self.centres[at] + 1, _DAY)
            self.count[at] = len(np.unique(times // shared))
            self.days[at] = len(np.unique((times - times[0]) // _DAY))
            flat = terms[inside].reshape(len(inside), -1)
            products[at] = (flat.T @ flat).reshape(2 * TERMS) * self.count[at] / len(flat)

        self.ready = self.days >= ENOUGH_DAYS
        """Over bands: whether the band has enough history to be calibrated."""
        self.reach = self.longest[self.ready].max() if self.ready.any() else -np.inf
        """The longest calibrated horizon, in hours."""
        self._prior = self._prior_for(model)
        random = np.random.default_rng([seed, zlib.crc32(name.encode())])
        self.chains = gibbs.sample(products, self.count, self._prior, random)
        self._posterior = self.chains.reshape(len(COEFFICIENTS), bands, -1)
        self._posterior = self._posterior[..., random.permutation(self._posterior.shape[-1])]
        b = np.moveaxis(self._posterior[:LINE], 0, -1)
        squares = gibbs.squares(products, b, 0 * b[..., :2])
        self._marginal_variance = squares / np.maximum(self.count, 1)[:, None]
        """Over (band, draw): the variance of the error if no recent error is known."""
        self._spread_slopes, self._range = np.zeros(3), np.zeros((2, 3))
        self.residuals = self._residuals(until)
        """For each row that was learned from, its error in standard deviations. Others are NaN."""
        if model == "log" and self.ready.any():
            self._fit_spread()

    def _spread_terms(self, rows: Array, raw: Array) -> Array:
        """The predictors of the spread: 1, the forecast's size, and how fast the forecast changes."""
        change = np.hypot(*self.scale.p(self.past.covariates[rows])[:, 1:].T)
        return np.column_stack([np.ones(len(rows)), self.scale.x(raw), change])

    def _fit_spread(self) -> None:
        """Regress the spread on the residuals' size, with more shrinkage for a shorter history."""
        rows = np.flatnonzero(np.isfinite(self.residuals))
        terms, size = self._spread_terms(rows, self.past.raw[rows]), np.abs(self.residuals[rows])
        self._range = np.quantile(terms, [0.01, 0.99], axis=0)
        terms = terms.clip(*self._range)
        slopes = np.linalg.lstsq(terms, size / max(size.mean(), 1e-30), rcond=1e-6)[0]
        self._spread_slopes = slopes * self.days.max() / (self.days.max() + _SPREAD_DAYS)
        factor = np.exp(terms @ self._spread_slopes)
        # Rescale, so that the standardised errors keep their mean square.
        ratio = np.sum((size / factor) ** 2) / max(np.sum(size**2), 1e-30)
        self._spread_slopes[0] += np.log(max(ratio, 1e-30)) / 2
        self.residuals[rows] /= np.exp(terms @ self._spread_slopes)

    def _prior_for(self, model: Model) -> Prior:
        # The days that the history lacks are filled with pseudo-cases whose error is DEFAULT_ERROR.
        lacking = np.maximum(1 - self.days / ENOUGH_DAYS, 0.0)
        cases = np.maximum(lacking * np.maximum(2 * self.count, 10.0), 0.01)
        if model == "log":
            phi_sd = 0.5 / np.sqrt(1 + self.centres / 12)
            return Prior((0.4, 0.5, 0.5, 0.5, 0.2), phi_sd, DEFAULT_ERROR, cases)
        # Milne et al. (2026), section 3.3, give b0 and b1 variances of 3, for half of our sda.
        sigma = DEFAULT_ERROR * (self.scale.level if model == "basic" else 1.0)
        return Prior((2 * np.sqrt(3), 1.0, 1.0, 1.0, np.sqrt(3)), 1.0, sigma, cases)

    def uncalibrated(self, lead: Array) -> Array:
        """Whether there is too little history for these leads."""
        return lead > self.reach * 1.1 + 1

    def predict(self, rows: Array, raw: Array, origin: Origin, draws: int) -> tuple[Array, Array]:
        """The centre and spread of y over (row, draw), one for each draw of the coefficients."""
        chosen = np.arange(draws) % self._posterior.shape[-1]
        used = self.ready if self.ready.any() else ~self.ready
        posterior, lead = self._posterior[:, used][..., chosen], self.past.line.lead[rows]
        b, (phi1, phi2, sigma) = posterior[:LINE], posterior[LINE:]
        first, second = origin.lags[:, -1, None, None] - np.tensordot(origin.lags[:, :-1], b, 1)
        marginal = np.maximum(self._marginal_variance[used][:, chosen], sigma**2)
        variance = marginal + origin.weight**2 * (sigma**2 - marginal)

        horizon, centres = lead + origin.delay, self.centres[used]
        blend = np.array([np.interp(horizon, centres, unit) for unit in np.eye(len(centres))]).T
        terms = self.scale.terms(raw, self.past.covariates[rows], raw)[:, :-1]
        centre = (terms[:, :, None] * blend[:, None]).reshape(len(rows), -1) @ b.reshape(-1, draws)
        centre += blend @ (phi1 * first + phi2 * second)
        variance = blend @ variance
        if self.ready.any():
            variance[self.uncalibrated(lead)] += self._prior.sigma**2
        widening = np.exp(self._spread_terms(rows, raw).clip(*self._range) @ self._spread_slopes)
        return centre, np.sqrt(variance) * (self.scale.noise(raw) * widening)[:, None]

    def _residuals(self, until: np.datetime64) -> Array:
        """Each known row's error in predicted standard deviations, and NaN for the other rows."""
        past, known = self.past, self.past.known(until) & self.past.ahead
        standard = np.full(len(known), np.nan)
        for forecast in np.unique(past.line.forecast[known]):
            rows = past.line.rows(forecast)
            rows = rows[known[rows]]
            origin, raw = past.origin(forecast, self.scale), past.raw[rows]
            centre, spread = self.predict(rows, raw, origin, 100)
            error = self.scale.y(raw, past.observed[rows]) - centre.mean(axis=1)
            standard[rows] = error / spread.mean(axis=1)
        return standard

    def summary(self) -> dict[str, Array]:
        """For each band: the posterior, the sampler's convergence, and the residuals' correlation."""
        covariates = zip(COEFFICIENTS[1:], np.ptp(self.scale.ranges, axis=0), strict=False)
        names = ["b0", "b1", *(name for name, spread in covariates if spread)]
        names += ["sigma"] if self.scale.model == "basic" else ["phi1", "phi2", "sigma"]
        used = list(map(COEFFICIENTS.index, names))
        mean, table = self._posterior.mean(axis=-1), {}
        for index in used:
            table[COEFFICIENTS[index]] = mean[index]
            table[f"{COEFFICIENTS[index]}_sd"] = self._posterior[index].std(axis=-1)
        rhat, effective = gibbs.convergence(self.chains[used])
        correlation = np.full(len(self.days), np.nan)
        for band, (hours, terms) in self._series.items():
            residual = terms @ signed(mean[:LINE, band]) @ signed(mean[LINE:-1, band])
            steps = np.diff(hours)
            if len(steps) > 10:
                near = steps <= 1.5 * np.median(steps)
                early, late = residual[:-1][near], residual[1:][near]
                size = np.sqrt(early @ early * (late @ late))
                correlation[band] = early @ late / max(size, 1e-30)
        convergence = {"rhat": rhat.max(axis=0), "ess": effective.min(axis=0).astype(int)}
        return table | {"days": self.days.astype(int), "autocorrelation": correlation} | convergence
