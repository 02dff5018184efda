// Baston and Nakatsukasa, "Stochastic diagonal estimation: probabilistic bounds and an improved algorithm" (2022).
import { createRandom, NumericalError, type Operator, InputError } from "@ao/core";
import { checkInteger, checkOperator, checkOptions, randomSigns } from "@ao/core/internal";
import { matmul, qr, transpose } from "@ao/linalg";

/** The options of {@link estimateDiagonal}. */
export interface DiagonalOptions {
  /** How many products with A to spend, at least 3; 300 by default. With one for each row the result is exact. */
  products?: number;
  /** 0 by default. */
  seed?: number;
}

/** A times each of the vectors that lie one after another in `vectors`. */
function applyToEach(A: Operator, vectors: Float64Array): Float64Array {
  const images = new Float64Array(vectors.length);
  const [x, out] = [new Float64Array(A.rows), new Float64Array(A.rows)];
  for (let at = 0; at < vectors.length; at += A.rows) {
    x.set(vectors.subarray(at, at + A.rows));
    A.apply(x, out.fill(NaN));
    const fault = out.find((value) => !Number.isFinite(value));
    if (fault !== undefined) throw new NumericalError(`A gave ${fault}, expected finite values.`);
    images.set(out, at);
  }
  return images;
}

function addProducts(diagonal: Float64Array, weight: number, left: Float64Array, right: Float64Array): void {
  for (let at = 0; at < left.length; at += diagonal.length) {
    for (let i = 0; i < diagonal.length; i++) diagonal[i] += weight * left[at + i] * right[at + i];
  }
}

/**
 * The diagonal of a symmetric operator from its products alone, by Diag++: exactly for a sketch of its leading
 * eigenvectors, and by random signs for the rest. The estimate is unbiased, and good if the spectrum falls fast.
 */
export function estimateDiagonal(A: Operator, options: DiagonalOptions = {}): Float64Array {
  checkOperator("A", A, A?.rows);
  if (A.complex) throw new InputError("A is complex, expected a real operator.");
  checkOptions(options, ["products", "seed"]);
  const { products = 300, seed = 0 } = options;
  checkInteger("products", products, 3);
  const random = createRandom(seed);
  const size = A.rows;
  const diagonal = new Float64Array(size);
  if (products >= size) {
    return diagonal.map((_, i) => applyToEach(A, new Float64Array(size).fill(1, i, i + 1))[i]);
  }
  const rank = Math.floor(products / 3);
  const probes = products - 2 * rank;
  // The rows of U are an orthonormal basis, and P = UᵀU projects on it.
  const U = transpose(
    qr(transpose({ data: applyToEach(A, randomSigns(random, rank * size)), shape: [rank, size] })).q(),
  );
  const UA = { data: applyToEach(A, U.data), shape: U.shape };
  const deflate = (data: Float64Array): Float64Array => {
    const out = { data, shape: [probes, size] };
    return matmul(matmul(out, U, { transposeB: true }), U, { alpha: -1, beta: 1, out }).data;
  };
  // A = P A + A P − P A P + (I − P) A (I − P), and only the last term needs probing.
  addProducts(diagonal, 2, U.data, UA.data);
  addProducts(diagonal, -1, U.data, matmul(matmul(UA, U, { transposeB: true }), U).data);
  const G = randomSigns(random, probes * size);
  addProducts(diagonal, 1 / probes, G, deflate(applyToEach(A, deflate(G.slice()))));
  return diagonal;
}
