"""Accuracy, speed and memory. Each module has a ``main`` that prints its figures."""

import os

# Before NumPy loads: every figure is for one core.
for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[name] = "1"


class MissingDataError(Exception):
    """A benchmark needs real files that are not beside this checkout."""
