import { InputError, NumericalError, type OperatorWithAdjoint } from "@ao/core";
import { checkOptions, checkPositive, describe, lazy, sizeOf, symmetric } from "@ao/core/internal";
import { cgWorkspace } from "@ao/krylov";
import { frameOf, isotropy } from "../anisotropy.js";
import type { Prior } from "../api.js";
import { deferred, gaussian } from "../gaussian.js";
import { valuesAt } from "../varying.js";
import type { Grid, StationaryOptions } from "./api.js";
import { definiteEmbedding, type Embedding, type GridCovariance, leastEmbedding } from "./embedding.js";
import { type CheckedGrid, checkedGrid, nodesOf } from "./grid.js";
import { correlationOf } from "./kernels.js";

/** Eigenvalues below this share of the largest have too few digits to invert. */
const MIN_EIGENVALUE_SHARE = 1e-12;
/** The precision's iteration aims for the first residual, and settles for the second where rounding stops it. */
const [TOLERANCE, MAX_RESIDUAL] = [1e-10, 1e-6];
const MAX_ITERATIONS = 2000;

function covarianceOn({ counts, spacing, periodic }: CheckedGrid, options: StationaryOptions): GridCovariance {
  const { kernel = "matern", sigma, range, smoothness, anisotropy = isotropy(counts.length), nugget = 0 } = options;
  checkPositive("sigma", sigma);
  checkPositive("sigma²", sigma * sigma);
  checkPositive("range", range);
  if (!(Number.isFinite(nugget) && nugget >= 0)) {
    throw new InputError(`nugget is ${describe(nugget)}, expected a variance of at least 0.`);
  }
  const { axes, stretch } = frameOf(anisotropy, counts.length);
  const inSpace = <T>(list: readonly T[], absent: T): T[] => [0, 1, 2].map((axis) => list[axis] ?? absent);
  const steps = spacing.map((step, i) => axes.map((axis, k) => (step * axis[i]) / (range * stretch[k])));
  const extents = spacing.map((step, i) => (range * Math.hypot(...axes.map((axis, k) => stretch[k] * axis[i]))) / step);
  return {
    counts: inSpace(counts, 1),
    periodic: inSpace(periodic, false),
    correlation: correlationOf(kernel, smoothness),
    steps: inSpace(steps, []).map((step) => inSpace(step, 0)),
    extents: inSpace(extents, 1),
    variance: sigma * sigma,
    nugget,
  };
}

const largestOf = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, value), 0);

/** By conjugate gradients. The block of the embedding's inverse differs from the answer only near the boundary. */
function iterativeInverse(
  Q: OperatorWithAdjoint,
  embedding: Embedding,
  counts: readonly number[],
): OperatorWithAdjoint {
  const floor = Number.EPSILON * largestOf(embedding.eigenvalues);
  const inverses = embedding.eigenvalues.map((value) => 1 / Math.max(value, floor));
  const preconditioner = embedding.torus.block(inverses, counts);
  const options = { preconditioner, tolerance: TOLERANCE, maxIterations: MAX_ITERATIONS };
  const solver = cgWorkspace(Q.rows);
  return symmetric(Q.rows, (x, out) => {
    const { status, residual } = solver.solve(Q, x, options);
    if (!(residual <= MAX_RESIDUAL)) {
      const ending = `ended in ${status} at a residual of ${residual.toPrecision(2)}`;
      throw new NumericalError(
        `The solve with the covariance ${ending}, expected ${MAX_RESIDUAL}; a nugget would help.`,
      );
    }
    out.set(solver.x);
  });
}

/**
 * A stationary field on a regular grid, by FFT. Its covariance is exact, and so are its samples, whose embedding is
 * padded on first use until it is positive semidefinite.
 */
export function stationaryPrior(grid: Grid, options: StationaryOptions): Prior {
  const checked = checkedGrid(grid);
  checkOptions(options, ["kernel", "sigma", "range", "smoothness", "anisotropy", "nugget", "mean"]);
  const model = covarianceOn(checked, options);
  const { counts, nugget } = model;
  const least = leastEmbedding(model);
  const size = sizeOf(counts);
  const definite = lazy(() => definiteEmbedding(model, least));
  const covariance = least.torus.block(least.eigenvalues, counts);

  const root = (): OperatorWithAdjoint => {
    const { torus, eigenvalues } = definite();
    const roots = eigenvalues.map((value) => Math.sqrt(Math.max(value, 0)));
    return torus.block(roots, counts, torus.lengths);
  };
  const precision = (): OperatorWithAdjoint | undefined => {
    const { torus, eigenvalues } = least;
    if (torus.size > size) {
      if (options.kernel === "gaussian" && nugget === 0) return undefined;
      return deferred(() => iterativeInverse(covariance, definite(), counts), size, size);
    }
    const floor = MIN_EIGENVALUE_SHARE * largestOf(eigenvalues);
    if (eigenvalues.some((value) => value < floor)) return undefined;
    const inverses = eigenvalues.map((value) => 1 / value);
    return torus.block(inverses, counts);
  };
  return gaussian({
    mean: valuesAt("mean", options.mean ?? 0, nodesOf(checked), "finite"),
    covariance,
    root: deferred(root, size),
    precision: precision(),
    variance: () => new Float64Array(size).fill(model.variance + nugget),
  });
}
