import { NumericalError } from "@ao/core";
import { addInto } from "../combine.js";
import { type Csr, csrOf, diagonalPlaces, transposed } from "../compressed.js";
import { findHubs } from "../hubs.js";
import { sparseProduct } from "../matmul.js";
import type { Graph } from "../ordering/graph.js";
import { aggregate, strongCouplings } from "./aggregates.js";
import { spectralRadius } from "./spectral-radius.js";
import { type Modes, tentativeProlongator } from "./tentative.js";

/** A level that is smoothed. */
export interface Level {
  readonly A: Csr;
  readonly inverseDiagonal: Float64Array;
  /** An upper bound on the eigenvalues of D⁻¹ A. */
  readonly radius: number;
  readonly prolongator: Csr;
  readonly restrictor: Csr;
}

/** A level that shrinks less than this is better solved directly. */
const MAX_COARSE_SHARE = 0.8;

function invertDiagonal(A: Csr): Float64Array {
  const places = diagonalPlaces(A);
  const inverses = new Float64Array(places.length);
  for (let i = 0; i < places.length; i++) {
    if (!(A.values[places[i]] > 0)) {
      throw new NumericalError(
        "A coarse level of A has a diagonal entry that is not positive, expected a positive definite matrix.",
      );
    }
    inverses[i] = 1 / A.values[places[i]];
  }
  return inverses;
}

/**
 * A without its weak couplings, so that smoothing does not spread the prolongator across them. They go to the diagonal
 * in the measure that keeps the product with the mode. For one mode and one unknown to a node.
 */
function filtered(A: Csr, strong: Graph, mode: Float64Array): Csr {
  const rowStarts = new Int32Array(A.rowStarts.length);
  const columnIndices = new Int32Array(strong.starts[mode.length] + mode.length);
  const values = new Float64Array(columnIndices.length);
  for (let i = 0, to = 0; i < mode.length; i++) {
    let next = strong.starts[i];
    let diagonal = 0;
    let weak = 0;
    for (let at = A.rowStarts[i]; at < A.rowStarts[i + 1]; at++) {
      const j = A.columnIndices[at];
      if (j === i) diagonal = to;
      else if (next < strong.starts[i + 1] && strong.neighbours[next] === j) next++;
      else {
        weak += A.values[at] * mode[j];
        continue;
      }
      columnIndices[to] = j;
      values[to++] = A.values[at];
    }
    if (Math.abs(weak) < Math.abs(values[diagonal] * mode[i])) values[diagonal] += weak / mode[i];
    rowStarts[i + 1] = to;
  }
  return csrOf({ shape: A.shape, rowStarts, columnIndices }, values);
}

/** A with only a zero on the diagonal in the rows of its hubs: smoothing those would make the next level dense. */
function withoutHubs(A: Csr, hubs: Uint8Array, nodeStarts: Int32Array): Csr {
  if (!hubs.includes(1)) return A;
  const rowStarts = new Int32Array(A.rowStarts.length);
  const columnIndices = new Int32Array(A.columnIndices.length);
  const values = new Float64Array(A.values.length);
  let to = 0;
  for (let node = 0, i = 0; i < A.shape[0]; i++) {
    while (nodeStarts[node + 1] <= i) node++;
    if (hubs[node]) columnIndices[to++] = i;
    for (let at = A.rowStarts[i]; !hubs[node] && at < A.rowStarts[i + 1]; at++) {
      columnIndices[to] = A.columnIndices[at];
      values[to++] = A.values[at];
    }
    rowStarts[i + 1] = to;
  }
  return csrOf({ shape: A.shape, rowStarts, columnIndices: columnIndices.slice(0, to) }, values.slice(0, to));
}

/** (I − ω D⁻¹ A) T, with ω = 4 / (3 radius). */
function smoothProlongator(A: Csr, T: Csr, inverseDiagonal: Float64Array, radius: number): Csr {
  const P = sparseProduct(A, T);
  for (let i = 0; i < inverseDiagonal.length; i++) {
    const weight = (-4 / (3 * radius)) * inverseDiagonal[i];
    for (let at = P.rowStarts[i]; at < P.rowStarts[i + 1]; at++) P.values[at] *= weight;
  }
  addInto(P, { re: 1, im: 0 }, T);
  return P;
}

/** The smoothed levels, finest first, and the matrix below them. */
export function buildHierarchy(A: Csr, modes: Modes, strength: number, coarseSize: number): [Level[], Csr] {
  const levels: Level[] = [];
  while (A.shape[0] > coarseSize) {
    const inverseDiagonal = invertDiagonal(A);
    const hubs = findHubs(A, modes.nodeStarts);
    const strong = strongCouplings(A, inverseDiagonal, modes.nodeStarts, strength, hubs);
    const [T, coarseModes] = tentativeProlongator(aggregate(strong, hubs), modes);
    if (T.shape[1] > MAX_COARSE_SHARE * A.shape[0]) break;
    const radius = spectralRadius(A, inverseDiagonal);
    const isScalar =
      modes.count === 1 &&
      modes.nodeStarts.length === A.rowStarts.length &&
      modes.nodeStarts.every((start, i) => start === i);
    const smoother = withoutHubs(isScalar ? filtered(A, strong, modes.values) : A, hubs, modes.nodeStarts);
    const prolongator = smoothProlongator(smoother, T, inverseDiagonal, radius);
    const restrictor = transposed(prolongator);
    levels.push({ A, inverseDiagonal, radius, prolongator, restrictor });
    A = sparseProduct(restrictor, sparseProduct(A, prolongator));
    modes = coarseModes;
  }
  return [levels, A];
}
