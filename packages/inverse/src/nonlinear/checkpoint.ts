// A search's state as one vector: a header, the method's own numbers, and then its vectors.
import { InputError } from "@ao/core";
import { checkFinite, checkInteger, describe } from "@ao/core/internal";
import type { Checkpoint, SolveCounts } from "./api.js";

const VERSION = 1;
const KINDS = ["least-squares", "quasi-linear", "gauss-newton", "newton"] as const;
const HEADER = 7;

/** What a checkpoint holds. */
export interface Saved {
  readonly kind: (typeof KINDS)[number];
  readonly iterations: number;
  readonly solves: SolveCounts;
  /** The gradient's norm at the start. */
  readonly referenceNorm: number;
  /** By which another problem is recognised. */
  readonly misfit: number;
  readonly scalars: readonly number[];
  readonly vectors: readonly Float64Array[];
}

export function writeCheckpoint(saved: Saved): Checkpoint {
  const { kind, iterations, solves, referenceNorm, misfit, scalars, vectors } = saved;
  const { forward, linearized, adjoint, jacobianMatrices } = solves;
  const head = [KINDS.indexOf(kind), forward, linearized, adjoint, jacobianMatrices, referenceNorm, misfit, ...scalars];
  const size = vectors[0].length;
  const state = new Float64Array(head.length + vectors.length * size);
  state.set(head);
  vectors.forEach((vector, j) => state.set(vector, head.length + j * size));
  return { version: VERSION, iterations, state };
}

/** Reads a checkpoint that should have this many scalars, and vectors of this size. */
export function readCheckpoint(
  checkpoint: Checkpoint,
  scalars: number,
  vectors: number,
  size: number,
  name = "resume",
): Saved {
  if (checkpoint?.version === undefined || checkpoint.state?.length === undefined) {
    throw new InputError(
      `${name} is ${describe(checkpoint)}, expected { version, iterations, state: a list of numbers }.`,
    );
  }
  if (checkpoint.version !== VERSION) {
    throw new InputError(`${name} has version ${describe(checkpoint.version)}, expected ${VERSION}.`);
  }
  checkInteger(`${name}.iterations`, checkpoint.iterations, 0);
  const [first, length] = [HEADER + scalars, HEADER + scalars + vectors * size];
  if (checkpoint.state.length !== length) {
    throw new InputError(`${name} holds ${checkpoint.state.length} values, expected ${length} for this problem.`);
  }
  checkFinite(`${name}.state`, checkpoint.state);
  const state = Float64Array.from(checkpoint.state);
  const [code, forward, linearized, adjoint, jacobianMatrices, referenceNorm, misfit] = state;
  if (!(code in KINDS)) throw new InputError(`${name}.state starts with ${code}, expected an undamaged checkpoint.`);
  return {
    kind: KINDS[code],
    iterations: checkpoint.iterations,
    solves: { forward, linearized, adjoint, jacobianMatrices },
    referenceNorm,
    misfit,
    scalars: Array.from(state.subarray(HEADER, first)),
    vectors: Array.from({ length: vectors }, (_, j) => state.slice(first + j * size, first + (j + 1) * size)),
  };
}
