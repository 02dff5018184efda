"""Times one SciPy factorisation and solve for each shift. Arguments: an npz file of K, M, load and shifts. Prints JSON."""

import json
import sys
import time

import numpy as np
import scipy
import scipy.sparse as sp
from scipy.sparse.linalg import splu

arrays = np.load(sys.argv[1])
K, M = (sp.csc_matrix((arrays[name], arrays["indices"], arrays["starts"])) for name in "KM")
start = time.perf_counter()
for shift in arrays["shifts"]:
    # SuperLU's advice for a symmetric matrix that needs no pivoting; its defaults are slower.
    factor = splu(K + shift * M, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    factor.solve(arrays["load"])
per_shift = 1000 * (time.perf_counter() - start) / len(arrays["shifts"])
print(json.dumps({"library": f"SciPy {scipy.__version__}", "msPerShift": per_shift}))
