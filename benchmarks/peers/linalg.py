"""Times dense linear algebra in OpenBLAS and its LAPACK. Prints JSON.

Arguments: dtype, then work:rows:columns:repeats for each timing.
"""

import json
import sys
import timeit

import numpy as np
from openblas import describe_openblas
from scipy import linalg


def prepare(work, rows, columns, dtype):
    a, b = np.random.default_rng(1).standard_normal((2, rows, columns)).astype(dtype)
    out = np.empty_like(a)
    if work == "cholesky":
        np.fill_diagonal(a, 4 * rows)
    # Fortran order spares LAPACK a transposing copy.
    f = np.asfortranarray(a)
    return {
        "matmul": lambda: np.matmul(a, b, out=out),
        "cholesky": lambda: linalg.cholesky(f, lower=True, check_finite=False),
        "lu": lambda: linalg.lu_factor(f, check_finite=False),
        "qr": lambda: linalg.qr(f, mode="economic", check_finite=False),
        "svd": lambda: linalg.svd(f, full_matrices=False, check_finite=False),
        "symmetricEigen": lambda: linalg.eigh(f, driver="evd", check_finite=False),
    }[work]


def best_ms(job):
    work, *sizes = job.split(":")
    rows, columns, repeats = map(int, sizes)
    return 1000 * min(timeit.repeat(prepare(work, rows, columns, sys.argv[1]), number=1, repeat=repeats))


print(json.dumps({"library": describe_openblas(), "ms": [best_ms(job) for job in sys.argv[2:]]}))
