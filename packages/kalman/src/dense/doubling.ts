import { type NdArray } from "@ao/core";
import { unlessSingular } from "@ao/core/internal";
import { lu, matmul } from "@ao/linalg";
import { zeros } from "./model.js";

/** 2⁴⁵ steps: a mode that lasts longer is on the unit circle but for rounding. */
const MOST_DOUBLINGS = 45;

export const largestEntry = ({ data }: NdArray): number =>
  data.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);

/** first + factor · second. */
export function plus(first: NdArray, second: NdArray, factor = 1): NdArray {
  return { data: first.data.map((entry, at) => entry + factor * second.data[at]), shape: first.shape };
}

export function identity(size: number): NdArray {
  const matrix = zeros(size, size);
  for (let i = 0; i < size; i++) matrix.data[i * (size + 1)] = 1;
  return matrix;
}

/** base + M X Mᵀ, exactly symmetric. */
export function plusCongruent(base: NdArray, M: NdArray, X: NdArray): NdArray {
  return symmetrised(plus(base, matmul(matmul(M, X), M, { transposeB: true })));
}

function symmetrised({ data, shape }: NdArray): NdArray {
  const [size] = shape;
  return { data: data.map((entry, at) => (entry + data[(at % size) * size + Math.floor(at / size)]) / 2), shape };
}

/**
 * The stabilising solution of P = A (I + P G)⁻¹ P Aᵀ + Q, if doubling finds one: pass k gives the covariance after 2ᵏ
 * steps from zero. Without G this is Stein's equation, P = A P Aᵀ + Q.
 */
export function double(A: NdArray, Q: NdArray, information?: NdArray): NdArray | undefined {
  const I = identity(A.shape[0]);
  let [F, P, G] = [A, Q, information];
  for (let pass = 0; pass < MOST_DOUBLINGS; pass++) {
    let [solvedF, solvedP] = [F, P];
    if (G) {
      const W = plus(I, matmul(P, G));
      const solved = unlessSingular(() => {
        const factor = lu(W);
        return [factor.solveMatrix(solvedF), factor.solveMatrix(solvedP)];
      });
      if (!solved) return undefined;
      [solvedF, solvedP] = solved;
      G = symmetrised(plus(G, matmul(F, matmul(G, solvedF), { transposeA: true })));
    }
    P = plusCongruent(P, F, solvedP);
    F = matmul(F, solvedF);
    // Beyond this the next products might overflow.
    if (![F, P, G ?? P].every((matrix) => largestEntry(matrix) < 1e150)) return undefined;
    // What P still lacks is at most F P Fᵀ.
    if (largestEntry(F) < 1e-16) return P;
  }
  return undefined;
}
