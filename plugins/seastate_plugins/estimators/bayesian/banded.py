"""Non-negative least squares where the Hessian is banded.

A symmetric matrix is held as ``band[j, d] = H[j + d, j]``, whose transpose is LAPACK's lower form.
"""

import numpy as np

from seastate_core.conventions import Array

_MOST_EXCHANGES = 1000  # a solve from nothing takes about twenty
_PATIENCE = 8  # exchanges of all wrong unknowns at once that may pass without progress


def log_determinant(band: Array) -> float:
    from scipy.linalg import cholesky_banded

    return float(2 * np.log(cholesky_banded(band.T, lower=True, check_finite=False)[0]).sum())


def solve_non_negative(band: Array, right: Array, free: Array, tolerance: float) -> Array:
    """The x ≥ 0 at which x·H·x − 2·right·x is least. ``free`` is a guess of where x > 0.

    This is block principal pivoting: solve for the free unknowns, bind those that come out negative
    and free those that the gradient would raise. Exchanging them all at once can cycle, so when that
    stalls only the last is exchanged, which cannot. An unknown may be negative by ``tolerance``
    times the largest, and a gradient by that times the largest of ``right``.

    Raises:
        numpy.linalg.LinAlgError: H is not positive definite, or the exchanges do not end.
    """
    from scipy.linalg import solveh_banded
    from scipy.linalg.blas import dsbmv

    free = free.copy()
    fewest, patience = len(right) + 1, _PATIENCE
    slack = tolerance * np.abs(right).max()
    for _ in range(_MOST_EXCHANGES):
        x = np.zeros(len(right))
        if len(kept := np.flatnonzero(free)):
            part = _rows_and_columns(band, kept).T
            x[kept] = solveh_banded(
                part, right[kept], overwrite_ab=True, lower=True, check_finite=False
            )
        gradient = dsbmv(band.shape[1] - 1, 1.0, band.T, x, lower=1) - right
        wrong = np.flatnonzero(np.where(free, x < -tolerance * x.max(), gradient < -slack))
        if not len(wrong):
            return x
        fewest, patience = (
            min(fewest, len(wrong)),
            (_PATIENCE if len(wrong) < fewest else patience - 1),
        )
        free[wrong if patience >= 0 else wrong[-1]] ^= True
    raise np.linalg.LinAlgError("the active set does not settle")


def _rows_and_columns(band: Array, kept: Array) -> Array:
    """The band of H[kept][:, kept], which is narrower as well as shorter."""
    width = band.shape[1]
    narrow = int((np.searchsorted(kept, kept + width) - np.arange(len(kept))).max())
    beyond = np.append(kept, np.full(narrow - 1, len(band) + width))
    offsets = np.lib.stride_tricks.sliding_window_view(beyond, narrow) - kept[:, None]
    return band.take(offsets + width * kept[:, None], mode="clip") * (offsets < width)
