"""Times SciPy's conversion of cell matrices to compressed rows. Arguments: an .npz of a mesh, repeats. Prints JSON."""

import json
import sys
import timeit

import numpy as np
import scipy
import scipy.sparse as sp

path, repeats = sys.argv[1], int(sys.argv[2])
with np.load(path) as arrays:
    cells, points = arrays["cells"], arrays["points"]

# The P1 stiffness triplets, which are not timed.
corners = cells.shape[1]
edges = points[cells[:, 1:]] - points[cells[:, :1]]
inverse = np.linalg.inv(edges).transpose(0, 2, 1)
gradients = np.concatenate([-inverse.sum(axis=1, keepdims=True), inverse], axis=1)
volumes = np.abs(np.linalg.det(edges)) / np.prod(np.arange(1, corners))
values = (gradients @ gradients.transpose(0, 2, 1) * volumes[:, None, None]).ravel()
rows = np.repeat(cells, corners, axis=1).ravel()
columns = np.tile(cells, corners).ravel()
triplets = sp.coo_matrix((values, (rows, columns)), shape=(len(points),) * 2)

matrix = triplets.tocsr()
x = np.sin(np.arange(len(points)))
result = {
    "library": f"SciPy {scipy.__version__}",
    "ms": 1000 * min(timeit.repeat(triplets.tocsr, number=1, repeat=repeats)),
    "entries": matrix.nnz,
    "energy": x @ (matrix @ x),
}
print(json.dumps(result))
