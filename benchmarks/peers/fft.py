"""Times scipy.fft on one thread. Arguments: kind (complex or real), precision, the shape's lengths. Prints JSON."""

import json
import sys
import timeit

import numpy as np
import scipy
from scipy import fft

kind, precision, shape = sys.argv[1], sys.argv[2], [int(length) for length in sys.argv[3:]]
re, im = np.random.default_rng(1).standard_normal((2, *shape)).astype(precision)
signal = re if kind == "real" else re + 1j * im
# The one-dimensional calls spend less time in Python.
transforms = {"real": (fft.rfft, fft.rfftn), "complex": (fft.fft, fft.fftn)}
transform = transforms[kind][len(shape) > 1]
# Freeing a large block stops glibc from returning each result's pages to the system and faulting them in again.
np.empty(30_000_000, np.uint8)

calls = max(1, 200_000 // signal.size)
seconds = min(timeit.repeat(lambda: transform(signal), number=calls, repeat=40)) / calls
print(json.dumps({"library": f"SciPy {scipy.__version__}", "microseconds": 1e6 * seconds}))
