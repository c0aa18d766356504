"""Settings for the whole suite."""

import os

# The test matrices are small, and BLAS threads would only compete with the Dask workers that tests start.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
