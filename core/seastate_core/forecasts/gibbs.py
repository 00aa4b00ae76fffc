"""A Gibbs sampler for regression with autoregressive errors, for many horizons at once.

    e = y − b0 − b·p − b1·x        e = φ1·e1 + φ2·e2 + σ·η

y is the observation, x the physics forecast, p three covariates, e1 and e2 two lagged errors, and η
is standard normal. With p = 0 these are equations 8 and 9 of Milne et al. (2026).

The residual is linear in b given φ, and in φ given b. So the data enter only through sums of products
of each case's terms, and a sweep costs the same for any length of history.
"""

from dataclasses import dataclass

import numpy as np

from seastate_core.conventions import Array

COEFFICIENTS = ("b0", "b_period", "b_earlier", "b_later", "b1", "phi1", "phi2", "sigma")
LINE = 5  # the number of coefficients b, which come first
TERMS = (3, LINE + 1)
"""The shape of a case: (lag 1, lag 2, now) by (1, the three p, x, y)."""
CHAINS = 16
WARM_UP = 60  # sweeps
KEPT = 125  # sweeps of each chain
_B_MEAN = np.eye(LINE)[-1]


@dataclass(frozen=True)
class Prior:
    """Independent normal priors: about 1 and truncated at 0 for b1, and about 0 for the others.

    σ² is scaled inverse chi-square, as if ``cases`` residuals of size ``sigma`` had been seen.
    ``phi_sd`` and ``cases`` may differ between horizons.
    """

    b_sd: tuple[float, ...]
    phi_sd: Array | float
    sigma: float
    cases: Array | float


def squares(products: Array, b: Array, phi: Array) -> Array:
    """The sum of squared residuals. ``b`` and ``phi`` are over (horizon, draw, coefficient)."""
    terms = (signed(phi)[..., :, None] * signed(b)[..., None, :]).reshape(*b.shape[:2], -1)
    square = products.reshape(len(products), terms.shape[-1], -1)
    return np.maximum(((terms @ square) * terms).sum(axis=-1), 0.0)


def sample(products: Array, count: Array, prior: Prior, random: np.random.Generator) -> Array:
    """Draw from the posterior of the coefficients.

    All horizons use the same random numbers, so that a draw that is high at one horizon is high at
    the neighbouring ones too.

    Parameters
    ----------
    products : shape (horizon, *TERMS, *TERMS)
        For each horizon, ``np.einsum("cij,ckl->ijkl", terms, terms)`` of the cases' terms over
        (case, *TERMS). Where σ is multiplied by x, divide each case's terms by its x first.
    count : shape (horizon,)
        The number of cases in each sum.
    prior
        The prior of the coefficients.
    random
        The source of random numbers.

    Returns
    -------
    shape (coefficient, horizon, chain, sweep)
        The draws after the warm-up, in the order of ``COEFFICIENTS``.

    References
    ----------
    Milne et al. (2026), equations 8 and 9.
    """
    from scipy.special import gammaincinv

    sweeps, shape = WARM_UP + KEPT, (len(count), CHAINS)
    cases = np.broadcast_to(prior.cases, count.shape)[:, None]
    uniform = random.uniform(1e-12, 1.0, (sweeps, len(COEFFICIENTS), CHAINS))
    freedoms, which = np.unique(count + cases[:, 0], return_inverse=True)  # many are the same
    chi_square = 2 * gammaincinv(freedoms[:, None] / 2, uniform[:, None, -1])[:, which]
    by_lag = products.transpose(0, 1, 3, 2, 4).reshape(-1, *np.square(TERMS))
    by_term = np.ascontiguousarray(by_lag.transpose(0, 2, 1))
    b_prior = np.column_stack([np.eye(LINE), _B_MEAN]) / np.square(prior.b_sd)[:, None]
    phi_prior = np.eye(2, 3) / np.square(np.reshape(prior.phi_sd, (-1, 1, 1, 1)))

    # Chains start far apart, or their agreement would prove nothing.
    phi = np.broadcast_to(random.uniform(-0.5, 1.0, (CHAINS, 2)), (*shape, 2))
    variance = np.broadcast_to(prior.sigma**2 * np.exp(random.normal(0, 2, CHAINS)), shape)
    kept = np.empty((sweeps, *shape, len(COEFFICIENTS)))
    for sweep, uniforms in enumerate(uniform):
        b = _draw(_given(phi, variance, by_lag) + b_prior, uniforms[:LINE], least=0.0)
        phi = _draw(_given(b, variance, by_term) + phi_prior, uniforms[LINE:-1])
        variance = (squares(products, b, phi) + cases * prior.sigma**2) / chi_square[sweep]
        kept[sweep] = np.dstack([b, phi, np.sqrt(variance)])
    return kept[WARM_UP:].transpose(3, 1, 2, 0)


def signed(coefficients: Array) -> Array:
    """(−coefficients, 1), whose dot product with a case's terms is the residual."""
    factors = np.empty((*coefficients.shape[:-1], coefficients.shape[-1] + 1))
    factors[..., :-1], factors[..., -1] = -coefficients, 1.0
    return factors


def _given(known: Array, variance: Array, products: Array) -> Array:
    """The normal equations of b given φ, or of φ given b. The last column is the right-hand side."""
    factors = signed(known)
    outer = factors[..., :, None] * factors[..., None, :]
    sums = outer.reshape(*variance.shape, -1) @ products / variance[..., None]
    size = round(sums.shape[-1] ** 0.5)
    return sums.reshape(*variance.shape, size, size)[..., :-1, :]


def _draw(normal: Array, uniforms: Array, least: float = -np.inf) -> Array:
    """A multivariate normal draw from its normal equations, with one uniform number a coefficient.

    Gaussian elimination leaves the last coefficient's marginal distribution, which is truncated below
    at ``least``. Back-substitution then draws each other coefficient, given those after it.
    """
    from scipy.special import log_ndtr, ndtri, ndtri_exp

    # With the coefficients first, NumPy's inner loops run over all horizons and chains.
    work, size = normal.transpose(2, 3, 0, 1).copy(), len(uniforms)
    roots, draw = np.empty((2, size, *normal.shape[:2]))
    for at in range(size):
        roots[at] = np.sqrt(work[at, at])
        work[at, at + 1 :] /= work[at, at]
        work[at + 1 :, at + 1 :] -= work[at + 1 :, at, None] * work[at, at + 1 :]
    above = log_ndtr((work[-1, -1] - least) * roots[-1])
    draw[-1] = work[-1, -1] - ndtri_exp(np.log(uniforms[-1]) + above) / roots[-1]
    draw[:-1] = work[:-1, -1] + ndtri(uniforms[:-1, None]) / roots[:-1]
    for at in range(size - 1, 0, -1):
        draw[:at] -= work[:at, at] * draw[at]
    return draw.transpose(1, 2, 0)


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
