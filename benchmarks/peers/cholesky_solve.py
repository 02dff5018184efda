"""Times LAPACK's Cholesky factorisation and solve in float64. Arguments: size, right-hand sides, repeats. Prints JSON."""

import json
import sys
import timeit

import numpy as np
from openblas import describe_openblas
from scipy import linalg

size, sides, repeats = map(int, sys.argv[1:])
random = np.random.default_rng(1)
# Fortran order spares LAPACK a transposing copy.
a = np.asfortranarray(random.standard_normal((size, size)))
b = np.asfortranarray(random.standard_normal((size, sides)))
np.fill_diagonal(a, 4 * size)


def solve():
    return linalg.cho_solve(linalg.cho_factor(a, lower=True, check_finite=False), b, check_finite=False)


print(json.dumps({"library": describe_openblas(), "ms": 1000 * min(timeit.repeat(solve, number=1, repeat=repeats))}))
