// Products with the matrices of src/folding.ts. Strides and gaps are in bytes.

@unmanaged
export class SparseRows {
  count: usize;
  /** 1, 2 or 4 in each row. */
  terms: usize;
  indices: usize;
  weights: usize;
}

function weighted<T>(weight: v128, at: usize): v128 {
  return v128.mul<T>(weight, v128.load(at));
}

/** Multiplies `groups` sequences of vectors, whose starts are a gap apart. */
export function multiplyVectors<T>(
  matrix: SparseRows,
  from: usize,
  fromStride: usize,
  fromGap: usize,
  to: usize,
  toStride: usize,
  toGap: usize,
  groups: usize,
): void {
  const terms = matrix.terms;
  const end = groups * fromGap;
  let indices = matrix.indices;
  let weights = matrix.weights;
  for (
    let left = matrix.count;
    left > 0;
    left--, to += toStride, indices += 4 * terms, weights += terms * sizeof<T>()
  ) {
    const a = from + load<usize>(indices) * fromStride;
    const wa = v128.load_splat<T>(weights);
    if (terms === 1) {
      for (let i: usize = 0, at = to; i < end; i += fromGap, at += toGap) v128.store(at, weighted<T>(wa, a + i));
      continue;
    }
    const b = from + load<usize>(indices, 4) * fromStride;
    const wb = v128.load_splat<T>(weights, sizeof<T>());
    if (terms === 2) {
      for (let i: usize = 0, at = to; i < end; i += fromGap, at += toGap) {
        v128.store(at, v128.add<T>(weighted<T>(wa, a + i), weighted<T>(wb, b + i)));
      }
      continue;
    }
    const c = from + load<usize>(indices, 8) * fromStride;
    const d = from + load<usize>(indices, 12) * fromStride;
    const wc = v128.load_splat<T>(weights, 2 * sizeof<T>());
    const wd = v128.load_splat<T>(weights, 3 * sizeof<T>());
    for (let i: usize = 0, at = to; i < end; i += fromGap, at += toGap) {
      const front = v128.add<T>(weighted<T>(wa, a + i), weighted<T>(wb, b + i));
      v128.store(at, v128.add<T>(front, v128.add<T>(weighted<T>(wc, c + i), weighted<T>(wd, d + i))));
    }
  }
}

function term<T>(from: usize, indices: usize, weights: usize, i: usize): T {
  return mul<T>(load<T>(weights + i * sizeof<T>()), load<T>(from + load<usize>(indices + 4 * i) * sizeof<T>()));
}

/** Multiplies one sequence of consecutive numbers. */
export function multiplyNumbers<T>(matrix: SparseRows, from: usize, to: usize): void {
  const terms = matrix.terms;
  let indices = matrix.indices;
  let weights = matrix.weights;
  for (let left = matrix.count; left > 0; left--, to += sizeof<T>()) {
    let total = inline.always(term<T>(from, indices, weights, 0));
    if (terms > 1) total = add<T>(total, inline.always(term<T>(from, indices, weights, 1)));
    if (terms > 2) {
      const third = inline.always(term<T>(from, indices, weights, 2));
      total = add<T>(total, add<T>(third, inline.always(term<T>(from, indices, weights, 3))));
    }
    store<T>(to, total);
    indices += 4 * terms;
    weights += terms * sizeof<T>();
  }
}
