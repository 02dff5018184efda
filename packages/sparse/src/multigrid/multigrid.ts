import { type FloatArray, InputError, type NdArray, type OperatorWithAdjoint } from "@ao/core";
import { checkArray, checkFinite, checkInteger, checkOptions, describe, formatShape } from "@ao/core/internal";
import { checkSquare } from "../checks.js";
import { ascending } from "../compressed.js";
import { combine } from "../combine.js";
import { cholesky } from "../direct/factorizations.js";
import { type SparseMatrix, storageOf, wrap } from "../matrix.js";
import { squareOperator } from "../square-operator.js";
import { checkDefiniteForm } from "../symmetry.js";
import { Cycle } from "./cycle.js";
import { buildHierarchy } from "./hierarchy.js";
import type { Modes } from "./tentative.js";

/** The options of {@link multigrid}. */
export interface MultigridOptions {
  /** How many consecutive unknowns belong to one mesh node: 2 or 3 for elasticity. 1 by default. */
  blockSize?: number;
  /** The vectors that A nearly annihilates, as columns: the rigid motions for elasticity. By default, a constant for each of a node's unknowns. */
  nearNullSpace?: NdArray<FloatArray>;
  /** A coupling below this share of its node's strongest is ignored in coarsening. From 0 to 1; 0.25 by default. */
  strength?: number;
  /** A level with at most this many unknowns is solved by Cholesky. 500 by default. */
  coarseSize?: number;
}

/** One cycle, which approximates A⁻¹ and is symmetric and positive definite. */
export interface Multigrid extends OperatorWithAdjoint {
  /** Each level's unknowns and stored entries, finest first. */
  readonly levels: readonly { readonly size: number; readonly entryCount: number }[];
}

function finestModes(size: number, { blockSize = 1, nearNullSpace }: MultigridOptions): Modes {
  checkInteger("blockSize", blockSize, 1);
  if (size % blockSize !== 0)
    throw new InputError(`blockSize is ${blockSize}, expected a divisor of A's ${size} rows.`);
  const nodeStarts = ascending(size / blockSize + 1).map((node) => node * blockSize);
  if (nearNullSpace === undefined) {
    const values = new Float64Array(size * blockSize);
    for (let i = 0; i < size; i++) values[i * blockSize + (i % blockSize)] = 1;
    return { values, count: blockSize, nodeStarts };
  }
  checkArray("nearNullSpace", nearNullSpace, 2);
  checkFinite("nearNullSpace", nearNullSpace.data);
  const { data, shape } = nearNullSpace;
  if (shape[0] !== size || shape[1] === 0) {
    throw new InputError(
      `nearNullSpace has shape ${formatShape(shape)}, expected ${size} rows and at least one column.`,
    );
  }
  return { values: new Float64Array(data), count: shape[1], nodeStarts };
}

/** A smoothed-aggregation preconditioner for a real, symmetric, positive definite matrix. */
export function multigrid(A: SparseMatrix, options: MultigridOptions = {}): Multigrid {
  checkOptions(options, ["blockSize", "nearNullSpace", "strength", "coarseSize"]);
  const csr = storageOf("A", A);
  const { strength = 0.25, coarseSize = 500 } = options;
  checkSquare(csr);
  if (csr.complex)
    throw new InputError("A is complex, expected a real matrix; toComplex applies a real cycle to complex vectors.");
  if (!(typeof strength === "number" && strength >= 0 && strength <= 1))
    throw new InputError(`strength is ${describe(strength)}, expected a number from 0 to 1.`);
  checkInteger("coarseSize", coarseSize, 1);
  const modes = finestModes(A.rows, options);
  checkDefiniteForm(csr);
  const [levels, bottom] = buildHierarchy(csr, modes, strength, coarseSize);
  // Cancellation in the triple products can leave more asymmetry than cholesky allows.
  const coarsest = combine([0.5, wrap(bottom)], [0.5, wrap(bottom).transpose()]);
  const cycle = new Cycle(levels, cholesky(coarsest).inverse);
  const apply = cycle.apply.bind(cycle);
  const sizes = [...levels.map((level) => level.A), bottom].map(({ shape, values }) => ({
    size: shape[0],
    entryCount: values.length,
  }));
  return { ...squareOperator(A.rows, 1, apply, apply), levels: sizes };
}
