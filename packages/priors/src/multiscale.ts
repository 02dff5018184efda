// What the fractal and wavelet priors share: a square grid, and operators made of in-place steps on one vector.
import { type FloatArray, InputError, type OperatorWithAdjoint } from "@ao/core";
import { checked, checkOptions, symmetric } from "@ao/core/internal";
import type { MultiscalePrior, Varying } from "./api.js";
import { gaussian } from "./gaussian.js";
import type { Grid } from "./stationary/api.js";
import { type CheckedGrid, checkedGrid, nodesOf } from "./stationary/grid.js";
import { valuesAt } from "./varying.js";

export interface DyadicGrid extends CheckedGrid {
  /** A side has 2^scales nodes, or one more. */
  readonly scales: number;
}

/** Checks that a grid is square, with 2^p + `extra` nodes along a side. */
export function dyadicGrid(grid: Omit<Grid, "periodic">, extra: 0 | 1): DyadicGrid {
  const { counts, spacing, periodic } = checkedGrid(grid);
  checkOptions(grid, ["counts", "spacing"]);
  const scales = Math.ceil(Math.log2(Math.max(...counts, 2) - extra));
  const side = 2 ** scales + extra;
  if (counts.length !== 2 || counts.some((count) => count !== side)) {
    const rule = extra ? "a power of two plus one" : "a power of two";
    throw new InputError(
      `counts is [${counts.join(", ")}], expected a square whose side is ${rule}, such as [${side}, ${side}].`,
    );
  }
  if (spacing[0] !== spacing[1]) {
    throw new InputError(`spacing is [${spacing.join(", ")}], expected the same along both axes.`);
  }
  return { counts, spacing, periodic, scales };
}

type Step = () => void;

/** A square root S, by products that replace `values`. */
export interface InPlaceRoot {
  readonly values: Float64Array;
  readonly root: Step;
  readonly transpose: Step;
  readonly inverse: Step;
  readonly inverseTranspose: Step;
}

export function multiscalePrior(
  grid: DyadicGrid,
  mean: Varying,
  { values, root, transpose, inverse, inverseTranspose }: InPlaceRoot,
  variance: () => Float64Array,
): MultiscalePrior {
  const size = values.length;
  const product = (first: Step, second?: Step) => (x: FloatArray, out: FloatArray) => {
    values.set(x);
    first();
    second?.();
    out.set(values);
  };
  const operator = (forward: Step, backward: Step): OperatorWithAdjoint =>
    checked({ rows: size, columns: size, apply: product(forward), applyAdjoint: product(backward) });
  return {
    ...gaussian({
      mean: valuesAt("mean", mean, nodesOf(grid), "finite"),
      covariance: symmetric(size, product(transpose, root)),
      root: operator(root, transpose),
      variance,
    }),
    precision: symmetric(size, product(inverse, inverseTranspose)),
    inverseRoot: operator(inverse, inverseTranspose),
  };
}
