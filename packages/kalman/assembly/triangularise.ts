// The orthogonal step of a square-root Kalman filter, on a real float64 matrix whose rows hold an even count.

function dot(a: usize, b: usize, bytes: usize): f64 {
  let even = v128.splat<f64>(0);
  let odd = even;
  let at: usize = 0;
  for (; at + 16 < bytes; at += 32) {
    even = v128.add<f64>(even, v128.mul<f64>(v128.load(a + at), v128.load(b + at)));
    odd = v128.add<f64>(odd, v128.mul<f64>(v128.load(a + at, 16), v128.load(b + at, 16)));
  }
  if (at < bytes) even = v128.add<f64>(even, v128.mul<f64>(v128.load(a + at), v128.load(b + at)));
  const sum = v128.add<f64>(even, odd);
  return v128.extract_lane<f64>(sum, 0) + v128.extract_lane<f64>(sum, 1);
}

/** Reflects the columns of M, which keeps M Mᵀ, until its first `count` rows are lower triangular. */
export function triangularise(matrix: usize, rows: usize, columns: usize, count: usize): void {
  const step = columns * 8;
  for (let k: usize = 0; k < count; k++) {
    // The row itself holds the reflector. It starts on a whole vector, so an entry before the diagonal is set aside.
    const start = matrix + k * step + (k & ~1) * 8;
    const diagonal = matrix + k * step + k * 8;
    const bytes = step - (k & ~1) * 8;
    const before = load<f64>(start);
    if (start < diagonal) store<f64>(start, 0);
    const first = load<f64>(diagonal);
    const norm = copysign(sqrt(dot(start, start, bytes)), first);
    store<f64>(diagonal, first + norm);
    for (let row = start + step; norm !== 0 && row < matrix + rows * step; row += step) {
      const share = v128.splat<f64>(dot(row, start, bytes) / norm / (first + norm));
      for (let at: usize = 0; at < bytes; at += 16) {
        v128.store(row + at, v128.sub<f64>(v128.load(row + at), v128.mul<f64>(share, v128.load(start + at))));
      }
    }
    memory.fill(start, 0, bytes);
    store<f64>(start, before);
    store<f64>(diagonal, -norm);
  }
}
