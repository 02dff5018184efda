// Elimination on the matrices of small-matrices.ts.
import { addRowProduct, COMPLEX, scale, squaredModulus, squaredNorm } from "./small-matrices";

function exchange(a: usize, b: usize, count: usize): void {
  for (; count > 0; count--, a += COMPLEX, b += COMPLEX) {
    const held = v128.load(a);
    v128.store(a, v128.load(b));
    v128.store(b, held);
  }
}

/**
 * Crout's elimination with row pivoting. It replaces `count` right-hand sides of (size, width), which lie one after
 * another at `b`, by a⁻¹ b, and overwrites a. A singular matrix leaves values that are not finite.
 */
export function solve(a: usize, b: usize, size: usize, width: usize, count: usize): void {
  const step = size * COMPLEX;
  const bStep = width * COMPLEX;
  const bEnd = b + count * size * bStep;
  for (let k: usize = 0; k < size; k++) {
    let pivot = k;
    let largest: f64 = 0;
    for (let i = k; i < size; i++) {
      const entry = a + i * step + k * COMPLEX;
      addRowProduct(entry, a + i * step, a + k * COMPLEX, step, k, 1, -1);
      if (squaredModulus(entry) <= largest) continue;
      largest = squaredModulus(entry);
      pivot = i;
    }
    const row = a + k * step;
    if (pivot !== k) exchange(row, a + pivot * step, size);
    const re = load<f64>(row + k * COMPLEX) / largest;
    const im = -load<f64>(row + k * COMPLEX, 8) / largest;
    const next = (k + 1) * COMPLEX;
    addRowProduct(row + next, row, a + next, step, k, size - k - 1, -1);
    scale(row + next, size - k - 1, re, im);
    for (let side = b; side < bEnd; side += size * bStep) {
      if (pivot !== k) exchange(side + k * bStep, side + pivot * bStep, width);
      addRowProduct(side + k * bStep, row, side, bStep, k, width, -1);
      scale(side + k * bStep, width, re, im);
    }
  }
  for (let side = b; side < bEnd; side += size * bStep) {
    for (let k = size - 1; k > 0; k--) {
      addRowProduct(
        side + (k - 1) * bStep,
        a + (k - 1) * step + k * COMPLEX,
        side + k * bStep,
        bStep,
        size - k,
        width,
        -1,
      );
    }
  }
}

/** Whether a matrix is Hermitian but for rounding, and positive definite once its diagonal grows by the share `slack`. */
export function isCovariance(matrix: usize, size: usize, slack: f64, work: usize): bool {
  const step = size * COMPLEX;
  memory.copy(work, matrix, size * step);
  for (let k: usize = 0; k < size; k++) {
    const variance = load<f64>(matrix + k * (step + COMPLEX));
    for (let j: usize = 0; j <= k; j++) {
      const below = matrix + k * step + j * COMPLEX;
      const above = matrix + j * step + k * COMPLEX;
      const skew = abs(load<f64>(below) - load<f64>(above)) + abs(load<f64>(below, 8) + load<f64>(above, 8));
      if (!(skew <= 1e-8 * sqrt(variance) * sqrt(load<f64>(matrix + j * (step + COMPLEX))))) return false;
    }
    const row = work + k * (step + COMPLEX);
    if (slack > 0 && squaredNorm(matrix + k * step, size) === 0) continue;
    const pivot = load<f64>(row) + slack * variance;
    if (!(pivot > 0)) return false;
    for (let i = k + 1; i < size; i++) {
      const entry = work + i * step + k * COMPLEX;
      if (squaredModulus(entry) > 0)
        addRowProduct(entry + COMPLEX, entry, row + COMPLEX, 0, 1, size - k - 1, -1 / pivot);
    }
  }
  return true;
}
