"""Times OpenBLAS's float32 product of a control matrix with a frame. Arguments: rows, columns, repeats. Prints JSON."""

import json
import sys
import timeit

import numpy as np
from openblas import describe_openblas

rows, columns, repeats = map(int, sys.argv[1:])
random = np.random.default_rng(1)
matrix = random.random((rows, columns), dtype=np.float32)
slopes = random.random(columns, dtype=np.float32)
out = np.empty(rows, np.float32)

# The same memory serves as a row-major and a column-major matrix; the faster of the two counts.
layouts = [matrix, matrix.reshape(columns, rows).T]
medians = [np.median(timeit.repeat(lambda: np.dot(a, slopes, out=out), number=1, repeat=repeats)) for a in layouts]
print(json.dumps({"library": describe_openblas(), "ms": 1000 * min(medians)}))
