import gc
import os

# Before NumPy loads: the tests run in parallel, and BLAS threads would only fight each other.
for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(name, "1")

gc.set_threshold(50_000)  # collections would take a tenth of the time of the tests
