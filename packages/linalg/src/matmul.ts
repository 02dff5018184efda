import { type FloatArray, InputError, type NdArray } from "@ao/core";
import { checkNumber, formatShape } from "@ao/core/internal";
import { fits, tooLarge } from "./arena.js";
import { checkMatrix, isSingle } from "./matrices.js";
import { borrowArena, isWorthThreads, resolveThreads } from "./scratch.js";

/** The options of {@link matmul}. */
export interface MatmulOptions<T extends FloatArray = Float64Array> {
  /** Use Aᵀ in place of A. */
  transposeA?: boolean;
  /** Use Bᵀ in place of B. */
  transposeB?: boolean;
  /** Multiplies the product; 1 by default. */
  alpha?: number;
  /** Multiplies what `out` held, which is then added. With the default of 0, what it held is not read. */
  beta?: number;
  /** Receives the result, and then the call allocates nothing. It may be A or B. */
  out?: NdArray<T>;
  /** The most threads to use; all cores by default. The result does not depend on it. */
  threads?: number;
}

const NO_OPTIONS = {};

function checkOutput(out: NdArray<FloatArray>, rows: number, columns: number): void {
  checkMatrix("out", out);
  if (out.shape[0] === rows && out.shape[1] === columns) return;
  throw new InputError(`out has shape ${formatShape(out.shape)}, expected ${formatShape([rows, columns])}.`);
}

/**
 * The matrix product alpha · A B + beta · out. It is computed in float32 if both A and B are, and otherwise in float64.
 * NaN and infinity spread as in ordinary arithmetic.
 */
export function matmul<T extends FloatArray>(
  A: NdArray<T>,
  B: NdArray<T>,
  options: MatmulOptions<T> = NO_OPTIONS,
): NdArray<T> {
  const { transposeA = false, transposeB = false, out } = options;
  // Asking first keeps V8 from allocating to merge a fraction with undefined.
  const alpha = "alpha" in options ? (options.alpha ?? 1) : 1;
  const beta = "beta" in options ? (options.beta ?? 0) : 0;
  checkMatrix("A", A);
  checkMatrix("B", B);
  checkNumber("alpha", alpha);
  checkNumber("beta", beta);
  const threads = resolveThreads(options.threads);
  const rows = A.shape[transposeA ? 1 : 0];
  const depth = A.shape[transposeA ? 0 : 1];
  const columns = B.shape[transposeB ? 0 : 1];
  const depthOfB = B.shape[transposeB ? 1 : 0];
  if (depthOfB !== depth) {
    const sides = `${transposeB ? "columns" : "rows"}, expected ${depth} to match the ${transposeA ? "rows" : "columns"}`;
    throw new InputError(`B has ${depthOfB} ${sides} of A.`);
  }
  if (out !== undefined) checkOutput(out, rows, columns);
  else if (beta !== 0) throw new InputError(`beta is ${beta} with no out to multiply, expected 0.`);

  const single = isSingle(A.data) && isSingle(B.data);
  const length = A.data.length + B.data.length + rows * columns;
  if (!fits(length, single)) throw tooLarge(`A ${rows} x ${depth} by ${depth} x ${columns} product`, length, single);

  const arena = borrowArena(isWorthThreads(rows, columns, depth) ? threads : 1, single, length);
  const a = arena.push(A.data);
  const b = B.data === A.data ? a : arena.push(B.data);
  const c = out && beta !== 0 ? arena.push(out.data) : arena.reserve(rows * columns);
  arena.exports.matmul(single, rows, columns, depth, alpha, a, transposeA, b, transposeB, beta, c);
  if (!out) return { data: arena.view(c, rows * columns).slice() as T, shape: [rows, columns] };
  arena.read(c, out.data);
  return out;
}
