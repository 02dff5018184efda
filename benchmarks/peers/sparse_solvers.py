"""Times SciPy on the five-point Laplacian. Arguments: side, CG iterations, repeats. Prints JSON."""

import json
import sys
import timeit

import numpy as np
import scipy
import scipy.sparse as sp
from scipy.sparse.linalg import cg, splu

side, iterations, repeats = map(int, sys.argv[1:])
line = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
by_rows = sp.kronsum(line, line, format="csr")
by_columns = by_rows.tocsc()
b = np.random.default_rng(1).standard_normal(side * side)


def best_ms(call, count=repeats):
    return 1000 * min(timeit.repeat(call, number=1, repeat=count))


def direct(**options):
    factor = splu(by_columns, **options)
    return {
        "total": best_ms(lambda: splu(by_columns, **options).solve(b)),
        "solve": best_ms(lambda: factor.solve(b)),
        "entries": factor.L.nnz,
    }


def iterate():
    # The relative tolerance has had two names.
    tolerance = "tol" if tuple(map(int, scipy.__version__.split(".")[:2])) < (1, 12) else "rtol"
    _, done = cg(by_rows, b, maxiter=iterations, atol=0, **{tolerance: 1e-300})
    assert done == iterations


result = {
    "library": f"SciPy {scipy.__version__}",
    "default": direct(),
    # SuperLU's advice for a symmetric matrix that needs no pivoting.
    "tuned": direct(permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}),
    "product": best_ms(lambda: by_rows @ b, iterations),
    "cg": best_ms(iterate) / iterations,
}
print(json.dumps(result))
