"""Times OpenBLAS's product and Cholesky factorisation. Arguments: size, dtype, repeats. Prints JSON."""

import json
import sys
import timeit

import numpy as np
from openblas import describe_openblas
from scipy.linalg import cholesky

size, dtype, repeats = int(sys.argv[1]), sys.argv[2], int(sys.argv[3])
a, b = np.random.default_rng(1).standard_normal((2, size, size)).astype(dtype)
out = np.empty_like(a)
# Fortran order spares LAPACK a transposing copy.
definite = np.asfortranarray(a + a.T + 4 * size * np.eye(size, dtype=dtype))


def best_ms(call):
    return 1000 * min(timeit.repeat(call, number=1, repeat=repeats))


result = {
    "library": describe_openblas(),
    "matmul": best_ms(lambda: np.matmul(a, b, out=out)),
    "cholesky": best_ms(lambda: cholesky(definite, lower=True, check_finite=False)),
}
print(json.dumps(result))
