import { type FloatArray, InputError, NumericalError } from "@ao/core";
import { checkFiniteVector, checkVector, formatShape } from "@ao/core/internal";
import { type Csr, lu, matmul, type SparseMatrix } from "@ao/sparse";
import { csrOf, type Pattern, storageOf, wrap } from "@ao/sparse/internal";
import type { FunctionSpace, MixedSpace } from "../spaces/api.js";
import { blocksOf, isMixed } from "../spaces/space.js";
import { cached, range } from "../support.js";
import type { Constraints, DirichletCondition } from "./api.js";
import { axisOf, dotOf, type Equation, equationsOf } from "./conditions.js";

/** An equation within about 6° of those already kept would only lock the node or contradict them. */
const INDEPENDENT = 0.1;

/** What is left of an equation after these orthonormal ones. */
function remainder(equation: Equation, kept: readonly Equation[]): Equation & { length: number } {
  let { direction, value } = equation;
  for (const other of kept) {
    const overlap = dotOf(direction, other.direction);
    direction = direction.map((x, k) => x - overlap * other.direction[k]);
    value -= overlap * other.value;
  }
  const length = Math.hypot(...direction);
  return { direction: direction.map((x) => x / length), value: value / length, length };
}

/** A node's held values, and orthonormal directions that stay free, each with its nearest axis. Later equations win. */
function solveNode(equations: readonly Equation[]) {
  const copies = equations[0].direction.length;
  const kept: Equation[] = [];
  for (let k = equations.length - 1; k >= 0 && kept.length < copies; k--) {
    const rest = remainder(equations[k], kept);
    if (rest.length > INDEPENDENT) kept.push(rest);
  }
  const held = range(copies).map((k) => kept.reduce((sum, { direction, value }) => sum + value * direction[k], 0));
  const free = [];
  while (kept.length < copies) {
    const rests = range(copies).map((axis) => ({
      axis,
      ...remainder({ direction: axisOf(copies, axis), value: 0 }, kept),
    }));
    const best = rests.reduce((a, b) => (b.length > a.length ? b : a));
    kept.push(best);
    free.push(best);
  }
  return { held, free: free.sort((a, b) => a.axis - b.axis) };
}

/** P and g of u = P x + g. */
function parametrize(size: number, equations: ReadonlyMap<number, readonly Equation[]>) {
  const g = new Float64Array(size);
  const free = new Int32Array(size);
  const rowStarts = new Int32Array(size + 1);
  // A node of three components that keeps two slanted directions has six entries.
  const [columns, values] = [new Int32Array(2 * size), new Float64Array(2 * size)];
  let [count, entries] = [0, 0];
  for (let row = 0; row < size;) {
    const own = equations.get(row);
    if (!own) {
      [columns[entries], values[entries], free[count]] = [count, 1, row];
      count++;
      rowStarts[++row] = ++entries;
      continue;
    }
    const node = solveNode(own);
    g.set(node.held, row);
    node.free.forEach(({ axis }, j) => (free[count + j] = row + axis));
    for (let k = 0; k < node.held.length; k++) {
      node.free.forEach(({ direction }, j) => {
        if (direction[k] === 0) return;
        columns[entries] = count + j;
        values[entries++] = direction[k];
      });
      rowStarts[++row] = entries;
    }
    count += node.free.length;
  }
  const pattern = { shape: [size, count], rowStarts, columnIndices: columns.slice(0, entries) };
  return { P: csrOf(pattern, values.slice(0, entries)), g, free: free.slice(0, count) };
}

/** The pattern of A's free rows and columns, and where in A each entry is, if P only selects unknowns. */
function select(A: Pattern, P: Pattern, free: Int32Array): { pattern: Pattern; sources: Int32Array } {
  const rowStarts = new Int32Array(free.length + 1);
  const [columns, sources] = [new Int32Array(A.columnIndices.length), new Int32Array(A.columnIndices.length)];
  let count = 0;
  for (let i = 0; i < free.length; rowStarts[++i] = count) {
    for (let at = A.rowStarts[free[i]]; at < A.rowStarts[free[i] + 1]; at++) {
      const j = A.columnIndices[at];
      if (P.rowStarts[j] === P.rowStarts[j + 1]) continue;
      columns[count] = P.rowStarts[j];
      sources[count++] = at;
    }
  }
  const pattern = { shape: [free.length, free.length], rowStarts, columnIndices: columns.slice(0, count) };
  return { pattern, sources: sources.slice(0, count) };
}

/** A row of A times x. Unlike `apply`, it does not pack a matrix that is used only once. */
function rowTimes({ rowStarts, columnIndices, values }: Csr, row: number, x: FloatArray): number {
  let sum = 0;
  for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) sum += values[at] * x[columnIndices[at]];
  return sum;
}

function refuseForm(name: string, value: unknown): void {
  if ("assemble" in Object(value)) throw new InputError(`${name} is a form, expected the result of its assemble().`);
}

function solveFree(A: SparseMatrix, b: Float64Array): Float64Array {
  try {
    return lu(A).solve(b);
  } catch (error) {
    if (!(error instanceof NumericalError && error.message.includes("singular"))) throw error;
    throw new NumericalError(
      "A is singular on the free unknowns, expected conditions that leave no constant, pressure level or rigid motion free; { vertices: [0] } pins one node.",
    );
  }
}

/** Eliminates the unknowns that some conditions hold. Where conditions disagree, the later wins. */
export function dirichlet(space: FunctionSpace | MixedSpace, ...conditions: DirichletCondition[]): Constraints {
  const equations = equationsOf(blocksOf("space", space), isMixed(space), conditions);
  const { P, g, free } = parametrize(space.size, equations);
  const [basis, size] = [wrap(P), free.length];
  const restriction = basis.transpose();
  const Pt = storageOf("restriction", restriction);
  const selects = P.values.length === size && P.values.every((value) => value === 1);
  const selections = new WeakMap<Int32Array, ReturnType<typeof select>>();
  const residual = new Float64Array(space.size);

  const checked = (A: SparseMatrix): Csr => {
    refuseForm("A", A);
    const csr = storageOf("A", A);
    if (A.shape[0] === space.size && A.shape[1] === space.size) return csr;
    throw new InputError(`A has shape ${formatShape(A.shape)}, expected ${formatShape([space.size, space.size])}.`);
  };
  const output = <T extends FloatArray>(out: T | undefined, length: number): T => {
    if (out !== undefined) checkVector("out", out, length);
    return out ?? (new Float64Array(length) as T);
  };

  const constraints: Constraints = {
    size,
    free: free.slice(),
    basis,
    matrix(A) {
      const csr = checked(A);
      if (!selects || A.complex) return matmul(restriction, matmul(A, basis));
      const { pattern, sources } = cached(selections, csr.columnIndices, () => select(csr, P, free));
      const values = new Float64Array(sources.length);
      for (let at = 0; at < sources.length; at++) values[at] = csr.values[sources[at]];
      return wrap(csrOf(pattern, values));
    },
    rightSide(A, b, out) {
      const csr = checked(A);
      if (A.complex) throw new InputError("A is complex, expected a real matrix.");
      refuseForm("b", b);
      checkFiniteVector("b", b, space.size);
      const result = output(out, size);
      for (let row = 0; row < space.size; row++) residual[row] = b[row] - rowTimes(csr, row, g);
      for (let i = 0; i < size; i++) result[i] = rowTimes(Pt, i, residual);
      return result;
    },
    expand(x, out) {
      checkVector("x", x, size);
      const result = output(out, space.size);
      for (let row = 0; row < space.size; row++) result[row] = g[row] + rowTimes(P, row, x);
      return result;
    },
    solve(A, b) {
      const rightSide = constraints.rightSide(A, b);
      return constraints.expand(size === 0 ? rightSide : solveFree(constraints.matrix(A), rightSide));
    },
  };
  return constraints;
}
