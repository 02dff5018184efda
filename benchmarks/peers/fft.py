"""Times scipy.fft on one thread. Arguments: a kind of ../fft.ts, precision, the shape's lengths. Prints JSON."""

import json
import sys
import timeit
from functools import partial

import numpy as np
import scipy
from scipy import fft

kind, precision, shape = sys.argv[1], sys.argv[2], [int(length) for length in sys.argv[3:]]
re, im = np.random.default_rng(1).standard_normal((2, *shape)).astype(precision)
signal = re + 1j * im if kind == "complex" else re
KERNEL_POINTS = 33


def convolution():
    """Mode "same" on the same padded grid as ours. scipy.signal.fftconvolve would transform the kernel in every call."""
    margin = KERNEL_POINTS // 2
    padded = [fft.next_fast_len(length + margin, real=True) for length in shape]
    spectrum = fft.rfftn(im[(slice(KERNEL_POINTS),) * len(shape)], padded)
    middle = tuple(slice(margin, margin + length) for length in shape)
    return lambda x: fft.irfftn(fft.rfftn(x, padded) * spectrum, padded, overwrite_x=True)[middle]


# The one-dimensional calls spend less time in Python.
transforms = {"real": (fft.rfft, fft.rfftn), "complex": (fft.fft, fft.fftn), "dct2": (fft.dct, fft.dctn)}
transforms["dst1"] = (partial(fft.dst, type=1), partial(fft.dstn, type=1))
transform = convolution() if kind == "convolution" else transforms[kind][len(shape) > 1]
# Freeing a large block stops glibc from returning each result's pages to the system and faulting them in again.
np.empty(30_000_000, np.uint8)

calls = max(1, 200_000 // signal.size)
seconds = min(timeit.repeat(lambda: transform(signal), number=calls, repeat=40)) / calls
print(json.dumps({"library": f"SciPy {scipy.__version__}", "microseconds": 1e6 * seconds}))
