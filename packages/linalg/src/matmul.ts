import { type FloatArray, InputError, type NdArray } from "@ao/core";
import { checkBoolean, checkNumber, checkOptions, formatShape } from "@ao/core/internal";
import { fits, tooLarge } from "./arena.js";
import { checkField, checkMatrix, isSingle, matrixOf, pushMatrix, zeros } from "./matrices.js";
import { borrowArena, isWorthThreads, resolveThreads, type ThreadOptions } from "./scratch.js";

/** The options of {@link matmul}. */
export interface MatmulOptions<T extends FloatArray = Float64Array> extends ThreadOptions {
  /** Use Aᵀ in place of A. */
  transposeA?: boolean;
  /** Use Bᵀ in place of B. */
  transposeB?: boolean;
  /** Use the conjugate of a complex A. With `transposeA`, that is Aᴴ. */
  conjugateA?: boolean;
  /** Use the conjugate of a complex B. With `transposeB`, that is Bᴴ. */
  conjugateB?: boolean;
  /** Multiplies the product; 1 by default. */
  alpha?: number;
  /** Multiplies what `out` held, which is then added. With the default of 0, what it held is not read. */
  beta?: number;
  /** Receives the result, and then the call allocates nothing. It may be A or B. */
  out?: NdArray<T>;
}

const OPTIONS = ["transposeA", "transposeB", "conjugateA", "conjugateB", "alpha", "beta", "out", "threads"] as const;
const NO_OPTIONS = {};

function checkOutput(out: NdArray<FloatArray>, rows: number, columns: number, complex: boolean): void {
  checkMatrix("out", out);
  checkField("out", out, complex);
  if (out.shape[0] === rows && out.shape[1] === columns) return;
  throw new InputError(`out has shape ${formatShape(out.shape)}, expected ${formatShape([rows, columns])}.`);
}

/**
 * The matrix product alpha · A B + beta · out. It is computed in float32 if both A and B are real float32, and
 * otherwise in float64. It is complex if either is. NaN and infinity spread as in ordinary arithmetic.
 */
export function matmul<T extends FloatArray>(
  A: NdArray<T>,
  B: NdArray<T>,
  options: MatmulOptions<T> = NO_OPTIONS,
): NdArray<T> {
  checkOptions(options, OPTIONS);
  const { transposeA = false, transposeB = false, conjugateA = false, conjugateB = false, out } = options;
  // Asking first keeps V8 from allocating to merge a fraction with undefined.
  const alpha = "alpha" in options ? (options.alpha ?? 1) : 1;
  const beta = "beta" in options ? (options.beta ?? 0) : 0;
  checkMatrix("A", A);
  checkMatrix("B", B);
  checkBoolean("transposeA", transposeA);
  checkBoolean("transposeB", transposeB);
  checkBoolean("conjugateA", conjugateA);
  checkBoolean("conjugateB", conjugateB);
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
  const complex = Boolean(A.complex || B.complex);
  if (out !== undefined) checkOutput(out, rows, columns, complex);
  else if (beta !== 0) throw new InputError(`beta is ${beta} with no out to multiply, expected 0.`);

  const givesSingle = isSingle(A.data) && isSingle(B.data);
  const single = givesSingle && !complex;
  const parts = complex ? 2 : 1;
  const length = parts * (rows * depth + depth * columns + rows * columns);
  if (!fits(length, single)) throw tooLarge(`A ${rows} x ${depth} by ${depth} x ${columns} product`, length, single);

  const arena = borrowArena(isWorthThreads(parts * rows, parts * columns, depth) ? threads : 1, single, length);
  const { exports } = arena;
  const a = pushMatrix(arena, A, complex);
  const b = B.data === A.data && B.complex === A.complex ? a : pushMatrix(arena, B, complex);
  const c = out && beta !== 0 ? arena.push(out.data) : arena.reserve(parts * rows * columns);
  if (!complex) exports.matmul(single, rows, columns, depth, alpha, a, transposeA, b, transposeB, beta, c);
  else
    exports.complexMatmul(rows, columns, depth, alpha, a, transposeA, conjugateA, b, transposeB, conjugateB, beta, c);
  if (out) {
    arena.read(c, out.data);
    return out;
  }
  const data = zeros(parts * rows * columns, givesSingle);
  data.set(arena.view(c, data.length));
  return matrixOf(data as T, rows, columns, complex);
}
