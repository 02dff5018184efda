import { type FloatArray, type NdArray, NumericalError } from "@ao/core";
import { checkEntries, checkSquare, takeValues } from "./matrices.js";
import { borrowArenaFor, type ThreadOptions, threadsOf } from "./scratch.js";

export function notConverged(name: string): NumericalError {
  return new NumericalError(`The QR iteration for the eigenvalues of ${name} did not converge.`);
}

/**
 * The eigenvalues of any square matrix, as a complex vector. They come largest in modulus first, so the first gives the
 * spectral radius; of a real matrix's conjugate pair, the one with the positive imaginary part comes first.
 */
export function eigenvalues(A: NdArray<FloatArray>, options: ThreadOptions = {}): NdArray {
  checkSquare("A", A);
  checkEntries("A", A);
  const [size] = A.shape;
  const arena = borrowArenaFor("Decomposing", A.shape, 2 * A.data.length, threadsOf(options));
  const pointer = arena.reserve(2 * size);
  if (!arena.exports.eigenvalues(Boolean(A.complex), arena.push(A.data), size, pointer)) throw notConverged("A");
  const found = takeValues(arena, pointer, 2 * size, "An eigenvalue");
  const values = Array.from({ length: size }, (_, i) => {
    // Adding zero turns −0 into 0.
    const [re, im] = [found[2 * i] + 0, found[2 * i + 1] + 0];
    return { re, im, modulus: Math.hypot(re, im) };
  });
  values.sort((a, b) => b.modulus - a.modulus || b.re - a.re || b.im - a.im);
  return { data: Float64Array.from(values.flatMap(({ re, im }) => [re, im])), shape: [size], complex: true };
}
