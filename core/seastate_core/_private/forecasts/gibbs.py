"""A Gibbs sampler for regression with autoregressive errors, for many horizons at once.

    y − b0 − b1·x = φ1·(y1 − b0 − b1·x1) + φ2·(y2 − b0 − b1·x2) + σ·η

The residual is linear in b given φ, and in φ given b. So the data enter only through the sums of
products of a case's nine terms, (lag 1, lag 2, now) by (1, x, y), and a sweep costs the same for
any length of history.
"""

from dataclasses import dataclass

import numpy as np

from seastate_core.conventions import Array

COEFFICIENTS = ("b0", "b1", "phi1", "phi2", "sigma")
CHAINS = 8
WARM_UP = 100  # sweeps
KEPT = 250  # sweeps of each chain


@dataclass(frozen=True)
class Prior:
    """Independent normals about b = (0, 1) and φ = 0, with b1 cut off at 0.

    σ² is scaled inverse chi-square: as if ``cases`` residuals of size ``sigma`` had been seen.
    """

    b_sd: tuple[float, float]
    phi_sd: Array | float
    sigma: float
    cases: Array | float


def squares(products: Array, b: Array, phi: Array) -> Array:
    """The sum of squared residuals, over (horizon, draw), for b and φ over (horizon, draw, 2)."""
    terms = (_signed(phi)[..., :, None] * _signed(b)[..., None, :]).reshape(*b.shape[:2], 9)
    return np.maximum(((terms @ products.reshape(-1, 9, 9)) * terms).sum(axis=-1), 0.0)


def sample(products: Array, count: Array, prior: Prior, random: np.random.Generator) -> Array:
    """The posterior over (coefficient, horizon, chain, sweep).

    ``products`` is over (horizon, 3, 3, 3, 3), and sums ``count`` cases. All horizons use the same
    random numbers, so that a draw that is high at one horizon is high at its neighbours too.
    """
    from scipy.special import gammaincinv

    sweeps, shape = WARM_UP + KEPT, (len(count), CHAINS)
    cases = np.broadcast_to(prior.cases, count.shape)[:, None]
    uniform = random.uniform(1e-12, 1.0, (sweeps, 5, CHAINS))
    chi_square = 2 * gammaincinv((count[:, None] + cases) / 2, uniform[:, None, 4])
    by_lag = products.transpose(0, 1, 3, 2, 4).reshape(-1, 9, 9)
    b_precision = 1 / np.square(prior.b_sd)
    phi_precision = 1 / np.square(np.reshape(prior.phi_sd, (-1, 1)))

    # Chains start far apart, or their agreement would prove nothing.
    phi = np.broadcast_to(random.uniform(-0.5, 1.0, (CHAINS, 2)), (*shape, 2))
    variance = np.broadcast_to(prior.sigma**2 * np.exp(random.normal(0, 2, CHAINS)), shape)
    kept = np.empty((len(COEFFICIENTS), *shape, sweeps))
    for sweep, chances in enumerate(uniform):
        normal = _given(phi, by_lag) / variance[..., None, None]
        b = _pair(normal, *b_precision, chances[:2], mean=1.0, least=0.0)
        normal = _given(b, by_lag.transpose(0, 2, 1)) / variance[..., None, None]
        phi = _pair(normal, phi_precision, phi_precision, chances[2:4])
        variance = (squares(products, b, phi) + cases * prior.sigma**2) / chi_square[sweep]
        kept[..., sweep] = b[..., 0], b[..., 1], phi[..., 0], phi[..., 1], np.sqrt(variance)
    return kept[..., WARM_UP:]


def _signed(pair: Array) -> Array:
    return np.concatenate([-pair, np.ones((*pair.shape[:-1], 1))], axis=-1)


def _given(pair: Array, products: Array) -> Array:
    """The normal equations of the other pair, with their right-hand side as a third column."""
    signed = _signed(pair)
    outer = (signed[..., :, None] * signed[..., None, :]).reshape(*pair.shape[:2], 9)
    return (outer @ products).reshape(*pair.shape[:2], 3, 3)


def _pair(
    normal: Array,
    first_precision: Array,
    second_precision: Array,
    chances: Array,
    mean: float = 0.0,
    least: float = -np.inf,
) -> Array:
    """Two coefficients: the second from its margin, cut off at ``least``, and then the first."""
    from scipy.special import log_ndtr, ndtri, ndtri_exp

    own, cross, right = normal[..., 0, 0] + first_precision, normal[..., 0, 1], normal[..., 0, 2]
    precision = np.maximum(normal[..., 1, 1] - cross**2 / own, 0.0) + second_precision
    centre = (normal[..., 1, 2] + second_precision * mean - cross * right / own) / precision
    root = np.sqrt(precision)
    second = centre - ndtri_exp(np.log(chances[1]) + log_ndtr((centre - least) * root)) / root
    first = (right - cross * second) / own + ndtri(chances[0]) / np.sqrt(own)
    return np.stack([first, second], axis=-1)


def convergence(chains: Array) -> tuple[Array, Array]:
    """Split R-hat and the effective number of draws, of an array that ends in (chain, sweep)."""
    length = chains.shape[-1] // 2
    halves = chains[..., : 2 * length].reshape(*chains.shape[:-2], -1, length)
    within = halves.var(axis=-1, ddof=1).mean(axis=-1)
    total = within * (length - 1) / length + halves.mean(axis=-1).var(axis=-1, ddof=1)
    power = np.abs(np.fft.rfft(halves - halves.mean(axis=-1, keepdims=True), 2 * length)) ** 2
    covariance = np.fft.irfft(power.mean(axis=-2))[..., : length // 2 * 2] / (length - 1)
    correlation = 1 - (within[..., None] - covariance) / total[..., None]
    # Sums of neighbouring lags are positive for as long as they are more than noise.
    pairs = correlation[..., ::2] + correlation[..., 1::2]
    time = 2 * (pairs * np.cumprod(pairs > 0, axis=-1)).sum(axis=-1) - 1
    return np.sqrt(total / within), halves.shape[-2] * length / np.maximum(time, 1.0)
