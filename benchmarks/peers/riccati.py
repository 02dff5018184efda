"""Times SciPy's Riccati solver on the model in a JSON file. Arguments: the file, repeats. Prints JSON."""

import json
import sys
import timeit
from pathlib import Path

import numpy as np
from openblas import describe_openblas
from scipy.linalg import solve_discrete_are


def read(matrix):
    data = np.array(matrix["data"], float)
    return (data.view(complex) if matrix.get("complex") else data).reshape(matrix["shape"])


A, C, Q, R = map(read, json.loads(Path(sys.argv[1]).read_text()))
times = timeit.repeat(lambda: solve_discrete_are(A.conj().T, C.conj().T, Q, R), number=1, repeat=int(sys.argv[2]))
print(json.dumps({"library": describe_openblas(), "ms": 1000 * min(times)}))
